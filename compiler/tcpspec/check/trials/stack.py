"""The runtime as trials use it. No other module of the checker imports `tcpstack`."""

from collections.abc import Callable, Iterable
from importlib import import_module
from types import ModuleType

from tcpspec.check.trials.plan import Plan, Side
from tcpspec.supplies import Supplies
from tcpstack.address import pack, parse_interfaces
from tcpstack.errors import Malformed, SetupError
from tcpstack.ip import IpLayer
from tcpstack.link.memory import MemoryLink, Wire
from tcpstack.tcp.connection import CallError, Connection
from tcpstack.tcp.core import Tcp
from tcpstack.tcp.rules import Rules
from tcpstack.timers import NEVER, Timers
from tcpstack.wire import icmp, ipv4, ipv6
from tcpstack.wire.checksum import checksum

__all__ = ["NEVER", "CallError", "Connection", "Malformed", "Timers"]

_ADDRESSES = (("192.0.2.1", "2001:db8::1"), ("192.0.2.2", "2001:db8::2"))
_ROUTER = ("192.0.2.254", "2001:db8::fe")
_PORTS = (49152, 7)


def bundled_rules(name: str) -> ModuleType:
    return import_module(f"tcpstack.generated.{name}")


def refusal(rules: ModuleType) -> str | None:
    """Why the stack will not run these rules, if it will not."""
    try:
        _stack(Wire().a, 0, rules, Side())
    except SetupError as error:
        return str(error)
    return None


def _stack(link: MemoryLink, end: int, rules: ModuleType, side: Side) -> Tcp:
    v4, v6 = _ADDRESSES[end]
    link.mtu = side.mtu
    options = {"congestion": "newreno" if side.newreno else "cubic"}
    return Tcp(
        IpLayer(link, parse_interfaces([f"{v4}/24", f"{v6}/64"]), link.wire.timers),
        spec=rules,
        secret=b"trial",
        isn=lambda: side.isn or 100 + 200 * end,
        send_buffer=side.send_buffer,
        receive_buffer=side.receive_buffer,
        sack=side.sack,
        timestamps=side.timestamps,
        ecn=side.ecn,
        no_delay=not side.nagle,
        keep_alive=side.keep_alive / 1000,
        **options | getattr(rules, "SUPPLIES_", Supplies()).options(),
    )


class Stacks(Wire):
    """Two stacks on a wire that leaves each packet's way to `route`."""

    def __init__(
        self, plan: Plan, rules: Iterable[ModuleType], route: Callable[[int, bytes], None]
    ) -> None:
        super().__init__()
        self._plan, self._route, self._links = plan, route, (self.a, self.b)
        self._stacks = [
            _stack(self._links[end], end, module, plan.sides[end])
            for end, module in enumerate(rules)
        ]

    def carry(self, sender: MemoryLink, packet: bytes) -> None:
        self._route(self._links.index(sender), packet)

    def open(self, end: int, active: bool) -> Connection:
        local, foreign = ((_ADDRESSES[e][self._plan.ipv6], _PORTS[e]) for e in (end, 1 - end))
        if active:
            return self._stacks[end].open(local, foreign)
        return self._stacks[end].open(local, active=False)

    def deliver(self, end: int, packet: bytes) -> None:
        self._links[end].receiver.receive(packet, 0, False)

    def end_batch(self, end: int) -> None:
        self._links[end].receiver.flush()


def unread(connection: Connection) -> int:
    return connection.inbox.size


def decode(rules: ModuleType, packet: bytes) -> object:
    """The segment in a packet, as the rules would be given it."""
    start, end, addresses, tos = (ipv6 if _is_ipv6(packet) else ipv4).decode(packet, 0)[1:5]
    security = 0 if _is_ipv6(packet) else ipv4.decode(packet, 0)[5]
    segment = Rules(rules).packet_type().decode(packet, start, end, addresses)
    segment.prc, segment.ce, segment.security = tos >> 5, tos & 3 == 3, security
    return segment


def marked(packet: bytes) -> bytes:
    """With congestion experienced, if the packet is ECN-capable (RFC 3168 5)."""
    bits = 0x30 if _is_ipv6(packet) else 0x03
    if not packet[1] & bits:
        return packet
    changed = bytearray(packet)
    changed[1] |= bits
    if not _is_ipv6(packet):
        changed[10:12] = bytes(2)
        changed[10:12] = checksum(bytes(changed[: (packet[0] & 15) * 4])).to_bytes(2)
    return bytes(changed)


def too_big(end: int, packet: bytes, mtu: int) -> bytes:
    """A router's answer to a packet that `end` sent (RFC 1191 4, RFC 4443 3.2)."""
    v6 = _is_ipv6(packet)
    addresses = pack(_ROUTER[v6]) + pack(_ADDRESSES[end][v6])
    kind, code = (2, 0) if v6 else (3, 4)
    message = icmp.encode(addresses, kind, code, mtu.to_bytes(4) + packet[:128])
    if v6:
        return ipv6.encode(addresses, icmp.V6, len(message), 0) + message
    return ipv4.encode(addresses, icmp.V4, len(message), 0) + message


def _is_ipv6(packet: bytes) -> bool:
    return packet[0] >> 4 == 6
