"""The types of the language. Every value is a Python int or bool; an enum member is its index."""

from dataclasses import dataclass

SEQ_SPACE = 2**32

Value = int
"""A bool is an int, too."""


@dataclass(frozen=True)
class Bool:
    def __str__(self) -> str:
        return "bool"


@dataclass(frozen=True)
class Seq:
    """A sequence number, modulo 2**bits.

    The back ends have operators only for `SEQ`. On any other width, arithmetic is written with `%`.
    """

    bits: int = 32

    @property
    def space(self) -> int:
        return 1 << self.bits

    def __str__(self) -> str:
        return "seq" if self.space == SEQ_SPACE else f"seq({self.bits})"


@dataclass(frozen=True)
class Int:
    """An integer from `low` to `high`, both included. None is no bound."""

    low: int | None
    high: int | None

    def __str__(self) -> str:
        return f"{'*' if self.low is None else self.low}..{'*' if self.high is None else self.high}"

    def __contains__(self, value: int) -> bool:
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)


@dataclass(frozen=True)
class Enum:
    name: str
    members: tuple[str, ...]

    def __str__(self) -> str:
        return self.name


Type = Bool | Seq | Int | Enum

BOOL = Bool()
SEQ = Seq()
INTEGER = Int(None, None)


def bounds(type_: Type) -> Int:
    """The integers that stand for the type's values."""
    match type_:
        case Bool():
            return Int(0, 1)
        case Seq():
            return Int(0, type_.space - 1)
        case Enum():
            return Int(0, len(type_.members) - 1)
    return type_


def zero(type_: Type) -> Value:
    """What a variable of this type holds until it is set."""
    return False if type_ == BOOL else bounds(type_).low or 0


def show(value: Value, type_: Type) -> str:
    if isinstance(type_, Enum):
        return type_.members[value]
    return str(bool(value)).lower() if type_ == BOOL else str(value)
