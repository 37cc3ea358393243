"""Scenarios and searches."""

from dataclasses import replace

from tcpspec.errors import error_at, suggest
from tcpspec.model import runs
from tcpspec.model.build.context import Context, Place
from tcpspec.model.build.declarations import cite_of
from tcpspec.model.build.expressions import Expressions
from tcpspec.model.build.notation import pattern
from tcpspec.model.segments import Segment
from tcpspec.model.spec import Parameter
from tcpspec.model.types import BOOL, Enum, Value
from tcpspec.syntax.tree import Node

DEFAULT_FAULTS = 1

_ORIGINS = {"...": "delayed", "???": "forged"}
_FATES = {"...": "delayed", "XXX": "lost"}


def scenarios(context: Context) -> dict[str, runs.Scenario]:
    entries = context.declared.named["scenario"]
    own: dict[str, list[runs.Line]] = {name: [] for name in entries}
    for name, entry in entries.items():
        for node in entry.node.parts[1:]:
            if node.kind not in ("STRING", "cite"):
                with context.recovering():
                    own[name].append(_line(context, node))

    def prelude(name: str, use: Node) -> tuple[runs.Line, ...]:
        if (after := entries[name].node.children[1]) is None:
            return ()
        context.lookup("scenario", after, entries)
        with context.expanding(entries[name], use.span):
            return (*prelude(after.text, after), *own[after.text])

    found = {}
    for name, entry in entries.items():
        with context.recovering():
            lines, cite = tuple(own[name]), cite_of(entry.node.children[2])
            found[name] = runs.Scenario(
                name, prelude(name, entry.name), lines, cite, entry.node.span, entry.convention
            )
    return found


def searches(context: Context, known: dict[str, runs.Scenario]) -> dict[str, runs.Search]:
    found = {}
    for name, entry in context.declared.named["search"].items():
        with context.recovering():
            found[name] = _search(context, entry.node, known)
    return found


def _search(context: Context, node: Node, known: dict[str, runs.Scenario]) -> runs.Search:
    if context.segment.slots and all(e.source != "network" for e in context.events.values()):
        hint = "declare one: `event PACKET from network`"
        raise error_at(node[0].span, "a search needs an event that takes the segments", hint)
    prelude: list[runs.Line] = []
    if after := node.children[1]:
        scenario = context.lookup("scenario", after, known)
        prelude += [*scenario.prelude, *scenario.lines]
    plans: list[runs.Plan] = []
    strays: list[tuple[int, Segment]] = []
    search = runs.Search(node[0].text, (), (), (), DEFAULT_FAULTS, node.span)
    for part in node.parts[1:]:
        if part.kind == "setting":
            prelude.append(_line(context, part))
        elif part.kind == "plan":
            deeds = [_perform(context, _end(part[0]), deed, None) for deed in part.parts[2:]]
            plans.append(runs.Plan(part[1].text, tuple(deeds)))
        elif part.kind == "stray":
            slots, _ = pattern(Expressions(context), part[0])
            strays.append((_end(part[1]), context.segment.example(slots)))
        elif part.kind == "limit":
            search = replace(search, faults=part[0].number)
        elif part.kind == "allowance":
            search = _allowing(search, part)
    return replace(search, prelude=tuple(prelude), plans=tuple(plans), strays=tuple(strays))


def _allowing(search: runs.Search, node: Node) -> runs.Search:
    match node[0].text, node[1].text:
        case "early", "timeouts":
            return replace(search, early_timeouts=True)
        case "lost", "flights":
            return replace(search, lost_flights=True)
        case _, "flight" if node[0].kind == "NUMBER":
            return replace(search, in_flight=node[0].number)
    hint = "write `allow early timeouts`, `allow lost flights` or `allow 8 in flight`"
    raise error_at(node.span, "a search cannot allow this", hint)


def _end(name: Node) -> int:
    if name.text not in runs.END_NAMES:
        raise error_at(name.span, f"the two ends are A and B, not `{name.text}`")
    return runs.END_NAMES.index(name.text)


def _line(context: Context, node: Node) -> runs.Line:
    expressions = Expressions(context)
    match node.kind:
        case "rung":
            return _rung(context, node)
        case "expect":
            return runs.Expect(expressions.condition(node[0], Place(pair=True)), node.span)
        case "crash":
            return runs.Perform(_end(node[0]), runs.CRASH, (), node.span)
        case "told":
            return runs.Told(_end(node[0]), node[1].text, node.span)
        case "setting":
            given = context.lookup("input", node[1], context.inputs)
            value = expressions.constant(node[2], given.type)
            return runs.Setting(_end(node[0]), given.name, value, node.span)
    return _perform(context, _end(node[0]), node[1], node[2].text if node.children[2] else None)


def _perform(context: Context, end: int, node: Node, reply: str | None) -> runs.Perform:
    if node.kind == "crash_deed":
        return runs.Perform(end, runs.CRASH, (), node.span)
    callable_ = {name: event for name, event in context.events.items() if not event.has_segment}
    event = context.lookup("call or timeout", node[0], callable_)
    given = dict(_argument(context, event.parameters, argument) for argument in node.parts[1:])
    arguments = []
    for parameter in event.parameters:
        value = given.get(parameter.name, parameter.default)
        if value is None:
            raise error_at(node.span, f"{event.name} needs a value for `{parameter.name}`")
        arguments.append((parameter.name, value))
    return runs.Perform(end, event.name, tuple(arguments), node.span, reply)


def _argument(context: Context, parameters: tuple[Parameter, ...], node: Node) -> tuple[str, Value]:
    """`length=3`, or a bare word: a bool parameter that is true, or a member of an enum."""
    if (value := node.children[1]) is not None:
        parameter = context.lookup("parameter", node[0], {p.name: p for p in parameters})
        return parameter.name, Expressions(context).constant(value, parameter.type)
    words: dict[str, tuple[str, Value]] = {}
    for parameter in parameters:
        if parameter.type == BOOL:
            words[parameter.name] = (parameter.name, True)
        elif isinstance(parameter.type, Enum):
            if node.text in words and node.text in parameter.type.members:
                message = f"`{node.text}` fits more than one parameter"
                raise error_at(node.span, message, f"write `{parameter.name}={node.text}`")
            words |= {word: (parameter.name, i) for i, word in enumerate(parameter.type.members)}
    if node.text not in words:
        hint = suggest(node.text, [*words, *(f"{parameter.name}=" for parameter in parameters)])
        raise error_at(node.span, f"`{node.text}` is no argument of this event", hint)
    return words[node.text]


def _rung(context: Context, node: Node) -> runs.Rung:
    left, right = node[1].text, node[3].text
    sender = 0 if "-->" in (left, right) else 1
    arrow, (near, far) = ("-->", (left, right)) if sender == 0 else ("<--", (right, left))
    origin, fate = {arrow: "sent", **_ORIGINS}.get(near), {arrow: "arrives", **_FATES}.get(far)
    if origin is None or fate is None or arrow not in (left, right):
        hint = (
            "at the sender write an arrow, `...` or `???`; at the receiver an arrow, `...` or `XXX`"
        )
        raise error_at(node.span, "these arrows do not describe a segment's way", hint)
    table = {name: index for index, name in enumerate(context.state_type.members)}
    states = context.lookup("state", node[0], table), context.lookup("state", node[4], table)
    slots, nonzero = pattern(Expressions(context), node[2])
    return runs.Rung(sender, slots, nonzero, origin, fate, states, node.span)
