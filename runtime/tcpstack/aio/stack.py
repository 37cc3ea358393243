"""The asyncio interface: one link, its addresses, and TCP on top."""

from __future__ import annotations

import asyncio
import os
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, Self, Unpack

from tcpstack.address import pack, parse_interfaces
from tcpstack.aio.connecting import Endpoint, P, attach, connect_to_any, resolve
from tcpstack.aio.driver import Driver
from tcpstack.aio.listening import Ports, local_sockets
from tcpstack.aio.server import Server
from tcpstack.aio.streams import StreamProtocol, StreamReader
from tcpstack.aio.tls import Tls, server_tls
from tcpstack.errors import SetupError
from tcpstack.ip import IpLayer
from tcpstack.link.base import Link
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.core import Socket, Tcp
from tcpstack.tcp.options import Options
from tcpstack.tcp.terms import Value
from tcpstack.timers import Timers

if TYPE_CHECKING:
    from ssl import SSLContext

    from tcpstack.link.memory import MemoryLink

Addresses = str | Sequence[str]
Capture = str | os.PathLike[str] | None
Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None] | None]

_STREAM_LIMIT = 2**16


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
                from tcpstack.link.pcap import RecordedLink

                self.ip.attach(RecordedLink(link, pcap, self._capture_clock()))
        except BaseException:
            link.close()
            raise
        #: How long leaving `async with` waits for what was written to arrive, in seconds.
        self.linger = 5.0
        self._driver = Driver(self.tcp)
        self._stopped = asyncio.Event()
        self._driver.on_stop = self._stopped.set

    def _capture_clock(self) -> Callable[[], float]:
        """A link with no device may run on virtual time, and its capture should show that."""
        timers, start = self.ip.timers, time.time()
        return (lambda: start + timers.now / 1000) if self.ip.link.fileno() is None else time.time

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
        if self._driver.loop is not None or self._driver.stopped:
            raise RuntimeError("a stack can be entered only once")
        try:
            self._driver.attach(asyncio.get_running_loop())
            if (quiet := self.tcp.quiet_until - self.ip.timers.now) > 0:
                await asyncio.sleep((quiet + 1) / 1000)
        except BaseException:
            self._driver.stop()
            raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        try:
            self._driver.register.stopping = True
            self.tcp.close_listeners()
            await self._driver.deliver(self.linger)
        finally:
            self._driver.stop()
        await asyncio.sleep(0)  # for the protocols' connection_lost

    def installed(self) -> AbstractContextManager[None]:
        """Within this `with`, asyncio's own functions put their TCP on the stack, but for loopback.

        For a stack that was entered, that goes for its loop. Otherwise it goes for each loop of
        the process in turn, and the stack ends with the `with`.
        """
        from tcpstack.aio.install import installed

        return installed(self, self._driver)

    async def drain(self) -> None:
        """Wait until every connection that was closed for writing has had all it sent confirmed."""
        await self._driver.drain()

    async def wait_stopped(self) -> None:
        """Wait for the end of the stack. Raises OSError if its link failed."""
        await self._stopped.wait()
        if self._driver.register.cause is not None:
            raise self._driver.register.cause

    def _running_loop(self) -> asyncio.AbstractEventLoop:
        if self._driver.register.cause is not None:
            raise self._driver.register.cause.with_traceback(None)
        if self._driver.loop is None:
            raise RuntimeError("the stack is not running: use it inside `async with`")
        self.ip.timers.refresh()
        return self._driver.loop

    async def create_connection(
        self, protocol_factory: Callable[[], P], host: str, port: int, **options: Any
    ) -> tuple[asyncio.Transport, P]:
        """As `loop.create_connection`. A host name is looked up by the system's resolver.

        It takes the keywords of that but `sock`, and `precedence`, `security` and `user_timeout`.
        `arguments` are those that the spec adds to OPEN, and `text` is sent as early as it can be.
        """
        self._running_loop()
        peers = await resolve(host, port, options.get("family", 0), options.get("flags", 0))
        return await self._connect(protocol_factory, host, peers, **options)

    async def _connect(
        self,
        protocol_factory: Callable[[], P],
        host: str,
        peers: list[Endpoint],
        *,
        ssl: SSLContext | bool | None = None,
        family: int = 0,
        proto: int = 0,
        flags: int = 0,
        local_addr: tuple[str | None, int] | None = None,
        server_hostname: str | None = None,
        ssl_handshake_timeout: float | None = None,
        ssl_shutdown_timeout: float | None = None,
        happy_eyeballs_delay: float | None = None,
        interleave: int | None = None,
        all_errors: bool = False,
        precedence: int = 0,
        security: int = 0,
        user_timeout: float | None = None,
        arguments: Mapping[str, Value] | None = None,
        text: bytes = b"",
    ) -> tuple[asyncio.Transport, P]:
        if text and ssl:
            raise ValueError("`text` would go in front of the TLS handshake, unprotected")
        local: Socket = (None, local_addr[1] if local_addr else 0)
        if local_addr and local_addr[0]:
            local = self._of_our_families(await resolve(*local_addr[:2], family))[0]

        def open_(peer: Endpoint) -> Connection:
            self._running_loop()
            return self.tcp.open(
                local,
                peer,
                precedence=precedence,
                security=security,
                timeout=user_timeout,
                arguments=arguments,
                text=text,
            )

        if interleave is None:
            interleave = int(happy_eyeballs_delay is not None)
        peers = self._of_our_families(peers)
        connection = await connect_to_any(
            open_, peers, happy_eyeballs_delay, interleave, all_errors
        )
        name = host if server_hostname is None else server_hostname
        tls = Tls(None if ssl is True else ssl, ssl_handshake_timeout, ssl_shutdown_timeout, name)
        return await attach(
            connection, protocol_factory, tls if ssl else None, self._driver.register
        )

    def _of_our_families(self, endpoints: list[Endpoint]) -> list[Endpoint]:
        """Or, if there is none, the first: the attempt will say what is wrong with it."""
        sizes = set(map(len, self.ip.addresses))
        return [each for each in endpoints if len(pack(each[0])) in sizes] or endpoints[:1]

    async def create_server(
        self,
        protocol_factory: Callable[[], asyncio.BaseProtocol],
        host: str | Iterable[str] | None = None,
        port: int = 0,
        *,
        family: int = 0,
        flags: int = 0,
        backlog: int = 100,
        ssl: SSLContext | None = None,
        reuse_address: bool | None = None,
        reuse_port: bool | None = None,
        keep_alive: bool | None = None,
        ssl_handshake_timeout: float | None = None,
        ssl_shutdown_timeout: float | None = None,
        start_serving: bool = True,
        precedence: int = 0,
        security: int = 0,
        user_timeout: float | None = None,
        arguments: Mapping[str, Value] | None = None,
    ) -> Server:
        """As `loop.create_server`. Without `host` it listens on all the stack's addresses.

        `reuse_address` changes nothing: old connections never keep a port from being listened on.
        Nor does `reuse_port`: a port has one listener.
        """
        self._running_loop()
        tls = server_tls(ssl, ssl_handshake_timeout, ssl_shutdown_timeout)
        ports = Ports(self.tcp, await local_sockets(host, port, family, flags), backlog)
        ports.request = {"precedence": precedence, "security": security, "timeout": user_timeout}
        ports.request["arguments"] = arguments
        loop, register = self._running_loop(), self._driver.register
        names = ports.reserve()
        server = Server(loop, register, protocol_factory, ports, names, [], tls, bool(keep_alive))
        if start_serving:
            server._start_serving()
        return server

    async def open_connection(
        self, host: str, port: int, *, limit: int = _STREAM_LIMIT, **keywords: Any
    ) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        """As `asyncio.open_connection`. Other keywords go to `create_connection`."""
        loop = self._running_loop()
        reader = StreamReader(limit, loop)
        protocol = StreamProtocol(reader, loop=loop)
        transport, _ = await self.create_connection(lambda: protocol, host, port, **keywords)
        return reader, asyncio.StreamWriter(transport, protocol, reader, loop)

    async def start_server(
        self,
        handler: Handler,
        host: str | Iterable[str] | None = None,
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
            return StreamProtocol(StreamReader(limit, loop), connected, loop)

        return await self.create_server(factory, host, port, **keywords)
