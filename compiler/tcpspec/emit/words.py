"""A run of bit fields as the words of a `struct` format, and each field as Python text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tcpspec.model.wire import Bits

_CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}


@dataclass(frozen=True)
class Word:
    """The fewest whole octets that no field reaches out of."""

    name: str
    parts: tuple[Bits, ...]
    end: int
    """In octets, from the start of the run."""

    @property
    def width(self) -> int:
        return sum(bits.width for bits in self.parts)

    @property
    def code(self) -> str:
        return _CODES.get(self.width // 8, f"{self.width // 8}s")

    @property
    def is_native(self) -> bool:
        """Whether `struct` gives an integer for it, and not octets."""
        return self.width // 8 in _CODES

    @property
    def packed(self) -> str:
        return self.name if self.is_native else f"{self.name}.to_bytes({self.width // 8})"

    def shifts(self) -> Iterator[tuple[Bits, int]]:
        shift = self.width
        for bits in self.parts:
            shift -= bits.width
            yield bits, shift

    def extract(self, width: int, shift: int) -> str:
        text = self.name if self.is_native else f"_from_bytes({self.name})"
        text += f" >> {shift}" if shift else ""
        return text if shift + width == self.width else f"{text} & {hex_(2**width - 1)}"


def hex_(value: int) -> str:
    return f"0x{value:X}" if value > 9 else str(value)


def escaped(data: bytes) -> str:
    return "".join(f"\\x{octet:02x}" for octet in data)


def words_of(parts: Sequence[Bits]) -> list[Word]:
    words: list[Word] = []
    pending: list[Bits] = []
    width = 0
    for bits in (bits for bits in parts if bits.width):
        pending.append(bits)
        width += bits.width
        if width % 8 == 0:
            words.append(Word(f"w{len(words)}", tuple(pending), width // 8))
            pending = []
    return words


def format_of(words: Sequence[Word]) -> str:
    return "".join(word.code for word in words)


def shifted(text: str, shift: int) -> str:
    """`text << shift`, which may be negative, fit to stand beside a `|`."""
    if text.isdigit():
        return hex_(int(text) << shift)
    text = f"({text})" if " " in text else text
    return f"{text} << {shift}" if shift > 0 else f"{text} >> {-shift}" if shift else text


def as_tuple(texts: Sequence[str]) -> str:
    return f"({texts[0]},)" if len(texts) == 1 else f"({', '.join(texts)})"
