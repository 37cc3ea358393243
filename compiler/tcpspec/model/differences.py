"""How two specs differ in behaviour."""

from dataclasses import dataclass

from tcpspec.model.outcome import Environment, Outcome


@dataclass(frozen=True)
class Case:
    """One spec's side of a witness."""

    given: Environment
    outcome: Outcome | None
    """None if the event cannot occur there."""


@dataclass(frozen=True)
class Difference:
    state: str
    event: str
    cases: tuple[Case, Case] | None
    """None if Z3 gave up."""


@dataclass(frozen=True)
class Comparison:
    declarations: tuple[str, ...]
    """States, events and so on that only one has, or that have different types."""
    differences: tuple[Difference, ...]

    @property
    def exit_status(self) -> int:
        if self.declarations or any(difference.cases for difference in self.differences):
            return 1
        return 3 if self.differences else 0
