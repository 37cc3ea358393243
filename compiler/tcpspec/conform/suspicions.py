"""Segments that are wrong unless the capture missed one. The peer's next segments decide."""

import enum

from tcpspec.conform.flow import Flow
from tcpspec.conform.results import Finding
from tcpspec.conform.segment import FIN, RST, SYN, Segment

SKEW = 0.0005
"""Seconds by which a capture may record the two directions out of order."""
SHORTEST_TIMEOUT = 0.1
"""Seconds. No probe or keep-alive comes sooner."""
_UNSCALED_WINDOW = 65_535
_LONGEST_UNANSWERED = 32  # A sender that goes on for more segments is hearing from its peer.


class Outcome(enum.Enum):
    OPEN = enum.auto()
    CLEARED = enum.auto()
    DOUBTFUL = enum.auto()
    SHOWN = enum.auto()
    """A violation, unless the capture is seen to miss other segments of the connection."""
    CERTAIN = enum.auto()


class UnsentAck:
    """An ACK of more than the peer was seen to send."""

    def __init__(self, finding: Finding, segment: Segment, own: Flow, peer: Flow) -> None:
        self.finding, self._segment, self._peer = finding, segment, peer
        self._reach = peer.reach
        self._ends_handshake = own.syn is not None and own.high_ack < peer.origin
        has_window = own.shift is not None and own.edge > peer.origin
        limit = max(own.edge, peer.reach + _UNSCALED_WINDOW) + 1
        # A leap in the IPv4 identification shows that its own window updates may be missing too.
        leaps = bool(own.recent) and (segment.ident - own.recent[-1].ident) % 2**16 > 1
        self._past_window = has_window and not leaps and segment.acked > limit
        self._contradicted = False

    def hear_own(self, segment: Segment) -> None:
        if self._reach < segment.acked <= self._peer.reach:
            self._contradicted = True

    def hear_peer(self, segment: Segment) -> Outcome:
        acked, elapsed = self._segment.acked, segment.time - self._segment.time
        if segment.ctl & (RST | SYN):
            self._contradicted |= self._ends_handshake
        elif segment.start >= acked:
            return Outcome.CLEARED
        elif segment.end >= acked:
            return Outcome.SHOWN if self._contradicted and elapsed > SKEW else Outcome.CLEARED
        elif segment.ctl & FIN:
            return Outcome.CERTAIN
        elif segment.start == segment.end == self._peer.reach:
            may_be_keep_alive = self._peer.syn is None or elapsed >= SHORTEST_TIMEOUT
            self._contradicted |= segment.start + may_be_keep_alive < acked
        return Outcome.OPEN

    def conclude(self) -> Outcome:
        return Outcome.SHOWN if self._contradicted or self._past_window else Outcome.CLEARED


class Overrun:
    """Segments beyond every window that the peer was seen to offer."""

    def __init__(
        self, finding: Finding, segment: Segment, peer: Flow, whole: bool, skips: bool
    ) -> None:
        """`whole`: it is not offloading's work. `skips`: text before it was not seen either."""
        self.finding, self._peer = finding, peer
        self._first = self._last = segment
        self._whole, self._count = whole, 0
        self._skips = skips
        self._edge, self._ident = peer.edge, peer.recent[-1].ident
        self._answered = self._contradicted = False

    def hear_own(self, segment: Segment) -> None:
        if not self._answered and segment.end > self._last.end:
            self._last = segment
            self._count += 1

    def hear_peer(self, segment: Segment) -> Outcome:
        if segment.ctl & (RST | SYN):
            return Outcome.OPEN
        peer, first = self._peer, self._first
        rounding = 1 << (peer.shift or 0)  # and one octet for a probe or a FIN
        short = peer.edge + rounding < self._last.end
        settled = segment.time - self._last.time > SKEW
        if not self._answered:
            self._answered, self._contradicted = True, short
            if settled and segment.ident == self._ident + 1:  # The peer sent nothing in between.
                return Outcome.SHOWN
        trimmed = first.start < segment.acked == self._edge
        if self._whole and (trimmed or first.data > peer.largest_window + rounding):
            return Outcome.SHOWN
        self._contradicted &= short or settled
        if self._contradicted:
            return Outcome.SHOWN if settled else Outcome.OPEN
        return Outcome.DOUBTFUL if segment.acked >= first.end else Outcome.OPEN

    def conclude(self) -> Outcome:
        unanswered = not self._answered and self._count < _LONGEST_UNANSWERED and not self._skips
        return Outcome.SHOWN if unanswered or self._contradicted else Outcome.DOUBTFUL


Suspicion = UnsentAck | Overrun
