"""From an arriving packet to the TCB that it is for."""

from tcpstack.errors import Malformed
from tcpstack.ip import reverse
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.context import Context
from tcpstack.tcp.listener import Listener
from tcpstack.tcp.opening import Opener
from tcpstack.tcp.sockets import Key, Pattern, local_socket, swapped
from tcpstack.tcp.table import Table
from tcpstack.wire import icmp
from tcpstack.wire.tcp import RST

_COMPLAINTS = {"soft": "SOFT_ERROR", "hard": "HARD_ERROR", "too_big": "TOO_BIG"}
_COMPLAINTS["quench"] = "SOURCE_QUENCH"
_SPARE_TURNS = 1000  # of REASSEMBLE, beyond two for each held segment


class Arrivals:
    """IP's handler for TCP."""

    def __init__(self, context: Context, table: Table, opener: Opener) -> None:
        self._context, self._table, self._opener = context, table, opener
        self._rules, self._segment = context.rules, context.segment
        self._counters = context.counters
        self._connections = table.connections
        self._is_marked = True
        self._touched: list[Connection] = []
        self._nobody = opener.new_connection()  # stays CLOSED, and answers for every unused socket

    def receive(
        self,
        frame: bytes,
        start: int,
        end: int,
        addresses: bytes,
        tos: int,
        security: int,
        verified: bool,
    ) -> None:
        segment = self._segment
        try:
            segment.decode(frame, start, end, addresses, verified)
        except ValueError as reason:  # the codec's own Malformed
            raise Malformed(f"tcp_{reason}") from None
        if tos or security or self._is_marked:  # Else it still has the blanks of the last packet.
            segment.prc, segment.ce, segment.security = tos >> 5, tos & 3 == 3, security
            self._is_marked = bool(tos or security)
        self._context.segments_received += 1
        if segment.ctl & RST:  # Rules may flush unread text, so the user looks at it first.
            self.flush()
        key = addresses, segment.source_port << 16 | segment.destination_port
        connection = self._connections.get(key)
        if connection is None:
            self._receive_unmatched(key)
            return
        host, tcb = connection.host, connection.tcb
        self._rules.segment[tcb.state](tcb, host, segment)
        if not connection.deferred:
            connection.deferred = True
            self._touched.append(connection)
        if host.holding or host.ended or host.duplicate:
            self._follow_up(connection)

    def _present(self, connection: Connection) -> None:
        self._rules.segment[connection.tcb.state](connection.tcb, connection.host, self._segment)

    def _follow_up(self, connection: Connection) -> None:
        host = connection.host
        if not connection.deferred:
            connection.deferred = True
            self._touched.append(connection)
        if host.holding:
            self._reassemble(connection)
        if host.duplicate and not host.ended:  # The next in the batch would take its place.
            connection.send_what_is_due()
        if host.ended:
            key = connection.key
            self._table.refile(connection)
            if host.reopened and key:
                self._context.replaced_snd_nxt = host.tcb.snd_nxt
                self._receive_unmatched(key)
                self._context.replaced_snd_nxt = None

    def _reassemble(self, connection: Connection) -> None:
        rules, host, tcb = self._rules, connection.host, connection.tcb
        turns = _SPARE_TURNS + (2 * host.held.count if host.held else 0)
        while host.held is not None:
            segment = host.held.first()
            if segment is None:
                host.held, host.holding = None, False
            elif not (turns := turns - 1):
                connection.break_off("REASSEMBLE holds again, for ever, a segment that is due")
                break
            elif rules.is_due(tcb, segment):
                host.held.drop_first()
                host.segment = segment
                rules.reassemble[tcb.state](tcb, host, segment)
                host.segment = self._segment
            else:
                break

    def _receive_unmatched(self, key: Key) -> None:
        if (connection := self._table.half_open.get(key)) is not None:
            self._continue_handshake(key, connection)
            return
        waiter = self._table.waiters.match(key)
        if self._context.timers.now < self._context.quiet_until:
            self._counters["dropped_quiet_time"] += 1
        elif isinstance(waiter, Listener):
            self._start_handshake(key, waiter)
        elif waiter and waiter.pattern:
            self._present_to_passive(key, waiter, waiter.pattern)
        elif not self._table.shared.is_kernels(*local_socket(key)):
            self._opener.aim(self._nobody, key)
            self._present(self._nobody)

    def _present_to_passive(self, key: Key, connection: Connection, pattern: Pattern) -> None:
        self._opener.aim(connection, key)
        self._present(connection)
        if connection.tcb.state == self._rules.listen:
            connection.key = None
        else:
            self._table.waiters.remove(pattern, connection)
            self._connections[key] = connection
            self._follow_up(connection)

    def _start_handshake(self, key: Key, listener: Listener) -> None:
        if listener.is_full:
            self._counters["dropped_backlog_full"] += 1
            return
        self._table.make_room()
        connection = self._opener.new_connection()
        connection.is_spawned, connection.request = True, listener.request
        self._opener.aim(connection, key)
        if self._opener.call(connection, False, listener.request) != "ok":
            self._counters["dropped_no_room"] += 1
            return
        self._present(connection)
        if connection.tcb.state == self._rules.listen:
            self._table.withdraw(connection)
            return
        if len(self._table.half_open) >= self._context.options["max_half_open"]:  # RFC 4987 3.4
            self._counters["half_open_recycled"] += 1
            next(iter(self._table.half_open.values())).hasten("USER")
        connection.listener = listener
        self._table.half_open[key] = connection
        if self._table.shared.addresses:
            self._table.shared.claim(Pattern.of(key))
        self._follow_up(connection)
        if connection.inbox.size and not connection.is_closed:  # The rules took the SYN's text.
            listener.offer(connection)

    def _continue_handshake(self, key: Key, connection: Connection) -> None:
        listener = connection.listener
        assert listener is not None
        if listener.is_full and not connection.offered:
            self._counters["dropped_backlog_full"] += 1
            return
        self._present(connection)
        self._follow_up(connection)
        if connection.established and not connection.is_closed:
            self._connections[key] = self._table.half_open.pop(key)
            connection.listener = None
            if not connection.offered:
                listener.offer(connection)

    def receive_error(self, report: icmp.Report) -> None:
        key = (reverse(report.addresses), swapped(int.from_bytes(report.quoted[:4])))
        connection = self._table.find(key)
        if connection is None or self._rules.icmp_error is None:
            return
        host, tcb = connection.host, connection.tcb
        complaint = getattr(self._rules.module, f"COMPLAINT_{_COMPLAINTS[report.kind]}")
        path_mss = min(max(report.mtu - host.path.overhead, 0), 65535)
        sequence = int.from_bytes(report.quoted[4:8])
        self._rules.icmp_error[tcb.state](tcb, host, complaint, sequence, path_mss)
        self._follow_up(connection)

    def flush(self) -> None:
        """One output pass for each connection that the batch touched."""
        touched = self._touched
        touched.reverse()
        while touched:
            touched.pop().settle()
