"""Scenarios, run line by line on the compiled rules."""

from collections.abc import Iterable
from contextlib import suppress

from tcpspec.check.runs.simulation import Simulation
from tcpspec.model import runs
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.outcome import Unmet
from tcpspec.model.segments import Segment, SegmentFormat, has
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.trace import Move, Trace
from tcpspec.source import Span


class Mismatch(Exception):
    """The rules did not do what a line says."""

    def __init__(self, message: str, span: Span) -> None:
        super().__init__(message)
        self.span = span


def run_scenario(simulation: Simulation, scenario: runs.Scenario) -> Trace:
    player = Player(simulation)
    try:
        player.play([*scenario.prelude, *scenario.lines])
        player.require_all_shown(scenario.span)
    except Mismatch as mismatch:
        return simulation.trace(Unmet(scenario.name, str(mismatch), str(mismatch.span)))
    return simulation.trace()


class Player:
    """A `lenient` one makes the calls and deliveries of the lines, whatever comes of them."""

    def __init__(self, simulation: Simulation, lenient: bool = False) -> None:
        self._lenient = lenient
        self.simulation, self.spec = simulation, simulation.spec
        self._shown = [0, 0]
        self._signals: list[list[str]] = [[], []]

    def play(self, lines: Iterable[runs.Line]) -> None:
        for line in lines:
            with suppress(*[Mismatch] * self._lenient):
                self._line(line)

    def _line(self, line: runs.Line) -> None:
        match line:
            case runs.Setting():
                self.simulation.set_input(line.end, line.input, line.value)
            case runs.Perform():
                self._perform(line)
            case runs.Rung():
                self._rung(line)
            case runs.Told():
                self._told(line)
            case runs.Expect():
                own, peer = self.simulation.fields
                if not evaluate(line.condition, {Scope.FIELD: own, Scope.PEER: peer}):
                    raise Mismatch(line.span.one_line, line.span)

    def require_all_shown(self, span: Span) -> None:
        for end, name in enumerate(runs.END_NAMES):
            if unshown := self.simulation.sent[end][self._shown[end] :]:
                notation = self.spec.segment.notation(unshown[0])
                raise Mismatch(f"{name} sends {notation}, which no line shows", span)

    def _move(self, move: Move) -> None:
        self._signals[move.end] += self.simulation.play(move).signals

    def _perform(self, line: runs.Perform) -> None:
        move = Move(line.end, line.event, dict(line.arguments))
        if not can_happen(self.simulation, move):
            raise Mismatch(f"{line.event} cannot happen: the timer is not running", line.span)
        self._move(move)
        if line.reply not in (None, reply := self.simulation.steps[-1].reply):
            raise Mismatch(f'{line.event} returns "{reply}", not "{line.reply}"', line.span)

    def _told(self, line: runs.Told) -> None:
        signals = self._signals[line.end]
        if line.signal not in signals:
            raise Mismatch(f'{runs.END_NAMES[line.end]} is not told "{line.signal}"', line.span)
        del signals[: signals.index(line.signal) + 1]

    def _rung(self, rung: runs.Rung) -> None:
        segment = self._segment(rung)
        if rung.fate == "arrives":
            if (arrival := self.spec.event_from("network")) is None:
                raise Mismatch("the spec has no event from the network", rung.span)
            self._move(Move(1 - rung.sender, arrival.name, segment=segment))
        for name, fields, expected in zip(
            runs.END_NAMES, self.simulation.fields, rung.states, strict=True
        ):
            if fields[STATE] != expected:
                found, wanted = self.spec.states[fields[STATE]], self.spec.states[expected]
                raise Mismatch(f"{name} is in {found}, not {wanted}", rung.span)

    def _segment(self, rung: runs.Rung) -> Segment:
        format_, name = self.spec.segment, runs.END_NAMES[rung.sender]
        if rung.origin == "forged":
            return format_.example({**dict.fromkeys(rung.nonzero, 1), **rung.pattern})
        sent, shown = self.simulation.sent[rung.sender], self._shown[rung.sender]
        if rung.origin == "delayed":
            for segment in reversed(sent[:shown]):
                if _matches(format_, rung, segment):
                    return segment
            raise Mismatch(
                f"no earlier line shows {name} sending this; write ??? to forge it", rung.span
            )
        if shown == len(sent):
            raise Mismatch(f"{name} sends nothing here", rung.span)
        if not self._lenient and not _matches(format_, rung, sent[shown]):
            raise Mismatch(f"{name} sends {format_.notation(sent[shown], whole=True)}", rung.span)
        self._shown[rung.sender] += 1
        return sent[shown]


def can_happen(simulation: Simulation, move: Move) -> bool:
    if move.event == runs.CRASH or move.segment is not None:
        return True
    guard = simulation.spec.events[move.event].guard
    return bool(evaluate(guard, {Scope.FIELD: simulation.fields[move.end]}))


def _matches(format_: SegmentFormat, rung: runs.Rung, segment: Segment) -> bool:
    """What the line spells out is so, and it leaves out nothing that a ladder must show."""
    spelled = {*rung.pattern, *rung.nonzero}
    omitted_flags = [f for f in format_.flags if f in format_.shown and has(f) not in spelled]
    omitted_fields = [f for f in format_.fields if f in format_.shown and f not in spelled]
    return (
        all(segment[slot] == value for slot, value in rung.pattern.items())
        and all(segment[name] for name in rung.nonzero)
        and not any(segment[has(flag)] for flag in omitted_flags)
        and all(format_.is_blank(name, segment) for name in omitted_fields)
    )


def ancestry(spec: Spec, prelude: tuple[runs.Line, ...]) -> list[runs.Scenario]:
    """The scenarios that a prelude is made of, in their order."""
    found = [s for s in spec.scenarios.values() if s.lines and s.lines[-1] in prelude]
    return sorted(found, key=lambda scenario: len(scenario.prelude))
