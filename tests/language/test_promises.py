"""Named clauses, conventions, what may change an input, and what an edition alters."""

import pytest

from tcpspec.errors import SpecError
from tcpspec.model import build
from tcpspec.model.alterations import alterations
from tests.support.specs import load_text, result, run_check, write

BASE = """
states IDLE, BUSY
const LIMIT = 5
fields tcb { n: 0..9 = 0  ghost seen: 0..9 = 0  timer T }
segment { N: 0..9 }
input level: 0..9 example 0 changed by nothing
action note(x: 0..9) { if x > 0 { seen <- x } }
event GO from user
event P from network
def low = n =< LIMIT
on GO { step go { if n < 5 { n <- n + 1  note(n)  send <N=n>  start T for 100 } } }
on P { step p { } }
on T-TIMEOUT { step t { } }
on sent { step watch { seen <- OUT.N } }
transitions { IDLE -> BUSY on GO }
invariant small {
    is_low: low
    convention stays_idle: state == IDLE
}
invariant seen_is_n: seen == n
invariant soon on GO: every started T (milliseconds < 200)
convention invariant tidy: n < 8
pair invariant both: A.n + B.n =< 10
liveness ends: A.n == 1 leads to A.n == 2
scenario "one" { A: GO  IDLE --> <N=1> --> IDLE }
convention scenario "none" { expect A.n == 0 }
search "s" { A will GO, GO }
"""


def edition(folder, text):
    write(folder, BASE, "base.spec")
    return write(folder, f'include "base.spec"\n{text}')


def altered(path):
    return {name for name, _ in alterations(build.load_bases(path), build.load(path))}


def test_one_clause_is_amended_or_removed_alone(tmp_path):
    spec = build.load(edition(tmp_path, "amend clause is_low: inherited and n < 3"))
    clauses = spec.properties["small"].clauses
    assert [(c.name, c.convention) for c in clauses] == [("is_low", False), ("stays_idle", True)]
    assert not result(run_check(spec, ["small"]), "small").verdict.passed
    spec = build.load(edition(tmp_path, "remove clause is_low"))
    assert [c.name for c in spec.properties["small"].clauses] == ["stays_idle"]


def test_an_inherited_convention_stays_one(tmp_path):
    spec = build.load(edition(tmp_path, "amend invariant tidy { inherited\n n < 9 }"))
    assert [c.convention for c in spec.properties["tidy"].clauses] == [True, False]


def test_a_duration_can_be_bounded(tmp_path):
    assert run_check(load_text(tmp_path, BASE), ["soon"]).exit_status == 0
    slow = build.load(edition(tmp_path, "amend step go { inherited  start T for 200 }"))
    assert run_check(slow, ["soon"]).exit_status == 1


def test_on_sent_sees_what_a_later_step_of_on_send_did(tmp_path):
    spec = build.load(edition(tmp_path, "on send { step lie { OUT.N <- 0 } }"))
    assert run_check(spec, ["seen_is_n"]).exit_status == 1


def test_an_amended_input_keeps_its_promise(tmp_path):
    more = "amend input level: 0..9 example 1\ninput other: bool example true"
    inputs = build.load(edition(tmp_path, more)).inputs
    assert inputs["level"].steady and {"note", "send"} <= inputs["other"].changed_by


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("on sent { step real { n <- 1 } }", "only a ghost can change here"),
        ("invariant other { is_low: true }", "there is already a clause `is_low`"),
        ("amend clause is_lo: true", "no clause of that name"),
        ("input x: bool example true changed by not_e", "unknown action or field `not_e`"),
        ("assume a { convention c: A.n > 0 }", "an assumption cannot be a convention"),
        ("invariant i on GO: every started U (true)", "unknown timer `U`"),
    ],
)
def test_mistakes(tmp_path, text, message):
    with pytest.raises(SpecError, match=message):
        build.load(edition(tmp_path, text))


def test_the_new_words_are_still_names(tmp_path):
    text = """
    fields more { a: 0..1 = 0  convention: bool = false  changed: 0..1 = 0  by: bool = false }
    action clause
    amend step p { a <- 1  changed <- 1  convention <- by  clause }
    invariant words { a < 2
        convention or true
        when convention { changed == 1 } }
    lemma last: a < 2 or convention
    invariant after: true
    """
    assert "after" in build.load(edition(tmp_path, text)).properties


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("amend step go { if n < 4 { n <- n + 1  note(n) send <N=n> } }", set()),
        ("amend invariant small { inherited\n n < 7 }\ninvariant more: true\nstates THIRD", set()),
        ('remove invariant tidy\nremove clause stays_idle\nremove scenario "none"', set()),
        ("remove invariant small", {"small"}),
        ("remove clause is_low", {"small"}),
        ("amend clause convention is_low: inherited", {"small"}),
        ("amend invariant small in BUSY { inherited }", {"small"}),
        ("amend invariant soon on P { inherited }", {"soon"}),
        ("amend def low = true", {"small"}),
        ("amend const LIMIT = 9", {"small"}),
        ("amend action note(x: 0..9) { if x > 1 { seen <- x } }", {"seen_is_n"}),
        ("remove step watch", {"seen_is_n"}),
        ("amend step p { seen <- n }", {"seen_is_n"}),
        ("assume little: A.n < 1", {"both"}),
        ("amend input level: 0..3 example 0", {"level"}),
        ("amend input level: 0..9 where level < 1 example 0", {"level"}),
        ("amend liveness ends: false leads to true", {"ends"}),
        ('amend scenario "one" { }', {"one"}),
        ('amend search "s" { faults 0 }', {"s"}),
        ("transitions { BUSY -> IDLE on P }", {"only_declared_transitions"}),
    ],
)
def test_what_an_edition_alters(tmp_path, text, names):
    assert altered(edition(tmp_path, text)) == names


def test_an_alteration_shows_through_a_further_edition(tmp_path):
    edition(tmp_path, "remove invariant small")
    assert altered(write(tmp_path, 'include "test.spec"', "outer.spec")) == {"small"}


def test_a_bundled_spec_is_the_measure_of_its_editions(tmp_path):
    assert build.load_bases("tcp9293") == []
    bases = build.load_bases(write(tmp_path, 'include "tcp9293"'))
    assert [base.name for base in bases] == ["tcp9293"]
