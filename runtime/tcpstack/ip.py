"""The IP layer of a host: IPv4, IPv6, fragments and ICMP, under any number of protocols."""

from __future__ import annotations

import errno
import os
from collections.abc import Sequence
from typing import Protocol

from tcpstack.address import Interface, is_unicast, show
from tcpstack.errors import Malformed
from tcpstack.link.base import Link
from tcpstack.timers import Timers
from tcpstack.wire import icmp, ipv4, ipv6
from tcpstack.wire.fragments import Reassembler

CONGESTION_EXPERIENCED = 3  # in the low two bits of the type of service (RFC 3168 5)

_IS_FRAGMENT = ipv4.MORE_FRAGMENTS | ipv4.OFFSET_MASK
_MAX_KNOWN_PAIRS = 4096


class Handler(Protocol):
    """A protocol above IP. `addresses` is always a packet's source, then its destination."""

    def receive(
        self,
        frame: bytes,
        start: int,
        end: int,
        addresses: bytes,
        tos: int,
        security: int,
        verified: bool,
    ) -> None:
        """Take the payload `frame[start:end]`. May raise Malformed."""

    def receive_error(self, report: icmp.Report) -> None:
        """ICMP reports that a packet of this protocol did not arrive."""

    def flush(self) -> None:
        """A batch of packets has ended."""


def reverse(addresses: bytes) -> bytes:
    half = len(addresses) // 2
    return addresses[half:] + addresses[:half]


class IpLayer:
    """Checks what arrives on a link and hands it to the handler of its protocol."""

    def __init__(self, link: Link, interfaces: Sequence[Interface], timers: Timers) -> None:
        self.interfaces, self.timers = interfaces, timers
        self.counters = link.counters
        self.addresses = [interface.address for interface in interfaces]
        self._broadcasts = {interface.broadcast for interface in interfaces}
        self._handlers: dict[int, Handler] = {}
        self._known_pairs: set[bytes] = set()
        self._fragments = Reassembler()
        self.attach(link)

    def attach(self, link: Link) -> None:
        self.link = link
        link.receiver = self

    def register(self, protocol: int, handler: Handler) -> None:
        self._handlers[protocol] = handler

    def is_peer(self, address: bytes) -> bool:
        """Whether `address` can be one other host."""
        return (
            is_unicast(address)
            and address not in self._broadcasts
            and address not in self.addresses
        )

    def source_for(self, destination: bytes) -> bytes:
        """The address of ours from which to reach `destination`."""
        usable = [i for i in self.interfaces if len(i.address) == len(destination)]
        if not usable:
            version = 4 if len(destination) == 4 else 6
            message = f"cannot reach {show(destination)}: the stack has no IPv{version} address"
            raise OSError(errno.ENETUNREACH, message)
        if not self.is_peer(destination):
            raise OSError(errno.ENETUNREACH, f"{show(destination)} is not another host's address")
        if not self.link.has_route(destination):
            message = f"{show(destination)} is not on the link, and there is no gateway"
            raise OSError(errno.ENETUNREACH, message)
        return next((i for i in usable if i.on_link(destination)), usable[0]).address

    def receive(self, frame: bytes, at: int = 0, verified: bool = False) -> None:
        """Take the packet at `frame[at:]`. One that is malformed is counted and dropped."""
        try:
            version = frame[at] >> 4 if len(frame) > at else 0
            if version == 4:
                protocol, start, end, addresses, tos, security, ident, fragment = ipv4.decode(
                    frame, at
                )
                fragment &= _IS_FRAGMENT
            elif version == 6:
                protocol, start, end, addresses, tos = ipv6.decode(frame, at)
                security, ident, fragment = 0, 0, protocol == ipv6.FRAGMENT
            else:
                raise Malformed("ip_version")
            if addresses not in self._known_pairs:
                self._check_addresses(addresses)
            if fragment:
                payload = frame[start:end]
                if version == 4:
                    self._fragment_v4(payload, addresses, tos, security, protocol, ident, fragment)
                else:
                    self._fragment_v6(payload, addresses, tos)
            elif handler := self._handlers.get(protocol):
                handler.receive(frame, start, end, addresses, tos, security, verified)
            else:
                self._dispatch(protocol, frame[start:end], addresses, tos, security)
        except Malformed as reason:
            self.counters[f"dropped_{reason}"] += 1

    def flush(self) -> None:
        for handler in self._handlers.values():
            handler.flush()

    def _check_addresses(self, addresses: bytes) -> None:
        half = len(addresses) // 2
        if addresses[half:] not in self.addresses:
            raise Malformed("not_for_us")
        if not self.is_peer(addresses[:half]):
            raise Malformed("ip_source")
        if len(self._known_pairs) == _MAX_KNOWN_PAIRS:
            self._known_pairs.clear()
        self._known_pairs.add(addresses)

    def _fragment_v4(
        self,
        data: bytes,
        addresses: bytes,
        tos: int,
        security: int,
        protocol: int,
        ident: int,
        fragment: int,
    ) -> None:
        key = (addresses, protocol, ident, security)
        offset, more = (fragment & ipv4.OFFSET_MASK) * 8, bool(fragment & ipv4.MORE_FRAGMENTS)
        if offset + len(data) > 65535 - ipv4.HEADER_SIZE:
            raise Malformed("fragment_length")
        if whole := self._reassemble(key, offset, data, more, tos):
            self._dispatch(protocol, whole[0], addresses, whole[1], security)

    def _fragment_v6(self, data: bytes, addresses: bytes, tos: int) -> None:
        size = ipv6.FRAGMENT_HEADER.size
        if len(data) < size:
            raise Malformed("ip_extension")
        protocol, position, ident = ipv6.FRAGMENT_HEADER.unpack_from(data)
        offset, more, data = position & ~7, bool(position & 1), data[size:]
        if offset or more:  # otherwise it is whole already (RFC 8200 4.5)
            if not offset:  # only the first fragment's "next header" counts, so carry it along
                data = bytes([protocol]) + bytes(7) + data
            whole = self._reassemble((addresses, ident), offset and offset + 8, data, more, tos)
            if whole is None:
                return
            protocol, data, tos = whole[0][0], whole[0][8:], whole[1]
        protocol, start = ipv6.skip_extensions(data, protocol, 0, len(data))
        self._dispatch(protocol, data[start:], addresses, tos, 0)

    def _reassemble(
        self, key: tuple[object, ...], offset: int, data: bytes, more: bool, tos: int
    ) -> tuple[bytes, int] | None:
        congested = tos & 3 == CONGESTION_EXPERIENCED
        whole = self._fragments.add(key, offset, data, more, congested, self.timers.now)
        if whole is None:
            return None
        self.counters["reassembled"] += 1
        return whole[0], tos | CONGESTION_EXPERIENCED if whole[1] else tos

    def _dispatch(
        self, protocol: int, payload: bytes, addresses: bytes, tos: int, security: int
    ) -> None:
        if handler := self._handlers.get(protocol):
            handler.receive(payload, 0, len(payload), addresses, tos, security, False)
        elif protocol == (icmp.V4 if len(addresses) == 8 else icmp.V6):
            self._receive_icmp(protocol, payload, addresses)
        else:
            raise Malformed("unknown_protocol")

    def _receive_icmp(self, protocol: int, message: bytes, addresses: bytes) -> None:
        icmp.verify(addresses, message)
        back = reverse(addresses)
        if message[0] == icmp.ECHO_REQUEST[protocol]:
            if not self.link.is_shared(back[: len(back) // 2]):
                self.counters["pings"] += 1
                reply = icmp.encode(back, icmp.ECHO_REPLY[protocol], 0, message[4:])
                self.send(back, protocol, reply)
        elif report := icmp.decode_error(protocol, message):
            self.counters["icmp_errors"] += 1
            if handler := self._handlers.get(report.protocol):
                handler.receive_error(report)

    def send(self, addresses: bytes, protocol: int, payload: bytes, tos: int = 0) -> None:
        """Send a datagram, in fragments if the link's MTU asks for that."""
        v4 = len(addresses) == 8
        room = self.link.mtu - (ipv4.HEADER_SIZE if v4 else ipv6.HEADER_SIZE)
        ident = int.from_bytes(os.urandom(2 if v4 else 4))
        if len(payload) <= room and not v4:
            self.link.write(ipv6.encode(addresses, protocol, len(payload), tos), payload)
            return
        step = room if len(payload) <= room else (room if v4 else room - 8) & ~7
        for offset in range(0, len(payload) or 1, step):
            piece, more = payload[offset : offset + step], offset + step < len(payload)
            if v4:
                flags = offset // 8 | more * ipv4.MORE_FRAGMENTS
                header = ipv4.encode(
                    addresses, protocol, len(piece), tos, ident=ident, fragment=flags
                )
            else:
                header = ipv6.encode(addresses, ipv6.FRAGMENT, 8 + len(piece), tos)
                header += ipv6.FRAGMENT_HEADER.pack(protocol, offset | more, ident)
            self.link.write(header, piece)
