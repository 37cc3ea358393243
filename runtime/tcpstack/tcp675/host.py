"""What the compiled rules see of the world: their inputs, and the actions that they ask for.

Nothing here decides anything about the protocol. spec/rfc675/ says what each public name means.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from types import ModuleType, new_class
from typing import TYPE_CHECKING, Any

from tcpstack.buffers import ReceiveBuffer, SendBuffer
from tcpstack.driver import Driver
from tcpstack.tcp.rto import RoundTrip
from tcpstack.tcp675.messages import SUCCESS, Event, Message, parse_signal
from tcpstack.tcp675.packets import Packet, Socket, codec_of, packet_type
from tcpstack.tcp675.queues import PacketQueue

if TYPE_CHECKING:
    from tcpstack.tcp675.core import Tcp675

MIN_RTO = 200  # milliseconds
MAX_UNREAD = 1024  # messages; beyond it only those that answer a request are kept


@dataclass
class Step:
    """One event, and what the rules did about it."""

    event: str
    arguments: tuple[Any, ...]
    state: int = 0  #: afterwards
    reply: str | None = None
    signals: list[str] = field(default_factory=list)
    sent: list[Packet] = field(default_factory=list)


@dataclass
class Request:
    """A SEND, RECEIVE or INTERRUPT that has not come back yet."""

    arguments: tuple[int, ...] = ()
    buffer: bytes | None = None
    eol: bool = False
    in_service: bool = False


class Host(Driver):
    """One for each TCB."""

    def __init__(
        self, core: Tcp675, port: int, foreign: Socket, settle: Callable[[], None]
    ) -> None:
        super().__init__(core.timers)
        self.core, self._settle = core, settle
        self.local, self.foreign, self._pattern = core.socket(port), foreign, foreign
        self.requests: dict[str, deque[Request]] = {
            call: deque() for call in ("SEND", "RECEIVE", "INTERRUPT")
        }
        self.messages: deque[Message] = deque()
        self.held: PacketQueue = PacketQueue(core.receive_window)
        self.inbox, self._outbox = ReceiveBuffer(), SendBuffer()
        self.special_text = b""
        self._step = Step("", ())
        self._round_trip = RoundTrip(MIN_RTO)
        self._timed_at: float | None = None
        # Drawn at most once in an event, so that two readings agree.
        self._isn: int | None = None
        self._collision_delay: int | None = None

    def run(self, event: str, *arguments: Any) -> str:
        self._step = step = Step(event, arguments)
        self._isn = self._collision_delay = None
        step.reply = super().run(event, *arguments)
        step.state = self.tcb.state
        if self.core.observer is not None:
            self.core.observer(step)
        return step.reply or ""

    def settle(self) -> None:
        self._settle()

    # Inputs

    @property
    def new_isn(self) -> int:
        if self._isn is None:
            self._isn = self.core.new_isn(self.local, self.foreign)
        return self._isn

    @property
    def rto(self) -> int:
        return self._round_trip.rto

    @property
    def collision_delay(self) -> int:
        # So the end with the longer timeout always waits for the other's retransmission.
        if self._collision_delay is None:
            self._collision_delay = self.core.random.randint(self.rto, 2 * self.rto)
        return self._collision_delay

    @property
    def packet_size(self) -> int:
        return self.core.packet_size

    @property
    def receive_window(self) -> int:
        return self.core.receive_window

    @property
    def authorized(self) -> bool:
        return self.local.port != 0  # Socket zero is the TCP's own (3.2).

    @property
    def room(self) -> bool:
        return self.core.has_room

    # Packets

    def transmit(self, packet: Packet) -> None:
        arriving, length = self.segment, packet.data
        if packet.function is not None:
            text = (arriving.text if arriving else self.special_text)[:length]
        else:
            text = bytes(self._outbox.peek(packet.offset, length)) if length else b""
        source, destination = (
            (arriving.destination, arriving.source) if arriving else (self.local, self.foreign)
        )
        self._step.sent.append(packet.fill(source, destination, text))
        self.core.transmit(packet)

    @property
    def _arriving(self) -> Packet:
        assert isinstance(self.segment, Packet), "this action needs an event that brings a packet"
        return self.segment

    def bind(self) -> None:
        self.foreign = self._arriving.source

    def unbind(self) -> None:
        self.foreign = self._pattern

    def echoed(self) -> None:
        self.core.echoes.append((self._arriving.source, self._arriving.text))

    # Buffers

    def queue(self, length: int) -> None:
        self._outbox.append((self.requests["SEND"][0].buffer or b"")[:length])

    def release(self, length: int) -> None:
        self._outbox.release(length)

    def drop_text(self) -> None:
        self._outbox.release(self._outbox.size)

    def deliver(self, skip: int, length: int) -> None:
        self.inbox.append(self._arriving.text[skip : skip + length])

    def take(self, length: int, eol: bool) -> None:
        request = self.requests["RECEIVE"][0]
        request.buffer, request.eol = self.inbox.take(length), eol

    def discard(self) -> None:
        self.inbox.take(self.inbox.size)

    # Messages

    def signal(self, text: str) -> None:
        self._step.signals.append(text)
        call, event, every = parse_signal(text)
        if call in self.requests and (every or event is SUCCESS):
            for _ in range(len(self.requests[call]) if every else 1):
                self.hand_back(call, event)
        elif len(self.messages) < MAX_UNREAD or event is SUCCESS:
            self.messages.append(Message(call, event))
        else:
            self.core.counters["tcp675_messages_dropped"] += 1

    def hand_back(self, call: str, event: Event) -> None:
        request = self.requests[call].popleft()
        self.messages.append(Message(call, event, request.buffer, request.eol))

    # Time

    def time_round_trip(self) -> None:
        self._timed_at = self.core.timers.now

    def acknowledged(self) -> None:
        if self._timed_at is None:
            self._round_trip.undo_back_off()
        else:
            self._round_trip.sample(self.core.timers.now - self._timed_at)
        self._timed_at = None

    def back_off(self) -> None:
        self._round_trip.back_off()
        self._timed_at = None


def host_type(machine: ModuleType) -> type[Host]:
    codec = codec_of(machine)
    members = {"packet_type": packet_type(codec), "send": codec.send}
    return new_class("Host", (Host,), {"rules": machine}, lambda body: body.update(members))
