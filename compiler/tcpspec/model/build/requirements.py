"""The clauses of the built-in properties, put in front of the statements that they guard."""

from collections.abc import Iterator, Mapping

from tcpspec.model.build import arithmetic
from tcpspec.model.build.context import Context
from tcpspec.model.expr import (
    Compare,
    Const,
    Expr,
    Op,
    Scope,
    Var,
    all_of,
    children,
    implies,
    negate,
)
from tcpspec.model.properties import IN_RANGE, SET_BEFORE_READ
from tcpspec.model.spec import is_set
from tcpspec.model.statements import Require
from tcpspec.model.types import BOOL, Int, Type
from tcpspec.source import Span


def in_range(value: Expr, type_: Type, name: str, span: Span, field: Var | None) -> list[Require]:
    if not (isinstance(type_, Int) and isinstance(value.type, Int)):
        return []
    tests = []
    if type_.low is not None and not arithmetic.fits(value.type, Int(type_.low, None)):
        tests.append(Compare(("<=",), (arithmetic.number(type_.low), value)))
    if type_.high is not None and not arithmetic.fits(value.type, Int(None, type_.high)):
        tests.append(Compare(("<=",), (value, arithmetic.number(type_.high))))
    clause = f"{name} stays in {type_}"
    return [Require(all_of(tests), IN_RANGE, clause, span, field)] if tests else []


def set_before_read(
    context: Context, expr: Expr, outgoing: Mapping[str, Var] | None, span: Span
) -> list[Require]:
    found: dict[Expr, Require] = {}
    for variable, path in _reads(expr, ()):
        if evidence := _evidence(context, variable, outgoing or {}):
            condition, clause = implies(all_of(path), evidence[0]), evidence[1]
            if evidence[0] not in found:
                found.setdefault(condition, Require(condition, SET_BEFORE_READ, clause, span))
    return list(found.values())


def _evidence(
    context: Context, variable: Var, outgoing: Mapping[str, Var]
) -> tuple[Var, str] | None:
    """The bit that must be true when the variable is read, and what it means."""
    name = variable.name
    if variable.scope is Scope.FIELD and is_set(name) in context.fields:
        return context.fields[is_set(name)].var, f"{name} is set when it is read"
    for field in context.segment.fields.values():
        if field.presence and variable.scope is Scope.SEGMENT and name == field.name:
            clause = f"the segment has {name} when SEG.{name} is read"
            return Var(Scope.SEGMENT, field.presence, BOOL), clause
        if field.presence and outgoing.get(field.name) == variable:
            return outgoing[field.presence], f"OUT has {field.name} when it is read"
    return None


def _reads(expr: Expr, path: tuple[Expr, ...]) -> Iterator[tuple[Var, tuple[Expr, ...]]]:
    """Each variable, with the conditions under which short-circuit evaluation gets to it."""
    if isinstance(expr, Var):
        yield expr, path
    elif isinstance(expr, Op) and expr.name in ("and", "or", "implies"):
        for operand in expr.operands:
            yield from _reads(operand, path)
            path = (*path, negate(operand) if expr.name == "or" else operand)
    elif isinstance(expr, Op) and expr.name == "if":
        condition, then, otherwise = expr.operands
        yield from _reads(condition, path)
        yield from _reads(then, (*path, condition))
        yield from _reads(otherwise, (*path, negate(condition)))
    elif not isinstance(expr, Const):
        for child in children(expr):
            yield from _reads(child, path)
