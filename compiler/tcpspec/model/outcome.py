"""What one event did, whether it was interpreted or ran as compiled code."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tcpspec.model import statements as st
from tcpspec.model.expr import Scope
from tcpspec.model.types import Value

Values = Mapping[str, Value]
Environment = Mapping[Scope, Values]


class Happening(NamedTuple):
    """An effect with concrete arguments. A reply is an effect named `return`."""

    name: str
    text: str | None
    arguments: Values
    inputs: Values | None = None
    """As they were just before it, if any has changed since the event began."""


class Firing(NamedTuple):
    rule: str
    file: str
    line: int


class Unmet(NamedTuple):
    """A clause of a property that did not hold."""

    property: str
    clause: str
    place: str
    convention: bool = False


class InputChange(NamedTuple):
    """An input takes a new value in the middle of an event."""

    occasion: int
    """Right after which of the statements that ran and may change an input, counting from 0."""
    input: str
    value: Value


@dataclass
class Outcome:
    fields: dict[str, Value]
    effects: list[Happening] = field(default_factory=list)
    fired: list[Firing] = field(default_factory=list)
    unmet: list[Unmet] = field(default_factory=list)
    changes: list[tuple[str, Value, st.Statement]] = field(default_factory=list)
    """Each input that changed on the way: to what, and after which statement."""

    @property
    def reply(self) -> str | None:
        """A user call's response, or the name of the output rule that fired."""
        return next(iter(self.texts(st.RETURN)), None)

    @property
    def sent(self) -> list[Values]:
        return [effect.arguments for effect in self.effects if effect.name == st.SEND]

    def texts(self, name: str) -> list[str]:
        return [e.text for e in self.effects if e.name == name and e.text is not None]
