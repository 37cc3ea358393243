"""Which clauses one step can break. Where Z3 gives up, the question is split and put again."""

import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from itertools import cycle, product
from typing import cast

from tcpspec.check.proofs.obligations import Claim, InductiveStep
from tcpspec.check.smt.solver import Solver, Undecided
from tcpspec.check.smt.terms import Formula, Sum
from tcpspec.model.spec import STATE

AT_ONCE = 24
"""Clauses in one query. Z3 is slower both with many more and with far fewer."""
FIRST_TRY = 1 / 20
"""The share of the timeout that a query gets while it can still be split."""
ALL_TRIES = 5
"""The timeouts that one step gets in all."""


class Refuter:
    def __init__(self, step: InductiveStep, timeout: float) -> None:
        self._step, self._timeout = step, timeout
        self.open = {claim: step.encoder.terms.negate(goal) for claim, goal in step.goals.items()}
        """The clauses that are neither shown nor broken, each with its failure."""
        self._deadline = time.monotonic() + ALL_TRIES * timeout

    def refutations(self) -> Iterator[tuple[list[Claim], Solver]]:
        """Clauses that break, with a solver whose model breaks them all."""
        if not self.open:
            return
        began, worked = time.monotonic(), time.process_time()
        claims, hard = list(self.open), list[Claim]()
        opinions, patience = cycle((False, True)), self._timeout * FIRST_TRY
        solver = self._solver(next(opinions), patience)
        parts = deque(claims[first : first + AT_ONCE] for first in range(0, len(claims), AT_ONCE))
        while parts and time.monotonic() < self._deadline:
            if not (yield from self._settle(solver, part := parts.popleft())):
                left = [claim for claim in part if claim in self.open]
                hard += left if len(left) == 1 else []
                parts += _quarters(left) if len(left) > 1 else []
                # Z3 goes by the wall clock, so on a busy machine it needs longer.
                share = (time.process_time() - worked) / max(time.monotonic() - began, 1e-6)
                # Its time is much a matter of luck, which a fresh start may change.
                solver = self._solver(next(opinions), patience / min(max(share, FIRST_TRY), 1))
        for claim, second_opinion in product(hard, (False, True)):
            if claim in self.open and time.monotonic() < self._deadline:
                solver = self._solver(second_opinion, self._timeout)
                yield from self._settle(solver, [claim], self._cases())

    def _solver(self, second_opinion: bool, timeout: float) -> Solver:
        solver = Solver(self._step.encoder.terms, timeout, second_opinion)
        solver.assume(self._step.hypotheses)
        return solver

    def _settle(
        self, solver: Solver, claims: list[Claim], cases: Iterable[Formula] = (True,)
    ) -> Generator[tuple[list[Claim], Solver], None, bool]:
        """Whether Z3 decided them all. Together the cases must be exhaustive."""
        try:
            for case in cases:
                if time.monotonic() > self._deadline:
                    return False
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


def _quarters(claims: list[Claim]) -> list[list[Claim]]:
    return [claims[first::4] for first in range(min(len(claims), 4))]
