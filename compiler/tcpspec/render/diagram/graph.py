"""What a diagram shows, before anything has a position."""

from dataclasses import dataclass
from typing import NamedTuple

from tcpspec.render import svg


class Pen(NamedTuple):
    colour: str
    width: float
    dashes: str = "solid"
    """`solid`, `dashed` or `dotted`, so that pens differ in grey too."""


PLAIN = Pen(svg.SLATE, 1.3)
PATH_PENS = (Pen(svg.BLUE, 3.2), Pen(svg.ORANGE, 3.2, "dashed"), Pen(svg.PURPLE, 3.2, "dotted"))
ADDED = Pen(svg.GREEN, 3.2)
REMOVED = Pen(svg.RED, 2.4, "dashed")
CHANGED = Pen(svg.PURPLE, 3.2, "dotted")


class Font(NamedTuple):
    size: float
    colour: str = svg.INK
    bold: bool = False
    italic: bool = False
    mono: bool = False


NAME = Font(15, bold=True)
CAUSE = Font(14, bold=True)
GUARD = Font(12, svg.SLATE, italic=True)
ACTION = Font(14)
CODE = Font(12.5, mono=True)
REMARK = Font(12, svg.SLATE)


class Line(NamedTuple):
    text: str
    font: Font

    @property
    def width(self) -> float:
        if self.font.mono:
            return len(self.text) * self.font.size * svg.MONO_WIDTH
        return svg.text_width(self.text, self.font.size, self.font.bold)

    @property
    def height(self) -> float:
        return self.font.size + 3


def extent(lines: tuple[Line, ...]) -> tuple[float, float]:
    return max((line.width for line in lines), default=0), sum(line.height for line in lines)


BAR = 5
"""The height that the rule between event and action takes."""
CAPTION_GAP = 9


class Caption(NamedTuple):
    """Event over action."""

    above: tuple[Line, ...]
    below: tuple[Line, ...] = ()

    @property
    def size(self) -> tuple[float, float]:
        width, height = extent(self.above + self.below)
        return width, height + BAR * bool(self.below)


@dataclass(frozen=True)
class Node:
    name: str
    lines: tuple[Line, ...]
    fill: str = svg.PAPER
    pen: Pen = Pen(svg.INK, 1.5)  # noqa: RUF009
    href: str | None = None

    @property
    def size(self) -> tuple[float, float]:
        width, height = extent(self.lines)
        return width + 28, height + 22


@dataclass(frozen=True)
class Link:
    source: str
    target: str
    captions: tuple[Caption, ...] = ()
    pens: tuple[Pen, ...] = (PLAIN,)
    """More than one if it lies on several paths."""
    href: str | None = None

    @property
    def label_size(self) -> tuple[float, float]:
        sizes = [caption.size for caption in self.captions]
        gaps = CAPTION_GAP * max(len(sizes) - 1, 0)
        return max((w for w, _ in sizes), default=0), sum(h for _, h in sizes) + gaps


class Copy(NamedTuple):
    """A node at one of its places in the rows."""

    name: str
    row: int
    column: int


@dataclass(frozen=True)
class Graph:
    title: str
    nodes: dict[str, Node]
    links: tuple[Link, ...]
    rows: tuple[tuple[str | None, ...], ...] = ()
    """If given, every node is in them, and some may be in them twice."""
    hubs: tuple[str, ...] = ()
    """If given, these stand in a column, and a link leads out from one, or down to the next box."""
    legend: tuple[tuple[Pen, str], ...] = ()
    notes: tuple[str, ...] = ()
    titled: bool = True
    """Whether the picture itself shows the title."""

    @property
    def labelled(self) -> bool:
        return any(link.captions for link in self.links)

    @property
    def copies(self) -> list[Copy]:
        if not self.rows:
            return [Copy(name, 0, 0) for name in self.nodes]
        return [
            Copy(name, row, column)
            for row, names in enumerate(self.rows)
            for column, name in enumerate(names)
            if name
        ]

    def ends(self, link: Link) -> tuple[Copy, Copy]:
        """The nearest copies of its two nodes; rather downwards than upwards."""
        copies = self.copies
        sources = [copy for copy in copies if copy.name == link.source]
        pairs = [(a, b) for a in sources for b in copies if b.name == link.target]
        return min(pairs, key=lambda pair: (abs(pair[0].row - pair[1].row), -pair[1].row))
