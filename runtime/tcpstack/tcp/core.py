"""TCP on one host, without I/O: it finds the TCB for each event and runs the rules on it."""

from __future__ import annotations

import errno
import os
from collections import Counter, OrderedDict
from collections.abc import Callable
from itertools import islice
from typing import Unpack

from tcpstack.address import pack, show
from tcpstack.ip import IpLayer, reverse
from tcpstack.tcp.connection import CallError, Connection
from tcpstack.tcp.host import Host, specialise
from tcpstack.tcp.isn import Secret
from tcpstack.tcp.listener import Listener, Pattern, Waiters
from tcpstack.tcp.options import Options, complete
from tcpstack.tcp.path import Path
from tcpstack.tcp.ports import SharedPorts
from tcpstack.tcp.rules import Rules
from tcpstack.timers import NEVER
from tcpstack.wire import icmp, tcp
from tcpstack.wire.tcp import RST

#: An address, or None for any, and a port, or 0 for any.
Socket = tuple[str | None, int]
#: The addresses and the ports of a connection's arriving segments: theirs, then ours.
Key = tuple[bytes, int]

ANY: Socket = (None, 0)
_COMPLAINTS = {"soft": "SOFT_ERROR", "hard": "HARD_ERROR", "too_big": "TOO_BIG"}
_COMPLAINTS["quench"] = "SOURCE_QUENCH"
_LINGERING_CLAIMS = 128
_SPARE_TURNS = 1000  # of REASSEMBLE, beyond two for each held segment
_SEARCH_PAUSE = 50  # milliseconds before all ports are searched again, unless a connection ends


def _raise(what: str, error: Exception) -> None:
    raise error


def _swap(ports: int) -> int:
    return (ports & 0xFFFF) << 16 | ports >> 16


class Tcp:
    """Packets come from `ip`, and time from its timers. Nothing here blocks or sleeps."""

    def __init__(self, ip: IpLayer, **options: Unpack[Options]) -> None:
        self.ip, self.timers, self.counters = ip, ip.timers, ip.counters
        self.options = options = complete(options)
        #: Told what went wrong, if it is the fault of the user's function or spec.
        self.on_error: Callable[[str, Exception], None] = _raise
        base = Host
        if options["trace"] is None:
            self.rules = Rules(options["spec"])
        else:
            from tcpstack.tcp.trace import Tracer

            tracer = Tracer(options["trace"])
            self.rules, base = Rules(options["spec"], tracer.wrap), tracer.host_type()
        self.host_type = specialise(base, self.rules, options)
        self.rules.check_against(self.host_type, tcp.Segment, Host.send.__annotations__)
        self.secret = Secret(options["secret"] or os.urandom(32))
        self.quiet_until = self.timers.now + options["quiet_time"] * 1000
        self.segment = tcp.Segment()
        self.segments_received = self.segments_sent = 0
        self._table: dict[Key, Connection] = {}
        self._half_open: OrderedDict[Key, Connection] = OrderedDict()  # of listeners
        self.waiters = Waiters()
        self.iss_floor: int | None = None  # what a connection that replaces another must exceed
        self._shared = SharedPorts(ip)
        self._claimants: OrderedDict[Connection, Pattern] = OrderedDict()  # of shared ports
        self._unclaimed: set[Connection] = set()  # in TIME-WAIT, on a port that was given back
        self._fruitless: dict[Pattern, float] = {}  # searches for a port, and when to try again
        self._touched: list[Connection] = []
        self._nobody = Connection(self)  # stays CLOSED, and answers for every unused socket
        ip.register(tcp.PROTOCOL, self)

    # Opening

    def open(
        self,
        local: Socket = ANY,
        foreign: Socket = ANY,
        *,
        active: bool = True,
        precedence: int = 0,
        security: int = 0,
        timeout: float | None = None,
    ) -> Connection:
        """OPEN. A passive one takes a single connection, and may leave `foreign` unspecified."""
        self.timers.refresh()
        self._return_idle_ports()
        pattern = self._bind(local, foreign, precedence, security, listening=not active)
        connection = Connection(self)
        connection.host.security_allowed = not security or len(pattern.local or b"") != 16
        if pattern.local and pattern.foreign and pattern.foreign_port:
            self._aim(connection, pattern.key)
        else:
            connection.pattern = pattern
        self._make_room()
        try:
            if (response := self._open(connection, active, precedence, security, timeout)) != "ok":
                raise CallError(response)
        except BaseException:
            self.timers.cancel(connection.host)
            self._shared.release(pattern)
            raise
        finally:
            self.iss_floor = None
        if connection.key is None:
            self.waiters.add(pattern, connection)
        else:
            self._table[connection.key] = connection
            if pattern.local in self._shared.addresses:
                self._claimants[connection] = pattern
        connection.settle()
        return connection

    def activate(self, connection: Connection, foreign: Socket) -> str:
        """An active OPEN on a TCB that exists. Returns the response."""
        if connection.is_closed:
            raise ValueError("the connection is closed: use `Tcp.open` for a new one")
        if connection.tcb.state == self.rules.listen and foreign not in (ANY, connection.foreign):
            self._redirect(connection, foreign)
        self.timers.refresh()
        response = self._open(connection, True, 0, 0)
        self.iss_floor = None
        return response

    def _redirect(self, connection: Connection, foreign: Socket) -> None:
        old = connection.pattern if connection.key is None else Pattern.of(connection.key)
        assert old is not None
        if foreign[0] is None or not foreign[1]:
            raise ValueError("the foreign socket needs both an address and a port")
        local = (show(old.local) if old.local else None, old.port)
        new = self._bind(local, foreign, 0, 0, listening=False)
        self._unfile(connection)
        connection.pattern = None
        self._aim(connection, new.key)
        self._table[new.key] = connection

    def listen(
        self,
        local: Socket = ANY,
        foreign: Socket = ANY,
        *,
        backlog: int = 100,
        precedence: int = 0,
        security: int = 0,
        timeout: float | None = None,
    ) -> Listener:
        """Take any number of connections."""
        pattern = self._bind(local, foreign, precedence, security, listening=True)
        if self.waiters.has_listener(pattern):
            self._shared.release(pattern)
            raise OSError(errno.EADDRINUSE, f"port {pattern.port} has a listener already")
        listener = Listener(self, pattern, backlog, (precedence, security, timeout))
        self.waiters.add(pattern, listener)
        return listener

    def _open(
        self,
        connection: Connection,
        active: bool,
        precedence: int,
        security: int,
        timeout: float | None = None,
    ) -> str:
        module, tcb = self.rules.module, connection.tcb
        mode = module.MODE_ACTIVE if active else module.MODE_PASSIVE
        limit = round(min(max((timeout or self.options["user_timeout"]) * 1000, 1), 10**12))
        known = connection.key is not None
        response: str = self.rules.open[tcb.state](
            tcb, connection.host, mode, known, precedence, security, limit
        )
        return response

    def _bind(
        self, local: Socket, foreign: Socket, precedence: int, security: int, listening: bool
    ) -> Pattern:
        """Check the sockets, fill in what is ours to choose, and claim the port."""
        if not (0 <= local[1] <= 65535 and 0 <= foreign[1] <= 65535):
            raise OverflowError("port must be 0-65535")
        if not (0 <= precedence <= 7 and 0 <= security < 2**72):
            raise ValueError("precedence must fit in 3 bits, and security in 72")
        ours, theirs = (None if host is None else pack(host) for host, _ in (local, foreign))
        family = 0
        if ours and not any(ours):  # 0.0.0.0 or ::
            family, ours = len(ours), None
        if theirs is not None:
            source = self.ip.source_for(theirs)
            ours, family = ours or source, 0
        if ours and (ours not in self.ip.addresses or len(ours) != len(theirs or ours)):
            raise OSError(errno.EADDRNOTAVAIL, f"{local[0]} is not a usable address of this stack")
        pattern = Pattern(ours, local[1], theirs, foreign[1], family)
        if not pattern.port:
            return self._choose_port(pattern, listening)
        if not listening and (pattern.key in self._table or pattern.key in self._half_open):
            raise CallError("error: connection already exists")
        self._shared.claim(pattern, take_over=listening)
        return pattern

    def _choose_port(self, wish: Pattern, listening: bool) -> Pattern:
        """Claim an ephemeral port: a free one, or one that the rules of its TIME-WAIT give up."""
        addresses, ports = wish.key
        known_to_fail = self._fruitless.get(wish, 0) > self.timers.now
        destination = (wish.foreign or b"") + wish.foreign_port.to_bytes(2)
        for port in () if known_to_fail else self.secret.ephemeral_ports(destination):
            key = addresses, ports | port
            old = self._table.get(key)
            if old is not None and old.tcb.state != self.rules.time_wait:
                continue
            if key in self._half_open or self.waiters.has_port(port):
                continue
            if old is not None:
                if listening or not old.make_way():
                    continue
                self.counters["time_wait_reused"] += 1
            pattern = wish._replace(port=port)
            try:
                self._shared.claim(pattern)
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
            else:
                self.iss_floor = old.tcb.snd_nxt if old else None
                return pattern
        if not known_to_fail:
            self._fruitless[wish] = self.timers.now + _SEARCH_PAUSE
        raise OSError(errno.EADDRINUSE if listening else errno.EADDRNOTAVAIL, "no port is free")

    def _return_idle_ports(self) -> None:
        """A claim costs a descriptor, so only the latest connections keep theirs in TIME-WAIT."""
        claimants = self._claimants
        for _ in range(min(len(claimants) - _LINGERING_CLAIMS, 8)):
            connection, pattern = claimants.popitem(last=False)
            if connection.tcb.state == self.rules.time_wait:
                self._shared.release(pattern)
                self._unclaimed.add(connection)
                connection.host.path.mute()  # The kernel answers now, and may reuse the port.
            else:
                claimants[connection] = pattern

    def _aim(self, connection: Connection, key: Key) -> None:
        connection.key = key
        ttl, dscp = self.options["ttl"], connection.dscp
        connection.host.aim(Path(self.ip.link, reverse(key[0]), _swap(key[1]), ttl, dscp))

    @property
    def has_room(self) -> bool:
        quiet = self.timers.now < self.quiet_until
        return not quiet and len(self._table) < self.options["max_connections"]

    def _make_room(self) -> None:
        """If the table is full, end an old TIME-WAIT early."""
        if len(self._table) < self.options["max_connections"]:
            return
        # A few at a time, the others to the back, so that a full table costs little to search.
        for key, connection in list(islice(self._table.items(), 64)):
            if connection.tcb.state == self.rules.time_wait:
                self.counters["time_wait_cut_short"] += 1
                connection.hasten("TIME-WAIT")
                return
            self._table[key] = self._table.pop(key)

    # Arriving segments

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
        segment = self.segment
        segment.decode(frame, start, end, addresses, tos, security, verified)
        self.segments_received += 1
        if segment.ctl & RST:  # Rules may flush unread text, so the user looks at it first.
            self.flush()
        connection = self._table.get((addresses, segment.ports))
        if connection is None:
            self._receive_unmatched((addresses, segment.ports))
            return
        host, tcb = connection.host, connection.tcb
        self.rules.segment[tcb.state](tcb, host, segment)
        if host.holding or host.ended or not connection.deferred:
            self._follow_up(connection)

    def _present(self, connection: Connection) -> None:
        self.rules.segment[connection.tcb.state](connection.tcb, connection.host, self.segment)

    def _follow_up(self, connection: Connection) -> None:
        host = connection.host
        if not connection.deferred:
            connection.deferred = True
            self._touched.append(connection)
        if host.holding:
            self._reassemble(connection)
        if host.ended:
            key = connection.key
            self.refile(connection)
            if host.reopened and key:
                self.iss_floor = host.tcb.snd_nxt
                self._receive_unmatched(key)
                self.iss_floor = None

    def _reassemble(self, connection: Connection) -> None:
        rules, host, tcb = self.rules, connection.host, connection.tcb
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
                host.segment = self.segment
            else:
                break

    def _receive_unmatched(self, key: Key) -> None:
        if (connection := self._half_open.get(key)) is not None:
            self._continue_handshake(key, connection)
            return
        waiter = self.waiters.match(key)
        if self.timers.now < self.quiet_until:
            self.counters["dropped_quiet_time"] += 1
        elif isinstance(waiter, Listener):
            self._start_handshake(key, waiter)
        elif waiter and waiter.pattern:
            self._present_to_passive(key, waiter, waiter.pattern)
        elif not self._shared.is_kernels(*_local(key)):
            self._aim(self._nobody, key)
            self._present(self._nobody)

    def _present_to_passive(self, key: Key, connection: Connection, pattern: Pattern) -> None:
        self._aim(connection, key)
        self._present(connection)
        if connection.tcb.state == self.rules.listen:
            connection.key = None
        else:
            self.waiters.remove(pattern, connection)
            self._table[key] = connection
            self._follow_up(connection)

    def _start_handshake(self, key: Key, listener: Listener) -> None:
        if listener.is_full:
            self.counters["dropped_backlog_full"] += 1
            return
        self._make_room()
        connection = Connection(self)
        self._aim(connection, key)
        if self._open(connection, False, *listener.request) != "ok":
            self.counters["dropped_no_room"] += 1
            return
        self._present(connection)
        if connection.tcb.state == self.rules.listen:
            self._withdraw(connection)
            return
        if len(self._half_open) >= self.options["max_half_open"]:  # RFC 4987 3.4
            self.counters["half_open_recycled"] += 1
            next(iter(self._half_open.values())).hasten("USER")
        connection.listener = listener
        self._half_open[key] = connection
        if self._shared.addresses:
            self._shared.claim(Pattern.of(key))
        self._follow_up(connection)

    def _continue_handshake(self, key: Key, connection: Connection) -> None:
        listener = connection.listener
        assert listener is not None
        if listener.is_full:
            self.counters["dropped_backlog_full"] += 1
            return
        self._present(connection)
        self._follow_up(connection)
        if connection.established and not connection.is_closed:
            self._table[key] = self._half_open.pop(key)
            connection.listener = None
            listener.offer(connection)

    def receive_error(self, report: icmp.Report) -> None:
        key = (reverse(report.addresses), _swap(int.from_bytes(report.quoted[:4])))
        connection = self._table.get(key) or self._half_open.get(key)
        if connection is None or self.rules.icmp_error is None:
            return
        host, tcb = connection.host, connection.tcb
        complaint = getattr(self.rules.module, f"COMPLAINT_{_COMPLAINTS[report.kind]}")
        path_mss = min(max(report.mtu - host.path.overhead, 0), 65535)
        sequence = int.from_bytes(report.quoted[4:8])
        self.rules.icmp_error[tcb.state](tcb, host, complaint, sequence, path_mss)
        self._follow_up(connection)

    def flush(self) -> None:
        """One output pass for each connection that the batch touched."""
        touched = self._touched
        touched.reverse()
        while touched:
            touched.pop().settle()

    # Ending

    def refile(self, connection: Connection) -> None:
        """An incarnation has ended, and its TCB is CLOSED, or in LISTEN again."""
        connection.host.ended = False
        key, pattern = connection.key, connection.pattern
        if connection.tcb.state == self.rules.listen and connection.listener is not None:
            self._withdraw(connection)
        if connection.tcb.state != self.rules.listen or connection.listener is not None:
            self._forget(connection)
            return
        connection.host.start_over()
        connection.failed = False
        if key and pattern:
            del self._table[key]
            connection.key = None
            self.waiters.add(pattern, connection)

    def _withdraw(self, connection: Connection) -> None:
        """CLOSE a listener's passive OPEN that came to nothing."""
        self.rules.close[connection.tcb.state](connection.tcb, connection.host)
        connection.host.ended = False

    def _unfile(self, connection: Connection) -> None:
        key, pattern = connection.key, connection.pattern
        if key:
            del (self._half_open if connection.listener else self._table)[key]
        elif pattern:
            self.waiters.remove(pattern, connection)
        if self._fruitless:
            self._fruitless.clear()
        if connection in self._unclaimed:
            self._unclaimed.remove(connection)
        elif self._shared.addresses and (claim := pattern or (key and Pattern.of(key))):
            self._claimants.pop(connection, None)
            self._shared.release(claim)

    def _forget(self, connection: Connection) -> None:
        self.timers.cancel(connection.host)
        self._unfile(connection)
        del connection.host.connection  # Without the cycle, the memory is freed at once.

    def lose(self, connection: Connection) -> None:
        """Drop a TCB as a crash would."""
        connection.host.deadlines[:] = [NEVER] * len(self.rules.timeouts)
        connection.tcb.state = self.rules.closed
        self._forget(connection)

    def stop_listening(self, listener: Listener) -> None:
        self.waiters.remove(listener.pattern, listener)
        for connection in [c for c in self._half_open.values() if c.listener is listener]:
            connection.abort()
        self._shared.release(listener.pattern)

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
            elif (
                connection.fin_acknowledged
            ):  # A RST could cost the peer text that it has not read.
                self.lose(connection)
            else:
                connection.abort()
            if not (connection.peer_closed and connection.fin_acknowledged):
                connection.signal("error: the stack has shut down")
            connection.settle()

    def connections(self) -> list[Connection]:
        """All that have a foreign socket, but for a listener's unfinished handshakes."""
        return list(self._table.values())

    def read_counters(self) -> Counter[str]:
        return self.counters + Counter(
            segments_received=self.segments_received,
            segments_sent=self.segments_sent,
            connections=len(self._table),
            half_open=len(self._half_open),
        )


def _local(key: Key) -> tuple[bytes, int]:
    return key[0][len(key[0]) // 2 :], key[1] & 0xFFFF
