"""Properties, assumptions, allowed transitions and layout hints."""

from collections.abc import Iterator
from dataclasses import replace

from tcpspec.errors import error_at
from tcpspec.model import statements as st
from tcpspec.model.build.context import Context, Place
from tcpspec.model.build.declarations import Entry, cite_of
from tcpspec.model.build.expressions import Expressions
from tcpspec.model.expr import (
    FALSE,
    TRUE,
    Each,
    Expr,
    Member,
    Scope,
    Var,
    all_of,
    implies,
    rescope,
)
from tcpspec.model.properties import BUILT_IN, Clause, Liveness, Property, Transition
from tcpspec.model.spec import GAP, OUTPUT, Hint
from tcpspec.syntax.tree import Node


def transitions(context: Context) -> tuple[Transition, ...]:
    states = {name: index for index, name in enumerate(context.state_type.members)}
    for block in context.declared.lists["transitions"]:
        for node in (part for part in block.parts if part.kind == "transition"):
            with context.recovering():
                sources, target = (
                    context.states_named(node[0]),
                    context.lookup("state", node[1], states),
                )
                transition = Transition(sources, target, _events(context, node[2]), node.span)
                context.transitions.append((transition, node.children[3]))
    return tuple(transition for transition, _ in context.transitions)


def safety(context: Context) -> tuple[dict[str, Property], dict[str, Property]]:
    """The properties, built-in ones first, and the assumptions."""
    layouts = {name: node.span.comment for name, node in context.wire_claims.items()}
    built_in = BUILT_IN | layouts
    properties = {
        name: Property(
            name, "endpoint", (), frozenset(context.events), False, False, words, None, None
        )
        for name, words in built_in.items()
        if name in context.requirements
    }
    assumptions: dict[str, Property] = {}
    for name, entry in context.declared.named["property"].items():
        with context.recovering():
            if name in built_in:
                raise error_at(entry.name.span, f"`{name}` is a built-in property")
            properties[name] = _property(context, entry)
    for name, entry in context.declared.named["assume"].items():
        with context.recovering():
            assumptions[name] = _assumption(context, entry)
    return properties, assumptions


def _events(context: Context, names: Node) -> frozenset[str]:
    table = {name: [name] for name in context.events} | {"any": list(context.events)}
    return frozenset(
        event for name in names.parts for event in context.lookup("event", name, table)
    )


def _property(context: Context, entry: Entry) -> Property:
    node = entry.node
    marker, _, _, on, where, cite, _ = node.children
    scope = marker.text if marker else "endpoint"
    in_flight = where is not None and where.text == "flight"
    if in_flight and (on or scope != "pair"):
        raise error_at(
            node[4].span, "only a `pair` property without `on` is about segments in flight"
        )
    place = Place(fields=marker is None, pair=marker is not None, segment=in_flight, entry=entry)
    place = replace(place, earlier=in_flight)
    premises: list[Expr] = []
    events = None
    if on and on.text == "idle":
        events, place = frozenset([OUTPUT]), replace(place, step=True, inputs=True)
        premises.append(Each(True, st.RETURN, None, FALSE))
    elif on:
        events = _events(context, on)
        place = _step_place(context, events, place)
    if where and not in_flight:
        test = Member(context.state, context.states_named(where))
        premises.append(rescope(test, Scope.OLD) if on else test)
    clauses = tuple(_clauses(context, node[6], all_of(premises), place))
    lemma, words = node[1].text == "lemma", _words(entry)
    return Property(
        node[2].text, scope, clauses, events, in_flight, lemma, words, cite_of(cite), node.span
    )


def _words(entry: Entry) -> str:
    return entry.node.span.comment or (_words(entry.previous) if entry.previous else "")


def _step_place(context: Context, events: frozenset[str], place: Place) -> Place:
    signatures = [context.events[name] for name in sorted(events)]
    shared = [p for p in signatures[0].parameters if all(p in s.parameters for s in signatures)]
    return replace(
        place,
        names={p.name: Var(Scope.PARAMETER, p.name, p.type) for p in shared},
        step=True,
        inputs=True,
        segment=all(signature.has_segment for signature in signatures),
    )


def _assumption(context: Context, entry: Entry) -> Property:
    node, where = entry.node, entry.node.children[1]
    if where and where.text != "flight":
        raise error_at(where.span, "an assumption is about the pair, or `in flight`")
    place, claim = Place(pair=True, segment=where is not None, entry=entry), node[3]
    if orders := claim.kind == "in_order":
        context.require_segment(claim.span)
    if orders and where:
        raise error_at(where.span, "the order is that of the whole link: leave out `in flight`")
    clauses = (Clause(TRUE, claim.span),) if orders else (*_clauses(context, claim, TRUE, place),)
    if marked := next((clause for clause in clauses if clause.convention), None):
        raise error_at(marked.span, "an assumption cannot be a convention")
    name, words, cite = node[0].text, _words(entry), cite_of(node.children[2])
    return Property(name, "pair", clauses, None, bool(where), False, words, cite, node.span, orders)


def _clauses(context: Context, claim: Node, premise: Expr, place: Place) -> Iterator[Clause]:
    expressions = Expressions(context)
    parts = claim.parts if claim.kind == "clauses" else [claim]
    for index, part in enumerate(parts):
        with context.recovering():
            if (
                index
                and "\n" not in part.span.file.text[parts[index - 1].span.end : part.span.start]
            ):
                hint = "join the two with `and`, or put each on a line of its own"
                raise error_at(part.span, "an operator is missing here", hint)
            if part.kind == "in_order":
                raise error_at(part.span, "this cannot be `inherited`", "add another assumption")
            if part.kind == "when":
                narrower = all_of([premise, expressions.condition(part[0], place)])
                yield from _clauses(context, part[1], narrower, place)
            elif part.text == "inherited" and place.entry and (previous := place.entry.previous):
                inner = replace(place, entry=previous)
                yield from _clauses(context, previous.node.parts[-1], premise, inner)
            elif part.kind == "clause":
                yield from _named_clause(context, part, premise, place)
            else:
                condition = implies(premise, expressions.condition(part, place))
                yield Clause(condition, part.span, None, _is_convention(place))


def _named_clause(context: Context, node: Node, premise: Expr, place: Place) -> Iterator[Clause]:
    """As it was last amended; nothing if it was removed."""
    if (entry := context.declared.named["clause"].get(node[1].text)) is None:
        return
    entry = entry if entry.original.node is node else Entry(node)
    claim = entry.node[2]
    condition = Expressions(context).condition(claim, replace(place, entry=entry))
    convention = _is_convention(place) or entry.part(0) is not None
    yield Clause(implies(premise, condition), claim.span, node[1].text, convention)


def _is_convention(place: Place) -> bool:
    return place.entry is not None and place.entry.convention


def liveness(context: Context) -> dict[str, Liveness]:
    found: dict[str, Liveness] = {}
    expressions, place = Expressions(context), Place(pair=True)
    dispensable = dict.fromkeys(["faults", *(timer.event for timer in context.timers.values())])
    for name, entry in context.declared.named["liveness"].items():
        with context.recovering():
            if name in {*BUILT_IN, *context.wire_claims, *context.declared.named["property"]}:
                raise error_at(entry.name.span, f"there is already a property `{name}`")
            node, without = entry.node, entry.node.children[1]
            for word in without.parts if without else ():
                context.lookup("timeout", word, dispensable)
            sides = [expressions.condition(side, place) for side in node[3].parts]
            found[name] = Liveness(
                name,
                (sides[0], sides[1]) if sides else None,
                frozenset(word.text for word in without.parts) if without else frozenset(),
                node[3].span,
                _words(entry),
                cite_of(node.children[2]),
                node.span,
                entry.convention,
            )
    return found


def layout(context: Context) -> tuple[Hint, ...]:
    """An edition's rows replace those that it includes, and so do its paths. The rest add up."""
    hints: list[Hint] = []
    for block in context.declared.lists["layout"]:
        replaced = {node[0].text for node in block.parts} & {"row", "path"}
        hints = [hint for hint in hints if hint.kind not in replaced]
        for node in block.parts:
            with context.recovering():
                hints.append(_hint(context, node))
    return tuple(hints)


def _hint(context: Context, node: Node) -> Hint:
    states = context.state_type.members
    records = [field.record for field in context.fields.values() if field.record]
    optional = [name for name, field in context.segment.fields.items() if field.optional]
    kinds = {
        "row": ("state", [*states, GAP]),
        "path": ("state", [*states]),
        "fold": ("event or flag", [*context.events, *context.segment.flags, *optional]),
        "omit": ("state", [*states]),
        "record": ("block of fields", records),
    }
    what, known = context.lookup("kind of hint", node[0], kinds)
    for name in node[2].parts:
        context.lookup(what, name, dict.fromkeys(known))
    names = tuple(name.text for name in node[2].parts)
    if node[0].text == "omit" and len(names) != 2:
        raise error_at(node[2].span, "`omit` takes two states: an edge's start and its end")
    return Hint(node[0].text, node[1].text if node.children[1] else None, names, node.span)
