"""Procs that are long, repeated and seldom run become functions.

They are those that tear a connection down, and those that send from outside the output rules.
"""

from collections.abc import Iterator
from dataclasses import replace

from tcpspec.model import statements as st
from tcpspec.model.expr import Scope, Var, variables
from tcpspec.model.spec import STATE

SENDING = "sending call"


def is_shared(section: st.Section) -> bool:
    if section.kind == SENDING:
        return True
    return section.kind == "call" and _deletes(section.body) and _stands_alone(section)


def with_sends_shared(block: st.Block) -> st.Block:
    """Marks the outermost calls that send, stand alone, and leave the state as it is."""
    return tuple(map(_marked, block))


def _marked(statement: st.Statement) -> st.Statement:
    if isinstance(statement, st.If):
        then, otherwise = with_sends_shared(statement.then), with_sends_shared(statement.otherwise)
        return replace(statement, then=then, otherwise=otherwise)
    if not isinstance(statement, st.Section) or statement.kind == "send":
        return statement
    sends = statement.kind == "call" and _always_sends(statement.body) and _stands_alone(statement)
    if sends and all(target.name != STATE for target in assigned(statement.body)):
        return replace(statement, kind=SENDING)
    return replace(statement, body=with_sends_shared(statement.body))


def assigned(block: st.Block) -> list[Var]:
    return [statement.target for statement in st.walk(block) if isinstance(statement, st.Assign)]


def _always_sends(block: st.Block) -> bool:
    return any(
        isinstance(s, st.Section) and (s.kind == "send" or _always_sends(s.body)) for s in block
    )


def _stands_alone(section: st.Section) -> bool:
    """Whether it needs nothing but the TCB and the host."""
    if _edits_segment(section.body):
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
