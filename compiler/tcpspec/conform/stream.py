"""Text, FINs and ACKs: the segments of one end that have neither SYN nor RST.

Each end has a *frontier*: the furthest SEQ and the furthest ACK that the rules have produced for
it. A segment behind the frontier needs no rule, because a delayed or duplicated segment looks the
same. One that moves the frontier must come out of the rules, after the least that it implies:
the peer's stream arrived as far as its ACK, the peer's best window arrived, and the user wrote as
far as its end. Choosing the least keeps every later segment possible, so nothing is undone.
"""

from collections.abc import Callable, Iterator
from functools import partial

from tcpspec.conform.findings import Findings, is_same
from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.segment import ACK, FIN, Segment, signed
from tcpspec.conform.simulated_end import LONGEST, SimulatedEnd, Snapshot
from tcpspec.conform.sizes import Oversize, classify
from tcpspec.conform.suspicions import SHORTEST_TIMEOUT, Overrun, UnsentAck
from tcpspec.model.conformance import Finding

LONGEST_JUMP = 2**26
"""The most unseen octets that are run through the rules."""
_LONGEST_SEARCHED = 2**20
_PAST_THE_WINDOW = "sends past the window"


class Stream:
    def __init__(self, simulated: SimulatedEnd, own: Flow, peer: Flow, findings: Findings) -> None:
        self.simulated, self.own, self.peer, self.findings = simulated, own, peer, findings
        self.low = self.high = -FAR
        self.low_ack, self.high_ack = FAR, -FAR
        self.fin: int | None = None
        self.mss = LONGEST
        """SND.MSS, or the largest segment that the rules have sent."""
        self.floor = (FAR, -FAR)
        """SEQ and ACK of the latest bare ACK: text from there on left later, and knows as much."""
        self._offloaded = False

    @property
    def edge(self) -> int:
        """How far the peer has let this end send."""
        peer = self.peer
        return FAR if peer.shift is None or peer.edge == -FAR else peer.edge

    def follow(self, segment: Segment) -> None:
        self._offloaded = segment.data > self.mss and self._excuse_size(segment)
        may_be_old = segment.end <= self.high + 1 and self.low_ack <= segment.acked <= self.high_ack
        if may_be_old and self._is_old(segment):
            return
        peer, before = self.peer, self.simulated.save()
        upto = segment.acked if segment.acked < peer.reach or not peer.begun else peer.reach
        if segment.end - self.high > LONGEST_JUMP or upto - self.high_ack > LONGEST_JUMP:
            self._judge_jump(segment, upto)
        elif self.attempt(segment, upto, self.edge) or self._search(segment, upto, before):
            self._advance(segment)
        else:
            self.simulated.restore(before)
            self._suspect(segment, upto, before)

    def _is_old(self, segment: Segment) -> bool:
        """Whether the rules have sent this part of the stream before, however it was cut."""
        start, end, data, fin = segment.start, segment.end, segment.data, self.fin
        if start < self.low or not segment.ctl & ACK:
            return False
        if start == end:  # One further may follow a FIN or a probe that was lost.
            return end <= self.high + (fin is None)
        if end > self.high or (data > self.mss and not self._offloaded):
            return False
        if segment.ctl & FIN:
            return end - 1 == fin
        # A keep-alive may carry one octet, even in the place of the SYN or the FIN.
        return data == 1 or (start > self.low and (fin is None or end <= fin))

    def attempt(self, segment: Segment, upto: int, edge: int, probing: bool = False) -> bool:
        """Whether the rules send the segment, given the peer's stream `upto` and its window."""
        simulated, sent = self.simulated, self.simulated.sent
        sent.clear()
        simulated.take(upto, edge, self.fin is not None)
        if segment.end <= self.high + 1 and self._is_old(segment):
            simulated.output()
            if not sent:
                simulated.expire("DELAYED-ACK")
            if not sent or sent[-1][0] != ACK:
                return False
            if sent[-1][1] != segment.seq and sent[-1][1] != simulated.tcb.snd_nxt:
                return False
        elif not self._send(segment, edge, probing) or not sent:
            return False
        return sent[-1][2] == segment.ack or self._may_be_late(segment)

    def _send(self, segment: Segment, edge: int, probing: bool) -> bool:
        simulated, data = self.simulated, segment.data
        lost = segment.seq - simulated.tcb.snd_nxt
        if lost:
            lost = signed(lost)
        if lost or not data:
            is_bare = segment.start == segment.end
            if segment.start <= self.low or lost + data < 0 or (self.fin is not None and is_bare):
                simulated.output()
                return False
            simulated.host.burst = LONGEST
            if not simulated.write(lost - is_bare, edge, probing):
                return False
            if lost < 0 and data > self.mss and not self._offloaded:
                return False
            data += min(lost, 0)
        simulated.host.burst = LONGEST if self._offloaded else 0
        if not simulated.write(data, edge, probing):
            return False
        if data and not self._offloaded and simulated.sent[-1][3] != data:
            return False
        if segment.ctl & FIN and not simulated.close(edge, probing):
            return False
        return bool(segment.ctl & ACK)

    def _may_be_late(self, segment: Segment) -> bool:
        """Whether later segments, with higher ACKs, can have overtaken this one."""
        seq, acked = self.floor
        if segment.start >= seq and segment.end > seq + 1 and segment.acked < acked:
            return False
        return self.low_ack <= segment.acked <= self.high_ack

    def _advance(self, segment: Segment) -> None:
        start, end, acked = segment.start, segment.end, segment.acked
        if acked > self.high_ack:
            self.high_ack = acked
        if start == end:
            if end == self.high:
                self.floor = end, acked
            elif end - 1 > self.high:
                self.high = end - 1
            return
        if end > self.high:
            self.high = end
        if segment.ctl & FIN:
            self.fin = end - 1
        if segment.data > self.mss and not self._offloaded:
            self.mss = segment.data
        if self.peer.shift is None and segment.data and -FAR < self.peer.edge < end - 1:
            self.findings.doubt(
                "scale",
                f"frame {segment.frame} fits the window only if that is scaled, "
                "and the capture does not show the scale",
            )

    def _excuse_size(self, segment: Segment) -> bool:
        oversize = classify(segment, self.mss, self.own.offer)
        if self.own.is_offloaded or self.peer.is_offloaded:  # Then small ones are joined, too.
            oversize = Oversize.OFFLOADED
        if oversize is Oversize.UNCLEAR:
            self.findings.doubt(
                "size", f"frame {segment.frame} is over the MSS, unless offloading made it so"
            )
        elif oversize is Oversize.OFFLOADED:
            self.own.is_offloaded = True
            self.findings.notes["size"] = "segments over the MSS are taken for offloading"
        return oversize is not Oversize.REAL

    # When the plain reading fails

    def _search(self, segment: Segment, upto: int, before: Snapshot) -> bool:
        """Try the other things that may have happened unseen at this end."""
        simulated, edge = self.simulated, self.edge
        # The rules' ACK need not be RCV.NXT: aim off by as much as it missed.
        miss = signed(simulated.sent[-1][2] - segment.ack) if simulated.sent else 0
        readings = [(upto, edge, True)]
        if miss > 0 or (miss < 0 and upto - miss <= self.peer.reach and -miss < LONGEST_JUMP):
            readings.append((upto - miss, edge, False))
        if self._is_long_probe(segment):
            readings.append((upto, segment.end, False))
        for reading in readings:
            simulated.restore(before)
            if self.attempt(segment, *reading):
                return True
        if self.findings.has_stream_suspicions or upto - self.high_ack > _LONGEST_SEARCHED:
            return False
        return any(
            is_same(sent, segment)
            for _ in self._moves(segment, upto, before)
            for sent in simulated.sent
        )

    def _is_long_probe(self, segment: Segment) -> bool:
        """The rules probe with one octet, where RFC 9293 3.8.6.1 says "at least one"."""
        closed = self.peer.closed_window
        return (
            closed is not None
            and closed.acked == segment.start
            and segment.data <= self.mss
            and segment.time - closed.time >= SHORTEST_TIMEOUT
        )

    def _moves(self, segment: Segment, upto: int, before: Snapshot) -> Iterator[None]:
        """Make each single move in turn, for rules that send the segment for a reason of theirs."""
        simulated, rules = self.simulated, self.simulated.rules
        moves: list[Callable[[], object]] = [
            partial(simulated.write, segment.data, self.edge, False),
            partial(simulated.close, self.edge, False),
            *(partial(simulated.expire, timer) for timer in rules.timers),
            *(partial(simulated.arrive_as_seen, arrival) for arrival in self.peer.recent),
        ]
        for taken in (False, True):
            for move in moves:
                simulated.restore(before)
                if taken:
                    simulated.take(upto, self.edge, self.fin is not None)
                move()
                simulated.output()
                yield

    def _suspect(self, segment: Segment, upto: int, before: Snapshot) -> None:
        """Only a segment that the capture missed can explain this one now."""
        findings, peer, edge = self.findings, self.peer, self.edge
        unsent = segment.acked > upto and peer.fin is None
        acked = segment.acked if unsent else upto
        if acked - upto > LONGEST_JUMP:
            self._judge_jump(segment, upto)
            return
        finding = self._describe(segment, upto)
        for wider in (edge, segment.end) if segment.end > edge else (edge,):
            for probing in (False, True):
                if self.attempt(segment, acked, wider, probing):
                    self._keep_in_mind(finding, segment, unsent, wider > edge)
                    self._advance(segment)
                    return
                self.simulated.restore(before)
        findings.convict(finding)

    def _keep_in_mind(self, finding: Finding, segment: Segment, unsent: bool, over: bool) -> None:
        suspicions, peer = self.findings.suspicions, self.peer
        if unsent:
            self.findings.suspect(UnsentAck(finding, segment, self.own, peer))
        if over and not any(isinstance(suspicion, Overrun) for suspicion in suspicions):
            skips = segment.start > self.high
            suspicions.append(Overrun(finding, segment, peer, not self._offloaded, skips))

    def _judge_jump(self, segment: Segment, upto: int) -> None:
        """Too far to follow. It is still a violation if a FIN or the peer says so."""
        findings, peer = self.findings, self.peer
        unsent, over = segment.acked > upto, segment.end > self.edge
        finding = self._describe(segment, min(upto, self.high_ack + LONGEST))
        if (unsent and peer.fin is not None) or (self.fin is not None and segment.end > self.high):
            findings.convict(finding)
            return
        self._keep_in_mind(finding, segment, unsent, over)
        findings.doubt("jump", f"frame {segment.frame} jumps too far ahead to follow its sender on")
        findings.stopped = True

    def _describe(self, segment: Segment, upto: int) -> Finding:
        overruns = segment.end > self.edge and self.fin is None
        nearest = partial(self._send_nearest, segment, upto, FAR if overruns else self.edge)
        problem = self._problem(segment)
        finding = self.findings.describe(segment, problem, self.simulated, nearest)
        if problem == _PAST_THE_WINDOW:
            return finding._replace(expected=f"nothing from SEQ={self.own.relative(self.edge)} on")
        return finding

    def _send_nearest(self, segment: Segment, upto: int, edge: int) -> None:
        """Have the rules send what they would in the segment's place."""
        simulated = self.simulated
        simulated.take(upto, edge, self.fin is not None)
        simulated.sent.clear()
        simulated.host.burst = LONGEST if self._offloaded else 0
        if segment.data and not self._is_old(segment):
            simulated.write(min(segment.data, LONGEST), edge, False)
        elif segment.ctl & FIN and not self._is_old(segment):
            simulated.close(edge, False)
        else:  # An old duplicate draws the ACK that is current.
            simulated.arrive(ACK, simulated.tcb.rcv_nxt - 1, simulated.tcb.snd_una)
            simulated.output()

    def _problem(self, segment: Segment) -> str:
        """Only words: the rules have refused the segment already."""
        fin, has_fin, data = self.fin, bool(segment.ctl & FIN), segment.data
        problems = {
            "has no ACK": not segment.ctl & ACK,
            "acknowledges what was never sent": self.peer.begun and segment.acked > self.peer.reach,
            "acknowledges from before the peer's SYN": segment.acked < self.low_ack,
            "has a SEQ from before its SYN": segment.start < self.low + (data > 1),
            "sends new data after its FIN": fin is not None and data and segment.start + data > fin,
            "moves its FIN": fin is not None and has_fin and segment.end - 1 != fin,
            "has a SEQ beyond its FIN": fin is not None and segment.start > fin + 1,
            "puts its FIN before data that it has sent": (
                fin is None and has_fin and segment.end <= self.high
            ),
            _PAST_THE_WINDOW: segment.end > self.edge,
            f"sends more than the MSS allows ({self.mss} octets)": (
                data > self.mss and not self._offloaded
            ),
            "takes back an acknowledgment": (
                segment.acked < self.high_ack and not self._may_be_late(segment)
            ),
        }
        fitting = (words for words, fits in problems.items() if fits)
        return next(fitting, "sends a segment that the rules do not")
