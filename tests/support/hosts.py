"""Two sans-IO stacks on a wire in memory, and packets made to order."""

import struct
from typing import NamedTuple

from tcpstack.address import pack, parse_interfaces
from tcpstack.generated.tcp9293 import Packet
from tcpstack.ip import IpLayer
from tcpstack.link.memory import NO_FAULTS, Wire
from tcpstack.tcp.core import Tcp
from tcpstack.wire import ipv4, ipv6, tcp
from tcpstack.wire.checksum import checksum, pseudo_header

SPECS = ["tcp793", "tcp9293"]
A, B, A6, B6 = "192.0.2.1", "192.0.2.2", "2001:db8::1", "2001:db8::2"
PORT = 7
SECOND = 1000


class Sent(NamedTuple):
    time: float
    sender: str
    segment: Packet
    packet: bytes


def decode(packet):
    start, end, addresses, tos = (ipv4 if packet[0] >> 4 == 4 else ipv6).decode(packet, 0)[1:5]
    return Packet(prc=tos >> 5, ce=tos & 3 == 3).decode(packet, start, end, addresses)


def options_of(**fields):
    """The octets of these options, for `packet`."""
    return Packet(**fields).pack()[tcp.HEADER_SIZE :]


def in_ip(payload, protocol=6, source=A, destination=B, tos=0):
    encode = ipv6.encode if ":" in source else ipv4.encode
    return encode(pack(source) + pack(destination), protocol, len(payload), tos) + payload


def packet(
    ctl,
    seq=0,
    ack=0,
    text=b"",
    *,
    ports=(4000, PORT),
    wnd=65535,
    up=0,
    options=b"",
    source=A,
    destination=B,
):
    """A TCP packet with good checksums, by default from A to B. `options` may be any octets."""
    addresses = pack(source) + pack(destination)
    numbers = (*ports, seq % 2**32, ack % 2**32, 20 + len(options) << 2, ctl, wnd)
    front, rest = struct.pack("!HHIIBBH", *numbers), up.to_bytes(2) + options + text
    check = checksum(front + rest, pseudo_header(addresses, 6, 20 + len(options) + len(text)))
    return in_ip(front + check.to_bytes(2) + rest, 6, source, destination)


def drain(connection):
    parts = []
    while connection.inbox.size:
        parts.append(connection.receive())
    return b"".join(parts)


class Pair:
    """Stacks `a` and `b`. `log` has every TCP packet; `lose(sent)` chooses more to drop."""

    def __init__(self, spec="tcp9293", faults=NO_FAULTS, seed=0, a=None, b=None, **options):
        self.wire = Wire(faults, seed=seed)
        self.timers = self.wire.timers
        self.wire.tap = self._tap
        self.log = []
        self.lose = lambda sent: False
        options = {"spec": spec, "secret": b"tests"} | options
        self.a = self._stack(self.wire.a, A, A6, options | (a or {}))
        self.b = self._stack(self.wire.b, B, B6, options | (b or {}))

    def _stack(self, link, v4, v6, options):
        interfaces = parse_interfaces([f"{v4}/24", f"{v6}/64"])
        return Tcp(IpLayer(link, interfaces, self.timers), **options)

    def _tap(self, link, packet, fate):
        if (packet[9] if packet[0] >> 4 == 4 else packet[6]) != tcp.PROTOCOL:
            return fate
        sent = Sent(self.timers.now, "a" if link is self.wire.a else "b", decode(packet), packet)
        self.log.append(sent)
        return "lost" if self.lose(sent) else fate

    def run(self, duration=SECOND):
        """Let time pass. Returns what was sent meanwhile."""
        start = len(self.log)
        self.timers.advance(duration)
        return self.log[start:]

    def until(self, condition, limit=3600 * SECOND):
        assert self.timers.advance(limit, condition), "it never came to pass"

    def connect(self, address=B, **keywords):
        """An established connection: a's end, then b's."""
        server = self.b.open((None, PORT), active=False, **keywords)
        client = self.a.open(foreign=(address, PORT), **keywords)
        self.until(lambda: client.established and server.established)
        self.log.clear()
        return client, server

    def move(self, source, sink, data):
        """Send `data` as fast as it goes. Returns what arrived."""
        unsent, got = memoryview(data), bytearray()

        def step():
            nonlocal unsent
            if room := min(source.send_room, len(unsent)):
                source.send(unsent[:room])
                unsent = unsent[room:]
            got.extend(drain(sink))
            return len(got) >= len(data)

        self.until(step)
        return bytes(got)

    def sent_by(self, sender):
        return [sent.segment for sent in self.log if sent.sender == sender]


class Scripted(Pair):
    """Stack `b` alone, with the test as its peer at A, port 4000. Both ISNs are 0."""

    def __init__(self, spec="tcp9293", **options):
        super().__init__(spec, isn=lambda: 0, **options)
        self.wire.a.close()

    def inject(self, *packets):
        """Deliver one batch. Returns the segments that answer it."""
        start = len(self.log)
        self.wire.b.inject(*packets)
        return [sent.segment for sent in self.log[start:]]

    def accept(self, options=b"\x02\x04\x03\xe8", **fields):
        """An established connection. By default the peer's MSS is 1000."""
        connection = self.b.open((None, PORT), active=False)
        self.inject(packet(tcp.SYN, options=options, **fields))
        self.run(10)
        self.inject(packet(tcp.ACK, 1, 1, **fields))
        assert connection.state == "ESTABLISHED"
        self.log.clear()
        return connection
