"""Properties evaluated on concrete runs."""

from collections.abc import Collection, Iterable, Iterator

from tcpspec.check.relevance import is_put_to_the_test
from tcpspec.check.runs.breaches import Breaches
from tcpspec.check.runs.endpoint import Transition
from tcpspec.check.runs.predicates import holds
from tcpspec.model.expr import Scope, variables
from tcpspec.model.outcome import Environment, Happening, Unmet, Values
from tcpspec.model.properties import Liveness, Property
from tcpspec.model.segments import Segment
from tcpspec.model.spec import Spec


class Monitor:
    """Watches the named properties. Those of scope `pair` hold only under the assumptions."""

    def __init__(self, spec: Spec, names: Collection[str]) -> None:
        self.names = frozenset(names)
        watched = [owner for name, owner in spec.properties.items() if name in self.names]
        self.alone = [owner for owner in watched if owner.scope == "endpoint"]
        self.together = [owner for owner in watched if owner.scope != "endpoint"]
        self.assumptions = [owner for owner in spec.assumptions.values() if not owner.in_flight]
        self.lifetimes = [owner for owner in spec.assumptions.values() if owner.in_flight]
        self._scopes = dict.fromkeys(self.names, "endpoint") | {p.name: p.scope for p in watched}
        self.has_pair = any(owner.scope == "pair" for owner in watched)
        self.untested = {p.name: is_put_to_the_test(p) for p in watched if p.scope == "searched"}
        """The `searched` properties whose case has not yet arisen, each with that case."""
        self._breaches = Breaches(spec)
        self._inputs_watched: dict[str, set[str]] = {}
        for owner in watched:
            read = (v for clause in owner.clauses for v in variables(clause.condition))
            inputs = {v.name for v in read if v.scope in (Scope.INPUT, Scope.INPUT_THEN)}
            for event in owner.events or ():
                self._inputs_watched.setdefault(event, set()).update(inputs)

    def of_endpoint(self, transitions: Iterable[Transition]) -> Iterator[Unmet]:
        for transition in transitions:
            yield from (unmet for unmet in transition.outcome.unmet if unmet.property in self.names)
            for owner in self.alone:
                if owner.events is None or transition.event in owner.events:
                    yield from _broken(owner, _step_values(transition), transition.outcome.effects)

    def of_pair_step(self, transitions: Iterable[Transition], peer: Values) -> Iterator[Unmet]:
        for transition in transitions:
            for owner in self.together:
                if owner.events is not None and transition.event in owner.events:
                    values = {**_step_values(transition), Scope.PEER: peer}
                    yield from self._of_both(owner, values, transition.outcome.effects)

    def of_start(self, fields: Values) -> Iterator[Unmet]:
        for owner in self.alone:
            if owner.about_states:
                yield from _broken(owner, {Scope.FIELD: fields})

    def of_pair(self, own: Values, peer: Values) -> Iterator[Unmet]:
        for owner in self.together:
            if owner.about_states:
                yield from self._of_both(owner, {Scope.FIELD: own, Scope.PEER: peer}, [])

    def _of_both(
        self, owner: Property, values: Environment, effects: list[Happening]
    ) -> Iterator[Unmet]:
        if owner.name in self.untested and holds(self.untested[owner.name], values, effects):
            del self.untested[owner.name]
        return _broken(owner, values, effects)

    def of_flight(self, sender: Values, receiver: Values, segment: Segment) -> Iterator[Unmet]:
        for owner in self.together:
            if owner.in_flight:
                yield from _broken(owner, _flight_values(sender, receiver, segment))

    def alive(self, sender: Values, receiver: Values, segment: Segment) -> bool:
        """Whether the assumptions let this segment be in flight."""
        return _all_hold(self.lifetimes, _flight_values(sender, receiver, segment))

    def broken_contract(self, transition: Transition) -> str | None:
        return self._breaches.of(transition, self._inputs_watched.get(transition.event, ()))

    def assumed(self, own: Values, peer: Values) -> bool:
        return _all_hold(self.assumptions, {Scope.FIELD: own, Scope.PEER: peer})

    def counting(self, unmet: Iterable[Unmet], excused: Collection[str]) -> list[Unmet]:
        """Leaves out the scopes whose assumptions the run has left behind."""
        return [clause for clause in unmet if self._scopes[clause.property] not in excused]


def _flight_values(sender: Values, receiver: Values, segment: Segment) -> Environment:
    return {Scope.FIELD: sender, Scope.PEER: receiver, Scope.SEGMENT: segment}


def _step_values(transition: Transition) -> Environment:
    before = transition.before
    return {**before, Scope.OLD: before[Scope.FIELD], Scope.FIELD: transition.outcome.fields}


def _broken(
    owner: Property, values: Environment, effects: list[Happening] | None = None
) -> Iterator[Unmet]:
    for clause in owner.clauses:
        if not holds(clause.condition, values, effects or ()):
            yield Unmet(owner.name, clause.span.one_line, str(clause.span), clause.convention)


def _all_hold(owners: Iterable[Property], values: Environment) -> bool:
    return not any(True for owner in owners for _ in _broken(owner, values))


def liveness_unmet(liveness: Liveness) -> Unmet:
    return Unmet(liveness.name, liveness.claim.one_line, str(liveness.claim), liveness.convention)
