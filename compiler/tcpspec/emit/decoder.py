"""`Packet.decode`. It raises only `Malformed`, and gives no field a value outside its type."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from tcpspec.emit.expressions import Level
from tcpspec.emit.functions import indented, string
from tcpspec.emit.packet import PacketWriter, usual_options
from tcpspec.emit.words import Word, as_tuple, escaped, hex_, shifted, words_of
from tcpspec.model.expr import TRUE, Expr, Scope, variables
from tcpspec.model.types import BOOL, Int, bounds
from tcpspec.model.wire import (
    Bits,
    Octets,
    Option,
    Reading,
    Repeat,
    Role,
    octets,
)

_SIGNATURE = '''def decode(
    seg,
    frame: bytes,
    start: int = 0,
    end: int | None = None,
    addresses: bytes = b"",
    verified: bool = False,
) -> Self:
    """Become the packet `frame[start:end]`, or raise Malformed.

    `addresses` are IP's source and destination. `verified` skips the checksum, and then the
    frame may stop short of the text. Fields that are local, or lie elsewhere, do not change.
    """
    if end is None:
        end = len(frame)
    body = start + HEADER_SIZE
    if end < body:
        raise Malformed("truncated")'''

_OPTION_LOOP = """def _decode_options(seg, frame: bytes, at: int, end: int) -> None:
    if len(frame) < end:
        raise Malformed("truncated")
    while at < end and (kind := frame[at]):
        if kind == 1:
            at += 1
            continue
        size = frame[at + 1] if at + 1 < end else 0
        if size < 2 or at + size > end:
            raise Malformed("option")"""


def _refusal(condition: str, reason: str) -> list[str]:
    return [f"if {condition}:", f"    raise Malformed({string(reason)})"]


def _unless_cut_short(lines: Sequence[str]) -> list[str]:
    """Unlike a test of the frame's length, this costs nothing while all is well."""
    return [
        "try:",
        *indented(lines),
        "except _CutShort:",
        '    raise Malformed("truncated") from None',
    ]


def _under(conditions: Sequence[str], lines: Sequence[str]) -> list[str]:
    return [f"if {' and '.join(conditions)}:", *indented(lines)] if conditions else list(lines)


def _raw_names(expressions: Sequence[Expr]) -> set[str]:
    return {v.name for expr in expressions for v in variables(expr) if v.scope is Scope.LOCAL}


def _read_by(readings: Sequence[Reading]) -> list[Expr]:
    return [expr for reading in readings for expr in (reading.value, reading.condition)]


def _parts(words: Sequence[Word]) -> Iterator[tuple[Bits, str]]:
    for word in words:
        for bits, shift in word.shifts():
            yield bits, word.extract(bits.width, shift)


class Decoder:
    def __init__(self, writer: PacketWriter) -> None:
        self.writer, self.wire, self.fields = writer, writer.wire, writer.spec.segment.fields

    def methods(self) -> list[list[str]]:
        decode = [*_SIGNATURE.split("\n"), *indented([*self._checksum(), *self._header()])]
        if not self.wire.option_room:
            return [[*decode, "    return seg"]]
        loop = [*_OPTION_LOOP.split("\n"), *indented(indented([*self._kinds(), "at += size"]))]
        return [[*decode, *indented(self._options())], loop]

    def _checksum(self) -> list[str]:
        if bits := self.wire.having(Role.INTERNET_CHECKSUM):
            total = "_word_sum(frame[start:end])"
            if bits.number is not None:
                total = f"(_word_sum(addresses + frame[start:end]) + {bits.number} + end - start)"
            return _refusal(f"not verified and {total} % 0xFFFF", "checksum")
        return []

    def _header(self) -> Iterator[str]:
        wire, writer = self.wire, self.writer
        words = words_of(wire.header)
        raw = _raw_names([*wire.refusals.values(), *_read_by(wire.readings)])
        targets: list[str] = []
        lines: list[str] = []
        for word in words:
            first = word.parts[0]
            plain = first.role is Role.RUNTIME or (
                first.role is Role.FIELD and not self._limits(first, "") and first.name != wire.text
            )
            if plain and len(word.parts) == 1 and word.is_native and first.name not in raw:
                is_bool = first.role is Role.FIELD and self.fields[first.name].type == BOOL
                if not is_bool:
                    targets.append(writer.field(first.name))
                    continue
            own = [line for part in _parts([word]) for line in self._header_part(*part, raw)]
            has_flags = any(bits.role is Role.FLAG for bits in word.parts)
            targets.append(word.name if own or has_flags else "_")
            lines += own
        yield from _unless_cut_short([f"{as_tuple(targets)} = _HEADER.unpack_from(frame, start)"])
        yield f"seg.ctl = {' | '.join(self._flags(words)) or 0}"
        yield from lines
        if not wire.having(Role.HEADER_LENGTH):
            yield "text = body"
        yield "seg.frame, seg.start = frame, text"
        yield from self._text()
        for reason, condition in wire.refusals.items():
            yield from _refusal(writer.test(condition), reason)
        for reading in wire.readings:
            yield from self._reading(reading)

    def _text(self) -> Iterator[str]:
        if (name := self.wire.text) is None:
            return
        if any(bits.name == name and bits.role is Role.FIELD for bits in self.wire.header):
            yield from _refusal(f"{self.writer.field(name)} != end - text", "text_length")
            return
        range_ = bounds(self.fields[name].type)
        yield "length = end - text"
        too_short = f"length < {range_.low} or " * ((range_.low or 0) > 0)
        yield from _refusal(f"{too_short}length > {range_.high}", "text_length")
        yield f"{self.writer.field(name)} = length"

    def _flags(self, words: Sequence[Word]) -> Iterator[str]:
        for word in words:
            shifts = [(bits.name, shift) for bits, shift in word.shifts() if bits.role is Role.FLAG]
            whole = word.extract(word.width, 0)
            for mask, move in self.writer.flag_runs(shifts):
                is_all = not move and mask == 2**word.width - 1
                yield whole if is_all else f"{shifted(whole, -move)} & {hex_(mask)}"

    def _header_part(self, bits: Bits, text: str, raw: set[str]) -> Iterator[str]:
        if bits.name in raw:
            yield f"raw_{bits.name} = {text}"
        match bits.role:
            case Role.RUNTIME:
                yield f"{self.writer.field(bits.name)} = {text}"
            case Role.FIELD:
                for limit in self._limits(bits, text):
                    yield from _refusal(f"not {limit}", self.writer.attribute(bits.name))
                yield self._store(bits, text)
            case Role.FIXED if bits.value:
                yield from _refusal(f"{text} != {self.writer.value(bits.value)}", bits.name)
            case Role.HEADER_LENGTH:
                yield f"text = start + ({text}) * {bits.number}"
                too_long = f" or text > body + {self.wire.option_room}"
                most = (2**bits.width - 1) * (bits.number or 1) - self.wire.size
                test = "not body <= text <= end" + too_long * (most > self.wire.option_room)
                yield from _refusal(test, "offset")
            case Role.CRC16:
                yield from _refusal(
                    f"not verified and {text} != _crc(frame[start:end])", "checksum"
                )

    def _limits(self, bits: Bits, text: str) -> list[str]:
        return self._within(bits.name, Int(0, 2**bits.width - 1), text)

    def _within(self, name: str, possible: Int, text: str) -> list[str]:
        """A test that a value is in the field's type, if it could be outside."""
        range_ = bounds(self.fields[name].type)
        if None not in (possible.low, possible.high) and all(
            (end or 0) in range_ for end in (possible.low, possible.high)
        ):
            return []
        text = f"({text})" if " if " in text or " << " in text else text
        return [f"{range_.low} <= {text} <= {range_.high}"]

    def _store(self, bits: Bits, text: str) -> str:
        is_bool = self.fields[bits.name].type == BOOL
        return f"{self.writer.field(bits.name)} = {text}{' != 0' * is_bool}"

    def _reading(self, reading: Reading) -> Iterator[str]:
        writer, value = self.writer, self.writer.value(reading.value)
        tests = [] if reading.condition == TRUE else [writer.test(reading.condition, Level.NOT)]
        tests += self._within(reading.field, bounds(reading.value.type), value)
        if tests:
            value = f"({value})" if " " in value else value
            value += f" if {' and '.join(tests)} else {writer.blank(reading.field)}"
        yield f"{writer.field(reading.field)} = {value}"

    # Options

    def _options(self) -> Iterator[str]:
        for option in self.wire.options:
            yield from (
                f"{name} = {blank}" for name, blank in self.writer.fields_of(option).items()
            )
        yield "if text > body:"
        for option, lead in usual_options(self.wire):
            targets = as_tuple(["lead", *(word.name for word in words_of(option.fixed))])
            unpack = f"{targets} = {self.writer.struct(option)}_PADDED.unpack_from(frame, body)"
            found = _under([f'lead == b"{escaped(lead)}"'], [*self._option(option), "return seg"])
            alone = f"text - body == {len(lead) + octets(option.fixed)}"
            yield from indented(_under([alone], [*_unless_cut_short([unpack]), *found]))
        yield "    seg._decode_options(frame, body, text)"
        yield "return seg"

    def _kinds(self) -> Iterator[str]:
        by_kind = groupby(sorted(self.wire.options, key=lambda o: o.kind), lambda o: o.kind)
        for index, (kind, options) in enumerate(by_kind):
            yield f"{'elif' if index else 'if'} kind == {kind}:"
            for option in options:
                yield from indented(self._sized(option))

    def _sized(self, option: Option) -> list[str]:
        least, tail = option.least_size, option.tail
        fits = f"size >= {least}" if tail else f"size == {least}"
        if isinstance(tail, Repeat):
            fits += f" and (size - {least}) % {octets(tail.item)} == 0"
        lines = self._option(option)
        if words := words_of(option.fixed):
            targets = ", ".join(["_", "_", *(word.name for word in words)])
            lines.insert(0, f"{targets} = {self.writer.struct(option)}.unpack_from(frame, at)")
        # One that is marked by a fixed value may be somebody else's, of another length.
        if any(bits.role is Role.FIXED for bits in option.fixed):
            return _under([fits], lines)
        return [*_refusal(f"not ({fits})", "option"), *lines]

    def _option(self, option: Option) -> list[str]:
        """From its unpacked words. One with a value outside its field's type is ignored."""
        writer, words = self.writer, words_of(option.fixed)
        raw = _raw_names(_read_by(option.readings))
        first: list[str] = []
        tests: list[str] = []
        stores = [f"{writer.field(bits.name)} = True" for bits in option.fixed if not bits.width]
        for bits, text in _parts(words):
            if bits.role is Role.FIELD:
                tests += self._limits(bits, text)
                stores.append(self._store(bits, text))
            elif bits.role is Role.FIXED and bits.value:
                tests.append(f"{text} == {writer.value(bits.value)}")
            elif bits.name in raw:
                stores.append(f"raw_{bits.name} = {text}")
        readings = [line for reading in option.readings for line in self._reading(reading)]
        if tail := option.tail:
            rest, unit = f"frame[at + {option.least_size} : at + size]", 1
            if isinstance(tail, Octets):
                first.append(f"value = _from_bytes({rest})")
                tests += self._within(tail.name, Int(0, None), "value")
                stores.append(f"{writer.field(tail.name)} = value")
            else:
                unit = octets(tail.item)
                stores.append(f"{writer.field(tail.name)} = {self._items(option, tail, rest)}")
                parts = [bits.name for bits in tail.item if bits.role is Role.RUNTIME]
                named = as_tuple([f"raw_{name}" if name in raw else "_" for name in parts])
                if readings:
                    readings = _under(
                        ["count"], [f"{named} = {writer.field(tail.name)}[0]", *readings]
                    )
            first.append(f"count = (size - {option.least_size}) // {unit}")
            most = (self.wire.option_room - option.least_size) // unit
            tests += self._within(tail.count, Int(0, most), "count")
            stores.append(f"{writer.field(tail.count)} = count")
        return [*first, *_under(tests, [*stores, *readings])]

    def _items(self, option: Option, repeat: Repeat, rest: str) -> str:
        words = words_of(repeat.item)
        names = [word.name for word in words]
        parts = [text for bits, text in _parts(words) if bits.role is Role.RUNTIME]
        unpacked = f"{self.writer.struct(option)}_ITEM.iter_unpack({rest})"
        if parts == names:
            return f"list({unpacked})"
        return f"[{as_tuple(parts)} for {as_tuple(names)} in {unpacked}]"
