"""The emulator: it carries packets between the TUN devices `near` and `far`, as a path would.

The time counts from the first IPv4 packet. At the end it prints the flows as JSON.
"""

import fcntl
import json
import os
import select
import struct
import sys
import time
from contextlib import suppress
from dataclasses import asdict
from heapq import heappop, heappush
from itertools import count

from .catalogue import PATHS, Direction, Path
from .meter import Meter

_TUNSETIFF, _TUN_WITHOUT_HEADER = 0x400454CA, 0x1001


def _device(name: str) -> int:
    descriptor = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(descriptor, _TUNSETIFF, struct.pack("16sH22x", name.encode(), _TUN_WITHOUT_HEADER))
    return descriptor


def relay(path: Path, rate: float, seconds: float, seed: int) -> None:
    near, far = _device("near"), _device("far")
    ways = {near: (far, Direction(path, rate, seed)), far: (near, Direction(path, rate, ~seed))}
    meter, order, began, now = Meter(), count(), None, 0.0
    under_way: list[tuple[float, int, int, bytes]] = []
    print("ready", flush=True)
    while now < 1000 * seconds:
        wait = max(under_way[0][0] - now, 0) / 1000 if under_way else 0.1
        readable = select.select([near, far, 0], [], [], wait)[0]
        if 0 in readable:  # Whoever started us has gone.
            return
        now = 0 if began is None else 1000 * (time.monotonic() - began)
        for descriptor in readable:
            other, direction = ways[descriptor]
            with suppress(BlockingIOError):
                while packet := os.read(descriptor, 2048):
                    if packet[0] >> 4 != 4:
                        continue
                    began = began or time.monotonic()
                    meter.see(now, packet)
                    if (at := direction.arrival(now, len(packet))) is not None:
                        heappush(under_way, (at, next(order), other, packet))
        while under_way and under_way[0][0] <= now:
            os.write(*heappop(under_way)[2:])
    meter.sample(1000 * seconds)
    print(json.dumps([asdict(flow) for flow in meter.flows]), flush=True)


if __name__ == "__main__":
    name, rate, seconds, seed = sys.argv[1:]
    relay(next(p for p in PATHS if p.name == name), float(rate), float(seconds), int(seed))
