"""Fair runs that never reach their goal: a way to a dead end, or to a cycle."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from tcpspec.check.runs.predicates import holds
from tcpspec.check.search.catalogue import PairTest
from tcpspec.check.search.cycles import Edges, components
from tcpspec.check.search.graph import Graph, Parent, Parents, moves_along
from tcpspec.check.search.world import FAULT, Edge, Label
from tcpspec.model.expr import Expr, Scope
from tcpspec.model.properties import Liveness

FAIRNESS = (
    "the network has only finitely many faults, and each segment that it does not lose arrives",
    "a timer that keeps running expires, but none of last resort, such as the user timeout",
    "each user makes the calls that the search says it will, or keeps making",
)

_ELSEWHERE = -1
"""Stands for any state that the runs in question do not reach."""


class Lasso(NamedTuple):
    stem: list[int]
    cycle: list[int]
    """Both are moves. The cycle is empty at a dead end."""


class _Runs:
    """The part of a graph that runs reach `without` some timeouts, or faults."""

    def __init__(self, graph: Graph, without: frozenset[str]) -> None:
        self._graph, self._faultless = graph, "faults" in without
        self._limited = bool(without)
        self._banned = {n for n, m in enumerate(graph.catalogue.moves.items) if m.event in without}
        self._banned |= graph.disturbances if self._faultless else set()
        self.states = set(range(len(graph.edges)))
        self._parents: Parents = graph.parents
        if without:
            self._parents = reached = self._reach()
            self.states &= reached.keys()

    def _reach(self) -> dict[int, Parent]:
        parents: dict[int, Parent] = {0: (0, None)}
        queue = deque([0])
        while queue:
            state = queue.popleft()
            for _, move, target in self.edges(state) if state in self.states else ():
                if target not in parents:
                    parents[target] = state, move
                    queue.append(target)
        return parents

    def _allows(self, edge: Edge) -> bool:
        label, move, _ = edge
        if label is FAULT:
            return not self._faultless
        return label.kind == "queue" or move not in self._banned

    def edges(self, state: int) -> list[Edge]:
        edges = self._graph.edges[state]
        return list(filter(self._allows, edges)) if self._limited else edges

    def owed(self, state: int) -> list[Edge]:
        """A planned crash, say, is still owed: a run that stops short of it is not fair."""
        if not self._limited:
            return [edge for edge in self._graph.edges[state] if edge[0] is not FAULT]
        return [
            edge if self._allows(edge) else (edge[0], edge[1], _ELSEWHERE)
            for edge in self._graph.edges[state]
            if edge[0] is not FAULT and (edge[0].kind != "timer" or self._allows(edge))
        ]

    def moves_to(self, state: int) -> list[int]:
        return moves_along(self._parents, state)


class LivenessSearch:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.exercised: set[str] = set()
        """The properties whose premise held somewhere."""

    @cached_property
    def _cyclic(self) -> set[int]:
        graph = self._graph
        return set().union(*components(range(len(graph.edges)), graph.edges.__getitem__))

    def counterexample(self, liveness: Liveness) -> Lasso | None:
        runs = _Runs(self._graph, liveness.without)
        if liveness.leads_to is None:
            self.exercised.add(liveness.name)
            return self._endless_exchange(runs)
        lassos = [self._unmet_goal(runs, liveness.name, liveness.leads_to, end) for end in (0, 1)]
        return min(filter(None, lassos), key=lambda lasso: len(lasso.stem), default=None)

    def _endless_exchange(self, runs: _Runs) -> Lasso | None:
        def arrivals(state: int) -> list[Edge]:
            return [edge for edge in self._graph.edges[state] if edge[0].kind == "queue"]

        component = min(components(self._cyclic & runs.states, arrivals), key=min, default=None)
        if component is None:
            return None
        return Lasso(runs.moves_to(min(component)), _tour(min(component), component, arrivals))

    def _where(self, condition: Expr, end: int, states: Iterable[int]) -> set[int]:
        graph = self._graph
        test = PairTest(
            graph.catalogue,
            [condition],
            lambda own, peer: holds(condition, {Scope.FIELD: own, Scope.PEER: peer}),
        )
        pairs = ((number, graph.states[number][:2]) for number in states)
        return {number for number, ends in pairs if test(ends[end], ends[1 - end])}

    def _unmet_goal(
        self, runs: _Runs, name: str, claim: tuple[Expr, Expr], end: int
    ) -> Lasso | None:
        graph, edges, owed, (premise, goal) = self._graph, runs.edges, runs.owed, claim
        pending = runs.states - self._where(goal, end, runs.states)
        starts = self._where(premise, end, pending)
        everywhere = range(len(graph.edges))
        if starts or (name not in self.exercised and self._where(premise, end, everywhere)):
            self.exercised.add(name)
        if not starts:
            return None
        known = pending - graph.cut_off
        traps: dict[int, set[int]] = {n: set() for n in known if not owed(n)}
        for component in _fair_components(known & self._cyclic, owed):
            traps |= dict.fromkeys(component, component)
        way = _way(sorted(starts), pending, edges, lambda edge: edge[2] in traps) if traps else None
        stuck = min(starts & traps.keys(), default=None)
        ways = [(runs.moves_to(way[0]) + way[1], way[2])] if way else []
        ways += [] if stuck is None else [(runs.moves_to(stuck), stuck)]
        if not ways:
            return None
        stem, trap = min(ways, key=lambda candidate: len(candidate[0]))
        return Lasso(stem, _tour(trap, traps[trap], owed))


def _fair_components(states: set[int], edges: Edges) -> Iterator[set[int]]:
    """Cycles that take a step of every label that any of their states enables."""
    for component in components(states, edges):
        taken = _labels_within(component, edges)
        content = {state for state in component if all(edge[0] in taken for edge in edges(state))}
        if content == component:
            yield component
        else:
            yield from _fair_components(content, edges)


def _labels_within(component: set[int], edges: Edges) -> set[Label]:
    return {
        label for state in component for label, _, target in edges(state) if target in component
    }


def _tour(start: int, component: set[int], edges: Edges) -> list[int]:
    """A cycle from `start` that takes a step of each label in the component."""
    moves: list[int] = []
    here, labels = start, _labels_within(component, edges)
    while labels or here != start:
        way = _way([here], component, edges, lambda e: e[0] in labels if labels else e[2] == start)
        assert way is not None, "the component is strongly connected"
        _, more, here, label = way
        moves += more
        labels.discard(label)
    return moves


def _way(
    starts: list[int], within: set[int], edges: Edges, ends_it: Callable[[Edge], bool]
) -> tuple[int, list[int], int, Label] | None:
    """A shortest way that ends with a wanted edge: its start, moves, last state and last label."""
    ways: dict[int, tuple[int, list[int]]] = {state: (state, []) for state in starts}
    queue = deque(starts)
    while queue:
        start, moves = ways[state := queue.popleft()]
        for edge in edges(state):
            label, move, target = edge
            if target in within and (target not in ways or ends_it(edge)):
                longer = moves if move is None else [*moves, move]
                if ends_it(edge):
                    return start, longer, target, label
                ways[target] = start, longer
                queue.append(target)
    return None
