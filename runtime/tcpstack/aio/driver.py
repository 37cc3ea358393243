"""Running TCP on an event loop: its device, its timers, and its end."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from contextvars import Context
from functools import cache

from tcpstack.aio.clock import LoopClock
from tcpstack.aio.transport import Register
from tcpstack.errors import LinkError
from tcpstack.tcp.core import Tcp


class Driver:
    """Between `attach` and `detach`, a loop reads the link and wakes the timers."""

    def __init__(self, tcp: Tcp) -> None:
        self._tcp, self._ip = tcp, tcp.ip
        self.register = Register()
        self.loop: asyncio.AbstractEventLoop | None = None
        self.stopped = self._report_end = False
        self.on_stop: Callable[[], None] = lambda: None
        self._descriptors: list[int] = []

    def attach(self, loop: asyncio.AbstractEventLoop, report_end: bool = False) -> None:
        """`report_end`: nobody waits for the stack, so the loop must hear if its link fails."""

        def report(message: str, error: Exception) -> None:
            loop.call_exception_handler({"message": message, "exception": error})

        self.loop, self._tcp.on_error = loop, report
        self._report_end, self.register.farewells = report_end, 0
        _keep_large_blocks()
        link = self._ip.link
        self._clock = LoopClock.join(self._ip.timers, loop, self._poll)
        for fd, read in ((link.fileno(), self._poll), (link.watch(), self._follow_changes)):
            if fd is not None:
                self._descriptors.append(fd)
                Context().run(loop.add_reader, fd, read)
        self._follow_changes()

    def detach(self) -> None:
        if self.loop is not None:
            while self._descriptors:
                self.loop.remove_reader(self._descriptors.pop())
            self._clock.leave(self._poll)
            self.loop = None

    def _poll(self) -> bool | None:
        if self.stopped:
            return False
        self._ip.timers.refresh()
        try:
            return self._ip.link.poll()
        except OSError as error:  # The link's own, or that of a function of the user's.
            self.stop(error)
        return False

    def _follow_changes(self) -> None:
        try:
            self._ip.link.follow_changes()
        except LinkError as error:
            self.stop(error)

    def is_drained(self) -> bool:
        """Whether every connection that was closed for writing has had all it sent confirmed."""
        register = self.register
        return (
            all(closing.connection.all_sent for closing in register.closings)
            and all(each.all_sent for each in self._tcp.connections() if each.user_closed)
            and all(
                transport._has_delivered(transport._written)
                for transport in register.transports
                if transport._eof_written or transport._tls_is_closing
            )
        )

    async def drain(self) -> None:
        await _until(self.is_drained)

    async def deliver(self, seconds: float) -> None:
        """Drain, and wait too for what has been written by now to connections that stay open."""
        marks = {transport: transport._written for transport in self.register.transports}

        def is_done() -> bool:
            for transport in list(self.register.transports):
                if transport._tls_is_closing and not transport.get_write_buffer_size():
                    transport.write_eof()  # So that it ends in a FIN, though the peer be silent.
            return self.is_drained() and all(t._has_delivered(at) for t, at in marks.items())

        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await _until(is_done)

    def abandon(self, loop: asyncio.AbstractEventLoop | None) -> None:
        """Close the servers and transports of one loop, or of all, as the end of a process does."""
        for server in list(self.register.servers):
            if loop in (None, server.get_loop()):
                server.close()
        for transport in list(self.register.transports):
            if loop in (None, transport._loop):
                transport._abandon()

    def stop(self, cause: OSError | None = None) -> None:
        """End every connection, and close the link."""
        if self.stopped:
            return
        register = self.register
        self.stopped = register.stopping = True
        register.cause = cause
        reason = None if cause is None else cause.strerror or str(cause)
        try:
            if cause is not None and self._report_end:
                self._tcp.on_error("the TCP stack has stopped", cause)
            self._tcp.shut_down()
            for transport in list(register.transports):
                transport._stack_stopped(reason)
        finally:
            self.detach()
            self._ip.link.close()
            self.on_stop()


@cache
def _keep_large_blocks() -> None:
    """glibc gives large blocks back to the kernel, so each batch of text would fault in new pages.

    It stops doing so up to the size of the largest block that was freed: this one, never touched.
    """
    bytes(4 << 20)


async def _until(condition: Callable[[], bool]) -> None:
    delay = 0.001
    while not condition():
        await asyncio.sleep(delay)
        delay = min(2 * delay, 0.05)
