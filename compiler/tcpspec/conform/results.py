"""What the checker says about a connection."""

import enum
from dataclasses import dataclass

from tcpspec.model.ladder import Ladder


class Verdict(enum.StrEnum):
    CONFORMS = "conforms"
    VIOLATES = "violates"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Finding:
    frame: int
    end: int
    """0 for the connection's `a`, 1 for its `b`."""
    rule: str
    cite: str | None
    place: str
    problem: str
    expected: str
    seen: str

    @property
    def message(self) -> str:
        return f"{self.problem}: expected {self.expected}, seen {self.seen}"


@dataclass(frozen=True)
class Result:
    number: int
    """Connections count from 1, in the order of their first frames."""
    endpoints: tuple[str, str]
    first_frame: int
    segments: int
    states: tuple[tuple[str, ...], tuple[str, ...]]
    findings: tuple[Finding, ...]
    reasons: tuple[str, ...]
    """What could not be decided."""
    notes: tuple[str, ...]
    ladder: Ladder | None = None

    @property
    def verdict(self) -> Verdict:
        if self.findings:
            return Verdict.VIOLATES
        return Verdict.INCONCLUSIVE if self.reasons else Verdict.CONFORMS
