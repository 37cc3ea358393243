"""The checker on tcp675, and on editions of it that must not pass."""

import pytest

from tcpspec.check.search.graph import Bounds
from tests.support.specs import ROOT, bundled, full_report, load_text, result, run_check

# RFC 675 4.3.6, by the numbers of its states.
LISTED = {(0, 1), (1, 2), (1, 3), (1, 0), (2, 1), (2, 0), (2, 4)}
LISTED |= {(3, 4), (3, 1), (3, 5), (4, 5), (4, 6), (5, 0), (6, 0)}


def test_everything_passes_and_nothing_is_idle():
    report = full_report("tcp675")
    assert [r.name for r in report.results if not r.verdict.passed] == []
    assert not report.warnings and not bundled("tcp675").warnings
    assert report.edges_known and not report.unreached_states and not report.unreached_edges
    for name in ("text_arrives_in_order", "letters_arrive_whole", "ends_agree_on_sequence_numbers"):
        assert result(report, name).verdict == "proved"


def test_the_transitions_are_those_of_the_rfc_and_its_resets():
    spec = bundled("tcp675")
    declared = {(source, t.target) for t in spec.transitions for source in t.sources}
    assert declared == LISTED | {(3, 0), (4, 0)}


@pytest.mark.parametrize(
    ("change", "broken", "verdict"),
    [
        pytest.param(
            "amend def near_window(x: seq) = RCV.LEFT - 1 =< x =< RCV.LEFT + RCV.WINDOW + 1",
            "interrupts_arrive_once",
            "violated",
            id="the window formula of 4.4.2 admits a duplicate INT",
        ),
        pytest.param(
            "amend def near_window(x: seq) = in_window(x)",
            "interrupts_need_no_timeout",
            "violated",
            id="the window test of Figure 4.3 refuses an INT after a full window",
        ),
        pytest.param(
            "amend step fill_in_header { inherited  if OUT.DATA > 0 { OUT.EOL <- true } }",
            "letters_arrive_whole",
            "violated",
            id="EOL on every packet",
        ),
        pytest.param(
            "remove assume isns_move_forward",
            "ends_agree_on_sequence_numbers",
            "not-inductive",
            id="an abandoned ISN may be chosen again",
        ),
    ],
)
def test_a_wrong_edition_fails(tmp_path, change, broken, verdict):
    spec = load_text(tmp_path, f'include "{ROOT / "spec/tcp675.spec"}"\n{change}\n')
    report = run_check(spec, only=[broken], bounds=Bounds(states=1000))
    assert result(report, broken).verdict == verdict
