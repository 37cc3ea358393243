"""`Packet.encode`, and its parts: `check`, and `pack`, which trusts the proofs."""

from collections.abc import Callable, Iterator, Sequence

from tcpspec.emit.functions import indented, string
from tcpspec.emit.packet import PacketWriter, usual_options
from tcpspec.emit.words import Word, as_tuple, escaped, hex_, shifted, words_of
from tcpspec.model.expr import Const, Var
from tcpspec.model.segments import has
from tcpspec.model.wire import Bits, Octets, Option, Repeat, Role, octets, with_offsets

_PACK = '''def pack(seg, covered: int = 0, partial: bool = False) -> bytes:
    """The header with its options, from fields that are known to fit.

    For an Internet checksum, `covered` sums all else that it covers but the header's length.
    `partial` leaves the header and the text for a device to add."""'''

_CHECK = '''def check(seg) -> None:
    """Raise ValueError if a field does not fit its bits."""
    parts: list[tuple[str, int, int]] = []'''

_CHECK_END = """for name, value, bits in parts:
    if value < 0 or value >> bits:
        raise ValueError(f"{name}={value} does not fit in {bits} bits")"""


class Encoder:
    def __init__(self, writer: PacketWriter) -> None:
        self.writer, self.wire = writer, writer.wire

    def methods(self) -> list[list[str]]:
        return [
            [*_PACK.split("\n"), *indented([*self._usual(), *self._options(), *self._header()])],
            [*_CHECK.split("\n"), *indented([*self._checks(), *_CHECK_END.split("\n")])],
            [
                'def encode(seg, text: bytes = b"", addresses: bytes = b"") -> bytes:',
                *indented(self._encode()),
            ],
        ]

    def _encode(self) -> Iterator[str]:
        wire = self.wire
        yield '"""The whole packet, or ValueError. `addresses` are as for `decode`."""'
        if wire.text:
            yield f"{self.writer.field(wire.text)} = len(text)"
        yield "seg.check()"
        checksum = wire.having(Role.INTERNET_CHECKSUM, Role.CRC16)
        if checksum is None:
            yield "return seg.pack() + text"
        elif checksum.role is Role.CRC16:
            at = next(offset for offset, bits in with_offsets(wire.header) if bits is checksum) // 8
            yield "whole = seg.pack() + text"
            yield f"return whole[:{at}] + _crc(whole).to_bytes(2) + whole[{at + 2} :]"
        elif checksum.number is None:
            yield "return seg.pack(_word_sum(text)) + text"
        else:
            yield f"covered = _word_sum(addresses + text) + {checksum.number} + len(text)"
            yield "return seg.pack(covered) + text"

    def _value(self, bits: Bits, option: Option | None = None) -> str | None:
        if bits.value is not None:
            return self.writer.value(bits.value)
        if bits.role is Role.FIELD:
            return self._field(bits.name, option)
        return self.writer.field(bits.name) if bits.role is Role.RUNTIME else None

    def _field(self, name: str, option: Option | None) -> str:
        tested = option and isinstance(option.presence, Var) and option.presence.name == has(name)
        optional = self.writer.spec.segment.fields[name].optional
        return (
            f"{self.writer.field(name)} or 0"
            if optional and not tested
            else self.writer.field(name)
        )

    def _word(self, word: Word, value: Callable[[Bits], str | None]) -> str:
        terms = [(text, shift) for bits, shift in word.shifts() if (text := value(bits))]
        flags = [(bits.name, shift) for bits, shift in word.shifts() if bits.role is Role.FLAG]
        everything = 2 ** len(self.writer.spec.segment.flags) - 1
        for mask, move in self.writer.flag_runs(flags):
            terms.append(("seg.ctl" if mask == everything else f"seg.ctl & {hex_(mask)}", move))
        if len(terms) == 1 and not terms[0][1]:
            return terms[0][0]
        return " | ".join(shifted(text, shift) for text, shift in terms) or "0"

    def _arguments(self, words: Sequence[Word], value: Callable[[Bits], str | None]) -> list[str]:
        texts = [(word, self._word(word, value)) for word in words]
        return [t if word.is_native else f"({t}).to_bytes({word.width // 8})" for word, t in texts]

    def _usual(self) -> Iterator[str]:
        """A packet with the usual option alone takes one call of `pack`."""
        for option, lead in usual_options(self.wire):
            others = [self._present(other) for other in self.wire.options if other is not option]
            absent = f" and not ({' or '.join(others)})" * bool(others)
            yield f"if ({self._present(option)}){absent}:"
            yield from indented(self._header((option, lead)))

    def _options(self) -> Iterator[str]:
        """One after another, with what pads them in front. Lists go last."""
        if not self.wire.options:
            return
        yield 'options = b""'
        for option in sorted(self.wire.options, key=lambda each: isinstance(each.tail, Repeat)):
            yield f"if {self._present(option)}:"
            yield from indented(self._option(option))
        yield "room = len(options)"
        yield "if room & 3:"
        yield "    options = _PADDING[room & 3] + options"
        yield "    room += -room & 3"
        yield f"if room > {self.wire.option_room}:"
        message = f"the options take {{room}} octets, and there are {self.wire.option_room}"
        yield f'    raise ValueError(f"{message}")'

    def _present(self, option: Option) -> str:
        if isinstance(option.tail, Repeat) and not isinstance(option.presence, Var):
            return self.writer.field(option.tail.name)
        return self.writer.test(option.presence)

    def _option(self, option: Option) -> Iterator[str]:
        writer, tail, size = self.writer, option.tail, str(option.least_size)
        if isinstance(tail, Octets):
            yield f"rest = ({self._field(tail.name, option)}).to_bytes({writer.field(tail.count)})"
        elif tail:
            parts = {
                bits.name: f"raw_{bits.name}" for bits in tail.item if bits.role is Role.RUNTIME
            }
            item = ", ".join(
                self._arguments(words_of(tail.item), lambda bits: parts.get(bits.name))
            )
            each = f"for {as_tuple([*parts.values()])} in {writer.field(tail.name)}"
            yield f'rest = b"".join([{writer.struct(option)}_ITEM.pack({item}) {each}])'
        values = self._arguments(words_of(option.fixed), lambda bits: self._value(bits, option))
        arguments = ", ".join([str(option.kind), size + " + len(rest)" * bool(tail), *values])
        yield f"options += {writer.struct(option)}.pack({arguments}){' + rest' * bool(tail)}"

    def _header(self, usual: tuple[Option, bytes] | None = None) -> Iterator[str]:
        wire, words = self.wire, words_of(self.wire.header)
        checksum = wire.having(Role.INTERNET_CHECKSUM)
        size, struct = str(wire.size), "_HEADER"
        summed, packed, rest = list[str](), list[str](), ""
        if usual:
            option, lead = usual
            own, length = words_of(option.fixed), octets(option.fixed)
            size, struct = (
                str(wire.size + len(lead) + length),
                f"{self.writer.struct(option)}_WHOLE",
            )
            for word in own:
                yield f"o{word.name} = {self._word(word, lambda bits: self._value(bits, option))}"
            summed = [str(int.from_bytes(lead + bytes(length)) % 0xFFFF)]
            summed += [f"(o{w.name} << 8)" if (length - w.end) % 2 else f"o{w.name}" for w in own]
            packed = [f'b"{escaped(lead)}"', *(f"o{word.packed}" for word in own)]
        elif wire.options:
            yield f"size = {wire.size} + room"
            size, summed, rest = "size", ["_from_bytes(options)"], " + options"

        def value(bits: Bits) -> str | None:
            is_length = bits.role is Role.HEADER_LENGTH
            return f"{size} // {bits.number}" if is_length else self._value(bits)

        others = [word for word in words if word.parts[0] is not checksum]
        yield from (f"{word.name} = {self._word(word, value)}" for word in others)
        if checksum:
            name = next(word.name for word in words if word.parts[0] is checksum)
            # Modulo 0xFFFF a word counts as itself, unless it ends on an odd octet.
            terms = [f"({word.name} << 8)" if word.end % 2 else word.name for word in others]
            yield f"{name} = covered{f' + {size}' * (checksum.number is not None)}"
            yield "if not partial:"
            yield f"    {name} = -({' + '.join([name, *terms, *summed])})"
            yield f"{name} %= 0xFFFF"
        arguments = ", ".join([*(word.packed for word in words), *packed])
        yield f"return {struct}.pack({arguments}){rest}"

    def _checks(self) -> Iterator[str]:
        writer = self.writer
        yield f'parts.append(("CTL", seg.ctl, {len(writer.spec.segment.flags)}))'
        yield from self._checks_of(self.wire.header, None)
        for option in self.wire.options:
            lines, tail = list(self._checks_of(option.fixed, option)), option.tail
            if tail:
                count = writer.field(tail.count)
                if isinstance(tail, Repeat):
                    count = f"len({writer.field(tail.name)})"
                lines.append(f"parts.append(({string(tail.count)}, {count}, 8))")
            if isinstance(tail, Octets):
                value = self._field(tail.name, option)
                lines.append(f"parts.append(({string(tail.name)}, {value}, 8 * {count}))")
            elif tail:
                kept = [bits for bits in tail.item if bits.role is Role.RUNTIME]
                names = as_tuple([string(bits.name) for bits in kept])
                widths = as_tuple([str(bits.width) for bits in kept])
                lines.append(f"for item in {writer.field(tail.name)}:")
                lines.append(f"    parts += zip({names}, item, {widths}, strict=True)")
            if lines:
                yield from (f"if {self._present(option)}:", *indented(lines))

    def _checks_of(self, parts: Sequence[Bits], option: Option | None) -> Iterator[str]:
        for bits in parts:
            fixed = isinstance(bits.value, Const) and 0 <= bits.value.value < 2**bits.width
            if bits.width and not fixed and (value := self._value(bits, option)):
                yield f"parts.append(({string(bits.name)}, {value}, {bits.width}))"
