"""The methods of an event loop that open TCP connections, done on a stack."""

from __future__ import annotations

import asyncio
import errno
import socket
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from ipaddress import ip_address
from typing import TYPE_CHECKING, Any

from tcpstack.address import pack
from tcpstack.aio.borrowed import LOANS, borrow_connected, borrow_listening
from tcpstack.aio.connecting import attach, connect, plain_address, resolve
from tcpstack.aio.listening import WILDCARDS, Ports, local_sockets
from tcpstack.aio.server import Server
from tcpstack.aio.tls import Tls, server_tls
from tcpstack.aio.transport import Register
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.core import Socket

if TYPE_CHECKING:
    from tcpstack.aio.stack import Stack

Loop = asyncio.AbstractEventLoop
#: The loop's own method, bound to it.
Original = Callable[..., Any]

METHODS = (
    *("create_connection", "create_server", "connect_accepted_socket", "sock_connect"),
    *("sock_accept", "sock_recv", "sock_recv_into", "sock_sendall", "_sock_sendfile_native"),
    "getaddrinfo",
)
_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_TIMEOUTS = ("ssl_handshake_timeout", "ssl_shutdown_timeout")


def _is_loopback(address: str | None) -> bool:
    return address is not None and ip_address(plain_address(address)).is_loopback


def is_this_machine(address: str) -> bool:
    """As a peer's address. The kernel takes a wildcard for loopback."""
    return _is_loopback(address) or plain_address(address) in _LOOPBACK


def _is_tcp(sock: socket.socket) -> bool:
    return sock.family in WILDCARDS and sock.type == socket.SOCK_STREAM


class Rerouting:
    """Each method takes the loop, the loop's own method, and the arguments of that.

    `move_to` makes the stack run on a loop, or raises.
    """

    def __init__(self, stack: Stack, register: Register, move_to: Callable[[Loop], Any]) -> None:
        self._stack, self._register, self._move_to = stack, register, move_to
        self._accepted: dict[object, Callable[[], Connection | None]] = {}

    async def getaddrinfo(
        self, loop: Loop, original: Original, host: Any, port: Any, flags: int = 0, **options: Any
    ) -> Any:
        """The resolver must not leave out a family because the kernel has no address in it."""
        return await original(host, port, flags=flags & ~socket.AI_ADDRCONFIG, **options)

    async def create_connection(
        self,
        loop: Loop,
        original: Original,
        protocol_factory: Any,
        host: Any = None,
        port: Any = None,
        **options: Any,
    ) -> Any:
        sock, name = options.get("sock"), options.get("server_hostname")
        if sock is not None and host is port is None and self._is_ours(sock):
            if options.get("ssl") and name is None:
                raise ValueError("You must set server_hostname when using ssl without a host")
            return await self._attach(loop, sock, protocol_factory, options, name)
        if sock is None and host:
            peers = await resolve(host, port, options.get("family", 0), options.get("flags", 0))
            if not all(is_this_machine(address) for address, _ in peers):
                self._move_to(loop)
                options.pop("sock", None)
                return await self._stack._connect(protocol_factory, host, peers, **options)
        return await original(protocol_factory, host, port, **options)

    async def connect_accepted_socket(
        self, loop: Loop, original: Original, protocol_factory: Any, sock: Any, **options: Any
    ) -> Any:
        if self._is_ours(sock):
            return await self._attach(loop, sock, protocol_factory, options, None)
        return await original(protocol_factory, sock, **options)

    def _is_ours(self, sock: socket.socket) -> bool:
        """Of a connected socket. One that the kernel has connected to another host is refused."""
        if sock in LOANS:
            return True
        if _is_tcp(sock) and not _is_loopback(peer := sock.getpeername()[0]):
            message = f"the socket to {peer} was connected by the kernel, not through asyncio"
            raise OSError(errno.EOPNOTSUPP, f"{message}, so it cannot run on the stack")
        return False

    async def _attach(
        self, loop: Loop, sock: socket.socket, factory: Any, options: Any, name: str | None
    ) -> Any:
        self._move_to(loop)
        connection, context = LOANS[sock].connection, options.get("ssl")
        if connection is None:
            raise OSError(errno.ENOTCONN, "the socket is not connected")
        handshake, shutdown = map(options.get, _TIMEOUTS)
        tls = Tls(None if context is True else context, handshake, shutdown, name)
        return await attach(
            connection, factory, tls if context else None, self._register, lambda _: sock.close()
        )

    async def create_server(
        self,
        loop: Loop,
        original: Original,
        protocol_factory: Any,
        host: Any = None,
        port: Any = None,
        **options: Any,
    ) -> Any:
        sock, given = options.get("sock"), host is not None or port is not None
        wanted: list[Socket] = []
        if sock is None and given:
            family, flags = options.get("family", 0), options.get("flags", 0)
            wanted = await local_sockets(host, port, family, flags)
        elif sock is not None and not given and _is_tcp(sock):
            wanted = _sockets_of(sock)
        if all(_is_loopback(address) for address, _ in wanted):
            return await original(protocol_factory, host, port, **options)
        self._move_to(loop)
        tls = server_tls(options.get("ssl"), *map(options.get, _TIMEOUTS))
        with ExitStack() as undo:
            kernels = [_confined(sock)] if sock else _bind_loopback(wanted, undo)
            chosen = kernels[0].getsockname()[1] if kernels else 0
            ours = [(address, at or chosen) for address, at in wanted if not _is_loopback(address)]
            ports = Ports(self._stack.tcp, ours, options.get("backlog", 100))
            ports.reserve()
            names = self._names(
                [*ports.sockets, *(s for s in wanted if _is_loopback(s[0]))], chosen
            )
            keep_alive = bool(options.get("keep_alive"))
            server = Server(
                loop, self._register, protocol_factory, ports, names, kernels, tls, keep_alive
            )
            undo.pop_all()
        if options.get("start_serving", True):
            await server.start_serving()
        return server

    def _names(self, sockets: list[Socket], chosen: int) -> list[tuple[str, int]]:
        """As the kernel would give them, with a wildcard for each family."""
        sizes = set(map(len, self._stack.ip.addresses))
        wildcards = [each for each in WILDCARDS.values() if len(pack(each)) in sizes]
        return [(a, port or chosen) for one, port in sockets for a in ([one] if one else wildcards)]

    async def sock_connect(self, loop: Loop, original: Original, sock: Any, address: Any) -> None:
        if sock in LOANS:
            raise OSError(errno.EISCONN, "the socket is connected already")
        peer = (await resolve(address[0], address[1], sock.family))[0] if _is_tcp(sock) else None
        if peer is None or is_this_machine(peer[0]):
            await original(sock, address)
            return
        self._move_to(loop)
        local = sock.getsockname()[:2]
        connection = await connect(lambda to: self._stack.tcp.open(local, to), peer)
        borrow_connected(sock, connection, self._register)

    async def sock_accept(self, loop: Loop, original: Original, sock: Any) -> Any:
        if not _is_tcp(sock) or _is_loopback(sock.getsockname()[0]):
            return await original(sock)
        self._move_to(loop)
        loan = LOANS.get(sock) or self._listen_for(sock)
        fd = sock.fileno()
        loop.add_reader(fd, loan.notify)
        try:
            return await loan.retry(self._accept, sock, self._accepted[loan])
        finally:
            loop.remove_reader(fd)

    def _listen_for(self, sock: socket.socket) -> Any:
        (local,) = _sockets_of(_confined(sock))
        listener, waiting = self._stack.tcp.listen(local), deque[Connection]()

        def take(connection: Connection) -> None:
            waiting.append(connection)
            listener.on_connection = None  # The rest wait in the backlog.
            loan.notify()

        def next_connection() -> Connection | None:
            connection = waiting.popleft() if waiting else listener.accept()
            listener.on_connection = None if connection else take
            return connection

        def stop() -> None:
            del self._accepted[loan]
            listener.close()
            for connection in waiting:
                if not connection.is_closed:
                    connection.abort()

        loan = borrow_listening(sock, stop)
        self._accepted[loan] = next_connection
        return loan

    def _accept(self, sock: socket.socket, next_connection: Callable[[], Connection | None]) -> Any:
        if (connection := next_connection()) is None:
            accepted = sock.accept()[0]
        else:
            accepted = socket.socket(sock.family)
            borrow_connected(accepted, connection, self._register)
        accepted.setblocking(False)
        return accepted, accepted.getpeername()

    async def sock_recv(self, loop: Loop, original: Original, sock: Any, size: int) -> Any:
        loan = LOANS.get(sock)
        return await (loan.retry(sock.recv, size) if loan else original(sock, size))

    async def sock_recv_into(self, loop: Loop, original: Original, sock: Any, buffer: Any) -> Any:
        loan = LOANS.get(sock)
        return await (loan.retry(sock.recv_into, buffer) if loan else original(sock, buffer))

    async def sock_sendall(self, loop: Loop, original: Original, sock: Any, data: Any) -> None:
        if (loan := LOANS.get(sock)) is None:
            await original(sock, data)
            return
        rest = memoryview(data).cast("B")
        while rest:
            rest = rest[await loan.retry(sock.send, rest) :]

    async def _sock_sendfile_native(
        self, loop: Loop, original: Original, sock: Any, *arguments: Any
    ) -> Any:
        if sock in LOANS:
            raise asyncio.SendfileNotAvailableError("the kernel cannot send on the stack's behalf")
        return await original(sock, *arguments)


def _sockets_of(sock: socket.socket) -> list[Socket]:
    """Where a socket that its program has bound would listen."""
    address, port = sock.getsockname()[:2]
    both = address == "::" and not sock.getsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY)
    return [(None if both else plain_address(address), port)]


def _confined(sock: socket.socket) -> socket.socket:
    """Leave the kernel only loopback on a socket that its program has bound."""
    if sock.getsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, 16).rstrip(b"\0") != b"lo":
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
    sock.setblocking(False)
    return sock


def _bind_loopback(wanted: list[Socket], undo: ExitStack) -> list[socket.socket]:
    """The kernel's share of a server: the loopback addresses, and those that a wildcard covers."""
    bound: list[socket.socket] = []
    for address, port in wanted:
        for each in [address] if address else WILDCARDS.values():
            if not _is_loopback(each := _LOOPBACK.get(each, each)):
                continue
            try:
                sock = undo.enter_context(
                    socket.socket(socket.AF_INET6 if ":" in each else socket.AF_INET)
                )
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                sock.setblocking(False)
                bound.append(sock)
                sock.bind((each, port or bound[0].getsockname()[1]))
            except OSError as error:
                if error.errno not in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):  # no loopback
                    raise
                if error.errno == errno.EADDRNOTAVAIL:
                    bound.pop().close()
    return bound
