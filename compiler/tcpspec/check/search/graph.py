"""Breadth-first exploration, which watches the safety properties as it goes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.search.catalogue import Catalogue, Response
from tcpspec.check.search.cycles import components
from tcpspec.check.search.watch import Watch
from tcpspec.check.search.world import Edge, State, World
from tcpspec.model.outcome import Unmet

MAX_EXCUSES = 200

Confirm = Callable[[Unmet, list[int]], bool]
"""Whether these moves really break the clause."""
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
    """Segments that one move may send, and the queue at which a user stops adding to it."""
    states: int = 400_000
    """For one search. Beyond it the verdict is `unknown`."""


class Graph:
    def __init__(
        self, catalogue: Catalogue, world: World, monitor: Monitor, bounds: Bounds, confirm: Confirm
    ) -> None:
        self.catalogue = catalogue
        self.states: list[State] = [world.start]
        self.edges: list[list[Edge]] = []
        """For each state that was expanded."""
        self.cut_off: set[int] = set()
        """States with a way out that was not followed."""
        self.crowded: set[int] = set()
        """States in which a user waited for the queue to shorten."""
        self.room_needed = 0
        """If a run was cut off for its segments in flight: a bound that lets it go further."""
        self.broken_contract: str | None = None
        """If a run was cut off for an input's value: the input whose contract it breaks."""
        self.violations: dict[Unmet, list[int]] = {}
        """For each clause that failed, the shortest list of moves that breaks it."""
        self.parents: list[Parent] = [(0, None)]
        self.disturbances = world.disturbances
        self._monitor, self._confirm, self._excused = monitor, confirm, Counter[Unmet]()
        self._explore(world, Watch(catalogue, monitor, world), bounds)

    @property
    def complete(self) -> bool:
        return len(self.edges) == len(self.states) and not self.cut_off

    def moves_to(self, state: int) -> list[int]:
        return moves_along(self.parents, state)

    def _explore(self, world: World, watch: Watch, bounds: Bounds) -> None:
        states, violations, room = self.states, self.violations, bounds.in_flight
        numbers = {world.start: 0}
        made: set[Response] = set()
        put_off: dict[Response, int] = {}
        for number, state in enumerate(states):
            if len(states) > bounds.states:
                return
            edges: list[Edge] = []
            self.edges.append(edges)
            if (queued := max(len(state[2]), len(state[3]))) > 2 * room:
                self._cut(number, (queued + 1) // 2)
                continue
            for label, move, response, after in world.steps(state):
                if response is not None and move is not None:
                    if response.broken_contract:
                        self.broken_contract = response.broken_contract
                        self.cut_off.add(number)
                        continue
                    if response.sent and label in world.repeated:
                        if queued >= room:
                            self.crowded.add(number)
                            put_off[response] = number
                            continue
                        made.add(response)
                    after, unmet = watch.step(move, response, after)
                    for failure in unmet:
                        if failure not in violations:
                            self._note(failure, [*self.moves_to(number), move])
                    if len(response.sent) > room:
                        self._cut(number, len(response.sent))
                        continue
                if label.kind == "user" and after == state:
                    continue  # A call that changes nothing is no way out of a dead end.
                if (target := numbers.get(after)) is None:
                    target = numbers[after] = len(states)
                    states.append(after)
                    self.parents.append((number, move))
                edges.append((label, move, target))
        # A call that waits must get its turn: at a shorter queue, from the same state of its end.
        stuck = components(self.crowded, self.edges.__getitem__)
        for number in (*(n for r, n in put_off.items() if r not in made), *map(min, stuck)):
            self._cut(number, max(len(states[number][2]), len(states[number][3])) + 1)

    def _cut(self, state: int, room_needed: int) -> None:
        self.cut_off.add(state)
        self.room_needed = max(self.room_needed, room_needed)

    def _note(self, failure: Unmet, moves: list[int]) -> None:
        """Only a replay holds a run to all that a proof assumes, so a later run may count."""
        if self._excused[failure] < MAX_EXCUSES and self._confirm(failure, moves):
            self.violations[failure] = moves
            self._monitor.forget(failure)
        else:
            self._excused[failure] += 1
