"""The IPv6 header and its extension headers (RFC 8200)."""

from struct import Struct

from tcpstack.errors import Malformed

HEADER_SIZE = 40
MINIMUM_MTU = 1280
HOP_LIMIT = 64
HOP_BY_HOP, ROUTING, FRAGMENT, DESTINATION_OPTIONS = 0, 43, 44, 60

#: Next header, the offset in octets with "more fragments" as its lowest bit, identification.
FRAGMENT_HEADER = Struct("!BxHI")

_HEADER = Struct("!IHBB32s")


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
    if protocol == HOP_BY_HOP:
        protocol, start = _skip_extension(frame, protocol, start, end)
    if protocol in (HOP_BY_HOP, ROUTING, DESTINATION_OPTIONS):
        protocol, start = skip_extensions(frame, protocol, start, end)
    return protocol, start, end, addresses, first >> 20 & 0xFF


def skip_extensions(frame: bytes, protocol: int, start: int, end: int) -> tuple[int, int]:
    """Step over routing and destination headers. Returns the next protocol and its start."""
    while protocol in (ROUTING, DESTINATION_OPTIONS):
        protocol, start = _skip_extension(frame, protocol, start, end)
    if protocol == HOP_BY_HOP:  # 4.1: only straight after the IPv6 header
        raise Malformed("ip_extension")
    return protocol, start


def _skip_extension(frame: bytes, kind: int, start: int, end: int) -> tuple[int, int]:
    if start + 8 > end or (after := start + 8 + frame[start + 1] * 8) > end:
        raise Malformed("ip_extension")
    if kind != ROUTING:
        _check_options(frame[start + 2 : after])
    elif frame[start + 3]:  # 4.4: segments are left, so we are not the destination
        raise Malformed("ip_source_route")
    return frame[start], after


def _check_options(options: bytes) -> None:
    at = 0
    while at < len(options):
        if options[at] == 0:
            at += 1
            continue
        # 4.2: an unknown option may be skipped only if its two highest bits are zero.
        if options[at] >> 6 or at + 1 == len(options):
            raise Malformed("ip_option")
        at += 2 + options[at + 1]
    if at > len(options):
        raise Malformed("ip_option")


def encode(
    addresses: bytes, protocol: int, payload_size: int, tos: int = 0, hop_limit: int = HOP_LIMIT
) -> bytes:
    return _HEADER.pack(6 << 28 | tos << 20, payload_size, protocol, hop_limit, addresses)
