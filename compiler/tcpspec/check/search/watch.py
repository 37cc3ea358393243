"""The monitor in a search, with its answers remembered."""

from collections.abc import Iterator
from itertools import combinations, product

from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.search.catalogue import Catalogue, Response, View
from tcpspec.check.search.world import DEAD, State, World
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import Unmet, Values

Seen = tuple[bool, list[Unmet], list[Unmet]]
"""Whether a move keeps the assumptions; what fails if they held before it, and if they did not."""


class Watch:
    def __init__(self, catalogue: Catalogue, monitor: Monitor, world: World) -> None:
        self._catalogue, self._monitor, self._world = catalogue, monitor, world
        owners = [*monitor.together, *(monitor.assumptions if monitor.has_pair else ())]
        of_states = [c.condition for owner in owners if owner.about_states for c in owner.clauses]
        of_steps = [c.condition for owner in owners if owner.events for c in owner.clauses]
        self._of_states = bool(of_states)
        either_way = [Scope.FIELD] if of_states else []
        self._peer = View(catalogue, of_states + of_steps, Scope.PEER, *either_way)
        owners = [*monitor.together, *monitor.lifetimes]
        self._of_flights = [
            c.condition for owner in owners if owner.in_flight for c in owner.clauses
        ]
        self._sender = View(catalogue, self._of_flights, Scope.FIELD)
        self._receiver = View(catalogue, self._of_flights, Scope.PEER)
        self._moves: dict[tuple[Response, int], Seen] = {}
        self._flights: dict[tuple[int, int, int], list[Unmet] | None] = {}
        self._twos: dict[tuple[int, int, int, int], list[Unmet]] = {}

    def step(self, move: int, response: Response, after: State) -> tuple[State, list[Unmet]]:
        unmet, dead = response.unmet, after[DEAD]
        if not response.watched and not self._of_states:
            return after, unmet
        end = self._catalogue.moves.items[move].end
        peer = after[0] if end else after[1]
        if (seen := self._moves.get(key := (response, self._peer[peer]))) is None:
            seen = self._moves[key] = self._within(response, self._catalogue.fields(peer))
        if dead is None:
            return after, unmet + seen[2]
        if not seen[0]:
            return (*after[:DEAD], None), unmet + seen[1]
        if not self._of_flights:
            return after, unmet + seen[1]
        resent = (
            [self._world.arrival(1 - end, segment) for segment in response.sent] if dead else ()
        )
        unmet, still_dead = unmet + seen[1], set()
        for arrival in after[2] + after[3] + after[4]:
            gone = arrival in dead and arrival not in resent
            if gone or (failures := self._flight(after[0], after[1], arrival)) is None:
                still_dead.add(arrival)
            else:
                unmet += failures
        if self._monitor.has_twos:
            unmet += self._of_twos(after, still_dead)
        return (*after[:DEAD], tuple(sorted(still_dead))), unmet

    def _of_twos(self, state: State, dead: set[int]) -> Iterator[Unmet]:
        """A delayed segment was sent before all that are queued. Two delayed ones are left out."""
        moves, fields = self._catalogue.moves.items, self._catalogue.fields
        for end, queue in enumerate(state[2:4]):
            sender, receiver = (state[0], state[1]) if end else (state[1], state[0])
            queued = [arrival for arrival in queue if arrival not in dead]
            delayed = [late for late in state[4] if moves[late].end == end and late not in dead]
            ends = self._sender[sender], self._receiver[receiver]
            for earlier, later in (*product(delayed, queued), *combinations(queued, 2)):
                if (key := (*ends, earlier, later)) not in self._twos:
                    two = moves[earlier].segment or {}, moves[later].segment or {}
                    self._twos[key] = self._monitor.of_two(fields(sender), fields(receiver), *two)
                yield from self._twos[key]

    def _within(self, response: Response, peer: Values) -> Seen:
        """The events of one move, and the state after each."""
        monitor, last = self._monitor, self._catalogue.fields(response.endpoint)
        assumed, if_assumed, anyway = True, list[Unmet](), list[Unmet]()
        earlier = None
        for steps, own in [*(([s], s.outcome.fields) for s in response.watched), ([], last)]:
            unmet = list(monitor.of_pair_step(steps, peer))
            if self._of_states and own != earlier:
                unmet += [*monitor.of_pair(own, peer), *monitor.of_pair(peer, own)]
                assumed = assumed and monitor.assumed(own, peer) and monitor.assumed(peer, own)
            searched, earlier = monitor.counting(unmet, ["pair"]), own
            if_assumed += unmet if assumed else searched
            anyway += searched
        return assumed, if_assumed, anyway

    def _flight(self, a: int, b: int, arrival: int) -> list[Unmet] | None:
        """None if the assumptions do not let it be in flight."""
        move, fields = self._catalogue.moves.items[arrival], self._catalogue.fields
        sender, receiver = (a, b) if move.end else (b, a)
        if (key := (self._sender[sender], self._receiver[receiver], arrival)) not in self._flights:
            flight = fields(sender), fields(receiver), move.segment or {}
            alive = arrival not in self._world.disturbances and self._monitor.alive(*flight)
            self._flights[key] = list(self._monitor.of_flight(*flight)) if alive else None
        return self._flights[key]
