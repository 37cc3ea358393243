"""Counterexamples saved, read by others' tools, and replayed."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import itf_py
import pytest
from scapy.layers.inet import IP, TCP
from scapy.utils import rdpcap

from tcpspec.errors import UsageError
from tcpspec.model import build, itf
from tcpspec.render.trace_files import save_traces
from tests.support.commands import tcpspec
from tests.support.specs import ROOT, SMALL, bundled, result, run_check, write

NAME = "both_ends_close"
DEFECT = "closing_starts_no_timer"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    spec = bundled("tcp793-as-published", DEFECT)
    search = replace(spec.searches["simultaneous open and close"], faults=0)
    report = run_check(replace(spec, searches={search.name: search}), [NAME])
    folder = tmp_path_factory.mktemp("traces")
    save_traces(spec, report, folder)
    return folder, result(report, NAME).trace


def test_itf_py_reads_the_trace(saved):
    folder, trace = saved
    read = itf_py.trace_from_json(json.loads((folder / f"{NAME}.itf.json").read_text()))
    assert (read.meta["version"], read.loop, len(read.states)) == (
        1,
        trace.loop,
        len(trace.steps) + 1,
    )
    assert read.states[-1].values["A"]["state"] == "TIME-WAIT"
    assert read.states[-1].values["A"]["SND.NXT"] == 102


def test_scapy_reads_the_capture(saved):
    folder, trace = saved
    sent = [segment for step in trace.steps for segment in step.sent]
    packets = rdpcap(str(folder / f"{NAME}.pcap"))
    assert [(p[TCP].seq, p[TCP].ack) for p in packets] == [(s["SEQ"], s["ACK"]) for s in sent]
    for packet in packets:
        stated = packet[TCP].chksum
        del packet[TCP].chksum
        assert IP(bytes(packet))[TCP].chksum == stated


def test_the_picture_names_the_failure(saved):
    words = " ".join(ElementTree.parse(saved[0] / f"{NAME}.svg").getroot().itertext())
    assert f"{NAME} fails" in words


def test_the_scenario_can_be_pasted_into_a_spec(saved, tmp_path):
    text = 'include "tcp793-as-published"\n' + (saved[0] / f"{NAME}.spec").read_text()
    report = run_check(build.load(write(tmp_path, text), [DEFECT]), [f"breaks {NAME}"])
    assert report.exit_status == 0
    assert [s.move.event for s in report.results[0].trace.steps] == [
        s.move.event for s in saved[1].steps
    ]


def test_replay_fails_on_the_defect_and_passes_on_its_fix(saved):
    path = saved[0] / f"{NAME}.itf.json"
    broken = tcpspec("replay", path, "--spec", "tcp793-as-published", "--amendment", DEFECT)
    assert (broken.returncode, f"violated: {NAME}" in broken.stdout) == (1, True)
    fixed = tcpspec("replay", path)
    assert fixed.returncode == 0
    assert "has its TIME-WAIT timer running" in fixed.stdout


def test_replay_on_another_protocol_says_where_it_stops(saved, tmp_path):
    done = tcpspec("replay", saved[0] / f"{NAME}.itf.json", "--spec", write(tmp_path, SMALL))
    assert "step 1 cannot happen: the spec has no event OPEN" in done.stdout


def test_traces_saved_with_the_first_release_still_replay():
    done = tcpspec(
        "replay",
        ROOT / f"tests/saved/1/{NAME}.itf.json",
        "--spec",
        "tcp793-as-published",
        "--amendment",
        DEFECT,
    )
    assert f"violated: {NAME}" in done.stdout


def test_a_trace_saved_by_another_editor_reads_the_same(saved, tmp_path):
    path = saved[0] / f"{NAME}.itf.json"
    pretty = json.dumps(json.loads(path.read_text()), indent=1).replace("\n", "\r\n")
    (tmp_path / "t.json").write_bytes(pretty.encode("utf-16"))
    assert itf.load(tmp_path / "t.json") == itf.load(path)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "not JSON"),
        (lambda text: "[]", "in #meta"),
        (lambda text: "[" * 100_000, "nested too deeply"),
        (lambda text: text.replace('"version":1', '"version":9'), "format version 9"),
        (
            lambda text: text.replace('"generator":"tcpspec"', '"generator":"x"'),
            "is not a trace saved by",
        ),
        (lambda text: text.replace('"end":"B"', '"end":"C"'), "neither A nor B"),
        (lambda text: text.replace('"#bigint":"101"', '"#bigint":"x"'), "in state 1"),
        (lambda text: text.replace('"loop":', '"loop":9'), "in loop"),
    ],
)
def test_a_damaged_trace_is_refused_with_the_cause(saved, tmp_path, damage, message):
    (tmp_path / "t.json").write_text(damage((saved[0] / f"{NAME}.itf.json").read_text()))
    with pytest.raises(UsageError, match=message):
        itf.load(tmp_path / "t.json")
