"""Sockets, and the generated codec's packets with their sockets and text at hand."""

from __future__ import annotations

from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from tcpstack.generated import tcp675 as bundled

PROTOCOL = 253  # for experiments (RFC 3692)


class Socket(NamedTuple):
    """Network, TCP and port identifiers. Zero leaves one unspecified (RFC 675 2.2)."""

    net: int = 0
    tcp: int = 0
    port: int = 0

    def __str__(self) -> str:
        return ".".join(str(part or "u") for part in self)

    def check(self) -> None:
        if not (0 <= self.net < 2**4 and 0 <= self.tcp < 2**16 and 0 <= self.port < 2**24):
            raise ValueError(f"socket {self}: the identifiers must fit in 4, 16 and 24 bits")
        if (self.port and not self.tcp) or (self.tcp and not self.net):
            raise ValueError(f"socket {self}: only x.y.u, x.u.u and u.u.u may leave a part open")

    def patterns(self) -> list[Socket]:
        """The foreign sockets of TCBs that match this one, the most specific first."""
        return [self, Socket(self.net, self.tcp), Socket(self.net), Socket()]


if TYPE_CHECKING:
    _Fields = bundled.Packet
else:
    _Fields = object  # `packet_type` puts a codec's class in its place.


class Packet(_Fields):
    """A whole segment. The text of a STATUS is its field MAJOR, and an error has none."""

    __slots__ = ()

    @property
    def source(self) -> Socket:
        return Socket(self.source_net, self.source_tcp, self.source_port)

    @property
    def destination(self) -> Socket:
        return Socket(self.destination_net, self.destination_tcp, self.destination_port)

    @property
    def text(self) -> bytes:
        return self.payload

    def fill(self, source: Socket, destination: Socket, text: bytes = b"") -> Packet:
        self.source_net, self.source_tcp, self.source_port = source
        self.destination_net, self.destination_tcp, self.destination_port = destination
        self.frame, self.start, self.data = text, 0, len(text)
        return self

    def to_octets(self) -> bytes:
        return self.copy().encode(self.text if self.major is None else bytes([self.major]))

    def interpret_text(self) -> Packet:
        if self.function == bundled.FUNCTION_STATUS and self.data and self.text[0] <= 6:
            self.major = self.text[0]
        if self.error is not None or self.function in _WITHOUT_TEXT:
            self.data = 0
        return self

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Packet) and self.to_octets() == other.to_octets()


_WITHOUT_TEXT = (bundled.FUNCTION_RESET, bundled.FUNCTION_STATUS)


def codec_of(machine: ModuleType) -> ModuleType:
    """A module that was compiled without a layout has the bundled one."""
    return machine if hasattr(machine, "Packet") else bundled


@cache
def packet_type(codec: ModuleType = bundled) -> type[Packet]:
    return type("Packet", (Packet, codec.Packet), {"__slots__": ()})
