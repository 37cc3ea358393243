"""Segments on the same ports that are not this connection's, or were recorded out of order."""

from itertools import product

from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.segment import ACK, MASK, RST, SYN, Segment, signed
from tcpspec.conform.simulated_end import LONGEST
from tcpspec.conform.suspicions import SHORTEST_TIMEOUT

NEAR = 2**20
"""Sequence numbers further apart than this are taken to be unrelated."""
_LONGEST_GAP = 2**28
SLIP = 16  # An ACK this near to the ISS is a miscount, not the answer to another SYN.


def answers_unseen_syn(segment: Segment, own: Flow, peer: Flow) -> bool:
    """Whether a SYN-ACK is far from the SYN, and too old, late or one too many to answer it.

    Its age and its delay are no excuse where the capture shows which SYN it answers.
    """
    if segment.ctl & (ACK | RST) != ACK or peer.syn is None:
        return False
    if abs(segment.acked - peer.syn.start) <= LONGEST or segment.acked == peer.reach:
        return False
    if own.syn is not None:
        return own.syn.seq != segment.seq or not own.syn.ctl & ACK
    syns = [syn for syn in peer.syns if syn.seq == peer.syn.seq]
    if _echoes(segment, syns) or _answers_retry(segment, syns, own, peer):
        return False
    if 0 < peer.syn.start - segment.acked <= _LONGEST_GAP:
        return True  # The ISN clock has moved on since the attempt that it answers.
    return segment.time - peer.syns[-1].time >= SHORTEST_TIMEOUT


def _echoes(answer: Segment, syns: list[Segment]) -> bool:
    """Whether its TSecr names one of these SYNs (RFC 7323 3.2). Some stacks put 0 on every SYN."""
    return answer.tsval is not None and any(syn.tsval and syn.tsval == answer.tsecr for syn in syns)


def _answers_retry(answer: Segment, syns: list[Segment], own: Flow, peer: Flow) -> bool:
    """Whether the same ACK was reset, and is back with a new ISS after the SYN was repeated.

    The RST alone shows nothing: it is the reply to an old SYN-ACK and to a wrong one alike. The new
    ISS shows that the old attempt is over, so that only the repeated SYN is left to answer.
    """
    earlier = [each for each in own.recent if each.ctl & SYN and each.ack == answer.ack]
    resets = [each for each in peer.recent if each.ctl & RST and each.seq == answer.ack]
    return all(each.seq != answer.seq for each in earlier) and any(
        first.frame < reset.frame < retry.frame < answer.frame
        for first, reset, retry in product(earlier, resets, syns)
    )


def is_later(segment: Segment, own: Flow, peer: Flow) -> bool:
    """Whether both its numbers leap ahead, though the connection was ending."""
    ending = any(flow.fin is not None or flow.reset for flow in (own, peer))
    leaps = segment.ctl & (SYN | ACK) == ACK and segment.acked - peer.reach > LONGEST
    return ending and leaps and own.begun and peer.begun


def is_stray(segment: Segment, own: Flow, peer: Flow) -> bool:
    """Whether neither of its numbers has to do with this incarnation's SYNs."""
    if segment.ctl & (SYN | RST | ACK) != ACK:
        return False
    if peer.syn is None:
        syn = own.syn
        is_answer = syn is not None and syn.ctl & ACK
        return bool(syn and is_answer and segment.start < syn.start and segment.acked != syn.acked)
    if not own.begun:
        limit = NEAR if peer.high_ack == -FAR else _LONGEST_GAP
        return not peer.origin < segment.acked <= peer.reach + limit
    return (
        own.syn is not None
        and not peer.origin < segment.acked <= peer.reach + _LONGEST_GAP
        and not own.origin <= segment.start <= own.reach + _LONGEST_GAP
    )


def handshake_first(segments: list[Segment]) -> list[Segment]:
    """The SYNs, then the SYN-ACK that the connection went on with, then the rest in order."""
    kinds = SYN | ACK | RST
    syns = [each for each in segments if each.ctl & kinds == SYN]
    answers = [each for each in segments if each.ctl & kinds == SYN | ACK]
    others = [each for each in segments if each.ctl & kinds == ACK]

    if len(syns) == len(answers) == 1 and answers[0].ack == syns[0].seq + 1:
        return syns + answers + [each for each in segments if each.ctl & (SYN | RST) != SYN]

    def lag(answer: Segment) -> int:
        numbers = (each.seq if each.route == answer.route else each.ack for each in others)
        return min(((number - answer.seq - 1) & MASK for number in numbers), default=0)

    first = [min(answers, key=lag)] if answers else []
    stale = [syn for syn in syns for answer in first if _is_given_up(syn, answer, others)]
    first = [each for each in syns if each not in stale] + first
    return first + [each for each in segments if each not in first and each not in stale]


def _is_given_up(syn: Segment, answer: Segment, others: list[Segment]) -> bool:
    """Whether the SYN is an earlier attempt, and its sender has gone on with another ISS."""
    if syn.route == answer.route:
        return syn.seq != answer.seq
    return abs(signed(answer.ack - syn.seq)) > syn.data + SLIP and any(
        each.route == syn.route and each.seq == answer.ack for each in others
    )
