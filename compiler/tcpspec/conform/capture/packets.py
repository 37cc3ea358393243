"""The TCP segments in a capture's frames. Headers are all that is kept."""

import struct
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache

from tcpspec.conform.capture.files import CaptureFile
from tcpspec.conform.capture.links import LINKS, SUPPORTED
from tcpspec.conform.segment import SYN, UNKNOWN_OFFER, Checksum, Offer, Segment
from tcpspec.errors import UsageError

_TCP, _FRAGMENT, _AUTHENTICATION = 6, 44, 51
_EXTENSIONS = (0, 43, 60, 135, _FRAGMENT, _AUTHENTICATION)
_END, _NOP, _MSS, _SCALE, _SACK_PERMITTED, _TIMESTAMPS = 0, 1, 2, 3, 4, 8
_MOST_DATAGRAMS_IN_PIECES = 1024
_LOW_6144_BITS, _LOW_3072_BITS = 2**6144 - 1, 2**3072 - 1

_ipv4_fields = struct.Struct("!2xHHHxB2x8s").unpack_from
_ipv6_fields = struct.Struct("!4xHBx32s").unpack_from
_tcp_fields = struct.Struct("!4sIIBBH").unpack_from
_RIGHT, _WRONG, _OFFLOADED, _UNKNOWN = Checksum

Payload = tuple[bytes, int, bytes, int]
"""Both addresses, the identification, what was saved of the TCP segment, and its true length."""


class _Malformed(Exception):
    pass


def segments(capture: CaptureFile, warn: Callable[[str], None]) -> Iterator[Segment]:
    fragments = _Fragments()
    unknown: Counter[int] = Counter()
    unreadable = first_unreadable = 0
    for number, time, link, frame, length in capture:
        if (find_ip := LINKS.get(link)) is None:
            unknown[link] += 1
            continue
        if (at := find_ip(frame)) is None:
            continue
        try:
            version = frame[at] >> 4
            if version == 4:
                payload = _ipv4(frame, at, length, fragments)
            else:
                payload = _ipv6(frame, at, length, fragments) if version == 6 else None
            if payload is not None:
                yield _tcp(number, time, *payload)
        except (struct.error, IndexError, _Malformed):
            unreadable += 1
            first_unreadable = first_unreadable or number
    if capture.links and not capture.links & LINKS.keys():
        unknown.update(dict.fromkeys(capture.links, 0))
    if unknown:
        types = ", ".join(map(str, sorted(unknown)))
        problem = f"{capture.name} has the unknown link type {types} (known: {SUPPORTED})"
        if unknown.total() == capture.frames:
            raise UsageError(problem)
        warn(f"{problem}; frames skipped: {unknown.total()}")
    if unreadable:
        warn(
            f"frames skipped because their IP or TCP header is malformed or cut short: "
            f"{unreadable}, from frame {first_unreadable}"
        )


class _Fragments:
    """A segment is known from its first fragment, which has the header, and its last."""

    def __init__(self) -> None:
        self._waiting: dict[tuple[bytes, int], tuple[bytes, int]] = {}

    def add(self, piece: Payload, offset: int, more: int) -> Payload | None:
        addresses, ident, saved, length = piece
        if offset and more:
            return None
        header, total = self._waiting.pop((addresses, ident), (b"", 0))
        header, total = (header, offset + length) if offset else (saved[:60], total)
        if header and total:
            return addresses, 0, header, total
        self._waiting[addresses, ident] = header, total
        if len(self._waiting) > _MOST_DATAGRAMS_IN_PIECES:
            del self._waiting[next(iter(self._waiting))]
        return None


def _ipv4(frame: bytes, at: int, length: int, fragments: _Fragments) -> Payload | None:
    total, ident, fragment, protocol, addresses = _ipv4_fields(frame, at)
    if protocol != _TCP:
        return None
    start = at + 4 * (frame[at] & 15)
    end = at + total if total else length  # Segmentation offload may leave the length out.
    if start < at + 20 or (end > length and end > len(frame)):
        raise _Malformed
    payload = addresses, ident, frame[start:end], end - start
    if fragment & 0x3FFF:
        return fragments.add(payload, 8 * (fragment & 0x1FFF), fragment & 0x2000)
    return payload


def _ipv6(frame: bytes, at: int, length: int, fragments: _Fragments) -> Payload | None:
    size, protocol, addresses = _ipv6_fields(frame, at)
    start = at + 40
    end = start + size if size else length
    ident = fragment = 0
    while protocol in _EXTENSIONS and not fragment & 0xFFF8:
        if protocol == _FRAGMENT:
            fragment, ident = struct.unpack_from("!2xHI", frame, start)
            header = 8
        else:
            header = 8 + frame[start + 1] * (4 if protocol == _AUTHENTICATION else 8)
        protocol, start = frame[start], start + header
    if protocol != _TCP:
        return None
    if end > length and end > len(frame):
        raise _Malformed
    payload = addresses, ident, frame[start:end], end - start
    return fragments.add(payload, fragment & 0xFFF8, fragment & 1) if fragment & 0xFFF9 else payload


def _tcp(
    number: int, time: float, addresses: bytes, ident: int, saved: bytes, length: int
) -> Segment:
    ports, seq, ack, offset, ctl, wnd = _tcp_fields(saved)
    header = offset >> 4 << 2
    if not 20 <= header <= length:
        raise _Malformed
    offer = _offer(saved[20:header]) if ctl & SYN and len(saved) >= header else UNKNOWN_OFFER
    checksum = _checksum(addresses, saved, length)
    return Segment(
        number, time, addresses + ports, ctl, seq, ack, wnd, length - header, ident, checksum, offer
    )


def _checksum(addresses: bytes, saved: bytes, length: int) -> Checksum:
    """A number modulo 0xFFFF is the ones' complement sum of its 16-bit words."""
    pseudo = int.from_bytes(addresses) + _TCP
    field = int.from_bytes(saved[16:18])
    if len(saved) >= 18 and (field == 0 or (field - pseudo) % 0xFFFF in (0, length % 0xFFFF)):
        return _OFFLOADED
    if len(saved) < length:
        return _UNKNOWN
    words = int.from_bytes(saved)
    if length > 1024:  # Adding the parts keeps the remainder, and is faster than dividing.
        words = (words >> 6144) + (words & _LOW_6144_BITS)
        words = (words >> 3072) + (words & _LOW_3072_BITS)
    words = words % 0xFFFF << 8 * (length & 1)
    return _WRONG if (words + pseudo + length) % 0xFFFF else _RIGHT


def _offer(options: bytes) -> Offer:
    found: dict[int, int] = {}
    at = 0
    while at < len(options) and (kind := options[at]) != _END:
        if kind == _NOP:
            at += 1
            continue
        size = options[at + 1] if at + 1 < len(options) else 0
        if size < 2 or at + size > len(options):
            return UNKNOWN_OFFER
        found[kind] = int.from_bytes(options[at + 2 : at + min(size, 4)])
        at += size
    mss = found.get(_MSS) or None  # Stacks take an MSS of 0 for none.
    return _shared(mss, found.get(_SCALE), _TIMESTAMPS in found, _SACK_PERMITTED in found)


_shared = lru_cache(maxsize=256)(Offer)
