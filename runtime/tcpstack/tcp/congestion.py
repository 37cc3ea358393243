"""Congestion controllers. They size the window, in octets; the rules say when there was a loss."""

from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from functools import partial

from tcpstack.errors import Breach

MAX_CWND = 2**30


class Controller:
    """One for each connection. As it stands it is RFC 5681 3.1, counting octets and not ACKs.

    A subclass overrides what it does otherwise. Sizes are in octets and times in milliseconds.
    Each window that it returns is an integer from 1 up.
    """

    __slots__ = ("_credit",)

    def __new__(cls) -> "Controller":
        controller = super().__new__(cls)
        controller._credit = 0.0  # Here, so that a subclass's `__init__` has nothing to remember.
        return controller

    _credit: float

    def slow_start(self, cwnd: int, acked: int, mss: int, now: float, rtt: float) -> int:
        """The window after an ACK, while it is below the threshold."""
        return cwnd + acked

    def threshold(self, cwnd: int, flight: int, mss: int, timeout: bool) -> int:
        """The slow start threshold after a sign of congestion."""
        self._credit = 0
        return max(min(flight, cwnd) // 2, 2 * mss)

    def avoid(self, cwnd: int, acked: int, mss: int, now: float, rtt: float) -> int:
        """The window after an ACK in congestion avoidance."""
        self._credit += acked
        if self._credit < cwnd:
            return cwnd
        self._credit -= cwnd
        return cwnd + mss

    def pause(self) -> None:
        """The window is not what limits the sender now."""


NewReno = Controller


class Cubic(Controller):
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
            self._elapsed += (now - self._last_ack) / 1000.0
        self._last_ack = now
        if self._w_est > window + 1.0:  # after a restart, or with larger segments
            self._w_est = window + 1.0
        self._w_est += acked / cwnd * (1.0 if self._w_est >= self._prior else self.ALPHA)
        if self._curve(self._elapsed) < self._w_est:  # 4.3, Reno-friendly
            friendly = int(self._w_est * mss)
            return friendly if friendly > cwnd else cwnd
        target = min(max(self._curve(self._elapsed + rtt / 1000.0), window), 1.5 * window)
        whole, self._credit = divmod(self._credit + (target - window) / window * acked, 1)
        return cwnd + int(whole)  # 4.4, 4.5

    def _curve(self, t: float) -> float:
        t -= self._k
        return self.C * t * t * t + self._w_max

    def pause(self) -> None:
        self._last_ack = None  # 4.2: such time does not count


class _Checked(Controller):
    """A user's controller, whose faults end only its own connection."""

    __slots__ = ("_own", "_type")

    def __new__(cls, own_type: type[Controller]) -> "_Checked":
        return object.__new__(cls)

    def __init__(self, own_type: type[Controller]) -> None:
        self._type = own_type
        self._own: Controller | None = None

    def __copy__(self) -> "_Checked":
        """The user's state is kept as deep as it goes, or else starts afresh."""
        other = _Checked(self._type)
        with suppress(Exception):
            other._own = deepcopy(self._own)
        return other

    def _call(self, method: str, *arguments: float) -> object:
        try:
            self._own = self._own or self._type()
            return getattr(self._own, method)(*arguments)
        except Exception as error:
            raise Breach(f"{self._type.__name__}.{method} raised {error!r}") from error

    def _window(self, method: str, *arguments: float) -> int:
        window = self._call(method, *arguments)
        if type(window) is not int or window < 1:
            name = f"{self._type.__name__}.{method}"
            raise Breach(f"{name} must return an integer from 1 up, not {window!r}")
        return min(window, MAX_CWND)

    def slow_start(self, cwnd: int, acked: int, mss: int, now: float, rtt: float) -> int:
        return self._window("slow_start", cwnd, acked, mss, now, rtt)

    def threshold(self, cwnd: int, flight: int, mss: int, timeout: bool) -> int:
        return self._window("threshold", cwnd, flight, mss, timeout)

    def avoid(self, cwnd: int, acked: int, mss: int, now: float, rtt: float) -> int:
        return self._window("avoid", cwnd, acked, mss, now, rtt)

    def pause(self) -> None:
        self._call("pause")


CONTROLLERS: dict[str, type[Controller]] = {"cubic": Cubic, "newreno": NewReno}


def maker_of(choice: str | type[Controller]) -> Callable[[], Controller]:
    return CONTROLLERS[choice] if isinstance(choice, str) else partial(_Checked, choice)
