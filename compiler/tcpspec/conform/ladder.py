"""A connection's segments as a ladder."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from tcpspec.conform.end import End
from tcpspec.conform.results import Finding
from tcpspec.conform.segment import Segment
from tcpspec.model.ladder import Ladder, Row

_HEAD, _TAIL, _AFTER_FINDING = 100, 100, 10
_UNKNOWN = "?"


class LadderRecorder:
    """Of a long connection: the beginning, and the end or what led to the first finding."""

    def __init__(self, ends: tuple[End, End]) -> None:
        self._ends = ends
        self._head: list[tuple[int, Row]] = []
        self._tail: deque[tuple[int, Row]] = deque(maxlen=_TAIL)
        self._count = self._since_finding = 0

    def add(self, sender: int, segment: Segment) -> None:
        self._count += 1
        self._since_finding += any(end.ledger.finding for end in self._ends)
        rows = self._head if len(self._head) < _HEAD else self._tail
        if rows is self._tail and self._since_finding > _AFTER_FINDING:
            return
        end = self._ends[sender]
        text = end.ledger.show(segment.ctl, segment.seq, segment.ack, segment.data)
        a, b = ((each.preview() or (_UNKNOWN,))[-1] for each in self._ends)
        row = Row(int(sender), f"#{segment.frame} {text}", (a, b), "sent", "arrives")
        rows.append((segment.frame, row))

    def finish(self, names: tuple[str, str], findings: Sequence[Finding]) -> Ladder:
        wrong = {finding.frame for finding in findings}
        rows = [
            replace(row, text=f"{row.text} (!)") if frame in wrong else row
            for frame, row in (*self._head, *self._tail)
        ]
        footer = [f"(!) #{each.frame} {each.problem}: rule {each.rule}." for each in findings]
        footer.append("#N is the frame. Each state is the one reached if all so far has arrived.")
        if self._count > len(rows):
            footer.append(f"Segments left out: {self._count - len(rows)} of {self._count}.")
        a, b = ((end.preview() or (_UNKNOWN,))[0] for end in self._ends)
        return Ladder(tuple(rows), (a, b), names, footer=tuple(footer))
