"""How fast `tcpspec conform` reads, and in how much memory, beside a bare dpkt parse.

    python -m bench.conform [--packets 100000 1000000] [--beside CHECKOUT]

Each figure is one whole process, start-up included. The captures are made here.
"""

import argparse
import os
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import count, islice
from pathlib import Path
from random import Random

FIN, SYN, ACK = 1, 2, 16
MSS = 1448
AT_ONCE = 50
ETHERNET = bytes.fromhex("020000000001 020000000002 0800")
HOSTS = [bytes([192, 0, 2, n]) for n in range(1, 255)]

DPKT = """
import sys, dpkt
with open(sys.argv[1], "rb") as file:
    for _, frame in dpkt.pcap.Reader(file):
        dpkt.ethernet.Ethernet(frame).data.data.seq
"""


def with_checksum(header: bytes, at: int, more: int) -> bytes:
    return header[:at] + (-(int.from_bytes(header) + more) % 0xFFFF).to_bytes(2) + header[at + 2 :]


class Conversation:
    """Frames between a client (0) and a server (1), with right checksums."""

    def __init__(self, number: int) -> None:
        self.random = Random(number)
        client, port = divmod(number, 60_000)
        self.hosts, self.ports = (HOSTS[1 + client], HOSTS[0]), (1024 + port, 80)
        self.clock, self.stamps = 100, [0, 0]
        self.next = [self.random.getrandbits(31), self.random.getrandbits(31)]

    def frame(self, end: int, ctl: int, size: int = 0, behind: int = 0, unacked: int = 0) -> bytes:
        seq, ack = self.next[end] - behind, self.next[1 - end] - unacked
        if not behind:
            self.next[end] += size + bool(ctl & (SYN | FIN))
        self.clock += 1
        self.stamps[end] = self.clock // 4
        options = struct.pack("!III", 0x0101080A, self.stamps[end], self.stamps[1 - end])
        if ctl & SYN:
            options += bytes.fromhex("020405b4 01030307 01010402")
        addresses, length = self.hosts[end] + self.hosts[1 - end], 20 + len(options) + size
        numbers = self.ports[end], self.ports[1 - end], seq % 2**32, ack % 2**32
        tcp = struct.pack("!HHIIBBH4x", *numbers, 20 + len(options) << 2, ctl, 2000) + options
        ip = struct.pack("!BxHHHBB2x", 0x45, 20 + length, 0, 0x4000, 64, 6) + addresses
        tcp = with_checksum(tcp, 16, int.from_bytes(addresses) + 6 + length)
        return ETHERNET + with_checksum(ip, 10, 0) + tcp + bytes(size)

    def download(self, pairs: int) -> Iterator[bytes]:
        """A request, then pairs of full segments. One pair in fifty loses its first."""
        yield from (self.frame(0, SYN), self.frame(1, SYN | ACK), self.frame(0, ACK))
        yield self.frame(0, ACK, 100)
        for _ in range(pairs):
            yield from (self.frame(1, ACK, MSS), self.frame(1, ACK, MSS))
            if self.random.random() < 0.02:
                yield self.frame(0, ACK, unacked=2 * MSS)
                yield self.frame(1, ACK, MSS, behind=2 * MSS)
            yield self.frame(0, ACK)
        yield from (self.frame(0, FIN | ACK), self.frame(1, FIN | ACK), self.frame(0, ACK))


def interleaved(pairs: int) -> Iterator[bytes]:
    downloads = (Conversation(number).download(pairs) for number in count())
    running = list(islice(downloads, AT_ONCE))
    while True:
        for index, download in enumerate(running):
            if (frame := next(download, None)) is None:
                running[index] = next(downloads)
            else:
                yield frame


WORKLOADS: dict[str, Callable[[], Iterator[bytes]]] = {
    "50 long transfers": lambda: interleaved(10**9),
    "connections of 37 packets": lambda: interleaved(10),
    "connections of 10 packets": lambda: interleaved(1),
}


def write(path: Path, frames: Iterator[bytes]) -> None:
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 2**18, 1))
        for number, frame in enumerate(frames):
            file.write(struct.pack("<4I", *divmod(20 * number, 10**6), len(frame), len(frame)))
            file.write(frame)


def measure(*arguments: str, checkout: Path | None = None) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and peak resident megabytes."""
    start = time.perf_counter()
    sources = {"PYTHONPATH": f"{checkout}/compiler:{checkout}/runtime"} if checkout else {}
    command, environment = [sys.executable, *arguments], os.environ | sources
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(arguments)} ended with status {process.returncode}")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--packets", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="another version to time")
    options = parser.parse_args()
    print(
        "| capture | packets | program | seconds | CPU seconds | packets a CPU second | peak MB |"
    )
    print("|---|--:|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bench.pcap")
        programs = {"tcpspec conform": ("-m", "tcpspec", "conform"), "dpkt parse": ("-c", DPKT)}
        if options.beside:
            programs[str(options.beside)] = programs["tcpspec conform"]
        for name, frames in WORKLOADS.items():
            for size in options.packets:
                write(path, islice(frames(), size))
                for program, arguments in programs.items():
                    checkout = options.beside if program == str(options.beside) else None
                    seconds, cpu, megabytes = measure(*arguments, str(path), checkout=checkout)
                    figures = f"{seconds:.1f} | {cpu:.1f} | {size / cpu:,.0f} | {megabytes:.0f}"
                    print(f"| {name} | {size:,} | {program} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
