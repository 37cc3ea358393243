"""Which statement breaks a clause.

The failed step is run again with one statement done otherwise: a `goto` to another state, a value
off by one, an assignment or an effect left out, a test taken the other way. The guilty statement is
the one whose change mends the clause and breaks the fewest others.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from tcpspec.check.proofs.counterexample import Counterexample
from tcpspec.check.proofs.obligations import Claim, required_claim
from tcpspec.check.runs.monitor import Monitor
from tcpspec.model import statements as st
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Const, Expr, Op, Scope, negate
from tcpspec.model.interpreter import ScriptedRun
from tcpspec.model.outcome import Unmet
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.types import BOOL, SEQ, Int
from tcpspec.source import Span, span_at

MAX_INQUIRIES = 12
"""Failed steps to look into in full. The rest are laid at the door of their last rule."""
GOTO, DEED, TEST, STEP = range(4)
"""The kinds of statement, the likeliest first."""

_HEADING = re.compile(r"\b(?:step|output|proc|action) +([a-z_][\w.]*)")

Case = tuple[Claim, Counterexample]


class Culprit(NamedTuple):
    span: Span
    rule: str | None
    """The step or output rule that was running."""

    @property
    def name(self) -> str | None:
        """Of the rule or proc in whose text it stands."""
        before = self.span.file.text[: self.span.start + len(self.span.text.partition("{")[0])]
        headings = _HEADING.findall(re.sub(r'"[^"\n]*"|#.*', "", before))
        return self.rule and (headings[-1] if headings else self.rule)


class _Mend(NamedTuple):
    statement: st.Statement
    instead: st.Statement | None
    kind: int


def _near(value: Expr) -> list[Expr]:
    if value.type == BOOL:
        return [negate(value)]
    signs = ("+", "-") if isinstance(value.type, Int) else ("forward", "back") * (value.type == SEQ)
    return [Op(sign, (value, Const(1, Int(1, 1))), value.type) for sign in signs]


class _Rerun(ScriptedRun):
    def __init__(self, contracts: Contracts, found: Counterexample, mend: _Mend | None) -> None:
        super().__init__(found.given, contracts, found.changes)
        self._mend = mend
        self.ran: list[st.Statement] = []

    def execute(self, statement: st.Statement) -> bool:
        self.ran.append(statement)
        mend = self._mend
        if mend is None or statement.span != mend.statement.span:
            return super().execute(statement)
        if statement is mend.statement:
            return mend.instead is not None and super().execute(mend.instead)
        is_its_check = isinstance(statement, st.Require) and mend.kind in (GOTO, DEED)
        return not is_its_check and super().execute(statement)


class Inquiry:
    def __init__(self, spec: Spec) -> None:
        self._spec, self._contracts = spec, Contracts(spec)
        provable = [name for name, owner in spec.properties.items() if owner.scope != "searched"]
        self._monitor = Monitor(spec, provable)

    def culprits(self, cases: Sequence[Case]) -> dict[Culprit, list[Case]]:
        """As few as will explain the cases."""
        found: dict[Culprit, list[Case]] = {}
        open_, inquiries = list(cases), count()
        while open_:
            step = max((s for _, s in open_), key=lambda s: sum(s is other for _, other in open_))
            clauses = {claim.unmet for claim, other in open_ if other is step}
            mend = self._best_mend(step, clauses) if next(inquiries) < MAX_INQUIRIES else None
            explained = self._mended_by(mend, open_) if mend else []
            culprit = self._culprit(step, mend.statement) if mend else None
            if culprit is None or not explained:
                explained = [next(case for case in open_ if case[1] is step)]
                culprit = self._for_want_of_better(*explained[0])
            # A rule gets one entry, at the statement that explains the most.
            home = culprit.span.file, culprit.name or culprit.span
            culprit = next((c for c in found if (c.span.file, c.name or c.span) == home), culprit)
            found.setdefault(culprit, []).extend(explained)
            open_ = [case for case in open_ if not any(case is done for done in explained)]
        return found

    def _ran(self, step: Counterexample) -> list[st.Statement]:
        run = _Rerun(self._contracts, step, None)
        run.of(self._spec.events[step.event])
        return run.ran

    def _mends(self, step: Counterexample) -> Iterator[_Mend]:
        """The latest first."""
        steps = set(map(id, self._spec.events[step.event].body))
        for statement in reversed(self._ran(step)):
            match statement:
                case st.Assign(target, Const()) if target.name == STATE:
                    for state in range(len(self._spec.states)):
                        elsewhere = replace(statement, value=Const(state, target.type))
                        yield _Mend(statement, elsewhere, GOTO)
                case st.Assign(target) if target.scope is Scope.FIELD or target.name.startswith(
                    "OUT."
                ):
                    yield _Mend(statement, None, DEED)
                    for value in _near(statement.value):
                        yield _Mend(statement, replace(statement, value=value), DEED)
                case (
                    st.Effect() | st.Return() | st.Section(kind="call" | "send" | "delete" | "stop")
                ):
                    if id(statement) not in steps:
                        yield _Mend(statement, None, DEED)
                case st.If(condition):
                    kind = STEP if id(statement) in steps else TEST
                    yield _Mend(statement, replace(statement, condition=negate(condition)), kind)

    def _failures(self, step: Counterexample, mend: _Mend) -> set[Unmet] | None:
        try:
            outcome = _Rerun(self._contracts, step, mend).of(self._spec.events[step.event])
            return set(step.failures(self._monitor, outcome))
        except (KeyError, ValueError, OverflowError):  # It cannot be done otherwise.
            return None

    def _best_mend(self, step: Counterexample, clauses: set[Unmet]) -> _Mend | None:
        ranked = []
        for mend in self._mends(step):
            if (left := self._failures(step, mend)) is not None and not clauses <= left:
                is_ours = self._is_ours(mend.statement.span)
                ranked.append(((bool(left), not is_ours, len(left), mend.kind), mend))
        rank, best = min(ranked, key=lambda item: item[0], default=((True, True), None))
        # Where the edition's own rule has left something out, no change to another will do.
        return None if rank[:2] == (True, True) and self._amended(step) else best

    def _mended_by(self, mend: _Mend, cases: list[Case]) -> list[Case]:
        left: dict[int, list[set[Unmet] | None]] = {}
        for step in {id(step): step for _, step in cases}.values():
            alike = (m for m in self._mends(step) if m.statement.span == mend.statement.span)
            left[id(step)] = [self._failures(step, same) for same in alike]
        return [
            case
            for case in cases
            if any(still is not None and case[0].unmet not in still for still in left[id(case[1])])
        ]

    def _is_ours(self, span: Span) -> bool:
        return span.file == self._spec.files[0]

    def _amended(self, step: Counterexample) -> Culprit | None:
        """The last rule or proc to run of those that the spec's own file amends."""
        changes = {c.name: c.span for c in self._spec.changes if self._is_ours(c.span)}
        for statement in reversed(self._ran(step)):
            if isinstance(statement, st.Section) and statement.kind in ("step", "call"):
                name = statement.label.partition("(")[0]
                if name in changes:
                    return Culprit(changes[name], name)
        return None

    def _for_want_of_better(self, claim: Claim, step: Counterexample) -> Culprit:
        ran = self._ran(step)
        checks = (s for s in ran if isinstance(s, st.Require) and required_claim(s) == claim)
        acting = (s for s in reversed(ran) if isinstance(s, st.Fired))
        if check := next(checks, None):
            return self._culprit(step, check)
        if culprit := self._amended(step) or next((Culprit(s.span, s.rule) for s in acting), None):
            return culprit
        return Culprit(span_at(self._spec.files, claim.place) or ran[0].span, None)

    def _culprit(self, step: Counterexample, guilty: st.Statement) -> Culprit:
        event = self._spec.events[step.event]
        tests = [statement for statement in event.body if isinstance(statement, st.If)]
        for rule, test in zip(event.steps, tests, strict=True):
            if any(statement is guilty for statement in st.walk([test])):
                return Culprit(guilty.span, rule.name)
        return Culprit(guilty.span, event.name)
