"""A scripted peer at the end of a path with delay."""

from tcpstack.wire.tcp import ACK, SYN
from tests.support.contracts import with_contracts
from tests.support.hosts import PORT, Scripted, options_of, packet

MSS = 1000


class FarPeer(Scripted):
    """Its stack has a `connection` with segments of MSS, and runs under the trials' watcher."""

    def __init__(self, rtt=100, *, sack=True, stamps=False, size=MSS, **options):
        super().__init__(with_contracts("tcp9293"), **options)
        self.rtt, self.stamps, self.echo = rtt, stamps, 0
        self.connection = self.b.open((None, PORT), active=False)
        offer = options_of(mss=size + 12 * stamps, sack_permitted=sack, ws=7, **self._stamp())
        self.echo = self.inject(packet(SYN, options=offer))[0].tsval
        self.run(rtt)
        self.ack(1)
        self.log.clear()

    def _stamp(self):
        return {"tsval": int(self.timers.now), "tsecr": self.echo} if self.stamps else {}

    def segment(self, ack, *blocks, seq=1, text=b"", ctl=ACK, wnd=8000):
        options = options_of(**self._stamp(), **({"sack": blocks} if blocks else {}))
        return packet(ctl, seq, ack, text, wnd=wnd, options=options)

    def ack(self, ack, *blocks, **fields):
        return self.inject(self.segment(ack, *blocks, **fields))

    def send(self, length):
        """The stack's user writes. Returns what leaves at once."""
        start = len(self.log)
        self.connection.send(bytes(length))
        return [sent.segment for sent in self.log[start:]]

    def wait(self, duration):
        """Returns the time from now and the number of each segment that leaves meanwhile."""
        start = self.timers.now
        return [(sent.time - start, sent.segment.seq) for sent in self.run(duration)]

    def exchange(self, length, times=1):
        """Text that is acknowledged after each round trip. Returns the next sequence number."""
        for _ in range(times):
            self.send(length)
            while self.connection.outbox.size:
                self.run(self.rtt / 2)
                sent_to = self.connection.tcb.snd_nxt
                self.run(self.rtt / 2)
                self.echo = self.log[-1].segment.tsval
                self.ack(sent_to)
        self.log.clear()
        return self.connection.tcb.snd_nxt

    @property
    def cwnd(self):
        return self.connection.status().cwnd


def numbers(segments):
    return [segment.seq for segment in segments]
