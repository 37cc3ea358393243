"""The inductive step for one event: what is assumed before it, and what must hold after it.

For a pair, the network is the set of all segments ever sent, which covers loss, duplication and
reordering without bound. A property of segments in flight is assumed of the one that arrives,
shown for each new one, and shown to survive the step for an arbitrary old one. A acts and B stands
still; B's own steps follow by symmetry, as each property is assumed and shown both ways round.

A clause about two segments is shown for two old ones, and for each new one with each before it. It
is what relates an old one to the one that arrives. On an ordered link, an old one outlives that
arrival only if it was sent no earlier.
"""

import builtins
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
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


class Flying(NamedTuple):
    """A segment that is in flight after the step, if it `exists`."""

    sender: int
    slots: Store
    exists: Formula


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
        self.old_twos: list[tuple[int, Store, Store, Formula]] = []
        """If a clause needs them: each sender, two of its own in order, and when both exist."""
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

    def _clauses(self, scope: str) -> Iterator[tuple[Property, Claim, Clause]]:
        """Those that are not dropped, nor about other events."""
        for name, owner in self.spec.properties.items():
            if owner.scope == scope and (owner.events is None or self.event.name in owner.events):
                for clause in owner.clauses:
                    if (claim := claim_of(name, clause)) not in self.obligation.dropped:
                        yield owner, claim, clause

    def _untried(self, scope: str) -> Iterator[tuple[Property, Claim, Clause]]:
        return (
            item for item in self._clauses(scope) if item[0].name not in self.obligation.trusted
        )

    def _assume_states(self, scope: str, frame: Frame) -> None:
        conditions = [c.condition for owner, _, c in self._clauses(scope) if owner.about_states]
        self.hypotheses += [self.encoder.formula(condition, frame) for condition in conditions]

    def _assume_pair(self, peer: Store) -> None:
        self._assume_states("endpoint", {Scope.FIELD: peer})
        for frame in (_pair(self.before, peer), _pair(peer, self.before)):
            self._assume_states("pair", frame)
        for own in (self.before, self.after):
            self.hypotheses += [self._assumed(_pair(own, peer)), self._assumed(_pair(peer, own))]
        if self.event.has_segment:
            arriving = self._flight(1, self.before, self.frame[Scope.SEGMENT])
            self.hypotheses.append(self._in_flight(arriving))

    @cached_property
    def _demands(self) -> list[Demand]:
        step = {**self.frame, Scope.FIELD: self.after, Scope.OLD: self.before}
        if self.obligation.scope == "endpoint":
            return [Demand(claim, c.condition, step) for _, claim, c in self._untried("endpoint")]
        peer, demands, ones = self.frame[Scope.PEER], [], self.flights
        for owner, claim, clause in self._untried("pair"):
            condition = clause.condition
            if owner.in_flight:
                cases = self._twos if clause.of_two else ones
                demands += [Demand(claim, condition, frame, given) for frame, given in cases]
            else:
                frames = (
                    [step] if owner.events else [_pair(self.after, peer), _pair(peer, self.after)]
                )
                demands += [Demand(claim, condition, frame) for frame in frames]
        return demands

    @cached_property
    def old_segments(self) -> list[Flying]:
        """In a pair, an arbitrary one from each end."""
        return [self._survivor(end) for end in (0, 1)] if self.obligation.scope == "pair" else []

    @cached_property
    def flights(self) -> list[tuple[Frame, Formula]]:
        """After the step: an arbitrary old one each way, and each new one; and when they exist."""
        return [
            (self._flight(sender, self.after, segment), exists)
            for sender, segment, exists in (*self.old_segments, *self._new_segments())
        ]

    @cached_property
    def _twos(self) -> list[tuple[Frame, Formula]]:
        """The same for two segments of one sender, in the order in which they were sent."""
        terms = self.encoder.terms
        cases: list[tuple[Frame, Formula]] = []
        for sender, later, exists in self.old_segments:
            _, earlier, also_exists = self._survivor(sender)
            both = terms.all_of((exists, also_exists, self._in_order(sender, earlier, later)))
            self.old_twos.append((sender, earlier, later, both))
            cases.append((self._flight(sender, self.after, later) | {Scope.EARLIER: earlier}, both))
        for first, second in combinations([self.old_segments[0], *self._new_segments()], 2):
            frame = self._flight(0, self.after, second.slots) | {Scope.EARLIER: first.slots}
            cases.append((frame, terms.all_of((first.exists, second.exists))))
        return cases

    def _new_segments(self) -> Iterator[Flying]:
        for effect in self.execution.effects:
            if effect.name == st.SEND:
                alive = self._assumed(self._flight(0, self.after, effect.arguments))
                yield Flying(0, effect.arguments, self.encoder.terms.all_of((effect.guard, alive)))

    def _survivor(self, sender: int) -> Flying:
        """An arbitrary segment that is in flight before the step and after it."""
        segment = self.encoder.fresh_segment(1 - sender, self._unbounded)
        known = [
            self._in_flight(self._flight(sender, self.before, segment)),
            self._assumed(self._flight(sender, self.after, segment)),
        ]
        if sender and self.event.has_segment and self._of_flights(two=True):
            known.append(self._beside_the_arrival(segment))
        return Flying(sender, segment, self.encoder.terms.all_of(known))

    def _beside_the_arrival(self, segment: Store) -> Formula:
        """Another of the peer's is the very same, or later, or earlier unless that is its end."""
        encoder, arriving = self.encoder, self.frame[Scope.SEGMENT]
        slots = self.spec.segment.slots.items()
        same = encoder.terms.all_of(encoder.same(segment[n], arriving[n], t) for n, t in slots)
        earlier = not self.spec.overtaken_are_gone and self._in_order(1, segment, arriving)
        return encoder.terms.any_of((same, self._in_order(1, arriving, segment), earlier))

    def _in_order(self, sender: int, earlier: Store, later: Store) -> Formula:
        """What is known before the step of two that were sent in this order."""
        frame = self._flight(sender, self.before, later) | {Scope.EARLIER: earlier}
        formulas = (self.encoder.formula(c, frame) for c in self._of_flights(two=True))
        return self.encoder.terms.all_of(formulas)

    def _flight(self, sender: int, actor: Store, segment: Store) -> dict[Scope, Store]:
        ends = actor, self.frame[Scope.PEER]
        return {Scope.FIELD: ends[sender], Scope.PEER: ends[1 - sender], Scope.SEGMENT: segment}

    def _of_flights(self, two: bool) -> list[Expr]:
        clauses = (clause for owner, _, clause in self._clauses("pair") if owner.in_flight)
        return [clause.condition for clause in clauses if clause.of_two == two]

    def _assumed(self, frame: Frame) -> Formula:
        """The assumptions about a pair, or about a segment in flight if the frame has one."""
        return self.encoder.terms.all_of(
            self.encoder.formula(clause.condition, frame)
            for assumption in self.spec.assumptions.values()
            if assumption.in_flight == (Scope.SEGMENT in frame)
            for clause in assumption.clauses
        )

    def _in_flight(self, frame: Frame) -> Formula:
        formulas = [self.encoder.formula(c, frame) for c in self._of_flights(two=False)]
        return self.encoder.terms.all_of([*formulas, self._assumed(frame)])

    def branches(self) -> dict[Span, Formula]:
        """For each arm that is written in the spec, the condition for taking it."""
        arms: dict[Span, list[Formula]] = {}
        for statement, way, taken in self.execution.branches:
            if span := statement.span if way else statement.else_span:
                arms.setdefault(span, []).append(taken)
        return {span: self.encoder.terms.any_of(taken) for span, taken in arms.items()}


def _pair(own: Store, peer: Store) -> Frame:
    return {Scope.FIELD: own, Scope.PEER: peer}
