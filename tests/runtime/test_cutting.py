"""A long segment becomes packets, on a link that does not cut it itself."""

from hypothesis import example, given
from hypothesis import strategies as st
from scapy.layers.inet import IP, TCP

from tcpstack.generated import tcp9293
from tcpstack.link.base import Link
from tcpstack.tcp.path import Path
from tcpstack.wire.tcp import ACK, CWR, FIN, PSH, URG

ADDRESSES = bytes([192, 0, 2, 1, 192, 0, 2, 2])


class Recorder(Link):
    def __init__(self, mtu):
        super().__init__()
        self.mtu, self.packets = mtu, []

    def write(self, headers, payload):
        self.packets.append(headers + payload)


@given(
    seq=st.sampled_from([0, 2**32 - 150]),
    flags=st.sets(st.sampled_from([PSH, FIN, CWR])).map(sum),
    urgent=st.sampled_from([0, 1, 100, 101, 999]),
    length=st.sampled_from([1, 100, 101, 200, 399, 400]),
    mtu=st.sampled_from([100, 140, 1500]),
)
@example(seq=0, flags=0, urgent=0, length=400, mtu=1500)
@example(seq=0, flags=PSH | CWR, urgent=101, length=400, mtu=1500)
def test_each_packet_has_its_share_of_the_segment(seq, flags, urgent, length, mtu):
    link, segment, text = Recorder(mtu), tcp9293.Packet(), (bytes(range(251)) * 2)[:length]
    segment.seq, segment.ctl, segment.up = asked = seq, ACK | flags | URG * bool(urgent), urgent
    Path(link, ADDRESSES, 4000 << 16 | 80, 64, 0).send(segment, text, 100)
    assert (segment.seq, segment.ctl, segment.up) == asked
    size = min(100, mtu - 40)
    for at, packet in zip(range(0, length, size), link.packets, strict=True):
        parsed, expected = IP(packet), ACK | URG * (at < urgent)
        expected |= flags & (CWR * (at == 0) | (PSH | FIN) * (at + size >= length))
        tcp = parsed[TCP]
        assert (tcp.seq, int(tcp.flags)) == ((seq + at) % 2**32, expected)
        assert (tcp.urgptr, bytes(tcp.payload)) == (max(urgent - at, 0), text[at : at + size])
        parsed.chksum = parsed.len = tcp.chksum = None
        assert bytes(parsed) == packet
