"""Turning a connection's segments into packets."""

from functools import cache
from struct import Struct

from tcpstack.buffers import Bytes
from tcpstack.link.base import Link
from tcpstack.tcp.rules import Packet
from tcpstack.wire import ipv4, ipv6
from tcpstack.wire.checksum import word_sum
from tcpstack.wire.tcp import CWR, FIN, HEADER_SIZE, PROTOCOL, PSH, SYN, URG

MASK = 0xFFFF_FFFF
_ECN_CAPABLE = 2
# A device would copy a SYN to each packet, and the urgent pointer, which must count down.
_NOT_FOR_DEVICES = SYN | URG
_SEQ, _CHECKSUM, _REST = 4, 16, 18  # where they lie in every layout that `Rules` accepts


class _Nowhere(Link):
    def write(self, headers: bytes, payload: Bytes) -> None:
        pass


class Path:
    """Sends between two sockets. `addresses` and `ports` each have ours first."""

    __slots__ = (
        "_header",
        "_length",
        "_link",
        "_ports",
        "_pseudo",
        "_ttl",
        "addresses",
        "dscp",
        "overhead",
        "ports",
    )

    def __init__(self, link: Link, addresses: bytes, ports: int, ttl: int, dscp: int) -> None:
        self._ttl, self.dscp = ttl, dscp
        self._link, self.addresses, self.ports = link, addresses, ports
        self._ports = ports >> 16, ports & 0xFFFF
        self._length, self._header = 0, b""  # the latest unmarked IP header, and its payload's size
        self._pseudo = int.from_bytes(addresses) % 0xFFFF + PROTOCOL
        #: The size of the IP and TCP headers without their options.
        self.overhead = HEADER_SIZE + (ipv4 if len(addresses) == 8 else ipv6).HEADER_SIZE

    def mute(self) -> None:
        """Send nothing from now on."""
        self._link = _Nowhere()

    def _ip_header(self, length: int, packet: Packet) -> bytes:
        if packet.prc or packet.ect or packet.security or self.dscp:
            tos = packet.prc << 5 | self.dscp << 2 | (_ECN_CAPABLE if packet.ect else 0)
            return self._encode(length, tos, packet.security)
        if length != self._length:  # In a transfer, one packet is as long as the next.
            self._length, self._header = length, self._encode(length, 0, 0)
        return self._header

    def _encode(self, length: int, tos: int, security: int) -> bytes:
        if len(self.addresses) != 8:
            return ipv6.encode(self.addresses, PROTOCOL, length, tos, self._ttl)
        if security:
            options = ipv4.security_option(security)
            return ipv4.encode(self.addresses, PROTOCOL, length, tos, options, self._ttl)
        return ipv4.encode_plain(self.addresses, self._pseudo, PROTOCOL, length, tos, self._ttl)

    def send(self, packet: Packet, text: Bytes, size: int) -> None:
        """Send a segment, in packets with at most `size` octets of text."""
        link, length = self._link, len(text)
        packet.source_port, packet.destination_port = self._ports
        if not length:
            header = packet.pack(self._pseudo)
            link.write(self._ip_header(len(header), packet) + header, text)
            return
        offload = link.offload and not packet.ctl & _NOT_FOR_DEVICES
        if length > size and not offload:
            self._cut(packet, memoryview(text), size)
            return
        header = packet.pack(self._pseudo + length + (0 if offload else word_sum(text)), offload)
        ip = self._ip_header(len(header) + length, packet)
        headers = ip + header
        room = link.mtu - len(headers)
        if size > room:  # The link's MTU has fallen since the rules chose their size.
            size = max(room, 1)
        if offload:
            link.write_offloaded(headers, text, len(ip), size)
        elif length <= size:
            link.write(headers, text)
        else:
            self._cut(packet, memoryview(text), size)

    def _cut(self, packet: Packet, text: memoryview, size: int) -> None:
        """Do as a device does: CWR stays on the first packet, PSH and FIN on the last."""
        if packet.ctl & SYN:  # The rest will be sent again, as any text on a SYN may have to be.
            self.send(packet, text[:size], size)
            return
        given = seq, ctl, up = packet.seq, packet.ctl, packet.up
        # Most packets differ from this one only in their number and their checksum.
        packet.seq, packet.ctl, packet.up = 0, ctl & ~(PSH | FIN | CWR | URG), 0
        header = packet.pack(self._pseudo + size)
        ip, length = self._ip_header(len(header) + size, packet), len(text)
        room = self._link.mtu - len(ip) - len(header)
        if size > room and size > 1:
            packet.seq, packet.ctl, packet.up = given
            self._cut(packet, text, max(room, 1))
            return
        front, middle, rest = ip + header[:_SEQ], header[_SEQ + 4 : _CHECKSUM], header[_REST:]
        blank = int.from_bytes(header[_CHECKSUM:_REST])
        write, splice = self._link.write, _splicer(len(front), len(rest)).pack
        first_plain = max(up, 1) if ctl & (CWR | URG) else 0
        last_plain = length - size - (1 if ctl & (PSH | FIN) else 0)
        for at in range(0, length, size):
            piece = text[at : at + size]
            if first_plain <= at <= last_plain:
                check = (blank - seq - word_sum(piece)) % 0xFFFF
                write(splice(front, seq, middle, check, rest), piece)
            else:
                passed = 0 if not at else CWR if at < up else CWR | URG
                ahead = PSH | FIN if at + size < length else 0
                packet.seq, packet.ctl, packet.up = seq, ctl & ~(passed | ahead), max(up - at, 0)
                self._write(packet, piece)
            seq = (seq + size) & MASK
        packet.seq, packet.ctl, packet.up = given

    def _write(self, packet: Packet, text: Bytes) -> None:
        header = packet.pack(self._pseudo + len(text) + word_sum(text))
        self._link.write(self._ip_header(len(header) + len(text), packet) + header, text)


@cache
def _splicer(front: int, rest: int) -> Struct:
    return Struct(f"!{front}sI{_CHECKSUM - _SEQ - 4}sH{rest}s")
