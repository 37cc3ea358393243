"""What the compiled rules see of the world: their inputs, and the actions that they ask for.

Nothing here decides anything about the protocol, and nothing here calls a rule.
"""

from __future__ import annotations

from operator import attrgetter
from types import new_class
from typing import Any, ClassVar, Protocol

from tcpstack.buffers import Bytes, ReceiveBuffer, SendBuffer
from tcpstack.driver import Timed
from tcpstack.errors import Breach
from tcpstack.tcp.congestion import maker_of
from tcpstack.tcp.context import Context
from tcpstack.tcp.flight import MASK, Flight, Settings
from tcpstack.tcp.held import HeldSegments
from tcpstack.tcp.isn import isn_at
from tcpstack.tcp.path import Path
from tcpstack.tcp.rules import Packet
from tcpstack.tcp.sockets import Key
from tcpstack.wire.tcp import FIN, RST, SYN

CHALLENGE_INTERVAL = 100  # milliseconds, for each connection apart (RFC 5961 7)

_FLIGHT_INPUTS = ("pto", "ssthresh", "pipe", "outstanding", "una")
_FLIGHT_ACTIONS = (
    *("acknowledged", "back_off", "resent", "path_shrank", "note_sack", "note_duplicate_ack"),
    *("presume_losses", "congestion_experienced", "enter_recovery", "leave_recovery"),
    *("collapse_congestion_window", "restart_congestion_window"),
)

#: What the stack provides. spec/ says what each means.
INPUTS = frozenset(_FLIGHT_INPUTS) | {
    *("rto", "cwnd", "burst", "lost_offset", "lost_length"),
    *(
        "since_text_was_sent",
        "new_iss",
        "replaces_an_incarnation",
        "replaced_snd_nxt",
        "link_mss",
        "ipv6",
        "clock",
    ),
    *("room", "listening", "holding", "blocks_to_report", "may_challenge", "no_delay"),
    *("send_buffer", "receive_buffer", "offer_sack", "offer_timestamps", "offer_ecn"),
    *("keep_alive", "timestamp_offset", "authorized", "security_allowed", "max_precedence"),
}
ACTIONS = frozenset(_FLIGHT_ACTIONS) | {
    *("queue", "release", "deliver", "take", "discard", "flush"),
    *("note_duplicate", "reopen", "challenged"),
}


class Owner(Protocol):
    key: Key | None

    def signal(self, text: str) -> None: ...
    def expire(self, timer: int) -> None: ...


class Host(Timed):
    """One for each TCB. What concerns data in flight is its `flight`'s to answer."""

    __slots__ = (
        "_challenge_after",
        "_chosen_iss",
        "_duplicate",
        "_isn_origin",
        "burst",
        "connection",
        "context",
        "cwnd",
        "discarded",
        "ended",
        "face",
        "flight",
        "held",
        "holding",
        "inbox",
        "keep_alive",
        "lost_length",
        "lost_offset",
        "no_delay",
        "offered",
        "outbox",
        "path",
        "reopened",
        "rto",
        "security_allowed",
        "segment",
        "taken",
        "timestamp_offset",
    )

    # Filled in for each stack by `specialise`.
    send_buffer: ClassVar[int]
    receive_buffer: ClassVar[int]
    offer_timestamps: ClassVar[bool]
    settings: ClassVar[Settings]
    at_first: ClassVar[tuple[bool, int]]  # no_delay and keep_alive
    authorized = True  # A Connection object is the right to use it.

    # The flight's `Estimates`.
    rto: int
    cwnd: int
    burst: int
    lost_offset: int
    lost_length: int

    path: Path
    offered: Bytes  # what SEND was called with
    taken: tuple[bytes, bool, bool]  # what RECEIVE got: text, PUSH, more urgent data

    def __init__(self, context: Context, connection: Owner) -> None:
        Timed.__init__(self, context.timers)
        self.context, self.connection = context, connection
        self.segment = context.segment  # the one that the rules are handling
        self.outbox, self.inbox = SendBuffer(), ReceiveBuffer()
        self.held: HeldSegments | None = None
        self._duplicate: tuple[int, int] | None = None
        self.holding = self.ended = self.discarded = self.reopened = False
        self.security_allowed = True
        self.no_delay, self.keep_alive = self.at_first
        self.timestamp_offset = 0
        self.start_over()

    def start_over(self) -> None:
        """Forget all estimates, and the user's extension, for a TCB that listens again."""
        self.flight = Flight(self, self.tcb, self.timers, self.context.segment, self.settings)
        self.flight.timestamp_offset = self.timestamp_offset
        self._chosen_iss: int | None = None
        self._challenge_after = 0.0
        self.face: Any = None

    def aim(self, path: Path) -> None:
        self.path, context = path, self.context
        self._isn_origin, offset = context.secret.origins(path.addresses + path.ports.to_bytes(4))
        if context.rules.has_timestamps and self.offer_timestamps:
            self.timestamp_offset = self.flight.timestamp_offset = offset

    def retire(self) -> None:
        """For a TCB that is gone. Without its cycles, the memory is freed at once."""
        self.timers.cancel(self)
        del self.connection, self.flight.out
        self.face = None

    def time_out(self, index: int) -> None:
        self.connection.expire(index)

    # Inputs

    @property
    def new_iss(self) -> int:
        if (generator := self.context.options["isn"]) is None:
            return isn_at(self._isn_origin, self.timers.now)
        if self._chosen_iss is None:  # Two readings in one event must agree.
            self._chosen_iss = generator() & MASK
        return self._chosen_iss

    @property
    def replaces_an_incarnation(self) -> bool:
        return self.context.replaced_snd_nxt is not None

    @property
    def replaced_snd_nxt(self) -> int:
        return self.context.replaced_snd_nxt or 0

    @property
    def link_mss(self) -> int:
        mss = self.context.ip.link.mtu - self.path.overhead
        return mss if mss > 0 else 1

    @property
    def ipv6(self) -> bool:
        return len(self.path.addresses) == 32

    @property
    def clock(self) -> int:
        return int(self.timers.now)

    @property
    def since_text_was_sent(self) -> int:
        return int(self.timers.now - self.flight.sent_at)

    @property
    def room(self) -> bool:
        return self.context.has_room()

    @property
    def listening(self) -> bool:
        key = self.connection.key
        return key is not None and self.context.is_listening(key)

    @property
    def may_challenge(self) -> bool:
        return self.timers.now >= self._challenge_after

    def challenged(self) -> None:
        self._challenge_after = self.timers.now + CHALLENGE_INTERVAL

    # Segments

    def transmit(self, packet: Packet) -> None:
        """The codec's `send` calls this."""
        context, tcb, data, ctl = self.context, self.tcb, packet.data, packet.ctl
        size = tcb.snd_mss
        packets = -(-data // size) or 1
        context.segments_sent += packets
        if data or ctl & (SYN | FIN):
            end = ((packet.seq - tcb.snd_una) & MASK) + data + (ctl & FIN) + (ctl & SYN and 1)
            if not self.flight.note_sent(end):
                context.counters["retransmissions"] += packets
        elif ctl & RST:
            context.counters["resets_sent"] += 1
        self.path.send(packet, self.outbox.peek(packet.offset, data) if data else b"", size)

    @property
    def blocks_to_report(self) -> int:
        if self.held is None:
            return 0 if self._duplicate is None else 1
        return min(4, self.held.count_blocks(self.tcb.rcv_nxt) + (self._duplicate is not None))

    def list_sack(self, count: int) -> list[tuple[int, int]]:
        blocks = [] if self._duplicate is None else [self._duplicate]
        self._duplicate = None
        if self.held is not None:
            blocks += self.held.blocks(self.tcb.rcv_nxt)
        return blocks[:count]

    def note_duplicate(self, length: int) -> None:
        self._duplicate = (self.segment.seq, (self.segment.seq + length) & MASK)

    def hold(self) -> None:
        if self.held is None:
            self.held, self.holding = HeldSegments(self.receive_buffer, self.segment.seq), True
        elif self.segment.data and self.held.has(self.segment):
            self.note_duplicate(self.segment.data)
        if not self.held.add(self.segment):
            self.context.counters["dropped_no_room_to_hold"] += 1

    def reopen(self) -> None:
        self.reopened = True

    def signal(self, text: str) -> None:
        self.connection.signal(text)

    # Buffers

    def queue(self, length: int) -> None:
        self.outbox.append(self.offered[:length])

    def release(self, length: int) -> None:
        self.flight.una += length
        self.outbox.release(length)

    def deliver(self, skip: int, length: int) -> None:
        segment = self.segment
        start = segment.start + skip
        self.inbox.append(segment.frame[start : start + length])

    def take(self, length: int, push: bool, urgent: bool) -> None:
        self.taken = (self.inbox.take(length), push, urgent)

    def discard(self) -> None:
        self.discarded = True
        self.inbox.take(self.inbox.size)

    def flush(self) -> None:
        self.outbox.release(self.outbox.size)
        self.held = self._duplicate = None
        self.holding, self.ended = False, True
        self.lost_length = 0


for _name in (*_FLIGHT_INPUTS, *_FLIGHT_ACTIONS):
    setattr(Host, _name, property(attrgetter(f"flight.{_name}")))


def _transmit_if_it_fits(host: Host, packet: Packet) -> None:
    """For rules that may not have been checked."""
    try:
        packet.check()
        packet.pack()
    except ValueError as error:
        raise Breach(f"a segment cannot be sent: {error}") from None
    Host.transmit(host, packet)


def specialise(context: Context, more: dict[str, Any]) -> type[Host]:
    """A Host class with one stack's options and codec, the timers of its rules, and `more`."""
    rules, options = context.rules, context.options
    module = rules.module
    members: dict[str, Any] = {
        "__slots__": (),
        "send": rules.codec.send,
        "outgoing": rules.packet_type(),  # Nothing keeps it beyond `transmit`.
        "transmit": Host.transmit if rules.is_bundled else _transmit_if_it_fits,
        "offer_sack": options["sack"],
        "offer_timestamps": options["timestamps"],
        "offer_ecn": options["ecn"],
        "max_precedence": options["max_precedence"],
        "at_first": (options["no_delay"], round(options["keep_alive"] * 1000)),
        "settings": Settings(
            maker_of(options["congestion"]),
            eager=not isinstance(options["congestion"], str),
            min_rto=round(options["min_rto"] * 1000),
            repairs_holes="lost_length" in module.INPUTS,
        ),
    }
    sizes = {"send_buffer": options["send_buffer"], "receive_buffer": options["receive_buffer"]}
    members |= {name: min(int(n), module.INPUT_MAXIMA.get(name, n)) for name, n in sizes.items()}
    return new_class("Host", (Host,), {"rules": module}, lambda body: body.update(members | more))
