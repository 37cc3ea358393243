"""Specs made to draw a false verdict."""

import pytest

from tcpspec.check.runs.replay import replay
from tcpspec.cli.specs import checked_source
from tcpspec.errors import SpecError
from tcpspec.model import itf
from tcpspec.model.machine import Machine
from tcpspec.model.results import Verdict
from tests.support.specs import load_text, result, run_check, small

COUNTER = """
states ONLY
fields tcb { x: 0..3 = 0  y: 0..99 = 0 }
event GO from user
"""


def claim_in(folder, text, **options):
    return result(run_check(load_text(folder, text), **options), "claim")


def replayed(folder, found, spec, against):
    path = folder / "saved.itf.json"
    path.write_text(itf.dumps(spec, found.trace, found.name))
    return replay(Machine(against, checked_source(against)), itf.load(path))


@pytest.mark.parametrize(
    "rules",
    [
        "on GO { step go { x <- x + 1  y <- x } }",
        "proc put(n: 0..3) { y <- n }\non GO { step go { put(x + 100) } }",
        "on GO { step go { x <- x + 1  y <- 1 << x } }",
    ],
)
def test_a_range_that_is_left_spoils_the_fields_that_it_flows_into(tmp_path, rules):
    claim = "\ninvariant claim on GO: old(y) =< 99"
    assert not claim_in(tmp_path, COUNTER + rules + claim, quick=True).verdict.passed


def test_a_range_that_is_left_spoils_no_others(tmp_path):
    text = COUNTER + "on GO { step go { x <- x + 1  y <- 7 } }\ninvariant claim: y =< 99"
    assert claim_in(tmp_path, text, quick=True).verdict is Verdict.PROVED


def test_a_proof_says_so_if_the_compiler_relies_on_a_range_that_is_left(tmp_path):
    more = "pair invariant claim: A.state == A.state"
    report = run_check(small(tmp_path, more, ("min(tries + 1, 3)", "tries + 1")), ["claim"])
    assert "integers_stay_in_range is not proved" in result(report, "claim").assumptions[-1]


def test_old_in_a_def_of_the_peer_is_the_peers(tmp_path):
    more = "def before = old(tries)\npair invariant claim on SEND: B.before == old(A.tries)"
    assert not result(run_check(small(tmp_path, more), ["claim"]), "claim").verdict.passed


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("def quiet = nothing sent\npair invariant p on SEND: B.quiet", "only A acts"),
        ("input i: bool example true\npair invariant p on SEND: B.i", "only A acts"),
        (
            "def again(n: seq) = some sent (OUT.SEQ == n)\naction note(n: seq)\n"
            "invariant p on SEND: every note (again(n + 1))",
            "cannot be nested",
        ),
        (
            "action note(n: 0..9)\ninvariant p on SEND: every note (started RESEND for n)",
            "`started` cannot read",
        ),
        ("liveness busy_has_timer: silence", "already a property"),
        (
            "segment { ghost G: optional bool }\non PACKET { step s { if SEG has G { return } } }",
            "only a ghost can change",
        ),
        (
            "segment { ghost G: bool with ACK }\nfields f { ghost g: bool = false }\n"
            "on send { step s { if g { OUT.G <- true } } }",
            "only a ghost can change",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(tmp_path, more, message):
    with pytest.raises(SpecError, match=message):
        small(tmp_path, more)


@pytest.mark.parametrize(
    "rules",
    [
        # At the start.
        "on GO { step go { x <- 1 } }\nsearched invariant claim: A.x + B.x > 0",
        # Between an event and its output.
        "on GO { step go { x <- 1 } }\noutput undo when x == 1 { x <- 0 }\n"
        "searched invariant claim: B.x == 0",
        # On a call that changes nothing.
        'on GO { step go { return "no" } }\nsearched invariant claim on GO: replied "ok"',
    ],
)
def test_a_search_misses_no_state_and_no_step(tmp_path, rules):
    spec = load_text(tmp_path, COUNTER + rules + '\nsearch "s" { A keeps GO }')
    found = result(run_check(spec), "claim")
    assert found.verdict is Verdict.VIOLATED
    assert [f.property for f in replayed(tmp_path, found, spec, spec).failures] == ["claim"]


def test_the_order_of_held_segments_tells_states_apart(tmp_path):
    text = """
        states SHUT, OPEN
        fields tcb { first: 0..2 = 0  count: 0..2 = 0 }
        segment { N: 0..2 }
        event GO from user
        event PACKET from network
        event TURN from held when state == OPEN
        on GO { step go { if count == 2 { goto OPEN } } }
        on PACKET { step keep { count <- min(count + 1, 2)  hold } }
        on TURN { step turn { if first == 0 { first <- SEG.N } } }
        searched invariant one: A.first != 1
        searched invariant two: A.first != 2
        search "s" { A will GO  stray <N=1> to A  stray <N=2> to A }
    """
    report = run_check(load_text(tmp_path, text))
    assert {result(report, name).verdict for name in ("one", "two")} == {Verdict.VIOLATED}


def test_a_run_that_breaks_a_contract_is_no_violation(tmp_path):
    text = f"""{COUNTER}
        input n: 0..3 where n =< x example 1
        on GO {{ step go {{ if n > x or y == 5 {{ y <- 9 }} }} }}
        invariant claim: y != 9
        search "s" {{ A will GO }}
    """
    assert claim_in(tmp_path, text).verdict is Verdict.NOT_INDUCTIVE


def test_a_run_with_a_segment_that_is_assumed_dead_is_no_violation(tmp_path):
    claim = "pair invariant claim on PACKET: old(A.tries) == 0 and A.next != 77\n"
    assert result(run_check(small(tmp_path, claim)), "claim").verdict is Verdict.VIOLATED
    report = run_check(small(tmp_path, claim + "assume young in flight: B.tries == 0"))
    assert result(report, "claim").verdict is Verdict.NOT_INDUCTIVE


TRAP = """
states IDLE, BUSY, LOST
fields tcb { timer T }
segment { N: bool }
event GO from user
event PACKET from network
on GO { step go { start T for 1  goto BUSY } }
on T-TIMEOUT { step late { send <N>  goto LOST } }
on PACKET { step echo { send <N> } }
search "s" { A will GO  faults 0 }
"""


@pytest.mark.parametrize("claim", ["A.state == LOST leads to A.state == IDLE", "silence"])
def test_without_a_timeout_no_counterexample_begins_with_it(tmp_path, claim):
    assert claim_in(tmp_path, f"{TRAP}liveness claim: {claim}").verdict is Verdict.VIOLATED
    found = claim_in(tmp_path, f"{TRAP}liveness claim without T-TIMEOUT: {claim}")
    assert found.verdict is Verdict.BOUNDED


def test_without_faults_a_run_that_stops_before_a_planned_crash_is_not_fair(tmp_path):
    text = f"""{COUNTER}
        on GO {{ step go {{ x <- 1 }} }}
        liveness claim without faults: A.x == 1 leads to A.x == 0
        search "s" {{ A will GO, crash }}
    """
    assert claim_in(tmp_path, text).verdict is Verdict.BOUNDED


def test_each_call_that_a_user_keeps_making_is_made(tmp_path):
    text = f"""{COUNTER}
        event END from user
        on GO {{ step go {{ if x < 2 {{ x <- 1 - x }} }} }}
        on END {{ step end {{ x <- 2 }} }}
        liveness claim: A.x == 1 leads to A.x == 2
        search "s" {{ A keeps GO, END }}
    """
    assert claim_in(tmp_path, text).verdict is Verdict.BOUNDED


@pytest.mark.parametrize(
    ("stuck", "mended"), [("on END { step end { } }", "x <- 0"), (" as last_resort", "")]
)
def test_a_dead_end_is_none_in_a_spec_that_has_a_way_out(tmp_path, stuck, mended):
    text = f"""{COUNTER}
        fields tcb {{ timer T as last_resort }}
        event END from user
        on GO {{ step go {{ x <- 1  start T for 1 }} }}
        on T-TIMEOUT {{ step late {{ x <- 0 }} }}
        on END {{ step end {{ }} }}
        liveness claim: A.x == 1 leads to A.x == 0
        search "s" {{ A will GO  A keeps END }}
    """
    spec = load_text(tmp_path, text)
    found = result(run_check(spec), "claim")
    assert replayed(tmp_path, found, spec, spec).failures
    other = load_text(
        tmp_path, text.replace(stuck, mended and f"on END {{ step e {{ {mended} }} }}")
    )
    assert run_check(other).exit_status == 0
    outcome = replayed(tmp_path, found, spec, other)
    assert not outcome.failures
    assert "would take the run further" in outcome.divergence


def test_segments_that_multiply_are_no_silence(tmp_path):
    text = TRAP.replace("step echo { send <N> }", "step echo { send <N> send <N> }")
    assert claim_in(tmp_path, text + "liveness claim: silence").verdict is Verdict.UNKNOWN


def test_a_run_with_a_segment_out_of_range_can_be_replayed(tmp_path):
    text = f"""{COUNTER}
        segment {{ N: 0..3 }}
        event PACKET from network
        on GO {{ step go {{ send <N=x + 7> }} }}
        on PACKET {{ step take {{ x <- 1 }} }}
        searched invariant claim: A.x == 0
        search "s" {{ A will GO }}
    """
    spec = load_text(tmp_path, text)
    outcome = replayed(tmp_path, result(run_check(spec), "claim"), spec, spec)
    assert (outcome.failures[0].property, outcome.divergence) == ("claim", None)
