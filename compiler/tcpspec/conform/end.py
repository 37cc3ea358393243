"""One end of a connection: how it opens, resets and is left. Its stream is in `stream`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.ledger import Ledger, is_same
from tcpspec.conform.rules import Rules, Sent
from tcpspec.conform.segment import ACK, CONTROL, FIN, MASK, RST, SYN, Segment, signed
from tcpspec.conform.shadow import LONGEST, Shadow
from tcpspec.conform.stream import LONGEST_JUMP, Stream

_LARGEST_WINDOW = 2**30
_UNASKED_SCALE = "answers with a window scale option that the SYN did not have"
_UNASKED_TIMESTAMPS = "answers with a timestamps option that the SYN did not have"
_OPTIONS = {_UNASKED_SCALE: "<WS>", _UNASKED_TIMESTAMPS: "<TSval>"}


class End:
    def __init__(self, rules: Rules, index: int, own: Flow, peer: Flow, ipv6: bool) -> None:
        self.rules, self.own, self.peer, self._ipv6 = rules, own, peer, ipv6
        self.ledger = Ledger(index, own, peer)
        self.shadow = Shadow(rules, peer, ipv6)
        self.stream = Stream(self.shadow, own, peer, self.ledger)
        self._opened = False
        self._has_peer_syn = False
        self._streaming = False
        """Whether it has sent anything but SYNs and RSTs."""
        self._reset_at: tuple[int, int] | None = None
        """The most that SEQ and ACK can have been when it reset the connection."""

    def follow(self, segment: Segment) -> None:
        ctl, ledger = segment.ctl, self.ledger
        if ledger.suspicions and not ctl & (SYN | RST):
            for suspicion in ledger.suspicions:
                suspicion.hear_own(segment)
        if ledger.stopped:
            return
        if ctl & RST:
            self._follow_reset(segment)
        elif ctl & SYN:
            self._follow_syn(segment)
        elif self._reset_at and (
            segment.end > self._reset_at[0] or segment.acked > self._reset_at[1]
        ):
            self._follow_after_reset(segment)
        else:
            if not self._streaming:
                self._begin_stream(segment)
            self.stream.follow(segment)

    def _fresh(self) -> Shadow:
        return Shadow(self.rules, self.peer, self._ipv6)

    # Opening

    def _follow_syn(self, segment: Segment) -> None:
        syn, stream = self.own.syn, self.stream
        is_repeat = syn is not None and syn.seq == segment.seq
        if not segment.ctl & ACK:
            if not self._opened:
                self._open(segment, self.shadow, partial(self._connect, segment))
        elif is_repeat and stream.low_ack <= segment.acked <= max(stream.high_ack, self.peer.reach):
            stream.high = max(stream.high, segment.end)
        elif is_repeat and not self._has_peer_syn:  # Both ends opened at once.
            self._answer(segment, self.shadow, listen=False)
        else:  # With SYN cookies, or after a return to LISTEN, each answer has its own ISS.
            self._answer(segment, self._fresh() if self._opened else self.shadow, listen=True)

    def _connect(self, segment: Segment) -> None:
        self.shadow.open(self.rules.active, segment.seq, segment.offer)

    def _answer(self, segment: Segment, shadow: Shadow, listen: bool) -> None:
        def answer(seq: int, wnd: int) -> None:
            if listen:
                shadow.open(self.rules.passive, segment.seq, segment.offer)
            shadow.arrive_syn(seq, None, wnd, segment.offer)

        syn = self.peer.syn
        seq, wnd = (segment.ack - 1, 0) if syn is None else (syn.seq, syn.wnd)
        self._open(segment, shadow, partial(answer, seq, wnd))

    def _open(self, segment: Segment, shadow: Shadow, move: Callable[[], None]) -> None:
        before = shadow.save()
        shadow.sent.clear()
        move()
        syns = [sent for sent in shadow.sent if sent[0] & SYN]
        problem = self._syn_problem(segment, syns[-1]) if syns else "sends a SYN"
        if problem:
            if not self.own.begun:
                self.own.begin(segment)  # so that the finding counts from this ISS
            opened = shadow.save()
            shadow.restore(before)
            finding = self.ledger.describe(segment, problem, shadow, move)
            shadow.restore(opened)
            self.ledger.convict(replace(finding, seen=finding.seen + _OPTIONS.get(problem, "")))
        elif shadow is self.shadow:
            self._note_opening(segment)

    def _syn_problem(self, segment: Segment, sent: Sent) -> str | None:
        ctl, seq, ack, _, options = sent
        if ctl & ~FIN != segment.ctl & CONTROL & ~FIN or seq != segment.seq:
            return "sends a SYN that the rules do not"
        if not ctl & ACK:
            return None
        # Text on a SYN may be acknowledged at once (RFC 7413), where the rules hold it back.
        text = max((syn.end - syn.start - 1 for syn in self.peer.syns), default=0)
        if not 0 <= signed(segment.ack - ack) <= text:
            return "has the wrong ACK in its SYN-ACK"
        offer = segment.offer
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
            stream.mss = self.shadow.tcb.snd_mss

    def _lowest_ack(self, segment: Segment) -> int:
        syn = self.peer.syn
        return segment.acked - _LARGEST_WINDOW if syn is None else syn.start + 1

    def _begin_stream(self, segment: Segment) -> None:
        """Run as much of the handshake as is left, or as the capture missed."""
        shadow, stream, peer = self.shadow, self.stream, self.peer
        self._streaming = True
        joined_late = not self._opened
        if joined_late:
            # The octet before a bare ACK may be a FIN that is yet to be repeated.
            stream.high = segment.start - (segment.start == segment.end)
            stream.low = segment.start - _LARGEST_WINDOW
            shadow.open(self.rules.active, stream.high - 1, self.own.offer)
            self._opened = True
        if not self._has_peer_syn:
            self._hear_syn_ack(segment.acked - 2)
            stream.low_ack = self._lowest_ack(segment)
            stream.high_ack = segment.acked - 1 if peer.syn is None else peer.syn.start
        elif segment.data and peer.syn and peer.high_ack == -FAR and not peer.syn.data:
            self.ledger.doubt(
                "early",
                f"frame {segment.frame} has data before the handshake is complete, "
                "unless the capture missed an ACK",
            )
        if joined_late:
            shadow.states = shadow.states[-1:]

    def _hear_syn_ack(self, guess: int) -> None:
        """`guess` stands for the peer's ISS if its SYN was not captured."""
        shadow, syn = self.shadow, self.peer.syn
        seq, wnd = (guess, 0) if syn is None else (syn.seq, syn.wnd)
        shadow.arrive_syn(seq, shadow.tcb.snd_nxt, wnd, self.own.offer)
        self._has_peer_syn = True
        self.stream.mss = shadow.tcb.snd_mss

    # Resets

    def _follow_reset(self, segment: Segment) -> None:
        stream, peer = self.stream, self.peer
        is_answer = self._answers(segment)
        if not is_answer and not self._aborts(segment):
            self._judge_reset(segment)
        elif self._streaming and peer.begun and stream.low < segment.start <= stream.high:
            most = stream.edge + 1 if is_answer else stream.high
            self._reset_at = self._reset_at or (most, peer.reach)

    def _triggers(self, segment: Segment) -> Iterator[Callable[[Shadow], None]]:
        """The segments that a RST may answer, the likeliest first."""
        peer = self.peer
        for seen in (*reversed(peer.recent), *peer.syns):
            yield partial(Shadow.arrive_as_seen, segment=seen)
            if seen.ctl & SYN and seen.data:  # Text on a SYN may be ignored.
                yield partial(Shadow.arrive, ctl=seen.ctl & CONTROL, seq=seen.seq, ack=seen.ack)
        if peer.low_ack <= segment.start <= peer.high_ack:  # No longer among the recent.
            yield partial(Shadow.arrive, ctl=ACK, seq=peer.reach, ack=segment.seq)

    def _answers(self, segment: Segment) -> bool:
        """Whether the rules answer a segment with this RST, with the connection or without."""
        for shadow in (self._fresh(), self.shadow):
            before = shadow.save()
            for trigger in self._triggers(segment):
                shadow.sent.clear()
                trigger(shadow)
                found = any(_is_same_reset(sent, segment) for sent in shadow.sent)
                shadow.restore(before)
                if found:
                    return True
        return False

    def _aborts(self, segment: Segment) -> bool:
        """Whether ABORT sends it, perhaps after text that was lost."""
        shadow, stream = self.shadow, self.stream
        if not self._opened:
            return False
        before = shadow.save()
        lost = segment.start - stream.high - (stream.fin is None)
        next_ = shadow.tcb.snd_nxt
        shadow.sent.clear()
        shadow.run(self.rules.abort)
        resets = [seq for ctl, seq, *_ in shadow.sent if ctl & RST]
        shadow.restore(before)
        if segment.seq in resets:
            return True
        # Stacks also reset after their FIN, and with a SEQ that they have used before.
        if stream.fin is None and next_ not in resets:
            return False
        if lost <= 0:
            return segment.start >= stream.low
        shadow.host.burst = LONGEST
        written = lost < LONGEST_JUMP and shadow.write(lost, stream.edge, False)
        shadow.restore(before)
        return written

    def _judge_reset(self, segment: Segment) -> None:
        own, peer, ledger = self.own, self.peer, self.ledger
        if not self._opened and peer.syn is None:
            return  # Any RST may end a connection of which nothing is known.
        if segment.ctl & ACK and not segment.seq and self._may_refuse_unseen_syn(segment):
            excused = True
        elif self._opened:
            near = self.stream.low <= segment.start <= self.stream.high + LONGEST
            unseen = own.syn is None or peer.syn is None or ledger.incomplete
            # Until it is synchronized, an end resets whatever an earlier connection left behind.
            excused = unseen or not self._streaming or (near and self.stream.fin is None)
        else:
            excused = self._may_follow_lost_syn(segment)
        if excused:
            ledger.doubt(
                "reset", f"the RST in frame {segment.frame} is right only after an unseen segment"
            )
            return
        if self._opened and self._has_peer_syn:
            shadow, move = self.shadow, partial(self.shadow.run, self.rules.abort)
        else:
            shadow = self._fresh()
            causes = [seen for seen in peer.recent if not seen.ctl & RST] or peer.syns
            move = partial(shadow.arrive_as_seen, causes[-1])
        ledger.convict(ledger.describe(segment, "sends a wrong RST", shadow, move))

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
        shadow, stream = self.shadow, self.stream
        before = shadow.save()
        shadow.run(self.rules.abort)
        upto = min(segment.acked, self.peer.reach)
        if shadow.tcb.state != shadow.rules.new_tcb().state:
            self._reset_at = None
            stream.follow(segment)
        elif self.ledger.incomplete or segment.acked > upto:
            shadow.restore(before)
            self.ledger.doubt("reset", f"frame {segment.frame} may have left after a RST")
        else:
            send = partial(shadow.run, self.rules.send, max(segment.data, 1), True)
            self.ledger.convict(
                self.ledger.describe(segment, "goes on after its RST", shadow, send)
            )

    # What is left

    def settle(self) -> tuple[str, ...]:
        """The states passed through, once all that the peer has sent arrives."""
        if self._opened and not self.ledger.stopped:
            self._take_the_rest()
        elif not (self._opened or self.ledger.stopped or self.own.reset):
            return ()
        return tuple([self.rules.states[state] for state in self.shadow.states])

    def preview(self) -> tuple[str, ...]:
        """What `settle` would give now."""
        before, flags = self.shadow.save(), (self._has_peer_syn, self.stream.mss)
        states = self.settle()
        self.shadow.restore(before)
        self._has_peer_syn, self.stream.mss = flags
        return states

    def _take_the_rest(self) -> None:
        shadow, stream, peer = self.shadow, self.stream, self.peer
        if not self._has_peer_syn and peer.syn is not None and peer.high_ack > -FAR:
            self._hear_syn_ack(0)
        if self._has_peer_syn and peer.high_ack > stream.low and self.own.reset is None:
            if peer.fin is not None and 0 <= signed(peer.fin - shadow.tcb.rcv_nxt) < LONGEST_JUMP:
                shadow.take(peer.fin + 1, stream.edge, stream.fin is not None)
            if peer.high_ack <= stream.high:
                shadow.acknowledge(peer.high_ack, stream.edge)
        if self.own.reset is not None and (self._streaming or self._has_peer_syn):
            shadow.run(self.rules.abort)
        elif peer.reset is not None:
            shadow.arrive_as_seen(peer.reset)


def _is_same_reset(sent: Sent, segment: Segment) -> bool:
    """Many stacks put an ACK on every RST."""
    return is_same(sent, segment) or (sent[0] == RST and sent[1] == segment.seq != 0)
