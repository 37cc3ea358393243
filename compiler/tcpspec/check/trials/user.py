"""The program at one end. It writes octets that depend on their position, and checks the peer's."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from random import Random

from tcpspec.check.trials.stack import CallError, Connection, Timers, unread
from tcpspec.model.runs import END_NAMES

OCTETS_ARE_INTACT = "octets_arrive_intact"
CONNECTION_SURVIVES = "the_connection_survives"

SIP_INTERVAL = 30
"""Milliseconds between the calls of a slow reader."""


class User:
    peer: User

    def __init__(
        self,
        end: int,
        connection: Connection,
        timers: Timers,
        sip: int,
        fail: Callable[[str, str], None],
    ) -> None:
        self.name, self._connection = END_NAMES[end], connection
        self._timers, self._sip, self._fail = timers, sip, fail
        self._random = Random(end)
        self._backlog: deque[tuple[bytes, bool]] = deque()
        self._resting = self._closed = False
        self.written = bytearray()
        self.read = 0
        self.closing = False
        self.reading = True
        connection.on_change = self.act

    def write(self, length: int, urgent: bool) -> None:
        if length and not self.closing:
            octets = self._random.randbytes(length)
            self.written += octets
            self._backlog.append((octets, urgent))

    @property
    def progress(self) -> tuple[int, ...]:
        connection = self._connection
        return self.read, connection.established, connection.peer_closed, connection.is_closed

    def awaited(self, to_the_end: bool) -> str | None:
        """What this user is still waiting for, in words."""
        connection, peer = self._connection, self.peer
        if not connection.established:
            return f"{self.name}'s connection is not established"
        if self.read < len(peer.written):
            return (
                f"{self.name} has read {self.read:,} of {peer.name}'s {len(peer.written):,} octets"
            )
        if peer._closed and not connection.peer_closed:
            return f"{self.name} has not been told that {peer.name} closed"
        if (to_the_end and not connection.is_closed) or (self.closing and not self._closed):
            return f"{self.name} is still in {connection.state}"
        return None

    def act(self) -> None:
        connection = self._connection
        if connection.failed:
            self._fail(CONNECTION_SURVIVES, f'{self.name} is told "{connection.last_signal}"')
        elif connection.established:
            try:
                self._take()
                self._give()
            except CallError as error:
                self._fail(
                    CONNECTION_SURVIVES, f'a call of {self.name}\'s returns "{error.response}"'
                )

    def _take(self) -> None:
        connection, peer = self._connection, self.peer
        while self.reading and not self._resting and unread(connection):
            octets = connection.receive(self._sip) if self._sip else connection.receive()
            self._compare(octets)
            self.read += len(octets)
            if self._sip:
                self._resting = True
                self._timers.after(SIP_INTERVAL, self._wake)
            if not octets:
                break
        got = self.read + unread(connection)
        if connection.peer_closed and not (peer._closed and got >= len(peer.written)):
            words = f"{self.name}'s stream ends after {got:,} octets"
            cause = f"wrote {len(peer.written):,}" if peer._closed else "has not closed"
            self._fail(OCTETS_ARE_INTACT, f"{words}, but {peer.name} {cause}")

    def _compare(self, octets: bytes) -> None:
        expected = self.peer.written[self.read : self.read + len(octets)]
        if octets != expected:
            pairs = enumerate(zip(octets, expected, strict=False))
            at = self.read + next((i for i, (a, b) in pairs if a != b), len(expected))
            words = f"what {self.name} reads at position {at:,} is not what {self.peer.name} wrote"
            self._fail(OCTETS_ARE_INTACT, words)

    def _wake(self) -> None:
        self._resting = False
        self.act()

    def _give(self) -> None:
        connection, backlog = self._connection, self._backlog
        while backlog and (room := connection.send_room) > 0:
            octets, urgent = backlog.popleft()
            if len(octets) > room:
                backlog.appendleft((octets[room:], urgent))
            connection.send(octets[:room], urgent=urgent)
        if self.closing and not backlog and not self._closed:
            self._closed = True
            connection.close()
