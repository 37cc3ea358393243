"""Proof by induction: drop each clause that fails, until those that remain support each other."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from tcpspec.check.proofs.obligations import Claim, InductiveStep, Obligation, claim_of
from tcpspec.check.proofs.queries import Refuter
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.check.smt.terms import Formula, Sum
from tcpspec.check.workers import Workbench, Workers
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.properties import IN_RANGE
from tcpspec.model.spec import STATE, Spec

STATES_AT_ONCE = 12
"""More in one query, and Z3's time grows faster than the spec."""


@dataclass
class Proof:
    broken: dict[Claim, list[Obligation]] = field(default_factory=dict)
    """Each clause that failed, with the steps that break it; none if it is false at the start."""
    undecided: set[Claim] = field(default_factory=set)
    possible: set[Hashable] = field(default_factory=set)
    """Branches (`Span`), edges, and the clauses (`Claim`) that say something about some step."""
    surveyed: bool = True
    """Whether `possible` is complete."""
    doubts: dict[str, str] = field(default_factory=dict)
    """The properties whose proof may be empty, each with the reason."""

    @property
    def dropped(self) -> frozenset[Claim]:
        return frozenset([*self.broken, *self.undecided])

    def excuse(self, claim: Claim) -> str | None:
        """Why a dropped clause may be sound, and have a proof, all the same."""
        if claim not in self.broken:
            return "Z3 ran out of time or memory"
        missing = self.broken[claim][0].dropped if self.broken[claim] else frozenset()
        faults = (c for c in missing if c in self.broken and (claim.convention or not c.convention))
        if not missing or any(self.excuse(fault) is None for fault in faults):
            return None
        if missing & self.undecided:
            return "it may need an undecided property"
        return "its proof rests on a convention that changed"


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


def prove(
    workers: Workers,
    scope: str,
    proof: Proof,
    only: frozenset[str] = frozenset(),
    trusted: frozenset[str] = frozenset(),
) -> None:
    """Adds the verdicts on this scope's properties. Those of a pair rest on an endpoint's.

    If `only` some matter, it stops once all of those have failed, and then proves nothing.
    """
    spec = workers.bench.spec
    proof.broken |= {claim: [] for claim in _false_at_start(spec, scope)}
    while not only or not only <= {c.property for c in proof.broken if not c.convention}:
        jobs = obligations(spec, scope, proof.dropped, trusted)
        answers = workers.map(f"proving {scope} properties", _attempt, jobs)
        for job, (broken, undecided) in zip(jobs, answers, strict=True):
            for claim in broken:
                proof.broken.setdefault(claim, []).append(job)
            proof.undecided.update(undecided)
        proof.undecided -= set(proof.broken)
        if not jobs or not any(is_assumed(spec, c) for c in proof.dropped - jobs[0].dropped):
            return


def is_assumed(spec: Spec, claim: Claim) -> bool:
    """Whether other proofs may lean on it. None does on a clause about a step."""
    return claim.property == IN_RANGE or spec.properties[claim.property].events is None


def survey(workers: Workers, scope: str, proof: Proof) -> None:
    """Finds what can happen in some state that the proved invariants allow."""
    jobs = obligations(workers.bench.spec, scope, proof.dropped)
    for possible in workers.map("looking for dead rules", _survey, jobs):
        proof.possible.update(possible or ())
        proof.surveyed = proof.surveyed and possible is not None


def solver_for(bench: Workbench, obligation: Obligation) -> tuple[InductiveStep, Solver]:
    """The step, and a solver that assumes all that is known before it."""
    step = InductiveStep(bench, obligation)
    solver = Solver(step.encoder.terms, bench.timeout)
    solver.assume(step.hypotheses)
    return step, solver


def _false_at_start(spec: Spec, scope: str) -> Iterator[Claim]:
    start = {Scope.FIELD: spec.initial, Scope.PEER: spec.initial}
    assumed = [
        c for owner in spec.assumptions.values() if owner.about_states for c in owner.clauses
    ]
    if scope == "pair" and not all(evaluate(clause.condition, start) for clause in assumed):
        return
    for name, owner in spec.properties.items():
        for clause in owner.clauses if owner.scope == scope and owner.about_states else ():
            if not evaluate(clause.condition, start):
                yield claim_of(name, clause)


def _attempt(bench: Workbench, obligation: Obligation) -> tuple[list[Claim], list[Claim]]:
    """The clauses that this step can break, and those on which Z3 gave up."""
    step = InductiveStep(bench, obligation)
    refuter = Refuter(step, bench.timeout)
    broken = {claim for claims, _ in refuter.refutations() for claim in claims}
    return [claim for claim in step.goals if claim in broken], list(refuter.open)


def _survey(bench: Workbench, obligation: Obligation) -> list[Hashable] | None:
    step, solver = solver_for(bench, obligation)
    candidates: dict[Hashable, Formula] = {}
    candidates |= [*step.relevance().items()]
    if obligation.scope == "endpoint":
        candidates |= [*step.branches().items(), *_edges(step)]
    unseen = {key: formula for key, formula in candidates.items() if key not in bench.witnessed}
    try:
        found = [key for batch in solver.each_possible(unseen) for key in batch]
    except Undecided:
        return None
    bench.witnessed.update(found)
    return found


def _edges(step: InductiveStep) -> Iterator[tuple[Hashable, Formula]]:
    terms, before, after = step.encoder.terms, step.before[STATE], step.after[STATE]
    assert isinstance(before, Sum) and isinstance(after, Sum)
    for target in {goto.target for goto in step.execution.gotos}:
        for source in set(range(len(step.spec.states))) - {target}:
            tests = (
                terms.member(before, frozenset([source])),
                terms.member(after, frozenset([target])),
            )
            yield (source, target, step.event.name), terms.all_of(tests)
