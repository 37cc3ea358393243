"""Specs and compiled modules of the first release still check and run."""

import runpy
import tarfile
from pathlib import Path
from types import ModuleType

import pytest

from tcpspec.cli.specs import machine_of
from tcpspec.model import build
from tcpspec.syntax.includes import read_program
from tcpstack.link.memory import Faults
from tests.runtime.test_decisions import DECISIONS
from tests.support.hosts import Pair, Scripted
from tests.support.post import Post, buffers
from tests.support.specs import load_text, run_check

ENTRIES = {"tcp793": "tcp793.spec", "tcp9293": "spec/tcp9293.spec", "tcp675": "spec/tcp675.spec"}
DATA = bytes(range(251)) * 400


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(Path(__file__).parent / "1/bundled.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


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


def amendments(node):
    """What an edition may write of a released declaration, and change nothing."""
    if node.kind in ("amendment", "handler", "amend"):
        for part in (
            node[2].parts if node.kind == "amendment" else node.parts[node.kind == "handler" :]
        ):
            yield from amendments(part)
    elif node.kind in ("step", "output"):
        yield f"amend {node.kind} {node[0].text} {{ inherited }}"
    elif node.kind in ("proc", "def"):
        head = node[0].text + (node[1].text if node.children[1] else "")
        yield (
            f"amend proc {head} {{ inherited }}"
            if node.kind == "proc"
            else f"amend def {head} = inherited"
        )
    elif node.kind == "const":
        yield f"amend const {node[0].text} = inherited"
    elif node.kind in ("type", "group", "input", "event"):
        yield f"amend {node.text}"


@pytest.mark.parametrize("name", ENTRIES)
def test_every_released_name_can_be_amended(release, tmp_path, name):
    program = read_program(release / ENTRIES[name])
    lines = list(dict.fromkeys(line for node in program.declarations for line in amendments(node)))
    assert len(lines) > 100
    edition = load_text(tmp_path, "\n".join([f'include "{name}"', *lines]))
    released = build.load(str(release / ENTRIES[name]))
    for kind in ("properties", "assumptions", "liveness", "scenarios", "searches"):
        assert getattr(released, kind).keys() <= getattr(edition, kind).keys()
    assert released.fields.keys() <= edition.fields.keys()
    assert released.segment.fields.keys() <= edition.segment.fields.keys()
    for action in released.actions.values():
        assert edition.actions[action.name].parameters == action.parameters
