"""A connection in time: both transfers, the longest stall, and the figures for triage."""

from math import inf

from tcpspec.conform.concerns.kinds import Concerns
from tcpspec.conform.concerns.resets import Resets
from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.segment import ACK, RST, SYN, Segment
from tcpspec.conform.transfer import Transfer
from tcpspec.model.conformance import EndFigures, Figures, Stall, duration

_STORM = 12


class Timeline:
    __slots__ = (
        "_concerns", "_idle", "_moved", "_reset_at", "_resets", "_stall", "_stalled", "transfers",
    )  # fmt: skip

    def __init__(self, a: Flow, b: Flow, first: Segment, concerns: Concerns, ipv6: bool) -> None:
        out, back = Transfer(0, a, b, concerns, ipv6), Transfer(1, b, a, concerns, ipv6)
        out.back, back.back = back, out
        self.transfers, self._concerns = (out, back), concerns
        self._moved = first
        """The latest segment with new text, a new acknowledgment or more window."""
        self._stalled = 0.0
        self._stall: tuple[Segment, int, str] | None = None
        self._idle: list[Segment] = []
        """Bare ACKs since then, from each end in turn."""
        self._resets: Resets | None = None
        self._reset_at = inf

    def add(self, end: int, segment: Segment) -> None:
        ctl, out = segment.ctl, self.transfers[end]
        if segment.time - self._moved.time > self._stalled and self._reset_at == inf:
            self._note_stall(end, segment)
        if ctl & RST or self._resets is not None:
            self._resets = self._resets or Resets(self.transfers)
            self._resets.add(end, segment)
            self._reset_at = min(self._reset_at, segment.time) if ctl & RST else self._reset_at
            if ctl & RST:
                return
        if ctl & SYN and out.sender.begun:  # It may have another ISS, so its numbers say nothing.
            if segment.start == out.sender.origin and not out.sender.has_copy_of(segment):
                out.resend(segment)
            if not (ctl & ACK and out.back.una < segment.acked <= out.back.high):
                return
            moved = False
        elif segment.data == 6 and segment.may_be_padding:
            moved = False
        elif segment.end > segment.start or segment.start < out.una:
            moved = out.send(segment)
        else:
            moved = False
        if (ctl & ACK and out.back.acknowledge(segment)) or moved:
            self._moved = segment
            if moved:  # No RST has ended it.
                self._reset_at = inf
        elif segment.end == segment.start:
            self._note_idle(end, segment)

    def _note_stall(self, end: int, segment: Segment) -> None:
        """`segment` ends the wait, or shows that it goes on."""
        a, b = self.transfers
        if not a.window and a.sender.fin is None:
            awaited = 1, "open its window"
        elif not b.window and b.sender.fin is None:
            awaited = 0, "open its window"
        elif a.flight or b.flight:
            is_b = not a.flight or (b.flight and b.flight[0].time < a.flight[0].time)
            awaited = self._awaited_by(b if is_b else a, end, segment)
        elif segment.end <= self.transfers[end].high or segment.start == segment.end:
            return  # Nobody was seen to wait for anything.
        else:
            awaited = end, "send"
        self._stalled, self._stall = segment.time - self._moved.time, (self._moved, *awaited)

    def _awaited_by(self, transfer: Transfer, end: int, segment: Segment) -> tuple[int, str]:
        """The sender is at fault until it has retransmitted, and has had no luck with that."""
        resends = end == transfer.end and segment.start <= transfer.una < segment.end
        answers = end != transfer.end and segment.ctl & ACK and segment.acked > transfer.una
        if transfer.resent_at > self._moved.time:
            was_slow = self._stall == (self._moved, transfer.end, "retransmit")
            helped = answers and segment.time - transfer.resent_at < self._stalled
            is_senders = bool(was_slow and helped)
        else:
            is_senders = resends or (not answers and transfer.duplicates > 0)
        return (transfer.end, "retransmit") if is_senders else (1 - transfer.end, "acknowledge")

    def _note_idle(self, end: int, segment: Segment) -> None:
        idle, transfer = self._idle, self.transfers[end]
        if idle and (
            idle[-1].route == segment.route
            or idle[0].frame < self._moved.frame
            or segment.time - idle[-1].time > transfer.pause
        ):
            idle.clear()
        if len(idle) < _STORM:
            idle.append(segment)
            return
        span = segment.time - idle[0].time
        is_quiet = not (transfer.flight or transfer.back.flight)
        if is_quiet or span > 4 * (transfer.round_trip or inf):
            evidence = f"the ends trade {_STORM} ACKs in {duration(span)} that say nothing new"
            self._concerns.add("ack-storm", end, idle[0].frame, evidence)
        idle.clear()

    def conclude(self, start: float, now: float) -> Figures:
        """Also breaks the cycles, which the garbage collector is not asked to look for."""
        a, b = self.transfers
        for transfer in self.transfers:
            transfer.conclude(min(now, self._reset_at))
        stall = None
        if self._stall:
            moved, end, awaited = self._stall
            stall = Stall(moved.frame, self._stalled, end, awaited)
        ends = _figures(a, start), _figures(b, start)
        figures = Figures(max(now - start, 0.0), a.round_trip, stall, ends)
        del a.back, b.back
        return figures


def _figures(transfer: Transfer, start: float) -> EndFigures:
    flow, closed = transfer.sender, transfer.back.closed_window
    last = transfer.high if flow.fin is None else flow.fin
    octets = max(last - flow.origin - 1, 0) if last > -FAR else 0
    return EndFigures(
        octets, transfer.resent, closed and closed._replace(start=closed.start - start)
    )
