"""Stand-ins for the sockets that programs expect to find behind transports and servers."""

import errno
import os
import socket
import struct
from collections.abc import Callable
from socket import IPPROTO_IP, IPPROTO_IPV6, IPPROTO_TCP, SOL_SOCKET
from typing import Any

from tcpstack.tcp.connection import Connection

#: As a socket's: an address and a port, and for IPv6 also a flow label and a scope.
Name = tuple[str, int] | tuple[str, int, int, int]


def _options(level: int, *names: str) -> list[tuple[int, int]]:
    return [(level, getattr(socket, name, -1)) for name in names]


_NO_DELAY, _KEEP_IDLE = _options(IPPROTO_TCP, "TCP_NODELAY", "TCP_KEEPIDLE")
_KEEP_ALIVE, _LINGER = _options(SOL_SOCKET, "SO_KEEPALIVE", "SO_LINGER")
_BUFFERS = _options(SOL_SOCKET, "SO_SNDBUF", "SO_RCVBUF")
_TRAFFIC_CLASS = _options(IPPROTO_IP, "IP_TOS") + _options(IPPROTO_IPV6, "IPV6_TCLASS")
#: These can be set and read back, and change nothing.
_HINTS = (
    _options(SOL_SOCKET, "SO_REUSEADDR", "SO_REUSEPORT", "SO_PRIORITY", "SO_ERROR", "SO_OOBINLINE")
    + _options(IPPROTO_TCP, "TCP_KEEPINTVL", "TCP_KEEPCNT", "TCP_CORK", "TCP_QUICKACK")
    + _options(IPPROTO_TCP, "TCP_NOTSENT_LOWAT", "TCP_USER_TIMEOUT")
    + _options(IPPROTO_IPV6, "IPV6_V6ONLY")
)


def os_error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


def socket_name(address: str, port: int) -> Name:
    return (address, port, 0, 0) if ":" in address else (address, port)


class StandIn:
    """Has a name, a family and options. As it stands, it is a server's."""

    type = socket.SOCK_STREAM
    proto = IPPROTO_TCP

    def __init__(self, address: str, port: int) -> None:
        self.family = socket.AF_INET6 if ":" in address else socket.AF_INET
        self._name = socket_name(address, port)
        self._values: dict[tuple[int, int], bytes] = {_LINGER: bytes(8)}
        for key in (_NO_DELAY, _KEEP_ALIVE, *_BUFFERS, *_TRAFFIC_CLASS, *_HINTS):
            self._note(key, 0)
        self._note(_KEEP_IDLE, 7200)
        self._note((SOL_SOCKET, socket.SO_TYPE), self.type)

    def __repr__(self) -> str:
        return f"<tcpstack socket {self._name}>"

    def getsockname(self) -> Name:
        return self._name

    def getpeername(self) -> Name:
        raise os_error(errno.ENOTCONN)

    def fileno(self) -> int:
        return -1

    def gettimeout(self) -> float:
        return 0.0

    def settimeout(self, value: float | None) -> None:
        if value != 0:
            raise ValueError("only a timeout of 0 is allowed on a transport's socket")

    def setblocking(self, flag: bool) -> None:
        self.settimeout(None if flag else 0)

    def getsockopt(self, level: int, option: int, length: int = 0) -> Any:
        if (value := self._values.get((level, option))) is None:
            raise os_error(errno.ENOPROTOOPT)
        return value[:length] if length else struct.unpack_from("i", value)[0]

    def setsockopt(self, level: int, option: int, value: int | bytes) -> None:
        old = self.getsockopt(level, option, 8)
        new = struct.pack("i", value) if isinstance(value, int) else bytes(value)
        if len(new) < len(old) or ((level, option) == _KEEP_IDLE and not 0 < _number(new) < 2**15):
            raise os_error(errno.EINVAL)
        self._values[level, option] = new[: len(old)]
        self._apply((level, option), _number(new))

    def _note(self, key: tuple[int, int], value: int) -> None:
        self._values[key] = struct.pack("i", value)

    def _apply(self, key: tuple[int, int], value: int) -> None:
        """Make an option take effect."""


def _number(value: bytes) -> int:
    return int(struct.unpack_from("i", value)[0])


class ConnectedStandIn(StandIn):
    """A transport's. Its options steer the connection."""

    def __init__(self, connection: Connection, write_eof: Callable[[], None]) -> None:
        assert connection.local and connection.foreign
        super().__init__(*connection.local)
        self._connection, self._write_eof = connection, write_eof
        self._peer = socket_name(*connection.foreign)
        self._fd: int | None = None
        host = connection.host
        self._note(_NO_DELAY, host.no_delay)
        self._note(_KEEP_ALIVE, host.keep_alive > 0)
        self._note(_KEEP_IDLE, min(-(-host.keep_alive // 1000), 2**31 - 1) or 7200)
        for key, size in zip(_BUFFERS, (host.send_buffer, host.receive_buffer), strict=True):
            self._note(key, size)
        for key in _TRAFFIC_CLASS:
            self._note(key, connection.dscp << 2)

    @property
    def resets_on_close(self) -> bool:
        on, seconds = struct.unpack("ii", self._values[_LINGER])
        return bool(on and not seconds)

    def getpeername(self) -> Name:
        return self._peer

    def shutdown(self, how: int) -> None:
        if self._connection.is_closed:
            raise os_error(errno.ENOTCONN)
        if how != socket.SHUT_RD:
            self._write_eof()

    def fileno(self) -> int:
        """A descriptor that is readable if, at this call, the connection is.

        Pools poll it to learn whether an idle connection is still good.
        """
        connection = self._connection
        if self._fd is None:
            self._fd = os.eventfd(0, os.EFD_CLOEXEC) if hasattr(os, "eventfd") else -1
        if self._fd >= 0:
            os.eventfd_write(self._fd, 1)
            if not (connection.inbox.size or connection.peer_closed or connection.is_closed):
                os.eventfd_read(self._fd)
        return self._fd

    def release(self) -> None:
        if self._fd is not None and self._fd >= 0:
            os.close(self._fd)
        self._fd = -1

    def _apply(self, key: tuple[int, int], value: int) -> None:
        connection = self._connection
        if key == _NO_DELAY:
            connection.set_no_delay(bool(value))
        elif key in (_KEEP_ALIVE, _KEEP_IDLE):
            on = self.getsockopt(*_KEEP_ALIVE)
            connection.set_keep_alive(self.getsockopt(*_KEEP_IDLE) if on else 0)
        elif key in _TRAFFIC_CLASS:
            connection.set_dscp(max(value, 0) >> 2 & 63)
