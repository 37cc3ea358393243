"""TCP's header and options."""

import struct
from functools import lru_cache

from tcpspec.conform.capture.skipping import MALFORMED, Skip
from tcpspec.conform.segment import (
    MALFORMED_OPTIONS,
    NO_OPTIONS,
    ONLY_TIMESTAMPS,
    UNKNOWN_OPTIONS,
    Checksum,
    Options,
    Segment,
)

_TCP = 6
_END, _NOP, _MSS, _SCALE, _SACK_PERMITTED, _SACK, _TIMESTAMPS = 0, 1, 2, 3, 4, 5, 8
_LOW_6144_BITS, _LOW_3072_BITS = 2**6144 - 1, 2**3072 - 1
_fields = struct.Struct("!4sIIBBH").unpack_from
_three_words, _two_words = struct.Struct("!III").unpack_from, struct.Struct("!II")
_RIGHT, _WRONG, _OFFLOADED, _UNKNOWN = Checksum


def decode(addresses: bytes, saved: bytes, length: int) -> Segment:
    segment = Segment()
    ports, segment.seq, segment.ack, offset, segment.ctl, segment.wnd = _fields(saved)
    header = offset >> 4 << 2
    if not 20 <= header <= length:
        raise Skip(MALFORMED)
    segment.route, segment.data, segment.text = addresses + ports, length - header, saved[header:]
    segment.checksum = _checksum(addresses, saved, length)
    segment.blocks, segment.header = (), header
    if header == 32 <= len(saved):
        layout, segment.tsval, segment.tsecr = _three_words(saved, 20)
        if layout == 0x0101080A:
            segment.options = ONLY_TIMESTAMPS
            return segment
    segment.tsval, segment.tsecr = None, 0
    if header == 20:
        segment.options = NO_OPTIONS
    else:
        whole = len(saved) >= header
        segment.options = _options(segment, saved[20:header]) if whole else UNKNOWN_OPTIONS
    return segment


def _checksum(addresses: bytes, saved: bytes, length: int) -> Checksum:
    """A number modulo 0xFFFF is the ones' complement sum of its 16-bit words."""
    pseudo = int.from_bytes(addresses) + _TCP
    field = int.from_bytes(saved[16:18])
    if len(saved) >= 18 and (field == 0 or (field - pseudo) % 0xFFFF in (0, length % 0xFFFF)):
        return _OFFLOADED
    if len(saved) < length:
        return _UNKNOWN
    words = int.from_bytes(saved)
    if length > 1024:  # Adding the parts keeps the remainder, and is faster than dividing.
        words = (words >> 6144) + (words & _LOW_6144_BITS)
        words = (words >> 3072) + (words & _LOW_3072_BITS)
    words = words % 0xFFFF << 8 * (length & 1)
    return _WRONG if (words + pseudo + length) % 0xFFFF else _RIGHT


def _options(segment: Segment, options: bytes) -> Options:
    found: dict[int, int] = {}
    at = 0
    while at < len(options) and (kind := options[at]) != _END:
        if kind == _NOP:
            at += 1
            continue
        size = options[at + 1] if at + 1 < len(options) else 0
        if size < 2 or at + size > len(options):
            return MALFORMED_OPTIONS
        if kind == _TIMESTAMPS and size == 10:
            segment.tsval, segment.tsecr = _two_words.unpack_from(options, at + 2)
        elif kind == _SACK and size % 8 == 2:
            segment.blocks = tuple(_two_words.iter_unpack(options[at + 2 : at + size]))
        found[kind] = int.from_bytes(options[at + 2 : at + min(size, 4)])
        at += size
    mss = found.get(_MSS) or None  # Stacks take an MSS of 0 for none.
    return _shared(mss, found.get(_SCALE), segment.tsval is not None, _SACK_PERMITTED in found)


_shared = lru_cache(maxsize=256)(Options)
