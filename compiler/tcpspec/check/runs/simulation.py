"""Two ends and every segment that they sent, moved one step at a time and recorded."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from tcpspec.check.runs.endpoint import Activity, Endpoint, Transition, perform
from tcpspec.check.runs.monitor import Monitor, Witnessing
from tcpspec.check.runs.order import uncrossed
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Scope
from tcpspec.model.machine import Machine
from tcpspec.model.outcome import Unmet, Values
from tcpspec.model.runs import CRASH
from tcpspec.model.scene import Scene
from tcpspec.model.segments import Segment
from tcpspec.model.trace import Move, Trace, TraceStep


class Simulation:
    def __init__(self, machine: Machine, monitor: Monitor) -> None:
        self.machine, self.spec, self.monitor = machine, machine.spec, monitor
        self.ends = [Endpoint.initial(self.spec, end) for end in (0, 1)]
        self.sent: list[list[Segment]] = [[], []]
        self.steps: list[TraceStep] = []
        self.violations: dict[Unmet, Trace] = {}
        """For each clause that failed, the run up to its first failure."""
        self.assumed = True
        """No crash, no forged segment, and the spec's assumptions have held so far."""
        self._arrived: set[tuple[int, int]] = set()
        self._dead: set[tuple[int, int]] = set()
        """Segments that once broke an assumption or were overtaken, and so are gone for good."""
        self._fronts = [0, 0]
        """On an ordered link: the first segment of each end that can still arrive."""
        self.broken_contract: str | None = None
        """The first input that was read with a value that the runtime could not have given."""
        self._settings: list[dict[str, int]] = [{}, {}]
        self._note([*monitor.of_start(self.spec.initial), *self._of_pair(*self.fields)])

    @property
    def fields(self) -> tuple[Values, Values]:
        return self.ends[0].fields, self.ends[1].fields

    def trace(self, failure: Unmet | None = None, loop: int | None = None) -> Trace:
        steps = uncrossed(self.steps) if self.spec.ordered else tuple(self.steps)
        return Trace((self.spec.initial, self.spec.initial), steps, failure, loop)

    def set_input(self, end: int, name: str, value: int) -> None:
        self.ends[end] = replace(self.ends[end], inputs={**self.ends[end].inputs, name: value})
        self._settings[end][name] = value

    def script(self, moves: list[Move]) -> list[Move]:
        """The moves that would take a new simulation to here, and then on through `moves`."""
        script = [step.move for step in self.steps]
        settings = list(self._settings)
        for move in moves:
            script.append(replace(move, settings=settings[move.end]))
            settings[move.end] = {}
        return script

    def play(self, move: Move) -> Activity:
        move = replace(move, settings={**self._settings[move.end], **move.settings})
        self._settings[move.end] = {}
        ordinal = None if move.segment is None else self._ordinal(1 - move.end, move.segment)
        activity = perform(self.machine, self.ends[move.end], move)
        self.ends[move.end] = activity.endpoint
        self.sent[move.end] += activity.sent
        is_call = move.event != CRASH and self.spec.events[move.event].source == "user"
        reply = activity.transitions[0].outcome.reply if is_call else None
        sent, signals = tuple(activity.sent), tuple(activity.signals)
        self.steps.append(
            TraceStep(move, ordinal, activity.fired, sent, reply, signals, self.fields)
        )
        if move.event == CRASH or (move.segment is not None and ordinal is None):
            self.assumed = False
        elif move.segment is not None and self.spec.ordered:
            self._keep_order(1 - move.end, move.segment)
        self._watch(move.end, activity)
        return activity

    def _ordinal(self, sender: int, segment: Segment) -> int | None:
        """Among equal segments, the latest that has not yet arrived."""
        equal = [index for index, sent in enumerate(self.sent[sender]) if sent == segment]
        if not equal:
            return None
        ordinal = max(equal, key=lambda index: ((sender, index) not in self._arrived, index))
        self._arrived.add((sender, ordinal))
        return ordinal

    def _keep_order(self, sender: int, segment: Segment) -> None:
        """Among equal segments it takes the earliest, which leaves the most in flight."""
        front = next((n for n in self._alive(sender, segment) if n >= self._fronts[sender]), None)
        if front is None:
            self.assumed = False
            return
        self._fronts[sender] = front
        if self.spec.overtaken_are_gone:
            self._dead.update((sender, index) for index in range(front))

    def _watch(self, actor: int, activity: Activity) -> None:
        """Event by event, as the proofs do."""
        monitor, peer = self.monitor, self.fields[1 - actor]
        flying = [len(sent) for sent in self.sent]
        flying[actor] -= len(activity.sent)
        for step in activity.transitions:
            self.broken_contract = self.broken_contract or monitor.broken_contract(step)
            if self.spec.events[step.event].has_segment:
                segment = step.before[Scope.SEGMENT]
                self.assumed = self.assumed and bool(self._alive(1 - actor, segment))
            of_step = [*monitor.of_endpoint([step]), *monitor.of_pair_step([step], peer)]
            own = step.outcome.fields
            flying[actor] += len(step.outcome.sent)
            self._note([*of_step, *self._of_pair(own, peer)], step)
            self._note([*self._of_flights(actor, flying[actor], own, peer)])
            self._note([*self._of_flights(1 - actor, flying[1 - actor], peer, own)])
        self._note([*self._of_pair(*self.fields)])

    def _alive(self, sender: int, segment: Segment) -> list[int]:
        sent = enumerate(self.sent[sender])
        return [n for n, same in sent if same == segment and (sender, n) not in self._dead]

    def _of_pair(self, one: Values, other: Values) -> Iterator[Unmet]:
        for own, peer in ((one, other), (other, one)):
            self.assumed = self.assumed and self.monitor.assumed(own, peer)
            yield from self.monitor.of_pair(own, peer)

    def _of_flights(self, sender: int, count: int, own: Values, peer: Values) -> Iterator[Unmet]:
        alive = []
        for index, segment in enumerate(self.sent[sender][:count] if self.monitor.has_pair else ()):
            if not self.monitor.alive(own, peer, segment):
                self._dead.add((sender, index))
            if (sender, index) not in self._dead:
                alive.append(segment)
                yield from self.monitor.of_flight(own, peer, segment)
        for two in combinations(alive, 2) if self.monitor.has_twos else ():
            yield from self.monitor.of_two(own, peer, *two)

    def _note(self, unmet: list[Unmet], step: Transition | None = None) -> None:
        excused = [] if self.assumed else ["pair"]
        excused += ["endpoint", "pair", "searched"] if self.broken_contract else []
        for failure in self.monitor.counting(unmet, excused):
            if failure not in self.violations:
                scene = self._scene(failure, step)
                self.violations[failure] = replace(self.trace(failure), scene=scene)

    def _scene(self, failure: Unmet, step: Transition | None) -> Scene | None:
        scene = self.monitor.scenes.get(failure)
        if step and failure in step.outcome.unmet:
            run = Witnessing(step.before, Contracts(self.spec))
            run.of(self.spec.events[step.event])
            scene = run.scenes.get(failure)
        if scene is None or not self.steps:
            return scene
        actor = self.steps[-1].move.end
        is_peers = scene.values[Scope.FIELD] is self.fields[1 - actor]
        return replace(scene, end=1 - actor if is_peers else actor)
