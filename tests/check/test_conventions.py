"""To differ is not to err; and a pass on a rewritten promise is no plain pass."""

import json

import pytest

from tcpspec.model import build
from tcpspec.model.alterations import alterations
from tcpspec.model.results import Verdict
from tests.support.commands import tcpspec
from tests.support.specs import SMALL, result, run_check, small, write

FREE = "convention soon: every started RESEND (milliseconds == 50)"


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize(
    "more",
    [
        f"invariant claim on SEND {{\n tries >= 0\n {FREE}\n}}",
        "convention invariant claim: tries == 0",
        'convention scenario "claim" { A: SEND  expect A.tries == 1 }',
        'convention scenario "first" { A: SEND }\nscenario "claim" after "first" { A: SEND }',
    ],
)
def test_a_convention_that_fails_is_changed(tmp_path, more, quick):
    spec = small(tmp_path, more)
    report = run_check(spec, quick=quick)
    assert (result(report, "claim").verdict, report.exit_status) == (Verdict.CHANGED, 0)
    assert result(report, "claim").trace.failure
    assert run_check(spec, ["claim"], quick=quick, strict=True).exit_status == 1


def test_so_is_a_liveness_property(tmp_path):
    more = "convention liveness claim: A.state == BUSY leads to B.state == BUSY"
    assert result(run_check(small(tmp_path, more)), "claim").verdict is Verdict.CHANGED


@pytest.mark.parametrize("only", [(), ["claim"]])
@pytest.mark.parametrize(
    "more",
    [
        f"invariant claim on any {{\n {FREE}\n tries == 0\n}}",
        'scenario "first" { expect A.tries == 1 }\nconvention scenario "claim" after "first" { }',
        'output babble in BUSY when true { tries <- 0 }\nconvention scenario "claim" { A: SEND }',
    ],
)
def test_a_convention_hides_no_requirement(tmp_path, more, only):
    assert result(run_check(small(tmp_path, more), only), "claim").verdict is Verdict.VIOLATED


def test_a_proof_that_rests_on_a_changed_convention_is_neither_kept_nor_refuted(tmp_path):
    more = "convention invariant few: tries == 0\ninvariant claim on SEND in IDLE: tries == 0"
    found = result(run_check(small(tmp_path, more)), "claim")
    assert found.verdict is Verdict.UNKNOWN
    assert "convention" in found.detail


@pytest.mark.parametrize("options", [[], ["--quick"], ["--only", "other"]])
def test_a_rewritten_promise_is_in_every_report(tmp_path, options):
    write(tmp_path, SMALL + "invariant other: tries >= 0", "base.spec")
    path = write(tmp_path, 'include "base.spec"\namend invariant busy_has_timer: true')
    done = tcpspec("check", path, "--jobs", 1, *options)
    assert done.returncode == 0
    assert "busy_has_timer  (it was amended" in done.stdout
    assert done.stdout.rstrip().endswith("; 1 promise altered")
    if not options:
        assert json.loads(tcpspec("check", path, "--json").stdout)["altered"] == ["busy_has_timer"]


BASE = f"""{SMALL}
const FEW = 1
input level: 0..9 example 1
action note(n: 0..FEW)
event PUT(n: 0..9) from user
fields history {{ ghost puts: 0..* = 0 }}
on PUT {{ step tally in IDLE, BUSY {{ puts <- puts + 1 }}  step put {{ return "ok" }} }}
invariant counted on PUT: puts >= old(puts)
search "puts" {{ A will PUT n=FEW }}
"""


@pytest.mark.parametrize(
    ("edition", "names"),
    [
        ("input z: bool where level < 5 example true", ["level"]),
        ("amend input level: 0..9 example 0", ["level"]),
        ("amend const FEW = 2", ["puts", "integers_stay_in_range"]),
        ("amend step tally in IDLE { inherited }", ["counted"]),
        ("on SEND { step again before send_idle { puts <- puts + 1 } }", ["counted"]),
        ("input z: bool example true\nsegment { X: optional bool }", []),
    ],
)
def test_roundabout_ways_to_rewrite_a_promise(tmp_path, edition, names):
    write(tmp_path, BASE, "base.spec")
    path = write(tmp_path, f'include "base.spec"\n{edition}')
    assert [a.name for a in alterations(build.load_bases(path), build.load(path))] == names
