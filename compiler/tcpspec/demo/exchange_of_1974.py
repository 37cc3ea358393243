"""The demo's traffic for the TCP of 1974: letters and an interrupt on a lossy wire in memory."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from random import Random
from types import ModuleType

from tcpspec.demo.lossy_transfer import LOSSY, Waiter, is_lost
from tcpspec.model.ladder import Ladder, ladder_of
from tcpspec.model.segments import Segment, has
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.trace import Move, Trace, TraceStep
from tcpspec.model.types import Value
from tcpstack.address import parse_interfaces
from tcpstack.ip import IpLayer
from tcpstack.link.memory import Fate, Faults, MemoryLink, Wire
from tcpstack.tcp675 import Connection, Message, Step, Tcp675, what_is_amiss
from tcpstack.tcp675.packets import Packet

GREETING = b"Dear B, greetings from December 1974."
REPLY = b"Dear A, all arrived."
RAMBLING = b"This letter is too long for the window, and its writer thinks better of it."
FAREWELL = b"Never mind."

_PORT = 675
_MTU = 76  # 24 octets of text, so that a letter takes several packets
_WINDOW = 50  # as in the spec's scenarios, where a ladder leaves it out
_OPENS = 10
_INTERRUPT = 11


@dataclass(frozen=True)
class Exchange:
    ladder: Ladder
    received: tuple[tuple[bytes, ...], tuple[bytes, ...]]  #: the letters that A got, and B
    flushed: tuple[bytes, ...]  #: the letters that A had back because of its interrupt
    interrupts: int  #: signalled to B
    packets: int
    lost: int
    intact: bool  #: each other letter and the interrupt arrived once, and both ends closed


def can_exchange_letters(machine: ModuleType) -> bool:
    return what_is_amiss(machine) is None


def exchange_letters(
    spec: Spec, machine: ModuleType, faults: Faults = LOSSY, seed: int = 1
) -> Exchange:
    """A writes, B replies, A interrupts a letter, writes again and closes. The seed decides."""
    wire = Wire(faults, seed=seed, mtu=_MTU)
    log = _Log(spec, machine, wire)
    tcps = []
    for end, link in enumerate((wire.a, wire.b)):
        ip = IpLayer(link, parse_interfaces(f"192.0.2.{end + 1}/24"), wire.timers)
        isn = count(100 + 200 * end, 1000).__next__
        secret = Random(seed).randbytes(16)
        tcps.append(Tcp675(ip, spec=machine, receive_window=_WINDOW, secret=secret, isn=isn))
        tcps[end].observer = partial(log.note, end)
    a, b = _correspond(tcps[0], tcps[1], Waiter(wire, events=5_000).until)
    received = tuple(a.letters), tuple(b.letters)
    interrupts = sum(message.event.code == _INTERRUPT for message in b.messages)
    flushed = tuple(m.buffer for m in a.messages if m.buffer and m.call == "SEND" and m.event.error)
    closed = not (a.connection.has_tcb or b.connection.has_tcb)
    intact = closed and received == ((REPLY,), (GREETING, FAREWELL)) and interrupts == 1
    fates = [*log.fates[0], *log.fates[1]]
    lost = sum(map(is_lost, fates))
    return Exchange(log.ladder(), received, flushed, interrupts, len(fates), lost, intact)


class _User:
    """Keeps every message, and offers a new buffer for each one that an interrupt flushes."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.messages: list[Message] = []
        connection.on_message = self._hear
        connection.receive(100)

    def _hear(self, message: Message) -> None:
        self.messages.append(message)
        if message.event.code == _INTERRUPT:
            self.connection.receive(100)

    @property
    def letters(self) -> list[bytes]:
        return [m.buffer for m in self.messages if m.call == "RECEIVE" and m.buffer and m.eol]

    def send(self, letter: bytes, wait: Callable[[Callable[[], object]], bool]) -> bool:
        """Returns whether it was acknowledged. A timeout is ignored, so the TCP keeps trying."""
        before = len(self.messages)

        def outcomes() -> list[Message]:
            return [m for m in self.messages[before:] if m.call == "SEND" and not m.event.temporary]

        self.connection.send(letter)
        return wait(outcomes) and not outcomes()[0].event.error


def _correspond(
    tcp_a: Tcp675, tcp_b: Tcp675, wait: Callable[[Callable[[], object]], bool]
) -> tuple[_User, _User]:
    b = _User(tcp_b.open(_PORT))
    # One lost ACK can undo this protocol's handshake. The remedy is to close and open again.
    for tries_left in reversed(range(_OPENS)):
        a = _User(tcp_a.open(_PORT, tcp_b.socket(_PORT)))
        if a.send(GREETING, wait):
            break
        if not (_close(a, wait) and tries_left):
            return a, b
    if b.send(REPLY, wait):
        b.connection.receive(100)
        a.connection.send(RAMBLING)
        a.connection.interrupt()
        wait(lambda: any(m.call == "INTERRUPT" and not m.event.error for m in a.messages))
        a.send(FAREWELL, wait)
    _close(a, wait)
    _close(b, wait)
    return a, b


def _close(user: _User, wait: Callable[[Callable[[], object]], bool]) -> bool:
    if user.connection.has_tcb:
        user.connection.close()
    return wait(lambda: not user.connection.has_tcb)


class _Log:
    """The run as a trace, so that it is drawn like a scenario."""

    def __init__(self, spec: Spec, machine: ModuleType, wire: Wire) -> None:
        self._spec, self._machine, self._wire = spec, machine, wire
        self._steps: list[TraceStep] = []
        self._fields = [spec.initial, spec.initial]
        self._sent: list[list[Packet]] = [[], []]
        self._arrived: set[tuple[int, int]] = set()
        self.fates: list[list[Fate]] = [[], []]
        wire.tap = self._tap

    def _tap(self, link: MemoryLink, packet: bytes, fate: Fate) -> None:
        self.fates[link is self._wire.b].append(fate)

    def ladder(self) -> Ladder:
        return ladder_of(self._spec, Trace((self._spec.initial,) * 2, tuple(self._steps)))

    def note(self, end: int, step: Step) -> None:
        event = self._spec.events[step.event]
        self._sent[end] += step.sent
        self._fields[end] = {**self._spec.initial, STATE: step.state}
        fields = self._fields[0], self._fields[1]
        sent, signals = tuple(map(self._slots, step.sent)), tuple(step.signals)
        if event.source in ("held", "output"):  # These belong to the event before them.
            last = self._steps[-1]
            sent, signals = last.sent + sent, last.signals + signals
            self._steps[-1] = replace(last, sent=sent, signals=signals, fields=fields)
            return
        if event.has_segment:
            move = Move(end, step.event, segment=self._slots(step.arguments[0]))
            ordinal = self._ordinal(1 - end, step.arguments[0])
        else:
            arguments = {p.name: p.default or 0 for p in event.parameters}
            arguments |= zip(list(arguments), step.arguments, strict=False)
            move, ordinal = Move(end, step.event, arguments), None
        self._steps.append(TraceStep(move, ordinal, (), sent, step.reply, signals, fields))

    def _ordinal(self, sender: int, packet: Packet) -> int | None:
        """Among equal packets that were not lost, the latest that has not yet arrived."""
        fated = zip(self._sent[sender], self.fates[sender], strict=True)
        equal = [i for i, (sent, fate) in enumerate(fated) if sent == packet and not is_lost(fate)]
        ordinal = max(equal, key=lambda i: ((sender, i) not in self._arrived, i), default=None)
        if ordinal is not None:
            self._arrived.add((sender, ordinal))
        return ordinal

    def _slots(self, packet: Packet) -> Segment:
        flags = enumerate(self._machine.FLAGS)
        slots: dict[str, Value] = {has(flag): bool(packet.ctl >> bit & 1) for bit, flag in flags}
        for name, attribute in self._machine.SEGMENT_FIELDS.items():
            if (value := getattr(packet, attribute, None)) is not None:
                slots[name] = value
                if self._spec.segment.fields[name].optional:
                    slots[has(name)] = True
        return self._spec.segment.example(slots)
