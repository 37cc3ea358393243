"""A trace as a packet capture, for specs whose segments are TCP's."""

import io
from collections.abc import Iterator
from importlib import import_module
from ipaddress import IPv4Address
from types import ModuleType

import dpkt

from tcpspec.model.segments import Segment, has
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace

TCP_FLAGS = ("FIN", "SYN", "RST", "PSH", "ACK", "URG")
LINKTYPE_RAW = 101
SECONDS_FOR_A_STEP = 0.001

_ENDS = ((IPv4Address("192.0.2.1").packed, 49152), (IPv4Address("192.0.2.2").packed, 7))


def is_tcp(spec: Spec) -> bool:
    segment = spec.segment
    return segment.flags[:6] == TCP_FLAGS and {"SEQ", "ACK", "WND", "DATA"} <= segment.fields.keys()


def trace_pcap(trace: Trace, codec: ModuleType | None = None) -> bytes:
    """`codec` is the compiled spec, if it has a layout. A segment that does not fit is left out."""
    codec = codec or import_module("tcpstack.generated.tcp9293")
    file = io.BytesIO()
    writer = dpkt.pcap.Writer(file, snaplen=65535, linktype=LINKTYPE_RAW)
    for index, (sender, segment) in enumerate(_crossings(trace)):
        if packet := _packet(codec, sender, segment):
            writer.writepkt(packet, ts=index * SECONDS_FOR_A_STEP)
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


def _packet(codec: ModuleType, sender: int, segment: Segment) -> bytes:
    (source, source_port), (destination, destination_port) = _ENDS[sender], _ENDS[1 - sender]
    tcp = codec.Packet(source_port=source_port, destination_port=destination_port)
    tcp.ctl = sum(1 << bit for bit, flag in enumerate(codec.FLAGS) if segment.get(has(flag)))
    for name, attribute in codec.SEGMENT_FIELDS.items():
        if name in segment and (name in codec.FLAGS or segment.get(has(name), True)):
            setattr(tcp, attribute, segment[name])
    # The rules know only how long a list is, as they do the text.
    for name, (count, widths) in codec.PACKET_LISTS.items():
        setattr(tcp, name, [(0,) * len(widths)] * getattr(tcp, count))
    try:
        octets = tcp.encode(b"x" * min(segment["DATA"], 65_400), source + destination)
    except ValueError:
        return b""
    ecn = 3 if segment.get("CE") else 2 if segment.get("ECT") else 0
    tos = (segment.get("PRC", 0) & 7) << 5 | ecn
    packet = dpkt.ip.IP(src=source, dst=destination, p=dpkt.ip.IP_PROTO_TCP, tos=tos, data=octets)
    if security := segment.get("SECURITY", 0) % 2**72:
        packet.opts = bytes([130, 11]) + security.to_bytes(9) + b"\0"  # RFC 791 3.1
        packet.hl = 5 + len(packet.opts) // 4
    return bytes(packet)
