"""What each operator means on concrete values."""

import operator
from collections.abc import Callable, Sequence

from tcpspec.model.types import SEQ_SPACE, Value

MEANING: dict[str, Callable[..., Value]] = {
    "not": operator.not_,
    "and": lambda *operands: all(operands),
    "or": lambda *operands: any(operands),
    "implies": lambda premise, conclusion: not premise or bool(conclusion),
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "min": min,
    "max": max,
    "one_if": int,
    "forward": lambda seq, length: (seq + length) % SEQ_SPACE,
    "back": lambda seq, length: (seq - length) % SEQ_SPACE,
    "distance": lambda end, start: (end - start) % SEQ_SPACE,
}

_RELATIONS: dict[str, Callable[[Value, Value], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
}


def chain_holds(relations: Sequence[str], values: Sequence[Value]) -> bool:
    return all(_RELATIONS[name](values[i], values[i + 1]) for i, name in enumerate(relations))
