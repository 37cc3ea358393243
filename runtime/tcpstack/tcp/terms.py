"""Values that come from a user, checked against the types of the spec."""

from collections.abc import Mapping
from types import ModuleType

Value = int | str
"""A bool, an integer, or the name of an enum's member."""

_BOOLS = {"true": True, "false": False}


def checked(type_: str, value: object) -> int:
    """The value as the rules hold it. `type_` is as a spec writes it. Raises ValueError."""
    if type_ == "bool":
        if isinstance(value, int) and value in (0, 1):
            return bool(value)
        raise ValueError(f"must be true or false, not {value!r}")
    if type_.partition("(")[0] == "seq":
        type_ = f"0..{2 ** int(type_[4:-1] or 32) - 1}"
    if ".." in type_:
        low, high = map(int, type_.split(".."))
        if isinstance(value, int) and low <= value <= high:
            return int(value)
        raise ValueError(f"must be an integer from {low} to {high}, not {value!r}")
    members = type_.split(" | ")
    if isinstance(value, str) and value in members:
        return members.index(value)
    if type(value) is int and 0 <= value < len(members):
        return value
    raise ValueError(f"must be {' or '.join(members)}, not {value!r}")


def parsed(type_: str, value: object) -> int:
    """The same, but the value may be written as in a spec."""
    if isinstance(value, str) and value not in type_.split(" | "):
        try:
            value = _BOOLS[value.lower()] if value.lower() in _BOOLS else int(value, 0)
        except ValueError:
            return checked(type_, value)
    return checked(type_, value)


def parameters_of(module: ModuleType, event: str) -> tuple[tuple[str, str, int | None], ...]:
    """Each one's name, type and default. Modules of the first release do not list them."""
    terms: dict[str, tuple[str, tuple[tuple[str, str, int | None], ...]]]
    terms = getattr(module, "EVENT_TERMS", {})
    return terms[event][1] if event in terms else ()


def arguments_for(
    module: ModuleType, event: str, given: Mapping[str, Value], skipped: int = 0
) -> list[int]:
    """In order, after the `skipped` ones that the stack gives. Raises TypeError or ValueError."""
    parameters = parameters_of(module, event)[skipped:]
    if not (parameters or given):
        return []
    known = [name for name, _, _ in parameters]
    if unknown := [name for name in given if name not in known]:
        has = f"it has {', '.join(known)}" if known else "it has no further ones"
        raise TypeError(f"{event} of {module.NAME} has no argument {unknown[0]!r}; {has}")
    values = []
    for name, type_, default in parameters:
        if name not in given and default is None:
            raise TypeError(f"{event} of {module.NAME} needs the argument {name}: {type_}")
        try:
            values.append(checked(type_, given.get(name, default)))
        except ValueError as error:
            raise ValueError(f"the argument {name} of {event} {error}") from None
    return values
