"""One end of a connection: how it opens, resets and is left. Its stream is in `stream`."""

from collections.abc import Callable, Iterator
from functools import partial

from tcpspec.conform.concerns.kinds import Concerns
from tcpspec.conform.findings import Findings, is_same
from tcpspec.conform.flow import FAR, MAX_SHIFT, Flow
from tcpspec.conform.incarnations import SLIP
from tcpspec.conform.options import OptionChecks
from tcpspec.conform.own_options import VariedEnd
from tcpspec.conform.rules import Rules, Sent
from tcpspec.conform.segment import ACK, CONTROL, FIN, MASK, RST, SYN, Checksum, Segment, signed
from tcpspec.conform.sent_text import SentText
from tcpspec.conform.simulated_end import LONGEST, SimulatedEnd
from tcpspec.conform.stream import LONGEST_JUMP, Stream
from tcpspec.conform.suspicions import SHORTEST_TIMEOUT

_LARGEST_WINDOW = 2**30
_WRONG = Checksum.WRONG
_UNASKED_SCALE = "answers with a window scale option that the SYN did not have"
_UNASKED_TIMESTAMPS = "answers with a timestamps option that the SYN did not have"
_OPTIONS = {_UNASKED_SCALE: "<WS>", _UNASKED_TIMESTAMPS: "<TSval>"}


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
        self.rules, self.own, self.peer, self._ipv6 = rules, own, peer, ipv6
        self.findings = Findings(index, own, peer, rules, concerns)
        self._varied = VariedEnd(rules, peer, ipv6) if rules.codec.own_fields else None
        self.simulated = self._varied or SimulatedEnd(rules, peer, ipv6)
        self.stream = Stream(self.simulated, own, peer, self.findings)
        self._options = OptionChecks(self.simulated, own, peer, self.findings)
        self._texts = texts
        self._opened = False
        self._has_peer_syn = False
        self._streaming = False
        """Whether it has sent anything but SYNs and RSTs."""
        self._reset_at: tuple[int, int] | None = None
        """The most that SEQ and ACK can have been when it reset the connection."""
        self._reset: Segment | None = None
        """That RST, if IPv4's identification places it among this end's other segments."""

    def follow(self, segment: Segment) -> None:
        ctl, findings = segment.ctl, self.findings
        if findings.suspicions and not ctl & (SYN | RST):
            for suspicion in findings.suspicions:
                suspicion.hear_own(segment)
        if findings.stopped:
            return
        if ctl & RST:
            self._follow_reset(segment)
        elif ctl & SYN:
            self._follow_syn(segment)
        elif self._reset_at and self._left_after_reset(segment, *self._reset_at):
            self._follow_after_reset(segment)
        else:
            if not self._streaming:
                self._begin_stream(segment)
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

    def _fresh(self) -> SimulatedEnd:
        return SimulatedEnd(self.rules, self.peer, self._ipv6)

    # Opening

    def _follow_syn(self, segment: Segment) -> None:
        syn, stream = self.own.syn, self.stream
        is_repeat = syn is not None and syn.seq == segment.seq
        if not segment.ctl & ACK:
            if not self._opened:
                self._open(segment, self.simulated, partial(self._connect, segment))
        elif is_repeat and stream.low_ack <= segment.acked <= max(stream.high_ack, self.peer.reach):
            stream.high = max(stream.high, segment.end)
        elif is_repeat and not self._has_peer_syn:  # Both ends opened at once.
            self._answer(segment, self.simulated, listen=False)
        elif syn is not None and self._miscounts(segment, syn):
            self._judge_moved_syn(segment)
        else:  # With SYN cookies, or after a return to LISTEN, each answer has its own ISS.
            self._answer(segment, self._fresh() if self._opened else self.simulated, listen=True)
        if not self.findings.stopped and (
            segment.options is not self.own.offer or not self.own.begun
        ):
            self._judge_offer(segment)

    def _miscounts(self, answer: Segment, first: Segment) -> bool:
        """Whether a second answer to one SYN has all but the same ISS, as no fresh one has."""
        peer = self.peer
        is_same_syn = first.ctl & ACK and first.ack == answer.ack and peer.is_offer_sure
        was_reset = any(each.ctl & RST for each in peer.recent)
        return (
            bool(is_same_syn) and 0 < abs(signed(answer.seq - first.seq)) <= SLIP and not was_reset
        )

    def _judge_moved_syn(self, segment: Segment) -> None:
        repeat = partial(self.simulated.expire, "RETRANSMISSION")
        finding = self.findings.describe(segment, "moves its SYN-ACK", self.simulated, repeat)
        if finding.expected != finding.seen:
            self.findings.convict(finding)

    def _judge_offer(self, syn: Segment) -> None:
        offer, findings, peer = syn.options, self.findings, self.peer
        if self._varied and not self.own.begun:
            self._varied.judge(syn, findings)
        if offer.malformed:
            findings.concern("malformed-option", syn, "its options cannot be read to the end")
        if (offer.shift or 0) > MAX_SHIFT and self.rules.scales:
            most = self.simulated.largest_shift()
            if (offer.shift or 0) > most:
                problem, seen = "offers too large a window scale", f"<WS={offer.shift}>"
                findings.refute(syn, "offer_window_scale", problem, f"WS up to {most}", seen)
        if syn.ctl & ACK and peer.is_offer_sure and not self.own.begun:
            if offer.sack and not peer.offer.sack:  # RFC 2018 does not forbid it in so many words.
                findings.concern("unagreed-option", syn, "the SYN had no SACK-permitted")
            if syn.tsval is not None:
                self._options.judge_echo(syn)

    def _connect(self, segment: Segment) -> None:
        self.simulated.open(self.rules.active, segment.seq, segment.options)

    def _answer(self, segment: Segment, simulated: SimulatedEnd, listen: bool) -> None:
        def answer(seq: int, wnd: int) -> None:
            if listen:
                simulated.open(self.rules.passive, segment.seq, segment.options)
            simulated.arrive_syn(seq, None, wnd, segment.options)

        syn = self.peer.syn
        seq, wnd = (segment.ack - 1, 0) if syn is None else (syn.seq, syn.wnd)
        self._open(segment, simulated, partial(answer, seq, wnd))

    def _open(self, segment: Segment, simulated: SimulatedEnd, move: Callable[[], None]) -> None:
        before = simulated.save()
        simulated.sent.clear()
        move()
        syns = [sent for sent in simulated.sent if sent[0] & SYN]
        problem = self._syn_problem(segment, syns[-1]) if syns else "sends a SYN"
        if problem:
            if not self.own.begun:
                self.own.begin(segment)  # so that the finding counts from this ISS
            opened = simulated.save()
            simulated.restore(before)
            finding = self.findings.describe(segment, problem, simulated, move)
            simulated.restore(opened)
            self.findings.convict(finding._replace(seen=finding.seen + _OPTIONS.get(problem, "")))
        elif simulated is self.simulated:
            self._note_opening(segment)

    def _syn_problem(self, segment: Segment, sent: Sent) -> str | None:
        ctl, seq, ack, _, _ = sent
        if ctl & ~FIN != segment.ctl & CONTROL & ~FIN or seq != segment.seq:
            return "sends a SYN that the rules do not"
        if not ctl & ACK:
            return None
        # Text on a SYN may be acknowledged at once (RFC 7413), where the rules hold it back.
        text = max((syn.end - syn.start - 1 for syn in self.peer.syns), default=0)
        if not 0 <= signed(segment.ack - ack) <= text:
            return "has the wrong ACK in its SYN-ACK"
        offer, options = segment.options, self.rules.options_of(sent)
        if self.rules.scales and offer.shift is not None and options.get("ws") is None:
            return _UNASKED_SCALE
        if self.rules.stamps and offer.timestamps and options.get("tsval") is None:
            return _UNASKED_TIMESTAMPS
        return None

    def _note_opening(self, segment: Segment) -> None:
        stream = self.stream
        self._opened = True
        stream.low, stream.high = segment.start, max(stream.high, segment.end)
        if segment.ctl & FIN:
            stream.fin = segment.end - 1
        if segment.ctl & ACK:
            self._has_peer_syn = True
            stream.high_ack = segment.acked
            stream.low_ack = self._lowest_ack(segment)
            stream.mss = self.simulated.tcb.snd_mss

    def _lowest_ack(self, segment: Segment) -> int:
        syn = self.peer.syn
        return segment.acked - _LARGEST_WINDOW if syn is None else syn.start + 1

    def _begin_stream(self, segment: Segment) -> None:
        """Run as much of the handshake as is left, or as the capture missed."""
        simulated, stream, peer = self.simulated, self.stream, self.peer
        self._streaming = True
        joined_late = not self._opened
        if joined_late:
            # The octet before a bare ACK may be a FIN that is yet to be repeated.
            stream.high = segment.start - (segment.start == segment.end)
            stream.low = segment.start - _LARGEST_WINDOW
            simulated.open(self.rules.active, stream.high - 1, self.own.offer)
            self._opened = True
        if not self._has_peer_syn:
            self._hear_syn_ack(segment.acked - 2)
            stream.low_ack = self._lowest_ack(segment)
            stream.high_ack = segment.acked - 1 if peer.syn is None else peer.syn.start
        elif segment.data and peer.syn and peer.high_ack == -FAR and not peer.syn.data:
            self.findings.doubt(
                "early",
                f"frame {segment.frame} has data before the handshake is complete, "
                "unless the capture missed an ACK",
            )
        if joined_late:
            simulated.states = simulated.states[-1:]

    def _hear_syn_ack(self, guess: int) -> None:
        """`guess` stands for the peer's ISS if its SYN was not captured."""
        simulated, syn = self.simulated, self.peer.syn
        seq, wnd = (guess, 0) if syn is None else (syn.seq, syn.wnd)
        simulated.arrive_syn(seq, simulated.tcb.snd_nxt, wnd, self.own.offer)
        self._has_peer_syn = True
        self.stream.mss = simulated.tcb.snd_mss

    # Resets

    def _follow_reset(self, segment: Segment) -> None:
        stream, peer = self.stream, self.peer
        is_answer = self._answers(segment)
        if not is_answer and not self._aborts(segment):
            self._judge_reset(segment)
        elif self._streaming and peer.begun and stream.low < segment.start <= stream.high:
            most = stream.edge + 1 if is_answer else stream.high
            if self._reset_at is None:
                self._reset_at = most, peer.reach
                self._reset = segment if segment.is_later_than(self.own.recent[-1]) else None

    def _left_after_reset(self, segment: Segment, most_seq: int, most_ack: int) -> bool:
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
        for simulated in (self._fresh(), self.simulated):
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
        if not self._opened:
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
        if not self._opened and peer.syn is None:
            return  # Any RST may end a connection of which nothing is known.
        if segment.ctl & ACK and not segment.seq and self._may_refuse_unseen_syn(segment):
            excused = True
        elif self._opened:
            near = self.stream.low <= segment.start <= self.stream.high + LONGEST
            unseen = own.syn is None or peer.syn is None or findings.incomplete
            # Until it is synchronized, an end resets whatever an earlier connection left behind.
            excused = unseen or not self._streaming or (near and self.stream.fin is None)
        else:
            excused = self._may_follow_lost_syn(segment)
        if excused:
            findings.doubt(
                "reset", f"the RST in frame {segment.frame} is right only after an unseen segment"
            )
            return
        if self._opened and self._has_peer_syn:
            simulated, move = self.simulated, partial(self.simulated.run, self.rules.abort)
        else:
            simulated = self._fresh()
            causes = [seen for seen in peer.recent if not seen.ctl & RST] or peer.syns
            move = partial(simulated.arrive_as_seen, causes[-1])
        findings.convict(findings.describe(segment, "sends a wrong RST", simulated, move))

    def _may_refuse_unseen_syn(self, segment: Segment) -> bool:
        """Whether a closed port's answer is more than this end's first word on the SYN seen."""
        syn = self.peer.syn
        if syn is None or syn.ctl & ACK or self._opened:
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

    def _follow_after_reset(self, segment: Segment) -> None:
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

    def resets_in_syn_sent(self, syn: Segment, segment: Segment) -> bool:
        """Whether the rules answer `segment` with a RST once they have sent `syn`."""
        simulated = self._fresh()
        simulated.open(self.rules.active, syn.seq, syn.options)
        simulated.arrive_as_seen(segment)
        return any(sent[0] & RST for sent in simulated.sent)

    # What is left

    def settle(self) -> tuple[str, ...]:
        """The states passed through, once all that the peer has sent arrives."""
        if self._opened and not self.findings.stopped:
            self._take_the_rest()
        elif not (self._opened or self.findings.stopped or self.own.reset):
            return ()
        return tuple([self.rules.states[state] for state in self.simulated.states])

    def preview(self) -> tuple[str, ...]:
        """What `settle` would give now."""
        before, flags = self.simulated.save(), (self._has_peer_syn, self.stream.mss)
        states = self.settle()
        self.simulated.restore(before)
        self._has_peer_syn, self.stream.mss = flags
        return states

    def _take_the_rest(self) -> None:
        simulated, stream, peer = self.simulated, self.stream, self.peer
        if not self._has_peer_syn and peer.syn is not None and peer.high_ack > -FAR:
            self._hear_syn_ack(0)
        if self._has_peer_syn and peer.high_ack > stream.low and self.own.reset is None:
            if (
                peer.fin is not None
                and 0 <= signed(peer.fin - simulated.tcb.rcv_nxt) < LONGEST_JUMP
            ):
                simulated.take(peer.fin + 1, stream.edge, stream.fin is not None)
            if peer.high_ack <= stream.high:
                simulated.acknowledge(peer.high_ack, stream.edge)
        if self.own.reset is not None and (self._streaming or self._has_peer_syn):
            simulated.run(self.rules.abort)
        elif peer.reset is not None:
            simulated.arrive_as_seen(peer.reset)


def _is_same_reset(sent: Sent, segment: Segment) -> bool:
    """Many stacks put an ACK on every RST."""
    return is_same(sent, segment) or (sent[0] == RST and sent[1] == segment.seq != 0)
