"""Each fault is laid at the right end's door, and nothing else is said."""

from pathlib import Path

import pytest

from tcpspec.conform.concerns.kinds import KINDS
from tests.conform.faults import CONCERNS, IDLE, INNOCENT, OPEN, VIOLATIONS, text
from tests.support.captures import assert_no_concerns, assert_verdicts, explain, judge, script


def concerns_of(results):
    return {f"{'ab'[each.end]} {each.kind}" for result in results for each in result.concerns}


@pytest.mark.parametrize("name", CONCERNS)
def test_a_concern_is_raised_and_is_no_violation(name):
    exchange, *expected = CONCERNS[name]
    frames = script(exchange, idents=True)
    results = judge(frames, drawn=True)
    assert concerns_of(results) == set(expected), explain(results)
    assert_verdicts(results, "conforms", "inconclusive")
    assert all(1 <= each.frame <= len(frames) for result in results for each in result.concerns)


@pytest.mark.parametrize("name", VIOLATIONS)
def test_a_violation_is_found(name):
    exchange, expected = VIOLATIONS[name]
    [result] = judge(script(exchange, idents=True))
    assert len(result.findings) == 1, explain([result])
    [finding] = result.findings
    assert ("ab"[finding.end], expected[2:] in finding.problem) == (expected[0], True), finding
    assert finding.cite.startswith("RFC")
    assert ".spec:" in finding.place


@pytest.mark.parametrize("name", INNOCENT)
def test_a_near_miss_draws_nothing(name):
    results = judge(script(INNOCENT[name], idents=True))
    assert_verdicts(results, "conforms")
    assert_no_concerns(results)


def test_text_long_after_a_reset_is_a_concern_if_nothing_shows_the_order():
    results = judge(script(OPEN + "a R 1 =0; a . 1 1 len=9 wait=5"))
    assert_verdicts(results, "conforms")
    assert concerns_of(results) == {"a sends-after-reset"}


def test_damaged_text_that_is_acknowledged():
    frames = script(IDLE + "a . 101 1 len=9; b . 1 110; a F. 110 1")
    frames[5] = frames[5][0], frames[5][1][:-1] + b"?"
    assert concerns_of(judge(frames)) == {"b accepts-damage"}


def test_every_kind_is_tested_and_documented():
    tested = {each.split()[1] for _, *expected in CONCERNS.values() for each in expected}
    assert tested | {"sends-after-reset", "accepts-damage", "own-option"} == set(KINDS)
    manual = (Path(__file__).parents[2] / "docs/conform.md").read_text()
    assert [kind for kind in KINDS if f"`{kind}`" not in manual] == []


def test_a_spec_without_the_mechanism_does_not_ask_for_it():
    for exchange in (OPEN + text(0, 30), VIOLATIONS["SACK backwards"][0], "a S 0 =0 ws=15"):
        results = judge(script(exchange), "tcp793")
        assert_verdicts(results, "conforms")
        assert_no_concerns(results)


def test_a_capture_with_gaps_withholds_what_a_gap_could_feign():
    frames = script(OPEN + text(0, 30) + "b . 1 30001")
    assert concerns_of(judge(frames)) == {"a no-slow-start"}
    assert_no_concerns(judge(frames[:5] + frames[6:]))


@pytest.mark.parametrize("name", ["RFC 2525 2.1", "back-off", "two losses in a flight"])
def test_a_capture_that_has_each_frame_twice_says_the_same(name):
    frames = script(INNOCENT.get(name) or CONCERNS[name][0], idents=True)
    [once], [twice] = judge(frames), judge([frame for frame in frames for _ in range(2)])
    assert twice.figures.ends == once.figures.ends
    assert concerns_of([twice]) <= concerns_of([once])
