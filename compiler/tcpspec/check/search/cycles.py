"""The cycles of a graph of states."""

from collections.abc import Callable, Collection

from tcpspec.check.search.world import Edge

Edges = Callable[[int], list[Edge]]


def components(states: Collection[int], edges: Edges) -> list[set[int]]:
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
