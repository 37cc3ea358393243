"""Sorts a capture's segments into connections, and gives each one's result when it is done."""

from collections.abc import Iterable, Iterator

from tcpspec.conform.connection import Connection, reverse
from tcpspec.conform.results import Result
from tcpspec.conform.rules import Rules
from tcpspec.conform.segment import ACK, RST, SYN, Segment

LINGERING = 1024
"""How many connections that are over, or were never answered, wait for late segments."""
_INCARNATIONS = 3
_PATIENCE = 130.0  # seconds: longer than any wait between two SYNs
_SWEEP = 4096


def check(rules: Rules, segments: Iterable[Segment], ladder: int | None = None) -> Iterator[Result]:
    """`ladder` is the number of the connection whose result should have one."""
    table = _Table(rules, ladder)
    routes, over = table.routes, table.over
    for count, segment in enumerate(segments, 1):
        incarnations = routes.get(segment.route)
        if incarnations and len(incarnations) == 1 and not segment.ctl & SYN:
            connection = incarnations[0]
        else:
            connection = table.find(segment)
        connection.add(segment)
        if connection.closing:
            over.pop(connection, None)
            if connection.is_over:
                over[connection] = None
                if len(over) > LINGERING:
                    table.retire(next(iter(over)))
        if not count % _SWEEP:
            table.retire_unanswered(segment.time)
        while table.retired:
            yield table.retired.pop(0).result()
    yield from (connection.result() for connection in table.live)


class _Table:
    def __init__(self, rules: Rules, ladder: int | None) -> None:
        self._rules, self._ladder, self._count = rules, ladder, 0
        self.routes: dict[bytes, list[Connection]] = {}
        """Both directions share one list, the newest incarnation first."""
        # Ordered sets.
        self.live: dict[Connection, None] = {}
        self.over: dict[Connection, None] = {}
        self._young: dict[Connection, None] = {}
        self.retired: list[Connection] = []

    def find(self, segment: Segment) -> Connection:
        incarnations = self.routes.get(segment.route, [])
        if segment.ctl & (SYN | ACK | RST) == SYN:
            found = next((each for each in incarnations if each.claims(segment)), None)
        else:
            found = incarnations[0] if incarnations else None
            if len(incarnations) > 1:
                found = min(incarnations, key=lambda each: each.distance(segment))
            if found and segment.ctl & (SYN | RST) == SYN and found.is_superseded_by(segment):
                found = None
        return found or self._open(segment, incarnations)

    def _open(self, segment: Segment, incarnations: list[Connection]) -> Connection:
        self._count += 1
        connection = Connection(self._rules, self._count, segment, self._count == self._ladder)
        self.routes[segment.route] = self.routes[reverse(segment.route)] = incarnations
        incarnations.insert(0, connection)
        self.live[connection] = self._young[connection] = None
        if len(incarnations) > _INCARNATIONS:
            self.retire(incarnations[-1])
        return connection

    def retire(self, connection: Connection) -> None:
        incarnations = self.routes[connection.route]
        incarnations.remove(connection)
        if not incarnations:
            del self.routes[connection.route]
            self.routes.pop(reverse(connection.route), None)
        for group in (self.live, self.over, self._young):
            group.pop(connection, None)
        self.retired.append(connection)

    def retire_unanswered(self, now: float) -> None:
        for connection in list(self._young):
            if not connection.is_unanswered:
                del self._young[connection]
            elif now - connection.last_time > _PATIENCE and len(self._young) > LINGERING:
                self.retire(connection)
            else:
                break
