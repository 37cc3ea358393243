"""One end as the rules would run it. Each method is a move of its user, its timers or the network.

Nothing here knows what the rules will do: the caller looks at what they sent.
"""

from typing import Any

from tcpspec.conform.flow import FAR, MAX_SHIFT, Flow
from tcpspec.conform.rules import Rules, Table
from tcpspec.conform.segment import (
    ACK,
    CONTROL,
    FIN,
    HALF,
    MASK,
    RST,
    SYN,
    Options,
    Segment,
    signed,
)

LONGEST = 65_535
"""The most text that the rules take or send at once."""
_PIECE = 32_768  # Leaves room for a FIN in RFC 793's largest window.
_STAMP = 1  # One for every segment, so that PAWS never minds the order in which they are replayed.

Snapshot = tuple[Any, ...]
"""The values of the TCB, and the states passed through."""


class SimulatedEnd:
    def __init__(self, rules: Rules, peer: Flow, ipv6: bool) -> None:
        self.rules, self.peer = rules, peer
        self.tcb = rules.new_tcb()
        self.states: tuple[int, ...] = (self.tcb.state,)
        self.host = rules.new_host()
        self.host.ipv6 = ipv6
        self.sent = self.host.sent
        self.tracing = False
        self._arrival = rules.new_arrival()
        self._arrival.tsval = _STAMP
        self._iss = 0
        self._shift = 0
        """The scale at which the rules were told to read windows."""

    def fresh(self) -> "SimulatedEnd":
        """The same end with no connection."""
        return SimulatedEnd(self.rules, self.peer, self.host.ipv6)

    def save(self) -> Snapshot:
        return self.rules.values_of(self.tcb), self.states

    def restore(self, snapshot: Snapshot) -> None:
        self.tcb, self.states = self.rules.tcb_with(snapshot[0]), snapshot[1]
        self.sent.clear()

    def run(self, event: Table, *arguments: Any) -> None:
        tcb = self.tcb
        if self.tracing:
            event = self.rules.traced[event]
        event[tcb.state](tcb, self.host, *arguments)
        if tcb.state != self.states[-1]:
            self.states += (tcb.state,)

    def output(self) -> None:
        self.run(self.rules.output)

    def expire(self, timer: str) -> None:
        """The timeout, if the rules have such a timer and it runs."""
        field, timeout = self.rules.timers.get(timer, ("", ()))
        if getattr(self.tcb, field, False):
            self.run(timeout)
            self.output()

    # What arrives

    def open(self, mode: int, iss: int, offer: Options) -> None:
        host = self.host
        host.new_iss = self._iss = iss & MASK
        host.offer_timestamps, host.offer_sack = offer.timestamps, offer.sack
        self.run(self.rules.open, mode)

    def arrive(self, ctl: int, seq: int, ack: int, wnd: int = 0, data: int = 0) -> None:
        arrival = self._arrival
        arrival.ctl, arrival.seq, arrival.ack = ctl, seq & MASK, ack & MASK
        arrival.wnd, arrival.data = wnd, data
        self.run(self.rules.segment, arrival)

    def arrive_as_seen(self, segment: Segment) -> None:
        data = min(segment.data, LONGEST)
        self.arrive(segment.ctl & CONTROL, segment.seq, segment.ack, segment.wnd, data)

    def arrive_syn(self, seq: int, ack: int | None, wnd: int, own: Options) -> None:
        """The peer's SYN with its options. An end that offers no scaling ignores the peer's."""
        offer, syn = self.peer.offer, self.rules.new_arrival()
        syn.ctl, syn.seq, syn.wnd = SYN, seq & MASK, wnd
        if ack is not None:
            syn.ctl, syn.ack = SYN | ACK, ack & MASK
        syn.mss, syn.sack_permitted = offer.mss, offer.sack
        for field, value in offer.own:
            setattr(syn, field, value)
        syn.tsval = _STAMP if offer.timestamps or not offer.known else None
        if own.shift is not None or not own.known:
            syn.ws = offer.shift if offer.known else MAX_SHIFT
        self._shift = min(syn.ws or 0, MAX_SHIFT) if self.rules.scales and hasattr(syn, "ws") else 0
        self.run(self.rules.segment, syn)

    def acknowledge(self, acked: int, edge: int, ctl: int = ACK, data: int = 0) -> None:
        """The peer's next segment in order, with as much of `acked` as was sent."""
        tcb = self.tcb
        una = tcb.snd_una
        flight = (tcb.snd_nxt - una) & MASK
        advance = 0 if acked == -FAR else ((acked - una + HALF) & MASK) - HALF
        if advance < 1:
            advance = una == self._iss and flight > 0
        ack = una + (advance if advance < flight else flight)
        wnd = LONGEST if edge == FAR else -(-(((edge - ack + HALF) & MASK) - HALF) >> self._shift)
        self.arrive(ctl, tcb.rcv_nxt, ack, 0 if wnd < 0 else min(wnd, LONGEST), data)

    def take(self, upto: int, edge: int, closed: bool) -> None:
        """The peer's stream arrives as far as `upto`, joined or cut as offloading may do.

        `closed`: this end has sent its FIN, so it matters when the ACK of that came.
        """
        peer = self.peer
        length = (upto - self.tcb.rcv_nxt) & MASK
        if not length or length >= HALF:
            return
        acked, fin = peer.edge_ack, peer.fin == upto - 1
        if closed and peer.fin is not None:
            acked = peer.acks_at_fin[0]
            self.acknowledge(acked, edge)
        length -= fin
        while length > 0:
            piece = length if length < _PIECE else _PIECE
            if self.tcb.rcv_wnd <= piece:
                self.run(self.rules.receive)
            self.acknowledge(acked, edge, ACK, piece)
            length -= piece
        if fin:
            self.acknowledge(peer.acks_at_fin[1], edge, ACK | FIN)

    # What leaves

    def latest_fields(self) -> dict[str, Any] | None:
        """The further fields of the latest segment that the rules sent, or of one more ACK."""
        if self.sent and self.sent[-1][0] & (SYN | RST | ACK) == ACK:
            return self.rules.options_of(self.sent[-1])
        return self.fields_of_an_ack()

    def fields_of_an_ack(self) -> dict[str, Any] | None:
        """An old duplicate draws one. None if the rules send none."""
        before = self.save()
        self.sent.clear()
        self.arrive(ACK, self.tcb.rcv_nxt - 1, self.tcb.snd_una)
        self.output()
        acks = [self.rules.options_of(sent) for sent in self.sent if sent[0] == ACK]
        self.restore(before)
        return acks[-1] if acks else None

    def echoes(self) -> bool:
        """Whether the rules send back the timestamp that they were given."""
        if self.sent and self.sent[-1][0] & ACK and not self.sent[-1][0] & RST:
            return self.rules.options_of(self.sent[-1]).get("tsecr") == _STAMP
        return (self.fields_of_an_ack() or {}).get("tsecr") == _STAMP

    def largest_shift(self) -> int:
        """The scale that the rules read into a SYN that asks for too much."""
        other = self.fresh()
        other.open(self.rules.passive, 0, self.peer.offer)
        other._arrival.ws = 255
        other.arrive(SYN, 0, 0)
        return int(getattr(other.tcb, "snd_shift", 255))

    def write(self, length: int, edge: int, probing: bool) -> bool:
        """SEND. Whether the rules then send just that, with the peer's window at `edge`."""
        while length > 0:
            piece = length if length < LONGEST else LONGEST
            tcb = self.tcb
            start, first = tcb.snd_nxt, len(self.sent)
            if probing or tcb.snd_wnd - ((start - tcb.snd_una) & MASK) < piece:
                self._open_window(edge)
                first = len(self.sent)
            self.run(self.rules.send, piece, True)
            self.run(self.rules.output)
            if probing and self._covered(first, start) < piece and signed(edge - tcb.snd_nxt) >= 0:
                self._probe(edge)
            if self._covered(first, start) != piece:
                return False
            length -= piece
        return True

    def close(self, edge: int, probing: bool) -> bool:
        """CLOSE. Whether the rules then send the FIN."""
        tcb = self.tcb
        fin = (ACK | FIN, tcb.snd_nxt)
        if probing or tcb.snd_wnd <= (tcb.snd_nxt - tcb.snd_una) & MASK:
            self._open_window(edge)
        first = len(self.sent)
        self.run(self.rules.close)
        self.output()
        if probing and len(self.sent) == first:
            self._probe(edge)
        return len(self.sent) > first and self.sent[-1][:2] == fin

    def _covered(self, first: int, start: int) -> int:
        """How much text the segments from the `first` on carry, one after the other."""
        covered = 0
        for ctl, seq, _, data, _ in self.sent[first:]:
            if ctl == ACK and seq == (start + covered) & MASK:
                covered += data
        return covered

    def _open_window(self, edge: int) -> None:
        """A window too wide for the rules' header field slides along instead."""
        acked, next_ = self.peer.edge_ack, self.tcb.snd_nxt
        widest = LONGEST << self._shift
        if edge == FAR:
            acked = next_
        elif edge - acked > widest:
            acked = edge - widest
        self.acknowledge(acked, edge)

    def _probe(self, edge: int) -> None:
        self.acknowledge(self.tcb.snd_nxt, edge)
        self.output()
        self.expire("PERSIST")
