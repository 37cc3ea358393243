"""The RSTs of one end: what may have caused each, and what may follow it."""

from collections.abc import Callable, Iterator
from functools import partial

from tcpspec.conform.findings import is_same
from tcpspec.conform.flow import FAR
from tcpspec.conform.opening import Opening
from tcpspec.conform.rules import Sent
from tcpspec.conform.segment import ACK, CONTROL, MASK, RST, SYN, Segment
from tcpspec.conform.simulated_end import LONGEST, SimulatedEnd
from tcpspec.conform.stream import LONGEST_JUMP
from tcpspec.conform.suspicions import SHORTEST_TIMEOUT


class Resets:
    def __init__(self, opening: Opening) -> None:
        self.opening, self.rules, self.simulated = opening, opening.rules, opening.simulated
        self.own, self.peer = opening.own, opening.peer
        self.findings, self.stream = opening.findings, opening.stream
        self._reset_at: tuple[int, int] | None = None
        """The most that SEQ and ACK can have been when it reset the connection."""
        self._reset: Segment | None = None
        """That RST, if IPv4's identification places it among this end's other segments."""

    def follow(self, segment: Segment) -> None:
        stream, peer = self.stream, self.peer
        is_answer = self._answers(segment)
        if not is_answer and not self._aborts(segment):
            self._judge_reset(segment)
        elif self.opening.streaming and peer.begun and stream.low < segment.start <= stream.high:
            most = stream.edge + 1 if is_answer else stream.high
            if self._reset_at is None:
                self._reset_at = most, peer.reach
                self._reset = segment if segment.is_later_than(self.own.recent[-1]) else None

    def precede(self, segment: Segment) -> bool:
        """Whether the segment left after the end had reset the connection."""
        if self._reset_at is None:
            return False
        most_seq, most_ack = self._reset_at
        if segment.end > most_seq or segment.acked > most_ack:
            return True
        reset = self._reset
        return (
            reset is not None
            and segment.end > max(segment.start, self.stream.high)
            and segment.is_later_than(reset)
            and segment.time - reset.time >= SHORTEST_TIMEOUT
        )

    def _triggers(self, segment: Segment) -> Iterator[Callable[[SimulatedEnd], None]]:
        """The segments that a RST may answer, the likeliest first."""
        peer = self.peer
        for seen in (*reversed(peer.recent), *peer.syns):
            yield partial(SimulatedEnd.arrive_as_seen, segment=seen)
            if seen.ctl & SYN and seen.data:  # Text on a SYN may be ignored.
                yield partial(
                    SimulatedEnd.arrive, ctl=seen.ctl & CONTROL, seq=seen.seq, ack=seen.ack
                )
        if peer.low_ack <= segment.start <= peer.high_ack:  # No longer among the recent.
            yield partial(SimulatedEnd.arrive, ctl=ACK, seq=peer.reach, ack=segment.seq)

    def _answers(self, segment: Segment) -> bool:
        """Whether the rules answer a segment with this RST, with the connection or without."""
        for simulated in (self.simulated.fresh(), self.simulated):
            before = simulated.save()
            for trigger in self._triggers(segment):
                simulated.sent.clear()
                trigger(simulated)
                found = any(_is_same_reset(sent, segment) for sent in simulated.sent)
                simulated.restore(before)
                if found:
                    return True
        return False

    def _aborts(self, segment: Segment) -> bool:
        """Whether ABORT sends it, perhaps after text that was lost."""
        simulated, stream = self.simulated, self.stream
        if not self.opening.opened:
            return False
        before = simulated.save()
        lost = segment.start - stream.high - (stream.fin is None)
        next_ = simulated.tcb.snd_nxt
        simulated.sent.clear()
        simulated.run(self.rules.abort)
        resets = [seq for ctl, seq, *_ in simulated.sent if ctl & RST]
        simulated.restore(before)
        if segment.seq in resets:
            return True
        # Stacks also reset after their FIN, and with a SEQ that they have used before.
        if stream.fin is None and next_ not in resets:
            return False
        if lost <= 0:
            return segment.start >= stream.low
        simulated.host.burst = LONGEST
        written = lost < LONGEST_JUMP and simulated.write(lost, stream.edge, False)
        simulated.restore(before)
        return written

    def _judge_reset(self, segment: Segment) -> None:
        own, peer, findings = self.own, self.peer, self.findings
        if not self.opening.opened and peer.syn is None:
            return  # Any RST may end a connection of which nothing is known.
        if segment.ctl & ACK and not segment.seq and self._may_refuse_unseen_syn(segment):
            excused = True
        elif self.opening.opened:
            near = self.stream.low <= segment.start <= self.stream.high + LONGEST
            unseen = own.syn is None or peer.syn is None or findings.incomplete
            # Until it is synchronized, an end resets whatever an earlier connection left behind.
            excused = unseen or not self.opening.streaming or (near and self.stream.fin is None)
        else:
            excused = self._may_follow_lost_syn(segment)
        if excused:
            findings.doubt(
                "reset", f"the RST in frame {segment.frame} is right only after an unseen segment"
            )
            return
        if self.opening.opened and self.opening.has_peer_syn:
            simulated, move = self.simulated, partial(self.simulated.run, self.rules.abort)
        else:
            simulated = self.simulated.fresh()
            causes = [seen for seen in peer.recent if not seen.ctl & RST] or peer.syns
            move = partial(simulated.arrive_as_seen, causes[-1])
        findings.convict(findings.describe(segment, "sends a wrong RST", simulated, move))

    def _may_refuse_unseen_syn(self, segment: Segment) -> bool:
        """Whether a closed port's answer is more than this end's first word on the SYN seen."""
        syn = self.peer.syn
        if syn is None or syn.ctl & ACK or self.opening.opened:
            return True
        return bool(self.own.recent) and abs(segment.acked - syn.start) > LONGEST

    def _may_follow_lost_syn(self, segment: Segment) -> bool:
        """Whether it may come from an end whose SYN-ACK the capture does not show."""
        syn = self.peer.syn
        assert syn is not None
        if syn.ctl & ACK or self.peer.high_ack > -FAR:
            return True
        if segment.ctl & ACK and not syn.start < segment.acked <= syn.end:
            return False
        # Its SEQ would be ISS + 1, which is not these numbers by chance.
        return segment.seq not in (0, syn.ack, syn.seq, syn.end & MASK)

    def follow_later(self, segment: Segment) -> None:
        """The segment left after the RST, so the rules must send it from there."""
        simulated, stream = self.simulated, self.stream
        before = simulated.save()
        simulated.run(self.rules.abort)
        upto = min(segment.acked, self.peer.reach)
        if simulated.tcb.state != simulated.rules.new_tcb().state:
            self._reset_at = None
            stream.follow(segment)
        elif self.findings.incomplete or segment.acked > upto:
            simulated.restore(before)
            self.findings.doubt("reset", f"frame {segment.frame} may have left after a RST")
        else:
            send = partial(simulated.run, self.rules.send, max(segment.data, 1), True)
            self.findings.convict(
                self.findings.describe(segment, "goes on after its RST", simulated, send)
            )


def _is_same_reset(sent: Sent, segment: Segment) -> bool:
    """Many stacks put an ACK on every RST."""
    return is_same(sent, segment) or (sent[0] == RST and sent[1] == segment.seq != 0)
