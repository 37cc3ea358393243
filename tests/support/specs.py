"""Specs for tests: bundled ones loaded once, small ones from text, and edited copies of tcp793."""

from functools import cache
from pathlib import Path

from tcpspec.check.checker import Options, check
from tcpspec.cli.specs import cache_folder, checked_source
from tcpspec.model import build

ROOT = Path(__file__).resolve().parents[2]

# Stop-and-wait over a numbered stream: small, but with one of everything.
SMALL = """
states IDLE, BUSY
fields tcb {
    next: seq = 0
    expected: seq = 0
    tries: 0..3 = 0
    timer RESEND
}
segment {
    flags ACK
    SEQ: seq
}
action deliver
event SEND from user
event PACKET from network

on SEND {
    step send_idle in IDLE {
        send <SEQ=next>
        start RESEND for 100
        goto BUSY
        return
    }
    step send_busy in BUSY { return "busy" }
}
on PACKET {
    step take_data {
        if not SEG.ACK {
            if SEG.SEQ == expected {
                deliver
                expected <- expected + 1
            }
            send <SEQ=expected><CTL=ACK>
        }
    }
    step take_ack in BUSY {
        if SEG.ACK and SEG.SEQ == next + 1 {
            next <- next + 1
            tries <- 0
            stop RESEND
            goto IDLE
        }
    }
}
on RESEND-TIMEOUT {
    step resend {
        tries <- min(tries + 1, 3)
        send <SEQ=next>
        start RESEND for 100
    }
}
invariant busy_has_timer: (state == BUSY) == running RESEND
liveness it_ends: A.state == BUSY leads to A.state == IDLE
search "two messages" {
    A will SEND, SEND
    faults 1
}
"""


@cache
def bundled(name, *amendments):
    return build.load(name, amendments or None)


@cache
def full_report(name):
    """The commands that later tests run find its answers in the cache."""
    return run_check(bundled(name), strict=True, cache=cache_folder())


def write(folder, text, name="test.spec"):
    path = Path(folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return str(path)


def load_text(folder, text):
    return build.load(write(folder, text))


def small(folder, more="", replace=None):
    """SMALL with further declarations, and perhaps one piece of text replaced."""
    text = SMALL
    if replace:
        assert replace[0] in text
        text = text.replace(*replace, 1)
    return load_text(folder, text + more)


def run_check(spec, only=(), **options):
    options.setdefault("jobs", 1)
    return check(spec, checked_source(spec), Options(only=frozenset(only), **options))


def result(report, name):
    return next(result for result in report.results if result.name == name)
