"""Private networks, one for each run.

    clean:  client, 192.0.2.1 --link-- 192.0.2.2, server
    lossy:  client, 192.0.2.130 --wire-- 192.0.2.129, router, 192.0.2.1 --link-- 192.0.2.2, server

The link is the server's own kind (TUN, TAP or veth) and keeps its offloads. The wire is a veth pair
with segmentation offload off, so the kernel cuts large segments to the MTU before they cross it.
Packets are dropped as they come off the wire: one at a time, and with no error to the sender.
"""

import json
import subprocess
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Literal

from .commands import BenchError, last_line, run
from .servers import ADDRESS

Link = Literal["tun", "tap", "veth"]

MTU = 1500
LOSS_PERCENT = 1

_LOSS_RULES = f"""
table ip loss {{
    counter seen {{ }}
    counter dropped {{ }}
    counter oversized {{ }}
    chain arriving {{
        type filter hook prerouting priority raw;
        iifname != "wire" accept
        counter name seen
        meta length > {MTU} counter name oversized
        numgen random mod 100 < {LOSS_PERCENT} counter name dropped drop
    }}
}}
"""


class Namespace:
    """A nameless network namespace. It lasts as long as a pipe from us, so none is left behind."""

    def __init__(self, cleanup: ExitStack) -> None:
        pipe = subprocess.PIPE
        holder = subprocess.Popen(
            ["unshare", "--net", "sh", "-c", "echo made; exec cat"],
            stdin=pipe,
            stdout=pipe,
            stderr=subprocess.STDOUT,
            text=True,
        )
        cleanup.enter_context(holder)
        assert holder.stdout
        if (answer := holder.stdout.readline()) != "made\n":
            raise BenchError(f"making a network namespace: {last_line(answer)}")
        self.pid = holder.pid
        self.enter = ["nsenter", f"--net=/proc/{self.pid}/ns/net"]
        self.ip("link set lo up")

    def run(self, *command: str, stdin: str = "") -> str:
        return run(command[0], [*self.enter, *command], stdin=stdin)

    def ip(self, *commands: str) -> None:
        self.run("ip", "-batch", "-", stdin="\n".join(commands) + "\n")

    def bring_up(self, device: str, address: str) -> None:
        self.ip(f"address add {address}/25 dev {device}", f"link set {device} mtu {MTU} up")

    def set_ipv4(self, setting: str, value: int) -> None:
        self.run("tee", f"/proc/sys/net/ipv4/{setting}", stdin=str(value))


@dataclass(frozen=True)
class Loss:
    """Packets that crossed the wire in one direction, and how many of them were dropped."""

    seen: int
    dropped: int


@dataclass(frozen=True)
class Network:
    client: Namespace
    router: Namespace
    server: Namespace

    def losses(self) -> tuple[Loss, Loss]:
        """The loss toward the server and toward the client, on a lossy network."""
        return _read_loss(self.router), _read_loss(self.client)


def build_network(cleanup: ExitStack, link: Link, lossy: bool) -> Network:
    router = Namespace(cleanup)
    server = _add_link(cleanup, router, link)
    client = _add_wire(cleanup, router) if lossy else router
    # The client closes first, and would run out of ports within two seconds if it kept TIME-WAIT.
    client.set_ipv4("tcp_max_tw_buckets", 0)
    return Network(client, router, server)


def _add_link(cleanup: ExitStack, router: Namespace, link: Link) -> Namespace:
    """Return the namespace in which the server runs."""
    if link == "veth":
        server = Namespace(cleanup)
        router.ip(f"link add veth0 type veth peer name veth0 netns {server.pid}")
        server.bring_up("veth0", ADDRESS)
        server.ip("route add default via 192.0.2.1")
    else:
        server = router
        router.ip(f"tuntap add {link}0 mode {link}")
    router.bring_up(f"{link}0", "192.0.2.1")
    return server


def _add_wire(cleanup: ExitStack, router: Namespace) -> Namespace:
    """Return the namespace in which the client runs."""
    client = Namespace(cleanup)
    router.ip(f"link add wire type veth peer name wire netns {client.pid}")
    router.set_ipv4("ip_forward", 1)
    for end, address in (router, "192.0.2.129"), (client, "192.0.2.130"):
        end.run("ethtool", "--offload", "wire", "tso", "off", "gso", "off", "gro", "off")
        end.run("nft", "--file", "-", stdin=_LOSS_RULES)
        end.bring_up("wire", address)
    client.ip("route add default via 192.0.2.129")
    return client


def _read_loss(end: Namespace) -> Loss:
    listing = json.loads(end.run("nft", "--json", "list", "counters"))["nftables"]
    count = {
        row["counter"]["name"]: row["counter"]["packets"] for row in listing if "counter" in row
    }
    if count["oversized"]:
        raise BenchError(f"unfair loss: {count['oversized']} packets on the wire exceeded the MTU")
    return Loss(count["seen"], count["dropped"])
