"""A run as the rows of a ladder, like RFC 793's figures."""

from collections.abc import Iterator
from dataclasses import dataclass

from tcpspec.model.outcome import Firing
from tcpspec.model.runs import CRASH
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.trace import Move, Trace, TraceStep
from tcpspec.model.types import BOOL, Enum, show

NOTABLE_WAIT = 100
"""Milliseconds between two steps of a trial."""


@dataclass(frozen=True)
class Row:
    """A segment on its way, or else something that happens at one end."""

    end: int
    """The segment's sender, or where it happens."""
    text: str
    states: tuple[str, str]
    """Of A and of B, after the row."""
    origin: str | None = None
    """Of a segment: `sent` just now, `delayed` in the network, or `forged`. Else None."""
    fate: str | None = None
    """Of a segment: `arrives`, `delayed` or `lost`."""
    fired: tuple[Firing, ...] = ()
    remarks: tuple[str, ...] = ()
    """What the user is told, or anything else worth a line."""
    step: int | None = None
    """The index of the trace's step, on the row that shows it."""
    number: int | None = None
    """Shared by the rows that show one and the same segment."""


@dataclass(frozen=True)
class Ladder:
    rows: tuple[Row, ...]
    start: tuple[str, str]
    names: tuple[str, str] = ("A", "B")
    loop: int | None = None
    """From this row on the run repeats for ever. Past the last row, it is stuck."""
    footer: tuple[str, ...] = ()


def invocation(spec: Spec, move: Move) -> str:
    """A call as a scenario would write it, with the arguments that are not the default."""
    if move.event == CRASH:
        return "crashes"
    words, parameters = [move.event], spec.events[move.event].parameters
    for parameter in parameters:
        if (value := move.arguments[parameter.name]) == parameter.default:
            continue
        # A bare member must say which parameter it is for, and a state's name would end the call.
        alone = [other.type for other in parameters].count(parameter.type) == 1
        if isinstance(parameter.type, Enum) and parameter.type.name != STATE and alone:
            words.append(show(value, parameter.type))
        elif parameter.type == BOOL and value:
            words.append(parameter.name)
        else:
            words.append(f"{parameter.name}={show(value, parameter.type)}")
    return " ".join(words)


def ladder_of(spec: Spec, trace: Trace, whole_segments: bool = False) -> Ladder:
    builder = _Builder(spec, trace, whole_segments)
    rows: list[Row] = []
    loop = None
    for index, step in enumerate(trace.steps):
        rows += builder.departures_before(step)
        loop = len(rows) if index == trace.loop else loop
        rows.append(builder.row(index, step))
    rows += [row for end in (0, 1) for row in builder.departures(end)]
    loop = len(rows) if trace.loop == len(trace.steps) else loop
    footer = list(trace.conditions)
    if failure := trace.failure:
        footer.append(f"{failure.property} fails: {failure.clause} ({failure.place})")
    return Ladder(tuple(rows), builder.start, loop=loop, footer=tuple(footer))


class _Builder:
    """A segment leaves and arrives on one row, unless its sender does something in between."""

    def __init__(self, spec: Spec, trace: Trace, whole_segments: bool) -> None:
        self.spec, self.trace, self.whole = spec, trace, whole_segments
        self.start = self.states = self._names(trace.start[0][STATE], trace.start[1][STATE])
        self.counts = [0, 0]
        self.unshown: list[list[tuple[int, str, int]]] = [[], []]
        """For each end: the ordinal, text and step of its segments that have no row yet."""
        self.arriving = {
            (1 - step.move.end, step.ordinal) for step in trace.steps if step.move.segment
        }

    def _names(self, a: int, b: int) -> tuple[str, str]:
        return self.spec.states[a], self.spec.states[b]

    def departures_before(self, step: TraceStep) -> Iterator[Row]:
        yield from self.departures(step.move.end)
        if step.ordinal is not None:
            yield from self.departures(1 - step.move.end, before=step.ordinal)

    def departures(self, end: int, before: int | None = None) -> Iterator[Row]:
        trace, waiting = self.trace, self.unshown[end]
        open_from = len(trace.steps) - 1 if trace.loop is None else trace.loop
        while waiting and (before is None or waiting[0][0] < before):
            ordinal, text, index = waiting.pop(0)
            fate = "delayed" if (end, ordinal) in self.arriving or index >= open_from else "lost"
            if trace.lost is not None:
                fate = "lost" if (end, ordinal) in trace.lost else "delayed"
            yield Row(end, text, self.states, "sent", fate, number=2 * ordinal + end)

    def row(self, index: int, step: TraceStep) -> Row:
        move, notation = step.move, self.spec.segment.notation
        self.states = self._names(step.fields[0][STATE], step.fields[1][STATE])
        for segment in step.sent:
            self.unshown[move.end].append(
                (self.counts[move.end], notation(segment, self.whole), index)
            )
            self.counts[move.end] += 1
        remarks = [f'returns "{step.reply}"'] if step.reply not in (None, "ok") else []
        remarks += [f'signals "{signal}"' for signal in step.signals]
        if index and (waited := step.time - self.trace.steps[index - 1].time) >= NOTABLE_WAIT:
            remarks.insert(0, f"{waited / 1000:,.1f} s later")
        if move.segment is None:
            text = invocation(self.spec, move)
            return Row(move.end, text, self.states, None, None, step.fired, tuple(remarks), index)
        sender, waiting = 1 - move.end, self.unshown[1 - move.end]
        origin = "forged" if step.ordinal is None else "delayed"
        if waiting and waiting[0][0] == step.ordinal:
            origin = "sent"
            waiting.pop(0)
        number = None if step.ordinal is None else 2 * step.ordinal + sender
        text = notation(move.segment, self.whole)
        return Row(
            sender, text, self.states, origin, "arrives", step.fired, tuple(remarks), index, number
        )
