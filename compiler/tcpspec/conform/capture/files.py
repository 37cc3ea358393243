"""The records of a pcap or pcapng file, plain or gzipped, read as a stream."""

import gzip
import io
import os
import struct
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, cast

from tcpspec.conform.capture.formats import refusal
from tcpspec.conform.capture.skipping import HARMLESS, NOT_TCP
from tcpspec.errors import UsageError
from tcpspec.model.conformance import Reading

Record = tuple[int, float, int, bytes, int]
"""The frame's number, its time, its link type, the octets saved, and its length on the link."""

_PCAP = {
    b"\xd4\xc3\xb2\xa1": ("<", 1e-6),
    b"\xa1\xb2\xc3\xd4": (">", 1e-6),
    b"\x4d\x3c\xb2\xa1": ("<", 1e-9),
    b"\xa1\xb2\x3c\x4d": (">", 1e-9),
}
_SECTION = b"\x0a\x0d\x0d\x0a"
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_GZIP = b"\x1f\x8b"
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_OTHER_FRAMES = (9, 0xBAD, 0x40000BAD)  # Wireshark numbers journal and custom blocks, too.
_RESOLUTION, _TIME_OFFSET = 9, 14
_LARGEST_RECORD = 2**27
_DG_UX = 543  # a version number of its own, for the layout of 2.2


class _Unreadable(Exception):
    """The rest of the file cannot be read."""


class _Stream(io.RawIOBase):
    """Counts what it reads, and ends quietly where compressed data does not."""

    def __init__(self, read: Callable[[int], bytes], first: bytes = b"") -> None:
        self._read, self._first = read, first
        self.count = 0
        self.problem: str | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._first or (b"" if self.problem else self._read(len(buffer)))
        except EOFError:
            data, self.problem = b"", "is cut off"
        except (zlib.error, gzip.BadGzipFile) as error:
            data, self.problem = b"", f"has damaged gzip data ({error})"
        self._first = b""
        self.count += len(data)
        buffer[: len(data)] = data
        return len(data)


class _Interface(NamedTuple):
    link: int
    snap_length: int
    tick: float
    offset: int


class CaptureFile:
    def __init__(
        self, source: io.BufferedIOBase, name: str, warn: Callable[[str], None], size: int = 0
    ) -> None:
        self.name, self._warn, self.size = name, warn, size
        self.frames = 0
        self.links: set[int] = set()
        """The link types that the file has declared so far."""
        self.skipped: Counter[str] = Counter()
        """Frames by cause. Whoever decodes the records adds to it."""
        self._damaged = False
        first = source.read(2)
        self._stored = self._plain = _Stream(source.read1, first)
        if first == _GZIP:
            self._plain = _Stream(gzip.GzipFile(fileobj=io.BufferedReader(self._stored)).read1)
        self._read = io.BufferedReader(self._plain, 2**16).read

    @property
    def octets_read(self) -> int:
        return self._stored.count

    @property
    def reading(self) -> Reading:
        whole = not self._damaged and all(cause in HARMLESS for cause in self.skipped)
        return Reading(self.frames, dict(self.skipped.most_common()), whole)

    def __iter__(self) -> Iterator[Record]:
        magic = self._read(4)
        if magic not in _PCAP and magic != _SECTION:
            cause = refusal(magic + self._read(12))
            cause = f"it {self._plain.problem}" if self._plain.problem else cause
            raise UsageError(f"{self.name} is not a pcap or pcapng capture: {cause}")
        problem = None
        try:
            yield from self._pcapng() if magic == _SECTION else self._pcap(*_PCAP[magic])
        except _Unreadable as error:
            problem = str(error)
        except struct.error:
            problem = "has a block that is too short"
        if problem := self._plain.problem or problem:
            if not self.links:
                raise UsageError(f"{self.name} {problem} in its header")
            self._damaged = True
            self._warn(f"{self.name} {problem} after frame {self.frames}; checked up to there")

    def _exactly(self, size: int) -> bytes:
        if not 0 <= size <= _LARGEST_RECORD:
            raise _Unreadable("has a record of impossible length")
        if len(data := self._read(size)) < size:
            raise _Unreadable("is cut off")
        return data

    def _pcap(self, order: str, tick: float) -> Iterator[Record]:
        major, minor, link = struct.unpack(f"{order}HH12xI", self._exactly(20))
        link &= 0xFFFF
        self.links.add(link)
        # Before version 2.3 the two lengths were in the other order, and in 2.3 they are in either.
        is_old = (major, minor) < (2, 4) or major == _DG_UX
        unpack, read = struct.Struct(f"{order}IIII").unpack, self._read
        while len(header := read(16)) == 16:
            seconds, ticks, saved, length = unpack(header)
            if is_old and saved > length:
                saved, length = length, saved
            if saved > _LARGEST_RECORD:
                raise _Unreadable("has a record of impossible length")
            if len(data := read(saved)) < saved:
                raise _Unreadable("is cut off")
            self.frames += 1
            yield self.frames, seconds + ticks * tick, link, data, length
        if header:
            raise _Unreadable("is cut off")

    def _blocks(self) -> Iterator[tuple[str, int | None, bytes]]:
        """Byte order, type (None for a section header) and body."""
        order, header = "<", _SECTION + self._exactly(4)
        while len(header) == 8:
            is_section = header[:4] == _SECTION
            if is_section and not (order := _BYTE_ORDERS.get(self._exactly(4), "")):
                raise _Unreadable("has no byte-order mark")
            kind, length = struct.unpack(order + "II", header)
            body = self._exactly(length - (12 if is_section else 8))
            if body[-4:] != header[4:]:
                raise _Unreadable("has a block whose two lengths differ")
            yield order, None if is_section else kind, body[:-4]
            header = self._read(8)
        if header:
            raise _Unreadable("is cut off")

    def _pcapng(self) -> Iterator[Record]:
        interfaces: list[_Interface] = []
        for order, kind, body in self._blocks():
            if kind in (_PACKET, _OLD_PACKET, _SIMPLE_PACKET):
                record = self._packet(order, kind, body, interfaces)
                self.frames += 1
                yield record
            elif kind == _INTERFACE:
                interfaces.append(_interface(order, body))
                self.links.add(interfaces[-1].link)
            elif kind is None:
                interfaces = []
            elif kind in _OTHER_FRAMES:
                self.frames += 1
                self.skipped[NOT_TCP] += 1

    def _packet(self, order: str, kind: int, body: bytes, interfaces: list[_Interface]) -> Record:
        if kind == _SIMPLE_PACKET:
            index = high = low = 0
            at, (length,) = 4, struct.unpack_from(order + "I", body)
            saved = min(length, (interfaces and interfaces[0].snap_length) or length)
        else:
            layout = "IIIII" if kind == _PACKET else "H2xIIII"
            at, (index, high, low, saved, length) = 20, struct.unpack_from(order + layout, body)
        if index >= len(interfaces):
            raise _Unreadable("has a packet from an undeclared interface")
        link, _, tick, offset = interfaces[index]
        time = offset + (high << 32 | low) * tick
        return self.frames + 1, time, link, body[at : at + saved], length


@contextmanager
def open_capture(path: str, warn: Callable[[str], None]) -> Iterator[CaptureFile]:
    """`-` is standard input."""
    name = "standard input" if path == "-" else path
    if path == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise UsageError("standard input has no capture: pipe one in, or name a file")
    try:
        if path == "-":
            yield CaptureFile(cast(io.BufferedIOBase, sys.stdin.buffer), name, warn)
        else:
            with Path(path).open("rb") as source:
                yield CaptureFile(source, name, warn, os.fstat(source.fileno()).st_size)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"cannot read {name}: {error.strerror}") from error


def _interface(order: str, body: bytes) -> _Interface:
    link, snap_length = struct.unpack_from(order + "H2xI", body)
    tick, offset, at = 1e-6, 0, 8
    while at + 4 < len(body):
        code, size = struct.unpack_from(order + "HH", body, at)
        if code == _RESOLUTION:
            exponent = body[at + 4]
            tick = (2.0 if exponent & 0x80 else 10.0) ** -(exponent & 0x7F)
        elif code == _TIME_OFFSET:
            (offset,) = struct.unpack_from(order + "q", body, at + 4)
        at += 4 + (size + 3 & ~3)
    return _Interface(link, snap_length, tick, offset)
