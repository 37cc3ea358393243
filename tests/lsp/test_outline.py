"""The outline reads tokens, and the compiler a tree. On whole specs they must agree."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tcpspec.lsp.completion import complete
from tcpspec.lsp.names import LOCAL
from tcpspec.lsp.outline import outline
from tcpspec.lsp.project import Project
from tcpspec.lsp.scope import Mention, Scope
from tcpspec.model.build import bundled_specs
from tcpspec.model.build.declarations import collect
from tcpspec.syntax.includes import read_program
from tests.support.specs import ROOT, bundled

EVERY_CONSTRUCT = ROOT / "tests/saved/1/every_construct.spec"
PROJECT = Project()


@pytest.mark.parametrize("name", ["tcp9293", "tcp675", str(EVERY_CONSTRUCT)])
def test_it_finds_each_declaration_and_amendment_where_the_compiler_does(name):
    spec = bundled(name)
    entry = spec.files[0].path
    declared, scope = collect(read_program(entry).declarations, None), Scope(PROJECT, entry)
    expected = {}
    for kind, table in declared.named.items():
        for text, version in table.items():
            while version:
                span = version.name.span
                expected.setdefault((kind, text), []).insert(0, (span.file.path, span.line))
                version = version.previous
    fields = {
        text: field for text, field in spec.fields.items() if field.record and " " not in text
    }
    data = {"field": fields, "timer": spec.timers, "segment_field": spec.segment.fields}
    for kind, table in data.items():
        expected |= {
            (kind, n): [(part.span.file.path, part.span.line)] for n, part in table.items()
        }
    found = {
        key: [(mention.document.path, mention.span.line) for mention in mentions]
        for key, mentions in scope.declared.items()
    }
    assert {key: found.get(key) for key in expected} == expected
    removed = {(c.kind, c.name) for c in spec.changes if c.verb == "remove"}
    others = {key for key in found.keys() - expected.keys() - removed if key[0] not in LOCAL}
    assert [text for kind, text in found if kind == "state"] == list(spec.states)
    others -= {("property", name) for name in spec.properties}
    assert {kind for kind, _ in others} <= {"state", "flag", "member", "fields", "amendment"}


def test_every_chapter_of_a_bundled_spec_finds_its_own():
    homes = {"rfc793": "tcp793", "rfc9293": "tcp9293", "rfc675": "tcp675"}
    for folder, name in homes.items():
        chapters = (ROOT / "spec" / folder).rglob("*.spec")
        assert {PROJECT.entry_of(path) for path in chapters} == {bundled_specs()[name]}


def test_a_keyword_may_be_a_name():
    text = "fields f { start: bool  type: bool  timer T }\nproc p { start T for 1\nstart <- type\n}"
    names = [(name.text, name.kinds[0], name.declares) for name in outline(text).names]
    assert [n for n in names if n[0] == "start"] == [
        ("start", "field", True),
        ("start", "proc", False),
    ]
    assert [declares for text, _, declares in names if text == "type"] == [True, False]


TEXT = EVERY_CONSTRUCT.read_text("utf-8")


@given(st.integers(0, len(TEXT)), st.integers(0, 200), st.text('{}()<>",:.#\n \0aZé', max_size=4))
def test_no_damage_stops_navigation(start, length, noise):
    project = Project()
    document = project.put("untitled:damaged", TEXT[:start] + noise + TEXT[start + length :])
    scope = Scope(project, document.path)
    complete(scope, document, start + len(noise))
    for name in document.outline.names:
        scope.definitions(Mention(document, name))
    if start + length < TEXT.index("\nlemma waiting") - 40:
        assert ("property", "opening") in scope.declared
