"""What was written to a transport, and does not fit the connection's send buffer yet."""

from collections import deque

from tcpstack.buffers import Bytes
from tcpstack.tcp.connection import Connection

_LEAST_PIECE = 1 << 17  # A segment that spans pieces costs a copy, so they should be few.


class WriteQueue:
    __slots__ = ("_connection", "_pieces", "size")

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._pieces: deque[tuple[Bytes, bool]] | None = None  # An empty deque is not small.
        self.size = 0

    def add(self, data: bytes, urgent: bool) -> None:
        if self._pieces is None:
            self._pieces = deque()
        self._pieces.append((data, urgent))
        self.size += len(data)
        self.send()

    def send(self) -> None:
        """SEND as much as there is room for, unless that is little and can wait."""
        connection, pieces = self._connection, self._pieces
        while pieces and (room := connection.send_room) and not connection.failed:
            if room < min(len(pieces[0][0]), _LEAST_PIECE) and self._has_plenty():
                break
            data, urgent = pieces.popleft()
            if len(data) > room:
                pieces.appendleft((memoryview(data)[room:], urgent))
                data = memoryview(data)[:room]
            self.size -= len(data)
            connection.send(data, not pieces, urgent)

    def _has_plenty(self) -> bool:
        connection = self._connection
        unsent: int = connection.outbox.size - connection.tcb.unacked
        return unsent > 2 * _LEAST_PIECE

    def clear(self) -> None:
        self._pieces, self.size = None, 0
