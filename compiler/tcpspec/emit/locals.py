"""Locals that save work: for a repeated `def` or distance, and for the parts of min and max."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from tcpspec.emit.folding import ordered_ends
from tcpspec.emit.sharing import assigned, is_shared
from tcpspec.model import statements as st
from tcpspec.model.expr import (
    Compare,
    Const,
    Expr,
    Op,
    Scope,
    Var,
    all_of,
    children,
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
        done: list[st.Statement] = []
        while block:
            if saving := self._save_distance(block):
                done.append(saving[0])
                block = saving[1]
            else:
                done += self._statement(block[0])
                block = block[1:]
        return tuple(done)

    def _save_distance(self, block: st.Block) -> tuple[st.Assign, st.Block] | None:
        """One that the first statement is sure to work out, and that is needed again."""
        first = _opening(block[0])
        for distance in (d for part in st.operands(first) for d in _sure_distances(part)):
            reuse = _Reuse(distance, self._local("span", distance))
            rewritten = reuse.block(block)
            if reuse.count > 1:
                return st.Assign(reuse.new, distance, first.span), rewritten
        return None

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
        saving = st.Assign(local, repeated, statement.span)
        yield from self.block((saving, *_Reuse(repeated, local).block((statement,))))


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


def _opening(statement: st.Statement) -> st.Statement:
    while isinstance(statement, st.Section) and statement.body and not is_shared(statement):
        statement = statement.body[0]
    return statement


def _sure_distances(expr: Expr) -> Iterator[Op]:
    """Those between two variables that no short circuit skips."""
    parts = children(expr)
    if isinstance(expr, Op) and expr.name == "distance":
        if all(isinstance(part, Var) and part.scope is not Scope.INPUT for part in parts):
            yield expr
    elif isinstance(expr, Op) and expr.name in ("and", "or", "implies", "if"):
        yield from _sure_distances(parts[0])
    elif not ordered_ends(expr):
        for part in parts[:2]:
            yield from _sure_distances(part)


class _Reuse:
    """Puts a local in the place of an expression, for as long as nothing can have changed that."""

    def __init__(self, old: Op, new: Var) -> None:
        self._old, self.new, self._reads = old, new, set(variables(old))
        self._asks_host = any(variable.scope is Scope.INPUT for variable in self._reads)
        self._holds, self.count = True, 0

    def block(self, block: st.Block) -> st.Block:
        return tuple(self._statement(each) if self._holds else each for each in block)

    def _statement(self, statement: st.Statement) -> st.Statement:
        match statement:
            case st.Assign(target, value):
                self._holds = not self._is_changed_by(target)
                return replace(statement, value=self._swap(value))
            case st.Effect(arguments=arguments):
                self._holds = not self._asks_host
                return replace(statement, arguments=tuple((n, self._swap(v)) for n, v in arguments))
            case st.If(condition, then, otherwise):
                condition, then = self._swap(condition), self.block(then)
                holds, self._holds = self._holds, True
                otherwise = self.block(otherwise)
                self._holds &= holds
                return replace(statement, condition=condition, then=then, otherwise=otherwise)
            case st.Section(body=body) if is_shared(statement):
                self._holds = not (self._asks_host or any(map(self._is_changed_by, assigned(body))))
            case st.Section(body=body):
                return replace(statement, body=self.block(body))
        return statement

    def _is_changed_by(self, target: Var) -> bool:
        """The host may work an input out from a field."""
        return target in self._reads or (self._asks_host and target.scope is Scope.FIELD)

    def _swap(self, expr: Expr) -> Expr:
        uses = sum(part == self._old for part in subexpressions(expr))
        self.count += uses
        return _swap(expr, self._old, self.new) if uses else expr
