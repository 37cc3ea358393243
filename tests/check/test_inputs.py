"""An input may change within an event, wherever the spec does not promise otherwise."""

import pytest

from tcpspec.check.comparison.behaviour import Contender, compare
from tcpspec.check.workers import Workbench, Workers
from tcpspec.model.results import Verdict
from tcpspec.render.report import trace_text
from tests.support.specs import load_text, result, run_check

BASE = """
states ONLY
fields tcb { bad: bool = false  n: 0..9 = 0  timer T }
action bump
action note(x: 0..9)
event GO from user
on T-TIMEOUT { step late { } }
"""


def spec_of(folder, declared, body, more="invariant claim: not bad"):
    text = f"{BASE}\ninput level: 0..9 {declared}\non GO {{ step go {{ {body} }} }}\n{more}"
    return load_text(folder, text)


def proved(spec):
    return result(run_check(spec, quick=True), "claim").verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("promise", "between", "steady"),
    [
        ("", "bump", False),
        ("", 'signal "x"', False),
        ("", "start T for 1", False),
        ("", "n <- 1", True),
        ("changed by nothing", "bump", True),
        ("changed by note", "bump", True),
        ("changed by note", "if n > 0 { note(1) }", False),
        ("changed by note", "if n > 0 { note(1)  return }", True),
        ("changed by n", "n <- 1", False),
    ],
)
def test_it_changes_just_where_it_may(tmp_path, promise, between, steady):
    body = f"let was = level\n{between}\nbad <- level != was"
    assert proved(spec_of(tmp_path, f"example 0 {promise}", body)) == steady


def test_a_failed_step_says_which_input_has_to_change(tmp_path):
    spec = spec_of(tmp_path, "example 0", 'let was = level  signal "x"  bump  bad <- level > was')
    text = trace_text(spec, result(run_check(spec), "claim").trace)
    assert "level becomes" in text and "after `bump` (test.spec:10)" in text
    spec = spec_of(tmp_path, "example 0", "bump  bad <- level > 5")
    assert "becomes" not in trace_text(spec, result(run_check(spec, quick=True), "claim").trace)


@pytest.mark.parametrize(
    ("body", "holds"),
    [("n <- 3  bump", True), ("bump  n <- 3", False), ("n <- 3", False), ("bump", True)],
)
def test_a_contract_is_about_the_fields_as_they_are_at_the_change(tmp_path, body, holds):
    spec = spec_of(tmp_path, "where level =< n example 0", f"n <- 5 bump {body}  bad <- level > n")
    assert proved(spec) == holds


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        ("every note (x == level)", True),
        ("every note (x == old(level))", False),
        ("n == level", True),
    ],
)
def test_a_property_sees_it_before_the_step_or_before_the_effect(tmp_path, claim, holds):
    spec = spec_of(
        tmp_path, "example 0", "n <- level  bump  note(level)", f"invariant claim on GO: {claim}"
    )
    assert proved(spec) == holds


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("bump  n <- level", "bump  n <- level", True),
        ("bump  n <- level", "if bad { bump  n <- level } else { bump  n <- level }", True),
        ("bump  n <- level", "n <- level  bump", False),
        ('bump  n <- level  signal "x"', 'signal "x"  n <- level  bump', False),
    ],
)
def test_diff_gives_both_specs_one_runtime(tmp_path, one, other, same):
    specs = [Contender(spec_of(tmp_path, "example 0", b, ""), frozenset()) for b in (one, other)]
    with Workers(Workbench(specs[0].spec), 1) as workers:
        assert (compare(workers, *specs).exit_status == 0) == same
