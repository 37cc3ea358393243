"""One direction's text and the ACKs that come back for it, with their times.

The common segment only updates a few numbers. Anything else starts a watcher from `concerns`.
"""

from collections import deque
from math import inf
from typing import TypeVar

from tcpspec.conform.concerns import probes, windows
from tcpspec.conform.concerns.acknowledgments import TIMER, AckHabits, Gap, Reported
from tcpspec.conform.concerns.congestion import DUPLICATES, Duplicates, Recovery
from tcpspec.conform.concerns.kinds import Concerns
from tcpspec.conform.concerns.retransmissions import Needless, Unacknowledged
from tcpspec.conform.concerns.watcher import Watcher
from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.segment import FIN, HALF, MASK, SYN, Segment
from tcpspec.model.conformance import ClosedWindow, duration

W = TypeVar("W", bound=Watcher)

_LONGEST_FLIGHT = 2048
_ETHERNET_MSS, _DEFAULT_MSS, _DEFAULT_MSS_6, _LONGEST_OPTIONS = 1460, 536, 1220, 40
_FIRST_FLIGHT = 15  # segments: RFC 6928 allows ten, and loss probes add to them
_FORGOTTEN = 10.0
_DELAYED_ACK = 0.2
_STALE = 10  # ticks
_NEAR, _MEASURABLE = 0.2, 0.005


class Transfer:
    __slots__ = (
        "_ceiling",
        "_delays",
        "_habits",
        "_haste",
        "_ipv6",
        "_longest_wait",
        "_released",
        "_resent_upto",
        "_samples",
        "_wnd",
        "acked_at",
        "acks",
        "back",
        "closed_window",
        "concerns",
        "duplicates",
        "edge",
        "end",
        "flight",
        "heard_at",
        "high",
        "least_delay",
        "receiver",
        "resent",
        "resent_at",
        "sender",
        "small_steps",
        "timed_handshake",
        "una",
        "watchers",
        "window",
    )  # fmt: skip
    back: "Transfer"
    """The other direction."""

    def __init__(
        self, end: int, sender: Flow, receiver: Flow, concerns: Concerns, ipv6: bool
    ) -> None:
        self.end, self.sender, self.receiver, self.concerns = end, sender, receiver, concerns
        self._ipv6 = ipv6
        self.watchers: tuple[Watcher, ...] = ()
        self._habits: AckHabits | None = None

        self.high = self.una = self._resent_upto = -FAR
        """The end of what was sent, but for probes, and of what was acknowledged."""
        self.flight: deque[Segment] = deque(maxlen=_LONGEST_FLIGHT)
        """First transmissions that are not yet acknowledged."""
        self._ceiling = FAR
        """In the first slow start, `high - 2 * una` stays below this."""
        self.resent = self.acks = self.duplicates = self.small_steps = self._released = 0
        self.resent_at = self.acked_at = self.heard_at = -inf
        self._haste: tuple[float, Segment] | None = None

        self.least_delay = inf
        """From the capture point to the receiver and back."""
        self.timed_handshake = False
        self._delays, self._samples, self._longest_wait = 0.0, 0, 0.0
        self._wnd = -1
        self.window, self.edge = 1, -FAR
        """As the receiver last offered them."""
        self.closed_window: ClosedWindow | None = None

    # What the sender sends. Each method says whether the transfer has moved on.

    def send(self, segment: Segment) -> bool:
        """A segment that takes up sequence numbers, or lies just before those in use."""
        start, end, high = segment.start, segment.end, self.high
        if end <= high or not self.window:
            return self._send_again(segment)
        if self.watchers:
            for watcher in self.watchers:
                watcher.text(segment)
        if high == -FAR:
            self.una = start if self.una == -FAR else self.una
        elif end - 2 * self.una > self._ceiling:
            self._judge_first_flight(segment)
        if self.heard_at > -inf or segment.ctl & SYN:  # Else no ACK may ever come to release it.
            self.flight.append(segment)
        self.high = end
        return True

    def _send_again(self, segment: Segment) -> bool:
        una, data = self.una, segment.data
        if self.sender.has_copy_of(segment):
            return False
        is_old_probe = segment.start == una - 1 and data <= 1 and not segment.ctl & (SYN | FIN)
        if (not self.window and segment.end > una) or (is_old_probe and self.high <= una):
            if self.window and not any(type(each) is probes.ClosedWindow for each in self.watchers):
                self.watch(probes.KeepAlives)
            for watcher in self.watchers:
                watcher.probe(segment)
        elif segment.end > segment.start:
            self.resend(segment)
        return False

    def resend(self, segment: Segment) -> None:
        if segment.end <= self.una:
            self.watch(Needless)
        elif segment.start <= self.una:
            self._judge_wait(segment.time)
            self.watch(Unacknowledged)
            if not segment.ctl & SYN:
                self.watch(Gap)
                self.watch(Recovery)
        for watcher in self.watchers:
            watcher.resend(segment)
        self.resent += not self._fills_hole_at_once(segment)
        self.resent_at, self._resent_upto = segment.time, self.high
        if not segment.ctl & SYN:
            self._ceiling = FAR

    def _fills_hole_at_once(self, segment: Segment) -> bool:
        """Whether it was only overtaken: it is new to the capture, and no ACK can have asked."""
        if not any(left <= segment.start < right for left, right in self.sender.holes):
            return False
        ahead = next((each for each in self.flight if each.start > segment.start), None)
        limit = self.round_trip or _MEASURABLE
        return ahead is not None and segment.time - ahead.time < limit

    # What the receiver sends

    def acknowledge(self, segment: Segment) -> bool:
        acked, una, wnd = segment.acked, self.una, segment.wnd
        if segment.blocks or not wnd:
            self._start_watching(segment)
        if self.watchers:
            for watcher in self.watchers:
                watcher.answer(segment)
        self.heard_at = segment.time
        if acked < una:
            return False
        if acked == una and wnd == self._wnd and segment.data:  # as in most of a stream
            return False
        self._wnd = -1 if segment.ctl & SYN else wnd
        window = wnd if segment.ctl & SYN else wnd << (self.receiver.shift or 0)
        edge = acked + window
        moved = edge > self.edge
        if acked > una:
            self._release(segment)
        elif window == self.window and self.high > una and segment.start == segment.end:
            self._note_duplicate(segment)
        if edge < self.edge - _DEFAULT_MSS:
            windows.judge_retreat(self, segment, edge, acked > una)
        elif moved and window < _DEFAULT_MSS:
            windows.judge_small_step(self, segment, window)
        elif moved:
            self.small_steps = 0
        self.window, self.edge = window, edge
        return moved or acked > una

    def _start_watching(self, segment: Segment) -> None:
        if segment.blocks:
            self._ceiling = FAR
            self.watch(Reported)
        fin = self.sender.fin
        if not segment.wnd and (fin is None or segment.acked <= fin):
            self.watch(probes.ClosedWindow)

    def _release(self, ack: Segment) -> None:
        acked, flight, now = ack.acked, self.flight, ack.time
        if flight and flight[0].end <= acked:
            if now - flight[0].time > _FORGOTTEN:
                self._judge_wait(now)
            first = last = flight.popleft()
            covered = [first]
            while flight and flight[0].end <= acked:
                covered.append(last := flight.popleft())
            delay = now - last.time
            if first.start >= self._resent_upto:  # Karn's rule
                if last.end == acked and delay >= 0:
                    self._delays += delay
                    self._samples += 1
                    if delay < self.least_delay:
                        self.least_delay = delay
                if len(covered) > 2:
                    self.habits.covers(self, ack, covered)
                stamp = first.tsval
                if stamp and _STALE < (stamp - ack.tsecr) & MASK < HALF and ack.tsval:
                    self.habits.echoes_old(self, ack)
            if first.data:
                self.acks += 1
                self._released += len(covered)
                if delay > self.least_delay + TIMER and not flight and len(covered) < 3:
                    self.habits.comes_late(self, ack, min(delay, now - self.resent_at))
            elif first.ctl & SYN:
                self.timed_handshake = not self.resent
                self._ceiling = _FIRST_FLIGHT * _DEFAULT_MSS - acked  # until the MSS matters
        self.una, self.acked_at, self.duplicates = acked, now, 0
        if acked > self.high > -FAR:
            self.high = acked

    def _note_duplicate(self, ack: Segment) -> None:
        self._ceiling = FAR
        self.duplicates += not self.receiver.has_copy_of(ack)
        if self.duplicates == DUPLICATES and not self.resent:
            self.watch(Duplicates).answer(ack)

    # Concerns that need no watcher

    def _judge_first_flight(self, segment: Segment) -> None:
        acked = self.una - self.sender.origin - 1
        # Linux counts segments, so each that is acknowledged may add a full one.
        self._ceiling = (_FIRST_FLIGHT + self._released) * self.mss - self.sender.origin - 1
        if segment.end - 2 * self.una <= self._ceiling:
            return
        self._ceiling = FAR
        evidence = (
            f"{segment.end - self.una:,} octets are in flight when {acked:,} have been "
            f"acknowledged; the first flight may be ten segments of {self.mss:,}"
        )
        self.concerns.add("no-slow-start", self.end, segment.frame, evidence)

    def _judge_wait(self, now: float) -> None:
        """The oldest segment has waited until now. A timeout may have been backed off before."""
        if not self.flight or not self.window:
            return
        oldest = self.flight[0]
        wait = now - max(oldest.time, self.acked_at, self.resent_at)
        limit = max(_FORGOTTEN, 8 * self.usual_round_trip, 5 * self._longest_wait)
        closed = self.closed_window
        if wait > limit and self.resent_at < oldest.time and not closed:
            evidence = f"{self.show(self.una)} waits {duration(wait)} for an ACK, and is sent once"
            self.concerns.add("never-retransmits", self.end, oldest.frame, evidence)
        self._longest_wait = max(self._longest_wait, wait)

    def note_haste(self, segment: Segment, interval: float) -> None:
        """A retransmission that no ACK asked for. The round trip is best known at the end."""
        if self._haste is None or interval < self._haste[0]:
            self._haste = interval, segment

    def conclude(self, now: float) -> None:
        if self.flight:
            self._judge_wait(now)
        for watcher in self.watchers:
            watcher.conclude(now)
        self.watchers = ()
        if self._habits:
            self._habits.conclude(self)
        if self._haste:
            self._judge_haste(*self._haste)

    def _judge_haste(self, interval: float, segment: Segment) -> None:
        """Only a handshake times the path for sure; any other ACK may have been delayed."""
        round_trip = self.round_trip or 0
        unsure = sum(not each.timed_handshake for each in (self, self.back))
        if interval < 0.75 * (round_trip - unsure * _DELAYED_ACK):
            evidence = (
                f"{self.show(segment.start)} is sent again after {duration(interval)}, "
                f"and the round trip takes {duration(round_trip)}"
            )
            self.concerns.add("retransmits-early", self.end, segment.frame, evidence)

    # For the watchers

    def watch(self, kind: type[W]) -> W:
        for watcher in self.watchers:
            if isinstance(watcher, kind):
                return watcher
        self.watchers += (watcher := kind(self),)
        return watcher

    @property
    def habits(self) -> AckHabits:
        self._habits = self._habits or AckHabits()
        return self._habits

    def note_closed_window(self, closed: Segment, seconds: float, reopened: bool) -> None:
        this = ClosedWindow(closed.frame, closed.time, seconds, reopened, 1, seconds)
        if before := self.closed_window:
            longest = this if seconds > before.seconds else before
            this = longest._replace(times=before.times + 1, total=before.total + seconds)
        self.closed_window = this

    def show(self, position: int) -> str:
        return f"SEQ={self.sender.relative(position)}"

    @property
    def mss(self) -> int:
        own, peer = self.sender.offer, self.receiver.offer
        if not (own.known and peer.known):
            return _ETHERNET_MSS
        mss = peer.mss or (_DEFAULT_MSS_6 if self._ipv6 else _DEFAULT_MSS)
        return min(mss, own.mss or mss)

    @property
    def full(self) -> int:
        """The least text that makes a full segment."""
        return max(self.mss - _LONGEST_OPTIONS, 1)

    @property
    def round_trip(self) -> float | None:
        """The least, as far as it is known."""
        halves = [half for half in (self.least_delay, self.back.least_delay) if half < inf]
        return sum(halves) if halves else None

    @property
    def usual_round_trip(self) -> float:
        back = self.back.least_delay
        return self._delays / (self._samples or 1) + (back if back < inf else 0)

    @property
    def pause(self) -> float:
        """After so long, a segment was not sent with the one before, but has heard its answer."""
        return max(0.1, 1.5 * (self.round_trip or 0))

    @property
    def is_near_sender(self) -> bool:
        return self.back.is_near_receiver

    @property
    def is_near_receiver(self) -> bool:
        far = self.back.least_delay
        return _MEASURABLE < far < inf and self.least_delay < _NEAR * far

    @property
    def is_near_an_end(self) -> bool:
        return self.is_near_sender or self.is_near_receiver

    @property
    def is_plain(self) -> bool:
        """Without SACK and timestamps, which let a sender undo a loss (RFC 3708, RFC 4015)."""
        own, peer = self.sender.offer, self.receiver.offer
        return not (self.has_sack or (own.timestamps and peer.timestamps))

    @property
    def has_sack(self) -> bool:
        """Also if the capture does not show."""
        own, peer = self.sender.offer, self.receiver.offer
        return (own.sack and peer.sack) or not (own.known and peer.known)

    @property
    def is_plain_and_near(self) -> bool:
        return self.is_plain and self.is_near_sender
