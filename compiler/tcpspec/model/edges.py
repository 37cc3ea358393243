"""The changes of state that a spec's rules can make."""

from dataclasses import dataclass

from tcpspec.model.outcome import Firing
from tcpspec.model.spec import Spec
from tcpspec.source import Span

SMALL = 64
"""Pairs of a state and an event."""


@dataclass(frozen=True)
class Cause:
    """What must hold of an event for it to take an edge. It is a summary, not the whole guard."""

    event: str
    flags: tuple[str, ...] = ()
    """What the segment must have: flags, optional fields, and `FIELD=member` for an enum."""
    tested: tuple[str, ...] = ()
    """Those of them that the rule itself looks at; all of them, if it looks at none."""
    arguments: tuple[str, ...] = ()
    """Values of a call's parameters that decide the matter, as a scenario would write them."""
    conditions: tuple[str, ...] = ()
    """The named or short conditions of the `if`s around the `goto`."""
    plain: bool = False
    """The segment must have no flag."""


@dataclass(frozen=True)
class Deeds:
    """What happens in the plainest run over an edge, with the output that follows at once."""

    sent: tuple[tuple[str, ...], ...] = ()
    """The flags of each segment, and `FIELD=member` for an enum."""
    signals: tuple[str, ...] = ()
    created: tuple[str, ...] = ()
    """Blocks of fields that had nothing set, and now have."""
    deleted: tuple[str, ...] = ()
    actions: tuple[str, ...] = ()
    various: bool = False
    """For a loop that stands for too many to tell apart. It then says nothing else."""


@dataclass(frozen=True)
class Edge:
    """A net change of state by one event; or a loop, in which it acts and the state stays."""

    source: str
    target: str
    via: tuple[str, ...]
    """The states passed on the way, when one event runs more than one `goto`."""
    cause: Cause
    deeds: Deeds
    rules: tuple[Firing, ...]
    """For each `goto`, its step and the line of that step that leads to it."""
    gotos: tuple[Span, ...]

    @property
    def is_loop(self) -> bool:
        return self.source == self.target


def is_small(spec: Spec) -> bool:
    """Whether its diagram has room for every loop."""
    return len(spec.states) * len(spec.events) <= SMALL
