"""The options on one end's segments after its SYN, and the values in them.

The rules say which options may be there. A timestamp, an echo or a SACK block is then held against
what the two ends have sent. What a middlebox or a missed frame could explain is only a concern.
"""

from functools import partial
from typing import Any

from tcpspec.conform.findings import Findings
from tcpspec.conform.flow import Flow
from tcpspec.conform.segment import (
    ACK,
    FIN,
    HALF,
    MASK,
    NO_OPTIONS,
    ONLY_TIMESTAMPS,
    SYN,
    Options,
    Segment,
    signed,
)
from tcpspec.conform.simulated_end import SimulatedEnd
from tcpspec.conform.suspicions import UnsentBlock, UnsentEcho

_STAMP, _SACK = "stamp", "offer_or_report_sack"
_EARLIER_SYN = 2**17
"""Ticks by which a SYN that the capture missed may precede the one that it shows."""
_JITTER, _LONG_DELAY = 10, 5000  # ticks
_HALF_A_CLOCK = 1800.0  # seconds, if it ticks each microsecond
_ELSEWHERE = 2**20
_TCP_HEADER = 20


class OptionChecks:
    __slots__ = ("_echo", "_findings", "_may_report", "_own", "_peer", "_simulated", "_usual")

    def __init__(self, simulated: SimulatedEnd, own: Flow, peer: Flow, findings: Findings) -> None:
        self._simulated, self._own, self._peer, self._findings = simulated, own, peer, findings
        self._usual: Options | None = None
        """The latest set of options that the rules agreed with."""
        self._echo: int | None = None
        self._may_report = False

    def follow(self, segment: Segment) -> None:
        """A segment that the rules have accepted but for its options."""
        if segment.options is not self._usual:
            self._judge_presence(segment)
        if segment.blocks and self._simulated.rules.sacks:
            self._judge_blocks(segment)
        if segment.data and (segment.ip_options or (segment.header > 32 and not segment.blocks)):
            self._judge_room(segment)
        if (stamp := segment.tsval) is not None:
            own = self._own
            if stamp != own.clock and (stamp - own.clock) & MASK > HALF and own.stamped:
                self._judge_clock(segment, own.stamped)
            if segment.tsecr != self._echo and segment.tsecr != self._peer.clock:
                self.judge_echo(segment)

    def _judge_presence(self, segment: Segment) -> None:
        seen, own, peer, findings = segment.options, self._own, self._peer, self._findings
        rules = self._simulated.rules
        if seen.malformed:
            findings.concern("malformed-option", segment, "its options cannot be read to the end")
        if not seen.known or (sent := self._simulated.latest_fields()) is None:
            return
        if seen is not ONLY_TIMESTAMPS and seen is not NO_OPTIONS and own.syn:
            self._judge_syn_options(segment, sent)
        if (
            not rules.stamps
            or not (own.is_offer_sure and peer.is_offer_sure)
            or seen.timestamps == _has(sent, "tsval")
        ):
            self._usual = seen
        elif seen.timestamps and not peer.offer.timestamps:
            problem = "sends a timestamp, which the peer's SYN did not offer"
            findings.refute(segment, _STAMP, problem, "no TSval", f"<TSval={segment.tsval}>")
        elif seen.timestamps:
            findings.concern("unagreed-option", segment, "its own SYN had no timestamp")
        elif segment.data > 1 and self._has_been_stamping():
            problem = "sends text without the timestamp that was agreed"
            findings.refute(segment, _STAMP, problem, "<TSval>", "no TSval")
        elif segment.start >= own.reach:  # Many stacks leave it off keep-alives.
            findings.concern("missing-timestamp", segment, "both SYNs had one")

    def _has_been_stamping(self) -> bool:
        """If not, a proxy may have made the handshake on behalf of an end."""
        own = self._own.stamped
        is_peer_stamping = all(each.tsval is not None for each in self._peer.recent)
        return own is not None and not own.ctl & SYN and is_peer_stamping

    def _judge_syn_options(self, segment: Segment, sent: dict[str, Any]) -> None:
        seen = segment.options
        for name, value, field, step in (
            ("MSS", seen.mss, "mss", "fill_in_mss"),
            ("WS", seen.shift, "ws", "offer_window_scale"),
            ("SACK_PERMITTED", seen.sack or None, "sack_permitted", _SACK),
        ):
            if value is not None and field in sent and not _has(sent, field):
                problem = "sends an option that belongs on a SYN"
                self._findings.refute(segment, step, problem, f"no {name}", f"<{name}={value:d}>")

    def _judge_room(self, segment: Segment) -> None:
        mss, options = self._peer.offer.mss, segment.ip_options + segment.header - _TCP_HEADER
        if self._peer.is_offer_sure and mss and segment.data <= mss < segment.data + options:
            evidence = f"{segment.data:,} octets of text and {options} of options pass {mss:,}"
            if not self._own.is_offloaded:
                self._findings.concern("options-over-mss", segment, f"{evidence}, the peer's MSS")

    # SACK

    def _judge_blocks(self, segment: Segment) -> None:
        peer, findings = self._peer, self._findings
        if not self._may_report and not peer.offer.sack:
            sent = self._simulated.fields_of_an_ack()
            self._may_report = sent is None or any(map(sent.get, ("report", "blocks")))
            if not self._may_report and peer.is_offer_sure and peer.begun:
                problem = "sends SACK blocks, which the peer's SYN did not permit"
                findings.refute(
                    segment, _SACK, problem, "no SACK", peer.show_blocks(segment.blocks)
                )
            self._may_report = True
        for index, (left, right) in enumerate(segment.blocks):
            start = segment.acked + signed(left - segment.ack)
            end = start + signed(right - left)
            if segment.acked < start < end <= peer.reach or not peer.begun:
                continue
            self._judge_block(segment, start, end, is_first=not index)

    def _judge_block(self, segment: Segment, start: int, end: int, is_first: bool) -> None:
        peer, findings, acked = self._peer, self._findings, segment.acked
        shown = peer.show_blocks(((start, end),))
        if end < start:
            problem = "sends a SACK block that ends before it begins"
            findings.refute(segment, _SACK, problem, "a left edge below the right", shown)
        elif start > peer.reach + _ELSEWHERE or (peer.syn and start < peer.origin):
            cause = "a middlebox may be shifting sequence numbers, and not the blocks"
            findings.concern("odd-sack", segment, f"{shown} lies outside the stream; {cause}")
        elif end > peer.reach:
            expected = f"blocks that end by {peer.relative(peer.reach)}"
            problem = "reports text that was never sent"
            describe = partial(findings.by_name, segment, _SACK, problem, expected, shown)
            evidence = f"{shown}, when the peer had sent up to {peer.relative(peer.reach)}"
            findings.suspect(UnsentBlock(describe, segment, evidence, start, end, peer))
        elif start <= acked < end and segment.wnd:
            findings.concern("odd-sack", segment, f"{shown} holds the octet that its ACK asks for")
        elif end <= acked and not is_first:
            evidence = f"{shown} lies below its ACK, where only the first block may (RFC 2883 4)"
            findings.concern("odd-sack", segment, evidence)

    # Timestamps

    def _judge_clock(self, segment: Segment, newest: Segment) -> None:
        """Its TSval is lower than that of `newest`, which is wrong if it left later."""
        assert segment.tsval is not None and newest.tsval is not None
        if not (self._simulated.rules.stamps and segment.tsval and newest.tsval):
            return
        if not 0 <= segment.time - newest.time < _HALF_A_CLOCK or segment.start < self._own.origin:
            return
        is_new = segment.end > self._own.reach and segment.end > segment.start
        follows_bare_ack = newest.start == newest.end <= segment.start and segment.data > 1
        echoes_later = bool(newest.tsecr) and signed(segment.tsecr - newest.tsecr) > 0
        left_later = segment.acked > newest.acked or echoes_later or (is_new and follows_bare_ack)
        back = signed(newest.tsval - segment.tsval)
        if back <= _JITTER:
            return
        if left_later and not newest.ctl & SYN and newest.start >= self._own.origin:
            self._findings.refute(
                segment,
                _STAMP,
                "turns its timestamp clock back",
                f"a TSval from {newest.tsval} on, as in frame {newest.frame}",
                f"<TSval={segment.tsval}>",
            )
        elif is_new and (back > _LONG_DELAY or (newest.ctl & SYN and back > 64)):
            evidence = f"TSval is {back:,} less than in frame {newest.frame}"
            self._findings.concern("clock-goes-back", segment, evidence)

    def judge_echo(self, segment: Segment) -> None:
        peer, findings = self._peer, self._findings
        self._echo = echo = segment.tsecr
        behind = (peer.clock - echo) & MASK
        if behind <= peer.clock - peer.first_stamp or not peer.stamped or not segment.ctl & ACK:
            return
        if not echo or segment.acked <= peer.origin or not self._simulated.echoes():
            return
        first, last = peer.first_stamp & MASK, peer.clock & MASK
        expected = f"a TSval of the peer's: {first}" + f" to {last}" * (first != last)
        seen, problem = f"<TSecr={echo}>", "echoes a timestamp that was never sent"
        if behind > HALF:
            describe = partial(findings.by_name, segment, _STAMP, problem, expected, seen)
            evidence = f"{seen} is ahead of the peer's latest, {last}"
            findings.suspect(UnsentEcho(describe, segment, evidence, peer))
        elif peer.syn is not None and not peer.syn.ctl & FIN:
            early = behind - (peer.clock - peer.first_stamp)
            if early > _EARLIER_SYN:
                findings.refute(segment, _STAMP, problem, expected, seen)
            elif segment.acked > peer.syn.end:
                findings.concern("wrong-echo", segment, f"{seen} is from before the SYN's {first}")


def _has(fields: dict[str, Any], name: str) -> bool:
    return fields.get(name) is not None and fields[name] is not False
