"""What is known at one point of a handler, and expressions made simpler by it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tcpspec.model.expr import (
    FALSE,
    TRUE,
    Compare,
    Const,
    Expr,
    Member,
    Op,
    Scope,
    Var,
    all_of,
    any_of,
    map_children,
    negate,
)
from tcpspec.model.operators import MEANING, chain_holds
from tcpspec.model.types import BOOL, SEQ_SPACE, Int, bounds


@dataclass(frozen=True)
class Facts:
    state: Var
    states: frozenset[int]
    """The states that are possible here."""
    equal: Mapping[Var, Const | Var] = field(default_factory=dict)

    def fold(self, expr: Expr) -> Expr:
        if isinstance(expr, Var):
            if expr == self.state and len(self.states) == 1:
                return Const(min(self.states), expr.type)
            return self.equal.get(expr, expr)
        match expr := map_children(expr, self.fold):
            case Op():
                return _fold_operator(expr)
            case Member():
                return self._member(expr)
            case Compare(("==" | "!=" as relation,), (self.state, Const(value))):
                test = self._member(Member(self.state, frozenset([value])))
                return test if relation == "==" else negate(test)
            case Compare(("==" | "!=" as relation,), (left, right)) if left == right:
                return Const(relation == "==", BOOL)
            case Compare(relations, operands):
                values = [operand.value for operand in operands if isinstance(operand, Const)]
                if len(values) == len(operands):
                    return Const(chain_holds(relations, values), BOOL)
        return expr

    def _member(self, test: Member) -> Expr:
        if isinstance(test.subject, Const):
            return Const(test.subject.value in test.members, BOOL)
        if test.subject != self.state:
            return test
        inside, outside = self.states & test.members, self.states - test.members
        if not inside or not outside:
            return TRUE if inside else FALSE
        if len(outside) < len(inside):
            return negate(Member(self.state, outside))
        return Member(self.state, inside)

    def after_assigning(self, target: Var, value: Expr) -> Facts:
        equal = dict(self.equal)
        equal.pop(target, None)
        for alias in [
            name for name, known in equal.items() if type(known) is Var and known == target
        ]:
            del equal[alias]
        if target == self.state and isinstance(value, Const):
            return Facts(self.state, frozenset([value.value]), equal)
        # A local that holds an input stays: asking the host again may cost, as for an ISS.
        is_alias = isinstance(value, Var) and value.scope is not Scope.INPUT and value != target
        if isinstance(value, Const | Var) and (
            isinstance(value, Const) or (is_alias and target.scope is Scope.LOCAL)
        ):
            equal[target] = value
        return replace(self, equal=equal)

    def assuming(self, condition: Expr, holds: bool) -> Facts:
        match condition:
            case Var() if condition.scope is not Scope.INPUT:
                return replace(self, equal={**self.equal, condition: Const(holds, BOOL)})
            case Member(self.state, members):
                return replace(
                    self, states=self.states & members if holds else self.states - members
                )
            case Op("not", (operand,)):
                return self.assuming(operand, not holds)
            case Op(name, operands) if name == ("and" if holds else "or"):
                facts = self
                for operand in operands:
                    facts = facts.assuming(operand, holds)
                return facts
        return self

    def forgotten(self) -> Facts:
        return Facts(self.state, frozenset(range((bounds(self.state.type).high or 0) + 1)))

    def meet(self, other: Facts) -> Facts:
        equal = {
            name: known for name, known in self.equal.items() if other.equal.get(name) == known
        }
        return Facts(self.state, self.states | other.states, equal)


def ordered_ends(expr: Expr) -> tuple[Var, Var] | None:
    """`a` and `b`, if it says that the sequence number `a` lies after `b`."""
    match expr:
        case Compare(("<", "<"), (Const(0), Op("distance", (Var() as a, Var() as b)), Const())):
            return None if Scope.INPUT in (a.scope, b.scope) else (a, b)
    return None


def _fold_operator(expr: Op) -> Expr:
    values = [operand.value for operand in expr.operands if isinstance(operand, Const)]
    if len(values) == len(expr.operands):
        return Const(MEANING[expr.name](*values), expr.type)
    match expr.name, expr.operands:
        case "and", operands:
            return all_of(operands)
        case "or", operands:
            return any_of(operands)
        case "not", (operand,):
            return negate(operand)
        case "implies", (premise, conclusion):
            return any_of([negate(premise), conclusion])
        case "if", (_, then, otherwise) if then == otherwise:
            return then
        case "if", (Const(holds), then, otherwise):
            return then if holds else otherwise
        case (("+" | "-" | "forward" | "back" | "<<" | ">>"), (operand, Const(0))):
            return operand
        case "+", (Const(0), operand):
            return operand
        case "distance", (end, start):
            return _length_between(start, end) or expr
    return expr


def _length_between(start: Expr, end: Expr) -> Expr | None:
    """The distance, if `end` is written as `start` plus a length that cannot go round."""
    if end == start:
        return Const(0, Int(0, 0))
    if isinstance(end, Op) and end.name == "forward" and end.operands[0] == start:
        range_ = bounds(end.operands[1].type)
        if range_.low is not None and range_.low >= 0 and (range_.high or SEQ_SPACE) < SEQ_SPACE:
            return end.operands[1]
    return None
