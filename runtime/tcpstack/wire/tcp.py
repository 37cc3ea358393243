"""The TCP header and its options (RFC 9293 3.1, RFC 7323, RFC 2018)."""

from collections.abc import Sequence
from struct import Struct

from tcpstack.errors import Malformed
from tcpstack.wire.checksum import word_sum

PROTOCOL = 6
HEADER_SIZE = 20
MAX_OPTIONS = 40
TIMESTAMPS_SIZE = 12
FIN, SYN, RST, PSH, ACK, URG, ECE, CWR = (1 << bit for bit in range(8))
FLAG_NAMES = {SYN: "SYN", FIN: "FIN", RST: "RST", PSH: "PSH", ACK: "ACK"}
FLAG_NAMES |= {URG: "URG", ECE: "ECE", CWR: "CWR"}

_END, _NOP, _MSS, _WINDOW_SCALE, _SACK_PERMITTED, _SACK, _TIMESTAMPS = 0, 1, 2, 3, 4, 5, 8
_SIZES = {_MSS: 4, _WINDOW_SCALE: 3, _SACK_PERMITTED: 2, _TIMESTAMPS: 10}
_ONLY_TIMESTAMPS = 0x0101080A  # the layout of RFC 7323 appendix A, which nearly all segments have

#: Ports, sequence number, acknowledgment, offset, control bits, window, checksum, urgent pointer.
HEADER = Struct("!IIIBBHHH")
_unpack = Struct("!IIIBBH2xH").unpack_from
_THREE_WORDS, _TWO_WORDS = Struct("!III"), Struct("!II")
_from_bytes = int.from_bytes

Block = tuple[int, int]


class Segment:
    """A decoded segment, under the names that the rules use. An absent option is None.

    One object can be decoded into again and again.
    """

    __slots__ = (
        "ack",
        "blocks",
        "ce",
        "ctl",
        "data",
        "frame",
        "mss",
        "ports",
        "prc",
        "sack",
        "sack_permitted",
        "security",
        "seq",
        "start",
        "tsecr",
        "tsval",
        "up",
        "wnd",
        "ws",
    )

    def __init__(self) -> None:
        self.ports = 0  #: source << 16 | destination
        self.seq = self.ack = self.ctl = self.wnd = self.up = self.prc = self.security = 0
        self.ce = self.sack_permitted = False
        self.mss: int | None = None
        self.ws: int | None = None
        self.tsval: int | None = None
        self.tsecr = self.blocks = 0
        self.sack: Sequence[Block] = ()  #: `blocks` of them
        self.frame = b""  #: the payload is the `data` octets at `frame[start]`
        self.start = self.data = 0

    @property
    def payload(self) -> bytes:
        return self.frame[self.start : self.start + self.data]

    @property
    def dsack(self) -> int | None:
        """The end of the first SACK block, if it lies below the ACK (RFC 2883 5)."""
        if self.blocks and (self.ack - self.sack[0][1]) % 2**32 < 2**31:
            return self.sack[0][1]
        return None

    def decode(
        self,
        frame: bytes,
        start: int,
        end: int,
        addresses: bytes,
        tos: int = 0,
        security: int = 0,
        verified: bool = False,
    ) -> None:
        """Become the segment `frame[start:end]`, with what its IP header said."""
        options = start + HEADER_SIZE
        if end < options:
            raise Malformed("tcp_truncated")
        if not verified and (word_sum(addresses + frame[start:end]) + 6 + end - start) % 0xFFFF:
            raise Malformed("tcp_checksum")
        self.ports, self.seq, self.ack, offset, self.ctl, self.wnd, self.up = _unpack(frame, start)
        self.start = payload = start + (offset >> 4) * 4
        if not options <= payload <= end:
            raise Malformed("tcp_offset")
        self.frame = frame
        self.data = end - payload
        self.prc = tos >> 5
        self.ce = tos & 3 == 3
        self.security = security
        self.mss = self.ws = None
        self.sack_permitted = False
        self.sack = ()
        self.blocks = 0
        if payload - options == TIMESTAMPS_SIZE:
            layout, self.tsval, self.tsecr = _THREE_WORDS.unpack_from(frame, options)
            if layout == _ONLY_TIMESTAMPS:
                return
        self.tsval, self.tsecr = None, 0
        if payload > options:
            self._decode_options(frame, options, payload)

    def _decode_options(self, frame: bytes, at: int, end: int) -> None:
        while at < end and (kind := frame[at]) != _END:
            if kind == _NOP:
                at += 1
                continue
            size = frame[at + 1] if at + 1 < end else 0
            if size < 2 or at + size > end or size != _SIZES.get(kind, size):
                raise Malformed("tcp_option")
            if kind == _TIMESTAMPS:
                self.tsval, self.tsecr = _TWO_WORDS.unpack_from(frame, at + 2)
            elif kind == _SACK:
                if size % 8 != 2:
                    raise Malformed("tcp_option")
                self.sack = list(_TWO_WORDS.iter_unpack(frame[at + 2 : at + size]))
                self.blocks = len(self.sack)
            elif kind == _MSS:
                self.mss = frame[at + 2] << 8 | frame[at + 3]
            elif kind == _WINDOW_SCALE:
                self.ws = frame[at + 2]
            elif kind == _SACK_PERMITTED:
                self.sack_permitted = True
            at += size

    def copy(self) -> "Segment":
        """A copy that holds on to its own payload only."""
        other = Segment.__new__(Segment)
        for name in Segment.__slots__:
            setattr(other, name, getattr(self, name))
        other.frame, other.start = self.payload, 0
        return other

    def __str__(self) -> str:
        """The notation of RFC 793's figures."""
        flags = ",".join(name for bit, name in FLAG_NAMES.items() if self.ctl & bit)
        fields = {
            "SEQ": self.seq,
            "ACK": self.ack if self.ctl & ACK else None,
            "CTL": flags or None,
            "WND": self.wnd,
            "UP": self.up if self.ctl & URG else None,
            "DATA": self.data or None,
            "MSS": self.mss,
            "WS": self.ws,
            "SACK": ",".join(f"{left}-{right}" for left, right in self.sack) or None,
        }
        return "".join(f"<{name}={value}>" for name, value in fields.items() if value is not None)


def timestamps_option(tsval: int, tsecr: int) -> bytes:
    return _THREE_WORDS.pack(_ONLY_TIMESTAMPS, tsval, tsecr)


def syn_options(mss: int | None, ws: int | None, sack_permitted: bool) -> bytes:
    options = b"" if mss is None else bytes((_MSS, 4, mss >> 8, mss & 0xFF))
    if ws is not None:
        options += bytes((_NOP, _WINDOW_SCALE, 3, ws))
    if sack_permitted:
        options += bytes((_NOP, _NOP, _SACK_PERMITTED, 2))
    return options


def sack_option(blocks: Sequence[Block], room: int) -> bytes:
    """As many of the first `blocks` as fit in `room` octets."""
    words = b"".join([_TWO_WORDS.pack(*block) for block in blocks[: max(0, (room - 4) // 8)]])
    return bytes((_NOP, _NOP, _SACK, 2 + len(words))) + words if words else b""


def encode(
    pseudo: int, ports: int, seq: int, ack: int, ctl: int, wnd: int, up: int, options: bytes
) -> bytes:
    """A header. `pseudo` sums the pseudo-header and the payload."""
    offset = HEADER_SIZE + len(options) << 2
    total = pseudo + ports + seq + ack + (offset << 8) + ctl + wnd + up + _from_bytes(options)
    return HEADER.pack(ports, seq, ack, offset, ctl, wnd, -total % 0xFFFF, up) + options
