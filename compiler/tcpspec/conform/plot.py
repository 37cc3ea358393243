"""A connection's segments as the marks of a time-sequence graph, in bounded memory."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tcpspec.conform.flow import Flow
from tcpspec.conform.segment import ACK, FIN, RST, SYN, Segment, signed
from tcpspec.conform.transfer import Transfer
from tcpspec.model.conformance import Concern, Finding, Mark, Pin, Plot

_MOST_MARKS = 3000
_MOST_PLACES = 20_000


class _Place(NamedTuple):
    frame: int
    end: int
    time: float
    position: int
    has_text: bool
    # In the peer's stream:
    acked: int | None
    edge: int
    block: int | None


class _Series:
    """When it grows too long, marks that lie close together in time are joined."""

    def __init__(self) -> None:
        self.marks: list[Mark] = []
        self.grain = 0.0

    def add(self, mark: Mark, is_line: bool) -> None:
        marks = self.marks
        if self.grain and marks and mark.time - marks[-1].time < self.grain:
            time, low, high = marks[-1]
            joined = Mark(time, min(low, mark.low), max(high, mark.high))
            marks[-1] = Mark(time, mark.low, mark.high) if is_line else joined
            return
        marks.append(mark)
        if len(marks) > _MOST_MARKS:
            span = marks[-1].time - marks[0].time
            self.grain, self.marks = max(2 * self.grain, span / 10**6, 1e-6), []
            for each in marks:
                self.add(each, is_line)


class PlotRecorder:
    def __init__(
        self, transfers: tuple[Transfer, Transfer], start: float, zoom: tuple[float, float]
    ) -> None:
        self._transfers, self._start, self._zoom = transfers, start, zoom
        self._series: tuple[dict[str, _Series], ...] = defaultdict(_Series), defaultdict(_Series)
        self._places: list[_Place] = []
        """Of one segment in `_stride`."""
        self._count, self._stride = 0, 1

    def add(self, end: int, segment: Segment) -> None:
        """Before the transfers hear of it."""
        time, ctl = segment.time - self._start, segment.ctl
        if not self._zoom[0] <= time <= self._zoom[1]:
            return
        transfer, own, other = self._transfers[end], self._series[end], self._series[1 - end]
        start, acked = segment.start, segment.acked
        if ctl & SYN and transfer.sender.begun and start != transfer.sender.origin:
            start = transfer.sender.origin  # Another ISS is far away.
        if ctl & RST:
            start = min(max(start, transfer.una), transfer.high) if transfer.sender.begun else start
            own["RST"].add(Mark(time, start, start), False)
            if transfer.receiver.begun:
                other["peer's RST"].add(Mark(time, transfer.back.una, transfer.back.una), False)
        elif ctl & SYN:
            own["SYN"].add(Mark(time, start, start), False)
        elif segment.data <= 1 and not ctl & FIN and _is_probe(transfer, segment):
            own["probe"].add(Mark(time, start, start), False)
        elif segment.data:
            kind = "resent" if start < transfer.high else "text"
            own[kind].add(Mark(time, start, start + segment.data), False)
        if ctl & FIN:
            own["FIN"].add(Mark(time, segment.end - 1, segment.end - 1), False)
        edge = acked + (segment.wnd << (0 if ctl & SYN else transfer.sender.shift or 0))
        if ctl & (ACK | RST) == ACK and acked >= transfer.back.una:
            other["ack"].add(Mark(time, acked, edge), True)
        block = None
        for left, right in reversed(segment.blocks):
            block = acked + signed(left - segment.ack)
            other["sack"].add(Mark(time, block, block + signed(right - left)), False)
        if not self._count % self._stride:
            ack = acked if ctl & ACK else None
            own_place = segment.frame, end, time, start + segment.data, segment.data > 0
            self._places.append(_Place(*own_place, ack, edge, block))
            if len(self._places) > _MOST_PLACES:
                self._places, self._stride = self._places[::2], 2 * self._stride
        self._count += 1

    def finish(self, remarks: Sequence[Finding | Concern]) -> Plot:
        flows = self._transfers[0].sender, self._transfers[1].sender
        a, b = (
            {kind: [_relative(flow, mark) for mark in each.marks] for kind, each in series.items()}
            for flow, series in zip(flows, self._series, strict=True)
        )
        pins = filter(None, (self._pin(remark, flows, (a, b)) for remark in remarks))
        thinned = any(each.grain for series in self._series for each in series.values())
        return Plot((a, b), tuple(pins), thinned)

    def _pin(
        self,
        remark: Finding | Concern,
        flows: tuple[Flow, Flow],
        streams: tuple[dict[str, list[Mark]], dict[str, list[Mark]]],
    ) -> Pin | None:
        """In the sender's stream, unless the frame is mainly an answer to the other."""
        place = min(self._places, key=lambda each: abs(each.frame - remark.frame), default=None)
        if place is None or (self._stride == 1 and place.frame != remark.frame):
            return None
        end, time = place.end, place.time
        own, other = (len(streams[each].get("text", ())) for each in (end, 1 - end))
        about_window = isinstance(remark, Concern) and "window" in remark.kind
        is_answer = place.block is not None or about_window or (not place.has_text and other > own)
        if place.acked is None or not is_answer:
            return Pin(remark, end, time, place.position - flows[end].base)
        position = place.edge if about_window else place.block or place.acked
        return Pin(remark, 1 - end, time, position - flows[1 - end].base)


def _is_probe(transfer: Transfer, segment: Segment) -> bool:
    is_old = segment.start == transfer.una - 1 and transfer.high <= transfer.una
    return is_old or bool(segment.data and not transfer.window)


def _relative(flow: Flow, mark: Mark) -> Mark:
    return Mark(mark.time, mark.low - flow.base, mark.high - flow.base)
