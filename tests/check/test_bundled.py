"""The bundled TCP specs pass their whole check."""

import pytest

from tcpspec.model.results import Verdict
from tests.support.specs import bundled, full_report, result


@pytest.mark.parametrize("name", ["tcp793", "tcp9293"])
def test_everything_passes_and_nothing_is_idle(name):
    report, spec = full_report(name), bundled(name)
    provable = {name for name, owner in spec.properties.items() if owner.scope != "searched"}
    assert {r.name for r in report.results if r.verdict is Verdict.PROVED} == provable
    assert {r.verdict for r in report.results if r.name not in provable} == {Verdict.BOUNDED}
    assert {r.scope for r in report.results} == {
        "endpoint",
        "pair",
        "liveness",
        "scenario",
        "trial",
    }
    assert report.exit_status == 0 and not report.warnings
    assert not report.unreached_states
    # It takes ten keep-alive timeouts, and nine losses, to give up on an idle peer.
    assert {event for _, _, event in report.unreached_edges} <= {"KEEP-ALIVE-TIMEOUT"}
    assumed = " ".join(result(report, "stream_integrity").assumptions)
    assert "one_incarnation" in assumed
    assert "segment_lifetime" in assumed


def test_every_rule_cites_its_section():
    for name in ("tcp793", "tcp9293"):
        steps = [step for event in bundled(name).events.values() for step in event.steps]
        assert [step.name for step in steps if not (step.cite or "").startswith("RFC ")] == []


def test_figures_7_to_14_are_scenarios():
    figures = [name.partition(":")[0] for name in bundled("tcp793").scenarios if "Figure" in name]
    assert figures == [f"Figure {number}" for number in range(7, 15)]
