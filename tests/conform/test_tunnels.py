"""TCP inside other things. Scapy builds the wrappings, as an independent writer."""

import io

import pytest
from scapy.contrib import erspan, geneve, gtp, mpls
from scapy.layers import inet, inet6, l2, ppp, vxlan

from tcpspec.conform import CaptureFile, check, segments
from tcpspec.conform.capture.links import DEEPEST
from tests.conform.test_files import MACS, V4, V6, assert_read, mapped
from tests.support.captures import assert_verdicts, judge, pcap, rules, script

ETHERNET = 1
WHOLE = "a S 0 =0; b S. 0 1; a . 1 1 len=9; a F. 10 1; b F. 1 11; a . 11 2"


def ether():
    return l2.Ether(**MACS)


def outer(**fields):
    return ether() / inet.IP(src="192.0.2.201", dst="192.0.2.202", **fields)


def udp(port):
    return outer() / inet.UDP(sport=50_000, dport=port)


def parsed(packet):
    """Only the IP header, so that the rest stays as it is."""
    layer = inet.IP(packet[:20]) if packet[0] >> 4 == 4 else inet6.IPv6(packet[:40])
    return layer / packet[len(layer) :]


# Each takes the number that tells one tunnel from another.
WRAPPINGS = {
    "PPPoE": lambda n: ether() / l2.Dot1Q() / ppp.PPPoE(sessionid=n) / ppp.PPP(),
    "MPLS": lambda n: ether() / mpls.MPLS(label=77, s=0) / mpls.MPLS(label=n, s=1),
    "MPLS pseudowire": lambda n: ether() / mpls.MPLS(label=n, s=1) / bytes(4) / ether(),
    "GRE": lambda n: outer() / l2.GRE(key_present=1, key=n, chksum_present=1, seqnum_present=1),
    "GRE with Ethernet": lambda n: outer() / l2.GRE(key_present=1, key=n, proto=0x6558) / ether(),
    "ERSPAN II": lambda n: (
        outer() / l2.GRE(seqnum_present=1) / erspan.ERSPAN_II(session_id=n) / ether()
    ),
    "ERSPAN III": lambda n: outer() / l2.GRE() / erspan.ERSPAN_III(session_id=n) / ether(),
    "VXLAN": lambda n: udp(4789) / vxlan.VXLAN(flags=8, vni=n) / ether(),
    "Geneve": lambda n: (
        udp(6081)
        / geneve.GENEVE(vni=n, proto=0x6558, options=[geneve.GeneveOptions(data=bytes(4))])
        / ether()
    ),
    "GTP-U": lambda n: udp(2152) / gtp.GTP_U_Header(teid=n, gtp_type=255),
    "GTP-U with an extension": lambda n: (
        udp(2152) / gtp.GTP_U_Header(teid=n, gtp_type=255) / gtp.GTPPDUSessionContainer()
    ),
    "IP in IP": lambda n: ether() / inet.IP(src="192.0.2.201", dst=f"192.0.2.{n}"),
    "IP in IPv6": lambda n: ether() / inet6.IPv6(src="2001:db8::a", dst=f"2001:db8::{n}"),
    "VXLAN in GRE": lambda n: (
        outer() / l2.GRE() / udp(4789).payload / vxlan.VXLAN(flags=8, vni=n) / ether()
    ),
}


def wrapped(frames, name, n):
    return mapped(frames, lambda packet: WRAPPINGS[name](n) / parsed(packet))


def reading(frames):
    file = CaptureFile(io.BytesIO(pcap(frames, ETHERNET)), "test", print)
    tcp = rules("tcp9293")
    return list(check(tcp, segments(file, tcp.codec, print))), file.reading


@pytest.mark.parametrize("name", WRAPPINGS)
def test_a_tunnel_is_read(name):
    for frames in (V4, V6):
        result = assert_read(pcap(wrapped(frames, name, 20), ETHERNET))
        assert result.tunnel.startswith(name.split()[0])


@pytest.mark.parametrize("name", WRAPPINGS)
def test_the_same_addresses_in_two_tunnels_are_kept_apart(name):
    both = zip(wrapped(script(WHOLE), name, 20), wrapped(script(WHOLE), name, 21), strict=True)
    results = judge(pcap([frame for pair in both for frame in pair], ETHERNET))
    assert [(each.segments, each.verdict) for each in results] == [(6, "conforms")] * 2
    assert results[0].tunnel != results[1].tunnel


@pytest.mark.parametrize(
    ("there", "back"), [("GTP-U", "GTP-U"), ("MPLS", "MPLS"), ("MPLS", None), (None, "IP in IP")]
)
def test_the_answers_may_take_another_tunnel(there, back):
    def connection(iss, n):
        for frame in script(WHOLE, iss=iss):
            name, label = (there, n) if frame[1][15] == 1 else (back, n + 1)
            yield from wrapped([frame], name, label) if name else mapped([frame], plain)

    def plain(packet):
        return ether() / parsed(packet)

    streams = [connection((5, 9), 20), *[connection((2**30, 2**31), 30)] * bool(there and back)]
    results = judge(pcap([each for turn in zip(*streams, strict=True) for each in turn], ETHERNET))
    assert [(each.segments, each.verdict) for each in results] == [(6, "conforms")] * len(streams)


def test_the_outer_packet_may_be_in_fragments():
    frames = wrapped(V4, "VXLAN", 20)
    pieces = [(frames[2][0], bytes(each)) for each in inet.fragment(l2.Ether(frames[2][1]), 400)]
    assert_read(pcap([*frames[:2], *pieces, *frames[3:]], ETHERNET), frame=5 + len(pieces))
    _, read = reading([*frames[:2], *pieces[:-1]])
    assert (read.skipped, read.whole) == ({"fragments of an incomplete packet": 2}, False)


def test_depth_is_limited():
    def nested(depth):
        layers = ether()
        for _ in range(depth):
            layers /= outer().payload
        return mapped(script(WHOLE), lambda packet: layers / parsed(packet))

    assert_verdicts(reading(nested(DEEPEST))[0], "conforms")
    assert reading(nested(DEEPEST + 1)) == ([], (6, {"more than 8 tunnels deep": 6}, False))


@pytest.mark.parametrize(
    ("frame", "cause", "whole"),
    [
        (ether() / l2.ARP(hwsrc=MACS["src"], psrc="192.0.2.1"), "not TCP", True),
        (udp(53) / bytes(40), "not TCP", True),
        (udp(4789) / bytes(40), "not TCP", True),
        (outer(proto=50) / bytes(40), "encrypted", True),
        (udp(1701) / bytes(40), "L2TP is not decoded", False),
        (outer() / l2.GRE(proto=0x8200) / bytes(40), "the content of GRE is not decoded", False),
    ],
)
def test_skipped_frames_are_counted_by_cause(frame, cause, whole):
    assert reading([(0, bytes(frame))] * 2) == ([], (2, {cause: 2}, whole))
