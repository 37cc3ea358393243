"""Waiting for connections."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from tcpstack.tcp.connection import Connection
from tcpstack.tcp.sockets import Pattern


class Listener:
    """Makes a passive OPEN for each SYN, and queues the connections that come of it.

    While `backlog` of them wait to be accepted, segments for further ones are dropped.
    """

    def __init__(
        self,
        pattern: Pattern,
        backlog: int,
        request: tuple[int, ...],
        stop: Callable[[Listener], None],
    ) -> None:
        self._stop, self.pattern, self._backlog = stop, pattern, max(1, backlog)
        self.port = pattern.port
        self.request = request  # the arguments of each OPEN, from the precedence on
        #: If set, takes each new connection in place of the queue.
        self.on_connection: Callable[[Connection], None] | None = None
        self.on_close: Callable[[], None] | None = None
        self._ready: deque[Connection] = deque()
        self._closed = False

    @property
    def is_full(self) -> bool:
        return len(self._ready) >= self._backlog

    def accept(self) -> Connection | None:
        """The connection that has waited longest, if there is one."""
        return self._ready.popleft() if self._ready else None

    def offer(self, connection: Connection) -> None:
        connection.offered = True
        if self.on_connection is None:
            self._ready.append(connection)
        else:
            self.on_connection(connection)

    def close(self) -> None:
        """Stop listening, and reset the connections that were not accepted."""
        if self._closed:
            return
        self._closed = True
        self._stop(self)
        while connection := self.accept():
            if not connection.is_closed:
                connection.abort()
        if self.on_close is not None:
            self.on_close()
