"""The codec of a compiled module: the class `Packet`, and a `send` that makes one."""

from collections.abc import Iterator, Sequence

from tcpspec.emit.decoder import Decoder
from tcpspec.emit.encoder import Encoder
from tcpspec.emit.functions import annotation, indented, string
from tcpspec.emit.names import Names
from tcpspec.emit.packet import PacketWriter, usual_options
from tcpspec.emit.words import as_tuple, format_of, hex_, words_of
from tcpspec.model.spec import Spec
from tcpspec.model.types import Seq
from tcpspec.model.wire import Repeat, Role, Wire, with_offsets

_MALFORMED = '''class Malformed(ValueError):
    """These octets are no packet. The message is the name of the reason."""'''

# 2**16 is 1 modulo 0xFFFF, so the one's complement sum is the whole, as one integer, modulo that.
_WORD_SUM = '''def _word_sum(octets: bytes) -> int:
    """The one's complement sum of the 16-bit words (RFC 1071)."""
    total = _from_bytes(octets, "little")
    if len(octets) > 720:  # Long division is slow, so the number is first halved a few times.
        for bits, mask in _FOLDS:
            total = (total >> bits) + (total & mask)
    return (total % 0xFFFF << 8) % 0xFFFF'''

_CRC = '''def _crc(octets: bytes) -> int:
    """CRC-16/XMODEM of a whole packet, with zeros for the bits that it does not cover."""
    header = (_from_bytes(octets[:HEADER_SIZE]) & _COVERED).to_bytes(HEADER_SIZE)
    return crc_hqx(octets[HEADER_SIZE:], crc_hqx(header, 0))'''


def imports(wire: Wire) -> list[str]:
    crc = ["from binascii import crc_hqx"] if wire.having(Role.CRC16) else []
    kinds = "Callable, Sequence" if wire.repeats else "Callable"
    return [
        *crc,
        f"from collections.abc import {kinds}",
        "from struct import Struct",
        "from struct import error as _CutShort",
    ]


def codec(spec: Spec, wire: Wire, names: Names) -> list[list[str]]:
    writer = PacketWriter(spec, wire, names)
    decoder, encoder = Decoder(writer), Encoder(writer)
    methods = [
        *(_initializer(writer), _payload(writer), _copy(writer), _notation(writer)),
        *decoder.methods(),
        *encoder.methods(),
    ]
    slots = indented(f'"{name}",' for name in sorted([*writer.attributes, "frame", "start"]))
    body = ['"""A segment, with all else that its header holds. An absent option is None."""', ""]
    body += ["__slots__ = (", *slots, ")"]
    for method in methods:
        body += ["", *method]
    return [
        list(_constants(writer)),
        _MALFORMED.split("\n"),
        *([_WORD_SUM.split("\n")] if wire.having(Role.INTERNET_CHECKSUM) else []),
        *([_CRC.split("\n")] if wire.having(Role.CRC16) else []),
        ["class Packet:", *indented(body)],
        _send(writer),
    ]


def _constants(writer: PacketWriter) -> Iterator[str]:
    wire = writer.wire
    yield f"HEADER_SIZE: Final = {wire.size}"
    yield "# Where each field of the header begins, and its width, in bits."
    yield "HEADER_BITS: Final = {"
    for offset, bits in with_offsets(wire.header):
        if bits.role is not Role.RESERVED:
            name = bits.name if bits.role is Role.FLAG else writer.attribute(bits.name)
            yield f"    {string(name)}: ({offset}, {bits.width}),"
    yield "}"
    yield "# Each list in a packet, the field that counts it, and the bits of an item's parts."
    yield "PACKET_LISTS: Final[dict[str, tuple[str, tuple[int, ...]]]] = {"
    for repeat in wire.repeats:
        widths = as_tuple([str(b.width) for b in repeat.item if b.role is Role.RUNTIME])
        count = string(writer.attribute(repeat.count))
        yield f"    {string(writer.attribute(repeat.name))}: ({count}, {widths}),"
    yield "}"
    yield "# The fields and flags that the layout has no place for."
    yield f"UNPLACED: Final[tuple[str, ...]] = {as_tuple([*map(string, wire.unplaced)])}"
    yield ""
    yield "_from_bytes = int.from_bytes"
    yield f'_HEADER = Struct("!{format_of(words_of(wire.header))}")'
    for option in wire.options:
        name = writer.struct(option)
        yield f'{name} = Struct("!BB{format_of(words_of(option.fixed))}")'
        if isinstance(option.tail, Repeat):
            yield f'{name}_ITEM = Struct("!{format_of(words_of(option.tail.item))}")'
    for option, lead in usual_options(wire):
        name, padded = writer.struct(option), f"{len(lead)}s{format_of(words_of(option.fixed))}"
        yield f'{name}_PADDED = Struct("!{padded}")'
        yield f'{name}_WHOLE = Struct("!{format_of(words_of(wire.header))}{padded}")'
    if wire.options:
        yield r'_PADDING = (b"", b"\1\1\1", b"\1\1", b"\1")'
    if wire.having(Role.INTERNET_CHECKSUM):
        yield "_FOLDS = [(bits, (1 << bits) - 1) for bits in (5760, 2880, 1440)]"
    if wire.having(Role.CRC16):
        covered = 0
        for bits in wire.header:
            left_out = bits.role is Role.CRC16 or bits.name in wire.unchecked
            covered = covered << bits.width | (0 if left_out else 2**bits.width - 1)
        yield f"_COVERED = {hex_(covered)}"


def _keywords(writer: PacketWriter, names: Sequence[str]) -> Iterator[str]:
    for name in names:
        type_, blank = writer.attributes[name]
        yield f"{name}: {type_} = {blank},"


def _initializer(writer: PacketWriter) -> list[str]:
    names = list(writer.attributes)
    body = [*(f"seg.{name} = {name}" for name in names), 'seg.frame, seg.start = b"", 0']
    header = ["def __init__(", *indented(["seg,", "*,", *_keywords(writer, names)]), ") -> None:"]
    return [*header, *indented(body)]


def _payload(writer: PacketWriter) -> list[str]:
    length = writer.field(writer.wire.text) if writer.wire.text else "0"
    body = ['"""The text of a packet that was decoded."""']
    body.append(f"return seg.frame[seg.start : seg.start + {length}]")
    return ["@property", "def payload(seg) -> bytes:", *indented(body)]


def _copy(writer: PacketWriter) -> list[str]:
    body = [
        '"""A copy that holds on to its own payload only."""',
        "other = object.__new__(type(seg))",
    ]
    body += [f"other.{name} = seg.{name}" for name in writer.attributes]
    body += ["other.frame, other.start = seg.payload, 0", "return other"]
    return ["def copy(seg) -> Self:", *indented(body)]


def _notation(writer: PacketWriter) -> list[str]:
    segment, wire = writer.spec.segment, writer.wire
    body = ['"""The notation of RFC 793\'s figures, without a usual option."""', 'text = ""']
    order = sorted(segment.flags, key=lambda flag: flag != "SYN")
    pairs = as_tuple([f"({string(flag)}, {writer.names.flags[flag]})" for flag in order])
    flags = [
        f"flags = {pairs}",
        'if names := ",".join(name for name, bit in flags if seg.ctl & bit):',
        '    text += f"<CTL={names}>"',
    ]
    unsaid = {reading.field for option in wire.options for reading in option.readings}
    unsaid |= {bits.name for option in wire.options if option.usual for bits in option.fixed}
    lists = {repeat.count: repeat for repeat in wire.repeats}
    for name, field in segment.fields.items():
        if field.ghost or field.local or name in unsaid:
            continue
        if (
            flags and order and not isinstance(field.type, Seq)
        ):  # As the RFC does: after SEQ and ACK.
            body, flags = body + flags, []
        value, always = writer.field(name), field.example or isinstance(field.type, Seq)
        part = f'text += f"<{name}={{{value}}}>"'
        if name in lists:
            items = f"seg.{writer.attribute(lists[name].name)}"
            joined = f'",".join("-".join(map(str, item)) for item in {items})'
            part = f'text += "<{lists[name].name.upper()}=" + {joined} + ">"'
        elif annotation(field.type) == "bool" and not field.optional:
            part = f'text += "<{name}>"'
        if field.presence:
            body += [f"if {writer.slot(field.presence)}:", *indented([part])]
        elif always and any(bits.name == name for bits in wire.header):
            body.append(part)
        else:
            body += [f"if {value}:", *indented([part])]
    return [
        "def __str__(seg) -> str:",
        *indented([*body, *(flags if order else []), "return text"]),
    ]


def _send(writer: PacketWriter) -> list[str]:
    given = ["ctl", *writer.names.segment.values()]
    body = [
        '"""The `send` of a host that has `transmit(packet)`, and a packet `outgoing` to fill.',
        "",
        'It gets the items of a list from `host.list_NAME(count)`."""',
        "seg = host.outgoing",
        *(f"seg.{name} = {name}" for name in given),
    ]
    lists = {writer.attribute(r.name): writer.attribute(r.count) for r in writer.wire.repeats}
    for name, count in lists.items():
        body.append(f"seg.{name} = host.list_{name}({count}) if {count} else ()")
    body.append("host.transmit(seg)")
    header = ["def send(", *indented(["host: Any,", "*,", *_keywords(writer, given)]), ") -> None:"]
    return [*header, *indented(body)]
