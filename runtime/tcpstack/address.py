"""IP addresses. Inside the stack an address is its 4 or 16 octets."""

from collections.abc import Sequence
from socket import AF_INET, AF_INET6, inet_ntop, inet_pton
from typing import NamedTuple

from tcpstack.errors import SetupError


def pack(text: str) -> bytes:
    try:
        return inet_pton(AF_INET6 if ":" in text else AF_INET, text)
    except (OSError, ValueError):
        raise ValueError(f"{text!r} is not an IPv4 or IPv6 address") from None


def show(address: bytes) -> str:
    return inet_ntop(AF_INET if len(address) == 4 else AF_INET6, address)


def is_unicast(address: bytes) -> bool:
    """Whether one remote host can have this address (RFC 1122 3.2.1.3, RFC 4291 2.5)."""
    if len(address) == 4:
        return 0 < address[0] < 224 and address[0] != 127
    value = int.from_bytes(address)
    return address[0] != 0xFF and value > 1 and value >> 32 != 0xFFFF  # the last: IPv4-mapped


def is_link_local(address: bytes) -> bool:
    """Whether this is an IPv6 address that is on every link (RFC 4861 5.1)."""
    return len(address) == 16 and address[:2] == b"\xfe\x80"


def has_link_scope(address: bytes) -> bool:
    """Whether no router forwards a packet from this address: fe80::/64 and 169.254.0.0/16."""
    return address[:2] == (b"\xa9\xfe" if len(address) == 4 else b"\xfe\x80")


class Interface(NamedTuple):
    """An address of ours, and the length of its network's prefix."""

    address: bytes
    prefix: int

    @property
    def host_bits(self) -> int:
        return 8 * len(self.address) - self.prefix

    @property
    def reserved(self) -> set[bytes]:
        """The IPv4 network's first and last address, which no host has (RFC 1122 3.2.1.3)."""
        if len(self.address) != 4 or self.host_bits < 2:
            return set()
        first = int.from_bytes(self.address) >> self.host_bits << self.host_bits
        return {first.to_bytes(4), (first + (1 << self.host_bits) - 1).to_bytes(4)}

    def on_link(self, other: bytes) -> bool:
        difference = int.from_bytes(self.address) ^ int.from_bytes(other)
        return len(other) == len(self.address) and not difference >> self.host_bits

    def first_neighbour(self) -> bytes | None:
        """The lowest host address in the network that is not ours."""
        ours = int.from_bytes(self.address)
        if self.host_bits < 2:
            return (ours ^ 1).to_bytes(len(self.address)) if self.host_bits else None
        first = (ours >> self.host_bits << self.host_bits) + 1
        return (first + (first == ours)).to_bytes(len(self.address))


def parse_interfaces(cidrs: str | Sequence[str]) -> list[Interface]:
    interfaces = [_parse_interface(cidr) for cidr in ([cidrs] if isinstance(cidrs, str) else cidrs)]
    if not interfaces:
        raise SetupError("the stack needs an address, such as 192.0.2.2/24")
    addresses = [interface.address for interface in interfaces]
    if twice := [address for address in addresses if addresses.count(address) > 1]:
        raise SetupError(f"the address {show(twice[0])} is given twice")
    return interfaces


def _parse_interface(cidr: str) -> Interface:
    text, _, prefix = cidr.partition("/")
    try:
        interface = Interface(pack(text), int(prefix))
    except ValueError:
        raise SetupError(
            f"{cidr!r} is not an address with a prefix length, "
            "such as 192.0.2.2/24 or 2001:db8::2/64"
        ) from None
    if interface.prefix < 0 or interface.host_bits < 0:
        raise SetupError(f"the prefix length of {cidr} must be 0 to {8 * len(interface.address)}")
    if not is_unicast(interface.address) or interface.address in interface.reserved:
        raise SetupError(f"{text} cannot be the address of a host on a link")
    return interface
