"""Breadth-first exploration, which watches the safety properties as it goes."""

from dataclasses import dataclass

from tcpspec.check.monitor import Monitor
from tcpspec.check.search.catalogue import Catalogue, PairTest, Response, View
from tcpspec.check.search.world import ASSUMED, Label, State, World
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import Unmet

Edge = tuple[Label, int | None, int]
"""A label, the move's number if an end acts, and the number of the state that it leads to."""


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
        self.violations: dict[str, list[int]] = {}
        """For each property that failed, the shortest list of moves that breaks it."""
        self._parents: list[tuple[int, int | None]] = [(0, None)]
        self._watch = _Watch(catalogue, monitor, world.disturbances)
        self._explore(world, bounds)

    @property
    def complete(self) -> bool:
        return len(self.edges) == len(self.states)

    def moves_to(self, state: int) -> list[int]:
        moves = []
        while state:
            state, move = self._parents[state]
            if move is not None:
                moves.append(move)
        return moves[::-1]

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
                        if failure.property not in self.violations:
                            self.violations[failure.property] = [*self.moves_to(number), move]
                if (target := numbers.get(after)) is None:
                    target = numbers[after] = len(states)
                    states.append(after)
                    self._parents.append((number, move))
                edges.append((label, move, target))


class _Watch:
    """The monitor, with its answers remembered."""

    def __init__(self, catalogue: Catalogue, monitor: Monitor, strays: frozenset[int]) -> None:
        self._catalogue, self._monitor, self._strays = catalogue, monitor, strays
        owners = [*monitor.together, *monitor.assumptions]
        of_states = [c.condition for owner in owners if owner.about_states for c in owner.clauses]
        of_steps = [c.condition for owner in owners if owner.events for c in owner.clauses]
        self._in_flight = any(owner.in_flight for owner in owners)
        self._pair = PairTest(
            catalogue, of_states, lambda a, b: (monitor.assumed(a, b), list(monitor.of_pair(a, b)))
        )
        self._peer = View(catalogue, of_steps, Scope.PEER)
        self._pairs: dict[tuple[int, int], tuple[bool, list[Unmet]]] = {}
        self._steps: dict[tuple[Response, int], list[Unmet]] = {}
        self._flights: dict[tuple[int, int, int], list[Unmet]] = {}

    def step(self, move: int, response: Response, after: State) -> tuple[State, list[Unmet]]:
        a, b = after[0], after[1]
        if (verdict := self._pairs.get((a, b))) is None:
            (forth, of_a), (back, of_b) = self._pair(a, b), self._pair(b, a)
            verdict = self._pairs[a, b] = (forth and back, of_a + of_b)
        assumed, unmet = verdict
        if after[ASSUMED] and not assumed:
            after = (*after[:ASSUMED], False)
        if response.activity is not None:
            peer = a if self._catalogue.moves.items[move].end else b
            if (key := (response, self._peer[peer])) not in self._steps:
                fields = self._catalogue.fields(peer)
                self._steps[key] = list(self._monitor.of_pair_step(response.activity, fields))
            unmet = unmet + self._steps[key]
        if self._in_flight and after[ASSUMED]:
            arrivals = [n for n in after[2] + after[3] + after[4] if n not in self._strays]
            unmet = unmet + [
                failure for arrival in arrivals for failure in self._flight(a, b, arrival)
            ]
        if unmet or response.unmet:
            return after, self._monitor.counting(response.unmet + unmet, after[ASSUMED])
        return after, unmet

    def _flight(self, a: int, b: int, arrival: int) -> list[Unmet]:
        if (a, b, arrival) not in self._flights:
            move, fields = self._catalogue.moves.items[arrival], self._catalogue.fields
            sender, receiver = (a, b) if move.end else (b, a)
            unmet = self._monitor.of_flight(fields(sender), fields(receiver), move.segment or {})
            self._flights[a, b, arrival] = list(unmet)
        return self._flights[a, b, arrival]
