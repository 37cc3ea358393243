"""A step that breaks a clause, in concrete values, from a state that Z3 made up."""

from dataclasses import dataclass
from itertools import combinations

from tcpspec.check.proofs.obligations import InductiveStep
from tcpspec.check.runs.endpoint import Transition
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.smt.solver import Solver
from tcpspec.check.smt.witness import Witness, read_changes, read_witness
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import InputChange, Outcome, Unmet
from tcpspec.model.segments import Segment


@dataclass(frozen=True)
class Counterexample:
    event: str
    given: Witness
    """With the peer's fields, if it is about a pair."""
    changes: tuple[InputChange, ...]
    flying: tuple[tuple[int, Segment], ...]
    """Segments that are in flight all along, each with its sender."""
    twos: tuple[tuple[int, Segment, Segment], ...] = ()
    """The same for two of one sender, the earlier first."""

    @staticmethod
    def read(step: InductiveStep, solver: Solver) -> "Counterexample":
        """From the solver's present model."""
        spec, slots = step.spec, step.spec.segment.slots
        exist = solver.values({sender: exists for sender, _, exists in step.old_segments})
        both_exist = solver.values({sender: both for sender, _, _, both in step.old_twos})
        return Counterexample(
            step.event.name,
            read_witness(solver, spec, step.event, step.frame),
            read_changes(solver, spec, step.execution.inputs),
            tuple(
                (sender, solver.typed_values(segment, slots))
                for sender, segment, _ in step.old_segments
                if exist[sender]
            ),
            tuple(
                (sender, solver.typed_values(earlier, slots), solver.typed_values(later, slots))
                for sender, earlier, later, _ in step.old_twos
                if both_exist[sender]
            ),
        )

    def failures(self, monitor: Monitor, outcome: Outcome) -> list[Unmet]:
        """The clauses that fail if the event has this outcome."""
        steps = [Transition(self.event, self.given, outcome, ())]
        if (peer := self.given.get(Scope.PEER)) is None:
            return list(monitor.of_endpoint(steps))
        ends = outcome.fields, peer
        unmet = [*monitor.of_pair(*ends[::-1]), *monitor.of_pair(*ends)]
        unmet += [*monitor.of_endpoint(steps), *monitor.of_pair_step(steps, peer)]
        for sender, segment in (*self.flying, *((0, sent) for sent in outcome.sent)):
            if monitor.alive(ends[sender], ends[1 - sender], segment):
                unmet += monitor.of_flight(ends[sender], ends[1 - sender], segment)
        ours = [*(segment for sender, segment in self.flying if not sender), *outcome.sent]
        for sender, *two in (*self.twos, *((0, *two) for two in combinations(ours, 2))):
            if all(monitor.alive(ends[sender], ends[1 - sender], segment) for segment in two):
                unmet += monitor.of_two(ends[sender], ends[1 - sender], *two)
        return unmet
