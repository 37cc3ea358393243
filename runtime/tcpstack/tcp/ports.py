"""Ports on addresses that the kernel has too."""

from collections.abc import Callable

from tcpstack.ip import IpLayer
from tcpstack.tcp.sockets import Pattern


class SharedPorts:
    """Holds each such port for as long as a listener or a connection uses it."""

    def __init__(self, ip: IpLayer) -> None:
        self._ip = ip
        self.addresses = [address for address in ip.addresses if ip.link.is_shared(address)]
        self._claims: dict[tuple[bytes, int], tuple[int, Callable[[], None]]] = {}

    def is_kernels(self, address: bytes, port: int) -> bool:
        return address in self.addresses and (address, port) not in self._claims

    def claim(self, pattern: Pattern, take_over: bool = False) -> None:
        """Claim the port on the pattern's addresses. Raises OSError if the kernel is using it.

        With `take_over`, connections of the kernel's that have ended do not count as use.
        """
        link, port, claimed = self._ip.link, pattern.port, []
        try:
            for each in filter(pattern.covers, self.addresses):
                claim = self._claims.get((each, port))
                users, release = claim or (0, link.claim_port(each, port, take_over))
                self._claims[each, port] = (users + 1, release)
                claimed.append(each)
        except OSError:
            for each in claimed:
                self._release(each, port)
            raise

    def release(self, pattern: Pattern) -> None:
        for each in filter(pattern.covers, self.addresses):
            self._release(each, pattern.port)

    def _release(self, address: bytes, port: int) -> None:
        users, release = self._claims.pop((address, port))
        if users > 1:
            self._claims[address, port] = (users - 1, release)
        else:
            release()
