"""What a check found."""

import enum
from dataclasses import dataclass

from tcpspec.errors import Diagnostic
from tcpspec.model.alterations import Alteration
from tcpspec.model.trace import Trace

KNOCK_ON = "its proof may only lack a property that failed"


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

    @property
    def exit_status(self) -> int:
        verdicts = {result.verdict for result in self.results}
        if verdicts & {Verdict.VIOLATED, Verdict.NOT_INDUCTIVE}:
            return 1
        if self.strict and Verdict.CHANGED in verdicts:
            return 1
        return 3 if Verdict.UNKNOWN in verdicts else 0
