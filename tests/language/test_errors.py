"""What a mistaken spec is told."""

import pytest

from tcpspec.errors import SpecError, UsageError
from tcpspec.model import build
from tests.support.specs import SMALL, load_text, small, write


def errors(folder, more="", replace=None):
    with pytest.raises(SpecError) as caught:
        small(folder, more, replace)
    return caught.value.diagnostics


def test_an_error_has_its_place_the_source_and_a_suggestion(tmp_path):
    (error,) = errors(tmp_path, replace=("expected <- expected + 1", "expected <- expcted + 1"))
    assert str(error) == (
        "test.spec:31:29: error: unknown name `expcted`\n"
        "   31 |                 expected <- expcted + 1\n"
        "      |                             ^^^^^^^\n"
        "  help: did you mean `expected`?"
    )


def test_several_type_errors_come_in_one_run(tmp_path):
    more = "invariant one: nxet == 0\ninvariant two: tries\ninvariant three: state == BUSSY\n"
    assert [error.hint for error in errors(tmp_path, more)] == [
        "did you mean `next`?",
        None,
        "did you mean `BUSY`?",
    ]


def test_several_syntax_errors_come_in_one_run(tmp_path):
    found = errors(tmp_path, "const A1 = = 2\nconst B1 = 3\nconst C1 = )\n")
    assert [error.message for error in found] == ["unexpected `=`", "unexpected `)`"]


def in_a_step(statement):
    return f"on PACKET {{ step extra {{ {statement} }} }}\n"


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        (in_a_step("next <- next + expected"), "cannot add two sequence numbers"),
        (in_a_step("tries <- next"), "expected an integer, found a seq"),
        (in_a_step("tries <- tries * tries"), "one side of `*` must be a constant"),
        (in_a_step("if tries = 1 { return }"), "write `==` to compare"),
        (in_a_step("tries = 1"), "write `<-` to assign"),
        (in_a_step("goto idle"), "did you mean `IDLE`?"),
        (in_a_step("state <- IDLE"), "the state changes by `goto`"),
        (in_a_step("return goto IDLE"), "cannot be reached"),
        (in_a_step('return "no"'), "only a user call has a reply"),
        (in_a_step("send <SQE=next>"), "unknown field of a segment `SQE`"),
        (in_a_step("if next < expected > next { return }"), "must all point the same way"),
        (in_a_step("if old(tries) == 1 { return }"), "known only in a property"),
        (in_a_step("if tries ≤ 1 { return }"), "write `=<`"),
        (in_a_step("signal \u201chi\u201d"), 'write `"`'),
        (in_a_step("tries <- tries \u2013 1"), "write `-`"),
        (in_a_step('signal "hi'), "no closing quote"),
        ("on SEND { step extra { if SEG.ACK { return } } }", "there is no segment `SEG` here"),
        ("event POKE from user\non POKE { step poke in IDLE { } }", "no step handles POKE in BUSY"),
        ("event POKE from user", "no step handles POKE in IDLE, BUSY"),
        ("amend step take_dat { }", "did you mean `take_data`?"),
        ("on PACKET { step extra before nowhere { } }", "PACKET has no step `nowhere`"),
        ("on PACKET { step take_data { } }", "declared twice"),
        ("def loop = loop\ninvariant x: loop", "defined in terms of itself"),
        ("proc again { again }\n" + in_a_step("again"), "defined in terms of itself"),
        ("states FIN-WAIT-1\ninvariant x: state != FIN_WAIT_1", "did you mean `FIN-WAIT-1`?"),
        ("const N = 3\ninvariant x: tries < N-1", "to subtract, write `N - 1`"),
        ("fields tcb { wide: 0..* = 0 }", "only a ghost may be unbounded"),
        ("pair invariant x: tries == 0", "write `A.tries` or `B.tries`"),
        ("invariant x { tries == 0 tries == 1 }", "an operator is missing"),
        ("left over words", "unexpected `left`"),
        ("invariant x { tries == 0", "a `}` is missing"),
    ],
)
def test_a_mistake_is_named(tmp_path, more, expected):
    assert expected in "\n".join(map(str, errors(tmp_path, more)))


@pytest.mark.parametrize(
    "statement",
    [
        "tries <- seen",
        "if seen > 0 { tries <- 0 }",
        "if seen > 0 { return }",
        "let x = seen tries <- x",
    ],
)
def test_a_ghost_cannot_reach_the_running_code(tmp_path, statement):
    (error,) = errors(tmp_path, "fields tcb { ghost seen: 0..3 = 0 }\n" + in_a_step(statement))
    assert "ghost" in error.message


def test_unused_names_draw_warnings(tmp_path):
    more = "const SPARE = 1\ndef idle = true\nfields tcb { junk: bool }\n"
    spec = small(tmp_path, more + in_a_step("junk <- true let x = 1"))
    names = [warning.span.text for warning in spec.warnings]
    assert names == ["SPARE", "idle", "junk", "x"]


@pytest.mark.parametrize(
    ("more", "message", "hint"),
    [
        ("fields tcb { seen: bool[8] }", "no arrays", "`hold`"),
        ("fields tcb { seen: array of bool }", "no arrays", "`hold`"),
        ("fields tcb { seen: list(bool) }", "no arrays", "`hold`"),
        (in_a_step("seen[tries] <- true"), "no arrays", "`hold`"),
        (in_a_step("while tries < 3 { deliver }"), "no loops", "`output"),
        (in_a_step("for i in 0..3 { deliver }"), "no loops", "`output"),
        (in_a_step("loop { deliver }"), "no loops", "`output"),
        ("invariant p: forall i in 0..3: i < 4", "no quantifiers", "`EARLIER`"),
        ("invariant p { exists i: i == tries }", "no quantifiers", "`EARLIER`"),
        ("invariant p: every i in 0..3 (i < 4)", "no quantifiers", "`EARLIER`"),
        ("invariant p: \u2200 i. i < 4", "no quantifiers", "`EARLIER`"),
        ("invariant p: forall(tries)", "no quantifiers", "`EARLIER`"),
        ("const X = = 1  # [for all x]", "unexpected `=`", ""),
        ("invariant p: tries % tries == 0", "positive constant", ""),
        ("invariant p: next % 0 == 0", "positive constant", ""),
        ("fields tcb { x: seq(0) }", "0 is outside 1..64", ""),
        ("fields tcb { x: bool(3) }", "only `seq` takes a width", ""),
        ("fields tcb { x: seq(3) = 8 }", "expected a seq(3)", "% 8"),
        ("fields tcb { x: seq(3) = 0 } invariant p: x == tries % 4", "expected a seq(3)", "% 8"),
        ("fields tcb { x: seq(3) = 0 } invariant p: x < next", "found a seq", ""),
    ],
)
def test_what_the_language_lacks_is_named_with_a_way_round(tmp_path, more, message, hint):
    error = errors(tmp_path, more)[0]
    assert message in error.message
    assert hint in (error.hint or "")


def test_an_include_cycle_is_shown(tmp_path):
    write(tmp_path, 'include "test.spec"', "other.spec")
    with pytest.raises(SpecError, match=r"include cycle: test.spec -> other.spec -> test.spec"):
        load_text(tmp_path, 'include "other.spec"')


def test_a_file_included_twice_counts_once(tmp_path):
    write(tmp_path, SMALL, "small.spec")
    write(tmp_path, 'include "../small.spec"', "deeper/again.spec")
    spec = load_text(tmp_path, 'include "small.spec"\ninclude "deeper/again.spec"')
    assert [file.name for file in spec.files] == ["test.spec", "small.spec", "deeper/again.spec"]


@pytest.mark.parametrize("name", ["secret.txt", "link.spec"])
def test_no_message_quotes_a_file_that_is_no_spec(tmp_path, name):
    (tmp_path / "secret.txt").write_text("hunter2")
    (tmp_path / "link.spec").symlink_to("secret.txt")
    with pytest.raises(SpecError, match=r"only a \.spec file") as caught:
        load_text(tmp_path, f'include "{name}"')
    assert "hunter2" not in str(caught.value)


def test_an_unknown_spec_or_amendment_gets_a_suggestion():
    with pytest.raises(UsageError, match="did you mean `tcp9293`"):
        build.load("tcp9239")
    with pytest.raises(UsageError, match="did you mean `no_window_probe`"):
        build.load("tcp793-as-published", ["no_window_probes"])
