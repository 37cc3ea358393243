"""That the runtime can keep the contracts, wherever a proof assumes that it does.

Where no values keep them, no event can follow, and anything could be proved. Most contracts can be
kept whatever the fields are. For the others, the proved invariants and the path there may help.
"""

from collections.abc import Iterable, Sequence

from tcpspec.check.proofs.induction import obligations
from tcpspec.check.proofs.obligations import (
    Claim,
    InductiveStep,
    Obligation,
    invariants,
    unbounded_fields,
)
from tcpspec.check.smt.encoding import Encoder, Store
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.check.smt.terms import Formula
from tcpspec.check.workers import Workbench, Workers
from tcpspec.errors import Diagnostic
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Expr, Scope, variables
from tcpspec.model.properties import IN_RANGE
from tcpspec.model.types import Int, show

HINT = "weaken the contract; or, if that state is never reached, say so in a lemma"


def unkeepable_contract(workers: Workers, dropped: frozenset[Claim]) -> Diagnostic | None:
    bench, spec = workers.bench, workers.bench.spec
    groups = dict.fromkeys(Contracts(spec).groups.values())
    for group in groups:
        known = invariants(spec, dropped)
        if _anywhere(bench, group, [], unbounded_fields(dropped)) and (
            found := _anywhere(bench, group, known, unbounded_fields(dropped))
        ):
            return found
    # In the middle of an event, a field may be out of a range that it is back in by the end.
    in_range = all(claim.property != IN_RANGE for claim in dropped)
    loose = {name for name, f in spec.fields.items() if isinstance(f.type, Int) and not in_range}
    causes = {name: given.changed_by | given.follows for name, given in spec.inputs.items()}
    changing_together = {
        tuple(name for name in group if cause in causes[name])
        for group in groups
        for member in group
        for cause in causes[member]
    }
    if not any(_anywhere(bench, names, [], loose) for names in changing_together):
        return None
    jobs = obligations(spec, "endpoint", dropped)
    return next(filter(None, workers.map("checking contracts", _within_event, jobs)), None)


def _anywhere(
    bench: Workbench, names: Sequence[str], known: list[Expr], unbounded: set[str]
) -> Diagnostic | None:
    encoder = Encoder(bench.spec, bench.anchors)
    fields = encoder.fresh_fields(unbounded=unbounded)
    inputs = {name: encoder.fresh_input(name) for name in bench.spec.inputs}
    frame = {Scope.FIELD: fields, Scope.INPUT: inputs}
    contracts = (encoder.formula(i.contract, frame) for i in encoder.contracts.about(names))
    kept, given = encoder.terms.all_of(contracts), [encoder.formula(c, frame) for c in known]
    return _no_way(bench, encoder, given, {name: inputs[name] for name in names}, kept, fields, "")


def _within_event(bench: Workbench, obligation: Obligation) -> Diagnostic | None:
    step = InductiveStep(bench, obligation)
    inputs = step.execution.inputs
    earlier = inputs.contracts_kept()
    for index, ((guard, statement, _, fields), values, kept) in enumerate(inputs.promises):
        given = [*step.at_start, *earlier[:index], guard]
        where = f" after {statement.span}"
        if found := _no_way(bench, step.encoder, given, values, kept, fields, where):
            return found
    return None


def _no_way(
    bench: Workbench,
    encoder: Encoder,
    given: Iterable[Formula],
    values: Store,
    kept: Formula,
    fields: Store,
    where: str,
) -> Diagnostic | None:
    """Says so if `given` can hold while no `values` make `kept` true."""
    terms, owners = encoder.terms, encoder.contracts.about(values)
    solver = Solver(terms, bench.timeout, second_opinion=True)
    solver.assume([*given, terms.negate(terms.for_some(values.values(), kept))])
    names = " and ".join(f"`{owner.name}`" for owner in owners)
    what = f"the contract of {names}" if len(owners) == 1 else f"the contracts of {names} together"
    types = {
        v.name: v.type for i in owners for v in variables(i.contract) if v.scope is Scope.FIELD
    }
    try:
        if not solver.possible_with_quantifiers():
            return None
        state = solver.typed_values({name: fields[name] for name in types}, types)
    except Undecided:
        message = f"Z3 could not show that some value keeps {what}{where}"
        return Diagnostic(message, owners[0].span)
    when = " ".join(f"{name}={show(value, types[name])}" for name, value in state.items())
    message = f"no value keeps {what}{where}" + (f" when {when}" if when else "")
    return Diagnostic(message, owners[0].span, HINT if when else None)
