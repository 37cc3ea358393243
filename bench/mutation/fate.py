"""Whether the check catches a change to a spec's rules.

The parts of `tcpspec check` run in turn, up to the first failure. The original passes, so only the
steps in which Z3 finds that the two behave differently have to be proved again.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tcpspec.check.checker import Options, check
from tcpspec.check.comparison.behaviour import Contender, Duel
from tcpspec.check.proofs.induction import solver_for
from tcpspec.check.proofs.obligations import Obligation, claim_of
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.runs.scenarios import run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.workers import Workbench
from tcpspec.cli.specs import checked_source
from tcpspec.model import statements as st
from tcpspec.model.results import Verdict
from tcpspec.model.spec import Event, Spec

INVALID, EQUIVALENT, SURVIVED, CONVENTION = "invalid", "equivalent", "survived", "convention"
PASSES = (EQUIVALENT, CONVENTION, SURVIVED)
"""The outcomes with which the check exits with 0."""
UNDECIDED = "undecided"
"""Nothing failed, but Z3 or a search gave up. That is neither a pass nor a catch."""

Step = tuple[str, str]
"""An event and a state."""


class Fate(NamedTuple):
    outcome: str
    """One of the constants above, or the part of the check in which a requirement failed."""
    by: str = ""
    step: Step | None = None


def fate(original: Workbench, spec: Spec, likely: Step | None, whole: bool = True) -> Fate:
    """`likely` is the step to try first. Unless `whole`, there are no trials and no searches."""
    bench, different, conventions = Workbench(spec, timeout=original.timeout), [], []
    proofs = _Proofs(bench)
    for step in _different_steps(original, spec, likely):
        different.append(step)
        if found := proofs.failure("endpoint", [step]):
            return found
    if not different:
        return Fate(EQUIVALENT)
    bench.compiled = checked_source(spec)
    for name, scenario in spec.scenarios.items():
        if run_scenario(Simulation(bench.machine, Monitor(spec, ())), scenario).failure:
            if not scenario.convention:
                return Fate("scenario", name)
            conventions.append(name)
    if found := proofs.failure("pair", different):
        return found
    if not conventions and (found := proofs.failure("endpoint", different, conventions=True)):
        conventions.append(found.by)
    if conventions:
        return proofs.undecided or Fate(CONVENTION, conventions[0])
    found = _trials_and_searches(bench) if whole else None
    return found or proofs.undecided or Fate(SURVIVED)


class _Proofs:
    """Goes on after a timeout, as a later step may still fail, and remembers the first."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.undecided: Fate | None = None

    def failure(self, scope: str, steps: Iterable[Step], conventions: bool = False) -> Fate | None:
        for step in steps:
            try:
                if name := broken(self._bench, scope, step, conventions):
                    return Fate(f"{scope} proof", name, step)
            except Undecided:
                words = f"{scope} proof of {step[0]} in {step[1]}"
                self.undecided = self.undecided or Fate(UNDECIDED, words, step)
        return None


def broken(
    bench: Workbench, scope: str, step: Step, conventions: bool = False, only: str | None = None
) -> str | None:
    """A property with a requirement, or else a convention, that this step can break.

    None means that it is proved to break none. If Z3 gives up, this raises `Undecided`.
    """
    obligation = Obligation(scope, step[0], bench.spec.states.index(step[1]))
    inductive, solver = solver_for(bench, obligation)
    failures = {
        claim: inductive.encoder.terms.negate(goal)
        for claim, goal in inductive.goals.items()
        if claim.convention == conventions and only in (None, claim.property)
    }
    for claims in solver.each_possible(failures):
        return claims[0].property
    return None


def _trials_and_searches(bench: Workbench) -> Fate | None:
    results = check(bench.spec, bench.compiled, Options(jobs=1)).results
    for result in results:
        if result.verdict in (Verdict.VIOLATED, Verdict.NOT_INDUCTIVE):
            return Fate("trial" if result.scope == "trial" else "search", result.name)
    unknown = [result.name for result in results if result.verdict is Verdict.UNKNOWN]
    return Fate(UNDECIDED, unknown[0]) if unknown else None


def _different_steps(original: Workbench, spec: Spec, likely: Step | None) -> Iterator[Step]:
    """From some state that the original's invariants allow. Nothing is assumed of the mutant."""
    unproved = frozenset(
        claim_of(name, clause)
        for name, owner in spec.properties.items()
        for clause in owner.clauses
    )
    first, second = Contender(original.spec, frozenset()), Contender(spec, unproved)
    before = original.spec.events
    events = [name for name in before if _shape(spec.events[name]) != _shape(before[name])]
    steps = [(event, state) for event in events for state in original.spec.states]
    for step in sorted(steps, key=lambda step: (step != likely, step[1] != "ESTABLISHED")):
        try:
            if Duel(original, first, second, *step).differs():
                yield step
        except Undecided:
            yield step  # Not shown to be equivalent, so it has to be caught.


def _shape(event: Event) -> list[object]:
    """All of an event's statements, without their places in the text."""
    shape: list[object] = [event.guard]
    for statement in st.walk(event.body):
        shape += [type(statement), st.operands(statement)]
        shape += [getattr(statement, part, None) for part in ("target", "name", "text", "reply")]
        shape += [len(getattr(statement, part, ())) for part in ("then", "otherwise", "body")]
    return shape
