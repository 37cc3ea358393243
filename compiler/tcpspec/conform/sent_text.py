"""The text that each end has sent, for comparing with its retransmissions, in bounded memory."""

from bisect import bisect, insort
from typing import NamedTuple

from tcpspec.conform.flow import Flow
from tcpspec.conform.segment import Segment

_SWEEP, _BUDGET = 2**21, 2**24
_OVERHEAD = 200

_Piece = tuple[int, bytes, int]
"""The position, the octets and the frame."""


class Difference(NamedTuple):
    position: int
    frame: int
    before: bytes
    now: bytes
    is_blank: bool
    """Whether one copy is all zeros from there on, as in a capture whose text was wiped."""


class SentText:
    """One for a whole capture. Acknowledged text goes at each sweep; the rest if room is short."""

    def __init__(self) -> None:
        self._streams: dict[Flow, tuple[list[_Piece], Flow]] = {}
        self._added = 0

    def add(self, segment: Segment, own: Flow, peer: Flow) -> Difference | None:
        start, text = segment.start, segment.text
        if len(text) <= 6 and not _is_meant(segment, peer):
            return None
        stream = self._streams.get(own)
        if stream is None:
            stream = self._streams[own] = [], peer
        pieces = stream[0]
        if start >= own.filled:
            pieces.append((start, text, segment.frame))
        else:
            compared, difference = _compare(pieces, start, text)
            if difference or compared >= len(text):
                return difference
            insort(pieces, (start, text, segment.frame))
        self._added += len(text) + _OVERHEAD
        if self._added > _SWEEP:
            self._sweep()
        return None

    def _sweep(self) -> None:
        self._added, streams = 0, self._streams
        for pieces, peer in streams.values():
            pieces[:] = [piece for piece in pieces if piece[0] + len(piece[1]) > peer.high_ack]
        while (
            sum(len(p[1]) + _OVERHEAD for pieces, _ in streams.values() for p in pieces) > _BUDGET
        ):
            for pieces, _ in streams.values():
                del pieces[: (len(pieces) + 1) // 2]
        self._streams = {flow: stream for flow, stream in streams.items() if stream[0]}


def _is_meant(segment: Segment, peer: Flow) -> bool:
    """A keep-alive or a probe may carry any octet."""
    is_probe = segment.data == 1 and not peer.high_ack <= segment.start < peer.edge
    return not (is_probe or segment.may_be_padding)


def _compare(pieces: list[_Piece], start: int, text: bytes) -> tuple[int, Difference | None]:
    """How many octets were sent before, and the first that differs."""
    compared = 0
    for index in range(max(bisect(pieces, (start,)) - 1, 0), len(pieces)):
        at, old, frame = pieces[index]
        if at >= start + len(text):
            break
        left = max(at, start)
        before = old[left - at : start + len(text) - at]
        now = text[left - start : left - start + len(before)]
        if before != now:
            same = next(n for n, (x, y) in enumerate(zip(before, now, strict=True)) if x != y)
            is_blank = not (any(before[same:]) and any(now[same:]))
            before, now = before[same:][:8], now[same:][:8]
            return compared, Difference(left + same, frame, before, now, is_blank)
        compared += len(before)
    return compared, None
