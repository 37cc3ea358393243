"""Which few fields to show first."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from tcpspec.model import statements as st
from tcpspec.model.expr import Scope, variables
from tcpspec.model.spec import Spec, running
from tcpspec.model.trace import Trace
from tcpspec.model.types import BOOL

FEW = 6


def main_fields(spec: Spec, runs: Iterable[Trace]) -> list[str]:
    """Those that the most statements and clauses speak of, and that move most in the runs."""
    # By place, so that a proc counts once, however often it is written out.
    uses = {
        (clause.span, variable)
        for owner in spec.properties.values()
        for clause in owner.clauses
        for variable in variables(clause.condition)
    } | {
        (statement.span, variable)
        for statement in st.walk(s for event in spec.events.values() for s in event.body)
        for operand in (() if isinstance(statement, st.Require) else st.operands(statement))
        for variable in variables(operand)
    }
    counts = Counter(v.name for _, v in uses if v.scope in (Scope.FIELD, Scope.OLD, Scope.PEER))
    timers = set(map(running, spec.timers))
    real = [f for f in spec.fields.values() if f.record and not f.ghost and f.name not in timers]
    moves = Counter(
        name
        for run in runs
        for earlier, later in pairwise([run.start, *(step.fields for step in run.steps)])
        for before, after in zip(earlier, later, strict=True)
        for name in after
        if before[name] != after[name]
    )
    real.sort(key=lambda f: (f.type == BOOL, -counts[f.name] * (1 + moves[f.name])))
    return [field.name for field in real[:FEW]]
