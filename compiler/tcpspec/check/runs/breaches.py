"""Events that no runtime could cause: the inputs of a run stay put, and may break a contract."""

from collections.abc import Collection

from tcpspec.check.runs.endpoint import Transition
from tcpspec.check.runs.predicates import holds
from tcpspec.model import statements as st
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import Run
from tcpspec.model.outcome import Environment, Values
from tcpspec.model.spec import Input, Spec
from tcpspec.model.types import Value


class Breaches:
    def __init__(self, spec: Spec) -> None:
        self._spec, self._contracts = spec, Contracts(spec)
        self._owners = {n: self._contracts.about(g) for n, g in self._contracts.groups.items()}

    def of(self, transition: Transition, watched: Collection[str] = ()) -> str | None:
        """The input whose contract is broken when the rules, or a property, read one tied to it."""
        read = (name for name in (*transition.inputs_read, *watched) if name in self._owners)
        before = transition.before
        doubtful = [i for name in read for i in self._owners[name] if _may_break(i, before)]
        if not doubtful:
            return None
        at_start = (i.name for i in doubtful if not holds(i.contract, before))
        return next(at_start, None) or self._on_the_way(transition)

    def _on_the_way(self, transition: Transition) -> str | None:
        run = _Audit(transition.before, self._contracts)
        run.of(self._spec.events[transition.event])
        return run.readings.breach


def _may_break(given: Input, values: Environment) -> bool:
    """Most examples keep their contract before it comes to read a field."""
    try:
        return not holds(given.contract, {Scope.INPUT: values[Scope.INPUT]})
    except KeyError:
        return True


class _Readings(dict[str, Value]):
    """Inputs that notice when one is read while its contract is broken."""

    def __init__(self, values: Values) -> None:
        super().__init__(values)
        self.stale: dict[str, str] = {}
        self.breach: str | None = None

    def __getitem__(self, name: str) -> Value:
        self.breach = self.breach or self.stale.get(name)
        return super().__getitem__(name)


class _Audit(Run):
    def __init__(self, values: Environment, contracts: Contracts) -> None:
        self._contracts, self._inputs = contracts, values[Scope.INPUT]
        self.readings = _Readings(self._inputs)
        super().__init__({**values, Scope.INPUT: self.readings})

    def new_inputs(self, statement: st.Effect | st.Assign) -> Values:
        changed, stale = self._contracts.changed_by(statement), self.readings.stale
        now = {Scope.FIELD: self.outcome.fields, Scope.INPUT: self._inputs}
        for name in changed:
            stale.pop(name, None)
        for given in self._contracts.about(changed):
            if not holds(given.contract, now):
                tied = self._contracts.groups[given.name]
                stale |= {name: given.name for name in changed if name in tied}
        return {}
