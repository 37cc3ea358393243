"""Messages about places in files, as plain data that can follow an edit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from tcpspec.errors import Diagnostic
from tcpspec.source import Span


@dataclass(frozen=True)
class Mark:
    path: Path
    start: int
    end: int
    message: str
    severity: str = "error"
    related: tuple[Mark, ...] = ()


Findings = tuple[tuple[Mark, ...], str]
"""The marks of a check, and a line that sums it up."""


def no_verdict(entry: Path, reason: str) -> Findings:
    summary = f"the check gave no verdict: {reason}"
    return (Mark(entry, 0, 0, summary, "warning"),), summary


def mark_at(span: Span, message: str, severity: str = "error", *related: Mark) -> Mark:
    """Of a span over several lines, only the first is marked."""
    assert span.file.path is not None
    end = span.start + len(span.text.partition("\n")[0].rstrip())
    return Mark(span.file.path, span.start, end, message, severity, related)


def mark_of(diagnostic: Diagnostic) -> Mark:
    message = "\n".join(filter(None, [diagnostic.message, diagnostic.hint]))
    related = [mark_at(diagnostic.related, "see also")] if diagnostic.related else []
    return mark_at(diagnostic.span, message, diagnostic.severity, *related)


@dataclass(frozen=True)
class Edit:
    """The text of a file between two offsets was replaced, and grew by so much."""

    path: Path
    start: int
    end: int
    growth: int

    @staticmethod
    def between(path: Path, old: str, new: str) -> Edit:
        start = _shared(old, new)
        tail = _shared(old[start:][::-1], new[start:][::-1])
        return Edit(path, start, len(old) - tail, len(new) - len(old))

    def moved(self, marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
        """Each stays with its text. One whose text has changed is dropped."""
        kept = []
        for mark in marks:
            mark = replace(mark, related=self.moved(mark.related))
            if mark.path != self.path or mark.end <= self.start:
                kept.append(mark)
            elif mark.start >= self.end:
                start, end = mark.start + self.growth, mark.end + self.growth
                kept.append(replace(mark, start=start, end=end))
        return tuple(kept)


def _shared(one: str, other: str) -> int:
    """The length of the beginning that two texts have in common."""
    differences = (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))
