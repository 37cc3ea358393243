"""The run of docs/paws.md on two real stacks, with 8 GiB of text: `python -m bench.paws`."""

import sys
from collections import deque

from tcpstack.address import parse_interfaces
from tcpstack.generated.tcp9293 import Packet
from tcpstack.ip import IpLayer
from tcpstack.link.memory import MemoryLink, Wire
from tcpstack.tcp.core import Tcp

LAP, BLOCK, BUFFER = 2**32, 2**20, 2**24
OCTETS_IN_A_MILLISECOND = 2**21
IP_HEADER = 20


class Network(Wire):
    """Only collects the packets of each end."""

    def __init__(self) -> None:
        super().__init__(mtu=65_535)
        self._sent: dict[MemoryLink, list[bytes]] = {self.a: [], self.b: []}

    def carry(self, sender: MemoryLink, packet: bytes) -> None:
        self._sent[sender].append(packet)

    def take(self, sender: MemoryLink) -> list[bytes]:
        packets, self._sent[sender] = self._sent[sender], []
        return packets

    def stack(self, link: MemoryLink, address: str) -> Tcp:
        ip = IpLayer(link, parse_interfaces(address), self.timers)
        return Tcp(ip, send_buffer=BUFFER, receive_buffer=BUFFER, isn=lambda: 0)


def decoded(packet: bytes) -> Packet:
    return Packet().decode(packet, IP_HEADER, len(packet), verified=True)


class Run:
    def __init__(self) -> None:
        self.net = net = Network()
        self.b = net.stack(net.b, "192.0.2.2/24").open((None, 7), active=False)
        self.a = net.stack(net.a, "192.0.2.1/24").open((None, 0), ("192.0.2.2", 7))
        for sender, receiver in ((net.a, net.b), (net.b, net.a), (net.a, net.b)):
            receiver.inject(*net.take(sender))
        self.written = self.read = 0

    def write(self, end: int) -> list[bytes]:
        """Each word of the text is the place of its block in the stream. Returns A's packets."""
        while self.written < end and self.a.send_room >= BLOCK:
            self.a.send(self.written.to_bytes(8) * (BLOCK // 8))
            self.written += BLOCK
        packets = self.net.take(self.net.a)
        self.net.timers.advance(max(sum(map(len, packets)) / OCTETS_IN_A_MILLISECOND, 0.1))
        return packets

    def first_lap(self) -> deque[bytes]:
        """All arrives but B's text. Returns a copy of each ACK."""
        copies: deque[bytes] = deque()
        while self.a.acknowledged < LAP:
            for packet in self.write(LAP):
                self.net.b.inject(packet)
                self.read += len(self.b.receive())
            acks = [packet for packet in self.net.take(self.net.b) if not decoded(packet).data]
            self.net.a.inject(*acks)
            copies += acks
        return copies

    def second_lap(self, copies: deque[bytes]) -> None:
        """Nothing of A's arrives. Each copy does, once A has sent what it seems to acknowledge."""
        sent = 0
        while copies:
            for segment in map(decoded, self.write(2 * LAP)):
                sent = max(sent, (segment.seq + segment.data - 2) % LAP + 1 if segment.data else 0)
            before, arrived = self.a.acknowledged, False
            while copies and (decoded(copies[0]).ack - 2) % LAP < sent:
                self.net.a.inject(copies.popleft())
                arrived = True
            if arrived and self.a.acknowledged == before < LAP + BLOCK:
                return


def main() -> None:
    run = Run()
    if "--no-hole" not in sys.argv:
        run.b.send(b"!")
    run.second_lap(run.first_lap())
    print(f"after {run.net.timers.now / 1000:.1f} s, B has read {run.read:,} octets")
    print(f"A believes that {run.a.acknowledged:,} were acknowledged")
    if run.a.acknowledged > run.read:
        while not (text := run.b.receive(8)):
            run.net.b.inject(*run.write(2 * LAP + BLOCK))
        print(f"B's next octet is the one that A wrote at {int.from_bytes(text):,}")


if __name__ == "__main__":
    main()
