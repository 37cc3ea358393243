"""The inductive step for one event: what is assumed before it, and what must hold after it.

For a pair, the network is the set of all segments ever sent, which covers loss, duplication and
reordering without bound. A property of segments in flight is assumed of the one that arrives,
shown for each new one, and shown to survive the step for an arbitrary old one. A acts and B stands
still; B's own steps follow by symmetry, as each property is assumed and shown both ways round.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from tcpspec.check.smt.anchors import Key
from tcpspec.check.smt.encoding import Encoder, Frame, Store
from tcpspec.check.smt.terms import Formula
from tcpspec.model import statements as st
from tcpspec.model.expr import FALSE, TRUE, Each, Expr, Op, Scope, all_of
from tcpspec.model.properties import Clause, Property
from tcpspec.model.spec import Spec
from tcpspec.source import Span


class Claim(NamedTuple):
    """One clause of one property."""

    property: str
    clause: str
    place: str
    bounds: str | None = None
    """The field whose range it keeps."""


def claim_of(name: str, clause: Clause) -> Claim:
    return Claim(name, clause.span.one_line, str(clause.span))


def invariants(spec: Spec, dropped: frozenset[Claim]) -> list[Expr]:
    """What is known of any state of one endpoint."""
    return [
        clause.condition
        for name, owner in spec.properties.items()
        if owner.scope == "endpoint" and owner.about_states
        for clause in owner.clauses
        if claim_of(name, clause) not in dropped
    ]


def unbounded_fields(dropped: frozenset[Claim]) -> set[str]:
    """Fields that may leave their range, so that not even their type can be assumed."""
    return {claim.bounds for claim in dropped if claim.bounds}


@dataclass(frozen=True)
class Obligation:
    scope: str
    """`endpoint` or `pair`."""
    event: str
    state: int | None
    """None for all states at once."""
    dropped: frozenset[Claim] = frozenset()
    """Clauses that failed, and so are neither assumed nor tried again."""


class InductiveStep:
    """An obligation as formulas."""

    def __init__(self, spec: Spec, anchors: Mapping[Key, Key], obligation: Obligation) -> None:
        self.spec, self.obligation = spec, obligation
        self.encoder = encoder = Encoder(spec, anchors)
        self.event = spec.events[obligation.event]
        self.hypotheses: list[Formula] = []
        self.goals: dict[Claim, Formula] = {}
        self.relevance: dict[Claim, Formula] = {}
        """For each clause, the condition under which it says anything about this step."""
        self._unbounded = unbounded_fields(obligation.dropped)
        self.before = encoder.fresh_fields(0, obligation.state, self._unbounded)
        self.frame = encoder.fresh_frame(self.event, self.before)
        self.execution = encoder.run(self.event, self.frame)
        self.after = self.execution.fields
        self.hypotheses.append(encoder.can_occur(self.event, self.frame))
        self._assume_states("endpoint", {Scope.FIELD: self.before})
        if obligation.scope == "endpoint":
            self._endpoint_goals()
        else:
            self._pair_goals()
        known = set(self.hypotheses)
        self.goals = {
            c: goal for c, goal in self.goals.items() if goal is not True and goal not in known
        }

    def _clauses(self, scope: str) -> Iterator[tuple[Property, Claim, Expr]]:
        for name, owner in self.spec.properties.items():
            for clause in owner.clauses if owner.scope == scope else ():
                if (claim := claim_of(name, clause)) not in self.obligation.dropped:
                    yield owner, claim, clause.condition

    def _assume_states(self, scope: str, frame: Frame) -> None:
        conditions = [c for owner, _, c in self._clauses(scope) if owner.about_states]
        self.hypotheses += [self.encoder.formula(condition, frame) for condition in conditions]

    def _show(self, claim: Claim, condition: Expr, frame: Frame, given: Formula = True) -> None:
        terms, effects = self.encoder.terms, self.execution.effects
        goal = terms.implies(given, self.encoder.formula(condition, frame, effects))
        self.goals[claim] = terms.all_of((self.goals.get(claim, True), goal))
        matters = terms.all_of((given, self.encoder.formula(_matters(condition), frame, effects)))
        self.relevance[claim] = terms.any_of((self.relevance.get(claim, False), matters))

    def _step_frame(self) -> Frame:
        return {**self.frame, Scope.FIELD: self.after, Scope.OLD: self.before}

    def _endpoint_goals(self) -> None:
        for owner, claim, condition in self._clauses("endpoint"):
            if owner.events is None or self.event.name in owner.events:
                self._show(claim, condition, self._step_frame())
        for require, met in self.execution.requirements:
            bounds = require.bounds.name if require.bounds else None
            claim = Claim(require.property, require.clause, str(require.span), bounds)
            if claim not in self.obligation.dropped:
                self.goals[claim] = self.encoder.terms.all_of((self.goals.get(claim, True), met))

    def _pair_goals(self) -> None:
        encoder, before, after = self.encoder, self.before, self.after
        peer = self.frame[Scope.PEER] = encoder.fresh_fields(1, None, self._unbounded)
        self._assume_states("endpoint", {Scope.FIELD: peer})
        for frame in (_pair(before, peer), _pair(peer, before)):
            self._assume_states("pair", frame)
        for own in (before, after):
            self.hypotheses += [self._assumed(_pair(own, peer)), self._assumed(_pair(peer, own))]
        if self.event.has_segment:
            self.hypotheses.append(self._in_flight(_pair(peer, before, self.frame[Scope.SEGMENT])))
        ours, theirs = encoder.fresh_segment(1), encoder.fresh_segment(0)
        old_segments = [
            (frame, encoder.terms.all_of((self._in_flight(earlier), self._assumed(frame))))
            for earlier, frame in (
                (_pair(before, peer, ours), _pair(after, peer, ours)),
                (_pair(peer, before, theirs), _pair(peer, after, theirs)),
            )
        ]
        sent = [effect for effect in self.execution.effects if effect.name == st.SEND]
        new_segments = [(_pair(after, peer, effect.arguments), effect.guard) for effect in sent]
        for owner, claim, condition in self._clauses("pair"):
            if owner.in_flight:
                for frame, given in (*old_segments, *new_segments):
                    self._show(claim, condition, frame, given)
            elif owner.events is None:
                self._show(claim, condition, _pair(after, peer))
                self._show(claim, condition, _pair(peer, after))
            elif self.event.name in owner.events:
                self._show(claim, condition, self._step_frame())

    def _assumed(self, frame: Frame) -> Formula:
        """The assumptions about a pair, or about a segment in flight if the frame has one."""
        return self.encoder.terms.all_of(
            self.encoder.formula(clause.condition, frame)
            for assumption in self.spec.assumptions.values()
            if assumption.in_flight == (Scope.SEGMENT in frame)
            for clause in assumption.clauses
        )

    def _in_flight(self, frame: Frame) -> Formula:
        conditions = [c for owner, _, c in self._clauses("pair") if owner.in_flight]
        formulas = [self.encoder.formula(condition, frame) for condition in conditions]
        return self.encoder.terms.all_of([*formulas, self._assumed(frame)])

    def branches(self) -> dict[Span, Formula]:
        """For each arm that is written in the spec, the condition for taking it."""
        arms: dict[Span, list[Formula]] = {}
        for statement, way, taken in self.execution.branches:
            if span := statement.span if way else statement.else_span:
                arms.setdefault(span, []).append(taken)
        return {span: self.encoder.terms.any_of(taken) for span, taken in arms.items()}


def _pair(own: Store, peer: Store, segment: Store | None = None) -> Frame:
    frame = {Scope.FIELD: own, Scope.PEER: peer}
    return frame if segment is None else frame | {Scope.SEGMENT: segment}


def _matters(condition: Expr) -> Expr:
    """Its premises hold, and there is an effect for it to speak of."""
    match condition:
        case Op("implies", (premise, conclusion)):
            return all_of([premise, _matters(conclusion)])
        case Each(every=True, body=body) if body != FALSE:
            return Each(False, condition.effect, condition.text, _matters(body))
    return TRUE
