"""OPEN: checking the sockets, choosing a port, and making the call."""

from __future__ import annotations

import errno
from collections.abc import Mapping

from tcpstack.address import pack, show
from tcpstack.ip import reverse
from tcpstack.tcp.connection import CallError, Connection
from tcpstack.tcp.context import Context
from tcpstack.tcp.host import Host
from tcpstack.tcp.listener import Listener
from tcpstack.tcp.path import Path
from tcpstack.tcp.sockets import ANY, Key, Pattern, Socket, swapped
from tcpstack.tcp.table import Table
from tcpstack.tcp.terms import Value, arguments_for

_SEARCH_PAUSE = 50  # milliseconds before all ports are searched again, unless a connection ends
_OWN_ARGUMENTS = 5  # mode, foreign_specified, precedence, security, timeout

#: The arguments of OPEN, from the precedence on.
Request = tuple[int, ...]


class Opener:
    """Makes the connections, and is their `Keeper`."""

    def __init__(self, context: Context, table: Table, host_type: type[Host]) -> None:
        self._context, self._table, self._host_type = context, table, host_type
        self._rules, self._timers, self._ip = context.rules, context.timers, context.ip
        self.refile = table.refile

    def new_connection(self) -> Connection:
        return Connection(self._context, self._host_type, self)

    def request(
        self, precedence: int, security: int, timeout: float | None, more: Mapping[str, Value]
    ) -> Request:
        if not (0 <= precedence <= 7 and 0 <= security < 2**72):
            raise ValueError("precedence must fit in 3 bits, and security in 72")
        seconds = timeout or self._context.options["user_timeout"]
        further = arguments_for(self._rules.module, "OPEN", more, _OWN_ARGUMENTS)
        return precedence, security, round(min(max(seconds * 1000, 1), 10**12)), *further

    def open(
        self, local: Socket, foreign: Socket, active: bool, request: Request, text: bytes
    ) -> Connection:
        table = self._table
        self._timers.refresh()
        table.return_idle_ports()
        pattern = self._bind(local, foreign, listening=not active)
        connection = self.new_connection()
        connection.host.security_allowed = not request[1] or len(pattern.local or b"") != 16
        connection.request = request
        if pattern.local and pattern.foreign and pattern.foreign_port:
            self.aim(connection, pattern.key)
        else:
            connection.pattern = pattern
        table.make_room()
        try:
            # SEND makes a passive OPEN active (RFC 793 3.9), and the rules have the text in time.
            response = self.call(connection, active and not text, request)
            if response == "ok" and text:
                response = connection.offer(text)
            if response != "ok":
                raise CallError(response)
        except BaseException:
            self._timers.cancel(connection.host)
            table.shared.release(pattern)
            raise
        finally:
            self._context.replaced_snd_nxt = None
        table.file(connection, pattern)
        connection.settle()
        return connection

    def listen(self, local: Socket, foreign: Socket, backlog: int, request: Request) -> Listener:
        table = self._table
        pattern = self._bind(local, foreign, listening=True)
        if table.waiters.has_listener(pattern):
            table.shared.release(pattern)
            raise OSError(errno.EADDRINUSE, f"port {pattern.port} has a listener already")
        listener = Listener(pattern, backlog, request, table.stop_listening)
        table.waiters.add(pattern, listener)
        return listener

    def call(self, connection: Connection, active: bool, request: Request) -> str:
        module, tcb = self._rules.module, connection.tcb
        mode = module.MODE_ACTIVE if active else module.MODE_PASSIVE
        known = connection.key is not None
        response: str = self._rules.open[tcb.state](tcb, connection.host, mode, known, *request)
        return response

    def aim(self, connection: Connection, key: Key) -> None:
        connection.key = key
        ttl, dscp = self._context.options["ttl"], connection.dscp
        connection.host.aim(Path(self._ip.link, reverse(key[0]), swapped(key[1]), ttl, dscp))

    def activate(self, connection: Connection, foreign: Socket) -> str:
        """An active OPEN on a TCB that exists. Returns the response."""
        if connection.is_closed:
            raise ValueError("the connection is closed: use `Tcp.open` for a new one")
        if connection.tcb.state == self._rules.listen and foreign not in (ANY, connection.foreign):
            self._redirect(connection, foreign)
        self._timers.refresh()
        response = self.call(connection, True, connection.request)
        self._context.replaced_snd_nxt = None
        return response

    def _redirect(self, connection: Connection, foreign: Socket) -> None:
        old = connection.pattern if connection.key is None else Pattern.of(connection.key)
        assert old is not None
        if foreign[0] is None or not foreign[1]:
            raise ValueError("the foreign socket needs both an address and a port")
        local = (show(old.local) if old.local else None, old.port)
        new = self._bind(local, foreign, listening=False)
        self._table.unfile(connection)
        connection.pattern = None
        self.aim(connection, new.key)
        self._table.connections[new.key] = connection

    def _bind(self, local: Socket, foreign: Socket, listening: bool) -> Pattern:
        """Check the sockets, fill in what is ours to choose, and claim the port."""
        if not (0 <= local[1] <= 65535 and 0 <= foreign[1] <= 65535):
            raise OverflowError("port must be 0-65535")
        ours, theirs = (None if host is None else pack(host) for host, _ in (local, foreign))
        family = 0
        if ours and not any(ours):  # 0.0.0.0 or ::
            family, ours = len(ours), None
        if theirs is not None:
            source = self._ip.source_for(theirs)
            ours, family = ours or source, 0
        if ours and (ours not in self._ip.addresses or len(ours) != len(theirs or ours)):
            raise OSError(errno.EADDRNOTAVAIL, f"{local[0]} is not a usable address of this stack")
        pattern = Pattern(ours, local[1], theirs, foreign[1], family)
        if not pattern.port:
            return self._choose_port(pattern, listening)
        if not listening and self._table.find(pattern.key):
            raise CallError("error: connection already exists")
        self._table.shared.claim(pattern, take_over=listening)
        return pattern

    def _choose_port(self, wish: Pattern, listening: bool) -> Pattern:
        """Claim an ephemeral port: a free one, or one that the rules of its TIME-WAIT give up."""
        addresses, ports = wish.key
        known_to_fail = self._table.fruitless.get(wish, 0) > self._timers.now
        destination = (wish.foreign or b"") + wish.foreign_port.to_bytes(2)
        for port in () if known_to_fail else self._context.secret.ephemeral_ports(destination):
            key = addresses, ports | port
            old = self._table.connections.get(key)
            if old is not None and old.tcb.state != self._rules.time_wait:
                continue
            if key in self._table.half_open or self._table.waiters.has_port(port):
                continue
            if old is not None:
                if listening or not old.make_way():
                    continue
                self._context.counters["time_wait_reused"] += 1
            pattern = wish._replace(port=port)
            try:
                self._table.shared.claim(pattern)
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
            else:
                self._context.replaced_snd_nxt = old.tcb.snd_nxt if old else None
                return pattern
        if not known_to_fail:
            self._table.fruitless[wish] = self._timers.now + _SEARCH_PAUSE
        raise OSError(errno.EADDRINUSE if listening else errno.EADDRNOTAVAIL, "no port is free")
