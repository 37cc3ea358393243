"""The format of RFC 675 4.2.1, and segments in pieces."""

from binascii import crc_hqx

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tcpstack.errors import Malformed
from tcpstack.generated import tcp675 as machine
from tcpstack.generated.tcp675 import ACK, DSN, EOL, FIN, INT, SYN
from tcpstack.tcp675 import Socket, pieces
from tcpstack.tcp675.pieces import Joiner, split
from tests.support.post import encode, packet_of

FROM, TO = Socket(0b1010, 0x1234, 0xABCDEF), Socket(0b1100, 0x5678, 0x010203)


def join(octets, joiner=None, now=0):
    joiner = joiner or Joiner()
    wholes = [joiner.add(pieces.decode(piece), now) for piece in octets]
    return [whole for whole in wholes if whole]


def test_each_field_lies_where_the_rfc_puts_it():
    packet = packet_of(FROM, TO, ACK | EOL, 0x11223344, 0x55667788, 0x99AA, b"hi")
    header = bytes.fromhex("31 20 0002 11223344 55667788 99aa 4c00 00")
    header += bytes.fromhex("1c 5678 00 1a 1234 010203 abcdef")
    checksum = crc_hqx(header + b"\0\0hi", 0).to_bytes(2)
    assert encode(packet) == header + checksum + b"hi"


@pytest.mark.parametrize(
    ("fields", "control"),
    [
        ({"ctl": SYN}, "8800 00"),
        ({"ctl": FIN}, "2800 00"),
        ({"ctl": DSN}, "1800 00"),
        ({"ctl": INT}, "0a00 00"),
        ({"error": 6, "cause": 7}, "0801 c6"),
        ({"error": 8, "cause": 7}, "0801 e8"),
        ({"function": machine.FUNCTION_RESET, "cause": 7}, "0802 01"),
        ({"function": machine.FUNCTION_STATUS, "cause": 7, "major": 4}, "0802 04"),
        ({"function": machine.FUNCTION_ECHO, "text": b"x"}, "0802 02"),
    ],
)
def test_control_information(fields, control):
    packet = packet_of(FROM, TO, **fields)
    octets = encode(packet)
    assert octets[14:17] == bytes.fromhex(control)
    assert int.from_bytes(octets[8:12]) == fields.get("cause", 0)
    assert join([octets]) == [packet]


def test_no_flipped_bit_passes_but_those_of_the_local_network():
    octets = encode(packet := packet_of(FROM, TO, ACK, 1, 2, 3, b"text"))
    passed = []
    for bit in range(8 * len(octets)):
        flipped = (int.from_bytes(octets) ^ 1 << bit).to_bytes(len(octets))
        try:
            passed += join([flipped])
        except Malformed:
            continue
    assert [each.local_use for each in passed] == [1, 2]
    assert all(each.text == packet.text for each in passed)


@pytest.mark.parametrize(("dispatch", "code"), [(3, 0), (4, 0), (2, 7)])
def test_undefined_control_is_refused(dispatch, code):
    header = encode(packet_of(FROM, TO))
    with pytest.raises(Malformed, match="undefined_control"):
        pieces.decode(header[:15] + bytes([dispatch, code]) + header[17:])


@given(
    text=st.binary(min_size=1, max_size=60) | st.just(bytes(40)),
    ctl=st.sampled_from([ACK, ACK | EOL, ACK | INT | EOL, SYN, ACK | FIN]),
    seq=st.sampled_from([0, 1000, 2**32 - 7]),
    sizes=st.tuples(st.integers(1, 30), st.integers(1, 30)),
    random=st.randoms(),
)
def test_pieces_from_two_gateways_join_in_any_order(text, ctl, seq, sizes, random):
    packet = packet_of(FROM, TO, ctl, seq, 0, 100, text)
    parts = [p for part in split(encode(packet), sizes[0]) for p in split(part, sizes[1])]
    random.shuffle(parts)
    assert join(parts) == [packet]


def test_only_the_last_piece_ends_the_segment_and_only_the_first_interrupts():
    parts = split(encode(packet_of(FROM, TO, INT | EOL, 10, text=b"abcde")), 2)
    assert [(int.from_bytes(part[4:8]), int.from_bytes(part[14:16])) for part in parts] == [
        (10, 0x0200),
        (13, 0),
        (15, 0x0C00),
    ]


def test_a_damaged_piece_is_replaced_by_its_retransmission():
    packet, joiner = packet_of(FROM, TO, ACK, text=b"abcdef"), Joiner()
    parts = split(encode(packet), 2)
    assert join([parts[0], parts[1][:-1] + b"!", parts[2]], joiner) == []
    assert join([parts[1]], joiner) == [packet]


def test_pieces_are_kept_neither_for_ever_nor_without_bound():
    first, last = split(encode(packet_of(FROM, TO, text=b"ab")), 1)
    others = split(encode(packet_of(FROM, TO, seq=50, text=bytes(pieces.MAX_PIECES + 1))), 1)
    assert join([first, *others[:-2], last])
    assert join([first, *others[:-1], last]) == []
    join([first], joiner := Joiner())
    assert join([last], joiner, now=pieces.LIFETIME + 1) == []
