"""Runs on an ordered link. Of several equal segments, any may be the one that arrived."""

from collections.abc import Sequence
from dataclasses import replace

from tcpspec.model.segments import Segment
from tcpspec.model.trace import TraceStep


def uncrossed(steps: Sequence[TraceStep]) -> tuple[TraceStep, ...]:
    """The same run, with each arrival matched to a sending so that none overtakes, if it can."""
    redrawn = list(steps)
    for sender in (0, 1):
        following = None
        for index, equal in reversed(_candidates(steps, sender)):
            # The latest will do, but a duplicate only where nothing else will.
            following = max(
                (n for n in equal if following is None or n < following), default=following
            )
            redrawn[index] = replace(steps[index], ordinal=following)
    return tuple(redrawn)


def _candidates(steps: Sequence[TraceStep], sender: int) -> list[tuple[int, list[int]]]:
    """Each arrival, and the sendings that those before it leave it; nothing if one has none."""
    sent: list[Segment] = []
    front, found = 0, []
    for index, step in enumerate(steps):
        if step.move.end == sender:
            sent += step.sent
        elif step.ordinal is not None:
            if not (equal := [n for n in range(front, len(sent)) if sent[n] == step.move.segment]):
                return []
            front = equal[0]
            found.append((index, equal))
    return found
