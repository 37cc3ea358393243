"""A scenario fails at the first line that is not so."""

import pytest

from tests.support.specs import result, run_check, small

GOOD = """
    A: SEND returns "ok"
    BUSY --> <SEQ=0>          ... IDLE
    BUSY ... <SEQ=0>          --> IDLE
    IDLE <-- <SEQ=1><CTL=ACK> <-- IDLE
    expect B.expected == 1
"""


def failure(folder, lines):
    report = run_check(small(folder, f'scenario "run" {{ {lines} }}'), ["run"])
    return result(report, "run").trace.failure


def test_a_true_ladder_passes(tmp_path):
    assert failure(tmp_path, GOOD) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"ok"', '"busy"', 'SEND returns "ok", not "busy"'),
        ("BUSY --> <SEQ=0>", "BUSY --> <SEQ=5>", "A sends <SEQ=0>"),
        ("BUSY ... <SEQ=0>", "BUSY ... <SEQ=5>", "no earlier line shows A sending this"),
        ("<SEQ=1><CTL=ACK>", "<SEQ=1>", "B sends <SEQ=1><CTL=ACK>"),
        ("IDLE <--", "BUSY <--", "A is in IDLE, not BUSY"),
        ("IDLE <-- <SEQ=1><CTL=ACK> <-- IDLE", "", "B sends <SEQ=1><CTL=ACK>, which no line shows"),
        ("expect B.expected == 1", "expect B.expected == 2", "expect B.expected == 2"),
        ("expect B.expected == 1", "A: RESEND-TIMEOUT", "the timer is not running"),
        ("expect B.expected == 1", 'A: told "news"', 'A is not told "news"'),
        ("expect B.expected == 1", "IDLE --> <SEQ=1> --> IDLE", "A sends nothing here"),
    ],
)
def test_a_false_line_fails(tmp_path, old, new, message):
    assert message in failure(tmp_path, GOOD.replace(old, new)).clause
