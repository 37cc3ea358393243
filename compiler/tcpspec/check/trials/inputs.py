"""Holding a host to what the spec says of its inputs: their types, contracts and changes."""

from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from random import Random
from typing import Any

from tcpspec.check.trials.clauses import Report, Rulebook
from tcpspec.model.outcome import Unmet, Values
from tcpspec.model.spec import Input
from tcpspec.model.types import bounds

INPUTS_KEEP_PROMISES = "inputs_keep_their_promises"


def getter(attributes: Iterable[str]) -> Callable[[object], tuple[Any, ...]]:
    names = list(attributes)
    if len(names) > 1:
        return attrgetter(*names)
    return lambda owner: tuple(getattr(owner, name) for name in names)


class InputWatch:
    """Reads every input at the start of an event, and after all that could change one."""

    def __init__(
        self,
        rulebook: Rulebook,
        attributes: Mapping[str, str],
        fields: Callable[[], Values],
        report: Report,
        seed: int,
    ) -> None:
        self._rulebook, self._fields, self._report = rulebook, fields, report
        self._inputs = [rulebook.spec.inputs[name] for name in attributes]
        self._attributes = attributes
        self._read_all = getter(attributes.values())
        self._order = Random(seed)
        self._renewing = {c for i in rulebook.contracted for c in i.changed_by | i.follows}
        self._host: object = None
        self._readings: tuple[object, ...] = (_MISSING,) * len(attributes)
        self._missing = set(attributes)
        self.values: Values = {given.name: given.examples[0] for given in self._inputs}
        """As they are now. A change makes a new mapping."""

    def begin(self, host: object) -> None:
        is_new, self._host = host is not self._host, host
        if is_new or self._missing:
            self._read_shuffled()
        self._refresh()
        self._check_contracts(None)

    def after(self, cause: str) -> None:
        """`cause` is an effect, or a field that was assigned."""
        old = self.values
        for given in self._refresh():
            if cause not in given.changed_by and cause not in given.follows:
                self._changed(given, old[given.name], self.values[given.name], f"at `{cause}`")
        if cause in self._renewing:
            self._check_contracts(cause)

    def read(self, name: str) -> object:
        value = getattr(self._host, self._attributes[name])
        if value != self.values[name]:
            given = self._rulebook.spec.inputs[name]
            if _fits(value, given):
                self._changed(given, self.values[name], value, "between two readings")
        return value

    def _read_shuffled(self) -> None:
        """To read one input must not set another. That shows only the first time, in one order."""
        names = self._order.sample(list(self._attributes), len(self._attributes))
        first = {name: self._try(self._attributes[name]) for name in names}
        for given in self._inputs:
            if first[given.name] != (again := self._try(self._attributes[given.name])):
                self._changed(given, first[given.name], again, "when the inputs were read")

    def _refresh(self) -> list[Input]:
        """Returns the inputs that have changed."""
        try:
            readings = self._read_all(self._host)
        except Exception:
            readings = tuple(map(self._try, self._attributes.values()))
        if readings == self._readings:
            return []
        values, changed = dict(self.values), []
        for given, old, new in zip(self._inputs, self._readings, readings, strict=True):
            if new == old:
                continue
            if new is not _MISSING and _fits(new, given):
                self._missing.discard(given.name)
                values[given.name] = new
                changed += [] if old is _MISSING else [given]
                continue
            self._missing.add(given.name)
            if new is not _MISSING:
                self._fail(given, f"{given.name} is {new!r}, which is outside {given.type}")
        self._readings, self.values = readings, values
        return changed

    def _try(self, attribute: str) -> object:
        """A listener has no path yet, and so no MSS. That matters only if a rule asks for it."""
        try:
            return getattr(self._host, attribute)
        except Exception:
            return _MISSING

    def _check_contracts(self, cause: str | None) -> None:
        for index in self._rulebook.contracts(self._fields(), None, None, self.values):
            given = self._rulebook.contracted[index]
            due = cause is None or cause in given.changed_by or cause in given.follows
            if due and given.name not in self._missing:
                when = f"after `{cause}`" if cause else "at the start of the event"
                value = f"{given.name} is {self.values[given.name]} {when}"
                self._fail(given, f"{value}, against its contract {given.contract_text}")

    def _changed(self, given: Input, old: object, new: object, when: str) -> None:
        words = f"{given.name} went from {old} to {new} {when}"
        self._fail(given, f"{words}, which its `changed by` does not allow")

    def _fail(self, given: Input, words: str) -> None:
        self._report(Unmet(INPUTS_KEEP_PROMISES, words, str(given.span)))


_MISSING = object()


def _fits(value: object, given: Input) -> bool:
    return isinstance(value, int) and value in bounds(given.type)
