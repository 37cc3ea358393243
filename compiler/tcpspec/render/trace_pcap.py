"""A trace as a packet capture, for specs whose segments are TCP's."""

import io
import struct
from collections.abc import Iterator
from ipaddress import IPv4Address

import dpkt

from tcpspec.model.segments import Segment, has
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace

TCP_FLAGS = ("FIN", "SYN", "RST", "PSH", "ACK", "URG", "ECE", "CWR")
LINKTYPE_RAW = 101
SECONDS_FOR_A_STEP = 0.001

_ENDS = ((IPv4Address("192.0.2.1").packed, 49152), (IPv4Address("192.0.2.2").packed, 7))


def is_tcp(spec: Spec) -> bool:
    segment = spec.segment
    return (
        segment.flags[:6] == TCP_FLAGS[:6]
        and {"SEQ", "ACK", "WND", "DATA"} <= segment.fields.keys()
    )


def trace_pcap(trace: Trace) -> bytes:
    file = io.BytesIO()
    writer = dpkt.pcap.Writer(file, snaplen=65535, linktype=LINKTYPE_RAW)
    for index, (sender, segment) in enumerate(_crossings(trace)):
        writer.writepkt(_packet(sender, segment), ts=index * SECONDS_FOR_A_STEP)
    return file.getvalue()


def _crossings(trace: Trace) -> Iterator[tuple[int, Segment]]:
    """Each segment as it leaves; a forged or repeated one as it arrives."""
    arrived: set[tuple[int, int]] = set()
    for step in trace.steps:
        end, segment = step.move.end, step.move.segment
        if segment is not None and (step.ordinal is None or (end, step.ordinal) in arrived):
            yield 1 - end, segment
        if step.ordinal is not None:
            arrived.add((end, step.ordinal))
        yield from ((end, sent) for sent in step.sent)


def _packet(sender: int, segment: Segment) -> bytes:
    (source, source_port), (destination, destination_port) = _ENDS[sender], _ENDS[1 - sender]
    options = _padded(b"".join(_options(segment)))
    tcp = dpkt.tcp.TCP(
        sport=source_port,
        dport=destination_port,
        seq=segment["SEQ"],
        ack=segment["ACK"],
        flags=sum(1 << bit for bit, flag in enumerate(TCP_FLAGS) if segment.get(has(flag))),
        win=segment["WND"] & 0xFFFF,
        urp=segment.get("UP", 0) & 0xFFFF,
        opts=options,
        data=b"x" * min(segment["DATA"], 65_400),
    )
    tcp.off = 5 + len(options) // 4
    ecn = 3 if segment.get("CE") else 2 if segment.get("ECT") else 0
    tos = (segment.get("PRC", 0) & 7) << 5 | ecn
    packet = dpkt.ip.IP(src=source, dst=destination, p=dpkt.ip.IP_PROTO_TCP, tos=tos, data=tcp)
    if security := segment.get("SECURITY", 0) % 2**72:
        packet.opts = _padded(bytes([130, 11]) + security.to_bytes(9))  # RFC 791 3.1
        packet.hl = 5 + len(packet.opts) // 4
    return bytes(packet)


def _options(segment: Segment) -> Iterator[bytes]:
    if segment.get(has("MSS")):
        yield struct.pack("!BBH", 2, 4, segment["MSS"] & 0xFFFF)
    if segment.get(has("WS")):
        yield struct.pack("!BBB", 3, 3, segment["WS"] & 0xFF)
    if segment.get("SACK_PERMITTED"):
        yield bytes([4, 2])
    if segment.get(has("TSval")):
        yield struct.pack("!BBII", 8, 10, segment["TSval"], segment.get("TSecr", 0))


def _padded(options: bytes) -> bytes:
    return options + bytes(-len(options) % 4)
