"""Endpoints, segments and moves by number, so that a search runs each case only once."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from tcpspec.check.runs.endpoint import Endpoint, Transition, edges_taken, perform
from tcpspec.check.runs.monitor import Monitor
from tcpspec.model.expr import Expr, Scope, variables
from tcpspec.model.machine import Machine
from tcpspec.model.outcome import Unmet, Values
from tcpspec.model.segments import Segment
from tcpspec.model.trace import Move

T = TypeVar("T")


class Numbered(Generic[T]):
    def __init__(self) -> None:
        self.items: list[T] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, key: Hashable, item: T) -> int:
        if (number := self._numbers.get(key)) is None:
            number = self._numbers[key] = len(self.items)
            self.items.append(item)
        return number


@dataclass(eq=False, slots=True)
class Response:
    """What one endpoint does on one move."""

    endpoint: int
    sent: tuple[int, ...]
    unmet: list[Unmet]
    watched: list[Transition]
    """The events that a property of the pair has to see."""
    broken_contract: str | None


class Catalogue:
    def __init__(self, machine: Machine, monitor: Monitor) -> None:
        self._machine, self._monitor = machine, monitor
        self._watched_events = {e for owner in monitor.together for e in owner.events or ()}
        if monitor.has_pair or any(owner.about_states for owner in monitor.together):
            self._watched_events = set(machine.spec.events)
        self.endpoints: Numbered[Endpoint] = Numbered()
        self.segments: Numbered[Segment] = Numbered()
        self.moves: Numbered[Move] = Numbered()
        self.edges: set[tuple[int, int, str]] = set()
        self._responses: dict[tuple[int, int], Response] = {}

    def endpoint(self, endpoint: Endpoint) -> int:
        held = tuple(map(self.segment, endpoint.held))
        key = (tuple(endpoint.fields.values()), tuple(endpoint.inputs.values()), held)
        return self.endpoints.number(key, endpoint)

    def segment(self, segment: Segment) -> int:
        slots = self._machine.spec.segment.slots
        return self.segments.number(tuple(map(segment.__getitem__, slots)), segment)

    def move(self, move: Move) -> int:
        segment = None if move.segment is None else self.segment(move.segment)
        return self.moves.number((move.end, move.event, *move.arguments.values(), segment), move)

    def respond(self, endpoint: int, move: int) -> Response:
        if (response := self._responses.get((endpoint, move))) is None:
            activity = perform(
                self._machine, self.endpoints.items[endpoint], self.moves.items[move]
            )
            self.edges |= edges_taken(activity)
            watched = [step for step in activity.transitions if step.event in self._watched_events]
            response = self._responses[endpoint, move] = Response(
                self.endpoint(activity.endpoint),
                tuple(map(self.segment, activity.sent)),
                list(self._monitor.of_endpoint(activity.transitions)),
                watched,
                next(filter(None, map(self._monitor.broken_contract, activity.transitions)), None),
            )
        return response

    def fields(self, endpoint: int) -> Values:
        return self.endpoints.items[endpoint].fields


class View(dict[int, int]):
    """Numbers endpoints alike if they agree on every field that some expressions read."""

    def __init__(self, catalogue: Catalogue, expressions: Iterable[Expr], *scopes: Scope) -> None:
        self._catalogue = catalogue
        self._names = sorted(
            {v.name for e in expressions for v in variables(e) if v.scope in scopes}
        )
        self._numbers: dict[tuple[int, ...], int] = {}

    def __missing__(self, endpoint: int) -> int:
        key = tuple(map(self._catalogue.fields(endpoint).__getitem__, self._names))
        number = self[endpoint] = self._numbers.setdefault(key, len(self._numbers))
        return number


class PairTest(Generic[T]):
    """A function of two endpoints' fields, computed once for each pair that it can tell apart."""

    def __init__(
        self, catalogue: Catalogue, reads: list[Expr], compute: Callable[[Values, Values], T]
    ) -> None:
        self._catalogue, self._compute = catalogue, compute
        self._own, self._peer = (
            View(catalogue, reads, Scope.FIELD),
            View(catalogue, reads, Scope.PEER),
        )
        self._known: dict[tuple[int, int], T] = {}

    def __call__(self, own: int, peer: int) -> T:
        key = self._own[own], self._peer[peer]
        if key not in self._known:
            self._known[key] = self._compute(
                self._catalogue.fields(own), self._catalogue.fields(peer)
            )
        return self._known[key]
