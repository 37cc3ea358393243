"""A connection as its user sees it: the calls of RFC 793 3.8, and the signals that come back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from tcpstack.address import show
from tcpstack.buffers import Bytes
from tcpstack.errors import Breach, RulesError
from tcpstack.tcp.context import Context
from tcpstack.tcp.host import Host
from tcpstack.tcp.sockets import Key, Pattern, Socket
from tcpstack.tcp.terms import Value, arguments_for
from tcpstack.timers import NEVER

MAX_LENGTH = 2**28
MAX_SIGNALS = 16  # unread ones; a peer can cause any number
_FAILURES = ("connection reset", "connection refused", "error: ")
_STACKS_OWN = ("OPEN", "SEND", "RECEIVE", "CLOSE", "ABORT", "ICMP-ERROR", "SOCKETS-WANTED")


class CallError(Exception):
    """The rules answered a user call with an error. `response` is the RFC's wording."""

    def __init__(self, response: str) -> None:
        super().__init__(response)
        self.response = response


class Status(NamedTuple):
    """The answer to STATUS. Sizes are in octets and times in seconds."""

    state: str
    local: tuple[str, int] | None
    foreign: tuple[str, int] | None
    awaiting_acknowledgment: int
    unsent: int
    pending_receipt: int
    urgent_pending: int  #: from the next octet to be read to the end of the urgent data
    send_window: int
    cwnd: int
    srtt: float | None
    rto: float
    tcb: dict[str, int]  #: every field, by its name in the spec


class Keeper(Protocol):
    """Whoever has filed a connection under its sockets."""

    @property
    def refile(self) -> Callable[[Connection], None]: ...
    def activate(self, connection: Connection, foreign: Socket) -> str: ...


class Backlog(Protocol):
    @property
    def is_full(self) -> bool: ...
    def offer(self, connection: Connection) -> None: ...


class Connection:
    """Comes from `Tcp.open` or `Listener.accept`. A refused call raises CallError."""

    __slots__ = (
        "_context",
        "_keeper",
        "_rules",
        "deferred",
        "dscp",
        "established",
        "failed",
        "fault",
        "fin_acknowledged",
        "host",
        "inbox",
        "is_spawned",
        "key",
        "last_signal",
        "listener",
        "offered",
        "on_change",
        "outbox",
        "pattern",
        "peer_closed",
        "pushed",
        "request",
        "signals",
        "tcb",
        "timers",
        "urgent",
        "user_closed",
    )

    def __init__(self, context: Context, host_type: type[Host], keeper: Keeper) -> None:
        self._context, self._keeper = context, keeper
        self._rules, self.timers = context.rules, context.timers
        self.host = host = host_type(context, self)
        self.tcb, self.inbox, self.outbox = host.tcb, host.inbox, host.outbox
        #: Called after segments or a timeout, never from within a user call.
        self.on_change: Callable[[], None] | None = None
        #: Signals not yet looked at. The user empties it.
        self.signals: tuple[str, ...] = ()
        self.last_signal = ""
        # What the signals so far add up to.
        self.established = self.peer_closed = self.fin_acknowledged = self.failed = False
        #: Whether the latest RECEIVE met a PUSH, and whether urgent data lies beyond it.
        self.pushed = self.urgent = False
        self.user_closed = False
        self.fault: RulesError | None = None  #: why the stack had to end it, if it did
        self.deferred = False  # An output pass is coming anyway.
        self.dscp = context.options["dscp"]
        self.key: Key | None = None
        self.pattern: Pattern | None = None
        self.request: tuple[int, ...] = ()  # the arguments of its OPEN, from the precedence on
        self.listener: Backlog | None = None  # until the handshake is over
        self.is_spawned = self.offered = False  # by a listener, and to that listener's user

    # The user calls. The first OPEN is `Tcp.open`.

    def open(self, foreign: Socket = (None, 0)) -> None:
        """An active OPEN on a connection that listens. By default, to its own foreign socket."""
        self._finish(self._keeper.activate(self, foreign))

    def send(self, data: Bytes, push: bool = True, urgent: bool = False) -> None:
        """SEND all of `data`, which must not change afterwards, or none: see `send_room`."""
        host, tcb = self.host, self.tcb
        if not self.deferred:
            self.timers.refresh()
        host.offered = data
        response = self._rules.send[tcb.state](tcb, host, len(data), push, urgent)
        host.offered = b""
        if not self.deferred or host.ended or response != "ok":
            self._finish(response)

    def offer(self, text: bytes) -> str:
        """SEND alone, for a connection that is being opened."""
        self.host.offered = text
        response: str = self._rules.send[self.tcb.state](
            self.tcb, self.host, len(text), True, False
        )
        self.host.offered = b""
        return response

    def receive(self, limit: int = MAX_LENGTH) -> bytes:
        """RECEIVE up to `limit` octets. If there are none yet, try again after `on_change`."""
        return b"".join(self._receive_pieces(limit))

    def _receive_pieces(self, limit: int = MAX_LENGTH) -> Sequence[Bytes]:
        host, tcb = self.host, self.tcb
        if limit < 1:
            raise ValueError("the limit must be positive")
        if not self.deferred:
            self.timers.refresh()
        host.taken = nothing = ((), False, self.urgent)
        response = self._rules.receive[tcb.state](tcb, host, limit)
        (pieces, self.pushed, self.urgent), host.taken = host.taken, nothing
        if not self.deferred or host.ended or response != "ok":
            self._finish(response)
        return pieces

    def close(self) -> None:
        """CLOSE: there is no more to send. Receiving goes on."""
        self.timers.refresh()
        self.user_closed = True
        self._finish(self._rules.close[self.tcb.state](self.tcb, self.host))

    def abort(self) -> None:
        """ABORT. What was sent before it has its chance to leave, as it would at any other time."""
        if self.outbox.size:
            self.timers.refresh()
            self._output()
            if self.fault:
                return
        self._finish(self._rules.abort[self.tcb.state](self.tcb, self.host))
        self.failed = True

    def status(self) -> Status:
        host, tcb = self.host, self.tcb
        response = self._rules.status[tcb.state](tcb, host)
        if response.startswith("error"):
            self._finish(response)
        srtt = host.flight.round_trip.srtt
        return Status(
            response.removeprefix("state = "),
            self.local,
            self.foreign,
            tcb.unacked,
            self.outbox.size - tcb.unacked,
            self.inbox.size,
            (tcb.rcv_up - tcb.rcv_read) % 2**32 if tcb.urgent_mode else 0,
            tcb.snd_wnd,
            host.cwnd,
            srtt and srtt / 1000,
            host.flight.round_trip.rto / 1000,
            {name: getattr(tcb, field) for name, field in self._rules.module.FIELDS.items()},
        )

    def call(self, event: str, /, **arguments: Value) -> str:
        """A user call, or a notice from the host, that the spec adds. Returns the reply."""
        module = self._rules.module
        if not hasattr(module, "EVENT_TERMS"):
            raise ValueError(f"{module.NAME} does not list its calls: compile it again")
        terms = module.EVENT_TERMS.items()
        known = [n for n, (by, _) in terms if by in ("user", "host") and n not in _STACKS_OWN]
        if event not in known:
            raise ValueError(f"{event!r} cannot be called so; {module.NAME} has {', '.join(known)}")
        values = arguments_for(module, event, arguments)
        self.timers.refresh()
        response = self._rules.events[event][self.tcb.state](self.tcb, self.host, *values) or "ok"
        self._finish(response)
        return response

    def _finish(self, response: str) -> None:
        host = self.host
        if host.ended:
            self._keeper.refile(self)
        if not self.deferred:
            self._output()
        if response != "ok" and response.startswith("error"):
            raise CallError(response)

    def _output(self) -> None:
        tcb, sent = self.tcb, 0
        while self.fault is None:
            try:
                self._rules.output[tcb.state](tcb, self.host)
                break
            except self._rules.restless as error:
                if not sent < tcb.unacked <= self.outbox.size:  # else a very large flight
                    self.break_off(str(error))
                sent = tcb.unacked
        if self.host.ended:
            self._keeper.refile(self)

    def break_off(self, reason: str) -> None:
        """End a connection whose rules have gone wrong, and report it."""
        fault = self._fail(reason)
        if self.host.ended:
            self._keeper.refile(self)
        self._context.on_error("a connection was ended", fault)

    def breached(self, breach: Breach) -> None:
        """The same from within an event. Whoever brought that will find that the host has ended."""
        if self.fault is None:  # Else it is the ABORT below that failed.
            fault = self._fail(str(breach))
            fault.__cause__ = breach.__cause__
            self.timers.after(0, partial(self._context.on_error, "a connection was ended", fault))

    def _fail(self, reason: str) -> RulesError:
        self.fault = fault = RulesError(f"{self._rules.name}: {reason}")
        self._context.counters["broken_off"] += 1
        if not self.is_closed:
            self._rules.abort[self.tcb.state](self.tcb, self.host)
            self.host.flush()
            self.tcb.state = self._rules.closed
        self.host.stop_timers()
        self.signal(f"error: {reason}")
        self.timers.after(0, self.settle)
        return fault

    # What a user may want to know.

    @property
    def state(self) -> str:
        state: int = self.tcb.state
        return self._rules.states[state]

    @property
    def is_closed(self) -> bool:
        return bool(self.tcb.state == self._rules.closed)

    @property
    def all_sent(self) -> bool:
        """Whether nothing more will be sent: our FIN is acknowledged, or the TCB is gone."""
        return self.fin_acknowledged or self.is_closed

    @property
    def send_room(self) -> int:
        return self.host.send_buffer - self.outbox.size

    @property
    def acknowledged(self) -> int:
        """How many octets of text the peer has acknowledged."""
        return self.host.flight.una

    @property
    def text_discarded(self) -> bool:
        """Whether the rules have thrown away text that was not read."""
        return self.host.discarded

    @property
    def local(self) -> tuple[str, int] | None:
        return self.key and (show(self.key[0][len(self.key[0]) // 2 :]), self.key[1] & 0xFFFF)

    @property
    def foreign(self) -> tuple[str, int] | None:
        return self.key and (show(self.key[0][: len(self.key[0]) // 2]), self.key[1] >> 16)

    def set_no_delay(self, no_delay: bool) -> None:
        """Turn Nagle's algorithm off or on."""
        self.host.no_delay = no_delay
        self.timers.refresh()
        self._finish("ok")

    def set_keep_alive(self, idle: float = 7200) -> None:
        """Probe the peer after `idle` seconds of silence; 0 for never."""
        if not 0 <= idle <= 10**9:
            raise ValueError(f"the idle time must be from 0 to 10**9 seconds, not {idle}")
        self.host.keep_alive = round(idle * 1000)
        self.timers.refresh()
        self._finish("ok")

    def set_dscp(self, dscp: int) -> None:
        """Mark the packets from now on with this Differentiated Services code point."""
        if not 0 <= dscp <= 63:
            raise ValueError(f"a code point is from 0 to 63, not {dscp}")
        self.dscp = dscp
        if self.key:
            self.host.path.dscp = dscp

    # What the stack calls.

    def signal(self, text: str) -> None:
        self.last_signal = text
        self.signals = (*self.signals[1 - MAX_SIGNALS :], text) if self.signals else (text,)
        if text == "connection established":
            self.established = True
        elif text == "connection closing":
            self.peer_closed = True
        elif text == "ok":
            self.fin_acknowledged = True
        elif text.startswith(_FAILURES):
            self.failed = True

    def wake(self) -> None:
        """Tell the user to look, then send whatever has become due."""
        self.timers.refresh()
        self.settle()

    def settle(self) -> None:
        # The user goes first, so that its answer and the room it makes ride on our ACK.
        self.deferred = True
        try:
            if self.on_change is not None:
                self.on_change()
        finally:
            self.deferred = False
            self.timers.refresh()  # The user may have taken long, and timers start from now.
            self._output()

    def send_what_is_due(self) -> None:
        """An output pass in the middle of a batch."""
        self._output()

    def make_way(self) -> bool:
        """Ask for this connection's pair of sockets. Returns whether the rules gave it up."""
        if self._rules.sockets_wanted is not None:
            self._rules.sockets_wanted[self.tcb.state](self.tcb, self.host)
        if not self.host.ended:
            return False
        self._keeper.refile(self)
        return True

    def hasten(self, timer: str) -> None:
        """Let a timer expire now, if it runs. The proofs hold whenever a timer expires."""
        index = self._rules.timers.index(timer)
        if self.host.deadlines[index] != NEVER:
            self._time_out(index)

    def _time_out(self, index: int) -> None:
        host, tcb = self.host, self.tcb
        host.deadlines[index] = NEVER
        self._rules.timeouts[index][tcb.state](tcb, host)
        if host.ended:
            self._keeper.refile(self)

    def expire(self, timer: int) -> None:
        self._time_out(timer)
        self.settle()
