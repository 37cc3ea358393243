"""Expressions as Python text."""

from collections.abc import Mapping
from enum import IntEnum

from tcpspec.emit.folding import ordered_ends
from tcpspec.emit.names import Names
from tcpspec.model.expr import Compare, Const, Expr, Member, Op, Scope, Var
from tcpspec.model.segments import SegmentFormat, has
from tcpspec.model.types import BOOL, Enum, zero


class Level(IntEnum):
    """How tightly a piece of Python binds."""

    CONDITIONAL = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARE = 4
    BITWISE = 5
    SHIFT = 6
    SUM = 7
    PRODUCT = 8
    ATOM = 9


Text = tuple[str, Level]

_BINARY = {
    "+": ("+", Level.SUM),
    "-": ("-", Level.SUM),
    "*": ("*", Level.PRODUCT),
    "/": ("//", Level.PRODUCT),
    "%": ("%", Level.PRODUCT),
    "<<": ("<<", Level.SHIFT),
    ">>": (">>", Level.SHIFT),
}
_MODULAR = {"forward": "+", "back": "-", "distance": "-"}
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", "<=": ">"}
_MIRROR = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class ExpressionWriter:
    def __init__(
        self, names: Names, segment: SegmentFormat, local_names: Mapping[str, str]
    ) -> None:
        self._names = names
        self._segment = segment
        self._locals = local_names
        """For each `home` that the function keeps in a local, and for its own locals."""
        self.hoisted: dict[Expr, str] = {}
        """Expressions that the function has worked out once, at its top."""
        self._flags = {has(flag): constant for flag, constant in names.flags.items()}

    def home(self, variable: Var) -> str:
        """Where the variable lives; for a flag or an option's presence, what it is read from."""
        match variable.scope:
            case Scope.FIELD:
                return f"tcb.{self._names.fields[variable.name]}"
            case Scope.INPUT:
                return f"host.{self._names.inputs[variable.name]}"
            case Scope.SEGMENT if variable.name in self._flags:
                return "seg.ctl"
            case Scope.SEGMENT:
                return f"seg.{self._names.segment[variable.name.removeprefix(has(''))]}"
        return variable.name

    def value(self, expr: Expr, level: Level = Level.CONDITIONAL) -> str:
        return _at(self._write(expr, False), level)

    def test(self, expr: Expr, level: Level = Level.CONDITIONAL) -> str:
        """Text that is only as good as true or false, for an `if`."""
        return _at(self._write(expr, True), level)

    def _write(self, expr: Expr, as_test: bool) -> Text:
        match expr:
            case Const():
                return self._constant(expr), Level.ATOM if expr.value >= 0 else Level.SUM
            case Var():
                return self._variable(expr, as_test)
            case Compare() if ends := ordered_ends(expr):
                # They are mostly equal, and numbers of 32 bits are slow to subtract.
                unequal = self.test(Compare(("!=",), ends))
                return f"{unequal} and {self.test(Compare(('<',), expr.operands[1:]))}", Level.AND
            case Compare():
                return self._compare(expr, negated=False)
            case Member():
                return self._member(expr, negated=False)
            case Op() if expr.label and expr in self.hoisted:
                return self.hoisted[expr], Level.ATOM
            case Op():
                return self._logic(expr, as_test) or self._arithmetic(expr)
        raise AssertionError("only properties range over effects")

    def _constant(self, const: Const) -> str:
        if isinstance(const.type, Enum) and const.type in self._names.members:
            return self._names.members[const.type][const.type.members[const.value]]
        if const.type == BOOL:
            return str(bool(const.value))
        return f"{const.value:_}" if abs(const.value) > 99_999 else str(const.value)

    def _variable(self, variable: Var, as_test: bool) -> Text:
        home = self.home(variable)
        text = self._locals.get(home, home)
        if variable.scope is not Scope.SEGMENT:
            return text, Level.ATOM
        if variable.name in self._flags:
            text = f"{text} & {self._flags[variable.name]}"
            return (text, Level.BITWISE) if as_test else (f"{text} != 0", Level.COMPARE)
        field = self._segment.fields.get(variable.name)
        if field is None:
            return f"{text} is not None", Level.COMPARE
        if not field.optional:
            return text, Level.ATOM
        return f"{zero(field.type)} if {text} is None else {text}", Level.CONDITIONAL

    def _compare(self, chain: Compare, negated: bool) -> Text:
        relations = [_OPPOSITE[name] if negated else name for name in chain.relations]
        operands = list(chain.operands)
        if len(operands) == 2 and isinstance(operands[0], Const):
            relations, operands = [_MIRROR[relations[0]]], operands[::-1]
        text = self.value(operands[0], Level.BITWISE)
        for relation, operand in zip(relations, operands[1:], strict=True):
            text += f" {relation} {self.value(operand, Level.BITWISE)}"
        return text, Level.COMPARE

    def _member(self, test: Member, negated: bool) -> Text:
        subject = self.value(test.subject, Level.BITWISE)
        names = [self._constant(Const(index, test.subject.type)) for index in sorted(test.members)]
        if len(names) == 1:
            return f"{subject} {'!=' if negated else '=='} {names[0]}", Level.COMPARE
        return f"{subject} {'not in' if negated else 'in'} ({', '.join(names)})", Level.COMPARE

    def _logic(self, op: Op, as_test: bool) -> Text | None:
        write = self.test if as_test else self.value
        match op.name, op.operands:
            case "not", (Member() as test,):
                return self._member(test, negated=True)
            case "not", (Compare((_,)) as chain,):
                return self._compare(chain, negated=True)
            case "not", (Var() as option,) if self.test(option).endswith(" is not None"):
                return self.test(option).replace(" is not ", " is "), Level.COMPARE
            case "not", (operand,):
                return f"not {self.test(operand, Level.BITWISE)}", Level.NOT
            case ("and" | "or") as name, operands:
                level = Level.AND if name == "and" else Level.OR
                inner = Level.AND if name == "and" else Level.NOT
                return f" {name} ".join(write(operand, inner) for operand in operands), level
            case "if", (condition, then, otherwise):
                test_text = self.test(condition, Level.OR)
                return (
                    f"{write(then, Level.OR)} if {test_text} else {write(otherwise)}",
                    Level.CONDITIONAL,
                )
            case "one_if", (condition,):
                return f"1 if {self.test(condition, Level.OR)} else 0", Level.CONDITIONAL
        return None

    def _arithmetic(self, op: Op) -> Text:
        left, right = op.operands
        if op.name in _MODULAR:
            return f"({self._unreduced(op)}) & MASK", Level.BITWISE
        if op.name in _BINARY:
            symbol, level = _BINARY[op.name]
            return (
                f"{self.value(left, level)} {symbol} {self.value(right, Level(level + 1))}",
                level,
            )
        first, second = self.value(left), self.value(right)
        if all(isinstance(operand, Const | Var) for operand in op.operands):
            # A call of min or max costs several times as much.
            first, second = self.value(left, Level.BITWISE), self.value(right, Level.BITWISE)
            relation = "<" if op.name == "min" else ">"
            return f"{first} if {first} {relation} {second} else {second}", Level.CONDITIONAL
        return f"{op.name}({first}, {second})", Level.ATOM

    def _unreduced(self, expr: Expr, level: Level = Level.SUM) -> str:
        """Sums modulo 2**32 need reducing only once, at the end."""
        if not (isinstance(expr, Op) and expr.name in _MODULAR):
            return self.value(expr, level)
        if expr in self.hoisted:
            return self.hoisted[expr]
        left, right = expr.operands
        text = (
            f"{self._unreduced(left)} {_MODULAR[expr.name]} {self._unreduced(right, Level.PRODUCT)}"
        )
        return _at((text, Level.SUM), level)


def _at(text: Text, level: Level) -> str:
    return text[0] if text[1] >= level else f"({text[0]})"
