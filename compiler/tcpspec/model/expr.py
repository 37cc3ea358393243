"""Typed expressions. Definitions are already inlined, and `seq` order is already distances."""

from __future__ import annotations

import enum
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from tcpspec.model.types import BOOL, Type, Value


class Scope(enum.StrEnum):
    FIELD = "field"
    """This end's state, fields and timers. In a property about a step, their values after it."""
    OLD = "old"
    """The same before the step."""
    PEER = "peer"
    SEGMENT = "segment"
    """The arriving segment, or the one in flight."""
    EARLIER = "earlier"
    """Another segment in flight, which the same end sent before that one."""
    PARAMETER = "parameter"
    INPUT = "input"
    """In a rule, an input's present value. In a property, its value before the step."""
    INPUT_THEN = "input then"
    """An input that can change, as it was just before the effect that an `Each` ranges over."""
    LOCAL = "local"
    EFFECT = "effect"
    """An argument of the effect that the enclosing `Each` ranges over."""


@dataclass(frozen=True)
class Const:
    value: Value
    type: Type


@dataclass(frozen=True)
class Var:
    scope: Scope
    name: str
    type: Type = field(compare=False)
    ghost: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Op:
    """An operator: see `operators.MEANING`. `and`, `or`, `implies` and `if` short-circuit."""

    name: str
    operands: tuple[Expr, ...]
    type: Type
    label: str | None = field(default=None, compare=False)
    """The `def` that it is the whole of."""


@dataclass(frozen=True)
class Compare:
    """A chain of `<`, `<=`, `==` and `!=`. Only integers are ordered."""

    relations: tuple[str, ...]
    operands: tuple[Expr, ...]
    type: Type = BOOL


@dataclass(frozen=True)
class Member:
    subject: Expr
    members: frozenset[int]
    type: Type = BOOL


@dataclass(frozen=True)
class Each:
    """Whether `body` holds of every, or of some, effect of a step that has this name and text."""

    every: bool
    effect: str
    text: str | None
    body: Expr
    type: Type = BOOL


Expr = Const | Var | Op | Compare | Member | Each

TRUE = Const(True, BOOL)
FALSE = Const(False, BOOL)


def negate(operand: Expr) -> Expr:
    if isinstance(operand, Const):
        return Const(not operand.value, BOOL)
    if isinstance(operand, Op) and operand.name == "not":
        return operand.operands[0]
    return Op("not", (operand,), BOOL)


def all_of(operands: Iterable[Expr]) -> Expr:
    return _connect("and", operands, neutral=TRUE)


def any_of(operands: Iterable[Expr]) -> Expr:
    return _connect("or", operands, neutral=FALSE)


def implies(premise: Expr, conclusion: Expr) -> Expr:
    if TRUE in (premise, conclusion):
        return conclusion
    return Op("implies", (premise, conclusion), BOOL)


def _connect(name: str, operands: Iterable[Expr], neutral: Const) -> Expr:
    kept: list[Expr] = []
    for operand in operands:
        if isinstance(operand, Const):
            if operand != neutral:
                return operand
        elif isinstance(operand, Op) and operand.name == name:
            kept += operand.operands
        else:
            kept.append(operand)
    return Op(name, tuple(kept), BOOL) if len(kept) > 1 else kept[0] if kept else neutral


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Op() | Compare():
            return expr.operands
        case Member():
            return (expr.subject,)
        case Each():
            return (expr.body,)
    return ()


def map_children(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    match expr:
        case Op() | Compare():
            return replace(expr, operands=tuple(map(change, expr.operands)))
        case Member():
            return Member(change(expr.subject), expr.members)
        case Each():
            return replace(expr, body=change(expr.body))
    return expr


def subexpressions(expr: Expr) -> Iterator[Expr]:
    pending = [expr]
    while pending:
        yield (current := pending.pop())
        pending += reversed(children(current))


def variables(expr: Expr) -> list[Var]:
    return [part for part in subexpressions(expr) if isinstance(part, Var)]


def is_ghost(expr: Expr) -> bool:
    return any(variable.ghost for variable in variables(expr))


def rescope(expr: Expr, scope: Scope) -> Expr:
    """The same expression about this end's earlier values, or about the peer."""
    # The peer stands still during a step, so its earlier values are its present ones.
    if isinstance(expr, Var) and expr.scope in (Scope.FIELD, Scope.OLD):
        return replace(expr, scope=scope)
    if isinstance(expr, Var) and expr.scope is Scope.INPUT_THEN and scope is Scope.OLD:
        return replace(expr, scope=Scope.INPUT)
    return map_children(expr, lambda child: rescope(child, scope))
