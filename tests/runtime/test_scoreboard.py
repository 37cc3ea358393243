"""The scoreboard and its ranges, against plain sets."""

import sys
from itertools import count

from hypothesis import given
from hypothesis import strategies as st

from tcpstack.tcp import ranges
from tcpstack.tcp.scoreboard import Scoreboard

SPANS = st.tuples(st.integers(0, 30), st.integers(1, 10)).map(lambda s: (s[0], s[0] + s[1]))


def positions(spans):
    return {position for start, end in spans for position in range(start, end)}


@given(st.lists(st.tuples(st.booleans(), SPANS)))
def test_ranges_behave_as_sets(steps):
    found, model = [], set()
    for adds, span in steps:
        assert positions(ranges.gaps(found, *span)) == positions([span]) - model
        assert positions(ranges.within(found, *span)) == positions([span]) & model
        if adds:
            ranges.add(found, *span)
            model |= positions([span])
        else:
            assert ranges.remove(found, *span) == len(positions([span]) & model)
            model -= positions([span])
        assert positions(found) == model


@given(st.lists(st.tuples(st.sampled_from(["sack", "resend", "ack"]), SPANS), max_size=25))
def test_the_scoreboard_agrees_with_rack_done_octet_by_octet(steps):
    board, clock = Scoreboard([*range(1, 41)], [*map(float, range(40))]), count(100)
    sent = {position: (position, position) for position in range(40)}
    una, arrived, newest = 0, set(), (-1, 0)
    for verb, (start, end) in steps:
        now, start = next(clock), una if verb == "ack" else max(start, una + (verb == "sack"))
        if start >= end:
            continue
        if verb == "resend":
            board.note_resent(start, end, 40, now)
            sent |= {position: (now, position) for position in range(start, end)}
        else:
            newest = max([newest, *(sent[p] for p in positions([(start, end)]) - arrived)])
            arrived |= positions([(start, end)])
            if verb == "sack":
                board.note_sacked([(start, end)], 40, now, 0)
            else:
                board.note_acknowledged(start, una := end, now, 0, now)
        board.presume_losses(una, now)
        lost = {
            position for position in sent if position not in arrived and sent[position] < newest
        }
        assert (positions(board.lost), board.lost_size) == (lost, len(lost))
        assert board.sacked_size == len(arrived) - una


def lines_for_each_ack(segments):
    """Every second segment is lost, and resent as soon as that is found."""
    board = Scoreboard([*range(1, segments + 1)], [0.0] * segments)
    lines = count()

    def tracer(frame, event, argument):
        next(lines)
        return tracer

    before = sys.gettrace()
    sys.settrace(tracer)
    try:
        for start in range(1, segments, 2):
            board.note_sacked([(start, start + 1)], segments, 100, 50)
            board.presume_losses(0, 0)
            board.count_sacked(1)
            board.note_resent(*board.lost[0], segments, 100)
        for start in range(0, segments, 2):
            board.note_acknowledged(start, start + 2, 200, 50, 200)
            board.presume_losses(start + 2, 100)
    finally:
        sys.settrace(before)
    assert board.is_blank
    return next(lines) / segments


def test_the_work_for_an_ack_does_not_grow_with_the_window():
    assert lines_for_each_ack(4000) < 1.1 * lines_for_each_ack(100)
