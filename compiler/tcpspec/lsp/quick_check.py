"""What the quick check has to say about each line. The server's only use of the checker."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from tcpspec.check.cache import user_folder
from tcpspec.check.checker import Options, check
from tcpspec.emit import Build, compile_spec
from tcpspec.errors import LimitError, UsageError
from tcpspec.lsp.marks import Findings, Mark, mark_at, mark_of, no_verdict
from tcpspec.model.build import build_program
from tcpspec.model.results import Report, Verdict
from tcpspec.model.spec import Spec
from tcpspec.source import span_at
from tcpspec.syntax.includes import read_program


def quick_check(entry: Path, texts: Mapping[Path, str]) -> Findings:
    try:
        spec = build_program(entry.name, read_program(entry, texts), None)
        report = check(
            spec, compile_spec(spec, Build.CHECKED), Options(quick=True, cache=user_folder())
        )
    except (LimitError, UsageError) as error:
        return no_verdict(entry, str(error))
    passed = sum(result.verdict.passed for result in report.results)
    marks = (*_failures(spec, report), *map(mark_of, report.warnings))
    return marks, f"{passed} of {len(report.results)} quick checks pass"


def _failures(spec: Spec, report: Report) -> Iterator[Mark]:
    """What fails only in consequence of a cause gets no mark."""
    for cause in report.causes:
        severity = "warning" if cause.is_departure else "error"
        clauses = [
            mark_at(
                span_at(spec.files, clause.place) or cause.span,
                f"{name} is {verdict}: {clause.clause}",
                severity,
            )
            for name, verdict, clause in cause.failures
        ]
        if cause.rule is None:
            yield from clauses
        else:
            more = f" (and {len(clauses) - 1} more)" if clauses[1:] else ""
            yield mark_at(
                cause.span, f"because of this, {clauses[0].message}{more}", severity, *clauses
            )
    for result in report.results:
        owner = (spec.scenarios if result.scope == "scenario" else spec.properties).get(result.name)
        if result.verdict is Verdict.UNKNOWN and not result.consequence and owner and owner.span:
            yield mark_at(owner.span, f"{result.name} is unknown: {result.detail}", "warning")
