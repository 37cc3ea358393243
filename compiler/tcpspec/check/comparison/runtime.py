"""Two specs face one runtime: after the same requests, an input has the same new value in both."""

from collections.abc import Hashable, Iterator
from itertools import product

from tcpspec.check.smt.encoding import Encoder
from tcpspec.check.smt.inputs import Inputs, Renewal
from tcpspec.check.smt.terms import ZERO, Formula, Sum, Term
from tcpspec.model import statements as st
from tcpspec.model.expr import Scope, variables

History = dict[Hashable, Term]


def same_runtime(
    first: tuple[Encoder, Inputs], second: tuple[Encoder, Inputs]
) -> Iterator[Formula]:
    encoder, terms = first[0], first[0].terms
    for name, given in encoder.spec.inputs.items():
        if not any(renewal.input == name for renewal in second[1].renewals):
            continue
        pairs = product(_histories(*first, name), _histories(*second, name))
        for (ours, our_past), (theirs, their_past) in pairs:
            both = [(our_past.get(k, ZERO), their_past.get(k, ZERO)) for k in our_past | their_past]
            if isinstance(ours.new, Sum) == isinstance(theirs.new, Sum):
                alike = terms.all_of(
                    (ours.happens, theirs.happens, *(terms.equal(*p) for p in both))
                )
                yield terms.implies(alike, encoder.same(ours.new, theirs.new, given.type))


def _histories(encoder: Encoder, inputs: Inputs, name: str) -> Iterator[tuple[Renewal, History]]:
    """How often each cause has come, and the fields that the new value may depend on."""
    terms, history = encoder.terms, History()
    contracts = [owner.contract for owner in encoder.contracts.about([name])]
    read = [v.name for contract in contracts for v in variables(contract) if v.scope is Scope.FIELD]
    read += sorted(encoder.spec.inputs[name].follows)
    for renewal in (renewal for renewal in inputs.renewals if renewal.input == name):
        for guard, statement, _, fields in map(inputs.occasions.__getitem__, renewal.occasions):
            cause = (
                (statement.name, statement.text)
                if isinstance(statement, st.Effect)
                else statement.target
            )
            count = history.get(cause, ZERO)
            assert isinstance(count, Sum)
            history[cause] = count.plus(terms.pick(guard, Sum(1), ZERO))
            for field in read:
                value = fields[field]
                number = value if isinstance(value, Sum) else terms.pick(value, Sum(1), ZERO)
                history[field] = terms.choose(guard, number, history.get(field, ZERO))
        yield renewal, dict(history)
