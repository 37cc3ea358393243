"""The reference meaning of a spec. Z3's encoding and the compiled Python are tested against it."""

from collections.abc import Sequence
from itertools import count

from tcpspec.model import statements as st
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Compare, Const, Each, Expr, Member, Op, Scope, Var
from tcpspec.model.operators import MEANING, chain_holds
from tcpspec.model.outcome import (
    Environment,
    Firing,
    Happening,
    InputChange,
    Outcome,
    Unmet,
    Values,
)
from tcpspec.model.spec import Event
from tcpspec.model.types import Value


def evaluate(expr: Expr, values: Environment, effects: Sequence[Happening] = ()) -> Value:
    match expr:
        case Const():
            return expr.value
        case Var():
            return values[expr.scope][expr.name]
        case Op():
            return MEANING[expr.name](*(evaluate(part, values, effects) for part in expr.operands))
        case Compare():
            operands = [evaluate(part, values, effects) for part in expr.operands]
            return chain_holds(expr.relations, operands)
        case Member():
            return evaluate(expr.subject, values, effects) in expr.members
        case Each():
            return (all if expr.every else any)(
                evaluate(expr.body, _at_effect(effect, values), effects)
                for effect in effects
                if effect.name == expr.effect and expr.text in (None, effect.text)
            )


def _at_effect(effect: Happening, values: Environment) -> Environment:
    inputs = effect.inputs or values.get(Scope.INPUT, {})
    return {**values, Scope.EFFECT: effect.arguments, Scope.INPUT_THEN: inputs}


def run(event: Event, values: Environment) -> Outcome:
    """One event, from the fields, segment, parameters and inputs in `values`."""
    return Run(values).of(event)


class Run:
    """One event. The inputs stay as they are, unless a subclass says otherwise."""

    def __init__(self, values: Environment) -> None:
        self.outcome = Outcome(dict(values[Scope.FIELD]))
        self._stores = {Scope.FIELD: self.outcome.fields, Scope.LOCAL: {}}
        self.values: dict[Scope, Values] = {**values, **self._stores}

    def of(self, event: Event) -> Outcome:
        self._block(event.body)
        return self.outcome

    def new_inputs(self, statement: st.Effect | st.Assign) -> Values:
        """Those that take a new value right after this statement, which has just run."""
        return {}

    def _block(self, block: st.Block) -> bool:
        return any(map(self.execute, block))

    def execute(self, statement: st.Statement) -> bool:
        """Whether the statement ended the event."""
        values, outcome = self.values, self.outcome
        match statement:
            case st.Assign(target, value):
                self._stores[target.scope][target.name] = evaluate(value, values)
                self._change_inputs(statement)
            case st.If(condition, then, otherwise):
                return self._block(then if evaluate(condition, values) else otherwise)
            case st.Section(body=body):
                return self._block(body)
            case st.Effect(name, arguments, text=text):
                given = {key: evaluate(value, values) for key, value in arguments}
                inputs = values[Scope.INPUT] if outcome.changes else None
                outcome.effects.append(Happening(name, text, given, inputs))
                self._change_inputs(statement)
            case st.Return(reply):
                if reply is not None:
                    outcome.effects.append(Happening(st.RETURN, reply, {}))
                return True
            case st.Require(condition):
                if not evaluate(condition, values):
                    outcome.unmet.append(
                        Unmet(statement.property, statement.clause, str(statement.span))
                    )
            case st.Fired(rule, span):
                outcome.fired.append(Firing(rule, span.file.name, span.line))
        return False

    def _change_inputs(self, statement: st.Effect | st.Assign) -> None:
        for name, value in self.new_inputs(statement).items():
            if value != self.values[Scope.INPUT][name]:
                self.values[Scope.INPUT] = {**self.values[Scope.INPUT], name: value}
                self.outcome.changes.append((name, value, statement))


class ScriptedRun(Run):
    """One event in which the inputs change as listed."""

    def __init__(
        self, values: Environment, contracts: Contracts, changes: Sequence[InputChange]
    ) -> None:
        super().__init__(values)
        self._contracts, self._changes, self._occasions = contracts, changes, count()

    def new_inputs(self, statement: st.Effect | st.Assign) -> Values:
        if not self._changes or not self._contracts.changed_by(statement):
            return {}
        now = next(self._occasions)
        return {change.input: change.value for change in self._changes if change.occasion == now}
