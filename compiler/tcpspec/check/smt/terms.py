"""Formulas in linear integer arithmetic, written straight as SMT-LIB text.

An integer is kept as a sum of atoms, each with a known range, so most tests for wrap-around are
decided here. A `seq` is any sum that is congruent to it modulo 2**32; `wrap` reduces one exactly.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tcpspec.model.types import SEQ_SPACE, Int

MAX_WRAP_CASES = 4

_NAME = re.compile(r"\b[tv]\d+")

Formula = bool | str


class Sum(NamedTuple):
    constant: int
    atoms: tuple[tuple[str, int], ...] = ()
    """Each with its factor, sorted."""

    def plus(self, other: Sum, factor: int = 1) -> Sum:
        constant = self.constant + factor * other.constant
        if not other.atoms:
            return Sum(constant, self.atoms)
        factors = dict(self.atoms)
        for atom, own in other.atoms:
            factors[atom] = factors.get(atom, 0) + factor * own
        return Sum(constant, tuple(sorted(item for item in factors.items() if item[1])))

    def minus(self, other: Sum) -> Sum:
        return self.plus(other, -1)

    def times(self, factor: int) -> Sum:
        return ZERO.plus(self, factor)


ZERO = Sum(0)
Term = Formula | Sum


def text(term: Term) -> str:
    if isinstance(term, bool):
        return "true" if term else "false"
    if isinstance(term, str):
        return term
    parts = [
        atom if factor == 1 else f"(* {_number(factor)} {atom})" for atom, factor in term.atoms
    ]
    if term.constant or not parts:
        parts.append(_number(term.constant))
    return parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})"


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


class Terms:
    """Builds terms, each once, and collects the commands that define them."""

    def __init__(self) -> None:
        self.commands: list[str] = []
        self._names: dict[str, str] = {}
        self._ranges: dict[str, Int] = {}
        self._opposites: dict[str, str] = {}
        self._choices: dict[str, tuple[Formula, Sum, Sum]] = {}
        self._memberships: dict[tuple[Sum, frozenset[int]], Formula] = {}
        self._variables = 0

    def fresh_bool(self) -> str:
        return self._declare("Bool")

    def fresh_int(self, range_: Int) -> Sum:
        if range_.low is not None and range_.low == range_.high:
            return Sum(range_.low)
        name = self._declare("Int")
        self._ranges[name] = range_
        self.commands += [f"(assert {limit})" for limit in self._limits(name)]
        return Sum(0, ((name, 1),))

    def _limits(self, name: str) -> Iterator[str]:
        if (low := self._ranges[name].low) is not None:
            yield f"(<= {_number(low)} {name})"
        if (high := self._ranges[name].high) is not None:
            yield f"(<= {name} {_number(high)})"

    def _declare(self, sort: str) -> str:
        self._variables += 1
        self.commands.append(f"(declare-const v{self._variables} {sort})")
        return f"v{self._variables}"

    def _define(self, sort: str, body: str) -> str:
        if (name := self._names.get(body)) is None:
            name = self._names[body] = f"t{len(self._names)}"
            self.commands.append(f"(define-fun {name} () {sort} {body})")
        return name

    def _atom(self, body: str, range_: Int) -> Sum:
        name = self._define("Int", body)
        self._ranges[name] = range_
        return Sum(0, ((name, 1),))

    def range_of(self, value: Sum) -> Int:
        low: int | None = value.constant
        high: int | None = value.constant
        for atom, factor in value.atoms:
            range_ = self._ranges[atom]
            least, most = (range_.low, range_.high) if factor > 0 else (range_.high, range_.low)
            low = None if low is None or least is None else low + factor * least
            high = None if high is None or most is None else high + factor * most
        return Int(low, high)

    def negate(self, formula: Formula) -> Formula:
        if isinstance(formula, bool):
            return not formula
        if formula not in self._opposites:
            opposite = self._define("Bool", f"(not {formula})")
            self._opposites |= {formula: opposite, opposite: formula}
        return self._opposites[formula]

    def all_of(self, formulas: Iterable[Formula]) -> Formula:
        return self._connect("and", formulas, neutral=True)

    def any_of(self, formulas: Iterable[Formula]) -> Formula:
        return self._connect("or", formulas, neutral=False)

    def implies(self, premise: Formula, conclusion: Formula) -> Formula:
        return self.any_of((self.negate(premise), conclusion))

    def for_some(self, variables: Iterable[Term], formula: Formula) -> Formula:
        """That the formula holds for some values of these fresh terms."""
        if isinstance(formula, bool):
            return formula
        bound: dict[str, str] = {}
        for term in variables:
            if isinstance(term, str):
                bound[term] = "Bool"
            elif isinstance(term, Sum) and term.atoms:  # An anchor is older than the offset.
                bound[max((atom for atom, _ in term.atoms), key=lambda v: int(v[1:]))] = "Int"
        # A definition speaks of the free variable, so those that depend on one are made again.
        dependent = dict.fromkeys(bound, "")
        for body, name in self._names.items():
            if not dependent.keys().isdisjoint(_NAME.findall(body)):
                dependent[name] = body
        inner, needed = formula, {formula}
        for name, body in reversed(dependent.items()):
            if body and name in needed:
                inner = f"(let (({name} {body})) {inner})"
                needed.update(_NAME.findall(body))
        limits = [limit for name in bound if name in self._ranges for limit in self._limits(name)]
        declared = " ".join(f"({name} {sort})" for name, sort in bound.items())
        body = f"(exists ({declared}) (and {' '.join(limits)} {inner}))"
        return self._define("Bool", body) if bound else formula

    def _connect(self, name: str, formulas: Iterable[Formula], neutral: bool) -> Formula:
        kept: dict[str, None] = {}
        for formula in formulas:
            if isinstance(formula, str) and self._opposites.get(formula) not in kept:
                kept[formula] = None
            elif formula is not neutral:
                return not neutral
        if len(kept) < 2:
            return next(iter(kept), neutral)
        return self._define("Bool", f"({name} {' '.join(kept)})")

    def at_most(self, left: Sum, right: Sum) -> Formula:
        difference = left.minus(right)
        range_ = self.range_of(difference)
        if range_.high is not None and range_.high <= 0:
            return True
        if range_.low is not None and range_.low > 0:
            return False
        if difference.atoms[0][1] < 0:
            return self.negate(self.at_most(right.plus(Sum(1)), left))
        variable_part, bound = text(Sum(0, difference.atoms)), _number(-difference.constant)
        return self._define("Bool", f"(<= {variable_part} {bound})")

    def less(self, left: Sum, right: Sum) -> Formula:
        return self.negate(self.at_most(right, left))

    def within(self, value: Sum, range_: Int) -> Formula:
        above = range_.low is None or self.at_most(Sum(range_.low), value)
        return self.all_of((above, range_.high is None or self.at_most(value, Sum(range_.high))))

    def equal(self, left: Term, right: Term) -> Formula:
        if left == right:
            return True
        if isinstance(left, Sum) and isinstance(right, Sum):
            return self.all_of((self.at_most(left, right), self.at_most(right, left)))
        assert not isinstance(left, Sum) and not isinstance(right, Sum)
        return self.either(left, right, self.negate(right))

    def congruent(self, left: Sum, right: Sum) -> Formula:
        """Equality of two seqs."""
        difference = left.minus(right)
        if (turns := self._turns(difference, SEQ_SPACE, SEQ_SPACE - 1)) is None:
            return self.equal(self.wrap(difference), ZERO)
        return self.any_of(self.equal(difference, Sum(turn * SEQ_SPACE)) for turn in turns)

    def member(self, value: Sum, members: frozenset[int]) -> Formula:
        """Looks through choices, so that a test of the state needs no arithmetic."""
        if not value.atoms:
            return value.constant in members
        if (value, members) not in self._memberships:
            if (choice := self._choices.get(text(value))) is None:
                found = self.any_of(self.equal(value, Sum(member)) for member in sorted(members))
            else:
                condition, then, otherwise = choice
                found = self.either(
                    condition, self.member(then, members), self.member(otherwise, members)
                )
            self._memberships[value, members] = found
        return self._memberships[value, members]

    def choose(self, condition: Formula, then: Term, otherwise: Term) -> Term:
        if isinstance(then, Sum) and isinstance(otherwise, Sum):
            return self.pick(condition, then, otherwise)
        assert not isinstance(then, Sum) and not isinstance(otherwise, Sum)
        return self.either(condition, then, otherwise)

    def either(self, condition: Formula, then: Formula, otherwise: Formula) -> Formula:
        if isinstance(condition, bool) or then == otherwise:
            return then if condition else otherwise
        if isinstance(then, bool):
            if then:
                return self.any_of((condition, otherwise))
            return self.all_of((self.negate(condition), otherwise))
        if isinstance(otherwise, bool):
            return self.either(self.negate(condition), otherwise, then)
        return self._define("Bool", f"(ite {condition} {then} {otherwise})")

    def pick(self, condition: Formula, then: Sum, otherwise: Sum, known: Int | None = None) -> Sum:
        """What the two have in common stays outside the choice, where it can cancel later.

        `known` is a range that the caller knows the result to lie in.
        """
        if isinstance(condition, bool) or then == otherwise:
            return then if condition else otherwise
        common = ZERO if known else Sum(0, tuple(a for a in then.atoms if a in otherwise.atoms))
        then, otherwise = then.minus(common), otherwise.minus(common)
        body = f"(ite {condition} {text(then)} {text(otherwise)})"
        chosen = self._atom(body, known or _hull(self.range_of(then), self.range_of(otherwise)))
        self._choices[text(chosen)] = (condition, then, otherwise)
        return common.plus(chosen)

    def least(self, left: Sum, right: Sum) -> Sum:
        ranges = self.range_of(left), self.range_of(right)
        high = min((range_.high for range_ in ranges if range_.high is not None), default=None)
        return self.pick(self.at_most(left, right), left, right, Int(_hull(*ranges).low, high))

    def greatest(self, left: Sum, right: Sum) -> Sum:
        return self.least(left.times(-1), right.times(-1)).times(-1)

    def divide(self, value: Sum, divisor: int) -> Sum:
        if divisor == 1 or not value.atoms:
            return Sum(value.constant // divisor, value.atoms)
        range_ = self.range_of(value)
        low, high = (None if end is None else end // divisor for end in (range_.low, range_.high))
        return self._atom(f"(div {text(value)} {divisor})", Int(low, high))

    def wrap(self, value: Sum, modulus: int = SEQ_SPACE) -> Sum:
        """The remainder, as a choice among the few multiples that its range allows."""
        whole = Int(0, modulus - 1)
        if (turns := self._turns(value, modulus, 0)) is None:
            return self._atom(f"(mod {text(value)} {modulus})", whole)
        result = value.minus(Sum(turns[0] * modulus))
        for turn in turns[1:]:
            start = Sum(turn * modulus)
            known = whole if turn == turns[-1] else None
            result = self.pick(self.at_most(start, value), value.minus(start), result, known)
        return result

    def _turns(self, value: Sum, modulus: int, rounding: int) -> range | None:
        """How many times the value may have gone round; None if there are too many cases."""
        range_ = self.range_of(value)
        if range_.low is None or range_.high is None:
            return None
        first, last = (range_.low + rounding) // modulus, range_.high // modulus
        return range(first, last + 1) if last - first < MAX_WRAP_CASES else None


def _hull(first: Int, second: Int) -> Int:
    low = None if first.low is None or second.low is None else min(first.low, second.low)
    high = None if first.high is None or second.high is None else max(first.high, second.high)
    return Int(low, high)
