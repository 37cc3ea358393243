"""Whether a compiled spec is one that this stack can run."""

from types import ModuleType

from tcpstack.tcp675.host import Host
from tcpstack.wire.tcp675 import FLAGS, Packet

_CALLS = ("OPEN", "SEND", "RECEIVE", "INTERRUPT", "CLOSE", "STATUS", "SPECIAL")
_NEEDED = {
    "EVENTS": ("event", (*_CALLS, "PACKET", "REASSEMBLE")),
    "FIELDS": ("field", ("SND.WINDOW", "RCV.WINDOW", "user_timeout")),
}
_OFFERED = {
    "INPUTS": ("input", {*dir(Host)}),
    "ACTIONS": ("action", {*dir(Host)}),
    "SEGMENT_FIELDS": ("segment field", {*dir(Packet), "offset"}),
}


def what_is_amiss(machine: ModuleType) -> str | None:
    """Why this module from `tcpspec compile` cannot run here, or None if it can."""
    for table, (kind, needed) in _NEEDED.items():
        if missing := [name for name in needed if name not in getattr(machine, table, ())]:
            return f"it has no {kind} {', '.join(missing)}"
    for table, (kind, offered) in _OFFERED.items():
        declared = getattr(machine, table).items()
        if unknown := [name for name, attribute in declared if attribute not in offered]:
            return f"the stack does not provide the {kind} {', '.join(unknown)}"
    if machine.FLAGS != FLAGS:
        return f"its flags are not {', '.join(FLAGS)}"
    return None
