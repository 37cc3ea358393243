"""Links that keep order, clauses about two segments, and the faults that a search may allow."""

import pytest

from tcpspec.errors import SpecError
from tcpspec.model import build
from tcpspec.model.alterations import alterations
from tcpspec.model.results import Verdict
from tests.support.specs import ROOT, load_text, result, run_check, small, write

GO_BACK_N = (ROOT / "examples/go_back_n.spec").read_text()
ORDERED = "assume link: segments arrive in order\n"

# Each end sends 0, 1, 2.
COUNTING = """
states ONLY
fields tcb { next: 0..3 = 0  heard: 0..3 = 0  arrivals: 0..9 = 0  expired_at: 0..3 = 0 }
fields clock { timer T }
segment { N: 0..2 }
event GO from user
event PACKET from network
on GO { step go { if next < 3 { send <N=next>  next <- next + 1  start T for 1 } } }
on PACKET { step take { heard <- SEG.N  arrivals <- min(arrivals + 1, 9) } }
on T-TIMEOUT { step expire { expired_at <- next } }
pair lemma counted in flight: SEG.N < A.next
pair lemma heard_was_sent: B.heard =< A.next
pair lemma rising in flight: EARLIER.N < SEG.N
pair lemma ahead in flight: B.heard =< SEG.N
pair invariant never_back on PACKET: old(A.heard) =< SEG.N
"""
TIMER_WAITS = "A.expired_at =< B.arrivals + 1"
SEARCH = 'search "three" { A will GO, GO, GO }\n'


def test_go_back_n_is_proved_from_the_ordered_link_alone(tmp_path):
    report = run_check(load_text(tmp_path, GO_BACK_N))
    assert all(each.verdict.passed for each in report.results) and not report.warnings
    in_order = result(report, "in_order")
    assert in_order.verdict is Verdict.PROVED
    assert [text.partition(":")[0] for text in in_order.assumptions[:-1]] == ["ordered_link"]
    for name in ("window_empties", "output_rules_come_to_rest"):
        assert in_order.assumptions[0] in result(report, name).assumptions


@pytest.mark.parametrize(
    ("change", "overtakes"),
    [(("const W = 7", "const W = 8"), False), (("assume ordered_link", "#"), True)],
)
def test_go_back_n_is_broken_by_a_window_of_8_and_by_reordering(tmp_path, change, overtakes):
    cause = run_check(load_text(tmp_path, GO_BACK_N.replace(*change))).causes[0]
    assert cause.failures[0][:2] == ("in_order", Verdict.VIOLATED)
    arrivals = [step for step in cause.trace.steps if step.move.end == 1]
    assert [step.move.segment["INDEX"] for step in arrivals] == [*range(8), 0]
    assert arrivals[-1].ordinal == (0 if overtakes else 8)


@pytest.mark.parametrize(
    ("more", "verdict"),
    [
        (ORDERED, Verdict.PROVED),
        ("", Verdict.VIOLATED),
        (ORDERED + "remove lemma rising", Verdict.NOT_INDUCTIVE),
        # An overtaken segment may have been held, so it has not left the proof.
        (
            ORDERED + "event TURN from held when true  on TURN { step turn { } }",
            Verdict.NOT_INDUCTIVE,
        ),
    ],
)
def test_what_a_proof_from_order_needs(tmp_path, more, verdict):
    report = run_check(load_text(tmp_path, COUNTING + SEARCH + more), ["never_back"])
    assert result(report, "never_back").verdict is verdict


def test_the_segment_that_arrives_stays_in_flight(tmp_path):
    claim = "pair invariant fresh in flight: B.arrivals > 0 implies B.heard < SEG.N"
    report = run_check(load_text(tmp_path, COUNTING + ORDERED + SEARCH + claim), ["fresh"])
    assert result(report, "fresh").verdict is Verdict.VIOLATED


def test_the_cache_tells_an_ordered_link_from_another(tmp_path):
    for link, passes in ((ORDERED, True), ("assume link: true", False), (ORDERED, True)):
        spec = load_text(tmp_path, COUNTING + SEARCH + link)
        report = run_check(spec, ["never_back"], cache=tmp_path / "cache")
        assert result(report, "never_back").verdict.passed == passes


def test_a_clause_about_two_fails_with_both_shown(tmp_path):
    claim = "pair invariant adjacent in flight: SEG.N == EARLIER.N + 1\n"
    for search, verdict in ((SEARCH, Verdict.VIOLATED), ("", Verdict.NOT_INDUCTIVE)):
        spec = load_text(tmp_path, COUNTING + ORDERED + claim + search)
        found = result(run_check(spec, ["adjacent"]), "adjacent")
        assert found.verdict is verdict
        assert found.trace.scene.readings() == ["SEG.N=2", "EARLIER.N=0"]


def test_two_sent_in_one_step_are_in_order_too(tmp_path):
    more = "amend step go { if next == 0 { send <N=1>  send <N=0>  next <- 2 } }"
    report = run_check(load_text(tmp_path, COUNTING + ORDERED + SEARCH + more), ["rising"])
    assert result(report, "rising").verdict is Verdict.VIOLATED


@pytest.mark.parametrize(
    ("link", "lines", "claim", "holds"),
    [
        (ORDERED, "", "B.arrivals =< A.next", False),
        (ORDERED, "", TIMER_WAITS, False),
        ("", "", TIMER_WAITS, True),
        ("", "allow early timeouts", TIMER_WAITS, False),
        ("", "", "B.arrivals == 1 implies B.heard < 2", True),
        ("", "allow lost flights", "B.arrivals == 1 implies B.heard < 2", False),
    ],
)
def test_what_one_fault_can_do(tmp_path, link, lines, claim, holds):
    search = f'search "three" {{ A will GO, GO, GO\n{lines} }}\n'
    spec = load_text(tmp_path, f"{COUNTING}{link}{search}searched invariant claim: {claim}")
    assert result(run_check(spec, ["claim"]), "claim").verdict.passed == holds


def test_a_scenario_that_reorders_does_not_count_against_a_proof_from_order(tmp_path):
    scenario = """scenario "crossed" {
        A: GO   ONLY --> <N=0> ... ONLY
        A: GO   ONLY --> <N=1> --> ONLY
                ONLY ... <N=0> --> ONLY
    }
    remove lemma rising
    """
    for link, verdict in ((ORDERED, Verdict.NOT_INDUCTIVE), ("", Verdict.VIOLATED)):
        report = run_check(load_text(tmp_path, COUNTING + link + scenario), ["never_back"])
        assert result(report, "never_back").verdict is verdict


def test_an_edition_that_assumes_order_alters_what_the_searches_promise(tmp_path):
    base = small(tmp_path, "searched invariant few: A.tries < 3")
    edition = build.load(write(tmp_path, f'include "test.spec"\n{ORDERED}', "edition.spec"))
    assert {each.name for each in alterations([base], edition)} == {"few", "it_ends"}


def test_the_new_words_are_still_names(tmp_path):
    more = """
        fields tcb { EARLIER.SEQ: bool = true  segments: 0..1 = 0 }
        event ASK(allow: bool) from user  on ASK { step ask { } }
        assume none: A.segments == 0
        invariant same: EARLIER.SEQ and segments == 0
        search "ask" { A will ASK allow  faults 0 }
    """
    assert small(tmp_path, more).searches["ask"].plans[0].deeds[0].arguments == (("allow", True),)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("pair lemma p on PACKET: EARLIER.SEQ == 0", "no segment `EARLIER` here"),
        ("assume p in flight: EARLIER.SEQ == 0", "no segment `EARLIER` here"),
        ("assume p in flight: segments arrive in order", "leave out `in flight`"),
        (ORDERED + "amend assume link { inherited }", "cannot be `inherited`"),
        ('search "s" { allow early birds }', "allow early timeouts"),
    ],
)
def test_mistakes(tmp_path, more, message):
    with pytest.raises(SpecError, match=message):
        small(tmp_path, more)
