"""Right-angled routes between boxes, chosen to be short and to keep out of each other's way."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import dist
from typing import NamedTuple

from tcpspec.render.diagram.geometry import Box, Point

# Costs, where one unit is a hundred pixels of line.
BEND = 1.6
OFF_CENTRE = (0.3, 0.45)
"""At a side of a box, and at its top or bottom."""
CROWDED = 1.2
CROSSING = 8.0
FORBIDDEN = 1000.0

LEAD = 24
"""The shortest piece next to a box: room for an arrowhead."""
DETOURS = (36, 60)
CLEARANCE = 14
KEPT = 40
"""Candidates for each link, cheapest first."""


class Route(NamedTuple):
    cost: float
    points: tuple[Point, ...]
    pieces: tuple[Box, ...]


class _Port(NamedTuple):
    point: Point
    axis: int
    """0 if a line leaves it sideways, 1 if up or down."""
    way: int
    off_centre: bool

    def faces(self, point: Point) -> bool:
        return (point[self.axis] - self.point[self.axis]) * self.way >= LEAD


def route_all(ends: Sequence[tuple[Box, Box]], boxes: Sequence[Box]) -> list[Route] | None:
    """None if two routes would have to share a line, or one has no way round the boxes."""
    options = [sorted(_candidates(source, target, boxes))[:KEPT] for source, target in ends]
    if not all(options):
        return None
    search = _Search(options)
    links = sorted(range(len(ends)), key=lambda link: options[link][0].cost)
    search.reroute(links)
    # Routes that nest must change places together, so each box's are laid again in several orders.
    bundles = [[link for link in links if box in ends[link]] for box in boxes]
    while sum(search.try_again(order) for bundle in bundles for order in _orders(bundle)):
        pass
    if search.total(links) >= FORBIDDEN:
        return None
    return [options[link][search.chosen[link]] for link in range(len(ends))]


def _orders(links: list[int]) -> Iterator[list[int]]:
    for order in (links, links[::-1]):
        yield from (order[turn:] + order[:turn] for turn in range(len(order)))


class _Search:
    def __init__(self, options: list[list[Route]]) -> None:
        self.options = options
        self.chosen: dict[int, int] = {}
        self._clashes: dict[tuple[int, int, int], list[float]] = {}

    def _against(self, link: int, other: int) -> list[float]:
        """What each of a link's options costs beside the route that another link has now."""
        key = link, other, self.chosen[other]
        if key not in self._clashes:
            route = self.options[other][self.chosen[other]]
            self._clashes[key] = [_clash(option, route) for option in self.options[link]]
        return self._clashes[key]

    def reroute(self, links: list[int]) -> None:
        """The first takes its next best route, and all choose twice, to leave a local optimum."""
        barred = self.chosen.get(links[0]) if links else None
        for link in links:
            self.chosen.pop(link, None)
        for link in links * 2:
            rows = [self._against(link, other) for other in self.chosen if other != link]
            own = [route.cost for route in self.options[link]]
            costs = [round(sum(column), 6) for column in zip(own, *rows, strict=True)]
            if barred is not None:
                costs[barred], barred = FORBIDDEN, None
            self.chosen[link] = costs.index(min(costs))

    def total(self, links: list[int]) -> float:
        """The part of the whole cost that depends on these links."""
        return sum(self.options[link][self.chosen[link]].cost for link in links) + sum(
            self._against(link, other)[self.chosen[link]]
            for link in links
            for other in self.chosen
            if other not in links or other < link
        )

    def try_again(self, links: list[int]) -> bool:
        before, cost = dict(self.chosen), self.total(links)
        self.reroute(links)
        if not (better := self.total(links) < cost - 1e-6):
            self.chosen = before
        return better


def _ports(box: Box) -> Iterator[_Port]:
    x, y = box.centre
    across, down = (box.right - box.left) // 4, (box.bottom - box.top) // 4
    for shift in (0, -1, 1):
        yield _Port((box.left, y + shift * down), 0, -1, bool(shift))
        yield _Port((box.right, y + shift * down), 0, 1, bool(shift))
        yield _Port((x + shift * across, box.top), 1, -1, bool(shift))
        yield _Port((x + shift * across, box.bottom), 1, 1, bool(shift))


def _candidates(source: Box, target: Box, boxes: Sequence[Box]) -> Iterator[Route]:
    others = [box for box in boxes if box not in (source, target)]
    ports = list(product(_ports(source), _ports(target)))
    if source == target:  # At the left or the right, where there is room for a loop's label.
        ports = [
            (a, b) for a, b in ports if a.off_centre and b.off_centre and not a.axis and a != b
        ]
    for start, end in ports:
        for corners in _corners(start, end):
            points = (start.point, *corners, end.point)
            pieces = tuple(map(Box.spanning, pairwise(points)))
            if (
                start.faces(points[1])
                and end.faces(points[-2])
                and all(piece.gap(box) >= CLEARANCE for piece in pieces for box in others)
                and all(piece.gap(box) >= 0 for piece in pieces for box in (source, target))
            ):
                length = sum(dist(*piece) for piece in pairwise(points)) / 100
                skew = sum(OFF_CENTRE[port.axis] for port in (start, end) if port.off_centre)
                cost = length + BEND * len(corners) + skew
                yield Route(round(cost, 6), points, pieces)


def _corners(start: _Port, end: _Port) -> Iterator[tuple[Point, ...]]:
    """The ways from one port to another with no corner, one, or two."""
    (x0, y0), (x1, y1), axis = start.point, end.point, start.axis
    if axis != end.axis:
        yield ((x0, y1) if axis else (x1, y0),)
        return
    levels = start.point[axis], end.point[axis]
    if start.way == end.way:
        outermost = max(levels) if start.way > 0 else min(levels)
        channels = [outermost + start.way * detour for detour in DETOURS]
    elif start.point[1 - axis] == end.point[1 - axis]:
        yield ()
        return
    else:
        channels = [sum(levels) // 2]
    for channel in channels:
        yield ((x0, channel), (x1, channel)) if axis else ((channel, y0), (channel, y1))


def _clash(first: Route, second: Route) -> float:
    cost = 0.0
    for one, other in product(first.pieces, second.pieces):
        if (gap := one.gap(other)) > 40:
            continue
        upright = one.left == one.right
        if upright != (other.left == other.right):
            cost += CROSSING * (gap < 6)
        elif gap < 6:
            cost += FORBIDDEN
        elif one.top < other.bottom and other.top < one.bottom:
            cost += CROWDED
        elif one.left < other.right and other.left < one.right:
            cost += CROWDED * (2 if gap < 12 else 1)
    return cost
