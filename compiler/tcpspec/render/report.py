"""A check's report for the terminal."""

import shlex
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from rich.text import Text

from tcpspec.errors import Diagnostic, printable
from tcpspec.model.ladder import ladder_of
from tcpspec.model.outcome import Unmet
from tcpspec.model.results import Cause, Report, Result, Verdict
from tcpspec.model.runs import END_NAMES
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace
from tcpspec.model.types import show
from tcpspec.render.ladder_text import ladder_text
from tcpspec.render.values import changed_fields, input_change

MAX_LINES = 90
MAX_DEPARTURES = 4
MAX_LISTED = 5
MAX_NAMED = 3
WIDTH = 115

_HEADINGS = {
    "endpoint": "One endpoint, against any segment and any call",
    "pair": "Two endpoints",
    "liveness": "Liveness",
    "scenario": "Scenarios",
    "trial": "Trials, a few runs of the real stack that prove nothing",
}
_STYLES = {
    Verdict.PROVED: "green",
    Verdict.BOUNDED: "cyan",
    Verdict.CHANGED: "blue",
    Verdict.VIOLATED: "bold red",
    Verdict.NOT_INDUCTIVE: "yellow",
    Verdict.UNKNOWN: "magenta",
}


def report_lines(spec: Spec, report: Report, spell_out: bool = False) -> Iterator[Text]:
    """What to mend comes first. Unless `spell_out`, passes and consequences are only counted."""
    rest = [
        *_tallies(report, spell_out),
        *_altered(report),
        *_suggestions(report),
        Text(summary(report), "bold"),
    ]
    if not spell_out:
        rest[:0] = _consequences(report)
    room = None if spell_out else MAX_LINES - len(rest)
    yield from _causes(spec, report, room)
    explained = {failure.name for cause in report.causes for failure in cause.failures}
    for result in report.results:
        is_left = not result.verdict.passed and result.name not in explained
        if result.trace and is_left and (spell_out or not result.consequence):
            yield Text.assemble(_verdict(result.verdict, ": "), printable(result.name))
            yield from _exhibit(spec, result.words, result.trace)
    yield from rest


def _causes(spec: Spec, report: Report, room: int | None) -> Iterator[Text]:
    """The first always has its run; the others while there is room."""
    words = {result.name: result.words for result in report.results}
    headings = [list(_heading(cause, room is None)) for cause in report.causes]
    left = sys.maxsize if room is None else room - sum(map(len, headings)) - 2 * len(headings)
    for index, (cause, heading) in enumerate(zip(report.causes, headings, strict=True)):
        yield from heading
        name = cause.failures[0].name
        exhibit = list(_exhibit(spec, words.get(name, ""), cause.trace)) if cause.trace else []
        left -= (size := sum(len(text.plain.split("\n")) for text in exhibit))
        # With nothing to mend, the runs that went differently are all that there is to see.
        if left >= 0 or index < (MAX_DEPARTURES if report.causes[0].is_departure else 1):
            yield from exhibit or [Text()]
        else:
            left += size
            yield Text(printable(f"  to see how: --only {shlex.quote(name)}") + "\n", "dim")


def _heading(cause: Cause, whole: bool) -> Iterator[Text]:
    verb = "departs from a convention" if cause.is_departure else "breaks a promise"
    what = f"`{cause.rule}` {verb} here" if cause.rule else "this does not hold"
    first, *quoted = str(
        Diagnostic(what, cause.span, severity="changed" if cause.is_departure else "error")
    ).split("\n")
    yield Text(first, "bold")
    yield from map(Text, quoted)
    clauses: dict[tuple[str, Verdict], Unmet] = {}
    for name, verdict, clause in cause.failures:
        if whole or all(name != other for other, _ in clauses):
            clauses.setdefault((name, verdict), clause)
    shown = list(clauses.items())[: None if whole else MAX_LISTED]
    for (name, verdict), clause in shown:
        place = printable(f"  ({clause.place})") if clause.place else ""
        yield Text.assemble("  ", _verdict(verdict), printable(name), (place, "dim"))
    if more := [name for name, _ in clauses][len(shown) :]:
        yield Text(printable(f"  and {_some(more)}"))


def _exhibit(spec: Spec, words: str, trace: Trace) -> Iterator[Text]:
    lines = textwrap.wrap(
        printable(words), WIDTH, initial_indent="     ", subsequent_indent="     "
    )
    yield Text("\n".join(["", *lines, *[""] * bool(lines), trace_text(spec, trace), ""]))


def _consequences(report: Report) -> Iterator[Text]:
    """Real runs before made-up steps, and promises before lemmas."""
    named = {failure.name for cause in report.causes for failure in cause.failures}
    fallen = [r for r in report.results if r.consequence and r.name not in named]
    fallen.sort(key=lambda r: (r.verdict is not Verdict.VIOLATED, r.scope == "scenario", r.lemma))
    if fallen:
        names = _some([result.name for result in fallen])
        yield Text(printable(f"Only in consequence, {_counts(fallen)}: {names}; --all shows them"))
        yield Text()


def _some(names: list[str]) -> str:
    quoted = [f'"{name}"' if " " in name else name for name in names]
    rest = f" and {len(names) - MAX_NAMED} more" if len(names) > MAX_NAMED + 1 else ""
    return ", ".join(quoted[:MAX_NAMED] if rest else quoted) + rest


def _tallies(report: Report, spell_out: bool) -> Iterator[Text]:
    yield from _scopes(report, spell_out)
    for untried in report.untried:
        which = untried.trials[0] if len(untried.trials) == 1 else "trial on the real stack"
        yield Text(f"No {which}: {printable(untried.reason)}")
    if report.searches:
        yield Text(f"Searches: {sum(s.states for s in report.searches):,} states in all", "bold")
        yield from (Text(f"  {printable(line)}") for line in _search_lines(report, spell_out))
    yield Text()


def _scopes(report: Report, spell_out: bool) -> Iterator[Text]:
    """A count for each scope, with the assumptions that are new, and why anything is unknown."""
    assumed: set[str] = set()
    for scope, group in groupby(report.results, lambda result: result.scope):
        results = list(group)
        counts = Text(_counts(results))
        for verdict, style in _STYLES.items():
            counts.highlight_words([verdict], style)
        yield Text.assemble((f"{_HEADINGS[scope]}: ", "bold"), counts)
        if spell_out:
            yield from map(_result_line, results)
        unknown: dict[str, list[str]] = {}
        for result in results:
            if result.verdict is Verdict.UNKNOWN and not (result.consequence or spell_out):
                unknown.setdefault(result.detail, []).append(result.name)
        for reason, names in unknown.items():
            yield Text.assemble(
                "  ", _verdict(Verdict.UNKNOWN), printable(f"{_some(names)}  ({reason})")
            )
        if scope == "liveness":  # It rests on none of those above but the ones that it repeats.
            assumed.clear()
        for assumption in (a for result in results for a in result.assumptions if a not in assumed):
            assumed.add(assumption)
            yield Text(f"  assuming: {printable(assumption)}", "dim")


def _verdict(verdict: Verdict, after: str | None = None) -> tuple[str, str]:
    return f"{verdict:14}" if after is None else verdict + after, _STYLES[verdict]


def _suggestions(report: Report) -> Iterator[Text]:
    made_up = (cause for cause in report.causes if cause.trace and not cause.trace.reachable)
    if report.suggestions:
        yield Text("# Add to the spec. Z3 proves this, and with it what was not inductive.", "bold")
        yield from (Text(printable(lemma)) for lemma in (*report.suggestions, ""))
    elif report.suggestions is None:
        if any(not cause.is_departure for cause in made_up):
            yield Text("If the rules are right, --suggest looks for the missing lemma.\n", "dim")
    elif any(made_up):
        yield Text("No lemma was found that closes the proof. The property may be false.\n")
    else:
        yield Text("No lemma to suggest: no proof fails but where a run breaks it.\n")


def _altered(report: Report) -> Iterator[Text]:
    if report.altered:
        yield Text("Promises that this edition has rewritten, so that a pass says less", "bold")
        wrap = textwrap.TextWrapper(WIDTH, "", " " * 16, break_on_hyphens=False)
        for reason in dict.fromkeys(alteration.reason for alteration in report.altered):
            names = ", ".join(name for name, why in report.altered if why == reason)
            yield Text.assemble(
                (f"  {'altered':14}", "yellow"), wrap.fill(printable(f"{names}  ({reason})"))
            )
        yield Text()


def brief_lines(report: Report) -> Iterator[Text]:
    """The report without its runs."""
    for cause in report.causes:
        yield from _heading(cause, whole=False)
    yield from _consequences(report)
    yield from _scopes(report, spell_out=False)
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
    return Text.assemble(
        "  ", _verdict(result.verdict), printable(result.name), (printable(remark), "dim")
    )


def _search_lines(report: Report, spell_out: bool) -> Iterator[str]:
    if spell_out:
        yield from (f"{s.states:9,} states  {s.name} ({s.bounds})" for s in report.searches)
    elif finished := [search for search in report.searches if search.complete]:
        bounds = sorted({part for search in finished for part in search.bounds.split(", ")})
        yield f"{len(finished)} of {len(report.searches)} finished, within: {'; '.join(bounds)}"
    if report.unreached_states:
        yield f"not reached: {', '.join(report.unreached_states)}"
    edges = [f"{source} -> {target} on {event}" for source, target, event in report.unreached_edges]
    if len(edges) > MAX_LISTED and not spell_out:
        edges = [f"{edges[0]}, and {len(edges) - 1} more edges"]
    yield from (f"not taken: {edge}" for edge in edges)
    if report.edges_known and not report.unreached_states and not edges:
        yield "every state was reached, and every edge taken"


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
    wrap = textwrap.TextWrapper(WIDTH, " " * 5, " " * 15, break_on_hyphens=False)
    return "\n".join([*map(wrap.fill, lines), "", text])
