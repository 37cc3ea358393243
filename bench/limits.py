"""Runs that are too long for the tests. As root: python -m bench.limits [NAME...]

wrap         more than 4 GiB each way against the kernel, so that both sequence spaces wrap
connections  10,000 idle connections: memory for each, and the cost of a round trip among them
malformed    a million damaged packets for each spec, on the wire in memory
"""

import asyncio
import gc
import multiprocessing
import resource
import socket
import sys
import time
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random

import pytest

from tcpstack import Stack
from tests.support.hosts import SPECS
from tests.support.kernel import OURS, Network
from tests.support.mangle import bombard

CONNECTIONS, ROUND_TRIPS, PACKETS = 10_000, 30_000, 1_000_000
BLOCK = Random(0).randbytes(2**20 + 1)  # An odd size: data that is 2**32 astray does not match.
BLOCKS = 4200


def wrap() -> None:
    async def send(writer: asyncio.StreamWriter) -> None:
        for _ in range(BLOCKS):
            writer.write(BLOCK)
            await writer.drain()
        writer.write_eof()

    async def expect(reader: asyncio.StreamReader) -> None:
        for number in range(BLOCKS):
            if await reader.readexactly(len(BLOCK)) != BLOCK:
                sys.exit(f"wrap: block {number} differs")
        if await reader.read():
            sys.exit("wrap: more arrived than was sent")

    async def both_ways(stack: Stack) -> None:
        ours, theirs = await network.streams(stack)
        await asyncio.gather(send(ours[1]), send(theirs[1]), expect(ours[0]), expect(theirs[0]))

    for link in ("tun", "raw"):
        started = time.monotonic()
        with Network(link) as network:
            network.run(both_ways)
        size, seconds = BLOCKS * len(BLOCK) / 2**30, time.monotonic() - started
        print(f"wrap: {size:.2f} GiB each way over {link}, unchanged, in {seconds:.1f} s")


class Echo(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = transport

    def data_received(self, data: bytes) -> None:
        self.transport.write(data)


def _client(orders: Connection) -> None:
    """For each order: have that many connections open, then make round trips on them in turn."""
    sockets: list[socket.socket] = []
    while True:
        count, trips = orders.recv()
        while len(sockets) < count:
            sockets.append(socket.create_connection((OURS[4], 7)))
        for trip in range(trips):
            sockets[trip % count].sendall(bytes(64))
            sockets[trip % count].recv(64)
        orders.send(None)


def _resident() -> int:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def connections() -> None:
    async def order(count: int, trips: int) -> float:
        """Microseconds of our CPU time for each segment that arrived or left."""

        def segments() -> int:
            return stack.counters["segments_received"] + stack.counters["segments_sent"]

        time_before, segments_before = time.process_time(), segments()
        orders.send((count, trips))
        await asyncio.to_thread(orders.recv)
        return (time.process_time() - time_before) * 1e6 / (segments() - segments_before)

    async def measure(running: Stack) -> None:
        nonlocal stack
        stack = running
        await stack.create_server(Echo, port=7)
        few = await order(1, ROUND_TRIPS)
        before = _resident()
        await order(CONNECTIONS, CONNECTIONS)
        await asyncio.sleep(1)
        each = (_resident() - before) / CONNECTIONS
        many = await order(CONNECTIONS, ROUND_TRIPS)
        print(
            f"connections: {stack.counters['connections']:,} open, {each:,.0f} resident bytes each"
        )
        print(f"connections: {few:.1f} µs of CPU a segment with one, {many:.1f} µs with all in use")

    stack: Stack
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (CONNECTIONS + 100, max(most, CONNECTIONS + 100)))
    orders, theirs = multiprocessing.Pipe()
    client = multiprocessing.get_context("spawn").Process(target=_client, args=(theirs,))
    with Network("tun") as network:
        network.peer.call(client.start)
        try:
            network.run(measure)
        finally:
            client.kill()


def malformed() -> None:
    for spec in SPECS:
        pair, _ = bombard(spec, PACKETS)
        counters = pair.a.counters + pair.b.counters
        drops = [count for name, count in counters.items() if name.startswith("dropped")]
        print(
            f"malformed: {spec} took {PACKETS:,} and raised nothing; "
            f"{sum(drops):,} were dropped, for {len(drops)} reasons"
        )


if __name__ == "__main__":
    runs = {run.__name__: run for run in (wrap, connections, malformed)}
    if not set(sys.argv[1:]) <= set(runs):
        sys.exit(__doc__)
    try:
        for name in sys.argv[1:] or runs:
            runs[name]()
    except pytest.skip.Exception as reason:
        sys.exit(f"error: {reason}")
