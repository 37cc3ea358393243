"""The browser's back end, in Chromium, against the interpreter and the checker's simulation."""

import json
import os
from functools import cache
from random import Random

import pytest

from tcpspec.browser import engine_script
from tcpspec.browser.code import Code
from tcpspec.browser.operators import OPERATORS, SHORT_CIRCUIT
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.runs.scenarios import can_happen, run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.cli.specs import checked_source
from tcpspec.errors import UsageError
from tcpspec.model import interpreter
from tcpspec.model.expr import TRUE, Op, Scope
from tcpspec.model.machine import Machine
from tcpspec.model.operators import MEANING
from tcpspec.model.properties import OUTPUT_RESTS
from tcpspec.model.results import Result, Verdict
from tcpspec.model.runs import CRASH
from tcpspec.model.trace import Move
from tcpspec.model.types import BOOL, bounds
from tcpspec.render.site.explorer import link_to
from tests.emit.test_agreement import witnesses
from tests.support.specs import ROOT, bundled, load_text, small

SPECS = {
    "tcp793": "tcp793",
    "tcp9293": "tcp9293",
    "tcp675": "tcp675",
    "go-back-N": str(ROOT / "tests/check/cases/go_back_n.spec"),
    "ordered link": str(ROOT / "examples/go_back_n.spec"),
    "every construct": str(ROOT / "tests/saved/1/every_construct.spec"),
}
FAULTY = {"as published": "tcp793-as-published"}
RUNS = 100 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 6
MOVES = 30

# Numbers cross as text with an `n`, as JSON's have only 53 bits.
CROSSING = """([source, text]) => {
    const revive = (_, v) => (typeof v === "string" && /^-?\\d+n$/.test(v) ? BigInt(v.slice(0, -1)) : v);
    const answers = JSON.parse(text, revive).map(eval(source));
    return JSON.stringify(answers, (_, v) => (typeof v === "bigint" ? `${v}n` : v));
}"""  # noqa: E501

EVENT = """([name, before]) => {
    const { fields, effects, fired, unmet } = runEvent(named(SPEC.events, name), before);
    const after = { ...before, old: before.field, field: fields, peer: before.field, effects };
    const owners = SPEC.properties.filter((p) => p.aboutStates || p.events?.includes(name));
    return [
        fields, effects.map(Object.values), fired.map((f) => [f.rule, f.file, BigInt(f.line)]),
        unmet.map((u) => [u.property, u.clause, u.place]),
        owners.flatMap((owner) => owner.clauses.map((clause) => clause.condition(after))),
    ];
}"""

RUN = """(link) => {
    const moments = replay(SPEC, readLink(SPEC, link));
    const steps = moments.filter((moment) => moment.activity).map(({ simulation: s, activity: a }) => [
        s.ends.map(Object.values), a.sent, a.reply, a.signals, truth(!s.excuse), s.brokenContract,
        s.violations.map((u) => [u.property, u.clause, u.place, truth(u.convention)]).sort(),
    ]);
    const again = writeLink(SPEC, moments.slice(1).map((moment) => moment.move));
    return { steps, again, scenario: scenarioText(moments, "NAME") };
}"""  # noqa: E501


def plain(value):
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return f"{int(value)}n" if isinstance(value, int) else value


def in_browser(page, spec, function, cases):
    page.add_script_tag(content=engine_script(spec))
    return json.loads(page.evaluate(CROSSING, [function, json.dumps(plain(cases))]))


def interpreted(spec, name, before):
    outcome = interpreter.run(spec.events[name], before)
    earlier = before[Scope.FIELD]
    after = {**before, Scope.OLD: earlier, Scope.PEER: earlier, Scope.FIELD: outcome.fields}
    owners = [p for p in spec.properties.values() if p.about_states or name in (p.events or ())]
    clauses = [clause.condition for owner in owners for clause in owner.clauses]
    return [
        outcome.fields,
        [effect[:3] for effect in outcome.effects],
        outcome.fired,
        [unmet[:3] for unmet in outcome.unmet],
        [interpreter.evaluate(clause, after, outcome.effects) for clause in clauses],
    ]


@pytest.mark.parametrize("name", SPECS)
def test_on_a_witness_for_every_branch(page, name):
    spec = bundled(SPECS[name])
    cases = [(model.event.name, values) for model, values, _ in witnesses(SPECS[name])]
    assert {event for event, _ in cases} == set(spec.events)
    for case, answer in zip(cases, in_browser(page, spec, EVENT, cases), strict=True):
        assert answer == plain(interpreted(spec, *case))


def test_each_operator_on_awkward_numbers(page, tmp_path):
    assert set(OPERATORS) | SHORT_CIRCUIT == set(MEANING)
    numbers = [-(2**70), -7, -1, 0, 1, 6, 2**32 - 1, 2**53 + 1]
    cases = [(name, [a]) for name in ("not", "one_if") for a in (0, 1)]
    binary = sorted(set(OPERATORS) - {"not", "one_if"})
    cases += [(name, [a, b]) for name in binary for a in numbers for b in (1, 3, 33)]
    found = in_browser(page, small(tmp_path), "([name, all]) => OPERATORS[name](...all)", cases)
    assert found == plain([MEANING[name](*operands) for name, operands in cases])


def test_an_unknown_operator_is_an_error_when_the_site_is_written():
    with pytest.raises(UsageError, match="no operator `xor`"):
        Code().expression(Op("xor", (TRUE, TRUE), BOOL))


@cache
def machine_of(path):
    return Machine(bundled(path), checked_source(bundled(path)))


def watched(machine):
    return Simulation(machine, Monitor(machine.spec, [*machine.spec.properties, OUTPUT_RESTS]))


def any_value(random, type_):
    low, high = bounds(type_).low, bounds(type_).high
    high = low + 9 if high is None else high
    value = random.choice([low, min(low + 1, high), min(low + 60, high), high])
    return bool(value) if type_ == BOOL else value


def random_move(random, simulation, wild):
    """Only a `wild` run has crashes, forgeries and odd inputs, which excuse properties."""
    spec, end, luck = simulation.spec, random.randrange(2), random.random()
    sent = simulation.sent[1 - end]
    if sent and luck < 0.6:
        segment = random.choice(sent[-2:] if luck < 0.5 else sent)
        if wild and luck < 0.08:
            field = random.choice([f for f in spec.segment.fields.values() if not f.presence])
            segment = {**segment, field.name: any_value(random, field.type)}
        return Move(end, spec.event_from("network").name, segment=segment)
    if wild and luck > 0.98:
        return Move(end, CRASH)
    events = [e for e in spec.events.values() if e.source in ("user", "host", "timer")]
    events = [e for e in events if can_happen(simulation, Move(end, e.name))]
    event = random.choice(events + [e for e in events if e.source == "timer" or e.parameters] * 2)
    arguments = {
        p.name: any_value(random, p.type)
        if p.default is None or random.random() < 0.3
        else p.default
        for p in event.parameters
    }
    inputs = list(spec.inputs.values()) if wild and random.random() < 0.3 else []
    settings = {i.name: any_value(random, i.type) for i in random.sample(inputs, bool(inputs))}
    return Move(end, event.name, arguments, settings=settings)


def observed(machine, moves):
    simulation, steps = watched(machine), []
    for move in moves(simulation):
        activity = simulation.play(move)
        ends = [[end.fields, end.inputs, end.held] for end in simulation.ends]
        said = [activity.sent, simulation.steps[-1].reply, activity.signals]
        excuses = [simulation.assumed, simulation.broken_contract]
        steps.append(plain([ends, *said, *excuses, sorted(simulation.violations)]))
    return simulation.trace(), steps


def random_run(machine, seed, openings):
    """Some part of a scenario, to get deep into the protocol; and then anything."""
    random = Random(seed)

    def moves(simulation):
        opening = random.choice(openings)
        yield from opening[: random.randint(len(opening) // 2, len(opening))]
        for _ in range(MOVES):
            if len(simulation.sent[0]) + len(simulation.sent[1]) < 3 * MOVES:
                yield random_move(random, simulation, wild=seed % 2)

    return observed(machine, moves)


def assert_agreement(page, spec, runs):
    """Returns the runs as the browser saves them."""
    links = [link_to(spec, Result("", "", Verdict.BOUNDED, "", trace=trace)) for trace, _ in runs]
    answers = in_browser(page, spec, RUN, links)
    for link, (_, steps), answer in zip(links, runs, answers, strict=True):
        assert answer["again"] == link
        for index, (theirs, ours) in enumerate(zip(answer["steps"], steps, strict=True)):
            assert theirs == ours, (index, link)
    return [answer["scenario"].replace("NAME", f"saved {n}") for n, answer in enumerate(answers)]


@pytest.mark.parametrize("name", SPECS | FAULTY)
def test_on_scenarios_and_random_runs_which_the_checker_then_reads_back(page, tmp_path, name):
    path = (SPECS | FAULTY)[name]
    spec, machine = bundled(path), machine_of(path)
    played = (
        run_scenario(Simulation(machine, Monitor(spec, ())), s) for s in spec.scenarios.values()
    )
    openings = [[step.move for step in trace.steps] for trace in played]
    runs = [observed(machine, lambda _, moves=moves: moves) for moves in openings]
    runs += [random_run(machine, seed, openings or [[]]) for seed in range(RUNS)]
    texts = assert_agreement(page, spec, runs)
    (tmp_path / "base.spec").write_text(spec.files[0].text)
    base = "base.spec" if path.endswith(".spec") else path
    saved = load_text(tmp_path, f'include "{base}"\n' + "".join(texts)).scenarios
    for index, (trace, _) in enumerate(runs):
        again = run_scenario(Simulation(machine, Monitor(spec, ())), saved[f"saved {index}"])
        assert again.failure is None, texts[index]
        assert [s.fields for s in again.steps] == [s.fields for s in trace.steps], texts[index]


@pytest.mark.parametrize(
    ("more", "last"),
    [
        ("output chatter when state == BUSY { tries <- 0 }", OUTPUT_RESTS),
        ("convention invariant fresh: tries == 0", "fresh"),
        ("pair invariant new in flight: SEG.SEQ == A.next + A.tries", "new"),
        (
            "pair invariant new in flight: A.tries == 0  assume young in flight: A.tries == 0",
            None,
        ),
        ("pair invariant differ in flight: EARLIER.SEQ != SEG.SEQ", "differ"),
        ("pair invariant calm: A.tries == 0  assume lucky: B.tries == 0", None),
        (
            "input low: 0..3 where low > tries example 1 changed by tries\n"
            "amend step resend { inherited  start RESEND for low }  invariant few: tries == 0",
            None,
        ),
    ],
)
def test_what_is_flagged_and_what_is_excused(page, tmp_path, more, last):
    spec = small(tmp_path, more)
    moves = [Move(0, "SEND"), Move(0, "RESEND-TIMEOUT")]
    trace, steps = observed(Machine(spec, checked_source(spec)), lambda _: moves)
    assert [unmet[0] for unmet in steps[-1][-1]] == ([last] if last else [])
    assert_agreement(page, spec, [(trace, steps)])


@pytest.mark.parametrize(("numbers", "assumed"), [((0, 0, 2), True), ((1, 0), False)])
def test_an_ordered_link_may_lose_and_repeat_but_not_reorder(page, numbers, assumed):
    machine = machine_of(SPECS["ordered link"])

    def moves(simulation):
        yield Move(0, "SEND", {"frames": 3})
        yield from (Move(1, "PACKET", segment=simulation.sent[0][number]) for number in numbers)

    trace, steps = observed(machine, moves)
    assert (steps[-1][4], steps[-1][-1]) == (plain(assumed), [])
    assert_agreement(page, machine.spec, [(trace, steps)])
