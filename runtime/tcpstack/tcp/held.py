"""Segments that wait for their turn, and the SACK blocks that describe them."""

from bisect import insort
from operator import itemgetter

from tcpstack.tcp import ranges
from tcpstack.tcp.ranges import Range
from tcpstack.tcp.rules import Packet
from tcpstack.wire.tcp import FIN, SYN

MASK = 0xFFFF_FFFF
_HALF = 1 << 31
_OVERHEAD = 400  # about what a segment costs to keep, beyond its text
_MAX_BLOCKS = 4


class HeldSegments:
    """Bounded by twice the receive buffer, overhead included.

    When full it refuses new segments, and so never goes back on a block that it has reported.
    """

    __slots__ = ("_anchor", "_queue", "_ranges", "_recent", "_size")

    def __init__(self, rcv_nxt: int) -> None:
        self._size = 0
        # Positions are sequence numbers that do not wrap. The anchor is a recent one.
        self._anchor = rcv_nxt
        self._queue: list[tuple[int, Packet]] = []
        self._ranges: list[Range] = []
        self._recent: list[int] = []  # a position in each block that grew lately, newest first

    def _position(self, seq: int) -> int:
        self._anchor += ((seq - self._anchor + _HALF) & MASK) - _HALF
        return self._anchor

    def first_overlap(self, segment: Packet) -> Range | None:
        """The first part of the segment's text that is here already."""
        start = self._position(segment.seq)
        parts = ranges.within(self._ranges, start, start + segment.data)
        return (parts[0][0] & MASK, parts[0][1] & MASK) if parts else None

    def add(self, segment: Packet, receive_buffer: int) -> bool:
        """Keep a copy, if it brings anything new. Returns False if there is no room."""
        start = self._position(segment.seq + bool(segment.ctl & SYN))
        end = start + segment.data + bool(segment.ctl & FIN)
        if not ranges.covering(self._ranges, start, end):
            if self._size + segment.data + _OVERHEAD > 2 * receive_buffer + 65536:
                return False
            self._size += segment.data + _OVERHEAD
            insort(self._queue, (start, segment.copy()), key=itemgetter(0))
            ranges.add(self._ranges, start, end)
        left, right = ranges.covering(self._ranges, start, end) or (start, end)
        others = [position for position in self._recent if not left <= position < right]
        self._recent = [start, *others][:_MAX_BLOCKS]
        return True

    @property
    def count(self) -> int:
        return len(self._queue)

    def first(self) -> Packet | None:
        return self._queue[0][1] if self._queue else None

    def drop_first(self) -> None:
        self._size -= self._queue.pop(0)[1].data + _OVERHEAD

    def count_blocks(self, rcv_nxt: int) -> int:
        ranges.drop_below(self._ranges, self._position(rcv_nxt))
        return len(self._ranges)

    def blocks(self, rcv_nxt: int) -> list[Range]:
        """The most recently changed first (RFC 2018 4), then the lowest."""
        ranges.drop_below(self._ranges, self._position(rcv_nxt))
        recent = [ranges.covering(self._ranges, start, start + 1) for start in self._recent]
        found = dict.fromkeys(recent + self._ranges[:_MAX_BLOCKS])
        return [(block[0] & MASK, block[1] & MASK) for block in found if block]
