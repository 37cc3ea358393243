"""What follows one direction's transfer for the length of an episode."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tcpspec.conform.segment import Segment

if TYPE_CHECKING:
    from tcpspec.conform.transfer import Transfer


class Watcher:
    """Each method is called before the transfer takes the segment into account."""

    def __init__(self, transfer: Transfer) -> None:
        self.transfer = transfer

    def text(self, segment: Segment) -> None:
        """The sender sends something new."""

    def resend(self, segment: Segment) -> None:
        """The sender retransmits."""

    def probe(self, segment: Segment) -> None:
        """The sender probes a closed window or an idle peer."""

    def answer(self, segment: Segment) -> None:
        """The receiver sends a segment with an ACK."""

    def conclude(self, now: float) -> None:
        """The connection was reset, or shows nothing more."""

    def stop(self) -> None:
        transfer = self.transfer
        transfer.watchers = tuple(each for each in transfer.watchers if each is not self)

    def blame_sender(self, kind: str, segment: Segment, evidence: str) -> None:
        self.transfer.concerns.add(kind, self.transfer.end, segment.frame, evidence)

    def blame_receiver(self, kind: str, segment: Segment, evidence: str) -> None:
        self.transfer.concerns.add(kind, 1 - self.transfer.end, segment.frame, evidence)
