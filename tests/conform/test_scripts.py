"""Short exchanges, written out. The expected verdicts are model-labelled, from the RFCs."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.captures import assert_verdicts, explain, judge, script

OPEN = "a S 0 =0; b S. 0 1; a . 1 1;"
SMALL = "a S 0 =0; b S. 0 1 win=1000 mss=500; a . 1 1;"
STAMPED = "a S 0 =0 ts=1; b S. 0 1 ts=1; a . 1 1 ts=1;"
CLOSED = OPEN + "a F. 1 1; b F. 1 2; a . 2 2;"
OLD_ANSWER = "a S 0 =0; b S. -5000000 -9000000; a R -9000000 =0; a S 0 =0;"

LEGITIMATE = {
    "closed port": "a S 0 =0; b R. =0 1",
    "closed port, text on the SYN": "a S 0 =0 len=9; b R. =0 10; a S 0 =0 len=9; b R. =0 1",
    "port opens later": "a S 0 =0; b R. =0 1; a S 0 =0; b S. 0 1; a . 1 1",
    "no answer": "a S 0 =0; a S 0 =0 wait=1",
    "half-open scan": "a S 0 =0; b S. 0 1; a R 1 =0",
    "SYN cookies": "a S 0 =0; b S. 9999999 1; a S 0 =0; b S. 0 1; a . 1 1; b . 1 1 len=5",
    "roles change": "b S -900000 =0; a S 0 =0 wait=5; b S. 0 1; a . 1 1; b . 1 1 len=5",
    "late second cookie": OPEN + "a S 0 =0; b S. 9999999 1; a . 1 1; b . 1 1 len=5",
    "fast open": "a S 0 =0 len=9; b S. 0 10; b . 1 10 len=50; a . 10 51",
    "fast open refused": "a S 0 =0 len=9; b S. 0 1; a . 1 1 len=9; b . 1 10",
    "SYN drops its options": "a S 0 =0 ts=1 ws=7; a S 0 =0; b S. 0 1; a . 1 1 len=1460",
    "simultaneous open": "a S 0 =0; b S 0 =0; a S. 0 1; b S. 0 1; a . 1 1; b . 1 1 len=5",
    "old ACK before the handshake": (
        "a S 0 =0; b . -70000 -70000; a R -70000 =0; a S 0 =0; b S. 0 1; a . 1 1"
    ),
    "handshake recorded backwards": "a . 1 1; b S. 0 1; a S 0 =0; a . 1 1 len=5; b . 1 6",
    "ACK recorded before its data": OPEN + "b . 1 101; a . 1 1 len=100; a F. 101 1",
    "keep-alives": OPEN + "a . 0 1; b . 1 1; a . 0 1 len=1; b . 1 1",
    "reordering": OPEN + "a . 101 1 len=100; a . 1 1 len=100; b . 1 201; b . 1 101; a . 1 1",
    "overtaken by an ACK": OPEN + "b . 1 1 len=9; a . 101 10; a . 1 1 len=100",
    "lost FIN": OPEN + "a . 2 1; a F. 1 1; b . 1 2",
    "repacketized": OPEN + "a . 1 1 len=9; a . 10 1 len=9; a F. 1 1 len=30; b . 1 32",
    "probe of one octet": SMALL + "b . 1 1 win=0; a . 1 1 len=500; a . 501 1 len=500;"
    "b . 1 1001 win=0; a . 1001 1 len=1; b . 1 1002 win=0; a . 1002 1 len=1",
    "probe of a whole segment": "a S 0 =0; b S. 0 1 win=0; a . 1 1; a . 1 1 len=500 wait=1",
    "FIN into a closed window": "a S 0 =0; b S. 0 1 win=9; a F. 1 1 len=9",
    "shrinking window": OPEN + "b . 1 1 win=0; a . 1 1 len=1000",
    "scaled window": "a S 0 =0 ws=0; b S. 0 1 ws=7 win=9; a . 1 1; b . 1 1 win=8; a . 1 1 len=1024",
    "offloading": OPEN + "a . 1 1 len=14600; b . 1 2921; b . 1 14601",
    "abort": OPEN + "a . 1 1 len=9; b R. 1 10",
    "abort after loss": OPEN + "a R. 5000 1",
    "RST after FIN": OPEN + "a F. 1 1; b . 1 2 len=9; a R 2 =0; a R. 1 1",
    "RSTs for all in flight": OPEN
    + "a . 1 1 len=20;"
    + "".join(f"b . 1 {n};" for n in range(2, 21))
    + "a R 2 =0; a R 20 =0",
    "overtaken by a RST": OPEN + "a R. 101 1; a . 1 1 len=100",
    "accurate ECN": "a SEW 0 =0; b S.W 0 1; a .W 1 1; a .E 1 1 len=9; b .E 1 10",
    "joined at a keep-alive": "a . 0 1; b . 1 1; a . 0 1; b . 1 1",
    "joined after a FIN": "a . 2 1; b . 1 2; a F. 1 1; b F. 1 2",
}

BREACHES = {
    "ACK after FIN": (OPEN + "a F. 1 1; b . 1 9", 5, "never sent"),
    "ACK, then a lower FIN": (OPEN + "a . 1 1 len=9; b . 1 99; a F. 10 1", 5, "never sent"),
    "ACK that is challenged": (OPEN + "a . 1 1 len=9; b . 1 11; a . 10 1", 5, "never sent"),
    "ACK beyond its own window": (OPEN + "b . 1 100000", 4, "never sent"),
    "ACK of half the circle": (OPEN + "b . 1 2000000000; a . 1 1", 4, "never sent"),
    "third ACK too high": ("a S 0 =0; b S. 0 1; a . 1 5; b R 5 =0", 3, "never sent"),
    "third ACK too low": ("a S 0 =0; b S. 0 1; a . 1 0", 3, "before the peer's SYN"),
    "ACK goes back": (OPEN + "b . 1 1 len=9; a . 1 10; a . 1 1 len=9", 6, "takes back"),
    "window": (SMALL + "a . 1 1 len=500; a . 501 1 len=500; a . 1001 1 len=9", 6, "window"),
    "window, trimmed": (
        SMALL + "a . 1 1 len=400; a . 401 1 len=400; a . 801 1 len=400; b . 1 1001 win=1000",
        6,
        "window",
    ),
    "closed window": (
        "a S 0 =0; b S. 0 1 win=0; a . 1 1; a . 1 1 len=9; b . 1 1 win=0",
        4,
        "window",
    ),
    "scale that was not agreed": (
        "a S 0 =0; b S. 0 1 win=9; a . 1 1; b . 1 1 win=9; a . 1 1 len=99",
        5,
        "window",
    ),
    "data after FIN": (OPEN + "a F. 1 1; a . 2 1 len=9", 5, "after its FIN"),
    "data over FIN": (OPEN + "a F. 1 1; a . 1 1 len=9", 5, "after its FIN"),
    "data after FIN, joined late": ("a F. 1 1; b . 1 2; a . 2 1 len=9", 3, "after its FIN"),
    "data after FIN, one direction": ("a S 0 =0; a F. 1 1; a . 2 1 len=9", 3, "after its FIN"),
    "second FIN": (OPEN + "a F. 1 1; a F. 2 1", 5, "moves its FIN"),
    "early FIN": (OPEN + "a . 1 1 len=9; a F. 5 1", 5, "FIN before"),
    "data in the SYN's place": (OPEN + "a . 0 1 len=9", 4, "before its SYN"),
    "no ACK": (OPEN + "a - 1 1 len=9", 4, "no ACK"),
    "SYN-ACK too low": ("a S 0 =0; b S. 0 0", 2, "SYN-ACK"),
    "SYN-ACK too high": ("a S 0 =0; b S. 0 5000; a R 5000 =0", 2, "SYN-ACK"),
    "SYN-ACK far behind the SYN that it echoes": (
        "a S 0 =0 ts=900; b S. 0 -9000000 ts=1 ecr=900; a R -9000000 =0",
        2,
        "wrong ACK",
    ),
    "late SYN-ACK far from the SYN that it echoes": (
        "a S 0 =0 ts=900; a S 0 =0 ts=1900 wait=1; b S. 0 9000000 ts=1 ecr=900 wait=1",
        3,
        "wrong ACK",
    ),
    "SYN-ACK far behind again, after a RST": (OLD_ANSWER + "b S. 0 -9000000", 5, "wrong ACK"),
    "SYN-ACK repeated wrongly": ("a S 0 =0; b S. 0 1; b S. 0 2", 3, "SYN-ACK"),
    "unasked scale": ("a S 0 =0; b S. 0 1 ws=2", 2, "window scale"),
    "unasked timestamps": ("a S 0 =0; b S. 0 1 ts=2", 2, "timestamps"),
    "RST with the wrong ACK": ("a S 0 =0; b R. =0 0", 2, "RST"),
    "RST without ACK": ("a S 0 =0; b R =0 =0", 2, "RST"),
    "RST from nowhere": (OPEN + "a R 900000 =0", 4, "RST"),
    "data after RST": (OPEN + "a . 1 1 len=9; a R. 10 1; a . 10 1 len=9", 6, "after its RST"),
    "MSS": (SMALL + "a . 1 1 len=501", 4, "MSS"),
    "MSS in a retransmission": (
        SMALL + "a . 1 1 len=400; a . 401 1 len=400; a . 1 1 len=800",
        6,
        "MSS",
    ),
    "default MSS": ("a S 0 =0; b S. 0 1 mss=0; a . 1 1 len=537", 3, "MSS"),
    "MSS less options": (STAMPED + "a . 1 1 len=1460 ts=1", 4, "MSS"),
}

UNDECIDED = {
    "missed data": (OPEN + "b . 1 101; a . 101 1 len=9; b . 1 110", "SEQ 1 to 100"),
    "missed FIN": (OPEN + "b . 1 2", "not in the capture"),
    "missed window update": (
        SMALL + "a . 1 1 len=500; a . 501 1 len=500; a . 1001 1 len=500; b . 1 1501 win=1000",
        "unless the capture missed",
    ),
    "one direction": ("a S 0 =0; a . 1 1; a . 1 1 len=999; a F. 1000 500", "one direction"),
    "unknown scale": ("b . 1 1 win=9; a . 1 1 len=999", "scale"),
    "missed SYN-ACK": ("a S 0 =0; b R. 1 1", "unseen segment"),
    "just over the link's size": (OPEN + "a . 1 1 len=1600", "offloading"),
    "answer to an earlier SYN": (
        "a S 0 =0; b S. 0 -9000000 wait=1; a R -9000000 =0",
        "not captured",
    ),
    "prompt answer to an earlier SYN": ("a S 0 =0; b S. 0 -9000000", "not captured"),
    "echo of an earlier SYN": ("a S 0 =0 ts=900; b S. 0 -9000000 ts=1 ecr=300", "not captured"),
    "echo of any SYN": ("a S 0 =0 ts=0; b S. 0 -9000000 ts=1 ecr=0", "not captured"),
    "old answer, then the right one": (OLD_ANSWER + "b S. 0 1; a . 1 1", "not captured"),
    "old answer, whose RST is lost": (OLD_ANSWER + "b S. -5000000 -9000000", "not captured"),
    "two old cookies": (
        "a S 0 =0; b S. -5000000 -9000000; a R -9000000 =0; b S. 0 -9000000",
        "not captured",
    ),
    "missed close and open": (CLOSED + "a . 900000 900000 len=9", "later connection"),
}


@pytest.mark.parametrize("spec", ["tcp9293", "tcp793"])
@pytest.mark.parametrize("name", LEGITIMATE)
def test_what_is_legitimate_conforms(name, spec):
    results = judge(script(LEGITIMATE[name]), spec)
    assert_verdicts(results, "conforms")
    assert len(results) == 1


@pytest.mark.parametrize("name", BREACHES)
def test_a_breach_is_found_at_its_frame(name):
    text, frame, words = BREACHES[name]
    [result] = judge(script(text))
    assert [finding.frame for finding in result.findings] == [frame], explain([result])
    [finding] = result.findings
    assert words in finding.problem
    assert finding.cite.startswith("RFC")
    assert finding.expected != finding.seen


@pytest.mark.parametrize("name", UNDECIDED)
def test_what_the_capture_cannot_show_is_inconclusive(name):
    text, words = UNDECIDED[name]
    [result] = judge(script(text))
    assert result.verdict == "inconclusive", explain([result])
    assert words in result.reasons[0]


def test_a_finding_says_who_broke_which_rule():
    [result] = judge(script("a S 0 =0; b S. 0 2"))
    [finding] = result.findings
    assert (finding.end, finding.rule, finding.cite) == (1, "listen_check_syn", "RFC 793 3.9")
    assert finding.expected == "<SEQ=0><ACK=1><CTL=SYN,ACK>"
    assert finding.seen == "<SEQ=0><ACK=2><CTL=SYN,ACK>"


def test_states_follow_the_order_of_the_fins():
    [result] = judge(script(OPEN + "a F. 1 1; b . 1 2; b F. 1 2; a . 2 2"))
    assert result.states[0][-3:] == ("FIN-WAIT-1", "FIN-WAIT-2", "TIME-WAIT")
    assert result.states[1][-3:] == ("CLOSE-WAIT", "LAST-ACK", "CLOSED")
    [result] = judge(script(OPEN + "a F. 1 1; b F. 1 1; a . 2 2; b . 2 2"))
    assert [states[-2:] for states in result.states] == [("CLOSING", "TIME-WAIT")] * 2


@pytest.mark.parametrize("iss", [(70_000, 7_070_000), (2**32 - 50, 7_000_000)])
def test_a_reused_port_is_a_new_connection(iss):
    results = judge(script(CLOSED) + script(CLOSED, iss=iss, start=1))
    assert [(result.segments, result.verdict) for result in results] == [(6, "conforms")] * 2


def test_a_late_segment_goes_to_its_own_incarnation():
    old, new = script(CLOSED), script(CLOSED, iss=(70_000, 7_070_000))
    results = judge([*old, *new[:3], old[4], old[0], *new[3:]])
    assert sum(result.segments for result in results) == 14
    assert_verdicts(results, "conforms")


def test_a_damaged_segment_is_not_held_against_its_sender():
    frames = script(OPEN + "a . 1 1 len=9; a F. 10 1")
    time, frame = frames[3]
    frames[3] = time, frame[:33] + bytes([frame[33] | 1]) + frame[34:]
    [result] = judge(frames)
    assert result.verdict == "inconclusive"
    assert "frame 4 has a wrong checksum" in result.reasons[0]


def test_an_unfinished_checksum_excuses_an_oversized_segment():
    frames = script(SMALL + "a . 1 1 len=1000")
    assert_verdicts(judge(frames), "violates")
    time, frame = frames[3]
    frames[3] = time, frame[:36] + bytes(2) + frame[38:]
    assert_verdicts(judge(frames), "conforms")


def test_a_long_ladder_shows_the_finding():
    text = (
        OPEN + "".join(f"a . {n} 1 len=1;" for n in range(1, 400)) + "a F. 9 1;" + "b . 1 1;" * 200
    )
    [result] = judge(script(text), drawn=True)
    assert [row.text.split()[0] for row in result.ladder.rows if "(!)" in row.text] == ["#403"]
    assert len(result.ladder.rows) == 200


_NUMBERS = st.sampled_from(["=0", "-70000", "0", "1", "1", "2", "10", "11", "70000", "2100000000"])
_LINES = st.builds(
    "{} {} {} {} len={} win={}".format,
    st.sampled_from("ab"),
    st.sampled_from(["S", "S.", ".", ".", ".", "F.", "R", "R.", "-", "F", "SF", "SR", "SF."]),
    _NUMBERS,
    _NUMBERS,
    st.sampled_from([0, 0, 1, 9, 3000]),
    st.sampled_from([0, 9, 65535]),
)


@given(st.sampled_from(["", "a S 0 =0;", OPEN, CLOSED]), st.lists(_LINES, max_size=16))
def test_any_segments_are_all_counted_and_findings_name_real_frames(opening, lines):
    frames = script(opening + ";".join(lines))
    results = judge(frames, drawn=True)
    assert sum(result.segments for result in results) == len(frames)
    assert all(1 <= f.frame <= len(frames) for result in results for f in result.findings)


def test_a_reset_goes_to_the_incarnation_whose_ack_it_answers():
    old = "b . -9000000 -65537 len=9;"
    results = judge(script(f"{old} a S 0 =0; {old} a R -65537 =0; {OPEN}"))
    assert [(result.segments, result.verdict) for result in results] == [
        (3, "conforms"),
        (4, "conforms"),
    ]
