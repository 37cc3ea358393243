"""Exit statuses, streams and help, as a user meets them."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from typer.main import get_command

from tcpspec.cli import app
from tcpspec.cli.specs import load_machine
from tcpspec.demo.lossy_transfer import transfer
from tcpstack.link.memory import Faults
from tests.support.commands import tcpspec
from tests.support.specs import ROOT, SMALL, write


@pytest.mark.parametrize("name", get_command(app).commands)
def test_help_has_an_example(name):
    assert f"tcpspec {name}" in get_command(app).commands[name].help.partition("Example")[2]


@pytest.mark.parametrize(
    ("more", "options", "status"),
    [
        ("", [], 0),
        ("invariant x: tries == 0", [], 1),
        ("nonsense", [], 2),
        ("", ["--max-states", 3], 3),
    ],
)
def test_exit_status(tmp_path, more, options, status):
    done = tcpspec("check", write(tmp_path, SMALL + more), *options)
    assert done.returncode == status
    assert "\x1b" not in done.stdout + done.stderr
    assert bool(done.stdout) == (status != 2)


def test_json_is_alone_on_standard_output(tmp_path):
    done = tcpspec(
        "check", write(tmp_path, SMALL + "const SPARE = 1\ninvariant x: tries == 0"), "--json"
    )
    properties = {entry["name"]: entry for entry in json.loads(done.stdout)["properties"]}
    assert (properties["x"]["scope"], properties["x"]["verdict"]) == ("endpoint", "violated")
    assert properties["x"]["trace"][-1]["rules"] == [
        {"rule": "resend", "file": "test.spec", "line": 47}
    ]
    assert (properties["it_ends"]["scope"], properties["it_ends"]["trace"]) == ("liveness", [])
    assert "never used" in done.stderr


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal_unless_no_color(tmp_path, no_color, coloured):
    environment = {**os.environ, "FORCE_COLOR": "1", "NO_COLOR": no_color, "TERM": "xterm"}
    done = tcpspec("check", write(tmp_path, SMALL), "--quick", env=environment)
    assert ("\x1b[32m" in done.stdout) == coloured


def test_a_failed_compile_leaves_the_old_file(tmp_path):
    output = tmp_path / "out.py"
    output.write_text("old")
    assert tcpspec("compile", write(tmp_path, SMALL + "oops"), "-o", output).returncode == 2
    assert output.read_text() == "old"
    refused = tcpspec("compile", write(tmp_path, SMALL), "-o", output / "below.py")
    assert (refused.returncode, "cannot write" in refused.stderr) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.py", "test.spec"]


def test_ctrl_c_stops_the_check_and_its_workers():
    command = [sys.executable, "-m", "tcpspec", "check", "tcp9293", "--jobs", "2", "--no-cache"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        assert "proving" in process.stderr.readline()
        time.sleep(0.3)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
        assert process.wait() == 130
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_checking_and_drawing_need_nothing_that_only_linux_has(tmp_path):
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['fcntl', 'termios', 'pyroute2']))\n"
        "from tcpspec.cli import main\n"
        "main()\n"
    )
    spec = write(tmp_path, SMALL)
    for arguments in (["check", spec, "--jobs", "1"], ["diagram", spec, "-o", tmp_path / "d.svg"]):
        subprocess.run([sys.executable, "-c", script, *arguments], check=True, capture_output=True)


def test_changing_one_rule_changes_the_verdict_the_diagram_and_the_packets(tmp_path):
    shutil.copy(ROOT / "tcp793.spec", tmp_path)
    shutil.copytree(ROOT / "spec/rfc793", tmp_path / "spec/rfc793")
    spec, calls = str(tmp_path / "tcp793.spec"), tmp_path / "spec/rfc793/rules/calls.spec"
    rule = "        queue_fin\n        goto LAST-ACK\n"
    assert rule in calls.read_text()
    calls.write_text(
        calls.read_text().replace(rule, "        send <SEQ=SND.NXT><CTL=RST>\n        delete_tcb\n")
    )

    checked = tcpspec("check", spec, "--quick", "--only", "only_declared_transitions")
    assert (checked.returncode, "violated" in checked.stdout) == (1, True)

    tcpspec("diagram", spec, "-o", tmp_path / "edges.json")
    edges = {
        (e["from"], e["to"], e["event"])
        for e in json.loads((tmp_path / "edges.json").read_text())["edges"]
    }
    assert ("CLOSE-WAIT", "CLOSED", "CLOSE") in edges
    assert ("CLOSE-WAIT", "LAST-ACK", "CLOSE") not in edges

    def resets(machine):
        return sum("RST" in str(c.segment) for c in transfer(machine, b"x", Faults()).crossings)

    assert (resets(load_machine("tcp793")), resets(load_machine(spec))) == (0, 1)


def test_new_starts_an_edition_that_passes_and_can_be_broken(tmp_path):
    folder = tmp_path / "my tcp"
    assert tcpspec("new", folder).returncode == 0
    spec, only = folder / "my-tcp.spec", ["--quick", "--only", "time_wait_has_its_timer"]
    assert tcpspec("check", spec, *only).returncode == 0
    assert tcpspec("new", folder).returncode == 2
    head, mark, tail = spec.read_text().partition("# amendment")
    spec.write_text(head + (mark + tail).replace("# ", ""))
    assert tcpspec("check", spec, *only).returncode == 1


def test_the_demo_of_the_1974_protocol(tmp_path):
    done = tcpspec("demo", "tcp675", cwd=tmp_path)
    assert done.returncode == 0
    assert "interrupts signalled to B: 1" in done.stdout
    assert (tmp_path / "tcp675.svg").exists()
    assert done.stdout.endswith("docs tcp675 --quick -o site\nand then open site/explore.html\n")
