"""Specs and compiled modules of the first release still check and run."""

import runpy
from types import ModuleType

import pytest

from tcpspec.cli.specs import machine_of
from tcpspec.model import build
from tcpstack.link.memory import Faults
from tests.runtime.test_decisions import DECISIONS
from tests.saved.test_names import unpacked
from tests.support.hosts import Pair, Scripted
from tests.support.post import Post, buffers
from tests.support.specs import load_text, run_check

DATA = bytes(range(251)) * 400


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return unpacked("1", tmp_path_factory.mktemp("release"))


def compiled(release, name):
    module = ModuleType(name)
    vars(module).update(runpy.run_path(release / f"compiled/{name}.py"), __name__=name)
    return module


@pytest.mark.parametrize("name", ["tcp793", "tcp9293"])
def test_a_compiled_module_talks_to_todays_over_a_lossy_wire(release, name):
    pair = Pair(faults=Faults(loss=0.05), a={"spec": compiled(release, name)})
    client, server = pair.connect()
    assert pair.move(client, server, DATA) == pair.move(server, client, DATA) == DATA
    assert any(segment.sack for segment in pair.sent_by("a")) == (name == "tcp9293")


def test_a_compiled_module_keeps_what_its_host_decided(release):
    module = compiled(release, "tcp9293")
    assert all(does(Scripted(module)) for does in DECISIONS[:3])


def test_a_compiled_module_of_rfc_675_carries_a_letter(release):
    post = Post(spec=compiled(release, "tcp675"))
    ours, theirs = post.connect()
    theirs.receive()
    ours.send(b"letter")
    post.run()
    assert buffers(theirs) == [(b"letter", True)]


def test_a_copy_of_a_spec_without_a_layout_checks_and_runs(release):
    spec = build.load(str(release / "tcp793.spec"))
    assert (spec.wire, spec.warnings) == (None, ())
    assert run_check(spec, ["no_data_before_established", "trial_loss"]).exit_status == 0


def test_an_edition_with_a_field_that_the_old_stack_knew_runs_without_a_layout(tmp_path):
    edition = """include "tcp793"
        segment { WS: optional 0..255 }
        on send { step scale { if OUT.SYN { OUT.WS <- 0 } } }"""
    peer = Scripted(machine_of(load_text(tmp_path, edition)))
    peer.b.open(foreign=("192.0.2.1", 9))
    assert peer.log[0].segment.ws == 0
