"""The RFC's segment notation, as in `<SEQ=SND.NXT><CTL=ACK, FIN if last>`."""

from tcpspec.errors import error_at
from tcpspec.model.build import arithmetic
from tcpspec.model.build.context import Place
from tcpspec.model.build.expressions import Expressions
from tcpspec.model.expr import TRUE, Const, Expr, any_of
from tcpspec.model.segments import has
from tcpspec.model.types import BOOL, Int, Value, zero
from tcpspec.syntax.tree import Node


def slots_given(expressions: Expressions, notation: Node, place: Place) -> dict[str, Expr]:
    """The slots that the notation sets. A field that goes with a flag sets that flag."""
    context = expressions.context
    context.require_segment(notation.span)
    given: dict[str, Expr] = {}
    implied: dict[str, Expr] = {}
    seen: set[str] = set()
    for part in notation.parts:
        name, items = part[0], part.parts[1:]
        if name.text in seen:
            raise error_at(name.span, f"`{name.text}` is given twice")
        seen.add(name.text)
        if name.text == "CTL":
            flags = {flag: has(flag) for flag in context.segment.flags}
            for item in items:
                given[context.lookup("flag", item[0], flags)] = _condition(expressions, item, place)
            continue
        field = context.lookup("field of a segment", name, context.segment.fields)
        if len(items) > 1 or not (items or field.type == BOOL):
            raise error_at(part.span, f"`{name.text}` takes one value")
        value = expressions.typed(items[0][0], place, field.type) if items else TRUE
        condition = _condition(expressions, items[0], place) if items else TRUE
        blank = Const(zero(field.type), field.type)
        given[field.name] = arithmetic.choice(condition, value, blank, part.span)
        if field.presence:
            implied[field.presence] = condition
    for slot, condition in implied.items():
        known = given.get(slot, condition)
        given[slot] = known if known == condition else any_of([known, condition])
    return given


def pattern(expressions: Expressions, notation: Node) -> tuple[dict[str, Value], tuple[str, ...]]:
    """A ladder's segment: the slots with constants, and the integer fields given bare."""
    fields = expressions.context.segment.fields
    bare = [
        part
        for part in notation.parts
        if len(part.parts) == 1 and part[0].text in fields and fields[part[0].text].type != BOOL
    ]
    rest = Node(notation.kind, notation.span, tuple(p for p in notation.parts if p not in bare))
    values: dict[str, Value] = {}
    for slot, value in slots_given(expressions, rest, Place()).items():
        assert isinstance(value, Const)
        type_ = expressions.context.segment.slots[slot]
        if isinstance(type_, Int) and value.value not in type_:
            raise error_at(notation.span, f"{slot}={value.value} is outside {type_}")
        values[slot] = value.value
    return values, tuple(part[0].text for part in bare)


def _condition(expressions: Expressions, item: Node, place: Place) -> Expr:
    return expressions.condition(item[1], place) if item.children[1] else TRUE
