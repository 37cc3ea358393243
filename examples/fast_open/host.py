"""The cookies of fast_open.spec: a server makes them, and a client keeps them (RFC 7413 4.1)."""

import hmac
import os
from typing import NamedTuple

import tcpstack
from tcpstack.tcp.connection import Connection

COOKIE_LIFETIME = 24 * 3600 * 1000  # milliseconds
FAILURE_LIFETIME = 3600 * 1000
MAX_PENDING = 128
MAX_CACHED = 4096


class Cached(NamedTuple):
    cookie: int = 0
    length: int = 0
    mss: int = 536


def remember(table: dict, key: object, value: object) -> None:
    table.pop(key, None)
    table[key] = value
    if len(table) > MAX_CACHED:
        del table[next(iter(table))]


class Host(tcpstack.Extension):
    class Shared:
        def __init__(self) -> None:
            self.key = os.urandom(32)
            self.pending: list[Connection] = []
            self.cookies: dict[tuple[str, str], Cached] = {}
            self.failures: dict[tuple[str, str, int], float] = {}

    @property
    def _now(self) -> float:
        return self.connection.timers.now

    @property
    def _path(self) -> tuple[str, str, int]:
        """Both addresses and the foreign port. A listener has none until a SYN arrives."""
        local, foreign = self.connection.local, self.connection.foreign
        return (local[0], *foreign) if local and foreign else ("", "", 0)

    # The server

    @property
    def valid_cookie(self) -> int:
        """A MAC of the addresses and the day, so that it expires."""
        message = f"{self._path[:2]} {self._now // COOKIE_LIFETIME}".encode()
        return int.from_bytes(hmac.digest(self.shared.key, message, "sha256")[:8])

    @property
    def few_are_pending(self) -> bool:
        pending = self.shared.pending
        pending[:] = [each for each in pending if each.state in ("SYN-RECEIVED", "FIN-WAIT-1")]
        return len(pending) < MAX_PENDING

    def count_as_pending(self) -> None:
        self.shared.pending.append(self.connection)

    # The client

    @property
    def _cached(self) -> Cached:
        return self.shared.cookies.get(self._path[:2], Cached())

    @property
    def cached_cookie(self) -> int:
        return self._cached.cookie

    @property
    def cached_length(self) -> int:
        return self._cached.length

    @property
    def cached_mss(self) -> int:
        return self._cached.mss

    def cache_cookie(self, cookie: int, length: int, mss: int) -> None:
        remember(self.shared.cookies, self._path[:2], Cached(cookie, length, mss))

    @property
    def path_is_clear(self) -> bool:
        return self._now >= self.shared.failures.get(self._path, 0)

    def note_failure(self) -> None:
        remember(self.shared.failures, self._path, self._now + FAILURE_LIFETIME)
