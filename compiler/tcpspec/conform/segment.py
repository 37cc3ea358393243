"""A TCP segment as a capture shows it."""

import enum
from dataclasses import dataclass

FIN, SYN, RST, PSH, ACK, URG = 1, 2, 4, 8, 16, 32
CONTROL = FIN | SYN | RST | ACK
"""The flags that are judged. The others are the user's business, or congestion control's."""

MASK = 2**32 - 1
HALF = 2**31


def signed(difference: int) -> int:
    """A difference of sequence numbers, the short way round."""
    return ((difference + HALF) & MASK) - HALF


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


class Segment:
    """`start`, `end` and `acked` are *positions*: sequence numbers that do not wrap."""

    __slots__ = (
        "ack",
        "acked",
        "checksum",
        "ctl",
        "data",
        "end",
        "frame",
        "ident",
        "offer",
        "route",
        "seq",
        "start",
        "time",
        "wnd",
    )
    start: int
    end: int
    acked: int

    def __init__(
        self,
        frame: int,
        time: float,
        route: bytes,
        ctl: int,
        seq: int,
        ack: int,
        wnd: int,
        data: int,
        ident: int,
        checksum: Checksum,
        offer: "Offer",
    ) -> None:
        self.frame = frame
        self.time = time
        self.route = route  # source and destination address, source and destination port
        self.ctl = ctl
        self.seq = seq
        self.ack = ack
        self.wnd = wnd
        self.data = data
        self.ident = ident  # IPv4's identification field; 0 for IPv6
        self.checksum = checksum
        self.offer = offer


@dataclass(frozen=True, slots=True)
class Offer:
    """The options of a SYN."""

    mss: int | None = None
    shift: int | None = None
    timestamps: bool = False
    sack: bool = False
    known: bool = True


UNKNOWN_OFFER = Offer(mss=65_535, known=False)
