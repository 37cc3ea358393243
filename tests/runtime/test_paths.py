"""Whole transfers on a wire with a rate and a queue, on a virtual clock."""

from dataclasses import replace
from itertools import count, pairwise

import pytest

from bench.paths.catalogue import PATHS
from bench.paths.runs import Run, on_a_virtual_clock
from tcpstack.link.memory import Bottleneck
from tests.runtime.test_congestion import complaint
from tests.runtime.test_limits import footprint
from tests.support.contracts import with_contracts
from tests.support.hosts import B6, SECOND, B, Pair, drain
from tests.support.peer import FarPeer

MIB = 2**20
DATA = bytes(range(256)) * 1000


def run(name, rate=10e6, seconds=6, **changes):
    path = replace(next(path for path in PATHS if path.name == name), **changes)
    return on_a_virtual_clock(Run(path, "sends", "tcpstack", rate, seconds))


@pytest.mark.parametrize(
    ("name", "least"), [("20ms", 0.93), ("late", 0.88), ("spike", 0.8), ("both-ways", 0.8)]
)
def test_the_link_is_kept_busy_with_few_retransmissions(name, least):
    outcome = run(name)
    assert outcome.goodput > least
    assert outcome.flow.resent < 0.025


def test_slow_start_ends_before_a_deep_queue_overflows():
    outcome = run("deep", queue=20, seconds=3)
    assert (outcome.goodput > 0.85, outcome.flow.resent) == (True, 0)


@pytest.mark.parametrize(("rate", "rtt"), [(10e6, 200), (20e6, 100), (30e6, 70)])
def test_slow_start_overshoots_a_queue_of_one_round_trip_by_little(rate, rtt):
    assert run("100ms", rate, seconds=20 * rtt / 1000, rtt=rtt).flow.resent < 0.01


def test_two_flows_share_a_link():
    assert 1 / 3 < run("shared", seconds=10).share < 2 / 3


def test_a_large_window_leaves_spread_over_the_round_trip():
    peer = FarPeer()
    peer.exchange(70_000)
    assert peer.cwnd >= 60_000
    assert len(peer.send(60_000)) <= 12
    times = [time for time, _ in peer.wait(100)]
    assert 15 < times[-1] < 80
    assert max(map(times.count, times)) <= 4


def test_a_link_without_delay_keeps_its_large_segments():
    peer = FarPeer(0.1)
    peer.exchange(500_000)
    assert len(peer.send(200_000)) == 200
    assert peer.connection.host.burst == 64_000


# Buffers


def long_path(**options):
    pair = Pair(**options)
    pair.wire.tap, pair.wire.delay = None, 100
    pair.wire.a.mtu = pair.wire.b.mtu = 9000
    return pair


def sizes(client, server):
    return client.host.send_buffer, server.tcb.rcv_buff


def test_buffers_grow_with_the_path_and_leave_nothing_behind():
    pair = long_path()
    empty = footprint(pair.a)
    client, server = pair.connect()
    client.send(bytes(client.send_room))
    server.on_change = lambda: drain(server)
    while client.acknowledged < 20 * MIB:
        pair.run(20)
        client.send(bytes(client.send_room))
    assert pair.timers.now < 3 * SECOND
    assert min(sizes(client, server)) > 4 * MIB
    pair.run(5 * SECOND)
    assert client.host.send_buffer == MIB
    server.on_change = None
    pair.move(client, server, b"the stack keeps its latest packet")
    assert footprint(pair.a) - empty < 2 * 8000  # The wire leads to both ends.
    client.abort()
    pair.run()
    assert client.host.context.allowance.left == server.host.context.allowance.left == 256 * MIB


@pytest.mark.parametrize(
    ("options", "most"),
    [
        ({"send_buffer": MIB, "receive_buffer": MIB // 2}, (MIB, MIB // 2)),
        ({"buffer_growth": MIB // 4}, (5 * MIB // 4, 3 * MIB // 4)),
    ],
)
def test_given_sizes_and_the_limit_of_the_stack_are_kept(options, most):
    pair = long_path(**options)
    client, server = pair.connect()
    seen = []
    server.on_change = lambda: seen.append(sizes(client, server))
    pair.move(client, server, bytes(6 * MIB))
    assert tuple(map(max, zip(*seen, strict=True))) == most


def test_a_user_who_does_not_read_earns_no_larger_buffer():
    pair = long_path()
    client, server = pair.connect()
    client.send(bytes(MIB))
    pair.run(10 * SECOND)
    assert server.inbox.size <= server.tcb.rcv_buff == MIB // 2


# The path MTU


def packet_sizes(pair, last):
    return set([len(sent.packet) for sent in pair.log if sent.sender == "a"][-last:])


@pytest.mark.parametrize(
    ("address", "mtu", "sack"),
    [(B, 1400, True), (B, 576, True), (B, 1200, False), (B6, 1300, True)],
)
def test_a_black_hole_is_escaped_and_its_size_is_found(address, mtu, sack):
    pair = Pair(sack=sack)
    client, server = pair.connect(address)
    pair.lose = lambda sent: len(sent.packet) > mtu
    pair.wire.a.bottleneck = Bottleneck(4e6, 20_000)
    assert pair.move(client, server, DATA) == DATA
    assert pair.timers.now < 10 * SECOND
    for _ in range(12):
        pair.run(3 * SECOND)
        pair.move(client, server, DATA[:40_000])
    assert mtu - 8 <= max(size for size in packet_sizes(pair, 20) if size <= mtu)


def test_small_segments_that_get_through_do_not_hide_a_black_hole():
    pair = Pair(with_contracts("tcp9293"))
    client, server = pair.connect()
    pair.lose = lambda sent: len(sent.packet) > 1400
    client.send(DATA[:1448])
    for _ in range(100):
        client.send(b"tick")
        server.send(b"tock")
        pair.run(50)
    assert server.inbox.size > 1448


def test_an_outage_leaves_the_segments_as_large_as_they_were():
    pair = Pair(with_contracts("tcp9293"))
    client, server = pair.connect()
    pair.lose = lambda sent: sent.time < 20 * SECOND
    assert pair.move(client, server, DATA[:100_000]) == DATA[:100_000]
    assert client.tcb.snd_mss == 1448


def test_too_big_brings_one_packet_and_is_forgotten_after_ten_minutes():
    pair = Pair()
    client, server = pair.connect()
    pair.move(client, server, DATA[:100_000])
    pair.run(50)
    pair.log.clear()
    pair.lose = lambda sent: len(sent.packet) > 1300
    client.send(DATA[:40_000])
    pair.run(9)
    flight = [sent.packet for sent in pair.log if sent.sender == "a"]
    assert len(flight) > 20
    pair.wire.a.inject(*(complaint(each, 3, 4, 1300) for each in flight))
    pair.run(9)
    assert len(pair.sent_by("a")) == len(flight) + 1
    pair.run(290 * SECOND)
    drain(server)
    pair.lose = lambda sent: False
    pair.move(client, server, DATA[:40_000])
    assert max(packet_sizes(pair, 20)) == 1300
    pair.run(320 * SECOND)
    pair.move(client, server, DATA[:40_000])
    assert client.tcb.snd_mss == 1448


def test_a_lost_mtu_probe_is_no_congestion():
    pair = Pair(with_contracts("tcp9293"))
    client, server = pair.connect()
    pair.lose = lambda sent: len(sent.packet) > 1300
    client.send(DATA[:1448])
    pair.wire.a.inject(complaint(pair.log[0].packet, 3, 4, 1300))
    pair.run(601 * SECOND)
    drain(server)
    threshold = client.host.ssthresh
    pair.log.clear()
    pair.move(client, server, DATA[:30_000])
    assert 1500 in packet_sizes(pair, 100)
    assert (client.host.ssthresh, client.tcb.snd_mss) == (threshold, 1248)


def reading_pair(rtt=20, rate=None, **options):
    pair = Pair(**options)
    pair.wire.delay = rtt / 2
    client, server = pair.connect()
    server.on_change = lambda: drain(server)
    pair.wire.a.bottleneck = Bottleneck(rate)
    return pair, client


def finish(pair, client):
    pair.until(lambda: not client.outbox.size)


@pytest.mark.parametrize("late", [45, 100])
def test_a_recovery_is_undone_when_the_original_comes_after_its_copy(late):
    pair, client = reading_pair(rate=2e7, b={"receive_buffer": 65_000})
    client.send(bytes(900_000))
    pair.run(200)
    before, number = client.host.cwnd, count()

    def delay_one(sent):
        if chosen := sent.sender == "a" and next(number) == 0:
            pair.timers.after(10 + late, lambda: pair.wire.b.inject(sent.packet))
        return chosen

    pair.lose = delay_one
    finish(pair, client)
    assert client.host.cwnd >= before


@pytest.mark.parametrize("reads_last", [False, True])
def test_time_wait_holds_no_share_of_the_growth(reads_last):
    pair = Pair(buffer_growth=MIB)
    pair.wire.tap, pair.wire.delay = None, 100
    pair.wire.a.mtu = pair.wire.b.mtu = 9000
    client, server = pair.connect()
    pair.move(server, client, bytes(4 * MIB))
    allowance = client.host.context.allowance
    assert allowance.left < MIB
    client.close()
    pair.run()
    if reads_last:
        server.send(b"the end")
    server.close()
    pair.run()
    drain(client)
    assert (client.state, allowance.left) == ("TIME-WAIT", MIB)
    pair.run(300 * SECOND)
    assert allowance.left == MIB


def test_probes_that_time_out_do_not_drive_the_timeout_up():
    pair, client = reading_pair(4, 1e6, sack=False, timestamps=False, b={"receive_buffer": 3000})
    pair.lose = lambda sent: len(sent.packet) > 600
    client.send(bytes(100_000))
    finish(pair, client)
    times = [sent.time for sent in pair.log]
    assert max(later - earlier for earlier, later in pairwise(times)) < 8 * SECOND


def test_an_ack_with_blocks_fits_the_least_mtu():
    pair = Pair()
    pair.wire.a.mtu = pair.wire.b.mtu = 68
    client, server = pair.connect()
    number = count()
    pair.lose = lambda sent: sent.sender == "a" and next(number) in (0, 2, 4)
    client.send(bytes(160))
    pair.run(60 * SECOND)
    assert server.inbox.size == 160
    assert max(len(sent.packet) for sent in pair.log) <= 68
