"""Warnings for names that nothing refers to.

They go by the text of all files, so a name that an amendment leaves idle draws no warning.
"""

from collections.abc import Iterable, Iterator

from tcpspec.errors import Diagnostic
from tcpspec.syntax.tree import Node

_NAME_INDEX = {"field": 1} | dict.fromkeys(
    ("const", "type", "group", "def", "proc", "input", "action", "timer", "let", "assign"), 0
)


def unused_names(declarations: list[Node]) -> list[Diagnostic]:
    nodes = list(_descendants(declarations))
    used = _uses(nodes)
    unused = [
        (node.kind, node[_NAME_INDEX[node.kind]])
        for node in nodes
        if node.kind in _NAME_INDEX
        and node.kind not in ("let", "assign")
        and node[_NAME_INDEX[node.kind]].text not in used
    ]
    for block in (node for node in nodes if node.kind == "block"):
        if lets := [statement[0] for statement in block.parts if statement.kind == "let"]:
            used_here = _uses(list(_descendants([block])))
            unused += [("let", name) for name in lets if name.text not in used_here]
    return [
        Diagnostic(f"{kind} `{name.text}` is never used", name.span, severity="warning")
        for kind, name in unused
    ]


def _uses(nodes: list[Node]) -> set[str]:
    """Names other than where they are declared or assigned to."""
    defining = {node[_NAME_INDEX[node.kind]] for node in nodes if node.kind in _NAME_INDEX}
    names = (n.text for n in nodes if n.kind in ("UPPER", "LOWER", "TIMER") and n not in defining)
    return {name[2:] if name.startswith(("A.", "B.")) else name for name in names}


def _descendants(nodes: Iterable[Node]) -> Iterator[Node]:
    pending = list(nodes)[::-1]
    while pending:
        yield (node := pending.pop())
        pending += reversed(node.parts)
