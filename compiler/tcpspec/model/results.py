"""What a check found."""

import enum
from dataclasses import dataclass
from typing import NamedTuple

from tcpspec.errors import Diagnostic
from tcpspec.model.alterations import Alteration
from tcpspec.model.outcome import Unmet
from tcpspec.model.trace import Trace
from tcpspec.source import Span


class Verdict(enum.StrEnum):
    PROVED = "proved"
    BOUNDED = "bounded"
    CHANGED = "changed"
    VIOLATED = "violated"
    NOT_INDUCTIVE = "not-inductive"
    UNKNOWN = "unknown"

    @property
    def passed(self) -> bool:
        return self in (Verdict.PROVED, Verdict.BOUNDED)


@dataclass(frozen=True)
class Result:
    name: str
    scope: str
    """`endpoint`, `pair`, `liveness`, `scenario` or `trial`."""
    verdict: Verdict
    words: str
    cite: str | None = None
    lemma: bool = False
    detail: str = ""
    """The bounds of a search, or why there is no verdict."""
    assumptions: tuple[str, ...] = ()
    trace: Trace | None = None
    """The counterexample; for a scenario, its run."""
    consequence: bool = False
    """It does not pass, but perhaps only for the sake of one of the report's causes."""


class Failure(NamedTuple):
    name: str
    """Of a property, a scenario or a trial."""
    verdict: Verdict
    clause: Unmet


@dataclass(frozen=True)
class Cause:
    """One thing to mend, or one departure from the conventions."""

    span: Span
    """The guilty statement; or else, with no `rule`, the line of the claim that fails."""
    rule: str | None
    failures: tuple[Failure, ...]
    trace: Trace | None
    """It shows the first of the failures."""

    @property
    def is_departure(self) -> bool:
        return all(failure.verdict is Verdict.CHANGED for failure in self.failures)


@dataclass(frozen=True)
class SearchSummary:
    name: str
    bounds: str
    states: int
    complete: bool


@dataclass(frozen=True)
class Untried:
    """Trials that the spec could not have."""

    trials: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Report:
    spec: str
    results: tuple[Result, ...]
    warnings: tuple[Diagnostic, ...]
    """Branches that can never fire, and clauses that hold only vacuously."""
    searches: tuple[SearchSummary, ...] = ()
    unreached_states: tuple[str, ...] = ()
    unreached_edges: tuple[tuple[str, str, str], ...] = ()
    """Edges that Z3 finds feasible and no search took: from, to, event."""
    edges_known: bool = False
    altered: tuple[Alteration, ...] = ()
    """The promises of the specs that it includes which this one has rewritten."""
    strict: bool = False
    untried: tuple[Untried, ...] = ()
    causes: tuple[Cause, ...] = ()
    """The most telling first."""
    suggestions: tuple[str, ...] | None = None
    """If they were asked for: the lemmas that close the proofs for which no run was found."""
    timed_out: bool = False
    """Z3 gave up somewhere, so that another try might say more."""

    @property
    def exit_status(self) -> int:
        verdicts = {result.verdict for result in self.results}
        if verdicts & {Verdict.VIOLATED, Verdict.NOT_INDUCTIVE}:
            return 1
        if self.strict and Verdict.CHANGED in verdicts:
            return 1
        return 3 if Verdict.UNKNOWN in verdicts else 0
