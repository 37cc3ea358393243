"""When a receiver acknowledges, and what it does with text that comes out of order."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tcpspec.conform.concerns.watcher import Watcher
from tcpspec.conform.segment import FIN, Segment, signed
from tcpspec.model.conformance import duration

if TYPE_CHECKING:
    from tcpspec.conform.transfer import Transfer

_LONGEST_DELAY = 0.5
_APART = 0.0005
"""Segments that are closer together may be joined by the network card, or read in one batch."""
TIMER = 0.1
"""An ACK that takes this much longer than the fastest has waited for a timer."""
_AT_ONCE = 0.012


class AckHabits:
    """A few late or stretched ACKs prove nothing, as others may be lost. A habit is different."""

    def __init__(self) -> None:
        self._stretched = self._late = self._stale = 0
        self._stretch: tuple[Segment, int] | None = None
        self._delay: tuple[Segment, float] | None = None
        self._echo: int | None = None

    def covers(self, transfer: Transfer, ack: Segment, covered: list[Segment]) -> None:
        """An ACK of three segments or more, each sent once."""
        full = transfer.full
        count = sum(full <= each.data <= transfer.mss for each in covered)
        apart = covered[-1].time - covered[0].time >= _APART * (len(covered) - 1)
        waited = ack.time - covered[-1].time > transfer.least_delay + TIMER
        if count > 2 and (apart or (waited and ack.acked == transfer.high)):
            self._stretched += 1
            self._stretch = self._stretch or (ack, count)

    def comes_late(self, transfer: Transfer, ack: Segment, delay: float) -> None:
        """An ACK of all that is in flight, `delay` after the last of it was last sent."""
        if not (ack.data or ack.ctl & FIN or transfer.resent) and ack.acked < transfer.edge:
            transfer.watch(HeldFin).wait = delay
        if delay - transfer.least_delay > 1.1 * _LONGEST_DELAY:
            self._late += 1 + (delay - transfer.least_delay > 2.1)
            self._delay = self._delay or (ack, delay)

    def echoes_old(self, transfer: Transfer, ack: Segment) -> None:
        """An ACK that echoes a timestamp from before the text that it acknowledges."""
        self._stale = self._stale + 1 if ack.tsecr == self._echo else 1
        self._echo = ack.tsecr
        if self._stale == 3:
            evidence = f"three ACKs of newer text all have TSecr={ack.tsecr}"
            transfer.concerns.add("wrong-echo", 1 - transfer.end, ack.frame, evidence)

    def conclude(self, transfer: Transfer) -> None:
        acks, receiver = transfer.acks, 1 - transfer.end
        if self._stretch and self._stretched >= max(3, 0.7 * acks):
            ack, count = self._stretch
            evidence = (
                f"{self._stretched} of its {acks} ACKs cover more than two full segments, "
                f"this one {count}"
            )
            transfer.concerns.add("stretch-acks", receiver, ack.frame, evidence)
        if self._delay and self._late >= max(2, acks / 2):
            ack, delay = self._delay
            evidence = (
                f"this ACK takes {duration(delay)}, and the fastest "
                f"{duration(transfer.least_delay)}; the limit on the delay is 0.5 s"
            )
            transfer.concerns.add("late-acks", receiver, ack.frame, evidence)


class HeldFin(Watcher):
    """After a delayed ACK of all text. No user sees it come, so a FIN on its heels was held."""

    wait = 0.0

    def text(self, segment: Segment) -> None:
        transfer = self.transfer
        self.stop()
        lag = segment.time - transfer.acked_at - transfer.back.least_delay
        is_first = segment.ctl & FIN and not segment.data and transfer.receiver.fin is None
        if is_first and abs(lag) <= _AT_ONCE and transfer.heard_at == transfer.acked_at:
            evidence = (
                f"it follows at once on the ACK of its text, which took {duration(self.wait)}"
            )
            self.blame_sender("late-fin", segment, evidence)


class Gap(Watcher):
    """From the retransmission of the oldest segment until those behind it are acknowledged.

    Each duplicate ACK shows that one of those had arrived, and each ACK that stops at one of them
    shows that it is missing. If that makes more than there are, the receiver dropped some.
    """

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        una, mss, full = transfer.una, transfer.mss, transfer.full
        behind = [each for each in transfer.flight if each.start > una]
        self._recover = transfer.high
        self._first_behind = behind[0].start if behind else self._recover
        self._behind = self._arrived = self._missing = 0
        self._stop: Segment | None = None
        """The latest ACK to stop short, until the sender resends from there."""
        self._unanswered = False
        if (
            len(behind) < 3
            or any(left > una for left, _ in transfer.sender.holes)
            # Duplicates may answer an earlier retransmission that was needless.
            or transfer.flight[0].time - transfer.resent_at < transfer.pause
        ):
            return
        self._behind = sum(1 if each.data <= mss else -(-each.data // full) for each in behind)
        self._arrived = len(behind) - 2 if transfer.is_near_receiver else 0
        if not transfer.has_sack:  # Blocks say the same exactly, and `Reported` reads them.
            self._arrived = max(self._arrived, transfer.duplicates)
        is_spread = behind[-1].time - behind[0].time >= _APART * (len(behind) - 1)
        self._unanswered = is_spread and transfer.heard_at < behind[0].time

    def resend(self, segment: Segment) -> None:
        if (ack := self._stop) is None or segment.start != ack.acked:
            return
        self._stop, self._missing = None, self._missing + 1
        arrived, missing = self._arrived, self._missing
        if arrived >= 2 and arrived <= self._behind < arrived + missing:
            self.blame_receiver(
                "drops-early-text",
                ack,
                f"at least {arrived} of the {self._behind} segments behind a gap had reached it, "
                f"yet it asks for {missing} of them again",
            )

    def answer(self, segment: Segment) -> None:
        transfer = self.transfer
        if segment.acked >= self._recover:
            self.stop()
            prompt = segment.time - transfer.resent_at >= transfer.least_delay / 2
            if self._unanswered and prompt and transfer.is_near_an_end:
                evidence = f"it had {self._behind} segments behind a gap, and answered none"
                self.blame_receiver("no-duplicate-acks", segment, evidence)
        elif segment.acked > transfer.una and segment.acked >= self._first_behind:
            self._stop = segment
        self._unanswered = False


class Reported(Watcher):
    """From a SACK block until the ACK passes it."""

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self._block: tuple[int, int, int] | None = None
        self._within: Segment | None = None
        """An ACK that stops inside the block."""

    def answer(self, segment: Segment) -> None:
        acked, transfer = segment.acked, self.transfer
        if self._block is None:
            for left, right in segment.blocks:
                start = acked + signed(left - segment.ack)
                if acked < start < (end := start + signed(right - left)) <= transfer.high:
                    self._block = start, end, segment.frame
        if self._block is None or acked >= self._block[1]:
            self.stop()
        elif transfer.closed_window or 2 * transfer.window < transfer.receiver.largest_window:
            self.stop()  # A receiver that is short of memory may drop it (RFC 2018 8).
        elif acked >= self._block[0] and segment.wnd:
            self._within = segment

    def resend(self, segment: Segment) -> None:
        if self._block and (ack := self._within) and segment.start == ack.acked:
            (start, end, frame), show = self._block, self.transfer.show
            self.stop()
            self.blame_receiver(
                "drops-early-text",
                ack,
                f"it asks for {show(ack.acked)}, though its SACK in frame {frame} "
                f"reported the {end - start:,} octets from {show(start)}",
            )
