"""What an edge's label says is done: one run on the compiled rules."""

from itertools import takewhile

from tcpspec.check.runs.endpoint import Activity, Endpoint, perform
from tcpspec.check.smt.encoding import Encoder, Frame
from tcpspec.check.smt.terms import Formula
from tcpspec.check.smt.witness import Witness
from tcpspec.check.workers import Workbench
from tcpspec.model import statements as st
from tcpspec.model.edges import Deeds
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import Values
from tcpspec.model.segments import Segment, SegmentFormat
from tcpspec.model.spec import OUTPUT, STATE, Spec, is_set
from tcpspec.model.trace import Move
from tcpspec.model.types import Enum, Int, Seq, show


def output_is_due(encoder: Encoder, frame: Frame, doing: str = st.RETURN) -> Formula:
    """Whether an output rule would fire. If so before an event, that is not the event's doing."""
    effects = encoder.run(encoder.spec.events[OUTPUT], frame).effects
    return encoder.terms.any_of(effect.guard for effect in effects if effect.name == doing)


def run_witness(bench: Workbench, event: str, witness: Witness) -> tuple[Deeds, Activity]:
    spec, start = bench.spec, Endpoint(witness[Scope.FIELD], witness[Scope.INPUT])
    move = Move(0, event, witness[Scope.PARAMETER], witness[Scope.SEGMENT] or None)
    first, *rest = perform(bench.machine, start, move).transitions
    # An output rule that changes the state again makes an edge of its own.
    state = first.outcome.fields[STATE]
    steps = [first, *takewhile(lambda later: later.outcome.fields[STATE] == state, rest)]
    activity = Activity(Endpoint(steps[-1].outcome.fields, start.inputs), steps)
    before, after = _records(spec, start.fields), _records(spec, activity.endpoint.fields)
    effects = dict.fromkeys(effect.name for step in steps for effect in step.outcome.effects)
    stays = state == start.fields[STATE]
    deeds = Deeds(
        tuple(_marks(spec.segment, s) + _lengths(spec.segment, s) * stays for s in activity.sent),
        tuple(activity.signals),
        tuple(sorted(after - before)),
        tuple(sorted(before - after)),
        tuple(name for name in effects if name in spec.actions),
    )
    return deeds, activity


def _marks(format_: SegmentFormat, segment: Segment) -> tuple[str, ...]:
    """Its flags and its members of enums; failing those, its optional fields."""
    present = [
        part
        for part in format_.fields.values()
        if not (part.ghost or part.local) and (not part.presence or segment[part.presence])
    ]
    enums = [part for part in present if isinstance(part.type, Enum)]
    members = [f"{part.name}={show(segment[part.name], part.type)}" for part in enums]
    return tuple(format_.flags_of(segment) + members or [p.name for p in present if p.optional])


def _lengths(format_: SegmentFormat, segment: Segment) -> tuple[str, ...]:
    """Beside a sequence number, a shown integer is a length: it tells data from a bare ACK."""
    shown = [f for f in format_.fields.values() if f.name in format_.shown and not f.presence]
    if not format_.flags_of(segment) or not any(isinstance(f.type, Seq) for f in shown):
        return ()
    return tuple(f.name for f in shown if isinstance(f.type, Int) and segment[f.name])


def _records(spec: Spec, fields: Values) -> set[str]:
    """The blocks of fields in which some field that starts unset is set."""
    return {f.record for f in spec.fields.values() if f.record and fields.get(is_set(f.name))}
