"""Simple facts that hold of every sample: in these states, if this, then that.

Each atom has a bit for each sample in which it is false, so that to try one against them all, in
one state and under one premise, is a single `and`.
"""

import operator
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product
from typing import NamedTuple

from tcpspec.check.runs.predicates import reader
from tcpspec.check.suggest.samples import ENDPOINT, FLIGHT
from tcpspec.model.expr import (
    FALSE,
    TRUE,
    Compare,
    Const,
    Expr,
    Member,
    Op,
    Scope,
    Var,
    all_of,
    implies,
    variables,
)
from tcpspec.model.outcome import Environment
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.types import BOOL, INTEGER, SEQ, SEQ_SPACE, Int

_TESTS = {"==": operator.eq, "<=": operator.le, "<": operator.lt}
_DIGITS = bytes.maketrans(b"\0\1", b"10")


class _Term(NamedTuple):
    text: str
    expr: Expr


class _Atom(NamedTuple):
    text: str
    relation: str
    left: int
    right: int
    """Both are places among the terms."""
    cost: int
    """1 for a fact about one field, which can also be a premise."""


class Candidate(NamedTuple):
    kind: str
    text: str
    condition: Expr


class Table:
    def __init__(self, spec: Spec, kind: str, samples: Sequence[Environment]) -> None:
        self._spec, self._kind = spec, kind
        self._terms: dict[_Term, int] = {}
        self._atoms = list(self._all_atoms())
        self._row = reader(term.expr for term in self._terms)
        self._exprs = [term.expr for term in self._terms]
        self._reads = [set(variables(expr)) for expr in self._exprs]
        rows = list({self._row(sample): sample for sample in samples}.items())
        columns = list(zip(*(row for row, _ in rows), strict=True)) or [()] * len(self._terms)
        self._false = [
            _bits(bytes(map(_TESTS[a.relation], columns[a.left], columns[a.right])))
            for a in self._atoms
        ]
        states = [sample[Scope.FIELD][STATE] for _, sample in rows]
        self._in_state = [_bits(bytes(s != n for s in states)) for n in range(len(spec.states))]

    def add(self, sample: Environment) -> None:
        state, truths = sample[Scope.FIELD][STATE], self._truths(sample)
        self._false = [
            bits << 1 | (not true) for bits, true in zip(self._false, truths, strict=True)
        ]
        self._in_state = [bits << 1 | (n == state) for n, bits in enumerate(self._in_state)]

    def against(
        self, values: Environment, near: set[str], most: int
    ) -> list[tuple[float, Candidate]]:
        """The likeliest of those that are false here. `near` has the fields in question."""
        here, truths = self._in_state[values[Scope.FIELD][STATE]], self._truths(values)
        everywhere = sum(self._in_state)
        premises: list[tuple[int | None, int]] = [
            (None, -1),
            *((i, ~self._false[i]) for i, a in enumerate(self._atoms) if a.cost == 1 and truths[i]),
        ]
        found: list[tuple[float, int | None, int, int]] = []
        for index, (atom, false) in enumerate(zip(self._atoms, self._false, strict=True)):
            if truths[index]:
                continue
            plain = not false & here
            for premise, when in premises if atom.cost < 3 else premises[:1]:
                if not false & here & when and (not plain or premise is None or not false & when):
                    # The more samples bear it out, the less likely it is to be chance.
                    reach = sum(s for s in self._in_state if not s & false & when)
                    read = self._read_by(index)
                    scopes = {v.scope for v in read | self._read_by(premise)}
                    if not self._is_new(scopes | ({Scope.FIELD} if reach != everywhere else set())):
                        continue
                    cost = atom.cost + 1.5 * (premise is not None) + (reach != everywhere)
                    cost += (
                        2 * near.isdisjoint(v.name for v in read)
                        + 8 / (2 + (reach & when).bit_count()) ** 0.5
                    )
                    found.append((cost, premise, index, when))
                    if premise is None and not false:
                        break
        found.sort(key=lambda item: item[0])
        return [(cost, self._candidate(p, c, when)) for cost, p, c, when in found[:most]]

    def _candidate(self, premise: int | None, conclusion: int, when: int) -> Candidate:
        spec, false = self._spec, self._false[conclusion] & when
        inside = [n for n, samples in enumerate(self._in_state) if not samples & false]
        outside = [n for n in range(len(spec.states)) if n not in inside]
        tests, words = list[Expr](), list[str]()
        if outside:
            listed, denied = (outside, True) if len(outside) < len(inside) else (inside, False)
            names = ", ".join(spec.states[n] for n in listed)
            many, one = (
                (f"not in ({names})", f"!= {names}") if denied else (f"in ({names})", f"== {names}")
            )
            words.append(
                f"{'' if self._kind == ENDPOINT else 'A.'}state {many if listed[1:] else one}"
            )
            tests.append(Member(spec.fields[STATE].var, frozenset(inside)))
        if premise is not None:
            words.append(self._atoms[premise].text)
            tests.append(self._expr(premise))
        text = " and ".join(words) + " implies " * bool(words) + self._atoms[conclusion].text
        return Candidate(self._kind, text, implies(all_of(tests), self._expr(conclusion)))

    def _read_by(self, index: int | None) -> set[Var]:
        atom = None if index is None else self._atoms[index]
        return self._reads[atom.left] | self._reads[atom.right] if atom else set()

    def _expr(self, index: int) -> Expr:
        atom = self._atoms[index]
        return Compare((atom.relation,), (self._exprs[atom.left], self._exprs[atom.right]))

    def _truths(self, values: Environment) -> list[bool]:
        row = self._row(values)
        return [_TESTS[atom.relation](row[atom.left], row[atom.right]) for atom in self._atoms]

    def _variables(self) -> Iterator[_Term]:
        for name, field in self._spec.fields.items():
            if self._kind == ENDPOINT:
                yield _Term(f"set({name[4:]})" if name.startswith("set ") else name, field.var)
            elif " " not in name:
                yield _Term(f"A.{name}", field.var)
                yield _Term(f"B.{name}", Var(Scope.PEER, name, field.type))
        for name, type_ in self._spec.segment.slots.items() if self._kind == FLIGHT else ():
            if not (name in self._spec.segment.fields and self._spec.segment.fields[name].local):
                yield _Term(
                    f"SEG{' ' if ' ' in name else '.'}{name}", Var(Scope.SEGMENT, name, type_)
                )

    def _all_atoms(self) -> Iterator[_Atom]:
        def atom(left: _Term, relation: str, right: _Term, cost: int, text: str = "") -> _Atom:
            places = (self._terms.setdefault(term, len(self._terms)) for term in (left, right))
            text = text or f"{left.text} {relation.replace('<=', '=<')} {right.text}"
            return _Atom(text, relation, next(places), next(places), cost)

        def number(value: int) -> _Term:
            return _Term(str(value), Const(value, Int(value, value)))

        def combined(left: _Term, sign: str, right: _Term, name: str) -> _Term:
            type_ = SEQ if name == "forward" else INTEGER
            return _Term(
                f"{left.text} {sign} {right.text}", Op(name, (left.expr, right.expr), type_)
            )

        every = list(self._variables())
        numbers = [term for term in every if isinstance(term.expr.type, Int)]
        seqs = [term for term in every if term.expr.type == SEQ]
        for term in (term for term in every if term.expr.type == BOOL):
            yield atom(term, "==", _Term("true", TRUE), 1, term.text)
            yield atom(term, "==", _Term("false", FALSE), 1, f"not {term.text}")
        for term in numbers:
            assert isinstance(term.expr.type, Int)
            least = number(term.expr.type.low or 0)
            yield atom(term, "==", least, 1)
            yield atom(least, "<", term, 1, f"{term.text} > {least.text}")
            yield from (atom(term, "<=", number(bound), 3) for bound in self._limits(term))
        for one, other in filter(self._relates, combinations(numbers, 2)):
            yield from (
                atom(one, "<=", other, 2),
                atom(other, "<=", one, 2),
                atom(one, "==", other, 2),
            )
            yield from (atom(one, "<", other, 3), atom(other, "<", one, 3))
        yield from (atom(a, "==", b, 2) for a, b in filter(self._relates, combinations(seqs, 2)))
        for one, other in filter(self._relates, permutations(seqs, 2)):
            gap = combined(one, "-", other, "distance")
            yield atom(one, "==", combined(other, "+", number(1), "forward"), 2)
            yield atom(gap, "<", number(SEQ_SPACE // 2), 3, f"{other.text} =< {one.text}")
            yield from (atom(gap, "==", length, 3) for length in numbers if self._kind == ENDPOINT)
        parts = [n for n in numbers if self._kind == ENDPOINT or n.text.startswith("SEG")]
        for (one, other), whole in product(combinations(parts, 2), numbers):
            if whole not in (one, other):
                total = combined(one, "+", other, "+")
                yield from (atom(whole, "==", total, 3), atom(total, "<=", whole, 4))

    def _limits(self, term: _Term) -> list[int]:
        """The small constants, and the bounds of other fields, that are below its own bound."""
        types = (field.type for field in self._spec.fields.values())
        highs = {1, 2, 3} | {t.high for t in types if isinstance(t, Int) and t.high}
        own = term.expr.type.high if isinstance(term.expr.type, Int) else None
        return sorted(high for high in highs if own is None or high < own)

    def _relates(self, terms: tuple[_Term, _Term]) -> bool:
        return self._is_new({v.scope for term in terms for v in variables(term.expr)})

    def _is_new(self, scopes: set[Scope]) -> bool:
        """What relates only one end's fields, or leaves out the segment, is in a smaller table."""
        if self._kind == FLIGHT:
            return Scope.SEGMENT in scopes
        return self._kind == ENDPOINT or len(scopes) == 2


def _bits(truths: bytes) -> int:
    """A one for each that is false; the last is the lowest."""
    return int(truths.translate(_DIGITS) or b"0", 2)
