"""The rules decide when to act: to amend one changes the running stack, and breaks a promise."""

from dataclasses import replace

import pytest

from tcpspec.cli.specs import machine_of
from tcpstack.wire.tcp import ACK, FIN, SYN
from tests.support.hosts import PORT, SECOND, Scripted, options_of, packet
from tests.support.specs import load_text, run_check

BROKEN = """
include "tcp9293"
remove step take_timeout_as_congestion
remove step restart_from_idle
amend const DUPLICATE_THRESHOLD = 6
amend proc choose_iss { inherited  ISS <- new_iss  SND.UNA <- ISS  SND.NXT <- ISS + 1 }
"""
PROMISES = [
    *("a_timeout_is_congestion", "a_pause_restarts_the_window", "reordering_is_allowed_for"),
    "a_reopening_begins_beyond_the_old_numbers",
]


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    return load_text(tmp_path_factory.mktemp("broken"), BROKEN)


def collapses_on_a_timeout(peer):
    connection = peer.accept()
    connection.send(bytes(5000))
    peer.run(SECOND)
    return connection.status().cwnd == 1000


def restarts_after_a_pause(peer):
    connection = peer.accept()
    connection.send(bytes(10_000))
    peer.inject(packet(ACK, 1, 10_001))
    peer.run(5 * SECOND)
    peer.log.clear()
    connection.send(bytes(50_000))
    return len(peer.log) == 10


def resends_after_three_blocks(peer):
    peer.accept(options_of(mss=1000, sack_permitted=True)).send(bytes(10_000))
    peer.run(10)
    return any(
        s.seq == 1 for s in peer.inject(packet(ACK, 1, 1, options=options_of(sack=[(1001, 4001)])))
    )


def reopens_beyond_the_old_numbers(peer):
    connection = peer.accept()
    connection.close()
    peer.inject(packet(FIN | ACK, 1, 2))
    peer.b.listen((None, PORT))
    (answer,) = peer.inject(packet(SYN, 1000))
    return answer.ctl == SYN | ACK and answer.seq > 2


def test_each_decision_follows_the_spec(broken):
    machine = machine_of(broken)
    for does in DECISIONS:
        assert (does(Scripted()), does(Scripted(machine))) == (True, False), does.__name__


def test_each_has_a_promise_that_fails_without_it(broken):
    report = run_check(replace(broken, scenarios={}, searches={}), PROMISES, quick=True)
    assert {each.name for each in report.results if not each.verdict.passed} == set(PROMISES)


DECISIONS = [
    *(collapses_on_a_timeout, restarts_after_a_pause),
    *(resends_after_three_blocks, reopens_beyond_the_old_numbers),
]
