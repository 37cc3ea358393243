"""One end running the compiled rules as the real runtime does: the event, held segments, output."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tcpspec.model import statements as st
from tcpspec.model.expr import Scope
from tcpspec.model.machine import Machine
from tcpspec.model.outcome import Environment, Firing, Outcome, Unmet, Values
from tcpspec.model.properties import MAX_FIRINGS, OUTPUT_RESTS
from tcpspec.model.runs import CRASH
from tcpspec.model.segments import Segment
from tcpspec.model.spec import OUTPUT, STATE, Spec
from tcpspec.model.trace import Move
from tcpspec.model.types import Seq


@dataclass(frozen=True)
class Endpoint:
    fields: Values
    inputs: Values
    held: tuple[Segment, ...] = ()

    @staticmethod
    def initial(spec: Spec, end: int) -> "Endpoint":
        inputs = {name: given.examples[end] for name, given in spec.inputs.items()}
        return Endpoint(spec.initial, inputs)


class Transition(NamedTuple):
    """One event as the proofs see it."""

    event: str
    before: Environment
    outcome: Outcome
    inputs_read: Collection[str]


@dataclass
class Activity:
    """All that followed from one move."""

    endpoint: Endpoint
    transitions: list[Transition] = field(default_factory=list)

    @property
    def sent(self) -> list[Segment]:
        return [segment for transition in self.transitions for segment in transition.outcome.sent]

    @property
    def signals(self) -> list[str]:
        return [text for step in self.transitions for text in step.outcome.texts(st.SIGNAL)]

    @property
    def fired(self) -> tuple[Firing, ...]:
        """Each rule once, at the last place where it acted."""
        return tuple({f.rule: f for step in self.transitions for f in step.outcome.fired}.values())


def perform(machine: Machine, endpoint: Endpoint, move: Move) -> Activity:
    spec = machine.spec
    activity = Activity(replace(endpoint, inputs={**endpoint.inputs, **move.settings}))
    if move.event == CRASH:
        return Activity(Endpoint(spec.initial, activity.endpoint.inputs))
    if move.event != OUTPUT:
        _run(machine, activity, move.event, move.arguments, move.segment or {})
    if held_event := spec.event_from("held"):
        while (segment := _take_due(machine, activity)) is not None:
            _run(machine, activity, held_event.name, {}, segment)
            if segment in activity.endpoint.held:  # Held again: its rest waits for the next event.
                break
    for _ in range(MAX_FIRINGS):
        if (outcome := _run(machine, activity, OUTPUT, {}, {})).reply is None:
            return activity
    place = next(str(step.span) for step in spec.events[OUTPUT].steps if step.name == outcome.reply)
    del activity.transitions[4:]
    clause = f"output `{outcome.reply}` is no longer enabled after {MAX_FIRINGS} firings"
    activity.transitions[-1].outcome.unmet.append(Unmet(OUTPUT_RESTS, clause, place))
    return activity


def _take_due(machine: Machine, activity: Activity) -> Segment | None:
    endpoint = activity.endpoint
    due = next((held for held in endpoint.held if machine.is_due(endpoint.fields, held)), None)
    if due is not None:
        activity.endpoint = replace(endpoint, held=tuple(h for h in endpoint.held if h != due))
    return due


def _run(
    machine: Machine, activity: Activity, event: str, arguments: Values, segment: Segment
) -> Outcome:
    endpoint, spec = activity.endpoint, machine.spec
    before = {
        Scope.FIELD: endpoint.fields,
        Scope.INPUT: endpoint.inputs,
        Scope.PARAMETER: arguments,
        Scope.SEGMENT: segment,
    }
    outcome = machine.run(event, before)
    inputs, held = endpoint.inputs, endpoint.held
    for name in machine.inputs_read:
        if (given := spec.inputs[name]).stride and isinstance(given.type, Seq):
            inputs = {**inputs, name: (inputs[name] + given.stride) % given.type.space}
    for effect in outcome.effects:
        if effect.name == st.HOLD and segment not in held:
            held = (*held, segment)
        elif effect.name == st.FORGET:
            held = ()
    activity.endpoint = Endpoint(outcome.fields, inputs, held)
    activity.transitions.append(Transition(event, before, outcome, machine.inputs_read))
    return outcome


def edges_taken(activity: Activity) -> set[tuple[int, int, str]]:
    steps = activity.transitions
    changes = {(s.before[Scope.FIELD][STATE], s.outcome.fields[STATE], s.event) for s in steps}
    return {edge for edge in changes if edge[0] != edge[1]}
