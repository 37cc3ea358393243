"""A compiled spec as the checker uses it, and the inputs that leave an end the most freedom."""

from collections.abc import Callable
from functools import cached_property
from types import ModuleType
from typing import Any

from tcpspec.conform.segment import CONTROL
from tcpspec.errors import UsageError
from tcpspec.model.spec import Spec, Step, running
from tcpspec.model.types import Enum, bounds, zero

Tcb = Any
Table = tuple[Callable[..., Any], ...]
Sent = tuple[int, int, int, int, dict[str, Any]]
"""The judged flags, SEQ, ACK and DATA of a segment that the rules sent, and its other fields."""

_FLAGS = ("FIN", "SYN", "RST", "PSH", "ACK")
_EVENTS = ("OPEN", "SEND", "RECEIVE", "CLOSE", "ABORT", "SEGMENT")
_FIELDS = ("SND.UNA", "SND.NXT", "SND.WND", "SND.MSS", "RCV.NXT", "RCV.WND")
_SEGMENT_FIELDS = ("SEQ", "ACK", "WND", "DATA", "MSS")
_OPEN_PARAMETERS = ("mode",)
_SEND_PARAMETERS = ("length", "push")

# Each of these takes the top of its range: no buffer, link or congestion window is in the way,
# and nothing waits for Nagle or for a delayed ACK. Other inputs keep their example values.
_UNBOUNDED = ("link_mss", "send_buffer", "receive_buffer", "cwnd", "no_delay", "holding")


class Host:
    """Keeps what the rules send. Each spec has a subclass with its inputs and idle actions."""

    rule: Callable[[str, str, int], object]

    def __init__(self) -> None:
        self.sent: list[Sent] = []
        self.burst = self.new_iss = 0
        self.ipv6 = self.offer_timestamps = self.offer_sack = False

    def send(self, ctl: int = 0, seq: int = 0, ack: int = 0, data: int = 0, **rest: Any) -> None:
        self.sent.append((ctl & CONTROL, seq, ack, data, rest))


# Takes any arguments and does nothing, at a third of the cost of a Python function.
_ignore: Callable[..., object] = "".format


class Rules:
    def __init__(self, spec: Spec, module: ModuleType, traced: Callable[[], ModuleType]) -> None:
        """`module` is the running build of `spec`. The traced one is needed only for a finding."""
        _require_tcp(spec)
        self.spec, self._module, self._traced = spec, module, traced
        events: dict[str, Table] = module.EVENTS
        self.open, self.send, self.receive = events["OPEN"], events["SEND"], events["RECEIVE"]
        self.close, self.abort = events["CLOSE"], events["ABORT"]
        self.segment, self.output = events["SEGMENT"], events["OUTPUT"]
        self.timers = {
            name: (module.FIELDS[running(name)], events[timer.event])
            for name, timer in spec.timers.items()
        }
        """For each timer, the field that says whether it runs, and its timeout."""
        mode = spec.events["OPEN"].parameters[0].type
        assert isinstance(mode, Enum)
        self.active, self.passive = mode.members.index("active"), mode.members.index("passive")
        self.scales = "WS" in spec.segment.fields
        self.stamps = "TSval" in spec.segment.fields
        self.new_tcb: Callable[[], Tcb] = module.Tcb
        self.copy = _copier(module)
        self.new_host: Callable[[], Host] = _host_class(spec, module)
        self.new_arrival: Callable[[], Any] = _arrival_class(spec, module)
        self.steps: dict[str, Step] = {
            step.name: step for event in spec.events.values() for step in event.steps
        }

    @cached_property
    def traced(self) -> dict[Table, Table]:
        """For each event's handlers, the ones that also tell the host which rules fire."""
        traced = self._traced().EVENTS
        return {table: traced[name] for name, table in self._module.EVENTS.items()}


def _require_tcp(spec: Spec) -> None:
    def parameters(event: str, count: int) -> list[str]:
        return [p.name for p in spec.events[event].parameters[:count]]

    def require(kind: str, needed: tuple[str, ...], declared: Any) -> None:
        if missing := [name for name in needed if name not in declared]:
            raise UsageError(
                f"{spec.name} cannot be compared with a TCP capture: "
                f"it has no {kind} {', '.join(missing)}"
            )

    require("segment field", _SEGMENT_FIELDS, spec.segment.fields)
    in_place = [flag for flag, own in zip(_FLAGS, spec.segment.flags, strict=False) if flag == own]
    require("flag, at its bit of the header,", _FLAGS, in_place)
    require("event", _EVENTS, spec.events)
    require("field", _FIELDS, spec.fields)
    require("OPEN parameter", _OPEN_PARAMETERS, parameters("OPEN", 1))
    require("SEND parameter", _SEND_PARAMETERS, parameters("SEND", 2))
    mode = spec.events["OPEN"].parameters[0].type
    require("mode", ("active", "passive"), mode.members if isinstance(mode, Enum) else ())


def _copier(module: ModuleType) -> Callable[[Tcb], Tcb]:
    """A TCB is copied for each segment, and `copy.copy` would take longer than all the rest."""
    lines = [f"    copy.{name} = tcb.{name}" for name in module.Tcb.__slots__]
    source = "\n".join(["def copier(tcb):", "    copy = new(Tcb)", *lines, "    return copy"])
    scope: dict[str, Any] = {"new": object.__new__, "Tcb": module.Tcb}
    exec(source, scope)
    copier: Callable[[Tcb], Tcb] = scope["copier"]
    return copier


def _host_class(spec: Spec, module: ModuleType) -> type[Host]:
    timers = [f"{verb}_{stem}" for verb in ("start", "stop") for stem in module.TIMERS.values()]
    members: dict[str, object] = dict.fromkeys(
        ["signal", "hold", *timers, *module.ACTIONS.values()], _ignore
    )
    for name, attribute in module.INPUTS.items():
        given = spec.inputs[name]
        top = bounds(given.type).high if name in _UNBOUNDED else None
        members[attribute] = given.examples[0] if top is None else top
    return type("FreeHost", (Host,), members)


def _arrival_class(spec: Spec, module: ModuleType) -> type:
    fields = spec.segment.fields
    blank = {
        attribute: None if fields[name].optional else zero(fields[name].type)
        for name, attribute in module.SEGMENT_FIELDS.items()
    }
    return type("Arrival", (), blank)
