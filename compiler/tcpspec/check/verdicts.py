"""From what the proofs, scenarios and searches found to a verdict on each property."""

from collections.abc import Iterator
from dataclasses import replace

from tcpspec.check.evidence import Evidence
from tcpspec.check.proofs.induction import Proof
from tcpspec.check.proofs.obligations import Claim
from tcpspec.check.runs.scenarios import ancestry
from tcpspec.check.search.liveness import FAIRNESS
from tcpspec.check.search.run import Findings, is_fair
from tcpspec.model.properties import BUILT_IN, IN_RANGE, OUTPUT_RESTS, Property
from tcpspec.model.results import Result, Verdict
from tcpspec.model.runs import Scenario
from tcpspec.model.spec import Spec


def results(spec: Spec, evidence: Evidence) -> Iterator[Result]:
    excuses = evidence.proof.excuses()
    for scope in ("endpoint", "pair", "searched"):
        for owner in (owner for owner in spec.properties.values() if owner.scope == scope):
            yield _safety(spec, owner, evidence, excuses)
    rests = Result(OUTPUT_RESTS, "liveness", Verdict.BOUNDED, BUILT_IN[OUTPUT_RESTS])
    yield _searched(replace(rests, assumptions=_order(spec)), evidence, evidence.searches)
    fair = [found for found in evidence.searches if is_fair(spec.searches[found.summary.name])]
    for name, liveness in spec.liveness.items():
        result = Result(name, "liveness", Verdict.BOUNDED, liveness.words, liveness.cite)
        if liveness.leads_to:
            yield _searched(replace(result, assumptions=_order(spec) + FAIRNESS), evidence, fair)
        else:
            yield _searched(replace(result, assumptions=_order(spec)), evidence, evidence.searches)
    for name in evidence.scenarios:
        yield _scenario(spec, spec.scenarios[name], evidence)


def _scenario(spec: Spec, scenario: Scenario, evidence: Evidence) -> Result:
    """If one that it comes after fails, that one says whether this is wrong or only different."""
    name, runs = scenario.name, evidence.scenarios
    trace = runs[name]
    words = scenario.span.comment
    result = Result(
        name, "scenario", Verdict.BOUNDED, words, scenario.cite, detail="one run", trace=trace
    )
    if trace.failure is None and (given := evidence.broken_contracts.get(name)):
        return replace(
            result, verdict=Verdict.UNKNOWN, detail=f"its run breaks the contract of `{given}`"
        )
    if trace.failure is None:
        return result
    first = next(s for s in (*ancestry(spec, scenario.prelude), scenario) if runs[s.name].failure)
    if first is not scenario:
        result = replace(result, detail=f'it comes after "{first.name}"', consequence=True)
    is_free = first.convention and trace.failure.property != OUTPUT_RESTS
    return replace(result, verdict=Verdict.CHANGED if is_free else Verdict.VIOLATED)


def _safety(spec: Spec, owner: Property, evidence: Evidence, excuses: dict[Claim, str]) -> Result:
    name, proof = owner.name, evidence.proof
    scope = "endpoint" if owner.scope == "endpoint" else "pair"
    result = Result(name, scope, Verdict.PROVED, owner.words, owner.cite, owner.lemma)
    if owner.scope == "searched":
        return _searched(replace(result, assumptions=_order(spec)), evidence, evidence.searches)
    result = replace(result, assumptions=tuple(_assumptions(spec, scope, proof)))
    required = _clauses(result, evidence, excuses, convention=False)
    if required.verdict.passed and name in evidence.doubts:
        return replace(result, verdict=Verdict.UNKNOWN, detail=evidence.doubts[name])
    return (
        _clauses(result, evidence, excuses, convention=True)
        if required.verdict.passed
        else required
    )


def _clauses(
    result: Result, evidence: Evidence, excuses: dict[Claim, str], convention: bool
) -> Result:
    """The verdict on a property's requirements, or on its conventions."""
    proof = evidence.proof
    own = [
        c
        for c in (*proof.broken, *sorted(proof.undecided, key=str))
        if (c.property, c.convention) == (result.name, convention)
    ]
    refuted = [claim for claim in own if claim not in excuses]
    follows = bool(refuted) and all(claim in proof.missing for claim in refuted)
    if violated := _violated(result, evidence, convention):
        return replace(violated, consequence=follows)
    if refuted:
        trace = next(filter(None, map(evidence.failed_steps.get, refuted)), None)
        verdict = Verdict.CHANGED if convention else Verdict.NOT_INDUCTIVE
        detail = "its proof may only lack a property that failed" * follows
        return replace(result, verdict=verdict, trace=trace, detail=detail, consequence=follows)
    return replace(result, verdict=Verdict.UNKNOWN, detail=excuses[own[0]]) if own else result


def _violated(result: Result, evidence: Evidence, convention: bool) -> Result | None:
    runs = [
        trace
        for clause, trace in evidence.violations.items()
        if (clause.property, clause.convention) == (result.name, convention)
    ]
    if not runs:
        return None
    verdict = Verdict.CHANGED if convention else Verdict.VIOLATED
    return replace(result, verdict=verdict, trace=min(runs, key=lambda run: len(run.steps)))


def _assumptions(spec: Spec, scope: str, proof: Proof) -> Iterator[str]:
    if spec.inputs:
        yield "each input is within its type"
    for name, given in spec.inputs.items():
        if given.contract_text:
            yield f"the contract of {name}: {given.contract_text}"
    if scope == "pair":
        yield from map(_stated, spec.assumptions.values())
        yield "each segment that arrives was sent by the peer, and neither end crashes"
    if any(claim.property == IN_RANGE for claim in proof.dropped):
        yield f"the compiled rules do as the spec says, though {IN_RANGE} is not proved"


def _stated(assumption: Property) -> str:
    name, clauses = assumption.name, "; ".join(c.span.one_line for c in assumption.clauses)
    return f"{name}: {assumption.words} ({clauses})" if assumption.words else f"{name}: {clauses}"


def _order(spec: Spec) -> tuple[str, ...]:
    """The only kind of assumption that a search keeps to."""
    return tuple(_stated(owner) for owner in spec.assumptions.values() if owner.orders)


def _searched(result: Result, evidence: Evidence, searches: list[Findings]) -> Result:
    if violated := _violated(result, evidence, convention=False):
        return violated
    covered, changed = _coverage(result, searches), _violated(result, evidence, convention=True)
    if evidence.searches_cut_short and not covered.verdict.passed:
        covered = replace(covered, consequence=True)
    # A requirement beside a convention that changed must still have been searched.
    return (
        changed if changed and (covered.verdict.passed or result.scope == "liveness") else covered
    )


def _coverage(result: Result, searches: list[Findings]) -> Result:
    summaries = [found.summary for found in searches]
    if stopped := next((summary for summary in summaries if not summary.complete), None):
        return replace(
            result, verdict=Verdict.UNKNOWN, detail=f'search "{stopped.name}": {stopped.bounds}'
        )
    if not summaries:
        return replace(
            result, verdict=Verdict.UNKNOWN, detail="the spec has no search that applies"
        )
    if result.name != OUTPUT_RESTS and not any(result.name in s.exercised for s in searches):
        return replace(result, verdict=Verdict.UNKNOWN, detail="no search gets to its premise")
    detail = f"{sum(s.states for s in summaries):,} states in {len(summaries)} of the searches"
    return replace(result, verdict=Verdict.BOUNDED, detail=detail)
