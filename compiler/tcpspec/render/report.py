"""A check's report for the terminal, and as JSON."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from rich.text import Text

from tcpspec.errors import printable
from tcpspec.model.ladder import invocation, ladder_of
from tcpspec.model.results import KNOCK_ON, Report, Result, Verdict
from tcpspec.model.runs import END_NAMES
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.trace import Trace, TraceStep
from tcpspec.model.types import show
from tcpspec.render.ladder_text import ladder_text
from tcpspec.render.values import changed_fields, input_change

MAX_COUNTEREXAMPLES = 4

_HEADINGS = {
    "endpoint": "One endpoint, against any segment and any call",
    "pair": "Two endpoints",
    "liveness": "Liveness",
    "scenario": "Scenarios",
    "trial": "Trials: a few runs of the real stack, which prove nothing",
}
_STYLES = {
    Verdict.PROVED: "green",
    Verdict.BOUNDED: "cyan",
    Verdict.CHANGED: "blue",
    Verdict.VIOLATED: "bold red",
    Verdict.NOT_INDUCTIVE: "yellow",
    Verdict.UNKNOWN: "magenta",
}


def report_lines(spec: Spec, report: Report) -> Iterator[Text]:
    for scope, group in groupby(report.results, lambda result: result.scope):
        results = list(group)
        yield Text(_HEADINGS[scope], "bold")
        yield from map(_result_line, results)
        for assumption in dict.fromkeys(a for result in results for a in result.assumptions):
            yield Text(f"  assuming: {printable(assumption)}", "dim")
        yield Text()
    for untried in report.untried:
        which = untried.trials[0] if len(untried.trials) == 1 else "trial on the real stack"
        yield Text(f"No {which}: {printable(untried.reason)}\n")
    if report.searches:
        yield Text("Searches", "bold")
        yield from (Text(f"  {printable(line)}") for line in _search_lines(report))
        yield Text()
    yield from _counterexamples(spec, report)
    yield from _altered(report)
    yield Text(summary(report), "bold")


def _altered(report: Report) -> Iterator[Text]:
    if report.altered:
        yield Text("Promises that this edition has rewritten, so that a pass says less", "bold")
        for name, reason in report.altered:
            yield Text.assemble((f"  {'altered':14}", "yellow"), printable(f"{name}  ({reason})"))
        yield Text()


def brief_lines(report: Report) -> Iterator[Text]:
    """A count for each scope, with its assumptions, and the names of whatever did not pass."""
    assumed: dict[str, None] = {}
    for scope, group in groupby(report.results, lambda result: result.scope):
        results = list(group)
        yield Text(f"{_HEADINGS[scope]}: {_counts(results)}")
        yield from (_result_line(result) for result in results if not result.verdict.passed)
        for assumption in (a for result in results for a in result.assumptions if a not in assumed):
            assumed[assumption] = None
            yield Text(f"  assuming: {printable(assumption)}", "dim")
    yield from _altered(report)


def summary(report: Report) -> str:
    count = len(report.altered)
    altered = f"; {count} promise{'s' * (count != 1)} altered" if count else ""
    return printable(f"{report.spec}: {_counts(report.results)}{altered}")


def _counts(results: Iterable[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    parts = [f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict]]
    return ", ".join(parts) or "nothing to check"


def _result_line(result: Result) -> Text:
    notes = ["lemma"] * result.lemma + [result.detail] * bool(result.detail)
    remark = f"  ({', '.join(notes)})" if notes else ""
    verdict = (f"{result.verdict:14}", _STYLES[result.verdict])
    return Text.assemble("  ", verdict, printable(result.name), (printable(remark), "dim"))


def _search_lines(report: Report) -> Iterator[str]:
    for search in report.searches:
        yield f"{search.states:9,} states  {search.name} ({search.bounds})"
    if report.unreached_states:
        yield f"not reached: {', '.join(report.unreached_states)}"
    for source, target, event in report.unreached_edges:
        yield f"not taken: {source} -> {target} on {event}"
    if not report.unreached_states and not report.unreached_edges:
        yield "every state was reached" + ", and every edge taken" * report.edges_known


def _counterexamples(spec: Spec, report: Report) -> Iterator[Text]:
    """Real runs before made-up steps, promises before lemmas, and each run once."""
    failed = [result for result in report.results if result.trace and not result.verdict.passed]
    failed.sort(
        key=lambda r: (
            r.verdict == Verdict.CHANGED,
            r.verdict != Verdict.VIOLATED,
            r.detail == KNOCK_ON,
            r.lemma,
            r.scope == "scenario",
            len(r.trace.steps) if r.trace and r.scope == "trial" else 0,
        )
    )
    shown: list[tuple[TraceStep, ...]] = []
    tried: set[str] = set()  # Many trials may break one property.
    left_out = 0
    for result in failed:
        assert result.trace is not None
        repeats = result.trace.steps in shown or result.detail in tried
        if len(shown) == MAX_COUNTEREXAMPLES or repeats:
            left_out += 1
            continue
        tried |= {result.detail} if result.scope == "trial" else set()
        shown.append(result.trace.steps)
        yield Text.assemble(
            (f"{result.verdict}: ", _STYLES[result.verdict]), printable(result.name)
        )
        if result.words:
            yield Text(f"  {printable(result.words)}")
        yield Text(f"\n{trace_text(spec, result.trace)}\n")
    if left_out:
        yield Text(
            f"{left_out} more not shown: see one with --only NAME, or all with --traces DIR\n"
        )


def trace_text(spec: Spec, trace: Trace) -> str:
    text = ladder_text(ladder_of(spec, trace))
    if trace.reachable:
        return text
    lines = [
        "This step starts from a state that may be unreachable. If it is, a lemma must say why."
    ]
    for name, fields in zip(END_NAMES, trace.start, strict=True):
        if fields != spec.initial or name == "A":
            lines.append(f"{name} before: {changed_fields(spec, fields, spec.initial)}")
    lines.append("          (all other fields are as at the start)")
    for step in trace.steps:
        lines.append(f"A after:  {changed_fields(spec, step.fields[0], trace.start[0])}")
        if settings := step.move.settings:
            given = (
                f"{name}={show(value, spec.inputs[name].type)}" for name, value in settings.items()
            )
            lines.append(f"inputs:   {' '.join(given)}")
    if trace.changes:
        lines.append(
            "It needs an input to change within the event. If none can, say so with `changed by`."
        )
        lines += [f"          {input_change(spec, *change)}" for change in trace.changes]
    return "\n".join([*(f"     {line}" for line in lines), "", text])


def report_json(spec: Spec, report: Report) -> dict[str, object]:
    return {
        "spec": report.spec,
        "properties": [_result_json(spec, result) for result in report.results],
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


def _result_json(spec: Spec, result: Result) -> dict[str, object]:
    trace = result.trace
    failure = trace.failure if trace else None
    return {
        "name": result.name,
        "scope": result.scope,
        "verdict": result.verdict.value,
        "description": result.words,
        "lemma": result.lemma,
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
