"""What the quick check has to say about each line. The server's only use of the checker."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from tcpspec.check.checker import Options, check
from tcpspec.emit import Build, compile_spec
from tcpspec.errors import LimitError, UsageError
from tcpspec.lsp.marks import Findings, Mark, line_span, mark_at, mark_of, no_verdict
from tcpspec.model.build import build_program
from tcpspec.model.properties import BUILT_IN
from tcpspec.model.results import KNOCK_ON, Report, Verdict
from tcpspec.model.spec import Spec
from tcpspec.source import Span
from tcpspec.syntax.includes import read_program


def quick_check(entry: Path, texts: Mapping[Path, str]) -> Findings:
    try:
        spec = build_program(entry.name, read_program(entry, texts), None)
        report = check(spec, compile_spec(spec, Build.CHECKED), Options(quick=True))
    except (LimitError, UsageError) as error:
        return no_verdict(entry, str(error))
    passed = sum(result.verdict.passed for result in report.results)
    marks = (*_failures(spec, report), *map(mark_of, report.warnings))
    return marks, f"{passed} of {len(report.results)} quick checks pass"


def _failures(spec: Spec, report: Report) -> Iterator[Mark]:
    broken_by: dict[Span, list[Mark]] = {}
    for result in (result for result in report.results if not result.verdict.passed):
        failure = result.trace.failure if result.trace else None
        owner = (spec.scenarios if result.scope == "scenario" else spec.properties).get(result.name)
        file, _, line = failure.place.rpartition(":") if failure else ("", "", "0")
        span = (
            _line(spec, file, int(line))
            or (owner and owner.span)
            or _line(spec, spec.files[0].name, 1)
        )
        assert span is not None
        detail = failure.clause if failure else result.detail
        certain = result.verdict in (Verdict.VIOLATED, Verdict.NOT_INDUCTIVE)
        certain &= result.detail != KNOCK_ON
        message = f"{result.name} is {result.verdict}: {detail}"
        yield (mark := mark_at(span, message, "error" if certain else "warning"))
        for step in result.trace.steps[-1:] if result.trace and certain else ():
            for rule in filter(None, (_line(spec, file, line) for _, file, line in step.fired)):
                broken_by.setdefault(rule, []).append(mark)
    # A built-in property fails at the guilty statement itself, and the rest would be noise.
    if any(r.name in BUILT_IN and r.verdict is Verdict.VIOLATED for r in report.results):
        return
    for rule, marks in broken_by.items():
        message = f"this runs in the step that fails: {marks[0].message}"
        yield mark_at(rule, message, "error", *marks)


def _line(spec: Spec, name: str, number: int) -> Span | None:
    file = next((file for file in spec.files if file.name == name), None)
    return line_span(file, number) if file else None
