"""ARP (RFC 826) and the address resolution messages of neighbour discovery (RFC 4861)."""

from struct import Struct
from typing import NamedTuple

from tcpstack.errors import Malformed
from tcpstack.wire import icmp, ipv6

BROADCAST = b"\xff" * 6
ALL_NODES = b"\xff\x02" + bytes(13) + b"\x01"
SOLICITATION, ADVERTISEMENT = 135, 136

_ARP = Struct("!6sH6s4s6s4s")
_ETHERNET_AND_IPV4 = b"\x00\x01\x08\x00\x06\x04"
_SOLICITED, _OVERRIDE = 0x40, 0x20
_SOURCE_MAC, _TARGET_MAC = 1, 2


class Message(NamedTuple):
    """`sender` is at `mac`, if that is given. A request also asks who has `wanted`."""

    sender: bytes
    mac: bytes | None
    wanted: bytes | None
    for_address: bytes | None = None  #: whom an ARP packet is meant for
    override: bool = True  #: whether it may replace a different address in the cache
    confirms: bool = True  #: whether it shows that our packets reach the sender (RFC 4861 7.3.1)


def decode_arp(packet: bytes) -> Message:
    if len(packet) < _ARP.size:
        raise Malformed("arp")
    kind, operation, mac, sender, _, target = _ARP.unpack_from(packet)
    if kind != _ETHERNET_AND_IPV4 or operation not in (1, 2) or mac[0] & 1:
        raise Malformed("arp")
    return Message(sender, mac, target if operation == 1 else None, target)


def arp_request(mac: bytes, source: bytes, wanted: bytes) -> bytes:
    return _ARP.pack(_ETHERNET_AND_IPV4, 1, mac, source, bytes(6), wanted)


def arp_reply(mac: bytes, source: bytes, asker_mac: bytes, asker: bytes) -> bytes:
    return _ARP.pack(_ETHERNET_AND_IPV4, 2, mac, source, asker_mac, asker)


def solicited_node(address: bytes) -> bytes:
    return b"\xff\x02" + bytes(9) + b"\x01\xff" + address[13:]


def multicast_mac(group: bytes) -> bytes:
    return b"\x33\x33" + group[12:]


def decode_discovery(packet: bytes) -> Message:
    """Check an IPv6 packet with a solicitation or advertisement, as 7.1.1 and 7.1.2 ask."""
    _, start, end, addresses, _ = ipv6.decode(packet, 0)
    message, source, destination = packet[start:end], addresses[:16], addresses[16:]
    icmp.verify(addresses, message)
    if packet[7] != 255 or len(message) < 24 or message[1] or 0xFF in (message[8], source[0]):
        raise Malformed("neighbour_discovery")
    target, options = message[8:24], _decode_options(message[24:])
    if message[0] == ADVERTISEMENT:
        if destination[0] == 0xFF and message[4] & _SOLICITED:
            raise Malformed("neighbour_discovery")
        override, solicited = bool(message[4] & _OVERRIDE), bool(message[4] & _SOLICITED)
        return Message(target, options.get(_TARGET_MAC), None, None, override, solicited)
    if not any(source) and (_SOURCE_MAC in options or destination != solicited_node(target)):
        raise Malformed("neighbour_discovery")
    return Message(source, options.get(_SOURCE_MAC), target, target, confirms=False)


def _decode_options(data: bytes) -> dict[int, bytes]:
    options = {}
    while data:
        if len(data) < 8 or not 0 < data[1] * 8 <= len(data):
            raise Malformed("neighbour_discovery")
        if data[0] in (_SOURCE_MAC, _TARGET_MAC):
            if data[1] != 1 or data[2] & 1:  # one Ethernet address, and not a group's
                raise Malformed("neighbour_discovery")
            options[data[0]] = data[2:8]
        data = data[data[1] * 8 :]
    return options


def solicitation(mac: bytes, source: bytes, destination: bytes, wanted: bytes) -> bytes:
    body = bytes(4) + wanted + bytes((_SOURCE_MAC, 1)) + mac
    return _packet(source + destination, SOLICITATION, body)


def advertisement(mac: bytes, source: bytes, destination: bytes) -> bytes:
    flags = _OVERRIDE if destination == ALL_NODES else _OVERRIDE | _SOLICITED
    body = bytes((flags, 0, 0, 0)) + source + bytes((_TARGET_MAC, 1)) + mac
    return _packet(source + destination, ADVERTISEMENT, body)


def _packet(addresses: bytes, kind: int, body: bytes) -> bytes:
    message = icmp.encode(addresses, kind, 0, body)
    return ipv6.encode(addresses, icmp.V6, len(message), hop_limit=255) + message
