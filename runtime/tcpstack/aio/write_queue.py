"""What was written to a transport, and does not fit the connection's send buffer yet."""

from collections import deque

from tcpstack.buffers import Bytes
from tcpstack.tcp.connection import Connection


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
        """SEND as much as there is room for."""
        connection, pieces = self._connection, self._pieces
        while pieces and (room := connection.send_room) and not connection.failed:
            data, urgent = pieces.popleft()
            if len(data) > room:
                pieces.appendleft((memoryview(data)[room:], urgent))
                data = memoryview(data)[:room]
            self.size -= len(data)
            connection.send(data, not pieces, urgent)

    def clear(self) -> None:
        self._pieces, self.size = None, 0
