"""What the peer has reported with SACK, and what follows about losses (RFC 6675)."""

from tcpstack.tcp import ranges
from tcpstack.tcp.ranges import Range

MAX_RANGES = 512  # A peer that reports more islands than this is not believed.


class Scoreboard:
    """Positions count the octets of the stream.

    Beyond RFC 6675, it reasons from the order of sending, as RACK does (RFC 8985 3.1): what was
    sent before a retransmission that has arrived is lost, and so is a retransmission once
    anything sent after it has arrived.
    """

    __slots__ = ("_duplicates", "_lost_below", "_resent", "_sacked")

    def __init__(self) -> None:
        self._sacked: list[Range] = []
        self._lost_below = 0
        self._duplicates = 0  # ACKs with news, since SND.UNA last moved (RFC 6675 2)
        # In the order of sending: start, end, and the end of all that had been sent by then.
        self._resent: list[tuple[int, int, int]] = []

    def sacked(self, blocks: list[Range]) -> None:
        sacked = self._sacked
        self._duplicates += any(not ranges.covering(sacked, *block) for block in blocks)
        for start, end in blocks:
            if len(sacked) < MAX_RANGES:
                ranges.add(sacked, start, end)

    def presume_losses(self, threshold: int, mss: int) -> None:
        """`threshold` is DupThresh."""
        if not (sacked := self._sacked):
            return
        if self._duplicates >= threshold:  # 5, step 1: however small the segments
            self._lost_below = max(self._lost_below, sacked[0][0])
        total = 0
        for count, (start, end) in enumerate(reversed(sacked), 1):  # IsLost
            total += end - start
            if count >= threshold or total > (threshold - 1) * mss:
                self._lost_below = max(self._lost_below, start)
                break
        resent = self._resent
        for index in reversed(range(len(resent))):
            start, end, sent = resent[index]
            arrived = ranges.covering(sacked, start, end)
            if arrived:
                self._lost_below = max(self._lost_below, start)
            if arrived or sacked[-1][1] > sent:
                del resent[: index + 1]
                break

    def resent(self, start: int, end: int, sent: int) -> None:
        resent = self._resent
        if resent and resent[-1][1:] == (start, sent) and start < self._lost_below:
            start = resent.pop()[0]
        resent.append((start, end, sent))
        del resent[:-MAX_RANGES]

    def lose_all(self, sent: int) -> None:
        """The peer may have dropped what it reported, too (RFC 2018 8)."""
        self._sacked.clear()
        self._resent.clear()
        self._duplicates = 0
        self._lost_below = sent

    def acknowledged(self, una: int) -> bool:
        """Forget what lies below `una`. Returns whether anything is left."""
        self._duplicates = 0
        ranges.drop_below(self._sacked, una)
        self._resent = [entry for entry in self._resent if entry[1] > una]
        return bool(self._sacked or self._resent) or self._lost_below > una

    def survey(self, una: int) -> tuple[Range | None, int]:
        """The first range to send again (NextSeg), and how much has left the network (SetPipe)."""
        gone = sum([end - start for start, end in self._sacked])
        first, edge = None, self._lost_below
        for start, end, *_ in sorted([*self._sacked, *self._resent, (edge, edge)]):
            if una >= edge:
                break
            if start > una:
                first = first or (una, start)
                gone += start - una
            una = max(una, end)
        return first, gone
