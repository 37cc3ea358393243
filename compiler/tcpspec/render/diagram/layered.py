"""The layout for any graph, by Graphviz's `dot`. It is given sizes only, never text."""

import json
from math import ceil, dist
from typing import Any

import graphviz
import pygraphviz

from tcpspec.render.diagram.geometry import Arrow, Box, Placement, Point, arrow_along, points_on
from tcpspec.render.diagram.graph import PLAIN, Graph, Link

POINTS_PER_INCH = 72
PADDING = (48, 14)
LOOP = 11
"""Half its height."""
BESIDE_LOOP = 12
NUDGE = 13
"""`dot` puts a label to the right of its line. It moves this much closer within its padding."""


def in_layers(graph: Graph) -> Placement:
    laid = json.loads(pygraphviz.AGraph(string=_blanks(graph)).draw(format="json0", prog="dot"))
    centres = {part["name"]: _point(part["pos"]) for part in laid["objects"] if "pos" in part}
    boxes = tuple(
        (copy.name, Box.around(centres[f"n{index}"], graph.nodes[copy.name].size))
        for index, copy in enumerate(graph.copies)
    )
    edges = {int(edge["id"]): edge for edge in laid.get("edges", ()) if edge.get("id")}
    placed = dict(zip(graph.copies, (box for _, box in boxes), strict=True))
    arrows = (
        _loop(link, placed[graph.ends(link)[0]], centres[f"loop{index}"])
        if link.source == link.target
        else _arrow(link, edges[index])
        for index, link in enumerate(graph.links)
    )
    return Placement(boxes, _unclipped(list(arrows), list(placed.values())))


def _unclipped(arrows: list[Arrow], nodes: list[Box]) -> tuple[Arrow, ...]:
    """`dot` may let a line clip a tall label, which then moves along its own line."""
    dots = [dot for arrow in arrows for dot in points_on(arrow.curve)]

    def is_clear(box: Box, room: float) -> bool:
        left, top, right, bottom = (
            box.left - room,
            box.top - room,
            box.right + room,
            box.bottom + room,
        )
        return not any(left < x < right and top < y < bottom for x, y in dots)

    for index, arrow in enumerate(arrows):
        if (label := arrow.label) is None or is_clear(label, 0):
            continue
        size = arrow.link.label_size
        others = [*nodes, *(a.label for a in arrows if a.label and a is not arrow)]
        spots = [
            Box.around((x + way * (size[0] / 2 + gap), y), size)
            for x, y in points_on(arrow.curve)
            for way in (1, -1)
            for gap in (12, 36)
        ]
        spots.sort(key=lambda spot: dist(spot.centre, label.centre))
        free = (s for s in spots if all(s.gap(box) > 12 for box in others) and is_clear(s, 8))
        arrows[index] = arrow._replace(label=next(free, label))
    return tuple(arrows)


def _blanks(graph: Graph) -> str:
    dot = graphviz.Digraph(
        graph_attr={"nodesep": "0.45", "ranksep": "0.4", "mclimit": "4"},
        node_attr={"shape": "box", "fixedsize": "true", "label": ""},
        edge_attr={"arrowsize": "1.1"},
    )
    if any(link.source == link.target for link in graph.links):
        dot.attr(newrank="true")  # The older ranking lets edges between clusters lie flat.
    ids = {copy: f"n{index}" for index, copy in enumerate(graph.copies)}
    for copy, name in ids.items():
        wide, high = (f"{side / POINTS_PER_INCH:.3f}" for side in graph.nodes[copy.name].size)
        dot.node(name, width=wide, height=high)
    for index, link in enumerate(graph.links):
        source, target = graph.ends(link)
        width, height = (ceil(a + b) for a, b in zip(link.label_size, PADDING, strict=True))
        if source == target:
            # Lines keep clear of a node, but not of a loop's label.
            wide, high = (f"{side / POINTS_PER_INCH:.3f}" for side in (width, height))
            with dot.subgraph(
                name=f"cluster{index}", graph_attr={"rank": "same", "margin": "0"}
            ) as pair:
                pair.node(ids[source])
                pair.node(f"loop{index}", width=wide, height=high)
                pair.edge(ids[source], f"loop{index}", weight="100")
            continue
        blank = f'<<TABLE BORDER="0" FIXEDSIZE="TRUE" WIDTH="{width}" HEIGHT="{height}">'
        blank += "<TR><TD></TD></TR></TABLE>>"
        upwards = source.row > target.row
        dot.edge(
            *(ids[end] for end in ((target, source) if upwards else (source, target))),
            label=blank if link.captions else None,
            id=str(index),
            dir="back" if upwards else "forward",
            weight="1" if link.pens == (PLAIN,) else "4",
        )
    return str(dot.source)


def _loop(link: Link, node: Box, label: Point) -> Arrow:
    (x, y), way = node.centre, 1 if label[0] > node.centre[0] else -1
    side = node.right if label[0] > x else node.left
    far = label[0] - way * (link.label_size[0] / 2 + BESIDE_LOOP)
    corners = [(side, y - LOOP), (far, y - LOOP), (far, y + LOOP), (side, y + LOOP)]
    return arrow_along(link, corners, Box.around(label, link.label_size))


def _arrow(link: Link, edge: dict[str, Any]) -> Arrow:
    tip, *curve = edge["pos"].split()
    points = tuple(map(_point, reversed(curve) if tip.startswith("s") else curve))
    if not link.captions:
        return Arrow(link, points, _point(tip[2:]), None)
    x, y = _point(edge["lp"])
    return Arrow(link, points, _point(tip[2:]), Box.around((x - NUDGE, y), link.label_size))


def _point(written: str) -> Point:
    x, y = written.split(",")
    return float(x), -float(y)
