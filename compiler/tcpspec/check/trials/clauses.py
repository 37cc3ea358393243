"""A spec's clauses, compiled, and sorted by when a trial has to look at them."""

from collections.abc import Callable, Iterable
from functools import cached_property

from tcpspec.check.runs.predicates import Effects, Judge, compile_conditions
from tcpspec.model.expr import TRUE
from tcpspec.model.outcome import Unmet, Values
from tcpspec.model.properties import Property
from tcpspec.model.spec import Spec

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
