"""What a sender keeps once there has been a loss or disorder. The rules say when to act."""

from __future__ import annotations

from bisect import bisect_left
from copy import copy
from math import ceil
from typing import Any, Protocol

from tcpstack.tcp import ranges
from tcpstack.tcp.congestion import Controller
from tcpstack.tcp.ranges import Range
from tcpstack.tcp.rto import MAXIMUM, UNKNOWN, RoundTrip
from tcpstack.tcp.rules import Packet
from tcpstack.tcp.scoreboard import Scoreboard
from tcpstack.timers import NEVER, Timers

MASK = 0xFFFF_FFFF
_HALF = 1 << 31
_PERSISTENCE = 16  # recoveries for which a wider reordering window lasts (RFC 8985 6.2)
_LEAST_WINDOW = 0.01  # milliseconds; a round trip may be too short for the clock
_HISTORY, _IDLE_HISTORY = 1024, 8  # ranges of acknowledged retransmissions that D-SACK may name


class Estimates(Protocol):
    """What the rules read for nearly every segment. It is kept where they find it at once."""

    rto: int
    cwnd: int
    burst: int
    lost_offset: int
    lost_length: int
    segments_sacked: int
    pacing_pause: int

    @property
    def in_batch(self) -> bool:
        """Whether segments have arrived since the output rules last ran."""

    def fit_send_buffer(self, size: int) -> None: ...


class Sender(Protocol):
    """The part of a `Flight` that a recovery works on."""

    out: Estimates
    tcb: Any
    timers: Timers
    segment: Packet
    round_trip: RoundTrip
    controller: Controller | None
    ends: list[int]
    times: list[float]
    acked: int
    outstanding: int
    ssthresh: int
    in_disorder: bool

    @property
    def echoed(self) -> float: ...
    def measure(self, end: int) -> float | None: ...
    def reduce(self, cwnd: int, flight: int, timeout: bool = False) -> None: ...


class _Doubt:
    """The state before a reduction, and the evidence that it was needless (RFC 3708 3)."""

    __slots__ = (
        "controller",
        "cwnd",
        "is_decided",
        "is_open",
        "ssthresh",
        "start",
        "unproven",
        "untraced",
        "was_used",
    )

    def __init__(self, sender: Sender) -> None:
        self.cwnd, self.ssthresh = sender.out.cwnd, sender.ssthresh
        self.controller = copy(sender.controller)
        self.unproven: list[Range] = []  # resent, and not yet reported as a duplicate
        self.start, self.untraced = sender.acked, 0  # Of older such ranges, only the size is kept.
        self.is_open = True  # Its recovery goes on.
        self.was_used = self.is_decided = False


class _Proportion:
    """Proportional rate reduction (RFC 9937 6)."""

    __slots__ = ("delivered", "flight", "sent")

    def __init__(self, flight: int) -> None:
        self.flight = max(flight, 1)
        self.delivered = self.sent = 0

    def allowance(self, delivered: int, pipe: int, ssthresh: int, bonus: int) -> int:
        self.delivered += delivered
        if pipe > ssthresh:
            return max(-(-self.delivered * ssthresh // self.flight) - self.sent, 0)
        return min(ssthresh - pipe, max(self.delivered - self.sent, delivered) + bonus)


class NoRecovery:
    """The inputs, while nothing has gone wrong."""

    path_reorders = repair_is_lost = repairs_were_needless = False
    reordering_wait = gone = 0


class Recovery:
    __slots__ = (
        "_board",
        "_doubt",
        "_dsack_round",
        "_duplicates",
        "_known_from",
        "_metered",
        "_network_duplicates",
        "_persistence",
        "_quarters",
        "_reduced_at",
        "_sender",
        "after_timeout",
        "is_repairing",
        "proportion",
        "reordering_wait",
    )

    def __init__(self, sender: Sender) -> None:
        self._sender = sender
        self._board = Scoreboard(sender.ends, sender.times)
        self._doubt: _Doubt | None = None
        self.proportion: _Proportion | None = None  #: just in a fast recovery
        self.is_repairing = self.after_timeout = self._network_duplicates = False
        self._duplicates = 0  # ACKs without blocks: each stands for a segment that has arrived
        self._metered = (0, 0, 0)  # what had arrived, SND.UNA and the losses, at the last ACK
        self._quarters = 1  # of the least round trip: RACK.reo_wnd_mult
        self._dsack_round = self._persistence = self._reduced_at = self._known_from = 0
        self.reordering_wait = 0

    # Inputs

    @property
    def path_reorders(self) -> bool:
        return self._board.reordering_seen

    @property
    def repair_is_lost(self) -> bool:
        return self._board.latest_lost_copy > self._reduced_at

    @property
    def repairs_were_needless(self) -> bool:
        doubt = self._doubt
        if doubt is None or doubt.unproven or doubt.untraced or doubt.is_decided:
            return False
        return doubt.was_used

    @property
    def gone(self) -> int:
        """What is unacknowledged, and no longer in the network."""
        board = self._board
        return board.sacked_size + board.lost_size or self._duplicates * self._sender.tcb.snd_mss

    # What the peer reports

    def acknowledged(self, start: int, end: int) -> bool:
        """Returns whether the ACK came of the first transmission of its last octet."""
        sender, board = self._sender, self._board
        sack = sender.segment.sack
        if self._doubt and sack and sack[0][0] == sender.tcb.snd_una and not board.sacked:
            self._doubt.is_decided = True  # RFC 3708 3, A.1: a whole flight of ACKs was lost.
        now, least = sender.timers.now, sender.round_trip.least
        newest = board.note_acknowledged(start, end, now, least, sender.echoed)
        if self.proportion is None:
            self._duplicates = 0
        elif self._duplicates:  # RFC 6582 3.2, step 3: deflate by what was acknowledged
            self._duplicates = max(0, self._duplicates - (end - start) // sender.tcb.snd_mss + 1)
        self._forget_history(end, _HISTORY if sender.outstanding else _IDLE_HISTORY)
        sender.out.segments_sacked = board.count_sacked(sender.tcb.snd_mss) if board.sacked else 0
        sender.in_disorder = self.is_repairing or not board.is_blank
        return newest == end

    def _forget_history(self, una: int, most: int) -> None:
        resent = self._board.resent
        if len(resent) > most and (excess := bisect_left(resent, (una, una)) - 1 - most) > 0:
            self._known_from = resent[excess][0]
            del resent[:excess]
            if doubt := self._doubt:
                doubt.untraced += ranges.drop_below(doubt.unproven, self._known_from)

    def note_duplicate_ack(self) -> None:
        self._begin_ack()
        if (self._duplicates + 1) * self._sender.tcb.snd_mss <= self._sender.outstanding or (
            self.proportion is None
        ):
            self._duplicates += 1

    def note_sack(self) -> None:
        sender, board = self._sender, self._board
        una, tcb = sender.acked, sender.tcb
        origin, sent_to = tcb.snd_una - _HALF, una + sender.outstanding
        blocks = [
            (una - _HALF + ((left - origin) & MASK), una - _HALF + ((right - origin) & MASK))
            for left, right in sender.segment.sack
        ]
        if not blocks:
            return
        start, end = blocks[0]
        inner = len(blocks) > 1 and blocks[1][0] <= start and end <= blocks[1][1]
        its_ack = una - _HALF + ((sender.segment.ack - origin) & MASK)  # It may be a late one.
        if (end <= its_ack or inner) and 0 <= start < end <= sent_to:  # RFC 2883 5
            self._note_duplicate(start, end)
        if blocks := [(start, end) for start, end in blocks if una < start < end <= sent_to]:
            self._begin_ack()
            segments = sender.outstanding // max(tcb.snd_mss, 256)
            now, least = sender.timers.now, sender.round_trip.least
            newest = board.note_sacked(blocks, segments, now, least)
            if newest and (board.rtt >= least or least == UNKNOWN):  # not one that jumped a queue
                sender.measure(newest)
            sender.out.segments_sacked = board.count_sacked(tcb.snd_mss)

    def _begin_ack(self) -> None:
        """ACKs that came in one batch count as one, since nothing was sent in between."""
        sender = self._sender
        goes_on = sender.out.in_batch and (self._board.sacked or self._duplicates)
        sender.in_disorder = True
        if self.proportion is None and not (self._board.lost or goes_on):
            self._metered = self._progress()

    def _progress(self) -> tuple[int, int, int]:
        sender, board = self._sender, self._board
        beyond = board.sacked_size or self._duplicates * sender.tcb.snd_mss
        return sender.acked + beyond, sender.acked, board.losses

    def _note_duplicate(self, start: int, end: int) -> None:
        sender, doubt = self._sender, self._doubt
        if sender.acked >= self._dsack_round:  # RFC 8985 6.2, step 4
            self._dsack_round = sender.acked + max(sender.outstanding, 1)
            self._quarters, self._persistence = self._quarters + 1, _PERSISTENCE
        if start >= self._known_from and not ranges.within(self._board.resent, start, end):
            self._network_duplicates = True  # RFC 3708 3, A.4
        if doubt and not self._network_duplicates:
            if doubt.start <= start < self._known_from:
                doubt.untraced -= min(end, self._known_from) - start
            if ranges.remove(doubt.unproven, start, end):
                self._board.reordering_seen |= not self.after_timeout

    # Losses

    def _reordering_window(self) -> float:
        round_trip = self._sender.round_trip
        if round_trip.srtt is None or round_trip.least == UNKNOWN:
            return 0
        return max(min(self._quarters * round_trip.least / 4, round_trip.srtt), _LEAST_WINDOW)

    def presume_losses(self, patient: bool) -> None:
        sender, board = self._sender, self._board
        window = self._reordering_window() if patient else 0
        wait = board.presume_losses(sender.acked, sender.timers.now - board.rtt - window)
        self.reordering_wait = 0 if wait == NEVER else min(ceil(wait), MAXIMUM)
        self.survey()

    def resent(self, offset: int, length: int) -> None:
        sender, board, doubt = self._sender, self._board, self._doubt
        start = sender.acked + offset
        # A FIN goes with the last of the text.
        end = sender.acked + sender.outstanding if offset + length == sender.tcb.unacked else None
        if (end := end or start + length) > start:
            if doubt and doubt.is_open and length:
                doubt.is_decided |= bool(ranges.within(board.resent, start, end))  # RFC 3708, A.3
                doubt.was_used = True
                ranges.add(doubt.unproven, start, start + length)
            board.note_resent(start, end, sender.acked + sender.outstanding, sender.timers.now)
            sender.in_disorder = True
        self.survey()

    def time_out(self, first: bool) -> None:
        """What the peer has reported is believed until it fails to acknowledge that too."""
        sender, board = self._sender, self._board
        una, sent_to = sender.acked, sender.acked + sender.outstanding
        if not first or (board.sacked and board.sacked[0][0] <= una):
            board.forget_sacks(una)
        sent_by = sender.timers.now - sender.round_trip.latest - self._reordering_window()
        reports = first and getattr(sender.tcb, "sacking", False)
        board.time_out(una, sender.tcb.snd_mss, sent_to, sent_by if reports else NEVER)
        self._reduced_at, self.after_timeout = board.copies_sent, True
        self._begin_slow_repair()

    def lose_all(self) -> None:
        sender, board = self._sender, self._board
        latest = board.latest_lost_copy  # These were not lost to congestion.
        board.time_out(sender.acked, 0, sender.acked + sender.outstanding, NEVER)
        board.latest_lost_copy = latest
        self._begin_slow_repair()

    def _begin_slow_repair(self) -> None:
        sender = self._sender
        self.proportion, self._duplicates = None, 0
        self.is_repairing = sender.in_disorder = True
        sender.out.segments_sacked = self._board.count_sacked(sender.tcb.snd_mss)
        self.survey()

    def survey(self) -> None:
        """Name the next range to send again, cut to the room in the congestion window."""
        sender, lost = self._sender, self._board.lost
        out, tcb = sender.out, sender.tcb
        if not lost or (offset := lost[0][0] - sender.acked) >= tcb.unacked:
            out.lost_length = 0
            return
        packets = (out.cwnd - tcb.unacked + self.gone) // tcb.snd_mss if self.is_repairing else 1
        room = max(1, min(packets, 65535 // tcb.snd_mss)) * tcb.snd_mss
        out.lost_offset = offset
        out.lost_length = min(lost[0][1] - lost[0][0], tcb.unacked - offset, room)

    # The congestion window in a recovery

    def congestion_experienced(self) -> None:
        sender, doubt = self._sender, self._doubt
        if doubt and (doubt.was_used or not doubt.is_open):
            self._doubt = None
        self._reduced_at = self._board.copies_sent
        sender.reduce(sender.ssthresh if self.proportion else sender.out.cwnd, sender.outstanding)

    def enter_recovery(self) -> None:
        sender = self._sender
        sent_to = sender.acked + sender.outstanding
        self.proportion = _Proportion(sent_to - self._metered[0])
        self.is_repairing = sender.in_disorder = True
        self.after_timeout = False

    def reduce_again(self) -> None:
        sender, cwnd = self._sender, self._sender.out.cwnd
        self.congestion_experienced()
        if self.proportion:
            sender.out.cwnd = cwnd
            self.proportion = _Proportion(sender.outstanding - self._board.sacked_size)

    def reduce_in_proportion(self) -> None:
        if (proportion := self.proportion) is None:
            return
        sender, before, now = self._sender, self._metered, self._progress()
        self._metered, mss = now, sender.tcb.snd_mss
        delivered = max(now[0] - before[0], 0)
        if delivered or not proportion.sent:
            is_safe = now[1] > before[1] and now[2] == before[2]
            pipe = max(sender.tcb.unacked - self.gone, 0)
            allowed = proportion.allowance(delivered, pipe, sender.ssthresh, is_safe * mss)
            sender.out.cwnd = max(pipe + (allowed or (0 if proportion.sent else mss)), 1)
            self.survey()

    def leave_recovery(self) -> None:
        if self.proportion:
            self._sender.out.cwnd = self._sender.ssthresh
        if self._doubt:
            self._doubt.is_open = False
        self.proportion, self.is_repairing, self._duplicates = None, False, 0
        self._persistence -= 1
        if self._persistence <= 0:
            self._quarters = 1

    # Undoing

    def remember_congestion_window(self) -> None:
        self._doubt = _Doubt(self._sender)

    def confirm_congestion(self) -> None:
        self._doubt = None

    def restore_congestion_window(self) -> None:
        sender, doubt, self._doubt = self._sender, self._doubt, None
        if doubt is not None:
            if sender.out.cwnd < doubt.cwnd or self.proportion:  # RFC 9438 4.9.2
                sender.out.cwnd, sender.ssthresh = doubt.cwnd, doubt.ssthresh
                sender.controller = doubt.controller
            self.proportion = None
        self._board.reprieve()
        self.survey()
