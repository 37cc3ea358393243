"""A run of two endpoints, step by step."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tcpspec.model.outcome import Firing, Unmet, Values
from tcpspec.model.scene import Scene
from tcpspec.model.segments import Segment
from tcpspec.model.statements import Statement
from tcpspec.model.types import Value


@dataclass(frozen=True)
class Move:
    """Something that happens to one end: a call, a timeout, an arrival, or `runs.CRASH`."""

    end: int
    event: str
    arguments: Values = field(default_factory=dict)
    segment: Segment | None = None
    settings: Values = field(default_factory=dict)
    """Inputs that take a new value from this move on."""


@dataclass(frozen=True)
class TraceStep:
    """A move, with the held segments and the output that followed from it."""

    move: Move
    ordinal: int | None
    """Which of the peer's segments arrived, counting from 0; None if the peer never sent it."""
    fired: tuple[Firing, ...]
    sent: tuple[Segment, ...]
    reply: str | None
    signals: tuple[str, ...]
    fields: tuple[Values, Values]
    """Of A and of B, after the step."""
    time: float = 0.0
    """Milliseconds since the start. Only a trial has a clock."""


@dataclass(frozen=True)
class Trace:
    start: tuple[Values, Values]
    steps: tuple[TraceStep, ...]
    failure: Unmet | None = None
    loop: int | None = None
    """For a lasso: from this step on the run repeats for ever. Past the last step, it is stuck."""
    reachable: bool = True
    """False for a failed inductive step, which starts from a state that Z3 made up."""
    changes: tuple[tuple[str, Value, Statement], ...] = ()
    """For a failed inductive step: the inputs that change within it, as in `Outcome`."""
    scene: Scene | None = None
    """Where the failure was seen, if that is known more exactly than "at the end"."""
    search: str | None = None
    """For a lasso: the search, whose plans say which calls a fair run has to make."""
    plan: Mapping[str, object] | None = None
    """For a trial: all that decides its run on the real stack, as JSON."""
    conditions: tuple[str, ...] = ()
    """For a trial: its unusual settings, in words."""
    lost: frozenset[tuple[int, int]] | None = None
    """For a trial: the sender and ordinal of each lost segment. Others are still on their way."""
