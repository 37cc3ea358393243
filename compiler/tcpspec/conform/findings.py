"""What has been found about one end, and how a finding is put into words."""

from collections.abc import Callable

from tcpspec.conform.concerns.kinds import Concerns
from tcpspec.conform.flow import Flow
from tcpspec.conform.rules import Rules, Sent
from tcpspec.conform.segment import ACK, CONTROL, RST, Segment, notation
from tcpspec.conform.simulated_end import SimulatedEnd
from tcpspec.conform.suspicions import Outcome, Suspicion, UnsentOption
from tcpspec.model.conformance import Finding

_MOST_SUSPICIONS = 16


def is_same(sent: Sent, segment: Segment) -> bool:
    ctl, seq, ack, data, _ = sent
    return (
        ctl == segment.ctl & CONTROL
        and seq == segment.seq
        and (ack == segment.ack or not ctl & ACK)
        and (data == segment.data or bool(ctl & RST))  # A RST may carry its reason as text.
    )


class Findings:
    def __init__(self, index: int, own: Flow, peer: Flow, rules: Rules, concerns: Concerns) -> None:
        self._rules, self._concerns = rules, concerns
        self._index, self._own, self._peer = index, own, peer
        self.first: Finding | None = None
        """The first only: after it, the rules no longer say what state the end is in."""
        self.stopped = False
        self.suspicions: list[Suspicion] = []
        self.doubts: dict[str, str] = {}
        self.notes: dict[str, str] = {}
        """Both by kind, with the first of each."""
        self.incomplete = False
        """Whether a segment of the connection, in either direction, had to be set aside."""

    def convict(self, finding: Finding, stop: bool = True) -> None:
        if self.first is None or finding.frame < self.first.frame:
            self.first = finding
        self.stopped |= stop

    def refute(self, segment: Segment, rule: str, problem: str, expected: str, seen: str) -> None:
        """A breach in a segment's content. The end's state is still known, so it is followed on."""
        if self.first is None:
            self.first = self.by_name(segment, rule, problem, expected, seen)

    def suspect(self, suspicion: Suspicion) -> None:
        if len(self.suspicions) < _MOST_SUSPICIONS:
            self.suspicions.append(suspicion)

    @property
    def has_stream_suspicions(self) -> bool:
        return not all(isinstance(each, UnsentOption) for each in self.suspicions)

    def concern(self, kind: str, segment: Segment, evidence: str) -> None:
        self._concerns.add(kind, self._index, segment.frame, evidence)

    def doubt(self, kind: str, reason: str) -> None:
        self.doubts.setdefault(kind, reason)

    def hear_peer(self, segment: Segment) -> None:
        self._decide([(s, s.hear_peer(segment)) for s in self.suspicions])

    def conclude(self) -> None:
        if self.suspicions:
            self._decide([(s, s.conclude()) for s in self.suspicions])

    def _decide(self, outcomes: list[tuple[Suspicion, Outcome]]) -> None:
        self.suspicions = [s for s, outcome in outcomes if outcome is Outcome.OPEN]
        for suspicion, outcome in outcomes:
            if outcome is Outcome.CERTAIN or (outcome is Outcome.SHOWN and not self._has_gaps()):
                self.convict(suspicion.finding, stop=not isinstance(suspicion, UnsentOption))
            elif isinstance(suspicion, UnsentOption):
                if outcome in (Outcome.SHOWN, Outcome.ODD):
                    self.concern(suspicion.kind, suspicion.segment, suspicion.evidence)
            elif outcome in (Outcome.SHOWN, Outcome.DOUBTFUL):
                finding = suspicion.finding
                self.doubt(
                    type(suspicion).__name__,
                    f"frame {finding.frame} {finding.problem}, unless the capture missed a segment",
                )

    def _has_gaps(self) -> bool:
        """Whether an end has confirmed sending what the other acknowledged and no frame shows."""
        own, peer = self._own, self._peer
        return self.incomplete or any(
            flow.missed(min(other.high_ack, flow.reach))
            for flow, other in ((own, peer), (peer, own))
        )

    def by_name(
        self, segment: Segment, rule: str, problem: str, expected: str, seen: str
    ) -> Finding:
        source = self._rules.source_of(rule)
        return Finding(segment.frame, self._index, *source, problem, expected, seen)

    def describe(
        self, segment: Segment, problem: str, simulated: SimulatedEnd, attempt: Callable[[], object]
    ) -> Finding:
        """Run `attempt`, and name the rule that sent its last segment, or else acted last."""
        fired: list[tuple[str, str, int]] = []
        host, before, sent = simulated.host, simulated.save(), simulated.sent
        host.rule = lambda name, file, line: fired.append((name, f"{file}:{line}", len(sent)))
        sent.clear()
        simulated.tracing = True
        attempt()
        simulated.tracing = False
        expected = [self.show(*each[:4]) for each in sent]
        if sent:
            fired = [firing for firing in fired if firing[2] < len(sent)]
        simulated.restore(before)
        spec = simulated.rules.spec
        name, place, _ = fired[-1] if fired else (spec.name, spec.files[0].name, 0)
        step = simulated.rules.steps.get(name)
        if len(expected) > 2:
            expected[1:-1] = ["..."]
        state = spec.states[simulated.tcb.state]
        return Finding(
            segment.frame,
            self._index,
            name,
            step.cite if step else None,
            place,
            problem,
            " then ".join(expected) or f"no such segment in {state}",
            self.show(segment.ctl, segment.seq, segment.ack, segment.data),
        )

    def show(self, ctl: int, seq: int, ack: int, data: int) -> str:
        return notation(ctl, self._own.relative(seq), self._peer.relative(ack), data)
