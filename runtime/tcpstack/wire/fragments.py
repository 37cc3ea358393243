"""Reassembly of IPv4 and IPv6 fragments, in bounded memory."""

from bisect import bisect_left
from collections.abc import Hashable
from typing import NamedTuple

from tcpstack.errors import Malformed, Refused
from tcpstack.wire import ipv4, ipv6
from tcpstack.wire.checksum import checksum

MAX_DATAGRAMS = 64
MAX_FRAGMENTS = 128
MAX_LENGTH = 65535  # of the header's length field
LIFETIME = 60_000  # RFC 1122 3.3.2, RFC 8200 4.5

_NOT_ECN_CAPABLE, _CONGESTION_EXPERIENCED = 0, 3  # RFC 3168 5


class _Fragment(NamedTuple):
    key: Hashable
    header: bytes  # of the whole datagram, if this fragment is its first
    offset: int
    data: bytes
    more: bool
    ecn: int


def _decode_v4(packet: bytes) -> _Fragment:
    protocol, start, end, addresses, tos, security, ident, position = ipv4.decode(packet, 0)
    offset, more = (position & ipv4.OFFSET_MASK) * 8, bool(position & ipv4.MORE_FRAGMENTS)
    if (more and (end - start) % 8) or offset + end > MAX_LENGTH:
        raise Malformed("fragment_length")
    key = (addresses, protocol, ident, security)
    return _Fragment(key, packet[:start], offset, packet[start:end], more, tos & 3)


def _decode_v6(packet: bytes) -> _Fragment:
    _, named_at, start = next(each for each in ipv6.chain(packet) if each[0] == ipv6.FRAGMENT)
    if start + ipv6.FRAGMENT_HEADER.size > len(packet):
        raise Malformed("ip_extension")
    protocol, position, ident = ipv6.FRAGMENT_HEADER.unpack_from(packet, start)
    offset, more, data = position & ~7, bool(position & 1), packet[start + 8 :]
    if more and len(data) % 8:  # 4.5: point at the payload length,
        raise Refused("fragment_length", ipv6.PARAMETER_PROBLEM, 0, 4)
    if start - ipv6.HEADER_SIZE + offset + len(data) > MAX_LENGTH:  # and at the offset
        raise Refused("fragment_length", ipv6.PARAMETER_PROBLEM, 0, start + 2)
    if more and not offset and not ipv6.has_all_headers(packet):
        raise Refused("fragment_headers", ipv6.PARAMETER_PROBLEM, ipv6.INCOMPLETE_CHAIN)
    header = packet[:named_at] + bytes([protocol]) + packet[named_at + 1 : start]
    return _Fragment((packet[8:40], ident), header, offset, data, more, packet[1] >> 4 & 3)


def _join(header: bytes, payload: bytes, congested: bool) -> bytes:
    v4, fields = header[0] >> 4 == 4, bytearray(header)
    length = len(header) + len(payload) - (0 if v4 else ipv6.HEADER_SIZE)
    if length > MAX_LENGTH:
        raise Malformed("fragment_length")
    if congested:
        fields[1] |= _CONGESTION_EXPERIENCED << (0 if v4 else 4)
    if v4:
        fields[2:4], fields[6:8], fields[10:12] = length.to_bytes(2), bytes(2), bytes(2)
        fields[10:12] = checksum(bytes(fields)).to_bytes(2)
    else:
        fields[4:6] = length.to_bytes(2)
    return bytes(fields) + payload


class _Datagram:
    def __init__(self, expires: float) -> None:
        self.expires = expires
        self.pieces: list[tuple[int, bytes]] = []
        self.received = 0
        self.size: int | None = None
        self.marks: set[int] = set()
        self.header = self.first_packet = b""

    def add(self, fragment: _Fragment, packet: bytes) -> None:
        _, header, offset, data, more, ecn = fragment
        pieces, end = self.pieces, offset + len(data)
        index = bisect_left(pieces, (offset, b""))
        if pieces[index : index + 1] == [(offset, data)]:
            return
        # Overlap has no innocent cause, and the whole datagram goes (RFC 8200 4.5).
        if index and pieces[index - 1][0] + len(pieces[index - 1][1]) > offset:
            raise Malformed("fragment_overlap")
        if index < len(pieces) and (not more or pieces[index][0] < end):
            raise Malformed("fragment_overlap")
        if self.size is not None and end > self.size:
            raise Malformed("fragment_length")
        if len(pieces) == MAX_FRAGMENTS:
            raise Malformed("fragment_limit")
        self.marks.add(ecn)
        if self.marks >= {_NOT_ECN_CAPABLE, _CONGESTION_EXPERIENCED}:  # RFC 3168 5.3
            raise Malformed("fragment_ecn")
        pieces.insert(index, (offset, data))
        self.received += len(data)
        if not offset:
            self.header, self.first_packet = header, packet[: ipv6.MINIMUM_MTU]
        if not more:
            self.size = end


class Reassembler:
    """Holds at most MAX_DATAGRAMS unfinished datagrams; the oldest makes way for a new one."""

    def __init__(self) -> None:
        self._datagrams: dict[Hashable, _Datagram] = {}

    def add(self, packet: bytes, now: float) -> bytes | None:
        """Take a fragment. If it is the last one missing, return the packet that they make."""
        fragment = _decode_v4(packet) if packet[0] >> 4 == 4 else _decode_v6(packet)
        if not fragment.data:
            raise Malformed("fragment_length")
        if not fragment.offset and not fragment.more:  # whole already (RFC 8200 4.5)
            return _join(fragment.header, fragment.data, False)
        datagrams, key = self._datagrams, fragment.key
        if key not in datagrams:
            if len(datagrams) == MAX_DATAGRAMS:
                del datagrams[next(iter(datagrams))]
            datagrams[key] = _Datagram(now + LIFETIME)
        datagram = datagrams[key]
        try:
            datagram.add(fragment, packet)
        except Malformed:
            del datagrams[key]
            raise
        if datagram.received != datagram.size:
            return None
        del datagrams[key]
        payload = b"".join(data for _, data in datagram.pieces)
        return _join(datagram.header, payload, _CONGESTION_EXPERIENCED in datagram.marks)

    def next_expiry(self) -> float | None:
        return next((datagram.expires for datagram in self._datagrams.values()), None)

    def expire(self, now: float) -> list[bytes]:
        """Drop what is too old. Returns the start of each first fragment among that."""
        keys = [key for key, datagram in self._datagrams.items() if datagram.expires <= now]
        return [first for key in keys if (first := self._datagrams.pop(key).first_packet)]
