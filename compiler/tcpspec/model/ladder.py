"""A run as the rows of a ladder, like RFC 793's figures."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from tcpspec.model.expr import Op, Scope, implies, variables
from tcpspec.model.interpreter import evaluate
from tcpspec.model.outcome import Firing
from tcpspec.model.runs import CRASH, END_NAMES, Expect
from tcpspec.model.scene import Scene
from tcpspec.model.segments import Segment
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.trace import Move, Trace, TraceStep
from tcpspec.model.types import BOOL, Enum, show

FOOTER_WIDTH = 110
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
    """Of a segment: `sent` just now, `delayed` in the network, a `stray` that the spec names as an
    old duplicate, or `forged`: any other that the run did not send. Else None."""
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
    scene = trace.scene or _last_scene(spec, trace)
    builder = _Builder(spec, trace, whole_segments, scene)
    rows: list[Row] = []
    flying = builder.notation(scene.flying) if scene and scene.flying else None
    is_new = scene and any(scene.flying in step.sent for step in trace.steps)
    if scene and flying and not is_new:  # A failed inductive step starts with it on its way.
        rows.append(Row(scene.end, flying, builder.start, "sent", "delayed"))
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
    if scene and flying:
        footer.append(f"SEG is {flying}, in flight from {END_NAMES[scene.end]}")
    footer += _readings(scene) if scene else []
    return Ladder(tuple(rows), builder.start, loop=loop, footer=tuple(footer))


def _readings(scene: Scene) -> list[str]:
    lead = f"at {END_NAMES[scene.end]}:"
    if Scope.PEER in scene.values:
        lead = "with A and B exchanged:" if scene.end else "with"
    # A reading stays on one line.
    text = ", ".join(reading.replace(" ", "\0") for reading in scene.readings())
    lines = textwrap.wrap(
        f"{lead} {text}",
        FOOTER_WIDTH,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines] if text else []


def _last_scene(spec: Spec, trace: Trace) -> Scene | None:
    """A liveness property, a scenario's `expect` and a trial fail where their run ends."""
    if (failure := trace.failure) is None:
        return None
    history = [trace.start, *(step.fields for step in trace.steps)]
    sides = [{Scope.FIELD: history[-1][end], Scope.PEER: history[-1][1 - end]} for end in (0, 1)]
    if (liveness := spec.liveness.get(failure.property)) and liveness.leads_to:
        premise, goal = liveness.leads_to
        end = max((0, 1), key=lambda e: (not evaluate(goal, sides[e]), evaluate(premise, sides[e])))
        return Scene(implies(premise, goal), sides[end], end=end)
    if scenario := spec.scenarios.get(failure.property):
        lines = (line for line in (*scenario.prelude, *scenario.lines) if isinstance(line, Expect))
        failed = (line for line in lines if (line.span.one_line, str(line.span)) == failure[1:3])
        return next((Scene(line.condition, sides[0]) for line in failed), None)
    if (owner := spec.properties.get(failure.property)) is None or not trace.steps:
        return None
    move = trace.steps[-1].move
    values = {Scope.FIELD: history[-1][move.end], Scope.OLD: history[-2][move.end]}
    values |= {Scope.SEGMENT: move.segment or {}, Scope.PARAMETER: move.arguments}
    values |= {} if owner.scope == "endpoint" else {Scope.PEER: history[-1][1 - move.end]}
    clauses = (clause for clause in owner.clauses if str(clause.span) == failure.place)
    # The run has no record of the effects, so only what is read outside them can be shown.
    reads = (Op("and", tuple(variables(clause.condition)), BOOL) for clause in clauses)
    return next(
        (
            Scene(read, values, end=move.end)
            for read in reads
            if not owner.in_flight and (owner.events or owner.scope == "endpoint")
        ),
        None,
    )


class _Builder:
    """A segment leaves and arrives on one row, unless its sender does something in between."""

    def __init__(self, spec: Spec, trace: Trace, whole_segments: bool, scene: Scene | None) -> None:
        self.spec, self.trace = spec, trace
        self._whole, self._read = whole_segments, scene.slots if scene else set()
        self._in_question = [
            s for last in trace.steps[-1:] for s in (last.move.segment, *last.sent)
        ]
        self._in_question += [scene.flying] if scene else []
        self.start = self.states = self._names(trace.start[0][STATE], trace.start[1][STATE])
        self.counts = [0, 0]
        self.unshown: list[list[tuple[int, str, int]]] = [[], []]
        """For each end: the ordinal, text and step of its segments that have no row yet."""
        self.arriving = {
            (1 - step.move.end, step.ordinal) for step in trace.steps if step.move.segment
        }

    def notation(self, segment: Segment) -> str:
        """A segment that the failure may be about shows all that the clause reads."""
        also = self._read if segment in self._in_question else ()
        return self.spec.segment.notation(segment, self._whole, also)

    def _names(self, a: int, b: int) -> tuple[str, str]:
        return self.spec.states[a], self.spec.states[b]

    def departures_before(self, step: TraceStep) -> Iterator[Row]:
        yield from self.departures(step.move.end)
        if step.move.segment is not None:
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
        move, notation = step.move, self.notation
        self.states = self._names(step.fields[0][STATE], step.fields[1][STATE])
        for segment in step.sent:
            self.unshown[move.end].append((self.counts[move.end], notation(segment), index))
            self.counts[move.end] += 1
        remarks = [f'returns "{step.reply}"'] if step.reply not in (None, "ok") else []
        remarks += [f'signals "{signal}"' for signal in step.signals]
        if index and (waited := step.time - self.trace.steps[index - 1].time) >= NOTABLE_WAIT:
            remarks.insert(0, f"{waited / 1000:,.1f} s later")
        if move.segment is None:
            text = invocation(self.spec, move)
            return Row(move.end, text, self.states, None, None, step.fired, tuple(remarks), index)
        sender, waiting = 1 - move.end, self.unshown[1 - move.end]
        origin = "delayed"
        if step.ordinal is None:
            strays = (s for search in self.spec.searches.values() for _, s in search.strays)
            origin = "stray" if move.segment in strays else "forged"
        if waiting and waiting[0][0] == step.ordinal:
            origin = "sent"
            waiting.pop(0)
        number = None if step.ordinal is None else 2 * step.ordinal + sender
        text = notation(move.segment)
        return Row(
            sender, text, self.states, origin, "arrives", step.fired, tuple(remarks), index, number
        )
