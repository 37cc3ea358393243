"""Which sequence numbers belong to one space, and which field the others are measured from.

Writing each free seq as `anchor + offset` is only a change of variables, so any grouping is sound.
A good one lets the anchor cancel in every comparison, and Z3 no longer has to try each place
where the wrap might fall.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tcpspec.model import statements as st
from tcpspec.model.expr import Compare, Expr, Op, Scope, Var, children, subexpressions
from tcpspec.model.spec import Spec
from tcpspec.model.types import SEQ


class Key(NamedTuple):
    end: int
    """For a segment, the end that it goes to."""
    scope: Scope
    name: str


def find_anchors(spec: Spec) -> dict[Key, Key]:
    """For each seq variable that meets a field, the busiest such field, at end 0 if possible."""
    groups: dict[Key, set[Key]] = {}
    uses: Counter[Key] = Counter()
    for keys in _meetings(spec):
        uses.update(keys)
        merged = set(keys).union(*(groups.get(key, ()) for key in keys))
        groups |= dict.fromkeys(merged, merged)
    anchors: dict[Key, Key] = {}
    for key, group in groups.items():
        if key not in anchors and (fields := sorted(k for k in group if k.scope is Scope.FIELD)):
            anchors |= dict.fromkeys(group, max(fields, key=lambda k: (-k.end, uses[k])))
    return anchors


def _meetings(spec: Spec) -> set[tuple[Key, ...]]:
    found: list[tuple[list[Var], bool]] = []
    origins: dict[Var, list[Var]] = {}

    def roots(expr: Expr) -> list[Var]:
        return [root for variable in _seqs(expr) for root in origins.get(variable, [variable])]

    def note(expr: Expr, in_flight: bool) -> None:
        for part in subexpressions(expr):
            if isinstance(part, Compare) or (isinstance(part, Op) and part.name == "distance"):
                found.append(([root for side in part.operands for root in roots(side)], in_flight))

    for statement in st.walk(s for event in spec.events.values() for s in event.body):
        if isinstance(statement, st.Assign) and statement.target.type == SEQ:
            if statement.target.scope is Scope.LOCAL:
                origins[statement.target] = roots(statement.value)
            else:
                found.append(([statement.target, *roots(statement.value)], False))
        if not isinstance(statement, st.Require):
            for operand in st.operands(statement):
                note(operand, False)
    for claim in spec.properties.values():
        for clause in claim.clauses:
            note(clause.condition, claim.in_flight)
    return {
        tuple(_key(v, end, in_flight) for v in variables if v.scope is not Scope.EFFECT)
        for variables, in_flight in found
        for end in (0, 1)
    }


def _key(variable: Var, end: int, in_flight: bool) -> Key:
    if variable.scope is Scope.EARLIER:
        return Key(1 - end, Scope.SEGMENT, variable.name)
    if variable.scope is Scope.PEER or (variable.scope is Scope.SEGMENT and in_flight):
        end = 1 - end
    homes = {Scope.OLD: Scope.FIELD, Scope.PEER: Scope.FIELD, Scope.INPUT_THEN: Scope.INPUT}
    return Key(end, homes.get(variable.scope, variable.scope), variable.name)


def _seqs(expr: Expr) -> Iterator[Var]:
    if expr.type == SEQ:
        if isinstance(expr, Var):
            yield expr
        for child in children(expr):
            yield from _seqs(child)
