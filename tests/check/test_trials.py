"""Trials: what they catch, what they let pass, and that their watcher sees what it should."""

import json
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path
from random import Random

import pytest
from typer.testing import CliRunner

from tcpspec.check.runs.predicates import SCOPES, compile_conditions
from tcpspec.check.trials.catalogue import TRIALS
from tcpspec.check.trials.clauses import Rulebook
from tcpspec.check.trials.plan import A, Act, Fate, Fault, Plan, Verb, from_json, to_json
from tcpspec.check.trials.replay import replay_trial
from tcpspec.check.trials.run import Run
from tcpspec.check.trials.verdicts import TrialJob, run_trial
from tcpspec.check.workers import Workbench
from tcpspec.cli import app
from tcpspec.cli.specs import checked_source
from tcpspec.errors import UsageError
from tcpspec.model import itf
from tcpspec.model import statements as st
from tcpspec.model.expr import Compare, Const, Scope, subexpressions, variables
from tcpspec.model.interpreter import evaluate
from tcpspec.model.ladder import ladder_of
from tcpspec.model.outcome import Happening
from tcpspec.model.results import Verdict
from tcpspec.model.types import BOOL, INTEGER
from tcpspec.render.report import report_lines
from tcpspec.render.report_json import report_json
from tcpstack.link.memory import Faults
from tcpstack.tcp.host import specialise
from tests.emit.random_specs import random_spec
from tests.emit.test_random_specs import value_of
from tests.support.contracts import with_contracts
from tests.support.hosts import Pair
from tests.support.post import PORT, Post
from tests.support.specs import ROOT, bundled, load_text, run_check, small, write

READINGS = count()
WRONG_OFFSET = "amend step fill_in_text { inherited  OUT.OFFSET <- 0 }"


def bench_of(spec):
    return Workbench(spec, checked_source(spec))


@cache
def stock(name="tcp9293"):
    return bench_of(bundled(name))


def edition(folder, base, text, keep=()):
    """Without the properties of its base, so that the trial alone has to judge."""
    spec = load_text(folder, f'include "{base}"\n{text}')
    return bench_of(replace(spec, properties={name: spec.properties[name] for name in keep}))


def trial(bench, name, changed=()):
    return run_trial(bench, TrialJob(name, frozenset(changed)))


def one_run(bench, plan):
    return Run.of(Rulebook(bench.spec), bench.machine.module, plan)


# The compiled clauses


def random_moment(random, spec):
    def values(types):
        return {name: value_of(random, type_) for name, type_ in types.items()}

    fields = {name: field.type for name, field in spec.fields.items()}
    inputs = {name: given.type for name, given in spec.inputs.items()}
    parameters = {p.name: p.type for event in spec.events.values() for p in event.parameters}
    types = (fields, fields, spec.segment.slots, inputs, fields, parameters)
    possible = [s for e in spec.events.values() for s in st.walk(e.body) if type(s) is st.Effect]
    effects = [
        Happening(
            effect.name,
            effect.text,
            values({key: value.type for key, value in effect.arguments}),
            random.choice([None, values(inputs)]),
        )
        for effect in random.sample(possible, min(len(possible), random.choice([0, 5, 40])))
    ]
    effects.append(Happening(st.RETURN, random.choice(["ok", "text"]), {}))
    return dict(zip(SCOPES, map(values, types), strict=True)), effects


def assert_agreement(spec, expressions, rounds):
    """Of every part too, or most would lie behind a premise that random values never meet."""
    parts = dict.fromkeys(part for whole in expressions for part in subexpressions(whole))
    parts = [part for part in parts if stands_alone(part)]
    random, outcomes = Random(0), set()
    conditions = [part for part in parts if part.type == BOOL]
    judge = compile_conditions(conditions)
    for round_ in range(rounds):
        values, effects = random_moment(random, spec)
        by_name = {e.name: [h for h in effects if h.name == e.name] for e in effects}
        failing = [i for i, c in enumerate(conditions) if not evaluate(c, values, effects)]
        assert judge(*values.values(), by_name) == failing
        outcomes |= set(failing)
        numbers = [part for part in parts if part.type != BOOL and round_ < 2]
        equations = [
            Compare(("==",), (n, Const(evaluate(n, values, effects), INTEGER))) for n in numbers
        ]
        assert compile_conditions(equations)(*values.values(), by_name) == []
    assert len(outcomes) > len(conditions) / 3


def stands_alone(expr):
    free = variables(expr) if not hasattr(expr, "body") else []
    return all(variable.scope in SCOPES for variable in free)


def test_compiled_clauses_agree_with_the_interpreter():
    spec = bundled("tcp9293")
    owners = [*spec.properties.values(), *spec.assumptions.values()]
    clauses = [clause.condition for owner in owners for clause in owner.clauses]
    assert any(v.scope is Scope.INPUT_THEN for clause in clauses for v in variables(clause))
    assert_agreement(spec, clauses, 4)


@pytest.mark.parametrize("seed", [0, 1])
def test_they_agree_on_expressions_that_nobody_wrote(tmp_path, seed):
    spec = load_text(tmp_path, random_spec(seed))
    statements = [s for event in spec.events.values() for s in st.walk(event.body)]
    assert_agreement(spec, [e for s in statements for e in st.operands(s)], 12)


# What passes


def test_the_trials_of_tcp9293_reach_what_they_are_named_for():
    bench = stock()
    spec, rulebook = bench.spec, Rulebook(bench.spec)
    runs = {n: Run.of(rulebook, bench.machine.module, next(t.plans())) for n, t in TRIALS.items()}
    assert [run.violation for run in runs.values() if run.violation or run.departures] == []
    entries = [entry for run in runs.values() for entry in run.entries]
    assert {entry.fields["state"] for entry in entries} == set(range(len(spec.states)))
    timeouts = {timer.event for timer in spec.timers.values()} - {"USER-TIMEOUT"}
    assert {entry.event for entry in entries} >= {*timeouts, "REASSEMBLE", "ICMP-ERROR"}
    assert {"lost_text", "check_urg"} <= {f.rule for entry in entries for f in entry.fired}

    def arrivals(name):
        return [step.move.segment for step in runs[name].trace(None).steps if step.move.segment]

    assert any(segment["CE"] for segment in arrivals("trial_congestion_marks"))
    assert any(segment["has DSACK"] for segment in arrivals("trial_disorder"))
    assert any(segment["WND"] == 0 for segment in arrivals("trial_closed_window"))
    assert not any(segment["BLOCKS"] for segment in arrivals("trial_loss_without_sack"))
    assert {segment["SEQ"] >> 31 for segment in arrivals("trial_loss")} == {0, 1}
    assert max(entry.fields["unacked"] for entry in runs["trial_large_windows"].entries) > 2**16


def test_other_legitimate_choices_pass(tmp_path):
    choices = """
        amend proc acknowledge_text(length: 0..65_535) { ack_due <- true }
        amend step fill_in_mss { if OUT.SYN { OUT.MSS <- min(link_mss, 1200) } }
        amend output await_window { start PERSIST for max(rto, 5000) }
        amend proc start_timers { inherited  start RETRANSMISSION for max(rto, 3000) }
        amend const MSL = 1_800_000
        remove output await_tail
    """
    bench = edition(tmp_path, "tcp9293", choices)
    assert {name: trial(bench, name).verdict for name in TRIALS} == dict.fromkeys(
        TRIALS, Verdict.BOUNDED
    )


# What fails

FORGETFUL_RESEND = """
    amend output lost_text {
        if not recovering { begin_fast_recovery }
        send <SEQ=SND.UNA + lost_offset><ACK=RCV.NXT><CTL=ACK><DATA=min(lost_length, burst_size)>
    }
"""
HARMS = {
    "octets": ("tcp793", WRONG_OFFSET, "trial_transfer", "octets_arrive_intact", "position"),
    "loop": ("tcp9293", FORGETFUL_RESEND, "trial_loss", "output_rules_come_to_rest", "lost_text"),
    "dead end": (
        "tcp793",
        "remove output await_window",
        "trial_closed_window",
        "the_run_does_not_stall",
        "nothing more happens",
    ),
    "endless": (
        "tcp793",
        "amend step end_time_wait { start TIME-WAIT for MSL }",
        "trial_half_close",
        "the_run_does_not_stall",
        "A is still in TIME-WAIT",
    ),
    "reset": (
        "tcp793",
        "amend step probe_window { send <SEQ=SND.NXT><CTL=RST> }",
        "trial_closed_window",
        "the_connection_survives",
        "connection reset",
    ),
}


@pytest.mark.parametrize(("base", "text", "name", "broken", "words"), HARMS.values(), ids=HARMS)
def test_a_harm_gets_a_short_run_that_replays(tmp_path, base, text, name, broken, words):
    bench = edition(tmp_path, base, text)
    result = trial(bench, name)
    trace = result.trace
    assert (result.scope, result.verdict, result.detail) == ("trial", Verdict.VIOLATED, broken)
    assert words in trace.failure.clause
    assert len(trace.steps) <= 30
    saved = itf.load(Path(write(tmp_path, itf.dumps(bench.spec, trace, name), "run.itf.json")))
    again = replay_trial(bench.machine, saved)
    assert (again.trace, again.divergence) == (trace, None)
    assert replay_trial(stock(base).machine, saved).failures == ()


def test_a_mistake_at_both_ends_shows_only_against_a_stock_peer(tmp_path):
    dialect = """
        on send { step push_each_syn { if OUT.SYN { OUT.PSH <- true } } }
        on SEGMENT { step want_push before closed { if SEG.SYN and not SEG.PSH { return } } }
    """
    bench = edition(tmp_path, "tcp793", dialect)
    assert trial(bench, "trial_transfer").verdict is Verdict.BOUNDED
    for name, peer in (("trial_stock_client", "A"), ("trial_stock_server", "B")):
        assert trial(bench, name).trace.conditions == (f"{peer} runs the bundled tcp9293",)


def test_properties_of_each_kind_are_watched(tmp_path):
    claims = {
        "of_state": "invariant of_state: transmitted < 20_000",
        "of_step": "invariant of_step on SEGMENT: every release (length < 2000)",
        "of_held": "pair invariant of_held on REASSEMBLE: SEG.POSITION < 2000",
        "of_pair": "pair invariant of_pair: A.transmitted - B.delivered < 9000",
        "of_flight": "pair invariant of_flight in flight: SEG.POSITION + SEG.DATA < 9000",
        "sought": "searched invariant sought: A.state != FIN-WAIT-2",
        "habit": "convention invariant habit: delivered < 100",
    }
    bench = edition(tmp_path, "tcp793", "\n".join(claims.values()), keep=claims)
    plan = next(TRIALS["trial_loss"].plans())

    def only(name):
        spec = replace(bench.spec, properties={name: bench.spec.properties[name]})
        return Workbench(spec, bench.compiled)

    for name in claims.keys() - {"habit"}:
        run = Run.of(Rulebook(only(name).spec), bench.machine.module, plan)
        assert run.violation.unmet.property == name
    habit = only("habit")
    result = trial(habit, "trial_transfer")
    assert (result.verdict, result.trace.failure.property) == (Verdict.CHANGED, "habit")
    assert trial(habit, "trial_transfer", changed=["habit"]).verdict is Verdict.BOUNDED


# The runtime's promises


def test_an_input_has_its_value_from_just_before_each_effect(tmp_path):
    claims = """
        invariant then on RETRANSMISSION-TIMEOUT: every started RETRANSMISSION (milliseconds == rto)
        invariant before on RETRANSMISSION-TIMEOUT:
            every started RETRANSMISSION (milliseconds == old(rto))
    """
    bench = edition(tmp_path, "tcp793", claims, keep=["then", "before"])
    run = one_run(bench, TRIALS["trial_tail_loss_and_outage"].plan)
    assert run.violation.unmet.property == "before"


def wavering(host):
    return 1460 - next(READINGS) % 2


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("link_mss", lambda host: 0, "link_mss is 0, which is outside 1..65535"),
        ("link_mss", wavering, "link_mss went from"),
        ("room", lambda host: not host.outbox.size, "at `queue`, which its `changed by`"),
        ("max_precedence", lambda host: host.tcb.unsent % 7, "max_precedence went from"),
        ("lost_length", lambda host: 9, "against its contract"),
    ],
)
def test_the_host_is_held_to_its_inputs(monkeypatch, name, value, words):
    def lying(base, *arguments):
        lie = property(value, lambda host, assigned: None)
        return type("Host", (specialise(base, *arguments),), {"__slots__": (), name: lie})

    monkeypatch.setattr("tcpstack.tcp.core.specialise", lying)
    unmet = one_run(stock(), Plan((Act(Verb.WRITE, A, 100),))).violation.unmet
    assert unmet.property == "inputs_keep_their_promises"
    assert words in unmet.clause


def test_a_users_isn_generator_is_drawn_from_once_for_a_connection():
    client, server = Pair(with_contracts("tcp793"), isn=count(1000, 1000).__next__).connect()
    assert client.tcb.iss != server.tcb.iss


def test_the_host_of_tcp675_keeps_its_promises():
    rules = with_contracts("tcp675")
    post = Post(Faults(loss=0.1), spec=rules)
    ends = post.a.open(PORT, post.b.socket(PORT)), post.b.open(PORT, post.a.socket(PORT))
    for end in ends:
        end.receive()
        end.send(b"a letter")
    post.run(60)
    assert [end.state for end in ends] == ["ESTABLISHED"] * 2
    assert rules.reads["new_isn"]


# As a user meets them


def tcpspec(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_a_ladder_shows_as_lost_only_what_was(monkeypatch):
    monkeypatch.setattr("tcpstack.tcp.host.Host.deliver", lambda *_: 1 / 0)
    run = one_run(stock(), Plan((Act(Verb.WRITE, A, 9000),), (Fault(A, 3, Fate.LOST),)))
    rows = ladder_of(run.spec, run.trace(run.violation)).rows
    assert run.violation.unmet.property == "the_runtime_does_not_fail"
    assert Counter(row.fate for row in rows if "DATA" in row.text) == {
        "arrives": 1,
        "lost": 1,
        "delayed": 5,
    }


def test_checking_saving_and_replaying(tmp_path):
    spec = write(tmp_path, f'include "tcp793"\n{WRONG_OFFSET}')
    done = tcpspec(
        "check", spec, "--only", "trial_old_peer", "--jobs", 1, "--traces", tmp_path / "t"
    )
    assert done.exit_code == 1
    assert "Trials" in done.stdout
    assert "SYN-SENT" in done.stdout
    saved = sorted(path.name for path in (tmp_path / "t").iterdir())
    assert saved == [f"trial_old_peer.{kind}" for kind in ("itf.json", "pcap", "svg")]
    again = tcpspec("replay", tmp_path / "t/trial_old_peer.itf.json", "--spec", spec)
    assert again.exit_code == 1
    assert "violated: " in again.stdout


def test_a_saved_trial_opens():
    saved = itf.load(ROOT / "tests/saved/2/trial_loss.itf.json")
    outcome = replay_trial(stock().machine, saved)
    assert outcome.failures == ()
    assert {fields["state"] for fields in outcome.trace.steps[-1].fields} == {0}
    with pytest.raises(UsageError, match="cannot run as TCP"):
        replay_trial(bench_of(bundled("tcp675")).machine, saved)


@pytest.mark.parametrize(
    "damage",
    [
        {"script": None},
        {"script": [["dance", 0, 1]]},
        {"script": [["write", 2, 1]]},
        {"script": [["write", 0, 2**21]] * 3},
        {"faults": [[0, "first", "lost"]]},
        {"sides": [{}]},
        {"sides": [{"bundled": "os"}, {}]},
        {"sides": [{"mtu": 1.5}, []]},
        {"delay": 0},
        {"colour": 1},
    ],
    ids=str,
)
def test_a_damaged_plan_is_refused(damage):
    plan = next(TRIALS["trial_stock_client"].plans())
    saved = json.loads(json.dumps(to_json(plan)))
    assert from_json(saved) == plan
    with pytest.raises(ValueError, match=r"\w"):
        from_json(saved | damage)


def test_the_report_says_why_there_was_no_trial(tmp_path):
    spec = small(tmp_path)
    report = run_check(spec)
    assert report.exit_status == 0
    (untried,) = report_json(spec, report)["untried"]
    assert untried["trials"] == list(TRIALS)
    assert "cannot run as TCP" in untried["reason"]
    assert any(untried["reason"] in line.plain for line in report_lines(spec, report))
    assert run_check(spec, quick=True).untried == ()
    with pytest.raises(UsageError, match="--quick"):
        run_check(spec, ["trial_loss"], quick=True)


def test_an_input_that_the_stack_lacks_rules_trials_out(tmp_path):
    spec = load_text(tmp_path, 'include "tcp793"\ninput weather: bool example true')
    with pytest.raises(UsageError, match="the input weather"):
        run_check(spec, ["trial_loss"])


@pytest.mark.parametrize(
    ("claim", "ordered", "name", "passes"),
    [
        ("in flight: EARLIER.CONFIRMS =< SEG.CONFIRMS", False, "trial_transfer", True),
        ("in flight: EARLIER.CONFIRMS == SEG.CONFIRMS", False, "trial_transfer", False),
        ("on SEGMENT: A.newest == SEG.CONFIRMS", False, "trial_disorder", False),
        ("on SEGMENT: A.newest == SEG.CONFIRMS", True, "trial_disorder", True),
        ("on SEGMENT: A.newest == 0", True, "trial_transfer", False),
    ],
)
def test_trials_watch_two_segments_and_the_order(tmp_path, claim, ordered, name, passes):
    text = f"""
        fields order {{ ghost newest: count = 0 }}
        on SEGMENT {{ step note before closed {{ newest <- max(newest, SEG.CONFIRMS) }} }}
        pair invariant claim {claim}
        {"assume link: segments arrive in order" * ordered}
    """
    assert trial(edition(tmp_path, "tcp793", text, ["claim"]), name).verdict.passed == passes
