"""Ethernet framing and address resolution, with no I/O of its own."""

from collections import deque
from collections.abc import Callable, Collection, Sequence

from tcpstack.address import Interface
from tcpstack.wire import neighbour

HEADER_SIZE = 14
IPV4, ARP, IPV6 = b"\x08\x00", b"\x08\x06", b"\x86\xdd"

MAX_NEIGHBOURS = 1024
MAX_WAITING = 64  # packets, for all unresolved neighbours together
MAX_WAIT = 3.0  # seconds; an older packet is not sent after all (RFC 4861 7.2.2)
RETRY = 1.0  # seconds between requests (RFC 1122 2.3.2.1, RFC 4861 7.2.2)
REACHABLE = 30.0  # after this an entry is asked for again,
EXPIRED = 35.0  # and after this it is no longer used


class _Neighbour:
    __slots__ = ("asked", "confirmed", "header")

    def __init__(self) -> None:
        self.header: bytes | None = None
        self.asked = self.confirmed = float("-inf")


class Neighbours:
    """Finds the Ethernet header for each destination, and answers for our own addresses.

    Requests are repeated when a packet needs the answer, so no timer runs.
    """

    def __init__(
        self,
        mac: bytes,
        interfaces: Sequence[Interface],
        silent: Collection[bytes],
        gateways: Sequence[bytes],
        transmit: Callable[[bytes], None],
        clock: Callable[[], float],
    ) -> None:
        self._mac, self._interfaces, self._transmit, self._clock = mac, interfaces, transmit, clock
        self._ours = {interface.address for interface in interfaces}
        self._silent = silent
        self._gateways = {len(gateway): gateway for gateway in reversed(gateways)}
        self._cache: dict[bytes, _Neighbour] = {}
        self._waiting: deque[tuple[bytes, float, Callable[[], None]]] = deque(maxlen=MAX_WAITING)

    def next_hop(self, destination: bytes) -> bytes | None:
        if destination in self._cache or destination[:2] == b"\xfe\x80":
            return destination
        if any(interface.on_link(destination) for interface in self._interfaces):
            return destination
        return self._gateways.get(len(destination))

    def header(self, source: bytes, hop: bytes) -> bytes | None:
        """The header of a frame to `hop`, or None while its address is being asked for."""
        entry = self._cache.get(hop) or self._add(hop)
        now = self._clock()
        if now - entry.confirmed > REACHABLE and now - entry.asked >= RETRY:
            # An entry that merely lay unused gets one more try; one that was asked for does not.
            if entry.asked > entry.confirmed and now - entry.confirmed > EXPIRED:
                entry.header = None
            entry.asked = now
            self._ask(source, hop)
        return entry.header

    def when_resolved(self, hop: bytes, send: Callable[[], None]) -> None:
        self._waiting.append((hop, self._clock() + MAX_WAIT, send))

    def receive(self, frame: bytes) -> None:
        """Take an ARP or neighbour discovery frame. Raises Malformed."""
        decode = neighbour.decode_arp if frame[12:14] == ARP else neighbour.decode_discovery
        message = decode(frame[HEADER_SIZE:])
        sender, mac, wanted = message.sender, message.mac, message.wanted
        if mac and any(sender) and sender not in self._ours:
            # RFC 826: update an entry that exists, but add one only if the packet is for us.
            entry = self._cache.get(sender)
            if entry is None and message.for_address in self._ours and self._is_local(sender):
                entry = self._add(sender)
            if entry and (message.override or not entry.header or entry.header[:6] == mac):
                self._learn(sender, entry, mac)
        if wanted and wanted in self._ours and wanted not in self._silent:
            self._answer(wanted, sender, mac or frame[6:12])

    def _is_local(self, address: bytes) -> bool:
        return self.next_hop(address) == address

    def _add(self, address: bytes) -> _Neighbour:
        if len(self._cache) == MAX_NEIGHBOURS:
            del self._cache[next(iter(self._cache))]
        entry = self._cache[address] = _Neighbour()
        return entry

    def _learn(self, address: bytes, entry: _Neighbour, mac: bytes) -> None:
        entry.header = mac + self._mac + (IPV4 if len(address) == 4 else IPV6)
        entry.confirmed = self._clock()
        for waiting in [waiting for waiting in self._waiting if waiting[0] == address]:
            self._waiting.remove(waiting)
            _, deadline, send = waiting
            if entry.confirmed <= deadline:
                send()

    def _ask(self, source: bytes, wanted: bytes) -> None:
        mac = self._mac
        if len(wanted) == 4:
            request = neighbour.arp_request(mac, source, wanted)
            self._transmit(neighbour.BROADCAST + mac + ARP + request)
        else:
            group = neighbour.multicast_mac(neighbour.solicited_node(wanted))
            self._transmit(group + mac + IPV6 + neighbour.solicitation(mac, source, wanted))

    def _answer(self, ours: bytes, asker: bytes, asker_mac: bytes) -> None:
        mac = self._mac
        if len(ours) == 4:
            self._transmit(asker_mac + mac + ARP + neighbour.arp_reply(mac, ours, asker_mac, asker))
            return
        if not any(asker):  # RFC 4861 7.2.4: someone tests whether our address is free
            asker, asker_mac = neighbour.ALL_NODES, neighbour.multicast_mac(neighbour.ALL_NODES)
        self._transmit(asker_mac + mac + IPV6 + neighbour.advertisement(mac, ours, asker))
