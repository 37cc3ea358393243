"""The virtio-net header, by which TUN and packet sockets speak of offloads (linux/virtio_net.h)."""

from functools import cache
from struct import Struct

SIZE = 10
NO_OFFLOAD = bytes(SIZE)

# Flags, in the first octet.
NEEDS_CHECKSUM = 1  # The packet never left this machine, and has only a partial sum.
DATA_VALID = 2

_GSO_TCPV4, _GSO_TCPV6, _GSO_ECN = 1, 4, 0x80
_CHECKSUM_FIELD, _FLAGS_FIELD, _CWR = 16, 13, 0x80
_pack = Struct("=BBHHHH").pack


@cache
def checksum_only(start: int) -> bytes:
    """For a TCP header at `start`."""
    return _pack(NEEDS_CHECKSUM, 0, 0, 0, start, _CHECKSUM_FIELD)


def tcp_header(headers: bytes, payload_size: int, start: int, size: int, framing: int) -> bytes:
    """Ask for the checksum, and for segments of `size`. `framing` octets precede the IP header."""
    if payload_size <= size:
        kind = size = 0
    else:
        kind = _GSO_TCPV4 if headers[0] >> 4 == 4 else _GSO_TCPV6
        if headers[start + _FLAGS_FIELD] & _CWR:
            kind |= _GSO_ECN
    return _pack(
        NEEDS_CHECKSUM, kind, framing + len(headers), size, framing + start, _CHECKSUM_FIELD
    )
