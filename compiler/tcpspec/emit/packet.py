"""What the decoder and the encoder share: a packet's attributes, and expressions over them."""

from collections import Counter

from tcpspec.emit.expressions import ExpressionWriter, Level
from tcpspec.emit.folding import Facts
from tcpspec.emit.functions import annotation
from tcpspec.emit.names import PACKET_NAMES, Namer, Names
from tcpspec.model.expr import Expr, Scope, Var
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.types import BOOL, zero
from tcpspec.model.wire import OPTION_ALIGNMENT, Option, Repeat, Role, Wire


def usual_options(wire: Wire) -> list[tuple[Option, bytes]]:
    """Each with what comes before its content when it is alone: padding, kind and length."""
    return [
        (option, bytes([1] * (-size % OPTION_ALIGNMENT) + [option.kind, size]))
        for option in wire.options
        if option.usual and not option.tail and (size := option.least_size) <= wire.option_room
    ]


class PacketWriter:
    """The packet is always `seg`, as it is in the rules."""

    def __init__(self, spec: Spec, wire: Wire, names: Names) -> None:
        self.spec, self.wire, self.names = spec, wire, names
        own = [bits.name for bits in wire.header if bits.name[0].islower()]
        own += [repeat.name for repeat in wire.repeats]
        self._own = Namer((*PACKET_NAMES, *names.segment.values())).lower(dict.fromkeys(own))
        self.attributes = {"ctl": ("int", "0")}
        """The type and the blank value of each."""
        for name, attribute in names.segment.items():
            field = spec.segment.fields[name]
            type_ = annotation(field.type) + " | None" * field.optional
            self.attributes[attribute] = type_, self.blank(name)
        for bits in wire.header:
            if bits.role is Role.RUNTIME:
                self.attributes[self._own[bits.name]] = "int", "0"
        for repeat in wire.repeats:
            self.attributes[self._own[repeat.name]] = "Sequence[tuple[int, ...]]", "()"
        parts = [*wire.header, *(bits for option in wire.options for bits in option.fixed)]
        parts += [bits for repeat in wire.repeats for bits in repeat.item]
        raw = {bits.name: f"raw_{bits.name}" for bits in parts}
        self._writer = ExpressionWriter(names, spec.segment, raw)
        self._facts = Facts(spec.fields[STATE].var, frozenset(range(len(spec.states))))
        self._kinds = Counter(option.kind for option in wire.options)

    def attribute(self, name: str) -> str:
        return self._own.get(name) or self.names.segment[name]

    def field(self, name: str) -> str:
        return f"seg.{self.attribute(name)}"

    def blank(self, name: str) -> str:
        field = self.spec.segment.fields[name]
        return "None" if field.optional else str(zero(field.type))

    def slot(self, name: str) -> str:
        """A field's value, which is zero if it is absent; or a test of a `has` slot."""
        type_ = self.spec.segment.slots[name]
        variable = Var(Scope.SEGMENT, name, type_)
        return self.test(variable) if type_ == BOOL else self.value(variable)

    def value(self, expr: Expr) -> str:
        return self._writer.value(self._facts.fold(expr))

    def test(self, expr: Expr, level: Level = Level.CONDITIONAL) -> str:
        return self._writer.test(self._facts.fold(expr), level)

    def struct(self, option: Option) -> str:
        suffix = f"_{self.wire.options.index(option)}" if self._kinds[option.kind] > 1 else ""
        return f"_OPTION_{option.kind}{suffix}"

    def fields_of(self, option: Option) -> dict[str, str]:
        """Each attribute that the option sets, with its value when the option is absent."""
        names = [bits.name for bits in option.fixed if bits.role is Role.FIELD]
        names += [reading.field for reading in option.readings]
        if option.tail:
            names += [option.tail.count] + [option.tail.name] * (
                not isinstance(option.tail, Repeat)
            )
        blanks = {self.field(name): self.blank(name) for name in names}
        if isinstance(option.tail, Repeat):
            blanks[self.field(option.tail.name)] = "()"
        return blanks

    def flag_runs(self, shifts: list[tuple[str, int]]) -> list[tuple[int, int]]:
        """For flags and their places in a word: masks in `ctl`, and how far left each moves."""
        masks: dict[int, int] = {}
        for flag, shift in shifts:
            bit = self.spec.segment.flags.index(flag)
            masks[shift - bit] = masks.get(shift - bit, 0) | 1 << bit
        return [(mask, move) for move, mask in masks.items()]
