"""Driving the stack's timers from an event loop."""

import asyncio

from tcpstack.timers import NEVER, Timers


class LoopClock:
    """Keeps one loop timer armed, for the earliest alarm."""

    def __init__(self, timers: Timers, loop: asyncio.AbstractEventLoop) -> None:
        self._timers, self._loop = timers, loop
        self._handle: asyncio.TimerHandle | None = None
        self._armed = NEVER
        origin = loop.time() - timers.now / 1000
        self._origin = origin
        timers.source = lambda: loop.time() - origin
        timers.on_earliest = self._arm
        self._arm(timers.earliest())

    def _arm(self, when: float) -> None:
        if when < self._armed:
            if self._handle is not None:
                self._handle.cancel()
            self._armed = when
            self._handle = self._loop.call_at(self._origin + when / 1000, self._fire)

    def _fire(self) -> None:
        timers = self._timers
        timers.now = max(timers.now, self._armed)  # The loop may be early by its resolution.
        timers.refresh()
        self._armed = -NEVER
        try:
            timers.fire_due()
        finally:
            self._handle, self._armed = None, NEVER
            if timers.source is not None:
                self._arm(timers.earliest())

    def stop(self) -> None:
        self._timers.source = self._timers.on_earliest = None
        if self._handle is not None:
            self._handle.cancel()
