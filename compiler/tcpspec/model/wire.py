"""Where a segment's fields lie in a packet: what the `wire` blocks say.

In these expressions the packet's fields are in `Scope.SEGMENT`, and an enum is its number. The
names that only the layout has are in `Scope.LOCAL`.
"""

import enum
from collections.abc import Iterator
from dataclasses import dataclass

from tcpspec.model.expr import Expr
from tcpspec.source import Span

END_OF_OPTIONS, NO_OPERATION = 0, 1
OPTION_PREFIX = 2
"""An option begins with an octet for its kind and one for its length (RFC 9293 3.1)."""
OPTION_ALIGNMENT = 4


class Role(enum.Enum):
    FIELD = enum.auto()
    FLAG = enum.auto()
    RUNTIME = enum.auto()
    """The runtime reads and writes it, and the rules do not see it."""
    RESERVED = enum.auto()
    """Sent as zero, and ignored."""
    FIXED = enum.auto()
    """Sent as `value`, which it must have when it arrives."""
    COMPUTED = enum.auto()
    """Sent as `value`. When it arrives, the readings make sense of it."""
    HEADER_LENGTH = enum.auto()
    """In units of `number` octets."""
    INTERNET_CHECKSUM = enum.auto()
    """With IP's pseudo-header, if it has a `number`: the protocol."""
    CRC16 = enum.auto()


@dataclass(frozen=True)
class Bits:
    name: str
    label: str
    width: int
    role: Role
    span: Span
    value: Expr | None = None
    number: int | None = None


@dataclass(frozen=True)
class Octets:
    """A number that is as many octets long as the field `count` says."""

    name: str
    label: str
    count: str
    span: Span


@dataclass(frozen=True)
class Repeat:
    """A list that the runtime keeps, as it does the text. The rules have its length, `count`."""

    name: str
    label: str
    count: str
    item: tuple[Bits, ...]
    span: Span


@dataclass(frozen=True)
class Reading:
    """A field that is worked out on arrival. It is absent, or zero, unless `condition` holds."""

    field: str
    value: Expr
    condition: Expr
    span: Span


@dataclass(frozen=True)
class Option:
    kind: int
    label: str
    presence: Expr
    fixed: tuple[Bits, ...]
    tail: Octets | Repeat | None
    readings: tuple[Reading, ...]
    usual: bool
    """Most packets have this option and no other, so the decoder tries that first."""
    span: Span

    @property
    def least_size(self) -> int:
        return OPTION_PREFIX + octets(self.fixed)


@dataclass(frozen=True)
class Wire:
    header: tuple[Bits, ...]
    option_room: int
    options: tuple[Option, ...]
    text: str | None
    """The field that counts the octets after the header."""
    readings: tuple[Reading, ...]
    refusals: dict[str, Expr]
    """What makes an arriving header malformed, by the name of the reason."""
    unchecked: frozenset[str]
    """The header's fields that the checksum leaves out."""
    unplaced: tuple[str, ...]
    """The segment's fields and flags that the layout says nothing of."""

    @property
    def size(self) -> int:
        """Of the header without options, in octets."""
        return octets(self.header)

    @property
    def repeats(self) -> list[Repeat]:
        return [option.tail for option in self.options if isinstance(option.tail, Repeat)]

    def having(self, *roles: Role) -> Bits | None:
        return next((bits for bits in self.header if bits.role in roles), None)


def octets(parts: tuple[Bits, ...]) -> int:
    return sum(bits.width for bits in parts) // 8


def with_offsets(parts: tuple[Bits, ...]) -> Iterator[tuple[int, Bits]]:
    """Each part, with the number of bits before it."""
    offset = 0
    for bits in parts:
        yield offset, bits
        offset += bits.width
