"""Keys for the cache: what a part of a spec means, wherever in the text it stands.

A record is walked field by field, so whatever the model comes to hold is covered. Only places are
left out, and the numbers that tell one expansion of a local from another start afresh.
"""

import dataclasses
import enum
import hashlib
import re
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property

from tcpspec.model.expr import Scope, Var
from tcpspec.model.spec import Event, Spec
from tcpspec.source import Span

_PARTS = {"events", "properties", "liveness", "scenarios", "searches"}
"""Each key has only those of these that it needs."""
_FOR_READERS = {"name", "title", "files", "definitions", "send_steps", "transitions", "layout"}
_FOR_READERS |= {"amendments", "changes", "warnings"}
_REMARKS = {"words", "cite"}
_LOCAL = re.compile(r"\0\d+")


class Fingerprints:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._texts: dict[int, tuple[object, str]] = {}
        self._digests: dict[int, tuple[object, str]] = {}

    @cached_property
    def data(self) -> str:
        """What every answer depends on: the states, fields, inputs, assumptions and so on."""
        names = (field.name for field in dataclasses.fields(self._spec))
        return self.of({n: getattr(self._spec, n) for n in names if n not in _PARTS | _FOR_READERS})

    @cached_property
    def whole(self) -> str:
        spec = self._spec
        events = "".join(map(self.event, spec.events.values()))
        return (
            self.data
            + events
            + "".join(self.of(getattr(spec, n)) for n in sorted(_PARTS - {"events"}))
        )

    def event(self, event: Event) -> str:
        """The body has all that the steps do."""
        heading = event.name, event.source, event.parameters, event.guard
        return f"{heading!r} {self.of(event.body)}"

    def of(self, part: object) -> str:
        if id(part) not in self._digests:
            numbers: dict[str, str] = {}
            text = _LOCAL.sub(
                lambda m: numbers.setdefault(m[0], f"#{len(numbers)}"), self._text(part)
            )
            self._digests[id(part)] = part, _digest(text)
        return self._digests[id(part)][1]

    def _text(self, part: object) -> str:
        if part is None or isinstance(part, str | int | float | bytes | range | enum.Enum):
            return repr(part)
        if isinstance(part, Span):
            return "@"
        if id(part) not in self._texts:
            text = f"{type(part).__name__}({','.join(self._inside(part))})"
            if len(text) > 200 and "\0" not in text:  # To save memory.
                text = _digest(text)
            self._texts[id(part)] = part, text
        return self._texts[id(part)][1]

    def _inside(self, part: object) -> Iterable[str]:
        if isinstance(part, Var) and part.scope is Scope.LOCAL:
            name, _, number = part.name.partition("#")
            return repr(name), f"\0{number}", self._text(part.type), str(part.ghost)
        if isinstance(part, tuple | list):
            return map(self._text, part)
        if isinstance(part, frozenset | set):
            return sorted(map(self._text, part))
        if isinstance(part, Mapping):
            return (f"{self._text(key)}:{self._text(value)}" for key, value in part.items())
        assert dataclasses.is_dataclass(part), f"{type(part)} has no fingerprint"
        return [
            self._text(getattr(part, n)) for n in part.__dataclass_fields__ if n not in _REMARKS
        ]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def first_places(subjects: Iterable[Hashable]) -> list[int]:
    """Which of them are one and the same. An answer names a subject by its first place."""
    places: dict[Hashable, int] = {}
    return [places.setdefault(subject, place) for place, subject in enumerate(subjects)]
