"""A failed inductive step as a trace of one event."""

from dataclasses import replace

from tcpspec.check.proofs.counterexample import Counterexample
from tcpspec.check.proofs.induction import Refutation, solver_for
from tcpspec.check.proofs.obligations import Claim
from tcpspec.check.runs.monitor import Monitor, Witnessing
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.smt.witness import plain_witness
from tcpspec.check.workers import Workbench
from tcpspec.model import statements as st
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Scope
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Move, Trace, TraceStep


def plain_failed_step(bench: Workbench, job: tuple[Claim, Refutation, str | None]) -> Trace:
    """With values that are easy to read, and through the given rule."""
    claim, (obligation, found), rule = job
    step, solver = solver_for(bench, obligation)
    encoder, execution = step.encoder, step.execution
    broken = encoder.terms.negate(step.goals[claim])
    fires = encoder.terms.any_of(guard for name, guard in execution.fired if name == rule)
    try:
        wishes = [*execution.inputs.steady(), fires]
        plain_witness(solver, encoder, step.event, step.frame, [broken], None, wishes)
        found = Counterexample.read(step, solver)
    except Undecided:
        pass
    return failed_step(bench.spec, claim, found)


def failed_step(spec: Spec, claim: Claim, found: Counterexample) -> Trace:
    event, given, failure = spec.events[found.event], found.given, claim.unmet
    run, monitor = (
        Witnessing(given, Contracts(spec), found.changes),
        Monitor(spec, [claim.property]),
    )
    outcome = run.of(event)
    found.failures(monitor, outcome)
    settings = {
        name: value
        for name, value in given[Scope.INPUT].items()
        if value != spec.inputs[name].examples[0]
    }
    peer = given.get(Scope.PEER, spec.initial)
    shown = TraceStep(
        Move(0, event.name, given[Scope.PARAMETER], given[Scope.SEGMENT] or None, settings),
        0 if Scope.PEER in given else None,
        tuple({firing.rule: firing for firing in outcome.fired}.values()),
        tuple(outcome.sent),
        outcome.reply if event.source == "user" else None,
        tuple(outcome.texts(st.SIGNAL)),
        (outcome.fields, peer),
    )
    scene = run.scenes.get(failure) or monitor.scenes.get(failure)
    if scene and scene.values[Scope.FIELD] is peer:
        scene = replace(scene, end=1)
    start, changes = (given[Scope.FIELD], peer), tuple(outcome.changes)
    return Trace(start, (shown,), failure, reachable=False, changes=changes, scene=scene)
