"""What a sender needs only on a path with delay: its pace, and the end of its first slow start."""

from math import ceil

from tcpstack.tcp.rto import UNKNOWN

#: Below this round trip, in milliseconds, an event loop's timers are too coarse to pace with.
SHORTEST_PACED = 1.0
_BURST_TIME = 1  # milliseconds of text in one `send`
_CREDIT_TIME = 3  # and the most that may be saved up, since timers are late
_LEAST_BURST, _LEAST_CREDIT, _FIRST_CREDIT = 2, 4, 10  # segments
_SAMPLES, _ROUNDS = 8, 5  # N_RTT_SAMPLE and CSS_ROUNDS


class Pacer:
    """A bucket of credit in octets, which fills at the rate of the window."""

    __slots__ = ("_at", "_credit", "_mss", "_rate")

    def __init__(self) -> None:
        self._at = self._credit = 0.0
        self._rate, self._mss = 1.0, 1

    def set_rate(self, cwnd: int, rtt: float, mss: int) -> int:
        """Returns the packets in a burst.

        The rate is twice the window's. Slow start needs that, and a flow that is smoother still
        escapes a full queue's drops at the cost of unpaced flows beside it.
        """
        self._rate, self._mss = 2 * max(cwnd, mss) / rtt, mss
        return max(int(self._rate * _BURST_TIME) // mss, _LEAST_BURST)

    def spend(self, length: int, now: float, was_idle: bool) -> int:
        """Returns the milliseconds until more may go."""
        credit, rate = self._credit, self._rate
        most = max(rate * _CREDIT_TIME, (_FIRST_CREDIT if was_idle else _LEAST_CREDIT) * self._mss)
        if credit < most:
            credit = most if was_idle else min(credit + (now - self._at) * rate, most)
        self._at, self._credit = now, (credit := credit - length)
        return 0 if credit >= 0 else min(ceil(-credit / rate), 60_000)


class HyStart:
    """HyStart++ (RFC 9406 4.2): slow start eases off when round trips lengthen, and then ends.

    A round's least sample shows a queue only when the window has doubled once more. So it also
    eases off within a round, at a run of samples that are much longer than the last round's least.
    If those then grow to half as long again, the path is full, and no further round is needed.
    Such a queue drains between rounds, so only a whole round without a run brings slow start back.
    """

    __slots__ = (
        "_baseline",
        "_full",
        "_had_run",
        "_last",
        "_latest",
        "_least",
        "_round_end",
        "_rounds_left",
        "_run",
        "_samples",
    )

    def __init__(self) -> None:
        self._last = self._least = self._latest = self._baseline = self._full = UNKNOWN
        self._round_end = self._run = self._samples = self._rounds_left = 0
        self._had_run = False  # in this round

    def sample(self, rtt: float) -> None:
        """Also of SACKed text, since under reordering few cumulative ACKs give one."""
        self._least, self._latest = min(self._least, rtt), rtt
        self._samples += 1
        limit = self._last + max(4, self._last / 5)
        self._run = self._run + 1 if rtt >= min(limit, self._full) else 0
        self._had_run |= self._run >= _SAMPLES

    def divisor(self, acked: int, sent_to: int) -> int:
        """What to divide the gain of this ACK by; 0 if slow start is over."""
        if acked > self._round_end:
            self._round_end, self._samples = sent_to, 0
            self._last, self._least = self._least, UNKNOWN
            self._rounds_left -= 1
            if self._full != UNKNOWN and not self._had_run:
                self._baseline = self._full = UNKNOWN
            self._had_run = False
            if self._baseline != UNKNOWN and not self._rounds_left:
                return 0
        if self._run >= _SAMPLES and self._latest >= self._full:
            return 0
        threshold = self._last + max(4, min(self._last / 8, 16))
        if self._baseline != UNKNOWN:
            if self._full == UNKNOWN and self._samples >= _SAMPLES and self._least < self._baseline:
                self._baseline = UNKNOWN
        elif self._samples >= _SAMPLES and self._least >= threshold:
            self._baseline, self._rounds_left = self._least, _ROUNDS
        elif self._run >= _SAMPLES:
            self._baseline, self._rounds_left = threshold, _ROUNDS
            self._full = self._last + max(8, self._last / 2)
        return 1 if self._baseline == UNKNOWN else 4
