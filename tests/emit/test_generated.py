"""The compiled machines that are committed."""

import ast

import pytest

from tcpspec.emit import compile_spec
from tcpspec.emit.wrapping import WIDTH, wrap
from tests.support.specs import ROOT, bundled

GENERATED = ROOT / "runtime/tcpstack/generated"


@pytest.mark.parametrize("name", ["tcp793", "tcp9293", "tcp675"])
def test_it_is_fresh(name):
    is_fresh = (GENERATED / f"{name}.py").read_text("utf-8") == compile_spec(bundled(name))
    assert is_fresh, "run `make generated`"


def test_it_points_at_the_spec_and_has_no_ghosts():
    spec, source = bundled("tcp793"), compile_spec(bundled("tcp793"))
    for step in spec.events["SEGMENT"].steps:
        assert f"# {step.name} ({step.span})" in source
    attributes = {
        node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)
    }
    assert "snd_nxt" in attributes
    assert not attributes & {name for name, field in spec.fields.items() if field.ghost}


LONG = " or ".join(
    f"(first_{n} and host.call('a or (b', {n}) if test_{n} else other)" for n in range(5)
)


@pytest.mark.parametrize("line", [f"x = y = {LONG}", f"if {LONG}:", f"host.send(a={LONG}, b=1)"])
def test_wrapping_keeps_the_meaning(line):
    body = "\n    pass" if line.endswith(":") else ""
    wrapped = wrap(line)
    assert max(map(len, wrapped)) <= WIDTH < len(line)
    assert ast.dump(ast.parse("\n".join(wrapped) + body)) == ast.dump(ast.parse(line + body))
