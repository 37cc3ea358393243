"""The TextMate grammar keeps up with the language."""

import json
import re

import pytest

from tests.support.specs import ROOT

PATTERNS = json.loads((ROOT / "editors/tcpspec.tmLanguage.json").read_text())["patterns"]


def scopes(line):
    """As TextMate does it: the earliest match wins, and of those the first pattern."""
    position, found = 0, {}
    while matches := [
        (m, p) for p in PATTERNS if (m := re.compile(p["match"]).search(line, position))
    ]:
        match, pattern = min(matches, key=lambda pair: pair[0].start())
        for group, capture in pattern.get("captures", {0: pattern}).items():
            found[match[int(group)]] = capture["name"].removesuffix(".tcpspec")
        position = match.end()
    return found


def test_every_keyword_is_highlighted():
    grammar = (ROOT / "compiler/tcpspec/syntax/grammar.lark").read_text()
    keywords = set(re.findall(r'"([a-z]+)"', grammar))
    assert len(keywords) > 60
    assert {word for word in keywords if word not in scopes(word)} == set()


@pytest.mark.parametrize(
    ("piece", "scope"),
    [
        ("check_ack", "entity.name.function"),
        ("FIN-WAIT-1", "constant.other"),
        ('"RFC #793"', "string.quoted.double"),
        ("SND.UNA", "variable.other"),
        ("# if", "comment.line.number-sign"),
    ],
)
def test_a_line_of_a_spec(piece, scope):
    assert (
        scopes('step check_ack in FIN-WAIT-1 cite "RFC #793" { SND.UNA <- 0 } # if')[piece] == scope
    )
