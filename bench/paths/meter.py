"""Goodput, flight and retransmissions, read from the packets, and so alike for every stack."""

from dataclasses import dataclass, field
from socket import inet_ntoa
from struct import Struct

_HEADERS = Struct("!2xH5xB2x4s4sHHIIBB")  # IPv4 without options, and TCP
_TCP, _SYN, _ACK = 6, 2, 16
_MASK = 0xFFFF_FFFF
STEP = 100  # milliseconds between samples


@dataclass
class Flow:
    """One direction of a connection. Sizes are in octets."""

    source: str
    destination: str
    sent: int = 0
    highest: int = 0
    acknowledged: int = 0
    #: At each step: what was acknowledged by then, and what was sent beyond that.
    samples: list[tuple[int, int]] = field(default_factory=list)

    @property
    def resent(self) -> float:
        return max(self.sent - self.highest, 0) / max(self.sent, 1)


class Meter:
    """Sees each packet as it enters the path."""

    def __init__(self) -> None:
        self._flows: dict[tuple[bytes, int, bytes, int], tuple[int, Flow]] = {}
        self._steps = 0

    @property
    def flows(self) -> list[Flow]:
        return [flow for _, flow in self._flows.values()]

    def see(self, now: float, packet: bytes) -> None:
        if len(packet) < _HEADERS.size or packet[0] != 0x45:
            return
        length, protocol, here, there, port, its_port, seq, ack, offset, flags = (
            _HEADERS.unpack_from(packet)
        )
        if protocol != _TCP:
            return
        self.sample(now)
        key = (here, port, there, its_port)
        if flags & _SYN and key not in self._flows:
            flow = Flow(inet_ntoa(here), inet_ntoa(there), samples=[(0, 0)] * self._steps)
            self._flows[key] = (seq + 1, flow)
        if (text := length - 20 - (offset >> 4) * 4) and key in self._flows:
            first, flow = self._flows[key]
            flow.sent += text
            flow.highest = max(flow.highest, ((seq - first) & _MASK) + text)
        if flags & _ACK and (back := self._flows.get((there, its_port, here, port))):
            back[1].acknowledged = max(back[1].acknowledged, (ack - back[0]) & _MASK)

    def sample(self, now: float) -> None:
        while self._steps * STEP <= now:
            self._steps += 1
            for flow in self.flows:
                flow.samples.append((flow.acknowledged, flow.highest - flow.acknowledged))
