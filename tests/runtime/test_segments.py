"""The TCP codec and what the stack puts on the wire, as Scapy reads them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, TCP
from scapy.layers.inet6 import IPv6

from tcpstack.link.memory import Faults
from tcpstack.wire.tcp import ACK, SYN
from tests.support.hosts import A6, B6, PORT, SPECS, A, B, Pair, Scripted, decode, packet

WORD = st.integers(0, 2**32 - 1)


def parse(data):
    return (IP if data[0] >> 4 == 4 else IPv6)(data)


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("address", [B, B6])
def test_scapy_computes_the_same_checksums(spec, address):
    pair = Pair(spec, Faults(loss=0.1), ecn=True)
    client, server = pair.connect(address)
    client.send(b"urgent" * 500, urgent=True)
    pair.move(client, server, bytes(range(251)) * 151)
    assert len(pair.log) > 30
    for sent in pair.log:
        parsed = parse(sent.packet)
        parsed[TCP].chksum = None
        if address == B:
            parsed.chksum = None
        assert bytes(parsed) == sent.packet
        assert len(sent.packet) <= 1500


def test_scapy_reads_our_options():
    pair = Pair()
    server = pair.b.open((None, PORT), active=False)
    client = pair.a.open(foreign=(B, PORT))
    pair.lose = lambda sent: sent.segment.data and not any(s.segment.data for s in pair.log[:-1])
    pair.move(client, server, bytes(3000))
    syn, syn_ack, *rest = [dict(parse(sent.packet)[TCP].options) for sent in pair.log]
    for options in (syn, syn_ack):
        assert (options["MSS"], options["SAckOK"]) == (1460, b"")
        assert 65535 << options["WScale"] >= 2**19
    assert syn_ack["Timestamp"][1] == syn["Timestamp"][0]
    assert not any("MSS" in options for options in rest)
    start = client.tcb.iss + 1
    assert next(o["SAck"] for o in rest if "SAck" in o) == (start + 1448, start + 2896)


@given(WORD, WORD, st.integers(0, 255), st.integers(0, 65535), st.binary(max_size=9), st.data())
def test_we_read_what_scapy_writes(seq, ack, flags, window, text, data):
    stamps, block = data.draw(st.tuples(WORD, WORD)), data.draw(st.tuples(WORD, WORD))
    known = [
        ("MSS", window),
        ("WScale", 7),
        ("SAckOK", b""),
        ("Timestamp", stamps),
        ("SAck", block),
    ]
    options = data.draw(st.permutations([*known, ("NOP", None), (99, b"abc")]))
    header = TCP(seq=seq, ack=ack, flags=flags, window=window, urgptr=5, options=options)
    ip = data.draw(st.sampled_from([IP(src=A, dst=B, tos=0xA3), IPv6(src=A6, dst=B6, tc=0xA3)]))
    s = decode(bytes(ip / header / text))
    assert (s.seq, s.ack, s.ctl, s.wnd, s.up, s.payload) == (seq, ack, flags, window, 5, text)
    assert (s.mss, s.ws, s.sack_permitted, s.sack) == (window, 7, True, [block])
    assert (s.tsval, s.tsecr, s.prc, s.ce) == (*stamps, 5, True)


@pytest.mark.parametrize(
    "options", [b"\x63\0\0\0", b"\x63\1\0\0", b"\x63\5\0\0", b"\2\3\0\0", b"\1\1\1\2"]
)
def test_an_option_of_illegal_length_drops_the_segment(options):
    peer = Scripted()
    peer.b.listen((None, PORT))
    assert peer.inject(packet(SYN, options=options)) == []
    assert peer.b.counters == {"dropped_tcp_option": 1}


def test_nothing_after_the_end_of_the_options_counts():
    segment = decode(packet(SYN, options=b"\1\2\4\1\0\0\4\2"))
    assert (segment.mss, segment.sack_permitted) == (256, False)


def test_a_bad_checksum_drops_the_segment():
    peer = Scripted()
    assert peer.inject(packet(SYN, text=b"a")[:-1] + b"b") == []
    assert peer.b.counters == {"dropped_tcp_checksum": 1}


@pytest.mark.parametrize(
    ("options", "hosts", "size"),
    [
        (b"", (A, B), 536),
        (b"", (A6, B6), 1220),
        (b"\2\4\1\0", (A, B), 256),
        (b"\2\4\xff\xff", (A, B), 1460),
    ],
)
def test_segments_fit_the_peers_mss_its_default_and_the_link(options, hosts, size):
    peer = Scripted()
    peer.accept(options, source=hosts[0], destination=hosts[1]).send(bytes(5000))
    assert max(segment.data for segment in peer.sent_by("b")) == size


def test_precedence_and_security_are_in_the_ip_header():
    pair = Pair("tcp793")
    assert pair.move(*pair.connect(precedence=5, security=0xF135 << 56), bytes(5000))
    for sent in pair.log:
        parsed = IP(sent.packet)
        assert (parsed.tos >> 5, parsed.options[0].security) == (5, 0xF135)
    assert max(len(sent.packet) for sent in pair.log) == 1500


def test_ttl_and_dscp_can_be_set():
    pair = Pair(ttl=9, dscp=10)
    client, _ = pair.connect()
    client.send(b"x")
    client.set_dscp(46)
    client.send(b"x")
    headers = [IP(sent.packet) for sent in pair.log]
    assert [(header.ttl, header.tos >> 2) for header in headers] == [(9, 10), (9, 46)]


def test_sack_blocks_put_the_newest_first_and_report_duplicates():
    peer = Scripted()
    peer.accept(b"\1\1\4\2")

    def blocks(seq):
        (answer,) = peer.inject(packet(ACK, seq, 1, bytes(10)))
        return list(answer.sack)

    assert blocks(11) == [(11, 21)]
    assert blocks(51) == [(51, 61), (11, 21)]
    assert blocks(31) == [(31, 41), (51, 61), (11, 21)]
    assert blocks(21) == [(11, 41), (51, 61)]
    assert blocks(21) == [(21, 31), (11, 41), (51, 61)]
    assert blocks(1) == [(51, 61)]
    assert blocks(1) == [(1, 11), (51, 61)]
