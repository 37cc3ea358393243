"""From what the proofs, scenarios and searches found to a verdict on each property."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from tcpspec.check.proofs.induction import Proof
from tcpspec.check.search.liveness import FAIRNESS
from tcpspec.check.search.run import Findings, is_fair
from tcpspec.model.properties import BUILT_IN, IN_RANGE, OUTPUT_RESTS, Property
from tcpspec.model.results import KNOCK_ON, Result, Verdict
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace


@dataclass
class Evidence:
    proof: Proof
    violations: dict[str, Trace] = field(default_factory=dict)
    failed_steps: dict[str, Trace] = field(default_factory=dict)
    scenarios: dict[str, Trace] = field(default_factory=dict)
    searches: list[Findings] = field(default_factory=list)


def results(spec: Spec, evidence: Evidence) -> Iterator[Result]:
    for scope in ("endpoint", "pair", "searched"):
        for owner in (owner for owner in spec.properties.values() if owner.scope == scope):
            yield _safety(spec, owner, evidence)
    rests = Result(OUTPUT_RESTS, "liveness", Verdict.BOUNDED, BUILT_IN[OUTPUT_RESTS])
    yield _searched(rests, evidence, evidence.searches)
    fair = [found for found in evidence.searches if is_fair(spec.searches[found.summary.name])]
    for name, liveness in spec.liveness.items():
        result = Result(name, "liveness", Verdict.BOUNDED, liveness.words, liveness.cite)
        if liveness.leads_to:
            yield _searched(replace(result, assumptions=FAIRNESS), evidence, fair)
        else:
            yield _silence(_searched(result, evidence, evidence.searches), evidence)
    for name, trace in evidence.scenarios.items():
        verdict = Verdict.VIOLATED if trace.failure else Verdict.BOUNDED
        scenario = spec.scenarios[name]
        words = scenario.span.comment
        yield Result(name, "scenario", verdict, words, scenario.cite, detail="one run", trace=trace)


def _silence(result: Result, evidence: Evidence) -> Result:
    stormy = next((found.summary for found in evidence.searches if found.storm), None)
    if stormy is None or not result.verdict.passed:
        return result
    detail = f'search "{stormy.name}": segments go on arriving beyond the bound of --in-flight'
    return replace(result, verdict=Verdict.UNKNOWN, detail=detail)


def _safety(spec: Spec, owner: Property, evidence: Evidence) -> Result:
    name, proof = owner.name, evidence.proof
    scope = "endpoint" if owner.scope == "endpoint" else "pair"
    result = Result(name, scope, Verdict.PROVED, owner.words, owner.cite, owner.lemma)
    if owner.scope == "searched":
        return _searched(result, evidence, evidence.searches)
    result = replace(result, assumptions=tuple(_assumptions(spec, scope, proof)))
    if name in evidence.violations:
        return replace(result, verdict=Verdict.VIOLATED, trace=evidence.violations[name])
    if broken := [steps for claim, steps in proof.broken.items() if claim.property == name]:
        # A step that assumed less than everything may have failed only for that reason.
        missing = [steps[0].dropped for steps in broken if steps]
        if all(dropped & proof.undecided for dropped in missing) and missing:
            return replace(
                result, verdict=Verdict.UNKNOWN, detail="it may need an undecided property"
            )
        detail = KNOCK_ON if all(missing) else ""
        trace = evidence.failed_steps.get(name)
        return replace(result, verdict=Verdict.NOT_INDUCTIVE, trace=trace, detail=detail)
    if any(claim.property == name for claim in proof.undecided):
        return replace(result, verdict=Verdict.UNKNOWN, detail="Z3 ran out of time or memory")
    return result


def _assumptions(spec: Spec, scope: str, proof: Proof) -> Iterator[str]:
    if spec.inputs:
        yield "each input is within its type"
    for name, given in spec.inputs.items():
        if given.contract_text:
            yield f"the contract of {name}: {given.contract_text}"
    for name, assumption in spec.assumptions.items() if scope == "pair" else ():
        clauses = "; ".join(clause.span.one_line for clause in assumption.clauses)
        yield (
            f"{name}: {assumption.words} ({clauses})" if assumption.words else f"{name}: {clauses}"
        )
    if scope == "pair":
        yield "each segment that arrives was sent by the peer"
        if any(claim.property == IN_RANGE for claim in proof.dropped):
            yield "each field of a segment that arrives is within its type"


def _searched(result: Result, evidence: Evidence, searches: list[Findings]) -> Result:
    if result.name in evidence.violations:
        return replace(result, verdict=Verdict.VIOLATED, trace=evidence.violations[result.name])
    summaries = [found.summary for found in searches]
    if stopped := next((summary for summary in summaries if not summary.complete), None):
        return replace(
            result, verdict=Verdict.UNKNOWN, detail=f'search "{stopped.name}": {stopped.bounds}'
        )
    if not summaries:
        return replace(
            result, verdict=Verdict.UNKNOWN, detail="the spec has no search that applies"
        )
    detail = f"{sum(s.states for s in summaries):,} states in {len(summaries)} of the searches"
    return replace(result, verdict=Verdict.BOUNDED, detail=detail)
