"""Healthy traffic over paths with delay, a bottleneck and loss, captured beside each end."""

import asyncio
import fcntl
import heapq
import os
import select
import socket
import struct
import time
from contextlib import ExitStack, nullcontext, suppress
from random import Random
from typing import NamedTuple

from tcpstack import Stack
from tcpstack.tcp.connection import CallError
from tests.support.captures import pcap
from tests.support.hosts import PORT, B, Pair, drain
from tests.support.kernel import new_namespace
from tests.support.namespace import in_thread, require_tun

ETHERNET, ALL_PROTOCOLS = 1, 3
SO_TIMESTAMP, SO_RCVBUFFORCE, SOL_PACKET, PACKET_STATISTICS = 29, 33, 263, 6
TUNSETIFF, TUN_WITHOUT_INFO = 0x400454CA, 0x1001
ROUTERS, ENDS = ("192.0.2.1", "192.0.2.129"), ("192.0.2.2", "192.0.2.130")
PATIENCE = 40


class Path(NamedTuple):
    round_trip: float
    loss: float
    rate: float = 20e6

    def arrival(self, now, free_at, size, random):
        """When a packet arrives, or None, and when the bottleneck is free again."""
        leaves = max(now, free_at) + 8 * size / self.rate
        if leaves - now > max(self.round_trip, 0.02) or random.random() < self.loss:
            return None, free_at
        return leaves + self.round_trip / 2, leaves


def exchanges(random):
    """For each: the size of the request, of the reply, and a pause before the reader reads."""
    large = random.choice([30_000, 100_000, 300_000])
    return random.choice(
        [
            [(100, large, 0)],
            [(large, 100, 0)],
            [(100, large, 0.6)],
            [(random.choice([1, 300, 3000]), random.choice([1, 900, 20_000]), 0.02)] * 6,
            [(200, 20_000, 0), (200, large, 0.3)],
        ]
    )


# Two of our stacks, on a virtual clock


def simulated(path, seed):
    """The captures beside the client and beside the server, of one connection."""
    random = Random(seed)
    options = [
        {
            "sack": random.random() < 0.7,
            "timestamps": random.random() < 0.7,
            "no_delay": random.random() < 0.5,
            "receive_buffer": random.choice([20_000, 1 << 19]),
        }
        for _ in range(2)
    ]
    pair = Pair(a=options[0], b=options[1])
    links, taps, free_at = (pair.wire.a, pair.wire.b), ([], []), [0.0, 0.0]

    def carry(sender, frame):
        end, now = links.index(sender), pair.timers.now / 1000
        taps[end].append((now, frame))
        arrives, free_at[end] = path.arrival(now, free_at[end], len(frame), random)

        def arrive():
            taps[1 - end].append((pair.timers.now / 1000, frame))
            links[1 - end].inject(frame)

        if arrives:
            pair.timers.after(1000 * (arrives - now), arrive)

    pair.wire.carry = carry
    server = pair.b.open((None, PORT), active=False)
    client = pair.a.open(foreign=(B, PORT))
    pair.until(lambda: client.established)
    for request, reply, pause in exchanges(random):
        pair.move(client, server, random.randbytes(request))
        data = random.randbytes(reply)
        server.send(data[: (first := min(server.send_room, reply))])
        pair.run(1000 * pause)
        got = len(drain(client))
        while got < reply:
            if room := min(server.send_room, reply - first):
                server.send(data[first : first + room])
                first += room
            pair.until(lambda: client.inbox.size)
            got += len(drain(client))
    for user in (client, server):
        with suppress(CallError):
            user.close()
        pair.run(500)
    pair.run(30_000)
    return [pcap(frames) for frames in taps]


# Linux, and our stack, in namespaces


class Tap:
    """Holds every frame of a device in the socket's buffer until asked."""

    def __init__(self, namespace, device):
        self.socket = namespace.call(socket.socket, socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 2**28)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMP, 1)
        self.socket.bind((device, ALL_PROTOCOLS))
        self.socket.setblocking(False)

    def frames(self):
        frames = []
        with self.socket:
            with suppress(BlockingIOError):
                while True:
                    frame, [(_, _, stamp)], *_ = self.socket.recvmsg(2**17, 64)
                    seconds, microseconds = struct.unpack("ll", stamp)
                    frames.append((seconds + microseconds / 1e6, frame))
            _, dropped = struct.unpack(
                "II", self.socket.getsockopt(SOL_PACKET, PACKET_STATISTICS, 8)
            )
        assert not dropped
        return frames


def _relay(path, devices, stop, seed):
    random, queue, free_at = Random(seed), [], [0.0, 0.0]
    while not stop:
        wait = max(queue[0][0] - time.monotonic(), 0) if queue else 0.05
        for device in select.select(devices, [], [], wait)[0]:
            end, packet = devices.index(device), os.read(device, 2**16)
            arrives, free_at[end] = path.arrival(
                time.monotonic(), free_at[end], len(packet), random
            )
            if arrives:
                heapq.heappush(queue, (arrives, 1 - end, packet))
        while queue and queue[0][0] <= time.monotonic():
            _, end, packet = heapq.heappop(queue)
            os.write(devices[end], packet)


def _open_tun():
    device = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH", b"path", TUN_WITHOUT_INFO))
    return device


async def _serve(reader, writer):
    with suppress(OSError, asyncio.IncompleteReadError):
        while True:
            request, reply = struct.unpack("!II", await reader.readexactly(8))
            await reader.readexactly(request)
            writer.write(os.urandom(reply))
    writer.close()


async def _ask(network, random):
    await asyncio.sleep(random.random())
    reader, writer = await network.open_connection(ENDS[1], PORT)
    for request, reply, pause in exchanges(random):
        writer.write(struct.pack("!II", request, reply) + random.randbytes(request))
        writer.transport.pause_reading()
        await asyncio.sleep(pause)
        writer.transport.resume_reading()
        await reader.readexactly(reply)
    writer.write_eof()
    await reader.read()
    writer.close()


async def _run_end(end, is_ours, connections, seed, done):
    stack = is_ours and Stack.raw("wire", [f"{ENDS[end]}/25"], gateway=[ROUTERS[end]])
    async with stack or nullcontext(asyncio) as network:
        if end:
            server = await network.start_server(_serve, ENDS[1], PORT)
            while not done:
                await asyncio.sleep(0.05)
            server.close()
            return
        await asyncio.sleep(0.3)
        try:
            asked = (_ask(network, Random(f"{seed} {n}")) for n in range(connections))
            await asyncio.wait_for(asyncio.gather(*asked), PATIENCE)
            await asyncio.sleep(0.3)
        finally:
            done.append(True)


def real(path, seed, connections, ours=None, **settings):
    """The captures beside the client and beside the server. `ours` is 0 or 1 for one of those.

    `settings` are Linux's, under net.ipv4.
    """
    require_tun()
    with ExitStack() as stack:
        ends, devices, taps, done, stop = [], [], [], [], []
        for end in (0, 1):
            host, router = (stack.enter_context(new_namespace()) for _ in range(2))
            router.veth("wire", host, "wire")
            devices.append(router.call(_open_tun))
            stack.callback(os.close, devices[-1])
            router.sh(f"ip addr add {ROUTERS[end]}/25 dev wire", "ip link set path up")
            router.sh(f"ip route add {ENDS[1 - end]} dev path")
            router.sysctl("net.ipv4.ip_forward", 1)
            if end != ours:
                host.sh(f"ip addr add {ENDS[end]}/25 dev wire")
                control = settings.get("tcp_congestion_control", "cubic")
                host.sh(f"ip route add {ENDS[1 - end]} via {ROUTERS[end]} congctl {control}")
                for name in settings.keys() - {"tcp_congestion_control"}:
                    host.sysctl(f"net.ipv4.{name}", settings[name])
            ends.append(host)
            taps.append(Tap(router, "wire"))
        relay = in_thread(_relay, path, devices, stop, seed)
        stack.callback(lambda: (stop.append(True), relay.result()))
        runs = [
            host.start(asyncio.run, _run_end(end, end == ours, connections, seed, done))
            for end, host in enumerate(ends)
        ]
        for run in runs:
            with suppress(TimeoutError):
                run.result()
        return [pcap(tap.frames(), ETHERNET) for tap in taps]
