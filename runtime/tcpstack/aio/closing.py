"""What becomes of a connection once its user has closed it in both directions."""

from tcpstack.aio.write_queue import WriteQueue
from tcpstack.tcp.connection import Connection
from tcpstack.timers import Alarm

#: How long, in milliseconds, the peer may neither take data nor close.
PATIENCE = 60_000


class Closing(Alarm):
    """Delivers what was written, and then a FIN; or a RST, if text from the peer goes unread.

    The RST shows the peer that its text was lost (RFC 9293 3.6.1). It waits for the last ACK, so
    that it costs the peer none of ours. The closing is in `unfinished` until its work is done.
    """

    __slots__ = (
        "_acknowledged",
        "_deadline",
        "_queue",
        "_text_lost",
        "_unfinished",
        "connection",
        "gave_up",
    )

    def __init__(
        self, connection: Connection, queue: WriteQueue, unfinished: set["Closing"]
    ) -> None:
        super().__init__()
        self.connection, self._queue, self._unfinished = connection, queue, unfinished
        self._text_lost = self.gave_up = False
        self._acknowledged, self._deadline = -1, 0.0
        unfinished.add(self)
        connection.timers.refresh()

    def take_over(self) -> None:
        """Go on alone: the transport has gone."""
        self.connection.on_change = self.advance
        self.advance()

    def advance(self) -> None:
        connection, timers = self.connection, self.connection.timers
        if not self._is_over():
            while connection.inbox.size:
                self._text_lost = True
                connection.receive()
            self._queue.send()
            if self._text_lost and not connection.outbox.size:
                connection.abort()
            elif not (self._text_lost or self._queue.size or connection.user_closed):
                connection.close()
        if self._is_over():
            self._unfinished.discard(self)
            timers.cancel(self)
            if connection.on_change == self.advance:
                connection.on_change = None
        elif connection.acknowledged != self._acknowledged:
            # What a scaled window rounds away is taken probe by probe, though nobody reads.
            is_probe = connection.acknowledged == self._acknowledged + 1 > 0
            if not is_probe or connection.tcb.snd_wnd:
                self._deadline = timers.now + PATIENCE
            self._acknowledged = connection.acknowledged
            if self._entry is None:
                timers.schedule(self, self._deadline)

    def _is_over(self) -> bool:
        connection = self.connection
        return connection.is_closed or (connection.peer_closed and connection.fin_acknowledged)

    def wake(self) -> None:
        connection = self.connection
        if connection.timers.now < self._deadline:
            connection.timers.schedule(self, self._deadline)
            return
        self.gave_up = True
        self._unfinished.discard(self)
        if not connection.is_closed:
            connection.abort()
        connection.wake()
