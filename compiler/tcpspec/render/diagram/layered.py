"""The layout for any graph, by Graphviz's `dot`. It is given sizes only, never text."""

import json
from math import ceil
from typing import Any

import graphviz
import pygraphviz

from tcpspec.render.diagram.geometry import Arrow, Box, Placement, Point
from tcpspec.render.diagram.graph import PLAIN, Graph, Link

POINTS_PER_INCH = 72
PADDING = (48, 14)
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
    return Placement(boxes, tuple(_arrow(link, edges[i]) for i, link in enumerate(graph.links)))


def _blanks(graph: Graph) -> str:
    dot = graphviz.Digraph(
        graph_attr={"nodesep": "0.45", "ranksep": "0.4", "mclimit": "4"},
        node_attr={"shape": "box", "fixedsize": "true", "label": ""},
        edge_attr={"arrowsize": "1.1"},
    )
    ids = {copy: f"n{index}" for index, copy in enumerate(graph.copies)}
    for copy, name in ids.items():
        wide, high = (f"{side / POINTS_PER_INCH:.3f}" for side in graph.nodes[copy.name].size)
        dot.node(name, width=wide, height=high)
    for index, link in enumerate(graph.links):
        source, target = graph.ends(link)
        width, height = (ceil(a + b) for a, b in zip(link.label_size, PADDING, strict=True))
        blank = f'<<TABLE BORDER="0" FIXEDSIZE="TRUE" WIDTH="{width}" HEIGHT="{height}">'
        blank += "<TR><TD></TD></TR></TABLE>>"
        upwards = source.row > target.row
        dot.edge(
            *(ids[end] for end in ((target, source) if upwards else (source, target))),
            label=blank,
            id=str(index),
            dir="back" if upwards else "forward",
            weight="1" if link.pens == (PLAIN,) else "4",
        )
    return str(dot.source)


def _arrow(link: Link, edge: dict[str, Any]) -> Arrow:
    tip, *curve = edge["pos"].split()
    points = tuple(map(_point, reversed(curve) if tip.startswith("s") else curve))
    x, y = _point(edge["lp"])
    return Arrow(link, points, _point(tip[2:]), Box.around((x - NUDGE, y), link.label_size))


def _point(written: str) -> Point:
    x, y = written.split(",")
    return float(x), -float(y)
