"""One incarnation of a connection: both directions, both ends, and its result."""

from ipaddress import ip_address

from tcpspec.conform.end import End
from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.ladder import LadderRecorder
from tcpspec.conform.results import Result
from tcpspec.conform.rules import Rules
from tcpspec.conform.segment import ACK, FIN, HALF, MASK, RST, SYN, Checksum, Segment, signed
from tcpspec.conform.shadow import LONGEST
from tcpspec.conform.stream import LONGEST_JUMP
from tcpspec.conform.suspicions import SHORTEST_TIMEOUT

_PROLOGUE = 12
"""How many segments may wait for a handshake that was recorded out of order."""
_NEAR = 2**20
_SLIP = 16  # An ACK this near to the ISS is a miscount, not the answer to another SYN.
_LARGEST_ON_ETHERNET = 1460
_MOST_DAMAGED_IN_A_ROW = 3
_RIGHT, _WRONG = Checksum.RIGHT, Checksum.WRONG


def reverse(route: bytes) -> bytes:
    half = len(route) // 2 - 2
    return route[half:-4] + route[:half] + route[-2:] + route[-4:-2]


def _source(route: bytes) -> str:
    address, port = ip_address(route[: len(route) // 2 - 2]), int.from_bytes(route[-4:-2])
    return f"{address}:{port}" if address.version == 4 else f"[{address}]:{port}"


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
        ipv6 = len(first.route) > 12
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
        for segment in _handshake_first(waiting):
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
        elif start - own.reach > LONGEST and _is_later(segment, own, peer):
            self._set_aside(end, f"frame {segment.frame} seems to be of a later connection")
        elif ctl & SYN and _answers_unseen_syn(segment, own, peer):
            own.recent.append(segment)
            end.ledger.doubt("stray", f"frame {segment.frame} answers a SYN that was not captured")
        elif (start != own.reach or not own.begun) and _is_stray(segment, own, peer):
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
        flows = [end.own for end in self._ends]
        return any(flow.reset for flow in flows) or all(
            flow.fin is not None or not flow.begun for flow in flows
        )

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
        seq_counts = not (segment.ctl & ACK and segment.ctl & (SYN | RST))
        for number, route, counts in (
            (segment.seq, segment.route, seq_counts),
            (segment.ack, reverse(segment.route), segment.ctl & ACK),
        ):
            flow = self._ends[route != self.route].own
            known = [flow.distance(number)] if flow.begun else []
            known += [
                max(abs(signed(number - each.seq)) - each.data - 1, 0)
                for each in self._waiting or ()
                if each.route == route and not each.ctl & RST
            ]
            if counts and known:
                distances.append(min(known))
        return sum(distances) / len(distances) if distances else _NEAR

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
            (ends[0].states(), ends[1].states()),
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


def _answers_unseen_syn(segment: Segment, own: Flow, peer: Flow) -> bool:
    """Whether a SYN-ACK is far from the SYN, and is too late or one too many to be its answer."""
    if segment.ctl & (ACK | RST) != ACK or peer.syn is None:
        return False
    if abs(segment.acked - peer.syn.start) <= LONGEST or segment.acked == peer.reach:
        return False
    if own.syn is not None:
        return own.syn.seq != segment.seq
    return segment.time - peer.syns[-1].time >= SHORTEST_TIMEOUT


def _is_later(segment: Segment, own: Flow, peer: Flow) -> bool:
    """Whether both its numbers leap ahead, though the connection was ending."""
    ending = any(flow.fin is not None or flow.reset for flow in (own, peer))
    leaps = segment.ctl & (SYN | ACK) == ACK and segment.acked - peer.reach > LONGEST
    return ending and leaps and own.begun and peer.begun


def _is_stray(segment: Segment, own: Flow, peer: Flow) -> bool:
    """Whether neither of its numbers has to do with this incarnation's SYNs."""
    if segment.ctl & (SYN | RST | ACK) != ACK or peer.syn is None:
        return False
    if not own.begun:
        limit = _NEAR if peer.high_ack == -FAR else LONGEST_JUMP
        return not peer.origin < segment.acked <= peer.reach + limit
    return (
        own.syn is not None
        and not peer.origin < segment.acked <= peer.reach + LONGEST_JUMP
        and not own.origin <= segment.start <= own.reach + LONGEST_JUMP
    )


def _handshake_first(segments: list[Segment]) -> list[Segment]:
    """The SYNs, then the SYN-ACK that the connection went on with, then the rest in order."""
    kinds = SYN | ACK | RST
    syns = [each for each in segments if each.ctl & kinds == SYN]
    answers = [each for each in segments if each.ctl & kinds == SYN | ACK]
    others = [each for each in segments if each.ctl & kinds == ACK]

    def lag(answer: Segment) -> int:
        numbers = (each.seq if each.route == answer.route else each.ack for each in others)
        return min(((number - answer.seq - 1) & MASK for number in numbers), default=0)

    first = [min(answers, key=lag)] if answers else []
    # Both ends may go on from a SYN that was missed. The SYNs seen are then an earlier attempt.
    stale = [
        syn
        for syn in syns
        for answer in first
        if syn.route != answer.route
        and abs(signed(answer.ack - syn.seq)) > syn.data + _SLIP
        and any(each.route == syn.route and each.seq == answer.ack for each in others)
    ]
    first = [each for each in syns if each not in stale] + first
    return first + [each for each in segments if each not in first and each not in stale]
