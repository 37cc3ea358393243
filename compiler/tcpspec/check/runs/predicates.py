"""Conditions as Python functions: searches and trials evaluate too many for the interpreter."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from tcpspec.model import interpreter
from tcpspec.model.expr import Compare, Const, Each, Expr, Member, Op, Scope, Var
from tcpspec.model.outcome import Environment, Happening
from tcpspec.model.types import SEQ_SPACE, Value

Effects = Mapping[str, Sequence[Happening]]
"""A step's effects, by name."""

Judge = Callable[..., list[int]]
"""Takes the values of `SCOPES` in that order, then the `Effects`. Says which conditions fail."""

SCOPES = (Scope.FIELD, Scope.PEER, Scope.SEGMENT, Scope.INPUT, Scope.OLD, Scope.PARAMETER)

_HOMES = {scope: scope.value for scope in SCOPES} | {
    Scope.EARLIER: "earlier",
    Scope.EFFECT: "effect.arguments",
    Scope.INPUT_THEN: "(effect.inputs or input)",
}
_FORMS = {
    "not": "not {}",
    "implies": "not {} or {}",
    "if": "{1} if {0} else {2}",
    "/": "{} // {}",
    "min": "min({}, {})",
    "max": "max({}, {})",
    "one_if": "1 if {} else 0",
    "forward": f"({{}} + {{}}) % {SEQ_SPACE}",
    "back": f"({{}} - {{}}) % {SEQ_SPACE}",
    "distance": f"({{}} - {{}}) % {SEQ_SPACE}",
}

MAX_REMEMBERED = 20_000

_remembered: dict[int, tuple[Expr, Judge | None]] = {}
"""By identity, as it costs as much to hash an expression as to interpret it."""


def holds(condition: Expr, values: Environment, effects: Sequence[Happening] = ()) -> bool:
    if (known := _remembered.get(id(condition))) is None:
        if len(_remembered) == MAX_REMEMBERED:
            _remembered.clear()
        try:
            known = condition, compile_conditions([condition])
        except (SyntaxError, RecursionError, MemoryError):  # It is nested too deeply for Python.
            known = condition, None
        _remembered[id(condition)] = known
    if (judge := known[1]) is None:
        return bool(interpreter.evaluate(condition, values, effects))
    by_name: dict[str, list[Happening]] = {}
    for effect in effects:
        by_name.setdefault(effect.name, []).append(effect)
    return not judge(*[values.get(s, {}) for s in SCOPES], by_name, values.get(Scope.EARLIER))


def reader(terms: Iterable[Expr]) -> Callable[[Environment], tuple[Value, ...]]:
    """The values of terms that speak of no effects."""
    row = "".join(f"{_python(term)}, " for term in terms)
    read = eval(f"lambda {', '.join(scope.value for scope in SCOPES)}: ({row})")
    return lambda values: read(*map(values.get, SCOPES))


def compile_conditions(conditions: Iterable[Expr]) -> Judge:
    """Neighbours that begin with the same premises, as under one `when`, share their tests."""
    parameters = "".join(f"{scope.value}=None, " for scope in SCOPES)
    lines = [f"def judge({parameters}effects=(), earlier=None):", " failed = []"]
    entered: list[str] = []
    for index, condition in enumerate(conditions):
        premises = []
        while isinstance(condition, Op) and condition.name == "implies":
            premise, condition = condition.operands
            premises.append(_python(premise))
        shared = 0
        while shared < min(len(premises), len(entered)) and premises[shared] == entered[shared]:
            shared += 1
        for depth in range(shared, len(premises)):
            lines.append(f"{' ' * depth} if {premises[depth]}:")
        lines.append(f"{' ' * len(premises)} if not {_python(condition)}: failed.append({index})")
        entered = premises
    namespace: dict[str, Judge] = {}
    exec("\n".join([*lines, " return failed"]), namespace)
    return namespace["judge"]


def _python(expr: Expr) -> str:
    match expr:
        case Var():
            return f"{_HOMES[expr.scope]}[{expr.name!r}]"
        case Const():
            return f"({expr.value})"
        case Op():
            operands = list(map(_python, expr.operands))
            form = _FORMS.get(expr.name)
            return f"({form.format(*operands) if form else f' {expr.name} '.join(operands)})"
        case Compare():
            first, *rest = map(_python, expr.operands)
            chain = "".join(f" {r} {x}" for r, x in zip(expr.relations, rest, strict=True))
            return f"({first}{chain})"
        case Member():
            return f"({_python(expr.subject)} in {set(expr.members) or ()})"
        case Each():
            chosen = "" if expr.text is None else f" if effect.text == {expr.text!r}"
            each = f"{_python(expr.body)} for effect in effects[{expr.effect!r}]{chosen}"
            if expr.every:
                return f"({expr.effect!r} not in effects or all({each}))"
            return f"({expr.effect!r} in effects and any({each}))"
