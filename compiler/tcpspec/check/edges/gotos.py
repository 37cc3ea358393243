"""Each `goto` of an event, with what stands around it in the source."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tcpspec.model import statements as st
from tcpspec.model.expr import Const, Scope, variables
from tcpspec.model.outcome import Firing
from tcpspec.model.spec import STATE, Event, Step
from tcpspec.model.types import Bool, Enum
from tcpspec.source import Span

SHORT_CONDITION = 24

_NAMED = re.compile(r"(not )?[a-z]\w*")
_CONJUNCTS = re.compile(r" and (?![^(]*\))")

_GIVEN = (Scope.PARAMETER, Scope.SEGMENT)

Arm = tuple[st.If, bool]
Placed = tuple[st.Statement, tuple[Arm, ...], int]
"""A statement, the `if`s around it, and the line of its step that leads to it."""


@dataclass(frozen=True)
class Site:
    statement: st.Assign
    target: int
    step: Step
    rule: Firing
    arms: tuple[Arm, ...]
    """The `if`s around it, outermost first, and the way that each must go."""

    @property
    def slots_tested(self) -> set[str]:
        """What its step asks about the arriving segment."""
        tests = [s.condition for s in st.walk(self.step.body) if isinstance(s, st.If)]
        return {v.name for test in tests for v in variables(test) if v.scope is Scope.SEGMENT}


def sites(event: Event) -> list[Site]:
    return [
        Site(goto, goto.value.value, step, Firing(step.name, step.span.file.name, line), arms)
        for step in event.steps
        for goto, arms, line in statements_under(step)
        if isinstance(goto, st.Assign) and goto.target.name == STATE
        if isinstance(goto.value, Const)
    ]


def statements_under(step: Step) -> Iterator[Placed]:
    return _placed(step.span, step.body, (), step.span.line)


def _placed(home: Span, block: st.Block, arms: tuple[Arm, ...], line: int) -> Iterator[Placed]:
    for statement in block:
        span = statement.span
        if span.file == home.file and home.start <= span.start < home.end:
            line = span.line
        match statement:
            case st.Section(body=body):
                yield from _placed(home, body, arms, line)
            case st.If(then=then, otherwise=otherwise):
                yield from _placed(home, then, (*arms, (statement, True)), line)
                yield from _placed(home, otherwise, (*arms, (statement, False)), line)
            case _:
                yield statement, arms, line


def worth_naming(arm: Arm, state: str, unwritten_else: bool = False) -> list[str]:
    """The parts of a test that a label can show: names, or the whole if it is short.

    Tests of the state, of flags and of arguments are left out: an edge shows those by itself.
    """
    test, way = arm
    written = test.span.one_line
    parts = [written] if " or " in written else _CONJUNCTS.split(written)
    parts = [part for part in parts if part != f"{STATE} == {state}"]
    if not way and (len(parts) != 1 or not (test.else_span or unwritten_else)):
        return []
    if named := [part for part in parts if _NAMED.fullmatch(part)]:
        return named if way else [_opposite(named[0])]
    read = variables(test.condition)
    shown_anyway = any(
        v.name == STATE or (v.scope in _GIVEN and isinstance(v.type, Bool | Enum)) for v in read
    )
    if shown_anyway or len(written) > SHORT_CONDITION:
        return []
    if not way and re.fullmatch(r"[\w.]+ == [\w.]+", written):
        return [written.replace("==", "!=")]
    return [written if way else f"not ({written})"]


def _opposite(named: str) -> str:
    return named.removeprefix("not ") if named.startswith("not ") else f"not {named}"
