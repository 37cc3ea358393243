"""From all that fails to the few things that there are to mend."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from tcpspec.check.evidence import Evidence
from tcpspec.check.proofs.blame import Case, Culprit, Inquiry
from tcpspec.check.proofs.failed_step import failed_step, plain_failed_step
from tcpspec.check.proofs.obligations import Claim, breadth
from tcpspec.check.workers import Workers
from tcpspec.model.results import Cause, Failure, Result, Verdict
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace
from tcpspec.source import Span, line_span, span_at


def causes_in_proofs(workers: Workers, evidence: Evidence, wanted: Collection[str]) -> list[Cause]:
    """The clauses that break while all others are assumed, by the statement that breaks them."""
    spec, proof = workers.bench.spec, evidence.proof
    claims = [claim for claim in proof.causes if claim.property in wanted]
    cases: list[Case] = [
        (claim, step)
        for claim in claims
        for step in {s.event: s for _, s in reversed(proof.broken[claim])}.values()
    ]
    groups = Inquiry(spec).culprits(cases) if cases else {}
    causes = [_cause(spec, evidence, culprit, group) for culprit, group in groups.items()]
    causes = [_with_its_harm(spec, evidence, cause, wanted) for cause in causes]
    jobs = {}
    for index, (cause, (culprit, group)) in enumerate(zip(causes, groups.items(), strict=True)):
        if cause.trace is None:
            claim, step = next(case for case in group if case[0].unmet == cause.failures[0].clause)
            refutation = next(r for r in proof.broken[claim] if r.counterexample is step)
            jobs[index] = claim, refutation, culprit.rule
    traces = workers.map("explaining", plain_failed_step, list(jobs.values()))
    for (index, (claim, _, _)), trace in zip(jobs.items(), traces, strict=True):
        evidence.failed_steps.setdefault(claim, trace)
        causes[index] = replace(causes[index], trace=trace)
    for claim in (claim for claim in claims if not proof.broken[claim]):  # False at the start.
        failure, trace = _failure(evidence, claim), evidence.violations[claim.unmet]
        causes.append(Cause(_place(spec, claim.place), None, (failure,), trace))
    return causes


def _cause(spec: Spec, evidence: Evidence, culprit: Culprit, cases: list[Case]) -> Cause:
    """It gets a real run, if one that breaks a clause goes through the guilty rule."""
    claims = list(dict.fromkeys(claim for claim, _ in cases))
    events = {step.event for _, step in cases}
    runs = {
        claim: trace
        for claim in claims
        if (trace := evidence.violations.get(claim.unmet))
        and (
            culprit.rule is None
            or culprit.rule in _rules(trace)
            or trace.steps[-1].move.event in events
        )
    }

    def rank(claim: Claim) -> tuple[bool, bool, bool, int, int]:
        length = len(runs[claim].steps) if claim in runs else 0
        return (
            claim.convention,
            claim not in runs,
            spec.properties[claim.property].lemma,
            breadth(spec, claim),
            length,
        )

    claims.sort(key=rank)
    return Cause(
        culprit.span,
        culprit.name,
        tuple(_failure(evidence, c) for c in claims),
        runs.get(claims[0]),
    )


def _with_its_harm(spec: Spec, evidence: Evidence, cause: Cause, wanted: Collection[str]) -> Cause:
    """If it breaks only lemmas about the pair, a run that breaks a promise says more."""
    owners = [spec.properties[failure.name] for failure in cause.failures]
    if cause.is_departure or not all(owner.lemma and owner.scope == "pair" for owner in owners):
        return cause
    for claim in evidence.proof.missing:
        trace = evidence.violations.get(claim.unmet)
        is_promise = not (claim.convention or spec.properties[claim.property].lemma)
        last = trace.steps[-1].fired if trace and trace.steps else ()
        if is_promise and claim.property in wanted and any(f.rule == cause.rule for f in last):
            failures = (_failure(evidence, claim), *cause.failures)
            return replace(cause, failures=failures, trace=trace)
    return cause


def _rules(trace: Trace) -> set[str]:
    return {firing.rule for step in trace.steps for firing in step.fired}


def _failure(evidence: Evidence, claim: Claim) -> Failure:
    verdict = Verdict.VIOLATED if claim.unmet in evidence.violations else Verdict.NOT_INDUCTIVE
    return Failure(claim.property, Verdict.CHANGED if claim.convention else verdict, claim.unmet)


def show_failed_steps(
    workers: Workers, evidence: Evidence, wanted: Collection[str], plain: bool
) -> None:
    """One for each property that has no run. Unless `plain`, it is just as Z3 found it."""
    proof, shown = evidence.proof, (*evidence.violations, *(c.unmet for c in evidence.failed_steps))
    done = {(clause.property, clause.convention) for clause in shown}
    jobs = []
    for claim, refutations in proof.broken.items():
        if claim.property in wanted and (kind := (claim.property, claim.convention)) not in done:
            done.add(kind)
            jobs += [(claim, refutation, None) for refutation in refutations[:1]]
    if plain:
        traces = workers.map("explaining", plain_failed_step, jobs)
    else:
        traces = [failed_step(workers.bench.spec, c, r.counterexample) for c, r, _ in jobs]
    evidence.failed_steps |= {job[0]: trace for job, trace in zip(jobs, traces, strict=True)}


def sort_out(
    spec: Spec, evidence: Evidence, results: Sequence[Result], of_proofs: list[Cause]
) -> tuple[list[Result], list[Cause]]:
    """Each failed scenario, search or trial is a consequence, or else a cause of its own."""
    judged, of_runs = [], dict[tuple[Span, str | None], list[Result]]()
    for result in results:
        owner = spec.properties.get(result.name) if result.scope in ("endpoint", "pair") else None
        is_of_a_run = owner is None or owner.scope == "searched"
        if is_of_a_run and (trace := result.trace) and trace.failure and not result.consequence:
            if _follows(evidence, result, trace, of_proofs):
                result = replace(result, consequence=True)
            else:
                of_runs.setdefault(_suspect(spec, trace), []).append(result)
        judged.append(result)
    causes = [*of_proofs, *(_of_runs(*place, group) for place, group in of_runs.items())]

    places = {name: place for place, name in enumerate(spec.properties)}

    def rank(cause: Cause) -> tuple[bool, bool, bool, bool, int, int]:
        is_made_up = cause.trace is None or not cause.trace.reachable
        is_ours = cause.span.file == spec.files[0]
        return (
            cause.is_departure,
            cause not in of_proofs,
            is_made_up,
            not is_ours,
            -len(cause.failures),
            places.get(cause.failures[0].name, 0),
        )

    return judged, sorted(causes, key=rank)


def _follows(evidence: Evidence, result: Result, trace: Trace, causes: list[Cause]) -> bool:
    """Its run breaks a clause whose proof failed, or ends in a guilty rule."""
    is_free = result.verdict is Verdict.CHANGED
    dropped = {c.property for c in evidence.proof.broken if is_free or not c.convention}
    broken = [*evidence.on_the_way.get(result.name, ()), trace.failure]
    guilty = {cause.rule for cause in causes if is_free or not cause.is_departure}
    return any(
        u and u.property in dropped and (is_free or not u.convention) for u in broken
    ) or any(firing.rule in guilty for step in trace.steps[-1:] for firing in step.fired)


def _suspect(spec: Spec, trace: Trace) -> tuple[Span, str | None]:
    """In an edition, a rule of its own that acts just as the run fails; else the claim itself."""
    assert trace.failure is not None
    last = trace.steps[-1].fired if trace.steps and spec.changes and trace.loop is None else ()
    for firing in reversed(last):
        if firing.file == spec.files[0].name:
            return line_span(spec.files[0], firing.line), firing.rule
    return _place(spec, trace.failure.place), None


def _of_runs(span: Span, rule: str | None, results: list[Result]) -> Cause:
    shown = sorted(_runs(results), key=lambda r: (r[0].verdict is Verdict.CHANGED, len(r[1].steps)))
    return Cause(span, rule, tuple(failure for failure, _ in shown), shown[0][1])


def _runs(results: list[Result]) -> Iterator[tuple[Failure, Trace]]:
    for result in results:
        assert result.trace and result.trace.failure
        yield Failure(result.name, result.verdict, result.trace.failure), result.trace


def _place(spec: Spec, place: str) -> Span:
    """A trial's own findings have no place in the spec."""
    return span_at(spec.files, place) or line_span(spec.files[0], 1)
