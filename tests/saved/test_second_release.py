"""A spec and a compiled module of release 0.2 still check and run."""

import lzma
from pathlib import Path

from tcpspec.model import build
from tcpspec.model.machine import load_module
from tcpstack.link.memory import Faults
from tests.support.hosts import Pair
from tests.support.specs import run_check

SAVED = Path(__file__).parent / "2"


def test_a_spec_with_its_constructs_passes():
    report = run_check(build.load(str(SAVED / "further_constructs.spec")), strict=True)
    assert report.exit_status == 0
    assert {"pauses", "numbered", "fields_fit_their_bits"} <= {r.name for r in report.results}


def test_a_compiled_module_with_its_codec_talks_to_todays_over_a_lossy_wire():
    module = load_module("saved", lzma.decompress((SAVED / "tcp9293.py.xz").read_bytes()).decode())
    pair, data = Pair(faults=Faults(loss=0.05), a={"spec": module}), bytes(range(251)) * 400
    client, server = pair.connect()
    assert pair.move(client, server, data) == pair.move(server, client, data) == data
