import gzip
import json
import os
import pty
import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tcpspec.cli import app, conform
from tcpspec.conform import CaptureFile, check, checker, plot, segments
from tcpspec.errors import UsageError
from tests.conform.faults import CONCERNS, EXAMPLE, FULL, OPEN, acks, text
from tests.support.captures import pcap, rules, script

WHOLE = "a S 0 =0; b S. 0 1; a . 1 1; a F. 1 1; b F. 1 2; a . 2 2"
GOOD, BAD = script(WHOLE), script("a S 0 =0; b S. 0 2", port=4001)
COMMAND = [sys.executable, "-m", "tcpspec", "conform"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(conform, "load_rules", rules)

    def run(frames, *arguments):
        (path := tmp_path / "in.pcap").write_bytes(
            frames if isinstance(frames, bytes) else pcap(frames)
        )
        return CliRunner().invoke(app, ["conform", str(path), *arguments], catch_exceptions=False)

    return run


@pytest.mark.parametrize(
    ("frames", "status"), [([], 3), (GOOD, 0), (GOOD + BAD, 1), (script("a . 1 1"), 3)]
)
def test_exit_status(run, frames, status):
    assert run(frames).exit_code == status
    assert json.loads(run(frames, "--json").stdout)["frames"] == len(frames)


def test_text(run):
    report = run(GOOD + BAD, "--ladder", "2").stdout
    assert "1. 192.0.2.1:4000 <-> 192.0.2.2:7, 6 segments from frame 1: conforms" in report
    assert "CLOSED > SYN-SENT > ESTABLISHED > FIN-WAIT-1 > TIME-WAIT" in report
    assert "frame 8: 192.0.2.2:7 has the wrong ACK in its SYN-ACK" in report
    assert "listen_check_syn (RFC 793 3.9)" in report
    assert "<-- #8 <SEQ=0><ACK=2><CTL=SYN,ACK><WND=65535> at 0.010000 s (!)" in report


def test_svg(run, tmp_path):
    run(GOOD, "--svg", str(tmp_path / "out.svg"))
    assert "#6 <SEQ=2>" in "".join(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())


def test_a_ladder_that_starts_mid_stream_has_one_numbering(run):
    report = run(script("a . 50 90; a . 50 90 len=9; b . 90 59; a . 59 90"), "--ladder", "1").stdout
    assert re.findall(r"<SEQ=(\d+)><ACK=(\d+)>", report) == [
        ("1", "1"), ("1", "1"), ("1", "10"), ("10", "1")
    ]  # fmt: skip


def test_what_was_not_read_does_not_pass(run):
    udp = 0, GOOD[0][1][:9] + b"\x11" + GOOD[0][1][10:]
    cut_short = 0, GOOD[0][1][:30]
    for capture, status, skipped in (
        ([udp, *GOOD], 0, {"not TCP": 1}),
        ([udp], 3, {"not TCP": 1}),
        ([*GOOD, cut_short], 3, {"header malformed or cut short": 1}),
        (pcap(GOOD)[:-1], 3, {}),
        (pcap(BAD + GOOD)[:-1], 1, {}),
    ):
        done = run(capture, "--json")
        assert (done.exit_code, json.loads(done.stdout)["skipped"]) == (status, skipped)
    assert "frames skipped: not TCP 1\nno TCP connections in 1 frame" in run([udp]).stdout
    assert "only partly read" in run(pcap(GOOD)[:-1]).stdout


def test_a_concern_leaves_the_verdict_and_the_status_alone(run):
    frames = script(CONCERNS["dead peer"][0])
    assert "conforms, with 1 concern" in run(frames).stdout
    done = run(frames, "--json")
    [connection] = json.loads(done.stdout)["connections"]
    assert (done.exit_code, connection["verdict"]) == (0, "conforms")
    assert connection["concerns"] == [
        {
            "frame": 4,
            "end": "192.0.2.2:7",
            "kind": "silent",
            "cite": "RFC 9293 3.8.3",
            "message": "192.0.2.2:7 does not answer: "
            "SEQ=1 is sent 4 times in 7 s, and draws no ACK",
        }
    ]


def figures(run, exchange):
    return json.loads(run(script(exchange), "--json").stdout)["connections"][0]["figures"]


def test_figures(run):
    exchange = FULL + "b . 1 2001 wait=3; a . 2001 1 len=9; a . 2001 1 len=9 wait=1; b F. 1 2010"
    closed = {"frame": 6, "start": 0.121, "seconds": 3.0, "reopened": True}
    assert figures(run, exchange) == {
        "duration": 4.141,
        "round_trip": 0.051,
        "longest_stall": {
            "frame": 6, "seconds": 3.0, "waiting_for": "192.0.2.2:7", "to": "open its window"
        },
        "a": {"octets": 2009, "retransmissions": 1, "closed_window": None},
        "b": {
            "octets": 0,
            "retransmissions": 0,
            "closed_window": {"times": 1, "seconds": 3.0, "longest": closed},
        },
    }  # fmt: skip
    assert "closed its window in frame 6, at 121 ms, for 3 s" in run(script(exchange)).stdout


@pytest.mark.parametrize(
    ("exchange", "port", "awaited"),
    [
        (text(0, 1) + text(0, 1, wait=2) + acks(1), 4000, "retransmit"),
        (text(0, 1) + text(0, 1, wait=1) + text(0, 1, wait=2), 7, "acknowledge"),
        (text(0, 1) + acks(1, wait=2), 7, "acknowledge"),
        (text(0, 1) + acks(1) + "b . 1 1001 len=9 wait=2", 7, "send"),
    ],
)
def test_who_was_waited_for(run, exchange, port, awaited):
    stall = figures(run, OPEN + exchange)["longest_stall"]
    assert (stall["waiting_for"].split(":")[1], stall["to"]) == (str(port), awaited)
    assert stall["seconds"] >= 2


MANY = [
    *(frame for port in range(5000, 5012) for frame in script(WHOLE, port=port)),
    *script(CONCERNS["dead peer"][0], port=4002, hosts=("192.0.2.77", "192.0.2.2")),
    *BAD,
]


def numbers(report):
    return [int(number) for number in re.findall(r"^(\d+)\. ", report, re.MULTILINE)]


def test_a_large_capture_opens_with_a_summary_worst_first(run):
    report = run(MANY).stdout
    assert report.startswith("14 TCP connections in 81 frames, against tcp9293: conforms 13, viol")
    assert numbers(report) == [14, 13, *range(1, 13)]
    summary = report[: report.index("\n14. ")]
    assert summary.index("wrong ACK in its SYN-ACK (violation)") < summary.index("answer (concern)")
    assert re.findall(r"^ +(\d+)\. ", summary, re.MULTILINE) == ["14", "13"]


@pytest.mark.parametrize(
    ("arguments", "shown", "status"),
    [
        ("--verdict violates", [14], 1),
        ("--verdict concerns --verdict inconclusive", [13], 1),
        ("--port 5003 --port 4001", [4, 14], 1),
        ("--host 192.0.2.64/26", [13], 0),
        ("--host 192.0.2.77 --port 5003", [], 3),
        ("--host 2001:db8::1", [], 3),
    ],
)
def test_filters(run, arguments, shown, status):
    done = run(MANY, *arguments.split())
    assert (numbers(done.stdout), done.exit_code) == (shown, status)
    listed = json.loads(run(MANY, *arguments.split(), "--json").stdout)["connections"]
    assert [each["number"] for each in listed] == shown


def drawn(run, path, frames, *arguments):
    run(frames, "--plot", str(path), *arguments)
    root = ElementTree.parse(path).getroot()
    paths = {each.get("class"): each.get("d") for each in root.iter() if each.get("class")}
    return paths, " ".join(root.itertext())


def test_plot(run, tmp_path):
    frames, path = script(CONCERNS["reneging"][0]), tmp_path / "plot.svg"
    paths, words = drawn(run, path, frames)
    assert [paths[kind].count("M") for kind in ("text", "resent", "sack")] == [3, 2, 1]
    assert "Concern, frame 9: 192.0.2.2:7 drops text" in words
    assert "not in the picture" not in words
    paths, words = drawn(run, path, frames, "--zoom", "0:0.07")
    assert "resent" not in paths
    assert "not in the picture" in words
    assert "Connection 13" in drawn(run, path, MANY, "--host", "192.0.2.77")[1]
    assert "Violation, frame 81" in drawn(run, path, MANY, "--connection", "14")[1]


def test_the_manual_shows_what_is_printed(run):
    docs = Path(__file__).parents[2] / "docs"
    report = run(script(EXAMPLE)).stdout
    without_lines = partial(re.sub, r"spec/\S+", "")
    assert without_lines(report) in without_lines((docs / "conform.md").read_text())


def test_a_long_plot_is_thinned(run, tmp_path, monkeypatch):
    monkeypatch.setattr(plot, "_MOST_MARKS", 50)
    frames = script(OPEN + "".join(text(n, 1) + acks(n + 1) for n in range(300)))
    paths, words = drawn(run, tmp_path / "plot.svg", frames)
    assert 20 <= paths["text"].count("M") <= 50
    assert "drawn as one" in words


def test_mistakes(run, tmp_path):
    for arguments, words in (
        ("--host example", "not an IP address"),
        (f"--plot {tmp_path}/x.svg --zoom 2:1", "not two times"),
        ("--zoom 1:2", "needs --plot"),
        (f"--plot {tmp_path}/x.png", "writes SVG"),
        (f"--plot {tmp_path}/in.pcap", "would overwrite"),
        (f"--plot {tmp_path}/x.svg --port 1", "no connection to draw"),
    ):
        with pytest.raises(UsageError, match=words):
            run(GOOD, *arguments.split())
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


@pytest.mark.parametrize("exchange", [WHOLE, "a S 0 =0; b R. =0 1", "a S 0 =0"])
def test_results_come_while_the_file_is_still_being_read(exchange, tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "LINGERING", 5)
    monkeypatch.setattr(checker, "_SWEEP", 4)
    frames = [frame for n in range(50) for frame in script(exchange, port=n + 1, start=100 * n)]
    (path := tmp_path / "in.pcap").write_bytes(pcap(frames))
    with path.open("rb") as source:
        file = CaptureFile(source, "test", print)
        read = [
            file.frames
            for _ in check(rules("tcp9293"), segments(file, rules("tcp9293").codec, print))
        ]
    assert len(read) == 50
    assert read[35] < len(frames)
