"""Assumptions that leave nothing to prove.

The test is to try to prove too much: that nothing ever changes, that no segment arrives, and that a
property's case never arises. The scenarios refute most such claims, and the induction the rest.
One that is proved with the assumptions, and not without them, shows them to be too strong.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from tcpspec.check.proofs.induction import Proof, prove
from tcpspec.check.proofs.obligations import Claim, claim_of
from tcpspec.check.relevance import is_put_to_the_test
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.runs.scenarios import run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.smt.encoding import Encoder
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.check.workers import Workbench, Workers
from tcpspec.model.expr import FALSE, Compare, Const, Expr, Scope, all_of, negate
from tcpspec.model.interpreter import evaluate
from tcpspec.model.properties import Clause, Property
from tcpspec.model.spec import STATE, Spec

NOTHING_CHANGES, NOTHING_ARRIVES = "no end ever changes", "no segment ever arrives"


def empty_proofs(workers: Workers, proof: Proof, names: Collection[str]) -> dict[str, str]:
    """Those of these pair properties that the assumptions make trivial, each with the reason."""
    bench, spec = workers.bench, workers.bench.spec
    start = {Scope.FIELD: spec.initial, Scope.PEER: spec.initial}
    for name, owner in spec.assumptions.items():
        if owner.about_states and not evaluate(_whole(owner), start):
            return dict.fromkeys(
                names, f"no run keeps the assumption `{name}`: it is false at the start"
            )
    promises = [spec.properties[name] for name in names if not spec.properties[name].lemma]
    absurd = {owner.name: owner for owner in _absurdities(spec, promises)}
    telling = {NOTHING_CHANGES, NOTHING_ARRIVES, *map(_never, names)} & absurd.keys()
    claims = replace(spec, properties=spec.properties | absurd)
    refuted = proof.dropped | _refuted_by_scenarios(bench, claims, absurd)
    standing = _proved(workers, claims, refuted, telling, trusted=spec.properties)
    standing -= _proved(workers, replace(claims, assumptions={}), refuted, standing, trusted=())
    under = f"under {' and '.join(f'`{name}`' for name in spec.assumptions)}, as assumed"
    for absurdity in (NOTHING_CHANGES, NOTHING_ARRIVES):
        if absurdity in standing:
            return dict.fromkeys(names, f"{under}, {absurdity}")
    empty = {
        p.name: f"{under}, it holds whatever the rules do"
        for p in promises
        if _is_assumed(bench, p)
    }
    return empty | {
        name: f"{under}, its case never arises" for name in names if _never(name) in standing
    }


def _whole(owner: Property) -> Expr:
    return all_of(clause.condition for clause in owner.clauses)


def _never(name: str) -> str:
    return f"the case of {name} never arises"


def _absurdities(spec: Spec, promises: list[Property]) -> Iterator[Property]:
    span = next(iter(spec.assumptions.values())).span
    assert span is not None

    def claim(
        name: str, condition: Expr, events: frozenset[str] | None = None, in_flight: bool = False
    ) -> Property:
        return Property(
            name, "pair", (Clause(condition, span),), events, in_flight, False, "", None, span
        )

    still = {
        name: Compare(("==",), (field.var, Const(field.initial, field.type)))
        for name, field in spec.fields.items()
    }
    yield claim(NOTHING_CHANGES, all_of(still.values()))
    if arrival := spec.event_from("network"):
        yield claim(NOTHING_ARRIVES, FALSE, frozenset([arrival.name]))
    for owner in promises:
        yield claim(
            _never(owner.name), negate(is_put_to_the_test(owner)), owner.events, owner.in_flight
        )
    # These are only lemmas for those above.
    yield claim("no segment is ever sent", FALSE, in_flight=True)
    yield from (claim(f"{name} never changes", same) for name, same in still.items())
    for index, name in enumerate(spec.states):
        elsewhere = Compare(("!=",), (spec.fields[STATE].var, Const(index, spec.state_type)))
        yield claim(f"{name} is never entered", elsewhere)


def _refuted_by_scenarios(
    bench: Workbench, claims: Spec, absurd: dict[str, Property]
) -> set[Claim]:
    standing, monitor = set(absurd), Monitor(claims, absurd)
    for scenario in claims.scenarios.values():
        simulation = Simulation(bench.machine, monitor)
        run_scenario(simulation, scenario)
        for clause in simulation.violations:
            standing.discard(clause.property)
            monitor.forget(clause)
    return {claim_of(name, absurd[name].clauses[0]) for name in absurd.keys() - standing}


def _proved(
    workers: Workers,
    claims: Spec,
    refuted: frozenset[Claim],
    names: set[str],
    trusted: Collection[str],
) -> set[str]:
    proof = Proof({claim: [] for claim in refuted})
    if names - {claim.property for claim in refuted}:
        with workers.with_spec(claims) as others:
            prove(others, "pair", proof, frozenset(names), frozenset(trusted))
    return names - {claim.property for claim in proof.dropped}


def _is_assumed(bench: Workbench, owner: Property) -> bool:
    """Whether it could be false, but not where the assumptions hold."""
    if owner.events is not None:
        return False
    encoder = Encoder(bench.spec, bench.anchors)
    own, peer, segment = encoder.fresh_fields(0), encoder.fresh_fields(1), encoder.fresh_segment(1)
    frame = {Scope.FIELD: own, Scope.PEER: peer, Scope.SEGMENT: segment}
    frame[Scope.EARLIER] = encoder.fresh_segment(1)
    assumed = [
        encoder.formula(_whole(assumption), way)
        for assumption in bench.spec.assumptions.values()
        for way in (frame, {Scope.FIELD: peer, Scope.PEER: own})
        if not assumption.in_flight or (owner.in_flight and way is frame)
    ]
    if owner.in_flight and any(clause.of_two for clause in owner.clauses):
        of_earlier = frame | {Scope.SEGMENT: frame[Scope.EARLIER]}
        assumed += [encoder.formula(_whole(a), of_earlier) for a in bench.spec.assumptions.values()]
    fails = encoder.terms.negate(encoder.formula(_whole(owner), frame))
    solver = Solver(encoder.terms, bench.timeout)
    try:
        return not solver.possible(fails, *assumed) and solver.possible(fails)
    except Undecided:
        return False
