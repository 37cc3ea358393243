"""Editions of tcp9293: a harmful one breaks the promise that it should, and a harmless one none."""

import pytest

from bench.mutation.fate import broken
from tcpspec.check.workers import Workbench
from tcpspec.model import build
from tcpspec.model.alterations import alterations
from tests.support.specs import ROOT, bundled

EDITIONS = ROOT / "tests/editions"
ARRIVAL, OUTPUT = ("SEGMENT", "ESTABLISHED"), ("OUTPUT", "ESTABLISHED")
IN_TIME_WAIT = ("SEGMENT", "TIME-WAIT")
BREAKS = {
    "cwnd_ignored_def": ("congestion_window_is_respected", OUTPUT),
    "delack_2s": ("the_ack_delay_is_short", OUTPUT),
    "icmp_any_sequence_busy": ("icmp_errors_are_only_advice", ("ICMP-ERROR", "ESTABLISHED")),
    "no_slowdown_on_loss": ("a_loss_reduces_the_window", OUTPUT),
    "offset_wrong_bytes": ("text_is_what_its_number_says", OUTPUT),
    "paws_stale_24ms": ("old_timestamp_delivers_nothing", ARRIVAL),
    "repeated_fin_restarts_one_msl": ("time_wait_covers_the_assumed_msl", IN_TIME_WAIT),
    "sack_resend_forever": ("retransmissions_are_reported", OUTPUT),
    "ts_recent_out_of_order": ("ts_recent_is_from_the_left_edge", ARRIVAL),
    "tw_reopen_old_syn": ("only_a_newer_syn_ends_time_wait", IN_TIME_WAIT),
    "ws_option_lies": ("options_are_negotiated_on_syn", ("SEGMENT", "LISTEN")),
}


def edition(kind, name):
    return build.load(str(EDITIONS / kind / f"{name}.spec"))


@pytest.mark.parametrize("name", BREAKS)
def test_a_harmful_edition_breaks_its_promise(name):
    promise, step = BREAKS[name]
    assert broken(Workbench(edition("harmful", name)), "endpoint", step, only=promise) == promise


def test_the_wrong_octets_undo_the_proof_of_the_stream():
    bench, lemma = Workbench(edition("harmful", "offset_wrong_bytes")), "segments_lie_in_the_stream"
    assert broken(bench, "pair", OUTPUT, only=lemma) == lemma


@pytest.mark.parametrize(
    ("name", "step"),
    [("ack_every_segment", ARRIVAL), ("mss_clamp", ("OPEN", "CLOSED")), ("persist_5s", OUTPUT)],
)
def test_a_harmless_edition_changes_only_conventions(name, step):
    """In the step that it is about. `python -m bench.editions` makes the whole check."""
    bench = Workbench(edition("harmless", name))
    assert broken(bench, "endpoint", step) is None
    assert broken(bench, "endpoint", step, conventions=True) is not None
    assert alterations([bundled("tcp9293")], bench.spec) == ()
