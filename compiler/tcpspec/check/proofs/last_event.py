"""A failed inductive step made real: Z3 finds an event that does it from a reached state."""

from collections.abc import Sequence
from contextlib import suppress

from tcpspec.check.proofs.induction import solver_for
from tcpspec.check.proofs.obligations import Claim, Obligation
from tcpspec.check.runs.endpoint import Endpoint
from tcpspec.check.smt.encoding import constant
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.smt.terms import Sum
from tcpspec.check.smt.witness import plain_witness
from tcpspec.check.workers import Workbench
from tcpspec.model.expr import Scope
from tcpspec.model.spec import STATE
from tcpspec.model.trace import Move
from tcpspec.model.types import Int

Reached = tuple[int, Endpoint, list[Move]]
"""An end, its state, and the moves from the very start that lead there."""


def forge(
    bench: Workbench, job: tuple[Obligation, Sequence[Claim], Sequence[Reached]]
) -> list[list[Move]]:
    """Runs that may break these clauses by one last, arbitrary event. The caller replays them."""
    obligation, claims, reached = job
    states = obligation.state if isinstance(obligation.state, range) else [obligation.state]
    candidates = [sample for sample in reached if sample[1].fields[STATE] in states]
    step, solver = solver_for(bench, obligation)
    encoder, terms, fields = step.encoder, step.encoder.terms, bench.spec.fields
    if step.event.source == "held" or not candidates:
        return []
    starts = [
        terms.all_of(
            encoder.same(step.before[name], constant(value, fields[name].type), fields[name].type)
            for name, value in endpoint.fields.items()
        )
        for _, endpoint, _ in candidates
    ]
    solver.assume(step.execution.inputs.steady())  # As they are in a run.
    for name, term in step.frame[
        Scope.SEGMENT
    ].items():  # Even a forger has only the header's bits.
        if isinstance(term, Sum) and isinstance(type_ := bench.spec.segment.slots[name], Int):
            solver.assume([terms.within(term, type_)])
    runs = []
    solver.set_timeout(bench.timeout / 6)  # There is a verdict without it.
    for claim in claims:
        with suppress(Undecided):
            failure = terms.negate(step.goals[claim])
            if not solver.possible(failure, terms.any_of(starts)):
                continue
            index = next(i for i, start in enumerate(starts) if solver.possible(failure, start))
            end, endpoint, moves = candidates[index]
            has_moved = any(move.end == end for move in moves)
            usual = (endpoint if has_moved else Endpoint.initial(bench.spec, end)).inputs
            given = plain_witness(
                solver, encoder, step.event, step.frame, (failure, starts[index]), usual
            )
            settings = {n: v for n, v in given[Scope.INPUT].items() if v != usual[n]}
            segment = given[Scope.SEGMENT] or None
            runs.append(
                [*moves, Move(end, step.event.name, given[Scope.PARAMETER], segment, settings)]
            )
    return runs
