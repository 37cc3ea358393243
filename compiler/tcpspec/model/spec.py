"""A whole spec."""

from dataclasses import dataclass
from functools import cached_property

from tcpspec.errors import Diagnostic
from tcpspec.model.expr import Expr, Scope, Var
from tcpspec.model.properties import Liveness, Property, Transition
from tcpspec.model.runs import Scenario, Search
from tcpspec.model.segments import SegmentFormat
from tcpspec.model.statements import Block
from tcpspec.model.types import Enum, Type, Value
from tcpspec.model.wire import Wire
from tcpspec.source import SourceFile, Span

OUTPUT = "OUTPUT"
"""The event in which the first enabled output rule fires."""
STATE = "state"
GAP = "gap"
"""An empty place in a `row` of the layout."""


def running(timer: str) -> str:
    """The name of the field that says whether a timer runs."""
    return f"running {timer}"


def is_set(field: str) -> str:
    """The name of the ghost field that says whether a field has been set."""
    return f"set {field}"


@dataclass(frozen=True)
class Field:
    name: str
    type: Type
    initial: Value
    ghost: bool
    starts_unset: bool
    record: str | None
    """Its `fields` block; None for the state and the `is_set` ghosts."""
    span: Span

    @property
    def var(self) -> Var:
        return Var(Scope.FIELD, self.name, self.type, self.ghost)


@dataclass(frozen=True)
class Timer:
    name: str
    role: str | None
    """`last_resort`: a fair network never needs it. `lifetime`: it outlasts every segment."""
    span: Span

    @property
    def event(self) -> str:
        return f"{self.name}-TIMEOUT"


@dataclass(frozen=True)
class Parameter:
    name: str
    type: Type
    default: Value | None


@dataclass(frozen=True)
class Input:
    name: str
    type: Type
    contract: Expr
    contract_text: str
    examples: tuple[Value, Value]
    """Its value at A and at B in scenarios and searches."""
    stride: int
    """How far the example moves on after each event that reads it."""
    span: Span
    changed_by: frozenset[str] = frozenset()
    """The effects after which, within an event, it may have another value."""
    follows: frozenset[str] = frozenset()
    """The fields that it may be worked out from, so that an assignment changes it too."""
    default: Value | None = None
    """Its value in a running stack, unless the user gives another."""

    @property
    def steady(self) -> bool:
        return not (self.changed_by or self.follows)


@dataclass(frozen=True)
class Action:
    name: str
    parameters: tuple[Parameter, ...]
    span: Span


@dataclass(frozen=True)
class Step:
    """A step of a handler, or an output rule."""

    name: str
    states: frozenset[int]
    body: Block
    cite: str | None
    span: Span
    when: Span | None = None
    """An output rule's condition."""


@dataclass(frozen=True)
class Event:
    name: str
    source: str
    """`user`, `host`, `network`, `held`, `timer` or `output`."""
    parameters: tuple[Parameter, ...]
    guard: Expr
    """When it can occur: the timer runs, or a held segment's turn has come."""
    steps: tuple[Step, ...]
    body: Block
    """All the steps in order, each under its test of the state."""
    span: Span

    @property
    def has_segment(self) -> bool:
        return self.source in ("network", "held")


@dataclass(frozen=True)
class Definition:
    """A constant, type, group, `def` or `proc`. Uses are inlined; this is for the docs."""

    kind: str
    name: str
    span: Span


@dataclass(frozen=True)
class Change:
    """One `amend` or `remove`, or a step that is put before or after another."""

    verb: str
    kind: str
    name: str
    span: Span
    original: Span
    amendment: str | None


@dataclass(frozen=True)
class Amendment:
    name: str
    cite: str | None
    span: Span


@dataclass(frozen=True)
class Hint:
    """A line of `layout`. The names are states, events, flags or blocks of fields."""

    kind: str
    label: str | None
    names: tuple[str, ...]
    span: Span


@dataclass(frozen=True)
class Spec:
    name: str
    title: str
    files: tuple[SourceFile, ...]
    states: tuple[str, ...]
    """The first is the initial state."""
    fields: dict[str, Field]
    """All that an endpoint remembers: `state`, declared fields, `running` and `is_set` bits."""
    timers: dict[str, Timer]
    segment: SegmentFormat
    inputs: dict[str, Input]
    actions: dict[str, Action]
    events: dict[str, Event]
    send_steps: tuple[Span, ...]
    """The steps of `on send` and `on sent`, which are expanded at each `send`."""
    definitions: tuple[Definition, ...]
    transitions: tuple[Transition, ...]
    properties: dict[str, Property]
    assumptions: dict[str, Property]
    liveness: dict[str, Liveness]
    scenarios: dict[str, Scenario]
    searches: dict[str, Search]
    layout: tuple[Hint, ...]
    amendments: tuple[Amendment, ...]
    changes: tuple[Change, ...]
    warnings: tuple[Diagnostic, ...]
    wire: Wire | None = None

    @cached_property
    def state_type(self) -> Enum:
        return Enum(STATE, self.states)

    @cached_property
    def initial(self) -> dict[str, Value]:
        return {name: field.initial for name, field in self.fields.items()}

    @cached_property
    def ordered(self) -> bool:
        """Whether a segment never arrives after one that its sender sent later."""
        return any(assumption.orders for assumption in self.assumptions.values())

    @cached_property
    def overtaken_are_gone(self) -> bool:
        """Whether an arrival ends the flight of all sent before it: none can be held."""
        return self.ordered and self.event_from("held") is None

    def event_from(self, source: str) -> Event | None:
        """The one event that comes from the `network`, or from `held` segments."""
        return next((event for event in self.events.values() if event.source == source), None)
