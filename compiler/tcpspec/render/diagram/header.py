"""The packet's layout, in rows of 32 bits, as RFC 793's Figure 3 has it."""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tcpspec.errors import printable
from tcpspec.model.wire import Bits, Octets, Option, Repeat, Role, Wire, with_offsets
from tcpspec.render import svg
from tcpspec.render.diagram import export
from tcpspec.render.diagram.geometry import Box, Point
from tcpspec.render.diagram.graph import NAME, PLAIN, REMARK, Font, Line
from tcpspec.render.diagram.scene import Group, Scene, Shape, Stroke, Words

FORMATS = ("svg", "png", "pdf", "mmd", "json")
ROW_BITS = 32
BIT = 22
ROW = 48
MARGIN = 16

_LABEL = Font(14)
_RULER = Font(11, svg.SLATE, mono=True)


class _Cell(NamedTuple):
    label: str
    remark: str
    width: int
    fill: str
    varies: bool = False


def draw(title: str, wire: Wire, format_: str) -> bytes:
    if format_ == "json":
        return (json.dumps(_as_json(wire), indent=2) + "\n").encode()
    if format_ == "mmd":
        return _as_mermaid(wire).encode()
    picture = scene(title, wire)
    return (
        export.as_svg(picture).encode()
        if format_ == "svg"
        else export.by_graphviz(picture, format_)
    )


def scene(title: str, wire: Wire) -> Scene:
    cells = [_cell(bits) for bits in wire.header]
    if wire.option_room:
        remark = f"up to {wire.option_room} octets, padded"
        cells.append(_Cell("Options", remark, ROW_BITS, svg.PAPER, varies=True))
    if wire.text:
        cells.append(_Cell("Data", f"{wire.text} octets", ROW_BITS, svg.PALE_BLUE, varies=True))
    shapes: list[Shape] = list(_ruler())
    top = _rows(cells, 6, shapes)
    for option in sorted(wire.options, key=lambda each: each.kind):
        heading = Line(f"Option {option.kind}: {option.label}", NAME)
        shapes.append(Words(heading, (0, top + 32), centred=False))
        top = _rows(list(_option_cells(option)), top + 42, shapes)
    key = Line("The rules see what is blue. What is dashed varies in length.", REMARK)
    shapes.append(Words(key, (0, top + 26), centred=False))
    frame = Box(-MARGIN, -30 - MARGIN, ROW_BITS * BIT + MARGIN, top + 30 + MARGIN)
    return Scene(f"{title}: the packet", frame, (Group("key", tuple(shapes)),))


def _cell(bits: Bits) -> _Cell:
    if bits.role in (Role.FIELD, Role.FLAG):
        return _Cell(bits.label, bits.name * (bits.name != bits.label), bits.width, svg.PALE_BLUE)
    value = getattr(bits.value, "value", None)
    fill = svg.PAPER if bits.role is Role.RESERVED else "white"
    fill = svg.PALE_BLUE if bits.role is Role.COMPUTED and value is None else fill
    return _Cell(
        bits.label, "" if value is None or bits.width == 1 else f"= {value}", bits.width, fill
    )


def _option_cells(option: Option) -> Iterator[_Cell]:
    tail = option.tail
    yield _Cell("Kind", f"= {option.kind}", 8, "white")
    yield _Cell("Length", "" if tail else f"= {option.least_size}", 8, "white")
    yield from (_cell(bits) for bits in option.fixed if bits.width)
    if isinstance(tail, Octets):
        rest = -8 * option.least_size % ROW_BITS or ROW_BITS
        yield _Cell(tail.label, f"{tail.count} octets", rest, svg.PALE_BLUE, varies=True)
    elif isinstance(tail, Repeat):
        yield _Cell("", "", -8 * option.least_size % ROW_BITS, "")
        for bits in tail.item:
            yield _cell(bits)._replace(remark=f"in each of {tail.count}", varies=True)


def _ruler() -> Iterator[Words]:
    for bit in range(ROW_BITS):
        x = (bit + 0.5) * BIT
        yield Words(Line(str(bit % 10), _RULER), (x, -2))
        if bit % 10 == 0:
            yield Words(Line(str(bit // 10), _RULER), (x, -16))


def _rows(cells: Sequence[_Cell], top: float, shapes: list[Shape]) -> float:
    """Adds the cells' shapes, and returns where they end. A cell may go on in the next row."""
    at = 0
    for cell in cells:
        left_over, pieces = cell.width, []
        if cell.varies and cell.width == ROW_BITS:
            at += -at % ROW_BITS
        while left_over:
            row, column = divmod(at, ROW_BITS)
            width = min(left_over, ROW_BITS - column)
            y = top + row * ROW
            pieces.append(Box(column * BIT, y, (column + width) * BIT, y + ROW))
            at, left_over = at + width, left_over - width
        for index, box in enumerate(pieces if cell.fill else ()):
            pen = PLAIN._replace(dashes="dashed") if cell.varies else PLAIN
            shapes.append(Stroke(_outline(box), pen, cell.fill))
            shapes += _caption(cell._replace(remark="continued") if index else cell, box)
    return top + -(-at // ROW_BITS) * ROW


def _outline(box: Box) -> tuple[Point, ...]:
    start = (box.left, box.top)
    corners = [start, (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom), start]
    return (start, *(point for one, other in pairwise(corners) for point in (one, other, other)))


def _caption(cell: _Cell, box: Box) -> Iterator[Words]:
    room = box.right - box.left - 4
    if room < BIT:  # One bit: the letters go one below another.
        lines = [Line(letter, Font(12)) for letter in cell.label[:3]]
    else:
        lines = [_fitted(cell.label, _LABEL, room)]
        lines += [_fitted(cell.remark, REMARK, room)] if cell.remark else []
    x, y = box.centre
    y -= sum(line.height for line in lines) / 2 + 3
    for line in lines:
        y += line.height
        yield Words(line, (x, y))


def _fitted(text: str, font: Font, room: float) -> Line:
    line = Line(text, font)
    line = Line(
        text, font._replace(size=max(9, min(font.size, font.size * room // (line.width or 1))))
    )
    while line.width > room and len(line.text) > 2:
        line = line._replace(text=line.text[:-2] + "…")
    return line


def _parts_json(parts: tuple[Bits, ...], first: int) -> list[dict[str, object]]:
    return [
        {"name": bits.name, "label": bits.label, "offset": first + offset, "bits": bits.width}
        for offset, bits in with_offsets(parts)
    ]


def _as_json(wire: Wire) -> dict[str, object]:
    options = [
        {
            "kind": option.kind,
            "label": option.label,
            "fields": _parts_json(option.fixed, 16),
            "rest": option.tail and {"name": option.tail.name, "count": option.tail.count},
        }
        for option in wire.options
    ]
    return {"header": _parts_json(wire.header, 0), "options": options}


def _as_mermaid(wire: Wire) -> str:
    lines = ["packet-beta"]
    for offset, bits in with_offsets(wire.header):
        label = "".join(c if c.isalnum() or c in " ._-" else " " for c in printable(bits.label))
        last = f"-{offset + bits.width - 1}" if bits.width > 1 else ""
        lines.append(f'{offset}{last}: "{label}"')
    return "\n".join(lines) + "\n"
