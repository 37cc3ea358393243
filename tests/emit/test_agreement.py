"""The compiler, three ways round: Z3's encoding, the interpreter and the compiled Python."""

import os
from functools import cache
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tcpspec.check.smt.anchors import find_anchors
from tcpspec.check.smt.encoding import Encoder, constant
from tcpspec.check.smt.solver import Solver
from tcpspec.check.smt.witness import read_witness, types_in
from tcpspec.emit import Build, compile_spec
from tcpspec.model import interpreter
from tcpspec.model.expr import Scope
from tcpspec.model.machine import Machine
from tcpspec.model.outcome import Happening, Unmet
from tcpspec.model.spec import OUTPUT
from tcpspec.model.types import BOOL, SEQ, Int, bounds, zero
from tests.support.specs import ROOT, bundled

NAMES = ["tcp793", "tcp9293", "tcp675", str(ROOT / "tests/saved/1/every_construct.spec")]
IDS = [name.rpartition("/")[2] for name in NAMES]
MAX_FIRINGS = 6


@cache
def machines(name):
    return {kind: Machine(bundled(name), compile_spec(bundled(name), kind)) for kind in Build}


@cache
def anchors(name):
    return find_anchors(bundled(name))


class Symbolic:
    """One event in one state, from any values at all, reachable or not."""

    def __init__(self, name, event, state):
        self.spec, self.event = bundled(name), event
        self.encoder = Encoder(self.spec, anchors(name))
        self.frame = self.encoder.fresh_frame(event, self.encoder.fresh_fields(0, state))
        self.execution = self.encoder.run(event, self.frame)
        self.solver = Solver(self.encoder.terms)
        self.solver.assume(self.execution.inputs.steady())

    def pin(self, values):
        types = types_in(self.spec, self.event)
        return self.solver.possible(
            *(
                self.encoder.same(
                    term, constant(values[scope][n], types[scope][n]), types[scope][n]
                )
                for scope, store in self.frame.items()
                for n, term in store.items()
            )
        )

    def outcome(self):
        """In the solver's current model."""
        solver, execution, spec = self.solver, self.execution, self.spec
        fields = solver.typed_values(execution.fields, types_in(spec, self.event)[Scope.FIELD])
        happens = solver.values({i: effect.guard for i, effect in enumerate(execution.effects)})
        effects = [
            Happening(e.name, e.text, solver.typed_values(e.arguments, argument_types(spec, e)))
            for i, e in enumerate(execution.effects)
            if happens[i]
        ]
        met = solver.values({i: formula for i, (_, formula) in enumerate(execution.requirements)})
        unmet = [
            Unmet(require.property, require.clause, str(require.span))
            for i, (require, _) in enumerate(execution.requirements)
            if not met[i]
        ]
        return fields, effects, unmet


def argument_types(spec, effect):
    if effect.name in spec.actions:
        return {
            parameter.name: parameter.type for parameter in spec.actions[effect.name].parameters
        }
    return spec.segment.slots | {"milliseconds": Int(0, None)}


def real_part(spec, fields, effects):
    ghosts = {name for name, field in spec.segment.fields.items() if field.ghost}
    return (
        {name: value for name, value in fields.items() if not spec.fields[name].ghost},
        [
            (
                e.name,
                e.text,
                {key: value for key, value in e.arguments.items() if key not in ghosts},
            )
            for e in effects
        ],
    )


def until_rest(event, values):
    """The running build fires output rules until none is enabled; None if that takes long."""
    effects, fired = [], []
    for _ in range(MAX_FIRINGS):
        outcome = interpreter.run(event, values)
        effects += [effect for effect in outcome.effects if effect.name != "return"]
        fired += outcome.fired
        if outcome.reply is None:
            outcome.effects, outcome.fired = effects, fired
            return outcome
        values = {**values, Scope.FIELD: outcome.fields}
    return None


def assert_agreement(name, model, values):
    spec, event = model.spec, model.event
    expected = interpreter.run(event, values)
    assert model.outcome() == (expected.fields, expected.effects, expected.unmet)
    assert machines(name)[Build.CHECKED].run(event.name, values) == expected
    if event.source == "held":
        due = machines(name)[Build.RUNNING].is_due(values[Scope.FIELD], values[Scope.SEGMENT])
        assert due == interpreter.evaluate(event.guard, values)
    if event.name == OUTPUT and (expected := until_rest(event, values)) is None:
        return
    for kind in (Build.RUNNING, Build.TRACED):
        got = machines(name)[kind].run(event.name, values)
        assert real_part(spec, got.fields, got.effects) == real_part(
            spec, expected.fields, expected.effects
        )
        assert got.fired == (expected.fired if kind is Build.TRACED else [])


def witnesses(name, in_each_state=False):
    """Values for every branch. Each comes with a model that holds it, and its new branches."""
    spec, seen = bundled(name), set()
    for event, state in product(spec.events.values(), range(len(spec.states))):
        model = Symbolic(name, event, state)
        branches = {
            (id(statement), way, state * in_each_state): taken
            for statement, way, taken in model.execution.branches
        }
        unseen = {key: taken for key, taken in branches.items() if key not in seen}
        for found in model.solver.each_possible({(event.name, state): True, **unseen}):
            yield model, read_witness(model.solver, spec, event, model.frame), len(found)
            seen.update(found)


@pytest.mark.parametrize("name", NAMES, ids=IDS)
def test_on_a_witness_for_every_branch(name):
    """Each state has its own compiled handler. For time, only tcp793 repeats a branch in each."""
    spec, taken = bundled(name), 0
    in_each_state = name == "tcp793" or os.environ.get("HYPOTHESIS_PROFILE") == "thorough"
    for model, values, branches in witnesses(name, in_each_state):
        assert_agreement(name, model, values)
        taken += branches
    assert taken > 2 * len(spec.states) * len(spec.events)


def values_of(type_, bases):
    """Seqs cluster around a base, as they do in a connection; and both favour the edges."""
    if type_ == BOOL:
        return st.booleans()
    if type_ == SEQ:
        near = st.builds(
            lambda base, gap: (base + gap) % 2**32, st.sampled_from(bases), st.integers(-3, 3)
        )
        return near | st.integers(0, 2**32 - 1)
    low, high = bounds(type_).low, bounds(type_).high
    high = 2**40 if high is None else high
    return st.integers(low, min(high, low + 3)) | st.integers(low, high) | st.just(high)


@pytest.mark.parametrize("name", NAMES, ids=IDS)
@given(data=st.data())
def test_on_arbitrary_values(name, data):
    spec = bundled(name)
    arrivals = [event.name for event in spec.events.values() if event.has_segment]
    event = spec.events[data.draw(st.sampled_from([*arrivals * 4, *spec.events]))]
    model = Symbolic(name, event, state := data.draw(st.integers(0, len(spec.states) - 1)))
    bases = data.draw(st.lists(st.sampled_from([0, 1000, 2**31]), min_size=1, max_size=2))
    types = types_in(spec, model.event)
    values = {
        scope: {slot: data.draw(values_of(types[scope][slot], bases)) for slot in store}
        for scope, store in model.frame.items()
    }
    values[Scope.FIELD]["state"] = state
    for slot, field in spec.segment.fields.items():
        if values[Scope.SEGMENT] and field.optional and not values[Scope.SEGMENT][field.presence]:
            values[Scope.SEGMENT][slot] = zero(field.type)
    assert model.pin(values)
    assert_agreement(name, model, values)
