"""One mutant's fate. The parts of `tcpspec check` run in turn, up to the first failure."""

import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bench.mutation.mutants import Mutant
from tcpspec.check.checker import Options, check
from tcpspec.check.comparison.behaviour import Contender, Duel
from tcpspec.check.proofs.induction import obligations, solver_for
from tcpspec.check.proofs.obligations import claim_of
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.runs.scenarios import run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.workers import Workbench
from tcpspec.cli.specs import checked_source
from tcpspec.errors import SpecError
from tcpspec.model import build
from tcpspec.model import statements as st
from tcpspec.model.spec import Event, Spec

INVALID, EQUIVALENT, SURVIVED = "invalid", "equivalent", "survived"


@dataclass(frozen=True)
class Fate:
    outcome: str
    """INVALID, EQUIVALENT, SURVIVED, or the part of the check that caught it."""
    by: str = ""


def trial(original: Workbench, job: tuple[Mutant, bool]) -> Fate:
    mutant, search = job
    try:
        spec = _load(original.spec, mutant)
    except SpecError:
        return Fate(INVALID)
    bench = Workbench(spec, timeout=original.timeout)
    events = _changed_events(original.spec, spec)
    if not _behaves_differently(original, spec, events):
        return Fate(EQUIVALENT)
    for scope in ("endpoint", "pair"):
        if name := _unproved(bench, scope, events):
            return Fate(f"{scope} proof", name)
    bench.compiled = checked_source(spec)
    for name, scenario in spec.scenarios.items():
        if run_scenario(Simulation(bench.machine, Monitor(spec, ())), scenario).failure:
            return Fate("scenario", name)
    if search:
        report = check(spec, bench.compiled, Options(jobs=1))
        if report.exit_status == 1:
            return Fate("search", next(r.name for r in report.results if not r.verdict.passed))
    return Fate(SURVIVED)


def _load(original: Spec, mutant: Mutant) -> Spec:
    with tempfile.TemporaryDirectory() as folder:
        for file in original.files:
            path = Path(folder, file.name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(mutant.text if file == mutant.span.file else file.text, "utf-8")
        return build.load(str(Path(folder, original.files[0].name)))


def _changed_events(before: Spec, after: Spec) -> list[str]:
    """Those whose rules differ, which are the only ones worth looking at again."""
    return [
        name for name, event in after.events.items() if _shape(event) != _shape(before.events[name])
    ]


def _shape(event: Event) -> list[object]:
    """All of an event's statements, without their places in the text."""
    shape: list[object] = [event.guard]
    for statement in st.walk(event.body):
        shape += [type(statement), st.operands(statement)]
        shape += [getattr(statement, part, None) for part in ("target", "name", "text", "reply")]
        shape += [len(getattr(statement, part, ())) for part in ("then", "otherwise", "body")]
    return shape


def _behaves_differently(original: Workbench, spec: Spec, events: list[str]) -> bool:
    """From some state that the original's invariants allow. Nothing is assumed of the mutant."""
    unproved = frozenset(
        claim_of(n, c) for n, owner in spec.properties.items() for c in owner.clauses
    )
    first, second = Contender(original.spec, frozenset()), Contender(spec, unproved)
    duels = (
        Duel(original, first, second, event, state) for event in events for state in spec.states
    )
    try:
        return any(duel.differs() for duel in duels)
    except Undecided:
        return True  # Not shown to be equivalent, so it has to be caught.


def _unproved(bench: Workbench, scope: str, events: list[str]) -> str | None:
    for obligation in obligations(bench.spec, scope, frozenset()):
        if obligation.event in events:
            step, solver = solver_for(bench, obligation)
            failures = {
                claim: step.encoder.terms.negate(goal) for claim, goal in step.goals.items()
            }
            with suppress(Undecided):  # A timeout catches nothing.
                for broken in solver.each_possible(failures):
                    return broken[0].property
    return None
