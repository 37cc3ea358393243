from dataclasses import replace
from xml.etree import ElementTree

import pytest

from tcpspec.model.ladder import Ladder, Row, ladder_of
from tcpspec.model.outcome import Firing
from tcpspec.render.ladder_svg import ladder_svg
from tests.support.specs import bundled, run_check

LADDER = Ladder(
    rows=(
        Row(0, "OPEN", ("UP", "DOWN"), fired=(Firing("open", "spec/a.spec", 7),)),
        Row(0, "<SEQ=1>", ("UP", "DOWN"), "sent", "delayed", number=0),
        Row(1, "<SEQ=2>", ("UP", "DOWN"), "sent", "lost", number=1),
        Row(1, "<SEQ=3>", ("UP", "DOWN"), "forged", "arrives"),
        Row(0, "<SEQ=1>", ("UP", "UP"), "delayed", "arrives", remarks=("<b>\x00",), number=0),
    ),
    start=("DOWN", "DOWN"),
    footer=("it fails: a < b",),
)


def words_in(element):
    return [text.text for text in element.iterfind(".//{*}text")]


@pytest.mark.parametrize("narrow", [False, True])
def test_each_row_says_what_became_of_its_segment(narrow):
    picture = ElementTree.fromstring(ladder_svg(LADDER, "A & B", narrow))
    rows = [words_in(row) for row in picture.iterfind("{*}g[@class='row']")]
    expected = ["open (a.spec:7)", "delayed", "lost", "not of this run", "from line 2"]
    assert all(word in row for word, row in zip(expected, rows, strict=True))
    assert {"UP", "<b>?"} <= set(rows[-1])
    assert {"A & B", "it fails: a < b"} <= set(words_in(picture))


@pytest.mark.parametrize(("loop", "words"), [(3, "this repeats for ever"), (5, "nothing more")])
def test_a_lasso_is_marked(loop, words):
    assert words in ladder_svg(replace(LADDER, loop=loop))
    assert words not in ladder_svg(LADDER)


def test_figure_9_has_the_order_and_the_words_of_the_rfc():
    spec, name = bundled("tcp793"), "Figure 9: recovery from an old duplicate SYN"
    [result] = run_check(spec, [name]).results
    picture = ElementTree.fromstring(ladder_svg(ladder_of(spec, result.trace)))
    _, _, leaves, duplicate, _, _, arrives, *_ = picture.iterfind("{*}g[@class='row']")
    assert {"<SEQ=100><CTL=SYN>", "delayed", "LISTEN"} <= set(words_in(leaves))
    assert {"<SEQ=90><CTL=SYN>", "old duplicate"} <= set(words_in(duplicate))
    assert "from line 3" in words_in(arrives)
