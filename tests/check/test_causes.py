"""One mistake, one answer."""

import shutil
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import pytest

from tcpspec.errors import UsageError
from tcpspec.model import build
from tcpspec.model.results import Verdict
from tcpspec.render.report import report_lines
from tcpspec.render.report_json import report_json
from tests.support.specs import ROOT, SMALL, load_text, result, run_check, small, write

CASES = Path(__file__).parent / "cases"

LEANING = """
lemma rested in IDLE: tries == 0
invariant fresh on SEND in IDLE: tries == 0
scenario "again" { A: SEND  BUSY --> <SEQ=0> --> IDLE  IDLE <-- <SEQ=1><CTL=ACK> <-- IDLE }
"""


def text_of(spec, report, **options):
    return "\n".join(line.plain for line in report_lines(spec, report, **options))


def test_a_wrong_goto_in_tcp_gets_one_short_answer(tmp_path):
    shutil.copytree(ROOT / "spec/rfc793", tmp_path / "spec/rfc793")
    calls = tmp_path / "spec/rfc793/rules/calls.spec"
    before, _, after = calls.read_text().partition("goto LAST-ACK")
    calls.write_text(f"{before}goto CLOSING{after}")
    spec = build.load(shutil.copy(ROOT / "tcp793.spec", tmp_path))
    report = run_check(spec, quick=True)
    lines = text_of(spec, report).splitlines()
    assert lines[0].startswith(f"spec/rfc793/rules/calls.spec:{before.count(chr(10)) + 1}:")
    assert "goto CLOSING" in lines[1]
    assert (len(report.causes), len(lines) < 100) == (1, True)


@pytest.mark.parametrize(
    ("right", "wrong", "guilty"),
    [
        ("goto IDLE", "goto BUSY", "goto BUSY"),
        ("tries <- 0", "tries <- 1", "tries <- 1"),
        ("min(tries + 1, 3)", "tries + 1", "tries <- tries + 1"),
    ],
)
def test_the_guilty_statement_is_named(tmp_path, right, wrong, guilty):
    report = run_check(small(tmp_path, LEANING, (right, wrong)))
    assert [cause.span.text for cause in report.causes] == [guilty]


def test_a_consequence_is_counted_and_never_proved(tmp_path):
    spec = small(tmp_path, LEANING, ("tries <- 0", "tries <- 1"))
    report = run_check(spec)
    fresh = result(report, "fresh")
    assert (fresh.consequence, fresh.verdict.passed) == (True, False)
    assert not result(report, "rested").consequence
    short, long = text_of(spec, report), text_of(spec, report, spell_out=True)
    assert [line[:19] for line in short.splitlines() if "fresh" in line] == ["Only in consequence"]
    assert "fresh fails" in long and "busy_has_timer" in long and "busy_has_timer" not in short
    assert len(report_json(spec, report)["properties"]) == len(report.results)


def test_two_mistakes_are_two_causes(tmp_path):
    text = SMALL.replace("tries <- 0", "tries <- 1").replace("goto BUSY", "goto IDLE") + LEANING
    assert {c.rule for c in run_check(load_text(tmp_path, text)).causes} == {
        "take_ack",
        "send_idle",
    }


def test_a_ladder_shows_what_the_clause_reads():
    spec = build.load(str(CASES / "ladder_hides_fields.spec"))
    assert "<NUM=0><OPT=5>" in text_of(spec, run_check(spec))
    spec = build.load(str(CASES / "option_hidden.spec"))
    text = text_of(spec, run_check(spec, ["no_uto"], quick=True))
    assert "<UTO=300>" in text and "`offer` breaks" in text


def test_a_zero_is_shown_and_so_is_the_segment_in_flight(tmp_path):
    spec = small(tmp_path, "pair lemma few in flight: SEG.ACK or A.tries == B.tries")
    text = text_of(spec, run_check(spec))
    assert "SEG is <SEQ=0>, in flight from A" in text
    assert "A.tries=1, B.tries=0" in text


def test_one_search_alone(tmp_path):
    more = 'search "idle" { faults 0 }\nsearched invariant calm: A.tries == 0'
    spec = small(tmp_path, more)
    report = run_check(spec, search="idle")
    assert ([s.name for s in report.searches], report.exit_status) == (["idle"], 0)
    assert result(run_check(spec, search="two messages"), "calm").verdict is Verdict.VIOLATED
    with pytest.raises(UsageError, match="did you mean `idle`"):
        run_check(spec, search="idel")


def test_watching_checks_again_on_each_save(tmp_path):
    write(tmp_path, SMALL, "parts/rules.spec")
    path = write(tmp_path, 'include "parts/rules.spec"')
    command = [sys.executable, "-m", "tcpspec", "check", path, "--watch", "--quick", "--jobs", "1"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as run:

        def answer():
            return "".join(takewhile(lambda line: "watching for" not in line, run.stdout))

        try:
            assert "test: 1 proved" in answer()
            write(tmp_path, SMALL + "on on", "parts/rules.spec")
            assert "error" in answer()
            write(tmp_path, SMALL.replace("goto IDLE", "goto BUSY"), "parts/rules.spec")
            assert "`take_ack` breaks" in answer()
        finally:
            run.kill()
