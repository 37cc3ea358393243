"""What the compiled rules see of the world: their inputs, and the actions that they ask for.

Nothing here decides anything about the protocol, and nothing here calls a rule.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from types import new_class
from typing import Any, ClassVar, Protocol

from tcpstack.buffers import Bytes, ReceiveBuffer, SendBuffer
from tcpstack.driver import Timed
from tcpstack.errors import Breach
from tcpstack.tcp.congestion import maker_of
from tcpstack.tcp.context import Context
from tcpstack.tcp.flight import MASK, Flight, Settings
from tcpstack.tcp.growth import GAUGE_EVERY, Gauge
from tcpstack.tcp.held import HeldSegments
from tcpstack.tcp.isn import isn_at
from tcpstack.tcp.path import Path
from tcpstack.tcp.rto import PEER_ACK_DELAY, UNKNOWN
from tcpstack.tcp.rules import Packet
from tcpstack.tcp.sockets import Key
from tcpstack.timers import NEVER
from tcpstack.wire.tcp import FIN, RST, SYN

CHALLENGE_INTERVAL = 100  # milliseconds, for each connection apart (RFC 5961 7)
_NUMBERED = SYN | FIN
_WORTH_A_VIEW = 4096  # octets; a view saves a copy, but keeps its whole frame

# Inputs and actions that the host passes on, by where they are found.
_PASSED_INPUTS = {
    "flight": (
        "ssthresh",
        "pipe",
        "outstanding",
        "una",
        "measured_since_probe",
        "time_between_losses",
    ),
    "flight.losses": (
        "path_reorders",
        "reordering_wait",
        "repair_is_lost",
        "repairs_were_needless",
    ),
}
_PASSED_ACTIONS = {
    "flight": (
        *("back_off", "probing_ended", "probe_sent", "path_shrank", "path_grew"),
        *("collapse_congestion_window", "restart_congestion_window"),
    ),
    "flight.recovery": (
        *("note_sack", "note_duplicate_ack", "presume_losses", "resent", "congestion_experienced"),
        *("enter_recovery", "reduce_in_proportion", "reduce_again", "leave_recovery"),
        *("remember_congestion_window", "confirm_congestion", "restore_congestion_window"),
    ),
}

#: What the stack provides. spec/ says what each means.
INPUTS = frozenset(chain(*_PASSED_INPUTS.values())) | {
    *("rto", "pto", "cwnd", "burst", "lost_offset", "lost_length", "segments_sacked"),
    *("pacing_pause", "since_text_was_sent", "receive_buffer_grows", "receive_buffer_granted"),
    *("new_iss", "replaces_an_incarnation", "replaced_snd_nxt", "link_mss", "ipv6", "clock"),
    *("room", "listening", "holding", "blocks_to_report", "may_challenge", "no_delay"),
    *("send_buffer", "receive_buffer", "offer_sack", "offer_timestamps", "offer_ecn"),
    *("keep_alive", "timestamp_offset", "authorized", "security_allowed", "max_precedence"),
}
ACTIONS = frozenset(chain(*_PASSED_ACTIONS.values())) | {
    *("acknowledged", "queue", "release", "deliver", "take", "discard", "flush"),
    *("note_duplicate", "note_overlap", "reopen", "challenged", "send_uncut"),
}


class Owner(Protocol):
    key: Key | None
    deferred: bool
    peer_closed: bool

    def signal(self, text: str) -> None: ...
    def expire(self, timer: int) -> None: ...


class Host(Timed):
    """One for each TCB. What concerns data in flight is its `flight`'s to answer."""

    __slots__ = (
        "_challenge_after",
        "_chosen_iss",
        "_gauge",
        "_isn_origin",
        "_receive_share",
        "_uncut",
        "_until_gauge",
        "burst",
        "connection",
        "context",
        "cwnd",
        "discarded",
        "duplicate",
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
        "pacing_pause",
        "path",
        "receive_buffer_granted",
        "reopened",
        "rto",
        "security_allowed",
        "segment",
        "segments_sacked",
        "send_buffer",
        "taken",
        "timestamp_offset",
    )

    # Filled in for each stack by `specialise`.
    first_send_buffer: ClassVar[int]
    send_buffer_grows: ClassVar[bool]
    receive_buffer_grows: ClassVar[bool]
    retransmission_timer: ClassVar[int]
    ack_delay: ClassVar[int]  # what a probe allows for; a user with a short `min_rto` knows better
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
    segments_sacked: int
    pacing_pause: int

    path: Path
    offered: Bytes  # what SEND was called with
    taken: tuple[Sequence[Bytes], bool, bool]  # what RECEIVE got: text, PUSH, more urgent data

    def __init__(self, context: Context, connection: Owner) -> None:
        Timed.__init__(self, context.timers)
        self.context, self.connection = context, connection
        self.segment = context.segment  # the one that the rules are handling
        self.outbox, self.inbox = SendBuffer(), ReceiveBuffer()
        self.held: HeldSegments | None = None
        self.duplicate: tuple[int, int] | None = None
        self.holding = self.ended = self.discarded = self.reopened = False
        self.security_allowed = True
        self.no_delay, self.keep_alive = self.at_first
        self.timestamp_offset = self.receive_buffer_granted = self._receive_share = 0
        self.send_buffer, self._until_gauge, self._uncut = (
            self.first_send_buffer,
            GAUGE_EVERY,
            False,
        )
        self._gauge: Gauge | None = None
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
        if self.receive_buffer_granted or self.send_buffer != self.first_send_buffer:
            self._give_back()
        self.flight.retire()
        del self.connection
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
    def pto(self) -> int:
        """RFC 8985 7.2."""
        flight = self.flight
        if (pto := flight.round_trip.twice) is None or flight.timeouts:
            return 0
        pto += 2 if flight.outstanding > self.tcb.snd_mss else self.ack_delay
        left = self.deadlines[self.retransmission_timer] - self.timers.now - 1.0
        return pto if pto <= left else max(int(left), 0)

    @property
    def since_text_was_sent(self) -> int:
        return int(self.timers.now - self.flight.sent_at)

    @property
    def in_batch(self) -> bool:
        return self.connection.deferred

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
        if self._uncut:
            size, self._uncut = max(data, 1), False
        packets = 1 if data <= size else -(-data // size)
        context.segments_sent += packets
        if data or ctl & _NUMBERED:
            end = data if packet.seq == tcb.snd_una else ((packet.seq - tcb.snd_una) & MASK) + data
            if ctl & _NUMBERED:
                end += (ctl & FIN) + (ctl & SYN and 1)
            if not self.flight.note_sent(end, data):
                context.counters["retransmissions"] += packets
        elif ctl & RST:
            context.counters["resets_sent"] += 1
        self.path.send(packet, self.outbox.peek(packet.offset, data) if data else b"", size)

    def acknowledged(self, length: int) -> None:
        self.flight.acknowledged(length)

    def send_uncut(self) -> None:
        self._uncut = True

    @property
    def blocks_to_report(self) -> int:
        if self.held is None:
            return 0 if self.duplicate is None else 1
        count = self.held.count_blocks(self.tcb.rcv_nxt) + (self.duplicate is not None)
        return min(count, 4, max((self.link_mss - 16) // 8, 1))  # An MTU may be as low as 68.

    def list_sack(self, count: int) -> list[tuple[int, int]]:
        blocks = [] if self.duplicate is None else [self.duplicate]
        self.duplicate = None
        if self.held is not None:
            blocks += self.held.blocks(self.tcb.rcv_nxt)
        return blocks[:count]

    def note_duplicate(self, length: int) -> None:
        self.duplicate = (self.segment.seq, (self.segment.seq + length) & MASK)

    def note_overlap(self) -> None:
        if self.held is not None:
            self.duplicate = self.held.first_overlap(self.segment) or self.duplicate

    def hold(self) -> None:
        if self.held is None:
            self.held, self.holding = HeldSegments(self.segment.seq), True
        if not self.held.add(self.segment, self.receive_buffer_granted or self.receive_buffer):
            self.context.counters["dropped_no_room_to_hold"] += 1

    def reopen(self) -> None:
        self.reopened = True

    def signal(self, text: str) -> None:
        self.connection.signal(text)
        if self._receive_share:
            self._give_back_if_read()

    # Buffers

    def queue(self, length: int) -> None:
        self.outbox.append(self.offered[:length])

    def release(self, length: int) -> None:
        self.flight.una += length
        self.outbox.release(length)

    def deliver(self, skip: int, length: int) -> None:
        segment = self.segment
        start = segment.start + skip
        frame: Bytes = segment.frame
        if length > _WORTH_A_VIEW and 2 * length > len(frame) and type(frame) is bytes:
            frame = memoryview(frame)
        self.inbox.append(frame[start : start + length])
        self._until_gauge -= length
        if self._until_gauge < 0:
            self._fit_receive_buffer()

    def _fit_receive_buffer(self) -> None:
        self._until_gauge = GAUGE_EVERY
        now, flight, read = self.timers.now, self.flight, self.tcb.rcv_read
        if self.receive_buffer_grows:
            gauge = self._gauge = self._gauge or Gauge(now, read)
            age = UNKNOWN if (echoed := flight.echoed) == NEVER else int(now) - echoed
            wanted = gauge.wanted(now, read, flight.round_trip.least, age)
            size = self.receive_buffer_granted or self.receive_buffer
            if size < min(wanted, 65535 << self.tcb.rcv_shift):
                self.receive_buffer_granted = self.context.allowance.resize(size, wanted)
                self._receive_share = self.receive_buffer_granted - self.receive_buffer
        if self._gauge is None or self._gauge.is_needless:
            self._until_gauge = 64 * GAUGE_EVERY

    def fit_send_buffer(self, size: int) -> None:
        """It shrinks only when it is empty."""
        if not self.outbox.size:
            size = self.first_send_buffer
        elif size <= self.send_buffer or not self.send_buffer_grows:
            return
        self.send_buffer = self.context.allowance.resize(self.send_buffer, size)

    def _give_back(self) -> None:
        allowance = self.context.allowance
        allowance.left += self._receive_share
        self.send_buffer = allowance.resize(self.send_buffer, self.first_send_buffer)
        self.receive_buffer_granted = self._receive_share = 0

    def _give_back_if_read(self) -> None:
        """No more can come, and TIME-WAIT would keep the share for minutes."""
        if self.connection.peer_closed and not self.inbox.size:
            self.context.allowance.left += self._receive_share
            self._receive_share = 0

    def take(self, length: int, push: bool, urgent: bool) -> None:
        self.taken = (self.inbox.take_pieces(length), push, urgent)
        if self._receive_share:
            self._give_back_if_read()

    def discard(self) -> None:
        self.discarded = True
        self.inbox.take_pieces(self.inbox.size)

    def flush(self) -> None:
        self.outbox.release(self.outbox.size)
        self.held = self.duplicate = None
        self.holding, self.ended = False, True
        self.lost_length = 0


for _place, _names in (*_PASSED_INPUTS.items(), *_PASSED_ACTIONS.items()):
    for _name in _names:
        setattr(Host, _name, property(attrgetter(f"{_place}.{_name}")))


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
    min_rto, may_grow = round(options["min_rto"] * 1000), "receive_buffer_grows" in module.INPUTS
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
            min_rto=min_rto,
            repairs_holes="lost_length" in module.INPUTS,
            paces="pacing_pause" in module.INPUTS,
        ),
        "send_buffer_grows": may_grow and "send_buffer" not in context.chosen,
        "receive_buffer_grows": may_grow and "receive_buffer" not in context.chosen,
        "retransmission_timer": rules.timers.index("RETRANSMISSION"),
        "ack_delay": min(min_rto, PEER_ACK_DELAY),
    }
    sizes = {"send_buffer": options["send_buffer"], "receive_buffer": options["receive_buffer"]}
    members |= {name: min(int(n), module.INPUT_MAXIMA.get(name, n)) for name, n in sizes.items()}
    members["first_send_buffer"] = members.pop("send_buffer")
    return new_class("Host", (Host,), {"rules": module}, lambda body: body.update(members | more))
