"""A compiled spec, as the stack uses it."""

from collections.abc import Callable, Iterable
from importlib import import_module
from types import ModuleType
from typing import Any

from tcpstack.errors import SetupError

BUNDLED = ("tcp9293", "tcp793")

#: The handlers of one event, by state. Each takes the TCB, the host, and the event's arguments.
Table = tuple[Callable[..., Any], ...]

_EVENTS = ("OPEN", "SEND", "RECEIVE", "CLOSE", "ABORT", "STATUS", "SEGMENT", "REASSEMBLE")
_STATES = ("CLOSED", "LISTEN", "SYN-RECEIVED", "TIME-WAIT")
_FIELDS: tuple[str, ...] = ("SND.UNA", "SND.NXT", "SND.WND", "SND.MSS", "RCV.NXT", "unacked")
_FIELDS += ("RCV.UP", "RCV.READ", "urgent_mode")


class Rules:
    """The tables of a module from `tcpspec compile`, each passed through `wrap`."""

    def __init__(
        self, spec: str | ModuleType, wrap: Callable[[str, Table], Table] = lambda _, table: table
    ) -> None:
        self.module = module = _load(spec)
        self._require("event", _EVENTS, getattr(module, "EVENTS", ()))
        self._require("state", _STATES, module.STATES)
        self._require("field", _FIELDS, module.FIELDS)
        self._require("timer", ("USER", "TIME-WAIT"), module.TIMERS)
        events = {name: wrap(name, table) for name, table in module.EVENTS.items()}
        self.open, self.send, self.receive = events["OPEN"], events["SEND"], events["RECEIVE"]
        self.close, self.abort, self.status = events["CLOSE"], events["ABORT"], events["STATUS"]
        self.segment, self.reassemble = events["SEGMENT"], events["REASSEMBLE"]
        self.output = events["OUTPUT"]
        self.icmp_error = events.get("ICMP-ERROR")
        self.sockets_wanted = events.get("SOCKETS-WANTED")
        #: What OUTPUT raises if it does not come to rest. The oldest modules have no limit.
        self.restless: type[Exception] = getattr(module, "Restless", RecursionError)
        self.timeouts = [events[f"{name}-TIMEOUT"] for name in module.TIMERS]
        self.timers: list[str] = list(module.TIMERS)
        self.new_tcb: Callable[[], Any] = module.Tcb
        self.is_due: Callable[[Any, Any], bool] = module.is_due
        self.states: tuple[str, ...] = module.STATES
        self.closed, self.listen, self.syn_received, self.time_wait = map(
            self.states.index, _STATES
        )
        self.has_timestamps = "timestamp_offset" in module.INPUTS

    def _require(self, kind: str, needed: Iterable[str], declared: Iterable[str]) -> None:
        if missing := [name for name in needed if name not in declared]:
            name = getattr(self.module, "NAME", self.module.__name__)
            raise SetupError(f"{name} cannot run as TCP: it has no {kind} {', '.join(missing)}")

    def check_against(self, host: type, segment: type, sendable: Iterable[str]) -> None:
        """Refuse rules that want something that the stack cannot give."""
        module = self.module
        wanted = [
            ("input", module.INPUTS, dir(host)),
            ("action", module.ACTIONS, dir(host)),
            ("segment field", module.SEGMENT_FIELDS, [*dir(segment), *sendable]),
        ]
        for kind, names, offered in wanted:
            if missing := [name for name, attribute in names.items() if attribute not in offered]:
                raise SetupError(
                    f"{module.NAME} declares the {kind} {', '.join(missing)}, "
                    "which the stack does not provide"
                )


def _load(spec: str | ModuleType) -> ModuleType:
    if not isinstance(spec, str):
        return spec
    if spec not in BUNDLED:
        raise SetupError(
            f"spec must be {' or '.join(BUNDLED)}, not {spec!r}; "
            "for another, run `tcpspec compile` and pass the imported module"
        )
    return import_module(f"tcpstack.generated.{spec}")
