"""Handlers and output rules, each event as one block."""

from dataclasses import replace

from tcpspec.errors import error_at
from tcpspec.model import statements as st
from tcpspec.model.build.blocks import Blocks
from tcpspec.model.build.context import Context, Place, Signature
from tcpspec.model.build.declarations import Entry, cite_of
from tcpspec.model.expr import FALSE, TRUE, Expr, Member, is_ghost
from tcpspec.model.spec import OUTPUT, Event, Step, running
from tcpspec.syntax.tree import Node


def lower(context: Context) -> dict[str, Event]:
    handled = {name: None for name in ("send", "sent", *context.events) if name != OUTPUT}
    for name in context.declared.handlers.values():
        with context.recovering():
            context.lookup("event", name, handled)
    order = ("user", "network", "held", "host", "timer", "output")
    signatures = sorted(context.events.values(), key=lambda event: order.index(event.source))
    events = {signature.name: _event(context, signature) for signature in signatures}
    context.requirements = {
        statement.property
        for event in events.values()
        for statement in st.walk(event.body)
        if isinstance(statement, st.Require)
    }
    return events


def _event(context: Context, signature: Signature) -> Event:
    blocks = Blocks(context)
    place = blocks.event_place(Place(event=signature))
    entries = context.declared.steps_of(signature.name)
    steps: list[Step] = []
    body: list[st.Statement] = []
    guard: Expr = TRUE
    if signature.source == "timer":
        guard = context.fields[running(signature.name.removesuffix("-TIMEOUT"))].var
        body.append(st.Assign(guard, FALSE, signature.span))
    if signature.when:
        with context.recovering():
            guard = _real_condition(blocks, signature.when, replace(place, inputs=False))
    for entry in entries:
        with context.recovering():
            step = _step(blocks, entry, replace(place, entry=entry))
            steps.append(step)
            section = st.Section(step.name, step.body, step.span)
            body.append(st.If(Member(context.state, step.states), (section,), (), entry.name.span))
    if signature.source == "user":
        body.append(st.Return(st.PLAIN_REPLY, signature.span))
    if len(steps) == len(entries) and signature.source != "output":
        with context.recovering():
            _require_all_states(context, signature, steps)
    name, source, parameters = signature.name, signature.source, signature.parameters
    return Event(name, source, parameters, guard, tuple(steps), tuple(body), signature.span)


def _step(blocks: Blocks, entry: Entry, place: Place) -> Step:
    name, node = entry.name.text, entry.node
    states = blocks.context.states_named(entry.part(2))
    body = blocks.lower(node.parts[-1], place, name)
    if node.kind == "step":
        return Step(name, states, body, cite_of(entry.part(3)), node.span)
    while entry.previous and not entry.node.children[3]:
        entry = entry.previous
    when = entry.node.children[3]
    if when is None:
        raise error_at(node[0].span, "an output rule needs a `when`, or it would fire for ever")
    condition = _real_condition(blocks, when, replace(place, entry=entry))
    firing = st.If(condition, (*body, st.Return(name, node.span)), (), when.span)
    cite = cite_of(place.entry.part(4) if place.entry else None)
    guarded = (*blocks.reads(condition, place, when.span), firing)
    return Step(name, states, guarded, cite, node.span, when.span)


def _real_condition(blocks: Blocks, node: Node, place: Place) -> Expr:
    condition = blocks.expressions.condition(node, place)
    if is_ghost(condition):
        raise error_at(node.span, "a ghost cannot decide when a rule fires")
    return condition


def _require_all_states(context: Context, signature: Signature, steps: list[Step]) -> None:
    covered = {state for step in steps for state in step.states}
    missing = [name for i, name in enumerate(context.state_type.members) if i not in covered]
    if missing:
        named = context.declared.handlers.get(signature.name)
        raise error_at(
            named.span if named else signature.span,
            f"no step handles {signature.name} in {', '.join(missing)}",
            "add a step; its body may be `return`, or `impossible` for the checker to prove",
        )
