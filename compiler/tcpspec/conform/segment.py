"""A TCP segment as a capture shows it."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

FIN, SYN, RST, PSH, ACK, URG = 1, 2, 4, 8, 16, 32
CONTROL = FIN | SYN | RST | ACK
"""The flags that are judged. The others are the user's business, or congestion control's."""

MASK = 2**32 - 1
HALF = 2**31
_IDENTS_APART = 16
_PADDING = bytes(6)


def signed(difference: int) -> int:
    """A difference of sequence numbers, the short way round."""
    return ((difference + HALF) & MASK) - HALF


def reverse(route: bytes) -> bytes:
    half = len(route) // 2 - 2
    return route[half:-4] + route[:half] + route[-2:] + route[-4:-2]


def notation(ctl: int, seq: int, ack: int, data: int) -> str:
    """As in RFC 793's figures."""
    names = (("SYN", SYN), ("FIN", FIN), ("RST", RST), ("ACK", ACK))
    flags = ",".join(name for name, bit in names if ctl & bit)
    return (
        f"<SEQ={seq}>"
        + (f"<ACK={ack}>" if ctl & ACK else "")
        + (f"<DATA={data}>" if data else "")
        + f"<CTL={flags}>"
    )


class Checksum(enum.Enum):
    RIGHT = enum.auto()
    WRONG = enum.auto()
    OFFLOADED = enum.auto()
    """Left for the network card to finish."""
    UNKNOWN = enum.auto()
    """Not all of the segment was saved."""


OwnOptions = tuple[tuple[str, int], ...]
"""The fields that an edition has added, by their attributes, as far as they are present."""


class Options(NamedTuple):
    """Which options a segment has. Those of a SYN are its *offer*."""

    mss: int | None = None
    shift: int | None = None
    timestamps: bool = False
    sack: bool = False
    """SACK-permitted."""
    known: bool = True
    malformed: bool = False
    own: OwnOptions = ()


NO_OPTIONS, ONLY_TIMESTAMPS = Options(), Options(timestamps=True)
UNKNOWN_OPTIONS = Options(mss=65_535, known=False)
MALFORMED_OPTIONS = UNKNOWN_OPTIONS._replace(malformed=True)


@dataclass(slots=True, init=False, eq=False)
class Segment:
    """Each layer that a frame passes through fills in its own fields."""

    frame: int
    time: float
    tunnel: tuple[str, ...]
    ident: int
    """IPv4's identification field; 0 for IPv6."""
    ip_options: int
    """Their length, in IPv4."""

    route: bytes
    """Source and destination address, source and destination port."""
    ctl: int
    seq: int
    ack: int
    wnd: int
    header: int
    data: int
    text: bytes
    """What was saved of the `data` octets. It is emptied once the segment is judged."""
    checksum: Checksum
    options: Options
    tsval: int | None
    tsecr: int
    blocks: Sequence[tuple[int, ...]]

    # *Positions* are sequence numbers that do not wrap.
    start: int
    end: int
    acked: int

    @property
    def may_be_padding(self) -> bool:
        """Tools that rewrite captures count a short Ethernet frame's padding into its IP length."""
        return self.text == _PADDING and not self.ctl & (PSH | FIN)

    def is_distinct_from(self, other: "Segment") -> bool:
        """Whether it was sent on its own, and is not a copy that the network made."""
        return self.ident != other.ident or self.tsval != other.tsval

    def is_later_than(self, other: "Segment") -> bool:
        """Whether its sender's counters show that it left after the other."""
        if self.tsval is not None and other.tsval is not None and self.tsval != other.tsval:
            return signed(self.tsval - other.tsval) > 0
        return bool(other.ident) and 0 < (self.ident - other.ident) & 0xFFFF <= _IDENTS_APART
