"""From the hosts that a server is asked to listen on to the stack's listeners."""

import socket
from collections.abc import Iterable
from typing import Any

from tcpstack.address import show
from tcpstack.aio.connecting import Endpoint, resolve
from tcpstack.tcp.core import Socket, Tcp
from tcpstack.tcp.listener import Listener

WILDCARDS: dict[int, str] = {socket.AF_INET: "0.0.0.0", socket.AF_INET6: "::"}


async def local_sockets(
    hosts: str | Iterable[str] | None, port: int | str | None, family: int, flags: int
) -> list[Socket]:
    """As `loop.create_server` reads its arguments."""
    if not hosts:
        return [(WILDCARDS.get(family), (await resolve("0.0.0.0", port))[0][1])]
    found: list[Socket] = []
    for host in [hosts] if isinstance(hosts, str) else hosts:
        found += await resolve(host, port, family, flags)
    return list(dict.fromkeys(found))


class Ports:
    """The sockets of one server. If it leaves the choice to us, they get one port."""

    def __init__(self, tcp: Tcp, sockets: list[Socket], backlog: int) -> None:
        self._tcp, self.sockets, self.backlog = tcp, sockets, backlog
        self.request: dict[str, Any] = {}  #: further arguments of each OPEN

    def listen(self) -> list[Listener]:
        """On all of them, or on none."""
        listeners: list[Listener] = []
        try:
            for address, port in self.sockets:
                local = (address, port or (listeners[0].port if listeners else 0))
                listeners.append(self._tcp.listen(local, backlog=self.backlog, **self.request))
        except BaseException:
            for listener in listeners:
                listener.close()
            raise
        return listeners

    def reserve(self) -> list[Endpoint]:
        """Check that they are free, and settle their port. Returns what they cover."""
        listeners = self.listen()
        names: list[Endpoint] = []
        for index, listener in enumerate(listeners):
            listener.close()
            address = self.sockets[index][0]
            self.sockets[index] = (address, listener.port)
            covered = [
                show(each) for each in self._tcp.ip.addresses if listener.pattern.covers(each)
            ]
            names += [(each, listener.port) for each in covered or [address or ""]]
        return names
