"""A listening port, as an asyncio server."""

import asyncio
import socket
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tcpstack.address import show
from tcpstack.aio.transport import Transport
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.listener import Listener


class ListeningSocket(NamedTuple):
    """As much of a socket as it takes to learn where a server listens."""

    family: socket.AddressFamily
    name: tuple[str, int]

    def getsockname(self) -> tuple[str, int]:
        return self.name


class Server(asyncio.AbstractServer):
    """Gives each new connection a protocol. Closing it leaves those connections open."""

    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        listener: Listener,
        protocol_factory: Callable[[], asyncio.BaseProtocol],
        addresses: Sequence[bytes],
    ) -> None:
        self._addresses = addresses
        self._loop, self._listener, self._protocol_factory = loop, listener, protocol_factory
        self._closed = asyncio.Event()
        listener.on_connection = self._accept
        listener.on_close = self._closed.set

    @property
    def port(self) -> int:
        return self._listener.port

    @property
    def sockets(self) -> tuple[ListeningSocket, ...]:
        families = {4: socket.AF_INET, 16: socket.AF_INET6}
        addresses = self._addresses if self.is_serving() else ()
        return tuple(ListeningSocket(families[len(a)], (show(a), self.port)) for a in addresses)

    def _accept(self, connection: Connection) -> None:
        try:
            protocol = self._protocol_factory()
        except Exception as error:
            connection.abort()
            message = "a server's protocol factory failed"
            self._loop.call_exception_handler({"message": message, "exception": error})
        else:
            Transport(self._loop, connection, protocol).start()

    def pause_accepting(self) -> None:
        """Let new connections wait in the backlog. Once that is full, SYNs are ignored."""
        self._listener.on_connection = None

    def resume_accepting(self) -> None:
        listener = self._listener
        listener.on_connection = self._accept
        while listener.on_connection is not None and (connection := listener.accept()):
            self._accept(connection)

    def close(self) -> None:
        self._listener.close()

    def get_loop(self) -> asyncio.AbstractEventLoop:
        return self._loop

    def is_serving(self) -> bool:
        return not self._closed.is_set()

    async def start_serving(self) -> None:
        """A server accepts from the start."""

    async def serve_forever(self) -> None:
        try:
            await self._closed.wait()
        finally:
            self.close()

    async def wait_closed(self) -> None:
        await self._closed.wait()
