"""The layout for a graph whose rows are given: nodes on a grid, and each label beside its line."""

from collections.abc import Iterator, Sequence

from tcpspec.render.diagram.geometry import Box, Placement, arrow_along
from tcpspec.render.diagram.graph import Copy, Graph, Link
from tcpspec.render.diagram.routes import Route, route_all

MAX_LINKS = 28
SPACINGS = ((320, 116), (340, 132), (380, 152), (440, 180))
"""From one column to the next, and from one row to the next, tightest first."""
BARE_SPACINGS = ((190, 66), (230, 90))
"""For a graph without labels."""
BESIDE = 8
"""From a label to its own line."""
APART = 15
"""From a label to any other line, so that it is plain whose it is."""
BETWEEN_LABELS = 24
POSITIONS = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9, 0.0, 1.0)
MAX_TRIES = 3000


def on_grid(graph: Graph) -> Placement | None:
    """None if there are no rows, or no way to draw the graph on them without an overlap."""
    if not graph.rows or len(graph.links) > MAX_LINKS:
        return None
    spacings: Sequence[tuple[int, int]] = SPACINGS if graph.labelled else BARE_SPACINGS
    if tallest := max((k.label_size[1] for k in graph.links if k.source == k.target), default=0):
        spacings = [(across, down + int(tallest)) for across, down in spacings]
    return next(filter(None, (_attempt(graph, *spacing) for spacing in spacings)), None)


def _attempt(graph: Graph, across: int, down: int) -> Placement | None:
    boxes = _boxes(graph, across, down)
    ends = [(boxes[source], boxes[target]) for source, target in map(graph.ends, graph.links)]
    nodes = list(boxes.values())
    if (routes := route_all(ends, nodes)) is None:
        return None
    spots = [
        _free_spots(link, route, routes, nodes)
        for link, route in zip(graph.links, routes, strict=True)
    ]
    labels = _disjoint(spots) if graph.labelled else [None] * len(routes)
    if labels is None:
        return None
    arrows = map(arrow_along, graph.links, (route.points for route in routes), labels)
    return Placement(tuple((copy.name, box) for copy, box in boxes.items()), tuple(arrows))


def _boxes(graph: Graph, across: int, down: int) -> dict[Copy, Box]:
    """Each row spreads over the whole width, and a lone node stands in the middle."""
    sizes = [node.size for node in graph.nodes.values()]
    size = max(w for w, _ in sizes) // 4 * 4 + 4, max(h for _, h in sizes) // 4 * 4
    columns = max(map(len, graph.rows))
    whole = max(across, size[0] + (140 if graph.labelled else 50)) * (
        2 if columns == 2 else columns - 1
    )
    boxes = {}
    for copy in graph.copies:
        gaps = len(graph.rows[copy.row]) - 1
        x = whole * copy.column // gaps if gaps else whole // 2
        boxes[copy] = Box.around((x, copy.row * down), size)
    return boxes


def _free_spots(link: Link, own: Route, routes: Sequence[Route], nodes: Sequence[Box]) -> list[Box]:
    foreign = [piece for route in routes if route is not own for piece in route.pieces]
    middle = Box.spanning(corner for node in nodes for corner in node.corners).centre[0]
    return [
        spot
        for _, spot in sorted(_spots(link.label_size, own, middle, link.source == link.target))
        if all(spot.gap(piece) >= APART for piece in foreign)
        and all(spot.gap(box) >= BESIDE - 1 for box in (*nodes, *own.pieces))
    ]


def _spots(
    size: tuple[float, float], route: Route, middle: float, is_loop: bool
) -> Iterator[tuple[float, Box]]:
    """Best are: halfway along, a long piece, above a level line, and outside an upright one."""
    width, height = size
    for piece in route.pieces:
        upright = piece.left == piece.right
        length = piece.bottom - piece.top if upright else piece.right - piece.left
        slack = length - (height if upright else width) - 2 * BESIDE
        if slack < -2 * BESIDE and not (is_loop and piece == route.pieces[1]):
            continue
        for position in POSITIONS:
            shift = (position - 0.5) * max(slack, 0)
            for side in (-1, 1):
                x, y = piece.centre
                if upright:
                    worse = side * (x - middle) < 0
                    x, y = x + side * (BESIDE + 2 + width / 2), y + shift
                else:
                    worse = side > 0
                    x, y = x + shift, y + side * (BESIDE + height / 2)
                cost = abs(position - 0.5) + 0.3 * worse - length / 200
                yield round(cost, 6), Box.around((x, y), size)


def _disjoint(spots: list[list[Box]]) -> list[Box] | None:
    """One spot for each label, by backtracking: always the label with the least choice next."""
    tries = iter(range(MAX_TRIES))

    def extend(open_: dict[int, list[Box]]) -> dict[int, Box] | None:
        if not open_:
            return {}
        index = min(open_, key=lambda label: len(open_[label]))
        for spot, _ in zip(open_[index], tries, strict=False):
            rest = {
                label: [other for other in others if other.gap(spot) >= BETWEEN_LABELS]
                for label, others in open_.items()
                if label != index
            }
            if (found := extend(rest)) is not None:
                return found | {index: spot}
        return None

    chosen = extend(dict(enumerate(spots)))
    return None if chosen is None else [chosen[index] for index in range(len(spots))]
