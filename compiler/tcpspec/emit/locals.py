"""Locals that save work: for a `def` that a condition repeats, and for the parts of min and max."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from tcpspec.model import statements as st
from tcpspec.model.expr import (
    Compare,
    Const,
    Expr,
    Op,
    Scope,
    Var,
    all_of,
    map_children,
    subexpressions,
    variables,
)
from tcpspec.model.types import BOOL


def with_locals(block: st.Block) -> st.Block:
    return _Rewriter().block(block)


class _Rewriter:
    def __init__(self) -> None:
        self._numbers = count()

    def _local(self, name: str, value: Expr) -> Var:
        return Var(Scope.LOCAL, f"{name}#saved{next(self._numbers)}", value.type)

    def block(self, block: st.Block) -> st.Block:
        return tuple(new for statement in block for new in self._statement(statement))

    def _statement(self, statement: st.Statement) -> Iterator[st.Statement]:
        match statement:
            case st.If():
                yield from self._if(statement)
            case st.Section():
                yield replace(statement, body=self.block(statement.body))
            case st.Assign(Var(Scope.LOCAL) as target, Op("min" | "max") as value) if (
                target not in variables(value) and not all(map(_is_plain, value.operands))
            ):
                yield from self._extreme(statement, value)
            case _:
                yield statement

    def _extreme(self, statement: st.Assign, value: Op) -> Iterator[st.Statement]:
        """An `if` costs a fraction of a call of min or max."""
        (first, second), target = value.operands, statement.target
        yield from self._statement(replace(statement, value=first))
        if not _is_plain(second):
            limit = self._local("limit", second)
            yield from self._statement(st.Assign(limit, second, statement.span))
            second = limit
        beyond = Compare(("<",), (second, target) if value.name == "min" else (target, second))
        yield st.If(beyond, (replace(statement, value=second),), (), statement.span)

    def _read_once(self, statement: st.If) -> st.If | None:
        """An input that the last of several tests reads, and the first effect reads again."""
        condition = statement.condition
        if statement.otherwise or not (isinstance(condition, Op) and condition.name == "and"):
            return None
        *others, last = condition.operands
        for given in variables(last) if isinstance(last, Compare) else ():
            if given.scope is Scope.INPUT and _in_first_effect(statement.then, given, given):
                local = self._local(given.name, given)
                then = _in_first_effect(statement.then, given, local) or ()
                inner = replace(statement, condition=_swap(last, given, local), then=then)
                read = st.Assign(local, given, statement.span)
                return replace(statement, condition=all_of(others), then=(read, inner))
        return None

    def _if(self, statement: st.If) -> Iterator[st.Statement]:
        condition = statement.condition
        if (once := self._read_once(statement)) is not None:
            yield from self._if(once)
            return
        if (repeated := _repeated_def(condition)) is None:
            then, otherwise = self.block(statement.then), self.block(statement.otherwise)
            yield replace(statement, then=then, otherwise=otherwise)
            return
        parts = condition.operands if isinstance(condition, Op) and condition.name == "and" else ()
        first = next((i for i, part in enumerate(parts) if repeated in subexpressions(part)), 0)
        if first and not statement.otherwise:  # The tests in front may spare the work.
            inner = replace(statement, condition=all_of(parts[first:]))
            yield from self._if(replace(statement, condition=all_of(parts[:first]), then=(inner,)))
            return
        local = self._local(repeated.label or "", repeated)
        yield from self._statement(st.Assign(local, repeated, statement.span))
        then = tuple(_while_unchanged(statement.then, repeated, local))
        yield from self._if(
            replace(statement, condition=_swap(condition, repeated, local), then=then)
        )


def _is_plain(expr: Expr) -> bool:
    return isinstance(expr, Const | Var)


def _repeated_def(condition: Expr) -> Op | None:
    """The outermost. One of the segment alone is kept for the whole function instead."""
    defs = Counter(
        part
        for part in subexpressions(condition)
        if isinstance(part, Op) and part.label and part.type != BOOL
    )
    repeated = (part for part, uses in defs.items() if uses > 1)
    return next(
        (p for p in repeated if any(v.scope is not Scope.SEGMENT for v in variables(p))), None
    )


def _in_first_effect(block: st.Block, old: Var, new: Var) -> st.Block | None:
    """The block with that swap, if it opens with an effect that reads `old`."""
    match block[0] if block else None:
        case st.Section() as section if body := _in_first_effect(section.body, old, new):
            return (replace(section, body=body), *block[1:])
        case st.Effect() as effect if any(old in variables(v) for _, v in effect.arguments):
            arguments = tuple((name, _swap(value, old, new)) for name, value in effect.arguments)
            return (replace(effect, arguments=arguments), *block[1:])
    return None


def _swap(expr: Expr, old: Op | Var, new: Var) -> Expr:
    return new if expr == old else map_children(expr, lambda child: _swap(child, old, new))


def _while_unchanged(block: st.Block, old: Op, new: Var) -> Iterator[st.Statement]:
    """Uses the local in the `let`s that open the block, where nothing can have changed yet."""
    valid = True
    for statement in block:
        if valid and isinstance(statement, st.Assign) and statement.target.scope is Scope.LOCAL:
            yield replace(statement, value=_swap(statement.value, old, new))
            valid = statement.target not in variables(old)
        else:
            valid = valid and isinstance(statement, st.Fired)
            yield statement
