"""The sender's estimators: round trips, the congestion window, and what is lost.

The rules say when to act. spec/ says what each input and action means.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from tcpstack.tcp.congestion import MAX_CWND, Controller
from tcpstack.tcp.rto import AFTER_LOST_SYN, RoundTrip
from tcpstack.tcp.rules import Packet
from tcpstack.tcp.scoreboard import Scoreboard
from tcpstack.timers import Timers

MASK = 0xFFFF_FFFF
MAX_BURST = 65_400  # With the longest headers this still fits an IP datagram.
MAX_BURST_PACKETS = 64
PEER_ACK_DELAY = 50  # milliseconds; what a probe allows for a delayed ACK (RFC 8985 7.2)


class Settings(NamedTuple):
    new_controller: Callable[[], Controller]
    eager: bool  #: whether the controller is needed before the first sign of congestion
    min_rto: int
    repairs_holes: bool  #: whether the rules resend more than one segment for a timeout


class Estimates(Protocol):
    """What the rules read for nearly every segment. It is kept where they find it at once."""

    rto: int
    cwnd: int
    burst: int
    lost_offset: int
    lost_length: int


class Flight:
    __slots__ = (
        "_controller",
        "_duplicates",
        "_fast_recovery",
        "_gone",
        "_scoreboard",
        "_segment",
        "_settings",
        "_timed",
        "_timed_at",
        "_used",
        "opened",
        "out",
        "outstanding",
        "round_trip",
        "sent_at",
        "ssthresh",
        "tcb",
        "timeouts",
        "timers",
        "timestamp_offset",
        "una",
    )

    def __init__(
        self, out: Estimates, tcb: Any, timers: Timers, segment: Packet, settings: Settings
    ) -> None:
        self.out, self.tcb, self.timers, self._settings = out, tcb, timers, settings
        self._segment = segment  # the one that has just arrived
        self.round_trip = RoundTrip(settings.min_rto)
        self.out.rto = self.round_trip.rto
        self.out.cwnd = self.ssthresh = MAX_CWND
        self.out.burst = self.out.lost_offset = self.out.lost_length = self.timestamp_offset = 0
        self.una = 0  # the stream position of the send buffer's first octet
        self.outstanding = 0  # sequence numbers sent and not acknowledged
        self._used = 0  # how many that were when something new was last sent
        self._timed = 0  # from SND.UNA to the end of the segment that is being timed, or 0
        self._timed_at = self.sent_at = 0.0
        self.timeouts = self._duplicates = self._gone = 0
        self.opened = self._fast_recovery = False
        self._controller = settings.new_controller() if settings.eager else None
        self._scoreboard: Scoreboard | None = None

    # Round trips

    def note_sent(self, end: int) -> bool:
        """A segment went out, up to `end` from SND.UNA. Returns whether it was new."""
        self.sent_at = now = self.timers.now
        if end <= self.outstanding:
            self._timed = 0  # Karn: its ACK would be ambiguous.
            return False
        self.outstanding = self._used = end
        if not self._timed:
            self._timed, self._timed_at = end, now
        return True

    def acknowledged(self, length: int) -> None:
        self.outstanding -= length
        if self._timed > length:
            self._timed -= length
        elif self._timed:
            self._timed = 0
            self.out.rto = self.round_trip.sample(self.timers.now - self._timed_at)
        if not self.opened:
            self._open()
        elif not self._fast_recovery:
            self._grow(length)
        if self.timeouts:
            self._end_back_off()
        if self._scoreboard is not None or self._duplicates:
            self._advance_recovery(length)

    def _end_back_off(self) -> None:
        self.timeouts = 0
        segment = self._segment
        rtt = (int(self.timers.now) + self.timestamp_offset - segment.tsecr) & MASK
        if segment.tsval is not None and self.timestamp_offset and rtt < 4 * self.out.rto:
            self.out.rto = self.round_trip.sample(rtt)  # An echo is not ambiguous (RFC 6298 3).
        elif self.outstanding and not self._settings.repairs_holes:
            # Each further hole would double the timeout again. Otherwise Karn's rule holds: the
            # longer timeout stays until there is a sample (RFC 6298 5).
            self.out.rto = self.round_trip.undo_back_off()

    def back_off(self) -> None:
        self.out.rto = self.round_trip.back_off()
        self._timed = 0
        self.timeouts += 1

    @property
    def pto(self) -> int:
        srtt = self.round_trip.srtt
        if srtt is None or self.timeouts:
            return 0
        pto = int(2 * srtt) + (2 if self.outstanding > self.tcb.snd_mss else PEER_ACK_DELAY)
        return pto if pto < self.out.rto else 0

    # The congestion window

    def _open(self) -> None:
        self.opened = True
        self._size_bursts()
        self.out.cwnd = self._initial_window()
        if self.timeouts:  # RFC 5681 3.1 and RFC 6298 5.7
            self.out.cwnd = self.tcb.snd_mss
            self.out.rto = self.round_trip.rto = max(self.out.rto, AFTER_LOST_SYN)

    def _initial_window(self) -> int:
        mss: int = self.tcb.snd_mss
        return 10 * mss if mss <= 1460 else max(2 * mss, 14600)  # RFC 6928

    def _size_bursts(self) -> None:
        mss = self.tcb.snd_mss
        self.out.burst = min(MAX_BURST // mss, MAX_BURST_PACKETS) * mss

    def restart_congestion_window(self) -> None:
        self.out.cwnd = min(self.out.cwnd, self._initial_window())  # RFC 5681 4.1
        if self._controller is not None:
            self._controller.pause()

    def collapse_congestion_window(self, first: bool) -> None:
        if first:
            self._reduce(timeout=True)
        self.out.cwnd = self.tcb.snd_mss  # RFC 5681 3.1
        self._lose_all()

    def _grow(self, acked: int) -> None:
        cwnd = self.out.cwnd
        if 2 * self._used <= cwnd:  # A window that is not used has not been shown to be safe.
            if self._controller is not None:
                self._controller.pause()
        elif cwnd < self.ssthresh:
            # One ACK may cover a whole burst, so octets are counted; but after a timeout an ACK
            # may cover what arrived long ago (RFC 3465 2.3).
            gain = acked if self._scoreboard is None else min(acked, self.tcb.snd_mss)
            if self._controller is None:
                cwnd += gain
            else:
                rtt = self.round_trip.srtt or 0
                cwnd = self._controller.slow_start(
                    cwnd, gain, self.tcb.snd_mss, self.timers.now, rtt
                )
            self.out.cwnd = min(cwnd, self.ssthresh)
        elif self._controller is not None:
            rtt = self.round_trip.srtt or 0
            cwnd = self._controller.avoid(cwnd, acked, self.tcb.snd_mss, self.timers.now, rtt)
            self.out.cwnd = min(cwnd, MAX_CWND)

    def _reduce(self, timeout: bool = False) -> None:
        if self._controller is None:
            self._controller = self._settings.new_controller()
        mss = self.tcb.snd_mss
        self.out.cwnd = self._controller.threshold(self.out.cwnd, self.outstanding, mss, timeout)
        self.ssthresh = self.out.cwnd

    def congestion_experienced(self) -> None:
        self._reduce()

    # Losses

    def enter_recovery(self) -> None:
        self._fast_recovery = True

    def leave_recovery(self) -> None:
        self._fast_recovery = False
        self._duplicates = 0

    @property
    def pipe(self) -> int:
        tcb = self.tcb
        pipe: int = tcb.unacked - (self._gone or self._duplicates * tcb.snd_mss)
        return pipe if pipe > 0 else 0

    def note_duplicate_ack(self) -> None:
        self._duplicates += 1

    def note_sack(self) -> None:
        tcb, blocks = self.tcb, []
        for left, right in self._segment.sack:
            start, end = (left - tcb.snd_una) & MASK, (right - tcb.snd_una) & MASK
            if 0 < start < min(end, tcb.unacked) and end <= self.outstanding:
                blocks.append((self.una + start, self.una + min(end, tcb.unacked)))
        if blocks or self._scoreboard is not None:
            self._board().sacked(blocks)

    def presume_losses(self, threshold: int) -> None:
        if self._scoreboard is not None:
            self._scoreboard.presume_losses(threshold, self.tcb.snd_mss)
            self._survey()

    def resent(self, offset: int, length: int) -> None:
        if length:
            start = self.una + offset
            self._board().resent(start, start + length, self.una + self.tcb.unacked)
            self._survey()

    def path_shrank(self) -> None:
        self._size_bursts()
        self._lose_all()

    def _lose_all(self) -> None:
        self._fast_recovery = False
        self._duplicates = 0
        self._board().lose_all(self.una + self.tcb.unacked)
        self._survey()

    def _advance_recovery(self, acked: int) -> None:
        if self._fast_recovery:  # RFC 6582 3.2, step 3: deflate by what was acknowledged
            self._duplicates = max(0, self._duplicates - acked // self.tcb.snd_mss + 1)
        else:
            self._duplicates = 0
        if self._scoreboard is not None and self._scoreboard.acknowledged(self.una):
            self._survey()
        else:
            self._scoreboard = None
            self._gone = self.out.lost_length = 0

    def _board(self) -> Scoreboard:
        if self._scoreboard is None:
            self._scoreboard = Scoreboard()
        return self._scoreboard

    def _survey(self) -> None:
        lost, self._gone = self._board().survey(self.una)
        if lost is None:
            self.out.lost_length = 0
        else:
            mss = self.tcb.snd_mss
            room = (
                max(1, (self.out.cwnd - self.pipe) // mss) * mss
                if self.ssthresh < MAX_CWND
                else mss
            )
            self.out.lost_offset = lost[0] - self.una
            self.out.lost_length = min(lost[1] - lost[0], room, 65535)
