"""One incarnation of a connection: both directions, both ends, and its result."""

import socket
from functools import partial

from tcpspec.conform.concerns import openings
from tcpspec.conform.concerns.kinds import Concerns
from tcpspec.conform.end import End
from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.incarnations import (
    NEAR,
    answers_unseen_syn,
    handshake_first,
    is_later,
    is_stray,
)
from tcpspec.conform.ladder import LadderRecorder
from tcpspec.conform.plot import PlotRecorder
from tcpspec.conform.rules import Rules
from tcpspec.conform.segment import (
    ACK,
    FIN,
    HALF,
    MASK,
    RST,
    SYN,
    Checksum,
    Segment,
    reverse,
    signed,
)
from tcpspec.conform.selection import Selection
from tcpspec.conform.sent_text import SentText
from tcpspec.conform.simulated_end import LONGEST
from tcpspec.conform.timeline import Timeline
from tcpspec.model.conformance import Concern, Result

_PROLOGUE = 12
"""How many segments may wait for a handshake that was recorded out of order."""
_MOST_OVERHEARD = 32
_SYN_OR_FIN = SYN | FIN
_IPV4_ROUTE = 12
_LARGEST_ON_ETHERNET = 1460
_MOST_DAMAGED_IN_A_ROW = 3
_RIGHT, _WRONG = Checksum.RIGHT, Checksum.WRONG


def _source(route: bytes) -> str:
    port = int.from_bytes(route[-4:-2])
    if len(route) == _IPV4_ROUTE:
        return f"{socket.inet_ntoa(route[:4])}:{port}"
    return f"[{socket.inet_ntop(socket.AF_INET6, route[:16])}]:{port}"


class Connection:
    def __init__(self, rules: Rules, number: int, first: Segment, texts: SentText) -> None:
        self.number, self.first_frame, self.last_time = number, first.frame, first.time
        self._rules, self._start_time, self._tunnel = rules, first.time, first.tunnel
        is_answer = first.ctl & (SYN | ACK) == SYN | ACK
        self.route = reverse(first.route) if is_answer else first.route
        """From `a`, the end that opened, to `b`."""
        self.segments = 0
        self.closing = False
        """Whether a FIN or a RST was seen."""
        self.has_successor = False
        a, b = Flow(), Flow()
        ipv6 = len(first.route) != _IPV4_ROUTE
        self._concerns = concerns = Concerns()
        self._ends = (
            End(rules, 0, a, b, ipv6, texts, concerns),
            End(rules, 1, b, a, ipv6, texts, concerns),
        )
        self._timeline = Timeline(a, b, first, concerns, ipv6)
        self._overheard: tuple[Segment, ...] = ()
        """What belongs to an older connection, but came while this one's SYN had no answer."""
        self._damaged: tuple[int, Segment] | None = None
        self._waiting: list[Segment] | None = []
        self._trust = [0, 0]
        """For each end, how many more wrong checksums mean damage rather than offloading."""
        self._ladder: LadderRecorder | None = None
        self._plot: PlotRecorder | None = None

    def record(self, selection: Selection) -> None:
        if selection.ladder:
            self._ladder = LadderRecorder(self._ends, self._start_time)
        if selection.plot:
            self._plot = PlotRecorder(self._timeline.transfers, self._start_time, selection.zoom)

    def add(self, segment: Segment) -> None:
        self.segments += 1
        self.last_time = segment.time
        if segment.ctl & (FIN | RST):
            self.closing = True
        if self._waiting is None:
            self._follow(segment)
            return
        self._waiting.append(segment)
        if len(self._waiting) >= _PROLOGUE or (
            not segment.ctl & SYN
            and len({each.route for each in self._waiting if each.ctl & SYN}) == 2
        ):
            self._start()

    def _start(self) -> None:
        waiting, self._waiting = self._waiting or [], None
        for segment in waiting:
            if segment.checksum is _RIGHT:
                self._trust[segment.route != self.route] = _MOST_DAMAGED_IN_A_ROW
        for segment in handshake_first(waiting):
            self._follow(segment)

    def _follow(self, segment: Segment) -> None:
        index = 1 if segment.route != self.route else 0
        end = self._ends[index]
        own, peer, ctl = end.own, end.peer, segment.ctl
        start, acked = segment.seq, segment.ack  # Until they wrap, these are the positions.
        if start != own.reach:
            start = own.reach + ((start - own.reach + HALF) & MASK) - HALF
        if acked != peer.reach:
            acked = peer.reach + ((acked - peer.reach + HALF) & MASK) - HALF
        segment.start, segment.end, segment.acked = start, start + segment.data, acked
        if ctl & _SYN_OR_FIN:
            segment.end += (ctl & FIN) + (ctl & SYN > 0)
        if segment.checksum is _RIGHT:
            self._trust[index] = _MOST_DAMAGED_IN_A_ROW
        if segment.checksum is _WRONG and self._is_damaged(segment, index):
            self._set_aside(end, f"frame {segment.frame} has a wrong checksum")
            if segment.data and start == own.filled and own.begun:
                self._damaged = self._damaged or (index, segment)
        elif start - own.reach > LONGEST and is_later(segment, own, peer):
            self._set_aside(end, f"frame {segment.frame} seems to be of a later connection")
        elif ctl & SYN and answers_unseen_syn(segment, own, peer):
            own.recent.append(segment)
            end.findings.doubt(
                "stray", f"frame {segment.frame} answers a SYN that was not captured"
            )
        elif (start != own.reach or not own.begun) and is_stray(segment, own, peer):
            own.recent.append(segment)
            self.overhear(segment, None)
            end.findings.notes.setdefault(
                "stray", f"frame {segment.frame} is taken for part of an earlier connection"
            )
        else:
            end.follow(segment)
            if self._plot is not None:
                self._plot.add(index, segment)
            self._timeline.add(index, segment)
            own.note(segment, peer)
            if (findings := self._ends[not index].findings).suspicions:
                findings.hear_peer(segment)
        segment.text = b""
        if self._ladder is not None:
            self._ladder.add(index, segment)

    def _is_damaged(self, segment: Segment, index: int) -> bool:
        if not self._trust[index] or segment.data > _LARGEST_ON_ETHERNET:
            return False
        self._trust[index] -= 1
        return True

    def _set_aside(self, end: End, reason: str) -> None:
        end.findings.doubt("damage", f"{reason}, and was not judged")
        for each in self._ends:
            each.findings.incomplete = True

    # For telling incarnations apart

    @property
    def is_over(self) -> bool:
        """Whether nothing new is to be expected."""
        if self._waiting is not None:
            return self.closing
        a, b = self._ends[0].own, self._ends[1].own
        if a.reset or b.reset:
            return True
        return (a.fin is not None or not a.begun) and (b.fin is not None or not b.begun)

    @property
    def is_unanswered(self) -> bool:
        return self._waiting is not None and all(each.ctl & SYN for each in self._waiting)

    def has_heard(self, route: bytes) -> bool:
        is_waiting = any(each.route == route for each in self._waiting or ())
        return is_waiting or bool(self._ends[route != self.route].own.recent)

    def overhear(self, segment: Segment, older: "Connection | None") -> None:
        """A segment on the same ports that may be the older connection's answer to this SYN."""
        syns = [each for each in self._waiting or () if each.ctl & SYN]
        syns = syns or [syn for end in self._ends for syn in end.own.syns]
        if not syns or any(syn.ctl & ACK for syn in syns) or len(self._overheard) > _MOST_OVERHEARD:
            return
        is_answer = segment.ctl & (RST | SYN) and segment.route != self.route
        if older and is_answer and not self._overheard:
            index = int(segment.route != older.route)
            own, peer = older._ends[index].own, older._ends[index].peer
            openings.judge_answer_to_syn(older._concerns, index, own, peer, syns[0], segment)
        self._overheard += (segment,)

    def claims(self, syn: Segment) -> bool:
        """Whether a SYN without an ACK belongs here: repeated, crossing, or recorded late."""
        if self._waiting is None:
            end = self._ends[syn.route != self.route]
            own, peer = end.own, end.peer
            if own.syn is None:
                expected = peer.syn is not None and peer.syn.ack == (syn.seq + 1) & MASK
                return expected or (not own.begun and peer.high_ack == -FAR)
            return own.syn.seq == syn.seq and not (self.is_over and own.high_ack > -FAR)
        own_side = [each for each in self._waiting if each.route == syn.route]
        if syns := [each.seq for each in own_side if each.ctl & SYN]:
            return syn.seq in syns
        numbers = [each.seq for each in own_side if not each.ctl & RST]
        numbers += [e.ack for e in self._waiting if e.route != syn.route and e.ctl & ACK]
        if numbers:
            return any(0 < signed(number - syn.seq) <= 1 + syn.data for number in numbers)
        return not self.closing

    def is_superseded_by(self, answer: Segment) -> bool:
        """Whether a SYN-ACK is new in both its numbers, and so answers a SYN that was missed."""
        end = self._ends[answer.route != self.route]
        earlier = [each for each in self._waiting or end.own.syns if each.route == answer.route]
        earlier = [each for each in earlier if each.ctl & SYN]
        if not earlier:
            return end.own.begun and self.distance(answer) > LONGEST
        is_new = all(each.seq != answer.seq and each.ack != answer.ack for each in earlier)
        return is_new and self.distance(answer) > 0

    def distance(self, segment: Segment) -> float:
        """How far the segment's numbers lie from this connection's."""
        distances = []
        if not (segment.ctl & ACK and segment.ctl & (SYN | RST)):
            distances += self._nearest(segment.seq, segment.route)
        if segment.ctl & ACK:
            distances += self._nearest(segment.ack, reverse(segment.route))
        return sum(distances) / len(distances) if distances else NEAR

    def _nearest(self, number: int, route: bytes) -> list[int]:
        """The distance to what one end has sent, or else has had acknowledged, if that is known."""
        end = self._ends[route != self.route]
        if end.own.begun:
            return [end.own.distance(number)]
        seen = [each for each in self._waiting or end.peer.recent if not each.ctl & RST]
        used = [(each.seq, each.data + 1) for each in seen if each.route == route]
        used = used or [(each.ack, 0) for each in seen if each.ctl & ACK]
        return sorted(max(abs(signed(number - seq)) - length, 0) for seq, length in used)[:1]

    # The end

    def result(self) -> Result:
        if self._waiting is not None:
            self._start()
        ends, names = self._ends, (_source(self.route), _source(reverse(self.route)))
        for end in ends:
            end.findings.conclude()
        both = ends[0].findings, ends[1].findings
        findings = sorted(each.first for each in both if each.first)
        gaps = self._gaps(names)
        reasons = [*gaps, *(reason for each in both for reason in each.doubts.values())]
        notes = dict.fromkeys(note for each in both for note in each.notes.values())
        if any(end.own.begun and not end.own.offer.known for end in ends):
            notes["the capture lacks a SYN or its options, so an MSS is not known"] = None
        figures = self._timeline.conclude(self._start_time, self.last_time)
        concerns = self._conclude_concerns(bool(gaps))
        return Result(
            self.number,
            names,
            ", in ".join(reversed(self._tunnel)) or None,
            self.first_frame,
            self.segments,
            (ends[0].settle(), ends[1].settle()),
            tuple(findings),
            tuple(reasons),
            concerns,
            tuple(notes),
            figures,
            self._ladder.finish(names, findings, concerns) if self._ladder else None,
            self._plot.finish([*findings, *concerns]) if self._plot else None,
        )

    def _conclude_concerns(self, has_gaps: bool) -> tuple[Concern, ...]:
        concerns, (a, b) = self._concerns, self._ends
        if self._overheard and (syn := a.own.syn):
            exchange = sorted({*a.own.syns, *self._overheard}, key=lambda each: each.frame)
            openings.judge_challenges(
                concerns, exchange, partial(a.opening.resets_in_syn_sent, syn)
            )
        if concerns and (self._overheard or "stray" in b.findings.notes):
            openings.excuse_prompted_syns(concerns, a.own.syns)
        if len(b.own.syns) > 1 and not b.findings.first:
            openings.judge_syn_acks(concerns, 1, b.own, a.own)
        if self.has_successor:  # An end may leave TIME-WAIT to use the ports again (RFC 6191).
            for end in (0, 1):
                concerns.pop((end, "skips-time-wait"), None)
        if self._damaged:
            index, segment = self._damaged
            sender = self._ends[index]
            if sender.own.missed(sender.peer.high_ack) == (segment.start, segment.end):
                evidence = "the only copy in the capture has a wrong checksum"
                concerns.add("accepts-damage", 1 - index, segment.frame, evidence)
        if not concerns or (has_gaps and not (a.own.recent and b.own.recent)):
            return ()
        has_gaps = has_gaps or a.findings.incomplete
        return concerns.sift(self._rules.features, has_gaps)

    def _gaps(self, names: tuple[str, str]) -> list[str]:
        gaps = []
        for end, name in zip(self._ends, names, strict=True):
            own, peer = end.own, end.peer
            if not own.recent:
                if any(segment.ctl & (ACK | RST) for segment in peer.recent):
                    gaps.append(f"the capture shows one direction only: nothing from {name}")
            elif (missed := own.missed(peer.high_ack)) and not any(
                each.findings.first for each in self._ends
            ):
                left, right = (position - own.origin for position in missed)
                gaps.append(
                    f"SEQ {left} to {right - 1} from {name} is acknowledged, but not in the capture"
                )
        return gaps
