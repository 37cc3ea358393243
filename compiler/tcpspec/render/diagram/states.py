"""State diagrams: the whole machine, one state with its exits, and two machines compared."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from tcpspec.model.edges import Edge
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
_SHORTCUTS = "two changes in one event"
_SIGNS = {ADDED: "+ ", REMOVED: "\N{MINUS SIGN} "}


class Shown(NamedTuple):
    """An edge, with the spec that it is from, and its mark in a comparison."""

    spec: Spec
    edge: Edge
    mark: Pen | None = None


def state_diagram(spec: Spec, edges: Sequence[Edge], everything: bool = False) -> Graph:
    shown, notes = _fold([Shown(spec, edge) for edge in edges], everything)
    paths = list(zip((h for h in spec.layout if h.kind == "path"), PATH_PENS, strict=False))
    links = []
    for link in _links(shown):
        pens = tuple(pen for h, pen in paths if (link.source, link.target) in pairwise(h.names))
        links.append(replace(link, pens=pens or link.pens))
    legend = tuple((pen, hint.label) for hint, pen in paths if hint.label)
    nodes = _nodes(spec.states)
    return Graph(spec.title, nodes, tuple(links), _rows(spec, nodes), legend=legend, notes=notes)


def compare(old: Spec, before: Sequence[Edge], new: Spec, after: Sequence[Edge]) -> list[Shown]:
    """Every edge of both. Two are the same if ends, trigger, conditions and segments sent are."""

    def key(spec: Spec, edge: Edge) -> object:
        label = wording.trigger(spec, edge), edge.cause.conditions, edge.deeds.sent
        return edge.source, edge.via, edge.target, label

    olds, news = {key(old, e) for e in before}, {key(new, e) for e in after}
    gone = [Shown(old, edge, REMOVED) for edge in before if key(old, edge) not in news]
    return gone + [Shown(new, edge, None if key(new, edge) in olds else ADDED) for edge in after]


def difference_diagram(
    old: Spec, new: Spec, compared: Sequence[Shown], everything: bool = False
) -> Graph:
    shown, notes = _fold(compared, everything)
    nodes = _nodes(dict.fromkeys(new.states + old.states))
    for name in set(new.states) ^ set(old.states):
        pen, fill = (ADDED, svg.PALE_GREEN) if name in new.states else (REMOVED, svg.PALE_RED)
        nodes[name] = Node(name, (Line(_SIGNS[pen] + name, NAME),), fill, pen)
    links = _links(shown)
    used = {link.pens[0] for link in links} | {node.pen for node in nodes.values()}
    meanings = {ADDED: f"only in {new.name}", REMOVED: f"only in {old.name}", CHANGED: "differs"}
    legend = tuple((pen, meaning) for pen, meaning in meanings.items() if pen in used)
    if unseen := list(_listed(s for s in compared if s.mark and s not in shown)):
        signs = f"+ only in {new.name}, {_SIGNS[REMOVED]}only in {old.name}"
        notes = (*notes, f"Differences among them ({signs}):", *unseen)
    elif not legend:
        notes = ("The two have the same states and edges.", *notes)
    title = f"{new.name}, against {old.name}"
    return Graph(title, nodes, links, _rows(new, nodes), legend=legend, notes=notes)


def _listed(differences: Iterable[Shown]) -> Iterator[str]:
    """One line for all the edges that differ only in where they start."""
    sources: dict[tuple[str, str], list[str]] = {}
    for spec, edge, mark in differences:
        cause = f"{_SIGNS[mark or ADDED]}{wording.trigger(spec, edge)} {wording.guard(edge)}"
        label = " / ".join(filter(None, [cause.strip(), ", ".join(wording.actions(spec, edge))]))
        sources.setdefault((label, edge.target), []).append(edge.source)
    for (label, target), states in sources.items():
        yield f"{label}: from {', '.join(states)} to {target}"


def difference_json(old: Spec, new: Spec, compared: Sequence[Shown]) -> dict[str, object]:
    changes = {ADDED: "added", REMOVED: "removed", None: None}
    return {
        "spec": new.name,
        "against": old.name,
        "states": list(dict.fromkeys(new.states + old.states)),
        "edges": [
            wording.edge_json(s.spec, s.edge) | {"change": changes[s.mark]} for s in compared
        ],
    }


def exits_diagram(spec: Spec, edges: Sequence[Edge], state: str) -> Graph:
    nodes = {state: Node(state, (Line(state, NAME),), svg.PALE_BLUE, Pen(svg.BLUE, 2))}
    links = []
    exits = [edge for edge in edges if edge.source == state]
    for edge in sorted(exits, key=lambda e: (e.target == spec.states[0], len(e.via))):
        nodes |= _nodes([edge.target])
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


def _nodes(states: Iterable[str]) -> dict[str, Node]:
    return {name: Node(name, (Line(name, NAME),)) for name in states}


def _rows(spec: Spec, nodes: dict[str, Node]) -> tuple[tuple[str | None, ...], ...]:
    """States that the hints leave out get a row at the bottom."""
    given = [hint.names for hint in spec.layout if hint.kind == "row"]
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


def _fold(edges: Sequence[Shown], everything: bool) -> tuple[list[Shown], tuple[str, ...]]:
    """What stays, and a note on the rest. A state's only way in always stays."""
    reasons = [None if everything else _why_folded(s.spec, s.edge) for s in edges]
    entered = {s.edge.target for s, reason in zip(edges, reasons, strict=True) if not reason}
    kept, folded = [], []
    for shown, reason in zip(edges, reasons, strict=True):
        if reason and shown.edge.target in (*entered, shown.spec.states[0]):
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


def _links(edges: Iterable[Shown]) -> tuple[Link, ...]:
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
        below = [Line(deed, ACTION._replace(colour=colour)) for deed in deeds]
        below += [Line(f"via {state}", GUARD) for state in edge.via]
        trigger = (_SIGNS[mark] if mark else "") + wording.trigger(spec, edge)
        conditions = svg.wrapped(re.split("(?<=,) ", wording.guard(edge)), GUARD.size, GUARD_WIDTH)
        above = [Line(trigger, CAUSE._replace(colour=colour))]
        above += [Line(text, GUARD) for text in conditions if text]
        causes.setdefault((tuple(below), mark), {})[tuple(above)] = None
    return tuple(
        Caption(tuple(line for lines in aboves for line in lines), below)
        for (below, _), aboves in causes.items()
    )
