"""One declaration's text, with `inherited` written out and amended clauses in their places.

The choices here mirror those of the type checker. A test compiles what is written, and compares.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from tcpspec.model.build.context import MAX_NESTING
from tcpspec.model.build.declarations import Declarations, Entry
from tcpspec.model.final.listing import Line
from tcpspec.model.final.splicing import (
    INDENT,
    Hole,
    between,
    comment_of,
    indented,
    inside,
    line_at,
    spliced,
    with_comment,
)
from tcpspec.model.spec import Change
from tcpspec.syntax.tree import Node

MAX_COPIES = 2000
"""Of earlier versions in one declaration. Beyond that, `inherited` is left as it is."""

_VALUE_INDEX = {"const": 1, "def": 2, "clause": 2, "output": 3}
"""The part that `inherited` stands for in an expression."""
_LOOSEST_FIRST = (
    *(("conditional",), ("implies",), ("disjunction",), ("conjunction",), ("not",)),
    *(("comparison", "member", "non_member", "has"), ("shift",), ("sum",), ("product",)),
    ("power", "item", "started"),
)
_BINDING = {kind: rank for rank, kinds in enumerate(_LOOSEST_FIRST) for kind in kinds}
_CLAIMS = ("property", "assume")


def inherits(node: Node) -> int:
    """How many times it says `inherited`."""
    return _is_inherited(node) or sum(map(inherits, node.parts))


def versions(entry: Entry) -> list[Entry]:
    """Oldest first."""
    found = [entry]
    while previous := found[-1].previous:
        found.append(previous)
    return found[::-1]


def counting(entry: Entry) -> list[Entry]:
    """The versions that no later one replaces outright."""
    found = versions(entry)
    return found[max(i for i, each in enumerate(found) if not i or not inherits(each.node)) :]


def commented(entry: Entry) -> list[Entry]:
    """The versions whose comments describe it: those that count, or else the latest with one."""
    found = [each for each in counting(entry) if each.node.span.comment]
    return found or [each for each in versions(entry) if each.node.span.comment][-1:]


def comments(entry: Entry) -> list[Line]:
    return [line for each in commented(entry) for line in comment_of(each.node.span)]


class Writer:
    def __init__(self, declared: Declarations) -> None:
        self._declared = declared
        self.clause_changes: list[Change] = []
        """Those that were applied to what has been written."""

    def declaration(self, entry: Entry) -> list[Line]:
        node = entry.node
        if _is_too_large(entry):
            return spliced(node.span)
        if node.kind in ("step", "output") and entry.previous:
            return self._amended_step(entry)
        if node.kind in _CLAIMS and entry.previous and _is_inherited(node.parts[-1]):
            head = replace(node.span, end=node.parts[-2].span.end)
            lines = _braced(spliced(head), self._claim(entry), node)
        else:
            lines = spliced(node.span, [*self._holes(node, entry), *_position(node)])
        if node.kind == "input":
            lines += indented(_earlier_promise(entry))
        marked = entry.convention
        if node.kind == "clause":
            marked = entry.part(0) is not None and node.children[0] is None
        return between("convention ", lines) if marked else lines

    def _amended_step(self, entry: Entry) -> list[Line]:
        """It keeps the `in`, `when` and `cite` that it does not give anew."""
        node, head = entry.node, list[Line]()
        words = ("in ", "when ", "") if node.kind == "output" else ("in ", "")
        for index, word in enumerate(words, 2):
            if (giver := _latest_with(entry, index)) is None:
                continue
            first, *rest = between(word, self._value(giver.node[index], giver))
            if head and (head[-1].file, head[-1].number) == (first.file, first.number):
                head = [*between("", head, f" {first.text}"), *rest]
            else:
                head += indented([first, *rest], INDENT if head else 0)
        title = f"{node.kind} {entry.name.text}"
        head = (
            between(f"{title} ", head)
            if head
            else [line_at(node.span.file, node.span.start, title)]
        )
        return _braced(head, self._body(entry), node)

    def _holes(self, node: Node, entry: Entry) -> Iterator[Hole]:
        previous = entry.previous
        for part in node.parts:
            span = part.span
            if part.kind == "clause":
                yield from self._named_clause(part)
            elif not (previous and _is_inherited(part)):
                yield from self._holes(part, entry)
            elif node.kind == "clauses":
                yield Hole(span.start, span.end, self._earlier_claim(previous, entry))
            elif part.kind == "run":
                yield Hole(span.start, span.end, self._earlier_body(previous, part, node))
            elif entry.node.kind in _VALUE_INDEX:
                yield Hole(span.start, span.end, self._earlier_value(entry, part, node))

    def _body(self, entry: Entry) -> list[Line]:
        block = entry.node.parts[-1]
        return inside(block.span, self._holes(block, entry)) if block.kind == "block" else []

    def _earlier_body(self, previous: Entry, use: Node, block: Node) -> list[Line]:
        lines, span = self._body(previous), use.span
        # The earlier body's `let`s end with it, which shows only if a name is used again.
        bound = {
            m[1] for line in lines if not line.indent and (m := re.match(r"let (\w+)", line.text))
        }
        later = [part.span.one_line for part in block.parts if part.span.start > span.start]
        if bound.isdisjoint(re.findall(r"\w+", " ".join(later))):
            return lines
        return _braced([line_at(span.file, span.start, "if true")], lines, use)

    def _value(self, node: Node, entry: Entry) -> list[Line]:
        if entry.previous and _is_inherited(node):
            return self._earlier_value(entry, node, entry.node)
        return spliced(node.span, self._holes(node, entry))

    def _earlier_value(self, entry: Entry, use: Node, parent: Node) -> list[Line]:
        index = _VALUE_INDEX[entry.node.kind]
        giver = _latest_with(entry.previous, index)
        if giver is None:
            return [line_at(use.span.file, use.span.start, "true")]
        value = giver.node[index]
        if giver.previous and _is_inherited(value):
            return self._earlier_value(giver, use, parent)
        lines = self._value(value, giver)
        return between("(", lines, ")") if _needs_parentheses(value, use, parent) else lines

    def _claim(self, entry: Entry) -> list[Line]:
        """The clauses of one version, without braces."""
        claim = entry.node.parts[-1]
        if claim.kind == "clauses":
            return inside(claim.span, self._holes(claim, entry))
        if entry.previous and _is_inherited(claim):
            return self._earlier_claim(entry.previous, entry)
        return spliced(claim.span)

    def _earlier_claim(self, previous: Entry, entry: Entry) -> list[Line]:
        lines, span = self._claim(previous), previous.node.span
        if previous.convention == entry.convention:
            return lines
        standing = "conventions" if previous.convention else "not conventions"
        return [line_at(span.file, span.start, f"# These stay {standing}:"), *lines]

    def _named_clause(self, node: Node) -> Iterator[Hole]:
        name = node[1].text
        changes = [c for c in self._declared.changes if (c.kind, c.name) == ("clause", name)]
        entry = self._declared.named["clause"].get(name)
        if entry is None:
            self.clause_changes.append(removal := changes[-1])
            note = line_at(removal.span.file, removal.span.start, f"# Removed: {name}")
            yield Hole(*with_comment(node.span), [note])
        elif entry.previous and entry.original.node is node:
            spans = [each.node.span for each in versions(entry)]
            self.clause_changes += [change for change in changes if change.span in spans]
            yield Hole(*with_comment(node.span), [*comments(entry), *self.declaration(entry)])


def _is_inherited(node: Node) -> bool:
    name = node[0] if node.kind == "run" else node
    return name.kind == "LOWER" and name.text == "inherited"


def _is_too_large(entry: Entry) -> bool:
    """The type checker has limits too, but it sees neither idle defs nor all that an editor has."""
    layers, copies = counting(entry), 0
    for layer in layers:
        copies = 1 + copies * inherits(layer.node)
    return len(layers) > MAX_NESTING or copies > MAX_COPIES


def _latest_with(entry: Entry | None, index: int) -> Entry | None:
    while entry and entry.node.children[index] is None:
        entry = entry.previous
    return entry


def _needs_parentheses(value: Node, use: Node, parent: Node) -> bool:
    if value.kind not in _BINDING or parent.kind not in _BINDING:
        return False
    if value.kind == parent.kind:
        leftmost = value.kind in ("sum", "product") and parent[0] is use
        return not (leftmost or value.kind in ("conjunction", "disjunction"))
    return _BINDING[value.kind] <= _BINDING[parent.kind]


def _braced(head: list[Line], body: list[Line], node: Node) -> list[Line]:
    closing = line_at(node.span.file, node.span.end, "}")
    return [*between("", head, " {"), *indented(body), closing]


def _position(node: Node) -> Iterator[Hole]:
    """`before` and `after` have done their work, and may name a step that is gone."""
    for before, part in zip(node.parts, node.parts[1:], strict=False):
        if part.kind == "position":
            yield Hole(before.span.end, part.span.end, ())


def _earlier_promise(entry: Entry) -> list[Line]:
    """An amended input keeps its `changed by`."""
    lists = [part for each in versions(entry) for part in each.node.parts if part.kind == "names"]
    if not lists or lists[-1] in entry.node.parts:
        return []
    return between("changed by ", spliced(lists[-1].span))
