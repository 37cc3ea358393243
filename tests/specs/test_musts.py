"""Every entry in the table of RFC 9293's MUSTs points at something that exists."""

import ast
import tomllib
from functools import cache
from pathlib import Path

import pytest

from tcpspec.model import build

ROOT = Path(__file__).parents[2]
MUSTS = tomllib.loads((ROOT / "spec/rfc9293/promises/musts.toml").read_text())


@cache
def names():
    spec = build.load("tcp9293")
    rules = {step.name for event in spec.events.values() for step in event.steps}
    rules |= {definition.name for definition in spec.definitions}
    return {"properties": spec.properties, "rules": rules, "scenarios": spec.scenarios}


def exists(kind, name):
    if kind != "tests":
        return name in names()[kind]
    path, _, function = name.partition("::")
    body = ast.parse((ROOT / path).read_text()).body if (ROOT / path).is_file() else []
    return function.startswith("test_") and any(getattr(n, "name", "") == function for n in body)


def problems(entry):
    evidence = {k: v for k, v in entry.items() if k not in ("summary", "not_applicable")}
    found = [name for kind in evidence for name in evidence[kind] if not exists(kind, name)]
    if not entry.get("summary") or any(evidence.values()) == bool(entry.get("not_applicable")):
        found.append("needs a summary, and either evidence or a reason")
    return found


def test_all_69_are_listed():
    assert list(MUSTS) == [f"MUST-{number}" for number in range(1, 70)]


def test_each_points_at_something():
    assert {name: problems(entry) for name, entry in MUSTS.items() if problems(entry)} == {}


@pytest.mark.parametrize(
    "evidence",
    [
        {},
        {"rules": []},
        {"rules": ["nothing"]},
        {"properties": ["nothing"]},
        {"scenarios": ["nothing"]},
        {"tests": ["tests/specs/test_musts.py::test_nothing"]},
        {"tests": ["tests/nothing.py::test_all_69_are_listed"]},
    ],
)
def test_an_entry_that_points_at_nothing_is_caught(evidence):
    assert problems({"summary": "x"} | evidence)
