"""When a clause says anything at all."""

from tcpspec.model.expr import FALSE, TRUE, Each, Expr, Op, all_of, any_of
from tcpspec.model.properties import Property


def matters(condition: Expr) -> Expr:
    """Its premises hold, and there is an effect for it to speak of."""
    match condition:
        case Op("implies", (premise, conclusion)):
            return all_of([premise, matters(conclusion)])
        case Each(every=True, body=body) if body != FALSE:
            return Each(False, condition.effect, condition.text, matters(body))
    return TRUE


def is_put_to_the_test(owner: Property) -> Expr:
    return any_of(matters(clause.condition) for clause in owner.clauses) if owner.clauses else TRUE
