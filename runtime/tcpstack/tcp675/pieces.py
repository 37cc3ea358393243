"""Segments that a gateway splits, and their joining by EOS (RFC 675 4.2.1).

Only the last piece has a checksum, and no bit marks the first. So a segment is whole when the
checksum fits its last piece together with some run of the pieces that lead up to it.
"""

from __future__ import annotations

from types import ModuleType
from typing import NamedTuple

from tcpstack.errors import Malformed
from tcpstack.generated import tcp675 as bundled
from tcpstack.generated.tcp675 import MASK
from tcpstack.tcp675.packets import Packet, packet_type

LIFETIME = 30_000  # milliseconds
MAX_PIECES = 256

_LEADING = ("SYN", "INT", "DSN")  # Their dummy octet comes before the text (4.3.2).
_TRAILING = ("FIN", "EOL", "eos")

_Place = tuple[object, int]  # both sockets, and a sequence number


class Header(NamedTuple):
    """A header's bits. A gateway changes a few, and must keep even those that mean nothing."""

    codec: ModuleType
    bits: int

    @classmethod
    def of(cls, octets: bytes, codec: ModuleType = bundled) -> Header:
        if len(octets) < codec.HEADER_SIZE:
            raise Malformed("tcp675_truncated")
        return cls(codec, int.from_bytes(octets[: codec.HEADER_SIZE]))

    def _place(self, name: str) -> tuple[int, int]:
        offset, width = self.codec.HEADER_BITS[name]
        return 8 * self.codec.HEADER_SIZE - offset - width, 2**width - 1

    def get(self, name: str) -> int:
        shift, mask = self._place(name)
        return self.bits >> shift & mask

    def changed(self, **values: int) -> Header:
        bits = self.bits
        for name, value in values.items():
            shift, mask = self._place(name)
            bits = bits & ~(mask << shift) | value << shift
        return Header(self.codec, bits)

    def pack(self) -> bytes:
        return self.bits.to_bytes(self.codec.HEADER_SIZE)

    @property
    def end(self) -> int:
        return (self.get("seq") + any(map(self.get, _LEADING)) + self.get("data")) & MASK


def decode(octets: bytes, codec: ModuleType = bundled, *, end: int | None = None) -> Packet:
    """The fields of a packet that may be only a piece, or a quotation of one that ends at `end`."""
    try:
        return packet_type(codec)().decode(octets, 0, end, verified=True)
    except codec.Malformed as reason:
        raise Malformed(f"tcp675_{reason}") from None


def split(packet: bytes, size: int, codec: ModuleType = bundled) -> list[bytes]:
    """What a gateway sends on if the next network takes only `size` octets of text at once."""
    header, text = Header.of(packet, codec), packet[codec.HEADER_SIZE :]
    pieces = []
    while len(text) > size:
        front = header.changed(data=size, checksum=0, **dict.fromkeys(_TRAILING, 0))
        pieces.append(front.pack() + text[:size])
        text = text[size:]
        header = header.changed(data=len(text), seq=front.end, **dict.fromkeys(_LEADING, 0))
    return [*pieces, header.pack() + text]


class _Piece(NamedTuple):
    header: Header
    text: bytes
    start: _Place
    end: _Place
    is_last: bool
    arrived: float


class Joiner:
    """Keeps at most MAX_PIECES pieces, each for LIFETIME. A newer one replaces an older."""

    def __init__(self, codec: ModuleType = bundled) -> None:
        self._codec = codec
        self._by_start: dict[_Place, _Piece] = {}  # the oldest first
        self._by_end: dict[_Place, _Piece] = {}

    def add(self, packet: Packet, now: float) -> Packet | None:
        """The segment that this packet, from `decode`, is or completes."""
        while self._by_start and (oldest := self._oldest()).arrived + LIFETIME < now:
            self._remove(oldest)
        header, text = Header.of(packet.frame, self._codec), packet.text
        start, end = (((packet.source, packet.destination), at) for at in (packet.seq, header.end))
        piece = _Piece(header, text, start, end, bool(header.get("eos")), now)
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


def _join(run: list[_Piece]) -> Packet | None:
    first, last = run[0].header, run[-1].header
    length = sum(len(piece.text) for piece in run)
    if length > 0xFFFF or not run[-1].is_last:
        return None
    header = last.changed(data=length, **{name: first.get(name) for name in ("seq", *_LEADING)})
    octets = b"".join([header.pack(), *(piece.text for piece in run)])
    try:
        return packet_type(last.codec)().decode(octets).interpret_text()
    except last.codec.Malformed:
        return None
