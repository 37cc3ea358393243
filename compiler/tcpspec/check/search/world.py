"""The states of a search, and the ways out of each.

Each direction of the network is a queue. A *fault* loses the segment at its head, delays it, or
delivers it and delays a copy; a delayed segment may arrive at any later time. A timer can expire
whenever both queues are empty, so only a fault makes it expire too early.

An ordered link delays nothing past its successors. There a copy stays at the head of the queue, and
all that a delay can do is to let a timer expire early.
"""

from collections.abc import Iterator
from typing import Final, NamedTuple

from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.search.catalogue import Catalogue, Response
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.runs import CRASH, Perform, Search
from tcpspec.model.spec import running
from tcpspec.model.trace import Move

Dead = tuple[int, ...] | None
"""The arrivals that an assumption has ended; None once the run has left the assumptions behind."""
State = tuple[
    int, int, tuple[int, ...], tuple[int, ...], tuple[int, ...], tuple[int, ...], int, Dead
]
"""A; B; the arrivals queued for A; for B; those delayed; each plan's place; faults left; the dead.

Plain tuples of numbers from the catalogue, as a search makes millions.
"""
DEAD: Final = 7


class Label(NamedTuple):
    """What makes a step happen. A fair run takes a step of each label that it keeps enabling."""

    kind: str
    """`queue`, `delayed`, `timer`, `user`; or `fault`, which is never owed."""
    which: int | str = 0
    end: int = 0


FAULT = Label("fault")
_QUEUES = (Label("queue", end=0), Label("queue", end=1))

Edge = tuple[Label, int | None, int]
"""A label, the move's number if an end acts, and the number of the state that it leads to."""
Step = tuple[Label, int | None, Response | None, State]
"""A label, the move's number (None if only the network acts), the response, and the next state."""


def _errands(search: Search) -> Iterator[tuple[bool, tuple[Perform, ...]]]:
    """Whether each repeats, and its calls. Each call that a user `keeps` making is owed alone."""
    for plan in search.plans:
        if plan.manner == "keeps":
            yield from ((True, (deed,)) for deed in plan.deeds)
        else:
            yield False, plan.deeds


class World:
    def __init__(
        self, catalogue: Catalogue, search: Search, start: Simulation, faults: int
    ) -> None:
        self._catalogue, self._spec = catalogue, start.spec
        self._ordered, self._lost_flights = start.spec.ordered, search.lost_flights
        self._early_timeouts = search.early_timeouts or self._ordered
        self._arrivals: dict[tuple[int, int], int] = {}
        self._timeouts: dict[tuple[int, int], list[tuple[Label, int, bool]]] = {}
        self._plans = [
            (
                Label("user", index),
                repeats,
                [catalogue.move(Move(d.end, d.event, dict(d.arguments))) for d in deeds],
            )
            for index, (repeats, deeds) in enumerate(_errands(search))
        ]
        self.repeated = {label for label, repeats, _ in self._plans if repeats}
        """The calls that a user keeps making."""
        strays = [self.arrival(end, catalogue.segment(segment)) for end, segment in search.strays]
        crashes = [n for n, move in enumerate(catalogue.moves.items) if move.event == CRASH]
        self.disturbances = frozenset([*strays, *crashes])
        a, b = map(catalogue.endpoint, start.ends)
        places = (0,) * len(self._plans)
        self.start: State = (
            a,
            b,
            (),
            (),
            tuple(sorted(strays)),
            places,
            faults,
            () if start.assumed and start.monitor.has_pair else None,
        )

    def arrival(self, end: int, segment: int) -> int:
        if (end, segment) not in self._arrivals:
            event = self._spec.event_from("network")
            assert event is not None
            move = Move(end, event.name, segment=self._catalogue.segments.items[segment])
            self._arrivals[end, segment] = self._catalogue.move(move)
        return self._arrivals[end, segment]

    def steps(self, state: State) -> Iterator[Step]:
        a, b, to_a, to_b, delayed, places, faults, dead = state
        for label, repeats, moves in self._plans:
            index = int(label.which)
            place = places[index]
            for move in moves[place : place + 1]:
                later = places if repeats else (*places[:index], place + 1, *places[index + 1 :])
                if self._possible(state, move):
                    step = self._act(label, move, (a, b, to_a, to_b, delayed, later, faults, dead))
                    if step[3] != state or (step[2] and (step[2].unmet or step[2].watched)):
                        yield step
        for end, queue in enumerate((to_a, to_b)):
            if queue:
                queues = (to_a, queue[1:]) if end else (queue[1:], to_b)
                yield self._act(
                    _QUEUES[end], queue[0], (a, b, *queues, delayed, places, faults, dead)
                )
                if faults:
                    yield from self._faults(state, end)
        for index, move in enumerate(delayed):
            fewer = delayed[:index] + delayed[index + 1 :]
            yield self._act(
                Label("delayed", move), move, (a, b, to_a, to_b, fewer, places, faults, dead)
            )
        if not to_a and not to_b:
            for end, endpoint in enumerate((a, b)):
                for label, move, outlasts_segments in self._running(end, endpoint):
                    if not (outlasts_segments and delayed):
                        yield self._act(label, move, state)
        elif faults and self._early_timeouts:
            for end, endpoint in enumerate((a, b)):
                for _, move, outlasts_segments in self._running(end, endpoint):
                    if not outlasts_segments:
                        yield self._act(FAULT, move, (*state[:6], faults - 1, dead))

    def _faults(self, state: State, end: int) -> Iterator[Step]:
        """What can go wrong with the segments that are queued for this end."""
        a, b, to_a, to_b, delayed, places, faults, dead = state
        queue = to_b if end else to_a

        def leaving(rest: tuple[int, ...], delayed: tuple[int, ...] = delayed) -> State:
            queues = (to_a, rest) if end else (rest, to_b)
            return a, b, *queues, delayed, places, faults - 1, dead

        yield FAULT, None, None, leaving(queue[1:])
        if self._lost_flights and len(queue) > 1:
            yield FAULT, None, None, leaving(())
        if self._ordered:
            yield self._act(FAULT, queue[0], leaving(queue))
        else:
            held_up = leaving(queue[1:], tuple(sorted((*delayed, queue[0]))))
            yield FAULT, None, None, held_up
            yield self._act(FAULT, queue[0], held_up)

    def _possible(self, state: State, number: int) -> bool:
        move = self._catalogue.moves.items[number]
        event = self._spec.events.get(move.event)
        if event is None or event.source != "timer":
            return True
        fields = self._catalogue.fields(state[1] if move.end else state[0])
        return bool(evaluate(event.guard, {Scope.FIELD: fields}))

    def _running(self, end: int, endpoint: int) -> list[tuple[Label, int, bool]]:
        """A timer of last resort expires only where a plan says so."""
        if (end, endpoint) not in self._timeouts:
            fields, move = self._catalogue.fields(endpoint), self._catalogue.move
            self._timeouts[end, endpoint] = [
                (
                    Label("timer", timer.event, end),
                    move(Move(end, timer.event)),
                    timer.role == "lifetime",
                )
                for timer in self._spec.timers.values()
                if fields[running(timer.name)] and timer.role != "last_resort"
            ]
        return self._timeouts[end, endpoint]

    def _act(self, label: Label, move: int, state: State) -> Step:
        a, b, to_a, to_b, delayed, places, faults, dead = state
        if self._catalogue.moves.items[move].end:
            response = self._catalogue.respond(b, move)
            b = response.endpoint
            for segment in response.sent:
                to_a += (self.arrival(0, segment),)
        else:
            response = self._catalogue.respond(a, move)
            a = response.endpoint
            for segment in response.sent:
                to_b += (self.arrival(1, segment),)
        if dead is not None and (move in dead or move in self.disturbances):
            dead = None
        return label, move, response, (a, b, to_a, to_b, delayed, places, faults, dead)
