"""Where two specs behave differently, by state and event.

Both start from the same values of all that they share by name, in a state that each one's proved
invariants allow. If no event can tell them apart from there, then by induction no run can.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, cast

from tcpspec.check.comparison.declarations import declaration_differences
from tcpspec.check.comparison.runtime import same_runtime
from tcpspec.check.proofs.induction import Proof, about_steps, prove
from tcpspec.check.proofs.keepable import unkeepable_contract
from tcpspec.check.proofs.obligations import Claim, invariants, unbounded_fields
from tcpspec.check.smt.encoding import Encoder, Execution, Frame, Guarded, Store, constant
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.check.smt.terms import ZERO, Formula, Sum, Term, Terms
from tcpspec.check.smt.witness import plain_witness, read_changes, read_witness, types_in
from tcpspec.check.workers import Workbench, Workers
from tcpspec.errors import SpecError
from tcpspec.model import interpreter
from tcpspec.model import statements as st
from tcpspec.model.differences import Case, Comparison, Difference
from tcpspec.model.expr import Scope
from tcpspec.model.spec import OUTPUT, STATE, Event, Spec
from tcpspec.model.types import Int, Type, zero


class Contender(NamedTuple):
    spec: Spec
    dropped: frozenset[Claim]
    """The clauses of its invariants that are not proved, and so cannot be assumed."""


def contender(workers: Workers) -> Contender:
    """The workers' spec. With a contract that cannot be kept, it would equal any other."""
    proof = Proof()
    prove(workers, "endpoint", proof, trusted=about_steps(workers.bench.spec))
    if contract := unkeepable_contract(workers, proof.dropped):
        raise SpecError([contract])
    return Contender(workers.bench.spec, proof.dropped)


def compare(workers: Workers, first: Contender, second: Contender) -> Comparison:
    """The workers have the first spec."""
    jobs = [
        (name, first.dropped, second) for name in first.spec.events if name in second.spec.events
    ]
    found = workers.map("comparing", _compare_event, jobs)
    order = first.spec.states.index
    differences = sorted((d for batch in found for d in batch), key=lambda d: order(d.state))
    return Comparison(tuple(declaration_differences(first.spec, second.spec)), tuple(differences))


def _compare_event(
    bench: Workbench, job: tuple[str, frozenset[Claim], Contender]
) -> list[Difference]:
    event, dropped, second = job
    states = [state for state in bench.spec.states if state in second.spec.states]
    duels = (Duel(bench, Contender(bench.spec, dropped), second, event, state) for state in states)
    return [difference for duel in duels if (difference := duel.difference())]


@dataclass
class _Side:
    encoder: Encoder
    event: Event
    frame: dict[Scope, Store]
    execution: Execution
    occurs: Formula

    @property
    def spec(self) -> Spec:
        return self.encoder.spec


class Duel:
    """One event in one state, in both specs at once."""

    def __init__(
        self, bench: Workbench, first: Contender, second: Contender, event: str, state: str
    ) -> None:
        self._timeout, self._event, self._state = bench.timeout, event, state
        self._terms = terms = Terms()
        self._hypotheses: list[Formula] = []
        self._first = self._side(Encoder(first.spec, bench.anchors, terms), first, None)
        self._second = self._side(Encoder(second.spec, {}, terms), second, self._first)

    def _side(self, encoder: Encoder, contender: Contender, other: _Side | None) -> _Side:
        spec, dropped = contender
        event = spec.events[self._event]
        fields = encoder.fresh_fields(0, spec.states.index(self._state), unbounded_fields(dropped))
        frame = encoder.fresh_frame(event, fields, unbounded_fields(dropped))
        if other is not None:
            frame = _shared(spec, event, frame, other)
        conditions = [
            *invariants(spec, dropped),
            *(given.contract for given in spec.inputs.values()),
        ]
        self._hypotheses += [encoder.formula(condition, frame) for condition in conditions]
        execution = encoder.run(event, frame)
        self._hypotheses += execution.inputs.contracts_kept()
        return _Side(encoder, event, frame, execution, encoder.formula(event.guard, frame))

    def _ways_to_differ(self) -> list[Formula]:
        """The most telling first."""
        terms, first, second = self._terms, self._first, self._second
        kinds = {
            _kind(self._event, e): None for side in (first, second) for e in side.execution.effects
        }
        effects = [
            self._same_effects(kind) for kind in sorted(kinds, key=lambda k: k[0] != st.SEND)
        ]
        agreements = [self._same_state(), *effects, *self._same_fields()]
        agreements += map(self._same_order, ({st.SIGNAL}, {st.HOLD, *first.spec.actions}))
        both = terms.all_of((first.occurs, second.occurs))
        ways = [terms.all_of((both, terms.negate(agreement))) for agreement in agreements]
        return [*ways, terms.negate(terms.equal(first.occurs, second.occurs))]

    def _same_state(self) -> Formula:
        def ends_in(side: _Side, name: str) -> Formula:
            members = frozenset(i for i, state in enumerate(side.spec.states) if state == name)
            return self._terms.member(cast(Sum, side.execution.fields[STATE]), members)

        return self._terms.all_of(
            self._terms.equal(ends_in(self._first, name), ends_in(self._second, name))
            for name in self._first.spec.states
        )

    def _same_fields(self) -> Iterator[Formula]:
        first, second = self._first, self._second
        for name, field in first.spec.fields.items():
            other = second.spec.fields.get(name)
            if other and not field.ghost and name != STATE and _compatible(field.type, other.type):
                values = first.execution.fields[name], second.execution.fields[name]
                yield first.encoder.same(*values, field.type)

    def _same_effects(self, kind: tuple[str, str | None]) -> Formula:
        """As many of this kind happen in both, and the n-th has the same arguments."""
        terms = self._terms
        (ours, our_count), (theirs, their_count) = (
            self._counted([e for e in side.execution.effects if _kind(self._event, e) == kind])
            for side in (self._first, self._second)
        )
        agreements = [terms.equal(our_count, their_count)]
        for our_place, one in ours:
            for their_place, other in theirs:
                paired = terms.all_of((one.guard, other.guard, terms.equal(our_place, their_place)))
                if paired is not False:
                    agreements.append(terms.implies(paired, self._same_arguments(one, other)))
        return terms.all_of(agreements)

    def _same_order(self, names: set[str]) -> Formula:
        """Among the effects with these names, the n-th is of the same kind in both."""
        terms = self._terms
        ours, theirs = (
            [effect for effect in side.execution.effects if effect.name in names]
            for side in (self._first, self._second)
        )
        if [(e.guard, e.name, e.text) for e in ours] == [(e.guard, e.name, e.text) for e in theirs]:
            return True
        pairs = product(self._counted(ours)[0], self._counted(theirs)[0])
        return terms.all_of(
            terms.negate(terms.all_of((one.guard, other.guard, terms.equal(here, there))))
            for (here, one), (there, other) in pairs
            if (one.name, one.text) != (other.name, other.text)
        )

    def _counted(self, effects: list[Guarded]) -> tuple[list[tuple[Sum, Guarded]], Sum]:
        count, placed = ZERO, []
        for effect in effects:
            placed.append((count, effect))
            count = count.plus(self._terms.pick(effect.guard, Sum(1), ZERO))
        return placed, count

    def _same_arguments(self, one: Guarded, other: Guarded) -> Formula:
        """A slot that only one spec's segments have counts as blank in the other's."""
        types = _argument_types(self._second.spec, other) | _argument_types(self._first.spec, one)

        def argument(effect: Guarded, name: str) -> Term:
            return effect.arguments.get(name, constant(zero(types[name]), types[name]))

        pairs = [(argument(one, name), argument(other, name), types[name]) for name in types]
        return self._terms.all_of(
            isinstance(a, Sum) == isinstance(b, Sum) and self._first.encoder.same(a, b, type_)
            for a, b, type_ in pairs
        )

    def _solver_and_way(self) -> tuple[Solver, Formula] | None:
        ways = [way for way in self._ways_to_differ() if way is not False]
        if not ways:
            return None
        solver = Solver(self._terms, self._timeout)
        solver.assume(self._hypotheses)
        solver.assume(
            same_runtime(*((s.encoder, s.execution.inputs) for s in (self._first, self._second)))
        )
        if not solver.possible(self._terms.any_of(ways)):
            return None
        return solver, next(way for way in ways if solver.possible(way))

    def differs(self) -> bool:
        return self._solver_and_way() is not None

    def difference(self) -> Difference | None:
        first, second = self._first, self._second
        try:
            if (found := self._solver_and_way()) is None:
                return None
            solver, way = found
            steady = [*first.execution.inputs.steady(), *second.execution.inputs.steady()]
            plain_witness(solver, first.encoder, first.event, first.frame, [way], None, steady)
            cases = _case(solver, first), _case(solver, second)
        except Undecided:
            return Difference(self._state, self._event, None)
        return Difference(self._state, self._event, cases)


def _case(solver: Solver, side: _Side) -> Case:
    given = read_witness(solver, side.spec, side.event, side.frame)
    changes = read_changes(solver, side.spec, side.execution.inputs)
    run = interpreter.ScriptedRun(given, side.encoder.contracts, changes)
    return Case(
        given, run.of(side.event) if interpreter.evaluate(side.event.guard, given) else None
    )


def _shared(spec: Spec, event: Event, frame: Frame, other: _Side) -> dict[Scope, Store]:
    """The frame with the other side's terms for all that both have, but for ghosts."""
    ours, theirs = types_in(spec, event), types_in(other.spec, other.event)
    apart = {
        STATE,
        *(name for s in (spec, other.spec) for name, field in s.fields.items() if field.ghost),
    }
    return {
        scope: {
            name: other.frame[scope][name]
            if name in other.frame[scope]
            and not (scope is Scope.FIELD and name in apart)
            and _compatible(ours[scope][name], theirs[scope][name])
            else term
            for name, term in store.items()
        }
        for scope, store in frame.items()
    }


def _compatible(first: Type, second: Type) -> bool:
    return first == second or (isinstance(first, Int) and isinstance(second, Int))


def _kind(event: str, effect: Guarded) -> tuple[str, str | None]:
    """An output rule's name is no part of its behaviour."""
    return effect.name, None if (event, effect.name) == (OUTPUT, st.RETURN) else effect.text


def _argument_types(spec: Spec, effect: Guarded) -> dict[str, Type]:
    if effect.name == st.SEND:
        ghosts = {name for name, field in spec.segment.fields.items() if field.ghost}
        return {name: type_ for name, type_ in spec.segment.slots.items() if name not in ghosts}
    if effect.name in spec.actions:
        return {
            parameter.name: parameter.type for parameter in spec.actions[effect.name].parameters
        }
    return dict.fromkeys(effect.arguments, Int(0, None))
