"""The TCP segments in a capture's frames. A frame that gives none is counted, with the cause."""

import struct
from collections.abc import Callable, Iterator

from tcpspec.conform.capture import tunnels
from tcpspec.conform.capture.files import CaptureFile
from tcpspec.conform.capture.fragments import Fragments
from tcpspec.conform.capture.header import Codec
from tcpspec.conform.capture.links import LINKS, SUPPORTED, Tunnel
from tcpspec.conform.capture.skipping import HARMLESS, INCOMPLETE, MALFORMED, NOT_TCP, Skip
from tcpspec.conform.segment import Segment
from tcpspec.errors import UsageError

_TCP, _FRAGMENT, _AUTHENTICATION = 6, 44, 51
_EXTENSIONS = (0, 43, 60, 135, _FRAGMENT, _AUTHENTICATION)
_NFLOG = 239

_ipv4_fields = struct.Struct("!BxHHHxB2x8s").unpack_from
_ipv6_fields = struct.Struct("!4xHBx32s").unpack_from


def segments(capture: CaptureFile, codec: Codec, warn: Callable[[str], None]) -> Iterator[Segment]:
    skipped, number = capture.skipped, 0
    first_skipped: dict[str, int] = {}

    def give_up(protocol: int, beginning: bytes, frames: int) -> None:
        matters = protocol == _TCP or tunnels.may_hold_tcp(protocol, beginning)
        skipped[INCOMPLETE if matters else NOT_TCP] += frames

    fragments = Fragments(give_up)
    for number, time, link, frame, length in capture:
        try:
            if (unwrap := LINKS.get(link)) is None:
                raise Skip(f"unknown link type {link}")
            at, tunnel = unwrap(frame, 0, ())
            segment = _from_ip(frame, at, length, tunnel, link == _NFLOG, fragments, codec)
        except (Skip, struct.error, IndexError) as error:
            cause = error.args[0] if isinstance(error, Skip) else MALFORMED
            skipped[cause] += 1
            first_skipped.setdefault(cause, number)
            continue
        if segment is not None:
            segment.frame, segment.time = number, time
            yield segment
    fragments.finish()
    if capture.links and not capture.links & LINKS.keys():
        types = ", ".join(map(str, sorted(capture.links)))
        raise UsageError(f"{capture.name} has the unknown link type {types} (known: {SUPPORTED})")
    for cause, count in skipped.items():
        if cause not in HARMLESS:
            place = f", from frame {first_skipped[cause]}" if cause in first_skipped else ""
            warn(f"frames that may hold TCP were skipped ({cause}): {count}{place}")


def _from_ip(
    frame: bytes,
    at: int,
    length: int,
    tunnel: Tunnel,
    cut: bool,
    fragments: Fragments,
    codec: Codec,
) -> Segment | None:
    """None for a fragment that does not complete its packet.

    `length` is the true length of `frame`, unless `cut` says that the packet may have been
    shortened before it was captured, as a mirror port or a log may do.
    """
    while True:
        version = frame[at] >> 4
        if version == 4:
            first, total, ident, fragment, protocol, addresses = _ipv4_fields(frame, at)
            options = 4 * (first & 15) - 20
            start = at + 20 + options
            end = at + total if total else length  # Segmentation offload may leave it out.
            fragment &= 0x3FFF
            if fragment:
                fragment = fragment << 3 & 0xFFF8 | fragment >> 13  # as IPv6 has it
            while protocol == _AUTHENTICATION and not fragment:
                protocol, start = frame[start], start + 8 + 4 * frame[start + 1]
        elif version == 6:
            total, protocol, addresses = _ipv6_fields(frame, at)
            end = at + 40 + total if total else length
            protocol, start, fragment, ident = _past_extensions(frame, at + 40, protocol)
            options = 0
        else:
            raise Skip(MALFORMED if frame[at] else NOT_TCP)
        if protocol == _TCP and (options < 0 or (end > length and end > len(frame) and not cut)):
            raise Skip(MALFORMED)
        frame, length = frame[start:end], end - start
        if fragment:
            key, offset, more = (tunnel, addresses, ident), fragment & 0xFFF8, bool(fragment & 1)
            if not (whole := fragments.add(protocol, key, offset, more, frame, length)):
                return None
            frame, length = whole
            if version == 6:
                protocol, start, _, _ = _past_extensions(frame, 0, protocol)
                frame, length, ident = frame[start:], length - start, 0
        if protocol == _TCP:
            segment = codec.decode(addresses, frame, length)
            segment.ident, segment.tunnel, segment.ip_options = ident, tunnel, options
            return segment
        at, tunnel = tunnels.unwrap(protocol, frame, addresses, tunnel)
        cut = True


def _past_extensions(frame: bytes, at: int, protocol: int) -> tuple[int, int, int, int]:
    """The protocol, its start, and of a fragment the offset with its flag, and its number."""
    while protocol in _EXTENSIONS:
        if protocol == _FRAGMENT:
            protocol, fragment, ident = struct.unpack_from("!BxHI", frame, at)
            at += 8
            if fragment & 0xFFF9:
                return protocol, at, fragment & 0xFFF9, ident
        else:
            size = 8 + frame[at + 1] * (4 if protocol == _AUTHENTICATION else 8)
            protocol, at = frame[at], at + size
    return protocol, at, 0, 0
