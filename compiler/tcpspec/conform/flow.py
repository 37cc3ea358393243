"""What one direction of a connection has shown at the capture point. Facts, not judgements."""

from collections import deque
from collections.abc import Iterable

from tcpspec.conform.segment import (
    ACK,
    FIN,
    HALF,
    MASK,
    RST,
    SYN,
    UNKNOWN_OPTIONS,
    Options,
    Segment,
    signed,
)

FAR = 2**62
"""Beyond every position."""
MAX_SHIFT = 14
_RECENT = 8
_MOST_HOLES = 256
_MOST_SYNS = 4
_TIMESTAMP_SPACE = 12
_COPY, _COPY_WITH_IDENT, _COPY_WITH_STAMP = 0.001, 0.05, 1.1
"""Seconds within which an equal packet is a copy. Equal counters make that surer."""


class Flow:
    def __init__(self) -> None:
        self.begun = False
        self.origin = 0
        """The position of the SYN, or the one before the first seen."""
        self.base = -FAR
        """The position that is shown as 0: the origin, unless an ACK was seen first."""
        self.syn: Segment | None = None
        self.syns: list[Segment] = []
        """Also those with another ISS."""
        self.offer = UNKNOWN_OPTIONS
        self.is_offer_sure = False
        """Whether its SYNs were seen whole, and all had the same options."""
        self.has_own_options_after_syn = False
        self.recent: deque[Segment] = deque(maxlen=_RECENT)
        self.reset: Segment | None = None
        """A RST that nothing has followed."""

        self.reach = 0
        """All before this position was sent, though perhaps not seen."""
        self.filled = 0
        """The end of the text that was seen, with `holes` in it."""
        self.holes: list[tuple[int, int]] = []
        self.is_offloaded = False
        """Whether a segment over the MSS was seen that is plainly offloading's work."""
        self.fin: int | None = None
        self.acks_at_fin = (-FAR, -FAR)
        """The highest ACK before the first FIN, and with it."""

        self.low_ack, self.high_ack = FAR, -FAR
        self.shift: int | None = None
        """The scale of this direction's windows, if the handshake shows it."""
        self.edge, self.edge_ack = -FAR, -FAR
        """The furthest that any window has reached, and the ACK that came with that window."""
        self.largest_window = 0
        self.closed_window: Segment | None = None
        """The first segment to show a window of zero at its ACK."""

        self.stamped: Segment | None = None
        """The first segment with the highest timestamp, and a SYN only if there is no other."""
        self._wants_stamp = True
        self.first_stamp = self.clock = 0
        """The lowest timestamp and the highest, which do not wrap."""

    def note(self, segment: Segment, peer: "Flow") -> None:
        ctl = segment.ctl
        self.recent.append(segment)
        self.reset = segment if ctl & RST else None
        if ctl & RST or (ctl & SYN and not self._note_syn(segment, peer)):
            return
        if not self.begun:
            self.begin(segment)
        if segment.tsval is not None and (segment.tsval != self.clock or self._wants_stamp):
            self._note_stamp(segment, segment.tsval)
        start, end = segment.start, segment.end
        if end > self.reach:
            self.reach = end
        if end > start:
            if start == self.filled:
                self.filled = end
            else:
                self._fill(start, end)
            if ctl & FIN and self.fin is None:
                self.fin = end - 1
                self.acks_at_fin = self.high_ack, max(self.high_ack, segment.acked)
        if ctl & ACK:
            self._note_ack(segment, peer)

    def begin(self, segment: Segment) -> None:
        self.begun, self.reach = True, segment.start
        if segment.ctl & SYN:
            self.syn, self.offer = segment, segment.options
            self.is_offer_sure = self.offer.known
        self.origin = segment.start - (not segment.ctl & SYN)
        if segment.ctl & SYN or self.base == -FAR:
            self.base = self.origin
        # A keep-alive lies one before the next octet.
        self.filled = segment.start + (segment.start == segment.end)

    def _note_syn(self, segment: Segment, peer: "Flow") -> bool:
        """Whether the SYN is that of this incarnation."""
        self.syns = [*self.syns[-_MOST_SYNS:], segment]
        if not self.begun:
            self.begin(segment)
        elif self.syn is None or self.syn.seq != segment.seq:
            return False
        elif segment.options != self.offer:
            self.offer, self.is_offer_sure = _either(self.offer, segment.options), False
        self.shift, peer.shift = _shift(self.offer, peer.offer), _shift(peer.offer, self.offer)
        self.largest_window = max(self.largest_window, segment.wnd)
        if peer.syn is not None:  # The window of a SYN without an ACK begins after the other SYN.
            peer.edge = max(peer.edge, segment.end + peer.syn.wnd)
            if not segment.ctl & ACK:
                self.edge = max(self.edge, peer.syn.end + segment.wnd)
        return True

    def _note_ack(self, segment: Segment, peer: "Flow") -> None:
        acked = segment.acked
        if acked > self.high_ack:
            self.high_ack = acked
        if acked < self.low_ack:
            self.low_ack = acked
        if not peer.begun:
            peer.reach = acked
            if peer.base == -FAR:
                peer.base = acked - 1
        window = segment.wnd if segment.ctl & SYN else segment.wnd << (self.shift or 0)
        if acked + window >= self.edge:
            self.edge, self.edge_ack = acked + window, acked
        if window > self.largest_window:
            self.largest_window = window
        elif not window and (self.closed_window is None or acked > self.closed_window.acked):
            self.closed_window = segment

    def _note_stamp(self, segment: Segment, stamp: int) -> None:
        self._wants_stamp = segment.ctl & SYN > 0
        if self.stamped is None:
            self.first_stamp = self.clock = stamp
            self.stamped = segment
        elif (step := ((stamp - self.clock + HALF) & MASK) - HALF) >= 0:
            self.clock += step
            self.stamped = segment
        elif self.clock + step < self.first_stamp:
            self.first_stamp = self.clock + step

    def _fill(self, start: int, end: int) -> None:
        if start > self.filled:
            if len(self.holes) == _MOST_HOLES:
                del self.holes[1]  # The first stays, to be reported.
            self.holes.append((self.filled, start))
        elif self.holes:
            self.holes = [
                piece
                for left, right in self.holes
                for piece in ((left, min(right, start)), (max(left, end), right))
                if piece[0] < piece[1]
            ][:_MOST_HOLES]
        self.filled = max(self.filled, end)

    def missed(self, acked: int) -> tuple[int, int] | None:
        """The first range before `acked` that the capture does not show."""
        left, right = self.holes[0] if self.holes else (self.filled, acked)
        return (left, min(right, acked)) if self.begun and left < acked else None

    def distance(self, number: int) -> int:
        """How far a sequence number lies from those that this direction has used."""
        position = self.reach + signed(number - self.reach)
        return max(self.origin - position, position - self.reach, 0)

    def has_copy_of(self, segment: Segment) -> bool:
        """Whether the network or the capture has only repeated a recent packet."""
        longest = (
            _COPY_WITH_STAMP if segment.tsval else _COPY_WITH_IDENT if segment.ident else _COPY
        )
        return any(
            each.seq == segment.seq
            and (each.ack, each.ctl, each.data) == (segment.ack, segment.ctl, segment.data)
            and each.blocks == segment.blocks
            and not segment.is_distinct_from(each)
            and segment.time - each.time < longest
            for each in self.recent
        )

    def relative(self, number: int) -> int:
        """As Wireshark shows it, but negative before the base."""
        if self.base == -FAR:
            return number & MASK
        return self.reach + signed(number - self.reach) - self.base

    def show_blocks(self, blocks: Iterable[tuple[int, ...]]) -> str:
        edges = (f"{self.relative(left)}-{self.relative(right)}" for left, right in blocks)
        return f"<SACK={','.join(edges)}>"


def _shift(own: Options, peer: Options) -> int | None:
    if any(offer.known and offer.shift is None for offer in (own, peer)):
        return 0
    return None if own.shift is None else min(own.shift, MAX_SHIFT)


def _either(first: Options, second: Options) -> Options:
    """A repeated SYN may drop options. Whichever arrived, this allows the peer as much."""
    if not (first.known and second.known):
        return UNKNOWN_OPTIONS
    shifts = [offer.shift for offer in (first, second) if offer.shift is not None]
    mss = first.mss and second.mss and max(first.mss, second.mss)
    if mss and first.timestamps != second.timestamps:
        mss = min(mss + _TIMESTAMP_SPACE, 65_535)
    return first._replace(
        mss=mss or UNKNOWN_OPTIONS.mss,
        shift=max(shifts, default=None),
        timestamps=first.timestamps or second.timestamps,
        sack=first.sack or second.sack,
    )
