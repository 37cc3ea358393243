"""What is wrong with the user's input, and where."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tcpspec.source import Span

QUOTE_WIDTH = 120


class LimitError(Exception):
    """The machine could not finish the work. Exit status 3."""


class UsageError(Exception):
    """Bad input or usage. The command line prints the message and exits with status 2."""


@dataclass(frozen=True)
class Diagnostic:
    message: str
    span: Span
    hint: str | None = None
    related: Span | None = None
    """The other place, when two conflict."""
    severity: str = "error"

    def __str__(self) -> str:
        span = self.span
        lines = [f"{span}:{span.column}: {self.severity}: {self.message}", *_quote(span)]
        if self.related:
            lines += [
                f"{self.related}:{self.related.column}: note: see also",
                *_quote(self.related),
            ]
        if self.hint:
            lines.append(f"  help: {self.hint}")
        return "\n".join(printable(line) for line in lines)


class SpecError(UsageError):
    """One or more errors in a spec."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(tuple(diagnostics))
        self.diagnostics = tuple(diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def error_at(
    span: Span, message: str, hint: str | None = None, related: Span | None = None
) -> SpecError:
    return SpecError([Diagnostic(message, span, hint, related)])


def suggest(name: str, candidates: Iterable[str]) -> str | None:
    """A hint that names the nearest candidate, whatever its case, hyphens and underscores."""
    folded = {_fold(candidate): candidate for candidate in candidates if candidate != name}
    nearest = difflib.get_close_matches(_fold(name), folded, n=1, cutoff=0.7)
    return f"did you mean `{folded[nearest[0]]}`?" if nearest else None


def printable(text: str) -> str:
    """Text from a file, made safe for a terminal or a one-line comment."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def _fold(name: str) -> str:
    return name.lower().replace("_", "-")


def _quote(span: Span) -> list[str]:
    skipped = max(0, span.column - QUOTE_WIDTH + 20)
    line = span.file.lines[span.line - 1][skipped : skipped + QUOTE_WIDTH]
    indent = span.column - 1 - skipped
    width = max(1, min(span.end - span.start, len(line) - indent))
    return [f"{span.line:5} | {line}", f"      | {' ' * indent}{'^' * width}"]
