"""A clock and its alarms. Time is in milliseconds, and moves only when someone moves it."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any

NEVER = float("inf")


class Alarm:
    """Something that can be woken. It has at most one live entry in the queue.

    An owner whose deadline moves later leaves the entry alone and looks at its deadline when
    woken, so restarting or stopping a timer is one assignment.
    """

    __slots__ = ("_entry", "wake_at")

    def __init__(self) -> None:
        self.wake_at = NEVER
        self._entry: list[Any] | None = None

    def wake(self) -> None:
        raise NotImplementedError


class _Call(Alarm):
    __slots__ = ("_action",)

    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__()
        self._action = action

    def wake(self) -> None:
        self._action()


class Timers:
    """A queue of alarms. On its own it is a virtual clock; an event loop can drive it too."""

    def __init__(self, now: float = 0.0) -> None:
        self.now = now
        #: Told the time of a new alarm that is due before all others.
        self.on_earliest: Callable[[float], None] | None = None
        #: The time in seconds, while an event loop drives this clock, and its reading at our 0.
        self.source: Callable[[], float] | None = None
        self.origin = 0.0
        self._queue: list[list[Any]] = []
        self._order = count()
        self._cancelled = 0

    def refresh(self) -> None:
        """Catch up with `source`."""
        if self.source is not None and (now := (self.source() - self.origin) * 1e3) > self.now:
            self.now = now

    def schedule(self, alarm: Alarm, when: float) -> None:
        """Wake `alarm` at `when`, in place of any time set before."""
        if alarm._entry is not None:
            self.cancel(alarm)
        alarm.wake_at = when
        alarm._entry = entry = [when, next(self._order), alarm]
        heappush(self._queue, entry)
        # An earlier entry may be cancelled, but whoever was told of it will look again then.
        if self._queue[0] is entry and self.on_earliest is not None:
            self.on_earliest(when)

    def after(self, delay: float, action: Callable[[], object]) -> Alarm:
        alarm = _Call(action)
        self.schedule(alarm, self.now + delay)
        return alarm

    def cancel(self, alarm: Alarm) -> None:
        entry = alarm._entry
        if entry is None:
            return
        entry[2] = alarm._entry = None
        alarm.wake_at = NEVER
        self._cancelled += 1
        if self._cancelled > 64 and 2 * self._cancelled > len(self._queue):
            self._queue[:] = [entry for entry in self._queue if entry[2] is not None]
            heapify(self._queue)
            self._cancelled = 0

    def earliest(self) -> float:
        """When the next alarm is due, or NEVER."""
        queue = self._queue
        while queue and queue[0][2] is None:
            heappop(queue)
            self._cancelled -= 1
        return queue[0][0] if queue else NEVER

    def fire_due(self, by: float | None = None) -> None:
        """Wake every alarm that is due by then, or by `now` as it stands."""
        by = self.now if by is None else by
        while self.earliest() <= by:
            self.step()

    def step(self) -> None:
        """Wake the next alarm, moving the clock forward to it if need be."""
        self.now = max(self.now, self.earliest())
        alarm = heappop(self._queue)[2]
        alarm._entry = None
        alarm.wake_at = NEVER
        alarm.wake()

    def advance(self, duration: float, until: Callable[[], object] = lambda: False) -> bool:
        """Let `duration` pass, alarm by alarm. Returns True as soon as `until()` holds."""
        end = self.now + duration
        while not until():
            if self.earliest() > end:
                self.now = end
                return False
            self.step()
        return True
