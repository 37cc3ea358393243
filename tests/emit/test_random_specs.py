"""The three-way agreement again, on specs that nobody wrote."""

import os
from itertools import product
from random import Random

import pytest

from tcpspec.check.smt.witness import types_in
from tcpspec.emit import compile_spec
from tcpspec.model.expr import Scope
from tcpspec.model.machine import Machine
from tcpspec.model.types import BOOL, SEQ, bounds, zero
from tests.emit.random_specs import random_spec
from tests.emit.test_agreement import Symbolic, assert_agreement
from tests.support.specs import bundled, load_text, write

SEEDS = 500 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 4
RUNS_FOR_EACH_HANDLER = 6


def value_of(random, type_):
    if type_ == BOOL:
        return random.random() < 0.5
    if type_ == SEQ:
        return (random.choice([0, 0, 2**31]) + random.randint(-3, 3)) % 2**32
    low, high = bounds(type_).low, bounds(type_).high or 9
    return random.choice([random.randint(low, min(high, low + 9)), random.randint(low, high)])


def values_for(random, model, state):
    types = types_in(model.spec, model.event)
    values = {
        scope: {slot: value_of(random, types[scope][slot]) for slot in store}
        for scope, store in model.frame.items()
    }
    values[Scope.FIELD]["state"] = state
    for slot, field in model.spec.segment.fields.items():
        if values[Scope.SEGMENT] and field.optional and not values[Scope.SEGMENT][field.presence]:
            values[Scope.SEGMENT][slot] = zero(field.type)
    return values


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_random_spec(tmp_path, seed):
    name, random = write(tmp_path, random_spec(seed)), Random(seed)
    spec = bundled(name)
    for event, state in product(spec.events.values(), range(len(spec.states))):
        model = Symbolic(name, event, state)
        for _ in range(RUNS_FOR_EACH_HANDLER):
            values = values_for(random, model, state)
            assert model.pin(values)
            assert_agreement(name, model, values)


def test_output_rules_that_may_change_the_state_fire_any_number_of_times(tmp_path):
    text = """
        states FULL, EMPTY
        fields tcb { left: 0..9999 = 9999 }
        output drain in FULL when left > 0 { left <- left - 1  if left == 0 { goto EMPTY } }
        output refill in EMPTY when left == 0 { left <- 7 }
    """
    spec = load_text(tmp_path, text)
    values = {Scope.FIELD: spec.initial, Scope.INPUT: {}}
    assert Machine(spec, compile_spec(spec)).run("OUTPUT", values).fields == {"state": 1, "left": 7}


@pytest.mark.parametrize(
    "rules",
    [
        "output spin when true { }",
        "output spin when left > 0 { left <- 9 }",
        "output spin in FULL when true { goto EMPTY }  output spin2 in EMPTY when true {goto FULL}",
    ],
)
def test_output_rules_that_never_rest_are_stopped_and_named(tmp_path, rules):
    spec = load_text(tmp_path, "states FULL, EMPTY  fields tcb { left: 0..9 = 9 }  " + rules)
    machine = Machine(spec, compile_spec(spec))
    with pytest.raises(machine.module.Restless, match=r"output rule spin2? \(.*spec:\d"):
        machine.run("OUTPUT", {Scope.FIELD: spec.initial, Scope.INPUT: {}})


def test_a_def_that_is_kept_in_a_local_may_also_be_spelled_out(tmp_path):
    text = """
        states ONLY
        fields tcb { a: seq = 0  b: seq = 0 }
        segment { SEQ: seq }
        event PACKET from network
        def after = SEG.SEQ + 1
        on PACKET { step take { a <- after  a <- after + (after - a)  b <- SEG.SEQ + 1 } }
    """
    spec = load_text(tmp_path, text)
    values = {Scope.FIELD: spec.initial, Scope.INPUT: {}, Scope.SEGMENT: {"SEQ": 4}}
    fields = Machine(spec, compile_spec(spec)).run("PACKET", values).fields
    assert fields == {"state": 0, "a": 5, "b": 5}
