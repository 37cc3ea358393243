"""Each defect of 1981 is refuted alone, and the page about them is what the checker says."""

import re
from dataclasses import replace

import pytest

from tcpspec.model import build
from tcpspec.model.results import Verdict
from tests.docs.defects import EDITION, PAGE, REFUTED_BY, refutation, section
from tests.support.specs import bundled, result, run_check, write


def outline(text):
    """Without the numbers in a forged segment, which are Z3's to choose."""
    return re.sub(r"=\d+| +", "", text)


@pytest.mark.parametrize("amendment", bundled(EDITION).amendments, ids=lambda a: a.name)
def test_a_defect_and_its_section(amendment):
    if amendment.name in REFUTED_BY:
        assert refutation(amendment.name).verdict is Verdict.VIOLATED
    assert outline(section(amendment)) in outline(PAGE.read_text("utf-8")), "run `make generated`"


def test_the_edition_changes_rules_and_no_property():
    published = bundled(EDITION)
    assert len(published.amendments) == len(REFUTED_BY) + 1 == 17
    assert {change.kind for change in published.changes} <= {"step", "output", "proc", "def"}


def test_the_harmless_one_does_harm_if_the_reply_repeats_the_syn(tmp_path):
    edition = """
        include "tcp793"
        amend output ack { if state == SYN-RECEIVED { send_syn_ack } else { send_ack } }
    """
    spec = build.load(write(tmp_path, edition))
    search = replace(spec.searches["simultaneous open and close"], faults=0)
    report = run_check(replace(spec, searches={search.name: search}), ["no_endless_exchange"])
    assert result(report, "no_endless_exchange").verdict is Verdict.VIOLATED
