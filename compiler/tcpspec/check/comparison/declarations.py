"""What only one of two specs declares, or declares otherwise."""

from collections.abc import Iterator

from tcpspec.model.expr import variables
from tcpspec.model.segments import has
from tcpspec.model.spec import STATE, Action, Event, Parameter, Spec
from tcpspec.model.types import Enum, show
from tcpspec.model.wire import Bits, Role, Wire, with_offsets


def declaration_differences(first: Spec, second: Spec) -> Iterator[str]:
    ours, theirs = _declared(first), _declared(second)
    our_details, their_details = _details(first), _details(second)
    for name in (name for name in our_details if name in their_details):
        ours[name], theirs[name] = our_details[name], their_details[name]
    for spec, own, other in ((first, ours, theirs), (second, theirs, ours)):
        if only := [name for name in own if name not in other]:
            yield f"only {spec.name} has: {', '.join(only)}"
    for name in (name for name in ours if ours[name] != theirs.get(name, ours[name])):
        yield f"{name} is {ours[name]} in {first.name}, but {theirs[name]} in {second.name}"
    for name, given in first.inputs.items():
        same_words = ours[f"input {name}"] == theirs.get(f"input {name}")
        if same_words and given.contract != second.inputs[name].contract:
            yield f"the contract of {name} has the same words in both, but not the same meaning"
    shared = {*first.actions, *first.fields} & {*second.actions, *second.fields}
    apart = {*first.actions, *first.fields, *second.actions, *second.fields} - shared
    for name in (name for name in first.inputs if name in second.inputs):
        here, there = (s.inputs[name].changed_by | s.inputs[name].follows for s in (first, second))
        for spec, only_here in ((first, here - there - apart), (second, there - here - apart)):
            if only_here:
                yield f"only in {spec.name} is {name} changed by {', '.join(sorted(only_here))}"


def _declared(spec: Spec) -> dict[str, str]:
    """All that one spec could have, or have otherwise, without any shared rule showing it."""
    declared = {f"state {name}": "" for name in spec.states}
    declared["the initial state"] = spec.states[0]
    for name, event in spec.events.items():
        declared[f"event {name}"] = f"{_signature(event.parameters)} from {event.source}"
    declared |= {
        f"SEG {name}": str(type_)
        for name, type_ in spec.segment.slots.items()
        if name not in spec.segment.fields or not spec.segment.fields[name].ghost
    }
    declared |= {
        f"input {name}": f"{i.type} {i.contract_text}".strip() for name, i in spec.inputs.items()
    }
    return declared


def _details(spec: Spec) -> dict[str, str]:
    """What matters only if both specs have the thing: otherwise the rules show the difference."""
    details = {f"action {name}": _signature(a.parameters) for name, a in spec.actions.items()}
    for name, field in spec.fields.items():
        if not field.ghost and name != STATE:
            details[f"the initial value of {name}"] = show(field.initial, field.type)
    for bit, flag in enumerate(spec.segment.flags):
        details[f"flag {flag}"] = f"bit {bit}"
    for name, part in spec.segment.fields.items():
        details[f"the field SEG.{name}"] = "local" if part.local else "on the wire"
    for name, given in spec.inputs.items():
        default = "none" if given.default is None else show(given.default, given.type)
        details[f"the default of {name}"] = default
    details |= _places(spec.wire) if spec.wire else {}
    owners: list[Event | Action] = [*spec.events.values(), *spec.actions.values()]
    types = [*spec.segment.slots.values(), *(p.type for o in owners for p in o.parameters)]
    types += [given.type for given in spec.inputs.values()]
    return details | {f"type {t}": " | ".join(t.members) for t in types if isinstance(t, Enum)}


def _places(wire: Wire) -> dict[str, str]:
    def described(bits: Bits) -> str:
        plain = bits.role in (Role.FIELD, Role.FLAG, Role.RUNTIME, Role.RESERVED)
        return f"{bits.name}: {bits.width}" if plain else bits.span.one_line

    places = {"the header's size": f"{wire.size} octets, and {wire.option_room} of options"}
    for offset, bits in with_offsets(wire.header):
        if bits.role is not Role.RESERVED:
            kind = "flag " if bits.role is Role.FLAG else ""
            places[f"the place of {kind}{bits.name}"] = f"`{described(bits)}` at bit {offset}"
    for option in wire.options:
        rest = [part.span.one_line for part in (option.tail, *option.readings) if part]
        content = "  ".join([*map(described, option.fixed), *rest])
        first = variables(option.presence)[0].name.removeprefix(has(""))
        places[f"the place of {first}"] = f"`option {option.kind} {{ {content} }}`"
    places |= {f"the place of {each.field}": f"`{each.span.one_line}`" for each in wire.readings}
    return {f"the place of {name}": "nowhere" for name in wire.unplaced} | places


def _signature(parameters: tuple[Parameter, ...]) -> str:
    texts = (
        f"{p.name}: {p.type}" + ("" if p.default is None else f" = {show(p.default, p.type)}")
        for p in parameters
    )
    return f"({', '.join(texts)})"
