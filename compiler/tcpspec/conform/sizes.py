"""Whether a segment over the MSS crossed the network like that, or is offloading's work."""

import enum

from tcpspec.conform.segment import Checksum, Options, Segment

_ETHERNET_MSS = 1460


class Oversize(enum.Enum):
    REAL = enum.auto()
    OFFLOADED = enum.auto()
    UNCLEAR = enum.auto()


def classify(segment: Segment, mss: int, own: Options) -> Oversize:
    """The MSS that the sender announced shows how much its own link takes."""
    link = max(_ETHERNET_MSS, (own.known and own.mss) or 0)
    if segment.checksum in (Checksum.OFFLOADED, Checksum.WRONG):
        return Oversize.OFFLOADED
    if segment.data <= link:
        return Oversize.REAL if segment.checksum is Checksum.RIGHT else Oversize.UNCLEAR
    if segment.checksum is Checksum.RIGHT and segment.data < 2 * mss:
        return Oversize.UNCLEAR
    return Oversize.OFFLOADED
