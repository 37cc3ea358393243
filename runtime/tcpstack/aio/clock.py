"""Driving the stack's timers from an event loop."""

import asyncio
from collections.abc import Callable
from contextvars import Context
from time import monotonic

from tcpstack.timers import NEVER, Timers

#: Reads a batch from a device, and says whether more may be waiting.
Poll = Callable[[], bool | None]

_LATE = 10  # milliseconds; an alarm later than this means that the process was held up
_MOST_BATCHES = 256  # more than a device's queue holds


class LoopClock:
    """Keeps one loop timer armed, for the earliest alarm. The ends of a wire share one clock."""

    def __init__(self, timers: Timers, loop: asyncio.AbstractEventLoop) -> None:
        self._timers, self._loop = timers, loop
        self._polls: list[Poll] = []
        self._handle: asyncio.TimerHandle | None = None
        self._armed = NEVER
        self._context = Context()  # not that of whichever connection set the alarm
        timers.origin = loop.time() - timers.now / 1000
        # An ordinary loop's time is this, which is read twice for each batch of packets.
        is_ordinary = getattr(loop.time, "__func__", None) is asyncio.BaseEventLoop.time
        timers.source, timers.on_earliest = monotonic if is_ordinary else loop.time, self._arm
        self._arm(timers.earliest())

    @classmethod
    def join(cls, timers: Timers, loop: asyncio.AbstractEventLoop, poll: Poll) -> "LoopClock":
        """The clock that drives `timers`. It calls `poll` before it wakes any alarm."""
        running = getattr(timers.on_earliest, "__self__", None)
        clock = running if isinstance(running, cls) else cls(timers, loop)
        clock._polls.append(poll)
        return clock

    def leave(self, poll: Poll) -> None:
        self._polls.remove(poll)
        if not self._polls:
            self._timers.source = self._timers.on_earliest = None
            self._timers.origin = 0.0
            if self._handle is not None:
                self._handle.cancel()

    def _arm(self, when: float) -> None:
        if when < self._armed:
            if self._handle is not None:
                self._handle.cancel()
            self._armed = when
            at = self._timers.origin + when / 1000
            self._handle = self._loop.call_at(at, self._fire, context=self._context)

    def _fire(self) -> None:
        timers, due = self._timers, self._armed
        timers.now = max(timers.now, due)  # The loop may be early by its resolution.
        timers.refresh()
        now, self._armed = timers.now, -NEVER
        try:
            # What a timer waits for may have reached the device long ago.
            for poll in tuple(self._polls):
                for _ in range(_MOST_BATCHES if now - due > _LATE else 1):
                    if not poll():
                        break
            timers.fire_due(now)
        finally:
            self._handle, self._armed = None, NEVER
            if self._polls:
                self._arm(timers.earliest())
