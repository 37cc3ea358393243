"""Proof by induction: drop each clause that fails, until those that remain support each other.

The first round assumes every clause, so what breaks in it is broken by a rule. What breaks later
may only have lost its support.
"""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple

from tcpspec.check.proofs import subjects
from tcpspec.check.proofs.counterexample import Counterexample
from tcpspec.check.proofs.obligations import Claim, InductiveStep, Obligation, claim_of
from tcpspec.check.proofs.queries import Refuter
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.check.workers import Workbench, Workers
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.properties import IN_RANGE
from tcpspec.model.spec import Spec

STATES_AT_ONCE = 12
"""More in one query, and Z3's time grows faster than the spec."""
WAVES = 4
"""A later round goes in parts, so that each can profit from what the one before has dropped."""


class Refutation(NamedTuple):
    obligation: Obligation
    counterexample: Counterexample


@dataclass
class Proof:
    broken: dict[Claim, list[Refutation]] = field(default_factory=dict)
    """Each clause that failed, with the steps that break it; none if it is false at the start."""
    undecided: set[Claim] = field(default_factory=set)
    missing: dict[Claim, frozenset[Claim]] = field(default_factory=dict)
    """For a clause that failed after the first round: those that it could no longer lean on."""

    @property
    def dropped(self) -> frozenset[Claim]:
        return frozenset([*self.broken, *self.undecided])

    @property
    def causes(self) -> list[Claim]:
        return [claim for claim in self.broken if claim not in self.missing]

    def excuses(self) -> dict[Claim, str]:
        """The dropped clauses that lost no requirement's support, each with why it is dropped."""
        excuses = dict.fromkeys(self.undecided, "Z3 ran out of time or memory")
        for claim, missing in self.missing.items():
            if all(c in excuses or (c.convention and not claim.convention) for c in missing):
                excuses[claim] = (
                    "it may need an undecided property"
                    if missing & self.undecided
                    else "its proof rests on a convention that changed"
                )
        return excuses


def obligations(
    spec: Spec, scope: str, dropped: frozenset[Claim], trusted: frozenset[str] = frozenset()
) -> list[Obligation]:
    """An arriving segment is the hard case, and is split by state; it also goes first."""
    events = sorted(spec.events.values(), key=lambda event: event.source != "network")
    states = range(len(spec.states))
    batches = [states[first : first + STATES_AT_ONCE] for first in states[::STATES_AT_ONCE]]
    return [
        Obligation(scope, event.name, state, dropped, trusted)
        for event in events
        for state in (states if event.source == "network" else batches)
    ]


def about_steps(spec: Spec) -> frozenset[str]:
    """No step assumes these, so they need no proof if only the possible states are wanted."""
    return frozenset(name for name, owner in spec.properties.items() if owner.events) - {IN_RANGE}


def prove(
    workers: Workers,
    scope: str,
    proof: Proof,
    only: frozenset[str] = frozenset(),
    trusted: frozenset[str] = frozenset(),
    from_scratch: bool = False,
) -> None:
    """Adds the verdicts on this scope's properties. Those of a pair rest on an endpoint's.

    If `only` some matter, it stops once all of those have failed, and then proves nothing.
    `from_scratch`, the first round assumes even the clauses that are dropped already.
    """
    spec = workers.bench.spec
    proof.broken |= {claim: [] for claim in false_at_start(spec, scope)}
    # Nothing leans on a clause about a step. Those are tried first, and once more at the end.
    of_steps = {name for name in spec.properties if not _is_assumed(spec, name)}
    trusted |= of_steps - only if only else set()

    def loses_support(
        dropped: frozenset[Claim], skipped: Set[str], part: slice = slice(None)
    ) -> bool:
        """Runs a round. Says whether a clause that it assumed is dropped by now."""
        if jobs := obligations(spec, scope, dropped, trusted | skipped)[part]:
            run_round(workers, jobs, proof)
        return any(_is_assumed(spec, claim.property) for claim in proof.dropped - dropped)

    def is_hopeless() -> bool:
        return bool(only) and only <= {c.property for c in proof.broken if not c.convention}

    if is_hopeless() or not loses_support(frozenset() if from_scratch else proof.dropped, set()):
        return
    waves, quiet = cycle(slice(first, None, WAVES) for first in range(WAVES)), 0
    while quiet < WAVES and not is_hopeless():
        quiet = 0 if loses_support(proof.dropped, of_steps, next(waves)) else quiet + 1
    if not is_hopeless():
        failed = {claim.property for claim in proof.broken if not claim.convention}
        loses_support(proof.dropped, spec.properties.keys() - (of_steps - failed))


def run_round(workers: Workers, jobs: list[Obligation], proof: Proof) -> None:
    spec, known = workers.bench.spec, set(proof.broken)
    phase = f"proving {jobs[0].scope} properties"
    answers = workers.recall(phase, _attempt, jobs, subjects.key, lambda a: not a.undecided)
    missing = frozenset(claim for claim in jobs[0].dropped if _is_assumed(spec, claim.property))
    for job, (refuted, undecided) in zip(jobs, answers, strict=True):
        claims = subjects.claims(spec, job) if refuted or undecided else []
        for place, counterexample in refuted:
            if (claim := claims[place]) not in known:
                proof.broken.setdefault(claim, []).append(Refutation(job, counterexample))
                proof.missing |= {claim: missing} if missing else {}
        proof.undecided.update(claims[place] for place in undecided)
    proof.undecided -= set(proof.broken)


def _is_assumed(spec: Spec, name: str) -> bool:
    return name == IN_RANGE or spec.properties[name].events is None


def solver_for(bench: Workbench, obligation: Obligation) -> tuple[InductiveStep, Solver]:
    """The step, and a solver that assumes all that is known before it."""
    step = InductiveStep(bench, obligation)
    solver = Solver(step.encoder.terms, bench.timeout)
    solver.assume(step.hypotheses)
    return step, solver


def false_at_start(spec: Spec, scope: str) -> Iterator[Claim]:
    start = {Scope.FIELD: spec.initial, Scope.PEER: spec.initial}
    assumed = [c for p in spec.assumptions.values() if p.about_states for c in p.clauses]
    if scope == "pair" and not all(evaluate(clause.condition, start) for clause in assumed):
        return
    for name, owner in spec.properties.items():
        for clause in owner.clauses if owner.scope == scope and owner.about_states else ():
            if not evaluate(clause.condition, start):
                yield claim_of(name, clause)


class _Answer(NamedTuple):
    """The clauses are given by their places among the obligation's subjects."""

    refuted: list[tuple[int, Counterexample]]
    undecided: list[int]


def _attempt(bench: Workbench, obligation: Obligation) -> _Answer:
    step = InductiveStep(bench, obligation)
    refuter = Refuter(step, bench.timeout)
    refuted: dict[Claim, Counterexample] = {}
    unread: list[Claim] = []
    for claims, solver in refuter.refutations():
        try:
            refuted |= dict.fromkeys(claims, Counterexample.read(step, solver))
        except Undecided:
            unread += claims
    order = subjects.claims(bench.spec, obligation) if refuted or unread or refuter.open else []
    return _Answer(
        [(order.index(claim), refuted[claim]) for claim in step.goals if claim in refuted],
        [order.index(claim) for claim in (*unread, *refuter.open)],
    )
