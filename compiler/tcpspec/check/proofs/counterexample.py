"""A step that breaks a clause, in concrete values, from a state that Z3 made up."""

from dataclasses import dataclass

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

    @staticmethod
    def read(step: InductiveStep, solver: Solver) -> "Counterexample":
        """From the solver's present model."""
        spec = step.spec
        exist = solver.values({sender: exists for sender, _, exists in step.old_segments})
        return Counterexample(
            step.event.name,
            read_witness(solver, spec, step.event, step.frame),
            read_changes(solver, spec, step.execution.inputs),
            tuple(
                (sender, solver.typed_values(segment, spec.segment.slots))
                for sender, segment, _ in step.old_segments
                if exist[sender]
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
        return unmet
