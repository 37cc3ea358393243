"""A link on a Linux network device, which others may change while the stack uses it."""

import errno
import os
import socket
from collections.abc import Sequence
from contextlib import suppress

from tcpstack.address import Interface, show
from tcpstack.errors import LinkError, SetupError
from tcpstack.link import device
from tcpstack.link.base import Link
from tcpstack.wire.ipv6 import MINIMUM_MTU

# rtnetlink(7): links, and the addresses and routes of IPv4 and of IPv6.
_GROUPS = 0x1 | 0x10 | 0x40 | 0x100 | 0x400


def gone() -> LinkError:
    return LinkError(errno.ENETDOWN, "the link's device has gone")


def _network_namespace() -> int | None:
    with suppress(OSError):
        return os.stat("/proc/thread-self/ns/net").st_ino  # noqa: PTH116
    return None


class WatchedLink(Link):
    """Netlink says only that something has changed. What that is, we read as at the start."""

    def __init__(self, name: str, interfaces: Sequence[Interface]) -> None:
        super().__init__()
        self.name, self._interfaces = name, interfaces
        self._addresses = {interface.address for interface in interfaces}
        self._shared = set(filter(device.kernel_owns, self._addresses))
        self._news: socket.socket | None = None
        self._namespace = _network_namespace()

    def _read_device(self) -> None:
        """Once it exists."""
        self._index, self.mtu = socket.if_nametoindex(self.name), device.mtu(self.name)
        if complaint := self._complaint_about_mtu():
            raise SetupError(complaint)

    def _complaint_about_mtu(self) -> str | None:
        if self.mtu < MINIMUM_MTU and any(len(address) == 16 for address in self._addresses):
            return f"the MTU of {self.name} is {self.mtu}, and IPv6 needs {MINIMUM_MTU}"
        return None

    def watch(self) -> int | None:
        if self._news is None and self._namespace == _network_namespace():
            with suppress(OSError):  # A sandbox may forbid netlink.
                news = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW | socket.SOCK_NONBLOCK)
                self._news = news
                news.bind((0, _GROUPS))
        return self._news.fileno() if self._news else None

    def follow_changes(self) -> None:
        with suppress(OSError):  # Nothing more to read, or more than the kernel could keep.
            while self._news and self._news.recv(1):
                pass
        if self._namespace != _network_namespace():  # All that we could read is another's.
            return
        try:
            self.name = socket.if_indextoname(self._index)
            self.is_up, self.mtu = device.is_up(self.name), device.mtu(self.name)
            if complaint := self._complaint_about_mtu():
                raise LinkError(errno.EMSGSIZE, complaint)
            for address in self._addresses:
                if (owned := device.kernel_owns(address)) != (address in self._shared):
                    code = errno.EADDRINUSE if owned else errno.EADDRNOTAVAIL
                    verb = "has taken" if owned else "no longer has"
                    raise LinkError(code, f"the kernel {verb} the stack's address {show(address)}")
            if self.is_up:
                self._adapt()
        except OSError as error:
            if error.errno in (errno.ENXIO, errno.ENODEV):
                self._lose_sight()
            elif isinstance(error, LinkError):
                raise
            else:
                self.counters["link_not_read"] += 1  # out of descriptors, say

    def _lose_sight(self) -> None:
        """The device was removed, or moved to another namespace."""
        raise gone()

    def _adapt(self) -> None:
        """Follow what is particular to this kind of link."""

    def close(self) -> None:
        if self._news is not None:
            self._news.close()
