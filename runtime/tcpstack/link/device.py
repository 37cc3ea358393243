"""Reading and setting up Linux network devices, by the ioctls of netdevice(7).

A netlink library would take longer to import than the whole stack takes to start.
"""

import socket
import struct
import time
from contextlib import suppress
from fcntl import ioctl
from typing import NamedTuple

from tcpstack.address import Interface, show
from tcpstack.errors import SetupError

_GET_FLAGS, _SET_FLAGS, _SET_ADDRESS, _SET_NETMASK = 0x8913, 0x8914, 0x8916, 0x891C
_GET_MTU, _GET_HARDWARE, _SET_QUEUE_LENGTH = 0x8921, 0x8927, 0x8943
_UP = 1
_ETHERNET = 1
_IDLE_STATES = ("06", "07", "0A")  # TIME-WAIT, CLOSED and LISTEN, in /proc/net/tcp


def request(name: str, value: bytes = b"") -> bytes:
    """A `struct ifreq`."""
    return struct.pack("16s24s", name.encode(), value)


def _call(code: int, name: str, value: bytes = b"") -> bytes:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
        return ioctl(control, code, request(name, value))[16:]


def check_name(name: str) -> None:
    odd = name in (".", "..") or not name.isprintable() or any(c in "/:% " for c in name)
    if odd or not 0 < len(name.encode()) < 16:
        raise SetupError(f"{name!r} cannot name a device: use 1 to 15 letters and digits")


def exists(name: str) -> bool:
    try:
        socket.if_nametoindex(name)
    except OSError:
        return False
    return True


def mtu(name: str) -> int:
    return min(int(struct.unpack_from("i", _call(_GET_MTU, name))[0]), 65535)


def ethernet_address(name: str) -> bytes | None:
    kind, mac = struct.unpack_from("H6s", _call(_GET_HARDWARE, name))
    return bytes(mac) if kind == _ETHERNET else None


def _flags(name: str) -> int:
    return int(struct.unpack_from("H", _call(_GET_FLAGS, name))[0])


def is_up(name: str) -> bool:
    return bool(_flags(name) & _UP)


def check_up(name: str) -> None:
    if not is_up(name):
        raise SetupError(f"{name} is down: bring it up with `ip link set {name} up`")


def bring_up(name: str, queue_length: int) -> None:
    with suppress(PermissionError):  # In a user namespace, the default length must do.
        _call(_SET_QUEUE_LENGTH, name, struct.pack("i", queue_length))
    _call(_SET_FLAGS, name, struct.pack("H", _flags(name) | _UP))


def add_address(name: str, interface: Interface) -> None:
    address, prefix = interface
    if len(address) == 16:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as control:
            index = socket.if_nametoindex(name)
            ioctl(control, _SET_ADDRESS, struct.pack("16sIi", address, prefix, index))
            _await_usable(control, address, index)
        return
    mask = (0xFFFFFFFF >> interface.host_bits << interface.host_bits).to_bytes(4)
    _call(_SET_ADDRESS, name, struct.pack("HH4s", socket.AF_INET, 0, address))
    _call(_SET_NETMASK, name, struct.pack("HH4s", socket.AF_INET, 0, mask))


def _await_usable(control: socket.socket, address: bytes, index: int) -> None:
    """A new IPv6 address is tentative for a moment, and the kernel would connect from another."""
    for _ in range(2000):
        with suppress(OSError):
            control.bind((show(address), 0, 0, index))
            return
        time.sleep(0.001)


def _table(name: str) -> list[list[str]]:
    try:
        with open(f"/proc/thread-self/net/{name}") as table:  # noqa: PTH123 (pathlib is slow to import)
            return [line.split() for line in table]
    except FileNotFoundError:
        return []


def kernel_owns(address: bytes) -> bool:
    """Whether `address` is assigned to a device in this namespace."""
    if len(address) == 16:
        return any(row[0] == address.hex() for row in _table("if_inet6"))
    leaf = ""
    for row in _table("fib_trie"):
        if row[0] == "|--":
            leaf = row[1]
        elif row == ["/32", "host", "LOCAL"] and leaf == socket.inet_ntoa(address):
            return True
    return False


class Route(NamedTuple):
    network: Interface
    device: str


def routes_to(address: bytes) -> list[Route]:
    """The kernel's routes that cover `address`, the most specific first."""
    if len(address) == 4:
        found = [
            Route(Interface(struct.pack("I", int(row[1], 16)), int(row[7], 16).bit_count()), row[0])
            for row in _table("route")[1:]
        ]
    else:
        found = [
            Route(Interface(bytes.fromhex(row[0]), int(row[1], 16)), row[-1])
            for row in _table("ipv6_route")
        ]
    covering = [route for route in found if route.network.on_link(address)]
    return sorted(covering, key=lambda route: -route.network.prefix)


def port_has_connections(address: bytes, port: int) -> bool:
    """Whether the kernel has a connection on this socket that has not yet ended."""
    ours = address if len(address) == 16 else bytes(10) + b"\xff\xff" + address
    for row in _table("tcp")[1:] + _table("tcp6")[1:]:
        words, _, number = row[1].partition(":")
        theirs = b"".join(
            struct.pack("I", int(words[at : at + 8], 16)) for at in range(0, len(words), 8)
        )
        if int(number, 16) == port and theirs in (address, ours) and row[3] not in _IDLE_STATES:
            return True
    return False


def default_gateways(name: str) -> list[bytes]:
    """The kernel's default routers on a device."""
    v4 = [
        struct.pack("I", int(row[2], 16))
        for row in _table("route")
        if row[0] == name and row[1] == row[7] == "00000000"
    ]
    v6 = [
        bytes.fromhex(row[4]) for row in _table("ipv6_route") if (row[1], row[-1]) == ("00", name)
    ]
    return [gateway for gateway in v4 + v6 if any(gateway)]
