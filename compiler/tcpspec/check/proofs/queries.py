"""Which clauses one step can break. Where Z3 gives up, the question is split and put again."""

import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from itertools import product
from typing import cast

from tcpspec.check.proofs.obligations import Claim, InductiveStep
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.check.smt.terms import Formula, Sum
from tcpspec.model.spec import STATE

AT_ONCE = 24
"""Clauses in one query. Z3 is slower both with many more and with far fewer."""
FIRST_TRY = 1 / 6
"""The share of the timeout that a query gets while it can still be split."""
ALL_TRIES = 5
"""The timeouts that one step gets in all."""


class Refuter:
    def __init__(self, step: InductiveStep, timeout: float) -> None:
        self._step, self._timeout = step, timeout
        self.open = {claim: step.encoder.terms.negate(goal) for claim, goal in step.goals.items()}
        """The clauses that are neither shown nor broken, each with its failure."""

    def refutations(self) -> Iterator[tuple[list[Claim], Solver]]:
        """Clauses that break, with a solver whose model breaks them all."""
        if not self.open:
            return
        deadline = time.monotonic() + ALL_TRIES * self._timeout
        usual, claims, hard = self._solver(second_opinion=False), list(self.open), []
        parts = deque(claims[first : first + AT_ONCE] for first in range(0, len(claims), AT_ONCE))
        while parts and time.monotonic() < deadline:
            if not (yield from self._settle(usual, part := parts.popleft())):
                hard += part if len(part) == 1 else []
                parts += _halves(part) if len(part) > 1 else []
        if not hard:
            return
        other = self._solver(second_opinion=True)
        usual.set_timeout(self._timeout / 2)
        other.set_timeout(self._timeout / 2)
        for claim, solver in product(hard, (usual, other)):
            if time.monotonic() < deadline:
                yield from self._settle(solver, [claim], self._cases())

    def _solver(self, second_opinion: bool) -> Solver:
        solver = Solver(self._step.encoder.terms, self._timeout * FIRST_TRY, second_opinion)
        solver.assume(self._step.hypotheses)
        return solver

    def _settle(
        self, solver: Solver, claims: list[Claim], cases: Iterable[Formula] = (True,)
    ) -> Generator[tuple[list[Claim], Solver], None, bool]:
        """Whether Z3 decided them all. Together the cases must be exhaustive."""
        try:
            for case in cases:
                failures = {claim: self.open[claim] for claim in claims if claim in self.open}
                for broken in solver.each_possible(failures, case):
                    for claim in broken:
                        del self.open[claim]
                    yield broken, solver
        except Undecided:
            return False
        for claim in claims:
            self.open.pop(claim, None)
        return True

    def _cases(self) -> Iterator[Formula]:
        """Each state, with each way out of the event."""
        step, terms = self._step, self._step.encoder.terms
        for state, ending in product(range(len(step.spec.states)), step.execution.endings):
            here = terms.member(cast(Sum, step.before[STATE]), frozenset([state]))
            yield terms.all_of((here, ending))


def _halves(claims: list[Claim]) -> list[list[Claim]]:
    return [claims[: len(claims) // 2], claims[len(claims) // 2 :]]
