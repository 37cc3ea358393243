"""The fewest candidates that close a proof.

Where a step breaks a goal, candidates that rule that step out are assumed until none is left, and
those that were needed become goals too. If no candidate rules a step out, its end state becomes a
sample, which puts an end to every candidate that it breaks.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, TypeVar

from tcpspec.check.proofs.counterexample import Counterexample
from tcpspec.check.proofs.induction import obligations, solver_for
from tcpspec.check.proofs.obligations import Claim, Obligation
from tcpspec.check.smt.solver import Undecided
from tcpspec.check.smt.terms import Formula
from tcpspec.check.suggest.candidates import Candidate, Table
from tcpspec.check.suggest.samples import ENDPOINT, FLIGHT, PAIR, Samples
from tcpspec.check.workers import Workbench
from tcpspec.model.expr import Scope, variables
from tcpspec.model.interpreter import ScriptedRun
from tcpspec.model.outcome import Values
from tcpspec.model.spec import is_set

AT_ONCE = 40
"""Candidates that are assumed against one step."""

S = TypeVar("S")
View = tuple[str, dict[Scope, S]]


class Goal(NamedTuple):
    obligation: Obligation
    what: Claim | Candidate


def _views(own: S, peer: S | None, flying: Sequence[tuple[int, S]]) -> Iterator[View[S]]:
    """All that a candidate of each kind can be asked of."""
    yield ENDPOINT, {Scope.FIELD: own}
    if peer is not None:
        sides = {Scope.FIELD: own, Scope.PEER: peer}, {Scope.FIELD: peer, Scope.PEER: own}
        yield from ((ENDPOINT, {Scope.FIELD: peer}), (PAIR, sides[0]), (PAIR, sides[1]))
        yield from ((FLIGHT, sides[sender] | {Scope.SEGMENT: s}) for sender, s in flying)


class _Session:
    """One obligation's solver, kept for all the questions about it."""

    def __init__(self, bench: Workbench, obligation: Obligation) -> None:
        self.step, self.solver = step, _ = solver_for(bench, obligation)
        self._peer = step.frame.get(Scope.PEER)
        self._flights = [] if self._peer is None else step.flights
        self.assumed, self.failure = cache(self._assumed), cache(self._failure)

    def _assumed(self, candidate: Candidate) -> Formula:
        step, encoder = self.step, self.step.encoder
        arriving = [(1, step.frame[Scope.SEGMENT], True)] if step.event.has_segment else []
        cases = [
            encoder.terms.implies(exists, encoder.formula(candidate.condition, frame))
            for sender, segment, exists in (
                [*step.old_segments, *arriving]
                if candidate.kind == FLIGHT
                else [(0, step.before, True)]
            )
            for kind, frame in _views(step.before, self._peer, [(sender, segment)])
            if kind == candidate.kind
        ]
        return encoder.terms.all_of(cases)

    def _failure(self, what: Claim | Candidate) -> Formula:
        step, encoder, terms = self.step, self.step.encoder, self.step.encoder.terms
        if isinstance(what, Claim):
            return terms.negate(step.goals[what])
        cases = self._flights
        if what.kind != FLIGHT:
            cases = [
                (f, True) for kind, f in _views(step.after, self._peer, ()) if kind == what.kind
            ]
        kept = terms.all_of(terms.implies(g, encoder.formula(what.condition, f)) for f, g in cases)
        return False if kept == self.assumed(what) else terms.negate(kept)

    def can_break(self, what: Claim | Candidate, assuming: Sequence[Candidate]) -> bool:
        failure = self.failure(what)
        return failure is not False and self.solver.possible(failure, *map(self.assumed, assuming))

    def before_and_after(self) -> tuple[list[View[Values]], list[View[Values]]]:
        """In the step that Z3 has just found."""
        found = Counterexample.read(self.step, self.solver)
        given, event = found.given, self.step.event
        outcome = ScriptedRun(given, self.step.encoder.contracts, found.changes).of(event)
        arriving = [(1, given[Scope.SEGMENT])] if event.has_segment else []
        sent, peer = [(0, segment) for segment in outcome.sent], given.get(Scope.PEER)
        return (
            list(_views(given[Scope.FIELD], peer, [*found.flying, *arriving])),
            list(_views(outcome.fields, peer, [*found.flying, *sent])),
        )


class Learner:
    def __init__(
        self,
        bench: Workbench,
        samples: Samples,
        goals: list[Goal],
        dropped: frozenset[Claim],
        seconds: float,
    ) -> None:
        self._spec, self._deadline = bench.spec, time.process_time() + seconds
        trusted = frozenset(bench.spec.properties) - {
            g.what.property for g in goals if isinstance(g.what, Claim)
        }
        self._goals = [
            Goal(replace(o, dropped=dropped, trusted=trusted), what) for o, what in goals
        ]
        # The cheap ones first.
        self._steps = {
            s: obligations(bench.spec, s, dropped, trusted)[::-1] for s in (ENDPOINT, PAIR)
        }
        self._session: Callable[[Obligation], _Session] = cache(partial(_Session, bench))
        self._table: Callable[[str], Table] = cache(
            lambda kind: Table(bench.spec, kind, samples[kind])
        )

    def lemmas(self) -> list[Candidate] | None:
        """None if there are none to be had, or the time is up."""
        try:
            chosen = self._sufficient()
        except Undecided:
            return None
        with suppress(Undecided):
            for candidate in (chosen or [])[::-1]:
                assert chosen is not None
                fewer = [other for other in chosen if other != candidate]
                if not any(self._can_break(goal, fewer) for goal in self._all_goals(fewer)):
                    chosen = fewer
        return chosen

    def _all_goals(self, chosen: Sequence[Candidate]) -> Iterator[Goal]:
        yield from self._goals
        for candidate in chosen:  # The list may grow meanwhile.
            steps = self._steps[ENDPOINT if candidate.kind == ENDPOINT else PAIR]
            yield from (Goal(obligation, candidate) for obligation in steps)

    def _can_break(self, goal: Goal, assuming: Sequence[Candidate]) -> bool:
        if time.process_time() > self._deadline:
            raise Undecided
        return self._session(goal.obligation).can_break(goal.what, assuming)

    def _sufficient(self) -> list[Candidate] | None:
        while True:
            chosen: list[Candidate] = []
            for goal in self._all_goals(chosen):
                if (needed := self._support(goal, chosen)) is None:
                    if isinstance(goal.what, Claim):
                        return None
                    self._learn(goal)
                    break
                chosen += needed
            else:
                return chosen

    def _learn(self, goal: Goal) -> None:
        """From the step that has just broken a candidate. The same ones are tried first next."""
        steps = self._steps[goal.obligation.scope]
        steps.insert(0, steps.pop(steps.index(goal.obligation)))
        for kind, values in self._session(goal.obligation).before_and_after()[1]:
            if (kind == ENDPOINT) == (goal.obligation.scope == ENDPOINT):
                self._table(kind).add(values)

    def _support(self, goal: Goal, chosen: list[Candidate]) -> list[Candidate] | None:
        """Further candidates under which the goal holds."""
        more: dict[Candidate, float] = {}
        while self._can_break(goal, [*chosen, *more]):
            before, near = (
                self._session(goal.obligation).before_and_after()[0],
                self._near(goal.what),
            )
            found = [
                c
                for kind, values in before
                for c in self._table(kind).against(values, near, AT_ONCE)
            ]
            if not found:
                return None
            more |= {c: cost for cost, c in sorted(found, key=lambda item: item[0])[:AT_ONCE]}
        return self._needed(goal, chosen, sorted(more, key=more.__getitem__))

    def _needed(self, goal: Goal, given: list[Candidate], more: list[Candidate]) -> list[Candidate]:
        """A least part of `more` that will do, with the earlier ones preferred (QuickXplain)."""
        if len(more) < 2:
            return more
        first, second = more[: len(more) // 2], more[len(more) // 2 :]
        late = (
            self._needed(goal, given + first, second)
            if self._can_break(goal, given + first)
            else []
        )
        if late and not self._can_break(goal, given + late):
            return late
        return self._needed(goal, given + late, first) + late

    def _near(self, what: Claim | Candidate) -> set[str]:
        if isinstance(what, Candidate):
            return {variable.name for variable in variables(what.condition)}
        clauses = (
            c for c in self._spec.properties[what.property].clauses if str(c.span) == what.place
        )
        named = what.clause.partition(" ")[0]  # A built-in clause begins with its field.
        return {v.name for c in clauses for v in variables(c.condition)} | {named, is_set(named)}
