"""Procs that tear a connection down become functions: they are long, repeated, and run once."""

from collections.abc import Iterator

from tcpspec.model import statements as st
from tcpspec.model.expr import Scope, variables


def is_shared(section: st.Section) -> bool:
    """Whether it is a call that deletes fields, and needs nothing but the TCB and the host."""
    if section.kind != "call" or not _deletes(section.body) or _edits_segment(section.body):
        return False
    inside = list(st.walk(section.body))
    own = {s.target for s in inside if isinstance(s, st.Assign)}
    read = (v for s in inside for operand in st.operands(s) for v in variables(operand))
    return not any(isinstance(s, st.Return) for s in inside) and all(
        v.scope in (Scope.FIELD, Scope.INPUT) or v in own for v in read
    )


def _edits_segment(block: st.Block) -> bool:
    """Whether it assigns to an OUT that its caller is about to send."""
    sends = [s for s in st.walk(block) if isinstance(s, st.Section) and s.kind == "send"]
    edits = {s.target for s in st.walk(block) if isinstance(s, st.Assign)}
    edits -= {s.target for s in st.walk(sends) if isinstance(s, st.Assign)}
    return any(target.name.startswith("OUT.") for target in edits)


def _deletes(block: st.Block) -> bool:
    """Always, that is: not under an `if`."""
    return any(
        isinstance(s, st.Section) and (s.kind == "delete" or _deletes(s.body)) for s in block
    )


def unshared(block: st.Block, likelihood: float = 1) -> Iterator[tuple[st.Statement, float]]:
    """The statements that stay in the function, each with a guess at how often it runs."""
    for statement in block:
        yield statement, likelihood
        if isinstance(statement, st.If):
            yield from unshared(statement.then + statement.otherwise, likelihood / 2)
        elif isinstance(statement, st.Section) and not is_shared(statement):
            yield from unshared(statement.body, likelihood)
