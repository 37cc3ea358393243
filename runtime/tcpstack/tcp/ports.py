"""Ports on addresses that the kernel has too."""

from collections.abc import Callable

from tcpstack.ip import IpLayer


class SharedPorts:
    """Holds each such port for as long as a listener or a connection uses it."""

    def __init__(self, ip: IpLayer) -> None:
        self._ip = ip
        self.addresses = [address for address in ip.addresses if ip.link.is_shared(address)]
        self._claims: dict[tuple[bytes, int], tuple[int, Callable[[], None]]] = {}

    def is_kernels(self, address: bytes, port: int) -> bool:
        return address in self.addresses and (address, port) not in self._claims

    def claim(self, address: bytes | None, port: int) -> None:
        """Claim the port on one address, or on all. Raises OSError if the kernel is using it."""
        claimed = []
        try:
            for each in self.addresses:
                if address in (None, each):
                    claim = self._claims.get((each, port))
                    users, release = claim or (0, self._ip.link.claim_port(each, port))
                    self._claims[each, port] = (users + 1, release)
                    claimed.append(each)
        except OSError:
            for each in claimed:
                self.release(each, port)
            raise

    def release(self, address: bytes | None, port: int) -> None:
        for each in self.addresses:
            if address in (None, each):
                users, release = self._claims.pop((each, port))
                if users > 1:
                    self._claims[each, port] = (users - 1, release)
                else:
                    release()
