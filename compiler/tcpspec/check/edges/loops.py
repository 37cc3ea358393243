"""What an event does without leaving the state: a timeout that resends, or data that arrives.

Two loops differ in what they send, signal or ask of the runtime. An event that only replies makes
none. Nor does an output rule, as each edge shows the output that follows it.
"""

from collections.abc import Hashable, Iterator

from tcpspec.check.edges.deeds import output_is_due, run_witness
from tcpspec.check.edges.gotos import Arm, statements_under, worth_naming
from tcpspec.check.edges.labels import is_plain, needed_arguments, needed_marks
from tcpspec.check.proofs.induction import solver_for
from tcpspec.check.proofs.obligations import InductiveStep, Obligation
from tcpspec.check.smt.solver import Solver
from tcpspec.check.smt.terms import Formula
from tcpspec.check.smt.witness import plain_witness
from tcpspec.check.workers import Workbench
from tcpspec.model import statements as st
from tcpspec.model.edges import Cause, Deeds, Edge, is_small
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import Firing
from tcpspec.model.spec import STATE

MAX_WAYS = 8
"""For one event in one state of a small spec. Beyond it, or beyond one in a large spec, a single
loop stands for them all."""

_UNLABELLED = (st.RETURN, st.START, st.STOP)


def loops_of(bench: Workbench, obligation: Obligation) -> list[Edge]:
    step, solver = solver_for(bench, obligation)
    assert isinstance(obligation.state, int)
    state, terms = step.spec.states[obligation.state], step.encoder.terms
    loops = terms.all_of([terms.equal(step.before[STATE], step.after[STATE]), _acts(step)])
    kinds = _kinds_of_effect(step)
    ways: dict[tuple[bool, ...], Formula] = {}
    while solver.possible(loops, *map(terms.negate, ways.values())):
        if len(ways) == (MAX_WAYS if is_small(step.spec) else 1):
            return [Edge(state, state, (), Cause(step.event.name), Deeds(various=True), (), ())]
        happens = solver.values(kinds)
        exactly = (guard if happens[kind] else terms.negate(guard) for kind, guard in kinds.items())
        ways[tuple(map(bool, happens.values()))] = terms.all_of([loops, *exactly])
    return [_describe(bench, step, solver, state, ways[key]) for key in sorted(ways, reverse=True)]


def _acts(step: InductiveStep) -> Formula:
    encoder, terms = step.encoder, step.encoder.terms
    effects = [e.guard for e in step.execution.effects if e.name not in (st.RETURN, st.STOP)]
    changes = [
        terms.negate(encoder.same(step.before[name], step.after[name], field.type))
        for name, field in step.spec.fields.items()
        if not field.ghost and field.var != step.event.guard  # A timer that runs out always stops.
    ]
    return terms.any_of([*effects, *changes])


def _kinds_of_effect(step: InductiveStep) -> dict[Hashable, Formula]:
    guards: dict[Hashable, list[Formula]] = {}
    for effect in step.execution.effects:
        if effect.name not in _UNLABELLED:
            kind = effect.span if effect.name == st.SEND else (effect.name, effect.text)
            guards.setdefault(kind, []).append(effect.guard)
    return {kind: step.encoder.terms.any_of(each) for kind, each in guards.items()}


def _describe(
    bench: Workbench, step: InductiveStep, solver: Solver, state: str, taken: Formula
) -> Edge:
    encoder, event = step.encoder, step.event
    arms = list(_deciding_arms(step, solver, taken))
    marks = tuple(dict(needed_marks(step, solver, taken)).values()) if event.has_segment else ()
    arguments = tuple(needed_arguments(step, solver, arms, taken))
    words = (text for arm in arms for text in worth_naming(arm, state, unwritten_else=True))
    conditions = tuple(text for text in dict.fromkeys(words) if text not in arguments)
    at_rest = encoder.terms.negate(output_is_due(encoder, step.frame))
    wishes = [*step.execution.inputs.steady(), at_rest]
    if not event.has_segment:  # A call or a timeout is better known by what it can send.
        wishes.append(output_is_due(encoder, {**step.frame, Scope.FIELD: step.after}, st.SEND))
    witness = plain_witness(solver, encoder, event, step.frame, [taken], None, wishes)
    deeds, activity = run_witness(bench, event.name, witness)
    rules: dict[str, Firing] = {f.rule: f for f in activity.transitions[0].outcome.fired}
    cause = Cause(event.name, marks, marks, arguments, conditions, is_plain(step, solver, taken))
    return Edge(state, state, (), cause, deeds, tuple(rules.values()), ())


def _deciding_arms(step: InductiveStep, solver: Solver, taken: Formula) -> Iterator[Arm]:
    """Of the `if`s around effects, those that could go either way, and here must go one."""
    ways = {(id(test), way): formula for test, way, formula in step.execution.branches}
    tests = {
        id(test): test
        for rule in step.event.steps
        for statement, arms, _ in statements_under(rule)
        if isinstance(statement, st.Effect) and statement.name not in _UNLABELLED
        for test, _ in arms
    }
    for key, test in tests.items():
        for way in (True, False):
            this, other = ways.get((key, way), False), ways.get((key, not way), False)
            if not solver.possible(taken, step.encoder.terms.negate(this)) and solver.possible(
                other
            ):
                yield test, way
