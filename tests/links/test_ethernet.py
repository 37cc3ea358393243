"""Address resolution, with Scapy as the neighbour."""

import pytest
from scapy.layers.inet6 import (
    ICMPv6ND_NA,
    ICMPv6ND_NS,
    ICMPv6NDOptDstLLAddr,
    ICMPv6NDOptSrcLLAddr,
    IPv6,
)
from scapy.layers.l2 import ARP, Ether

from tcpstack.address import pack, parse_interfaces
from tcpstack.errors import Malformed
from tcpstack.link import ethernet
from tcpstack.timers import Timers

OURS, THEIRS, MOVED = "02:00:00:00:00:02", "02:00:00:00:00:01", "02:00:00:00:00:09"
US4, PEER4, US6, PEER6 = map(pack, ["192.0.2.2", "192.0.2.1", "2001:db8::2", "2001:db8::1"])


def mac(text):
    return bytes.fromhex(text.replace(":", ""))


class Host(ethernet.Neighbours):
    def __init__(self, silent=()):
        self.sent, self.timers = [], Timers()
        super().__init__(
            mac(OURS),
            parse_interfaces(["192.0.2.2/25", "2001:db8::2/64"]),
            silent,
            [PEER4],
            lambda frame: self.sent.append(Ether(frame)),
            self.timers,
        )

    def take(self, packet):
        self.receive(bytes(Ether(src=THEIRS, dst=OURS) / packet))
        return self


def arp(op, hwsrc=THEIRS, psrc="192.0.2.1", pdst="192.0.2.2"):
    return ARP(op=op, hwsrc=hwsrc, psrc=psrc, pdst=pdst)


def solicitation(**fields):
    header = IPv6(**{"src": "2001:db8::1", "dst": "ff02::1:ff00:2", "hlim": 255} | fields)
    return header / ICMPv6ND_NS(tgt="2001:db8::2")


def test_an_arp_request_is_answered_and_teaches_us_the_asker():
    host = Host().take(arp(1))
    assert host.header(US4, PEER4) == mac(THEIRS) + mac(OURS) + b"\x08\x00"
    (reply,) = host.sent
    assert (reply.dst, reply.op, reply.hwsrc, reply.psrc) == (THEIRS, 2, OURS, "192.0.2.2")


def test_requests_for_others_and_for_the_kernel_are_not_answered():
    assert Host().take(arp(1, pdst="192.0.2.3")).sent == []
    assert Host(silent={US4}).take(arp(1)).sent == []


def test_packets_wait_for_the_answer_and_requests_are_paced():
    host, released = Host(), []
    for _ in range(3):
        assert host.header(US4, PEER4) is None
        host.when_resolved(PEER4, released.append)
        host.timers.advance(600)
    assert [(frame.dst, frame.pdst) for frame in host.sent] == [("ff:" * 5 + "ff", "192.0.2.1")] * 2
    host.take(arp(2)).timers.advance(10_000)
    assert ([header[:6] for header in released], len(host.sent)) == ([mac(THEIRS)] * 3, 2)


def test_after_three_requests_each_neighbours_packets_are_given_up():
    host, results = Host(), []
    for source, hop, count in [(US6, PEER6, 1), (US4, PEER4, 1000)]:
        assert host.header(source, hop) is None
        for _ in range(count):
            host.when_resolved(hop, lambda header, hop=hop: results.append((hop, header)))
    host.timers.advance(2999)
    assert (len(host.sent), results) == (6, [])
    host.timers.advance(10_000)
    assert results == [(PEER6, None)] + [(PEER4, None)] * (ethernet.MAX_WAITING - 1)
    assert len(host.sent) == 6


def test_an_old_entry_is_asked_for_again_and_dropped_if_nobody_answers():
    host = Host().take(arp(2))
    host.timers.advance(100_000)
    assert host.header(US4, PEER4)
    host.timers.advance(3000)
    assert [frame.dst for frame in host.sent] == [THEIRS] * 3
    assert host.header(US4, PEER4) is None
    assert host.take(arp(2, hwsrc=MOVED)).header(US4, PEER4)[:6] == mac(MOVED)


def advertisement(**flags):
    return IPv6(src="2001:db8::1", dst="2001:db8::2") / ICMPv6ND_NA(tgt="2001:db8::1", **flags)


def test_only_a_solicited_advertisement_confirms_a_neighbour():
    host = Host().take(solicitation() / ICMPv6NDOptSrcLLAddr(lladdr=THEIRS))
    host.timers.advance(2000)
    host.take(advertisement(S=0) / ICMPv6NDOptDstLLAddr(lladdr=THEIRS)).header(US6, PEER6)
    _, probe = host.sent
    assert (probe.dst, probe[IPv6].dst, probe.tgt) == (THEIRS, "2001:db8::1", "2001:db8::1")
    host.take(advertisement(S=1, O=0)).timers.advance(10_000)
    assert (host.header(US6, PEER6)[:6], len(host.sent)) == (mac(THEIRS), 2)


def test_neither_a_solicitation_for_another_nor_a_mere_offer_changes_an_entry():
    host = Host().take(solicitation() / ICMPv6NDOptSrcLLAddr(lladdr=THEIRS))
    other = IPv6(src="2001:db8::1", dst="ff02::1:ff00:3") / ICMPv6ND_NS(tgt="2001:db8::3")
    host.take(other / ICMPv6NDOptSrcLLAddr(lladdr=MOVED))
    host.take(advertisement(O=0) / ICMPv6NDOptDstLLAddr(lladdr=MOVED))
    assert host.header(US6, PEER6)[:6] == mac(THEIRS)


def test_only_far_destinations_go_by_the_gateway():
    host = Host()
    assert host.next_hop(pack("192.0.2.9")) == pack("192.0.2.9")
    assert host.next_hop(pack("192.0.2.200")) == PEER4
    assert host.next_hop(pack("2001:db8:1::1")) is None


def test_a_solicitation_is_answered():
    host = Host().take(solicitation() / ICMPv6NDOptSrcLLAddr(lladdr=THEIRS))
    expected = (
        Ether(src=OURS, dst=THEIRS)
        / IPv6(src="2001:db8::2", dst="2001:db8::1", hlim=255)
        / ICMPv6ND_NA(R=0, S=1, O=1, tgt="2001:db8::2")
        / ICMPv6NDOptDstLLAddr(lladdr=OURS)
    )
    assert host.header(US6, PEER6)[:6] == mac(THEIRS)
    assert list(map(bytes, host.sent)) == [bytes(expected)]


def test_our_address_is_defended_against_a_duplicate():
    (reply,) = Host().take(solicitation(src="::")).sent
    assert (reply.dst, reply[IPv6].dst, reply.S) == ("33:33:00:00:00:01", "ff02::1", 0)


@pytest.mark.parametrize(
    "packet",
    [
        solicitation(hlim=254),
        solicitation(src="ff02::1"),
        solicitation() / ICMPv6NDOptSrcLLAddr(lladdr="ff:ff:ff:ff:ff:ff"),
    ],
)
def test_a_solicitation_from_beyond_the_link_or_from_a_group_is_refused(packet):
    with pytest.raises(Malformed):
        Host().take(packet)
