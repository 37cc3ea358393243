"""Conditions as Python functions. A search evaluates one far too often for the interpreter."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

from tcpspec.model import interpreter
from tcpspec.model.expr import Compare, Const, Each, Expr, Member, Op, Scope, Var
from tcpspec.model.operators import MEANING
from tcpspec.model.outcome import Environment, Happening
from tcpspec.model.types import Value

Predicate = Callable[[Environment, Sequence[Happening]], Value]

MAX_REMEMBERED = 20_000

_NAMES = {"at": interpreter.at_effect, "MEANING": MEANING} | {s.name: s for s in Scope}
_remembered: dict[int, tuple[Expr, Predicate]] = {}
"""By identity, as it costs as much to hash an expression as to interpret it."""


def holds(condition: Expr, values: Environment, effects: Sequence[Happening] = ()) -> bool:
    if (known := _remembered.get(id(condition))) is None:
        if len(_remembered) == MAX_REMEMBERED:
            _remembered.clear()
        known = _remembered[id(condition)] = condition, predicate(condition)
    return bool(known[1](values, effects))


def predicate(expr: Expr) -> Predicate:
    try:
        return cast(Predicate, eval(f"lambda values, effects: {_source(expr)}", dict(_NAMES)))
    except (SyntaxError, RecursionError, MemoryError):  # It is nested too deeply for Python.
        return partial(interpreter.evaluate, expr)


def _source(expr: Expr) -> str:
    match expr:
        case Const():
            return repr(expr.value)
        case Var():
            return f"values[{expr.scope.name}][{expr.name!r}]"
        case Op():
            return _operation(expr.name, list(map(_source, expr.operands)))
        case Compare():
            first, *rest = map(_source, expr.operands)
            links = (
                f"{sign} {operand}" for sign, operand in zip(expr.relations, rest, strict=True)
            )
            return f"({first} {' '.join(links)})"
        case Member():
            return f"({_source(expr.subject)} in {tuple(expr.members)})"
        case Each():
            text = "" if expr.text is None else f" and e.text == {expr.text!r}"
            those = f"[at(e, values) for e in effects if e.name == {expr.effect!r}{text}]"
            return f"{'all' if expr.every else 'any'}({_source(expr.body)} for values in {those})"


def _operation(name: str, operands: list[str]) -> str:
    match name:
        case "and" | "or" | "+" | "-":
            return f"({f' {name} '.join(operands)})"
        case "not":
            return f"(not {operands[0]})"
        case "implies":
            return f"(not {operands[0]} or {operands[1]})"
        case "if":
            return f"({operands[1]} if {operands[0]} else {operands[2]})"
    return f"MEANING[{name!r}]({', '.join(operands)})"
