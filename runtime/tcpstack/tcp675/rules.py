"""Whether a compiled spec is one that this stack can run."""

from types import ModuleType

from tcpstack.generated import tcp675 as bundled
from tcpstack.tcp675.host import Host
from tcpstack.tcp675.packets import codec_of

_CALLS = ("OPEN", "SEND", "RECEIVE", "INTERRUPT", "CLOSE", "STATUS", "SPECIAL")
_NEEDED = {
    "EVENTS": ("event", (*_CALLS, "PACKET", "REASSEMBLE")),
    "FIELDS": ("field", ("SND.WINDOW", "RCV.WINDOW", "user_timeout")),
}
_OFFERED = {
    "INPUTS": ("input", {*dir(Host)}),
    "ACTIONS": ("action", {*dir(Host)}),
}


def what_is_amiss(machine: ModuleType) -> str | None:
    """Why this module from `tcpspec compile` cannot run here, or None if it can."""
    for table, (kind, needed) in _NEEDED.items():
        if missing := [name for name in needed if name not in getattr(machine, table, ())]:
            return f"it has no {kind} {', '.join(missing)}"
    terms = getattr(machine, "INPUT_TERMS", {}).items()
    for table, (kind, offered) in _OFFERED.items():
        declared = getattr(machine, table).items()
        offered = offered | {name for name, (_, default, _) in terms if default is not None}
        if unknown := [name for name, attribute in declared if attribute not in offered]:
            return f"the stack does not provide the {kind} {', '.join(unknown)}"
    codec = codec_of(machine)
    unplaced = [name for name in machine.SEGMENT_FIELDS if name not in codec.SEGMENT_FIELDS]
    if unplaced := [*unplaced, *codec.UNPLACED]:
        return f"no `wire` block gives a place to {', '.join(unplaced)}"
    if missing := [name for name in bundled.HEADER_BITS if name not in codec.HEADER_BITS]:
        return f"its header has no {', '.join(missing)}"
    if machine.FLAGS != codec.FLAGS or machine.FLAGS[: len(bundled.FLAGS)] != bundled.FLAGS:
        return f"its flags are not {', '.join(bundled.FLAGS)}"
    return None
