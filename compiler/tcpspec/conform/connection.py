"""One incarnation of a connection: both directions, both ends, and its result."""

import socket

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
from tcpspec.conform.results import Result
from tcpspec.conform.rules import Rules
from tcpspec.conform.segment import ACK, FIN, HALF, MASK, RST, SYN, Checksum, Segment, signed
from tcpspec.conform.shadow import LONGEST

_PROLOGUE = 12
"""How many segments may wait for a handshake that was recorded out of order."""
_IPV4_ROUTE = 12
_LARGEST_ON_ETHERNET = 1460
_MOST_DAMAGED_IN_A_ROW = 3
_RIGHT, _WRONG = Checksum.RIGHT, Checksum.WRONG


def reverse(route: bytes) -> bytes:
    half = len(route) // 2 - 2
    return route[half:-4] + route[:half] + route[-2:] + route[-4:-2]


def _source(route: bytes) -> str:
    port = int.from_bytes(route[-4:-2])
    if len(route) == _IPV4_ROUTE:
        return f"{socket.inet_ntoa(route[:4])}:{port}"
    return f"[{socket.inet_ntop(socket.AF_INET6, route[:16])}]:{port}"


class Connection:
    def __init__(self, rules: Rules, number: int, first: Segment, with_ladder: bool) -> None:
        self.number, self.first_frame, self.last_time = number, first.frame, first.time
        is_answer = first.ctl & (SYN | ACK) == SYN | ACK
        self.route = reverse(first.route) if is_answer else first.route
        """From `a`, the end that opened, to `b`."""
        self.segments = 0
        self.closing = False
        """Whether a FIN or a RST was seen."""
        a, b = Flow(), Flow()
        ipv6 = len(first.route) != _IPV4_ROUTE
        self._ends = End(rules, 0, a, b, ipv6), End(rules, 1, b, a, ipv6)
        self._waiting: list[Segment] | None = []
        self._trust = [0, 0]
        """For each end, how many more wrong checksums mean damage rather than offloading."""
        self._ladder = LadderRecorder(self._ends) if with_ladder else None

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
        index = segment.route != self.route
        end = self._ends[index]
        own, peer, ctl = end.own, end.peer, segment.ctl
        segment.start = start = own.reach + ((segment.seq - own.reach + HALF) & MASK) - HALF
        segment.end = start + segment.data + (ctl & FIN) + (ctl & SYN > 0)
        segment.acked = peer.reach + ((segment.ack - peer.reach + HALF) & MASK) - HALF
        if segment.checksum is _RIGHT:
            self._trust[index] = _MOST_DAMAGED_IN_A_ROW
        if segment.checksum is _WRONG and self._is_damaged(segment, index):
            self._set_aside(end, f"frame {segment.frame} has a wrong checksum")
        elif start - own.reach > LONGEST and is_later(segment, own, peer):
            self._set_aside(end, f"frame {segment.frame} seems to be of a later connection")
        elif ctl & SYN and answers_unseen_syn(segment, own, peer):
            own.recent.append(segment)
            end.ledger.doubt("stray", f"frame {segment.frame} answers a SYN that was not captured")
        elif (start != own.reach or not own.begun) and is_stray(segment, own, peer):
            own.recent.append(segment)
            end.ledger.notes.setdefault(
                "stray", f"frame {segment.frame} is taken for part of an earlier connection"
            )
        else:
            end.follow(segment)
            own.note(segment, peer)
            if (ledger := self._ends[not index].ledger).suspicions:
                ledger.hear_peer(segment)
        if self._ladder is not None:
            self._ladder.add(index, segment)

    def _is_damaged(self, segment: Segment, index: int) -> bool:
        if not self._trust[index] or segment.data > _LARGEST_ON_ETHERNET:
            return False
        self._trust[index] -= 1
        return True

    def _set_aside(self, end: End, reason: str) -> None:
        end.ledger.doubt("damage", f"{reason}, and was not judged")
        for each in self._ends:
            each.ledger.incomplete = True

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
            end.ledger.conclude()
        ledgers = [end.ledger for end in ends]
        findings = sorted((each.finding for each in ledgers if each.finding), key=lambda f: f.frame)
        reasons = [*self._gaps(names), *(r for each in ledgers for r in each.doubts.values())]
        notes = dict.fromkeys(note for each in ledgers for note in each.notes.values())
        if any(end.own.begun and not end.own.offer.known for end in ends):
            notes["the capture lacks a SYN or its options, so an MSS is not known"] = None
        return Result(
            self.number,
            names,
            self.first_frame,
            self.segments,
            (ends[0].settle(), ends[1].settle()),
            tuple(findings),
            tuple(reasons),
            tuple(notes),
            self._ladder.finish(names, findings) if self._ladder else None,
        )

    def _gaps(self, names: tuple[str, str]) -> list[str]:
        gaps = []
        for end, name in zip(self._ends, names, strict=True):
            own, peer = end.own, end.peer
            if not own.recent:
                if any(segment.ctl & (ACK | RST) for segment in peer.recent):
                    gaps.append(f"the capture shows one direction only: nothing from {name}")
            elif (missed := own.missed(peer.high_ack)) and not any(
                each.ledger.finding for each in self._ends
            ):
                left, right = (position - own.origin for position in missed)
                gaps.append(
                    f"SEQ {left} to {right - 1} from {name} is acknowledged, but not in the capture"
                )
        return gaps
