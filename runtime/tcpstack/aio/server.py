"""Listening ports, as an asyncio server."""

from __future__ import annotations

import asyncio
import sys
from collections.abc import Callable, Sequence
from contextvars import copy_context
from socket import socket
from typing import Any

from tcpstack.aio.listening import Ports
from tcpstack.aio.sockets import StandIn
from tcpstack.aio.tls import Tls
from tcpstack.aio.transport import Register, Transport
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.listener import Listener


class Server(asyncio.Server):
    """Gives each new connection a protocol.

    What `close`, `wait_closed` and their kin do differs between versions of Python, so that is
    inherited. So is the serving of `kernel_sockets`, which are for loopback.
    """

    _loop: asyncio.AbstractEventLoop
    _serving: bool
    _sockets: list[socket] | None
    _attach: Callable[..., None]
    _detach: Callable[..., None]

    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        register: Register,
        protocol_factory: Callable[[], Any],
        ports: Ports,
        names: Sequence[tuple[str, int]],
        kernel_sockets: list[socket],
        tls: Tls | None,
        keep_alive: bool,
    ) -> None:
        context = tls.context if tls else None
        timeouts = (tls.handshake_timeout, tls.shutdown_timeout) if tls else (None, None)
        super().__init__(loop, kernel_sockets, protocol_factory, context, ports.backlog, *timeouts)
        self._register, self._factory, self._tls = register, protocol_factory, tls
        self._ports, self._keep_alive = ports, keep_alive
        self._listeners: list[Listener] = []
        self._stand_ins = tuple(StandIn(*name) for name in names)
        self.port = names[0][1]

    @property
    def sockets(self) -> tuple[Any, ...]:
        return () if self._sockets is None else self._stand_ins

    def _start_serving(self) -> None:
        if not self._serving and self._sockets is not None:
            self._listeners = self._ports.listen()
            self._register.servers.add(self)
            self._callers_context = copy_context()
            for listener in self._listeners:
                listener.on_close = self.close
            self.resume_accepting()
            super()._start_serving()  # type: ignore[misc]

    def _accept(self, connection: Connection) -> None:
        self._callers_context.copy().run(self._introduce, connection)

    def _introduce(self, connection: Connection) -> None:
        try:
            protocol = self._factory()
            if self._tls:
                protocol = self._tls.wrap(self._loop, protocol)
        except Exception as error:
            if not connection.is_closed:
                connection.abort()
            message = "a server's protocol factory failed"
            self._loop.call_exception_handler({"message": message, "exception": error})
            return
        if self._keep_alive and not connection.host.keep_alive:
            connection.set_keep_alive()
        counted = self._sockets is not None  # The factory may have closed the server.
        forget = self._forget if counted else None
        transport = Transport(self._loop, connection, protocol, self._register, forget)
        if counted:
            self._attach(*_as_client(transport))
        transport.start(awaited=False)

    def _forget(self, transport: Transport) -> None:
        self._detach(*_as_client(transport))

    def pause_accepting(self) -> None:
        """Let new connections wait in the backlog. Once that is full, SYNs are ignored."""
        for listener in self._listeners:
            listener.on_connection = None

    def resume_accepting(self) -> None:
        for listener in self._listeners:
            listener.on_connection = self._accept
        for listener in self._listeners:
            while listener.on_connection is not None and (connection := listener.accept()):
                self._accept(connection)

    def close(self) -> None:
        listeners, self._listeners = self._listeners, []
        self._register.servers.discard(self)
        super().close()
        for listener in listeners:
            listener.close()

    async def serve_forever(self) -> None:
        """As asyncio's. If the stack stops, this returns, or raises what stopped it."""
        try:
            await super().serve_forever()
        except asyncio.CancelledError:
            task = asyncio.current_task()
            if not self._register.stopping or (task and task.cancelling()):
                raise
            if self._register.cause:
                raise self._register.cause from None


def _as_client(transport: Transport) -> tuple[Transport, ...]:
    """Before 3.13, asyncio's server only counts its transports."""
    return (transport,) if sys.version_info >= (3, 13) else ()
