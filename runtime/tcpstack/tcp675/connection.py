"""A connection as its user sees it: the calls of RFC 675 2.3, and the messages that come back."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from tcpstack.tcp675.host import Request
from tcpstack.tcp675.messages import CallError, Event, Message
from tcpstack.tcp675.packets import Socket

if TYPE_CHECKING:
    from tcpstack.tcp675.core import Tcp675

MAX_LENGTH = 2**28


class Status(NamedTuple):
    """The answer to STATUS (2.3.7)."""

    state: str
    local: Socket
    foreign: Socket
    receive_window: int
    send_window: int
    letters_awaiting_acknowledgment: int
    letters_pending_receipt: int
    timeout: float  #: seconds


def milliseconds(timeout: float) -> int:
    if not 0 < timeout <= 10**9:
        raise ValueError(f"a timeout must be above 0 and at most 10**9 seconds, not {timeout}")
    return max(1, round(timeout * 1000))


class Connection:
    """Comes from `Tcp675.open`. A call returns at once, and a Message tells later how it ended.

    A call that is refused outright raises CallError.
    """

    def __init__(self, core: Tcp675, port: int, foreign: Socket) -> None:
        self._core = core
        self.host = core.host_type(core, port, foreign, self._settle)
        #: Messages not yet looked at, the oldest first. The user empties it.
        self.messages = self.host.messages
        #: If set, it is given each message instead. It may make calls.
        self.on_message: Callable[[Message], object] | None = None
        self._telling = False

    # The user calls. OPEN is `Tcp675.open`.

    def send(self, data: bytes, eol: bool = True, timeout: float | None = None) -> None:
        """SEND a letter, or without `eol` a part of one. `timeout` replaces the connection's."""
        _check_length(len(data))
        limit = 0 if timeout is None else milliseconds(timeout)
        self._request("SEND", Request((len(data), eol), bytes(data), eol), limit)

    def receive(self, length: int = MAX_LENGTH) -> None:
        """RECEIVE: offer a buffer, which comes back with a letter or `length` octets of one."""
        _check_length(length)
        self._request("RECEIVE", Request((length,)))

    def interrupt(self) -> None:
        """INTERRUPT: flush the letters on their way, and signal the peer's user."""
        self._request("INTERRUPT", Request())

    def close(self) -> None:
        """CLOSE both directions at once. Letters that are not yet acknowledged may be lost."""
        self._core.timers.refresh()
        if (reply := self.host.run("CLOSE")) != "ok":
            raise CallError(reply)
        self._settle()

    def status(self) -> Status:
        host, tcb = self.host, self.host.tcb
        if not (reply := host.run("STATUS")).startswith("state = "):
            raise CallError(reply)
        sends = host.requests["SEND"]
        return Status(
            reply.removeprefix("state = "),
            host.local,
            host.foreign,
            tcb.rcv_window,
            tcb.snd_window,
            sum(request.eol or request is sends[-1] for request in sends),
            max(host.held.letters(), int(host.inbox.size > 0)),
            tcb.user_timeout / 1000,
        )

    @property
    def state(self) -> str:
        return self.host.state

    @property
    def has_tcb(self) -> bool:
        return bool(self.host.tcb.state)

    def _request(self, call: str, request: Request, *only_now: int) -> None:
        self._core.timers.refresh()
        waiting = self.host.requests[call]
        waiting.append(request)
        reply = self.host.run(call, *request.arguments, *only_now)
        if reply not in ("ok", "queued"):
            waiting.pop()
            raise CallError(reply)
        request.in_service = reply == "ok"
        self._settle()

    def _settle(self) -> None:
        """All that follows an event: queued calls, held packets, output, and then the user."""
        host = self.host
        self._present_next("SEND")
        self._present_next("RECEIVE")
        host.present_held()
        while self._present_next("RECEIVE"):
            host.present_held()
        host.run("OUTPUT")
        self._core.refile(self)
        self._tell_user()

    def _present_next(self, call: str) -> bool:
        """Make the oldest queued call again. Returns whether the rules took it."""
        waiting = self.host.requests[call]
        while waiting and not waiting[0].in_service:
            reply = self.host.run(call, *waiting[0].arguments)
            if reply in ("ok", "queued"):
                waiting[0].in_service = reply == "ok"
                return reply == "ok"
            self.host.hand_back(call, Event.parse(reply))
        return False

    def _tell_user(self) -> None:
        if not self._telling:
            self._telling = True
            try:
                while self.on_message is not None and self.messages:
                    self.on_message(self.messages.popleft())
            finally:
                self._telling = False


def _check_length(length: int) -> None:
    if not 0 <= length <= MAX_LENGTH:
        raise ValueError(f"a buffer holds from 1 to 2**28 octets, not {length}")
