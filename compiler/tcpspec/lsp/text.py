"""A file's text, and the protocol's positions in it."""

import re
from bisect import bisect_right
from functools import cached_property

from lsprotocol import types

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def as_compiled(text: str) -> str:
    """An editor's text as the compiler would read it, with every line and column kept."""
    return re.sub(r"\r\n?", "\n", re.sub(r"\A\ufeff|\x1a\Z", " ", text))


class Text:
    def __init__(self, text: str, encoding: str) -> None:
        """`encoding` is the one whose code units the client counts columns in."""
        self.text = text
        self._codec, self._unit = _CODECS[encoding]

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def line(self, number: int) -> str:
        """Counted from 0."""
        end = self._starts[number + 1] - 1 if number + 1 < len(self._starts) else len(self.text)
        return self.text[self._starts[number] : end]

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        if position.line >= len(self._starts):
            return len(self.text)
        offset, left = self._starts[position.line], position.character
        for character in self.line(position.line):
            if (left := left - self._width(character)) < 0:
                break
            offset += 1
        return offset

    def position(self, offset: int) -> types.Position:
        line = bisect_right(self._starts, offset) - 1
        return types.Position(line, self._width(self.text[self._starts[line] : offset]))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def edited(self, where: types.Range, new: str) -> str:
        return self.text[: self.offset(where.start)] + new + self.text[self.offset(where.end) :]

    def _width(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit
