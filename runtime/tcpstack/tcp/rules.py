"""A compiled spec, as the stack uses it."""

from collections.abc import Callable, Iterable
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from tcpstack.errors import SetupError
from tcpstack.wire import tcp

if TYPE_CHECKING:
    from tcpstack.generated.tcp9293 import Packet
else:
    Packet = Any  # Each spec has its own.

__all__ = ["BUNDLED", "Packet", "Rules", "Table"]

BUNDLED = ("tcp9293", "tcp793")

#: The handlers of one event, by state. Each takes the TCB, the host, and the event's arguments.
Table = tuple[Callable[..., Any], ...]

_EVENTS = ("OPEN", "SEND", "RECEIVE", "CLOSE", "ABORT", "STATUS", "SEGMENT", "REASSEMBLE")
_STATES = ("CLOSED", "LISTEN", "SYN-RECEIVED", "TIME-WAIT")
_FIELDS: tuple[str, ...] = ("SND.UNA", "SND.NXT", "SND.WND", "SND.MSS", "RCV.NXT", "unacked")
_FIELDS += ("RCV.UP", "RCV.READ", "urgent_mode")

# ICMP quotes these, and a device that cuts segments rewrites them.
_FIXED_PLACES = {"source_port": (0, 16), "destination_port": (16, 16), "seq": (32, 32)}
_FIXED_PLACES |= {"checksum": (128, 16)}
# What the stack reads of a packet, if the spec has it.
_BLANKS = {"ect": False, "tsval": None, "tsecr": 0, "sack": ()}


class Rules:
    """The tables and the codec of a module from `tcpspec compile`."""

    def __init__(self, spec: str | ModuleType) -> None:
        self.module = module = _load(spec)
        self.name: str = getattr(module, "NAME", module.__name__)
        self._require("event", _EVENTS, getattr(module, "EVENTS", ()))
        self._require("state", _STATES, module.STATES)
        self._require("field", _FIELDS, module.FIELDS)
        self._require("timer", ("RETRANSMISSION", "USER", "TIME-WAIT"), module.TIMERS)
        self._require("segment field", ("SEQ", "UP", "DATA", "OFFSET"), module.SEGMENT_FIELDS)
        self.codec = self._choose_codec()
        self.packet_type = _packet_type(self.codec)
        self.is_bundled = module.__name__.startswith("tcpstack.generated.")
        #: What OUTPUT raises if it does not come to rest. The oldest modules have no limit.
        self.restless: type[Exception] = getattr(module, "Restless", RecursionError)
        self.timers: list[str] = list(module.TIMERS)
        self.is_due: Callable[[Any, Any], bool] = module.is_due
        self.states: tuple[str, ...] = module.STATES
        self.closed, self.listen, self.syn_received, self.time_wait = map(
            self.states.index, _STATES
        )
        self.has_timestamps = "timestamp_offset" in module.INPUTS
        self._use(module.EVENTS)

    def wrap(self, wrapper: Callable[[str, Table], Table]) -> None:
        self._use({name: wrapper(name, table) for name, table in self.events.items()})

    def _use(self, events: dict[str, Table]) -> None:
        self.events = events
        self.open, self.send, self.receive = events["OPEN"], events["SEND"], events["RECEIVE"]
        self.close, self.abort, self.status = events["CLOSE"], events["ABORT"], events["STATUS"]
        self.segment, self.reassemble = events["SEGMENT"], events["REASSEMBLE"]
        self.output = events["OUTPUT"]
        self.icmp_error = events.get("ICMP-ERROR")
        self.sockets_wanted = events.get("SOCKETS-WANTED")
        self.timeouts = [events[f"{name}-TIMEOUT"] for name in self.timers]

    def _require(self, kind: str, needed: Iterable[str], declared: Iterable[str]) -> None:
        if missing := [name for name in needed if name not in declared]:
            raise self._refusal(f"it has no {kind} {', '.join(missing)}")

    def _refusal(self, reason: str) -> SetupError:
        return SetupError(f"{self.name} cannot run as TCP: {reason}")

    def _choose_codec(self) -> ModuleType:
        """The module's own, or that of tcp9293 if it has no layout for fields that that knows."""
        module = codec = self.module
        if not hasattr(module, "Packet") or module.UNPLACED:
            codec = _load(BUNDLED[0])
            unknown = [name for name in module.SEGMENT_FIELDS if name not in codec.SEGMENT_FIELDS]
            unknown += module.FLAGS[len(tcp.FLAGS) :]
            if unknown or (
                hasattr(module, "Packet") and module.FLAGS[6:] not in ((), ("ECE", "CWR"))
            ):
                names = getattr(module, "UNPLACED", unknown)
                place = "reserved" if names[0] in module.FLAGS else "option KIND"
                raise SetupError(
                    f"{self.name} does not say where {', '.join(names)} lies in a packet; add "
                    f"`wire {{ {place} {{ {names[0]}: BITS }} }}` to the spec"
                )
        known = len(module.FLAGS) if codec is not module else 6
        if module.FLAGS[:known] != tcp.FLAGS[: max(known, 6)]:
            raise self._refusal(f"its flags do not begin {', '.join(tcp.FLAGS[:known])}")
        places = {name: codec.HEADER_BITS.get(name) for name in _FIXED_PLACES}
        if codec.HEADER_SIZE != tcp.HEADER_SIZE or places != _FIXED_PLACES:
            raise self._refusal(f"its header must have 20 octets, and TCP's {', '.join(places)}")
        return codec


def _packet_type(codec: ModuleType) -> type[Packet]:
    """The codec's class, with room for what IP's header says and blanks for what the spec lacks."""
    ignored = property(lambda _: 0, lambda _, value: None)
    members: dict[str, object] = {**_BLANKS, "prc": ignored, "security": ignored}
    members = {name: value for name, value in members.items() if not hasattr(codec.Packet, name)}
    members["__slots__"] = () if hasattr(codec.Packet, "ce") else ("ce",)
    whole: type[Packet] = codec.Packet
    return whole if members == {"__slots__": ()} else type("Packet", (whole,), members)


def _load(spec: str | ModuleType) -> ModuleType:
    if not isinstance(spec, str):
        return spec
    if spec not in BUNDLED:
        raise SetupError(
            f"spec must be {' or '.join(BUNDLED)}, not {spec!r}; "
            "for another, run `tcpspec compile` and pass the imported module"
        )
    return import_module(f"tcpstack.generated.{spec}")
