"""The steps of a handler as their author wrote them, and which of their parts a state can reach."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from tcpspec.model import statements as st
from tcpspec.model.edges import Edge
from tcpspec.model.expr import FALSE, Const, Scope, is_ghost, variables
from tcpspec.model.interpreter import evaluate
from tcpspec.model.spec import STATE, Event, Spec, Step

States = frozenset[int]


class Branch(NamedTuple):
    """Statements in a row, and the `if`s around them."""

    conditions: tuple[str, ...]
    statements: list[st.Statement]
    ghosts: tuple[str, ...] = ()
    """If it has no statement but those on ghosts: the ghosts that they change."""
    tests: tuple[int, ...] = ()
    """Tells apart two `if`s that read the same."""


def steps_from(
    spec: Spec, edges: Sequence[Edge], event: Event, state: str
) -> Iterator[tuple[Step, States]]:
    """The steps that can run when the event comes in this state, and the states they run in."""
    own = [edge for edge in edges if edge.source == state and edge.cause.event == event.name]
    entered = {spec.states.index(name) for edge in own for name in (*edge.via, edge.target)}
    states = frozenset([spec.states.index(state)])
    for step in event.steps:
        if running := step.states & states:
            yield step, running
            if always_returns(step.body):
                states -= running
            states |= entered.intersection(_gone_on_in(step.body))


def always_returns(block: Sequence[st.Statement]) -> bool:
    match block[-1] if block else None:
        case st.Section(body=body):
            return always_returns(body)
        case st.If(then=then, otherwise=otherwise):
            return always_returns(then) and always_returns(otherwise)
        case last:
            return isinstance(last, st.Return)


def targets(block: Sequence[st.Statement]) -> list[int]:
    gotos = [s.value for s in st.walk(block) if isinstance(s, st.Assign) and s.target.name == STATE]
    return list(dict.fromkeys(goto.value for goto in gotos if isinstance(goto, Const)))


def _gone_on_in(block: st.Block) -> Iterator[int]:
    """The targets of `goto`s after which the next step may still run."""
    for statement in () if always_returns(block) else block:
        if isinstance(statement, st.If):
            yield from _gone_on_in(statement.then)
            yield from _gone_on_in(statement.otherwise)
        elif isinstance(statement, st.Section):
            yield from _gone_on_in(statement.body)
        else:
            yield from targets([statement])


def states_in_words(spec: Spec, states: States) -> str:
    names = [name for index, name in enumerate(spec.states) if index in states]
    others = [name for name in spec.states if name not in names]
    if not others:
        return "in any state"
    return f"not in {', '.join(others)}" if len(others) < len(names) else f"in {', '.join(names)}"


def branches(step: Step, states: States) -> list[Branch]:
    """A step that only calls a proc without arguments is shown as that proc."""
    match _written(step.body):
        case [st.Section(label, body)] if label.isidentifier() and _written(body):
            return _or_idle(body, Branch((), []), states)
    return _or_idle(step.body, Branch((), []), states)


def _written(block: st.Block) -> list[st.Statement]:
    """One statement for each in the source, less what only the proofs see."""
    kept: list[st.Statement] = []
    for statement in block:
        if not _unseen(statement) and not (kept and kept[-1].span == statement.span):
            kept.append(statement)
    return kept


def _unseen(statement: st.Statement) -> bool:
    match statement:
        case st.Require(condition):
            return condition != FALSE or statement.span.text != "impossible"
        case st.Assign(target):
            return target.ghost
        case st.If(condition, then, otherwise):
            only_ghosts = _ghosts(then + otherwise) and not _written(then + otherwise)
            return is_ghost(condition) or bool(only_ghosts)
    return isinstance(statement, st.Fired)


def _ghosts(block: st.Block) -> tuple[str, ...]:
    changed = (s.target for s in st.walk(block) if isinstance(s, st.Assign))
    return tuple(dict.fromkeys(t.name for t in changed if t.ghost and t.scope is not Scope.LOCAL))


def _or_idle(block: st.Block, where: Branch, states: States) -> list[Branch]:
    return list(_branches(block, where, states)) or [where._replace(ghosts=_ghosts(block))]


def _branches(block: st.Block, where: Branch, states: States) -> Iterator[Branch]:
    for _, group in groupby(_written(block), lambda s: id(s) if isinstance(s, st.If) else None):
        run = list(group)
        if isinstance(run[0], st.If):
            yield from _arms(run[0], where, states, "if")
        else:
            yield where._replace(statements=run)
        states = states.union(targets(run))


def _arms(test: st.If, where: Branch, states: States, word: str) -> Iterator[Branch]:
    def under(condition: str) -> Branch:
        return Branch((*where.conditions, condition), [], (), (*where.tests, id(test)))

    holds = fails = states
    if all(variable.name == STATE for variable in variables(test.condition)):
        holds = frozenset(s for s in states if evaluate(test.condition, {Scope.FIELD: {STATE: s}}))
        fails = states - holds
    if holds:
        yield from _or_idle(test.then, under(f"{word} {test.span.one_line}"), holds)
    match _written(test.otherwise) if fails else None:
        case [st.If() as chained] if test.else_span is None:
            yield from _arms(chained, where, fails, "else if" if holds else word)
        case [_, *_]:
            otherwise = under("else") if holds or word != "if" else where
            yield from _branches(test.otherwise, otherwise, fails)
