"""The `wire` blocks: the header, the options, and how the segment's fields map to them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tcpspec.errors import Diagnostic, error_at, suggest
from tcpspec.model.build import arithmetic
from tcpspec.model.build.context import Context, Place
from tcpspec.model.build.expressions import Expressions
from tcpspec.model.expr import TRUE, Expr, Scope, Var, is_ghost, variables
from tcpspec.model.segments import SegmentField, has
from tcpspec.model.types import BOOL, INTEGER, SEQ, Enum, Int, Seq, Type, bounds
from tcpspec.model.wire import (
    NO_OPERATION,
    OPTION_ALIGNMENT,
    Bits,
    Octets,
    Option,
    Reading,
    Repeat,
    Role,
    Wire,
    octets,
)
from tcpspec.syntax.tree import Node

MAX_BITS = 2040
MAX_OPTION_ROOM = 252

_UNUSED = ("reserved", "padding")
_SETTINGS = ("options", "text", "elsewhere", "usual", "unchecked")
_CHECKSUMS = (Role.INTERNET_CHECKSUM, Role.CRC16)


def declare(context: Context) -> None:
    if blocks := context.declared.lists["wire"]:
        context.require_segment(blocks[0].span)
        context.wire = _Layout(context).build(blocks)


def unplaced(context: Context) -> Iterator[Diagnostic]:
    """A spec may leave a field without a place, and still be checked."""
    for name in context.wire.unplaced if context.wire else ():
        field = context.segment.fields.get(name)
        message = f"`{name}` has no place on the wire, so the proofs of what fits leave it out"
        hint = f"give it one, such as `wire {{ {_example(name, field)} }}`"
        yield Diagnostic(
            message, field.span if field else context.flags[name], hint, None, "warning"
        )


def _example(name: str, field: SegmentField | None) -> str:
    if field is None:
        return f"reserved {{ {name}: 1 }}"
    if field.type == BOOL and not field.optional:
        return f"option 253 {{ {name}: 0 }}"
    width = -(-(bounds(field.type).high or 1).bit_length() // 8) * 8
    return f"option 253 {{ {name}: {width} }}"


def _raw_type(width: int) -> Type:
    return SEQ if width == 32 else Int(0, 2**width - 1)


class _Layout:
    def __init__(self, context: Context) -> None:
        self.context, self.segment = context, context.segment
        self.expressions = Expressions(context)
        self.slots = {
            name: replace(slot, type=bounds(slot.type)) if isinstance(slot.type, Enum) else slot
            for name, slot in self.expressions.slots_in(Scope.SEGMENT).items()
        }
        self.placed: dict[str, Node] = {}
        """Each slot that has its place, and each name of the layout's own."""
        self.settings: dict[str, list[Node]] = {name: [] for name in _SETTINGS}

    def build(self, blocks: list[Node]) -> Wire:
        context = self.context
        items = [item for block in blocks for item in block[0].parts]
        header: list[Bits] = []
        for item in items:
            with context.recovering():
                if item.kind == "wire_entry":
                    context.lookup("setting", item[0], self.settings).append(item[2])
                elif item.kind == "wire_group" and item[0].text != "option":
                    self._add_to_header(item, header)
        context.raise_errors()
        if not header:
            hint = "write `wire { header { ... } }`, or include a spec that has one"
            raise error_at(blocks[0].span, "the layout has no header", hint)
        options: list[Option] = []
        readings: list[Reading] = []
        refusals: dict[str, Expr] = {}
        arrived = self._arrived(header)
        for item in items:
            with context.recovering():
                if item.kind == "wire_group" and item[0].text == "option":
                    options.append(self._option(item, options))
                elif item.kind == "wire_reading":
                    readings.append(self._reading(item, arrived))
                elif item.kind == "wire_claim":
                    self._claim(item, refusals, arrived)
        context.raise_errors()
        text, unchecked = self._text(), self._unchecked(header)
        for name in self._listed("elsewhere"):
            self._place(self._field(name).name, name)
        for name in self._listed("usual"):
            self._field(name)
        room = self._option_room(header, options)
        self._check_header(header, blocks[0])
        missing = tuple(self._unplaced())
        return Wire(
            tuple(header), room, tuple(options), text, tuple(readings), refusals, unchecked, missing
        )

    def _unplaced(self) -> Iterator[str]:
        yield from (flag for flag in self.segment.flags if has(flag) not in self.placed)
        for name, field in self.segment.fields.items():
            if not (field.ghost or field.local or name in self.placed):
                yield name

    # Settings

    def _listed(self, setting: str) -> list[Node]:
        for size in self.settings[setting]:
            if size.kind != "names":
                raise error_at(size.span, f"`{setting}` takes names")
        return [name for size in self.settings[setting] for name in size.parts]

    def _text(self) -> str | None:
        if not (names := self._listed("text")):
            return None
        field = self._counter(names[-1])
        self.placed.setdefault(field.name, names[-1])
        return field.name

    def _unchecked(self, header: list[Bits]) -> frozenset[str]:
        known = {bits.name: bits for bits in header}
        names = self._listed("unchecked")
        if names and not any(bits.role is Role.CRC16 for bits in header):
            raise error_at(names[0].span, "only a `crc16` can leave fields out")
        return frozenset(self.context.lookup("field of the header", n, known).name for n in names)

    def _option_room(self, header: list[Bits], options: list[Option]) -> int:
        if not self.settings["options"]:
            if options:
                hint = "say how many octets there are, as in `options: 40`"
                raise error_at(options[0].span, "the layout has no room for options", hint)
            return 0
        size = self.settings["options"][-1]
        room = size.number if size.kind == "NUMBER" else 0
        if not 0 < room <= MAX_OPTION_ROOM or room % OPTION_ALIGNMENT:
            raise error_at(size.span, f"give a multiple of 4, up to {MAX_OPTION_ROOM}")
        length = next((bits for bits in header if bits.role is Role.HEADER_LENGTH), None)
        if length is None:
            raise error_at(size.span, "options need a field of the header `= header_length`")
        most = (2**length.width - 1) * (length.number or 1) - octets(tuple(header))
        if room > most:
            message = f"`{length.name}` can count only {most} octets of options"
            raise error_at(size.span, message, related=length.span)
        return room

    # The header

    def _add_to_header(self, group: Node, header: list[Bits]) -> None:
        word = group[0]
        self.context.lookup("block", word, dict.fromkeys(("header", "reserved", "option")))
        if extra := group.children[1] or group.children[2]:
            raise error_at(extra.span, f"`{word.text}` takes no number and no title")
        parts = self._all_bits(group[3].parts, in_option=False)
        if word.text == "header":
            header += parts
            return
        wanted = sum(bits.width for bits in parts)
        index = next((i for i, bits in enumerate(header) if bits.name == "reserved"), None)
        left = 0 if index is None else header[index].width
        if index is None or wanted > left:
            raise error_at(word.span, f"the header has {left} reserved bits left, not {wanted}")
        rest = [replace(header[index], width=left - wanted)] if left > wanted else []
        header[index : index + 1] = [*rest, *parts]

    def _check_header(self, header: list[Bits], block: Node) -> None:
        width = sum(bits.width for bits in header)
        if width % 8:
            raise error_at(block.span, f"the header has {width} bits, which is no whole octets")
        for roles in ((Role.HEADER_LENGTH,), _CHECKSUMS):
            if len(found := [bits for bits in header if bits.role in roles]) > 1:
                raise error_at(found[1].span, "the header has one already", related=found[0].span)
        offset = 0
        for bits in header:
            if bits.role in _CHECKSUMS and (bits.width != 16 or offset % 8):
                raise error_at(bits.span, "a checksum has 16 bits, and begins with an octet")
            if bits.role is Role.INTERNET_CHECKSUM and (width % 16 or offset % 16):
                raise error_at(bits.span, "this checksum and its header lie in whole 16-bit words")
            unit = bits.number or 1
            if bits.role is Role.HEADER_LENGTH and (
                width // 8 % unit or width // 8 // unit >= 2**bits.width
            ):
                raise error_at(bits.span, f"this cannot count the header's {width // 8} octets")
            offset += bits.width

    def _all_bits(self, entries: Sequence[Node], in_option: bool) -> list[Bits]:
        for entry in entries:
            if entry.kind != "wire_entry" or entry[2].kind != "NUMBER":
                hint = "content of varying length goes last in an option"
                raise error_at(entry.span, "expected a name and its bits, as in `WND: 16`", hint)
        return [self._bits(entry, in_option) for entry in entries]

    def _bits(self, entry: Node, in_option: bool) -> Bits:
        name, width, sign = entry[0], entry[2].number, entry.children[3]
        bits = Bits(name.text, self._label(entry), width, Role.RUNTIME, entry.span)
        field = self.segment.fields.get(name.text)
        is_switch = in_option and field is not None and field.type == BOOL and not field.optional
        if not (0 if is_switch else 1) <= width <= MAX_BITS:
            raise error_at(entry[2].span, f"a field has from 1 to {MAX_BITS} bits")
        if name.kind == "UPPER":
            if sign:
                raise error_at(sign.span, "the rules give this its value")
            return replace(bits, role=self._slot_role(name, width, in_option))
        if name.text in _UNUSED and not sign:
            return replace(bits, role=Role.RESERVED)
        if not in_option:
            self._place(name.text, name)
        if sign is None:
            return bits
        if sign.text == "==":
            value = self.expressions.constant(entry[4], Int(0, 2**width - 1))
            return replace(bits, role=Role.FIXED, value=arithmetic.number(value))
        return (not in_option and self._special(bits, entry[4])) or self._computed(bits, entry[4])

    @staticmethod
    def _label(entry: Node) -> str:
        name = entry[0].text
        plain = name if entry[0].kind == "UPPER" else name.replace("_", " ").title()
        return entry[1].text if entry.children[1] else plain

    def _slot_role(self, name: Node, width: int, in_option: bool) -> Role:
        if name.text in self.segment.flags and (width == 1 or name.text not in self.segment.fields):
            if width != 1 or in_option:
                raise error_at(name.span, "a flag is one bit of the header")
            self._place(has(name.text), name)
            return Role.FLAG
        field = self._field(name)
        if field.optional and not in_option:
            hint = f"put it in an `option`, or say when it is there: `{name.text} <- x when c`"
            raise error_at(name.span, "the header is always there, and this is optional", hint)
        if isinstance(field.type, Seq) and width != field.type.bits:
            raise error_at(name.span, f"a {field.type} has {field.type.bits} bits")
        self._place(field.name, name)
        return Role.FIELD

    def _special(self, bits: Bits, value: Node) -> Bits | None:
        words = [part.text for part in value.parts] if value.kind == "product" else [value.text]
        if words[0] == "header_length":
            if words[1:] not in ([], ["/", "2"], ["/", "4"]):
                raise error_at(value.span, "write `header_length`, or that `/ 2` or `/ 4`")
            return replace(bits, role=Role.HEADER_LENGTH, number=int(words[-1]) if words[1:] else 1)
        if value.text == "crc16":
            return replace(bits, role=Role.CRC16)
        if (value[0] if value.kind == "call" else value).text != "internet_checksum":
            return None
        given = value[1].parts if value.kind == "call" else []
        if len(given) > 1:
            raise error_at(value.span, "`internet_checksum` takes IP's number for the protocol")
        protocol = self.expressions.constant(given[0], Int(0, 255)) if given else None
        return replace(bits, role=Role.INTERNET_CHECKSUM, number=protocol)

    def _computed(self, bits: Bits, node: Node) -> Bits:
        value = self._real(node, Place(outgoing=self.slots), None)
        if isinstance(value.type, Seq) and bits.width != value.type.bits:
            raise error_at(node.span, f"a {value.type} has {value.type.bits} bits")
        return replace(bits, role=Role.COMPUTED, value=value)

    # Options

    def _option(self, group: Node, earlier: list[Option]) -> Option:
        if not group.children[1] or not NO_OPERATION < group[1].number <= 255:
            hint = "kind 0 ends the options, and kind 1 pads them"
            raise error_at(group[0].span, "an option needs a kind from 2 to 255", hint)
        kind = group[1].number
        entries = [part for part in group[3].parts if part.kind != "wire_reading"]
        varies = (
            bool(entries) and entries[-1].kind == "wire_entry" and entries[-1][2].kind != "NUMBER"
        )
        fixed = tuple(self._all_bits(entries[: len(entries) - varies], in_option=True))
        tail = self._tail(entries[-1]) if varies else None
        item = tail.item if isinstance(tail, Repeat) else ()
        for parts in (fixed, item):
            if (width := sum(bits.width for bits in parts)) % 8:
                hint = f"add `padding: {-width % 8}`"
                raise error_at(parts[-1].span, f"{width} bits are no whole octets", hint)
        own: dict[str, Node] = {}
        for entry in entries[: len(fixed)] + (entries[-1][2][1].parts if item else []):
            if entry[0].text not in _UNUSED and own.setdefault(entry[0].text, entry) is not entry:
                raise error_at(entry[0].span, f"the option already has `{entry[0].text}`")
        if idle := next((bits for bits in fixed if bits.role is Role.RUNTIME), None):
            hint = "give it one with `=` or `==`, or name a field of the segment"
            raise error_at(idle.span, f"`{idle.name}` has no value to send", hint)
        arrived = self._arrived([*fixed, *item])
        readings = tuple(
            self._reading(part, arrived) for part in group[3].parts if part.kind == "wire_reading"
        )
        presence = self._presence(group, fixed, tail)
        first = variables(presence)[0].name.removeprefix(has(""))
        usual = any(name.text == first for name in self._listed("usual"))
        label = group[2].text if group.children[2] else first
        option = Option(kind, label, presence, fixed, tail, readings, usual, group.span)
        for other in earlier:
            if other.kind == kind and not _told_apart(option, other):
                hint = "options that share a kind begin with different values: `id: 16 == 0xF989`"
                raise error_at(
                    group[1].span, f"there is an option {kind} already", hint, other.span
                )
        return option

    def _tail(self, entry: Node) -> Octets | Repeat:
        name, size, label = entry[0], entry[2], self._label(entry)
        if size.kind == "wire_octets" and size[0].number == 8 and not entry.children[3]:
            field, count = self._field(name), self._counter(size[1])
            if not isinstance(field.type, Int):
                raise error_at(name.span, "only an integer can vary in length")
            self._place(field.name, name)
            self._place(count.name, size[1])
            return Octets(field.name, label, count.name, entry.span)
        if size.kind == "wire_repeat" and name.kind == "LOWER" and not entry.children[3]:
            count = self._counter(size[0])
            self._place(count.name, size[0])
            self._place(name.text, name)
            item = tuple(self._all_bits(size[1].parts, in_option=True))
            if not item or any(bits.role not in (Role.RUNTIME, Role.RESERVED) for bits in item):
                message = "what repeats is the runtime's: names in lower case, with no values"
                raise error_at(size[1].span, message)
            return Repeat(name.text, label, count.name, item, entry.span)
        hint = "write `NAME: 16`, `NAME: 8 * LENGTH` or `name: COUNT * { part: 32 }`"
        raise error_at(size.span, "this is no size", hint)

    def _presence(self, group: Node, fixed: tuple[Bits, ...], tail: Octets | Repeat | None) -> Expr:
        names = [bits.name for bits in fixed if bits.role is Role.FIELD]
        names += [tail.name] if isinstance(tail, Octets) else []
        for part in group[3].parts:
            if part.kind == "wire_reading" and not isinstance(tail, Repeat):
                names.append(part[0].text)
        if optional := [name for name in names if self.segment.fields[name].optional]:
            return self.slots[has(optional[0])]
        if switches := [bits.name for bits in fixed if not bits.width]:
            return self.slots[switches[0]]
        if isinstance(tail, Repeat):
            sides = self.slots[tail.count], arithmetic.number(0)
            return arithmetic.comparison([">"], sides, group.span)
        hint = "declare one of its fields `optional`, or give a bool 0 bits"
        raise error_at(group[0].span, "nothing says when this option is present", hint)

    # What is made of an arriving packet

    @staticmethod
    def _arrived(parts: Sequence[Bits]) -> Place:
        names = {
            bits.name: Var(Scope.LOCAL, bits.name, _raw_type(bits.width))
            for bits in parts
            if bits.role in (Role.RUNTIME, Role.COMPUTED)
        }
        return Place(names, segment=True)

    def _reading(self, node: Node, place: Place) -> Reading:
        field, when = self._field(node[0]), node.children[2]
        self._place(field.name, node[0])
        value = self._real(node[1], place, INTEGER if isinstance(field.type, Enum) else field.type)
        return Reading(
            field.name, value, self._real(when, place, BOOL) if when else TRUE, node.span
        )

    def _claim(self, node: Node, refusals: dict[str, Expr], place: Place) -> None:
        self.context.lookup("word", node[0], dict.fromkeys(("refuse", "require")))
        table = refusals if node[0].text == "refuse" else self.context.wire_claims
        if node[1].text in table:
            raise error_at(node[1].span, f"`{node[1].text}` is declared twice")
        if node[0].text == "refuse":
            refusals[node[1].text] = self._real(node[3], place, BOOL)
        else:
            self.context.wire_claims[node[1].text] = node

    # Names

    def _real(self, node: Node, place: Place, wanted: Type | None) -> Expr:
        value = self.expressions.lower(node, place)
        if is_ghost(value):
            raise error_at(node.span, "a ghost is not on the wire")
        return value if wanted is None else arithmetic.coerce(value, wanted, node.span)

    def _field(self, name: Node) -> SegmentField:
        if (field := self.segment.fields.get(name.text)) is None:
            hint = suggest(name.text, [*self.segment.fields, *self.segment.flags])
            declare = f"declare it: `segment {{ {name.text}: optional 0..255 }}`"
            raise error_at(name.span, f"a segment has no `{name.text}`", hint or declare)
        if field.ghost or field.local:
            kind = "a ghost" if field.ghost else "local"
            raise error_at(name.span, f"`{name.text}` is {kind}, so it is not on the wire")
        return field

    def _counter(self, name: Node) -> SegmentField:
        field = self._field(name)
        if field.presence or not isinstance(field.type, Int) or (field.type.low or 0) < 0:
            raise error_at(name.span, "a count is a range from 0 or more, and is always present")
        return field

    def _place(self, slot: str, name: Node) -> None:
        if slot in self.placed:
            message = f"`{name.text}` has a place on the wire already"
            raise error_at(name.span, message, related=self.placed[slot].span)
        self.placed[slot] = name


def _told_apart(one: Option, other: Option) -> bool:
    marks = [option.fixed[0] for option in (one, other) if option.fixed]
    return (
        len(marks) == 2
        and all(mark.role is Role.FIXED for mark in marks)
        and marks[0].width == marks[1].width
        and marks[0].value != marks[1].value
    )
