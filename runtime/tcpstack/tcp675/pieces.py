"""Segments that a gateway splits, and their joining by EOS (RFC 675 4.2.1).

Only the last piece has a checksum, and no bit marks the first. So a segment is whole when the
checksum fits its last piece together with some run of the pieces that lead up to it.
"""

from typing import NamedTuple

from tcpstack.errors import Malformed
from tcpstack.wire import tcp675
from tcpstack.wire.tcp675 import BIT, DSN, EOL, EOS, FIN, INT, MASK, SYN, Header

LIFETIME = 30_000  # milliseconds
MAX_PIECES = 256

_LEADING = BIT[SYN] | BIT[INT] | BIT[DSN]  # Their dummy octet comes before the text (4.3.2).
_TRAILING = BIT[FIN] | BIT[EOL] | EOS

_Place = tuple[bytes, int]  # both sockets, and a sequence number


def split(packet: bytes, size: int) -> list[bytes]:
    """What a gateway sends on if the next network takes only `size` octets of text at once."""
    header, text = tcp675.decode_piece(packet)
    pieces = []
    while len(text) > size:
        control = header.control & ~_TRAILING
        front = header._replace(text_length=size, control=control, checksum=0)
        pieces.append(front.pack() + text[:size])
        text = text[size:]
        control = header.control & ~_LEADING
        header = header._replace(text_length=len(text), seq=_end(front), control=control)
    return [*pieces, header.pack() + text]


def _end(header: Header) -> int:
    return (header.seq + bool(header.control & _LEADING) + header.text_length) & MASK


class _Piece(NamedTuple):
    header: Header
    text: bytes
    arrived: float

    @property
    def start(self) -> _Place:
        return self.header.addresses, self.header.seq

    @property
    def end(self) -> _Place:
        return self.header.addresses, _end(self.header)

    @property
    def is_last(self) -> bool:
        return bool(self.header.control & EOS)


class Joiner:
    """Keeps at most MAX_PIECES pieces, each for LIFETIME. A newer one replaces an older."""

    def __init__(self) -> None:
        self._by_start: dict[_Place, _Piece] = {}  # the oldest first
        self._by_end: dict[_Place, _Piece] = {}

    def add(self, header: Header, text: bytes, now: float) -> tuple[Header, bytes] | None:
        """The segment that this packet is, or completes."""
        while self._by_start and (oldest := self._oldest()).arrived + LIFETIME < now:
            self._remove(oldest)
        piece = _Piece(header, text, now)
        if not text:  # No gateway makes such a piece.
            if whole := _join([piece]):
                return whole
            raise Malformed("tcp675_checksum")
        before, rest = self._before(piece), [piece, *self._after(piece)]
        # The longest run first: a shorter one that fits by chance must not keep it from being seen.
        for first in range(len(before) + 1) if rest[-1].is_last else ():
            if whole := _join([*before[first:], *rest]):
                for used in (*before[first:], *rest[1:]):
                    self._remove(used)
                return whole
        self._keep(piece)
        return None

    def _before(self, piece: _Piece) -> list[_Piece]:
        run = []
        while (earlier := self._by_end.get(piece.start)) and not earlier.is_last:
            run.append(piece := earlier)
        return run[::-1]

    def _after(self, piece: _Piece) -> list[_Piece]:
        run = []
        while not piece.is_last and (later := self._by_start.get(piece.end)):
            run.append(piece := later)
        return run

    def _keep(self, piece: _Piece) -> None:
        for rival in {self._by_start.get(piece.start), self._by_end.get(piece.end)}:
            if rival is not None:
                self._remove(rival)
        if len(self._by_start) == MAX_PIECES:
            self._remove(self._oldest())
        self._by_start[piece.start] = self._by_end[piece.end] = piece

    def _oldest(self) -> _Piece:
        return next(iter(self._by_start.values()))

    def _remove(self, piece: _Piece) -> None:
        del self._by_start[piece.start], self._by_end[piece.end]


def _join(run: list[_Piece]) -> tuple[Header, bytes] | None:
    first, last = run[0].header, run[-1].header
    length = sum(len(piece.text) for piece in run)
    if length > 0xFFFF or not last.control & EOS:
        return None
    text = b"".join(piece.text for piece in run)
    control = last.control & ~_LEADING | first.control & _LEADING
    header = last._replace(text_length=length, seq=first.seq, control=control)
    return (header, text) if header.checksum_with(text) == header.checksum else None
