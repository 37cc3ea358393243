"""What a spec claims, and what it assumes."""

from dataclasses import dataclass
from functools import cached_property

from tcpspec.model.expr import Expr, Scope, variables
from tcpspec.source import Span

# Properties that every spec has. Their clauses are the `Require` statements in its rules.
IN_RANGE = "integers_stay_in_range"
SET_BEFORE_READ = "no_field_is_read_before_it_is_set"
DECLARED_TRANSITIONS = "only_declared_transitions"
NEVER_IMPOSSIBLE = "the_impossible_never_happens"
OUTPUT_RESTS = "output_rules_come_to_rest"
FIELDS_FIT = "fields_fit_their_bits"
OPTIONS_FIT = "options_fit_in_the_header"
MAX_FIRINGS = 500
BUILT_IN = {
    IN_RANGE: "Every integer stays within the range of its type, so plain integers can hold it.",
    SET_BEFORE_READ: "No rule reads a field that is unset or deleted, or that a segment lacks.",
    DECLARED_TRANSITIONS: "The state changes only as the spec's `transitions` allow.",
    NEVER_IMPOSSIBLE: "No statement `impossible` is ever reached.",
    FIELDS_FIT: "In every segment that is sent, each field fits the bits that the layout gives it.",
    OPTIONS_FIT: "The options of every segment that is sent fit in the room that the header has.",
    OUTPUT_RESTS: f"After each event, the output rules fire fewer than {MAX_FIRINGS} times.",
}


@dataclass(frozen=True)
class Clause:
    condition: Expr
    span: Span
    name: str | None = None
    convention: bool = False
    """It records a choice that the protocol leaves free: to break it is to differ, not to err."""

    @cached_property
    def of_two(self) -> bool:
        """Whether it is about every two segments in flight from A, rather than every one."""
        return any(variable.scope is Scope.EARLIER for variable in variables(self.condition))


@dataclass(frozen=True)
class Property:
    """A safety property or an assumption. In a pair property, this end is A and the peer is B."""

    name: str
    scope: str
    """`endpoint`; `pair`; or `searched`: of a pair, without assumptions, and not to be proved."""
    clauses: tuple[Clause, ...]
    events: frozenset[str] | None
    """The events whose steps it is about; None if it is about states."""
    in_flight: bool
    """Whether it is about each segment that A has ever sent."""
    lemma: bool
    words: str
    cite: str | None
    span: Span | None
    """None for a built-in property."""
    orders: bool = False
    """It is the assumption that segments arrive in order. Its one clause is only its words."""

    @property
    def about_states(self) -> bool:
        return self.events is None and not self.in_flight


@dataclass(frozen=True)
class Liveness:
    name: str
    leads_to: tuple[Expr, Expr] | None
    """A premise and a goal; None claims that segments alone cannot keep a run going."""
    without: frozenset[str]
    """Timeouts, and `faults`, that the runs in question do without."""
    claim: Span
    words: str
    cite: str | None
    span: Span
    convention: bool = False


@dataclass(frozen=True)
class Transition:
    sources: frozenset[int]
    target: int
    events: frozenset[str]
    span: Span
