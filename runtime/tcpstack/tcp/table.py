"""Which connection or listener has which sockets, from its OPEN to its end."""

from __future__ import annotations

from collections import OrderedDict
from itertools import islice

from tcpstack.tcp.connection import Connection
from tcpstack.tcp.context import Context
from tcpstack.tcp.listener import Listener
from tcpstack.tcp.ports import SharedPorts
from tcpstack.tcp.sockets import Key, Pattern

_LINGERING_CLAIMS = 128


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


class Table:
    def __init__(self, context: Context) -> None:
        self._context, self._rules = context, context.rules
        self._limit = context.options["max_connections"]
        self.connections: dict[Key, Connection] = {}
        self.half_open: OrderedDict[Key, Connection] = OrderedDict()  # of listeners
        self.waiters = Waiters()
        self.shared = SharedPorts(context.ip)
        #: Searches for a port that failed, and when to try again. Any end clears it.
        self.fruitless: dict[Pattern, float] = {}
        self._claimants: OrderedDict[Connection, Pattern] = OrderedDict()  # of shared ports
        self._unclaimed: set[Connection] = set()  # in TIME-WAIT, on a port that was given back

    def find(self, key: Key) -> Connection | None:
        return self.connections.get(key) or self.half_open.get(key)

    def is_listening(self, key: Key) -> bool:
        return self.waiters.match(key) is not None

    def has_room(self) -> bool:
        quiet = self._context.timers.now < self._context.quiet_until
        return not quiet and len(self.connections) < self._limit

    def file(self, connection: Connection, pattern: Pattern) -> None:
        """After an OPEN of the user's."""
        if connection.key is None:
            self.waiters.add(pattern, connection)
            return
        self.connections[connection.key] = connection
        if pattern.local in self.shared.addresses:
            self._claimants[connection] = pattern

    def return_idle_ports(self) -> None:
        """A claim costs a descriptor, so only the latest connections keep theirs in TIME-WAIT."""
        claimants = self._claimants
        for _ in range(min(len(claimants) - _LINGERING_CLAIMS, 8)):
            connection, pattern = claimants.popitem(last=False)
            if connection.tcb.state == self._rules.time_wait:
                self.shared.release(pattern)
                self._unclaimed.add(connection)
                connection.host.path.mute()  # The kernel answers now, and may reuse the port.
            else:
                claimants[connection] = pattern

    def make_room(self) -> None:
        """If the table is full, end an old TIME-WAIT early."""
        if len(self.connections) < self._limit:
            return
        # A few at a time, the others to the back, so that a full table costs little to search.
        for key, connection in list(islice(self.connections.items(), 64)):
            if connection.tcb.state == self._rules.time_wait:
                self._context.counters["time_wait_cut_short"] += 1
                connection.hasten("TIME-WAIT")
                return
            self.connections[key] = self.connections.pop(key)

    def refile(self, connection: Connection) -> None:
        """An incarnation has ended, and its TCB is CLOSED, or in LISTEN again."""
        connection.host.ended = False
        key, pattern = connection.key, connection.pattern
        if connection.tcb.state == self._rules.listen and connection.is_spawned:
            self.withdraw(connection)
        if connection.tcb.state != self._rules.listen or connection.is_spawned:
            self._forget(connection)
            return
        connection.host.start_over()
        connection.failed = False
        if key and pattern:
            del self.connections[key]
            connection.key = None
            self.waiters.add(pattern, connection)

    def withdraw(self, connection: Connection) -> None:
        """CLOSE a listener's passive OPEN that came to nothing."""
        self._rules.close[connection.tcb.state](connection.tcb, connection.host)
        connection.host.ended = False

    def unfile(self, connection: Connection) -> None:
        key, pattern = connection.key, connection.pattern
        if key:
            del (self.half_open if connection.listener else self.connections)[key]
        elif pattern:
            self.waiters.remove(pattern, connection)
        if self.fruitless:
            self.fruitless.clear()
        if connection in self._unclaimed:
            self._unclaimed.remove(connection)
        elif self.shared.addresses and (claim := pattern or (key and Pattern.of(key))):
            self._claimants.pop(connection, None)
            self.shared.release(claim)

    def _forget(self, connection: Connection) -> None:
        self.unfile(connection)
        connection.host.retire()

    def lose(self, connection: Connection) -> None:
        """Drop a TCB as a crash would."""
        connection.host.stop_timers()
        connection.tcb.state = self._rules.closed
        self._forget(connection)

    def stop_listening(self, listener: Listener) -> None:
        self.waiters.remove(listener.pattern, listener)
        for connection in [c for c in self.half_open.values() if c.listener is listener]:
            if not connection.offered:
                connection.abort()
        self.shared.release(listener.pattern)
