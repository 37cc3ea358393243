"""A suggested lemma, pasted in, closes the proof."""

import re

import pytest

from tests.support.specs import ROOT, SMALL, load_text, run_check

TUTORIAL = re.findall(
    r"<!-- \w+ courier.spec -->\n```spec\n(.*?)```",
    (ROOT / "docs/tutorial.md").read_text("utf-8"),
    re.DOTALL,
)
UNSET = """
fields tcb { deadline: 0..9 }
on SEND { step note before send_idle in IDLE { deadline <- 5 } }
on RESEND-TIMEOUT { step wait { start RESEND for deadline } }
"""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("".join(TUTORIAL[:2]), "in flight: SEG has ACK implies SEG.NUM =< A.received"),
        (SMALL + "invariant claim on SEND in IDLE: tries == 0", "tries == 0"),
        (SMALL + UNSET, "set(deadline)"),
    ],
    ids=["in flight", "by state", "set"],
)
def test_one_lemma_closes_the_proof(tmp_path, text, words):
    report = run_check(load_text(tmp_path, text), suggest=True)
    (lemma,) = report.suggestions
    assert (report.exit_status, words in lemma) == (1, True)
    assert run_check(load_text(tmp_path, f"{text}\n{lemma}")).exit_status == 0


@pytest.mark.parametrize("quick", [False, True])
def test_nothing_is_suggested_for_what_is_false(tmp_path, quick):
    spec = load_text(tmp_path, SMALL + "invariant claim: tries < 3")
    assert run_check(spec, suggest=True, quick=quick).suggestions == ()
