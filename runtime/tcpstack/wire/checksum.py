"""The Internet checksum (RFC 1071).

2**16 is 1 modulo 0xFFFF, so the one's complement sum of a string's 16-bit words is the string,
read as one integer, modulo 0xFFFF. Header fields can be added to that as plain integers.
"""

from tcpstack.buffers import Bytes

_from_bytes = int.from_bytes

# Long division is slow, so a long integer is first halved a few times by adding its two parts.
_HALF, _QUARTER, _EIGHTH = ((1 << bits) - 1 for bits in (5760, 2880, 1440))


def word_sum(data: Bytes) -> int:
    """The sum of the 16-bit words of `data`, padded with a zero octet, modulo 0xFFFF."""
    total = _from_bytes(data, "little")
    if len(data) > 720:
        total = (total >> 5760) + (total & _HALF)
        total = (total >> 2880) + (total & _QUARTER)
        total = (total >> 1440) + (total & _EIGHTH)
    # Reading little-endian pads an odd length for free; times 256 swaps the octets back.
    return (total % 0xFFFF << 8) % 0xFFFF


def checksum(data: Bytes, extra: int = 0) -> int:
    """The checksum of `data` and the words summed in `extra`. Zero if `data` has a valid one."""
    return -(word_sum(data) + extra) % 0xFFFF


def pseudo_header(addresses: bytes, protocol: int, length: int) -> int:
    """The sum of an IPv4 or IPv6 pseudo-header. `addresses` is source, then destination."""
    return _from_bytes(addresses) % 0xFFFF + protocol + length
