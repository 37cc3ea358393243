"""Scenarios and searches: runs of two endpoints. Ends are 0 (A) and 1 (B)."""

from dataclasses import dataclass

from tcpspec.model.expr import Expr
from tcpspec.model.segments import Segment
from tcpspec.model.types import Value
from tcpspec.source import Span

END_NAMES = ("A", "B")
CRASH = "crash"


@dataclass(frozen=True)
class Perform:
    """A user call, a timeout or a notice from the host; or `CRASH`."""

    end: int
    event: str
    arguments: tuple[tuple[str, Value], ...]
    span: Span
    reply: str | None = None


@dataclass(frozen=True)
class Setting:
    end: int
    input: str
    value: Value
    span: Span


@dataclass(frozen=True)
class Rung:
    """One line of a ladder."""

    sender: int
    pattern: Segment
    """Only the slots that the line spells out."""
    nonzero: tuple[str, ...]
    """Fields given without a value, as in `<DATA>`."""
    origin: str
    """`sent` just now, `delayed` in the network, or `forged`."""
    fate: str
    """`arrives`, `delayed` or `lost`."""
    states: tuple[int, int]
    span: Span


@dataclass(frozen=True)
class Expect:
    condition: Expr
    span: Span


@dataclass(frozen=True)
class Told:
    """The user at this end has had a signal since the last such line."""

    end: int
    signal: str
    span: Span


Line = Perform | Setting | Rung | Expect | Told


@dataclass(frozen=True)
class Scenario:
    name: str
    prelude: tuple[Line, ...]
    """The lines of the scenario that this one comes `after`."""
    lines: tuple[Line, ...]
    cite: str | None
    span: Span
    convention: bool = False


@dataclass(frozen=True)
class Plan:
    """What a user does: `will` and `may` are in order and once; `keeps` is again and again."""

    manner: str
    deeds: tuple[Perform, ...]


@dataclass(frozen=True)
class Search:
    name: str
    prelude: tuple[Line, ...]
    plans: tuple[Plan, ...]
    strays: tuple[tuple[int, Segment], ...]
    """Segments that neither end sent, each with the end that it reaches."""
    faults: int
    span: Span
    early_timeouts: bool = False
    """As a fault, a timer may expire while segments are queued."""
    lost_flights: bool = False
    """As one fault, all that is queued for an end may be lost."""
    in_flight: int = 0
    """The least bound on the queues that it needs."""
