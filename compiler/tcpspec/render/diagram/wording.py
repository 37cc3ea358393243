"""An edge in words, and as JSON."""

from collections.abc import Sequence

from tcpspec.model.edges import Edge, is_small
from tcpspec.model.spec import OUTPUT, Spec

MAX_FIELDS = 3


def trigger(spec: Spec, edge: Edge) -> str:
    """Such as `rcv SYN,ACK` or `OPEN active`."""
    cause = edge.cause
    flags = ",".join(cause.tested)
    if cause.event == OUTPUT:
        return f"output {edge.rules[0].rule}"
    if spec.events[cause.event].source == "network":
        return f"rcv {flags or (_plain(spec) if cause.plain else cause.event.lower())}"
    return " ".join(filter(None, [cause.event, flags, *cause.arguments]))


def guard(edge: Edge) -> str:
    return f"[{', '.join(edge.cause.conditions)}]" if edge.cause.conditions else ""


def actions(spec: Spec, edge: Edge) -> list[str]:
    """What is asked and sent, and what becomes of the blocks of fields that the layout names."""
    named = {n: h.label or n for h in spec.layout if h.kind == "record" for n in h.names}
    deeds = edge.deeds
    words = [f"create {named[record]}" for record in deeds.created if record in named]
    words += deeds.actions if edge.is_loop or is_small(spec) else ()
    words += [f"snd {','.join(flags) or _plain(spec)}" for flags in deeds.sent]
    words += [f"delete {named[record]}" for record in deeds.deleted if record in named]
    return ["(various)"] if deeds.various else list(dict.fromkeys(words))


def _plain(spec: Spec) -> str:
    """A segment without flags goes by the fields that it always has."""
    fields = [f for f in spec.segment.fields.values() if not (f.presence or f.ghost or f.local)]
    names = [field.name for field in fields if field.name in spec.segment.shown]
    arrival = spec.event_from("network")
    return ",".join(names[:MAX_FIELDS]) or (arrival.name.lower() if arrival else "segment")


def signals(edge: Edge) -> list[str]:
    return [f'signal "{signal}"' for signal in edge.deeds.signals]


def edges_json(spec: Spec, edges: Sequence[Edge]) -> dict[str, object]:
    return {
        "spec": spec.name,
        "states": list(spec.states),
        "edges": [edge_json(spec, edge) for edge in edges if not edge.is_loop],
        "loops": [edge_json(spec, edge) for edge in edges if edge.is_loop],
    }


def edge_json(spec: Spec, edge: Edge) -> dict[str, object]:
    return {
        "from": edge.source,
        "to": edge.target,
        "event": edge.cause.event,
        "label": f"{trigger(spec, edge)} {guard(edge)}".strip(),
        "actions": actions(spec, edge),
        "via": list(edge.via),
        "flags": list(edge.cause.flags),
        "arguments": list(edge.cause.arguments),
        "conditions": list(edge.cause.conditions),
        "sends": [list(flags) for flags in edge.deeds.sent],
        "signals": list(edge.deeds.signals),
        "rules": [rule._asdict() for rule in edge.rules],
    }
