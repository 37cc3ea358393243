"""The retransmission timeout (RFC 6298). All times are in milliseconds."""

INITIAL = 1000  # 2.1
AFTER_LOST_SYN = 3000  # 5.7
MAXIMUM = 60_000  # 2.5
_GRANULARITY = 1


class RoundTrip:
    """Smooths round-trip samples into `rto`, which lies between `minimum` and MAXIMUM.

    Each method returns the new `rto`.
    """

    __slots__ = ("minimum", "rto", "rttvar", "srtt")

    def __init__(self, minimum: int) -> None:
        self.minimum = minimum
        self.rto = max(INITIAL, minimum)
        self.srtt: float | None = None
        self.rttvar = 0.0

    def sample(self, rtt: float) -> int:
        srtt = self.srtt
        if srtt is None:  # 2.2
            self.srtt, self.rttvar = rtt, rtt / 2
        else:  # 2.3
            self.rttvar += (abs(srtt - rtt) - self.rttvar) / 4
            self.srtt = srtt + (rtt - srtt) / 8
        return self.undo_back_off()

    def undo_back_off(self) -> int:
        if self.srtt is None:
            self.rto = max(self.minimum, min(self.rto, AFTER_LOST_SYN))
        else:
            rto = int(self.srtt + 4 * self.rttvar) + _GRANULARITY
            self.rto = self.minimum if rto < self.minimum else rto if rto < MAXIMUM else MAXIMUM
        return self.rto

    def back_off(self) -> int:
        self.rto = min(2 * self.rto, MAXIMUM)  # 5.5
        return self.rto
