"""Numbers that an attacker off the path must not guess: ISNs and ephemeral ports."""

from collections.abc import Iterator

try:
    from _blake2 import blake2s  # All that `hashlib` would give, without its loading of OpenSSL.
except ImportError:
    from hashlib import blake2s

EPHEMERAL_PORTS = range(49152, 65536)


def isn_at(origin: int, now: float) -> int:
    """On a 4 microsecond clock (RFC 6528 3)."""
    return (origin + int(now * 250.0)) & 0xFFFFFFFF


class Secret:
    """Keyed functions of a connection's identity."""

    def __init__(self, key: bytes) -> None:
        self._keyed = blake2s(key=key, digest_size=8)
        self._ports_tried = 0

    def _hash(self, identity: bytes) -> int:
        state = self._keyed.copy()
        state.update(identity)
        return int.from_bytes(state.digest())

    def origins(self, identity: bytes, now: float = 0) -> tuple[int, int]:
        """The ISN at that time, and an offset for the timestamp clock."""
        value = self._hash(identity)
        return isn_at(value, now) if now else value & 0xFFFFFFFF, value >> 32

    def ephemeral_ports(self, destination: bytes) -> Iterator[int]:
        """Every ephemeral port once, in the order of RFC 6056 3.3.3."""
        offset = self._hash(b"port" + destination)
        for _ in EPHEMERAL_PORTS:
            self._ports_tried += 1
            yield EPHEMERAL_PORTS[(offset + self._ports_tried) % len(EPHEMERAL_PORTS)]
