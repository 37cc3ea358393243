"""`wire` blocks: their errors, what is proved of them, and their picture."""

import json

import pytest

from tcpspec.errors import SpecError
from tcpspec.render.diagram import header
from tests.support.commands import tcpspec
from tests.support.specs import bundled, load_text, result, run_check

TOY = """
states ONLY
segment { flags F  N: 0..9  X: optional 0..999  B: optional 0..65_535  SIZE: 0..9  K: 0..9 }
event GO(n: 0..999) from user
wire {
    header { F: 1  reserved: 3  N: 4  length: 8 = header_length }
    options: 8
}
"""
OPTIONS = """wire {
    option 2 { X: 8 }
    option 3 { B: 8 * SIZE }
    option 4 { items: K * { item: 16 } }
}"""
MSS = "text_and_options_fit_the_mss"


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("option 1 { X: 16 }", "a kind from 2 to 255"),
        ("option 256 { X: 16 }", "a kind from 2 to 255"),
        ("option { X: 16 }", "a kind from 2 to 255"),
        ("option 2 { X: 12 }", "12 bits are no whole octets"),
        ("option 2 { X: 0 }", "from 1 to 2040 bits"),
        ("option 2 { Y: 8 }", "a segment has no `Y`"),
        ("option 2 { N: 8 }", "`N` has a place on the wire already"),
        ("option 2 { K: 8 }", "nothing says when this option is present"),
        ("option 2 { }", "nothing says when this option is present"),
        ("option 2 { X: 16  spare: 8 }", "`spare` has no value to send"),
        ("option 2 { X: 16 } option 2 { B: 16 }", "there is an option 2 already"),
        ("option 2 { B: 8 * SIZE  X: 16 }", "goes last in an option"),
        ("option 2 { B: 4 * SIZE }", "this is no size"),
        ("option 2 { B: 8 * X }", "a count is a range"),
        ("option 2 { items: K * { X: 16 } }", "what repeats is the runtime's"),
        ("reserved { K: 4 }", "has 3 reserved bits left, not 4"),
        ("header { K: 4 }", "20 bits, which is no whole octets"),
        ("header { X: 16 }", "the header is always there"),
        ("header { sum: 8 = crc16 }", "a checksum has 16 bits"),
        ("options: 6", "a multiple of 4"),
        ("opitons: 8", "did you mean `options`"),
        ("heder { K: 8 }", "did you mean `header`"),
    ],
)
def test_mistakes_are_named(tmp_path, block, message):
    with pytest.raises(SpecError) as caught:
        load_text(tmp_path, TOY + f"on GO {{ step go {{ }} }} wire {{ {block} }}")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("segment", "broken"),
    [
        ("<X=min(n, 255)><B=255><SIZE=1>", None),
        ("<X=min(n, 256)>", "fields_fit_their_bits"),
        ("<B=256><SIZE=1>", "fields_fit_their_bits"),
        ("<X=1><B=0><SIZE=3>", None),
        ("<X=1><B=0><SIZE=4>", "options_fit_in_the_header"),
        ("<X=1><K=9>", None),
    ],
)
def test_what_does_not_fit_is_not_proved(tmp_path, segment, broken):
    rules = f"on GO {{ step go {{ send {segment} }} }}"
    report = run_check(load_text(tmp_path, TOY + OPTIONS + rules), quick=True)
    assert [each.name for each in report.results if not each.verdict.passed] == [broken] * bool(
        broken
    )


def test_a_list_is_cut_to_the_room_that_is_left(tmp_path):
    rules = "on GO { step go { send <X=1 if (n > 0)><K=9> } }"
    claim = "invariant cut on GO: every sent (OUT.K == (if n > 0 then 1 else 3))"
    report = run_check(load_text(tmp_path, TOY + OPTIONS + rules + claim), quick=True)
    assert result(report, "cut").verdict.passed


@pytest.mark.parametrize(
    ("when", "space", "broken"),
    [
        ("OUT.DATA == 0", "0", None),
        ("wanted", "4 * one_if(wanted)", MSS),
        ("sending_urgent", "4 * one_if(sending_urgent)", "options_keep_to_their_space"),
    ],
)
def test_an_option_beside_text_needs_its_space(tmp_path, when, space, broken):
    edition = f"""include "tcp793"
        input wanted: bool = true changed by nothing
        segment {{ X: optional 0..9 }}
        wire {{ option 253 {{ X: 8 }} }}
        on send {{ step add {{ if {when} {{ OUT.X <- 1 }} }} }}
        amend def option_space = inherited + {space}"""
    name = broken or MSS
    report = run_check(load_text(tmp_path, edition), [name], quick=True)
    assert result(report, name).verdict.passed == (broken is None)


def test_a_field_without_a_place_draws_a_warning_that_says_what_to_write(tmp_path):
    spec = load_text(tmp_path, 'include "tcp793"\nsegment { UTO: optional 0..65_535 }')
    (warning,) = spec.warnings
    assert "wire { option 253 { UTO: 16 } }" in str(warning)


def test_the_new_words_are_still_names(tmp_path):
    fields = "fields tcb { wire: bool = false  option: 0..9 = 0  header: 0..9 = 0 }"
    rules = (
        "on GO { step wire { header <- 1  option <- 1  wire <- true  if wire { header <- 2 } } }"
    )
    assert load_text(tmp_path, f"states ONLY event GO from user {fields} {rules}").wire is None


def test_the_picture_has_figure_3s_fields_where_it_has_them():
    wire = bundled("tcp793").wire
    fields = json.loads(header.draw("", wire, "json"))["header"]
    assert [(each["label"], each["offset"]) for each in fields][3:8] == [
        *(("Acknowledgment Number", 64), ("Data Offset", 96), ("Reserved", 100)),
        *(("URG", 106), ("ACK", 107)),
    ]
    picture = header.draw("", wire, "svg").decode()
    assert all(f">{each['label']}<" in picture for each in fields if each["bits"] > 1)


def test_the_command_draws_a_layout_or_says_that_there_is_none(tmp_path):
    assert tcpspec("diagram", "tcp675", "--header", "-o", tmp_path / "a.png").returncode == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "bare.spec").write_text("states ONLY")
    done = tcpspec("diagram", tmp_path / "bare.spec", "--header", "-o", tmp_path / "b.svg")
    assert (done.returncode, "no layout" in done.stderr) == (2, True)


def test_diff_tells_layouts_apart(tmp_path):
    for kind in (28, 29):
        layout = f"wire {{ option {kind} {{ X: 16 }} }}"
        (tmp_path / f"k{kind}.spec").write_text(TOY + layout + "on GO { step go { } }")
    done = tcpspec("diff", tmp_path / "k28.spec", tmp_path / "k29.spec")
    assert (done.returncode, "`option 29 { X: 16 }` in k29" in done.stdout) == (1, True)
