"""Waiting for connections."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tcpstack.tcp.connection import Connection
    from tcpstack.tcp.core import Key, Tcp


class Pattern(NamedTuple):
    """The sockets of a passive OPEN. None, or the foreign port 0, is unspecified."""

    local: bytes | None
    port: int
    foreign: bytes | None
    foreign_port: int
    family: int = 0  #: the length of the addresses that an unspecified `local` stands for, or any

    @classmethod
    def of(cls, key: Key) -> Pattern:
        addresses, ports = key
        half = len(addresses) // 2
        return cls(addresses[half:], ports & 0xFFFF, addresses[:half], ports >> 16)

    @property
    def key(self) -> Key:
        return (self.foreign or b"") + (self.local or b""), self.foreign_port << 16 | self.port

    def matches(self, key: Key) -> bool:
        addresses, ports = key
        half = len(addresses) // 2
        return (
            self.local in (None, addresses[half:])
            and self.family in (0, half)
            and self.foreign in (None, addresses[:half])
            and self.foreign_port in (0, ports >> 16)
        )

    def covers(self, address: bytes) -> bool:
        """Whether `address` is among the local ones."""
        return self.local in (None, address) and self.family in (0, len(address))

    def clashes(self, other: Pattern) -> bool:
        """Whether both would take a SYN, and neither has the better right to it."""
        apart = self.family and other.family and self.family != other.family
        return self[:4] == other[:4] and not apart

    @property
    def vagueness(self) -> tuple[bool, bool, bool]:
        """The least vague match wins (RFC 793 2.7)."""
        return self.foreign is None, not self.foreign_port, self.local is None


class Listener:
    """Makes a passive OPEN for each SYN, and queues the connections that come of it.

    While `backlog` of them wait to be accepted, segments for further ones are dropped.
    """

    def __init__(
        self, core: Tcp, pattern: Pattern, backlog: int, request: tuple[int, int, float | None]
    ) -> None:
        self._core, self.pattern, self._backlog = core, pattern, max(1, backlog)
        self.port = pattern.port
        self.request = request  # for each OPEN: precedence, security and user timeout
        #: If set, takes each new connection in place of the queue.
        self.on_connection: Callable[[Connection], None] | None = None
        self.on_close: Callable[[], None] | None = None
        self._ready: deque[Connection] = deque()
        self._closed = False

    @property
    def is_full(self) -> bool:
        return len(self._ready) >= self._backlog

    def accept(self) -> Connection | None:
        """The connection that has waited longest, if there is one."""
        return self._ready.popleft() if self._ready else None

    def offer(self, connection: Connection) -> None:
        if self.on_connection is None:
            self._ready.append(connection)
        else:
            self.on_connection(connection)

    def close(self) -> None:
        """Stop listening, and reset the connections that were not accepted."""
        if self._closed:
            return
        self._closed = True
        self._core.stop_listening(self)
        while connection := self.accept():
            if not connection.is_closed:
                connection.abort()
        if self.on_close is not None:
            self.on_close()


class Waiters:
    """The listeners, and the passive OPENs that do not know their foreign socket."""

    def __init__(self) -> None:
        self._by_port: dict[int, list[tuple[Pattern, Listener | Connection]]] = {}

    def add(self, pattern: Pattern, waiter: Listener | Connection) -> None:
        entries = self._by_port.setdefault(pattern.port, [])
        entries.append((pattern, waiter))
        entries.sort(key=lambda entry: entry[0].vagueness)

    def remove(self, pattern: Pattern, waiter: Listener | Connection) -> None:
        entries = self._by_port[pattern.port]
        entries.remove((pattern, waiter))
        if not entries:
            del self._by_port[pattern.port]

    def match(self, key: Key) -> Listener | Connection | None:
        for pattern, waiter in self._by_port.get(key[1] & 0xFFFF, ()):
            if pattern.matches(key):
                return waiter
        return None

    def has_port(self, port: int) -> bool:
        return port in self._by_port

    def has_listener(self, pattern: Pattern) -> bool:
        entries = self._by_port.get(pattern.port, ())
        return any(
            pattern.clashes(other) and isinstance(waiter, Listener) for other, waiter in entries
        )

    def all(self) -> list[Listener | Connection]:
        return [waiter for entries in self._by_port.values() for _, waiter in entries]
