"""Specs as people save them, and text that nobody would write."""

import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tcpspec.emit import Build, compile_spec
from tcpspec.errors import UsageError
from tcpspec.model import build
from tcpspec.model.machine import load_module
from tests.support.specs import ROOT, SMALL, bundled, load_text, small, write

TEXT = "# Caf\u00e9 \u2013 a comment.\n" + SMALL


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("    ", "\t").encode(),
        TEXT.replace(" <- ", "\u00a0<-\u00a0").encode(),
        TEXT.rstrip().encode(),
    ],
    ids=[
        "bom",
        "utf16",
        "utf16be",
        "utf16-bare",
        "cp1252",
        "crlf",
        "cr",
        "tabs",
        "no-break-space",
        "no-final-newline",
    ],
)
def test_a_saved_form_compiles_like_the_clean_file(tmp_path, data):
    path = tmp_path / "d\u00e9j\u00e0 vu" / "test.spec"
    path.parent.mkdir()
    path.write_bytes(data)
    assert compile_spec(build.load(str(path))) == compile_spec(load_text(tmp_path, TEXT))


DOUBLING = "def d0 = tries\n" + "".join(f"def d{n + 1} = d{n} + d{n}\n" for n in range(18))
FORKING = "proc p0 { tries <- 0 }\n" + "".join(
    f"proc p{n + 1} {{ p{n} p{n} }}\n" for n in range(20)
)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("invariant x: " + "(" * 5000 + "true" + ")" * 5000, "nested more than"),
        ("invariant x: " + "not " * 100 + "true", "nested more than"),
        ("invariant x: 0 < " + "+".join(["tries"] * 5000), "operators in a row"),
        ("on SEND { step x { " + "if true { " * 70 + "}" * 70 + "} }", "nested more than"),
        (DOUBLING + "invariant x: d18 > 0", "expands to more than"),
        (FORKING + "on PACKET { step x { p20 } }", "expands to more than"),
        ("const BIG = 2**100\ninvariant x: BIG ** BIG > 0", "at most 2\\*\\*128"),
        ("#" * 3_000_000, "larger than the limit"),
        ("\0", "not a text file"),
    ],
    ids=["parentheses", "nots", "sums", "ifs", "defs", "procs", "powers", "size", "binary"],
)
def test_beyond_a_limit_comes_a_refusal(tmp_path, more, message):
    with pytest.raises(UsageError, match=message):
        small(tmp_path, more)


def test_includes_have_a_limit(tmp_path):
    for depth in range(40):
        write(tmp_path, f'include "{depth + 1}.spec"', f"{depth}.spec")
    with pytest.raises(UsageError, match="nested more than 32 deep"):
        build.load(str(tmp_path / "0.spec"))


WORDS = sorted(
    {
        *SMALL.split(),
        *(ROOT / "spec/rfc793/rules/output.spec").read_text().split(),
        "\n",
        "inherited",
    }
)
EDITS = st.lists(
    st.tuples(st.integers(0, 10_000), st.sampled_from(["", *WORDS])), min_size=1, max_size=3
)


@settings(max_examples=settings().max_examples * 10)
@given(EDITS)
def test_mutated_text_is_refused_or_compiles(tmp_path_factory, edits):
    words = SMALL.replace("\n", " \n ").split(" ")
    places = [index for index, word in enumerate(words) if word.strip()]
    for place, word in edits:
        words[places[place % len(places)]] = word
    try:
        spec = load_text(tmp_path_factory.getbasetemp(), " ".join(words))
    except UsageError as error:
        assert str(error)
    else:
        assert all(load_module("m", compile_spec(spec, kind)).STATES for kind in Build)


@given(st.text(max_size=200))
def test_any_text_after_a_spec_is_refused_unless_it_is_blank(tmp_path_factory, text):
    with pytest.raises(UsageError):
        small(tmp_path_factory.getbasetemp(), "; " + text)


def test_no_text_of_a_spec_becomes_code(tmp_path):
    evil = "'''\\N{oops}\\'); raise SystemExit #\u2028raise SystemExit\x0craise SystemExit \\"
    more = f"""
        # {evil} \"\"\"
        input class: bool example true  # coding: rot13
        fields tcb {{ lambda: bool = false  Lambda: bool = false }}
        event IMPORT(host: bool, tcb: bool) from user
        on IMPORT {{ step def {{ lambda <- class and host and tcb and Lambda  return "{evil}" }} }}
    """
    path = write(tmp_path, SMALL + more, 'a"""\nraise SystemExit\n.spec')
    for kind in Build:
        module = load_module("m", compile_spec(build.load(path), kind))
        host = type("Host", (), {"class_": True, "rule": lambda *_: None})()
        assert module.IMPORT[0](module.Tcb(), host, True, True) == evil


def test_specs_saved_with_the_first_release_still_load():
    spec = build.load(str(ROOT / "tests/saved/1/every_construct.spec"))
    assert not spec.warnings
    assert len(spec.scenarios) == len(spec.searches) + 1 == 2


@pytest.mark.parametrize("name", build.bundled_specs())
def test_bundled_specs_load_without_warnings(name):
    assert not bundled(name).warnings
