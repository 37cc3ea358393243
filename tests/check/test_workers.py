"""Other start methods, and processes and solvers that fail."""

import os
import subprocess
import sys

import pytest
import z3

from tcpspec.check import workers
from tcpspec.check.workers import Workbench, Workers
from tcpspec.errors import LimitError
from tcpspec.model.results import Verdict
from tests.support.specs import ROOT, result, run_check, small

FAULTY = "invariant claim: tries == 0\namend step take_ack { }"


def die(bench, job):
    os._exit(1)


def exhaust(bench, job):
    raise MemoryError


def test_spawned_processes_give_the_same_report(tmp_path, monkeypatch):
    """As on macOS and Windows. Each has a hash seed of its own, too."""
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    spec = small(tmp_path, FAULTY)
    assert run_check(spec, jobs=2) == run_check(spec, jobs=1)


@pytest.mark.parametrize(("function", "jobs"), [(die, 2), (exhaust, 2), (exhaust, 1)])
def test_a_process_that_dies_is_a_clear_error(tmp_path, function, jobs):
    with (
        pytest.raises(LimitError, match="ran out of memory while testing"),
        Workers(Workbench(small(tmp_path)), jobs) as pool,
    ):
        pool.map("testing", function, [1, 2, 3])


def test_workers_end_with_a_parent_that_is_killed():
    """They hold its standard output, so `run` returns only once they are gone."""
    script = (
        "import os; from tcpspec.check.workers import Workbench, Workers\n"
        "Workers(Workbench(None), 2).map('starting', slice, [1, 2]); os._exit(9)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=60)
    assert done.returncode == 9


@pytest.mark.parametrize("command", ["(assert", "(check-sat", "(eval"])
def test_an_error_in_z3_is_unknown(tmp_path, monkeypatch, command):
    real = z3.Z3_eval_smtlib2_string

    def failing(context, script):
        if command in script:
            raise z3.Z3Exception("out of memory")
        return real(context, script)

    monkeypatch.setattr(z3, "Z3_eval_smtlib2_string", failing)
    report = run_check(small(tmp_path, "invariant claim: tries == 0"), quick=True)
    assert result(report, "claim").verdict is Verdict.UNKNOWN
