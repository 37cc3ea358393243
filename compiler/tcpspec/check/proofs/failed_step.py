"""A failed inductive step as a trace of one event, from a state that Z3 made up."""

from tcpspec.check.proofs.induction import solver_for
from tcpspec.check.proofs.obligations import Claim, Obligation
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.smt.witness import plain_witness, read_changes
from tcpspec.check.workers import Workbench
from tcpspec.model import statements as st
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import ScriptedRun
from tcpspec.model.trace import Move, Trace, TraceStep


def show_failed_step(bench: Workbench, job: tuple[Claim, Obligation]) -> Trace:
    claim, obligation = job
    spec, failure = bench.spec, claim.unmet
    step, solver = solver_for(bench, obligation)
    broken = step.encoder.terms.negate(step.goals[claim])
    try:
        steady = step.execution.inputs.steady()
        given = plain_witness(solver, step.encoder, step.event, step.frame, [broken], None, steady)
        changes = read_changes(solver, spec, step.execution.inputs)
    except Undecided:
        return Trace((spec.initial, spec.initial), (), failure, reachable=False)
    outcome = ScriptedRun(given, step.encoder.contracts, changes).of(step.event)
    settings = {
        name: value
        for name, value in given[Scope.INPUT].items()
        if value != spec.inputs[name].examples[0]
    }
    move = Move(0, step.event.name, given[Scope.PARAMETER], given[Scope.SEGMENT] or None, settings)
    peer = given.get(Scope.PEER, spec.initial)
    shown = TraceStep(
        move,
        0 if obligation.scope == "pair" else None,
        tuple({firing.rule: firing for firing in outcome.fired}.values()),
        tuple(outcome.sent),
        outcome.reply if step.event.source == "user" else None,
        tuple(outcome.texts(st.SIGNAL)),
        (outcome.fields, peer),
    )
    return Trace(
        (given[Scope.FIELD], peer),
        (shown,),
        failure,
        reachable=False,
        changes=tuple(outcome.changes),
    )
