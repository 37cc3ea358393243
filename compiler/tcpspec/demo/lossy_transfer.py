"""The demo's traffic: two stacks on a lossy wire in memory."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from types import ModuleType

from tcpstack.address import parse_interfaces
from tcpstack.ip import IpLayer
from tcpstack.link.memory import Fate, Faults, MemoryLink, Wire
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.core import Tcp
from tcpstack.tcp.rules import Packet, Rules
from tcpstack.wire import ipv4

LOSSY = Faults(loss=0.15, duplication=0.05, reordering=0.05)
_PATIENCE = 3_600_000  # milliseconds of virtual time, for each thing that a user waits for


class Waiter:
    """Runs a wire's clock. Broken rules can chatter while no time passes, so events count too."""

    def __init__(self, wire: Wire, events: int) -> None:
        self._wire, self._events_left = wire, events

    def until(self, condition: Callable[[], object]) -> bool:
        def done() -> bool:
            self._events_left -= 1
            return bool(condition()) or self._events_left < 0

        return self._wire.timers.advance(_PATIENCE, until=done) and self._events_left >= 0


def is_lost(fate: Fate) -> bool:
    return fate in ("lost", "corrupted")


@dataclass
class Crossing:
    """One packet. As in RFC 793's figures, each state is the one after sending or arrival."""

    time: float  #: milliseconds
    sender: str  #: "A", which opens and sends the data, or "B"
    segment: Packet  #: `str` gives the RFC's notation
    fate: Fate
    states: dict[str, str] = field(default_factory=dict)  #: of "A" and "B"


@dataclass(frozen=True)
class Transfer:
    crossings: list[Crossing]
    intact: bool  #: B read exactly the data, and both ends closed in good order
    received: int


class _End(IpLayer):
    """A host that notes the state in which each arriving packet leaves it."""

    connection: Connection

    def __init__(self, name: str, link: MemoryLink, address: str) -> None:
        super().__init__(link, parse_interfaces(address), link.wire.timers)
        self.name = name
        self.expected: list[tuple[bytes, Crossing]] = []

    def receive(self, frame: bytes, at: int = 0, verified: bool = False) -> None:
        super().receive(frame, at, verified)
        if entry := next((entry for entry in self.expected if entry[0] == frame), None):
            self.expected.remove(entry)
            entry[1].states[self.name] = self.connection.state


def transfer(
    machine: ModuleType | str, data: bytes, faults: Faults = LOSSY, seed: int = 1
) -> Transfer:
    """Send `data` from A to B, with the ISNs of the RFC's figures. The seed decides the run."""
    wire = Wire(faults, seed=seed)
    a, b = _End("A", wire.a, "192.0.2.1/24"), _End("B", wire.b, "192.0.2.2/24")
    crossings: list[Crossing] = []
    unlabelled: list[Crossing] = []
    packet_type = Rules(machine).packet_type

    def record(link: MemoryLink, packet: bytes, fate: Fate) -> None:
        sender, receiver = (a, b) if link is wire.a else (b, a)
        segment = packet_type().decode(packet, *ipv4.decode(packet, 0)[1:4])
        crossing = Crossing(wire.timers.now, sender.name, segment, fate)
        crossings.append(crossing)
        unlabelled.append(crossing)
        if not is_lost(fate):
            receiver.expected.append((packet, crossing))

    wire.tap = record
    secret = Random(seed).randbytes(16)
    b.connection = Tcp(b, spec=machine, secret=secret, isn=lambda: 300).open(
        (None, 9), active=False
    )
    a.connection = Tcp(a, spec=machine, secret=secret, isn=lambda: 100).open(
        foreign=("192.0.2.2", 9)
    )
    unsent, received = memoryview(data), bytearray()

    def label() -> None:
        while unlabelled:
            unlabelled.pop().states = {end.name: end.connection.state for end in (a, b)}

    def act() -> bool:
        nonlocal unsent
        sender, receiver = a.connection, b.connection
        label()
        if sender.established and not sender.user_closed and not sender.is_closed:
            if room := min(sender.send_room, len(unsent)):
                sender.send(unsent[:room])
                unsent = unsent[room:]
                label()
            if not unsent:
                sender.close()
        while receiver.inbox.size:
            received.extend(receiver.receive())
        label()
        if receiver.peer_closed and not receiver.user_closed and not receiver.is_closed:
            receiver.close()
        label()
        return sender.all_sent and receiver.all_sent

    Waiter(wire, events=5_000 + len(data) // 10).until(act)
    orderly = a.connection.fin_acknowledged and b.connection.fin_acknowledged
    return Transfer(crossings, orderly and received == data, len(received))
