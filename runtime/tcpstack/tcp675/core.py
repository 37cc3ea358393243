"""The TCP of one host, without I/O: it finds the TCB for each packet and runs the rules on it."""

from __future__ import annotations

import errno
import os
from collections import deque
from collections.abc import Callable, Mapping
from random import Random
from types import ModuleType

from tcpstack.address import pack, show
from tcpstack.errors import Malformed, SetupError
from tcpstack.generated import tcp675 as bundled
from tcpstack.ip import IpLayer
from tcpstack.tcp.isn import Secret
from tcpstack.tcp675.connection import Connection, milliseconds
from tcpstack.tcp675.host import Step, host_type
from tcpstack.tcp675.messages import CallError
from tcpstack.tcp675.packets import PROTOCOL, Packet, Socket, codec_of
from tcpstack.tcp675.pieces import Header, Joiner, decode
from tcpstack.tcp675.rules import what_is_amiss
from tcpstack.wire import icmp, ipv4, ipv6

ARPANET = 0b1010
UNSPECIFIED = Socket()
MAX_ECHOES = 64
INACCESSIBLE = 8  # the event code

_Key = tuple[int, Socket]  # the local port and the foreign socket


class Tcp675:
    """Packets come from `ip`, and time from its timers. Nothing here blocks or sleeps.

    Within the network `net`, a TCP's identifier is the low 16 bits of its IP address, whose other
    bits are those of our first. `gateways` gives the IP address for each other network.
    """

    def __init__(
        self,
        ip: IpLayer,
        *,
        spec: ModuleType = bundled,
        net: int = ARPANET,
        gateways: Mapping[int, str] | None = None,
        receive_window: int = 16_384,
        max_connections: int = 1024,
        secret: bytes | None = None,
        isn: Callable[[], int] | None = None,
    ) -> None:
        self.ip, self.timers, self.counters, self.machine = ip, ip.timers, ip.counters, spec
        self._address = ip.addresses[0]
        self.net, self.identifier = net, int.from_bytes(self._address[-2:])
        self._gateways = {other: pack(text) for other, text in (gateways or {}).items()}
        self.receive_window, self._max_connections = receive_window, max_connections
        self._check_settings()
        self._codec, self.host_type = codec_of(spec), host_type(spec)
        secret = secret or os.urandom(32)
        self._secret, self._isn, self._isns_drawn = Secret(secret), isn, 0
        self.random = Random(secret + self._address)
        #: The latest echo replies, each with the socket that it came from.
        self.echoes: deque[tuple[Socket, bytes]] = deque(maxlen=MAX_ECHOES)
        #: Sees each event that the rules have handled.
        self.observer: Callable[[Step], object] | None = None
        self._table: dict[_Key, list[Connection]] = {}  # several only for listeners
        self._keys: dict[Connection, _Key] = {}
        self._joiner = Joiner(self._codec)
        self._dummy = Connection(self, 0, UNSPECIFIED)  # answers for every unused socket (4.4.2)
        ip.register(PROTOCOL, self)

    def _check_settings(self) -> None:
        if reason := what_is_amiss(self.machine):
            name = getattr(self.machine, "NAME", self.machine.__name__)
            raise SetupError(f"{name} cannot run as the TCP of RFC 675: {reason}")
        if not all(0 < net < 16 for net in (self.net, *self._gateways)):
            raise SetupError("a network identifier must be from 1 to 15")
        if any(len(address) != len(self._address) for address in self._gateways.values()):
            raise SetupError(f"a gateway must have the IP version of {show(self._address)}")
        if not self.identifier:
            raise SetupError(f"{show(self._address)} ends in 16 zero bits, which name no TCP")
        if not 0 < self.receive_window <= 65535:
            raise SetupError(f"the window must be 1 to 65535 octets, not {self.receive_window}")

    def socket(self, port: int = 0) -> Socket:
        """One of ours. Port 0 stands for this TCP as a whole."""
        return Socket(self.net, self.identifier, port)

    # User calls

    def open(self, port: int, foreign: Socket = UNSPECIFIED, timeout: float = 30) -> Connection:
        """OPEN, which sends nothing. If `foreign` has no port, the first that fits takes it."""
        self.socket(port).check()
        foreign.check()
        if foreign.port:
            self._check_reachable(foreign)
        existing = self._table.get((port, foreign)) if foreign.port else None
        connection = existing[0] if existing else Connection(self, port, foreign)
        if (reply := connection.host.run("OPEN", not foreign.port, milliseconds(timeout))) != "ok":
            raise CallError(reply)
        self.refile(connection)
        return connection

    def echo(self, foreign: Socket, text: bytes = b"") -> None:
        """Ask the TCP of `foreign` to return `text`. The reply, if any, comes to `echoes`."""
        self._special(foreign, bundled.FUNCTION_ECHO, text)

    def trash(self, foreign: Socket, text: bytes = b"") -> None:
        """Send the TCP of `foreign` a packet to discard."""
        self._special(foreign, bundled.FUNCTION_TRASH, text)

    def reset_all(self, foreign: Socket) -> None:
        """Have the TCP of `foreign` drop its connections with this one, as after a crash here."""
        self._special(foreign, bundled.FUNCTION_RESET_ALL, b"")

    def _special(self, foreign: Socket, function: int, text: bytes) -> None:
        foreign.check()
        self._check_reachable(foreign)
        if len(text) > self.packet_size:
            raise ValueError(f"a packet holds {self.packet_size} octets of text, not {len(text)}")
        host = self._dummy.host
        host.foreign, host.special_text = foreign._replace(port=0), text
        if (reply := host.run("SPECIAL", function, len(text))) != "ok":
            raise CallError(reply)

    # What the TCBs ask for

    @property
    def has_room(self) -> bool:
        return len(self._keys) < self._max_connections

    @property
    def packet_size(self) -> int:
        overhead = ipv4.HEADER_SIZE if len(self._address) == 4 else ipv6.HEADER_SIZE
        return max(1, min(self.ip.link.mtu, 65535) - overhead - int(self._codec.HEADER_SIZE))

    def new_isn(self, local: Socket, foreign: Socket) -> int:
        if self._isn is not None:
            return self._isn() & bundled.MASK
        self._isns_drawn += 1  # so that two in one tick of the clock differ
        clock, _ = self._secret.origins(f"{local} {foreign}".encode(), self.timers.now)
        return (clock + self._isns_drawn) & bundled.MASK

    def transmit(self, packet: Packet) -> None:
        addresses = self._address + self._require_route(packet.destination)
        self.counters["tcp675_packets_sent"] += 1
        self.ip.send(addresses, PROTOCOL, packet.to_octets())

    def refile(self, connection: Connection) -> None:
        """Keep the table in step with a TCB that was made, bound, unbound or removed."""
        host, filed = connection.host, self._keys.get(connection)
        key = (host.local.port, host.foreign) if connection.has_tcb else None
        if key != filed and filed is not None:
            del self._keys[connection]
            self._table[filed].remove(connection)
            if not self._table[filed]:
                del self._table[filed]
        if key != filed and key is not None:
            self._keys[connection] = key
            self._table.setdefault(key, []).append(connection)

    def _route(self, foreign: Socket) -> bytes | None:
        if foreign.net != self.net:
            return self._gateways.get(foreign.net) if foreign.tcp else None
        address = self._address[:-2] + foreign.tcp.to_bytes(2)
        return address if foreign.tcp and self.ip.is_peer(address) else None

    def _require_route(self, foreign: Socket) -> bytes:
        if (address := self._route(foreign)) is None:
            message = f"cannot reach {foreign}: it is no other TCP of our network or of a gateway's"
            raise OSError(errno.ENETUNREACH, message)
        return address

    def _check_reachable(self, foreign: Socket) -> None:
        self.ip.source_for(self._require_route(foreign))  # raises if IP has no way there

    # What the IP layer calls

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
        piece = decode(frame[start:end], self._codec)
        source, destination = piece.source, piece.destination
        if destination._replace(port=0) != self.socket():
            raise Malformed("tcp675_not_for_us")
        if self._route(source) != addresses[: len(addresses) // 2]:  # No TCP poses as another.
            raise Malformed("tcp675_source")
        self.timers.refresh()
        if (packet := self._joiner.add(piece, self.timers.now)) is None:
            self.counters["tcp675_pieces_held"] += 1
            return
        if not source.port and packet.function is None:
            raise Malformed("tcp675_unspecified_source")
        self.counters["tcp675_packets_received"] += 1
        for connection in self._addressees(packet):
            connection.host.handle("PACKET", packet)

    def _addressees(self, packet: Packet) -> list[Connection]:
        """Figure 2.2a. The rules say what a TCB makes of a packet that it only partly matches."""
        source = packet.source
        if packet.function == bundled.FUNCTION_RESET_ALL:
            return [each for each, (_, foreign) in self._keys.items() if foreign[:2] == source[:2]]
        keys = ((packet.destination.port, pattern) for pattern in source.patterns())
        return [next((self._table[key][0] for key in keys if key in self._table), self._dummy)]

    def receive_error(self, report: icmp.Report) -> None:
        """Event 8 comes from the network (2.4.3), and ours speaks ICMP."""
        if report.kind in ("soft", "hard"):
            end = self._codec.HEADER_SIZE + Header.of(report.quoted, self._codec).get("data")
            quoted = decode(report.quoted, self._codec, end=end)
            ours, theirs = quoted.source, quoted.destination
            for connection in self._table.get((ours.port, theirs), [])[:1]:
                error = self.host_type.packet_type(error=INACCESSIBLE, cause=quoted.seq)
                connection.host.handle("PACKET", error.fill(theirs, ours))

    def flush(self) -> None:
        """Each packet was answered as it came."""
