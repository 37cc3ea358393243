"""The asyncio interface: one link, its addresses, and TCP on top."""

from __future__ import annotations

import asyncio
import errno
import os
import socket
from asyncio import sslproto
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self, TypeVar, Unpack

from tcpstack.address import pack, parse_interfaces
from tcpstack.aio.clock import LoopClock
from tcpstack.aio.server import Server
from tcpstack.aio.transport import Transport, error_for
from tcpstack.errors import SetupError
from tcpstack.ip import IpLayer
from tcpstack.link.base import Link
from tcpstack.link.pcap import RecordedLink
from tcpstack.tcp.connection import CallError, Connection
from tcpstack.tcp.core import Tcp
from tcpstack.tcp.options import Options
from tcpstack.timers import Timers

if TYPE_CHECKING:
    from ssl import SSLContext

    from tcpstack.link.memory import MemoryLink

P = TypeVar("P", bound=asyncio.BaseProtocol)
Addresses = str | Sequence[str]
Capture = str | os.PathLike[str] | None
Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None] | None]

_STREAM_LIMIT = 2**16
_REFUSALS = {
    "error: insufficient resources": errno.ENOBUFS,
    "error: connection already exists": errno.EADDRINUSE,
    "error: foreign socket unspecified": errno.EINVAL,
}


class Stack:
    """A host on one link. Use it in `async with`: leaving closes its connections and the link."""

    def __init__(
        self,
        link: Link,
        address: Addresses,
        *,
        timers: Timers | None = None,
        pcap: Capture = None,
        **options: Unpack[Options],
    ) -> None:
        try:
            self.ip = IpLayer(link, parse_interfaces(address), timers or Timers())
            self.tcp = Tcp(self.ip, **options)
            if pcap is not None:  # last, so that a mistake in the rest costs no file
                self.ip.attach(RecordedLink(link, pcap))
        except BaseException:
            link.close()
            raise
        #: How long leaving `async with` waits for closed connections to finish, in seconds.
        self.linger = 5.0
        self._loop: asyncio.AbstractEventLoop | None = None
        self._clock: LoopClock | None = None
        self._stopped = asyncio.Event()
        self._link_error: OSError | None = None

    @classmethod
    def tun(
        cls,
        name: str,
        address: Addresses,
        *,
        offload: bool = True,
        pcap: Capture = None,
        **options: Unpack[Options],
    ) -> Self:
        """On the TUN device `name`, which is created for the stack's lifetime if there is none."""
        from tcpstack.link.tun import TunLink

        return cls(TunLink(name, parse_interfaces(address), offload), address, pcap=pcap, **options)

    @classmethod
    def raw(
        cls,
        name: str,
        address: Addresses,
        *,
        gateway: Addresses = (),
        offload: bool = True,
        pcap: Capture = None,
        **options: Unpack[Options],
    ) -> Self:
        """On the Ethernet interface `name`, with an address of our own or one of the kernel's."""
        from tcpstack.link.raw import RawLink

        try:
            gateways = [pack(text) for text in ([gateway] if isinstance(gateway, str) else gateway)]
        except ValueError as error:
            raise SetupError(f"the gateway {error}") from None
        timers = Timers()
        link = RawLink(name, parse_interfaces(address), timers, gateways, offload)
        return cls(link, address, timers=timers, pcap=pcap, **options)

    @classmethod
    def simulated(
        cls,
        link: MemoryLink,
        address: Addresses,
        *,
        pcap: Capture = None,
        **options: Unpack[Options],
    ) -> Self:
        """On one end of a `tcpstack.link.memory.Wire`."""
        return cls(link, address, timers=link.wire.timers, pcap=pcap, **options)

    @property
    def counters(self) -> Counter[str]:
        """Segments in and out, retransmissions, and dropped packets by reason."""
        return self.tcp.read_counters()

    async def __aenter__(self) -> Self:
        if self._loop is not None or self._stopped.is_set():
            raise RuntimeError("a stack can be entered only once")
        self._loop = loop = asyncio.get_running_loop()
        if self.ip.timers.source is None:  # Both ends of a simulated wire share one clock.
            self._clock = LoopClock(self.ip.timers, loop)
        if (fd := self.ip.link.fileno()) is not None:
            loop.add_reader(fd, self._poll)
        try:
            if (quiet := self.tcp.quiet_until - self.ip.timers.now) > 0:
                await asyncio.sleep((quiet + 1) / 1000)
        except BaseException:
            self._stop()
            raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        try:
            self.tcp.close_listeners()
            with suppress(TimeoutError):
                async with asyncio.timeout(self.linger):
                    await self.drain()
        finally:
            self._stop()
        await asyncio.sleep(0)  # for the protocols' connection_lost

    async def drain(self) -> None:
        """Wait until every connection that was closed for writing has had all it sent confirmed."""
        delay = 0.001
        while any(
            (connection.user_closed or connection.close_follows) and not connection.all_sent
            for connection in self.tcp.connections()
        ):
            await asyncio.sleep(delay)
            delay = min(2 * delay, 0.05)

    async def wait_stopped(self) -> None:
        """Wait for the end of the stack. Raises OSError if its device went away."""
        await self._stopped.wait()
        if self._link_error is not None:
            raise self._link_error

    def _poll(self) -> None:
        self.ip.timers.refresh()
        try:
            self.ip.link.poll()
        except OSError:
            self._link_error = OSError(errno.ENETDOWN, "the link's device has gone")
            self._stop()

    def _stop(self) -> None:
        if self._stopped.is_set() or self._loop is None:
            return
        self._stopped.set()
        self.tcp.shut_down()
        if (fd := self.ip.link.fileno()) is not None:
            self._loop.remove_reader(fd)
        if self._clock is not None:
            self._clock.stop()
        self.ip.link.close()

    def _running_loop(self) -> asyncio.AbstractEventLoop:
        if self._loop is None or self._stopped.is_set():
            raise RuntimeError("the stack is not running: use it inside `async with`")
        self.ip.timers.refresh()
        return self._loop

    async def create_connection(
        self,
        protocol_factory: Callable[[], P],
        host: str,
        port: int,
        *,
        ssl: SSLContext | bool | None = None,
        server_hostname: str | None = None,
        ssl_handshake_timeout: float | None = None,
        local_addr: tuple[str | None, int] | None = None,
        precedence: int = 0,
        security: int = 0,
        user_timeout: float | None = None,
    ) -> tuple[asyncio.Transport, P]:
        """As `loop.create_connection`. A host name is looked up by the system's resolver."""
        address = await self._resolve(host)
        loop = self._running_loop()
        try:
            connection = self.tcp.open(
                _local(*local_addr[:2]) if local_addr else (None, 0),
                (address, port),
                precedence=precedence,
                security=security,
                timeout=user_timeout,
            )
        except CallError as error:
            raise OSError(_REFUSALS.get(error.response, errno.EACCES), error.response) from None
        try:
            await _established(loop, connection)
            protocol = protocol_factory()
            if not ssl:
                transport = Transport(loop, connection, protocol)
                transport.start()
                return transport, protocol
            handshake = loop.create_future()
            context: Any = None if ssl is True else ssl
            name = host if server_hostname is None else server_hostname
            tls = _tls(loop, protocol, context, handshake, name, ssl_handshake_timeout)
            secure: Any = tls._app_transport
            Transport(loop, connection, tls).start()
            await handshake
            return secure, protocol
        except BaseException:
            if not connection.is_closed:
                connection.abort()
                connection.wake()
            raise

    async def _resolve(self, host: str) -> str:
        with suppress(ValueError):
            pack(host)
            return host
        families = {socket.AF_INET if len(a) == 4 else socket.AF_INET6 for a in self.ip.addresses}
        found = await self._running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
        return str(next((entry for entry in found if entry[0] in families), found[0])[4][0])

    async def create_server(
        self,
        protocol_factory: Callable[[], asyncio.BaseProtocol],
        host: str | None = None,
        port: int = 0,
        *,
        backlog: int = 100,
        ssl: SSLContext | None = None,
        ssl_handshake_timeout: float | None = None,
        reuse_address: bool | None = None,
        precedence: int = 0,
        security: int = 0,
        user_timeout: float | None = None,
    ) -> Server:
        """As `loop.create_server`. Without `host` it listens on all the stack's addresses.

        `reuse_address` changes nothing: old connections never keep a port from being listened on.
        """
        loop = self._running_loop()
        if isinstance(ssl, bool):
            raise TypeError("ssl must be an SSLContext or None")

        def with_tls() -> asyncio.BaseProtocol:
            return _tls(loop, protocol_factory(), ssl, None, None, ssl_handshake_timeout)

        local = _local(host, port)
        listener = self.tcp.listen(
            local, backlog=backlog, precedence=precedence, security=security, timeout=user_timeout
        )
        addresses = [each for each in self.ip.addresses if listener.pattern.local in (None, each)]
        return Server(loop, listener, with_tls if ssl else protocol_factory, addresses)

    async def open_connection(
        self, host: str, port: int, *, limit: int = _STREAM_LIMIT, **keywords: Any
    ) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        """As `asyncio.open_connection`. Other keywords go to `create_connection`."""
        loop = self._running_loop()
        reader = asyncio.StreamReader(limit, loop)
        protocol = asyncio.StreamReaderProtocol(reader, loop=loop)
        transport, _ = await self.create_connection(lambda: protocol, host, port, **keywords)
        return reader, asyncio.StreamWriter(transport, protocol, reader, loop)

    async def start_server(
        self,
        handler: Handler,
        host: str | None = None,
        port: int = 0,
        *,
        limit: int = _STREAM_LIMIT,
        **keywords: Any,
    ) -> Server:
        """As `asyncio.start_server`. If a handler raises, its connection is reset."""
        loop = self._running_loop()
        tasks: set[asyncio.Task[None]] = set()

        def connected(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            def finished(task: asyncio.Task[None]) -> None:
                tasks.discard(task)
                if task.cancelled():
                    writer.close()
                elif error := task.exception():
                    writer.transport.abort()
                    message = "a connection's handler failed"
                    loop.call_exception_handler({"message": message, "exception": error})

            if asyncio.iscoroutine(result := handler(reader, writer)):
                task = loop.create_task(result)
                tasks.add(task)
                task.add_done_callback(finished)

        def factory() -> asyncio.BaseProtocol:
            return asyncio.StreamReaderProtocol(asyncio.StreamReader(limit, loop), connected, loop)

        return await self.create_server(factory, host, port, **keywords)


def _local(host: str | None, port: int) -> tuple[str | None, int]:
    return None if host in ("", "0.0.0.0", "::") else host, port


def _tls(
    loop: asyncio.AbstractEventLoop,
    protocol: asyncio.BaseProtocol,
    context: Any,
    handshake: Any,
    server_hostname: str | None,
    timeout: Any,
) -> sslproto.SSLProtocol:
    """The client's side if there is a future for the `handshake`, or else the server's."""
    server_side = handshake is None
    return sslproto.SSLProtocol(
        loop, protocol, context, handshake, server_side, server_hostname, True, timeout
    )


async def _established(loop: asyncio.AbstractEventLoop, connection: Connection) -> None:
    """Like a socket's `connect`, this gives up when told that the peer cannot be reached."""
    settled = loop.create_future()

    def changed() -> None:
        unreachable = connection.last_signal == "destination unreachable"
        if (connection.established or connection.is_closed or unreachable) and not settled.done():
            settled.set_result(None)

    connection.on_change = changed
    await settled
    if connection.established:
        return
    if connection.is_closed:
        raise error_for(connection)
    raise OSError(errno.EHOSTUNREACH, os.strerror(errno.EHOSTUNREACH))
