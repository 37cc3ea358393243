"""What the type checker knows so far, and what is in scope at one place in a spec."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from tcpspec.errors import Diagnostic, SpecError, error_at, suggest
from tcpspec.model.build.declarations import Declarations, Entry
from tcpspec.model.expr import Const, Expr, Scope, Var
from tcpspec.model.properties import Transition
from tcpspec.model.segments import SegmentFormat
from tcpspec.model.spec import STATE, Action, Field, Input, Parameter, Timer
from tcpspec.model.statements import PLAIN_REPLY
from tcpspec.model.types import Enum, Type
from tcpspec.model.wire import Wire
from tcpspec.source import Span
from tcpspec.syntax.tree import Node

MAX_NESTING = 60
MAX_EXPANSION = 25_000
"""Nodes in one step, output rule or clause once every `def` and `proc` is written out."""
MAX_ERRORS = 25

T = TypeVar("T")


@dataclass(frozen=True)
class Signature:
    """An event before its steps are lowered."""

    name: str
    source: str
    parameters: tuple[Parameter, ...]
    span: Span
    when: Node | None = None

    @property
    def has_segment(self) -> bool:
        return self.source in ("network", "held")


@dataclass(frozen=True)
class Place:
    names: Mapping[str, Expr] = field(default_factory=dict)
    """Parameters and `let`s."""
    fields: bool = False
    inputs: bool = False
    segment: bool = False
    earlier: bool = False
    """In a property about segments in flight: EARLIER is known."""
    outgoing: Mapping[str, Var] | None = None
    """The slots of OUT."""
    step: bool = False
    """In a property about a step: `old` and the effects are known."""
    at_effect: bool = False
    """Within `every`, `some` or `started`: an input has the value that it had at that effect."""
    pair: bool = False
    ghostly: bool = False
    """Only ghosts may change."""
    event: Signature | None = None
    entry: Entry | None = None
    """The declaration being read, for `inherited`."""

    def binding(self, names: Mapping[str, Expr]) -> Place:
        return replace(self, names={**self.names, **names})


class Context:
    def __init__(self, declared: Declarations) -> None:
        self.declared = declared
        self.state_type = Enum(STATE, ())
        self.members: dict[str, Const] = {}
        """States and enum members."""
        self.fields: dict[str, Field] = {}
        self.timers: dict[str, Timer] = {}
        self.segment = SegmentFormat((), {}, frozenset())
        self.flags: dict[str, Span] = {}
        self.wire: Wire | None = None
        self.wire_claims: dict[str, Node] = {}
        """The layout's own properties, which hold of each segment that is sent."""
        self.inputs: dict[str, Input] = {}
        self.actions: dict[str, Action] = {}
        self.events: dict[str, Signature] = {}
        self.transitions: list[tuple[Transition, Node | None]] = []
        self.requirements: set[str] = set()
        """The built-in properties that some rule has a clause of."""
        self.spoken = {PLAIN_REPLY}
        self.quoted: list[Node] = []
        self._errors: dict[Diagnostic, None] = {}
        self._expanding: list[Entry] = []
        self._depth = 0
        self._size = 0
        self._locals = 0

    @property
    def state(self) -> Var:
        return Var(Scope.FIELD, STATE, self.state_type)

    def local(self, name: str, type_: Type, ghost: bool) -> Var:
        self._locals += 1
        return Var(Scope.LOCAL, f"{name}#{self._locals}", type_, ghost)

    def lookup(self, what: str, name: Node, table: Mapping[str, T]) -> T:
        if name.text not in table:
            raise error_at(name.span, f"unknown {what} `{name.text}`", suggest(name.text, table))
        return table[name.text]

    def require_segment(self, use: Span) -> None:
        if not self.segment.slots:
            hint = "declare one, such as `segment { flags ACK  NUM: 0..9 }`"
            raise error_at(use, "this needs a segment with a flag or a field", hint)

    def states_named(self, names: Node | None) -> frozenset[int]:
        """The states in a list of states and groups; all of them if there is no list."""
        everything = frozenset(range(len(self.state_type.members)))
        if names is None:
            return everything
        groups = self.declared.named["group"]
        table = {name: frozenset([i]) for i, name in enumerate(self.state_type.members)}
        table |= dict.fromkeys(("any", *groups), everything)
        states: set[int] = set()
        for name in names.parts if names.kind == "names" else [names]:
            if name.text in groups:
                with self.expanding(groups[name.text], name.span):
                    states |= self.states_named(groups[name.text].node[1])
            else:
                states |= self.lookup("state", name, table)
        return frozenset(states)

    @contextmanager
    def expanding(self, entry: Entry, use: Span) -> Iterator[None]:
        if any(entry is outer for outer in self._expanding):
            message = f"`{entry.name.text}` is defined in terms of itself"
            raise error_at(use, message, related=entry.name.span)
        self._expanding.append(entry)
        try:
            with self.nested(use):
                yield
        finally:
            self._expanding.pop()

    @contextmanager
    def nested(self, span: Span) -> Iterator[None]:
        self._size = self._size + 1 if self._depth else 0
        if self._depth >= MAX_NESTING:
            raise _TooLarge(span, f"nested more than {MAX_NESTING} levels deep")
        if self._size > MAX_EXPANSION:
            raise _TooLarge(span, f"expands to more than {MAX_EXPANSION:,} terms")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def charge(self, terms: int) -> None:
        """Counts terms that were copied rather than read."""
        self._size += terms

    @contextmanager
    def recovering(self) -> Iterator[None]:
        """Notes an error and goes on after the block, so that one run reports several."""
        try:
            yield
        except _TooLarge:
            raise
        except SpecError as error:
            self._errors.update(dict.fromkeys(error.diagnostics))

    def raise_errors(self) -> None:
        if self._errors:
            ordered = sorted(self._errors, key=lambda e: (e.span.file.name, e.span.start))
            raise SpecError(ordered[:MAX_ERRORS])

    def unspoken_texts(self) -> list[Diagnostic]:
        """Warnings for a property that quotes a reply or signal that no rule gives."""
        missing = {node.span: node.text for node in self.quoted if node.text not in self.spoken}
        return [
            Diagnostic(f'no rule says "{text}"', span, suggest(text, self.spoken), None, "warning")
            for span, text in missing.items()
        ]


class _TooLarge(SpecError):
    """Ends the type check at once: going on would take as long as the limit is meant to save."""

    def __init__(self, span: Span, message: str) -> None:
        super().__init__([Diagnostic(message, span)])
