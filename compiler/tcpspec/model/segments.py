"""The shape of a segment.

A concrete segment is a mapping of *slots*: one for each field, and a bool named by `has(NAME)`
for each flag and each optional field.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from tcpspec.model.types import BOOL, Int, Seq, Type, Value, show, zero
from tcpspec.source import Span

Segment = Mapping[str, Value]


def has(name: str) -> str:
    return f"has {name}"


@dataclass(frozen=True)
class SegmentField:
    name: str
    type: Type
    presence: str | None
    """The slot that says whether the field means anything."""
    optional: bool
    ghost: bool
    local: bool
    """For the sender's own runtime: it is not on the wire."""
    example: Value
    span: Span


@dataclass(frozen=True)
class SegmentFormat:
    flags: tuple[str, ...]
    """In the order of their bits, lowest first."""
    fields: dict[str, SegmentField]
    shown: frozenset[str]
    """The fields and flags that a ladder must spell out."""

    @cached_property
    def slots(self) -> dict[str, Type]:
        optional = [name for name, field in self.fields.items() if field.optional]
        presence: dict[str, Type] = {has(name): BOOL for name in (*self.flags, *optional)}
        return presence | {name: field.type for name, field in self.fields.items()}

    def example(self, given: Segment) -> dict[str, Value]:
        """A whole segment with the given slots, and unremarkable values in the others."""
        segment = {name: given.get(name, zero(type_)) for name, type_ in self.slots.items()}
        for name, field in self.fields.items():
            if name not in given and not field.presence:
                segment[name] = field.example
        return segment

    def flags_of(self, segment: Segment) -> list[str]:
        return [flag for flag in self.flags if segment[has(flag)]]

    def notation(self, segment: Segment, whole: bool = False, also: Collection[str] = ()) -> str:
        """As in RFC 793's figures. Leaves out what is unremarkable, and options unless `whole`.

        The fields in `also` are remarkable whatever their values.
        """
        before, after = "", ""
        # Beside a sequence number, a zero is a length: there is nothing to see.
        has_seq = any(isinstance(self.slots.get(name), Seq) for name in self.shown)
        for name, field in self.fields.items():
            if field.ghost or field.local or (field.presence and not segment[field.presence]):
                continue
            bare = field.type == BOOL and segment[name]
            part = f"<{name}>" if bare else f"<{name}={show(segment[name], field.type)}>"
            is_number = isinstance(field.type, Int) and not has_seq
            if name in self.shown and (is_number or not self.is_blank(name, segment)):
                before += part
            elif name in also or (
                whole if field.optional else field.presence or segment[name] != field.example
            ):
                after += part
        flags = ",".join(self.flags_of(segment))
        return before + (f"<CTL={flags}>" if flags else "") + after or "<CTL>"

    def outline(self, segment: Segment) -> dict[str, Value]:
        """Just what a ladder must show: enough to tell one segment of a run from another."""
        fields = [name for name in self.fields if name in self.shown]
        slots = [*fields, *(has(flag) for flag in self.flags if flag in self.shown)]
        return {slot: segment[slot] for slot in slots}

    def is_blank(self, name: str, segment: Segment) -> bool:
        """Whether a ladder may leave the field out: it is absent, or a length of zero."""
        field = self.fields[name]
        if field.presence:
            return not segment[field.presence]
        return not isinstance(field.type, Seq) and not segment[name]
