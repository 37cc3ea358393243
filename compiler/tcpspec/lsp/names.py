"""One occurrence of a name in a file, and what it may stand for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from tcpspec.model.build.expressions import SEGMENT_NAMES

Key = tuple[str, str]
"""A kind of thing, as the grammar calls it, and its name."""

LOCAL = ("let", "parameter")
VALUE = (*LOCAL, "def", "member", "state", "const", "field", "input")
STATEMENT = ("proc", "action", "field")
SEGMENT_PART = ("segment_field", "flag")
ANYTHING = (*VALUE, "group", "event", "proc", "action", "type", *SEGMENT_PART, "timer", "fields")
EVENT_OF = "the event of "
"""In front of an amended step's name, as an owner: only the whole spec knows that event."""


class Role(Enum):
    USE = auto()
    DECLARATION = auto()
    AMENDMENT = auto()
    INHERITED = auto()
    """The word `inherited`. Its text and kind are those of the declaration that it is in."""


@dataclass(frozen=True)
class Name:
    text: str
    """Without `A.` or `B.` in front, and without quotes."""
    start: int
    end: int
    kinds: tuple[str, ...]
    """What belongs here, the likeliest first."""
    role: Role = Role.USE
    loose: bool = False
    """The words around it say little, so that it may be of some other kind."""
    owners: tuple[str, ...] = ()
    """The events, procs, defs and actions whose parameters are known here."""
    lets: dict[str, int] = field(default_factory=dict)
    """Where each `let` that is known here is declared."""

    @property
    def declares(self) -> bool:
        return self.role in (Role.DECLARATION, Role.AMENDMENT)

    def keys(self) -> Iterator[Key]:
        """What it stands for is the first of these that the spec declares."""
        owner, _, part = self.text.partition(".")
        for kind in (*self.kinds, *(ANYTHING if self.loose else ())):
            if kind == "parameter":
                yield from ((kind, f"{owner} {self.text}") for owner in self.owners)
            elif kind != "let":
                yield kind, self.text
            elif self.text in self.lets:
                yield kind, f"{self.lets[self.text]} {self.text}"
        if owner in SEGMENT_NAMES:
            yield from ((kind, part) for kind in SEGMENT_PART)
        if self.text.endswith("-TIMEOUT"):
            yield "timer", self.text.removesuffix("-TIMEOUT")
