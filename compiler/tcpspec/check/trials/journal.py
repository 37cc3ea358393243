"""The events of a run as they happen, and the trace that is made of them if it fails."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tcpspec.check.trials.network import Packet
from tcpspec.model.outcome import Firing, Values
from tcpspec.model.segments import Segment
from tcpspec.model.spec import OUTPUT, Spec
from tcpspec.model.trace import Move, TraceStep


class Entry(NamedTuple):
    end: int
    time: float
    event: str
    arguments: Values
    arrived: Packet | None
    packets_sent: int
    """By this end, since the run began."""
    fields: Values
    fired: Sequence[Firing] = ()
    reply: str | None = None
    signals: Sequence[str] = ()


def steps_of(
    spec: Spec,
    entries: Sequence[Entry],
    sent: Sequence[Sequence[Packet]],
    decode: Callable[[Packet], Segment],
) -> tuple[TraceStep, ...]:
    """A step has the held segments and the output that followed it. Its segments are packets."""
    steps: list[TraceStep] = []
    fields: list[Values] = [spec.initial, spec.initial]
    counts = [0, 0]
    for entry in entries:
        end = entry.end
        packets = tuple(map(decode, sent[end][counts[end] : entry.packets_sent]))
        fields[end], counts[end] = entry.fields, entry.packets_sent
        # A bundled peer may have a timer that this spec has not.
        event = spec.events.get(entry.event, spec.events[OUTPUT])
        follows = entry.event == OUTPUT or event.source == "held"
        if not (follows and steps and steps[-1].move.end == end):
            if event.name == OUTPUT and not packets and not entry.fired:
                continue
            arrived = entry.arrived if event.source == "network" else None
            move = Move(end, event.name, entry.arguments, arrived and decode(arrived))
            reply = entry.reply if event.source == "user" else None
            ordinal = arrived.number if arrived else None
            steps.append(
                TraceStep(move, ordinal, (), (), reply, (), (fields[0], fields[1]), entry.time)
            )
        step = steps[-1]
        steps[-1] = replace(
            step,
            fired=tuple({firing.rule: firing for firing in (*step.fired, *entry.fired)}.values()),
            sent=step.sent + packets,
            signals=(*step.signals, *entry.signals),
            fields=(fields[0], fields[1]),
        )
    return tuple(steps)
