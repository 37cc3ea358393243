"""The inductive step for one event: what is assumed before it, and what must hold after it.

For a pair, the network is the set of all segments ever sent, which covers loss, duplication and
reordering without bound. A property of segments in flight is assumed of the one that arrives,
shown for each new one, and shown to survive the step for an arbitrary old one. A acts and B stands
still; B's own steps follow by symmetry, as each property is assumed and shown both ways round.
"""

import builtins
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, cast

from tcpspec.check.relevance import matters
from tcpspec.check.smt.encoding import Encoder, Frame, Store
from tcpspec.check.smt.terms import Formula, Sum
from tcpspec.check.workers import Workbench
from tcpspec.model import statements as st
from tcpspec.model.expr import Expr, Scope, variables
from tcpspec.model.outcome import Unmet
from tcpspec.model.properties import IN_RANGE, Clause, Property
from tcpspec.model.segments import SegmentField
from tcpspec.model.spec import Field, Spec
from tcpspec.model.types import Int
from tcpspec.source import Span


class Claim(NamedTuple):
    """One clause of one property."""

    property: str
    clause: str
    place: str
    bounds: str | None = None
    """The field whose range it keeps."""
    convention: bool = False

    @builtins.property
    def unmet(self) -> Unmet:
        return Unmet(self.property, self.clause, self.place, self.convention)


def claim_of(name: str, clause: Clause) -> Claim:
    return Claim(name, clause.span.one_line, str(clause.span), None, clause.convention)


def breadth(spec: Spec, claim: Claim) -> int:
    """How many things it reads. The fewer, the more plainly its failure shows what is wrong."""
    clauses = (c for c in spec.properties[claim.property].clauses if str(c.span) == claim.place)
    return len({variable for clause in clauses for variable in variables(clause.condition)})


def required_claim(require: st.Require) -> Claim:
    bounds = require.bounds.name if require.bounds else None
    return Claim(require.property, require.clause, str(require.span), bounds)


def range_claim(name: str, field: Field | SegmentField) -> Claim:
    return Claim(IN_RANGE, f"{name} stays in {field.type}", str(field.span), name)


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
    """Fields, a segment's too, that may leave their range: not even their type can be assumed."""
    return {claim.bounds for claim in dropped if claim.bounds}


@dataclass(frozen=True)
class Obligation:
    scope: str
    """`endpoint` or `pair`."""
    event: str
    state: int | range
    """One state, or several at once."""
    dropped: frozenset[Claim] = frozenset()
    """Clauses that failed, and so are neither assumed nor tried again."""
    trusted: frozenset[str] = frozenset()
    """Properties that are not tried here. Those about states are assumed all the same."""


class Demand(NamedTuple):
    """A clause to show of these values, if `given` holds."""

    claim: Claim
    condition: Expr
    frame: Frame
    given: Formula = True


class InductiveStep:
    """An obligation as formulas."""

    def __init__(self, bench: Workbench, obligation: Obligation) -> None:
        spec = bench.spec
        self.spec, self.obligation = spec, obligation
        self.encoder = encoder = Encoder(spec, bench.anchors)
        self.event = spec.events[obligation.event]
        self._unbounded = unbounded = unbounded_fields(obligation.dropped)
        self.before = encoder.fresh_fields(0, obligation.state, unbounded)
        self.frame = encoder.fresh_frame(self.event, self.before, unbounded)
        self.execution = encoder.run(self.event, self.frame, bench.watched)
        self.after = self.execution.fields
        self.old_segments: list[tuple[int, Store, Formula]] = []
        """Once there are goals: an arbitrary one from each end, and when it is in flight."""
        self.hypotheses = [encoder.can_occur(self.event, self.frame)]
        self._assume_states("endpoint", {Scope.FIELD: self.before})
        if obligation.scope == "pair":
            self.frame[Scope.PEER] = encoder.fresh_fields(1, None, unbounded)
            self._assume_pair(self.frame[Scope.PEER])
        self.at_start = list(self.hypotheses)
        """All the hypotheses but those about inputs that change on the way."""
        self.hypotheses += self.execution.inputs.contracts_kept()

    @cached_property
    def goals(self) -> dict[Claim, Formula]:
        """For each clause that the step could disturb, what must hold."""
        terms, effects = self.encoder.terms, self.execution.effects
        parts: dict[Claim, list[Formula]] = defaultdict(list)
        for claim, condition, frame, given in self._demands:
            parts[claim].append(
                terms.implies(given, self.encoder.formula(condition, frame, effects))
            )
        for claim, met in self._built_in() if self.obligation.scope == "endpoint" else ():
            if claim.property not in self.obligation.trusted:
                parts[claim].append(met)
        settled: set[Formula] = {True, *self.hypotheses}
        goals = {c: terms.all_of(f) for c, f in parts.items() if c not in self.obligation.dropped}
        return {claim: goal for claim, goal in goals.items() if goal not in settled}

    def _built_in(self) -> Iterator[tuple[Claim, Formula]]:
        for require, met in self.execution.requirements:
            yield required_claim(require), met
        # An assignment has no check if its types fit. Once one range is left, that means nothing.
        if any(claim.property == IN_RANGE for claim in self.obligation.dropped):
            yield from (item for item in self._ranges() if item[0].bounds not in self._unbounded)

    def _ranges(self) -> Iterator[tuple[Claim, Formula]]:
        terms = self.encoder.terms
        for name, field in self.spec.fields.items():
            if isinstance(field.type, Int):
                yield (
                    range_claim(name, field),
                    terms.within(cast(Sum, self.after[name]), field.type),
                )
        for name, part in self.spec.segment.fields.items():
            for effect in self.execution.effects:
                if effect.name == st.SEND and isinstance(part.type, Int):
                    fits = terms.within(cast(Sum, effect.arguments[name]), part.type)
                    yield range_claim(f"SEG.{name}", part), terms.implies(effect.guard, fits)

    def relevance(self) -> dict[Claim, Formula]:
        """For each clause, the condition under which it says anything about this step."""
        terms, effects = self.encoder.terms, self.execution.effects
        cases: dict[Claim, list[Formula]] = defaultdict(list)
        for claim, condition, frame, given in self._demands:
            arises = self.encoder.formula(matters(condition), frame, effects)
            cases[claim].append(terms.all_of((given, arises)))
        return {claim: terms.any_of(formulas) for claim, formulas in cases.items()}

    def _clauses(self, scope: str) -> Iterator[tuple[Property, Claim, Expr]]:
        """Those that are not dropped, nor about other events."""
        for name, owner in self.spec.properties.items():
            if owner.scope == scope and (owner.events is None or self.event.name in owner.events):
                for clause in owner.clauses:
                    if (claim := claim_of(name, clause)) not in self.obligation.dropped:
                        yield owner, claim, clause.condition

    def _untried(self, scope: str) -> Iterator[tuple[Property, Claim, Expr]]:
        return (
            item for item in self._clauses(scope) if item[0].name not in self.obligation.trusted
        )

    def _assume_states(self, scope: str, frame: Frame) -> None:
        conditions = [c for owner, _, c in self._clauses(scope) if owner.about_states]
        self.hypotheses += [self.encoder.formula(condition, frame) for condition in conditions]

    def _assume_pair(self, peer: Store) -> None:
        self._assume_states("endpoint", {Scope.FIELD: peer})
        for frame in (_pair(self.before, peer), _pair(peer, self.before)):
            self._assume_states("pair", frame)
        for own in (self.before, self.after):
            self.hypotheses += [self._assumed(_pair(own, peer)), self._assumed(_pair(peer, own))]
        if self.event.has_segment:
            arriving = _pair(peer, self.before, self.frame[Scope.SEGMENT])
            self.hypotheses.append(self._in_flight(arriving))

    @cached_property
    def _demands(self) -> list[Demand]:
        step = {**self.frame, Scope.FIELD: self.after, Scope.OLD: self.before}
        if self.obligation.scope == "endpoint":
            return [Demand(claim, c, step) for _, claim, c in self._untried("endpoint")]
        peer, demands = self.frame[Scope.PEER], []
        for owner, claim, condition in self._untried("pair"):
            if owner.in_flight:
                demands += [Demand(claim, condition, frame, given) for frame, given in self.flights]
            else:
                frames = (
                    [step] if owner.events else [_pair(self.after, peer), _pair(peer, self.after)]
                )
                demands += [Demand(claim, condition, frame) for frame in frames]
        return demands

    @cached_property
    def flights(self) -> list[tuple[Frame, Formula]]:
        return list(self._segments_in_flight(self.frame[Scope.PEER]))

    def _segments_in_flight(self, peer: Store) -> Iterator[tuple[Frame, Formula]]:
        """After the step: an arbitrary old one each way, and each new one; and when they exist."""
        before, after, encoder = self.before, self.after, self.encoder
        ours, theirs = (encoder.fresh_segment(end, self._unbounded) for end in (1, 0))
        for sender, earlier, frame in (
            (0, _pair(before, peer, ours), _pair(after, peer, ours)),
            (1, _pair(peer, before, theirs), _pair(peer, after, theirs)),
        ):
            exists = encoder.terms.all_of((self._in_flight(earlier), self._assumed(frame)))
            self.old_segments.append((sender, frame[Scope.SEGMENT], exists))
            yield frame, exists
        for effect in self.execution.effects:
            if effect.name == st.SEND:
                frame = _pair(after, peer, effect.arguments)
                yield frame, encoder.terms.all_of((effect.guard, self._assumed(frame)))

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
