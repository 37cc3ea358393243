"""A connection as a time-sequence graph: one panel for each stream that has something to show."""

from collections.abc import Iterator
from math import ceil, floor, log10

from tcpspec.model.conformance import Concern, Finding, Plot, Result
from tcpspec.render import svg
from tcpspec.render.capture_report import outcome, rule_of
from tcpspec.render.svg import element, text, text_width

WIDTH, LEFT, RIGHT, MARGIN = 1100, 96, 28, 20
TALL, SHORT = 440, 190
_INSET = 18
_WINDOW = "#c99700"
_COLOURS = {"sack": svg.PURPLE, "text": svg.INK, "resent": svg.RED}
_LETTERS = {"SYN": svg.BLUE, "FIN": svg.BLUE, "RST": svg.RED, "peer's RST": svg.RED}
_LEGEND = {
    "text": "text",
    "resent": "R  retransmitted or overtaken",
    "sack": "SACK block",
    "probe": "probe or keep-alive",
    "ack": "acknowledged",
    "window": "window's edge; Z  closed",
}
_ROOM_FOR_ENDS = 5  # On a shorter bar they would run together.
_WINDOW_HEADROOM = 0.5
"""A window that reaches further above the text than this times its height is cut off."""


def sequence_plot(result: Result, plot: Plot) -> str:
    title = f"Connection {result.number}, {' and '.join(result.endpoints)}: {outcome(result)}"
    remarks: list[Finding | Concern] = [*result.findings, *result.concerns]
    times = [mark.time for stream in plot.streams for marks in stream.values() for mark in marks]
    span = (min(times), max(times)) if times else (0.0, 1.0)
    parts, y = [text(title, MARGIN, 32, 16, font_weight="bold"), *_legend(58)], 72.0
    sizes = [sum(mark.high - mark.low for mark in s.get("text", ())) for s in plot.streams]
    main = int(sizes[1] > sizes[0])
    for end in (main, 1 - main):
        if end == main or sizes[end] or any(pin.stream == end for pin in plot.pins):
            height = TALL if end == main or 4 * sizes[end] > sizes[main] else SHORT
            parts += _Panel(result, plot, end, span, y + 30, height).draw(remarks)
            y += height + 76
    for number, remark in enumerate(remarks, 1):
        words = _explained(result, remark)
        if all(pin.subject != remark for pin in plot.pins):
            words += " It is not in the picture."
        parts += _badge(number, remark, MARGIN + 9, y + 8)
        for line in svg.wrapped(words.split(), 13, WIDTH - 3 * MARGIN - 28):
            parts.append(text(line, MARGIN + 26, y + 12.5, 13))
            y += 18
        y += 6
    if plot.thinned:
        note = "Segments that lie close together are drawn as one. --zoom shows a part in full."
        parts.append(text(note, MARGIN, y + 12, 12, svg.SLATE))
        y += 18
    return svg.document(WIDTH, y + MARGIN / 2, title, parts) + "\n"


def _explained(result: Result, remark: Finding | Concern) -> str:
    opening = f"frame {remark.frame}: {result.endpoints[remark.end]} {remark.problem}"
    if isinstance(remark, Concern):
        return f"Concern, {opening}: {remark.evidence} ({remark.cite})."
    contrast = f"expected {remark.expected}, seen {remark.seen}"
    return f"Violation, {opening}: {contrast}. Rule {rule_of(remark)}."


def _badge(number: int, remark: Finding | Concern, x: float, y: float) -> list[str]:
    return [
        element("circle", cx=x, cy=y, r=9, fill=_colour(remark)),
        text(str(number), x, y + 4, 11, "white", text_anchor="middle", font_weight="bold"),
    ]


def _colour(remark: Finding | Concern) -> str:
    return svg.ORANGE if isinstance(remark, Concern) else svg.RED


def _stroke(path: str, colour: str, width: float = 1.3, kind: str | None = None) -> str:
    return element("path", d=path, fill="none", stroke=colour, stroke_width=width, class_=kind)


def _diamond(x: float, y: float) -> str:
    return f"M{x:.1f} {y - 4:.1f}l4 4l-4 4l-4 -4z"


def _legend(y: float) -> Iterator[str]:
    x = float(MARGIN)
    for kind, words in _LEGEND.items():
        if kind in _COLOURS:
            yield _stroke(f"M{x + 9} {y - 11}v13m-2.5 0h5m-5 -13h5", _COLOURS[kind])
        elif kind == "probe":
            yield _stroke(_diamond(x + 9, y - 4), svg.BLUE)
        else:
            yield _stroke(f"M{x} {y}h8v-8h8", svg.GREEN if kind == "ack" else _WINDOW, 1.6)
        yield text(words, x + 22, y, 12, svg.SLATE)
        x += text_width(words, 12) + 46


def _ticks(low: float, high: float, most: int, least_step: float) -> tuple[list[float], int]:
    """Round values, and the decimals that they need."""
    rough = max((high - low) / most, least_step)
    power = 10.0 ** floor(log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    values = [n * step for n in range(ceil(low / step), floor(high / step) + 1)]
    return values, max(0, -floor(log10(step) + 1e-9))


class _Panel:
    def __init__(
        self,
        result: Result,
        plot: Plot,
        end: int,
        span: tuple[float, float],
        top: float,
        height: float,
    ) -> None:
        self.marks, self.top, self.height, self.end = plot.streams[end], top, height, end
        self.names = result.endpoints[end], result.endpoints[1 - end]
        self.pins = [pin for pin in plot.pins if pin.stream == end]
        self.start, self.stop = span[0], max(span[1], span[0] + 1e-5)
        acks = self.marks.get("ack", [])
        numbers = [pin.position for pin in self.pins] + [mark.low for mark in acks]
        for kind, marks in self.marks.items():
            numbers += [n for mark in marks if kind != "ack" for n in (mark.low, mark.high)]
        self.low = min(numbers, default=0)
        self.high = max([*numbers, self.low + 4])
        self.widest = max((mark.high for mark in acks), default=0)
        limit = self.high + _WINDOW_HEADROOM * (self.high - self.low)
        self.high = max([self.high, *(mark.high for mark in acks if mark.high <= limit)])

    def x(self, time: float) -> float:
        share = (time - self.start) / (self.stop - self.start)
        return LEFT + _INSET + share * (WIDTH - LEFT - RIGHT - 2 * _INSET)

    def y(self, position: float) -> float:
        share = (position - self.low) / (self.high - self.low)
        return max(self.top + self.height - _INSET - share * (self.height - 3 * _INSET), self.top)

    def draw(self, remarks: list[Finding | Concern]) -> list[str]:
        heading = f"{self.names[0]} sends, {self.names[1]} acknowledges"
        parts = [text(heading, LEFT, self.top - 9, 13, font_weight="bold"), *self._axes()]
        if self.y(self.widest) == self.top:
            note = f"the window's edge goes off the top, as far as {self.widest:,}"
            parts.append(text(note, WIDTH - RIGHT, self.top - 9, 12, svg.SLATE, text_anchor="end"))
        parts += self._steps()
        parts += [self._bars(kind) for kind in _COLOURS if kind in self.marks]
        if probes := self.marks.get("probe"):
            path = "".join(_diamond(self.x(mark.time), self.y(mark.low)) for mark in probes)
            parts.append(_stroke(path, svg.BLUE, kind="probe"))
        return [*parts, *self._letters(), *self._flags(), *self._pins(remarks)]

    def _axes(self) -> Iterator[str]:
        top, bottom, right = self.top, self.top + self.height, WIDTH - RIGHT
        times, decimals = _ticks(self.start, self.stop, 12, 1e-6)
        for time in times:
            yield _stroke(f"M{self.x(time):.1f} {top}V{bottom}", svg.PAPER, 1.5)
            label = f"{time:,.{decimals}f}"
            yield text(label, self.x(time), bottom + 16, 11, svg.SLATE, text_anchor="middle")
        for position in _ticks(self.low, self.high, int(self.height // 45), 1)[0]:
            y = self.y(position)
            yield _stroke(f"M{LEFT} {y:.1f}H{right}", svg.PAPER, 1.5)
            yield text(f"{position:,.0f}", LEFT - 7, y + 4, 11, svg.SLATE, text_anchor="end")
        yield _stroke(f"M{LEFT} {top}V{bottom}H{right}V{top}z", svg.MIST, 1)
        yield text("seconds", (LEFT + right) / 2, bottom + 33, 12, svg.SLATE, text_anchor="middle")
        yield text("SEQ", LEFT - 7, top - 9, 12, svg.SLATE, text_anchor="end")

    def _steps(self) -> Iterator[str]:
        """An ACK that does not move the line has a tick."""
        if not (acks := self.marks.get("ack")):
            return
        for kind, colour, field in (("window", _WINDOW, 2), ("ack", svg.GREEN, 1)):
            path, before = [], None
            for mark in acks:
                x, y = self.x(mark.time), self.y(mark[field])
                if before is None or y == before == self.top:
                    path.append(f"M{x:.1f} {y:.1f}")
                else:
                    path.append(f"M{x:.1f} {before}" if before == self.top else f"H{x:.1f}")
                    path.append(f"V{y:.1f}")
                if kind == "ack" and y == before:
                    path.append("v4v-4")
                before = y
            if before != self.top:
                path.append(f"H{self.x(self.stop):.1f}")
            yield _stroke("".join(path), colour, 1.5, kind)

    def _bars(self, kind: str) -> str:
        marks = self.marks[kind]
        path = []
        for mark in marks:
            x, bottom = self.x(mark.time), self.y(mark.low)
            length = max(bottom - self.y(mark.high), 2)
            path.append(f"M{x:.1f} {bottom:.1f}v{-length:.1f}")
            path.append(
                f"m-2.5 0h5m-5 {length:.1f}h5" * (length >= _ROOM_FOR_ENDS or len(marks) < 9)
            )
        return _stroke("".join(path), _COLOURS[kind], 1.1 if kind == "sack" else 1.8, kind)

    def _letters(self) -> Iterator[str]:
        """They find what is too small to see. One stands for all that it would cover."""
        closed = [mark for mark in self.marks.get("ack", ()) if mark.low == mark.high]
        resent = self.marks.get("resent", [])
        for letter, marks, colour in (("R", resent, svg.RED), ("Z", closed, _WINDOW)):
            labelled = -1e9
            for mark in marks:
                if abs((x := self.x(mark.time)) - labelled) > 12:
                    labelled = x
                    y = self.y(mark.low) + 14 if letter == "R" else self.y(mark.high) - 7
                    yield text(letter, x, y, 11, colour, text_anchor="middle", font_weight="bold")

    def _flags(self) -> Iterator[str]:
        for kind, colour in _LETTERS.items():
            labelled = -1e9
            for mark in self.marks.get(kind, ()):
                x, y = self.x(mark.time), self.y(mark.low)
                yield element("circle", cx=x, cy=y, r=3, fill=colour)
                if abs(x - labelled) > (width := text_width(kind, 10, bold=True)) + 6:
                    labelled, middle = (
                        x,
                        min(max(x, LEFT + width / 2), WIDTH - RIGHT - width / 2 - 3),
                    )
                    above = y - 8 if kind == "FIN" else y + 14
                    yield text(
                        kind, middle, above, 10, colour, text_anchor="middle", font_weight="bold"
                    )

    def _pins(self, remarks: list[Finding | Concern]) -> Iterator[str]:
        taken: list[tuple[float, float]] = []
        for pin in self.pins:
            x, y = self.x(pin.time), self.y(pin.position)
            across, up = x + (26 if x < LEFT + 60 else -26), max(y - 26, self.top + 12)
            while any(abs(across - a) < 20 and abs(up - b) < 20 for a, b in taken):
                across += 21 if x < WIDTH / 2 else -21
            taken.append((across, up))
            colour = _colour(pin.subject)
            yield _stroke(f"M{x:.1f} {y:.1f}L{across:.1f} {up:.1f}", colour, 1)
            yield element("circle", cx=x, cy=y, r=6, fill="none", stroke=colour, stroke_width=1.6)
            yield from _badge(remarks.index(pin.subject) + 1, pin.subject, across, up)
