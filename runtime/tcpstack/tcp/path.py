"""Turning a connection's segments into packets."""

from tcpstack.buffers import Bytes
from tcpstack.link.base import Link
from tcpstack.wire import ipv4, ipv6, tcp
from tcpstack.wire.checksum import word_sum
from tcpstack.wire.tcp import CWR, FIN, HEADER_SIZE, PROTOCOL, PSH, URG

MASK = 0xFFFF_FFFF
_pack = tcp.HEADER.pack
_SECURITY_OPTION_SIZE = len(ipv4.security_option(1))


class _Nowhere(Link):
    def write(self, headers: bytes, payload: Bytes) -> None:
        pass


class Path:
    """Sends between two sockets. `addresses` and `ports` each have ours first."""

    __slots__ = ("_link", "_pseudo", "_ttl", "addresses", "dscp", "overhead", "ports")

    def __init__(self, link: Link, addresses: bytes, ports: int, ttl: int, dscp: int) -> None:
        self._ttl, self.dscp = ttl, dscp
        self._link, self.addresses, self.ports = link, addresses, ports
        self._pseudo = int.from_bytes(addresses) % 0xFFFF + PROTOCOL
        #: The size of the IP and TCP headers without their options.
        self.overhead = HEADER_SIZE + (ipv4 if len(addresses) == 8 else ipv6).HEADER_SIZE

    def mute(self) -> None:
        """Send nothing from now on."""
        self._link = _Nowhere()

    def _ip_header(self, length: int, tos: int, security: int) -> bytes:
        tos |= self.dscp << 2
        if len(self.addresses) != 8:
            return ipv6.encode(self.addresses, PROTOCOL, length, tos, self._ttl)
        options = ipv4.security_option(security) if security else b""
        return ipv4.encode(self.addresses, PROTOCOL, length, tos, options, self._ttl)

    def send(
        self,
        seq: int,
        ack: int,
        ctl: int,
        wnd: int,
        up: int,
        options: bytes,
        text: Bytes,
        size: int,
        tos: int,
        security: int,
    ) -> None:
        """Send a segment, in packets with at most `size` octets of text."""
        link = self._link
        header_size = HEADER_SIZE + len(options)
        length = header_size + len(text)
        if text:  # The link's MTU may have fallen since the rules chose their size.
            room = link.mtu - self.overhead - len(options) - (security and _SECURITY_OPTION_SIZE)
            if size > room:
                size = max(room, 1)
        # A device would copy the urgent pointer to each packet, where it must count down.
        if text and link.offload and not ctl & URG:
            ip = self._ip_header(length, tos, security)
            partial = (self._pseudo + length) % 0xFFFF
            header = _pack(self.ports, seq, ack, header_size << 2, ctl, wnd, partial, up)
            link.write_offloaded(ip + header + options, text, len(ip), size)
        elif len(text) <= size:
            total = self._pseudo + length + (word_sum(text) if text else 0)
            header = tcp.encode(total, self.ports, seq, ack, ctl, wnd, up, options)
            link.write(self._ip_header(length, tos, security) + header, text)
        else:
            self._cut(seq, ack, ctl, wnd, up, options, memoryview(text), size, tos, security)

    def _cut(
        self,
        seq: int,
        ack: int,
        ctl: int,
        wnd: int,
        up: int,
        options: bytes,
        text: memoryview,
        size: int,
        tos: int,
        security: int,
    ) -> None:
        """Do as a device does: CWR stays on the first packet, PSH and FIN on the last."""
        write, ports = self._link.write, self.ports
        offset = HEADER_SIZE + len(options) << 2
        length = HEADER_SIZE + len(options) + size
        ip = self._ip_header(length, tos, security)
        common = self._pseudo + length + ports + ack + (offset << 8) + wnd + word_sum(options)
        last = (len(text) - 1) // size * size
        for at in range(0, last, size):
            piece, flags = text[at : at + size], ctl & ~(PSH | FIN)
            check = -(common + seq + flags + up + word_sum(piece)) % 0xFFFF
            write(ip + _pack(ports, seq, ack, offset, flags, wnd, check, up) + options, piece)
            seq = (seq + size) & MASK
            ctl, up = (ctl & ~CWR, up - size) if up > size else (ctl & ~(CWR | URG), 0)
        self.send(seq, ack, ctl, wnd, up, options, text[last:], size, tos, security)
