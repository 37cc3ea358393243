"""Spec files and places in them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path


@dataclass(frozen=True)
class SourceFile:
    name: str
    """The path as shown to the user: relative to the entry file, or to the bundled specs."""
    text: str = field(repr=False, compare=False)
    path: Path | None = field(default=None, repr=False, compare=False)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


@dataclass(frozen=True)
class Span:
    file: SourceFile
    start: int
    end: int
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file.name}:{self.line}"

    @property
    def text(self) -> str:
        return self.file.text[self.start : self.end]

    @cached_property
    def one_line(self) -> str:
        """The text without its comments and line breaks."""
        lines = (line if '"' in line else line.partition("#")[0] for line in self.text.split("\n"))
        return " ".join(" ".join(lines).split())

    @property
    def comment(self) -> str:
        """The comment lines directly above, or else the comment at the end of the line."""
        lines = self.file.lines
        first = self.line - 1
        before = lines[first][: self.column - 1].split()
        if set(before) <= {"amend", "convention", "clause"}:
            while first > 0 and lines[first - 1].lstrip().startswith("#"):
                first -= 1
        above = [line.strip()[1:].strip() for line in lines[first : self.line - 1]]
        if above:
            return " ".join(above)
        if "\n" in self.text:
            return ""
        rest = lines[self.line - 1][self.column - 1 + len(self.text) :].strip()
        return rest[1:].strip() if rest.startswith("#") else ""


def line_span(file: SourceFile, number: int) -> Span:
    """A line, counted from 1, without its indentation and its comment."""
    code = re.sub(r'("[^"]*")|#.*', r"\1", file.lines[number - 1]).rstrip()
    first, indent = (
        sum(map(len, file.lines[: number - 1])) + number - 1,
        len(code) - len(code.lstrip()),
    )
    return Span(file, first + indent, first + len(code), number, indent + 1)


def span_at(files: Iterable[SourceFile], place: str) -> Span | None:
    """The line that a place such as `a.spec:12` names."""
    name, _, number = place.rpartition(":")
    file = next((file for file in files if file.name == name), None)
    return line_span(file, int(number)) if file else None
