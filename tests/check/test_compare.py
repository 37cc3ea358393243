"""`tcpspec diff`."""

import pytest

from tcpspec.check.comparison.behaviour import Contender, compare
from tcpspec.check.workers import Workbench, Workers
from tcpspec.render.comparison import comparison_text
from tests.support.specs import small


def compared(folder, more, replace=None):
    specs = small(folder), small(folder / "other", more, replace)
    with Workers(Workbench(specs[0]), jobs=1) as workers:
        comparison = compare(workers, *(Contender(spec, frozenset()) for spec in specs))
    return comparison, comparison_text(specs, comparison)


@pytest.mark.parametrize(
    ("more", "replace"),
    [
        ("", None),
        ("", ("SEG.SEQ == next + 1", "SEG.SEQ - 1 == next")),
        ("", ("min(tries + 1, 3)", "if tries < 3 then tries + 1 else tries")),
        # The invariant says that the timer does not run in IDLE.
        (
            "amend step resend in BUSY { inherited }\n"
            "on RESEND-TIMEOUT { step no in IDLE { impossible } }",
            None,
        ),
        ("fields tcb { ghost n: 0..* = 0 }\namend step resend { inherited n <- n + 1 }", None),
    ],
)
def test_other_words_for_the_same_are_equivalent(tmp_path, more, replace):
    comparison, text = compared(tmp_path, more, replace)
    assert comparison.exit_status == 0
    assert "are equivalent" in text


@pytest.mark.parametrize(
    ("replace", "places", "shown"),
    [
        (("SEG.SEQ == next + 1", "SEG.SEQ == next + 2"), [("BUSY", "PACKET")], "goto IDLE"),
        (('"busy"', '"wait"'), [("BUSY", "SEND")], 'return "wait"'),
        (("RESEND for 100", "RESEND for 101"), [("IDLE", "SEND")], "start RESEND(101)"),
        (
            ("send <SEQ=expected><CTL=ACK>", "send <SEQ=expected><CTL=ACK> " * 2),
            [("IDLE", "PACKET"), ("BUSY", "PACKET")],
            "send <SEQ=",
        ),
        (("min(tries + 1, 3)", "min(tries + 1, 2)"), [("BUSY", "RESEND-TIMEOUT")], "tries <- "),
    ],
)
def test_a_difference_is_placed_and_witnessed(tmp_path, replace, places, shown):
    comparison, text = compared(tmp_path, "", replace)
    assert [(d.state, d.event) for d in comparison.differences] == places
    for difference in comparison.differences:
        first, second = (case.outcome for case in difference.cases)
        assert (first.fields, first.effects) != (second.fields, second.effects)
    assert shown in text
    assert comparison.exit_status == 1


@pytest.mark.parametrize(
    ("more", "replace", "shown"),
    [
        ("event POKE from user\non POKE { step poke { } }", None, "event POKE"),
        ("", ("tries: 0..3 = 0", "tries: 0..3 = 1"), "the initial value of tries"),
    ],
)
def test_a_difference_in_declarations_is_no_equivalence(tmp_path, more, replace, shown):
    comparison, text = compared(tmp_path, more, replace)
    assert comparison.exit_status == 1
    assert shown in text


@pytest.mark.parametrize(
    ("text", "one", "other", "shown"),
    [
        (
            "on SEND { step s before send_idle { @ } }",
            "deliver drop",
            "drop deliver",
            "drop; deliver",
        ),
        (
            "on SEND { step s before send_idle { @ } }",
            'signal "a" signal "b"',
            'signal "b" signal "a"',
            '"b"; signal "a"',
        ),
        ("type t = @ | green\naction paint(c: t)", "red | blue", "blue | red", "type t is"),
        ("event POKE(n: 0..9 = @) from user\non POKE { step p { } }", "1", "2", "event POKE is"),
        ("fields tcb { late: @..9 }", "0", "1", "initial value of late"),
        ("const K = @\ninput i: 0..9 where i == K example 1", "1", "2", "the contract of i"),
        ("segment { flags @ }", "X, Y", "Y, X", "flag X is bit 1"),
        ("segment { @ X: bool }", "local", "", "SEG.X is local"),
    ],
)
def test_a_quiet_difference_is_no_equivalence(tmp_path, text, one, other, shown):
    specs = [small(tmp_path, "action drop\n" + text.replace("@", part)) for part in (one, other)]
    with Workers(Workbench(specs[0]), jobs=1) as workers:
        comparison = compare(workers, *(Contender(spec, frozenset()) for spec in specs))
    assert comparison.exit_status == 1
    assert shown in comparison_text(specs, comparison)
