"""The IP layer of a host: IPv4, IPv6, fragments and ICMP, under any number of protocols."""

from __future__ import annotations

import errno
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Protocol

from tcpstack.address import Interface, has_link_scope, is_unicast, show
from tcpstack.errors import Malformed, Refused
from tcpstack.link.base import Link
from tcpstack.timers import Timers
from tcpstack.wire import icmp, ipv4, ipv6
from tcpstack.wire.fragments import Reassembler

# ICMP errors: ten at once, then one in 100 milliseconds (RFC 4443 2.4).
ERROR_BURST, ERROR_INTERVAL = 10, 100

_IS_FRAGMENT = ipv4.MORE_FRAGMENTS | ipv4.OFFSET_MASK
_MAX_KNOWN_PAIRS = 4096
_split = ipv4.split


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


def _unfitness(source: Interface, destination: bytes) -> tuple[bool, bool, int]:
    """The right scope comes first, then the same network, then in IPv6 the longest match."""
    wrong_scope = has_link_scope(source.address) != has_link_scope(destination)
    difference = int.from_bytes(source.address) ^ int.from_bytes(destination)
    distance = max(difference.bit_length(), source.host_bits) if len(destination) == 16 else 0
    return wrong_scope, not source.on_link(destination), distance


class IpLayer:
    """Checks what arrives on a link and hands it to the handler of its protocol."""

    def __init__(self, link: Link, interfaces: Sequence[Interface], timers: Timers) -> None:
        self.interfaces, self.timers = interfaces, timers
        self.counters = link.counters
        self.addresses = [interface.address for interface in interfaces]
        self._reserved = {each for interface in interfaces for each in interface.reserved}
        self._handlers: dict[int, Handler] = {}
        self._all_handlers: tuple[Handler, ...] = ()
        self._known_pairs: dict[bytes, int] = {}  # of addresses, with the sum of their words
        self._fragments = Reassembler()
        self._watching = False  # whether an alarm is set for the fragments
        self._errors_until = 0.0  # when the ICMP errors sent so far are paid for
        self.attach(link)

    def attach(self, link: Link) -> None:
        self.link = link
        link.receiver = self

    def register(self, protocol: int, handler: Handler) -> None:
        self._handlers[protocol] = handler
        self._all_handlers = tuple(self._handlers.values())

    def is_peer(self, address: bytes) -> bool:
        """Whether `address` can be one other host."""
        return (
            is_unicast(address) and address not in self._reserved and address not in self.addresses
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
        if not self.link.is_up:
            raise OSError(errno.ENETDOWN, "the link is down")
        return min(usable, key=lambda each: _unfitness(each, destination)).address

    def receive(self, frame: bytes, at: int = 0, verified: bool = False) -> None:
        """Take the packet at `frame[at:]`. One that is malformed is counted and dropped."""
        try:
            if len(frame) >= at + 20:  # Most packets are plain IPv4, whole, and from a known peer.
                first, size, ident, fragment, ttl, protocol, check, addresses = _split(frame, at)
                total = self._known_pairs.get(addresses)
                if first == ipv4.PLAIN and total is not None and not fragment & _IS_FRAGMENT:
                    total += first + size + ident + fragment + 256 * ttl + protocol + check
                    handler, end = self._handlers.get(protocol), at + size
                    if handler and not total % 0xFFFF and size >= 20 and end <= len(frame):
                        handler.receive(frame, at + 20, end, addresses, 0, 0, verified)
                        return
            version = frame[at] >> 4 if len(frame) > at else 0
            if version == 4:
                protocol, start, end, addresses, tos, security, _, fragment = ipv4.decode(frame, at)
                fragment &= _IS_FRAGMENT
            elif version == 6:
                protocol, start, end, addresses, tos = ipv6.decode(frame, at)
                security, fragment = 0, protocol == ipv6.FRAGMENT
            else:
                raise Malformed("ip_version")
            if addresses not in self._known_pairs:
                self._check_addresses(addresses)
            if fragment:
                self._reassemble(frame[at:end])
            elif handler := self._handlers.get(protocol):
                handler.receive(frame, start, end, addresses, tos, security, verified)
            else:
                self._receive_other(protocol, frame[at:end], start - at, addresses)
        except Malformed as reason:
            self.counters[f"dropped_{reason}"] += 1
            if isinstance(reason, Refused):
                self._complain(frame[at:], reason.kind, reason.code, reason.pointer)

    def flush(self) -> None:
        for handler in self._all_handlers:
            handler.flush()

    def _check_addresses(self, addresses: bytes) -> None:
        half = len(addresses) // 2
        if addresses[half:] not in self.addresses:
            raise Malformed("not_for_us")
        if not self.is_peer(addresses[:half]):
            raise Malformed("ip_source")
        if len(self._known_pairs) == _MAX_KNOWN_PAIRS:
            self._known_pairs.clear()
        self._known_pairs[addresses] = int.from_bytes(addresses) % 0xFFFF

    def _reassemble(self, fragment: bytes) -> None:
        whole = self._fragments.add(fragment, self.timers.now)
        self._watch_fragments()
        if whole is not None:
            self.counters["reassembled"] += 1
            if whole[0] >> 4 == 6 and ipv6.FRAGMENT in [each[0] for each in ipv6.chain(whole)]:
                raise Malformed("ip_extension")  # RFC 8200 4.1: it occurs at most once
            self.receive(whole)

    def _watch_fragments(self) -> None:
        if not self._watching and (when := self._fragments.next_expiry()) is not None:
            self._watching = True
            self.timers.after(max(when - self.timers.now, 1), self._expire_fragments)

    def _expire_fragments(self) -> None:
        self._watching = False
        for first in self._fragments.expire(self.timers.now):
            self._complain(first, icmp.TIME_EXCEEDED[first[0] >> 4], icmp.REASSEMBLY_TIMEOUT)
        self._watch_fragments()

    def _receive_other(self, protocol: int, packet: bytes, start: int, addresses: bytes) -> None:
        v4 = len(addresses) == 8
        if protocol == (icmp.V4 if v4 else icmp.V6):
            self._receive_icmp(protocol, packet[start:], addresses)
        elif v4:  # RFC 1122 3.2.2.1
            raise Refused("unknown_protocol", icmp.UNREACHABLE_V4, icmp.PROTOCOL_UNREACHABLE)
        elif protocol != ipv6.NO_NEXT_HEADER:  # RFC 8200 4
            *_, (_, named_at, _) = ipv6.chain(packet)
            raise Refused("unknown_protocol", ipv6.PARAMETER_PROBLEM, ipv6.UNKNOWN_HEADER, named_at)

    def _complain(self, packet: bytes, kind: int, code: int, pointer: int = 0) -> None:
        """Send an ICMP error about `packet`, where RFC 1122 3.2.2 and RFC 4443 2.4 allow one."""
        v4 = packet[0] >> 4 == 4
        ours, theirs = (packet[16:20], packet[12:16]) if v4 else (packet[24:40], packet[8:24])
        if ours not in self.addresses or self.link.is_shared(ours) or not self.is_peer(theirs):
            return
        now = self.timers.now
        if icmp.may_draw_error(packet) and self._errors_until < now + ERROR_BURST * ERROR_INTERVAL:
            self._errors_until = max(self._errors_until, now) + ERROR_INTERVAL
            self.counters["icmp_errors_sent"] += 1
            message = icmp.encode_error(ours + theirs, kind, code, pointer, packet)
            self.send(ours + theirs, icmp.V4 if v4 else icmp.V6, message)

    def undeliverable(self, packet: bytes) -> None:
        """The link found no neighbour for a packet of ours: a soft error (RFC 4861 7.2.2)."""
        if packet[0] >> 4 == 4:
            protocol, addresses, start = packet[9], packet[12:20], (packet[0] & 15) * 4
            if int.from_bytes(packet[6:8]) & ipv4.OFFSET_MASK:
                return
        else:
            protocol, addresses, start = packet[6], packet[8:40], ipv6.HEADER_SIZE
        if handler := self._handlers.get(protocol):
            with suppress(Malformed):
                handler.receive_error(icmp.Report("soft", 0, protocol, addresses, packet[start:]))
            handler.flush()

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
