"""What `tcpspec show` prints means what the layers mean, and says truly where it comes from."""

import dataclasses
import re

import pytest

from tcpspec.model import build
from tcpspec.model.final import final_forms
from tcpspec.model.statements import Fired
from tests.support.commands import tcpspec
from tests.support.specs import ROOT, SMALL, bundled, load_text, write

BASE = (
    SMALL
    + """
const LIMIT = 1 + 1
input eager: bool example true changed by deliver
# Whether to go on.
def keen(n: 0..9) = n == 0 or eager  # Either will do.
proc tidy { let spare = 1  tries <- spare }
proc idle { }
output nudge in BUSY when tries == 3 or tries == 2 cite "RFC 1" { tries <- 0 }
invariant bounds {
    tries >= 0
    when state == BUSY {
        # The old reason.
        top: tries =< 3
        spare: tries =< 9  # Goes.
        convention bottom: tries >= 0 or false
    }
}
invariant short: tries =< 4
"""
)
EDITION = """include "base.spec"
amend const LIMIT = 2 * inherited
amend const LIMIT = inherited
amend const LIMIT = 9 - inherited - (inherited)
amend input eager: bool example false
amendment wary {
    # But not late.
    amend def keen(n: 0..9) = n < LIMIT and inherited
    amend def keen(n: 0..9) = not inherited
}
amend proc tidy { inherited  let spare = 2  tries <- spare }
amend proc idle {
\tinherited
\tif keen(tries) { tidy } else { inherited }
}
amend step take_ack cite "RFC 2" { if keen(1) { inherited } else { idle } }
amend step take_ack { inherited }
amend output nudge when inherited and eager { inherited }
amend output nudge in any { inherited  next <- next + 1 }
on PACKET { step first before take_data { idle } }
amend invariant bounds { inherited
    tries != 7 }
# The new reason.
amend clause top: inherited and tries =< 5
amend clause bottom: true and inherited
remove clause spare
amend invariant short in BUSY: inherited
"""


@pytest.fixture
def edition(tmp_path):
    write(tmp_path, BASE, "base.spec")
    return load_text(tmp_path, EDITION)


def meaning(value):
    """The typed model, without what depends on where and how it was written."""
    if dataclasses.is_dataclass(value):
        fields = [f.name for f in dataclasses.fields(value) if f.compare]
        quoted = {"span", "else_span", "when", "claim", "words", "clause", "label"}
        return [meaning(getattr(value, name)) for name in fields if name not in quoted]
    if isinstance(value, dict):
        return {name: meaning(part) for name, part in value.items()}
    if isinstance(value, tuple):
        return [meaning(part) for part in value if not isinstance(part, Fired)]
    return value


def flattened(spec, folder, but=()):
    """The spec, with each amended declaration replaced outright by its final form."""
    forms = final_forms(spec)
    keys = dict.fromkeys((c.kind, c.name) for c in spec.changes if c.verb == "amend")
    keys |= {("property", n): None for n, p in spec.properties.items() if p.span}
    listings = [forms.get(*key) for key in keys if key[0] != "clause" and key[1] not in but]
    texts = [f"amend {form.text}" for form in listings if form and form.layers[1:]]
    assert texts and not any(re.search(r"^[^#]*\binherited\b", text, re.M) for text in texts)
    entry = f'include "{spec.files[0].path.as_posix()}"'
    return build.load(write(folder, "\n".join([entry, *texts]), "flat.spec"))


def assert_same(one, other):
    for part in ("events", "inputs", "properties", "assumptions", "liveness"):
        assert meaning(getattr(one, part)) == meaning(getattr(other, part)), part


def test_the_final_forms_of_tcp9293_mean_the_same(tmp_path):
    assert_same(flattened(bundled("tcp9293"), tmp_path), bundled("tcp9293"))


def test_awkward_layers_mean_the_same(tmp_path, edition):
    assert_same(flattened(edition, tmp_path, but=["tidy"]), edition)


def test_an_inherited_let_ends_with_its_body(tmp_path, edition):
    assert "if true {\n        let spare = 1" in final_forms(edition)["proc", "tidy"].text
    assert flattened(edition, tmp_path).events


def test_every_line_comes_from_where_it_says(edition):
    added = {"step", "output", "in", "when", "convention", "changed", "by", "if", "true", "Removed"}
    saved = build.load(str(ROOT / "tests/saved/1/every_construct.spec"))
    for spec in (edition, saved, bundled("tcp9293")):
        forms = final_forms(spec)
        known = {*added, *(change.name for change in spec.changes)}
        for listing in (found for name in set(forms.names) for found in forms.named(name)):
            for line in (*listing.comments, *listing.lines):
                source = line.file.lines[line.number - 1]
                assert set(re.findall(r"\w+", line.text)) - set(re.findall(r"\w+", source)) <= known


def test_whatever_the_checker_reports_on_can_be_shown():
    spec = bundled("tcp9293")
    names = {*spec.properties, *spec.liveness, *spec.scenarios, *spec.events, *spec.inputs}
    assert names <= set(final_forms(spec).names)


def test_layers_that_double_are_left_as_they_are(tmp_path):
    doubling = "def idle = 1\n" + "amend def idle = inherited + inherited\n" * 40
    shown = final_forms(load_text(tmp_path, SMALL + doubling))["def", "idle"]
    assert shown.text == "def idle = inherited + inherited"


def test_amended_clauses_stand_in_their_places(edition):
    forms = final_forms(edition)
    assert forms["property", "bounds"].text.splitlines() == [
        "invariant bounds {",
        "    tries >= 0",
        "    when state == BUSY {",
        "        # The old reason.",
        "        # The new reason.",
        "        top:",
        "            tries =< 3",
        "            and tries =< 5",
        "        # Removed: spare",
        "        convention bottom: true and",
        "            (tries >= 0 or false)",
        "    }",
        "    tries != 7 }",
    ]
    assert forms["clause", "top"].place == "in bounds"
    assert forms["def", "keen"].words == ("Whether to go on.", "But not late.")


def test_the_command(tmp_path, edition):
    def show(*arguments):
        return tcpspec("show", "test.spec", *arguments, cwd=tmp_path)

    shown = show("PACKET").stdout
    assert re.findall(r"\| +step (\w+)", shown) == ["first", "take_data", "take_ack"]
    line = BASE.split("\n").index("            goto IDLE") + 1
    assert re.search(rf"^base.spec:{line} +\| +goto IDLE$", shown, re.M)
    assert "amended  at test.spec:8 (amendment wary)" in show("keen", "--amendment", "wary").stdout
    for name, message in [("spare", "is removed at test.spec:26"), ("take_akc", "`take_ack`?")]:
        done = show(name)
        assert (done.returncode, done.stdout) == (2, "") and message in done.stderr
