"""An asyncio transport over one connection. It only makes the RFC's user calls.

It keeps to the order in which a socket's transport tells its protocol things: the text, then the
end of the stream or the error. Whatever one of these schedules runs before the next is told, and a
protocol that has paused reading hears of an error only when it resumes or writes.
"""

from __future__ import annotations

import asyncio
import errno
from asyncio import constants, sslproto, transports
from collections.abc import Callable, Iterable
from contextvars import copy_context
from functools import partial
from typing import Any

from tcpstack.aio.closing import Closing
from tcpstack.aio.sockets import ConnectedStandIn, os_error, socket_name
from tcpstack.aio.streams import LARGE, StreamProtocol
from tcpstack.aio.write_queue import WriteQueue
from tcpstack.tcp.connection import Connection, Status

_ERRORS = {
    "connection refused": errno.ECONNREFUSED,
    "connection reset": errno.ECONNRESET,
    "error: connection reset": errno.ECONNRESET,
    "error: connection aborted due to user timeout": errno.ETIMEDOUT,
}
_BULK = 1 << 16  # octets in one write
_TLS_CLOSING = ("FLUSHING", "SHUTDOWN")


def error_for(connection: Connection) -> OSError:
    """The exception that a socket would raise for the way this connection ended."""
    if connection.fault:
        return OSError(errno.ECONNABORTED, str(connection.fault))
    # Once both ends have closed, a RST ends the connection without a signal.
    unsignalled = errno.ECONNABORTED if connection.failed else errno.ECONNRESET
    code = _ERRORS.get(connection.last_signal, unsignalled)
    if code == errno.ECONNRESET and not connection.established:
        code = errno.ECONNREFUSED
    return os_error(code)


def is_broken(connection: Connection) -> bool:
    """Whether it has ended in any way but an orderly close."""
    return connection.failed or (connection.is_closed and not connection.fin_acknowledged)


class Register:
    """What a stack must see to as it ends, and what its transports must know of it."""

    def __init__(self) -> None:
        self.transports: set[Transport] = set()
        self.servers: set[asyncio.AbstractServer] = set()
        self.closings: set[Closing] = set()
        #: Whether to end connections just as a socket's transport does, for programs that do not
        #: know of the stack. Otherwise `abort` sends a RST, and a late reset is told sooner.
        self.as_kernel = False
        self.farewells = 0  #: calls of `connection_lost` that are scheduled
        self.stopping = False
        self.cause: OSError | None = None  #: of the stack's end, if that was not asked for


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
        register: Register,
        on_lost: Callable[[Transport], None] | None = None,
    ) -> None:
        super().__init__(None, loop)
        self._connection, self._register, self._on_lost = connection, register, on_lost
        self.set_protocol(protocol)
        self._queue = WriteQueue(connection)
        self._socket: ConnectedStandIn | None = None
        self._closing: Closing | None = None
        self._reading = self._waiting_turn = True
        self._got_eof = self._eof_written = self._lost = self._output_is_due = False
        self._end_is_due = False  # whether what the last text set going has had its turn
        register.transports.add(self)
        self._adopt_context()

    def __repr__(self) -> str:
        connection = self._connection
        return f"<tcpstack.Transport {connection.local} {connection.foreign} {connection.state}>"

    def _adopt_context(self) -> None:
        self._connection.on_change = partial(copy_context().run, self._changed)

    def start(self, awaited: bool) -> None:
        """Introduce the protocol. `awaited`: a task must get the transport before text comes."""
        try:
            copy_context().run(self._protocol.connection_made, self)
        except Exception as error:
            self._protocol_failed(error)
        if awaited or self._others_wait():
            self._loop.call_soon(self._take_turn, False)
        else:
            self._waiting_turn = False
            if not self._connection.deferred:
                self._connection.wake()

    def _others_wait(self) -> bool:
        """Whether the loop has callbacks ready that might be this protocol's."""
        ready = getattr(self._loop, "_ready", None)
        return ready is None or len(ready) > self._register.farewells

    def _take_turn(self, for_the_end: bool) -> None:
        self._waiting_turn = False
        self._end_is_due = for_the_end
        self._connection.wake()

    def get_extra_info(self, name: str, default: Any = None) -> Any:
        connection = self._connection
        if name == "socket":
            if self._socket is None:
                self._socket = ConnectedStandIn(connection, self.write_eof)
                if self._protocol is None:
                    self._socket.release()
            return self._socket
        if name in ("peername", "sockname"):
            end = connection.foreign if name == "peername" else connection.local
            return end and socket_name(*end)
        return connection if name == "connection" else default

    def status(self) -> Status:
        return self._connection.status()

    def set_protocol(self, protocol: asyncio.BaseProtocol) -> None:
        self._protocol: Any = protocol
        self._buffered = isinstance(protocol, asyncio.BufferedProtocol)

    def get_protocol(self) -> asyncio.BaseProtocol:
        protocol: asyncio.BaseProtocol = self._protocol
        return protocol

    def _changed(self) -> None:
        if self._waiting_turn or self._lost:
            return
        connection = self._connection
        try:
            if connection.signals:
                self._take_signals()
            inbox = connection.inbox
            while inbox.size and self._reading:
                if self._buffered:
                    self._read_into_buffer()
                elif inbox.size > LARGE and type(self._protocol) is StreamProtocol:
                    self._protocol.pieces_received(connection._receive_pieces())
                else:
                    self._protocol.data_received(connection.receive())
            if connection.peer_closed or connection.failed:
                self._notice_end()
            if self._queue.size and not is_broken(connection):
                self._send_queued()
        except (SystemExit, KeyboardInterrupt):
            raise
        except BaseException as error:
            self._protocol_failed(error)

    def _take_signals(self) -> None:
        connection = self._connection
        signals, connection.signals = connection.signals, ()
        if "urgent data" in signals and hasattr(self._protocol, "urgent_received"):
            self._protocol.urgent_received()

    def _protocol_failed(self, error: BaseException) -> None:
        context = {"exception": error, "transport": self, "protocol": self._protocol}
        if not isinstance(error, OSError):  # as asyncio's own transports do
            self._loop.call_exception_handler({"message": "a protocol's callback failed"} | context)
        self._force_close(error)

    # Reading

    def _read_into_buffer(self) -> None:
        with memoryview(self._protocol.get_buffer(-1)).cast("B") as buffer:
            if not buffer:
                raise RuntimeError("get_buffer() returned an empty buffer")
            data = self._connection.receive(len(buffer))
            buffer[: len(data)] = data
        self._protocol.buffer_updated(len(data))

    def _notice_end(self) -> None:
        connection, due, self._end_is_due = self._connection, self._end_is_due, False
        eof = self._reading and connection.peer_closed and not self._got_eof
        eof = eof and not connection.text_discarded
        if self._lost or not (eof or self._must_report_error()):
            return
        if self._register.cause and is_broken(connection):
            return  # `_stack_stopped` names the cause.
        if not due and self._others_wait():
            self._waiting_turn = True
            self._loop.call_soon(self._take_turn, True)
            return
        if eof:
            self._got_eof = True
            if not self._protocol.eof_received():
                self.close()
        if not self._lost and self._must_report_error():
            self._force_close(self._error())

    def _must_report_error(self) -> bool:
        """A socket's transport learns of one by reading or by writing."""
        connection = self._connection
        if not is_broken(connection):
            return False
        if self._queue.size or connection.fault:
            return True
        if not self._got_eof:
            return self._reading
        # After the end of the stream, a reset waits for the next write, if there can be one.
        if self._register.as_kernel:
            return False
        return self._eof_written or error_for(connection).errno != errno.ECONNRESET

    def _error(self) -> OSError:
        if self._closing and self._closing.gave_up:
            return os_error(errno.ETIMEDOUT)
        error = error_for(self._connection)
        if error.errno == errno.ECONNRESET and self._connection.peer_closed:
            return error if self._eof_written else os_error(errno.EPIPE)
        return error

    def is_reading(self) -> bool:
        return self._reading

    def pause_reading(self) -> None:
        self._reading = False

    def resume_reading(self) -> None:
        if not (self._reading or self._closing or self._lost):
            self._reading = True
            self._adopt_context()
            connection = self._connection
            if connection.inbox.size or connection.peer_closed or connection.failed:
                self._loop.call_soon(connection.wake)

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
        if self._lost or not data:
            return
        if connection.failed:
            self._fail_to_write(data)
        elif self._queue.size or len(data) + connection.outbox.size > connection.host.send_buffer:
            self._queue.add(data, urgent)
            self._maybe_pause_protocol()
        elif len(data) < _BULK or urgent or connection.deferred:
            connection.send(data, True, urgent)
        else:
            self._send_bulk(data)

    def _send_bulk(self, data: bytes) -> None:
        """More is likely to follow. If the last write's tail waits for it, segments are full."""
        connection = self._connection
        if not connection.tcb.unacked:
            connection.send(data)
            return
        connection.deferred = True  # Should the loop stop first, an ACK brings the output pass.
        try:
            connection.send(data)
        finally:
            connection.deferred = False
        if not self._output_is_due:
            self._output_is_due = True
            self._loop.call_soon(self._send_due)

    def _send_due(self) -> None:
        self._output_is_due = False
        self._connection.timers.refresh()
        self._connection.send_what_is_due()

    def _fail_to_write(self, data: bytes) -> None:
        if self._reading and not self._got_eof:
            # The rest of the text comes first. Until then, a writer in a loop must be made to wait.
            self._queue.add(data, False)
            self._maybe_pause_protocol()
        else:
            self._force_close(self._error())

    def _send_queued(self) -> None:
        if self._closing:
            self._closing.advance()
        else:
            self._queue.send()
        if self._closing and not self._queue.size:
            self._lose(None)
        elif self._eof_written and not self._queue.size:
            self._connection.close()
        self._maybe_resume_protocol()

    def get_write_buffer_size(self) -> int:
        return self._queue.size

    def can_write_eof(self) -> bool:
        return True

    def write_eof(self) -> None:
        if self._closing or self._lost or self._eof_written:
            return
        self._eof_written = True
        if self._connection.failed:
            if self._register.as_kernel and not self._queue.size:
                raise os_error(errno.ENOTCONN)
            self._loop.call_soon(self._connection.wake)
        elif not self._queue.size:
            self._connection.close()

    # Closing

    def is_closing(self) -> bool:
        if self._got_eof and self._connection.failed and not self._register.as_kernel:
            self._force_close(self._error())  # Whoever asks wants to know of the reset.
        return self._lost or self._closing is not None

    def close(self) -> None:
        if self._closing or self._lost:
            return
        self._reading = False
        if self._queue.size:
            self._closing = Closing(self._connection, self._queue, self._register.closings)
            self._closing.advance()
        if not self._queue.size:
            self._lose(None)

    def abort(self) -> None:
        self._force_close(None)

    def _force_close(self, error: BaseException | None) -> None:
        if not self._lost:
            self._queue.clear()
            self._lose(error, reset=not self._register.as_kernel)

    def _lose(self, error: BaseException | None, reset: bool = False) -> None:
        self._let_go(reset)
        self._register.farewells += 1
        self._loop.call_soon(self._connection_lost, error)

    def _let_go(self, reset: bool) -> None:
        """Leave the connection to end without us."""
        connection = self._connection
        self._lost, self._reading, connection.on_change = True, False, None
        self._register.transports.discard(self)
        if reset or (self._socket and self._socket.resets_on_close):
            if not (connection.is_closed or (connection.peer_closed and connection.all_sent)):
                connection.abort()
        elif connection.peer_closed and not (connection.inbox.size or connection.outbox.size):
            # Only our FIN is left, and the user timeout covers that.
            if not (connection.user_closed or connection.is_closed):
                connection.close()
            if self._closing is None:
                return
        closing = self._closing or Closing(connection, self._queue, self._register.closings)
        closing.take_over()

    def _connection_lost(self, error: BaseException | None) -> None:
        self._register.farewells -= 1
        try:
            self._protocol.connection_lost(error)
        finally:
            self._protocol = None
            if self._socket:
                self._socket.release()
            if self._on_lost:
                self._on_lost(self)

    # For the stack, as it stops.

    @property
    def _written(self) -> int:
        """The position in the stream of the end of all that was written."""
        return self._connection.acknowledged + self._connection.outbox.size + self._queue.size

    def _has_delivered(self, position: int) -> bool:
        return self._connection.acknowledged >= position or self._connection.is_closed

    @property
    def _tls_is_closing(self) -> bool:
        """TLS closes its transport only once the peer has answered its farewell."""
        tls: Any = self._protocol
        return isinstance(self._protocol, sslproto.SSLProtocol) and tls._state.name in _TLS_CLOSING

    def _abandon(self) -> None:
        """Close as the end of a process would, with no word to the protocol."""
        self._let_go(reset=False)
        if self._socket:
            self._socket.release()

    def _stack_stopped(self, cause: str | None) -> None:
        if is_broken(self._connection):
            error = error_for(self._connection)
            aborted = cause and error.errno == errno.ECONNABORTED
            self._force_close(OSError(errno.ECONNABORTED, cause) if aborted else error)
