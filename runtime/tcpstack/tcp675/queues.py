"""The receive packet queue (RFC 675 Figure 2.2b)."""

from collections.abc import Callable

from tcpstack.driver import Held
from tcpstack.generated.tcp675 import EOL, MASK
from tcpstack.tcp675.packets import Packet

_HALF = 1 << 31
_OVERHEAD = 256  # about what a packet costs to keep, beyond its text


class PacketQueue(Held):
    """Packets that wait for their turn or for a buffer. When it is full, the last one goes."""

    def __init__(self, window: int) -> None:
        self._room = 2 * window + 65536
        self._packets: dict[tuple[int, int, int], Packet] = {}

    def __len__(self) -> int:
        return len(self._packets)

    def add(self, packet: Packet) -> None:
        if _key(packet) not in self._packets:
            self._packets[_key(packet)] = packet
            self._room -= packet.data + _OVERHEAD
            while self._room < 0:
                self._remove(self._last())

    def take(self, is_due: Callable[[Packet], bool]) -> Packet | None:
        packet = next(filter(is_due, self._packets.values()), None)
        if packet is not None:
            self._remove(packet)
        return packet

    def clear(self) -> None:
        for packet in list(self._packets.values()):
            self._remove(packet)

    def letters(self) -> int:
        """How many letters the packets are parts of."""
        ends = {(p.seq + p.data) & MASK for p in self._packets.values() if p.ctl & EOL}
        return len(ends) + bool(self._packets and not self._last().ctl & EOL)

    def _last(self) -> Packet:
        origin = next(iter(self._packets.values())).seq - _HALF
        return max(self._packets.values(), key=lambda p: (p.seq + p.data - origin) & MASK)

    def _remove(self, packet: Packet) -> None:
        del self._packets[_key(packet)]
        self._room += packet.data + _OVERHEAD


def _key(packet: Packet) -> tuple[int, int, int]:
    return packet.seq, packet.data, packet.ctl
