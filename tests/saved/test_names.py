"""Editions amend the bundled specs by name, so each name of each release is still there."""

import tarfile
from pathlib import Path

import pytest

from tcpspec.model import build
from tcpspec.syntax.includes import read_program
from tests.support.specs import load_text

ENTRIES = {"tcp793": "tcp793.spec", "tcp9293": "spec/tcp9293.spec", "tcp675": "spec/tcp675.spec"}


def unpacked(number, folder):
    with tarfile.open(Path(__file__).parent / number / "bundled.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


def clause_names(spec):
    return {clause.name for owner in spec.properties.values() for clause in owner.clauses}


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


@pytest.mark.parametrize("number", ["1", "2"])
@pytest.mark.parametrize("name", ENTRIES)
def test_every_released_name_can_be_amended(tmp_path, name, number):
    release = unpacked(number, tmp_path / "release")
    program = read_program(release / ENTRIES[name])
    lines = list(dict.fromkeys(line for node in program.declarations for line in amendments(node)))
    assert len(lines) > 100
    edition = load_text(tmp_path, "\n".join([f'include "{name}"', *lines]))
    released = build.load(str(release / ENTRIES[name]))
    for kind in ("properties", "assumptions", "liveness", "scenarios", "searches"):
        assert getattr(released, kind).keys() <= getattr(edition, kind).keys()
    assert clause_names(released) <= clause_names(edition)
    assert released.fields.keys() <= edition.fields.keys()
    assert released.segment.fields.keys() <= edition.segment.fields.keys()
    for action in released.actions.values():
        assert edition.actions[action.name].parameters == action.parameters
