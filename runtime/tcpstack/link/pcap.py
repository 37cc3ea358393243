"""Recording a link's packets in a pcap file."""

from __future__ import annotations

import struct
import time
from collections.abc import Callable
from os import PathLike

from tcpstack.buffers import Bytes
from tcpstack.errors import SetupError
from tcpstack.link.base import Link

_RAW_IP = 101
_FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, _RAW_IP)
_RECORD = struct.Struct("<IIII")


class RecordedLink(Link):
    """A link that writes each IP packet of another to `path`, as it crosses that link.

    A record is one unbuffered write, so the file is whole whenever the process stops. If the
    disk fills, the recording ends at the last whole packet and the link goes on.
    """

    def __init__(
        self, link: Link, path: str | PathLike[str], clock: Callable[[], float] = time.time
    ) -> None:
        self.counters, self.mtu, self.offload = link.counters, link.mtu, link.offload
        self._link, self._clock = link, clock
        try:
            self._file = open(path, "wb", buffering=0)  # noqa: PTH123, SIM115
            self._size = self._file.write(_FILE_HEADER)
        except OSError as error:
            raise SetupError(f"cannot write {path}: {error.strerror}") from None
        link.receiver = self

    def _record(self, packet: bytes) -> None:
        if self._file.closed:
            self.counters["pcap_not_written"] += 1
            return
        seconds, microseconds = divmod(round(self._clock() * 1e6), 1_000_000)
        record = _RECORD.pack(seconds, microseconds, len(packet), len(packet)) + packet
        try:
            if self._file.write(record) == len(record):
                self._size += len(record)
                return
            self._file.truncate(self._size)
        except OSError:
            pass
        self.counters["pcap_not_written"] += 1
        self._file.close()

    def receive(self, frame: bytes, at: int, verified: bool) -> None:
        self._record(frame[at:])
        self.receiver.receive(frame, at, verified)

    def flush(self) -> None:
        self.receiver.flush()

    def undeliverable(self, packet: bytes) -> None:
        self.receiver.undeliverable(packet)

    def write(self, headers: bytes, payload: Bytes) -> None:
        self._record(headers + payload)
        self._link.write(headers, payload)

    def write_offloaded(self, headers: bytes, payload: Bytes, start: int, size: int) -> None:
        self._record(headers + payload)
        self._link.write_offloaded(headers, payload, start, size)

    def fileno(self) -> int | None:
        return self._link.fileno()

    def poll(self) -> bool | None:
        return self._link.poll()

    def watch(self) -> int | None:
        return self._link.watch()

    def follow_changes(self) -> None:
        self._link.follow_changes()
        self.mtu, self.is_up = self._link.mtu, self._link.is_up

    def has_route(self, destination: bytes) -> bool:
        return self._link.has_route(destination)

    def is_shared(self, address: bytes) -> bool:
        return self._link.is_shared(address)

    def claim_port(self, address: bytes, port: int, take_over: bool) -> Callable[[], None]:
        return self._link.claim_port(address, port, take_over)

    def close(self) -> None:
        self._link.close()
        self._file.close()
