"""Running a compiled module: its timers, its held segments and its output rules.

The rules are tables of functions, and keep nothing but the TCB. They ask a *host* for all else. A
`Driver` is the part of a host that is the same for every protocol.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, ClassVar

from tcpstack.timers import NEVER, Alarm, Timers

MAX_HELD = 1024


class Timed(Alarm):
    """A TCB and its timers. `class Mine(Timed, rules=module)` gets their `start_` and `stop_`.

    There is one alarm, for the earliest deadline. To restart or stop a timer is one assignment.
    """

    __slots__ = ("deadlines", "tcb", "timers")

    rules: ClassVar[ModuleType]

    def __init_subclass__(cls, rules: ModuleType | None = None) -> None:
        if rules is not None:
            cls.rules = rules
            for index, stem in enumerate(rules.TIMERS.values()):
                start, stop = _timer_methods(index)
                setattr(cls, f"start_{stem}", start)
                setattr(cls, f"stop_{stem}", stop)

    def __init__(self, timers: Timers) -> None:
        self.wake_at, self._entry = NEVER, None
        self.timers = timers
        self.tcb: Any = self.rules.Tcb()
        self.deadlines = [NEVER] * len(self.rules.TIMERS)

    def wake(self) -> None:
        """Run the timeout that is due, if its timer was not restarted since the alarm was set."""
        deadlines = self.deadlines
        when = min(deadlines)
        if when <= self.timers.now:
            index = deadlines.index(when)
            deadlines[index] = NEVER
            self.time_out(index)
            when = min(deadlines)
        if when < self.wake_at:
            self.timers.schedule(self, when)

    def time_out(self, index: int) -> None:
        raise NotImplementedError

    def stop_timers(self) -> None:
        self.deadlines[:] = [NEVER] * len(self.deadlines)
        self.timers.cancel(self)

    def rule(self, name: str, file: str, line: int) -> None:
        """Rules that were compiled for tracing report here."""


def _timer_methods(index: int) -> tuple[Callable[[Timed, int], None], Callable[[Timed], None]]:
    def start(host: Timed, milliseconds: int) -> None:
        host.deadlines[index] = when = host.timers.now + milliseconds
        if when < host.wake_at:
            host.timers.schedule(host, when)

    def stop(host: Timed) -> None:
        host.deadlines[index] = NEVER

    return start, stop


class Held:
    """Segments that wait for their turn. When it is full, a new one is lost."""

    def __init__(self) -> None:
        self._segments: list[Any] = []

    def __len__(self) -> int:
        return len(self._segments)

    def add(self, segment: Any) -> None:
        if len(self._segments) < MAX_HELD:
            self._segments.append(segment)

    def take(self, is_due: Callable[[Any], bool]) -> Any:
        """Remove and return one whose turn has come, or None."""
        index = next((i for i, segment in enumerate(self._segments) if is_due(segment)), None)
        return None if index is None else self._segments.pop(index)

    def clear(self) -> None:
        self._segments.clear()


class Driver(Timed):
    """One end of a protocol. Subclass it, with `rules=module`, and add the inputs and actions.

    If the spec has a `wire` block, add `transmit(packet)`; else `send(**fields)`.
    """

    packet_type: ClassVar[Any]
    _arrival: ClassVar[str]
    _turn: ClassVar[str | None]

    def __init_subclass__(cls, rules: ModuleType | None = None) -> None:
        super().__init_subclass__(rules)
        if rules is None:
            return
        # The network's event comes first. Modules of every release name the parameter `seg`.
        events = [
            name
            for name, table in rules.EVENTS.items()
            if table[0].__code__.co_varnames[: table[0].__code__.co_argcount][2:] == ("seg",)
        ]
        cls._arrival = events[0] if events else ""
        cls._turn = events[-1] if hasattr(rules, "is_due") else None
        supplied = {
            "packet_type": getattr(rules, "Packet", None),
            "send": getattr(rules, "send", None),
        }
        supplied |= {name: terms[1] for name, terms in getattr(rules, "INPUT_TERMS", {}).items()}
        for name, value in supplied.items():
            if value is not None and not hasattr(cls, name):
                setattr(cls, name, value)

    def __init__(self, timers: Timers) -> None:
        super().__init__(timers)
        self.held = Held()
        self.segment: Any = None  #: The one that the rules are handling.

    @property
    def state(self) -> str:
        name: str = self.rules.STATES[self.tcb.state]
        return name

    def handle(self, event: str, *arguments: Any) -> str | None:
        """An event by its name in the spec, and all that follows it. Returns a call's reply."""
        self.timers.refresh()
        reply = self.run(event, *arguments)
        self.settle()
        return reply

    def receive(self, octets: bytes, addresses: bytes = b"") -> bool:
        """Decode a packet and handle it. Returns False if it is malformed."""
        try:
            packet = self.packet_type().decode(octets, addresses=addresses)
        except self.rules.Malformed:
            return False
        self.handle(self._arrival, packet)
        return True

    def run(self, event: str, *arguments: Any) -> str | None:
        """One handler alone. No action may call this, or `handle`."""
        self.segment = arguments[0] if event in (self._arrival, self._turn) else None
        try:
            reply: str | None = self.rules.EVENTS[event][self.tcb.state](self.tcb, self, *arguments)
        finally:
            self.segment = None
        return reply

    def settle(self) -> None:
        """Raises the module's `Restless` if the output rules do not come to rest."""
        self.present_held()
        self.run("OUTPUT")

    def present_held(self) -> None:
        if self._turn is None:
            return
        is_due = partial(self.rules.is_due, self.tcb)
        while (segment := self.held.take(is_due)) is not None:
            others = len(self.held)
            self.run(self._turn, segment)
            if len(self.held) > others:  # It was held again, and waits for another event.
                break

    def time_out(self, index: int) -> None:
        self.handle(f"{list(self.rules.TIMERS)[index]}-TIMEOUT")

    # What every spec may ask for.

    @property
    def outgoing(self) -> Any:
        return self.packet_type()

    def hold(self) -> None:
        self.held.add(self.segment)

    def flush(self) -> None:
        self.held.clear()

    def signal(self, text: str) -> None:
        """The rules tell the user something."""
