"""One Z3 solver, spoken to in SMT-LIB: terms built by its Python API cost more than solving."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

import z3

from tcpspec.check.smt.terms import Formula, Sum, Term, Terms, text
from tcpspec.model.types import SEQ, SEQ_SPACE, Type, Value

DEFAULT_TIMEOUT = 60.0
"""Seconds for one query."""

K = TypeVar("K", bound=Hashable)

_ROW = 96
_ROW_TYPE = f"(declare-datatype Row ((row {' '.join(f'(c{i} Int)' for i in range(_ROW))})))"
_NUMBER = re.compile(r"(-\s+)?(\d+)")


class Undecided(Exception):
    """Z3 gave up on a query, for want of time or memory."""


class Solver:
    def __init__(
        self, terms: Terms, timeout: float = DEFAULT_TIMEOUT, second_opinion: bool = False
    ) -> None:
        """For a `second_opinion` Z3 uses its other arithmetic, which is mostly slower."""
        self.terms = terms
        self._context = z3.Context()
        self._sent = 0
        self._failed = False
        usual = "(set-option :smt.arith.solver 2)(set-option :smt.relevancy 0)"
        usual += "(set-option :smt.arith.propagate_eqs false)"
        self._setup = "(set-option :ctrl_c false)" + ("" if second_opinion else usual) + _ROW_TYPE
        self.set_timeout(timeout)

    def set_timeout(self, seconds: float) -> None:
        self._send(f"(set-option :timeout {max(1, min(int(seconds * 1000), 2**31))})")

    def _send(self, commands: str) -> str:
        """After an error Z3 may have missed a command, so it gives no more answers."""
        script = self._setup + "".join(self.terms.commands[self._sent :]) + commands
        self._setup, self._sent = "", len(self.terms.commands)
        if not self._failed:
            try:
                return str(z3.Z3_eval_smtlib2_string(self._context.ref(), script))
            except z3.Z3Exception:
                self._failed = True
        return ""

    def assume(self, formulas: Iterable[Formula]) -> None:
        self._send("".join([f"(assert {text(f)})" for f in formulas if f is not True]))

    def possible(self, *formulas: Formula) -> bool:
        """Whether they can all hold. If so, `values` reads from a way in which they do."""
        if False in formulas:
            return False
        literals = " ".join(f for f in formulas if isinstance(f, str))
        return self._decide(f"(check-sat-assuming ({literals}))")

    def possible_with_quantifiers(self) -> bool:
        """Whether what is assumed can hold. Z3's usual method is incomplete for quantifiers."""
        return self._decide("(check-sat-using (then simplify qe2 smt))")

    def _decide(self, query: str) -> bool:
        answer = self._send(query).strip()
        if answer not in ("sat", "unsat"):
            raise Undecided
        return answer == "sat"

    def values(self, terms: Mapping[K, Term]) -> dict[K, Value]:
        """Asks for a row of terms at a time, as Z3 shares work only within one `eval`."""
        cells = [text(t) if isinstance(t, Sum) else f"(ite {text(t)} 1 0)" for t in terms.values()]
        cells += ["0"] * (-len(cells) % _ROW)
        rows = (" ".join(cells[start : start + _ROW]) for start in range(0, len(cells), _ROW))
        answer = self._send("".join(f"(eval (row {row}) :completion true)" for row in rows))
        numbers = [
            -int(digits) if minus else int(digits) for minus, digits in _NUMBER.findall(answer)
        ]
        if len(numbers) != len(cells):
            raise Undecided
        return {
            key: number if isinstance(term, Sum) else bool(number)
            for (key, term), number in zip(terms.items(), numbers, strict=False)
        }

    def typed_values(
        self, terms: Mapping[str, Term], types: Mapping[str, Type]
    ) -> dict[str, Value]:
        values = self.values(terms).items()
        return {name: value % SEQ_SPACE if types[name] == SEQ else value for name, value in values}

    def each_possible(self, candidates: Mapping[K, Formula], *given: Formula) -> Iterator[list[K]]:
        """Finds every candidate that can hold, in batches: all those that one model satisfies."""
        open_ = {key: formula for key, formula in candidates.items() if formula is not False}
        while open_ and self.possible(self.terms.any_of(open_.values()), *given):
            found = [key for key, holds in self.values(open_).items() if holds]
            yield found
            for key in found:
                del open_[key]

    def prefer(self, required: Iterable[Formula], wishes: Iterable[Formula]) -> None:
        """Leaves a model of `required`, which must be possible, that grants the earliest wishes."""
        granted = list(required)
        pending = [list(wishes)]
        while pending:
            batch = pending.pop()
            if self.possible(*granted, *batch):
                granted += batch
            elif len(batch) > 1:
                pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
        self.possible(*granted)
