"""The options that an edition adds, compared with what its rules send.

Such an option may depend on what no capture shows: an input, an argument of OPEN, the clock. So
the end is also run with other values for these. A field may be whatever one of the runs makes it,
and anything at all once they make it two different things.
"""

from collections import defaultdict
from contextlib import suppress
from functools import lru_cache
from typing import Any

from tcpspec.conform.findings import Findings
from tcpspec.conform.flow import FAR, Flow
from tcpspec.conform.rules import SET_BY_THE_CHECKER, Host, Rules, Sent, Table, Tcb
from tcpspec.conform.segment import ACK, RST, SYN, Segment
from tcpspec.conform.simulated_end import SimulatedEnd, Snapshot
from tcpspec.model.types import Type, bounds
from tcpstack.generated import tcp9293

_NUDGED_INPUTS = ("clock", "timestamp_offset", "rto", "link_mss", "send_buffer", "receive_buffer")
_FIXED_ARGUMENTS = ("foreign_specified", "precedence", "security")
_SYN, _SYN_ACK, _TEXT, _BARE = "SYN", "SYN-ACK", "text", "other segments"


def _kind(ctl: int, data: int) -> str:
    return (_SYN_ACK if ctl & ACK else _SYN) if ctl & SYN else _TEXT if data else _BARE


def _samples(type_: Type) -> tuple[int, int, int]:
    """Three, because 0 often stands for none."""
    limits = bounds(type_)
    low, high = limits.low or 0, 2**32 if limits.high is None else limits.high
    return low, (low + high) // 2, high


@lru_cache(maxsize=1)
def _variations(rules: Rules) -> list[tuple[dict[str, int], dict[str, int]]]:
    """Inputs, and arguments of OPEN. Each input of the edition's own goes to the ends and the
    middle of its range. Then all do so at once, with another clock, buffers and arguments."""
    spec, usual = rules.spec, rules.new_host()
    own = {
        rules.inputs[name]: _samples(each.type)
        for name, each in spec.inputs.items()
        if name not in tcp9293.INPUTS
    }
    alone = [{name: end} for name in own for end in {*own[name]} if end != getattr(usual, name)]
    nudged = {
        name: getattr(usual, name) // 2 + 1000 for name in _NUDGED_INPUTS if hasattr(usual, name)
    }
    handler = rules.open[0].__code__
    names = handler.co_varnames[2 : handler.co_argcount]
    arguments = {
        name: next((end for end in _samples(each.type)[::-1] if end != each.default), each.default)
        for name, each in zip(names, spec.events["OPEN"].parameters, strict=True)
        if each.default is not None and each.name not in _FIXED_ARGUMENTS
    }
    together = [nudged | {name: own[name][side] for name in own} for side in range(3)]
    return [(each, {}) for each in alone] + [(each, arguments) for each in (nudged, *together)]


class VariedEnd(SimulatedEnd):
    def __init__(self, rules: Rules, peer: Flow, ipv6: bool) -> None:
        super().__init__(rules, peer, ipv6)
        self._others: list[tuple[Tcb, Host, dict[str, int]]] = []
        for inputs, arguments in _variations(rules):
            host = rules.new_host()
            for name, value in inputs.items():
                setattr(host, name, value)
            self._others.append((rules.new_tcb(), host, arguments))
        self._values: defaultdict[tuple[str, str], set[int | None]] = defaultdict(set)
        """For each kind of segment and each field, some of its values. None is its absence."""

    def save(self) -> Snapshot:
        return *super().save(), [self.rules.values_of(tcb) for tcb, _, _ in self._others]

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        self._others = [
            (self.rules.tcb_with(values), host, arguments)
            for values, (_, host, arguments) in zip(snapshot[2], self._others, strict=True)
        ]

    def run(self, event: Table, *arguments: Any) -> None:
        first = len(self.sent)
        super().run(event, *arguments)
        self._note(self.sent[first:])
        for tcb, host, more in self._others:
            for name in SET_BY_THE_CHECKER:
                setattr(host, name, getattr(self.host, name))
            with suppress(Exception):  # This run may have gone where the event cannot happen.
                event[tcb.state](
                    tcb, host, *arguments, **(more if event is self.rules.open else {})
                )
            self._note(host.sent)
            host.sent.clear()

    def _note(self, sent: list[Sent]) -> None:
        for each in sent:
            ctl, data, fields = each[0], each[3], self.rules.options_of(each)
            for field in () if ctl & RST else self.rules.codec.own_fields:
                value, blank = fields.get(field), self.rules.blank[field]
                if len(values := self._values[_kind(ctl, data), field]) < 3:
                    values.add(None if value is None or value == blank else int(value))

    def judge(self, segment: Segment, findings: Findings) -> None:
        """A segment that the rules have accepted but for these options."""
        if not segment.options.known:
            return
        kind, seen = _kind(segment.ctl, segment.data), dict(segment.options.own)
        for field, name in self.rules.codec.own_fields.items():
            if self._allows(kind, field, seen.get(field)):
                continue
            self._send_more(kind)
            if not self._allows(kind, field, seen.get(field)):
                self._complain(segment, findings, name, self._values[kind, field], seen.get(field))

    def _allows(self, kind: str, field: str, value: int | None) -> bool:
        """After the handshake, loss can hide which segment was the one to carry the option."""
        if value is None:
            return None in self._values[kind, field] or not self._values[kind, field]
        kinds = (_TEXT, _BARE) if kind in (_TEXT, _BARE) else (kind,)
        values = {each for kind in kinds for each in self._values[kind, field]} - {None}
        return value in values or len(values) > 1

    def _send_more(self, kind: str) -> None:
        """The segment may be a retransmission, or follow one that was lost."""
        before = self.save()
        if kind == _TEXT:
            self.write(1, FAR, False)
        elif kind == _BARE:
            self.fields_of_an_ack()
        self.expire("RETRANSMISSION")
        self.restore(before)

    def _complain(
        self,
        segment: Segment,
        findings: Findings,
        name: str,
        sent: set[int | None],
        seen: int | None,
    ) -> None:
        def show(value: int | None) -> str:
            return f"no {name}" if value is None else f"<{name}={value:d}>"

        is_free = len(sent - {None}) > 1
        expected = f"<{name}>" if is_free else " or ".join(sorted(map(show, sent or {None})))
        # What the peer's later options or the edition's own events set off is not simulated.
        is_unsure = self.rules.has_own_events or self.peer.has_own_options_after_syn
        if not self.peer.is_offer_sure and segment.ctl & ACK:
            return
        if is_unsure and not segment.ctl & SYN:
            findings.concern("own-option", segment, f"expected {expected}, seen {show(seen)}")
        else:
            problem = "leaves out an option" if seen is None else "sends an option wrongly"
            findings.refute(segment, self.rules.setter_of(name), problem, expected, show(seen))
