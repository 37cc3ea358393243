"""How large a connection's buffers may become."""

from tcpstack.tcp.rto import UNKNOWN

LARGEST_BUFFER = 65535 << 8  # the largest window with the scale that the rules offer
GAUGE_EVERY = 1 << 16  # octets
_SHORTEST = 2  # milliseconds: on a shorter path a larger window would only fill the device's queue
_ASSUMED = 100  # if no round trip is known


class Allowance:
    """What all the buffers of a stack may still grow by."""

    __slots__ = ("left",)

    def __init__(self, limit: int) -> None:
        self.left = limit

    def resize(self, size: int, wanted: int) -> int:
        """Returns the size that is granted."""
        change = min(min(wanted, max(size, LARGEST_BUFFER)) - size, self.left)
        self.left -= change
        return size + change


class Gauge:
    """Measures what the user reads in a round trip. One who does not read earns no more room."""

    __slots__ = ("_at", "_least", "_read")

    def __init__(self, now: float, read: int) -> None:
        self._at, self._read, self._least = now, read, UNKNOWN

    @property
    def is_needless(self) -> bool:
        return self._least < _SHORTEST

    def wanted(self, now: float, read: int, least_rtt: float, echo_age: float) -> int:
        """`read` is a sequence number. The age of an echo counts a queue, but also any pause."""
        least = self._least = min(self._least, least_rtt, echo_age + 1)
        if self.is_needless:
            return 0
        if least == UNKNOWN:
            least = _ASSUMED
        rtt = least if echo_age == UNKNOWN else min(max(echo_age, least), 4 * least)
        if (elapsed := now - self._at) < rtt:
            return 0
        amount = (read - self._read) & 0xFFFF_FFFF
        self._at, self._read = now, read
        # A sender in slow start doubles twice before a new window is of use to it.
        return int(4 * amount * min(1, 1.5 * rtt / elapsed))
