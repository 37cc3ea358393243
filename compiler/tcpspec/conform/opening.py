"""How one end opens: its SYNs, what they offer, and a handshake that the capture missed."""

from collections.abc import Callable
from functools import partial

from tcpspec.conform.findings import Findings
from tcpspec.conform.flow import FAR, MAX_SHIFT, Flow
from tcpspec.conform.incarnations import SLIP
from tcpspec.conform.options import OptionChecks
from tcpspec.conform.own_options import VariedEnd
from tcpspec.conform.rules import Sent
from tcpspec.conform.segment import ACK, CONTROL, FIN, RST, SYN, Segment, signed
from tcpspec.conform.simulated_end import SimulatedEnd
from tcpspec.conform.stream import Stream

_LARGEST_WINDOW = 2**30
_UNASKED_SCALE = "answers with a window scale option that the SYN did not have"
_UNASKED_TIMESTAMPS = "answers with a timestamps option that the SYN did not have"
_OPTIONS = {_UNASKED_SCALE: "<WS>", _UNASKED_TIMESTAMPS: "<TSval>"}


class Opening:
    def __init__(
        self,
        simulated: SimulatedEnd,
        own: Flow,
        peer: Flow,
        findings: Findings,
        stream: Stream,
        options: OptionChecks,
    ) -> None:
        self.rules, self.simulated, self.own, self.peer = simulated.rules, simulated, own, peer
        self.findings, self.stream, self._options = findings, stream, options
        self.opened = False
        self.has_peer_syn = False
        self.streaming = False
        """Whether it has sent anything but SYNs and RSTs."""

    def follow(self, segment: Segment) -> None:
        syn, stream = self.own.syn, self.stream
        is_repeat = syn is not None and syn.seq == segment.seq
        if not segment.ctl & ACK:
            if not self.opened:
                self._open(segment, self.simulated, partial(self._connect, segment))
        elif is_repeat and stream.low_ack <= segment.acked <= max(stream.high_ack, self.peer.reach):
            stream.high = max(stream.high, segment.end)
        elif is_repeat and not self.has_peer_syn:  # Both ends opened at once.
            self._answer(segment, self.simulated, listen=False)
        elif syn is not None and self._miscounts(segment, syn):
            self._judge_moved_syn(segment)
        else:  # With SYN cookies, or after a return to LISTEN, each answer has its own ISS.
            self._answer(
                segment, self.simulated.fresh() if self.opened else self.simulated, listen=True
            )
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
        if isinstance(self.simulated, VariedEnd) and not self.own.begun:
            self.simulated.judge(syn, findings)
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
        self.opened = True
        stream.low, stream.high = segment.start, max(stream.high, segment.end)
        if segment.ctl & FIN:
            stream.fin = segment.end - 1
        if segment.ctl & ACK:
            self.has_peer_syn = True
            stream.high_ack = segment.acked
            stream.low_ack = self._lowest_ack(segment)
            stream.mss = self.simulated.tcb.snd_mss

    def _lowest_ack(self, segment: Segment) -> int:
        syn = self.peer.syn
        return segment.acked - _LARGEST_WINDOW if syn is None else syn.start + 1

    def begin_stream(self, segment: Segment) -> None:
        """Run as much of the handshake as is left, or as the capture missed."""
        simulated, stream, peer = self.simulated, self.stream, self.peer
        self.streaming = True
        joined_late = not self.opened
        if joined_late:
            # The octet before a bare ACK may be a FIN that is yet to be repeated.
            stream.high = segment.start - (segment.start == segment.end)
            stream.low = segment.start - _LARGEST_WINDOW
            simulated.open(self.rules.active, stream.high - 1, self.own.offer)
            self.opened = True
        if not self.has_peer_syn:
            self.hear_syn_ack(segment.acked - 2)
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

    def hear_syn_ack(self, guess: int) -> None:
        """`guess` stands for the peer's ISS if its SYN was not captured."""
        simulated, syn = self.simulated, self.peer.syn
        seq, wnd = (guess, 0) if syn is None else (syn.seq, syn.wnd)
        simulated.arrive_syn(seq, simulated.tcb.snd_nxt, wnd, self.own.offer)
        self.has_peer_syn = True
        self.stream.mss = simulated.tcb.snd_mss

    def resets_in_syn_sent(self, syn: Segment, segment: Segment) -> bool:
        """Whether the rules answer `segment` with a RST once they have sent `syn`."""
        simulated = self.simulated.fresh()
        simulated.open(self.rules.active, syn.seq, syn.options)
        simulated.arrive_as_seen(segment)
        return any(sent[0] & RST for sent in simulated.sent)
