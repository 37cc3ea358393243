"""A program's own socket objects, whose TCP the stack has taken over.

Libraries connect a socket with `loop.sock_connect`, or accept one with `loop.sock_accept`, and only
then ask for a transport. The object stays theirs, so it changes its class.
"""

from __future__ import annotations

import asyncio
import errno
import socket
from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from tcpstack.aio.closing import Closing
from tcpstack.aio.sockets import ConnectedStandIn, os_error
from tcpstack.aio.transport import Register, error_for, is_broken
from tcpstack.aio.write_queue import WriteQueue
from tcpstack.tcp.connection import Connection

T = TypeVar("T")


class Loan:
    """What stands behind a socket: a connection, or for one that listens, a way to stop."""

    def __init__(self, end: Callable[[], None], connection: Connection | None = None) -> None:
        self.end, self.connection = end, connection
        self._waiters: list[asyncio.Future[None]] = []

    def notify(self) -> None:
        for waiter in self._waiters:
            if not waiter.done():
                waiter.set_result(None)

    async def retry(self, call: Callable[..., T], *arguments: Any) -> T:
        """Make a call that does not block, again after each change, until it can be done."""
        while True:
            try:
                return call(*arguments)
            except BlockingIOError:
                self._waiters.append(waiter := asyncio.get_running_loop().create_future())
            try:
                await waiter
            finally:
                self._waiters.remove(waiter)


LOANS: WeakKeyDictionary[socket.socket, Loan] = WeakKeyDictionary()
_STAND_INS: WeakKeyDictionary[socket.socket, ConnectedStandIn] = WeakKeyDictionary()


def borrow_connected(sock: socket.socket, connection: Connection, register: Register) -> None:
    def end() -> None:
        if connection.on_change == loan.notify:  # No transport has taken it.
            if stand_in.resets_on_close and not connection.is_closed:
                connection.abort()
            Closing(connection, WriteQueue(connection), register.closings).take_over()

    def write_eof() -> None:
        if not connection.user_closed:
            connection.close()

    if sock.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE):
        connection.set_keep_alive()
    loan = LOANS[sock] = Loan(end, connection)
    stand_in = _STAND_INS[sock] = ConnectedStandIn(connection, write_eof)
    connection.on_change = loan.notify
    sock.__class__ = _mixed(_Connected, type(sock))


def borrow_listening(sock: socket.socket, stop: Callable[[], None]) -> Loan:
    loan = LOANS[sock] = Loan(stop)
    sock.__class__ = _mixed(_Borrowed, type(sock))
    return loan


def _mixed(ours: type, theirs: type) -> type:
    if theirs is socket.socket:
        return ours
    return type(theirs.__name__, (ours, theirs), {"__slots__": ()})


class _Borrowed(socket.socket):
    __slots__ = ()

    def close(self) -> None:
        super().close()
        if loan := LOANS.pop(self, None):
            loan.end()
            loan.notify()


class _Connected(_Borrowed):
    __slots__ = ()

    def _connection(self) -> Connection:
        if (loan := LOANS.get(self)) is None or loan.connection is None:
            raise os_error(errno.EBADF)
        return loan.connection

    def getsockname(self) -> Any:
        return _STAND_INS[self].getsockname()

    def getpeername(self) -> Any:
        return _STAND_INS[self].getpeername()

    def getsockopt(self, *arguments: Any) -> Any:
        return _STAND_INS[self].getsockopt(*arguments)

    def setsockopt(self, *arguments: Any) -> None:
        _STAND_INS[self].setsockopt(*arguments)

    def shutdown(self, how: int, /) -> None:
        _STAND_INS[self].shutdown(how)

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        connection = self._connection()
        if flags & ~socket.MSG_DONTWAIT:
            raise os_error(errno.EOPNOTSUPP)
        if connection.inbox.size:
            return connection.receive(min(size, connection.inbox.size)) if size else b""
        if connection.peer_closed and not connection.text_discarded:
            return b""
        raise error_for(connection) if is_broken(connection) else os_error(errno.EAGAIN)

    def recv_into(self, buffer: Any, nbytes: int = 0, flags: int = 0) -> int:
        with memoryview(buffer).cast("B") as view:
            data = self.recv(nbytes or len(view), flags)
            view[: len(data)] = data
        return len(data)

    def send(self, data: Any, flags: int = 0, /) -> int:
        connection = self._connection()
        if connection.user_closed or connection.is_closed:
            raise os_error(errno.EPIPE) if connection.user_closed else error_for(connection)
        if not connection.send_room:
            raise os_error(errno.EAGAIN)
        piece = bytes(memoryview(data).cast("B")[: connection.send_room])
        connection.send(piece)
        return len(piece)

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        rest = memoryview(data).cast("B")
        while rest:
            rest = rest[self.send(rest) :]
