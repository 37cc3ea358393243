"""The IPv4 header (RFC 791)."""

from struct import Struct

from tcpstack.errors import Malformed, Refused

HEADER_SIZE = 20
DONT_FRAGMENT = 0x4000
MORE_FRAGMENTS = 0x2000
OFFSET_MASK = 0x1FFF
TTL = 64

_UNREACHABLE, _SOURCE_ROUTE_FAILED, _PARAMETER_PROBLEM = 3, 5, 12  # RFC 792
_SECURITY = 130
_SECURITY_SIZE = 11
_SOURCE_ROUTES = (131, 137)

_unpack = Struct("!BBHHHxB2x8s").unpack_from
_pack = Struct("!BBHHHBBH8s").pack
_from_bytes = int.from_bytes


#: For a quick look: the first word, the length, the identification, the fragment's word, the time
#: to live, the protocol, the checksum and the addresses.
split = Struct("!HHHHBBH8s").unpack_from
PLAIN = 0x4500  #: the first word without options and with no type of service


def decode(frame: bytes, at: int) -> tuple[int, int, int, bytes, int, int, int, int]:
    """Check the header at `frame[at:]`.

    Returns the protocol, the start and end of the payload, the addresses (source, then
    destination), the type of service, the security option, the identification, and the flags
    with the fragment offset.
    """
    if len(frame) < at + HEADER_SIZE:
        raise Malformed("ip_truncated")
    first, tos, length, ident, fragment, protocol, addresses = _unpack(frame, at)
    start = at + (first & 15) * 4
    end = at + length
    if not at + HEADER_SIZE <= start <= end <= len(frame):
        raise Malformed("ip_length")
    if _from_bytes(frame[at:start]) % 0xFFFF:
        raise Malformed("ip_checksum")
    security = 0 if first == 0x45 else _decode_options(frame[at + HEADER_SIZE : start])
    return protocol, start, end, addresses, tos, security, ident, fragment


def _decode_options(options: bytes) -> int:
    security = at = 0
    while at < len(options) and options[at] != 0:
        kind = options[at]
        if kind == 1:
            at += 1
            continue
        size = options[at + 1] if at + 1 < len(options) else 0
        if size < 2 or at + size > len(options) or (kind == _SECURITY and size != _SECURITY_SIZE):
            raise Refused("ip_option", _PARAMETER_PROBLEM, 0, HEADER_SIZE + at)
        if kind in _SOURCE_ROUTES:
            raise Refused("ip_source_route", _UNREACHABLE, _SOURCE_ROUTE_FAILED)
        if kind == _SECURITY:
            security = _from_bytes(options[at + 2 : at + size])
        at += size
    return security


def security_option(security: int) -> bytes:
    """The option whose S, C, H and TCC fields are the 72 bits of `security`, padded to a word."""
    return bytes((_SECURITY, _SECURITY_SIZE)) + security.to_bytes(9) + b"\0" if security else b""


def encode(
    addresses: bytes,
    protocol: int,
    payload_size: int,
    tos: int = 0,
    options: bytes = b"",
    ttl: int = TTL,
    ident: int = 0,
    fragment: int = DONT_FRAGMENT,
) -> bytes:
    """A header. A datagram that cannot be fragmented needs no identification (RFC 6864 4.1)."""
    size = HEADER_SIZE + len(options)
    first = 0x40 | size >> 2
    length = size + payload_size
    total = (first + ttl << 8) + tos + length + ident + fragment + protocol
    check = -(total + _from_bytes(addresses + options)) % 0xFFFF
    return _pack(first, tos, length, ident, fragment, ttl, protocol, check, addresses) + options


def encode_plain(
    addresses: bytes, known: int, protocol: int, payload_size: int, tos: int, ttl: int
) -> bytes:
    """The same without options or fragments. `known` is the sum of the addresses and protocol."""
    length = HEADER_SIZE + payload_size
    check = -(PLAIN + DONT_FRAGMENT + known + tos + length + 256 * ttl) % 0xFFFF
    return _pack(0x45, tos, length, 0, DONT_FRAGMENT, ttl, protocol, check, addresses)
