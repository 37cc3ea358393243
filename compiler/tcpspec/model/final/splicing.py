"""Source text with pieces of other text put in. No line ever mixes two origins."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tcpspec.model.final.listing import Line
from tcpspec.source import SourceFile, Span

INDENT = 4


class Hole(NamedTuple):
    """Lines that take the place of the text between two offsets."""

    start: int
    end: int
    lines: Sequence[Line]


def line_at(file: SourceFile, offset: int, text: str) -> Line:
    return Line(0, text, file, file.text.count("\n", 0, offset) + 1)


def indented(lines: Iterable[Line], by: int = INDENT) -> list[Line]:
    return [replace(line, indent=max(0, line.indent + by)) for line in lines]


def between(before: str, lines: Sequence[Line], after: str = "") -> list[Line]:
    """The lines with text added at both ends."""
    opened = [replace(lines[0], text=before + lines[0].text), *lines[1:]]
    return [*opened[:-1], replace(opened[-1], text=opened[-1].text + after)]


def spliced(span: Span, holes: Iterable[Hole] = ()) -> list[Line]:
    """The span's lines, indented relative to its first."""
    lines = _spliced(span.file, span.start, span.end, holes)
    return indented(lines, -_indent_at(span.file, span.start))


def inside(braces: Span, holes: Iterable[Hole] = ()) -> list[Line]:
    """The lines between a pair of braces, without their common indentation."""
    lines = _spliced(braces.file, braces.start + 1, braces.end - 1, holes)
    written = [index for index, line in enumerate(lines) if line.text]
    if not written:
        return []
    return indented(lines[written[0] : written[-1] + 1], -min(lines[i].indent for i in written))


def comment_of(span: Span) -> list[Line]:
    """The lines that `Span.comment` is made of."""
    if not span.comment:
        return []
    lines, first = span.file.lines, span.line - 1
    while first > 0 and lines[first - 1].lstrip().startswith("#"):
        first -= 1
    above = [Line(0, lines[i].strip(), span.file, i + 1) for i in range(first, span.line - 1)]
    if " ".join(line.text[1:].strip() for line in above) == span.comment:
        return above
    return [Line(0, f"# {span.comment}", span.file, span.line)]


def with_comment(span: Span) -> tuple[int, int]:
    """The offsets of a span together with its comment."""
    text, comment = span.file.text, comment_of(span)
    if not comment:
        return span.start, span.end
    if comment[0].number == span.line:
        return span.start, span.end + len(text[span.end :].partition("\n")[0])
    above = sum(len(line) + 1 for line in span.file.lines[: comment[0].number - 1])
    return text.index("#", above), span.end


def _indent_at(file: SourceFile, offset: int) -> int:
    line = file.text[file.text.rfind("\n", 0, offset) + 1 :].partition("\n")[0].expandtabs(INDENT)
    return len(line) - len(line.lstrip())


def _spliced(file: SourceFile, start: int, end: int, holes: Iterable[Hole]) -> list[Line]:
    pending = sorted(holes, key=lambda hole: -hole.start)
    lines: list[Line] = []
    number = file.text.count("\n", 0, start) + 1
    while start <= end:
        indent = _indent_at(file, start)
        text, first = "", len(lines)
        while pending and "\n" not in file.text[start : pending[-1].start]:
            hole = pending.pop()
            text += file.text[start : hole.start]
            if hole.lines:
                if text.strip():
                    lines.append(Line(indent, text.strip(), file, number))
                lines += indented(hole.lines, indent + INDENT * bool(text.strip()))
                text = ""
            number += file.text.count("\n", hole.start, hole.end)
            start = hole.end
        rest = file.text[start:end].partition("\n")[0]
        text = (text + rest).strip()
        if len(lines) == first:
            lines.append(Line(indent, text, file, number))
        elif text:
            # What follows a piece lines up with it, unless it belongs to a brace.
            hanging = indent if text.startswith(("}", "{")) else lines[-1].indent
            lines.append(Line(min(hanging, indent + INDENT), text, file, number))
        start, number = start + len(rest) + 1, number + 1
    return lines
