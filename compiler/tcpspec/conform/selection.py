"""Which connections the user asks about, and which one is drawn."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from math import inf

from tcpspec.errors import UsageError


@dataclass(frozen=True)
class Selection:
    hosts: tuple[IPv4Network | IPv6Network, ...] = ()
    ports: tuple[int, ...] = ()
    """A connection must have one of the hosts at either end, and one of the ports."""
    ladder: bool = False
    plot: bool = False
    drawn: int | None = None
    """The number of the connection to draw. By default, the first that is included."""
    zoom: tuple[float, float] = (-inf, inf)
    """What the plot shows, in seconds from that connection's first segment."""

    @classmethod
    def of(
        cls,
        hosts: Iterable[str],
        ports: Iterable[int],
        ladder: bool,
        plot: bool,
        drawn: int | None,
        zoom: str | None,
    ) -> "Selection":
        """From the user's words."""
        return cls(tuple(map(_network, hosts)), tuple(ports), ladder, plot, drawn, _interval(zoom))

    def includes(self, route: bytes) -> bool:
        if self.ports:
            ports = int.from_bytes(route[-4:-2]), int.from_bytes(route[-2:])
            if not any(port in self.ports for port in ports):
                return False
        if not self.hosts:
            return True
        half = len(route) // 2 - 2
        addresses = ip_address(route[:half]), ip_address(route[half:-4])
        return any(address in network for address in addresses for network in self.hosts)

    def draws(self, number: int, route: bytes) -> bool:
        return (self.ladder or self.plot) and self.drawn in (None, number) and self.includes(route)


def _network(host: str) -> IPv4Network | IPv6Network:
    try:
        return ip_network(host.strip("[]"), strict=False)
    except ValueError:
        raise UsageError(f"--host {host} is not an IP address or network") from None


def _interval(zoom: str | None) -> tuple[float, float]:
    start, colon, stop = (zoom or ":").partition(":")
    with suppress(ValueError):
        if colon and (first := float(start or -inf)) < (last := float(stop or inf)):
            return first, last
    raise UsageError(f"--zoom {zoom} is not two times in seconds, such as 1.5:2")


EVERYTHING = Selection()
