"""Typed statements. Procedures, `delete`, `goto` and the `on send` steps are already expanded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tcpspec.model.expr import Expr, Var
from tcpspec.source import Span

# The effects that the language has of its own. Any other is an action that the spec declares.
SEND = "send"
SIGNAL = "signal"
START = "start"
STOP = "stop"
HOLD = "hold"
RETURN = "return"

FORGET = "flush"
"""An action of this name, if a spec declares one, also makes the runtime forget held segments."""

DURATION = "milliseconds"
"""The argument of `START`."""

PLAIN_REPLY = "ok"
"""The reply to a user call whose steps give no other."""


@dataclass(frozen=True)
class Assign:
    target: Var
    value: Expr
    span: Span


@dataclass(frozen=True)
class If:
    condition: Expr
    then: Block
    otherwise: Block
    span: Span
    """The condition as written; for a step's own test of the state, its name."""
    else_span: Span | None = None
    """The `else` block, if one was written."""


@dataclass(frozen=True)
class Effect:
    """Something for the runtime to do. `text` is a signal's words or a timer's name."""

    name: str
    arguments: tuple[tuple[str, Expr], ...]
    span: Span
    text: str | None = None


@dataclass(frozen=True)
class Return:
    """Ends the event. An output rule's `reply` is its own name."""

    reply: str | None
    span: Span


@dataclass(frozen=True)
class Require:
    """A part of a built-in property. Only the checker looks at it; the run goes on regardless."""

    condition: Expr
    property: str
    clause: str
    span: Span
    bounds: Var | None = None
    """The field whose range this keeps."""


@dataclass(frozen=True)
class Fired:
    """Marks where a rule begins to act, for traces."""

    rule: str
    span: Span


@dataclass(frozen=True)
class Section:
    """Statements that stand for one thing in the source."""

    label: str
    body: Block
    span: Span
    kind: str = "step"
    """`step`, `call` of a proc or an action, `send`, `delete` or `stop`."""


Statement = Assign | If | Effect | Return | Require | Fired | Section
Block = tuple[Statement, ...]


def walk(block: Iterable[Statement]) -> Iterator[Statement]:
    for statement in block:
        yield statement
        if isinstance(statement, If):
            yield from walk(statement.then + statement.otherwise)
        elif isinstance(statement, Section):
            yield from walk(statement.body)


def operands(statement: Statement) -> tuple[Expr, ...]:
    """The expressions that the statement itself reads."""
    match statement:
        case Assign():
            return (statement.value,)
        case If() | Require():
            return (statement.condition,)
        case Effect():
            return tuple(value for _, value in statement.arguments)
    return ()
