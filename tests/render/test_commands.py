import json
import os
import re
from xml.etree import ElementTree

import pygraphviz
import pytest
from typer.testing import CliRunner

from tcpspec.cli import app
from tcpspec.errors import UsageError
from tests.support.commands import tcpspec
from tests.support.specs import SMALL, write

MARKUP = r"</title><script>x</script> & \N ]]> %%{init}%% `b` \ "
THIRD_STATE = (
    SMALL.replace("IDLE, BUSY", "IDLE, BUSY, DONE")
    .replace("send_busy in BUSY", "send_busy in BUSY, DONE")
    .replace("goto IDLE", "goto DONE")
)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def drawn(folder, suffix, *options, text=SMALL):
    output = folder / f"out.{suffix}"
    assert run("diagram", write(folder, text), "-o", output, *options).exit_code == 0
    return output.read_bytes()


def words_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        ("svg", b"<svg"),
        ("png", b"\x89PNG"),
        ("pdf", b"%PDF"),
        ("dot", b"digraph"),
        ("mmd", b"flow"),
    ],
)
def test_each_format_needs_no_dot_and_is_the_same_on_every_run(tmp_path, suffix, start):
    text = SMALL + 'layout { row: IDLE row: BUSY path "out": IDLE, BUSY }'
    first, again = drawn(tmp_path, suffix, text=text), tmp_path / f"again.{suffix}"
    bare = os.environ | {"PATH": "", "PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"}
    assert tcpspec("diagram", tmp_path / "test.spec", "-o", again, env=bare).returncode == 0
    assert first.startswith(start)
    assert again.read_bytes() == first


def test_json_has_every_edge_even_a_folded_one(tmp_path):
    found = json.loads(drawn(tmp_path, "json", text=SMALL + "layout { fold: ACK }"))
    assert found["states"] == ["IDLE", "BUSY"]
    assert [(e["from"], e["to"], e["event"], e["actions"]) for e in found["edges"]] == [
        ("IDLE", "BUSY", "SEND", ["snd SEQ"]),
        ("BUSY", "IDLE", "PACKET", []),
    ]
    [rule] = found["edges"][0]["rules"]
    assert SMALL.split("\n")[rule["line"] - 1].strip() == "goto BUSY"


def test_a_changed_rule_shows_in_a_comparison(tmp_path):
    old = write(tmp_path, SMALL, "old.spec")
    found = json.loads(drawn(tmp_path, "json", "--against", old, text=THIRD_STATE))
    changes = {e["to"]: e["change"] for e in found["edges"]}
    assert changes == {"BUSY": None, "IDLE": "removed", "DONE": "added"}
    words = words_in(drawn(tmp_path, "svg", "--against", old, text=THIRD_STATE))
    assert {"+ DONE", "+ rcv ACK", "\N{MINUS SIGN} rcv ACK", "SEND", "only in old"} <= set(words)
    same = words_in(drawn(tmp_path, "svg", "--against", old))
    assert any(line.startswith("The two are equivalent") for line in same)


@pytest.mark.parametrize(
    ("old", "new", "event", "what"),
    [
        ("<SEQ=expected>", "<SEQ=expected + 1>", "PACKET", "what is sent (SEQ)"),
        ("RESEND for 100", "RESEND for 200", "SEND", "the timer RESEND"),
        ('"busy"', '"later"', "SEND", "what the user is told"),
        ("tries + 1", "tries + 2", "RESEND-TIMEOUT", "what is remembered (tries)"),
    ],
)
def test_a_comparison_names_what_differs_under_the_same_arrows(tmp_path, old, new, event, what):
    base, text = write(tmp_path, SMALL, "old.spec"), SMALL.replace(old, new, 1)
    words = " ".join(words_in(drawn(tmp_path, "svg", "--against", base, text=text)))
    assert "same states and edges, but differ" in words
    assert re.search(rf"{event} in [\w ]+: {re.escape(what)}", words)
    found = json.loads(drawn(tmp_path, "json", "--against", base, text=text))["differences"]
    assert {(each["event"], each["what"]) for each in found} == {(event, what)}


def test_a_small_protocol_has_its_loops(tmp_path):
    loops = json.loads(drawn(tmp_path, "json"))["loops"]
    assert [(e["label"], e["actions"]) for e in loops if e["from"] == e["to"] == "BUSY"] == [
        ("rcv SEQ [SEG.SEQ == expected]", ["deliver", "snd ACK"]),
        ("rcv SEQ [SEG.SEQ != expected]", ["snd ACK"]),
        ("RESEND-TIMEOUT", ["snd SEQ"]),
    ]
    assert [e["event"] for e in loops if e["from"] == "IDLE"] == ["PACKET", "PACKET"]
    assert {"RESEND-TIMEOUT", "deliver, snd ACK"} <= set(words_in(drawn(tmp_path, "svg")))
    folded = drawn(tmp_path, "svg", text=SMALL + "layout { fold: RESEND-TIMEOUT }")
    assert "RESEND-TIMEOUT" not in words_in(folded)


def test_a_large_protocol_has_its_loops_with_all(tmp_path):
    text = SMALL + "".join(f"event E{n} from user on E{n} {{ step s{n} {{ }} }}" for n in range(30))
    assert "RESEND-TIMEOUT" not in words_in(drawn(tmp_path, "svg", text=text))
    everything = words_in(drawn(tmp_path, "svg", "--all", text=text))
    assert {"RESEND-TIMEOUT", "(various)"} <= set(everything) and "E1" not in everything


def test_a_folded_difference_is_listed(tmp_path):
    old = write(tmp_path, THIRD_STATE, "old.spec")
    words = words_in(drawn(tmp_path, "svg", "--against", old, text=SMALL + "layout { fold: ACK }"))
    assert "+ rcv ACK: from BUSY to IDLE" in words


def test_the_views_of_a_state_and_of_a_handler(tmp_path):
    exits = words_in(drawn(tmp_path, "svg", "--state", "BUSY"))
    assert "take_ack" in exits and "SEND" not in exits
    chart = words_in(drawn(tmp_path, "svg", "--handler", "PACKET"))
    assert {"take_data", "take_ack", "if not SEG.ACK", "goto IDLE"} <= set(chart)
    idle = words_in(drawn(tmp_path, "svg", "--handler", "PACKET", "--state", "IDLE"))
    assert "take_data" in idle and "take_ack" not in idle


def test_markup_in_a_spec_stays_text(tmp_path):
    text = SMALL.replace("goto BUSY", f'signal "{MARKUP}" goto BUSY')
    text = f'protocol "{MARKUP}"' + text.replace("send <SEQ=next>", "", 1)
    label = f'signal "{MARKUP}"'
    assert label in words_in(drawn(tmp_path, "svg", text=text))
    by_dot = pygraphviz.AGraph(string=drawn(tmp_path, "dot", text=text).decode())
    assert label in words_in(by_dot.draw(format="svg", prog="dot"))
    mermaid = drawn(tmp_path, "mmd", text=text).decode()
    assert not re.search(r"<script|%%\{|`|\\", mermaid)
    assert "#60;script#62;" in mermaid
    assert drawn(tmp_path, "pdf", text=text).startswith(b"%PDF")


@pytest.mark.parametrize("options", [(), ("--state", "ONLY"), ("--handler", "OUTPUT")])
def test_a_spec_without_edges_can_be_drawn(tmp_path, options):
    assert words_in(drawn(tmp_path, "svg", *options, text="states ONLY"))


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("out.gif", (), "cannot tell a format"),
        ("out.svg", ("--state", "busy"), "did you mean `BUSY`"),
        ("out.svg", ("--handler", "NOPE"), "has no event `NOPE`"),
        ("out.json", ("--handler", "SEND"), "no JSON form"),
        ("out.svg", ("--against", "tcp793", "--state", "IDLE"), "leave out --state"),
        ("out.svg", ("--against", "missing.spec"), "no such file"),
    ],
)
def test_bad_usage_leaves_the_output_alone(tmp_path, file, options, message):
    (tmp_path / file).write_text("mine")
    with pytest.raises(UsageError, match=message):
        run("diagram", write(tmp_path, SMALL), "-o", tmp_path / file, *options)
    assert (tmp_path / file).read_text() == "mine"


def test_docs_replaces_its_own_pages_and_nobody_elses(tmp_path):
    spec, site = write(tmp_path, SMALL), tmp_path / "site"
    assert run("docs", spec, "-o", site, "--quick").exit_code == 0
    first = {path.name: path.read_bytes() for path in site.iterdir()}
    assert b"not checked" in first["properties.html"]
    assert tcpspec("docs", spec, "-o", site, "--quick").returncode == 0
    assert {path.name: path.read_bytes() for path in site.iterdir()} == first
    (site / "index.html").write_text("mine")
    with pytest.raises(UsageError, match="was not written by tcpspec"):
        run("docs", spec, "-o", site)
    assert (site / "index.html").read_text() == "mine"
    with pytest.raises(UsageError, match="cannot write"):
        run("docs", spec, "-o", site / "index.html")


def test_docs_of_the_least_spec(tmp_path):
    assert run("docs", write(tmp_path, "states ONLY"), "-o", tmp_path / "site").exit_code == 0
    assert "No edge leads here" in (tmp_path / "site" / "state-only.html").read_text()


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[MUST-1", "cannot read"),
        ("MUST-1 = 3", "must be a table"),
        ("[MUST-1]\nsummary = 3", "needs a string"),
        ("[MUST-1]\nsummary = ''\nrules = 'a'", "needs a list"),
        ("[MUST-1]\nsummary = ''\nrule = []", "unknown key `rule`"),
    ],
)
def test_a_bad_table_of_musts_is_an_error(tmp_path, toml, message):
    write(tmp_path, toml, "musts.toml")
    with pytest.raises(UsageError, match=message):
        run("docs", write(tmp_path, SMALL), "-o", tmp_path / "site")
    assert not (tmp_path / "site").exists()
