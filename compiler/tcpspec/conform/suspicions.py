"""Segments that are wrong unless the capture missed one. The peer's next segments decide."""

import enum
from collections.abc import Callable

from tcpspec.conform.flow import Flow
from tcpspec.conform.segment import FIN, RST, SYN, Segment, signed
from tcpspec.model.conformance import Finding

SKEW = 0.0005
"""Seconds by which a capture may record the two directions out of order."""
SHORTEST_TIMEOUT = 0.1
"""Seconds. No probe or keep-alive comes sooner."""
_TICKS_REORDERED = 20
_FASTEST_CLOCK = 2000  # ticks a second; RFC 7323 5.4 allows half of that
_UNSCALED_WINDOW = 65_535
_LONGEST_UNANSWERED = 32  # A sender that goes on for more segments is hearing from its peer.


class Outcome(enum.Enum):
    OPEN = enum.auto()
    CLEARED = enum.auto()
    DOUBTFUL = enum.auto()
    ODD = enum.auto()
    """Worth a concern, but the verdict does not hang on it."""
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


class UnsentOption:
    """A value in an option that the peer was not seen to send. Most are cleared at once, so the
    finding is worked out only when it is needed."""

    kind: str
    """Of the concern, if it stays unexplained."""

    def __init__(
        self, describe: Callable[[], Finding], segment: Segment, evidence: str, peer: Flow
    ) -> None:
        self._describe, self.segment, self.evidence, self._peer = describe, segment, evidence, peer

    @property
    def finding(self) -> Finding:
        return self._describe()

    def hear_own(self, segment: Segment) -> None:
        pass


class UnsentBlock(UnsentOption):
    kind = "sacks-unseen-text"

    def __init__(
        self,
        describe: Callable[[], Finding],
        segment: Segment,
        evidence: str,
        start: int,
        end: int,
        peer: Flow,
    ) -> None:
        super().__init__(describe, segment, evidence, peer)
        self._start, self._end = max(start, peer.reach), end

    def hear_peer(self, segment: Segment) -> Outcome:
        if self._is_beyond_fin():
            return Outcome.CERTAIN
        if segment.ctl & (RST | SYN) or segment.end < self._end:
            return Outcome.OPEN
        is_seen = not any(a < self._end and b > self._start for a, b in self._peer.holes)
        is_late = segment.time - self.segment.time > SHORTEST_TIMEOUT / 10
        return Outcome.ODD if is_seen and is_late and segment.data else Outcome.CLEARED

    def conclude(self) -> Outcome:
        return Outcome.CERTAIN if self._is_beyond_fin() else Outcome.ODD

    def _is_beyond_fin(self) -> bool:
        return self._peer.fin is not None and self._end > self._peer.fin + 1


class UnsentEcho(UnsentOption):
    """An echo from the future of the peer's clock."""

    kind = "wrong-echo"

    def hear_peer(self, segment: Segment) -> Outcome:
        echo = self.segment
        if segment.tsval is None or echo.tsval is None:
            return Outcome.OPEN
        if (lead := signed(echo.tsecr - self._peer.clock)) <= 0:
            return Outcome.CLEARED
        since = signed(segment.tsecr - echo.tsval)  # At 0 it may answer an earlier segment.
        margin = _TICKS_REORDERED if since > 0 else _FASTEST_CLOCK // 2
        is_later = since >= 0 and segment.time - echo.time > SKEW
        return Outcome.SHOWN if is_later and lead > margin else Outcome.OPEN

    def conclude(self) -> Outcome:
        """It may echo a frame that was missed, but no clock runs that fast."""
        stamped = self._peer.stamped
        seconds = 1 + abs(self.segment.time - stamped.time) if stamped else 1
        lead = signed(self.segment.tsecr - self._peer.clock)
        return Outcome.ODD if lead > seconds * _FASTEST_CLOCK else Outcome.CLEARED


Suspicion = UnsentAck | Overrun | UnsentBlock | UnsentEcho
