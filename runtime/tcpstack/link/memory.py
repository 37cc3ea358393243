"""A wire in memory between two links, with seeded faults, a rate and a queue."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Literal

from tcpstack.buffers import Bytes
from tcpstack.link.base import Link
from tcpstack.timers import Timers

Fate = Literal["delivered", "lost", "duplicated", "reordered", "corrupted"]


@dataclass(frozen=True)
class Faults:
    """The chance of each fate, for each packet. A packet has one fate."""

    loss: float = 0.0
    duplication: float = 0.0
    reordering: float = 0.0
    corruption: float = 0.0

    def __post_init__(self) -> None:
        chances = (self.loss, self.duplication, self.reordering, self.corruption)
        if min(chances) < 0 or not sum(chances) <= 1:
            raise ValueError(f"{self}: chances must not be negative, nor add up to more than 1")

    def draw(self, random: Random) -> Fate:
        value = random.random()
        chances: list[tuple[Fate, float]] = [
            ("lost", self.loss),
            ("duplicated", self.duplication),
            ("reordered", self.reordering),
            ("corrupted", self.corruption),
        ]
        for fate, chance in chances:
            if value < chance:
                return fate
            value -= chance
        return "delivered"


NO_FAULTS = Faults()


class Bottleneck:
    """One direction of a link of `rate` bits a second, behind a drop-tail queue of `queue` octets.

    Either may be None, for no limit, and may be changed at any time.
    """

    def __init__(self, rate: float | None = None, queue: int | None = None) -> None:
        if rate is not None and not rate > 0:
            raise ValueError(f"the rate must be above 0 bits a second, not {rate!r}")
        if queue is not None and (rate is None or not queue >= 0):
            raise ValueError(f"a queue needs a rate, and 0 octets or more; not {queue!r}")
        self.rate, self.queue = rate, queue
        self.dropped = 0  #: packets
        self._free_at = 0.0

    def wait(self, now: float, size: int) -> float | None:
        """Take a packet. Returns the milliseconds until it has left, or None if it is dropped."""
        if self.rate is None:
            return 0
        ahead, octet_time = max(self._free_at - now, 0), 8000 / self.rate
        if self.queue is not None and ahead / octet_time > self.queue + 0.5:
            self.dropped += 1
            return None
        self._free_at = now + ahead + size * octet_time
        return self._free_at - now


class Wire:
    """Joins the links `a` and `b`. Packets take `delay` milliseconds of the clock `timers`.

    `rate` and `queue` are those of each link's `bottleneck`, which its packets pass first.
    The same seed and the same packets give the same run. `faults` may be changed at any time.
    """

    def __init__(
        self,
        faults: Faults = NO_FAULTS,
        *,
        seed: int = 0,
        delay: float = 5.0,
        mtu: int = 1500,
        rate: float | None = None,
        queue: int | None = None,
        timers: Timers | None = None,
    ) -> None:
        self.faults, self.delay = faults, delay
        self.timers = timers or Timers()
        #: Sees each packet with its sender and the fate drawn for it, and may return another fate.
        self.tap: Callable[[MemoryLink, bytes, Fate], Fate | None] | None = None
        self.a, self.b = MemoryLink(self, mtu), MemoryLink(self, mtu)
        self.a.bottleneck, self.b.bottleneck = Bottleneck(rate, queue), Bottleneck(rate, queue)
        self._random = Random(seed)

    def carry(self, sender: MemoryLink, packet: bytes) -> None:
        random = self._random
        fate = self.faults.draw(random) if len(packet) <= sender.mtu else "lost"
        if (wait := sender.bottleneck.wait(self.timers.now, len(packet))) is None:
            fate, wait = "lost", 0
        if self.tap is not None:
            fate = self.tap(sender, packet, fate) or fate
        if fate == "corrupted":  # One bit, because the Internet checksum catches every such error.
            bit = 1 << random.randrange(8 * len(packet))
            packet = (int.from_bytes(packet) ^ bit).to_bytes(len(packet))
        other = self.b if sender is self.a else self.a
        if fate not in ("lost", "reordered"):
            self.timers.after(wait + self.delay, lambda: other.inject(packet))
        if fate in ("duplicated", "reordered"):
            late = wait + (self.delay + 1) * random.uniform(1, 4)
            self.timers.after(late, lambda: other.inject(packet))


class MemoryLink(Link):
    """One end of a Wire."""

    def __init__(self, wire: Wire, mtu: int) -> None:
        super().__init__()
        self.wire, self.mtu = wire, mtu
        self.bottleneck = Bottleneck()
        self._open = True

    def write(self, headers: bytes, payload: Bytes) -> None:
        if self._open:
            self.wire.carry(self, headers + payload)

    def inject(self, *packets: bytes) -> None:
        """Deliver packets to this end now, as one batch."""
        if self._open and hasattr(self, "receiver"):
            for packet in packets:
                self.receiver.receive(packet, 0, False)
            self.receiver.flush()

    def close(self) -> None:
        self._open = False
