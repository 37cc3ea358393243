"""A TCP segment from its octets, read by the codec that is generated from the spec."""

from functools import lru_cache
from types import ModuleType

from tcpspec.conform.capture.skipping import MALFORMED, Skip
from tcpspec.conform.segment import (
    MALFORMED_OPTIONS,
    NO_OPTIONS,
    ONLY_TIMESTAMPS,
    UNKNOWN_OPTIONS,
    Checksum,
    Options,
    OwnOptions,
    Segment,
)
from tcpstack.generated import tcp9293

_TCP = 6
_LONGEST = 65_535  # The codec's limit, which offloading may pass.
_NEEDED = ("mss", "ws", "tsval", "tsecr", "sack_permitted", "sack", "source_port")
_SIZE = tcp9293.HEADER_SIZE
_CHECKSUM = tcp9293.HEADER_BITS["checksum"][0] // 8
_LOW_6144_BITS, _LOW_3072_BITS = 2**6144 - 1, 2**3072 - 1
_RIGHT, _WRONG, _OFFLOADED, _UNKNOWN = Checksum
_from_bytes = int.from_bytes
_shared = lru_cache(maxsize=256)(Options)


class Codec:
    """A spec that lacks one of today's options borrows tcp9293's codec to see what was offered."""

    def __init__(self, module: ModuleType) -> None:
        has = set(module.Packet.__slots__) if hasattr(module, "Packet") else set()
        reader = module if has.issuperset(_NEEDED) else tcp9293
        self._packet = reader.Packet()
        self._refusals = (reader.Malformed, getattr(module, "Malformed", reader.Malformed))
        self.own_fields = _own_fields(module) if has else {}
        """The attribute and the name of each field that an edition has added to the packet."""
        self._own_packet = module.Packet() if self.own_fields else None

    def decode(self, addresses: bytes, saved: bytes, length: int) -> Segment:
        """`saved` may be cut short of `length`, anywhere after the window field."""
        segment, packet = Segment(), self._packet
        end = length if length < _LONGEST else _LONGEST
        try:
            packet.decode(saved, 0, end, b"", True)
            if packet.start == _SIZE:
                segment.options = NO_OPTIONS
            elif packet.mss is packet.ws is None and not packet.sack_permitted:
                segment.options = NO_OPTIONS if packet.tsval is None else ONLY_TIMESTAMPS
            else:  # Stacks take an MSS of 0 for none.
                stamps = packet.tsval is not None
                segment.options = _shared(
                    packet.mss or None, packet.ws, stamps, packet.sack_permitted
                )
            if self._own_packet is not None and (own := self._own_options(saved, end)):
                segment.options = _shared(*segment.options._replace(own=own))
        except self._refusals as refusal:
            segment.options = self._salvage(str(refusal), saved, end)
        segment.header = header = packet.start
        segment.route = addresses + saved[:4]
        segment.ctl, segment.seq, segment.ack = packet.ctl, packet.seq, packet.ack
        segment.wnd, segment.data, segment.text = packet.wnd, length - header, saved[header:]
        segment.tsval, segment.tsecr, segment.blocks = packet.tsval, packet.tsecr, packet.sack
        segment.checksum = _checksum(addresses, saved, length)
        return segment

    def _own_options(self, saved: bytes, end: int) -> OwnOptions:
        assert self._own_packet is not None
        packet = self._own_packet.decode(saved, 0, end, b"", True)
        blank = type(packet)()
        values = ((name, getattr(packet, name)) for name in self.own_fields)
        return tuple((name, value) for name, value in values if value != getattr(blank, name))

    def _salvage(self, reason: str, saved: bytes, end: int) -> Options:
        """Leaves the fixed header in the packet, where only the options cannot be read."""
        if reason not in ("truncated", "option") or len(saved) < _CHECKSUM:
            raise Skip(MALFORMED)
        try:
            self._packet.decode(saved[:_SIZE].ljust(end, b"\0"), 0, end, b"", True)
        except self._refusals:
            raise Skip(MALFORMED) from None
        if reason == "option":
            return MALFORMED_OPTIONS
        return NO_OPTIONS if self._packet.start == _SIZE else UNKNOWN_OPTIONS


def _own_fields(module: ModuleType) -> dict[str, str]:
    """Decoding sets the fields that are in the packet, and leaves those that are local."""
    packet, untouched = module.Packet(), object()
    fields = {
        attribute: name
        for name, attribute in module.SEGMENT_FIELDS.items()
        if name not in tcp9293.SEGMENT_FIELDS and hasattr(packet, attribute)
    }
    if not fields:
        return {}
    header = packet.encode(b"", bytes(8))
    for attribute in fields:
        setattr(packet, attribute, untouched)
    packet.decode(header, verified=True)
    return {key: name for key, name in fields.items() if getattr(packet, key) is not untouched}


def _checksum(addresses: bytes, saved: bytes, length: int) -> Checksum:
    """The codec only refuses a wrong one. A capture also has those that are not finished.

    A number modulo 0xFFFF is the ones' complement sum of its 16-bit words.
    """
    if len(saved) < _CHECKSUM + 2:
        return _UNKNOWN
    pseudo = _from_bytes(addresses) % 0xFFFF + _TCP
    field = saved[_CHECKSUM] << 8 | saved[_CHECKSUM + 1]
    if field == 0 or (field - pseudo) % 0xFFFF in (0, length % 0xFFFF):
        return _OFFLOADED
    if len(saved) < length:
        return _UNKNOWN
    words = _from_bytes(saved)
    if length > 1024:  # Adding the parts keeps the remainder, and is faster than dividing.
        words = (words >> 6144) + (words & _LOW_6144_BITS)
        words = (words >> 3072) + (words & _LOW_3072_BITS)
    words = words % 0xFFFF << 8 * (length & 1)
    return _WRONG if (words + pseudo + length) % 0xFFFF else _RIGHT
