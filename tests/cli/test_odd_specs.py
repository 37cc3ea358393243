"""Whatever loads goes through every command; what cannot be checked is refused with the cause."""

import runpy

import pytest
from typer.main import get_command

from tcpspec.cli import app
from tcpspec.demo.lossy_transfer import Waiter
from tcpspec.errors import SpecError
from tcpstack.link.memory import Wire
from tests.support.specs import load_text, run_check, write

LONG = "Q" * 120
CALL = "states X, Y\nevent GO from user\n"
NEVER_LEAVES = "\ninvariant stays: state == X\n"

ODD = {
    "one state": 'states X\nsearch "idle" { }\nscenario "empty" { }\ninvariant never: false\n',
    "long names": f"""
        states X, {LONG}
        event GO{LONG} from user
        segment {{ N{LONG}: optional 0..3 }}
        on GO{LONG} {{ step a{LONG} {{ send <N{LONG}=1> goto {LONG} }} }}
        {NEVER_LEAVES}""",
    "enums, states and negative numbers": f"""{CALL}
        type colour = red | green
        event PACKET from network
        segment {{ SHADE: colour  DRIFT: -5..5  WHERE: state }}
        input wind: -3..3 example -1
        on GO {{ step go {{ send <SHADE=green><DRIFT=wind><WHERE=state> }} }}
        on PACKET {{ step take {{ if SEG.DRIFT < 0 and SEG.WHERE == X {{ goto Y }} }} }}
        search "once" {{ A will GO }}
        {NEVER_LEAVES}""",
    "two parameters of one enum": f"""
        states X, Y
        type colour = red | green
        event GO(first: colour, second: colour, next: state) from user
        on GO {{ step go {{ if first == green and second == red and next == Y {{ goto Y }} }} }}
        {NEVER_LEAVES}""",
}


def status(*arguments):
    return get_command(app).main(list(arguments), standalone_mode=False) or 0


@pytest.mark.parametrize("name", ODD)
def test_every_command_takes_an_odd_spec(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    spec = write(tmp_path, ODD[name])
    assert status("compile", spec, "-o", "machine.py") == 0
    assert runpy.run_path("machine.py")["Tcb"]().state == 0
    assert status("docs", spec, "--quick", "-o", "site") == 0
    assert status("diff", spec, spec) == 0
    assert status("check", spec, "--jobs", "1", "--traces", "traces") == 1
    (trace,), (scenario,) = tmp_path.glob("traces/*.json"), tmp_path.glob("traces/*.spec")
    pasted = load_text(tmp_path, ODD[name] + scenario.read_text())
    (saved,) = (title for title in pasted.scenarios if title.startswith("breaks"))
    (result,) = run_check(pasted, [saved]).results
    if result.trace.steps:
        assert result.trace.steps[-1].fields != result.trace.start
        assert status("replay", str(trace), "--spec", spec) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("on GO { step go { send <CTL> } }", "needs a segment"),
        ("event PACKET from network", "needs a segment"),
        (
            'segment { N: 0..3 } on GO { step go { send <N=1> } } search "s" { A will GO }',
            "an event that takes the segments",
        ),
        ("on GO { step go { } } invariant i { 1 > 0\n -1 < 0 }", "subtract from the line above"),
        ("on GO { step go { } } invariant i: -2**2 == 4", "negative base"),
    ],
)
def test_what_has_no_clear_meaning_is_refused(tmp_path, text, cause):
    with pytest.raises(SpecError, match=cause):
        load_text(tmp_path, CALL + text)


def test_an_output_rule_that_never_rests_fails_the_demo(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rules = 'on GO { step go { } } output spin when true { signal "again" } scenario "s" { A: GO }'
    assert status("demo", write(tmp_path, CALL + rules)) == 1
    assert "skipped: an output rule fires for ever" in capsys.readouterr().out


def test_the_demo_gives_up_on_rules_that_chatter_while_no_time_passes():
    wire, calls = Wire(), []

    def again():
        calls.append(wire.timers.after(0, again))

    again()
    assert not Waiter(wire, events=50).until(lambda: False)
    assert len(calls) == 51
