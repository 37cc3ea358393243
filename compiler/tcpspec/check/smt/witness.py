"""Concrete values from a model, chosen to be easy to read."""

from collections.abc import Iterable, Iterator, Mapping

from tcpspec.check.smt.encoding import Encoder, Frame, constant
from tcpspec.check.smt.inputs import Inputs
from tcpspec.check.smt.solver import Solver
from tcpspec.check.smt.terms import Formula, Sum
from tcpspec.model import statements as st
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import InputChange
from tcpspec.model.spec import Event, Spec
from tcpspec.model.types import SEQ, SEQ_SPACE, Int, Type, Value, zero

SMALL = 9
LOWEST_SEQ, HIGHEST_SEQ = 100, 999

Witness = dict[Scope, dict[str, Value]]


def types_in(spec: Spec, event: Event) -> dict[Scope, Mapping[str, Type]]:
    fields = {name: field.type for name, field in spec.fields.items()}
    return {
        Scope.FIELD: fields,
        Scope.PEER: fields,
        Scope.SEGMENT: spec.segment.slots,
        Scope.PARAMETER: {parameter.name: parameter.type for parameter in event.parameters},
        Scope.INPUT: {name: given.type for name, given in spec.inputs.items()},
    }


def read_witness(solver: Solver, spec: Spec, event: Event, frame: Frame) -> Witness:
    types = types_in(spec, event)
    return {scope: solver.typed_values(store, types[scope]) for scope, store in frame.items()}


def read_changes(solver: Solver, spec: Spec, inputs: Inputs) -> tuple[InputChange, ...]:
    """Where any of several statements may have changed an input, an action is the likeliest."""
    if not inputs.renewals:
        return ()
    guards = solver.values({index: o.guard for index, o in enumerate(inputs.occasions)})
    ran = [index for index, holds in guards.items() if holds]
    values = solver.values(dict(enumerate(renewal.new for renewal in inputs.renewals)))

    def is_action(index: int) -> bool:
        statement = inputs.occasions[index].statement
        return isinstance(statement, st.Effect) and statement.name in spec.actions

    changes = []
    for renewal, value in zip(inputs.renewals, values.values(), strict=True):
        if came := [index for index in renewal.occasions if guards[index]]:
            value = value % SEQ_SPACE if spec.inputs[renewal.input].type == SEQ else value
            changes.append(InputChange(ran.index(max(came, key=is_action)), renewal.input, value))
    return tuple(changes)


def plain_witness(
    solver: Solver,
    encoder: Encoder,
    event: Event,
    frame: Frame,
    required: Iterable[Formula],
    inputs: Mapping[str, Value] | None = None,
    above_all: Iterable[Formula] = (),
) -> Witness:
    """A model of `required` with example values where possible, and else small ones."""
    wishes = [*above_all, *_wishes(encoder, event, frame, inputs)]
    solver.prefer(required, [wish for wish in wishes if wish is not True])
    return read_witness(solver, encoder.spec, event, frame)


def _wishes(
    encoder: Encoder, event: Event, frame: Frame, inputs: Mapping[str, Value] | None
) -> Iterator[Formula]:
    spec, terms, types = encoder.spec, encoder.terms, types_in(encoder.spec, event)
    plain: dict[Scope, Mapping[str, Value]] = {
        Scope.INPUT: inputs or {name: given.examples[0] for name, given in spec.inputs.items()},
        Scope.PARAMETER: {
            p.name: zero(p.type) if p.default is None else p.default for p in event.parameters
        },
        Scope.SEGMENT: spec.segment.example({}),
        Scope.FIELD: spec.initial,
        Scope.PEER: spec.initial,
    }
    slots = [
        (term, types[scope][name], plain[scope][name], scope)
        for scope in plain
        for name, term in frame.get(scope, {}).items()
    ]
    for term, type_, value, scope in slots:
        if type_ != SEQ or scope is Scope.INPUT:
            yield encoder.same(term, constant(value, type_), type_)
    for term, type_, _, _ in slots:
        if isinstance(term, Sum) and type_ == SEQ:
            yield terms.at_most(terms.wrap(term), Sum(HIGHEST_SEQ))
            yield terms.at_most(Sum(LOWEST_SEQ), terms.wrap(term))
        elif isinstance(term, Sum) and isinstance(type_, Int):
            yield terms.at_most(term, Sum(SMALL))
