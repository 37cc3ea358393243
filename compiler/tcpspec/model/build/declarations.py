"""Declarations by kind and name, with the amendments applied."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from tcpspec.errors import Diagnostic, SpecError, UsageError, error_at, suggest
from tcpspec.model.spec import OUTPUT, Amendment, Change
from tcpspec.syntax.tree import Node

_UNNAMED = ("protocol", "states", "fields", "segment", "transitions", "layout", "wire")
_REMOVABLE = ("step", "output", "property", "clause", "assume", "liveness", "scenario", "search")


@dataclass(frozen=True)
class Entry:
    node: Node
    previous: Entry | None = None
    """The version that this one amends, which `inherited` stands for."""
    convention: bool = False

    @property
    def original(self) -> Entry:
        return self.previous.original if self.previous else self

    @property
    def name(self) -> Node:
        return name_of(self.node)

    def part(self, index: int) -> Node | None:
        """An optional part, from the latest version that has it."""
        return self.node.children[index] or (self.previous.part(index) if self.previous else None)


def name_of(node: Node) -> Node:
    return node[{"property": 2, "clause": 1}.get(node.kind, 0)]


def cite_of(node: Node | None) -> str | None:
    return node[0].text if node else None


def _unmarked(node: Node) -> tuple[Node, bool]:
    """A declaration, and whether `convention` stood in front of it."""
    return (node[1], True) if node.kind == "convention" else (node, False)


def _named_clauses(claim: Node) -> Iterator[Node]:
    for part in claim.parts if claim.kind == "clauses" else ():
        if part.kind == "clause":
            yield part
        elif part.kind == "when":
            yield from _named_clauses(part[1])


class Declarations:
    def __init__(self) -> None:
        self.named: dict[str, dict[str, Entry]] = defaultdict(dict)
        self.lists: dict[str, list[Node]] = defaultdict(list)
        self.handlers: dict[str, Node] = {}
        """For each event with steps, the first place that names it."""
        self.amendments: list[Amendment] = []
        self.changes: list[Change] = []
        self._order: dict[str, list[str]] = defaultdict(list)
        self._owners: dict[str, str] = {}
        """For each named clause, its property."""

    def steps_of(self, handler: str) -> list[Entry]:
        table = self.named["output" if handler == OUTPUT else "step"]
        return [table[name] for name in self._order[handler]]

    def add(self, node: Node, amendment: str | None) -> None:
        if node.kind in _UNNAMED:
            self.lists[node.kind].append(node)
        elif node.kind == "handler":
            self.handlers.setdefault(node[0].text, node[0])
            for step in node.parts[1:]:
                self._add_step(node[0].text, step, amendment)
        elif node.kind == "output":
            self._add_step(OUTPUT, node, amendment)
        elif node.kind == "amend":
            self._amend(node[0], amendment)
        elif node.kind == "remove":
            self._remove(node, amendment)
        else:
            self._declare(node)

    def _declare(self, marked: Node) -> None:
        node, convention = _unmarked(marked)
        name, table = name_of(node), self.named[node.kind]
        if name.text in table:
            message = f"`{name.text}` is declared twice"
            hint = "to replace it, put `amend` in front"
            raise error_at(name.span, message, hint, table[name.text].name.span)
        table[name.text] = Entry(node, None, convention)
        self._name_clauses(node)

    def _name_clauses(self, node: Node) -> None:
        """A later version of a property may use its own clauses' names again."""
        table, owner, seen = self.named["clause"], name_of(node).text, set()
        for clause in _named_clauses(node.parts[-1]) if node.kind in ("property", "assume") else ():
            name = clause[1]
            if name.text in seen or (name.text in table and self._owners[name.text] != owner):
                message = f"there is already a clause `{name.text}`"
                raise error_at(name.span, message, related=table[name.text].name.span)
            seen.add(name.text)
            table[name.text], self._owners[name.text] = Entry(clause), owner

    def _add_step(self, handler: str, step: Node, amendment: str | None) -> None:
        order, name, position = self._order[handler], step[0].text, step.children[1]
        if position and position[1].text not in order:
            message = f"{handler} has no {step.kind} `{position[1].text}`"
            raise error_at(position[1].span, message, suggest(position[1].text, order))
        self._declare(step)
        if position is None:
            order.append(name)
            return
        order.insert(order.index(position[1].text) + (position[0].text == "after"), name)
        neighbour = self.named[step.kind][position[1].text].node.span
        self.changes.append(Change("add", step.kind, name, step.span, neighbour, amendment))

    def _amend(self, marked: Node, amendment: str | None) -> None:
        node, convention = _unmarked(marked)
        name = name_of(node)
        previous = self._existing(node.kind, name, "amend")
        if node.kind in ("step", "output") and node.children[1]:
            raise error_at(node[1].span, "an amendment keeps its place in the order")
        self.named[node.kind][name.text] = Entry(node, previous, convention)
        self._name_clauses(node)
        original = previous.node.span
        self.changes.append(Change("amend", node.kind, name.text, node.span, original, amendment))

    def _remove(self, node: Node, amendment: str | None) -> None:
        kind = "property" if node[0].text in ("invariant", "lemma") else node[0].text
        if kind not in _REMOVABLE:
            kinds = "step, output, invariant, lemma, clause, assume, liveness, scenario or search"
            hint = f"remove a {kinds}"
            raise error_at(node[0].span, f"cannot remove a `{kind}`", hint)
        name = node[1].text
        original = self._existing(kind, node[1], "remove").node.span
        del self.named[kind][name]
        for handler, order in self._order.items():
            if name in order and kind == ("output" if handler == OUTPUT else "step"):
                order.remove(name)
        self.changes.append(Change("remove", kind, name, node.span, original, amendment))

    def _existing(self, kind: str, name: Node, verb: str) -> Entry:
        if name.text not in self.named[kind]:
            message = f"cannot {verb} `{name.text}`: no {kind} of that name is declared above"
            raise error_at(name.span, message, suggest(name.text, self.named[kind]))
        return self.named[kind][name.text]


def collect(nodes: Iterable[Node], only: Collection[str] | None) -> Declarations:
    declared = Declarations()
    errors: list[Diagnostic] = []
    known: list[str] = []
    for node in nodes:
        members, amendment = [node], None
        if node.kind == "amendment":
            members, amendment = node[2].parts, node[0].text
            known.append(amendment)
            if only is not None and amendment not in only:
                continue
            declared.amendments.append(Amendment(amendment, cite_of(node.children[1]), node.span))
        for member in members:
            try:
                declared.add(member, amendment)
            except SpecError as error:
                errors += error.diagnostics
    if errors:
        raise SpecError(errors)
    for name in only or ():
        if name not in known:
            hint = suggest(name, known) or f"it has {', '.join(known) or 'none'}"
            raise UsageError(f"the spec has no amendment `{name}`; {hint}")
    return declared
