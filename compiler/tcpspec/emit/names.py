"""Python names for a spec's names. No two collide, and none is a keyword or hides a builtin."""

import keyword
import re
from collections.abc import Iterable

from tcpspec.emit.specialise import Build
from tcpspec.model.spec import Spec
from tcpspec.model.types import Enum

_MODULE_NAMES = (
    *("MASK", "STATES", "FLAGS", "EVENTS", "FIELDS", "SEGMENT_FIELDS", "INPUTS", "ACTIONS"),
    *("TIMERS", "NAME", "INPUT_EXAMPLES", "INPUT_MAXIMA", "BLANK_SEGMENT"),
    *("INPUT_TERMS", "INPUT_CONTRACTS", "EVENT_TERMS"),
)
_CODEC_NAMES = ("HEADER_SIZE", "HEADER_BITS", "PACKET_LISTS", "UNPLACED")
FUNCTION_NAMES = ("tcb", "host", "seg", "min", "max", "int", "bool", "str", "self", "property")
PACKET_NAMES = (
    *("ctl", "frame", "start", "payload", "copy", "decode", "encode", "pack", "check"),
    *("object", "tuple", "list", "bytes", *FUNCTION_NAMES),
)


class Namer:
    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def fresh(self, wish: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_")
        if keyword.iskeyword(stem):
            stem += "_"
        name, count = stem, 1
        while name in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name)
        return name

    def lower(self, names: Iterable[str]) -> dict[str, str]:
        return {name: self.fresh(name.lower()) for name in names}

    def upper(self, names: Iterable[str], prefix: str = "") -> dict[str, str]:
        return {name: self.fresh((prefix + name).upper()) for name in names}


class Names:
    def __init__(self, spec: Spec, build: Build) -> None:
        ghosts = build is Build.CHECKED
        module = Namer(_MODULE_NAMES + (_CODEC_NAMES if spec.wire else ()))
        self.events = module.upper(sorted(spec.events, key=lambda name: name != "OUTPUT"))
        self.members = {spec.state_type: module.upper(spec.states)}
        self.flags = module.upper(spec.segment.flags)
        for type_ in _enums(spec):
            if type_ not in self.members:
                self.members[type_] = module.upper(type_.members, f"{type_.name}_")
        fields = sorted(spec.fields.values(), key=lambda field: field.ghost)
        self.fields = Namer(("int", "bool")).lower(f.name for f in fields if ghosts or not f.ghost)
        parts = sorted(spec.segment.fields.values(), key=lambda field: field.ghost)
        self.segment = Namer(PACKET_NAMES if spec.wire else ("ctl", *FUNCTION_NAMES)).lower(
            part.name for part in parts if ghosts or not part.ghost
        )
        self.timers = Namer().lower(spec.timers)
        controls = [f"{verb}_{stem}" for verb in ("start", "stop") for stem in self.timers.values()]
        host = Namer(("send", "signal", "hold", "rule", "unmet", *controls, *FUNCTION_NAMES))
        self.inputs = host.lower(spec.inputs)
        self.actions = host.lower(spec.actions)
        self.functions = Namer(("from_bytes", "word_sum", "crc"))
        self.shared: dict[tuple[str, ...], str] = {}
        """The name of each shared function, by its lines."""


def _enums(spec: Spec) -> list[Enum]:
    types = [
        *(field.type for field in spec.fields.values()),
        *spec.segment.slots.values(),
        *(given.type for given in spec.inputs.values()),
        *(p.type for owner in spec.events.values() for p in owner.parameters),
        *(p.type for owner in spec.actions.values() for p in owner.parameters),
    ]
    return [type_ for type_ in types if isinstance(type_, Enum)]
