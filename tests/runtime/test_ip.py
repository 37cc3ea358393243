"""The IP layer and its codecs, with Scapy as the other end."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import ICMP, IP, TCP, IPOption, defragment, fragment
from scapy.layers.inet6 import (
    ICMPv6DestUnreach,
    ICMPv6EchoReply,
    ICMPv6EchoRequest,
    ICMPv6PacketTooBig,
    ICMPv6TimeExceeded,
    IPv6,
    IPv6ExtHdrDestOpt,
    IPv6ExtHdrFragment,
    IPv6ExtHdrHopByHop,
    IPv6ExtHdrRouting,
    defragment6,
    fragment6,
)
from scapy.utils import checksum as scapy_checksum

from tcpstack.address import pack, parse_interfaces
from tcpstack.errors import SetupError
from tcpstack.ip import IpLayer
from tcpstack.link.memory import Wire
from tcpstack.wire import fragments, ipv4
from tcpstack.wire.checksum import checksum

V4 = {"src": "192.0.2.1", "dst": "192.0.2.2"}
V6 = {"src": "2001:db8::1", "dst": "2001:db8::2"}
PAYLOAD = bytes(range(256)) * 12 + b"odd"


class Host:
    """An IP layer with a recording handler for protocols 6 and 253."""

    def __init__(self):
        self.wire, self.sent, self.got, self.errors = Wire(), [], [], []
        self.wire.tap = lambda _, packet, fate: self.sent.append(packet)
        interfaces = parse_interfaces(["192.0.2.2/24", "2001:db8::2/64"])
        self.ip = IpLayer(self.wire.a, interfaces, self.wire.timers)
        self.ip.register(6, self)
        self.ip.register(253, self)

    def receive(self, frame, start, end, addresses, tos, security, verified):
        self.got.append((frame[start:end], tos, security))

    def receive_error(self, report):
        self.errors.append(report)

    def flush(self):
        pass

    def take(self, *packets):
        self.wire.a.inject(*map(bytes, packets))
        return self


@given(st.binary(max_size=50), st.integers(1, 100))
def test_checksum_agrees_with_scapy(data, repeat):
    data = b"\1" + data * repeat
    assert checksum(data) == scapy_checksum(data)


@given(st.integers(0, 11), st.integers(0, 255), st.booleans(), st.integers(15, 40))
def test_a_known_peers_packet_is_checked_as_a_strangers(at, octet, mended, length):
    good = bytes(IP(**V4, proto=253) / bytes(10))
    bad = bytearray(good + bytes(10))[:length]
    bad[at] = octet
    if mended:
        bad[10:12] = checksum(bad[:10] + bad[12:20]).to_bytes(2)
    known, stranger = Host().take(good).take(bad), Host().take(bad)
    assert (known.got[1:], known.ip.counters) == (stranger.got, stranger.ip.counters)


@given(st.integers(0, 255), st.integers(0, 2**72 - 1))
def test_type_of_service_and_security_cross_the_wire(tos, security):
    addresses = pack(V4["src"]) + pack(V4["dst"])
    header = ipv4.encode(addresses, 253, 2, tos, ipv4.security_option(security))
    assert scapy_checksum(header) == 0
    parsed = IP(header + b"hi")
    assert (parsed.tos, parsed.len, parsed.flags) == (tos, len(header) + 2, "DF")
    if security:
        assert parsed.options[0].security == security >> 56
    assert Host().take(header + b"hi" + b"padding").got == [(b"hi", tos, security)]


def test_ipv6_extension_headers_are_stepped_over():
    packet = IPv6(**V6, tc=0xE3) / IPv6ExtHdrHopByHop() / IPv6ExtHdrDestOpt(nh=253) / b"hi"
    assert Host().take(packet).got == [(b"hi", 0xE3, 0)]


@pytest.mark.parametrize(
    ("packet", "reason"),
    [
        (b"", "ip_version"),
        (b"\x45\0", "ip_truncated"),
        (IP(**V4, chksum=1), "ip_checksum"),
        (IP(**V4, len=99), "ip_length"),
        (IP(**V4, ihl=4), "ip_length"),
        (IP(**V4, options=IPOption(b"\x83\x03\x04")), "ip_source_route"),
        (IP(**V4, ihl=6) / b"\x44\x00\x00\x00", "ip_checksum"),
        (ipv4.encode(pack(V4["src"]) + pack(V4["dst"]), 6, 0, 0, b"\x44\0\0\0"), "ip_option"),
        (IP(src="192.0.2.1", dst="192.0.2.255"), "not_for_us"),
        (IP(src="192.0.2.255", dst="192.0.2.2"), "ip_source"),
        (IP(src="192.0.2.2", dst="192.0.2.2"), "ip_source"),
        (IP(**V4, proto=17), "unknown_protocol"),
        (IP(**V4) / ICMP(chksum=1), "icmp_checksum"),
        (IP(**V4) / ICMP(type=3) / b"short", "icmp_quote"),
        (IPv6(**V6, plen=9), "ip_length"),
        (IPv6(**V6) / ICMPv6PacketTooBig(mtu=1279) / IPv6(**V6) / TCP(), "icmp_mtu"),
        (IPv6(src="::", dst="2001:db8::2"), "ip_source"),
        (IPv6(**V6) / IPv6ExtHdrRouting(addresses=["2001:db8::3"]), "ip_source_route"),
        (IPv6(**V6) / IPv6ExtHdrDestOpt() / IPv6ExtHdrHopByHop(), "ip_extension"),
        (IPv6(**V6, nh=60) / b"\x06\x00\x9e\x04\0\0\0\0", "ip_option"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_packet_is_counted_and_dropped(packet, reason):
    host = Host().take(packet)
    assert host.ip.counters.pop("icmp_errors_sent", 0) == len(host.sent)
    assert (host.ip.counters, host.got) == ({f"dropped_{reason}": 1}, [])


@given(st.randoms(use_true_random=True), st.booleans())
def test_fragments_are_reassembled_in_any_order_with_duplicates(random, v6):
    if v6:
        pieces = fragment6(IPv6(**V6) / IPv6ExtHdrFragment(nh=253, id=7) / PAYLOAD, 1280)
    else:
        pieces = fragment(IP(**V4, proto=253) / PAYLOAD, 800)
    random.shuffle(pieces)
    assert Host().take(pieces[0], *pieces).got == [(PAYLOAD, 0, 0)]


def piece(offset, size, more=True, ident=1, tos=0):
    return IP(**V4, proto=253, id=ident, frag=offset // 8, flags=int(more), tos=tos) / bytes(size)


def test_overlapping_fragments_drop_the_datagram():
    host = Host().take(piece(0, 16), piece(8, 16), piece(16, 8, more=False))
    assert (host.got, host.ip.counters) == ([], {"dropped_fragment_overlap": 1})


def test_a_congestion_mark_on_one_fragment_survives():
    assert Host().take(piece(0, 8, tos=3), piece(8, 8, False, tos=2)).got == [(bytes(16), 3, 0)]


def test_a_congestion_mark_cannot_join_a_fragment_that_is_not_ecn_capable():
    host = Host().take(piece(0, 8, tos=3), piece(8, 8, False))
    assert (host.got, host.ip.counters) == ([], {"dropped_fragment_ecn": 1})


def test_the_first_fragment_gives_the_header():
    assert Host().take(piece(0, 8, tos=0xA0), piece(8, 8, False)).got == [(bytes(16), 0xA0, 0)]


def test_the_longest_ipv6_payload_is_reassembled():
    pieces = fragment6(IPv6(**V6) / IPv6ExtHdrFragment(nh=253) / bytes(65527), 1280)
    last = IPv6(bytes(pieces[-1]))
    last.plen += 8
    assert Host().take(*pieces[:-1], bytes(last) + bytes(8)).got == [(bytes(65535), 0, 0)]


def test_unfinished_datagrams_are_bounded_in_number_and_time():
    host = Host().take(*(piece(0, 8, ident=n) for n in range(fragments.MAX_DATAGRAMS + 1)))
    assert len(host.take(piece(8, 8, False, ident=1)).got) == 1
    assert len(host.take(piece(8, 8, False, ident=0)).got) == 1
    host.wire.timers.advance(fragments.LIFETIME)
    assert len(host.take(piece(8, 8, False, ident=5)).got) == 1


@pytest.mark.parametrize("data", [b"", b"odd", PAYLOAD], ids=len)
def test_ping_is_answered(data):
    host = Host().take(*fragment(IP(**V4) / ICMP(id=0, seq=0) / data))
    assert max(map(len, host.sent)) <= 1500
    (reply,) = defragment([IP(packet) for packet in host.sent])
    assert (reply.dst, bytes(reply.payload)) == (V4["src"], bytes(ICMP(type=0) / data))

    host = Host().take(IPv6(**V6) / ICMPv6EchoRequest(id=3, data=data))
    assert max(map(len, host.sent)) <= 1500
    expected = IPv6(src=V6["dst"], dst=V6["src"]) / ICMPv6EchoReply(id=3, data=data)
    pieces = [IPv6(packet) for packet in host.sent]
    assert bytes(defragment6(pieces) if len(pieces) > 1 else pieces[0]) == bytes(expected)


@pytest.mark.parametrize(
    ("message", "kind", "mtu"),
    [
        (IP(**V4) / ICMP(type=3, code=1), "soft", 0),
        (IP(**V4) / ICMP(type=3, code=3), "hard", 0),
        (IP(**V4) / ICMP(type=3, code=4, nexthopmtu=1300), "too_big", 1300),
        (IP(**V4) / ICMP(type=3, code=4), "too_big", 1492),
        (IP(**V4) / ICMP(type=4), "quench", 0),
        (IP(**V4) / ICMP(type=11), "soft", 0),
        (IPv6(**V6) / ICMPv6DestUnreach(code=4), "hard", 0),
        (IPv6(**V6) / ICMPv6PacketTooBig(mtu=1300), "too_big", 1300),
        (IPv6(**V6) / ICMPv6TimeExceeded(), "soft", 0),
    ],
)
def test_icmp_errors_reach_the_protocol_that_they_quote(message, kind, mtu):
    ours = type(message)(src=message.dst, dst=message.src) / TCP(seq=77) / bytes(1460)
    (report,) = Host().take(message / bytes(ours)[:68]).errors
    assert (report.kind, report.mtu) == (kind, mtu)
    assert report.addresses == pack(message.dst) + pack(message.src)
    assert report.quoted[:8] == bytes(ours[TCP])[:8]


@pytest.mark.parametrize(
    "cidr",
    [
        *["192.0.2.2", "192.0.2.2/33", "x/8", "192.0.2.255/24", "192.0.2.0/24", "::/0"],
        *["::ffff:192.0.2.2/120", [], ["192.0.2.2/24", "192.0.2.2/25"]],
    ],
)
def test_a_bad_address_is_refused(cidr):
    with pytest.raises(SetupError, match=r"address|prefix"):
        parse_interfaces(cidr)


def test_an_unknown_ip_option_is_ignored():
    packet = IP(**V4, proto=253, options=IPOption(b"\x9e\x04ab")) / b"hi"
    assert Host().take(packet).got == [(b"hi", 0, 0)]
