"""What expressions and amendments mean. All back ends share this, and cannot test it."""

import pytest

from tcpspec.emit import compile_spec
from tcpspec.errors import SpecError
from tcpspec.model import build, interpreter
from tcpspec.model.expr import Scope
from tcpspec.model.machine import load_module
from tests.support.specs import SMALL, small, write

TOP = 2**32 - 1
VARIABLES = "fields tcb { a: seq = 0  x: seq = 0  b: seq = 0 }\n"


@pytest.mark.parametrize(
    ("claim", "a", "x", "b", "expected"),
    [
        ("a < x", TOP, 0, 0, True),
        ("a < x", 0, TOP, 0, False),
        ("a < x", 5, 5, 0, False),
        ("a =< x and a <= x and a >= x", 5, 5, 0, True),
        ("a < x", 0, 2**31 - 1, 0, True),
        ("a < x or x < a", 0, 2**31, 0, False),
        ("a < x =< b", TOP - 1, 1, 1, True),
        ("a < x =< b", 1, 1, 9, False),
        ("a =< x < b", 1, 1, 1, False),
        ("b >= x > a", TOP - 1, 1, 1, True),
        # On an arc of three quarters of the circle, though x is "before" a.
        ("a < x =< b and x < a", 0, 2**31 + 5, 3 * 2**30, True),
        # Each step is less than half way round, but together they pass a.
        ("a < x and x < b and a < x =< b", 0, 2**31 - 1, 2**32 - 2, True),
        ("a + 2 == x and x - 2 == a and x - a == 2", TOP, 1, 0, True),
        ("a - x == 2**32 - 2", TOP, 1, 0, True),
        ("max(a, x) == x and min(a, x) == a", TOP, 1, 0, True),
        ("7 / 2 == 3 and 1 << 3 == 8 and 2 + 3 * 4 == 14 and 9 - 3 - 2 == 4", 0, 0, 0, True),
        ("true or true and false", 0, 0, 0, True),
        ("false implies false implies false", 0, 0, 0, True),
    ],
)
def test_operators(tmp_path, claim, a, x, b, expected):
    spec = small(tmp_path, f"{VARIABLES}invariant claim: {claim}")
    values = {Scope.FIELD: {"a": a, "x": x, "b": b}}
    assert interpreter.evaluate(spec.properties["claim"].clauses[0].condition, values) == expected


@pytest.mark.parametrize("bits", [1, 3, 32, 64])
def test_a_seq_of_any_width_wraps_at_its_own(tmp_path, bits):
    top, half = 2**bits - 1, 2 ** (bits - 1)
    spec = small(
        tmp_path,
        f"""const BITS = {bits}
        fields tcb {{ last: seq(BITS) = {top}  first: seq(BITS) = 0  n: -9..9 = -1 }}
        invariant claim {{
            last + 1 == first and first - 1 == last and first + n == last
            first - last == 1 and last - first == {top}
            first =< first + {half - 1} and not first =< first + {half}
            last == n % 2**BITS and last % 2 == 1
            n % 5 == 4 and 7 % 4 * 2 == 6 and 1 + 7 % 4 == 4
        }}""",
    )
    for clause in spec.properties["claim"].clauses:
        assert interpreter.evaluate(clause.condition, {Scope.FIELD: spec.initial}), clause.span.text


def signals_on_poke(spec):
    values = {Scope.FIELD: spec.initial}
    return interpreter.run(spec.events["POKE"], values).texts("signal")


POKE = """
event POKE from user
proc greet { signal "hello" }
on POKE {
    step first { greet }
    step second { signal "second" }
}
"""


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("", ["hello", "second"]),
        ('amend step first { signal "new" }', ["new", "second"]),
        ('amend step first { signal "new" inherited }', ["new", "hello", "second"]),
        ("amend step first in BUSY { inherited }", ["second"]),
        ('amend proc greet { inherited signal "you" }', ["hello", "you", "second"]),
        ("remove step first", ["second"]),
        ('on POKE { step between after first { signal "-" } }', ["hello", "-", "second"]),
        ('on POKE { step ahead before first { signal "-" return } }', ["-"]),
        ('amend proc greet { return "early" }', []),
    ],
)
def test_amendments(tmp_path, more, expected):
    assert signals_on_poke(small(tmp_path, POKE + more)) == expected


def test_a_named_amendment_can_be_applied_alone(tmp_path):
    more = "amendment one { remove step first }\namendment two { amend proc greet { } }\n"
    path = write(
        tmp_path, SMALL + POKE + more + 'amendment three { amend step second { signal "3" } }'
    )
    assert signals_on_poke(build.load(path)) == ["3"]
    assert signals_on_poke(build.load(path, ["three"])) == ["hello", "3"]


def test_a_step_sees_the_state_that_earlier_steps_left(tmp_path):
    more = 'amend step first { goto BUSY }\namend step second in BUSY { signal "busy" }'
    assert signals_on_poke(small(tmp_path, POKE + more)) == ["busy"]


def test_negative_numbers(tmp_path):
    more = "fields tcb { drift: -5..5 = -3 }\ninvariant claim: drift * -2 - -1 == 7"
    spec = small(tmp_path, more)
    assert (str(spec.fields["drift"].type), spec.initial["drift"]) == ("-5..5", -3)
    (clause,) = spec.properties["claim"].clauses
    assert interpreter.evaluate(clause.condition, {Scope.FIELD: spec.initial})


def test_a_narrow_seq_takes_just_its_bits_on_the_wire(tmp_path):
    layout = "segment { NUM: seq(3) }  wire { header { SEQ: 32  ACK: 1  NUM: %d  pad: %d = 0 } }"
    module = load_module("narrow", compile_spec(small(tmp_path, layout % (3, 4))))
    assert module.Packet(num=5).encode(b"", b"") == bytes([0, 0, 0, 0, 0b0_101_0000])
    assert str(module.Packet().decode(bytes(5))) == "<SEQ=0><NUM=0>"
    with pytest.raises(SpecError, match=r"a seq\(3\) has 3 bits"):
        small(tmp_path, layout % (4, 3))
