"""The reference meaning of a spec. Z3's encoding and the compiled Python are tested against it."""

from collections.abc import Sequence

from tcpspec.model import statements as st
from tcpspec.model.expr import Compare, Const, Each, Expr, Member, Op, Scope, Var
from tcpspec.model.operators import MEANING, chain_holds
from tcpspec.model.outcome import Environment, Firing, Happening, Outcome, Unmet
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
                evaluate(expr.body, _at(effect, values), effects)
                for effect in effects
                if effect.name == expr.effect and expr.text in (None, effect.text)
            )


def _at(effect: Happening, values: Environment) -> Environment:
    inputs = effect.inputs or values.get(Scope.INPUT, {})
    return {**values, Scope.EFFECT: effect.arguments, Scope.INPUT_THEN: inputs}


def run(event: Event, values: Environment) -> Outcome:
    """One event, from the fields, segment, parameters and inputs in `values`."""
    outcome = Outcome(dict(values[Scope.FIELD]))
    stores = {Scope.FIELD: outcome.fields, Scope.LOCAL: {}}
    _execute(event.body, {**values, **stores}, stores, outcome)
    return outcome


def _execute(
    block: st.Block, values: Environment, stores: dict[Scope, dict[str, Value]], outcome: Outcome
) -> bool:
    """Whether the block ended the event."""
    for statement in block:
        match statement:
            case st.Assign(target, value):
                stores[target.scope][target.name] = evaluate(value, values)
            case st.If(condition, then, otherwise):
                taken = then if evaluate(condition, values) else otherwise
                if _execute(taken, values, stores, outcome):
                    return True
            case st.Section(body=body):
                if _execute(body, values, stores, outcome):
                    return True
            case st.Effect(name, arguments, text=text):
                given = {key: evaluate(value, values) for key, value in arguments}
                outcome.effects.append(Happening(name, text, given))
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
