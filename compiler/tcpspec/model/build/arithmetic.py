"""The typing of operators: what goes with a `seq`, and the range of each integer result."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from tcpspec.errors import error_at
from tcpspec.model.expr import Compare, Const, Expr, Op, children
from tcpspec.model.operators import MEANING, chain_holds
from tcpspec.model.types import BOOL, SEQ, Int, Seq, Type, bounds
from tcpspec.source import Span

MAX_SHIFT = 32
MAX_SEQ_BITS = 64
MAX_MAGNITUDE = 2**128


def number(value: int) -> Const:
    return Const(value, Int(value, value))


def describe(type_: Type) -> str:
    return "an integer" if isinstance(type_, Int) else f"a {type_}"


def coerce(expr: Expr, wanted: Type, span: Span) -> Expr:
    """The expression as a value of that kind. Whether an integer fits is for the checker."""
    if isinstance(expr.type, Int):
        if isinstance(wanted, Int):
            return expr
        match wanted, expr:
            case Seq(), Const(value) if value in bounds(wanted):
                return Const(value, wanted)
            case Seq(space=space), Op("%", (_, Const(divisor))) if divisor == space:
                return replace(expr, type=wanted)
    if expr.type != wanted:
        hint = None
        if isinstance(wanted, Seq) and wanted != SEQ and isinstance(expr.type, Int):
            hint = f"`x % {wanted.space}` makes one of an integer"
        raise error_at(span, f"expected {describe(wanted)}, found {describe(expr.type)}", hint)
    return expr


def apply(name: str, operands: Sequence[Expr], type_: Type) -> Expr:
    values = [operand.value for operand in operands if isinstance(operand, Const)]
    if len(values) < len(operands):
        return Op(name, tuple(operands), type_)
    value = MEANING[name](*values)
    return number(value) if isinstance(type_, Int) else Const(value, type_)


def binary(name: str, left: Expr, right: Expr, span: Span) -> Expr:
    if isinstance(left.type, Seq) or isinstance(right.type, Seq):
        return _on_seq(name, left, right, span)
    if not (isinstance(left.type, Int) and isinstance(right.type, Int)):
        culprit = right if isinstance(left.type, Int) else left
        hint = "`one_if(x)` counts a bool as 0 or 1" if culprit.type == BOOL else None
        raise error_at(span, f"`{name}` needs integers, found {describe(culprit.type)}", hint)
    if name == "*" and not (isinstance(left, Const) or isinstance(right, Const)):
        raise error_at(span, "one side of `*` must be a constant")
    if name in ("/", "%") and not (isinstance(right, Const) and right.value > 0):
        raise error_at(span, "the divisor must be a positive constant")
    if name == "%" and isinstance(right, Const):
        return apply(name, (left, right), Int(0, right.value - 1))
    if name in ("<<", ">>") and not fits(right.type, Int(0, MAX_SHIFT)):
        raise error_at(span, f"the shift must have a type within 0..{MAX_SHIFT}")
    result = _range(name, left.type, right.type)
    if max(abs(result.low or 0), abs(result.high or 0)) > MAX_MAGNITUDE:
        raise error_at(span, "this may be larger than 2**128")
    return apply(name, (left, right), result)


def power(base: Expr, exponent: Expr, span: Span) -> Expr:
    if isinstance(base, Const) and isinstance(exponent, Const):
        plain = isinstance(base.type, Int) and isinstance(exponent.type, Int)
        if (
            plain
            and 0 <= exponent.value <= 128
            and abs(base.value**exponent.value) <= MAX_MAGNITUDE
        ):
            return number(base.value**exponent.value)
    raise error_at(span, "`**` needs integer constants, and a result of at most 2**128")


def fits(inner: Int, outer: Int) -> bool:
    low_fits = outer.low is None or (inner.low is not None and inner.low >= outer.low)
    return low_fits and (
        outer.high is None or (inner.high is not None and inner.high <= outer.high)
    )


def choice(condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr:
    then, otherwise = _alike([then, otherwise], span)
    if isinstance(condition, Const):
        return then if condition.value else otherwise
    type_ = then.type
    if isinstance(then.type, Int) and isinstance(otherwise.type, Int):
        low = _range("min", then.type, otherwise.type).low
        type_ = Int(low, _range("max", then.type, otherwise.type).high)
    return Op("if", (condition, then, otherwise), type_)


def comparison(relations: Sequence[str], operands: Sequence[Expr], span: Span) -> Expr:
    operands = _alike(operands, span)
    relations = [name.replace("=<", "<=") for name in relations]
    if set(relations) <= {"==", "!="}:
        if len(relations) > 1 and "!=" in relations:
            raise error_at(span, "`!=` cannot be chained")
        return _chain(relations, operands)
    if set(relations) <= {">", ">="}:
        relations = [name.replace(">", "<") for name in reversed(relations)]
        operands = operands[::-1]
    if not set(relations) <= {"<", "<="}:
        raise error_at(span, "the comparisons in a chain must all point the same way")
    if isinstance(operands[0].type, Seq):
        return _circular(relations, operands, operands[0].type)
    if not isinstance(operands[0].type, Int):
        raise error_at(span, f"{describe(operands[0].type)} has no order")
    return _chain(relations, operands)


def _circular(relations: list[str], operands: Sequence[Expr], seq: Seq) -> Expr:
    """Two seqs compare over half the circle; more lie in order on the arc from the first."""
    distances = [_modular("distance", operand, operands[0], seq) for operand in operands[1:]]
    if len(distances) == 1:
        relations, distances = [*relations, "<"], [*distances, number(seq.space // 2)]
    if relations[0] == "<=":
        return _chain(relations[1:], distances)
    return _chain(relations, [number(0), *distances])


def _chain(relations: Sequence[str], operands: Sequence[Expr]) -> Expr:
    values = [operand.value for operand in operands if isinstance(operand, Const)]
    if len(values) == len(operands):
        return Const(chain_holds(relations, values), BOOL)
    return Compare(tuple(relations), tuple(operands))


def _modular(name: str, left: Expr, right: Expr, seq: Seq) -> Expr:
    """`forward`, `back` or `distance`."""
    type_ = bounds(seq) if name == "distance" else seq
    if seq == SEQ:
        return apply(name, (left, right), type_)
    sign = "+" if name == "forward" else "-"
    plain = apply(sign, (left, right), _range(sign, bounds(left.type), bounds(right.type)))
    return apply("%", (plain, number(seq.space)), type_)


def _alike(operands: Sequence[Expr], span: Span) -> list[Expr]:
    wanted = next((x.type for x in operands if isinstance(x.type, Seq)), operands[0].type)
    return [coerce(operand, wanted, span) for operand in operands]


def _on_seq(name: str, left: Expr, right: Expr, span: Span) -> Expr:
    seq = left.type if isinstance(left.type, Seq) else right.type
    assert isinstance(seq, Seq)
    if left.type == right.type:
        if name == "-":
            return _modular("distance", left, right, seq)
        if name in ("min", "max"):
            earlier = _circular(["<"], (left, right), seq)
            first, second = (left, right) if name == "min" else (right, left)
            return choice(earlier, first, second, span)
        if name == "+":
            hint = "a seq plus a length is a seq, and a seq minus a seq is a length"
            raise error_at(span, "cannot add two sequence numbers", hint)
    elif name in ("+", "-") and isinstance(right.type, Int):
        return _modular("forward" if name == "+" else "back", left, right, seq)
    elif name == "+" and isinstance(left.type, Int):
        return _modular("forward", right, left, seq)
    elif name == "%" and isinstance(right.type, Int):
        return binary(name, _modular("distance", left, Const(0, seq), seq), right, span)
    raise error_at(
        span, f"`{name}` does not apply to {describe(left.type)} and {describe(right.type)}"
    )


def _range(name: str, left: Int, right: Int) -> Int:
    """Each operator is monotone in each operand, so its extremes lie at the corners."""
    far = MAX_MAGNITUDE**2

    def ends(type_: Int, spread: int) -> tuple[int, int]:
        return (
            -spread if type_.low is None else type_.low,
            spread if type_.high is None else type_.high,
        )

    def extremes(spread: int) -> tuple[int, int]:
        corners = [
            MEANING[name](*pair) for pair in product(ends(left, spread), ends(right, spread))
        ]
        return min(corners), max(corners)

    # An extreme that moves when "no bound" is pushed further out is itself no bound.
    (low, high), (wider_low, wider_high) = extremes(far), extremes(far * far)
    return Int(low if low == wider_low else None, high if high == wider_high else None)


def depth(expr: Expr) -> int:
    return 1 + max(map(depth, children(expr)), default=0)
