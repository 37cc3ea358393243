"""Properties evaluated on concrete runs."""

from collections.abc import Collection, Iterable, Iterator

from tcpspec.check.endpoint import Activity, Transition
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.outcome import Environment, Happening, Unmet, Values
from tcpspec.model.properties import Property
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
        self._lifetimes = [owner for owner in spec.assumptions.values() if owner.in_flight]

    def of_endpoint(self, activity: Activity) -> Iterator[Unmet]:
        for transition in activity.transitions:
            yield from (unmet for unmet in transition.outcome.unmet if unmet.property in self.names)
            for owner in self.alone:
                if owner.events is None or transition.event in owner.events:
                    yield from _broken(owner, _step_values(transition), transition.outcome.effects)

    def of_pair_step(self, activity: Activity, peer: Values) -> Iterator[Unmet]:
        for transition in activity.transitions:
            for owner in self.together:
                if owner.events is not None and transition.event in owner.events:
                    values = {**_step_values(transition), Scope.PEER: peer}
                    yield from _broken(owner, values, transition.outcome.effects)

    def of_pair(self, own: Values, peer: Values) -> Iterator[Unmet]:
        for owner in self.together:
            if owner.about_states:
                yield from _broken(owner, {Scope.FIELD: own, Scope.PEER: peer})

    def of_flight(self, sender: Values, receiver: Values, segment: Segment) -> Iterator[Unmet]:
        values = {Scope.FIELD: sender, Scope.PEER: receiver, Scope.SEGMENT: segment}
        if _all_hold(self._lifetimes, values):
            for owner in self.together:
                if owner.in_flight:
                    yield from _broken(owner, values)

    def assumed(self, own: Values, peer: Values) -> bool:
        return _all_hold(self.assumptions, {Scope.FIELD: own, Scope.PEER: peer})

    def counting(self, unmet: Iterable[Unmet], assumed: bool) -> list[Unmet]:
        """Leaves out what was only promised under assumptions that the run has left behind."""
        excused = {owner.name for owner in self.together if owner.scope == "pair" and not assumed}
        return [clause for clause in unmet if clause.property not in excused]


def _step_values(transition: Transition) -> Environment:
    before = transition.before
    return {**before, Scope.OLD: before[Scope.FIELD], Scope.FIELD: transition.outcome.fields}


def _broken(
    owner: Property, values: Environment, effects: list[Happening] | None = None
) -> Iterator[Unmet]:
    for clause in owner.clauses:
        if not evaluate(clause.condition, values, effects or ()):
            yield Unmet(owner.name, clause.span.one_line, str(clause.span))


def _all_hold(owners: Iterable[Property], values: Environment) -> bool:
    return not any(True for owner in owners for _ in _broken(owner, values))
