"""How much a sender sends after a loss.

The flight that a capture shows is never more than the sender's own, because ACKs pass the capture
point before they reach it. Only close to the sender is it about the same.
"""

from __future__ import annotations

from itertools import pairwise
from math import inf
from typing import TYPE_CHECKING

from tcpspec.conform.concerns.watcher import Watcher
from tcpspec.conform.segment import Segment
from tcpspec.model.conformance import duration

if TYPE_CHECKING:
    from tcpspec.conform.transfer import Transfer

DUPLICATES = 3
_SHORTEST_TIMEOUT = 0.19
_AT_ONCE = 0.005
_LONGEST_OPTIONS, _TIMESTAMPS = 40, 12
_BURST = 7
_ROUNDS = 4
_MOST_ROUNDS = 12


class Recovery(Watcher):
    """From a retransmission until all that was then in flight is acknowledged."""

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self._recover = transfer.high
        self._flight = transfer.high - transfer.una
        self._is_fast = transfer.duplicates >= DUPLICATES
        self._previous: Segment | None = None
        self._timeout: Segment | None = None
        """The retransmission of a timeout, until the receiver answers."""
        self._since_timeout = 0
        self._has_sent_text = False

    def resend(self, segment: Segment) -> None:
        transfer, previous = self.transfer, self._previous
        if previous and previous.time > transfer.heard_at:
            self._judge_splinter(previous, segment)
        if segment.start == transfer.una and self._is_timeout(segment):
            self._timeout, self._since_timeout, self._is_fast = segment, segment.data, False
            if transfer.is_plain_and_near:
                transfer.watch(SlowStart).restart(segment)
        elif self._timeout and previous and segment.start >= previous.end:
            self._count(segment, "retransmits-several", 2 if transfer.is_plain else 3)
        self._previous = segment
        self._is_fast &= previous is None  # With several losses, the duplicates cannot be counted.

    def text(self, segment: Segment) -> None:
        self._has_sent_text = True
        if self._timeout and self._flight > self.transfer.mss:  # Else it may be a loss probe.
            self._count(segment, "burst-after-timeout", 4)

    def _is_timeout(self, segment: Segment) -> bool:
        transfer = self.transfer
        was_asked = self._is_fast or any(each.blocks for each in transfer.receiver.recent)
        if was_asked and self._previous is None:  # A busy host may only be slow to read its ACKs.
            return False
        sent_at = transfer.flight[0].time if transfer.flight else 0.0
        quiet = segment.time - max(transfer.heard_at, transfer.resent_at, sent_at)
        return quiet > max(_SHORTEST_TIMEOUT, 2 * transfer.usual_round_trip)

    def _count(self, segment: Segment, kind: str, segments: int) -> None:
        assert self._timeout is not None
        transfer = self.transfer
        self._since_timeout += segment.data
        if self._since_timeout >= segments * transfer.full and segment.data <= transfer.mss:
            self.blame_sender(
                kind,
                segment,
                f"{self._since_timeout:,} octets follow the timeout in frame {self._timeout.frame} "
                f"before any ACK, where one segment of {transfer.mss:,} may go",
            )

    def _judge_splinter(self, previous: Segment, segment: Segment) -> None:
        """RFC 2525 2.14: the options are counted as text, which then spills over."""
        transfer = self.transfer
        if (
            0 < segment.data <= _LONGEST_OPTIONS
            and segment.start == previous.end
            and previous.start == transfer.una
            and previous.data >= transfer.full
            and segment.time - previous.time < _AT_ONCE
            and (first := next(iter(transfer.flight), None)) is not None
            and first.data <= transfer.mss
        ):
            is_split = first.end == segment.end and segment.data == _TIMESTAMPS
            is_split &= not transfer.has_sack  # A block takes as much room from the text.
            spills = first.end == segment.start and segment.end < transfer.high
            if is_split or (spills and all(each.end != segment.end for each in transfer.flight)):
                self.blame_sender(
                    "retransmits-several",
                    segment,
                    f"{segment.data} more octets follow the full segment in frame "
                    f"{previous.frame}, cut where no segment was cut before",
                )

    def answer(self, segment: Segment) -> None:
        transfer = self.transfer
        self._timeout = None
        if segment.acked >= self._recover:
            self.stop()
            if transfer.is_plain_and_near:
                transfer.watch(Avoidance).restart(self._flight, self._too_much())

    def _too_much(self) -> float:
        """A flight that shows the window to be still inflated by the duplicate ACKs.

        A sender that goes on sending in recovery may have had more window than it was using.
        """
        transfer = self.transfer
        inflated = self._flight // 2 + transfer.duplicates * transfer.full
        least = max(self._flight, (_BURST + 1) * transfer.full, inflated * self._has_sent_text)
        return least if self._is_fast else inf


class SlowStart(Watcher):
    """After a timeout, the flight is at most one segment and what has been acknowledged since."""

    def restart(self, timeout: Segment) -> None:
        self._timeout, self._una = timeout, self.transfer.una
        self._acks = self._burst = 0

    def text(self, segment: Segment) -> None:
        transfer = self.transfer
        self._burst += segment.data
        acked = transfer.una - self._una
        if self._acks and self._burst > max(acked + 4 * transfer.mss, _BURST * transfer.full):
            self.blame_sender(
                "burst-after-timeout",
                segment,
                f"{self._burst:,} octets go at once, when {acked:,} have been acknowledged "
                f"since the timeout in frame {self._timeout.frame}",
            )

    resend = text

    def answer(self, segment: Segment) -> None:
        self._acks, self._burst = self._acks + 1, 0
        if self._acks > 1:  # From the second ACK on, the timeout may be undone (RFC 5682).
            self.stop()


class Avoidance(Watcher):
    """After a recovery, the flight is smaller than before, and grows by a segment a round trip."""

    def restart(self, flight: int, too_much: float) -> None:
        self._before, self._too_much = flight, too_much
        self._burst, self._is_first_burst = 0, True
        self._peaks, self._round_ends = [0], self.transfer.high + 1

    def text(self, segment: Segment) -> None:
        transfer = self.transfer
        flight = segment.end - transfer.una
        self._burst += segment.data
        self._peaks[-1] = max(self._peaks[-1], flight)
        is_burst = self._is_first_burst and self._burst >= _BURST * transfer.full
        if is_burst and flight >= self._too_much:
            self.blame_sender(
                "burst-after-recovery",
                segment,
                f"{self._burst:,} octets go at once when recovery ends, so that {flight:,} are "
                f"in flight; at the loss it was {self._before:,}",
            )

    def resend(self, segment: Segment) -> None:
        self.stop()

    def answer(self, segment: Segment) -> None:
        self._is_first_burst = False
        if segment.acked < self._round_ends:
            return
        self._round_ends = self.transfer.high + 1
        self._judge_growth(segment, self._peaks[-_ROUNDS - 1 :])
        self._peaks.append(0)
        if len(self._peaks) > _MOST_ROUNDS:
            self.stop()

    def _judge_growth(self, segment: Segment, peaks: list[int]) -> None:
        """CUBIC gains fast too, but less each time; slow start gains half or more."""
        full = self.transfer.full
        gains = [b - a for a, b in pairwise(peaks)]
        if (
            len(gains) == _ROUNDS
            and 2 * peaks[0] >= self._before
            and all(full <= gain < 0.4 * peak for gain, peak in zip(gains, peaks, strict=False))
            and sum(gains[2:]) >= sum(gains[:2])
            and sum(gains) >= max(2 * _ROUNDS * full, peaks[0] // 3)
        ):
            flights = ", ".join(f"{peak:,}" for peak in peaks)
            evidence = f"in successive round trips the flight is {flights} octets"
            self.blame_sender("grows-too-fast", segment, evidence)


class Duplicates(Watcher):
    """From the third duplicate ACK of a connection's first loss until the retransmission."""

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self._third: Segment | None = None

    def answer(self, segment: Segment) -> None:
        self._third = self._third or segment
        if segment.acked > self.transfer.una:
            self.stop()

    def resend(self, segment: Segment) -> None:
        transfer, third = self.transfer, self._third
        self.stop()
        wait = segment.time - third.time if third else 0
        if wait > max(_SHORTEST_TIMEOUT, 3 * transfer.usual_round_trip) and transfer.is_near_sender:
            evidence = f"it retransmits only {duration(wait)} after the third"
            self.blame_sender("no-fast-retransmit", segment, evidence)
