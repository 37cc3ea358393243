"""A segment that is sent again and again: how it is timed, and whether anyone listens."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

from tcpspec.conform.concerns.watcher import Watcher
from tcpspec.conform.segment import ACK, SYN, Segment
from tcpspec.model.conformance import duration

if TYPE_CHECKING:
    from tcpspec.conform.transfer import Transfer

_FLAT = 4
_FLAT_FOR_A_SYN = 6  # Linux and macOS wait one second for each of the first five.
_LEAST_GROWTH = 2.5  # over those intervals; doubling gives 8, or 4 after a loss probe
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 0.02, 30.0  # An RTO may stop growing at 60 s.
_EARLY_SYN = 0.45
_TOO_MANY = 7
_TOO_MANY_AT_THE_END, _TOO_LONG_AT_THE_END = 4, 2.5
_NEEDLESS_AT_THE_END = 1.5


class Unacknowledged(Watcher):
    """From the first retransmission of the oldest segment until it is acknowledged."""

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self._sent = [transfer.flight[0]] if transfer.flight else []
        """The latest transmissions since the receiver last spoke."""
        self._first = self._sent[0] if self._sent else None
        self._count, self._last_time = len(self._sent), 0.0
        self._answered_rounds, self._answered = 0, False
        if self._first and transfer.heard_at > self._first.time:
            self._sent, self._answered_rounds = [], 1

    def resend(self, segment: Segment) -> None:
        if not segment.start <= self.transfer.una < segment.end:
            return
        self._first = self._first or segment
        self._count, self._last_time, self._answered = self._count + 1, segment.time, False
        self._sent = [*self._sent[-_FLAT_FOR_A_SYN:], segment]
        intervals = [b.time - a.time for a, b in pairwise(self._sent)]
        if intervals:
            self._judge_haste(segment, intervals[-1])
            self._judge_back_off(segment, intervals)

    def _judge_haste(self, segment: Segment, interval: float) -> None:
        if interval < _SHORTEST_INTERVAL or not segment.is_distinct_from(self._sent[-2]):
            return
        if segment.ctl & (SYN | ACK) != SYN:
            if self._count == 2:  # A later timeout may follow a loss probe closely.
                self.transfer.note_haste(segment, interval)
        elif interval < _EARLY_SYN and not self.transfer.receiver.reset:
            self.blame_sender(
                "retransmits-early",
                segment,
                f"the SYN is repeated after {duration(interval)}; the first timeout should be 1 s",
            )

    def _judge_back_off(self, segment: Segment, intervals: list[float]) -> None:
        count = _FLAT_FOR_A_SYN if segment.ctl & SYN else _FLAT
        latest = intervals[-count:]
        if (
            len(latest) == count
            and _SHORTEST_INTERVAL < min(latest) < _LONGEST_INTERVAL
            and max(latest) < _LEAST_GROWTH * min(latest)
        ):
            waits = ", ".join(map(duration, latest))
            evidence = f"{self.transfer.show(segment.start)} is sent again after {waits}"
            self.blame_sender("no-back-off", segment, evidence)

    def answer(self, segment: Segment) -> None:
        if segment.acked > self.transfer.una or not segment.wnd:  # Then they become probes.
            self.stop()
            if self._count >= _TOO_MANY:
                self._complain()
        else:
            self._sent = []
            self._answered_rounds += not self._answered
            self._answered = True

    def conclude(self, now: float) -> None:
        if (first := self._first) is None:
            return
        enough = _TOO_MANY_AT_THE_END - (first.ctl & (SYN | ACK) == SYN)
        if first.ctl & SYN and self.transfer.receiver.reset:  # That is an answer.
            return
        is_long = self._last_time - first.time >= _TOO_LONG_AT_THE_END
        if self._count >= (enough if is_long else _TOO_MANY):
            self._complain()

    def _complain(self) -> None:
        first, transfer = self._first, self.transfer
        assert first is not None
        what = (
            ("the SYN-ACK" if first.ctl & ACK else "the SYN")
            if first.ctl & SYN
            else transfer.show(transfer.una)
        )
        tries = f"{what} is sent {self._count} times in {duration(self._last_time - first.time)}"
        repeated_syns = sum(syn.time > first.time for syn in transfer.receiver.syns)
        if max(self._answered_rounds, repeated_syns) >= 3:
            evidence = (
                f"{tries}; this end sends other segments meanwhile, and does not acknowledge it"
            )
            self.blame_receiver("never-acknowledges", first, evidence)
        else:
            self.blame_receiver("silent", first, f"{tries}, and draws no ACK")


class Needless(Watcher):
    """Retransmissions of what the receiver was seen to acknowledge. One lost ACK explains each."""

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self._rounds: list[Segment] = []

    def resend(self, segment: Segment) -> None:
        transfer, rounds = self.transfer, self._rounds
        if segment.end > transfer.una or (rounds and segment.start != rounds[0].start):
            return
        if not rounds or (
            transfer.heard_at > rounds[-1].time and segment.time - rounds[-1].time > transfer.pause
        ):
            rounds.append(segment)
        if len(rounds) == _TOO_MANY - 1:
            self._complain()

    def answer(self, segment: Segment) -> None:
        if segment.acked > self.transfer.una:
            self.stop()

    def conclude(self, now: float) -> None:
        # With its own window closed, this is how the deadlock of RFC 2525 2.12 begins.
        rounds = self._rounds
        enough = 3 if any(each.wnd for each in rounds) else 2
        if len(rounds) >= enough and rounds[-1].time - rounds[0].time >= _NEEDLESS_AT_THE_END:
            self._complain()

    def _complain(self) -> None:
        first = self._rounds[0]
        self.blame_sender(
            "ignores-acks",
            first,
            f"{self.transfer.show(first.start)} is sent {len(self._rounds)} more times, "
            "each after an ACK that covers it",
        )
        self.stop()
