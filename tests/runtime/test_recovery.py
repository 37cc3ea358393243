"""Finding losses, repairing them, and taking back what was needless, segment by segment."""

import pytest

from tcpstack.wire.tcp import ACK, FIN, PSH
from tests.support.hosts import SECOND, packet
from tests.support.peer import FarPeer, numbers

# Loss probes


def test_a_probe_goes_before_the_timeout_and_restarts_it():
    peer = FarPeer()
    start = peer.exchange(100, times=20)
    peer.send(1000)
    (probed, first), (timed_out, second) = peer.wait(700)
    assert first == second == start
    assert 200 <= probed < 310
    assert timed_out - probed >= 300


def test_a_probe_is_new_text_if_there_is_any():
    peer = FarPeer()
    assert len(peer.send(15_000)) == 10
    assert peer.wait(400) == [(202, 10_001)]
    assert [bool(segment.ctl & PSH) for segment in peer.sent_by("b")] == [False] * 10 + [True]


def test_new_text_restarts_the_probe_timer():
    peer = FarPeer()
    peer.send(2000)
    peer.run(50)
    peer.send(1000)
    assert peer.wait(250) == [(202, 2001)]


def test_no_probe_goes_in_a_recovery():
    peer = FarPeer()
    peer.send(6000)
    peer.run(100)
    sent = peer.ack(1, (2001, 6001))
    assert numbers(sent) == [1, 1001]
    assert peer.wait(290) == []


def test_no_second_probe_goes_while_the_first_is_in_doubt():
    peer = FarPeer()
    peer.send(2000)
    assert peer.wait(300) == [(202, 1001)]
    peer.ack(2001)
    peer.send(2000)
    assert [seq for _, seq in peer.wait(600)] == [2001]


# RACK


@pytest.mark.parametrize("rtt", [150, 300, 700])
@pytest.mark.parametrize("lost", [0, 4, 7, 8])
def test_no_timeout_comes_in_the_midst_of_a_recovery(rtt, lost):
    peer = FarPeer(rtt)
    start = peer.exchange(100, times=30)
    peer.send(10_000)
    peer.run(rtt)
    hole = start + 1000 * lost
    peer.ack(hole, (hole + 1000, start + 10_000))
    peer.until(lambda: numbers(peer.sent_by("b")).count(hole) == 2)
    assert peer.wait(rtt) == []
    peer.ack(start + 10_000)
    assert peer.cwnd >= 2000
    assert peer.b.counters["retransmissions"] == 1


def test_one_sacked_segment_shows_a_loss_after_a_quarter_of_the_round_trip():
    peer = FarPeer()
    peer.send(2000)
    peer.run(100)
    assert peer.ack(1, (1001, 2001)) == []
    assert peer.wait(100) == [(25, 1)]


def test_a_segment_within_the_reordering_window_is_not_resent_and_ends_the_rule_of_three():
    peer = FarPeer()
    peer.send(2000)
    peer.run(100)
    peer.ack(1, (1001, 2001))
    peer.run(10)
    peer.ack(2001)
    peer.send(6000)
    peer.run(100)
    assert peer.ack(2001, (3001, 8001)) == []
    assert peer.wait(30) == [(25, 2001)]


def test_a_lost_retransmission_is_sent_again_and_lowers_the_threshold_again():
    peer = FarPeer()
    peer.send(30_000)
    peer.run(100)
    for end in range(2001, 10_002, 1000):
        peer.ack(1, (1001, end))
    peer.run(100)
    threshold = peer.connection.host.ssthresh
    sent = [s for end in (11_001, 12_001, 13_001, 14_001) for s in peer.ack(1, (1001, end))]
    assert 1 in numbers(sent)
    assert peer.connection.host.ssthresh < threshold


def test_a_timeout_resends_no_sacked_text_unless_the_peer_has_dropped_it():
    peer = FarPeer()
    peer.send(6000)
    peer.run(100)
    peer.ack(1, (1001, 5001))
    assert [seq for _, seq in peer.wait(400)] == [1]
    peer.run(100)
    assert numbers(peer.ack(5001)) == [5001]
    peer = FarPeer()
    peer.send(6000)
    peer.run(100)
    peer.ack(1, (1001, 6001))
    peer.run(100)
    peer.ack(1001)
    assert [seq for _, seq in peer.wait(500)] == [1001]
    peer.run(100)
    assert numbers(peer.ack(2001)) == [2001, 3001]


def test_without_sack_a_timeout_resends_each_segment_once():
    peer = FarPeer(sack=False)
    peer.send(6000)
    peer.run(400)
    for ack in range(1001, 6002, 1000):
        peer.run(20)
        peer.ack(ack)
    assert numbers(peer.sent_by("b")) == [*range(1, 6000, 1000)] * 2


@pytest.mark.parametrize("sack", [True, False])
def test_a_recovery_sends_in_proportion_to_what_arrives(sack):
    peer = FarPeer(sack=sack, congestion="newreno")
    start = peer.exchange(10_000)
    peer.send(60_000)
    peer.run(100)
    assert peer.connection.tcb.unacked == 20_000
    answers = []
    for end in range(start + 2000, start + 20_001, 1000):
        peer.run(5)
        answers.append(len(peer.ack(start, *[(start + 1000, end)] * sack)))
    assert answers[:3] == [1, 1, 1]  # limited transmit twice, and the retransmission
    assert max(answers) == 1
    assert 3 <= sum(answers[3:11]) <= 4
    peer.ack(start + 22_000)
    assert peer.cwnd == 10_000


def test_duplicate_acks_in_one_batch_all_count_as_delivered():
    peer = FarPeer(congestion="newreno")
    peer.send(60_000)
    peer.run(100)
    batch = [peer.segment(1, (1001, end)) for end in range(2001, 10_002, 1000)]
    assert numbers(peer.inject(*batch)) == [1, 10_001, 11_001, 12_001, 13_001]


# Undoing


def needless_recovery(peer, lost=()):
    start = peer.exchange(10_000)
    peer.send(10_000)
    before = peer.cwnd
    peer.run(100)
    blocks = [(start + 1000, start + 5000), (start + 5000 + 1000 * len(lost), start + 10_000)]
    peer.ack(start, *(blocks if lost else [(start + 1000, start + 10_000)]))
    peer.run(20)
    return start, before


def test_a_dsack_restores_the_window_and_widens_the_reordering_window():
    peer = FarPeer()
    start, before = needless_recovery(peer)
    peer.ack(start + 10_000)
    assert peer.cwnd < before
    peer.run(80)
    peer.ack(start + 10_000, (start, start + 1000))
    assert peer.cwnd == before
    peer.send(6000)
    peer.run(100)
    assert peer.ack(start + 10_000, (start + 11_000, start + 16_000)) == []
    assert peer.wait(60) == [(50, start + 10_000)]


def test_a_real_loss_in_the_same_flight_keeps_the_reduction():
    peer = FarPeer(stamps=True)
    start, before = needless_recovery(peer, lost=[5])
    peer.ack(start + 5000, (start + 6000, start + 10_000))
    peer.run(80)
    peer.ack(start + 5000, (start, start + 1000), (start + 6000, start + 10_000))
    peer.ack(start + 10_000)
    assert peer.cwnd < before


def test_a_duplicate_with_an_old_timestamp_is_reported():
    peer = FarPeer(stamps=True)
    original = peer.segment(1, text=bytes(1000))
    peer.run(50)
    peer.ack(1, text=bytes(1000))
    (answer,) = peer.inject(original)
    assert (answer.ack, list(answer.sack)) == (1001, [(1, 1001)])


def test_cubic_does_not_leap_back_to_its_old_window_after_a_restart():
    peer = FarPeer(10)
    start = peer.exchange(10_000)
    peer.send(20_000)
    peer.run(10)
    peer.ack(start, (start + 1000, start + 20_000))
    peer.run(10)
    peer.ack(start + 20_000)
    start = peer.exchange(900_000, times=2)
    peer.run(10 * SECOND)
    peer.send(500_000)
    peer.run(10)
    for acked in range(1000, 10_000, 1000):
        peer.ack(start + acked)
        assert peer.cwnd <= 11_000 + acked


def test_a_late_ack_with_a_block_is_no_dsack():
    peer = FarPeer()
    start = peer.exchange(10_000)
    peer.ack(start - 3000, (start - 2000, start - 1000))  # It was overtaken.
    peer.send(10_000)
    before = peer.cwnd
    peer.run(100)
    peer.ack(start, (start + 1000, start + 10_000))
    peer.run(20)
    peer.ack(start + 10_000)
    peer.run(80)
    peer.ack(start + 10_000, (start, start + 1000))
    assert peer.cwnd == before


@pytest.mark.parametrize("late", [10, 20])
def test_many_needless_retransmissions_in_the_last_flight_are_undone(late):
    peer = FarPeer()
    start = peer.exchange(70_000)
    end, before = start + 2000 * late + 4000, peer.cwnd
    peer.send(end - start)
    peer.run(130)
    holes = range(start, start + 2000 * late, 2000)
    for hole in holes:
        peer.ack(start, (hole + 1000, hole + 2000))
    peer.ack(start, (holes[-1] + 1000, end))
    peer.run(40)
    for hole in holes[:-1]:
        peer.ack(hole + 2000)
        peer.run(1)
    peer.ack(end)
    peer.run(60)
    assert peer.b.counters["retransmissions"] == late
    for hole in holes:
        peer.ack(end, (hole, hole + 1000))
    assert peer.cwnd == before


def test_a_dsack_of_what_was_never_resent_undoes_nothing():
    peer = FarPeer()
    start, before = needless_recovery(peer)
    peer.ack(start + 10_000, (start + 2000, start + 3000))
    peer.ack(start + 10_000, (start, start + 1000))
    assert peer.cwnd < before


@pytest.mark.parametrize("sack", [True, False])
@pytest.mark.parametrize("original", [True, False], ids=["a delay", "a loss"])
def test_the_echo_tells_a_needless_timeout_from_a_real_one(sack, original):
    peer = FarPeer(stamps=True, sack=sack)
    start = peer.exchange(10_000)
    first, before = peer.send(10_000)[0], peer.cwnd
    peer.run(1500)
    assert peer.cwnd == 1000
    peer.echo = (first if original else peer.log[-1].segment).tsval
    resent = peer.ack(start + 1000)
    assert (peer.cwnd >= before, not resent) == (original, original)


# The retransmission timer


@pytest.mark.parametrize("rtt", [10, 50, 200, 500])
def test_a_delayed_ack_draws_no_retransmission(rtt):
    peer = FarPeer(rtt)
    peer.exchange(100, times=40)
    peer.send(100)
    assert peer.wait(rtt + 200) == []


@pytest.mark.parametrize("stamps", [True, False])
def test_a_time_without_acks_is_no_round_trip(stamps):
    peer = FarPeer(10, stamps=stamps)
    start = peer.exchange(100, times=5)
    peer.echo = peer.send(3000)[0].tsval
    peer.run(20 * SECOND)
    last = peer.log[-1].segment
    peer.ack(start + 3000, (last.seq, last.seq + last.data))
    status = peer.connection.status()
    assert (status.srtt, status.rto) == (pytest.approx(0.01), pytest.approx(0.214))


@pytest.mark.parametrize("rtt", [0, 10])
def test_an_outage_leaves_a_short_timeout_also_without_sack_or_timestamps(rtt):
    peer = FarPeer(rtt, sack=False)
    start = peer.exchange(100, times=5)
    rto = peer.connection.status().rto
    peer.send(100)
    peer.run(20 * SECOND)
    peer.ack(start + 100)
    assert peer.connection.status().rto == 1
    peer.exchange(100)
    assert peer.connection.status().rto == rto


def test_a_path_that_becomes_much_longer_is_measured_in_the_end():
    peer = FarPeer(10, sack=False)
    peer.exchange(100, times=5)
    peer.rtt = 7 * SECOND
    peer.exchange(100, times=5)
    assert peer.connection.status().srtt > 0.8


def test_a_window_that_reopens_meets_the_restart_window_and_the_old_timeout():
    peer = FarPeer(10)
    start = peer.exchange(200_000)
    rto = peer.connection.status().rto
    peer.ack(start, wnd=0)
    peer.send(200_000)
    probes = []
    while peer.timers.now < 10 * SECOND:
        if peer.run(10):
            probes.append(peer.timers.now)
            peer.ack(start, wnd=0)
    assert 4 <= len(probes) <= 6
    assert peer.connection.status().rto == rto
    assert sum(segment.data for segment in peer.ack(start)) <= 10_000
    assert peer.wait(1000 * rto + 30)[-1][1] == start


def test_probes_that_a_closed_window_takes_grow_rarer_too():
    peer = FarPeer(10)
    peer.ack(1, wnd=0)
    peer.send(1000)
    while peer.timers.now < 30 * SECOND:
        if sent := peer.run(10):
            peer.ack(sent[0].segment.seq + 1, wnd=0)
    assert 5 <= len(peer.log) <= 8
    assert peer.connection.status().rto < 0.3


# What the receiver says


@pytest.mark.parametrize(
    ("start", "end", "ack", "blocks"),
    [
        (200, 350, 1, [(200, 300), (200, 350), (400, 500)]),
        (150, 250, 1, [(200, 250), (150, 300), (400, 500)]),
        (150, 550, 1, [(200, 300), (150, 550)]),
        (1, 350, 350, [(200, 300), (400, 500)]),
        (1, 200, 300, [(400, 500)]),
    ],
)
def test_the_first_duplicate_part_of_a_segment_is_reported_first(start, end, ack, blocks):
    peer = FarPeer()
    peer.ack(1, seq=200, text=bytes(100))
    peer.ack(1, seq=400, text=bytes(100))
    (answer,) = peer.ack(1, seq=start, text=bytes(end - start))
    assert (answer.ack, list(answer.sack)) == (ack, blocks)


def test_after_a_loss_the_ack_of_an_odd_segment_hardly_waits():
    peer = FarPeer()
    assert (peer.ack(1, text=bytes(1000)), peer.wait(50)) == ([], [(40, 1)])
    peer.ack(1, seq=2001, text=bytes(1000))
    peer.ack(1, seq=1001, text=bytes(1000))
    assert (peer.ack(1, seq=3001, text=bytes(1000)), peer.wait(50)) == ([], [(2, 1)])


def test_each_duplicate_in_a_batch_is_reported():
    peer = FarPeer()
    segments = [peer.segment(1, seq=seq, text=bytes(10)) for seq in (1, 11)]
    peer.inject(*segments)
    assert [list(answer.sack) for answer in peer.inject(*segments)] == [[(1, 11)], [(11, 21)]]


@pytest.mark.parametrize("stamps", [True, False])
def test_text_carries_blocks_within_the_mss(stamps):
    peer = FarPeer(stamps=stamps, size=1460 - 12 * stamps)
    for seq in range(100, 700, 100):
        peer.ack(1, seq=seq, text=bytes(10))
    peer.log.clear()
    sent = peer.send(5000)
    assert sum(segment.data for segment in sent) == 5000
    assert {len(segment.sack) for segment in sent} == {4 - stamps}
    assert max(len(each.packet) for each in peer.log) <= 1500


@pytest.mark.parametrize("text", [b"", b"?"])
def test_a_keep_alive_without_a_timestamp_is_answered(text):
    peer = FarPeer(stamps=True)
    before = peer.connection.status().tcb
    (answer,) = peer.inject(packet(ACK, 0, 1, text, wnd=1))
    assert (answer.ctl, answer.ack, peer.connection.status().tcb) == (ACK, 1, before)
    assert peer.inject(packet(ACK, 1, 1, b"text")) == []


@pytest.mark.parametrize("state", ["CLOSE-WAIT", "TIME-WAIT"])
def test_a_further_fin_in_the_window_is_answered(state):
    peer = FarPeer()
    if state == "TIME-WAIT":
        peer.connection.close()
    ack = peer.connection.tcb.snd_nxt
    peer.ack(ack, ctl=ACK | FIN)
    (answer,) = peer.ack(ack, seq=5, ctl=ACK | FIN)
    assert (answer.ctl, answer.ack, peer.connection.state) == (ACK, 2, state)
