"""Results as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from tcpspec.conform.results import Finding, Result

_ENDS = "ab"


def _rule(finding: Finding) -> str:
    return f"{finding.rule} ({finding.cite})" if finding.cite else finding.rule


def result_lines(result: Result) -> Iterator[str]:
    a, b = result.endpoints
    count = f"{result.segments} segment{'s' * (result.segments != 1)}"
    yield f"{result.number}. {a} <-> {b}, {count} from frame {result.first_frame}: {result.verdict}"
    width = max(len(a), len(b))
    for name, states in zip(result.endpoints, result.states, strict=True):
        yield f"   {name:{width}}  {' > '.join(states) or '(not known)'}"
    for finding in result.findings:
        yield f"   frame {finding.frame}: {result.endpoints[finding.end]} {finding.problem}"
        yield f"      rule:     {_rule(finding)}, {finding.place}"
        yield f"      expected: {finding.expected}"
        yield f"      seen:     {finding.seen}"
    yield from (f"   undecided: {reason}" for reason in result.reasons)
    yield from (f"   note: {note}" for note in result.notes)


def result_json(result: Result) -> dict[str, Any]:
    return {
        "number": result.number,
        **dict(zip(_ENDS, result.endpoints, strict=True)),
        "first_frame": result.first_frame,
        "segments": result.segments,
        "verdict": result.verdict,
        "states": dict(zip(_ENDS, result.states, strict=True)),
        "findings": [_finding_json(result, finding) for finding in result.findings],
        "reasons": result.reasons,
        "notes": result.notes,
    }


def _finding_json(result: Result, finding: Finding) -> dict[str, Any]:
    return {
        "frame": finding.frame,
        "end": result.endpoints[finding.end],
        "rule": finding.rule,
        "cite": finding.cite,
        "place": finding.place,
        "message": f"{result.endpoints[finding.end]} {finding.message}; see {_rule(finding)}",
        "expected": finding.expected,
        "seen": finding.seen,
    }
