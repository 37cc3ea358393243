"""When the inputs may change within an event, and which contracts must hold then."""

from collections.abc import Collection
from functools import cached_property

from tcpspec.model import statements as st
from tcpspec.model.expr import TRUE, Scope, variables
from tcpspec.model.spec import Input, Spec


class Contracts:
    def __init__(self, spec: Spec) -> None:
        self._inputs = spec.inputs
        self._concerns = {
            name: {name, *(v.name for v in variables(given.contract) if v.scope is Scope.INPUT)}
            for name, given in spec.inputs.items()
            if given.contract != TRUE
        }
        self._changes: dict[str, list[str]] = {}
        for name, given in spec.inputs.items():
            for cause in (*given.changed_by, *(f"{field} <-" for field in given.follows)):
                self._changes.setdefault(cause, []).append(name)

    def changed_by(self, statement: st.Statement) -> list[str]:
        """The inputs that may have another value after it."""
        if isinstance(statement, st.Assign) and statement.target.scope is Scope.FIELD:
            return self._changes.get(f"{statement.target.name} <-", [])
        return self._changes.get(statement.name, []) if isinstance(statement, st.Effect) else []

    def about(self, inputs: Collection[str]) -> list[Input]:
        """The owners of the contracts that are of these inputs, or read one."""
        return [
            self._inputs[n] for n, read in self._concerns.items() if not read.isdisjoint(inputs)
        ]

    @cached_property
    def groups(self) -> dict[str, tuple[str, ...]]:
        """For each input that a contract concerns, all that contracts tie it to, and itself."""
        groups: dict[str, tuple[str, ...]] = {}
        for concerned in self._concerns.values():
            merged = concerned.union(*(groups.get(name, ()) for name in concerned))
            groups |= dict.fromkeys(merged, tuple(n for n in self._inputs if n in merged))
        return groups
