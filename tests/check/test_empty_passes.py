"""A pass that says nothing is no pass: contracts, assumptions and bounds that empty a check."""

from pathlib import Path

import pytest

from tcpspec.check.search.graph import Bounds
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.model import build
from tcpspec.model.results import Verdict
from tests.support.commands import tcpspec
from tests.support.specs import load_text, result, run_check, small

CASES = Path(__file__).parent / "cases"

BASE = """
states IDLE, BUSY
fields tcb { n: 0..3 = 0  bad: bool = false }
segment { N: 0..9 }
action bump
event GO from user
event PACKET from network
"""


def claim_in(folder, text, **options):
    return result(run_check(load_text(folder, BASE + text), ["claim"], **options), "claim")


@pytest.mark.parametrize(
    ("case", "name", "verdict", "words"),
    [
        ("input_changes", "never_bad", "not-inductive", ""),
        ("contract_unread", "small", "unknown", "contract of `unused` when n=2"),
        ("assume_never", "never_bad", "unknown", "`never_true`"),
        ("cutoff", "finishes", "unknown", "--in-flight to 7"),
        ("cutoff", "never_bad", "unknown", "--in-flight to 7"),
        ("window_too_wide", "in_order", "violated", ""),
    ],
)
def test_known_cases(case, name, verdict, words):
    found = result(run_check(build.load(str(CASES / f"{case}.spec")), [name]), name)
    assert (found.verdict, words in found.detail) == (verdict, True)


@pytest.mark.parametrize(
    ("inputs", "body", "keepable"),
    [
        ("input a: 0..3 where a > 1 and a < 1 example 2", "", False),
        ("input a: 0..3 where a < b example 0  input b: 0..3 where b < a example 0", "", False),
        ("input a: 0..3 where a < b example 0  input b: 0..3 example 0", "", True),
        ("input a: 0..3 where a == n example 0", "n <- min(a + 1, 3)", True),
        ("input a: seq where a - b == n example 0  input b: seq example 0", "n <- 1", True),
        ("input a: 0..3 where a + n < 3 example 0", "n <- 3", False),
        ("input a: 0..3 where a + n < 3 example 0  lemma low: n < 3", "n <- 2", True),
        # Only in the middle of the event.
        (
            "input a: 0..3 where a + n < 3 example 0  lemma low: n < 3",
            "n <- 3  bump  bad <- a < 9  n <- 0",
            False,
        ),
        (
            "input a: 0..3 where a < b example 0 changed by nothing  input b: 0..3 example 1",
            "bump  bad <- a >= b",
            True,
        ),
    ],
)
def test_contracts_must_be_keepable(tmp_path, inputs, body, keepable):
    rules = f"on GO {{ step go {{ {body} }} }}  on PACKET {{ step take {{ }} }}"
    found = claim_in(tmp_path, f"{inputs}\n{rules}\ninvariant claim: not bad")
    assert found.verdict is (Verdict.PROVED if keepable else Verdict.UNKNOWN)
    assert keepable or "no value keeps" in found.detail


def test_diff_refuses_a_contract_that_cannot_be_kept():
    path = CASES / "contract_unread.spec"
    done = tcpspec("diff", path, path)
    assert (done.returncode, "contract of `unused`" in done.stderr) == (2, True)


EXCHANGE = """
on GO { step go { n <- min(n + 1, 3)  send <N=1>  if n == 3 { goto BUSY } } }
on PACKET { step take { if SEG.N == 2 { bad <- true } } }
pair lemma ones in flight: SEG.N == 1
"""


@pytest.mark.parametrize(
    ("assumed", "claim", "words"),
    [
        ("assume a: A.n == 0", ": not A.bad", "no end ever changes"),
        ("assume a: A.n != 1  assume b: A.n != 2", ": not A.bad", "no end ever changes"),
        ("assume a in flight: SEG.N == 5", ": not A.bad", "no segment ever arrives"),
        ("assume a in flight: A.n == 0", ": not A.bad", "no segment ever arrives"),
        ("assume a: A.n < 2", ": A.state == BUSY implies A.bad", "its case never arises"),
        ("assume a: A.n < 2", ": A.n < 3", "whatever the rules do"),
        ("assume a: A.n < 2", ": not A.bad", None),
        ("assume a: A.n < 2", ": A.bad implies B.bad", None),
    ],
)
def test_an_assumption_must_leave_something_to_prove(tmp_path, assumed, claim, words):
    found = claim_in(tmp_path, f"{EXCHANGE}\n{assumed}\npair invariant claim{claim}")
    assert found.verdict is (Verdict.UNKNOWN if words else Verdict.PROVED)
    assert (words or "") in found.detail


@pytest.mark.parametrize(
    "claim",
    [
        "liveness claim: A.state == BUSY leads to A.bad",
        "searched invariant claim: A.state == BUSY implies A.bad",
        "searched invariant claim on PACKET: every bump (false or A.bad)",
    ],
)
def test_a_search_must_get_to_the_premise(tmp_path, claim):
    found = claim_in(tmp_path, f'{EXCHANGE}{claim}\nsearch "s" {{ A will GO }}')
    assert (found.verdict, found.detail) == (Verdict.UNKNOWN, "no search gets to its premise")


@pytest.mark.parametrize(
    "claim", ["searched invariant claim: not A.bad", 'scenario "claim" { A: GO  A: GO }']
)
def test_a_run_that_breaks_a_contract_is_no_pass(tmp_path, claim):
    text = f"""
        input a: 0..3 where a >= n example 0
        on GO {{ step go {{ n <- 1  bad <- a > 0 }} }}  on PACKET {{ step take {{ }} }}
        search "s" {{ A will GO, GO }}
        {claim}
    """
    found = claim_in(tmp_path, text)
    assert (found.verdict, "contract of `a`" in found.detail) == (Verdict.UNKNOWN, True)


@pytest.mark.parametrize(
    ("go", "plan", "verdict"),
    [
        ("send <N=1> send <N=1>", "will GO, GO", Verdict.VIOLATED),
        ("send <N=0>", "keeps GO", Verdict.BOUNDED),
        ("send <N=1> send <N=1> send <N=1>", "keeps GO", Verdict.UNKNOWN),
    ],
)
def test_a_long_queue_hides_nothing(tmp_path, go, plan, verdict):
    text = f"""
        on GO {{ step go {{ {go} }} }}
        on PACKET {{ step take {{ n <- min(n + SEG.N, 3) }} }}
        searched invariant claim: A.n < 3
        search "s" {{ A {plan} }}
    """
    assert claim_in(tmp_path, text, bounds=Bounds(in_flight=2)).verdict is verdict


@pytest.mark.parametrize("kind", ["invariant claim: not bad", "pair invariant claim: not A.bad"])
def test_a_segment_that_is_sent_out_of_range_arrives_so(tmp_path, kind):
    text = f"""
        on GO {{ step go {{ send <N=n + 10> }} }}
        on PACKET {{ step take {{ bad <- SEG.N + n > 9 + n }} }}
        {kind}
    """
    assert not claim_in(tmp_path, text).verdict.passed


def test_a_search_goes_on_from_a_convention_that_changed(tmp_path):
    more = """
        convention scenario "first" { A: SEND  BUSY --> <SEQ=5> --> IDLE }
        amend search "two messages" after "first" { A will SEND }
    """
    report = run_check(small(tmp_path, more))
    assert (result(report, "it_ends").verdict, report.exit_status) == (Verdict.BOUNDED, 0)
    assert "changed" in report.searches[0].bounds


@pytest.mark.parametrize("only_whole", [False, True])
def test_a_hard_clause_takes_no_other_with_it(tmp_path, monkeypatch, only_whole):
    """Here Z3 gives up on any query about the number 77; or only until it is split into cases."""
    real = Solver.each_possible

    def giving_up(solver, candidates, *given):
        is_hard = any("77" in getattr(key, "clause", "") for key in candidates)
        if is_hard and (given == (True,) or not only_whole):
            raise Undecided
        return real(solver, candidates, *given)

    monkeypatch.setattr(Solver, "each_possible", giving_up)
    more = """
        invariant hard on SEND: running RESEND or next == 77
        invariant wrong on PACKET: unchanged(expected)
    """
    report = run_check(small(tmp_path, more), quick=True)
    assert result(report, "hard").verdict is (Verdict.PROVED if only_whole else Verdict.UNKNOWN)
    assert result(report, "busy_has_timer").verdict is Verdict.PROVED
    assert result(report, "wrong").verdict is Verdict.NOT_INDUCTIVE
