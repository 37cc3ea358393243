"""Round trips, and the retransmission timeout (RFC 6298). All times are in milliseconds.

Constants that meet measured times are floats, since CPython mixes the two types slowly.
"""

INITIAL = 1000  # 2.1
AFTER_LOST_SYN = 3000  # 5.7
MAXIMUM = 60_000  # 2.5
PEER_ACK_DELAY = 200  # the longest that common stacks hold an ACK back
TOO_SHORT = 0.5  # While round trips stay below this, no timer depends on them.
UNKNOWN = float("inf")
_GRANULARITY = 1.0
_SLACK = 4.0  # for the peer's timer, and for a loss probe to go first
_MEMORY_OF_LEAST = 300_000.0  # RFC 8985 6.2, step 1: the path may become longer


class RoundTrip:
    """Smooths round-trip samples into `rto`, which lies between `minimum` and MAXIMUM.

    On a steady path RTTVAR falls to nothing, so the timeout also leaves room for a delayed ACK.
    Each method returns the new `rto`.
    """

    __slots__ = (
        "_doubts",
        "_estimate",
        "_least_until",
        "_room",
        "is_negligible",
        "latest",
        "least",
        "minimum",
        "rto",
        "rttvar",
        "srtt",
        "twice",
    )

    def __init__(self, minimum: int) -> None:
        self.minimum = minimum
        self.rto = INITIAL if minimum < INITIAL else minimum
        self.srtt: float | None = None
        self.twice: int | None = None  #: 2 * SRTT, rounded down
        #: Whether SRTT is too short to matter, and the timeout is what that gives.
        self.is_negligible = False
        self.least, self._estimate, self._doubts = UNKNOWN, 0, 0
        self._room = (minimum if minimum < PEER_ACK_DELAY else PEER_ACK_DELAY) + _SLACK
        self.rttvar = self.latest = self._least_until = 0.0

    def sample(self, rtt: float, now: float = 0, first_of_its_flight: bool = True) -> int:
        """RTTVAR falls only once for each flight, or it would forget too fast (RFC 7323 4.2)."""
        self.latest, srtt = rtt, self.srtt
        if rtt <= self.least or now > self._least_until:
            self.least, self._least_until = rtt, now + _MEMORY_OF_LEAST
        if srtt is None:  # 2.2
            srtt, self.rttvar = rtt, rtt / 2.0
        else:  # 2.3
            change = (srtt - rtt if srtt > rtt else rtt - srtt) - self.rttvar
            if first_of_its_flight or change > 0.0:
                self.rttvar += change / 4.0
            srtt += (rtt - srtt) / 8.0
        spread = 4.0 * self.rttvar + _GRANULARITY
        rto = int(srtt + (spread if spread > self._room else self._room))
        rto = self.minimum if rto < self.minimum else rto if rto < MAXIMUM else MAXIMUM
        self.srtt, self.twice = srtt, int(2.0 * srtt)
        self.rto = self._estimate = rto
        self.is_negligible, self._doubts = srtt < TOO_SHORT, 0
        return rto

    def undo_back_off(self) -> int:
        self.rto = self._estimate or max(self.minimum, min(self.rto, AFTER_LOST_SYN))
        return self.rto

    def limit_back_off(self) -> int:
        """The peer has answered at last, but not so that it can be timed.

        An outage is likelier than a path that is so much longer. If it is the path, each time
        leaves twice the room, until there is a sample.
        """
        if self._estimate:
            self.rto = min(self.rto, max(4 * self._estimate, INITIAL) << self._doubts)
            self._doubts = min(self._doubts + 1, 8)
        return self.rto

    def back_off(self) -> int:
        self.is_negligible = False
        self.rto = min(2 * self.rto, MAXIMUM)  # 5.5
        return self.rto
