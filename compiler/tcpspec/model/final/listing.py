"""The final form of one declaration."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from tcpspec.source import SourceFile, Span


@dataclass(frozen=True)
class Line:
    indent: int
    text: str
    file: SourceFile
    number: int

    def __str__(self) -> str:
        return " " * self.indent + self.text if self.text else ""


@dataclass(frozen=True)
class Layer:
    """One place that has a say in a declaration."""

    verb: str
    """`declared`, `amended` (with `inherited`), `replaced`, or a change to a clause."""
    span: Span
    amendment: str | None


@dataclass(frozen=True)
class Listing:
    kind: str
    name: str
    lines: tuple[Line, ...]
    """Empty for what is built in."""
    comments: tuple[Line, ...] = ()
    """Those of the versions that still count, oldest first."""
    words: tuple[str, ...] = ()
    """The same, as a paragraph for each version."""
    cites: tuple[str, ...] = ()
    layers: tuple[Layer, ...] = ()
    place: str = ""
    """Where a step comes in its event, or which property a clause is in."""

    @property
    def text(self) -> str:
        return "\n".join(map(str, self.lines))

    @cached_property
    def files(self) -> dict[SourceFile, str]:
        """The files that it draws on, each by its base name unless two share that."""
        files = dict.fromkeys(line.file for line in (*self.comments, *self.lines))
        short = {file: file.name.rpartition("/")[2] for file in files}
        uses = Counter(short.values())
        return {file: name if uses[name] == 1 else file.name for file, name in short.items()}

    def origin(self, line: Line) -> str:
        return f"{self.files[line.file]}:{line.number}"
