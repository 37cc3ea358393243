"""Points, boxes, and where the parts of a graph lie. Units are pixels, and y grows downwards."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import dist
from typing import NamedTuple

from tcpspec.render.diagram.graph import Link

ARROW_LENGTH = 12
CORNER_RADIUS = 14

Point = tuple[float, float]
Curve = tuple[Point, ...]
"""A start, and then three points for each cubic Bézier piece."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def around(centre: Point, size: tuple[float, float]) -> Box:
        (x, y), (width, height) = centre, size
        return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @staticmethod
    def spanning(points: Iterable[Point]) -> Box:
        xs, ys = zip(*points, strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> tuple[Point, Point]:
        return (self.left, self.top), (self.right, self.bottom)

    def gap(self, other: Box) -> float:
        """How far apart they are; less than nothing if they overlap."""
        return max(
            other.left - self.right,
            self.left - other.right,
            other.top - self.bottom,
            self.top - other.bottom,
        )


class Arrow(NamedTuple):
    link: Link
    curve: Curve
    """It ends where the head begins."""
    tip: Point
    label: Box | None
    on_shaft: bool = False
    """The shaft itself is the rule between event and action."""


@dataclass(frozen=True)
class Placement:
    boxes: tuple[tuple[str, Box], ...]
    arrows: tuple[Arrow, ...]


def towards(start: Point, goal: Point, length: float) -> Point:
    share = length / (dist(start, goal) or 1)
    return start[0] + (goal[0] - start[0]) * share, start[1] + (goal[1] - start[1]) * share


def rounded(points: Sequence[Point], radius: float = CORNER_RADIUS) -> Curve:
    """Straight lines through the points, with the corners taken in an arc."""
    curve = [points[0]]
    for (before, corner), (_, after) in pairwise(pairwise(points)):
        reach = min(radius, dist(before, corner) / 2, dist(corner, after) / 2)
        entry, exit_ = towards(corner, before, reach), towards(corner, after, reach)
        pulls = towards(corner, before, reach * 0.45), towards(corner, after, reach * 0.45)
        curve += [curve[-1], entry, entry, *pulls, exit_]
    return (*curve, curve[-1], points[-1], points[-1])


def points_on(curve: Curve) -> Iterator[Point]:
    for start in range(0, len(curve) - 1, 3):
        for step in range(41):
            t = step / 40
            weights = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3)
            piece = list(zip(weights, curve[start : start + 4], strict=True))
            x, y = (sum(weight * point[axis] for weight, point in piece) for axis in (0, 1))
            yield x, y


def arrow_along(
    link: Link, points: Sequence[Point], label: Box | None, on_shaft: bool = False
) -> Arrow:
    neck = towards(points[-1], points[-2], ARROW_LENGTH)
    return Arrow(link, rounded([*points[:-1], neck]), points[-1], label, on_shaft)
