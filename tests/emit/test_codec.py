"""The codecs that the compiler makes from `wire` blocks."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, TCP

from tcpspec.cli.specs import machine_of
from tcpstack.generated import tcp675, tcp793, tcp9293
from tests.support.specs import load_text

ADDRESSES = bytes([192, 0, 2, 1, 192, 0, 2, 2])
WORD = st.integers(0, 2**32 - 1)
HALF = st.integers(0, 2**16 - 1)

# Fields across octets, flags out of order, and every kind of option.
ODD = """
states ONLY
type colour = red | green | blue
segment {
    flags F, G, H
    N: 0..1000  HUE: colour  WIDE: 0..2**23 - 1  ON: bool  LEN: 0..100
    X: optional 0..99  UP: bool  SWITCH: bool  ID: optional 0..255  OTHER: optional seq
    BLOB: optional 0..2**32 - 1  SIZE: 0..4  PAIRS: 0..3  FIRST: optional 0..15
}
wire {
    header {
        H: 1  N: 11  F: 1  HUE: 2  G: 1
        channel: 8  WIDE: 23  ON: 1
        magic: 3 == 5  reserved: 5  length: 8 = header_length
        sum: 16 = internet_checksum  padding: 16
    }
    options: 44
    text: LEN
    usual: X
    option 9 { UP: 1  X: 7 }
    option 10 { SWITCH: 0 }
    option 254 { id: 16 == 0xF989  ID: 8 }
    option 254 { id: 16 == 0xABCD  OTHER: 32 }
    option 11 { BLOB: 8 * SIZE }
    option 12 { pairs: PAIRS * { a: 4  b: 20 }  FIRST <- a when b > 0 }
}
"""


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    return machine_of(load_text(tmp_path_factory.mktemp("odd"), ODD))


def assert_round_trip(codec, fields, text=b""):
    octets = codec.Packet(**fields).encode(text, ADDRESSES)
    # Into an object that has been used, and from the middle of a frame.
    packet = codec.Packet(**{name: 1 for name, value in fields.items() if value is None})
    packet.decode(b"..." + octets + b"...", 3, 3 + len(octets), ADDRESSES)
    assert {name: getattr(packet, name) for name in fields} == fields
    assert packet.payload == packet.copy().payload == text
    return packet


@st.composite
def tcp_fields(draw):
    fields = {name: draw(HALF) for name in ("source_port", "destination_port", "wnd", "up")}
    fields |= {"seq": draw(WORD), "ack": draw(WORD), "ctl": draw(st.integers(0, 255))}
    fields |= {"mss": draw(st.none() | HALF), "ws": draw(st.none() | st.integers(0, 255))}
    fields |= {"sack_permitted": draw(st.booleans()), "tsval": draw(st.none() | WORD)}
    fields["tsecr"] = 0 if fields["tsval"] is None else draw(WORD)
    fields["sack"] = draw(st.lists(st.tuples(WORD, WORD), max_size=2)) or ()
    return fields


@given(tcp_fields(), st.binary(max_size=9))
def test_decoding_undoes_encoding_and_scapy_agrees(fields, text):
    packet = assert_round_trip(tcp9293, fields, text)
    assert packet.blocks == len(fields["sack"])
    octets = tcp9293.Packet(**fields).encode(text, ADDRESSES)
    theirs = TCP(octets)
    assert (theirs.seq, theirs.ack, int(theirs.flags)) == (packet.seq, packet.ack, packet.ctl)
    options = dict(theirs.options)
    assert (options.get("MSS"), options.get("WScale")) == (packet.mss, packet.ws)
    assert options.get("Timestamp", (None, 0)) == (packet.tsval, packet.tsecr)
    assert options.get("SAck", ()) == sum(packet.sack, ())
    theirs.chksum = None
    rebuilt = bytes(IP(src="192.0.2.1", dst="192.0.2.2") / theirs)[20:]
    assert rebuilt[16:18] == octets[16:18]


@pytest.mark.parametrize(("right", "dsack"), [(99, 99), (100, 100), (101, None)])
def test_a_first_block_below_the_ack_is_a_dsack(right, dsack):
    assert assert_round_trip(tcp9293, {"ack": 100, "sack": [(5, right), (7, 8)]}).dsack == dsack


@given(st.data())
def test_any_layout_makes_the_round_trip(odd, data):
    def some(high):
        return data.draw(st.integers(0, high))

    def maybe(high):
        return some(high) if some(1) else None

    fields = {"ctl": some(7), "n": some(1000), "hue": some(2), "wide": some(2**23 - 1)}
    fields |= {"on": bool(some(1)), "channel": some(255), "switch": bool(some(1))}
    fields |= {"x": maybe(99), "id": maybe(255), "other": maybe(2**32 - 1)}
    fields["up"] = fields["x"] is not None and bool(some(1))
    size = some(4)
    fields["blob"] = maybe(256**size - 1)
    fields["size"] = 0 if fields["blob"] is None else size
    fields["pairs_2"] = [(some(15), some(2**20 - 1)) for _ in range(some(3))] or ()
    packet = assert_round_trip(odd, fields, bytes(some(100)))
    first = fields["pairs_2"] and fields["pairs_2"][0]
    assert packet.first == (first[0] if first and first[1] else None)


def test_bits_lie_in_the_order_written(odd):
    octets = odd.Packet(ctl=odd.H | odd.G, n=1, hue=2, channel=9, wide=3, on=True, x=5).encode()
    assert octets[:8] + octets[10:] == bytes.fromhex("8015 09 000007 a0 10 0000 01 090305")


@given(st.data())
def test_no_octets_make_a_decoder_raise_or_leave_a_type(odd, data):
    options = st.lists(st.sampled_from([0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 254, 255]), max_size=44)
    for codec in (tcp793, tcp9293, tcp675, odd):
        extra = bytes(data.draw(options))
        octets = bytearray(codec.Packet().encode() + extra)
        if codec is odd:
            octets[7] = 12 + len(extra)
        elif codec is not tcp675:
            octets[12] = 5 + min(len(extra) // 4, 10) << 4
        for _ in range(data.draw(st.integers(0, 2))):
            octets[data.draw(st.integers(0, len(octets) - 1))] = data.draw(st.integers(0, 255))
        frame = bytes(octets[: data.draw(st.just(len(octets)) | st.integers(0, len(octets)))])
        try:
            packet = codec.Packet().decode(frame, 0, len(octets), verified=True)
        except codec.Malformed:
            continue
        if codec is odd:
            assert packet.n <= 1000 and packet.hue <= 2 and (packet.x or 0) <= 99
            assert packet.size <= 4 and packet.pairs <= 3


def test_an_option_outside_its_type_is_ignored_and_a_header_is_refused(odd):
    assert odd.Packet().decode(odd.Packet(x=100).encode()).x is None
    assert odd.Packet().decode(odd.Packet(blob=1, size=5).encode()).blob is None
    with pytest.raises(odd.Malformed, match=r"^n$"):
        odd.Packet().decode(odd.Packet(n=1001).encode())


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"wnd": 2**16}, "WND=65536 does not fit in 16 bits"),
        ({"ws": -1}, "WS=-1 does not fit in 8 bits"),
        ({"sack": [(0, 2**32)]}, "right=4294967296 does not fit in 32 bits"),
        ({"tsval": 0, "sack": [(0, 0)] * 4}, "the options take 44 octets, and there are 40"),
    ],
)
def test_encode_refuses_what_does_not_fit(fields, message):
    with pytest.raises(ValueError, match=message):
        tcp9293.Packet(**fields).encode()
