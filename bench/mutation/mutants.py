"""Small changes to the text of a spec's rules."""

from collections.abc import Iterator
from dataclasses import dataclass

from tcpspec.model.spec import Spec
from tcpspec.source import Span
from tcpspec.syntax.parser import parse
from tcpspec.syntax.tree import Node

RULE_FILES = {
    f"spec/rfc793/rules/{chapter}.spec"
    for chapter in (
        "tcb",
        "calls",
        "segments",
        "control",
        "acknowledgment",
        "text",
        "output",
        "timeouts",
    )
}

_FLIPS = {
    "==": ["!="],
    "!=": ["=="],
    "<": ["=<", ">="],
    "=<": ["<", ">"],
    ">": [">=", "=<"],
    ">=": [">", "<"],
}
_DROPPABLE = (
    *("assign", "goto", "send", "start_timer", "stop_timer"),
    *("signal", "return", "delete", "hold", "run"),
)
_SHIFTABLE = {"assign": 1, "let": 1, "item": 0, "start_timer": 1}


@dataclass(frozen=True)
class Mutant:
    kind: str
    span: Span
    replacement: str

    @property
    def text(self) -> str:
        source = self.span.file.text
        return source[: self.span.start] + self.replacement + source[self.span.end :]

    def __str__(self) -> str:
        change = " ".join(self.replacement.split()) or "(dropped)"
        return f"{self.span}:{self.span.column}: {self.kind}: {self.span.one_line} => {change}"


def mutants(spec: Spec) -> list[Mutant]:
    """Some will not pass the type check. Ghosts are left alone: they are not behaviour."""
    ghosts = {name for name, field in spec.fields.items() if field.ghost}
    ghosts |= {f"OUT.{name}" for name, field in spec.segment.fields.items() if field.ghost}
    return [
        mutant
        for file in spec.files
        if file.name in RULE_FILES
        for declaration in parse(file)
        if declaration.kind in ("def", "proc", "handler", "output")
        for mutant in _within(declaration, spec.states, ghosts)
    ]


def _within(node: Node, states: tuple[str, ...], ghosts: set[str]) -> Iterator[Mutant]:
    if node.kind == "parameters" or (node.kind == "assign" and node[0].text in ghosts):
        return
    if node.kind == "comparator":
        yield from (Mutant("comparison", node.span, flip) for flip in _FLIPS[node.text])
    if node.kind in _DROPPABLE:
        yield Mutant("dropped statement", node.span, "")
    if node.kind == "goto":
        yield from (
            Mutant("goto", node[0].span, other) for other in states if other != node[0].text
        )
    values = [node[_SHIFTABLE[node.kind]]] if node.kind in _SHIFTABLE else []
    if node.kind == "run" and node.children[1]:
        values = node[1].parts
    if node.kind == "def":
        values = [node[2]]
    if node.kind == "comparison":
        values = node.parts[2::2] if node[1].text in ("==", "!=") else []
    for value in values:
        text = (
            value.text if value.kind in ("UPPER", "LOWER", "NUMBER", "sum") else f"({value.text})"
        )
        yield from (Mutant("off by one", value.span, f"{text} {sign} 1") for sign in "+-")
    for part in node.parts:
        yield from _within(part, states, ghosts)
