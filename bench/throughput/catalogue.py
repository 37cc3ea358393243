"""What is measured, on which servers, against which targets."""

from dataclasses import dataclass, replace

from .network import LOSS_PERCENT, Link

PYTCP_VERSION = "0.3.8"


@dataclass(frozen=True)
class Server:
    name: str
    title: str
    link: Link
    is_ours: bool = False
    options: tuple[str, ...] = ()
    commit: str = ""
    """Whose tcpstack it runs, if not the work tree's."""

    def at(self, commit: str) -> "Server":
        name, title = f"{self.name}@{commit}", f"{self.title}, at {commit}"
        return replace(self, name=name, title=title, commit=commit)


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    scale: float = 1
    client_mode: str = ""
    lossy: bool = False

    def applies_to(self, server: Server) -> bool:
        if "--streams" in server.options:
            return self is not STARTUP and not self.lossy
        return server.is_ours or self is not STARTUP


@dataclass(frozen=True)
class Goal:
    """So many times a peer's figure."""

    factor: float
    peer: Server


@dataclass(frozen=True)
class Target:
    measures: tuple[Measure, ...]
    server: Server
    must: Goal
    aim: Goal


OURS = Server("ours", "tcpstack", "tun", True)
OURS_PLAIN = Server("ours-no-offload", "tcpstack, no offload", "tun", True, ("--no-offload",))
LWIP = Server("lwip", "lwIP", "tap")
PYTCP = Server("pytcp", "pmd-pytcp", "tun")
KERNEL = Server("kernel", "kernel asyncio", "veth")
OURS_STREAMS = Server("ours-streams", "tcpstack, streams", "tun", True, ("--streams",))
KERNEL_STREAMS = Server("kernel-streams", "kernel asyncio, streams", "veth", False, ("--streams",))
SERVERS = (OURS, OURS_STREAMS, OURS_PLAIN, LWIP, PYTCP, KERNEL, KERNEL_STREAMS)

_MBIT = 8 / 1e6
_LOSSY = f"with {LOSS_PERCENT}% loss, Mbit/s"
RECEIVE = Measure("receive", "Bulk receive, Mbit/s", _MBIT, "receive")
SEND = Measure("send", "Bulk send, Mbit/s", _MBIT, "send")
ROUND_TRIPS = Measure("round-trips", "64-byte round trips/s", 1, "round-trips")
CONNECTIONS = Measure("connections", "Connections/s", 1, "connections")
LOSS_RECEIVE = Measure("loss-receive", f"Receive {_LOSSY}", _MBIT, "receive", lossy=True)
LOSS_SEND = Measure("loss-send", f"Send {_LOSSY}", _MBIT, "send", lossy=True)
STARTUP = Measure("startup", "Import and listen, ms", 1000)
MEASURES = (RECEIVE, SEND, ROUND_TRIPS, CONNECTIONS, LOSS_RECEIVE, LOSS_SEND, STARTUP)

TARGETS = (
    Target((RECEIVE, SEND), OURS, Goal(1.5, LWIP), Goal(4, LWIP)),
    Target((RECEIVE,), OURS_STREAMS, Goal(4, LWIP), Goal(1, KERNEL_STREAMS)),
    Target((SEND,), OURS_STREAMS, Goal(6, LWIP), Goal(1, KERNEL_STREAMS)),
    Target((RECEIVE, SEND), OURS_PLAIN, Goal(8, PYTCP), Goal(15, PYTCP)),
    Target((ROUND_TRIPS, CONNECTIONS), OURS, Goal(20, PYTCP), Goal(1, KERNEL)),
    Target((LOSS_RECEIVE, LOSS_SEND), OURS, Goal(3, PYTCP), Goal(0.5, KERNEL)),
)
STARTUP_LIMIT_MS = 150
