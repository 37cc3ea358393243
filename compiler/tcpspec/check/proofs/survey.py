"""What can happen in some state that the proved invariants allow."""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import NamedTuple

from tcpspec.check.proofs import subjects
from tcpspec.check.proofs.induction import obligations, solver_for
from tcpspec.check.proofs.obligations import Claim, InductiveStep, Obligation
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.smt.terms import Formula, Sum
from tcpspec.check.workers import Workbench, Workers
from tcpspec.model.spec import STATE, Spec


class _Job(NamedTuple):
    obligation: Obligation
    afresh: bool
    """Otherwise a worker does not ask again about what it has seen in another job."""


class _Answer(NamedTuple):
    """By their places among the job's subjects."""

    possible: list[int]
    not_asked: list[int]


def survey(workers: Workers, scope: str, dropped: frozenset[Claim]) -> set[Hashable] | None:
    """Branches (`Span`), edges, and the clauses that say something; None if Z3 gave up."""
    spec, possible = workers.bench.spec, set[Hashable]()
    jobs = [_Job(obligation, afresh=False) for obligation in obligations(spec, scope, dropped)]
    while jobs:
        answers = workers.recall("looking for dead rules", _survey, jobs, _key, bool)
        not_asked = []
        for job, answer in zip(jobs, answers, strict=True):
            if answer is None:
                return None
            order = _subjects(spec, job.obligation)
            possible.update(order[place] for place in answer.possible)
            not_asked.append({order[place] for place in answer.not_asked})
        # A cached answer may have relied on a job that has changed since.
        unsure = (job for job, left in zip(jobs, not_asked, strict=True) if left - possible)
        jobs = [_Job(job.obligation, afresh=True) for job in unsure]
    return possible


def _key(bench: Workbench, job: _Job) -> str:
    return f"{job.afresh} {subjects.key(bench, job.obligation)}"


def _subjects(spec: Spec, obligation: Obligation) -> list[Hashable]:
    states = range(len(spec.states))
    edges = product(states, states, [obligation.event])
    return [*subjects.claims(spec, obligation), *subjects.arms(spec, obligation), *edges]


def _survey(bench: Workbench, job: _Job) -> _Answer | None:
    step, solver = solver_for(bench, job.obligation)
    candidates: dict[Hashable, Formula] = {}
    candidates |= [*step.relevance().items()]
    if job.obligation.scope == "endpoint":
        candidates |= [*step.branches().items(), *_edges(step)]
    seen = [k for k, f in candidates.items() if f and k in bench.witnessed and not job.afresh]
    for subject in seen:
        del candidates[subject]
    try:
        found = [subject for batch in solver.each_possible(candidates) for subject in batch]
    except Undecided:
        return None
    bench.witnessed.update(found)
    places = {subject: i for i, subject in enumerate(_subjects(bench.spec, job.obligation))}
    return _Answer([places[subject] for subject in found], [places[subject] for subject in seen])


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
