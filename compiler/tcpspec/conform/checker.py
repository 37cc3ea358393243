"""Sorts a capture's segments into connections, and gives each one's result when it is done."""

from collections.abc import Iterable, Iterator

from tcpspec.conform.connection import Connection
from tcpspec.conform.incarnations import NEAR
from tcpspec.conform.rules import Rules
from tcpspec.conform.segment import ACK, RST, SYN, Segment, reverse
from tcpspec.conform.selection import EVERYTHING, Selection
from tcpspec.conform.sent_text import SentText
from tcpspec.model.conformance import Result

LINGERING = 1024
"""How many connections that are over, or were never answered, wait for late segments."""
_INCARNATIONS = 3
_PATIENCE = 130.0  # seconds: longer than any wait between two SYNs
_SWEEP = 4096
_MOST_CANDIDATES = 64

_Key = bytes | tuple[bytes, tuple[str, ...]]
"""A route, with its tunnel if it has one."""


def check(
    rules: Rules, segments: Iterable[Segment], selection: Selection = EVERYTHING
) -> Iterator[Result]:
    table = _Table(rules, selection)
    paths, over = table.paths, table.over
    for count, segment in enumerate(segments, 1):
        path = paths.get((segment.route, segment.tunnel) if segment.tunnel else segment.route)
        if path and len(path.incarnations) == 1 and not segment.ctl & SYN:
            connection = path.incarnations[0]
        else:
            connection = table.find(segment, path)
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
            yield from table.report(table.retired.pop(0))
    for connection in table.live:
        yield from table.report(connection)


def _key(route: bytes, tunnel: tuple[str, ...]) -> _Key:
    return (route, tunnel) if tunnel else route


class _Path:
    """Both directions between two sockets."""

    __slots__ = ("incarnations", "keys")

    def __init__(self, keys: list[_Key]) -> None:
        self.keys = keys
        self.incarnations: list[Connection] = []
        """The newest first."""


class _Table:
    def __init__(self, rules: Rules, selection: Selection) -> None:
        self._rules, self._selection, self._count = rules, selection, 0
        self._texts, self._has_drawn = SentText(), False
        self.paths: dict[_Key, _Path] = {}
        self._tunnelled: dict[bytes, dict[_Path, None]] = {}
        """By the route on which their answers are expected."""
        self.live: dict[Connection, _Path] = {}
        # Ordered sets.
        self.over: dict[Connection, None] = {}
        self._young: dict[Connection, None] = {}
        self.retired: list[Connection] = []

    def find(self, segment: Segment, path: _Path | None) -> Connection:
        path = path or self._way_back(segment) or self._new_path(segment)
        incarnations = path.incarnations
        if segment.ctl & (SYN | ACK | RST) == SYN:
            found = next((each for each in incarnations if each.claims(segment)), None)
        else:
            found = incarnations[0] if incarnations else None
            if len(incarnations) > 1:
                found = min(incarnations, key=lambda each: each.distance(segment))
                incarnations[0].overhear(segment, incarnations[1])
            if found and segment.ctl & (SYN | RST) == SYN and found.is_superseded_by(segment):
                found = None
        return found or self._open(segment, path)

    def _way_back(self, segment: Segment) -> _Path | None:
        """Answers may come through another tunnel, or through none. Their numbers then tell."""
        if not (segment.tunnel or self._tunnelled) or not segment.ctl & (ACK | RST):
            return None
        candidates = list(self._tunnelled.get(segment.route, ()))[-_MOST_CANDIDATES:]
        candidates += filter(None, [self.paths.get(segment.route)])
        distances = {
            path: path.incarnations[0].distance(segment)
            for path in candidates
            if not path.incarnations[0].has_heard(segment.route)
        }
        path = min(distances, key=distances.__getitem__, default=None)
        if path is None or distances[path] >= NEAR:
            return None
        path.keys.append(key := _key(segment.route, segment.tunnel))
        self.paths[key] = path
        return path

    def _new_path(self, segment: Segment) -> _Path:
        route, back, tunnel = segment.route, reverse(segment.route), segment.tunnel
        path = _Path([_key(route, tunnel), _key(back, tunnel)])
        for key in path.keys:
            self.paths.setdefault(key, path)
        if tunnel:
            self._tunnelled.setdefault(back, {})[path] = None
        return path

    def _open(self, segment: Segment, path: _Path) -> Connection:
        self._count += 1
        connection = Connection(self._rules, self._count, segment, self._texts)
        if not self._has_drawn and self._selection.draws(self._count, segment.route):
            self._has_drawn = True
            connection.record(self._selection)
        for older in path.incarnations:
            older.has_successor = True
        path.incarnations.insert(0, connection)
        self.live[connection], self._young[connection] = path, None
        if len(path.incarnations) > _INCARNATIONS:
            self.retire(path.incarnations[-1])
        return connection

    def retire(self, connection: Connection) -> None:
        path = self.live.pop(connection)
        path.incarnations.remove(connection)
        if not path.incarnations:
            for key in path.keys:
                if self.paths.get(key) is path:
                    del self.paths[key]
            if isinstance(back := path.keys[1], tuple):
                del self._tunnelled[back[0]][path]
                if not self._tunnelled[back[0]]:
                    del self._tunnelled[back[0]]
        self.over.pop(connection, None)
        self._young.pop(connection, None)
        self.retired.append(connection)

    def retire_unanswered(self, now: float) -> None:
        for connection in list(self._young):
            if not connection.is_unanswered:
                del self._young[connection]
            elif now - connection.last_time > _PATIENCE and len(self._young) > LINGERING:
                self.retire(connection)
            else:
                break

    def report(self, connection: Connection) -> tuple[Result, ...]:
        result = connection.result()
        return (result,) if self._selection.includes(connection.route) else ()
