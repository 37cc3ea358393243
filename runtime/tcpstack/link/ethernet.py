"""Ethernet framing and address resolution, with no I/O of its own."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from tcpstack.address import Interface, is_link_local
from tcpstack.timers import NEVER, Alarm, Timers
from tcpstack.wire import neighbour

HEADER_SIZE = 14
IPV4, ARP, IPV6 = b"\x08\x00", b"\x08\x06", b"\x86\xdd"

MAX_NEIGHBOURS = 1024
MAX_WAITING = 64  # packets in all, beyond one for each neighbour (RFC 4861 7.2.2)
# RFC 4861 10, and for ARP RFC 1122 2.3.2.1. Times are in milliseconds.
REQUESTS, RETRY, REACHABLE = 3, 1000, 30_000

#: Is given the header for a packet that waited, or None if the neighbour did not answer.
Waiter = Callable[[bytes | None], None]


class _Neighbour:
    __slots__ = ("asking", "header", "trusted_until", "waiting")

    def __init__(self) -> None:
        self.header: bytes | None = None
        self.trusted_until = -NEVER
        self.asking: Alarm | None = None
        self.waiting: list[Waiter] = []


class Neighbours:
    """Finds the Ethernet header for each destination, and answers for our own addresses.

    An entry that is no longer trusted is still used while its neighbour is asked again.
    """

    def __init__(
        self,
        mac: bytes,
        interfaces: Sequence[Interface],
        silent: Collection[bytes],
        gateways: Sequence[bytes],
        transmit: Callable[[bytes], None],
        timers: Timers,
    ) -> None:
        self._mac, self._interfaces = mac, interfaces
        self._transmit, self._timers = transmit, timers
        self._ours = {interface.address for interface in interfaces}
        self._silent = silent
        self.set_gateways(gateways)
        self._cache: dict[bytes, _Neighbour] = {}
        self._waiting = 0

    def set_gateways(self, gateways: Sequence[bytes]) -> None:
        """The first of each family counts."""
        self._gateways = {len(gateway): gateway for gateway in reversed(gateways)}

    def set_mac(self, mac: bytes) -> None:
        """Our Ethernet address may have changed. If so, the neighbours must hear of it."""
        if mac == self._mac:
            return
        self._mac = mac
        for entry in self._cache.values():
            entry.header = entry.header and entry.header[:6] + mac + entry.header[12:]
        for ours in self._ours.difference(self._silent):
            if len(ours) == 4:
                self._ask(ours, ours, None)  # Every entry for the sender is updated (RFC 826).
            else:
                self._answer(ours, bytes(16), b"")  # RFC 4861 7.2.6

    def next_hop(self, destination: bytes) -> bytes | None:
        if destination in self._cache or is_link_local(destination):
            return destination
        if any(interface.on_link(destination) for interface in self._interfaces):
            return destination
        return self._gateways.get(len(destination))

    def header(self, source: bytes, hop: bytes) -> bytes | None:
        """The header of a frame to `hop`, or None while its address is being asked for."""
        entry = self._cache.get(hop) or self._add(hop)
        if self._timers.now > entry.trusted_until and entry.asking is None:
            self._resolve(source, hop, entry, REQUESTS)
        return entry.header

    def when_resolved(self, hop: bytes, waiter: Waiter) -> None:
        """For a packet that `header` had none for. In a full queue it replaces the oldest."""
        waiting = self._cache[hop].waiting
        if waiting and self._waiting >= MAX_WAITING:
            del waiting[0]
        else:
            self._waiting += 1
        waiting.append(waiter)

    def receive(self, frame: bytes) -> None:
        """Take an ARP or neighbour discovery frame. Raises Malformed."""
        is_arp = frame[12:14] == ARP
        decode = neighbour.decode_arp if is_arp else neighbour.decode_discovery
        message = decode(frame[HEADER_SIZE:])
        sender, wanted = message.sender, message.wanted
        if wanted and wanted not in self._ours and not is_arp:  # RFC 4861 7.2.3
            return
        if any(sender) and sender not in self._ours:
            # RFC 826: update an entry that exists, but add one only if the packet is for us.
            entry = self._cache.get(sender)
            for_us = message.mac and message.for_address in self._ours
            if entry is None and for_us and self.next_hop(sender) == sender:
                entry = self._add(sender)
            if entry:
                self._learn(entry, message)
        if wanted and wanted in self._ours and wanted not in self._silent:
            self._answer(wanted, sender, message.mac or frame[6:12])

    def _add(self, address: bytes) -> _Neighbour:
        if len(self._cache) == MAX_NEIGHBOURS:
            self._stop_asking(self._cache.pop(next(iter(self._cache))))
        entry = self._cache[address] = _Neighbour()
        return entry

    def _learn(self, entry: _Neighbour, message: neighbour.Message) -> None:
        """RFC 4861 7.2.5."""
        known = entry.header and entry.header[:6]
        mac = message.mac or known
        if not mac:
            return
        if mac != known:
            entry.trusted_until = -NEVER
            if known and not message.override:
                return
            entry.header = mac + self._mac + (IPV4 if len(message.sender) == 4 else IPV6)
        if message.confirms:
            entry.trusted_until = self._timers.now + REACHABLE
        elif mac != known:  # Let the packets go first, as the DELAY state does (7.3.3).
            entry.trusted_until = self._timers.now + RETRY
        else:
            return
        for waiter in self._stop_asking(entry):
            waiter(entry.header)

    def _stop_asking(self, entry: _Neighbour) -> list[Waiter]:
        if entry.asking is not None:
            self._timers.cancel(entry.asking)
        waiting, entry.waiting, entry.asking = entry.waiting, [], None
        self._waiting -= len(waiting)
        return waiting

    def _resolve(self, source: bytes, hop: bytes, entry: _Neighbour, left: int) -> None:
        if left:
            again = partial(self._resolve, source, hop, entry, left - 1)
            entry.asking = self._timers.after(RETRY, again)
            self._ask(source, hop, entry.header and entry.header[:6])
        else:
            del self._cache[hop]
            for waiter in self._stop_asking(entry):
                waiter(None)

    def _ask(self, source: bytes, wanted: bytes, known: bytes | None) -> None:
        """A neighbour that is known is asked alone (RFC 1122 2.3.2.1, RFC 4861 7.3.3)."""
        mac = self._mac
        if len(wanted) == 4:
            request = neighbour.arp_request(mac, source, wanted)
            self._transmit((known or neighbour.BROADCAST) + mac + ARP + request)
        else:
            to = wanted if known else neighbour.solicited_node(wanted)
            request = neighbour.solicitation(mac, source, to, wanted)
            self._transmit((known or neighbour.multicast_mac(to)) + mac + IPV6 + request)

    def _answer(self, ours: bytes, asker: bytes, asker_mac: bytes) -> None:
        mac = self._mac
        if len(ours) == 4:
            self._transmit(asker_mac + mac + ARP + neighbour.arp_reply(mac, ours, asker_mac, asker))
            return
        if not any(asker):  # RFC 4861 7.2.4: someone tests whether our address is free
            asker, asker_mac = neighbour.ALL_NODES, neighbour.multicast_mac(neighbour.ALL_NODES)
        self._transmit(asker_mac + mac + IPV6 + neighbour.advertisement(mac, ours, asker))
