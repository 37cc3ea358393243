"""State diagrams: the whole machine, and one state with its exits."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from tcpspec.model.edges import Edge, is_small
from tcpspec.model.spec import GAP, Spec
from tcpspec.render import svg
from tcpspec.render.diagram import wording
from tcpspec.render.diagram.graph import (
    ACTION,
    ADDED,
    CAUSE,
    CHANGED,
    GUARD,
    NAME,
    PATH_PENS,
    PLAIN,
    REMARK,
    REMOVED,
    Caption,
    Graph,
    Line,
    Link,
    Node,
    Pen,
)

GUARD_WIDTH = 150
MAX_IN_A_COLUMN = 4
_SHORTCUTS = "two changes in one event"
SIGNS = {ADDED: "+ ", REMOVED: "\N{MINUS SIGN} "}


class Shown(NamedTuple):
    """An edge, with the spec that it is from, and its mark in a comparison."""

    spec: Spec
    edge: Edge
    mark: Pen | None = None


def state_diagram(spec: Spec, edges: Sequence[Edge], everything: bool = False) -> Graph:
    shown, notes = fold([Shown(spec, edge) for edge in edges], everything)
    paths = list(zip((h for h in spec.layout if h.kind == "path"), PATH_PENS, strict=False))
    links = []
    for link in links_of(shown):
        pens = tuple(pen for h, pen in paths if (link.source, link.target) in pairwise(h.names))
        links.append(replace(link, pens=pens or link.pens))
    legend = tuple((pen, hint.label) for hint, pen in paths if hint.label)
    nodes = nodes_of(spec.states)
    return Graph(spec.title, nodes, tuple(links), rows_of(spec, nodes), legend=legend, notes=notes)


def state_map(spec: Spec, edges: Sequence[Edge]) -> Graph:
    """The default diagram with nothing but its states and arrows, to be shown small."""
    graph = state_diagram(spec, [edge for edge in edges if not edge.is_loop])
    links = tuple(Link(link.source, link.target) for link in graph.links)
    return replace(graph, links=links, legend=(), notes=())


def exits_diagram(spec: Spec, edges: Sequence[Edge], state: str) -> Graph:
    nodes = {state: Node(state, (Line(state, NAME),), svg.PALE_BLUE, Pen(svg.BLUE, 2))}
    links = []
    exits = [edge for edge in edges if edge.source == state and not edge.is_loop]
    for edge in sorted(exits, key=lambda e: (e.target == spec.states[0], len(e.via))):
        nodes |= nodes_of([edge.target])
        conditions = tuple(Line(text, GUARD) for text in [wording.guard(edge)] if text)
        deeds = ", ".join([*wording.actions(spec, edge), *wording.signals(edge)])
        rules = ", ".join(dict.fromkeys(rule.rule for rule in edge.rules))
        remark = rules + (f"; by way of {', '.join(edge.via)}" if edge.via else "")
        caption = Caption(
            (Line(wording.trigger(spec, edge), CAUSE), *conditions),
            (*([Line(deeds, ACTION)] if deeds else []), Line(remark, REMARK)),
        )
        links.append(Link(state, edge.target, (caption,)))
    title = f"The ways out of {state}" if links else f"Nothing leads out of {state}"
    return Graph(title, nodes, tuple(links), hubs=(state,))


def nodes_of(states: Iterable[str]) -> dict[str, Node]:
    return {name: Node(name, (Line(name, NAME),)) for name in states}


def rows_of(spec: Spec, nodes: dict[str, Node]) -> tuple[tuple[str | None, ...], ...]:
    """States that the hints leave out get a last row. Without hints, a few make a column."""
    given = [hint.names for hint in spec.layout if hint.kind == "row"]
    given = given or [(name,) for name in nodes if len(nodes) <= MAX_IN_A_COLUMN]
    rest = tuple(name for name in nodes if not any(name in row for row in given))
    rows = [*given, rest] if given and rest else given
    return tuple(tuple(name if name != GAP else None for name in row) for row in rows)


def _why_folded(spec: Spec, edge: Edge) -> str | None:
    flags = chain(edge.cause.flags, *edge.deeds.sent)
    marks = {edge.cause.event, *(flag.partition("=")[0] for flag in flags)}
    hints = [hint for hint in spec.layout if hint.kind == "fold"]
    # An abort that sends a reset is an abort.
    for hint in sorted(hints, key=lambda hint: edge.cause.event not in hint.names):
        if marks.intersection(hint.names):
            return hint.label or ", ".join(hint.names)
    for hint in spec.layout:
        if hint.kind == "omit" and hint.names == (edge.source, edge.target):
            return hint.label or " to ".join(hint.names)
    return _SHORTCUTS if edge.via else None


def fold(edges: Sequence[Shown], everything: bool) -> tuple[list[Shown], tuple[str, ...]]:
    """What stays, and a note on the rest. A state's only way in always stays."""
    edges = [s for s in edges if everything or is_small(s.spec) or not s.edge.is_loop]
    reasons = [None if everything else _why_folded(s.spec, s.edge) for s in edges]
    open_ = (s.edge for s, reason in zip(edges, reasons, strict=True) if not reason)
    entered = {edge.target for edge in open_ if not edge.is_loop}
    kept, folded = [], []
    for shown, reason in zip(edges, reasons, strict=True):
        if reason and (shown.edge.is_loop or shown.edge.target in (*entered, shown.spec.states[0])):
            folded.append(reason)
        else:
            kept.append(shown)
    if not folded:
        return kept, ()
    kinds = sorted(
        dict.fromkeys(folded), key=lambda kind: (kind == _SHORTCUTS, -folded.count(kind))
    )
    count = "1 edge is" if len(folded) == 1 else f"{len(folded)} edges are"
    return kept, (f"{count} folded away: {'; '.join(kinds)}. The option --all shows everything.",)


def links_of(edges: Iterable[Shown]) -> tuple[Link, ...]:
    """One for each pair of states, with one caption for each outcome."""
    pairs: dict[tuple[str, str], list[Shown]] = {}
    for shown in edges:
        pairs.setdefault((shown.edge.source, shown.edge.target), []).append(shown)
    links = []
    for (source, target), parallel in pairs.items():
        marks = {shown.mark or PLAIN for shown in parallel}
        pen = marks.pop() if len(marks) == 1 else CHANGED
        links.append(Link(source, target, _captions(parallel), (pen,)))
    return tuple(links)


def _captions(parallel: list[Shown]) -> tuple[Caption, ...]:
    causes: dict[tuple[tuple[Line, ...], Pen | None], dict[tuple[Line, ...], None]] = {}
    for spec, edge, mark in parallel:
        colour = mark.colour if mark else svg.INK
        deeds = wording.actions(spec, edge) or ([] if spec.layout else wording.signals(edge))
        deeds = [", ".join(deeds)] if edge.is_loop and deeds else deeds
        below = [Line(deed, ACTION._replace(colour=colour)) for deed in deeds]
        below += [Line(f"via {state}", GUARD) for state in edge.via]
        trigger = (SIGNS[mark] if mark else "") + wording.trigger(spec, edge)
        conditions = svg.wrapped(re.split("(?<=,) ", wording.guard(edge)), GUARD.size, GUARD_WIDTH)
        above = [Line(trigger, CAUSE._replace(colour=colour))]
        above += [Line(text, GUARD) for text in conditions if text]
        causes.setdefault((tuple(below), mark), {})[tuple(above)] = None
    return tuple(
        Caption(tuple(line for lines in aboves for line in lines), below)
        for (below, _), aboves in causes.items()
    )
