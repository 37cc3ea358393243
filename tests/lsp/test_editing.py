"""Errors, navigation, completion and hovers, through a real client."""

from pathlib import Path

import pytest
from lsprotocol import types

from tests.support.editor import Editor, named
from tests.support.specs import ROOT, SMALL, write

EDITION = """include "tcp793"
include "parts/extra.spec"

amend proc accept_syn {
    inherited
    let twice = 2 * patience
    if twice > 2 and state in (SYN-SENT, synchronized) { patient <- SEG.WND > SEG.LEN }
}
amend step open_new {
    patient <- mode == active
    inherited
}
"""
EXTRA = """fields tcb { patient: bool = false }

# How long to wait. *Not* <b>markup</b>.
const patience = 3
proc calm_down cite "RFC 1122 4.2" { patient <- true }
amend proc calm_down { inherited  patient <- patient and patience > 1 }
amend proc delete_tcb { calm_down  inherited }
"""


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    return tmp_path_factory.mktemp("a földer #1").resolve()


@pytest.fixture(scope="module")
def running(workspace):
    editor = Editor(workspace)
    yield editor
    editor.quit()


@pytest.fixture
def editor(running):
    yield running
    for path in list(running.texts):
        running.close(path)


@pytest.fixture
def folder(workspace, request):
    (folder := workspace / request.node.originalname).mkdir(exist_ok=True)
    return folder


@pytest.fixture
def edition(editor, folder):
    write(folder, EXTRA, "parts/extra.spec")
    editor.open(path := Path(write(folder, EDITION, "mine.spec")))
    return path


def files(places):
    return [name for name, _, _ in places]


def test_errors_come_and_go_as_one_types_whatever_the_characters_and_line_ends(editor, folder):
    line = 'proc odd { signal "é\N{GRINNING FACE}\u2028\f" goto BUZY }\n'
    text = "\ufeff" + (SMALL + line + "amend step resend { odd }").replace("\n", "\r\n")
    editor.open(path := folder / "not saved.spec", text)
    marks = editor.until(lambda: editor.marks(path))
    assert marks == [("BUZY", "unknown state `BUZY`\ndid you mean `BUSY`?")]
    editor.replace(path, "BUZY", "IDLE")
    assert editor.definition(path, '" goto ID‸LE') == [(path.name, 2, "IDLE")]
    editor.until(lambda: editor.diagnostics[path] == [])
    editor.replace(path, "tries <- 0", "tries = 0")
    assert editor.until(lambda: editor.marks(path))[0][0] == "="
    editor.close(path)
    editor.until(lambda: editor.diagnostics[path] == [])


def test_a_buffer_without_a_file(editor):
    editor.open(path := Path("Untitled-1"), 'include "tcp793"\nconst IDLE = MSL')
    assert editor.until(lambda: editor.marks(path)) == [("IDLE", "const `IDLE` is never used")]
    assert editor.diagnostics[path][0].severity == types.DiagnosticSeverity.Warning
    assert [word for _, _, word in editor.definition(path, "M‸SL")] == ["MSL"]


def test_a_chapter_is_read_as_part_of_the_spec_that_includes_it(editor, edition):
    editor.close(edition)
    editor.open(chapter := edition.parent / "parts/extra.spec")
    editor.until(lambda: editor.diagnostics.get(chapter) == [])
    assert files(editor.definition(chapter, "delete‸_tcb"))[1:] == ["extra.spec"]
    editor.replace(chapter, "const patience = 3", "const patience = true")
    assert editor.until(lambda: editor.marks(edition))
    editor.close(chapter)  # What was not saved no longer counts.
    editor.open(edition)
    editor.until(lambda: editor.diagnostics.get(edition) == [])


def test_an_error_in_a_file_that_is_not_open_shows_on_its_include(editor, edition):
    editor.until(lambda: editor.diagnostics.get(edition) == [])
    chapter = Path(write(edition.parent, EXTRA.replace("<- true", "<- tru"), "parts/extra.spec"))
    change = types.FileEvent(chapter.as_uri(), types.FileChangeType.Changed)
    editor.tell(
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES, types.DidChangeWatchedFilesParams([change])
    )
    ((covered, message),) = editor.until(lambda: editor.marks(edition))
    assert covered == "parts/extra.spec" and "`tru`" in message
    assert editor.until(lambda: editor.marks(chapter))[0][0] == "tru"


def test_definitions(editor, edition):
    assert files(editor.definition(edition, "accept‸_syn")) == ["control.spec", "mine.spec"]
    assert files(editor.definition(edition, "inher‸ited")) == ["control.spec"]
    assert editor.definition(edition, "if ‸twice") == [("mine.spec", 6, "twice")]
    assert editor.definition(edition, "patience‸") == [("extra.spec", 4, "patience")]
    assert editor.definition(edition, '"tcp‸793"') == [("tcp793.spec", 1, "")]
    for marked, word in {
        "SYN-S‸ENT": "SYN-SENT",
        "synchro‸nized": "synchronized",
        "SEG.W‸ND": "WND",
        "SEG.L‸EN": "SEG.LEN",
        "act‸ive": "active",
    }.items():
        assert [found for _, _, found in editor.definition(edition, marked)] == [word]
    assert editor.definition(edition, "am‸end") == []
    # A type has this name too.
    ((file, line, _),) = editor.definition(edition, "mo‸de ==")
    (source,) = (ROOT / "spec/rfc793/rules").glob(file)
    assert "mode: mode" in source.read_text().split("\n")[line - 1]


def test_references_reach_into_the_bundled_specs_and_out_to_editions(editor, edition):
    assert editor.references(edition, "pat‸ience") == [
        ("extra.spec", 4, "patience"),
        ("extra.spec", 6, "patience"),
        ("mine.spec", 6, "patience"),
    ]
    assert len(editor.references(edition, "pat‸ience", declaration=False)) == 2
    own = set(files(editor.references(edition, "accept‸_syn")))
    assert {"segments.spec", "mine.spec"} <= own and "ecn.spec" not in own
    editor.open(chapter := ROOT / "spec/rfc793/rules/control.spec")
    everywhere = set(files(editor.references(chapter, "proc accept‸_syn")))
    assert {"segments.spec", "mine.spec", "ecn.spec"} <= everywhere


def test_a_hover_has_the_comment_the_citation_and_the_final_form(editor, edition):
    assert r"How long to wait. \*Not\* \<b\>markup" in editor.hover(edition, "pat‸ience")
    said = editor.hover(edition, "accept‸_syn")
    assert "inherited" not in said
    assert said.index("IRS <- SEG.SEQ") < said.index("let twice")
    assert "\n\nRFC 793" in editor.hover(edition, "open‸_new")
    assert "let twice = 2 * patience" in editor.hover(edition, "if tw‸ice")
    editor.replace(edition, "2 * patience", "4 * patience")
    assert "let twice = 4 * patience" in editor.hover(edition, "accept‸_syn")
    assert editor.hover(edition, "am‸end") is None


def test_all_but_the_errors_goes_on_in_text_that_never_parsed(editor, folder):
    write(folder, EXTRA, "parts/extra.spec")
    broken = EDITION.replace("> SEG.LEN }\n}", "> (\n    goto FIN-W") + "def late = patience and\n"
    editor.open(path := folder / "mine.spec", broken + "def later = late or SEG.")
    assert editor.until(lambda: editor.marks(path))
    assert editor.definition(path, "la‸te or") == [("mine.spec", 13, "late")]
    assert len(editor.references(path, "pat‸ience")) == 4
    states = editor.completions(path, "goto FIN-W‸")
    assert states["FIN-WAIT-2"] == "FIN-W" and "patient" not in states
    assert {"SEG.WND", "SEG.SYN", "SEG.LEN"} <= editor.completions(path, "or SEG.‸").keys()
    said = editor.hover(path, "accept‸_syn")
    assert "IRS <- SEG.SEQ" in said and "out of date" in said
    symbols = editor.ask(
        types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, types.DocumentSymbolParams(named(path))
    )
    assert [symbol.name for symbol in symbols] == ["accept_syn", "open_new", "late", "later"]


@pytest.mark.parametrize(
    ("typed", "offered", "withheld"),
    [
        ("inv‸", ["invariant", "amend"], ["goto", "SND.UNA"]),
        ("amend step ‸", ["check_rst"], ["accept_syn", "if"]),
        ("remove invariant ‸", ["strangers_are_reset"], ["check_rst"]),
        ("proc ‸", [], ["accept_syn", "if"]),
        ("on ‸", ["SEGMENT", "USER-TIMEOUT", "send"], ["CLOSED"]),
        ("on SEGMENT { step s before ‸", ["check_rst"], ["accept_syn"]),
        ("proc p { ‸ }", ["accept_syn", "flush", "SND.UNA", "goto"], ["CLOSED", "invariant"]),
        ("proc p(n: bool) { let m = 1\nif ‸ }", ["n", "m", "MSL", "min", "not"], ["accept_syn"]),
        ("proc p { if true { let m = 1 }\nif ‸ }", ["MSL"], ["m"]),
        ("proc p { start ‸ }", ["RETRANSMISSION"], ["CLOSED"]),
        ("proc p { send <SEQ=0><‸ }", ["WND", "CTL"], ["SND.UNA"]),
        ("proc p { send <CTL=ACK, ‸ }", ["FIN"], ["WND"]),
        ("proc p { if SND.‸ }", ["SND.UNA"], ["RCV.NXT", "if"]),
        ("amend step open_new { if ‸ }", ["mode"], ["accept_syn"]),
        ("pair invariant p: B.SND.‸", ["B.SND.UNA"], ["SND.UNA"]),
        ("fields f { x: ‸ }", ["bool", "mode"], ["SND.UNA"]),
        ('include "tcp9‸"', ["tcp9293"], ["if"]),
        ('scenario "s" after "Fig‸', ["Figure 7: three-way handshake"], ["if"]),
        ("# goto ‸", [], ["CLOSED"]),
        ('proc p { signal "goto ‸', [], ["CLOSED"]),
    ],
)
def test_completion_offers_what_fits(editor, folder, typed, offered, withheld):
    editor.open(path := folder / "mine.spec", 'include "tcp793"\n' + typed.replace("‸", ""))
    words = editor.completions(path, "\n" + typed).keys()
    assert words >= set(offered) and not words & set(withheld)
