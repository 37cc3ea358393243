"""Small changes to the text of a spec's rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from tcpspec.model.spec import Spec
from tcpspec.source import Span
from tcpspec.syntax.parser import parse
from tcpspec.syntax.tree import Node

_FLIPS = {
    "==": ["!="],
    "!=": ["=="],
    "<": ["=<", ">="],
    "=<": ["<", ">"],
    ">": [">=", "=<"],
    ">=": [">", "<"],
}
_RULES = ("const", "def", "proc", "handler", "step", "output")
_DROPPABLE = (
    *("assign", "goto", "send", "start_timer", "stop_timer"),
    *("signal", "return", "delete", "hold", "run"),
)
_SHIFTABLE = {"assign": 1, "let": 1, "item": 0, "start_timer": 1}
_CONNECTIVES = {"conjunction": ("and", "or"), "disjunction": ("or", "and")}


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


def mutants(spec: Spec, folder: str) -> list[Mutant]:
    """Of the rules in this folder. Some will not pass the type check."""
    ghosts = {name for name, field in spec.fields.items() if field.ghost}
    ghosts |= {f"OUT.{name}" for name, field in spec.segment.fields.items() if field.ghost}
    return [
        mutant
        for file in spec.files
        if file.name.startswith(folder)
        for rule in _rules(parse(file))
        for mutant in _within(rule, spec.states, ghosts)
    ]


def _rules(declarations: list[Node]) -> Iterator[Node]:
    for node in declarations:
        if node.kind == "amendment":
            yield from _rules(node[2].parts)
        elif node.kind in _RULES or (node.kind == "amend" and node[0].kind in _RULES):
            yield node


def _within(node: Node, states: tuple[str, ...], ghosts: set[str]) -> Iterator[Mutant]:
    """Ghosts are left alone: they are not behaviour."""
    if node.kind == "parameters" or (node.kind == "assign" and node[0].text in ghosts):
        return
    if node.kind == "comparator":
        yield from (Mutant("comparison", node.span, flip) for flip in _FLIPS[node.text])
    if node.kind in _DROPPABLE:
        yield Mutant("statement", node.span, "")
    if node.kind == "goto":
        yield from (Mutant("goto", node[0].span, s) for s in states if s != node[0].text)
    yield from _off_by_one(node)
    yield from _definitions(node)
    yield from _conditions(node)
    yield from _steps(node)
    for part in node.parts:
        yield from _within(part, states, ghosts)


def _off_by_one(node: Node) -> Iterator[Mutant]:
    values = [node[_SHIFTABLE[node.kind]]] if node.kind in _SHIFTABLE else []
    if node.kind == "run" and node.children[1]:
        values = node[1].parts
    if node.kind == "comparison" and node[1].text in ("==", "!="):
        values = node.parts[2::2]
    for value in values:
        yield from (Mutant("value", value.span, f"{_operand(value)} {s} 1") for s in "+-")


def _definitions(node: Node) -> Iterator[Mutant]:
    if node.kind not in ("def", "const"):
        return
    value = node.parts[-1]
    text = _operand(value)
    changes = [f"{text} + 1", f"{text} - 1"]
    if node.kind == "def":
        changes += [f"not {text}", "true", "false", "0"]
    else:
        changes += [f"{text} * 16", f"{text} / 16"]
    yield from (Mutant("definition", value.span, change) for change in changes)


def _conditions(node: Node) -> Iterator[Mutant]:
    if node.kind in ("if", "conditional"):
        yield Mutant("condition", node[0].span, f"not ({node[0].text})")
    if node.kind not in _CONNECTIVES:
        return
    (word, other), parts = _CONNECTIVES[node.kind], [f"({part.text})" for part in node.parts]

    def changed(pieces: list[str], joint: str = word) -> Mutant:
        return Mutant("condition", node.span, f"({f' {joint} '.join(pieces)})")

    yield changed(parts, other)
    for index in range(len(parts)):
        yield changed(parts[:index] + parts[index + 1 :])
    # `a or b and c` is read as `(a or b) and c`, and `a and (b or c)` loses its parentheses.
    for index, part in enumerate(node.parts):
        inner = part[0] if part.kind == "parenthesis" else part
        if inner.kind in _CONNECTIVES and inner.kind != node.kind:
            first, *rest = (f"({piece.text})" for piece in inner.parts)
            grouped = f" {word} ".join([*parts[:index], first, *parts[index + 1 :]])
            yield changed([f"({grouped})", *rest], other)


def _steps(node: Node) -> Iterator[Mutant]:
    """A step is emptied, since others may be placed by its name. Neighbours change places."""
    if node.kind == "step":
        yield Mutant("step", node.parts[-1].span, "{ }")
    if node.kind == "output" and (when := node.children[3]):
        yield Mutant("step", when.span, "false")
    if node.kind == "handler":
        for first, second in pairwise(node.parts[1:]):
            start = first.span
            both = Span(start.file, start.start, second.span.end, start.line, start.column)
            yield Mutant("step", both, f"{second.text}\n{first.text}")


def _operand(value: Node) -> str:
    return value.text if value.kind in ("UPPER", "LOWER", "NUMBER") else f"({value.text})"
