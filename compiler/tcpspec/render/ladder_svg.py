"""A ladder as a sequence diagram. Each row is a group, so that a page can step through them."""

from tcpspec.model.ladder import Ladder, Row
from tcpspec.render import svg
from tcpspec.render.svg import element, text, text_width

MARGIN = 20
GUTTER = 26
"""Room for the numbers of the rows."""
STATE_SIZE, SEGMENT_SIZE, NOTE_SIZE = 12, 13, 11
LEAST_GAP = 340
STUB = 0.72
"""How much of the way a segment is drawn when only one of its ends is on the row."""

_ALIEN = {"stray": "old duplicate", "forged": "not of this run"}
"""A scenario's `???` does not say whether the segment is an accident or an attack."""


def ladder_svg(ladder: Ladder, title: str = "", narrow: bool = False) -> str:
    """`narrow` is for a phone: a state stands between the lifelines, and only when it changes."""
    return _Drawing(ladder, title, narrow).finish() + "\n"


class _Drawing:
    def __init__(self, ladder: Ladder, title: str, narrow: bool) -> None:
        self.ladder, self.title, self.narrow = ladder, title, narrow
        names = [*ladder.start, *(state for row in ladder.rows for state in row.states)]
        self.pill = max(text_width(name, STATE_SIZE, bold=True) for name in names) + 20
        heads = max(text_width(name, 14, bold=True) / 2 + 14 for name in ladder.names)
        side = 4 if narrow else max(self.pill + 12, heads)
        longest = max((len(row.text) for row in ladder.rows), default=0)
        needed = longest * SEGMENT_SIZE * svg.MONO_WIDTH + (16 if narrow else 56)
        self.gap = max(LEAST_GAP, needed, 2 * max(heads, self.pill) + 40)
        self.lines = (MARGIN + GUTTER + side, MARGIN + GUTTER + side + self.gap)
        self.width = self.lines[1] + side + MARGIN
        self.y = float(MARGIN)
        self.states = ladder.start
        self.departures: dict[int | None, int] = {}

    def finish(self) -> str:
        ladder = self.ladder
        heading = self._paragraph(self.title, 16, svg.INK, MARGIN, bold=True)
        top = self.y = self.y + 12 * bool(heading)
        self.y += 52
        start = [self._state(end, ladder.start[end], changed=True) for end in (0, 1)]
        self.y += 16
        rows, loop_top = [], None
        for index, row in enumerate(ladder.rows):
            if index == ladder.loop:
                loop_top, self.y = self.y + 4, self.y + 24
            rows.append(self._row(index, row))
        band, badge = self._loop(loop_top)
        self.y += 10
        lifelines = [part for end in (0, 1) for part in self._lifeline(end, top)]
        parts = [*heading, *band, *lifelines, *badge, *start, *rows, *self._footer()]
        return svg.document(self.width, self.y + MARGIN, self.title or "A run of two ends", parts)

    def _paragraph(self, words: str, size: int, fill: str, x: float, bold: bool) -> list[str]:
        parts = []
        for line in svg.wrapped(words.split(), size, (self.width - 2 * x) / 1.06):
            self.y += size * 1.35
            parts.append(text(line, x, self.y - 4, size, fill, font_weight="bold" * bold or None))
        return parts

    def _lifeline(self, end: int, top: float) -> list[str]:
        x, name = self.lines[end], self.ladder.names[end]
        width = max(44, text_width(name, 14, bold=True) + 24)
        return [
            element("path", d=f"M{x:.1f} {top:.1f}V{self.y:.1f}", stroke=svg.MIST, stroke_width=2),
            element("rect", x=x - width / 2, y=top, width=width, height=28, rx=6, fill=svg.INK),
            text(name, x, top + 19, 14, "white", text_anchor="middle", font_weight="bold"),
        ]

    def _state(self, end: int, name: str, changed: bool) -> str:
        way = 1 if bool(end) != self.narrow else -1
        x, y = self.lines[end] + (12 + self.pill / 2) * way, self.y
        if not changed:
            return text(name, x, y + 4, STATE_SIZE - 1, svg.FAINT, text_anchor="middle")
        box = f"M{x - self.pill / 2 + 11:.1f} {y - 11:.1f}h{self.pill - 22:.1f}a11 11 0 0 1 0 22"
        box += f"h{22 - self.pill:.1f}a11 11 0 0 1 0 -22z"
        return element("path", d=box, fill=svg.PALE_BLUE, stroke=svg.BLUE) + text(
            name, x, y + 4.3, STATE_SIZE, svg.BLUE, text_anchor="middle", font_weight="bold"
        )

    def _row(self, index: int, row: Row) -> str:
        top = self.y
        self.y += 18 if row.origin is None else 30
        parts = [text(str(index + 1), MARGIN + 14, self.y + 4, 11, svg.SLATE, text_anchor="end")]
        parts += self._event(row) if row.origin is None else self._segment(index, row)
        changed = [end for end in (0, 1) if row.states[end] != self.states[end]]
        self.states = row.states
        if not self.narrow:
            parts += [self._state(end, row.states[end], end in changed) for end in (0, 1)]
        self.y += 9 if row.origin is None else 4
        parts += self._notes(row)
        if self.narrow and changed:
            self.y += 19
            parts += [self._state(end, row.states[end], changed=True) for end in changed]
            self.y += 8
        self.y += 9
        band = element("rect", x=8, y=top, width=self.width - 16, height=self.y - top, fill="none")
        return element("g", band, *parts, class_="row", data_row=index)

    def _event(self, row: Row) -> list[str]:
        x, y, inward = self.lines[row.end], self.y, -1 if row.end else 1
        anchor = "end" if row.end else "start"
        return [
            element("circle", cx=x, cy=y, r=5, fill=svg.INK),
            text(row.text, x + 14 * inward, y + 4.5, 13, text_anchor=anchor, font_weight="bold"),
        ]

    def _segment(self, index: int, row: Row) -> list[str]:
        y, way = self.y, -1 if row.end else 1
        near, far = self.lines[row.end], self.lines[1 - row.end]
        start = near if row.origin == "sent" else far - way * self.gap * STUB
        stop = far if row.fate == "arrives" else near + way * self.gap * STUB
        colour = svg.RED if row.fate == "lost" else svg.PURPLE if row.origin in _ALIEN else svg.INK
        dashes = "6 4" if "delayed" in (row.origin, row.fate) else None
        shaft = f"M{start:.1f} {y:.1f}H{stop - 6 * way * (row.fate != 'lost'):.1f}"
        middle = (near + far) / 2
        parts = [
            text(
                row.text, middle, y - 10, SEGMENT_SIZE, colour, text_anchor="middle",
                font_family=svg.MONO,
            ),
            element("path", d=shaft, stroke=colour, stroke_width=1.6, stroke_dasharray=dashes),
        ]  # fmt: skip
        if row.fate == "lost":
            cross = f"M{stop - 5:.1f} {y - 5:.1f}l10 10m0 -10l-10 10"
            parts.append(element("path", d=cross, stroke=colour, stroke_width=2.2))
        else:
            head = f"M{stop - way:.1f} {y:.1f}l{-11 * way} -4.5v9z"
            parts.append(element("path", d=head, fill=colour))
        if row.origin != "sent":
            parts.append(element("circle", cx=start, cy=y, r=3.5, fill="white", stroke=colour))
            parts.append(self._aside(self._whence(row), start, -way, colour))
        if row.fate != "arrives":
            parts.append(self._aside(row.fate or "", stop, way, colour))
        self.departures.setdefault(row.number, index)
        return parts

    def _whence(self, row: Row) -> str:
        if row.origin == "delayed" and row.number is not None and row.number in self.departures:
            return f"from line {self.departures[row.number] + 1}"
        return _ALIEN.get(row.origin or "", row.origin or "")

    def _aside(self, words: str, x: float, way: int, colour: str) -> str:
        anchor = "start" if way > 0 else "end"
        return text(
            words, x + 10 * way, self.y + 7, NOTE_SIZE, colour, text_anchor=anchor,
            font_style="italic",
        )  # fmt: skip

    def _notes(self, row: Row) -> list[str]:
        """The rules that fired and what the user was told, on the side where it happened."""
        end = 1 - row.end if row.fate == "arrives" else row.end
        x, anchor = self.lines[end] + (-14 if end else 14), "end" if end else "start"
        rules = [f"{f.rule} ({f.file.rpartition('/')[2]}:{f.line})" for f in row.fired]
        room = self.gap - 28
        notes = [(line, svg.SLATE) for line in svg.wrapped(rules, NOTE_SIZE, room, ", ")]
        for remark in row.remarks:
            notes += [(line, svg.GREEN) for line in svg.wrapped(remark.split(), NOTE_SIZE, room)]
        parts = []
        for line, colour in notes:
            self.y += 14
            parts.append(text(line, x, self.y, NOTE_SIZE, colour, text_anchor=anchor))
        return parts

    def _loop(self, top: float | None) -> tuple[list[str], list[str]]:
        """The band behind the rows that repeat, and its caption."""
        if self.ladder.loop is None:
            return [], []
        words = "nothing more happens" if top is None else "this repeats for ever"
        if top is None:
            top, self.y = self.y + 6, self.y + 32
        frame = element(
            "rect", x=MARGIN - 8, y=top, width=self.width - 2 * MARGIN + 16, height=self.y - top,
            rx=8, fill=svg.PALE_ORANGE, stroke=svg.ORANGE,
        )  # fmt: skip
        middle = sum(self.lines) / 2
        return [frame], [
            text(words, middle, top + 17, 12, svg.ORANGE, text_anchor="middle", font_weight="bold")
        ]

    def _footer(self) -> list[str]:
        if not self.ladder.footer:
            return []
        top, self.y = self.y + 10, self.y + 18
        lines = [
            part
            for line in self.ladder.footer
            for part in self._paragraph(line, 13, svg.RED, MARGIN + 12, bold=True)
        ]
        self.y += 9
        box = element(
            "rect", x=MARGIN, y=top, width=self.width - 2 * MARGIN, height=self.y - top, rx=6,
            fill=svg.PALE_RED, stroke=svg.RED,
        )  # fmt: skip
        return [box, *lines]
