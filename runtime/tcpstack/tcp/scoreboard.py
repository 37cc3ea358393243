"""What has arrived and what is lost, by the times of sending (RACK, RFC 8985 6).

Positions count sequence numbers from the ISS, and do not wrap. First transmissions leave in the
order of their positions, so one mark, `_judged`, moves over them once. Retransmissions wait in a
queue of their own. No ACK looks at more than what it reports or finds lost.
"""

from bisect import bisect_left, bisect_right
from collections import deque
from operator import attrgetter
from typing import NamedTuple

from tcpstack.tcp import ranges
from tcpstack.tcp.ranges import Range
from tcpstack.timers import NEVER

_SPARE_RANGES = 512  # A peer that reports more islands than this and its segments is not believed.
_ROUNDING = 1e-6
_START = attrgetter("start")

# The order of sending: the end of all that was sent by then, the number of the retransmission or
# 0, and the end of the piece itself. Times alone would tie.
_Order = tuple[int, int, int]


class _Copy(NamedTuple):
    start: int
    end: int
    number: int
    sent_to: int
    time: float


class Scoreboard:
    """`ends` and `times` are the sender's record of its first transmissions."""

    __slots__ = (
        "_copies",
        "_ends",
        "_fack",
        "_judged",
        "_newest",
        "_queue",
        "_times",
        "copies_sent",
        "latest_lost_copy",
        "losses",
        "lost",
        "lost_size",
        "reordering_seen",
        "resent",
        "rtt",
        "sacked",
        "sacked_size",
    )

    def __init__(self, ends: list[int], times: list[float]) -> None:
        self._ends, self._times = ends, times
        self.sacked: list[Range] = []
        self.lost: list[Range] = []  #: and not sent again since
        self.resent: list[Range] = []  #: ever; what is acknowledged stays until it is cut off
        self._copies: list[_Copy] = []  # the latest retransmission of each position
        self._queue: deque[_Copy] = deque()  # those that may be in flight, oldest first
        self._newest: _Order = (0, 0, 0)  # of what has arrived: RACK.segment
        self.sacked_size = self.lost_size = self._fack = self._judged = 0
        self.copies_sent = self.latest_lost_copy = self.losses = 0
        self.rtt = 0.0
        self.reordering_seen = False

    @property
    def is_blank(self) -> bool:
        return not (self.sacked or self.lost or self._copies)

    def count_sacked(self, mss: int) -> int:
        """In segments. Only the lowest few islands are looked at."""
        ends, count = self._ends, 0
        for start, end in self.sacked[:4]:
            count += max(bisect_right(ends, end) - bisect_right(ends, start), (end - start) // mss)
        return min(max(count, len(self.sacked)), 255)

    # What was sent, and what has arrived

    def note_resent(self, start: int, end: int, sent_to: int, now: float) -> None:
        self.copies_sent += 1
        copy, place = _Copy(start, end, self.copies_sent, sent_to, now), self._place(start, end)
        pieces = [copy]
        if earlier := self._copies[place]:
            pieces = [earlier[0]._replace(end=start), copy, earlier[-1]._replace(start=end)]
        self._copies[place] = [piece for piece in pieces if piece.start < piece.end]
        self._queue.append(copy)
        ranges.add(self.resent, start, end)
        self.lost_size -= ranges.remove(self.lost, start, end)

    def _place(self, start: int, end: int) -> slice:
        copies = self._copies
        first = bisect_left(copies, start, key=_START)
        if first and copies[first - 1].end > start:
            first -= 1
        return slice(first, bisect_left(copies, end, first, key=_START))

    def note_sacked(self, blocks: list[Range], segments: int, now: float, least_rtt: float) -> int:
        """`segments` are in flight. Returns the end of the newest to arrive, if sent once."""
        sacked, news = self.sacked, []
        for start, end in sorted(blocks):
            fresh = ranges.gaps(sacked, start, end)
            if fresh and (len(sacked) < segments + _SPARE_RANGES or fresh != [(start, end)]):
                ranges.add(sacked, start, end)
                self.sacked_size += sum([right - left for left, right in fresh])
                news += fresh
        return self._note_arrived(news, now, least_rtt, NEVER)

    def note_acknowledged(
        self, start: int, end: int, now: float, least_rtt: float, echoed: float
    ) -> int:
        """The same for the cumulative ACK. `echoed` is the time that its timestamp stands for."""
        newest = self._note_arrived(ranges.gaps(self.sacked, start, end), now, least_rtt, echoed)
        self.sacked_size -= ranges.drop_below(self.sacked, end)
        copies, queue = self._copies, self._queue
        if copies:
            done = bisect_left(copies, end, key=_START)
            del copies[: done - (done > 0 and copies[done - 1].end > end)]
        while queue and queue[0].end <= end:
            queue.popleft()
        return newest

    def _note_arrived(self, news: list[Range], now: float, least_rtt: float, echoed: float) -> int:
        """Steps 2 and 3. `news` is in ascending order."""
        newest, sent, fack = (0, 0, 0), now, self._fack
        for start, end in news:
            self.lost_size -= ranges.remove(self.lost, start, end)
            for copy in self._copies[self._place(start, end)] if self._copies else ():
                is_older = echoed < int(copy.time)
                if not is_older and now - copy.time >= least_rtt - _ROUNDING:
                    order = (copy.sent_to, copy.number, min(end, copy.end))
                    newest, sent = max((newest, sent), (order, copy.time))
                elif start < fack and (is_older or 2 * (now - copy.time) < least_rtt):
                    self.reordering_seen = True  # It was the first copy that came, late.
            if originals := ranges.gaps(self.resent, start, end):
                self.reordering_seen |= start < fack
                if (order := (last := originals[-1][1], 0, last)) > newest:
                    newest, sent = order, self._first_sent(last)
            self._fack = max(self._fack, end)
        if newest[0]:
            self.rtt, self._newest = now - sent, max(self._newest, newest)
        return 0 if newest[1] else newest[0]

    def _first_sent(self, end: int) -> float:
        return self._times[bisect_left(self._ends, end)]

    # What is lost

    def presume_losses(self, una: int, sent_by: float) -> float:
        """Step 5: all that was sent by that time, and before the newest arrival.

        Returns how much later `sent_by` must be to find more, or NEVER.
        """
        return min(
            self._judge_originals(una, self._newest[0], sent_by),
            self._judge_copies(una, self._newest, sent_by),
        )

    def time_out(self, una: int, first: int, sent_to: int, sent_by: float) -> None:
        """6.3: the `first` octets, and all that was sent by that time."""
        self._lose(una, min(una + first, sent_to))
        self._judge_originals(una, sent_to, sent_by)
        self._judge_copies(una, (sent_to + 1, 0, 0), sent_by)

    def _judge_originals(self, una: int, limit: int, sent_by: float) -> float:
        judged = max(self._judged, una)
        if old := bisect_right(self._times, sent_by + _ROUNDING):
            edge = min(self._ends[old - 1], limit)
            if judged < edge:
                for start, end in ranges.gaps(self.resent, judged, edge):
                    self._lose(start, end)
                judged = edge
        while judged < limit and (
            known := ranges.covering(self.sacked, judged, judged + 1)
            or ranges.covering(self.resent, judged, judged + 1)
        ):
            judged = known[1]
        self._judged = judged
        return self._first_sent(judged + 1) - sent_by if judged < limit else NEVER

    def _judge_copies(self, una: int, newest: _Order, sent_by: float) -> float:
        queue = self._queue
        while queue and (queue[0].sent_to, queue[0].number, queue[0].start) < newest:
            copy = queue[0]
            end = min(copy.end, newest[2]) if copy.number == newest[1] else copy.end
            missing = [
                gap
                for piece in self._copies[self._place(copy.start, end)]
                if piece.number == copy.number
                for gap in ranges.gaps(
                    self.sacked, max(piece.start, copy.start, una), min(piece.end, end)
                )
            ]
            if missing and copy.time > sent_by + _ROUNDING:
                return copy.time - sent_by
            for gap in missing:
                self._lose(*gap)
                self.latest_lost_copy = copy.number
            queue.popleft()
            if end < copy.end:
                queue.appendleft(copy._replace(start=end))
        return NEVER

    def _lose(self, start: int, end: int) -> None:
        for left, right in ranges.gaps(self.sacked, start, end):
            self.lost_size += sum([b - a for a, b in ranges.gaps(self.lost, left, right)])
            self.losses += 1
            ranges.add(self.lost, left, right)

    def forget_sacks(self, una: int) -> None:
        """The peer may have dropped what it reported (RFC 2018 8)."""
        dropped, self.sacked, self.sacked_size, self._fack = self.sacked, [], 0, una
        for start, end in dropped:
            self._lose(start, end)

    def reprieve(self) -> None:
        """All that has not arrived is judged afresh."""
        self.lost, self.lost_size, self._judged = [], 0, 0
        self._queue = deque(sorted(self._copies, key=attrgetter("number")))
