"""An asyncio transport over one connection. It only makes the RFC's user calls."""

from __future__ import annotations

import asyncio
import errno
import os
from asyncio import constants, transports
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from tcpstack.aio.orphan import Orphan
from tcpstack.buffers import Bytes
from tcpstack.tcp.connection import Connection, Status

_ERRORS = {
    "connection refused": errno.ECONNREFUSED,
    "connection reset": errno.ECONNRESET,
    "error: connection reset": errno.ECONNRESET,
    "error: connection aborted due to user timeout": errno.ETIMEDOUT,
}


def error_for(connection: Connection) -> OSError:
    """The exception that a socket would raise for the way this connection ended."""
    # Once both ends have closed, a RST ends the connection without a signal.
    unsignalled = errno.ECONNABORTED if connection.failed else errno.ECONNRESET
    code = _ERRORS.get(connection.last_signal, unsignalled)
    if code == errno.ECONNRESET and not connection.established:
        code = errno.ECONNREFUSED
    return OSError(code, os.strerror(code))


class Transport(transports._FlowControlMixin):
    """Behaves as a socket's transport does, and adds `write_urgent` and `status`.

    A protocol that has a method `urgent_received()` is called there when urgent data is
    announced. The data itself comes in line, and a `data_received` ends where it does.
    """

    # What `loop.start_tls` and `loop.sendfile` look for.
    _start_tls_compatible = True
    _sendfile_compatible = constants._SendfileMode.FALLBACK

    _loop: asyncio.AbstractEventLoop
    _protocol_paused: bool
    _maybe_pause_protocol: Callable[[], None]
    _maybe_resume_protocol: Callable[[], None]

    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        connection: Connection,
        protocol: asyncio.BaseProtocol,
    ) -> None:
        super().__init__(None, loop)
        self._connection = connection
        self.set_protocol(protocol)
        # What the send buffer has no room for yet, each with whether it is urgent.
        self._waiting: deque[tuple[Bytes, bool]] | None = None
        self._waiting_size = 0
        self._reading = True
        self._got_eof = self._eof_written = self._closing = self._lost = False
        connection.on_change = self._changed

    def start(self) -> None:
        """Introduce the protocol, and give it whatever has come already."""
        try:
            self._protocol.connection_made(self)
        except Exception as error:
            self._protocol_failed(error)
        self._changed()

    def get_extra_info(self, name: str, default: Any = None) -> Any:
        if name == "peername":
            return self._connection.foreign
        if name == "sockname":
            return self._connection.local
        return self._connection if name == "connection" else default

    def status(self) -> Status:
        return self._connection.status()

    def set_protocol(self, protocol: asyncio.BaseProtocol) -> None:
        self._protocol: Any = protocol
        self._buffered = isinstance(protocol, asyncio.BufferedProtocol)

    def get_protocol(self) -> asyncio.BaseProtocol:
        protocol: asyncio.BaseProtocol = self._protocol
        return protocol

    def _changed(self) -> None:
        if self._lost:
            return
        connection = self._connection
        try:
            if connection.signals:
                self._take_signals()
            if self._reading:
                self._read()
            if self._waiting and not self._lost:
                self._send_waiting()
            elif self._eof_written:
                self._notice_late_reset()
        except Exception as error:
            self._protocol_failed(error)

    def _notice_late_reset(self) -> None:
        connection = self._connection
        if connection.is_closed and not connection.fin_acknowledged and self._got_eof:
            self._force_close(error_for(connection))

    def _take_signals(self) -> None:
        connection = self._connection
        signals, connection.signals = connection.signals, ()
        if connection.failed:
            self._force_close(error_for(connection))
        elif "urgent data" in signals and hasattr(self._protocol, "urgent_received"):
            self._protocol.urgent_received()

    def _protocol_failed(self, error: Exception) -> None:
        context = {"exception": error, "transport": self, "protocol": self._protocol}
        if not isinstance(error, OSError):  # as asyncio's own transports do
            self._loop.call_exception_handler({"message": "a protocol's callback failed"} | context)
        self._force_close(error)

    # Reading

    def _read(self) -> None:
        connection = self._connection
        inbox = connection.inbox
        while inbox.size and self._reading:
            if self._buffered:
                self._read_into_buffer()
            else:
                self._protocol.data_received(connection.receive())
        if connection.peer_closed and self._reading and not self._got_eof:
            self._got_eof = True
            if not self._protocol.eof_received():
                self.close()

    def _read_into_buffer(self) -> None:
        with memoryview(self._protocol.get_buffer(-1)).cast("B") as buffer:
            if not buffer:
                raise RuntimeError("get_buffer() returned an empty buffer")
            data = self._connection.receive(len(buffer))
            buffer[: len(data)] = data
        self._protocol.buffer_updated(len(data))

    def is_reading(self) -> bool:
        return self._reading

    def pause_reading(self) -> None:
        self._reading = False

    def resume_reading(self) -> None:
        if not self._reading and not self._closing:
            self._reading = True
            self._loop.call_soon(self._connection.wake)

    # Writing

    def write(self, data: bytes | bytearray | memoryview[Any]) -> None:
        self._write(data if type(data) is bytes else bytes(memoryview(data)), False)

    def write_urgent(self, data: bytes | bytearray | memoryview[Any]) -> None:
        """Write, and move the urgent pointer to the end of `data`."""
        self._write(bytes(memoryview(data)), True)

    def writelines(self, list_of_data: Iterable[bytes | bytearray | memoryview[Any]]) -> None:
        self._write(b"".join(list_of_data), False)

    def _write(self, data: bytes, urgent: bool) -> None:
        if self._eof_written:
            raise RuntimeError("Cannot call write() after write_eof()")
        connection = self._connection
        if self._closing or connection.failed or not data:
            return
        if not self._waiting and len(data) <= connection.send_room:
            connection.send(data, True, urgent)
            return
        if self._waiting is None:
            self._waiting = deque()
        self._waiting.append((data, urgent))
        self._waiting_size += len(data)
        self._fill_send_buffer()
        self._maybe_pause_protocol()

    def _fill_send_buffer(self) -> None:
        connection, waiting = self._connection, self._waiting
        while waiting and (room := connection.send_room):
            data, urgent = waiting.popleft()
            if len(data) > room:
                waiting.appendleft((memoryview(data)[room:], urgent))
                data = memoryview(data)[:room]
            self._waiting_size -= len(data)
            connection.send(data, not waiting, urgent)

    def _send_waiting(self) -> None:
        self._fill_send_buffer()
        if not self._waiting:
            if self._closing:
                self._finish_closing()
                return
            if self._eof_written:
                self._connection.close()
        self._maybe_resume_protocol()

    def get_write_buffer_size(self) -> int:
        return self._waiting_size

    def can_write_eof(self) -> bool:
        return True

    def write_eof(self) -> None:
        if not self._closing and not self._eof_written:
            self._eof_written = self._connection.close_follows = True
            if not self._waiting and not self._connection.failed:
                self._connection.close()

    # Closing

    def is_closing(self) -> bool:
        return self._closing

    def close(self) -> None:
        if self._closing:
            return
        self._closing = self._connection.close_follows = True
        self._reading = False
        if not self._waiting:
            self._finish_closing()

    def _finish_closing(self) -> None:
        self._lose(None)
        Orphan.adopt(self._connection)

    def abort(self) -> None:
        self._force_close(None)

    def _force_close(self, error: BaseException | None) -> None:
        if not self._lost:
            self._lose(error)
            self._connection.on_change = None
            if not self._connection.is_closed:
                self._connection.abort()

    def _lose(self, error: BaseException | None) -> None:
        self._closing = self._lost = True
        self._reading = False
        self._waiting, self._waiting_size = None, 0
        self._loop.call_soon(self._connection_lost, error)

    def _connection_lost(self, error: BaseException | None) -> None:
        protocol, self._protocol = self._protocol, None
        protocol.connection_lost(error)
