"""Congestion controllers. They size the window, in octets; the rules say when there was a loss."""


class NewReno:
    """RFC 5681 3.1, counting octets and not ACKs."""

    __slots__ = ("_credit",)

    def __init__(self) -> None:
        self._credit = 0.0

    def threshold(self, cwnd: int, flight: int, mss: int, timeout: bool) -> int:
        """The slow start threshold after a sign of congestion."""
        self._credit = 0
        return max(min(flight, cwnd) // 2, 2 * mss)

    def avoid(self, cwnd: int, acked: int, mss: int, now: float, rtt: float) -> int:
        """The window after an ACK in congestion avoidance. Times are in milliseconds."""
        self._credit += acked
        if self._credit < cwnd:
            return cwnd
        self._credit -= cwnd
        return cwnd + mss

    def pause(self) -> None:
        """The window is not what limits the sender now."""


class Cubic(NewReno):
    """RFC 9438. Its variables are in segments and seconds."""

    __slots__ = ("_elapsed", "_k", "_last_ack", "_prior", "_w_est", "_w_max")

    C = 0.4
    BETA = 0.7
    ALPHA = 3 * (1 - BETA) / (1 + BETA)

    def __init__(self) -> None:
        self._credit = self._w_max = self._prior = self._w_est = self._k = 0.0
        self._elapsed: float | None = None  # in this stage of congestion avoidance
        self._last_ack: float | None = None

    def threshold(self, cwnd: int, flight: int, mss: int, timeout: bool) -> int:
        self._prior = window = cwnd / mss
        if timeout:  # 4.8
            self._w_max = 0
        else:  # 4.7, fast convergence
            self._w_max = window * (1 + self.BETA) / 2 if window < self._w_max else window
        self._elapsed = self._last_ack = None
        return max(int(min(flight, cwnd) * self.BETA), 2 * mss)  # 4.6

    def avoid(self, cwnd: int, acked: int, mss: int, now: float, rtt: float) -> int:
        window = cwnd / mss
        if self._elapsed is None:  # 4.2
            self._elapsed, self._w_est = 0.0, window
            self._w_max = max(self._w_max, window)
            self._k = ((self._w_max - window) / self.C) ** (1 / 3)
        elif self._last_ack is not None:
            self._elapsed += (now - self._last_ack) / 1000
        self._last_ack = now
        alpha = 1 if self._w_est >= self._prior else self.ALPHA
        self._w_est += alpha * acked / cwnd
        if self._curve(self._elapsed) < self._w_est:  # 4.3, Reno-friendly
            return max(cwnd, int(self._w_est * mss))
        target = min(max(self._curve(self._elapsed + rtt / 1000), window), 1.5 * window)
        whole, self._credit = divmod(self._credit + (target - window) / window * acked, 1)
        return cwnd + int(whole)  # 4.4, 4.5

    def _curve(self, t: float) -> float:
        return self.C * (t - self._k) ** 3 + self._w_max

    def pause(self) -> None:
        self._last_ack = None  # 4.2: such time does not count


CONTROLLERS: dict[str, type[NewReno]] = {"cubic": Cubic, "newreno": NewReno}
