"""TCP on one host, without I/O."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Unpack

from tcpstack.ip import IpLayer
from tcpstack.tcp.arrivals import Arrivals
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.context import Context
from tcpstack.tcp.extension import Supplier
from tcpstack.tcp.first_release import stand_ins
from tcpstack.tcp.host import Host, specialise
from tcpstack.tcp.listener import Listener
from tcpstack.tcp.opening import Opener
from tcpstack.tcp.options import Options, complete
from tcpstack.tcp.rules import Rules
from tcpstack.tcp.sockets import ANY, Socket
from tcpstack.tcp.table import Table
from tcpstack.tcp.terms import Value
from tcpstack.wire.tcp import PROTOCOL

__all__ = ["ANY", "Socket", "Tcp"]


class Tcp:
    """Packets come from `ip`, and time from its timers. Nothing here blocks or sleeps."""

    def __init__(self, ip: IpLayer, **options: Unpack[Options]) -> None:
        self.ip, self.timers, self.counters = ip, ip.timers, ip.counters
        chosen = set(options)
        self.options = options = complete(options)
        self.rules = Rules(options["spec"])
        self._context = context = Context(ip, self.rules, options, chosen)
        self.quiet_until = context.quiet_until
        self._table = table = Table(context)
        self.waiters = table.waiters
        context.has_room, context.is_listening = table.has_room, table.is_listening
        self._opener = Opener(context, table, self._host_type())
        ip.register(PROTOCOL, Arrivals(context, table, self._opener))

    def _host_type(self) -> type[Host]:
        rules, options = self.rules, self.options
        supplier = Supplier(rules, options["inputs"], options["host"])
        if supplier.is_needed or not (rules.is_bundled and isinstance(options["congestion"], str)):
            rules.wrap(supplier.guard)
        host_type = specialise(self._context, stand_ins(rules) | supplier.lists)
        if options["trace"] is None:
            return host_type
        from tcpstack.tcp.trace import Tracer

        tracer = Tracer(options["trace"])
        rules.wrap(tracer.wrap)
        return tracer.traced(host_type)

    @property
    def on_error(self) -> Callable[[str, Exception], None]:
        """Told of a fault in the user's code or spec. At first it raises."""
        return self._context.on_error

    @on_error.setter
    def on_error(self, report: Callable[[str, Exception], None]) -> None:
        self._context.on_error = report

    def open(
        self,
        local: Socket = ANY,
        foreign: Socket = ANY,
        *,
        active: bool = True,
        precedence: int = 0,
        security: int = 0,
        timeout: float | None = None,
        arguments: Mapping[str, Value] | None = None,
        text: bytes = b"",
    ) -> Connection:
        """OPEN. A passive one takes a single connection, and may leave `foreign` unspecified.

        `arguments` are those that the spec adds to OPEN. `text` is sent as early as the rules will.
        """
        if text and not active:
            raise ValueError("only an active OPEN can have text")
        request = self._opener.request(precedence, security, timeout, arguments or {})
        return self._opener.open(local, foreign, active, request, bytes(text))

    def listen(
        self,
        local: Socket = ANY,
        foreign: Socket = ANY,
        *,
        backlog: int = 100,
        precedence: int = 0,
        security: int = 0,
        timeout: float | None = None,
        arguments: Mapping[str, Value] | None = None,
    ) -> Listener:
        """Take any number of connections."""
        request = self._opener.request(precedence, security, timeout, arguments or {})
        return self._opener.listen(local, foreign, backlog, request)

    def close_listeners(self) -> None:
        for waiter in self.waiters.all():
            waiter.close()

    def shut_down(self) -> None:
        """End every connection. Those that still had something to send are reset."""
        self.close_listeners()
        for connection in self.connections():
            if connection.is_closed:
                continue
            if connection.tcb.state == self.rules.time_wait:
                connection.hasten("TIME-WAIT")
            elif connection.fin_acknowledged:
                self._table.lose(connection)  # A RST could cost the peer text that it has not read.
            else:
                connection.abort()
            if not (connection.peer_closed and connection.fin_acknowledged):
                connection.signal("error: the stack has shut down")
            connection.settle()

    def connections(self) -> list[Connection]:
        """All that have a foreign socket, but for handshakes that a listener has kept to itself."""
        early = [each for each in self._table.half_open.values() if each.offered]
        return [*self._table.connections.values(), *early]

    def read_counters(self) -> Counter[str]:
        return self.counters + Counter(
            segments_received=self._context.segments_received,
            segments_sent=self._context.segments_sent,
            connections=len(self._table.connections),
            half_open=len(self._table.half_open),
        )
