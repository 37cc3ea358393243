"""Conditions as Python functions: a trial evaluates far too many for the interpreter."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from tcpspec.model.expr import TRUE, Compare, Const, Each, Expr, Member, Op, Scope, Var
from tcpspec.model.outcome import Happening, Unmet, Values
from tcpspec.model.properties import Property
from tcpspec.model.spec import Spec
from tcpspec.model.types import SEQ_SPACE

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


Report = Callable[[Unmet], None]


class Clauses:
    """Those of some properties, compiled when they are first needed."""

    def __init__(self, owners: Iterable[Property], of_two: bool = False) -> None:
        self._clauses = [(p, c) for p in owners for c in p.clauses if c.of_two == of_two]

    def __bool__(self) -> bool:
        return bool(self._clauses)

    @cached_property
    def judge(self) -> Judge:
        return compile_conditions(clause.condition for _, clause in self._clauses)

    def check(self, report: Report, *values: Values | Effects | None, **named: Values) -> None:
        for index in self.judge(*values, **named):
            owner, clause = self._clauses[index]
            report(Unmet(owner.name, clause.span.one_line, str(clause.span), clause.convention))


class Claims:
    """Some properties, sorted by when they are to be checked."""

    def __init__(self, spec: Spec, owners: Iterable[Property]) -> None:
        owners = list(owners)
        self.of_states = Clauses(owner for owner in owners if owner.about_states)
        self.in_flight = Clauses(owner for owner in owners if owner.in_flight)
        self.of_two = Clauses((owner for owner in owners if owner.in_flight), of_two=True)
        groups = {
            events: Clauses(owner for owner in owners if owner.events == events)
            for events in dict.fromkeys(owner.events for owner in owners if owner.events)
        }
        self.of_steps = {
            event: [clauses for events, clauses in groups.items() if event in events]
            for event in spec.events
        }


class Rulebook:
    """All that a spec claims and assumes."""

    def __init__(self, spec: Spec) -> None:
        def claims(scope: str) -> Claims:
            return Claims(spec, (p for p in spec.properties.values() if p.scope == scope))

        self.spec = spec
        self.endpoint, self.pair, self.searched = map(claims, ("endpoint", "pair", "searched"))
        self.assumptions = Claims(spec, spec.assumptions.values())
        self.guards = {name: compile_conditions([e.guard]) for name, e in spec.events.items()}
        self.contracted = [given for given in spec.inputs.values() if given.contract != TRUE]
        self.contracts = compile_conditions(given.contract for given in self.contracted)
