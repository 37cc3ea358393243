"""A connection's segments as a ladder."""

from collections import deque
from collections.abc import Sequence

from tcpspec.conform.end import End
from tcpspec.conform.segment import RST, SYN, Segment
from tcpspec.model.conformance import Concern, Finding
from tcpspec.model.ladder import Ladder, Row

_HEAD, _TAIL, _AFTER_FINDING = 100, 100, 10
_UNKNOWN = "?"

_Entry = tuple[int, Segment, tuple[str, str]]
"""The sender, the segment, and the states after it."""


class LadderRecorder:
    """Of a long connection: the beginning, and the end or what led to the first finding."""

    def __init__(self, ends: tuple[End, End], start: float) -> None:
        self._ends, self._start = ends, start
        self._head: list[_Entry] = []
        self._tail: deque[_Entry] = deque(maxlen=_TAIL)
        self._count = self._since_finding = 0

    def add(self, sender: int, segment: Segment) -> None:
        self._count += 1
        self._since_finding += any(end.findings.first for end in self._ends)
        entries = self._head if len(self._head) < _HEAD else self._tail
        if entries is self._tail and self._since_finding > _AFTER_FINDING:
            return
        a, b = ((each.preview() or (_UNKNOWN,))[-1] for each in self._ends)
        entries.append((int(sender), segment, (a, b)))

    def finish(
        self, names: tuple[str, str], findings: Sequence[Finding], concerns: Sequence[Concern]
    ) -> Ladder:
        """The words come last, when it is known where each end's numbers count from."""
        marks = {each.frame: " (?)" for each in concerns} | {f.frame: " (!)" for f in findings}
        entries = [*self._head, *self._tail]
        texts = [self._words(sender, segment) for sender, segment, _ in entries]
        times = [f"at {segment.time - self._start:.6f} s" for _, segment, _ in entries]
        width = max((len(text) + len(time) for text, time in zip(texts, times, strict=True)))
        rows = tuple(
            Row(
                sender,
                f"{text:{width - len(time)}} {time}{marks.get(segment.frame, '')}",
                states,
                "sent",
                "arrives",
            )
            for (sender, segment, states), text, time in zip(entries, texts, times, strict=True)
        )
        footer = [f"(!) #{each.frame} {each.problem}: rule {each.rule}." for each in findings]
        footer += [f"(?) #{each.frame} {names[each.end]} {each.problem}." for each in concerns]
        footer.append("#N is the frame. Each state is the one reached if all so far has arrived.")
        if any(end.own.begun and end.own.shift is None for end in self._ends):
            footer.append("WND is as in the header, because the capture does not show its scale.")
        if self._count > len(rows):
            footer.append(f"Segments left out: {self._count - len(rows)} of {self._count}.")
        a, b = ((end.preview() or (_UNKNOWN,))[0] for end in self._ends)
        return Ladder(rows, (a, b), names, footer=tuple(footer))

    def _words(self, sender: int, segment: Segment) -> str:
        end = self._ends[sender]
        text = end.findings.show(segment.ctl, segment.seq, segment.ack, segment.data)
        if not segment.ctl & RST:
            shift = 0 if segment.ctl & SYN else end.own.shift or 0
            text += f"<WND={segment.wnd << shift}>"
        if segment.blocks:
            text += end.peer.show_blocks(segment.blocks)
        return f"#{segment.frame} {text}"
