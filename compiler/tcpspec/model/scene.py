"""The moment at which a clause fails, and the values that it reads there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tcpspec.model import statements as st
from tcpspec.model.expr import Each, Expr, Scope, Var, subexpressions, variables
from tcpspec.model.outcome import Environment, Happening
from tcpspec.model.segments import Segment
from tcpspec.model.types import show

_AT_AN_EFFECT = (Scope.EFFECT, Scope.INPUT_THEN)


@dataclass(frozen=True)
class Scene:
    condition: Expr
    values: Environment
    effects: Sequence[Happening] = ()
    end: int = 0
    """Whose fields it reads; in a clause about a pair, the end that it calls A."""
    in_flight: bool = False

    @property
    def flying(self) -> Segment | None:
        """The segment in flight that it is about, which `end` sent."""
        return self.values[Scope.SEGMENT] if self.in_flight else None

    @property
    def slots(self) -> set[str]:
        """The parts of a segment that it reads, be that one that arrives or one that is sent."""
        read = variables(self.condition)
        named = {v.name for v in read if v.scope in (Scope.SEGMENT, Scope.EARLIER, Scope.EFFECT)}
        named |= {_plain(v).removeprefix("OUT.") for v in read if v.name.startswith("OUT.")}
        return {name.removeprefix("has ") for name in named}

    def readings(self) -> list[str]:
        """As `NAME=VALUE`: first what is read of the step, then of each effect in turn."""
        read = dict.fromkeys(variables(self.condition))
        is_pair = Scope.PEER in self.values
        known = (
            v
            for v in read
            if v.scope not in _AT_AN_EFFECT and v.name in self.values.get(v.scope, ())
        )
        shown = [
            f"{_label(v, is_pair)}={show(self.values[v.scope][v.name], v.type)}" for v in known
        ]
        return [*shown, *self._of_effects()]

    def _of_effects(self) -> Iterator[str]:
        kinds: dict[tuple[str, str | None], dict[Var, None]] = {}
        for each in (part for part in subexpressions(self.condition) if isinstance(part, Each)):
            read = (v for v in variables(each.body) if v.scope in _AT_AN_EFFECT)
            kinds.setdefault((each.effect, each.text), {}).update(dict.fromkeys(read))
        for (name, text), wanted in kinds.items():
            what = name if text is None else f"{name} {text}"
            those = [e for e in self.effects if e.name == name and text in (None, e.text)]
            if not those:
                yield f"no {what}"
            for effect in those:
                there = {
                    Scope.EFFECT: effect.arguments,
                    Scope.INPUT_THEN: effect.inputs or self.values.get(Scope.INPUT, {}),
                }
                parts = [
                    f"{_argument(name, v)}={show(there[v.scope][v.name], v.type)}"
                    for v in wanted
                    if v.name in there[v.scope]
                ]
                yield f"{what}({', '.join(parts)})" if parts else what


def _plain(variable: Var) -> str:
    return variable.name.partition("#")[0]


def _slot(segment: str, name: str) -> str:
    return f"({segment} {name})" if name.startswith("has ") else f"{segment}.{name}"


def _argument(effect: str, variable: Var) -> str:
    is_slot = effect == st.SEND and variable.scope is Scope.EFFECT
    return _slot("OUT", variable.name) if is_slot else variable.name


def _label(variable: Var, is_pair: bool) -> str:
    if variable.scope is Scope.SEGMENT:
        return _slot("SEG", variable.name)
    if variable.scope is Scope.EARLIER:
        return _slot("EARLIER", variable.name)
    owners = {Scope.FIELD: "A.", Scope.OLD: "A.", Scope.PEER: "B."} if is_pair else {}
    bit, _, name = _plain(variable).rpartition(" ")
    label = owners.get(variable.scope, "") + name
    label = f"{bit}({label})" if bit else label
    return f"old({label})" if variable.scope is Scope.OLD else label
