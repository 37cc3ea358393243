"""In the benchmarks of editions and mutants, a query that is given up is no pass and no catch."""

from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from bench import editions
from bench.mutation import fate as fates
from bench.mutation.__main__ import report
from bench.mutation.fate import SURVIVED, UNDECIDED, Fate, broken, fate
from tcpspec.check.checker import Options
from tcpspec.check.search.graph import Bounds
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.workers import Workbench
from tests.support.specs import SMALL, small, write

SLOWER = ("start RESEND for 100", "start RESEND for 200")
SEND = ("SEND", "IDLE")


@pytest.fixture
def original(tmp_path):
    return Workbench(small(tmp_path))


@pytest.fixture
def give_up(monkeypatch):
    """The solver gives up on the proofs of each event that this is called with."""
    events, solver_for = set(), fates.solver_for

    def impatient(bench, obligation):
        inductive, solver = solver_for(bench, obligation)
        if obligation.event in events:
            solver.each_possible = Mock(side_effect=Undecided)
        return inductive, solver

    monkeypatch.setattr(fates, "solver_for", impatient)
    return events.add


def test_a_timeout_is_not_a_proof(original, give_up, tmp_path):
    spec = small(tmp_path, replace=SLOWER)
    assert broken(Workbench(spec), "endpoint", SEND) is None
    assert fate(original, spec, None).outcome == SURVIVED
    give_up("SEND")
    with pytest.raises(Undecided):
        broken(Workbench(spec), "endpoint", SEND)
    assert fate(original, spec, None) == Fate(UNDECIDED, "endpoint proof of SEND in IDLE", SEND)


def test_a_failure_after_a_timeout_still_counts(original, give_up, tmp_path):
    give_up("SEND")
    spec = small(tmp_path, "amend step take_ack { goto IDLE }", SLOWER)
    assert fate(original, spec, SEND)[:2] == ("endpoint proof", "busy_has_timer")


def test_a_search_that_is_cut_short_is_undecided(original, monkeypatch, tmp_path):
    monkeypatch.setattr(fates, "Options", partial(Options, bounds=Bounds(states=2)))
    assert fate(original, small(tmp_path, replace=SLOWER), None).outcome == UNDECIDED


@pytest.mark.parametrize("kind", ["harmless", "harmful"])
def test_an_undecided_edition_is_never_right(kind, original, give_up, tmp_path):
    path = tmp_path / kind / "slower.spec"
    write(path.parent, SMALL.replace(*SLOWER, 1), path.name)
    assert editions._judge(original, (path, False)) == (kind == "harmless")
    give_up("SEND")
    assert not editions._judge(original, (path, False))


def test_an_undecided_mutant_is_not_caught_and_fails_the_run(capsys):
    mutant = SimpleNamespace(kind="value")
    caught = [(mutant, Fate("scenario"))] * 99
    assert report([*caught, (mutant, Fate(SURVIVED))]) == 0
    capsys.readouterr()
    assert report([*caught, (mutant, Fate(UNDECIDED))]) == 1
    printed = capsys.readouterr().out
    assert "| all | 100 | 0 | 99 | 0 | 0 | 1 |" in printed
    assert "caught 99 of 100" in printed
