"""A check's report for programs."""

from tcpspec.model.ladder import invocation
from tcpspec.model.results import Cause, Report, Result
from tcpspec.model.runs import END_NAMES
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.trace import TraceStep


def report_json(spec: Spec, report: Report) -> dict[str, object]:
    return {
        "spec": report.spec,
        "properties": [_result_json(spec, result) for result in report.results],
        "causes": list(map(_cause_json, report.causes)),
        "suggestions": list(report.suggestions or ()),
        "altered": [alteration.name for alteration in report.altered],
        "untried": [{"trials": list(u.trials), "reason": u.reason} for u in report.untried],
        "warnings": [
            {"file": w.span.file.name, "line": w.span.line, "message": w.message}
            for w in (*spec.warnings, *report.warnings)
        ],
        "searches": [
            {"name": s.name, "bounds": s.bounds, "states": s.states, "complete": s.complete}
            for s in report.searches
        ],
        "unreached": {
            "states": list(report.unreached_states),
            "edges": [
                {"from": a, "to": b, "event": event} for a, b, event in report.unreached_edges
            ],
        },
    }


def _cause_json(cause: Cause) -> dict[str, object]:
    return {
        "file": cause.span.file.name,
        "line": cause.span.line,
        "rule": cause.rule,
        "failures": [
            {"name": name, "verdict": verdict.value, "clause": unmet.clause, "place": unmet.place}
            for name, verdict, unmet in cause.failures
        ],
    }


def _result_json(spec: Spec, result: Result) -> dict[str, object]:
    trace = result.trace
    failure = trace.failure if trace else None
    return {
        "name": result.name,
        "scope": result.scope,
        "verdict": result.verdict.value,
        "description": result.words,
        "lemma": result.lemma,
        "consequence": result.consequence,
        "detail": result.detail,
        "assumptions": list(result.assumptions),
        "failure": {"clause": failure.clause, "place": failure.place} if failure else None,
        "trace": [_step_json(spec, step) for step in trace.steps] if trace else [],
        "loop": trace.loop if trace else None,
    }


def _step_json(spec: Spec, step: TraceStep) -> dict[str, object]:
    move, notation = step.move, spec.segment.notation
    return {
        "end": END_NAMES[move.end],
        "event": move.event,
        "what": notation(move.segment) if move.segment else invocation(spec, move),
        "rules": [firing._asdict() for firing in step.fired],
        "sent": [notation(segment) for segment in step.sent],
        "reply": step.reply,
        "signals": list(step.signals),
        "states": {
            name: spec.states[f[STATE]] for name, f in zip(END_NAMES, step.fields, strict=True)
        },
    }
