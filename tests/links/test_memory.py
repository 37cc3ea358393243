import collections

import dpkt
import pytest

from tcpstack.errors import SetupError
from tcpstack.link.memory import Faults, Wire
from tcpstack.link.pcap import RecordedLink

PACKETS = [bytes(4) + number.to_bytes(2) * 2 for number in range(2000)]


class Sink(list):
    def receive(self, frame, at, verified):
        self.append(frame[at:])

    def flush(self):
        pass


def carry(faults, seed=1):
    wire = Wire(faults, seed=seed)
    wire.b.receiver = sink = Sink()
    for packet in PACKETS:
        wire.a.write(packet[:3], packet[3:])
        wire.timers.advance(1)
    wire.timers.advance(100)
    return sink


def test_each_fault_does_what_it_says_about_as_often():
    assert carry(Faults()) == PACKETS
    assert 1750 < len(carry(Faults(loss=0.1))) < 1850
    assert 2150 < len(carry(Faults(duplication=0.1))) < 2250
    reordered = carry(Faults(reordering=0.1))
    assert reordered != PACKETS == sorted(reordered)
    flipped = collections.Counter(
        (int.from_bytes(got) ^ int.from_bytes(sent)).bit_count()
        for got, sent in zip(carry(Faults(corruption=0.1)), PACKETS, strict=True)
    )
    assert set(flipped) == {0, 1}
    assert 150 < flipped[1] < 250


def test_the_seed_decides_the_run():
    faults = Faults(0.1, 0.1, 0.1, 0.1)
    assert carry(faults, 1) == carry(faults, 1) != carry(faults, 2)


def test_impossible_chances_are_refused():
    with pytest.raises(ValueError, match="chances"):
        Faults(loss=0.6, corruption=0.6)


def test_a_capture_is_whole_at_any_moment(tmp_path):
    wire = Wire()
    link = RecordedLink(wire.a, tmp_path / "x.pcap", lambda: wire.timers.now / 1000)
    link.receiver = sink = Sink()
    link.write(b"out", b"ward")
    wire.b.write(b"in", b"ward")
    wire.timers.advance(10)
    with (tmp_path / "x.pcap").open("rb") as file:
        assert list(dpkt.pcap.Reader(file)) == [(0, b"outward"), (0.005, b"inward")]
    assert sink == [b"inward"]
    link.close()


def test_a_capture_that_cannot_be_written_says_so(tmp_path):
    with pytest.raises(SetupError, match=r"cannot write .*missing"):
        RecordedLink(Wire().a, tmp_path / "missing" / "x.pcap")


def test_a_rate_spaces_packets_and_a_full_queue_drops_them():
    wire = Wire(delay=10, rate=8e6, queue=3000)
    wire.b.receiver = sink = Sink()
    fates, arrived = [], []
    wire.tap = lambda link, packet, fate: fates.append(fate)
    for _ in range(6):
        wire.a.write(bytes(1000), b"")
    for _ in range(15):
        wire.timers.advance(1)
        arrived.append(len(sink))
    assert arrived[9:] == [0, 1, 2, 3, 4, 4]
    assert fates == ["delivered"] * 4 + ["lost"] * 2
    assert (wire.a.bottleneck.dropped, wire.b.bottleneck.dropped) == (2, 0)


@pytest.mark.parametrize("terms", [{"rate": 0}, {"queue": 1000}, {"rate": 1e6, "queue": -1}])
def test_a_wire_refuses_an_impossible_bottleneck(terms):
    with pytest.raises(ValueError, match=r"rate|queue"):
        Wire(**terms)
