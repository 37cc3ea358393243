"""What becomes of each packet: the plan's faults, and the limits of the path."""

from collections.abc import Callable, Iterable
from types import ModuleType
from typing import NamedTuple

from tcpspec.check.trials import stack
from tcpspec.check.trials.plan import Fate, Plan
from tcpspec.model.segments import Segment

LATE = 3
"""A delayed packet, or a duplicate, takes this many times as long."""


class Packet(NamedTuple):
    octets: bytes
    number: int | None
    """Among those of its sender; None for a router's."""
    cut_from: Segment | None
    """What the sender's rules sent, with its ghosts."""


class Network:
    def __init__(
        self, plan: Plan, rules: Iterable[ModuleType], sending: Callable[[int], Segment | None]
    ) -> None:
        self._plan, self._sending = plan, sending
        self.stacks = stack.Stacks(plan, rules, self._route)
        self.timers = self.stacks.timers
        self.sent: tuple[list[Packet], list[Packet]] = ([], [])
        self.lost: set[tuple[int, int]] = set()
        """The sender and the number of each."""
        self.arriving: Packet | None = None
        self.to_lose = [0, 0]
        self.down_until = [0.0, 0.0]
        self._fates = {(fault.end, fault.packet): fault.fate for fault in plan.faults}
        self._batches: dict[tuple[int, float], list[Packet]] = {}

    def _route(self, end: int, octets: bytes) -> None:
        plan, number = self._plan, len(self.sent[end])
        fate = self._fates.get((end, number))
        if fate is Fate.MARKED:
            octets = stack.marked(octets)
        packet = Packet(octets, number, self._sending(end))
        self.sent[end].append(packet)
        self.lost.add((end, number))
        if self.to_lose[end]:
            self.to_lose[end] -= 1
        elif fate is Fate.LOST or self.timers.now < self.down_until[end]:
            pass
        elif 0 < plan.path_mtu < len(octets):
            answer = stack.too_big(end, octets, plan.path_mtu)
            self._post(end, Packet(answer, None, None), plan.delay)
        elif len(octets) <= min(side.mtu for side in plan.sides):
            self.lost.remove((end, number))
            if fate is not Fate.DELAYED:
                self._post(1 - end, packet, plan.delay)
            if fate in (Fate.DELAYED, Fate.DUPLICATED):
                self._post(1 - end, packet, LATE * plan.delay)

    def _post(self, end: int, packet: Packet, delay: int) -> None:
        key = (end, self.timers.now + delay)
        if key not in self._batches:
            self._batches[key] = []
            self.timers.after(delay, lambda: self._deliver(end, self._batches.pop(key)))
        self._batches[key].append(packet)

    def _deliver(self, end: int, packets: list[Packet]) -> None:
        for packet in packets:
            self.arriving = packet
            self.stacks.deliver(end, packet.octets)
            self.arriving = None
            if not self._plan.batches or packet is packets[-1]:
                self.stacks.end_batch(end)
