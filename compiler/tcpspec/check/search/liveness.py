"""Fair runs that never reach their goal: a way to a dead end, or to a cycle."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from tcpspec.check.search.catalogue import PairTest
from tcpspec.check.search.graph import Edge, Graph
from tcpspec.check.search.world import ASSUMED, FAULT, FAULTS_LEFT, Label
from tcpspec.model.expr import Expr, Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.properties import Liveness

FAIRNESS = (
    "the network has only finitely many faults, and each segment that it does not lose arrives",
    "a timer that keeps running expires, but none of last resort, such as the user timeout",
    "each user makes the calls that the search says it will, or keeps making",
)

Edges = Callable[[int], list[Edge]]


class Lasso(NamedTuple):
    stem: list[int]
    cycle: list[int]
    """Both are moves. The cycle is empty at a dead end."""


class LivenessSearch:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.exercised: set[str] = set()
        """The properties whose premise held somewhere."""

    @cached_property
    def _cyclic(self) -> set[int]:
        graph = self._graph
        return set().union(*_components(range(len(graph.edges)), graph.edges.__getitem__))

    def counterexample(self, liveness: Liveness) -> Lasso | None:
        if liveness.leads_to is None:
            self.exercised.add(liveness.name)
            return self._endless_exchange()
        lassos = [self._unmet_goal(liveness, *liveness.leads_to, end) for end in (0, 1)]
        return min(filter(None, lassos), key=lambda lasso: len(lasso.stem), default=None)

    def _endless_exchange(self) -> Lasso | None:
        def arrivals(state: int) -> list[Edge]:
            return [edge for edge in self._graph.edges[state] if edge[0].kind == "queue"]

        component = min(_components(self._cyclic, arrivals), key=min, default=None)
        if component is None:
            return None
        return Lasso(
            self._graph.moves_to(min(component)), _tour(min(component), component, arrivals)
        )

    def _where(self, condition: Expr, end: int, states: Iterable[int]) -> set[int]:
        graph = self._graph
        holds = PairTest(
            graph.catalogue,
            [condition],
            lambda own, peer: evaluate(condition, {Scope.FIELD: own, Scope.PEER: peer}),
        )
        pairs = ((number, graph.states[number][:2]) for number in states)
        return {number for number, ends in pairs if holds(ends[end], ends[1 - end])}

    def _unmet_goal(self, liveness: Liveness, premise: Expr, goal: Expr, end: int) -> Lasso | None:
        graph, without = self._graph, liveness.without
        states: Collection[int] = range(len(graph.edges))
        if "faults" in without:
            spotless = graph.states[0][FAULTS_LEFT], True
            states = [n for n in states if graph.states[n][FAULTS_LEFT : ASSUMED + 1] == spotless]

        def edges(state: int) -> list[Edge]:
            return [edge for edge in graph.edges[state] if edge[0].which not in without]

        def owed(state: int) -> list[Edge]:
            return [edge for edge in edges(state) if edge[0] is not FAULT]

        pending = set(states) - self._where(goal, end, states)
        starts = self._where(premise, end, pending)
        if not starts:
            return None
        self.exercised.add(liveness.name)
        traps: dict[int, set[int]] = {n: set() for n in pending - graph.cut_off if not owed(n)}
        for component in _fair_components(pending & self._cyclic, owed):
            traps |= dict.fromkeys(component, component)
        way = _way(sorted(starts), pending, edges, lambda edge: edge[2] in traps) if traps else None
        stuck = min(starts & traps.keys(), default=None)
        ways = [(graph.moves_to(way[0]) + way[1], way[2])] if way else []
        ways += [] if stuck is None else [(graph.moves_to(stuck), stuck)]
        if not ways:
            return None
        stem, trap = min(ways, key=lambda candidate: len(candidate[0]))
        return Lasso(stem, _tour(trap, traps[trap], owed))


def _fair_components(states: set[int], edges: Edges) -> Iterator[set[int]]:
    """Cycles that take a step of every label that any of their states enables."""
    for component in _components(states, edges):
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


def _components(states: Collection[int], edges: Edges) -> list[set[int]]:
    """The strongly connected components that have a cycle (Tarjan's, without recursion)."""
    found: list[set[int]] = []
    low: dict[int, int] = {}
    stack: list[int] = []
    finished = len(states)
    for root in sorted(states):
        if root in low:
            continue
        low[root] = len(stack)
        work = [(root, len(stack), iter(edges(root)))]
        stack.append(root)
        while work:
            state, depth, remaining = work[-1]
            for _, _, target in remaining:
                if target in low:
                    low[state] = min(low[state], low[target])
                elif target in states:
                    low[target] = len(stack)
                    work.append((target, len(stack), iter(edges(target))))
                    stack.append(target)
                    break
            else:
                work.pop()
                if low[state] < depth:
                    low[work[-1][0]] = min(low[work[-1][0]], low[state])
                    continue
                members, stack[depth:] = stack[depth:], []
                low |= dict.fromkeys(members, finished)
                if len(members) > 1 or any(edge[2] == state for edge in edges(state)):
                    found.append(set(members))
    return found
