"""A compiled spec as the checker uses it, and the inputs that leave an end the most freedom."""

import re
from collections.abc import Callable, Collection
from functools import cached_property
from types import ModuleType
from typing import Any

from tcpspec.conform.capture.header import Codec
from tcpspec.conform.segment import CONTROL
from tcpspec.errors import UsageError
from tcpspec.model.spec import Spec, Step, running
from tcpstack.generated import tcp9293

Tcb = Any
Table = tuple[Callable[..., Any], ...]
Sent = tuple[int, int, int, int, tuple[Any, ...]]
"""The judged flags, SEQ, ACK and DATA of a segment that the rules sent, and its options."""

_FLAGS = ("FIN", "SYN", "RST", "PSH", "ACK")
_EVENTS = ("OPEN", "SEND", "RECEIVE", "CLOSE", "ABORT", "SEGMENT")
_FIELDS = ("SND.UNA", "SND.NXT", "SND.WND", "SND.MSS", "RCV.NXT", "RCV.WND")
_SEGMENT_FIELDS = ("SEQ", "ACK", "WND", "DATA", "MSS")
_OPEN_PARAMETERS = ("mode",)
_SEND_PARAMETERS = ("length", "push")

# Each of these takes the top of its range: no buffer, link or congestion window is in the way,
# and nothing waits for Nagle or for a delayed ACK. Other inputs keep their example values.
_UNBOUNDED = ("link_mss", "send_buffer", "receive_buffer", "cwnd", "no_delay", "holding")
SET_BY_THE_CHECKER = ("burst", "new_iss", "ipv6", "offer_timestamps", "offer_sack")
_OPTIONS = ("mss", "ws", "sack_permitted", "tsval", "tsecr", "blocks", "report")


class Host:
    """Keeps what the rules send. Each spec has a subclass with its inputs and idle actions."""

    __slots__ = ("burst", "ipv6", "new_iss", "offer_sack", "offer_timestamps", "rule", "sent")
    sent: list[Sent]
    rule: Callable[[str, str, int], object]
    burst: int
    new_iss: int
    ipv6: bool
    offer_timestamps: bool
    offer_sack: bool


# Takes any arguments and does nothing, at a third of the cost of a Python function.
_ignore: Callable[..., object] = "".format


class Rules:
    def __init__(
        self, module: ModuleType, spec: Callable[[], Spec], traced: Callable[[], ModuleType]
    ) -> None:
        """`module` is the running build. Its spec and the traced build are only for findings."""
        _require_tcp(module)
        self._module, self._spec, self._traced = module, spec, traced
        self.name: str = module.NAME
        self.states: tuple[str, ...] = module.STATES
        events: dict[str, Table] = module.EVENTS
        self.open, self.send, self.receive = events["OPEN"], events["SEND"], events["RECEIVE"]
        self.close, self.abort = events["CLOSE"], events["ABORT"]
        self.segment, self.output = events["SEGMENT"], events["OUTPUT"]
        self.timers = {
            name: (module.FIELDS[running(name)], events[f"{name}-TIMEOUT"])
            for name in module.TIMERS
        }
        """For each timer, the field that says whether it runs, and its timeout."""
        self.active: int = module.MODE_ACTIVE
        self.passive: int = module.MODE_PASSIVE
        self.scales = "WS" in module.SEGMENT_FIELDS
        self.stamps = "TSval" in module.SEGMENT_FIELDS
        self.sacks = "BLOCKS" in module.SEGMENT_FIELDS
        self.features = frozenset((*module.INPUTS, *module.TIMERS, *module.SEGMENT_FIELDS))
        """The names of its inputs, timers and segment fields."""
        self.inputs: dict[str, str] = module.INPUTS
        self.codec = Codec(module)
        self.blank: dict[str, int | None] = module.BLANK_SEGMENT
        self.has_own_events = not module.EVENTS.keys() <= tcp9293.EVENTS.keys()
        self._kept = [name for name in (*_OPTIONS, *self.codec.own_fields) if name in self.blank]
        self.new_tcb: Callable[[], Tcb] = module.Tcb
        self.values_of = _values_getter(module)
        self.new_host: Callable[[], Host] = _host_class(module, self._kept)
        self.new_arrival: Callable[[], Any] = type("Arrival", (), module.BLANK_SEGMENT)

    def options_of(self, sent: Sent) -> dict[str, Any]:
        """The fields of its options, as far as the spec has them."""
        return dict(zip(self._kept, sent[4], strict=True))

    def tcb_with(self, values: tuple[int, ...]) -> Tcb:
        tcb = self.new_tcb()
        for name, value in zip(tcb.__slots__, values, strict=True):
            setattr(tcb, name, value)
        return tcb

    @cached_property
    def spec(self) -> Spec:
        return self._spec()

    @cached_property
    def steps(self) -> dict[str, Step]:
        return {step.name: step for event in self.spec.events.values() for step in event.steps}

    def source_of(self, name: str) -> tuple[str, str | None, str]:
        """The name, citation and place of a step or a property; of the spec, if it has none."""
        spec = self.spec
        if (found := self.steps.get(name) or spec.properties.get(name)) and found.span:
            return name, found.cite, str(found.span)
        for span in spec.send_steps:
            if step := re.match(rf'(?:amend )?step {name}\b[^{{"]*(?:"([^"]*)")?', span.one_line):
                return name, step[1], str(span)
        return spec.name, None, spec.files[0].name

    def setter_of(self, field: str) -> str:
        """The step of `on send` that fills in a field, or else a step that sends it."""
        spans = [*self.spec.send_steps, *(step.span for step in self.steps.values())]
        pattern = re.compile(rf"OUT\.{re.escape(field)} *<-|<{re.escape(field)}[=>]")
        words = next((span.one_line for span in spans if pattern.search(span.text)), "")
        name = re.match(r"(?:amend )?(?:step|output) (\w+)", words)
        return name[1] if name else self.name

    @cached_property
    def traced(self) -> dict[Table, Table]:
        """For each event's handlers, the ones that also tell the host which rules fire."""
        traced = self._traced().EVENTS
        return {table: traced[name] for name, table in self._module.EVENTS.items()}


def _require_tcp(module: ModuleType) -> None:
    def parameters(event: str, count: int) -> tuple[str, ...]:
        code = module.EVENTS[event][0].__code__
        return tuple(code.co_varnames[2 : code.co_argcount][:count])

    def require(kind: str, needed: tuple[str, ...], declared: Any) -> None:
        if missing := [name for name in needed if name not in declared]:
            raise UsageError(
                f"{module.NAME} cannot be compared with a TCP capture: "
                f"it has no {kind} {', '.join(missing)}"
            )

    require("segment field", _SEGMENT_FIELDS, module.SEGMENT_FIELDS)
    in_place = [flag for flag, own in zip(_FLAGS, module.FLAGS, strict=False) if flag == own]
    require("flag, at its bit of the header,", _FLAGS, in_place)
    require("event", _EVENTS, module.EVENTS)
    require("field", _FIELDS, module.FIELDS)
    require("OPEN parameter", _OPEN_PARAMETERS, parameters("OPEN", 1))
    require("SEND parameter", _SEND_PARAMETERS, parameters("SEND", 2))
    modes = [
        name.removeprefix("MODE_").lower() for name in vars(module) if name.startswith("MODE_")
    ]
    require("mode", ("active", "passive"), modes)


def _values_getter(module: ModuleType) -> Callable[[Tcb], tuple[int, ...]]:
    """A TCB is saved for each segment, and `copy.copy` would take longer than all the rest."""
    fields = "".join(f"tcb.{name}, " for name in module.Tcb.__slots__)
    getter: Callable[[Tcb], tuple[int, ...]] = eval(f"lambda tcb: ({fields})", {})
    return getter


def _host_class(module: ModuleType, kept: Collection[str]) -> type[Host]:
    """Its methods are written out for the spec: slots and named parameters take half the time of
    class attributes and keyword dictionaries. `kept` are the further fields of a `Sent`."""
    timers = [f"{verb}_{stem}" for verb in ("start", "stop") for stem in module.TIMERS.values()]
    idle = dict.fromkeys(["signal", "hold", *timers, *module.ACTIONS.values()], _ignore)
    inputs = {
        attribute: (module.INPUT_MAXIMA if name in _UNBOUNDED else module.INPUT_EXAMPLES)[attribute]
        for name, attribute in module.INPUTS.items()
    } | dict.fromkeys(SET_BY_THE_CHECKER, 0)
    slots = [name for name in inputs if name not in Host.__slots__]
    blank, options = module.BLANK_SEGMENT, "".join(f"{name}, " for name in kept)
    methods: dict[str, Any] = {}
    exec(
        f"def __init__(_host):\n"
        f"    _host.sent = []; {'; '.join(f'_host.{k} = {v!r}' for k, v in inputs.items())}\n"
        f"def send(_host, ctl=0, {', '.join(f'{k}={v!r}' for k, v in blank.items())}):\n"
        f"    _host.sent.append((ctl & {CONTROL}, seq, ack, data, ({options})))",
        {},
        methods,
    )
    return type("FreeHost", (Host,), {"__slots__": slots, **idle, **methods})
