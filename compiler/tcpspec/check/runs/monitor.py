"""Properties evaluated on concrete runs."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Sequence

from tcpspec.check.relevance import is_put_to_the_test
from tcpspec.check.runs.breaches import Breaches
from tcpspec.check.runs.endpoint import Transition
from tcpspec.check.runs.predicates import holds
from tcpspec.model import statements as st
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Expr, Scope, all_of, variables
from tcpspec.model.interpreter import ScriptedRun
from tcpspec.model.outcome import Environment, Happening, InputChange, Unmet, Values
from tcpspec.model.properties import Clause, Liveness, Property
from tcpspec.model.scene import Scene
from tcpspec.model.segments import Segment
from tcpspec.model.spec import Spec

STATES, FLIGHTS, TWOS = "each state", "each segment in flight", "each two segments in flight"

Watched = dict[Unmet, Expr]


class Monitor:
    """Watches the named properties. Those of scope `pair` hold only under the assumptions."""

    def __init__(
        self, spec: Spec, names: Collection[str], ignored: Container[Unmet] = frozenset()
    ) -> None:
        self.names = frozenset(names)
        watched = [owner for name, owner in spec.properties.items() if name in self.names]
        self.together = [owner for owner in watched if owner.scope != "endpoint"]
        self.has_pair = any(owner.scope == "pair" for owner in watched)
        self.assumptions = [owner for owner in spec.assumptions.values() if not owner.in_flight]
        self.lifetimes = [owner for owner in spec.assumptions.values() if owner.in_flight]
        self.untested = {p.name: p for p in watched if p.scope == "searched"}
        """The `searched` properties whose case has not yet arisen."""
        self.scenes: dict[Unmet, Scene] = {}
        """Where each clause last failed."""
        self._cases = {name: is_put_to_the_test(owner) for name, owner in self.untested.items()}
        self._scopes = dict.fromkeys(self.names, "endpoint") | {p.name: p.scope for p in watched}
        self._breaches = Breaches(spec)
        self._inputs_watched: dict[str, set[str]] = defaultdict(set)
        self._clauses: dict[tuple[bool, str], Watched] = defaultdict(dict)
        """By whether they are about a pair; and by event, or `STATES`, `FLIGHTS` or `TWOS`."""
        for owner in watched:
            for clause in owner.clauses:
                self._watch(owner, clause, ignored)

    def _watch(self, owner: Property, clause: Clause, ignored: Container[Unmet]) -> None:
        unmet = Unmet(owner.name, clause.span.one_line, str(clause.span), clause.convention)
        if unmet in ignored:
            return
        read = variables(clause.condition) if owner.events else []
        inputs = {v.name for v in read if v.scope in (Scope.INPUT, Scope.INPUT_THEN)}
        eventless = TWOS if clause.of_two else FLIGHTS if owner.in_flight else STATES
        for occasion in owner.events or [eventless]:
            self._inputs_watched[occasion] |= inputs
            clauses = self._clauses[owner.scope != "endpoint", occasion]
            twin = clauses.get(unmet)  # The same words, on the same line.
            clauses[unmet] = all_of([twin, clause.condition]) if twin else clause.condition

    def forget(self, clause: Unmet) -> None:
        for clauses in self._clauses.values():
            clauses.pop(clause, None)

    def of_endpoint(self, transitions: Iterable[Transition]) -> Iterator[Unmet]:
        """The states that they start from are taken to have been seen."""
        for step in transitions:
            outcome = step.outcome
            yield from (unmet for unmet in outcome.unmet if unmet.property in self.names)
            if self._clauses[False, step.event]:
                yield from self._broken(False, step.event, _step_values(step), outcome.effects)
            if self._clauses[False, STATES] and outcome.fields != step.before[Scope.FIELD]:
                yield from self.of_start(outcome.fields)

    def of_pair_step(self, transitions: Iterable[Transition], peer: Values) -> Iterator[Unmet]:
        for step in transitions:
            values = {**_step_values(step), Scope.PEER: peer}
            yield from self._broken(True, step.event, values, step.outcome.effects)

    def of_start(self, fields: Values) -> list[Unmet]:
        return self._broken(False, STATES, {Scope.FIELD: fields})

    def of_pair(self, own: Values, peer: Values) -> list[Unmet]:
        return self._broken(True, STATES, {Scope.FIELD: own, Scope.PEER: peer})

    def of_flight(self, sender: Values, receiver: Values, segment: Segment) -> list[Unmet]:
        return self._broken(True, FLIGHTS, _flight_values(sender, receiver, segment))

    @property
    def has_twos(self) -> bool:
        return bool(self._clauses[True, TWOS])

    def of_two(
        self, sender: Values, receiver: Values, earlier: Segment, later: Segment
    ) -> list[Unmet]:
        values = {**_flight_values(sender, receiver, later), Scope.EARLIER: earlier}
        return self._broken(True, TWOS, values)

    def _broken(
        self, of_pair: bool, occasion: str, values: Environment, effects: Sequence[Happening] = ()
    ) -> list[Unmet]:
        for name, owner in list(self.untested.items()) if of_pair else ():
            if occasion in (owner.events or [STATES]) and holds(self._cases[name], values, effects):
                del self.untested[name]
        clauses = self._clauses[of_pair, occasion]
        broken = [unmet for unmet, claim in clauses.items() if not holds(claim, values, effects)]
        for unmet in broken:
            in_flight = occasion in (FLIGHTS, TWOS)
            self.scenes[unmet] = Scene(clauses[unmet], values, effects, 0, in_flight)
        return broken

    def alive(self, sender: Values, receiver: Values, segment: Segment) -> bool:
        """Whether the assumptions let this segment be in flight."""
        return _all_hold(self.lifetimes, _flight_values(sender, receiver, segment))

    def broken_contract(self, transition: Transition) -> str | None:
        return self._breaches.of(transition, self._inputs_watched[transition.event])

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


def _all_hold(owners: Iterable[Property], values: Environment) -> bool:
    return all(holds(clause.condition, values) for owner in owners for clause in owner.clauses)


class Witnessing(ScriptedRun):
    """A run that keeps the scene of each built-in clause that fails in the middle of the event."""

    def __init__(
        self, values: Environment, contracts: Contracts, changes: Sequence[InputChange] = ()
    ) -> None:
        super().__init__(values, contracts, changes)
        self.scenes: dict[Unmet, Scene] = {}

    def execute(self, statement: st.Statement) -> bool:
        known, ended = len(self.outcome.unmet), super().execute(statement)
        if isinstance(statement, st.Require) and len(self.outcome.unmet) > known:
            now: Environment = {
                s: dict(values) for s, values in self.values.items() if s is not Scope.PEER
            }
            self.scenes.setdefault(self.outcome.unmet[-1], Scene(statement.condition, now))
        return ended


def liveness_unmet(liveness: Liveness) -> Unmet:
    return Unmet(liveness.name, liveness.claim.one_line, str(liveness.claim), liveness.convention)
