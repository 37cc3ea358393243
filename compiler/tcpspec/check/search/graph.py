"""Breadth-first exploration, which watches the safety properties as it goes."""

from collections.abc import Iterator
from dataclasses import dataclass

from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.search.catalogue import Catalogue, PairTest, Response, View
from tcpspec.check.search.world import ASSUMED, Label, State, World
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import Unmet, Values

Edge = tuple[Label, int | None, int]
"""A label, the move's number if an end acts, and the number of the state that it leads to."""
Parent = tuple[int, int | None]
"""The state from which another was first reached, and the move."""
Parents = list[Parent] | dict[int, Parent]


def moves_along(parents: Parents, state: int) -> list[int]:
    moves = []
    while state:
        state, move = parents[state]
        if move is not None:
            moves.append(move)
    return moves[::-1]


@dataclass(frozen=True)
class Bounds:
    """What a user can raise."""

    extra_faults: int = 0
    in_flight: int = 6
    """Segments queued in one direction. A run that needs more is not followed further."""
    states: int = 400_000
    """For one search. Beyond it the verdict is `unknown`."""


class Graph:
    def __init__(
        self, catalogue: Catalogue, world: World, monitor: Monitor, bounds: Bounds
    ) -> None:
        self.catalogue = catalogue
        self.states: list[State] = [world.start]
        self.edges: list[list[Edge]] = []
        """For each state that was expanded."""
        self.cut_off: set[int] = set()
        """States with too many segments in flight, which were not expanded."""
        self.violations: dict[Unmet, list[int]] = {}
        """For each clause that failed, the shortest list of moves that breaks it."""
        self.parents: list[Parent] = [(0, None)]
        self.disturbances = world.disturbances
        self._watch = _Watch(catalogue, monitor, world.disturbances)
        self._explore(world, bounds)

    @property
    def complete(self) -> bool:
        return len(self.edges) == len(self.states)

    def moves_to(self, state: int) -> list[int]:
        return moves_along(self.parents, state)

    def _explore(self, world: World, bounds: Bounds) -> None:
        states, watch = self.states, self._watch
        numbers = {world.start: 0}
        for number, state in enumerate(states):
            if len(states) > bounds.states:
                return
            edges: list[Edge] = []
            self.edges.append(edges)
            if max(len(state[2]), len(state[3])) > bounds.in_flight:
                self.cut_off.add(number)
                continue
            for label, move, response, after in world.steps(state):
                if response is not None and move is not None:
                    after, unmet = watch.step(move, response, after)
                    for failure in unmet:
                        if failure not in self.violations:
                            self.violations[failure] = [*self.moves_to(number), move]
                if label.kind == "user" and after == state:
                    continue  # A call that changes nothing is no way out of a dead end.
                if (target := numbers.get(after)) is None:
                    target = numbers[after] = len(states)
                    states.append(after)
                    self.parents.append((number, move))
                edges.append((label, move, target))


class _Watch:
    """The monitor, with its answers remembered."""

    def __init__(self, catalogue: Catalogue, monitor: Monitor, strays: frozenset[int]) -> None:
        self._catalogue, self._monitor, self._strays = catalogue, monitor, strays
        owners = [*monitor.together, *monitor.assumptions]
        of_states = [c.condition for owner in owners if owner.about_states for c in owner.clauses]
        of_steps = [c.condition for owner in owners if owner.events for c in owner.clauses]
        self._in_flight = any(owner.in_flight for owner in monitor.together)
        self._of_states = any(owner.about_states for owner in monitor.together)
        self._pair = PairTest(
            catalogue, of_states, lambda a, b: (monitor.assumed(a, b), list(monitor.of_pair(a, b)))
        )
        self._peer = View(catalogue, of_steps, Scope.PEER)
        self._pairs: dict[tuple[int, int], tuple[bool, list[Unmet]]] = {}
        self._steps: dict[tuple[Response, int, object], list[Unmet]] = {}
        self._flights: dict[tuple[int, int, int], list[Unmet]] = {}

    def step(self, move: int, response: Response, after: State) -> tuple[State, list[Unmet]]:
        a, b = after[0], after[1]
        if (verdict := self._pairs.get((a, b))) is None:
            (forth, of_a), (back, of_b) = self._pair(a, b), self._pair(b, a)
            verdict = self._pairs[a, b] = (forth and back, of_a + of_b)
        assumed, unmet = verdict
        if after[ASSUMED] and not assumed:
            after = (*after[:ASSUMED], False)
        if response.watched:
            peer = a if self._catalogue.moves.items[move].end else b
            view = self._pair.view(peer) if self._of_states else None
            if (key := (response, self._peer[peer], view)) not in self._steps:
                self._steps[key] = list(self._within(response, self._catalogue.fields(peer)))
            unmet = unmet + self._steps[key]
        if self._in_flight and after[ASSUMED]:
            arrivals = [n for n in after[2] + after[3] + after[4] if n not in self._strays]
            unmet = unmet + [
                failure for arrival in arrivals for failure in self._flight(a, b, arrival)
            ]
        if unmet or response.unmet:
            excused = () if after[ASSUMED] else ("pair",)
            return after, self._monitor.counting(response.unmet + unmet, excused)
        return after, unmet

    def _within(self, response: Response, peer: Values) -> Iterator[Unmet]:
        """The events of one move, and the states between them."""
        yield from self._monitor.of_pair_step(response.watched, peer)
        for step in response.watched if self._of_states else ():
            if step.outcome.fields != self._catalogue.fields(response.endpoint):
                yield from self._monitor.of_pair(step.outcome.fields, peer)
                yield from self._monitor.of_pair(peer, step.outcome.fields)

    def _flight(self, a: int, b: int, arrival: int) -> list[Unmet]:
        if (a, b, arrival) not in self._flights:
            move, fields = self._catalogue.moves.items[arrival], self._catalogue.fields
            sender, receiver = (a, b) if move.end else (b, a)
            flight = fields(sender), fields(receiver), move.segment or {}
            unmet = self._monitor.of_flight(*flight) if self._monitor.alive(*flight) else ()
            self._flights[a, b, arrival] = list(unmet)
        return self._flights[a, b, arrival]
