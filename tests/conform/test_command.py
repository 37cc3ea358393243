import gzip
import json
import os
import pty
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tcpspec.cli import app, conform
from tcpspec.conform import CaptureFile, check, checker, segments
from tcpspec.errors import UsageError
from tests.support.captures import pcap, rules, script

WHOLE = "a S 0 =0; b S. 0 1; a . 1 1; a F. 1 1; b F. 1 2; a . 2 2"
GOOD, BAD = script(WHOLE), script("a S 0 =0; b S. 0 2", port=4001)
COMMAND = [sys.executable, "-m", "tcpspec", "conform"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(conform, "load_rules", rules)

    def run(frames, *arguments):
        (path := tmp_path / "in.pcap").write_bytes(pcap(frames))
        return CliRunner().invoke(app, ["conform", str(path), *arguments], catch_exceptions=False)

    return run


@pytest.mark.parametrize(
    ("frames", "status"), [([], 3), (GOOD, 0), (GOOD + BAD, 1), (script("a . 1 1"), 3)]
)
def test_exit_status(run, frames, status):
    assert run(frames).exit_code == status
    assert json.loads(run(frames, "--json").stdout)["frames"] == len(frames)


def test_text(run):
    text = run(GOOD + BAD, "--ladder", "2").stdout
    assert "1. 192.0.2.1:4000 <-> 192.0.2.2:7, 6 segments from frame 1: conforms" in text
    assert "CLOSED > SYN-SENT > ESTABLISHED > FIN-WAIT-1 > TIME-WAIT" in text
    assert "frame 8: 192.0.2.2:7 has the wrong ACK in its SYN-ACK" in text
    assert "listen_check_syn (RFC 793 3.9)" in text
    assert "<-- #8 <SEQ=0><ACK=2><CTL=SYN,ACK>" in text


def test_svg(run, tmp_path):
    run(GOOD, "--svg", str(tmp_path / "out.svg"))
    assert "#6 <SEQ=2>" in "".join(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())


def test_mistakes(run, tmp_path):
    with pytest.raises(UsageError, match="no connection 2"):
        run(GOOD, "--ladder", "2")
    with pytest.raises(UsageError, match="would overwrite"):
        run(GOOD, "--svg", str(tmp_path / "in.pcap"))
    with pytest.raises(UsageError, match="cannot read"):
        CliRunner().invoke(app, ["conform", str(tmp_path)], catch_exceptions=False)
    (other := tmp_path / "other.spec").write_text('protocol "x"\nstates ONLY\n')
    with pytest.raises(UsageError, match="cannot be compared with a TCP capture"):
        run(GOOD, "--spec", str(other))


def test_json_from_a_gzipped_pipe_with_a_progress_bar():
    reader, terminal = pty.openpty()
    done = subprocess.run(
        [*COMMAND, "-", "--json", "--spec", "tcp793"],
        input=gzip.compress(pcap(GOOD + BAD)),
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    )
    shown = os.read(reader, 2**16)
    os.close(reader)
    os.close(terminal)
    good, bad = json.loads(done.stdout)["connections"]
    assert (done.returncode, good["verdict"], good["segments"]) == (1, "conforms", 6)
    assert (bad["a"], bad["b"], bad["verdict"]) == ("192.0.2.1:4001", "192.0.2.2:7", "violates")
    assert [(each["frame"], each["rule"]) for each in bad["findings"]] == [(8, "listen_check_syn")]
    assert b"checking" in shown


@pytest.mark.parametrize("text", [WHOLE, "a S 0 =0; b R. =0 1", "a S 0 =0"])
def test_results_come_while_the_file_is_still_being_read(text, tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "LINGERING", 5)
    monkeypatch.setattr(checker, "_SWEEP", 4)
    frames = [frame for n in range(50) for frame in script(text, port=n + 1, start=100 * n)]
    (path := tmp_path / "in.pcap").write_bytes(pcap(frames))
    with path.open("rb") as source:
        file = CaptureFile(source, "test", print)
        read = [file.frames for _ in check(rules("tcp9293"), segments(file, print))]
    assert len(read) == 50
    assert read[35] < len(frames)
