"""A saved run against any spec: the same calls, timeouts and deliveries, while they apply."""

from collections.abc import Mapping
from dataclasses import dataclass

from tcpspec.check.runs.endpoint import Endpoint, perform
from tcpspec.check.runs.monitor import Monitor, liveness_unmet
from tcpspec.check.runs.scenarios import can_happen
from tcpspec.check.runs.simulation import Simulation
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.itf import Literal, SavedStep, SavedTrace
from tcpspec.model.machine import Machine
from tcpspec.model.outcome import Unmet
from tcpspec.model.properties import OUTPUT_RESTS, Liveness
from tcpspec.model.runs import CRASH, END_NAMES
from tcpspec.model.segments import Segment, SegmentFormat
from tcpspec.model.spec import STATE, running
from tcpspec.model.trace import Move, Trace
from tcpspec.model.types import INTEGER, Enum, Int, Type, Value, bounds, zero


@dataclass(frozen=True)
class Replay:
    trace: Trace
    failures: tuple[Unmet, ...]
    divergence: str | None
    """Where the spec first did other than the saved run."""


class _CannotFollow(Exception):
    pass


def replay(machine: Machine, saved: SavedTrace) -> Replay:
    spec = machine.spec
    # A `searched` property has no assumption to excuse it from a segment that Z3 forged.
    watched = [name for name, owner in spec.properties.items() if owner.scope != "searched"]
    simulation = Simulation(machine, Monitor(spec, [*watched, saved.property, OUTPUT_RESTS]))
    divergence, history = None, [tuple(simulation.ends)]
    for number, step in enumerate(saved.steps, 1):
        try:
            simulation.play(_move(simulation, step))
        except _CannotFollow as reason:
            stop = f"step {number} cannot happen: {reason}"
            divergence = f"{divergence}; {stop}" if divergence else stop
            break
        history.append(tuple(simulation.ends))
        if divergence is None and (difference := _difference(simulation, step)):
            divergence = f"at step {number}, {END_NAMES[step.end]} {difference}"
    # One for each property: the first requirement, or else the first convention.
    ranked = sorted(simulation.violations, key=lambda failure: failure.convention)
    failures = [
        next(f for f in ranked if f.property == name) for name in {f.property: 0 for f in ranked}
    ]
    liveness, loop = spec.liveness.get(saved.property), None
    if (
        liveness
        and saved.loop is not None
        and not divergence
        and _is_lasso(simulation, liveness, saved.loop)
    ):
        owed = _way_out(simulation, liveness, saved, history[saved.loop :])
        if owed:
            end = END_NAMES[owed.end]
            divergence = f"at the end, {owed.event} at {end} would take the run further"
        else:
            loop = saved.loop
            failures.append(liveness_unmet(liveness))
    failures.sort(key=lambda failure: failure.property != saved.property)
    return Replay(simulation.trace(next(iter(failures), None), loop), tuple(failures), divergence)


def _values(
    saved: Mapping[str, Literal], types: Mapping[str, Type], was_sent: bool = False
) -> dict[str, Value]:
    """Those of the saved values that the spec has a place for. Faulty rules send any integer."""
    values = {}
    for name in (name for name in saved if name in types):
        value, type_ = saved[name], types[name]
        if isinstance(type_, Enum) and isinstance(value, str) and value in type_.members:
            value = type_.members.index(value)
        allowed = INTEGER if was_sent and isinstance(type_, Int) else bounds(type_)
        if isinstance(value, str) or value not in allowed:
            raise _CannotFollow(f"{name}={value} is outside {type_}")
        values[name] = value
    return values


def _move(simulation: Simulation, step: SavedStep) -> Move:
    spec = simulation.spec
    settings = _values(step.settings, {name: given.type for name, given in spec.inputs.items()})
    if step.event == CRASH:
        return Move(step.end, CRASH, settings=settings)
    if (event := spec.events.get(step.event)) is None or event.source == "held":
        raise _CannotFollow(f"the spec has no event {step.event}")
    arguments = {p.name: zero(p.type) if p.default is None else p.default for p in event.parameters}
    arguments |= _values(step.arguments, {p.name: p.type for p in event.parameters})
    segment = _segment(simulation, step) if event.has_segment else None
    move = Move(step.end, step.event, arguments, segment, settings)
    if not can_happen(simulation, move):
        raise _CannotFollow(f"the timer for {step.event} is not running")
    return move


def _segment(simulation: Simulation, step: SavedStep) -> Segment:
    """The peer's segment that looks like the saved one, or else the one sent in its place."""
    format_, sent = simulation.spec.segment, simulation.sent[1 - step.end]
    saved = format_.example(_values(step.segment, format_.slots, step.ordinal is not None))
    if step.ordinal is None:
        return saved
    in_its_place = sent[step.ordinal : step.ordinal + 1]
    alike = [
        s for s in (*in_its_place, *sent[::-1]) if format_.outline(s) == format_.outline(saved)
    ]
    if not alike and not in_its_place:
        raise _CannotFollow(f"{END_NAMES[1 - step.end]} has not sent {format_.notation(saved)}")
    return (alike or in_its_place)[0]


def _difference(simulation: Simulation, step: SavedStep) -> str | None:
    spec, played = simulation.spec, simulation.steps[-1]
    format_, fields, saved = spec.segment, played.fields[step.end], step.fields[step.end]
    if spec.states[fields[STATE]] != saved.get(STATE):
        return f"is in {spec.states[fields[STATE]]}, not {saved.get(STATE)}"
    if list(map(format_.outline, played.sent)) != [_outline(format_, s) for s in step.sent]:
        return f"sends {' and '.join(map(format_.notation, played.sent)) or 'nothing'}"
    for name in spec.timers:
        if fields[running(name)] != saved.get(running(name), False):
            return f"has its {name} timer {'running' if fields[running(name)] else 'stopped'}"
    return None


def _outline(format_: SegmentFormat, saved: Mapping[str, Literal]) -> Segment | None:
    try:
        return format_.outline(format_.example(_values(saved, format_.slots, was_sent=True)))
    except _CannotFollow:
        return None


def _way_out(
    simulation: Simulation,
    liveness: Liveness,
    saved: SavedTrace,
    loop: list[tuple[Endpoint, ...]],
) -> Move | None:
    """A call or a timeout that the loop leaves out, though a fair run of this spec could not."""
    spec, search = simulation.spec, simulation.spec.searches.get(saved.search or "")
    made = [(s.move.end, s.move.event, s.move.arguments) for s in simulation.steps[saved.loop :]]
    plans = [plan for plan in search.plans if plan.manner == "keeps"] if search else []
    owed = [Move(d.end, d.event, dict(d.arguments)) for plan in plans for d in plan.deeds]
    if not made:
        timers = [timer for timer in spec.timers.values() if timer.role != "last_resort"]
        owed += [Move(end, timer.event) for timer in timers for end in (0, 1)]

    def does_something(move: Move, before: Endpoint) -> bool:
        event = spec.events.get(move.event)
        if event and not evaluate(event.guard, {Scope.FIELD: before.fields}):
            return False
        activity = perform(simulation.machine, before, move)
        return activity.endpoint != before or bool(activity.sent)

    for move in owed if liveness.leads_to else ():
        left_out = (move.end, move.event, move.arguments) not in made
        counts = left_out and move.event not in liveness.without
        if counts and any(does_something(move, ends[move.end]) for ends in loop):
            return move
    return None


def _is_lasso(simulation: Simulation, liveness: Liveness, loop: int) -> bool:
    """The run is back where its loop began, and a premise has waited for its goal ever since."""
    initial = simulation.spec.initial
    history = [(initial, initial), *(step.fields for step in simulation.steps)]
    if history[loop] != history[-1]:
        return False
    if liveness.leads_to is None:
        return loop < len(simulation.steps)
    premise, goal = liveness.leads_to
    for end in (0, 1):
        waiting = False
        for index, fields in enumerate(history):
            values = {Scope.FIELD: fields[end], Scope.PEER: fields[1 - end]}
            asked = waiting or (index <= loop and bool(evaluate(premise, values)))
            waiting = asked and not evaluate(goal, values)
        if waiting:
            return True
    return False
