"""Closed windows and idle connections: who probes, and who answers."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from tcpspec.conform.concerns.watcher import Watcher
from tcpspec.conform.segment import Segment
from tcpspec.model.conformance import duration

if TYPE_CHECKING:
    from tcpspec.conform.transfer import Transfer

_UNPROBED = 20.0
_STUCK, _STUCK_AFTER_CLOSE = 60.0, 10.0
_IGNORED, _IGNORED_AT_THE_END, _IGNORED_FOR = 6, 3, 2.5
_TWO_HOURS = 7100.0  # less what a coarse timer may lose
_CHOSEN = 4.0
"""No default is this short: the user has asked for such keep-alives."""
_HASTY = 30.0
_MOST_KEPT = 99


class _Probes(Watcher):
    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self.unanswered: list[Segment] = []

    def probe(self, segment: Segment) -> None:
        unanswered = self.unanswered
        if not unanswered or segment.time - unanswered[-1].time > self.transfer.pause:
            unanswered.append(segment)
            del unanswered[_MOST_KEPT:-1]

    def hear_answer(self) -> None:
        self.judge_silence(_IGNORED)
        self.unanswered = []

    def judge_silence(self, enough: int) -> None:
        probes = self.unanswered
        if len(probes) >= enough and (span := probes[-1].time - probes[0].time) >= _IGNORED_FOR:
            evidence = f"{len(probes)} in a row, over {duration(span)}, draw nothing"
            self.blame_receiver("ignores-probes", probes[0], evidence)


class ClosedWindow(_Probes):
    """From a window of zero until the sender uses the window again."""

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self._closed: Segment | None = None
        self._reopened: Segment | None = None
        self._was_filled, self._first_after_fin = False, inf
        self._probes = self._after_fin = self._after_reopening = 0

    def answer(self, segment: Segment) -> None:
        transfer = self.transfer
        self.hear_answer()
        if segment.acked < transfer.una:
            return
        if not segment.wnd and self._closed is None:
            self._closed, self._reopened = segment, None
            self._was_filled = transfer.high >= transfer.edge and transfer.sender.fin is None
            self._probes = self._after_fin = self._after_reopening = 0
        elif segment.wnd and self._closed is not None:
            self._finish(self._closed, segment.time, reopened=True)
            self._closed, self._reopened = None, segment

    def probe(self, segment: Segment) -> None:
        transfer = self.transfer
        if self._closed is not None:
            super().probe(segment)
            self._probes += 1
            if transfer.receiver.fin is not None:
                self._after_fin += 1
                self._first_after_fin = min(self._first_after_fin, transfer.heard_at)
        elif self._reopened and self._probes and transfer.window >= 2 * transfer.mss:
            self._after_reopening += 1
            if self._after_reopening == 4 and segment.time - self._reopened.time > _IGNORED_FOR:
                evidence = f"four probes follow the window update in frame {self._reopened.frame}"
                self.blame_sender("ignores-open-window", segment, evidence)

    def text(self, segment: Segment) -> None:
        if segment.data == 1 and self._probes:
            self.probe(segment)
        elif self._closed is None:
            self.stop()

    def _finish(self, closed: Segment, now: float, reopened: bool) -> None:
        transfer, seconds = self.transfer, max(now - closed.time, 0.0)
        transfer.note_closed_window(closed, seconds, reopened)
        if self._was_filled and not self._probes and seconds >= _UNPROBED:
            evidence = (
                f"it filled the window, and is silent for the {duration(seconds)} that follow"
            )
            self.blame_sender("never-probes", closed, evidence)

    def conclude(self, now: float) -> None:
        if (closed := self._closed) is None:
            return
        self._finish(closed, now, reopened=False)
        self.judge_silence(_IGNORED_AT_THE_END)
        seconds = now - closed.time
        stays = f"its window stays closed to the end, for {duration(seconds)}"
        if len(self.unanswered) >= _IGNORED_AT_THE_END:
            return
        since_fin = now - max(self._first_after_fin, closed.time)
        if self._after_fin >= 2 and since_fin >= _STUCK_AFTER_CLOSE:
            evidence = f"{stays}, and {self._after_fin} probes come after its FIN"
            self.blame_receiver("no-reset-after-close", closed, evidence)
        elif self._probes >= 3 and seconds >= _STUCK:
            self.blame_receiver("window-stays-closed", closed, f"{stays} and {self._probes} probes")


class KeepAlives(_Probes):
    """From a keep-alive until its sender has something to send."""

    def __init__(self, transfer: Transfer) -> None:
        super().__init__(transfer)
        self._idle = 0.0
        """Before the latest keep-alive that followed a segment of the peer."""
        self._early = 0

    def probe(self, segment: Segment) -> None:
        if not self.unanswered:
            self._idle = idle = segment.time - self.transfer.heard_at
            self._early += _CHOSEN <= idle < _TWO_HOURS
            if self._early == 3:
                self.blame_sender(
                    "frequent-keep-alives",
                    segment,
                    f"this third one comes after {duration(idle)} of silence; "
                    "unless its user chose that, it must be two hours",
                )
        super().probe(segment)

    def answer(self, segment: Segment) -> None:
        self.hear_answer()

    def text(self, segment: Segment) -> None:
        self.stop()

    def conclude(self, now: float) -> None:
        self.judge_silence(_IGNORED_AT_THE_END)
        if not (probes := self.unanswered) or self._idle < _CHOSEN:
            return
        span, count = now - probes[0].time, len(probes)
        tried = f"{duration(span)} after the first of {count} that went unanswered"
        if span < _HASTY and self.transfer.sender.reset:
            self.blame_sender("hasty-keep-alives", self.transfer.sender.reset, f"it resets {tried}")
        elif count >= 3 and span < min(_HASTY, 2 * count):
            self.blame_sender("hasty-keep-alives", probes[-1], f"the last comes {tried}")
