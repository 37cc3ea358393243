"""The inputs in the course of one event.

Statements are encoded in the order of the text, each under the condition that it runs. So an input
is new if any statement since its last reading ran and may change it, and otherwise as it was. A
new value is made only when the input is read.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from tcpspec.check.smt.terms import Formula, Term
from tcpspec.model import statements as st
from tcpspec.model.expr import Each, Scope, subexpressions, variables
from tcpspec.model.spec import Spec

if TYPE_CHECKING:
    from tcpspec.check.smt.encoding import Encoder, Store


class Occasion(NamedTuple):
    """A statement that may change some inputs, and that runs if `guard` holds."""

    guard: Formula
    statement: st.Effect | st.Assign
    inputs: list[str]
    fields: Store
    """Just after it."""


class Renewal(NamedTuple):
    """An input takes a new value if one of these occasions, given by index, has come."""

    input: str
    occasions: list[int]
    happens: Formula
    old: Term
    new: Term


class Promise(NamedTuple):
    """What the contracts say of the values that are new on one occasion."""

    occasion: Occasion
    values: Store
    kept: Formula


class Inputs(Mapping[str, Term]):
    """Their values at the statement that is being encoded."""

    def __init__(self, encoder: Encoder, at_start: Store) -> None:
        self._encoder, self._values = encoder, dict(at_start)
        self._seen = dict.fromkeys(at_start, 0)
        self.occasions: list[Occasion] = []
        self.renewals: list[Renewal] = []
        self.promises: list[Promise] = []

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def note(self, statement: st.Effect | st.Assign, guard: Formula, fields: Store) -> None:
        if changed := self._encoder.contracts.changed_by(statement):
            self.occasions.append(Occasion(guard, statement, changed, dict(fields)))

    def __getitem__(self, name: str) -> Term:
        since = range(self._seen[name], len(self.occasions))
        group = self._encoder.contracts.groups.get(name)
        self._seen |= dict.fromkeys(group or [name], len(self.occasions))
        if group:
            for index in since:
                self._renew_together(group, index)
        elif occasions := [index for index in since if name in self.occasions[index].inputs]:
            self._renew(name, occasions)
        return self._values[name]

    def _renew(self, name: str, occasions: list[int]) -> Term:
        terms, old = self._encoder.terms, self._values[name]
        happens = terms.any_of(self.occasions[index].guard for index in occasions)
        new = self._encoder.fresh_input(name)
        self.renewals.append(Renewal(name, occasions, happens, old, new))
        self._values[name] = terms.choose(happens, new, old)
        return new

    def _renew_together(self, group: tuple[str, ...], index: int) -> None:
        encoder, occasion = self._encoder, self.occasions[index]
        if new := {name: self._renew(name, [index]) for name in group if name in occasion.inputs}:
            frame = {Scope.FIELD: occasion.fields, Scope.INPUT: self._values | new}
            kept = [encoder.formula(i.contract, frame) for i in encoder.contracts.about(new)]
            self.promises.append(Promise(occasion, new, encoder.terms.all_of(kept)))

    def contracts_kept(self) -> list[Formula]:
        """One for each promise. Those at the start of the event are not among them."""
        return [self._encoder.terms.implies(p.occasion.guard, p.kept) for p in self.promises]

    def steady(self) -> list[Formula]:
        """For each renewal, that it changes nothing."""
        encoder, inputs = self._encoder, self._encoder.spec.inputs
        return [
            encoder.terms.implies(r.happens, encoder.same(r.old, r.new, inputs[r.input].type))
            for r in self.renewals
        ]


def watched_inputs(spec: Spec) -> dict[str, list[str]]:
    """For each kind of effect, the inputs that a property reads as they are just before it."""
    clauses = [clause for owner in spec.properties.values() for clause in owner.clauses]
    watched: dict[str, set[str]] = {}
    for part in (part for clause in clauses for part in subexpressions(clause.condition)):
        if isinstance(part, Each):
            read = (v.name for v in variables(part.body) if v.scope is Scope.INPUT_THEN)
            watched.setdefault(part.effect, set()).update(read)
    return {effect: sorted(names) for effect, names in watched.items()}
