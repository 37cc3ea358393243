"""The ICMP errors that the IP layer sends, as Scapy would write them."""

import pytest
from scapy.layers.inet import ICMP, IP, UDP, IPOption
from scapy.layers.inet6 import (
    ICMPv6DestUnreach,
    ICMPv6ParamProblem,
    ICMPv6TimeExceeded,
    IPv6,
    IPv6ExtHdrDestOpt,
    IPv6ExtHdrFragment,
    IPv6ExtHdrHopByHop,
    IPv6ExtHdrRouting,
)

from tcpstack.address import parse_interfaces
from tcpstack.ip import ERROR_BURST, ERROR_INTERVAL, IpLayer
from tcpstack.link.memory import Wire
from tcpstack.wire.fragments import LIFETIME
from tests.support.hosts import A6, B6, A, B

V4, V6 = IP(src=A, dst=B), IPv6(src=A6, dst=B6)
SOURCE_ROUTE = IPOption(b"\x83\x03\x04")


def answers(*packets, shared=False, pause=0):
    wire, sent = Wire(), []
    wire.tap = lambda _, packet, fate: sent.append(packet)
    wire.a.is_shared = lambda _: shared
    IpLayer(wire.a, parse_interfaces([f"{B}/24", f"{B6}/64"]), wire.timers)
    for packet in packets:
        wire.a.inject(bytes(packet))
        wire.timers.advance(pause)
    wire.timers.advance(LIFETIME)
    return sent


@pytest.mark.parametrize(
    ("packet", "error"),
    [
        (V4 / UDP() / bytes(1000), ICMP(type=3, code=2)),
        (IP(src=A, dst=B, options=SOURCE_ROUTE) / UDP(), ICMP(type=3, code=5)),
        (
            IP(src=A, dst=B, options=[IPOption(option=30, length=9, value=b"ab")]) / UDP(),
            ICMP(type=12, ptr=20),
        ),
        (IP(src=A, dst=B, flags="MF") / UDP(), ICMP(type=11, code=1)),
    ],
)
def test_ipv4(packet, error):
    (sent,) = answers(packet)
    assert (IP(sent).src, IP(sent).dst, IP(sent).proto) == (B, A, 1)
    assert sent[20:] == bytes(error / bytes(packet)[: 576 - 28])


def problem(code, pointer):
    return ICMPv6ParamProblem(code=code, ptr=pointer)


@pytest.mark.parametrize(
    ("packet", "error"),
    [
        (V6 / UDP() / bytes(1400), problem(1, 6)),
        (V6 / IPv6ExtHdrDestOpt() / UDP(), problem(1, 40)),
        (V6 / IPv6ExtHdrDestOpt() / IPv6ExtHdrHopByHop(), problem(1, 40)),
        (IPv6(src=A6, dst=B6, nh=60) / b"\x06\x00\x9e\x04\0\0\0\0", problem(2, 42)),
        (V6 / IPv6ExtHdrRouting(addresses=["2001:db8::3"]), problem(0, 42)),
        (V6 / IPv6ExtHdrFragment(m=1, nh=6) / bytes(9), problem(0, 4)),
        (V6 / IPv6ExtHdrFragment(offset=8191, nh=6) / bytes(8), problem(0, 42)),
        (V6 / IPv6ExtHdrFragment(m=1) / UDP(), ICMPv6TimeExceeded(code=1)),
    ],
)
def test_ipv6(packet, error):
    assert answers(packet) == [bytes(IPv6(src=B6, dst=A6) / error / bytes(packet)[: 1280 - 48])]


@pytest.mark.parametrize(
    "packet",
    [
        IP(src=A, dst="192.0.2.255") / UDP(),
        IP(src=A, dst="192.0.2.3", options=SOURCE_ROUTE),
        IP(src="192.0.2.255", dst=B, options=SOURCE_ROUTE),
        IP(src=A, dst=B, options=SOURCE_ROUTE, chksum=1),
        IP(src=A, dst=B, options=SOURCE_ROUTE, frag=1) / UDP(),
        IP(src=A, dst=B, options=SOURCE_ROUTE) / ICMP(type=3),
        IP(src=A, dst=B, frag=1) / UDP(),
        V4 / ICMP(type=99),
        V6,
        IPv6(src=A6, dst=B6, nh=60) / b"\x06\x00\x5e\x04\0\0\0\0",
        V6 / IPv6ExtHdrRouting(addresses=["2001:db8::3"]) / ICMPv6DestUnreach(),
        V6 / IPv6ExtHdrFragment(m=1) / ICMPv6DestUnreach(),
    ],
)
def test_some_packets_must_draw_no_error(packet):
    assert answers(packet) == []


def test_on_the_kernels_address_the_kernel_answers():
    assert answers(V4 / UDP(), V6 / UDP(), shared=True) == []


def test_errors_are_rate_limited():
    packets = [bytes(V4 / UDP())] * 50
    assert len(answers(*packets)) == ERROR_BURST
    assert len(answers(*packets, pause=ERROR_INTERVAL)) == 50
