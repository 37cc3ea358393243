"""The user of a connection whose transport has closed."""

from tcpstack.tcp.connection import Connection
from tcpstack.timers import Alarm

#: How long, in milliseconds, the peer may neither take data nor close.
PATIENCE = 60_000


class Orphan(Alarm):
    """Sees the close through, but does not let the peer keep the connection for ever."""

    __slots__ = ("_connection", "_unsent")

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection
        self._unsent = -1

    @classmethod
    def adopt(cls, connection: Connection) -> None:
        connection.on_change = None
        if not connection.user_closed and not connection.is_closed:
            connection.close()
        if connection.peer_closed and not connection.outbox.size:
            return  # Only our FIN is left, and the user timeout covers that.
        orphan = cls(connection)
        connection.on_change = orphan._changed
        orphan.wake()
        orphan._discard_input()

    def _discard_input(self) -> None:
        while self._connection.inbox.size:
            self._connection.receive()

    def _changed(self) -> None:
        connection = self._connection
        if connection.inbox.size and connection.all_sent and not connection.peer_closed:
            connection.abort()  # RFC 1122 4.2.2.13: show the peer that its data is lost.
        self._discard_input()
        if connection.is_closed or (connection.peer_closed and connection.all_sent):
            connection.on_change = None
            connection.timers.cancel(self)

    def wake(self) -> None:
        connection = self._connection
        if connection.is_closed:
            return
        if connection.outbox.size == self._unsent:
            connection.abort()
        else:
            self._unsent = connection.outbox.size
            connection.timers.schedule(self, connection.timers.now + PATIENCE)
