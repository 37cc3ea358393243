"""SYNs that meet an older connection, and SYN-ACKs that do not agree with each other."""

from collections.abc import Callable, Sequence

from tcpspec.conform.concerns.kinds import Concerns
from tcpspec.conform.flow import Flow
from tcpspec.conform.segment import ACK, RST, SYN, Segment, signed

_CHALLENGES = 3
_STILL_THERE = 120.0
_RETRANSMISSION = 0.9


def judge_challenges(
    concerns: Concerns, exchange: Sequence[Segment], draws_reset: Callable[[Segment], bool]
) -> None:
    """`exchange`: a's SYNs, and all else that went on these ports until b sent a SYN.

    `draws_reset`: whether the rules, in SYN-SENT, answer that segment with a RST.
    """
    route, asked = next(each.route for each in exchange if each.ctl & SYN), False
    challenges: list[Segment] = []
    for segment in exchange:
        ctl = segment.ctl & (SYN | ACK | RST)
        if segment.route == route:
            asked = ctl == SYN
            if ctl & RST and challenges and segment.seq == challenges[-1].ack:
                challenges = []
        elif ctl == ACK and asked and draws_reset(segment):
            asked = False
            challenges.append(segment)
        if ctl == ACK and segment.route != route:
            concerns.pop((1, "silent"), None)
    if len(challenges) >= _CHALLENGES:
        evidence = f"{len(challenges)} SYNs draw an ACK of the old connection, and no RST follows"
        concerns.add("ignores-challenge", 0, challenges[0].frame, evidence)


def excuse_prompted_syns(concerns: Concerns, syns: Sequence[Segment]) -> None:
    """Once it has reset the old connection, an end may repeat its SYN at once."""
    early = concerns.get((0, "retransmits-early"))
    if early and any(syn.frame == early.frame for syn in syns):
        del concerns[0, "retransmits-early"]


def judge_answer_to_syn(
    concerns: Concerns, end: int, own: Flow, peer: Flow, syn: Segment, answer: Segment
) -> None:
    """A SYN in the window of an open connection has drawn a RST or a SYN-ACK."""
    if not (own.begun and peer.begun) or own.reset or peer.reset:
        return
    is_open = own.fin is peer.fin is None and answer.time - own.recent[-1].time < _STILL_THERE
    if is_open and 0 <= signed(syn.seq - own.high_ack) < own.edge - own.high_ack:
        evidence = f"the SYN in frame {syn.frame} is in its window, and should draw a challenge ACK"
        concerns.add("resets-on-syn", end, answer.frame, evidence)


def judge_syn_acks(concerns: Concerns, end: int, own: Flow, peer: Flow) -> None:
    """With SYN cookies each SYN may draw another ISS, but a retransmission keeps its own."""
    if peer.reset or not peer.syns:
        return
    for before, answer in zip(own.syns, own.syns[1:], strict=False):
        is_moved = answer.ctl & before.ctl & ACK and answer.ack == before.ack
        unprompted = answer.time - peer.syns[-1].time > _RETRANSMISSION
        if is_moved and answer.seq != before.seq and unprompted:
            evidence = f"the SYN-ACK in frame {before.frame} had another, and no SYN came between"
            concerns.add("syn-ack-moves", end, answer.frame, evidence)
