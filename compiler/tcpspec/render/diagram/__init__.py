"""Diagrams.

`states` and `flow` say what is in a picture, as a `Graph`. `sources` writes one as DOT or Mermaid.
For the other formats, `grid`, `layered` or `fans` gives it a `Placement`, `paint` turns that into
a `Scene` of plain shapes, and `export` writes the scene. No step asks the machine about its fonts.
"""

from tcpspec.render.diagram import export, sources
from tcpspec.render.diagram.fans import fan_out
from tcpspec.render.diagram.geometry import Placement
from tcpspec.render.diagram.graph import Graph
from tcpspec.render.diagram.grid import on_grid
from tcpspec.render.diagram.layered import in_layers
from tcpspec.render.diagram.paint import paint

__all__ = ["FORMATS", "draw", "place"]

FORMATS = ("svg", "png", "pdf", "dot", "mmd")


def place(graph: Graph) -> Placement:
    return fan_out(graph) if graph.hubs else on_grid(graph) or in_layers(graph)


def draw(graph: Graph, format_: str) -> bytes:
    if format_ in ("dot", "mmd"):
        return (sources.dot if format_ == "dot" else sources.mermaid)(graph).encode()
    scene = paint(graph, place(graph))
    return export.as_svg(scene).encode() if format_ == "svg" else export.by_graphviz(scene, format_)
