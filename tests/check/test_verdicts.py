"""Each verdict and warning, on a protocol small enough to know the answers."""

import pytest

from tcpspec.check.search.graph import Bounds
from tcpspec.errors import UsageError
from tcpspec.model.results import Verdict
from tests.support.specs import bundled, load_text, result, run_check, small


def verdict_of(folder, more, name="claim", replace=None, **options):
    return result(run_check(small(folder, more, replace), **options), name)


def test_a_sound_spec_passes(tmp_path):
    report = run_check(small(tmp_path))
    assert report.exit_status == 0
    assert result(report, "busy_has_timer").verdict is Verdict.PROVED
    assert result(report, "it_ends").verdict is Verdict.BOUNDED
    assert not report.warnings


def test_a_violation_is_the_shortest_run_with_its_clause_and_rules(tmp_path):
    found = verdict_of(tmp_path, "invariant claim {\n tries >= 0\n tries == 0\n}")
    assert found.verdict is Verdict.VIOLATED
    assert [step.move.event for step in found.trace.steps] == ["SEND", "RESEND-TIMEOUT"]
    assert found.trace.failure.clause == "tries == 0"
    assert [(f.rule, f.file, f.line) for f in found.trace.steps[1].fired] == [
        ("resend", "test.spec", 47)
    ]


def test_what_is_false_at_the_start_is_violated(tmp_path):
    found = verdict_of(tmp_path, "invariant claim: state == BUSY", quick=True)
    assert (found.verdict, found.trace.steps) == (Verdict.VIOLATED, ())


def test_a_true_property_is_not_inductive_until_it_has_its_lemma(tmp_path):
    claim = "invariant claim on SEND in IDLE: tries == 0\n"
    unhelped = verdict_of(tmp_path, claim)
    assert unhelped.verdict is Verdict.NOT_INDUCTIVE
    assert unhelped.trace.start[0]["tries"] > 0
    assert (
        verdict_of(tmp_path, claim + "lemma rested in IDLE: tries == 0").verdict is Verdict.PROVED
    )


def test_nothing_is_proved_from_a_false_lemma(tmp_path):
    more = "lemma wrong: tries == 0\ninvariant claim on SEND: tries < 2"
    assert not verdict_of(tmp_path, more).verdict.passed


def test_nothing_is_proved_from_a_range_that_is_left(tmp_path):
    report = run_check(
        small(tmp_path, "invariant claim on SEND: tries =< 3", ("min(tries + 1, 3)", "tries + 1")),
        quick=True,
    )
    assert not result(report, "integers_stay_in_range").verdict.passed
    assert not result(report, "claim").verdict.passed


def test_a_segment_that_no_peer_sends_is_forged_for_a_real_run(tmp_path):
    found = verdict_of(tmp_path, "invariant claim on PACKET: SEG.SEQ != 77")
    assert found.verdict is Verdict.VIOLATED
    assert (found.trace.steps[-1].move.segment["SEQ"], found.trace.steps[-1].ordinal) == (77, None)


def test_wrap_around_is_part_of_the_proof(tmp_path):
    more = """
        invariant claim on PACKET: old(next) =< next
        invariant naive on PACKET: unchanged(next) or next != 0
    """
    report = run_check(small(tmp_path, more), quick=True)
    assert result(report, "claim").verdict is Verdict.PROVED
    assert result(report, "naive").trace.start[0]["next"] == 2**32 - 1


@pytest.mark.parametrize(
    ("more", "name"),
    [
        (
            "fields tcb { late: bool }\n"
            "on SEND { step peek before send_idle { if late { return } } }",
            "no_field_is_read_before_it_is_set",
        ),
        ("transitions { IDLE -> BUSY on SEND }", "only_declared_transitions"),
        ("on RESEND-TIMEOUT { step never { impossible } }", "the_impossible_never_happens"),
        ("output babble in BUSY when true { tries <- 0 }", "output_rules_come_to_rest"),
    ],
)
def test_built_in_properties_can_fail(tmp_path, more, name):
    assert verdict_of(tmp_path, more, name).verdict is Verdict.VIOLATED


def test_dead_branches_and_vacuous_properties_draw_warnings(tmp_path):
    more = """
        on SEND { step odd before send_idle in IDLE { if running RESEND { tries <- 0 } } }
        invariant empty in IDLE: running RESEND implies tries == 9
        invariant silent on RESEND-TIMEOUT: every deliver (tries == 9)
    """
    report = run_check(small(tmp_path, more))
    assert report.exit_status == 0
    assert [(w.span.one_line[:14], "vacuously" in w.message) for w in report.warnings] == [
        ("running RESEND", False),
        ("running RESEND", True),
        ("every deliver ", True),
    ]


def test_a_spec_without_properties_is_still_surveyed(tmp_path):
    text = """
        states ONLY
        input a: 0..3 where a < 2 example 0
        input b: 0..3 where b < a example 0
        input c: 0..3 where c > 2 example 0
        event GO from user
        on GO { step go { if a == 3 and b == c { return "no" } } }
    """
    warnings = run_check(load_text(tmp_path, text)).warnings
    assert [warning.span.text[:7] for warning in warnings] == ["a == 3 "]


def test_a_hang_is_a_run_to_a_dead_end(tmp_path):
    found = verdict_of(tmp_path, "amend step resend { }", "it_ends")
    assert found.verdict is Verdict.VIOLATED
    assert found.trace.loop == len(found.trace.steps)


def test_a_livelock_is_a_lasso(tmp_path):
    found = verdict_of(tmp_path, "amend step take_ack { }", "it_ends")
    cycle = [step.move.event for step in found.trace.steps[found.trace.loop :]]
    assert sorted(cycle) == ["PACKET", "PACKET", "RESEND-TIMEOUT"]


def test_a_timer_of_last_resort_is_no_success(tmp_path):
    more = "amend step take_ack { }\namend step resend { goto IDLE }"
    assert verdict_of(tmp_path, more, "it_ends").verdict is Verdict.BOUNDED
    last_resort = ("timer RESEND", "timer RESEND as last_resort")
    assert verdict_of(tmp_path, more, "it_ends", last_resort).verdict is Verdict.VIOLATED


def test_an_endless_exchange_is_found(tmp_path):
    claim = "liveness claim: silence\n"
    assert verdict_of(tmp_path, claim).verdict is Verdict.BOUNDED
    echo = "on PACKET { step echo { if SEG.ACK { send <SEQ=0><CTL=ACK> } } }"
    assert verdict_of(tmp_path, claim + echo).verdict is Verdict.VIOLATED


def test_more_faults_find_more(tmp_path):
    claim = "searched invariant claim: A.tries < 2"
    assert verdict_of(tmp_path, claim).verdict is Verdict.BOUNDED
    assert verdict_of(tmp_path, claim, bounds=Bounds(extra_faults=1)).verdict is Verdict.VIOLATED


def test_a_pair_proof_needs_to_know_what_is_in_flight(tmp_path):
    claim = """
        pair invariant claim: not A.heard or B.spoke
        fields history { ghost heard: bool = false  ghost spoke: bool = false }
        on send { step note { spoke <- true } }
        on PACKET { step hear { heard <- true } }
    """
    assert verdict_of(tmp_path, claim).verdict is Verdict.NOT_INDUCTIVE
    assert (
        verdict_of(tmp_path, claim + "pair lemma real in flight: A.spoke").verdict is Verdict.PROVED
    )


def test_a_search_limit_is_no_pass(tmp_path):
    report = run_check(small(tmp_path), bounds=Bounds(states=5))
    assert (result(report, "it_ends").verdict, report.exit_status) == (Verdict.UNKNOWN, 3)


def test_liveness_without_a_search_is_no_pass(tmp_path):
    assert (
        verdict_of(tmp_path, 'remove search "two messages"', "it_ends").verdict is Verdict.UNKNOWN
    )


def test_a_solver_limit_is_no_pass():
    report = run_check(
        bundled("tcp793"), ["una_stays_within_what_was_sent"], quick=True, timeout=0.001
    )
    assert report.exit_status == 3


def test_states_and_edges_that_no_search_reaches_are_named(tmp_path):
    spec = load_text(
        tmp_path,
        """
        states A1, B1, C1
        event GO from user
        on GO { step one in A1 { goto B1 return }  step two in B1, C1 { goto C1 } }
        invariant any_state: state == state
        search "one step" { A will GO }
        """,
    )
    report = run_check(spec)
    assert (report.unreached_states, report.unreached_edges) == (("C1",), (("B1", "C1", "GO"),))


def test_two_processes_give_the_same_report(tmp_path):
    spec = small(tmp_path, "invariant claim: tries == 0\namend step take_ack { }")
    assert run_check(spec, jobs=2) == run_check(spec, jobs=1)


def test_an_unknown_name_gets_a_suggestion(tmp_path):
    with pytest.raises(UsageError, match="did you mean `it_ends`"):
        run_check(small(tmp_path), ["it_end"])
