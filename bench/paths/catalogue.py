"""The paths, and what each does to a packet. Times are in milliseconds."""

from dataclasses import dataclass
from random import Random

from tcpstack.link.memory import Bottleneck

_LEAST_QUEUE = 8 * 1500


@dataclass(frozen=True)
class Path:
    name: str
    title: str
    rtt: float
    queue: float = 1  #: in bandwidth-delay products
    loss: float = 0  #: each way
    late: float = 0  #: the share of packets that a quarter of the round trip delays, each way
    spike: float = 0  #: every four seconds, nothing arrives for this long
    both_ways: bool = False  #: Text goes both ways on the connection.
    shared: bool = False  #: A flow between two Linux ends runs beside it.
    seconds: float = 15


PATHS = (
    Path("1ms", "1 ms", 1, queue=8, seconds=8),
    Path("20ms", "20 ms", 20, seconds=8),
    Path("100ms", "100 ms", 100),
    Path("200ms", "200 ms", 200, seconds=20),
    Path("300ms", "300 ms", 300, seconds=20),
    Path("deep", "40 ms, queue of 8", 40, queue=8),
    Path("shallow", "40 ms, queue of 0.1", 40, queue=0.1),
    Path("rare-loss", "40 ms, 0.1% loss", 40, loss=0.001, seconds=30),
    Path("loss", "40 ms, 1% loss", 40, loss=0.01, seconds=30),
    Path("late", "40 ms, 2% late by 10 ms", 40, late=0.02),
    Path("spike", "40 ms, stalls of 600 ms", 40, spike=600),
    Path("both-ways", "40 ms, text both ways", 40, both_ways=True),
    Path("shared", "40 ms, beside a Linux flow", 40, shared=True, seconds=40),
)


class Direction:
    """One way along a path of `rate` bits a second."""

    def __init__(self, path: Path, rate: float, seed: int) -> None:
        queue = max(int(path.queue * rate * path.rtt / 8000), _LEAST_QUEUE)
        self._path, self._bottleneck, self._random = path, Bottleneck(rate, queue), Random(seed)

    def arrival(self, now: float, size: int) -> float | None:
        """When a packet arrives, if it does. `now` counts from the first one."""
        path, chance = self._path, self._random.random()
        if (wait := self._bottleneck.wait(now, size)) is None or chance < path.loss:
            return None
        at = now + wait + path.rtt / 2 + (path.rtt / 4 if chance > 1 - path.late else 0)
        return at + max(0, path.spike - at % 4000) if at > 4000 else at
