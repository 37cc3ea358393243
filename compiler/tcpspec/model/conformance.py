"""What is said about the connections of a capture. Times are in seconds.

An `end` is 0 for a connection's `a`, which opened it, and 1 for its `b`.
"""

import enum
from typing import NamedTuple

from tcpspec.model.ladder import Ladder


class Verdict(enum.StrEnum):
    CONFORMS = "conforms"
    VIOLATES = "violates"
    INCONCLUSIVE = "inconclusive"


class Finding(NamedTuple):
    """A breach that the capture proves."""

    frame: int
    end: int
    rule: str
    cite: str | None
    place: str
    problem: str
    expected: str
    seen: str


class Concern(NamedTuple):
    """What looks wrong, though bad luck on the path could explain it."""

    frame: int
    end: int
    kind: str
    cite: str
    problem: str
    evidence: str


class Stall(NamedTuple):
    """A time without new text, a new acknowledgment or more window."""

    frame: int
    seconds: float
    end: int
    awaited: str
    """What that end had to do: `send`, `acknowledge`, `retransmit` or `open its window`."""


class ClosedWindow(NamedTuple):
    """The longest time for which an end offered no window, and all such times together."""

    frame: int
    start: float
    seconds: float
    reopened: bool
    times: int
    total: float


class EndFigures(NamedTuple):
    octets: int
    """The length of its stream."""
    retransmissions: int
    closed_window: ClosedWindow | None


class Figures(NamedTuple):
    duration: float
    round_trip: float | None
    """The least."""
    stall: Stall | None
    """The longest."""
    ends: tuple[EndFigures, EndFigures]


class Mark(NamedTuple):
    """A range of one end's stream at one time. In a long connection it stands for several."""

    time: float
    low: int
    high: int


class Pin(NamedTuple):
    """A finding or a concern, at the place of its frame in one end's stream."""

    subject: Finding | Concern
    stream: int
    time: float
    position: int


class Plot(NamedTuple):
    streams: tuple[dict[str, list[Mark]], dict[str, list[Mark]]]
    """For each end's stream, by kind. The end sends `text`, `resent`, `probe`, `SYN`, `FIN` and
    `RST`; its peer sends `sack`, `peer's RST`, and `ack`, which reaches to the window's edge."""
    pins: tuple[Pin, ...]
    thinned: bool
    """Whether marks that lie close together were joined."""


class Result(NamedTuple):
    number: int
    """Connections count from 1, in the order of their first frames."""
    endpoints: tuple[str, str]
    tunnel: str | None
    first_frame: int
    segments: int
    states: tuple[tuple[str, ...], tuple[str, ...]]
    findings: tuple[Finding, ...]
    reasons: tuple[str, ...]
    """What could not be decided."""
    concerns: tuple[Concern, ...]
    notes: tuple[str, ...]
    figures: Figures
    ladder: Ladder | None = None
    plot: Plot | None = None

    @property
    def verdict(self) -> Verdict:
        if self.findings:
            return Verdict.VIOLATES
        return Verdict.INCONCLUSIVE if self.reasons else Verdict.CONFORMS


class Reading(NamedTuple):
    """How much of a capture was read."""

    frames: int
    skipped: dict[str, int]
    """Frames, by cause."""
    whole: bool
    """False if the file is damaged, or a frame was skipped that may hold TCP."""


def duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:,.0f} s" if seconds >= 99.95 else f"{seconds:.3g} s"
    return f"{seconds * 1000:.3g} ms" if seconds >= 1e-6 else "0 ms"
