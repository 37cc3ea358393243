"""Putting a stack under programs that know nothing of it.

They make their own event loops, of asyncio's class, so it is that class whose methods we replace.
The stack runs on whichever loop needs it, and outlives each, as the kernel does.
"""

from __future__ import annotations

import asyncio
import errno
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial, wraps
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

from tcpstack.aio.driver import Driver
from tcpstack.aio.rerouting import METHODS, Loop, Rerouting

if TYPE_CHECKING:
    from tcpstack.aio.stack import Stack

#: Loops that do their own TCP. Libraries take them if they can be imported.
_OTHER_LOOPS = ("uvloop", "zuvloop", "rloop")
_BETWEEN_LOOPS = 1.0  # seconds that a loop's `close` waits for what was written to arrive
_ABSENT = object()


@contextmanager
def installed(stack: Stack, driver: Driver) -> Iterator[None]:
    if driver.stopped:
        raise RuntimeError("the stack has stopped")
    with ExitStack() as undo:
        undo.enter_context(_replaced(driver.register, "as_kernel", True))
        if (loop := driver.loop) is not None:
            rerouting = Rerouting(stack, driver.register, lambda _: stack._running_loop())
            for name in METHODS:
                method = partial(getattr(rerouting, name), loop, getattr(loop, name))
                undo.enter_context(_replaced(loop, name, method))
        else:
            _install_for_every_loop(stack, driver, undo)
        yield


def _install_for_every_loop(stack: Stack, driver: Driver, undo: ExitStack) -> None:
    roaming = _Roaming(stack, driver)
    rerouting = Rerouting(stack, driver.register, roaming.move_to)
    undo.callback(roaming.finish)
    for owner, names in ((rerouting, METHODS), (roaming, ("run_forever", "close"))):
        for name in names:
            method = _in_place_of(getattr(asyncio.SelectorEventLoop, name), getattr(owner, name))
            undo.enter_context(_replaced(asyncio.SelectorEventLoop, name, method))
    for name in _OTHER_LOOPS:
        if name not in sys.modules:
            sys.modules[name] = None  # type: ignore[assignment]
            undo.callback(sys.modules.pop, name, None)


def _in_place_of(original: Callable[..., Any], ours: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(original)
    def method(loop: Loop, /, *arguments: Any, **keywords: Any) -> Any:
        return ours(loop, partial(original, loop), *arguments, **keywords)

    return method


@contextmanager
def _replaced(owner: object, name: str, value: object) -> Iterator[None]:
    old = vars(owner).get(name, _ABSENT)
    setattr(owner, name, value)
    try:
        yield
    finally:
        if old is _ABSENT:
            delattr(owner, name)
        else:
            setattr(owner, name, old)


class _Roaming:
    """Moves a stack from loop to loop."""

    def __init__(self, stack: Stack, driver: Driver) -> None:
        self._stack, self._driver = stack, driver
        self._process, self._lock = os.getpid(), threading.RLock()
        self._users: WeakSet[Loop] = WeakSet()

    def move_to(self, loop: Loop) -> None:
        driver = self._driver
        if os.getpid() != self._process:
            raise OSError(errno.EBUSY, "the stack belongs to the parent of this process")
        with self._lock:
            if driver.loop is not loop and not driver.stopped:
                if self._is_busy():
                    raise OSError(errno.EBUSY, "the stack is in use by another thread's event loop")
                self._users.add(loop)
                driver.detach()
                driver.attach(loop, report_end=True)
        self._stack._running_loop()

    def _is_busy(self) -> bool:
        return self._driver.loop is not None and self._driver.loop.is_running()

    def run_forever(self, loop: Loop, original: Callable[[], None]) -> None:
        if loop in self._users and not (self._is_busy() or self._driver.stopped):
            self.move_to(loop)
        original()

    def close(self, loop: Loop, original: Callable[[], None]) -> None:
        try:
            if loop in self._users and not self._is_busy() and os.getpid() == self._process:
                self._users.discard(loop)
                self._wind_up(loop, min(self._stack.linger, _BETWEEN_LOOPS))
        finally:
            original()

    def _wind_up(self, loop: Loop | None, seconds: float) -> None:
        """Close what a loop, or any, has left open, and deliver it on a loop of our own."""
        driver = self._driver
        with self._lock:
            driver.abandon(loop)
            driver.detach()
            if not driver.stopped and asyncio._get_running_loop() is None:
                with closing(asyncio.SelectorEventLoop()) as own:
                    try:
                        driver.attach(own)
                        own.run_until_complete(driver.deliver(seconds))
                    finally:
                        for task in asyncio.all_tasks(own):  # if interrupted
                            task.cancel()
                            own.run_until_complete(asyncio.wait([task]))
                        driver.detach()

    def finish(self) -> None:
        driver, loop = self._driver, self._driver.loop
        if os.getpid() != self._process:
            return
        if loop is not None and loop.is_running() and loop is not asyncio._get_running_loop():
            asyncio.run_coroutine_threadsafe(self._stack.__aexit__(), loop).result()
            return
        try:
            self._wind_up(None, self._stack.linger)
        finally:
            driver.stop()
