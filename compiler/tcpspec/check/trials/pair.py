"""Watching what two ends promise together. The ghosts of a segment travel beside its packets."""

from itertools import pairwise

from tcpspec.check.trials.clauses import Claims, Report, Rulebook
from tcpspec.check.trials.watcher import EVENTS_ARE_DUE, Step
from tcpspec.model import statements as st
from tcpspec.model.outcome import Unmet, Values
from tcpspec.model.segments import Segment
from tcpspec.model.spec import Event
from tcpspec.model.types import SEQ_SPACE

_PLACES = ("POSITION", "OFFSET")
"""They say where a segment's text begins, so they move on in each packet of a long `send`."""


class PairWatch:
    """A property `in flight` is checked of each segment as it leaves, and of each that arrives.

    A clause about two segments is checked of each one that leaves and the one before it.
    """

    def __init__(self, rulebook: Rulebook, report: Report) -> None:
        self._rulebook, self._report = rulebook, report
        spec = rulebook.spec
        self._unseen = [n for n, part in spec.segment.fields.items() if part.ghost or part.local]
        self._on_wire = [slot for slot in spec.segment.slots if slot not in self._unseen]
        self._tcbs: list[object] = [None, None]
        self._fields: list[Values] = [spec.initial, spec.initial]
        self._held: list[dict[tuple[int, ...], Segment]] = [{}, {}]
        self._assumed = self._in_order = True
        self._sent: list[list[Segment]] = [[], []]
        self._fronts = [(0, 0), (0, 0)]
        """On an ordered link, each end's last to arrive: which `send`, and how far into it."""

    def unseen(self, end: int, event: Event, segment: Segment, sent: Segment | None) -> Values:
        """What the wire does not carry. `sent` is the segment that this one was cut from."""
        if event.source == "held":
            sent = self._held[end].get(self._key(segment))
            if sent is None:
                words = f"{event.name} brought a segment that was never held"
                self._report(Unmet(EVENTS_ARE_DUE, words, str(event.span)))
        if sent is None:
            self._assumed = False
            return {}
        further = (segment["SEQ"] - sent["SEQ"]) % SEQ_SPACE
        if self._rulebook.spec.ordered and event.source == "network":
            self._keep_order(1 - end, sent, further)
        return {name: sent[name] + further * (name in _PLACES) for name in self._unseen}

    def _keep_order(self, sender: int, whole: Segment, further: int) -> None:
        sent, front = self._sent[sender], self._fronts[sender]
        places = ((n, further) for n in range(front[0], len(sent)) if sent[n] == whole)
        place = next((place for place in places if place >= front), None)
        self._in_order &= place is not None
        self._fronts[sender] = place or front

    def _key(self, segment: Segment) -> tuple[int, ...]:
        return tuple(segment[slot] for slot in self._on_wire)

    def step(self, end: int, step: Step) -> None:
        if st.HOLD in step.effects:
            self._held[end].setdefault(self._key(step.segment), step.segment)
        known = len(self._sent[end])
        if self._rulebook.spec.ordered or self._rulebook.pair.of_two:
            self._sent[end] += [sent.arguments for sent in step.effects.get(st.SEND, ())]
        if self._tcbs[end] is None:
            self._tcbs[end] = step.tcb
        if step.tcb is not self._tcbs[end]:  # It answers for a socket that is not in use.
            return
        self._fields[end], peer = step.after, self._fields[1 - end]
        assumptions = self._rulebook.assumptions
        if step.segment and assumptions.in_flight.judge(peer, step.before, step.segment):
            self._assumed = False
        if step.after is not step.before:
            judge = assumptions.of_states.judge
            self._assumed &= not (judge(step.after, peer) or judge(peer, step.after))
        if self._in_order:
            self._check(self._rulebook.searched, step, peer)
        if self._in_order and self._assumed:
            self._check(self._rulebook.pair, step, peer)
            for two in pairwise(self._sent[end][max(known - 1, 0) :]):
                if not any(assumptions.in_flight.judge(step.after, peer, one) for one in two):
                    of_two = self._rulebook.pair.of_two
                    of_two.check(self._report, step.after, peer, two[1], earlier=two[0])

    def _check(self, claims: Claims, step: Step, peer: Values) -> None:
        report, own = self._report, step.after
        values = (own, peer, step.segment, step.inputs, step.before, step.arguments, step.effects)
        for clauses in claims.of_steps[step.event.name]:
            clauses.check(report, *values)
        if own is not step.before:
            claims.of_states.check(report, own, peer)
            claims.of_states.check(report, peer, own)
        flights = [(own, peer, sent.arguments) for sent in step.effects.get(st.SEND, ())]
        flights += [(peer, step.before, step.segment)] if step.segment else []
        for flight in flights:
            if not self._rulebook.assumptions.in_flight.judge(*flight):
                claims.in_flight.check(report, *flight)
