"""Warnings for the parts of a spec that do nothing: dead branches and vacuous clauses."""

from collections.abc import Collection, Container, Hashable, Iterator

from tcpspec.check.proofs.obligations import claim_of
from tcpspec.errors import Diagnostic
from tcpspec.model import statements as st
from tcpspec.model.properties import NEVER_IMPOSSIBLE
from tcpspec.model.spec import Spec
from tcpspec.source import Span


def warning(span: Span, message: str) -> Diagnostic:
    return Diagnostic(message, span, severity="warning")


def dead_branches(spec: Spec, possible: Container[Hashable]) -> list[Diagnostic]:
    dead = {span: None for event in spec.events.values() for span in _dead(event.body, possible)}
    return [warning(span, "this branch can never fire") for span in dead]


def _dead(
    block: st.Block, possible: Container[Hashable], section: Span | None = None
) -> Iterator[Span]:
    """The outermost ones. A proc's branch is alive if it can fire for any one caller."""
    for statement in block:
        if isinstance(statement, st.Section):
            yield from _dead(statement.body, possible, statement.span)
        # `stop` and `send` make tests of their own, in an `if` that nobody wrote.
        elif isinstance(statement, st.If) and statement.span != section:
            for span, arm in (
                (statement.span, statement.then),
                (statement.else_span, statement.otherwise),
            ):
                if span is None or span in possible:
                    yield from _dead(arm, possible)
                elif not _is_meant_to_be_dead(arm):
                    yield span


def _is_meant_to_be_dead(block: st.Block) -> bool:
    return any(isinstance(s, st.Require) and s.property == NEVER_IMPOSSIBLE for s in st.walk(block))


def vacuous_clauses(
    spec: Spec, possible: Container[Hashable], scopes: Collection[str]
) -> list[Diagnostic]:
    return [
        warning(clause.span, f"this clause of `{name}` holds only vacuously: its case never arises")
        for name, owner in spec.properties.items()
        if owner.scope in scopes
        for clause in owner.clauses
        if claim_of(name, clause) not in possible
    ]
