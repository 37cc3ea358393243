"""The sender's estimators: round trips, the congestion window and its pace.

The rules say when to act. spec/ says what each input and action means.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple

from tcpstack.tcp.congestion import MAX_CWND, Controller
from tcpstack.tcp.pacing import SHORTEST_PACED, HyStart, Pacer
from tcpstack.tcp.recovery import MASK, Estimates, NoRecovery, Recovery
from tcpstack.tcp.rto import AFTER_LOST_SYN, MAXIMUM, TOO_SHORT, RoundTrip
from tcpstack.tcp.rules import Packet
from tcpstack.timers import NEVER, Timers

__all__ = ["MASK", "Flight", "Settings"]

MAX_BURST = 65_400  # With the longest headers this still fits an IP datagram.
MAX_BURST_PACKETS = 64
_QUEUED = 4.0  # milliseconds: HyStart++ overlooks a queue that is shorter
_KEPT = 4  # times of sending, before the acknowledged ones are worth dropping
_NO_RECOVERY = NoRecovery()


class Settings(NamedTuple):
    new_controller: Callable[[], Controller]
    eager: bool  #: whether the controller is the user's, which also runs the first slow start
    min_rto: int
    repairs_holes: bool  #: whether the rules resend more than one segment for a timeout
    paces: bool


class Flight:
    """Positions count sequence numbers from the ISS, and do not wrap."""

    __slots__ = (
        "_flight_end",
        "_hystart",
        "_is_short",
        "_pacer",
        "_resent_at",
        "_resent_to",
        "_settings",
        "_timed_out_to",
        "_used",
        "acked",
        "controller",
        "ends",
        "in_disorder",
        "losses",
        "measured_since_probe",
        "opened",
        "out",
        "outstanding",
        "round_trip",
        "segment",
        "sent_at",
        "ssthresh",
        "tcb",
        "timeouts",
        "timers",
        "times",
        "timestamp_offset",
        "una",
    )

    def __init__(
        self, out: Estimates, tcb: Any, timers: Timers, segment: Packet, settings: Settings
    ) -> None:
        self.out, self.tcb, self.timers, self._settings = out, tcb, timers, settings
        self.segment = segment  # the one that has just arrived
        self.round_trip = RoundTrip(settings.min_rto)
        out.rto = self.round_trip.rto
        out.cwnd = self.ssthresh = MAX_CWND
        out.burst = out.lost_offset = out.lost_length = out.segments_sacked = out.pacing_pause = 0
        self.una = 0  # octets of text that are acknowledged
        self.acked = self.outstanding = 0  # SND.UNA's position, and SND.NXT - SND.UNA
        self._used = 0  # how much of the window was in use when something new was last sent
        # Where each first transmission ended, and when it left.
        self.ends: list[int] = []
        self.times: list[float] = []
        self._flight_end = self._resent_to = self._timed_out_to = 0
        self.timeouts = self.timestamp_offset = 0
        self.sent_at = self._resent_at = 0.0
        self._is_short = self.opened = self.in_disorder = self.measured_since_probe = False
        self.controller = settings.new_controller() if settings.eager else None
        self.losses: Recovery | NoRecovery = _NO_RECOVERY
        self._pacer: Pacer | None = None
        self._hystart: HyStart | None = None

    @property
    def recovery(self) -> Recovery:
        if not isinstance(self.losses, Recovery):
            self.losses = Recovery(self)
        return self.losses

    def retire(self) -> None:
        del self.out
        self.losses, self.in_disorder = _NO_RECOVERY, False

    # Round trips

    def note_sent(self, end: int, length: int) -> bool:
        """A segment with so much text went out, up to `end` from SND.UNA. Was it new?"""
        now, before = self.timers.now, self.outstanding
        if self.tcb.snd_wnd:
            self.sent_at = now
        if end > before:
            self.outstanding = self._used = end
            self.ends.append(self.acked + end)
            self.times.append(now)
        else:
            self._resent_to, self._resent_at = max(self._resent_to, self.acked + end), now
        if self.in_disorder and (proportion := self.recovery.proportion):
            proportion.sent += length
        if self._pacer is not None:
            out = self.out
            out.pacing_pause = self._pacer.spend(length, now, not before)
            if out.pacing_pause and self.tcb.unsent > length:  # Only the pace holds it back.
                self._used = max(self._used, min(out.cwnd, self.tcb.snd_wnd))
        return end > before

    def acknowledged(self, length: int) -> None:
        start, ends = self.acked, self.ends
        self.acked = end = start + length
        self.outstanding -= length
        if self.in_disorder or self.timeouts or (length == 1 and start and not self.tcb.snd_wnd):
            self._acknowledged_in_trouble(start, end)
        elif end < self._flight_end and self._is_short:  # One sample for each flight will do.
            if 2 * self._used > self.out.cwnd or self.controller is not None:
                self._grow(length, length, None)
            return
        else:
            # Karn: an ACK of what was sent twice is ambiguous.
            rtt = self.measure(end) if start >= self._resent_to else None
            if not self.opened:
                self._open()
            elif 2 * self._used > self.out.cwnd or self.controller is not None:
                self._grow(length, length, rtt)
        if self.round_trip.least >= SHORTEST_PACED or self._pacer is not None:
            self._follow_path()
        if len(ends) > _KEPT and not self.outstanding:
            del ends[:], self.times[:]
        elif len(ends) > _KEPT and ends[len(ends) // 2] < end:
            done = bisect_left(ends, end)
            del ends[:done], self.times[:done]

    def _acknowledged_in_trouble(self, start: int, end: int) -> None:
        length, recovery = end - start, self.recovery if self.in_disorder else None
        is_clear = (not recovery or recovery.acknowledged(start, end)) and start >= self._resent_to
        # A window that was rounded down to nothing takes a probe, and is still closed.
        took_probe = length == 1 and not self.tcb.snd_wnd and self.opened
        rtt = self.measure(end) if is_clear and not took_probe else None
        if not self.opened:
            self._open()
        elif recovery and recovery.after_timeout and recovery.is_repairing:
            self._grow(length, min(length, self.tcb.snd_mss), rtt)  # RFC 3465 2.3
        elif not (recovery and recovery.proportion):
            self._grow(length, length, rtt)
        if took_probe:
            self.out.rto = min(2 * self.out.rto, MAXIMUM)
        elif self.timeouts:
            self._end_back_off()
        if recovery:
            recovery.survey()

    def measure(self, end: int) -> float | None:
        """The peer has the text up to `end`, which was sent once. A wait is no round trip."""
        ends, now = self.ends, self.timers.now
        if end <= self._timed_out_to or not ends:
            return None
        rtt = now - self.times[len(ends) - 1 if end >= ends[-1] else bisect_left(ends, end)]
        self.measured_since_probe = True
        if self._hystart is not None and self.controller is None:
            self._hystart.sample(rtt)
        round_trip, is_first = self.round_trip, end >= self._flight_end
        if is_first:
            self._flight_end = self.acked + self.outstanding + 1
        if rtt < round_trip.least or rtt >= TOO_SHORT or not round_trip.is_negligible:
            self.out.rto = round_trip.sample(rtt, now, is_first)
            self._is_short = round_trip.least < SHORTEST_PACED and rtt < _QUEUED
        return rtt

    @property
    def echoed(self) -> float:
        """When the segment left whose timestamp the arriving one echoes, or NEVER."""
        segment, now = self.segment, int(self.timers.now)
        if segment.tsval is None or not self.timestamp_offset:
            return NEVER
        age = (now + self.timestamp_offset - segment.tsecr) & MASK
        return now - age if age <= now else NEVER

    def _end_back_off(self) -> None:
        """By Karn's rule, a longer timeout stays until there is a sample (RFC 6298 5)."""
        self.timeouts, round_trip, now = 0, self.round_trip, self.timers.now
        segment = self.segment
        if int(self._resent_at) == self.echoed:  # not ambiguous (RFC 6298 3)
            round_trip.sample(now - self._resent_at, now)
            self.measured_since_probe = True
        elif self.outstanding and not self._settings.repairs_holes:
            round_trip.undo_back_off()  # Each further hole would double the timeout again.
        elif segment.sack and (segment.ack - segment.sack[0][1]) & MASK < 1 << 31:
            round_trip.undo_back_off()  # Both copies arrived: it was the ACKs that were lost.
        else:
            round_trip.limit_back_off()
        self.out.rto = round_trip.rto

    def back_off(self) -> None:
        self.timeouts += 1
        self._timed_out_to = self.acked + self.outstanding
        if self.opened and not self.tcb.snd_wnd:  # Probes grow rarer, and the estimate stays.
            self.out.rto = min(2 * self.out.rto, MAXIMUM)
        else:
            self.out.rto = self.round_trip.back_off()

    def probing_ended(self) -> None:
        self.out.rto, self.timeouts = self.round_trip.rto, 0

    def probe_sent(self) -> None:
        self.measured_since_probe = False

    @property
    def time_between_losses(self) -> int:
        segments = self.out.cwnd // max(self.tcb.snd_mss, 1)
        # After a timeout, new text must first bring a sample that ends the back-off (7.6.3).
        least = self.out.rto if self.timeouts else 1
        return max(least, min(int(segments * (self.round_trip.srtt or 0)), 600_000))

    # The congestion window

    def _open(self) -> None:
        self.opened = True
        self._size_bursts(MAX_BURST_PACKETS)
        self.out.cwnd = self._initial_window()
        if self.timeouts:  # RFC 5681 3.1 and RFC 6298 5.7
            self.out.cwnd = self.tcb.snd_mss
            self.out.rto = self.round_trip.rto = max(self.out.rto, AFTER_LOST_SYN)

    def _initial_window(self) -> int:
        mss: int = self.tcb.snd_mss
        return 10 * mss if mss <= 1460 else max(2 * mss, 14600)  # RFC 6928

    def _size_bursts(self, packets: int) -> None:
        mss = self.tcb.snd_mss
        most = MAX_BURST // mss if mss * MAX_BURST_PACKETS > MAX_BURST else MAX_BURST_PACKETS
        self.out.burst = (packets if packets < most else most) * mss

    def _follow_path(self) -> None:
        """Fit the pace, the bursts and the send buffer to the window."""
        round_trip, out, tcb = self.round_trip, self.out, self.tcb
        if round_trip.srtt is None or not self._settings.paces:
            return
        if round_trip.least < SHORTEST_PACED:
            self._pacer, out.pacing_pause = None, 0
            self._size_bursts(MAX_BURST_PACKETS)
            return
        if self._pacer is None:
            self._pacer = Pacer()
        cwnd = self.ssthresh if self.in_disorder and self.recovery.proportion else out.cwnd
        rtt = max(min(round_trip.srtt, round_trip.latest), SHORTEST_PACED)
        self._size_bursts(self._pacer.set_rate(cwnd, rtt, tcb.snd_mss))
        # In a recovery it holds the flight that is being repaired, and the next.
        out.fit_send_buffer(5 * min(cwnd, tcb.snd_wnd) // 2)

    def restart_congestion_window(self) -> None:
        self.out.cwnd = min(self.out.cwnd, self._initial_window())  # RFC 5681 4.1
        if self.controller is not None:
            self.controller.pause()

    def collapse_congestion_window(self, first: bool) -> None:
        recovery = self.recovery
        if first:
            self.reduce(
                self.ssthresh if recovery.proportion else self.out.cwnd, self.outstanding, True
            )
        self.out.cwnd = self.tcb.snd_mss  # RFC 5681 3.1
        recovery.time_out(first)

    def _grow(self, acked: int, gain: int, rtt: float | None) -> None:
        cwnd, controller = self.out.cwnd, self.controller
        if 2 * self._used <= cwnd:  # A window that is not used has not been shown to be safe.
            if controller is not None:
                controller.pause()
            return
        mss, now, srtt = self.tcb.snd_mss, self.timers.now, self.round_trip.srtt or 0
        if cwnd >= self.ssthresh:
            if controller is None:
                controller = self.controller = self._settings.new_controller()
            cwnd = controller.avoid(cwnd, acked, mss, now, srtt)
            self.out.cwnd = cwnd if cwnd < MAX_CWND else MAX_CWND
        elif controller is not None:
            self.out.cwnd = min(controller.slow_start(cwnd, gain, mss, now, srtt), self.ssthresh)
        elif self._hystart is None and (rtt or 0) < SHORTEST_PACED:
            self.out.cwnd = min(cwnd + gain, self.ssthresh)
        else:  # the first slow start, on a path with delay
            if self._hystart is None:
                self._hystart = HyStart()
            if divisor := self._hystart.divisor(self.acked, self.acked + self.outstanding):
                self.out.cwnd = min(cwnd + gain // divisor, self.ssthresh)
            else:
                self.ssthresh = cwnd

    def reduce(self, cwnd: int, flight: int, timeout: bool = False) -> None:
        if self.controller is None:
            self.controller = self._settings.new_controller()
        threshold = self.controller.threshold(cwnd, flight, self.tcb.snd_mss, timeout)
        self.out.cwnd = self.ssthresh = threshold

    @property
    def pipe(self) -> int:
        pipe: int = self.tcb.unacked - self.losses.gone
        return pipe if pipe > 0 else 0

    # The size of segments

    def path_shrank(self) -> None:
        """Only one segment goes until an ACK comes (RFC 1191 6.4)."""
        out, recovery = self.out, self.recovery
        self._size_bursts(2 if self._pacer else MAX_BURST_PACKETS)
        if not recovery.is_repairing:
            self.ssthresh, recovery.after_timeout = max(self.ssthresh, out.cwnd), False
        out.cwnd = self.tcb.snd_mss
        recovery.lose_all()

    def path_grew(self) -> None:
        self._size_bursts(2 if self._pacer else MAX_BURST_PACKETS)
        self.out.cwnd = max(self.out.cwnd, self.tcb.snd_mss)
