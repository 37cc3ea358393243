"""Sockets, pairs of them, and the patterns that passive OPENs wait with."""

from __future__ import annotations

from typing import NamedTuple

#: An address, or None for any, and a port, or 0 for any.
Socket = tuple[str | None, int]
#: The addresses and the ports of a connection's arriving segments: theirs, then ours.
Key = tuple[bytes, int]

ANY: Socket = (None, 0)


def swapped(ports: int) -> int:
    return (ports & 0xFFFF) << 16 | ports >> 16


def local_socket(key: Key) -> tuple[bytes, int]:
    return key[0][len(key[0]) // 2 :], key[1] & 0xFFFF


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
        local, _, foreign, foreign_port, family = self
        return (
            (local is None or local == addresses[half:])
            and (not family or family == half)
            and (foreign is None or foreign == addresses[:half])
            and (not foreign_port or foreign_port == ports >> 16)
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
