"""Reassembly of IPv4 and IPv6 fragments, in bounded memory."""

from bisect import bisect_left
from collections.abc import Hashable

from tcpstack.errors import Malformed

MAX_DATAGRAMS = 64
MAX_FRAGMENTS = 128
MAX_SIZE = 65535
LIFETIME = 60_000  # RFC 1122 3.3.2, RFC 8200 4.5


class _Datagram:
    def __init__(self, expires: float) -> None:
        self.expires = expires
        self.pieces: list[tuple[int, bytes]] = []
        self.received = 0
        self.size: int | None = None
        self.congested = False

    def add(self, offset: int, data: bytes, more: bool) -> None:
        pieces, end = self.pieces, offset + len(data)
        index = bisect_left(pieces, (offset, b""))
        if pieces[index : index + 1] == [(offset, data)]:
            return
        # Overlap has no innocent cause, and the whole datagram goes (RFC 8200 4.5).
        if index and pieces[index - 1][0] + len(pieces[index - 1][1]) > offset:
            raise Malformed("fragment_overlap")
        if index < len(pieces) and (not more or pieces[index][0] < end):
            raise Malformed("fragment_overlap")
        if self.size is not None and end > self.size:
            raise Malformed("fragment_length")
        if len(pieces) == MAX_FRAGMENTS:
            raise Malformed("fragment_limit")
        pieces.insert(index, (offset, data))
        self.received += len(data)
        if not more:
            self.size = end


class Reassembler:
    """Holds at most MAX_DATAGRAMS unfinished datagrams; the oldest makes way for a new one."""

    def __init__(self) -> None:
        self._datagrams: dict[Hashable, _Datagram] = {}

    def add(
        self, key: Hashable, offset: int, data: bytes, more: bool, congested: bool, now: float
    ) -> tuple[bytes, bool] | None:
        """Take a fragment. If it is the last one missing, return the payload and whether any
        fragment was marked "congestion experienced" (RFC 3168 5.3)."""
        if not data or (more and len(data) % 8) or offset + len(data) > MAX_SIZE:
            raise Malformed("fragment_length")
        datagrams = self._datagrams
        while datagrams and datagrams[oldest := next(iter(datagrams))].expires <= now:
            del datagrams[oldest]
        if key not in datagrams:
            if len(datagrams) == MAX_DATAGRAMS:
                del datagrams[next(iter(datagrams))]
            datagrams[key] = _Datagram(now + LIFETIME)
        datagram = datagrams[key]
        try:
            datagram.add(offset, data, more)
        except Malformed:
            del datagrams[key]
            raise
        datagram.congested |= congested
        if datagram.received != datagram.size:
            return None
        del datagrams[key]
        return b"".join(data for _, data in datagram.pieces), datagram.congested
