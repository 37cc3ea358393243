"""Captures as people save them. Scapy builds the headers, as an independent writer."""

import csv
import gzip
import os
import struct
from pathlib import Path

import pytest
from scapy.layers import inet, inet6, l2

from tcpspec.errors import UsageError
from tests.support.captures import RAW_IP, assert_no_concerns, assert_verdicts, judge, pcap, script
from tests.support.hosts import A6, B6, A, B

# Frame 6 is new data after a FIN, so a right answer needs every number read and counted.
TEXT = "a S 0 =0; b S. 0 1; a . 1 1 len=999; a F. 1000 1; b . 1 1001; a . 1001 1 len=5"
V4, V6 = script(TEXT), script(TEXT, hosts=(A6, B6))
MACS = {"src": "02:00:00:00:00:01", "dst": "02:00:00:00:00:02"}
PPP = {0x800: b"\x21", 0x86DD: b"\x57"}

HEADERS = {
    "Ethernet": (1, lambda kind: l2.Ether(**MACS, type=kind)),
    "VLAN": (1, lambda kind: l2.Ether(**MACS) / l2.Dot1Q(type=kind)),
    "two VLANs": (1, lambda kind: l2.Ether(**MACS) / l2.Dot1AD() / l2.Dot1Q(type=kind)),
    "cooked": (113, lambda kind: l2.CookedLinux(proto=kind)),
    "cooked v2": (276, lambda kind: l2.CookedLinuxV2(proto=kind)),
    "loopback": (0, lambda kind: struct.pack("<I", 2 if kind == 0x800 else 30)),
    "OpenBSD loopback": (108, lambda kind: struct.pack(">I", 2 if kind == 0x800 else 24)),
    "PPP": (9, lambda kind: b"\xff\x03\x00" + PPP[kind]),
    "PPP, compressed header": (9, lambda kind: PPP[kind]),
    "PPP in HDLC": (50, lambda kind: b"\xff\x03\x00" + PPP[kind]),
    "PPP with direction": (204, lambda kind: b"\x01\xff\x03\x00" + PPP[kind]),
    "PPPoE": (51, lambda kind: bytes.fromhex("1100 0001 ffff 00") + PPP[kind]),
    "Cisco HDLC": (104, lambda kind: struct.pack("!HH", 0x0F00, kind)),
    "SNAP": (1, lambda kind: l2.Ether(**MACS, type=99) / l2.LLC() / l2.SNAP(code=kind)),
    "NFLOG": (239, lambda kind: struct.pack("<B3xHH5s3xHH", 2, 9, 10, b"name", 999, 9)),
    "NFLOG, big-endian": (
        239,
        lambda kind: struct.pack(">B3xHH5s3xHH", 10, 9, 10, b"name", 999, 9),
    ),
    **{f"raw {link}": (link, lambda kind: b"") for link in (12, 14, 101, 228, 229)},
}


def assert_read(capture, frame=6, **keywords):
    [result] = judge(capture, **keywords)
    assert (result.segments, [finding.frame for finding in result.findings]) == (6, [frame])
    return result


def mapped(frames, change):
    return [(time, bytes(change(frame))) for time, frame in frames]


def block(order, kind, body):
    body += bytes(-len(body) % 4)
    length = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + length + body + length


def pcapng(frames, links, order="<"):
    """Frames take turns among the interfaces, which count nanoseconds."""
    blocks = [(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    blocks += [(1, struct.pack(order + "HHIHHB3x", link, 0, 0, 9, 1, 9)) for link, _ in links]
    blocks.append((4, bytes(4)))  # names, which are no frame
    for number, (time, frame) in enumerate(frames):
        index = number % len(links)
        frame = bytes(links[index][1](0x800)) + frame
        numbers = index, *divmod(round(time * 1e9), 2**32), len(frame), len(frame)
        blocks.append((6, struct.pack(order + "5I", *numbers) + frame))
    return b"".join(block(order, *each) for each in blocks)


@pytest.mark.parametrize("name", HEADERS)
def test_link_types(name):
    link, header = HEADERS[name]
    for frames, kind, address in ((V4, 0x800, f"{A}:4000"), (V6, 0x86DD, f"[{A6}]:4000")):
        padded = mapped(frames, lambda frame, kind=kind: bytes(header(kind)) + frame + bytes(6))
        assert assert_read(pcap(padded, link)).endpoints[0] == address


@pytest.mark.parametrize("order", "<>")
def test_containers(order):
    links = [HEADERS[name] for name in ("Ethernet", "cooked v2", "raw 101")]
    for data in (
        pcap(V4, order=order),
        pcap(V4, order=order, nanoseconds=True),
        pcapng(V4, links, order),
        pcapng(V4[:3], links, order) + pcapng(V4[3:], links[::-1], "<"),
    ):
        assert_read(data)
        assert_read(gzip.compress(data))


@pytest.mark.parametrize("minor", [2, 3])
def test_an_old_pcap_has_its_lengths_in_the_other_order(minor):
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, minor, 0, 0, 60, RAW_IP)]
    parts += [struct.pack("<4I", 0, 0, len(each), len(each[:60])) + each[:60] for _, each in V4]
    assert_read(b"".join(parts))


def test_short_snap_length():
    assert_read(pcap(V4, snap=36))


def test_ipv6_extension_headers():
    def extend(frame):
        headers = inet6.IPv6ExtHdrHopByHop() / inet6.IPv6ExtHdrDestOpt(nh=6)
        outer = inet6.IPv6(frame[:40])
        return inet6.IPv6(src=outer.src, dst=outer.dst) / headers / frame[40:]

    assert_read(mapped(V6, extend))


def test_fragments_count_once_at_the_last():
    time, frame = V4[2]
    pieces = [(time, bytes(piece)) for piece in inet.fragment(inet.IP(frame), 400)]
    assert_read([*V4[:2], *pieces[::-1], *V4[3:]], frame=5 + len(pieces))


def test_a_length_left_to_the_network_card():
    assert_read(mapped(V4, lambda frame: frame[:2] + bytes(2) + frame[4:]))
    assert_read(mapped(V6, lambda frame: frame[:4] + bytes(2) + frame[6:]))


def test_other_protocols_count_as_frames():
    others = [inet.UDP(), inet.ICMP(type=3) / V4[0][1]]
    assert_read([*((0, bytes(inet.IP(src=A, dst=B) / other)) for other in others), *V4], frame=8)


@pytest.mark.parametrize("data", [pcap(V4 * 2), pcapng(V4 * 2, [HEADERS["Ethernet"]])])
@pytest.mark.parametrize("pack", [bytes, lambda data: gzip.compress(data, 0)])
def test_a_file_that_is_cut_off_is_checked_up_to_the_cut(data, pack):
    warnings = []
    [result] = judge(pack(data)[:-30], warn=warnings.append)
    assert (result.segments, result.verdict) == (11, "violates")
    assert warnings == ["test is cut off after frame 11; checked up to there"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"GET / HTTP/1.1", "not a pcap or pcapng capture: it begins with 47 45 54 20"),
        (b"\x1f\x8b" + bytes(30), "damaged gzip"),
        (b"snoop\0\0\0\0\0\0\2\0\0\0\4", "a snoop capture; convert it with `editcap"),
        (bytes.fromhex("28b52ffd") + bytes(20), "zstd; convert it with `editcap"),
        (bytes.fromhex("0010a7c3e1d2f05e 0204 0050 0000 003c"), "ERF capture; .* `editcap"),
        (gzip.compress(b"snoop\0\0\0"), "a snoop capture"),
        (pcap(V4)[:10], "cut off in its header"),
        (pcap(V4, link=127), "unknown link type 127"),
        (pcap([], link=127), "unknown link type 127"),
        (pcapng(V4, [(127, lambda kind: b"")]), "unknown link type 127"),
    ],
)
def test_what_cannot_be_read_names_the_cause(data, cause):
    with pytest.raises(UsageError, match=cause):
        judge(data)


def test_one_unknown_interface_among_others_is_a_warning():
    warnings = []
    assert judge(pcapng(V4, [(RAW_IP, lambda _: b""), (127, lambda _: b"")]), warn=warnings.append)
    assert "unknown link type 127" in warnings[0]


@pytest.mark.parametrize("spec", ["tcp9293", "tcp793"])
def test_public_captures(spec):
    if not (folder := os.environ.get("TCPSPEC_CAPTURES")):
        pytest.skip("set TCPSPEC_CAPTURES to a folder of captures with an INDEX.tsv")
    _, *rows = csv.reader(Path(folder, "INDEX.tsv").read_text().splitlines(), delimiter="\t")
    assert rows
    for name, connections, count, *_ in rows:
        results = judge(Path(folder, name).read_bytes(), spec)
        counts = len(results), sum(result.segments for result in results)
        assert counts == (int(connections), int(count)), name
        assert_verdicts(results, "conforms", "inconclusive")
        assert_no_concerns(results)
