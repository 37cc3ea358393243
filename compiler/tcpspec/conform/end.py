"""One end of a connection. Each segment goes to its `opening`, its `stream` or its `resets`."""

from tcpspec.conform.concerns.kinds import Concerns
from tcpspec.conform.findings import Findings
from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.opening import Opening
from tcpspec.conform.options import OptionChecks
from tcpspec.conform.own_options import VariedEnd
from tcpspec.conform.resets import Resets
from tcpspec.conform.rules import Rules
from tcpspec.conform.segment import RST, SYN, Checksum, Segment, signed
from tcpspec.conform.sent_text import SentText
from tcpspec.conform.simulated_end import SimulatedEnd
from tcpspec.conform.stream import LONGEST_JUMP, Stream

_WRONG = Checksum.WRONG


class End:
    def __init__(
        self,
        rules: Rules,
        index: int,
        own: Flow,
        peer: Flow,
        ipv6: bool,
        texts: SentText,
        concerns: Concerns,
    ) -> None:
        self.rules, self.own, self.peer = rules, own, peer
        self.findings = Findings(index, own, peer, rules, concerns)
        self._varied = VariedEnd(rules, peer, ipv6) if rules.codec.own_fields else None
        self.simulated = self._varied or SimulatedEnd(rules, peer, ipv6)
        self.stream = Stream(self.simulated, own, peer, self.findings)
        self._options = OptionChecks(self.simulated, own, peer, self.findings)
        self._texts = texts
        self.opening = Opening(self.simulated, own, peer, self.findings, self.stream, self._options)
        self._resets: Resets | None = None
        """Most ends send none."""

    def follow(self, segment: Segment) -> None:
        ctl, findings = segment.ctl, self.findings
        if findings.suspicions and not ctl & (SYN | RST):
            for suspicion in findings.suspicions:
                suspicion.hear_own(segment)
        if findings.stopped:
            return
        if ctl & RST:
            self._resets = self._resets or Resets(self.opening)
            self._resets.follow(segment)
        elif ctl & SYN:
            self.opening.follow(segment)
        elif self._resets and self._resets.precede(segment):
            self._resets.follow_later(segment)
        else:
            if not self.opening.streaming:
                self.opening.begin_stream(segment)
            self.stream.follow(segment)
            if findings.first is None and segment.checksum is not _WRONG and not findings.stopped:
                self._options.follow(segment)
                if segment.text:
                    self._compare_text(segment)
            if self._varied:
                self._judge_own_options(self._varied, segment)

    def _judge_own_options(self, varied: VariedEnd, segment: Segment) -> None:
        self.own.has_own_options_after_syn |= bool(segment.options.own)
        if self.own.is_offer_sure and not self.findings.stopped:
            varied.judge(segment, self.findings)

    def _compare_text(self, segment: Segment) -> None:
        if not (difference := self._texts.add(segment, self.own, self.peer)):
            return
        place = f"at SEQ={self.own.relative(difference.position)}"
        before = f"{difference.before.hex(' ')} {place}, as in frame {difference.frame}"
        now = f"{difference.now.hex(' ')} {place}"
        if difference.is_blank:
            self.findings.concern("text-differs", segment, f"it has {now}, and not {before}")
        else:
            problem = "retransmits other octets"
            self.findings.refute(segment, "stream_integrity", problem, before, now)

    # What is left

    def settle(self) -> tuple[str, ...]:
        """The states passed through, once all that the peer has sent arrives."""
        if self.opening.opened and not self.findings.stopped:
            self._take_the_rest()
        elif not (self.opening.opened or self.findings.stopped or self.own.reset):
            return ()
        return tuple([self.rules.states[state] for state in self.simulated.states])

    def preview(self) -> tuple[str, ...]:
        """What `settle` would give now."""
        before, flags = self.simulated.save(), (self.opening.has_peer_syn, self.stream.mss)
        states = self.settle()
        self.simulated.restore(before)
        self.opening.has_peer_syn, self.stream.mss = flags
        return states

    def _take_the_rest(self) -> None:
        simulated, stream, peer = self.simulated, self.stream, self.peer
        if not self.opening.has_peer_syn and peer.syn is not None and peer.high_ack > -FAR:
            self.opening.hear_syn_ack(0)
        if self.opening.has_peer_syn and peer.high_ack > stream.low and self.own.reset is None:
            if (
                peer.fin is not None
                and 0 <= signed(peer.fin - simulated.tcb.rcv_nxt) < LONGEST_JUMP
            ):
                simulated.take(peer.fin + 1, stream.edge, stream.fin is not None)
            if peer.high_ack <= stream.high:
                simulated.acknowledge(peer.high_ack, stream.edge)
        if self.own.reset is not None and (self.opening.streaming or self.opening.has_peer_syn):
            simulated.run(self.rules.abort)
        elif peer.reset is not None:
            simulated.arrive_as_seen(peer.reset)
