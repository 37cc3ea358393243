"""The estimators behind the rules' inputs, alone and at work."""

import pytest

from tcpstack.tcp.congestion import Cubic, NewReno
from tcpstack.tcp.rto import RoundTrip
from tcpstack.wire import icmp, ipv4, tcp
from tcpstack.wire.tcp import ACK, CWR, ECE
from tests.support.hosts import B6, PORT, SECOND, A, B, Pair, Scripted, in_ip, options_of, packet

DATA = bytes(range(256)) * 1000


def test_the_rto_follows_rfc_6298():
    estimate = RoundTrip(minimum=200)
    assert estimate.rto == 1000
    assert estimate.sample(200) == 200 + 4 * 100 + 1
    assert estimate.sample(360) == 220 + 4 * 115 + 1
    assert [estimate.back_off() for _ in range(9)][:2] == [1362, 2724]
    assert estimate.rto == 60_000
    assert [estimate.sample(1) for _ in range(80)][-1] == 1 + 204  # room for a delayed ACK


def test_a_retransmitted_segment_gives_no_sample():
    peer = Scripted()
    connection = peer.accept()
    before = connection.status()
    connection.send(b"x")
    peer.run(250)
    peer.inject(packet(ACK, 1, 2))
    assert (connection.status().srtt, connection.status().rto) == (before.srtt, 2 * before.rto)


def test_newreno_halves_then_adds_a_segment_for_each_window():
    reno = NewReno()
    cwnd = reno.threshold(20_000, 20_000, 1000, timeout=False)
    assert cwnd == 10_000
    for _ in range(10 + 11):
        cwnd = reno.avoid(cwnd, 1000, 1000, 0, 100)
    assert cwnd == 12_000


def test_cubic_regains_its_window_at_k_and_then_speeds_up():
    cubic, history = Cubic(), {}
    cwnd = cubic.threshold(1_000_000, 1_000_000, 1000, timeout=False)
    assert cwnd == 700_000
    for now in range(0, 18_200, 10):  # K is the cube root of 300 / 0.4, or 9.09 seconds.
        history[now] = cwnd = cubic.avoid(cwnd, cwnd // 10, 1000, now, 100)
    assert history[4540] == pytest.approx(962_500, rel=0.01)
    assert history[9090] == pytest.approx(1_000_000, rel=0.005)
    assert history[18_180] == pytest.approx(1_300_000, rel=0.01)


def test_slow_start_doubles_and_a_timeout_starts_again_from_one_segment():
    peer = Scripted()
    peer.accept().send(DATA)
    assert len(peer.log) == 10
    peer.run(10)
    peer.inject(*(packet(ACK, 1, 1 + 1000 * n) for n in range(1, 11)))
    peer.run(10)
    assert len(peer.log) == 10 + 20
    assert [sent.segment.seq for sent in peer.run(300)] == [10_001]


def lose_once(pair, *numbers):
    """Drop those of a's data packets, counting retransmissions too."""
    count = iter(range(10**9))
    pair.lose = lambda sent: sent.segment.data and next(count) in numbers


@pytest.mark.parametrize("congestion", ["cubic", "newreno"])
@pytest.mark.parametrize("sack", [True, False])
def test_three_losses_in_a_window_cost_one_reduction_and_no_timeout(congestion, sack):
    pair = Pair(congestion=congestion, sack=sack, min_rto=10)
    client, server = pair.connect()
    lose_once(pair, 40, 43, 47)
    assert pair.move(client, server, DATA) == DATA
    assert pair.a.counters["retransmissions"] == 3
    assert pair.timers.now < SECOND
    assert 15 * 1448 < client.host.ssthresh < 50 * 1448


@pytest.mark.parametrize("losses", [(9,), (7, 8, 9), (8,), (2, 3, 10)], ids=str)
def test_a_lost_tail_or_retransmission_needs_no_timeout(losses):
    pair = Pair(min_rto=10)
    client, server = pair.connect()
    lose_once(pair, *losses)
    assert pair.move(client, server, DATA[:14480]) == DATA[:14480]
    assert pair.timers.now < SECOND


SACK_PERMITTED = b"\2\4\3\xe8\1\1\4\2"


def sack(ack, *blocks):
    return packet(ACK, 1, ack, options=options_of(sack=blocks[:4]))


@pytest.mark.parametrize(
    ("evidence", "reduced"),
    [([], True), ([sack(2001, (1001, 2001))], False), ([packet(ACK, 1, 2001)], False)],
    ids=["none", "D-SACK", "duplicate ACK"],
)
def test_a_probe_counts_as_a_loss_unless_its_text_came_twice(evidence, reduced):
    peer = Scripted()
    connection = peer.accept(SACK_PERMITTED)
    connection.send(DATA[:2000])
    assert [sent.segment.seq for sent in peer.run(100)] == [1001]
    peer.inject(packet(ACK, 1, 2001), *evidence)
    connection.send(DATA[:8000])
    peer.inject(packet(ACK, 1, 3001))
    assert (connection.status().cwnd < 10_000) == reduced


def test_three_sacks_of_small_segments_bring_a_fast_retransmit():
    peer = Scripted()
    connection = peer.accept(SACK_PERMITTED)
    for _ in range(4):
        connection.send(DATA[:10])
    answers = [peer.inject(sack(1, (11, end))) for end in (21, 31, 31, 41)]
    assert [[segment.seq for segment in answer] for answer in answers] == [[], [], [], [1]]


def test_duplicates_that_a_timeout_caused_bring_no_fast_retransmit():
    peer = Scripted()
    connection = peer.accept()
    connection.send(DATA[:5000])
    peer.run(300)
    peer.inject(packet(ACK, 1, 5001))
    connection.send(DATA[:1000])
    assert peer.inject(*[packet(ACK, 1, 5001)] * 3) == []


def test_the_backed_off_timeout_stays_until_there_is_a_sample():
    peer = Scripted()
    connection = peer.accept()
    connection.send(DATA[:5000])
    peer.run(300)
    peer.inject(packet(ACK, 1, 1001))
    assert connection.status().rto == 2 * 0.214


def test_a_mark_and_a_loss_in_one_window_cost_one_reduction():
    peer = Scripted(ecn=True, congestion="newreno")
    connection = peer.b.open((None, PORT), active=False)
    peer.inject(packet(tcp.SYN | ECE | CWR, options=SACK_PERMITTED), packet(ACK, 1, 1))
    connection.send(DATA[:10_000])
    peer.inject(packet(ACK | ECE, 1, 1001))
    assert connection.status().cwnd == 4500
    assert peer.inject(sack(1001, (2001, 6001)))[0].seq == 1001
    peer.inject(packet(ACK, 1, 10_001))
    assert connection.status().cwnd == 4500


def test_a_congestion_mark_reduces_the_window_without_a_loss():
    pair = Pair(ecn=True)
    client, server = pair.connect()

    def mark(sent):
        if chosen := sent.sender == "a" and len(pair.sent_by("a")) == 30:
            assert sent.packet[1] & 3 == 2
            pair.timers.after(5, lambda: pair.wire.b.inject(in_ip(sent.packet[20:], tos=3)))
        return chosen

    pair.lose = mark
    assert pair.move(client, server, DATA) == DATA
    assert any(segment.ctl & ECE for segment in pair.sent_by("b"))
    assert sum(bool(segment.ctl & CWR) for segment in pair.sent_by("a")) == 1
    assert not pair.a.counters["retransmissions"]
    assert client.host.ssthresh < len(DATA)


def complaint(about, kind, code, mtu=0):
    """An ICMP error for a, about one of its packets."""
    v4 = about[0] >> 4 == 4
    addresses = about[16:20] + about[12:16] if v4 else about[24:40] + about[8:24]
    message = icmp.encode(addresses, kind, code, mtu.to_bytes(4) + about[:68])
    if v4:
        return ipv4.encode(addresses, icmp.V4, len(message)) + message
    return in_ip(message, icmp.V6, B6, "2001:db8::1")


@pytest.mark.parametrize(("address", "kind", "code"), [(B, 3, 4), (B6, 2, 0)])
def test_a_smaller_path_mtu_is_adopted_at_once(address, kind, code):
    pair = Pair()
    client, server = pair.connect(address)

    def route(sent):
        if too_big := len(sent.packet) > 1300:
            error = complaint(sent.packet, kind, code, 1300)
            pair.timers.after(1, lambda: pair.wire.a.inject(error))
        return too_big

    pair.lose = route
    assert pair.move(client, server, DATA) == DATA
    assert {len(sent.packet) for sent in pair.log[30:] if len(sent.packet) >= 1300} == {1300}
    assert pair.timers.now < 200


def test_icmp_errors_end_an_attempt_but_only_warn_an_open_connection():
    pair = Pair()
    client, _ = pair.connect()
    client.send(b"x")
    for kind, code, signal in [(4, 0, "connection established"), (3, 1, "destination unreachable")]:
        pair.wire.a.inject(complaint(pair.log[0].packet, kind, code))
        assert (client.state, client.last_signal) == ("ESTABLISHED", signal)
    opening = pair.a.open(foreign=(B, PORT))
    pair.wire.a.inject(complaint(pair.log[-1].packet, 3, 3))
    assert (opening.is_closed, opening.last_signal) == (True, "connection refused")


def test_nagle_is_chosen_for_each_connection():
    peer = Scripted()
    connection = peer.accept()
    connection.set_no_delay(False)
    for _ in range(3):
        connection.send(b"x")
    assert [segment.data for segment in peer.sent_by("b")] == [1]
    connection.set_no_delay(True)
    assert [segment.data for segment in peer.sent_by("b")] == [1, 2]


def test_keep_alive_is_off_until_asked_for_and_outlasts_lost_probes():
    peer = Scripted()
    connection = peer.accept()
    assert peer.run(10 * 3600 * SECOND) == []
    connection.set_keep_alive()
    assert peer.run(7199 * SECOND) == []
    assert len(peer.run(200 * SECOND)) == 3
    assert connection.status()[:3] == ("ESTABLISHED", (B, PORT), (A, 4000))
    connection.set_keep_alive(0)
    assert peer.run(10 * 3600 * SECOND) == []
    connection.set_keep_alive()
    peer.until(lambda: connection.failed, 8000 * SECOND)


@pytest.mark.parametrize(("first", "second"), [(7200, 10), (10, 7200)])
def test_a_new_keep_alive_time_counts_at_once(first, second):
    peer = Scripted()
    connection = peer.accept()
    connection.set_keep_alive(first)
    connection.set_keep_alive(second)
    assert peer.run((second - 1) * SECOND) == []
    assert len(peer.run(2 * SECOND)) == 1
