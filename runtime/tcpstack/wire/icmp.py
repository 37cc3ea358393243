"""ICMP (RFC 792, RFC 1191) and ICMPv6 (RFC 4443)."""

from typing import Literal, NamedTuple

from tcpstack.errors import Malformed
from tcpstack.wire import ipv4, ipv6
from tcpstack.wire.checksum import checksum, pseudo_header

V4, V6 = 1, 58  # protocol numbers
ECHO_REQUEST = {V4: 8, V6: 128}
ECHO_REPLY = {V4: 0, V6: 129}
TIME_EXCEEDED = {4: 11, 6: 3}  # by IP version
UNREACHABLE_V4, PROTOCOL_UNREACHABLE, REASSEMBLY_TIMEOUT = 3, 2, 1

_ERRORS_V4, _REDIRECT_V6 = (3, 4, 5, 11, 12), 137
_LONGEST_ERROR_V4 = 576  # what every host can take (RFC 791 3.1)
_PLATEAUS = (32000, 17914, 8166, 4352, 2002, 1492, 1006, 508, 296, 68)  # RFC 1191 7

Kind = Literal["soft", "hard", "too_big", "quench"]


class Report(NamedTuple):
    """An ICMP error about a packet of ours. Soft and hard are as in RFC 9293 3.9.2.2."""

    kind: Kind
    mtu: int  #: of the next hop, if the kind is "too_big"
    protocol: int
    addresses: bytes  #: of the quoted packet: ours, then the peer's
    quoted: bytes  #: the start of its payload, at least eight octets


def _pseudo_header(addresses: bytes, length: int) -> int:
    return pseudo_header(addresses, V6, length) if len(addresses) == 32 else 0


def verify(addresses: bytes, message: bytes) -> None:
    if len(message) < 8:
        raise Malformed("icmp_truncated")
    if checksum(message, _pseudo_header(addresses, len(message))):
        raise Malformed("icmp_checksum")


def encode(addresses: bytes, kind: int, code: int, body: bytes) -> bytes:
    """A message; `body` is all that follows the checksum."""
    extra = (kind << 8 | code) + _pseudo_header(addresses, 4 + len(body))
    check = checksum(body, extra)
    if not extra and not any(body):  # the one sum that is +0, and not -0
        check = 0xFFFF
    return bytes((kind, code)) + check.to_bytes(2) + body


def may_draw_error(packet: bytes) -> bool:
    """Not a later fragment, nor an error itself (RFC 1122 3.2.2, RFC 4443 2.4)."""
    if packet[0] >> 4 == 4:
        start = (packet[0] & 15) * 4
        is_error = packet[9] == V4 and (len(packet) <= start or packet[start] in _ERRORS_V4)
        return not is_error and not int.from_bytes(packet[6:8]) & ipv4.OFFSET_MASK
    for protocol, _, start in ipv6.chain(packet):
        if protocol == ipv6.FRAGMENT and int.from_bytes(packet[start + 2 : start + 4]) >> 3:
            return True  # What it is a part of cannot be seen.
        if protocol == V6:
            return len(packet) > start and packet[start] >= 128 and packet[start] != _REDIRECT_V6
    return True


def encode_error(addresses: bytes, kind: int, code: int, pointer: int, packet: bytes) -> bytes:
    """An error that quotes as much of `packet` as is sure to arrive."""
    if len(addresses) == 8:
        pointer, room = pointer << 24, _LONGEST_ERROR_V4 - ipv4.HEADER_SIZE - 8
    else:
        room = ipv6.MINIMUM_MTU - ipv6.HEADER_SIZE - 8
    return encode(addresses, kind, code, pointer.to_bytes(4) + packet[:room])


def decode_error(protocol: int, message: bytes) -> Report | None:
    """The report in a verified message, or None if it is not an error."""
    return _decode_v4(message) if protocol == V4 else _decode_v6(message)


def _decode_v4(message: bytes) -> Report | None:
    number, code, packet = message[0], message[1], message[8:]
    if number not in (3, 4, 11, 12):
        return None
    start = (packet[0] & 15) * 4 if packet else 0
    if start < ipv4.HEADER_SIZE or len(packet) < start + 8 or packet[0] >> 4 != 4:
        raise Malformed("icmp_quote")
    if int.from_bytes(packet[6:8]) & ipv4.OFFSET_MASK:
        raise Malformed("icmp_quote")
    kind: Kind = "soft"
    mtu = 0
    if number == 4:
        kind = "quench"
    elif number == 3 and code in (2, 3):
        kind = "hard"
    elif number == 3 and code == 4:
        kind, size = "too_big", int.from_bytes(packet[2:4])
        mtu = int.from_bytes(message[6:8]) or next((p for p in _PLATEAUS if p < size), 68)
    return Report(kind, mtu, packet[9], packet[12:20], packet[start:])


def _decode_v6(message: bytes) -> Report | None:
    number, code, packet = message[0], message[1], message[8:]
    if number >= 128:
        return None
    if len(packet) < ipv6.HEADER_SIZE + 8 or packet[0] >> 4 != 6:
        raise Malformed("icmp_quote")
    kind: Kind = "soft"
    mtu = 0
    if number == 2:
        kind, mtu = "too_big", int.from_bytes(message[4:8])
        if mtu < ipv6.MINIMUM_MTU:  # RFC 8201 4
            raise Malformed("icmp_mtu")
    elif number == 1 and code in (1, 4):  # RFC 5927 2.1.2: prohibited, port unreachable
        kind = "hard"
    return Report(kind, mtu, packet[6], packet[8:40], packet[ipv6.HEADER_SIZE :])
