"""A scene as SVG, or through Graphviz's renderers as PNG or PDF."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pygraphviz

from tcpspec.errors import printable
from tcpspec.render import svg
from tcpspec.render.diagram.geometry import Box, Point
from tcpspec.render.diagram.scene import Group, Patch, Scene, Shape, Stroke, Words

STDERR = 2
PNG_DPI = 144
MAX_PNG_SIDE = 16_000

_DASHES = {"solid": None, "dashed": "9 5", "dotted": "2.5 4"}
_CREATION_DATE = re.compile(rb"/CreationDate \(D:[^)]*\)")
_OFFSET = re.compile(rb"\d{10}(?= 00000 n)|(?<=startxref\n)\d+")


def as_svg(scene: Scene) -> str:
    frame = scene.frame
    body = svg.element(
        "g",
        *(f"\n{_group(group)}" for group in scene.groups),
        transform=f"translate({-frame.left:.0f} {-frame.top:.0f})",
    )
    width, height = frame.right - frame.left, frame.bottom - frame.top
    return svg.document(width, height, scene.title, [body]) + "\n"


def _group(group: Group) -> str:
    parts = [svg.element("title", svg.plain(group.title))] if group.title else []
    parts += map(_element, group.shapes)
    if group.href is None:
        return svg.element("g", *parts, class_=group.kind)
    # A thin line is hard to hit, so a wide and unseen one lies along it.
    if isinstance(first := group.shapes[0], Stroke) and not first.fill:
        wide = {"stroke": "transparent", "fill": "none", "class_": "reach"}
        parts.append(svg.element("path", d=_path(first.curve), stroke_width=16, **wide))
    return svg.element("a", *parts, href=group.href, class_=group.kind)


def _numbers(points: Sequence[Point]) -> str:
    return " ".join(f"{round(value, 1) + 0:g}" for point in points for value in point)


def _path(curve: Sequence[Point]) -> str:
    return f"M{_numbers(curve[:1])}C{_numbers(curve[1:])}"


def _element(shape: Shape) -> str:
    if isinstance(shape, Patch):
        return svg.element("polygon", points=_numbers(shape.corners), fill=shape.fill)
    if isinstance(shape, Stroke):
        return svg.element(
            "path",
            d=_path(shape.curve),
            fill=shape.fill or "none",
            stroke=shape.pen.colour,
            stroke_width=shape.pen.width,
            stroke_dasharray=_DASHES[shape.pen.dashes],
        )
    font = shape.line.font
    return svg.text(
        shape.line.text,
        *shape.baseline,
        font.size,
        font.colour,
        text_anchor="middle" if shape.centred else None,
        font_weight="bold" if font.bold else None,
        font_style="italic" if font.italic else None,
        font_family=svg.MONO if font.mono else None,
        style="white-space:pre" if shape.line.text.startswith(" ") else None,
    )


def by_graphviz(scene: Scene, format_: str) -> bytes:
    """The shapes are the background, in xdot's notation, of a graph that has nothing else."""
    frame = scene.frame
    width, height = frame.right - frame.left, frame.bottom - frame.top
    shapes = (shape for group in scene.groups for shape in group.shapes)
    canvas = pygraphviz.AGraph(bb=f"0,0,{width},{height}", pad="0", margin="0", bgcolor="white")
    canvas.graph_attr["_background"] = " ".join(op for s in shapes for op in _xdot(s, frame))
    if format_ == "png":
        canvas.graph_attr["dpi"] = f"{min(PNG_DPI, 72 * MAX_PNG_SIDE / max(width, height)):.1f}"
    for index, corner in enumerate(("1,1", f"{width - 1},{height - 1}")):
        canvas.add_node(index, pos=corner, shape="point", width="0.01", style="invis")
    with _quiet():
        data = bytes(canvas.draw(format=format_, prog="nop2"))
    return _undated(data) if format_ == "pdf" else data


def _undated(pdf: bytes) -> bytes:
    """Without its creation date, and with the offsets of what follows that put right."""
    if (date := _CREATION_DATE.search(pdf)) is None:
        return pdf

    def moved(offset: re.Match[bytes]) -> bytes:
        value = int(offset[0]) - len(date[0]) * (int(offset[0]) > date.start())
        return b"%0*d" % (10 if len(offset[0]) == 10 else 1, value)

    return pdf[: date.start()] + _OFFSET.sub(moved, pdf[date.end() :])


@contextmanager
def _quiet() -> Iterator[None]:
    """The wheel's fontconfig complains on standard error of any newer configuration file."""
    saved = os.dup(STDERR)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), STDERR)
        yield
    finally:
        os.dup2(saved, STDERR)
        os.close(saved)


def _counted(text: str) -> str:
    return f"{len(text.encode())} -{text}"


def _xdot(shape: Shape, frame: Box) -> Iterator[str]:
    def turned(*points: Point) -> str:
        return _numbers([(x - frame.left, frame.bottom - y) for x, y in points])

    match shape:
        case Patch(corners, fill):
            yield f"S {_counted('solid')} S {_counted('setlinewidth(0.1)')}"
            yield f"c {_counted(fill)} C {_counted(fill)} P {len(corners)} {turned(*corners)}"
        case Stroke(curve, pen, fill):
            yield f"S {_counted(pen.dashes)} S {_counted(f'setlinewidth({pen.width})')}"
            yield f"c {_counted(pen.colour)} C {_counted(fill or 'white')}"
            yield f"{'b' if fill else 'B'} {len(curve)} {turned(*curve)}"
        case Words(line, baseline, centred):
            font = line.font
            face = (svg.MONO if font.mono else svg.SANS).replace("'", "").replace(", ", ",")
            face += " Bold" if font.bold else " Italic" if font.italic else ""
            yield f"F {font.size} {_counted(face)} c {_counted(font.colour)}"
            words = _counted(printable(line.text))
            yield f"T {turned(baseline)} {0 if centred else -1} {line.width:.1f} {words}"
