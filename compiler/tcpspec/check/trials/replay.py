"""A saved trial against any spec: the same users and faults, on the real stack."""

from tcpspec.check.runs.replay import Replay
from tcpspec.check.trials.plan import from_json
from tcpspec.check.trials.run import Run
from tcpspec.check.trials.verdicts import refusal, rulebook_of
from tcpspec.errors import UsageError, printable
from tcpspec.model.itf import SavedStep, SavedTrace
from tcpspec.model.machine import Machine
from tcpspec.model.runs import END_NAMES
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.trace import TraceStep


def replay_trial(machine: Machine, saved: SavedTrace) -> Replay:
    try:
        plan = from_json(saved.plan or {})
    except ValueError as error:
        raise UsageError(f"the trace's trial is damaged: {printable(str(error))}") from error
    if reason := refusal(machine):
        raise UsageError(f"this trace is of a trial, which needs the real stack; but {reason}")
    run = Run.of(rulebook_of(machine), machine.module, plan)
    found = [*filter(None, [run.violation]), *run.departures.values()]
    failures = list({f.unmet.property: f for f in reversed(found)}.values())
    failures.sort(key=found.index)
    trace = run.trace(next(iter(failures), None))
    differences = (
        f"at step {number}, {difference}"
        for number, (step, old) in enumerate(zip(trace.steps, saved.steps, strict=False), 1)
        if (difference := _difference(machine.spec, step, old, number == len(saved.steps)))
    )
    return Replay(trace, tuple(f.unmet for f in failures), next(differences, None))


def _difference(spec: Spec, step: TraceStep, old: SavedStep, last: bool) -> str | None:
    end, format_ = step.move.end, spec.segment
    name, state = END_NAMES[end], spec.states[step.fields[end][STATE]]
    if (end, step.move.event) != (old.end, old.event):
        return f"{name} has {step.move.event}, where {END_NAMES[old.end]} had {old.event}"
    if state != old.fields[end].get(STATE):
        return f"{name} is in {state}, not {old.fields[end].get(STATE)}"
    # The saved run ends at its failure, which may be in the middle of a step.
    sent = list(map(format_.outline, step.sent[: len(old.sent)] if last else step.sent))
    pairs = zip(sent, old.sent, strict=False)
    if len(sent) != len(old.sent) or any(a.items() - b.items() for a, b in pairs):
        return f"{name} sends {' and '.join(map(format_.notation, step.sent)) or 'nothing'}"
    return None
