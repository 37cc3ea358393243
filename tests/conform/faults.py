"""Exchanges that each hold one fault, and near misses that hold none. They are model-labelled.

The capture point is beside `a`, 50 ms from `b`. Each fault names the end, then the kind of concern
or the words of the finding.
"""

FAR, NEAR = "wait=0.05", "wait=0.001"


def opening(a="", b=""):
    return f"a S 0 =0 mss=1000 {a}; b S. 0 1 mss=1000 {FAR} {b}; a . 1 1 {NEAR} {a and _later(a)};"


def _later(options):
    return " ".join(word for word in options.split() if word.startswith("ts="))


OPEN, SACKING = opening(), opening("perm=1", "perm=1")
STAMPED = opening("ts=1000", "ts=5000 ecr=1000")
IDLE = OPEN + f"a . 1 1 len=100; b . 1 101 {FAR};"
FULL = opening("", "win=2000") + f"a . 1 1 len=1000; a . 1001 1 len=1000; b . 1 2001 win=0 {FAR};"
CLOSED = OPEN + f"a F. 1 1; b F. 1 2 {FAR}; a . 2 2 {NEAR};"


def text(first, count, wait=0.001):
    """Full segments from a, numbered from 0. `wait` comes before the first."""
    waits = [wait, *[0.001] * count]
    return "".join(
        f"a . {1000 * (first + n) + 1} 1 len=1000 wait={waits[n]};" for n in range(count)
    )


def acks(*segments, wait=0.05):
    waits = [wait, *[0.001] * len(segments)]
    return "".join(f"b . 1 {1000 * n + 1} wait={w};" for n, w in zip(segments, waits, strict=False))


def each(line, *waits):
    return "".join(line.format(f"wait={wait}") + ";" for wait in waits)


def rounds(first, *flights):
    script = ""
    for flight in flights:
        script += text(first, flight) + acks(*range(first + 2, first + flight, 2), first + flight)
        first += flight
    return script


FAST_RECOVERY = OPEN + text(0, 10) + acks(*[0] * 9) + text(0, 1) + acks(10)
TIMEOUT = OPEN + text(0, 8) + text(0, 1, wait=1)
PROBE = "a . 2001 1 len=1 {}"
ANSWERED_PROBE = PROBE + f"; b . 1 2001 win=0 {FAR}"
KEEP_ALIVE = "a . 100 1 {}"
ANSWERED_KEEP_ALIVE = KEEP_ALIVE + f"; b . 1 101 {FAR}"
CHALLENGED_SYN = "a S 5000 =0 {}" + f"; b . 1 101 {FAR}"

CONCERNS = {
    "RFC 2525 2.1": (OPEN + text(0, 30), "a no-slow-start"),
    "RFC 2525 2.1, later": (OPEN + rounds(0, 4) + text(4, 30), "a no-slow-start"),
    "RFC 2525 2.2": (
        OPEN + text(0, 8) + acks(0, 0) + text(0, 1, wait=1) + acks(8) + text(8, 19),
        "a burst-after-timeout",
    ),
    "RFC 2525 2.2, at once": (TIMEOUT + text(8, 4), "a burst-after-timeout"),
    "RFC 2525 2.3": (
        f"a S 0 =0; b S. 0 1 mss=0 {FAR};"
        + "".join(f"a . {536 * n + 1} 1 len=536 {NEAR};" for n in range(20)),
        "a no-slow-start",
    ),
    "RFC 2525 2.4, zeros": (
        OPEN + "a . 1 1 len=99; a . 1 1 len=99 fill=0 wait=1", "a text-differs"
    ),
    "RFC 2525 2.5": (
        OPEN + text(0, 5) + acks(0, 0, 0, 0) + text(0, 1) + acks(1) + text(1, 1) + acks(2),
        "b drops-early-text",
    ),
    "RFC 2525 2.5, seen at the receiver": (
        f"a S 0 =0 mss=1000; b S. 0 1 {NEAR}; a . 1 1 {FAR};"
        + text(0, 1) + acks(1, wait=0.001) + text(2, 6, wait=0.05) + text(1, 1, wait=1.5)
        + "".join(acks(n, wait=0.001) + text(n, 1, wait=0.05) for n in range(2, 8)),
        "b drops-early-text",
    ),
    "reneging": (
        SACKING + text(0, 3) + f"b . 1 1 sack=1001-3001 {FAR};" + text(0, 1) + acks(1) + text(1, 1),
        "b drops-early-text",
    ),
    "RFC 2525 2.6": (FAST_RECOVERY + rounds(10, 6, 8, 10, 12, 15, 18), "a grows-too-fast"),
    "RFC 2525 2.7": (
        "a S 0 =0; b S. 0 1 wait=0.68; a . 1 1 len=9; a . 1 1 len=9 wait=0.2; b . 1 10 wait=0.5",
        "a retransmits-early",
    ),
    "RFC 2525 2.7, SYN": ("a S 0 =0; a S 0 =0 wait=0.2; b S. 0 1 wait=0.4", "a retransmits-early"),
    "RFC 2525 2.8": (FAST_RECOVERY + text(10, 14), "a burst-after-recovery"),
    "RFC 2525 2.9": (
        IDLE + each(KEEP_ALIVE, 7200, 1) + "a R. 101 1 wait=1", "a hasty-keep-alives"
    ),
    "RFC 2525 2.9, no RST": (IDLE + each(KEEP_ALIVE, 7200, 1, 1), "a hasty-keep-alives"),
    "RFC 2525 2.10": (
        OPEN + each("a . 1 1 len=9 {}", 1, 1, 1, 1, 1) + "b . 1 10", "a no-back-off"
    ),
    "RFC 2525 2.10, SYN": (each("a S 0 =0 {}", *[1] * 8), "a no-back-off", "b silent"),
    "RFC 2525 2.11": (IDLE + each(ANSWERED_KEEP_ALIVE, 808, 808, 808), "a frequent-keep-alives"),
    "RFC 2525 2.12": (
        "a S 0 =0 win=0; b S. 0 1;" + each(f"a . 1 1 len=9 win=0 {{}}; b . 1 10 {FAR}", 0.1, 1, 3),
        "a ignores-acks",
    ),
    "RFC 2525 2.13": (
        OPEN + "".join(text(n, 3) + acks(n + 3) for n in (0, 3, 6, 9)), "b stretch-acks"
    ),
    "RFC 2525 2.14": (
        OPEN + text(0, 5) + acks(0, 0, 0) + text(0, 1) + f"a . 1001 1 len=12 {NEAR}",
        "a retransmits-several",
    ),
    "RFC 2525 2.14, all again": (TIMEOUT + text(1, 3), "a retransmits-several"),
    "RFC 2525 2.15": (OPEN + f"a . 1 1 len=40; b . 1 41 wait=0.25; a F. 41 1 {NEAR}", "a late-fin"),
    "RFC 2525 2.16 and 2.17": (
        FULL + "b F. 1 2001 win=0;" + each("a . 2001 2 len=1 {}; b . 2 2001 win=0", 2, 4, 8),
        "b no-reset-after-close",
    ),
    "RFC 2525 2.18": (OPEN + "a . 1 1 len=1000 ip=8", "a options-over-mss"),
    "no fast retransmit": (
        OPEN + text(0, 6) + acks(*[0] * 5) + text(0, 1, wait=1), "a no-fast-retransmit"
    ),
    "never retransmits": (OPEN + text(0, 2) + acks(0) + "b R. 1 1 wait=90", "a never-retransmits"),
    "never retransmits its FIN": (OPEN + "a F. 1 1; b . 1 1 len=5 wait=60", "a never-retransmits"),
    "repeats an acknowledged FIN": (
        OPEN + each(f"a F. 1 1 {{}}; b . 1 2 {FAR}", 0.1, 1, 2, 4), "a ignores-acks"
    ),
    "dead peer": (OPEN + each("a . 1 1 len=9 {}", 1, 1, 2, 4), "b silent"),
    "no answer to a SYN": (each("a S 0 =0 {}", 0, 1, 2), "b silent"),
    "no answer to a SYN-ACK": ("a S 0 =0;" + each("b S. 0 1 {}", 0.05, 1, 2, 4), "a silent"),
    "ignores the SYN-ACK": (
        each(f"a S 0 =0 {{}}; b S. 0 1 {FAR}", 0, 1, 2, 4), "a never-acknowledges"
    ),
    "never acknowledges": (
        OPEN + each(f"a . 1 1 len=9 {{}}; b . 1 1 {FAR}", 1, 1, 2, 4), "b never-acknowledges"
    ),
    "late ACKs": (
        OPEN + text(0, 1) + acks(1, wait=0.9) + text(1, 1) + acks(2, wait=0.9), "b late-acks"
    ),
    "no duplicate ACKs": (TIMEOUT + acks(8), "b no-duplicate-acks"),
    "ACK storm": (IDLE + each(f"a . 101 1 {{}}; b . 1 101 {FAR}", *[0.001] * 10), "a ack-storm"),
    "shrinks": (OPEN + text(0, 2) + f"b . 1 2001 win=100 {FAR}", "b shrinks-window"),
    "shrinks without an ACK": (IDLE + "b . 1 101 win=0", "b shrinks-window"),
    "silly window": (
        FULL + "".join(
            f"b . 1 {n} win=10; a . {n} 1 len=10; b . 1 {n + 10} win=0;"
            for n in range(2001, 2051, 10)
        ),
        "b silly-window",
    ),
    "window stays closed": (FULL + each(ANSWERED_PROBE, 10, 20, 40), "b window-stays-closed"),
    "never probes": (FULL + "b . 1 2001 wait=300; a . 2001 1 len=9", "a never-probes"),
    "ignores probes": (FULL + each(PROBE, 1, 2, 4), "b ignores-probes"),
    "ignores keep-alives": (IDLE + each(KEEP_ALIVE, 7200, 75, 75), "b ignores-probes"),
    "ignores the open window": (
        FULL + each(ANSWERED_PROBE, 1) + each("b . 1 2001; a . 2000 1 {}", 2, 4, 8, 16),
        "a ignores-open-window",
    ),
    "SYN-ACK has a new ISS": ("a S 0 =0; b S. 0 1; b S. 900000 1 wait=1", "b syn-ack-moves"),
    "ignores challenge ACKs": (IDLE + each(CHALLENGED_SYN, 60, 2, 4), "a ignores-challenge"),
    "ignores challenge ACKs, joined late": (
        each("a S 0 =0 {}; b . 900 -5000000", 0, 2, 4), "a ignores-challenge"
    ),
    "resets on a SYN": (IDLE + "a S 5000 =0; b R. 1 101", "b resets-on-syn"),
    "starts afresh on a SYN": (IDLE + "a S 5000 =0; b S. 900000 5001", "b resets-on-syn"),
    "ignores each reset": (
        IDLE + "".join(f"a . {n} 1 len=1 {NEAR}; b R 1 =0 {FAR};" for n in range(101, 106)),
        "a ignores-reset",
    ),
    "obeys a blind RST": (
        IDLE + f"a R 5000 =0; a . 101 1 len=9 wait=0.05; b R 1 =0 {FAR}", "b obeys-inexact-reset"
    ),
    "ignores resets": (
        IDLE + "b R 1 =0;" + each(f"a . 101 1 len=9 {{}}; b R 1 =0 {FAR}", 1, 1, 2),
        "a ignores-reset",
    ),
    "answers a RST": (IDLE + f"a R 101 =0 wait=1; b R 1 =0 {FAR}", "b answers-reset"),
    "RST war": (
        IDLE + each("a R 101 =0 {}; b R 1 =0 wait=0.2", *[0.3] * 4),
        "a answers-reset",
        "b answers-reset",
    ),
    "no TIME-WAIT": (CLOSED + f"b F. 1 2 wait=1; a R 2 =0 {NEAR}", "a skips-time-wait"),
    "option of length 0": (OPEN + "a . 1 1 raw=1e000000", "a malformed-option"),
    "unasked SACK-permitted": (opening("", "perm=1"), "b unagreed-option"),
    "SACK of the next octet": (SACKING + text(0, 2) + "b . 1 1 sack=1-1001", "b odd-sack"),
    "SACK far away": (SACKING + text(0, 2) + "b . 1 1 sack=90000000-90001000", "b odd-sack"),
    "SACK ahead of its text": (
        SACKING + text(0, 1) + "b . 1 1001 sack=2001-3001;" + text(1, 2, wait=0.1),
        "b sacks-unseen-text",
    ),
    "ACK without a timestamp": (STAMPED + "b . 1 1", "b missing-timestamp"),
    "clock leaps back": (
        STAMPED + "a . 1 1 len=1 ts=90000; a . 2 1 len=1 ts=2000", "a clock-goes-back"
    ),
    "stale echo": (
        STAMPED + "".join(
            f"a . {n} 1 len=1 ts={2000 + n} ecr=5000; b . 1 {n + 1} ts=6000 ecr=1000;"
            for n in (1, 2, 3)
        ),
        "b wrong-echo",
    ),
    "echo from the future, at the end": (STAMPED + "b . 1 1 ts=5001 ecr=999999", "b wrong-echo"),
}  # fmt: skip

VIOLATIONS = {
    "RFC 2525 2.4": (OPEN + "a . 1 1 len=99; a . 1 1 len=99 fill=7 wait=1", "a other octets"),
    "other octets, cut anew": (
        OPEN + "a . 1 1 len=9; a . 10 1 len=9 fill=7; b . 1 19; a . 5 1 len=9", "a other octets"
    ),
    "SACK of what never was": (
        SACKING + text(0, 1) + "b . 1 1 sack=5001-6001; a F. 1001 1", "b never sent"
    ),
    "SACK beyond the FIN": (SACKING + "a F. 1 1; b . 1 1 sack=5-9", "b never sent"),
    "SACK backwards": (SACKING + text(0, 3) + "b . 1 1 sack=3001-1001", "b ends before"),
    "SACK without leave": (OPEN + text(0, 3) + "b . 1 1 sack=1001-3001", "b did not permit"),
    "echo from before the SYN": (STAMPED + "b . 1 1 ts=5001 ecr=4000000000", "b never sent"),
    "echo in the SYN-ACK": ("a S 0 =0 ts=9000000; b S. 0 1 ts=1 ecr=7", "b never sent"),
    "echo from the future": (
        STAMPED + "b . 1 1 ts=5001 ecr=3000; a . 1 1 ts=1100 ecr=5001", "b never sent"
    ),
    "clock goes back": (STAMPED + "a . 1 1 len=9 ts=900", "a clock back"),
    "clock goes back in an ACK": (
        STAMPED + "b . 1 1 len=9 ts=5001; a . 1 10 ts=900", "a clock back"
    ),
    "text without a timestamp": (STAMPED + "a . 1 1 len=9", "a without the timestamp"),
    "timestamp without leave": (OPEN + "a . 1 1 len=9 ts=5", "a did not offer"),
    "scale of 15": ("a S 0 =0 ws=15", "a too large a window scale"),
    "scale of 15 in the answer": ("a S 0 =0 ws=0; b S. 0 1 ws=15", "b too large a window scale"),
    "scale after the SYN": (OPEN + "a . 1 1 ws=2", "a belongs on a SYN"),
    "MSS after the SYN": (OPEN + "a . 1 1 len=9 mss=500", "a belongs on a SYN"),
    "SACK-permitted after the SYN": (OPEN + "b . 1 1 perm=1", "b belongs on a SYN"),
    "SYN-ACK moves": ("a S 0 =0; b S. 0 1; b S. 1 1 wait=1", "b moves its SYN-ACK"),
    "SYN-ACK moves when asked again": (
        "a S 0 =0; b S. 0 1; a S 0 =0 wait=1; b S. 1 1", "b moves its SYN-ACK"
    ),
    "text after its RST": (OPEN + "a R 1 =0; a . 1 1 len=9 wait=1", "a after its RST"),
}  # fmt: skip

INNOCENT = {
    "ten segments and a loss probe": OPEN + text(0, 10) + text(10, 1, wait=0.2) + acks(11),
    "slow start": OPEN + rounds(0, 10, 20, 40),
    "slow start after a timeout": TIMEOUT + acks(1) + text(1, 2) + acks(3) + text(3, 3) + acks(8),
    "congestion avoidance": FAST_RECOVERY + rounds(10, 5, 6, 7, 8, 9, 10, 11),
    "two losses in a flight": (
        OPEN + text(0, 6) + acks(0, 0, 0, 0) + text(0, 1) + acks(1) + text(1, 1) + acks(6)
    ),
    "back-off": OPEN + each("a . 1 1 len=9 {}", 1, 0.2, 0.2, 0.4, 0.8, 1.6) + "b . 1 10",
    "Linux's SYNs": each("a S 0 =0 {}", 0, 1, 1, 1, 1, 1) + "b S. 0 1; a . 1 1",
    "a smaller path": OPEN + text(0, 2) + "a . 1 1 len=992; a . 993 1 len=8 wait=0.001",
    "keep-alives after two hours": IDLE + each(ANSWERED_KEEP_ALIVE, 7200, 7200, 7200),
    "a keep-alive of garbage": IDLE + "a . 100 1 len=1 fill=7 wait=7200; b . 1 101",
    "a keep-alive without a timestamp": STAMPED + "a . 0 1 wait=7200",
    "a probe of garbage": FULL + "a . 2001 1 len=1 fill=7 wait=1; b . 1 2001; a . 2001 1 len=99",
    "padding taken for text": OPEN + "a . 1 1 len=6 fill=0; a P. 1 1 len=50; b . 1 51",
    "a slow reader": FULL + each(ANSWERED_PROBE, 1, 2, 4, 8, 16, 32, 60) + "b . 1 2001",
    "a window that fills": OPEN + text(0, 2) + f"b . 1 2001 win=63535 {FAR}",
    "a FIN in its own time": OPEN + "a . 1 1 len=40; b . 1 41 wait=0.25; a F. 41 1 wait=0.1",
    "ports used again": CLOSED + "a S 70000 =0; b F. 1 2 wait=0.2; a R 2 =0",
    "a lost RST": IDLE + "b R 1 =0; a . 101 1 len=9 wait=1; b R 1 =0",
    "a challenge that is met": IDLE + each(CHALLENGED_SYN, 60) + "a R 101 =0; a S 5000 =0",
    "D-SACK": SACKING + text(0, 1) + text(0, 1, wait=0.3) + acks(1) + "b . 1 1001 sack=1-1001",
    "SACK recorded before its text": (
        SACKING + text(0, 1) + "b . 1 1 sack=1001-2001; a . 1001 1 len=1000 wait=0.0001"
    ),
    "timestamps overtake": STAMPED + "a . 10 1 len=9 ts=1002; a . 1 1 len=9 ts=1001",
    "the clock wraps": (
        opening("ts=4294967290", "ts=5 ecr=4294967290")
        + "a . 1 1 len=9 ts=3 ecr=5; b . 1 10 ts=6 ecr=3"
    ),
    "echo of a SYN that was missed": "a S 0 =0 ts=9000; b S. 0 1 ts=1 ecr=8000",
    "echo of an ACK that was missed": (
        STAMPED + "b . 1 1 ts=5001 ecr=1100; a . 1 1 ts=1200 ecr=5001"
    ),
    "joined by the network card": OPEN + "a . 1 1 len=4000; b . 1 4001; a . 4001 1 len=1008",
}

# The manual's. `tcpspec conform --plot docs/images/sequence.svg` draws its picture.
EXAMPLE = (
    opening("perm=1", "perm=1 win=16000")
    + text(0, 4) + f"b . 1 2001 win=16000 {FAR}; b . 1 4001 win=16000 {NEAR};" + text(4, 8)
    + "".join(f"b . 1 4001 win=16000 sack=5001-{n}001 {NEAR if n > 6 else FAR};"
              for n in range(6, 13))
    + "a . 4001 1 len=1000 fill=7 wait=0.003;" + f"b . 1 12001 win=16000 {FAR};" + text(12, 4)
    + f"b . 1 16001 win=0 {FAR}; a . 16001 1 len=1 wait=0.2; b . 1 16001 win=0 {FAR};"
    + "b . 1 16001 win=9000 wait=0.05;" + text(16, 3)
    + f"a F. 19001 1 {NEAR}; b F. 1 19002 win=6000 {FAR}; a . 19002 2 {NEAR}"
)  # fmt: skip
