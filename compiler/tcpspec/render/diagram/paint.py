"""A placed graph as shapes, under its title and over its legend."""

from collections.abc import Iterator
from math import ceil, floor

from tcpspec.render import svg
from tcpspec.render.diagram.geometry import (
    ARROW_LENGTH,
    Arrow,
    Box,
    Curve,
    Placement,
    Point,
    rounded,
    towards,
)
from tcpspec.render.diagram.graph import (
    ACTION,
    BAR,
    CAPTION_GAP,
    REMARK,
    Font,
    Graph,
    Line,
    Node,
    Pen,
    extent,
)
from tcpspec.render.diagram.scene import Group, Patch, Scene, Shape, Stroke, Words

MARGIN = 24
LEAST_WIDTH = 380
TITLE = Font(20, bold=True)


def paint(graph: Graph, placement: Placement) -> Scene:
    boxes = [box for _, box in placement.boxes] + [a.label for a in placement.arrows if a.label]
    points = [corner for box in boxes for corner in box.corners]
    body = Box.spanning(points + [point for arrow in placement.arrows for point in arrow.curve])
    spare = max(0, LEAST_WIDTH - (body.right - body.left)) / 2
    body = body._replace(left=body.left - spare, right=body.right + spare)
    heading = _paragraph(graph.title, TITLE, body) if graph.titled else ()
    top = body.top - extent(heading)[1] - 22 * bool(heading)
    key, bottom = _key(graph, body)
    groups = (
        *map(_arrow, placement.arrows),
        *(_node(graph.nodes[name], box) for name, box in placement.boxes),
        Group("key", (*_stack(heading, (body.left, top), centred=False), *key)),
    )
    frame = floor(body.left) - MARGIN, floor(top) - MARGIN, ceil(body.right) + MARGIN
    return Scene(graph.title, Box(*frame, ceil(bottom) + MARGIN), groups)


def _paragraph(words: str, font: Font, within: Box) -> tuple[Line, ...]:
    width = (within.right - within.left) / (1.06 if font.bold else 1)
    return tuple(Line(line, font) for line in svg.wrapped(words.split(), font.size, width))


def _stack(lines: tuple[Line, ...], top: Point, centred: bool = True) -> Iterator[Words]:
    x, y = top
    for line in lines:
        yield Words(line, (x, y + line.font.size * 0.86 + 1.5), centred)
        y += line.height


def _node(node: Node, box: Box) -> Group:
    (x, y), (left, top, right, bottom) = box.centre, box
    corners = [(x, top), (right, top), (right, bottom), (left, bottom), (left, top), (x, top)]
    outline = Stroke(rounded(corners, 9), node.pen, node.fill)
    code = node.lines[0].font.mono
    words = _stack(node.lines, (left + 14 if code else x, y - extent(node.lines)[1] / 2), not code)
    return Group("node", (outline, *words), node.lines[0].text, node.href)


def _arrow(arrow: Arrow) -> Group:
    link = arrow.link
    shapes = [*_shaft(arrow.curve, arrow.tip, link.pens)]
    if arrow.label:
        x, y = arrow.label.left if arrow.on_shaft else arrow.label.centre[0], arrow.label.top
        for caption in link.captions:
            shapes += _stack(caption.above, (x, y), not arrow.on_shaft)
            bar, half = y + extent(caption.above)[1] + BAR / 2, caption.size[0] / 2
            if caption.below and not arrow.on_shaft:
                shapes.append(
                    Stroke(rounded([(x - half, bar), (x + half, bar)]), Pen(svg.SLATE, 0.8))
                )
            below = bar + BAR * (1.5 if arrow.on_shaft else 0.5)
            shapes += _stack(caption.below, (x, below), not arrow.on_shaft)
            y += caption.size[1] + CAPTION_GAP
    return Group("edge", tuple(shapes), f"{link.source} → {link.target}", link.href)


def _shaft(curve: Curve, tip: Point, pens: tuple[Pen, ...]) -> Iterator[Shape]:
    yield from (Stroke(curve, pen) for pen in pens)
    x, y = towards(tip, curve[-1], ARROW_LENGTH + 1)
    spread = 0.27 + pens[0].width * 0.06
    dx, dy = (tip[1] - y) * spread, (x - tip[0]) * spread
    yield Patch((tip, (x + dx, y + dy), (x - dx, y - dy)), pens[0].colour)


def _key(graph: Graph, body: Box) -> tuple[list[Shape], float]:
    """The legend and the notes, and where they end."""
    shapes: list[Shape] = []
    x, y = body.left, body.bottom + 36 * bool(graph.legend)
    for pen, meaning in graph.legend:
        line = Line(meaning, ACTION)
        if x > body.left and x + 62 + line.width > body.right:
            x, y = body.left, y + 22
        shapes += _shaft(rounded([(x, y), (x + 42, y)]), (x + 42 + ARROW_LENGTH, y), (pen,))
        shapes.append(Words(line, (x + 62, y + 5), centred=False))
        x += 62 + line.width + 28
    notes = tuple(line for note in graph.notes for line in _paragraph(note, REMARK, body))
    y += 18 * bool(notes)
    shapes += _stack(notes, (body.left, y), centred=False)
    return shapes, y + extent(notes)[1]
