"""All that a check has found, before it is judged."""

from dataclasses import dataclass, field

from tcpspec.check.proofs.induction import Proof
from tcpspec.check.proofs.obligations import Claim
from tcpspec.check.search.run import Findings
from tcpspec.model.outcome import Unmet
from tcpspec.model.trace import Trace


@dataclass
class Evidence:
    proof: Proof = field(default_factory=Proof)
    doubts: dict[str, str] = field(default_factory=dict)
    """The properties whose proof may be empty, each with the reason."""
    violations: dict[Unmet, Trace] = field(default_factory=dict)
    """For each clause, the shortest run that is known to break it."""
    failed_steps: dict[Claim, Trace] = field(default_factory=dict)
    scenarios: dict[str, Trace] = field(default_factory=dict)
    broken_contracts: dict[str, str] = field(default_factory=dict)
    """The scenarios that give an input a value that no runtime could, each with that input."""
    on_the_way: dict[str, list[Unmet]] = field(default_factory=dict)
    """For a scenario, or a property that is only searched: the clauses that its run breaks."""
    searches: list[Findings] = field(default_factory=list)
    searches_cut_short: bool = False
    """They were given fewer states than asked, as a run had shown a cause by then."""

    def note(self, violations: dict[Unmet, Trace]) -> None:
        known = self.violations
        for clause, trace in violations.items():
            if clause not in known or len(trace.steps) < len(known[clause].steps):
                known[clause] = trace
