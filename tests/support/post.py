"""Two TCPs of 1974 on a wire in memory."""

from tcpstack.address import parse_interfaces
from tcpstack.ip import IpLayer
from tcpstack.link.memory import NO_FAULTS, Wire
from tcpstack.tcp675 import Tcp675
from tcpstack.tcp675.packets import PROTOCOL, packet_type
from tcpstack.wire import ipv4

PORT = 9


class Post:
    def __init__(self, faults=NO_FAULTS, seed=0, mtu=1500, **options):
        self.wire = Wire(faults, seed=seed, mtu=mtu)
        self.a = self.boot(self.wire.a, "192.0.2.1/24", **options)
        self.b = self.boot(self.wire.b, "192.0.2.2/24", **options)

    def boot(self, link, address, **options):
        """A new TCP on the link. One that was there has crashed."""
        ip = IpLayer(link, parse_interfaces(address), self.wire.timers)
        return Tcp675(ip, **{"secret": b"tests"} | options)

    def run(self, seconds=1, until=lambda: False):
        return self.wire.timers.advance(seconds * 1000, until)

    def connect(self):
        """Two established ends with no message waiting, however lossy the wire is otherwise."""
        faults, self.wire.faults = self.wire.faults, NO_FAULTS
        ours, theirs = self.a.open(PORT, self.b.socket(PORT)), self.b.open(PORT)
        ours.interrupt()
        self.run()
        assert ours.state == theirs.state == "ESTABLISHED"
        ours.messages.clear()
        theirs.messages.clear()
        self.wire.faults = faults
        return ours, theirs

    def watch(self):
        """A list that grows by each packet sent."""
        seen = []
        self.wire.tap = lambda link, frame, fate: seen.append(packet_in(frame))
        return seen


def packet_in(frame):
    return packet_type()().decode(frame, ipv4.HEADER_SIZE, verified=True).interpret_text()


def packet_of(source, destination, ctl=0, seq=0, ack=0, wnd=0, text=b"", **fields):
    packet = packet_type()(ctl=ctl, seq=seq, ack=ack, wnd=wnd, **fields)
    return packet.fill(source, destination, text)


def encode(packet):
    return packet.to_octets()


def frame_of(payload, source=1, destination=2):
    addresses = bytes([192, 0, 2, source, 192, 0, 2, destination])
    return ipv4.encode(addresses, PROTOCOL, len(payload), 0) + payload


def codes(connection):
    """Takes the waiting messages, as calls and event codes."""
    found = [(message.call, message.event.code) for message in connection.messages]
    connection.messages.clear()
    return found


def buffers(connection):
    """What RECEIVE has handed over."""
    received = [m for m in connection.messages if m.call == "RECEIVE" and not m.event.error]
    return [(message.buffer, message.eol) for message in received]
