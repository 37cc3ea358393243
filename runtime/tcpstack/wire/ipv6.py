"""The IPv6 header and its extension headers (RFC 8200)."""

from collections.abc import Iterator
from struct import Struct

from tcpstack.errors import Malformed, Refused

HEADER_SIZE = 40
MINIMUM_MTU = 1280
HOP_LIMIT = 64
HOP_BY_HOP, ROUTING, FRAGMENT, NO_NEXT_HEADER, DESTINATION_OPTIONS = 0, 43, 44, 59, 60
PARAMETER_PROBLEM, UNKNOWN_HEADER, UNKNOWN_OPTION = 4, 1, 2  # RFC 4443 3.4
INCOMPLETE_CHAIN = 3  # RFC 8200 4.5

#: Next header, the offset in octets with "more fragments" as its lowest bit, identification.
FRAGMENT_HEADER = Struct("!BxHI")

_HEADER = Struct("!IHBB32s")
_TCP = 6
_HEADER_SIZES = {_TCP: 20, NO_NEXT_HEADER: 0}  # Any other that we meet has eight octets or more.
_SKIPPED = (HOP_BY_HOP, ROUTING, DESTINATION_OPTIONS)


def decode(frame: bytes, at: int) -> tuple[int, int, int, bytes, int]:
    """Check the header at `frame[at:]`.

    Returns the protocol (or FRAGMENT), the start and end of its payload, the addresses (source,
    then destination) and the traffic class.
    """
    start = at + HEADER_SIZE
    if len(frame) < start:
        raise Malformed("ip_truncated")
    first, length, protocol, _, addresses = _HEADER.unpack_from(frame, at)
    end = start + length
    if end > len(frame):
        raise Malformed("ip_length")
    if protocol in _SKIPPED:
        protocol, start = _skip_extensions(frame[at:end])
        start += at
    return protocol, start, end, addresses, first >> 20 & 0xFF


def _skip_extensions(packet: bytes) -> tuple[int, int]:
    for protocol, named_at, start in chain(packet):
        if protocol not in _SKIPPED:
            break
        if protocol == HOP_BY_HOP and start != HEADER_SIZE:  # 4: it may only come first
            raise Refused("ip_extension", PARAMETER_PROBLEM, UNKNOWN_HEADER, named_at)
        if start + 8 > len(packet) or (end := start + 8 + packet[start + 1] * 8) > len(packet):
            raise Malformed("ip_extension")
        if protocol != ROUTING:
            _check_options(packet, start + 2, end)
        elif packet[start + 3]:  # 4.4: segments are left, and we know no routing type
            raise Refused("ip_source_route", PARAMETER_PROBLEM, 0, start + 2)
    return protocol, start


def chain(packet: bytes) -> Iterator[tuple[int, int, int]]:
    """Each header after the fixed one: its protocol, the place that names that, and its start."""
    named_at, start = 6, HEADER_SIZE
    while True:
        protocol = packet[named_at]
        yield protocol, named_at, start
        if protocol not in (*_SKIPPED, FRAGMENT) or start + 8 > len(packet):
            return
        named_at, start = start, start + 8 + (0 if protocol == FRAGMENT else packet[start + 1] * 8)


def has_all_headers(packet: bytes) -> bool:
    """Whether a first fragment reaches to the end of its upper-layer header (RFC 8200 4.5)."""
    *_, (protocol, _, start) = chain(packet)
    size = _HEADER_SIZES.get(protocol, 8)
    if protocol == _TCP and len(packet) >= start + size:
        size = (packet[start + 12] >> 4) * 4
    return len(packet) >= start + size


def _check_options(packet: bytes, at: int, end: int) -> None:
    while at < end:
        if packet[at] == 0:
            at += 1
            continue
        # 4.2: the two highest bits of an unknown option say whether to skip, drop or complain.
        if packet[at] >> 7:
            raise Refused("ip_option", PARAMETER_PROBLEM, UNKNOWN_OPTION, at)
        if packet[at] >> 6 or at + 1 == end:
            raise Malformed("ip_option")
        at += 2 + packet[at + 1]
    if at > end:
        raise Malformed("ip_option")


def encode(
    addresses: bytes, protocol: int, payload_size: int, tos: int = 0, hop_limit: int = HOP_LIMIT
) -> bytes:
    return _HEADER.pack(6 << 28 | tos << 20, payload_size, protocol, hop_limit, addresses)
