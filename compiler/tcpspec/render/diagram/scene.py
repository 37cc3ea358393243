"""A picture as plain shapes."""

from dataclasses import dataclass
from typing import NamedTuple

from tcpspec.render.diagram.geometry import Box, Curve, Point
from tcpspec.render.diagram.graph import Line, Pen


class Stroke(NamedTuple):
    curve: Curve
    pen: Pen
    fill: str | None = None


class Patch(NamedTuple):
    corners: tuple[Point, ...]
    fill: str


class Words(NamedTuple):
    line: Line
    baseline: Point
    centred: bool = True


Shape = Stroke | Patch | Words


class Group(NamedTuple):
    kind: str
    """`node`, `edge` or `key`."""
    shapes: tuple[Shape, ...]
    title: str | None = None
    href: str | None = None


@dataclass(frozen=True)
class Scene:
    title: str
    frame: Box
    groups: tuple[Group, ...]
