"""What a layout demands of each segment that is sent, as statements that go in front of it."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from tcpspec.errors import error_at
from tcpspec.model import statements as st
from tcpspec.model.build import arithmetic, requirements
from tcpspec.model.build.arithmetic import number
from tcpspec.model.build.context import Place
from tcpspec.model.build.expressions import Expressions
from tcpspec.model.expr import (
    TRUE,
    Const,
    Expr,
    Scope,
    Var,
    all_of,
    any_of,
    implies,
    map_children,
    variables,
)
from tcpspec.model.properties import FIELDS_FIT, OPTIONS_FIT
from tcpspec.model.segments import has
from tcpspec.model.types import BOOL, SEQ, Int, bounds
from tcpspec.model.wire import OPTION_ALIGNMENT, Bits, Octets, Option, Repeat, Role, Wire, octets
from tcpspec.source import Span

MAX_INPUTS_IN_A_CLAIM = 6


def _substitute(expr: Expr, values: Mapping[Var, Expr]) -> Expr:
    if isinstance(expr, Var):
        return values.get(expr, expr)
    return map_children(expr, lambda child: _substitute(child, values))


class Fitting:
    """For one `send`, whose segment is in the locals `outgoing`."""

    def __init__(
        self, expressions: Expressions, wire: Wire, outgoing: Mapping[str, Var], span: Span
    ) -> None:
        self.expressions, self.wire, self.outgoing, self.span = expressions, wire, outgoing, span
        self._locals = {Var(Scope.SEGMENT, name, v.type): v for name, v in outgoing.items()}

    def trimming(self) -> Iterator[st.Statement]:
        """Lists come last, and are cut to the room that the other options leave."""
        before = [option for option in self.wire.options if not isinstance(option.tail, Repeat)]
        for option in self.wire.options:
            if isinstance(option.tail, Repeat):
                count = self.outgoing[option.tail.count]
                left = self._op(
                    "-", number(self.wire.option_room - option.least_size), self._total(before)
                )
                most = self._op(
                    "/", self._op("max", left, number(0)), number(octets(option.tail.item))
                )
                some, cut = self._less(number(0), count), self._op("min", count, most)
                yield st.Assign(
                    count, arithmetic.choice(some, cut, number(0), self.span), self.span
                )
                before.append(option)

    def requirements(self) -> Iterator[st.Require]:
        wire = self.wire
        fits = [fit for bits in wire.header for fit in self._fits(bits, TRUE)]
        for option in wire.options:
            fits += self._option_fits(option)
        # Where the types alone show it, the property is still there to be reported.
        for condition, clause in fits or [(TRUE, "each field's type fits its bits")]:
            yield st.Require(condition, FIELDS_FIT, clause, self.span)
        total = self._total(wire.options)
        if wire.option_room:
            clause = f"the options fit in {wire.option_room} octets"
            room = self._less(total, number(wire.option_room + 1))
            yield st.Require(room, OPTIONS_FIT, clause, self.span)
        words = self._op(
            "/", self._op("+", total, number(OPTION_ALIGNMENT - 1)), number(OPTION_ALIGNMENT)
        )
        yield from self._claims(self._op("*", number(OPTION_ALIGNMENT), words))

    def _claims(self, length: Expr) -> Iterator[st.Require]:
        place = Place({"options_length": length}, fields=True, inputs=True, outgoing=self.outgoing)
        for name, node in self.expressions.context.wire_claims.items():
            claim = self.expressions.condition(node[3], place)
            clause = node[2].text if node.children[2] else node[3].span.one_line
            # Room that was set aside earlier was worked out from the inputs as they were then.
            inputs = list(dict.fromkeys(v for v in variables(claim) if v.scope is Scope.INPUT))
            if len(inputs) > MAX_INPUTS_IN_A_CLAIM:
                raise error_at(node.span, f"this reads more than {MAX_INPUTS_IN_A_CLAIM} inputs")
            cases = [
                _substitute(claim, dict(zip(inputs, values, strict=True)))
                for values in product(*map(_extremes, inputs))
            ]
            if inputs:
                names = ", ".join(variable.name for variable in inputs)
                clause += f"; {names} may have changed, so keep its value in a field"
                cases.append(claim)
            yield st.Require(all_of(cases), name, clause, self.span)

    def _option_fits(self, option: Option) -> Iterator[tuple[Expr, str]]:
        present, tail = self._out(option.presence), option.tail
        names = [bits.name for bits in option.fixed] + ([tail.name] if tail else [])
        for name in names:
            if (there := self.outgoing.get(has(name), present)) != present:
                same = all_of([implies(there, present), implies(present, there)])
                yield same, f"{name} is present exactly when the rest of option {option.kind} is"
        for bits in option.fixed:
            yield from self._fits(bits, present)
        if isinstance(tail, Octets):
            value, count = self.outgoing[tail.name], self.outgoing[tail.count]
            longest = min(bounds(count.type).high or 0, self.wire.option_room)
            lengths = (
                all_of([self._less(number(n - 1), count), self._less(value, number(256**n))])
                for n in range(longest + 1)
            )
            fits = all_of([self._less(number(-1), value), any_of(lengths)])
            yield implies(present, fits), f"{tail.name} fits in {tail.count} octets"

    def _fits(self, bits: Bits, present: Expr) -> Iterator[tuple[Expr, str]]:
        if bits.role not in (Role.FIELD, Role.COMPUTED):
            return
        value = self._out(bits.value) if bits.value else self.outgoing[bits.name]
        room, clause = Int(0, 2**bits.width - 1), f"{bits.name} fits in {bits.width} bits"
        if isinstance(value.type, Int):
            for test in requirements.in_range(value, room, bits.name, self.span, None):
                yield implies(present, test.condition), clause
        elif value.type not in (BOOL, SEQ) and not arithmetic.fits(bounds(value.type), room):
            raise error_at(bits.span, f"{value.type} has too many members for {bits.width} bits")

    def _total(self, options: Iterable[Option]) -> Expr:
        total: Expr = number(0)
        for option in options:
            total = self._op("+", total, self._size(option))
        return total

    def _size(self, option: Option) -> Expr:
        size: Expr = number(option.least_size)
        if tail := option.tail:
            unit = octets(tail.item) if isinstance(tail, Repeat) else 1
            size = self._op("+", size, self._op("*", number(unit), self.outgoing[tail.count]))
        return arithmetic.choice(self._out(option.presence), size, number(0), self.span)

    def _out(self, expr: Expr) -> Expr:
        return _substitute(expr, self._locals)

    def _op(self, name: str, left: Expr, right: Expr) -> Expr:
        return arithmetic.binary(name, left, right, self.span)

    def _less(self, left: Expr, right: Expr) -> Expr:
        return arithmetic.comparison(["<"], (left, right), self.span)


def _extremes(variable: Var) -> list[Const]:
    if variable.type == BOOL:
        return [Const(False, BOOL), Const(True, BOOL)]
    range_ = bounds(variable.type)
    return [Const(value or 0, variable.type) for value in (range_.low, range_.high)]
