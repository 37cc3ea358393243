"""What the compiled rules see of the world: their inputs, and the actions that they ask for.

Nothing here decides anything about the protocol, and nothing here calls a rule.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

from tcpstack.buffers import Bytes, ReceiveBuffer, SendBuffer
from tcpstack.tcp.congestion import CONTROLLERS
from tcpstack.tcp.flight import MASK, Flight
from tcpstack.tcp.held import HeldSegments
from tcpstack.tcp.options import Options
from tcpstack.tcp.path import Path
from tcpstack.tcp.rules import Rules
from tcpstack.timers import NEVER
from tcpstack.wire import tcp
from tcpstack.wire.tcp import FIN, RST, SYN, timestamps_option

if TYPE_CHECKING:
    from tcpstack.tcp.connection import Connection
    from tcpstack.tcp.core import Tcp

_ECN_CAPABLE = 2


class Host(Flight):
    """One for each TCB. spec/ says what each public name means."""

    __slots__ = (
        "_chosen_iss",
        "_duplicate",
        "connection",
        "core",
        "deadlines",
        "discarded",
        "ended",
        "held",
        "holding",
        "inbox",
        "keep_alive",
        "no_delay",
        "offered",
        "outbox",
        "path",
        "reopened",
        "security_allowed",
        "taken",
    )

    # Filled in for each stack by `specialise`.
    send_buffer: ClassVar[int]
    receive_buffer: ClassVar[int]
    offer_sack: ClassVar[bool]
    offer_timestamps: ClassVar[bool]
    offer_ecn: ClassVar[bool]
    max_precedence: ClassVar[int]
    authorized = True  # A Connection object is the right to use it.

    path: Path
    offered: Bytes  # what SEND was called with
    taken: tuple[bytes, bool, bool]  # what RECEIVE got: text, PUSH, more urgent data

    def __init__(self, core: Tcp, connection: Connection) -> None:
        self.wake_at, self._entry = NEVER, None
        self.core, self.connection = core, connection
        self.tcb, self.timers, self.segment = core.rules.new_tcb(), core.timers, core.segment
        self.deadlines = [NEVER] * len(core.rules.timeouts)
        self.outbox, self.inbox = SendBuffer(), ReceiveBuffer()
        self.held: HeldSegments | None = None
        self._duplicate: tuple[int, int] | None = None
        self._chosen_iss: int | None = None
        self.timestamp_offset = 0
        self.holding = self.ended = self.discarded = self.reopened = False
        self.security_allowed = True
        self.no_delay = core.options["no_delay"]
        self.keep_alive = round(core.options["keep_alive"] * 1000)
        self._reset_flight()

    def wake(self) -> None:
        self.connection.expire()

    def rule(self, name: str, file: str, line: int) -> None:
        """Rules that were compiled for tracing report here."""

    def aim(self, path: Path) -> None:
        self.path = path
        if self.core.rules.has_timestamps and self.offer_timestamps:
            _, self.timestamp_offset = self._origins()

    def _origins(self) -> tuple[int, int]:
        identity = self.path.addresses + self.path.ports.to_bytes(4)
        return self.core.secret.origins(identity, self.timers.now)

    # Inputs

    @property
    def new_iss(self) -> int:
        core = self.core
        if (generator := core.options["isn"]) is not None:
            if self._chosen_iss is None:  # Two readings in one event must agree.
                self._chosen_iss = generator() & MASK
            return self._chosen_iss
        iss, _ = self._origins()
        if core.iss_floor is not None and not 0 < (iss - core.iss_floor) & MASK < 2**31:
            iss = (core.iss_floor + 2**16) & MASK  # RFC 9293 3.6.1
        return iss

    @property
    def link_mss(self) -> int:
        return max(1, self.core.ip.link.mtu - self.path.overhead)

    @property
    def ipv6(self) -> bool:
        return len(self.path.addresses) == 32

    @property
    def clock(self) -> int:
        return int(self.timers.now)

    @property
    def room(self) -> bool:
        return self.core.has_room

    @property
    def listening(self) -> bool:
        key = self.connection.key
        return key is not None and self.core.waiters.match(key) is not None

    # Segments

    def send(
        self,
        ctl: int = 0,
        seq: int = 0,
        ack: int = 0,
        wnd: int = 0,
        up: int = 0,
        data: int = 0,
        mss: int | None = None,
        prc: int = 0,
        security: int = 0,
        offset: int = 0,
        ws: int | None = None,
        tsval: int | None = None,
        tsecr: int = 0,
        sack_permitted: bool = False,
        report: bool = False,
        ect: bool = False,
    ) -> None:
        core, tcb = self.core, self.tcb
        size = tcb.snd_mss
        options = b"" if tsval is None else timestamps_option(tsval, tsecr)
        if ctl & SYN:
            options = tcp.syn_options(mss, ws, sack_permitted) + options
        elif report and (self.holding or self._duplicate):
            options += tcp.sack_option(self._sack_blocks(), tcp.MAX_OPTIONS - len(options))
        packets = -(-data // size) or 1
        core.segments_sent += packets
        if data or ctl & (SYN | FIN):
            end = ((seq - tcb.snd_una) & MASK) + data + (ctl & FIN) + (ctl & SYN and 1)
            if not self._note_sent(end):
                core.counters["retransmissions"] += packets
        elif ctl & RST:
            core.counters["resets_sent"] += 1
        text = self.outbox.peek(offset, data) if data else b""
        tos = prc << 5 | _ECN_CAPABLE if ect else prc << 5
        self.path.send(seq, ack, ctl, wnd, up, options, text, size, tos, security)

    def _sack_blocks(self) -> list[tuple[int, int]]:
        blocks = [] if self._duplicate is None else [self._duplicate]
        self._duplicate = None
        return blocks if self.held is None else blocks + self.held.blocks(self.tcb.rcv_nxt)

    def note_duplicate(self, length: int) -> None:
        self._duplicate = (self.segment.seq, (self.segment.seq + length) & MASK)

    def hold(self) -> None:
        if self.held is None:
            self.held, self.holding = HeldSegments(self.receive_buffer, self.segment.seq), True
        elif self.segment.data and self.held.has(self.segment):
            self.note_duplicate(self.segment.data)
        if not self.held.add(self.segment):
            self.core.counters["dropped_no_room_to_hold"] += 1

    def reopen(self) -> None:
        self.reopened = True

    def signal(self, text: str) -> None:
        self.connection.signal(text)

    # Buffers

    def queue(self, length: int) -> None:
        if not self.outstanding:
            self._restart_if_idle()
        self.outbox.append(self.offered[:length])

    def release(self, length: int) -> None:
        self.una += length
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

    def start_over(self) -> None:
        """Forget all estimates, for a TCB that listens again."""
        self._chosen_iss = None
        self._reset_flight()


def specialise(base: type[Host], rules: Rules, options: Options) -> type[Host]:
    """A Host class with one stack's options, and with methods for the timers of its rules."""
    members: dict[str, Any] = {
        "__slots__": (),
        "send_buffer": int(options["send_buffer"]),
        "receive_buffer": int(options["receive_buffer"]),
        "offer_sack": options["sack"],
        "offer_timestamps": options["timestamps"],
        "offer_ecn": options["ecn"],
        "max_precedence": options["max_precedence"],
        "controller_type": CONTROLLERS[options["congestion"]],
        "min_rto": round(options["min_rto"] * 1000),
        "repairs_holes": "lost_length" in rules.module.INPUTS,
    }
    for index, name in enumerate(rules.module.TIMERS.values()):
        members[f"start_{name}"], members[f"stop_{name}"] = _timer_methods(index)
    return type(base.__name__, (base,), members)


def _timer_methods(index: int) -> tuple[Callable[[Host, int], None], Callable[[Host], None]]:
    def start(host: Host, milliseconds: int) -> None:
        host.deadlines[index] = when = host.timers.now + milliseconds
        if when < host.wake_at:
            host.timers.schedule(host, when)

    def stop(host: Host) -> None:
        host.deadlines[index] = NEVER

    return start, stop
