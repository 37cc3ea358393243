"""One run on one path: in real time against Linux, or on a virtual clock against tcpstack.

Linux, 192.0.2.130 --relay-- 192.0.2.129, Linux and a router --TUN-- 192.0.2.2, tcpstack
"""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Literal

from bench.throughput.commands import BenchError
from bench.throughput.network import Namespace
from bench.throughput.runner import serving
from bench.throughput.servers import ADDRESS, DISCARD_PORT, SOURCE_PORT
from tcpstack.address import parse_interfaces
from tcpstack.ip import IpLayer
from tcpstack.link.memory import MemoryLink, Wire
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.core import Tcp

from .catalogue import Direction, Path
from .meter import Flow, Meter

Role = Literal["sends", "receives"]
ROLES: tuple[Role, ...] = ("sends", "receives")
ADDRESSES = {"tcpstack": ADDRESS, "Linux": "192.0.2.129"}
_PEER, _RIVAL = "192.0.2.130", "192.0.2.131"
_CHUNK = bytes(1 << 16)


@dataclass(frozen=True)
class Run:
    path: Path
    role: Role
    stack: str
    rate: float  #: bits a second
    seconds: float
    seed: int = 1


@dataclass(frozen=True)
class Outcome:
    run: Run
    flow: Flow
    rival: Flow | None

    @property
    def goodput(self) -> float:
        """From the SYN on, as a share of the link."""
        return 8 * self.flow.acknowledged / self.run.seconds / self.run.rate

    @property
    def share(self) -> float:
        """Of what both flows carried."""
        rival = self.rival.acknowledged if self.rival else 0
        return self.flow.acknowledged / max(self.flow.acknowledged + rival, 1)


def _outcome(run: Run, flows: list[Flow]) -> Outcome:
    ends = {(flow.source if run.role == "sends" else flow.destination): flow for flow in flows}
    if ADDRESSES[run.stack] not in ends:
        raise BenchError(f"{run.path.name}: {run.stack} made no connection")
    return Outcome(run, ends[ADDRESSES[run.stack]], ends.get(_RIVAL))


def in_real_time(run: Run) -> Outcome:
    python, pipe = [sys.executable, "-m"], subprocess.PIPE
    with ExitStack() as cleanup:
        near, far = Namespace(cleanup), Namespace(cleanup)
        terms = [run.path.name, str(run.rate), str(run.seconds), str(run.seed)]
        command = [*near.enter, *python, "bench.paths.relay", *terms]
        relay = cleanup.enter_context(subprocess.Popen(command, stdin=pipe, stdout=pipe))
        assert relay.stdout
        if relay.stdout.readline() != b"ready\n":
            raise BenchError("the relay did not start")
        near.ip(f"link set far netns {far.pid}", "tuntap add tun0 mode tun")
        for side, device, address in (near, "near", ADDRESSES["Linux"]), (far, "far", _PEER):
            side.ip(f"link set {device} txqueuelen 10000")  # Only the relay's queue may drop.
            side.bring_up(device, address)
        near.bring_up("tun0", "192.0.2.1")
        near.ip(f"address add {_RIVAL}/32 dev near")
        near.set_ipv4("ip_forward", 1)
        far.ip("route add default dev far")
        addresses = [ADDRESSES[run.stack], *[_RIVAL] * run.path.shared]
        for address in addresses:
            server = ["ours"] if address == ADDRESS else ["kernel", address]
            server[0] = f"bench.throughput.servers.{server[0]}"
            cleanup.enter_context(serving([*near.enter, *python, *server]))
        time.sleep(1.2)  # Linux may take a second to start the queue of a device that has come up.
        port = SOURCE_PORT if run.role == "sends" or run.path.both_ways else DISCARD_PORT
        writes = ":write" if run.role == "receives" or run.path.both_ways else ""
        targets = [f"{address}:{port}{writes}" for address in addresses]
        command = [*far.enter, *python, "bench.paths.peer", *targets]
        peer = cleanup.enter_context(subprocess.Popen(command, stdin=pipe))
        report = relay.stdout.readline()
        peer.kill()
    if not report:
        raise BenchError("the relay failed")
    return _outcome(run, [Flow(**flow) for flow in json.loads(report)])


class _EmulatedWire(Wire):
    def __init__(self, run: Run) -> None:
        super().__init__()
        self.meter = Meter()
        self._ways = {
            self.a: (self.b, Direction(run.path, run.rate, run.seed)),
            self.b: (self.a, Direction(run.path, run.rate, ~run.seed)),
        }

    def carry(self, sender: MemoryLink, packet: bytes) -> None:
        now, (other, direction) = self.timers.now, self._ways[sender]
        self.meter.see(now, packet)
        if (at := direction.arrival(now, len(packet))) is not None:
            self.timers.after(at - now, partial(other.inject, packet))


def _pump(connection: Connection, writes: bool) -> None:
    if connection.inbox.size:
        connection.receive()
    while writes and connection.established and connection.send_room >= len(_CHUNK):
        connection.send(_CHUNK)


def on_a_virtual_clock(run: Run) -> Outcome:
    wire = _EmulatedWire(run)
    near = Tcp(IpLayer(wire.a, parse_interfaces([f"{ADDRESS}/24", f"{_RIVAL}/24"]), wire.timers))
    far = Tcp(IpLayer(wire.b, parse_interfaces(f"{_PEER}/24"), wire.timers))
    for address in [ADDRESS, *[_RIVAL] * run.path.shared]:
        ends = (
            near.open((address, SOURCE_PORT), active=False),
            far.open(foreign=(address, SOURCE_PORT)),
        )
        for connection, role in zip(ends, ROLES, strict=True):
            connection.on_change = partial(
                _pump, connection, role == run.role or run.path.both_ways
            )
    wire.timers.advance(1000 * run.seconds)
    wire.meter.sample(1000 * run.seconds)
    return _outcome(run, wire.meter.flows)
