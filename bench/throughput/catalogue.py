"""What is measured, on which servers, against which peers."""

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
class Comparison:
    measures: tuple[Measure, ...]
    server: Server
    peers: tuple[Server, ...]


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

COMPARISONS = (
    Comparison((RECEIVE, SEND), OURS, (LWIP,)),
    Comparison((RECEIVE, SEND), OURS_STREAMS, (LWIP, KERNEL_STREAMS)),
    Comparison((RECEIVE, SEND), OURS_PLAIN, (LWIP, PYTCP)),
    Comparison((ROUND_TRIPS, CONNECTIONS, LOSS_RECEIVE, LOSS_SEND), OURS, (PYTCP, KERNEL)),
    Comparison((ROUND_TRIPS, CONNECTIONS), OURS_STREAMS, (KERNEL_STREAMS,)),
)
