"""Faults that other stacks have shipped."""

import pytest

from tcpstack.wire.tcp import ACK, FIN
from tests.support.hosts import PORT, SECOND, SPECS, B, Pair, Scripted, drain, packet

each_spec = pytest.mark.parametrize("spec", SPECS)
DATA = bytes(range(250)) * 40


@each_spec
def test_reading_a_full_buffer_sends_a_window_update_unasked(spec):
    pair = Pair(spec, receive_buffer=4000)
    client, server = pair.connect()
    client.send(DATA[:4000])
    pair.run()
    assert pair.sent_by("b")[-1].wnd == 0
    pair.log.clear()
    assert drain(server) == DATA[:4000]
    assert [segment.wnd for segment in pair.sent_by("b")] == [4000]


@each_spec
def test_with_both_windows_closed_only_probes_flow_and_a_read_resumes_all(spec):
    pair = Pair(spec, receive_buffer=4000)
    ends = pair.connect()
    for end in ends:
        end.send(DATA)
    pair.run(5 * SECOND)
    stalled = pair.run(1800 * SECOND)
    probes = [sent for sent in stalled if sent.segment.data]
    assert {sent.segment.data for sent in probes} == {1}
    assert 50 <= len(probes) <= 80  # one a minute from each end, once backed off
    assert len(stalled) <= 2 * len(probes)
    got = [bytearray(), bytearray()]

    def read():
        for end, buffer in zip(ends, got, strict=True):
            buffer += drain(end)
        return got == [DATA, DATA]

    pair.until(read, limit=SECOND)


@each_spec
def test_close_behind_a_zero_window_changes_state_now_and_sends_the_fin_later(spec):
    pair = Pair(spec, receive_buffer=4000)
    client, server = pair.connect()
    client.send(DATA[:5000])
    pair.run(100)
    client.close()
    assert client.state == "FIN-WAIT-1"
    pair.run(100 * SECOND)
    assert client.state == "FIN-WAIT-1"
    assert not any(segment.ctl & FIN for segment in pair.sent_by("a"))
    got = drain(server)
    pair.run()
    assert (got + drain(server), client.state) == (DATA[:5000], "FIN-WAIT-2")


@each_spec
def test_closing_still_sends_and_resends_data_and_fin(spec):
    pair = Pair(spec, receive_buffer=4000)
    client, server = pair.connect()
    client.send(DATA[:5000])
    client.close()
    server.close()
    pair.run(100)
    assert client.state == "CLOSING"
    pair.lose = lambda sent: sent.sender == "a"
    got = drain(server)
    assert len([sent for sent in pair.run(5 * SECOND) if sent.segment.ctl & FIN]) > 1
    pair.lose = lambda sent: False
    pair.until(lambda: client.state == "TIME-WAIT")
    assert got + drain(server) == DATA[:5000]


@each_spec
def test_every_repeated_fin_is_acknowledged(spec):
    pair = Pair(spec)
    client, server = pair.connect()
    client.close()
    pair.run()
    pair.log.clear()
    pair.lose = lambda sent: sent.sender == "a" and len(pair.sent_by("a")) < 5
    server.close()
    pair.until(lambda: server.is_closed)
    assert [segment.ctl for segment in pair.sent_by("a")] == [ACK] * 5
    assert [segment.ctl for segment in pair.sent_by("b")] == [FIN | ACK] * 5
    assert server.fin_acknowledged


def test_keep_alive_sends_nothing_from_time_wait():
    pair = Pair(keep_alive=10)
    client, server = pair.connect()
    assert pair.run(25 * SECOND)
    client.close()
    pair.run()
    server.close()
    pair.run()
    assert client.state == "TIME-WAIT"
    assert pair.run(238 * SECOND) == []
    assert client.state == "TIME-WAIT"
    assert pair.run(2 * SECOND) == []
    assert client.is_closed


@each_spec
def test_only_an_ack_of_new_data_restarts_the_retransmission_timer(spec):
    peer = Scripted(spec, send_buffer=10**7)
    connection = peer.accept()
    for _ in range(10**7 // 64):
        connection.send(DATA[:64])
    peer.run(150)
    peer.inject(packet(ACK, 1, 65))
    restarted, rto = peer.timers.now, connection.status().rto * 1000
    for _ in range(2):  # A third duplicate would be a reason of its own to send again.
        peer.run(rto / 3)
        peer.inject(packet(ACK, 1, 65))
    again = next(sent for sent in peer.run(rto) if sent.segment.seq == 65)
    assert again.time == pytest.approx(restarted + rto)


@each_spec
def test_an_ack_that_is_due_stays_due_through_a_batch(spec):
    peer = Scripted(spec)
    peer.accept()
    batch = [
        packet(ACK, 1 + at, 1, DATA[:size]) for at, size in [(0, 1000), (1000, 1000), (2000, 1)]
    ]
    assert [segment.ack for segment in peer.inject(*batch)] == [2002]


@each_spec
def test_the_backlog_is_bounded_and_other_connections_go_on(spec):
    pair = Pair(spec)
    listener = pair.b.listen((None, PORT), backlog=3)
    first = pair.a.open(foreign=(B, PORT))
    pair.run()
    accepted = listener.accept()
    clients = [pair.a.open(foreign=(B, PORT)) for _ in range(10)]
    pair.run()
    late = pair.a.open(foreign=(B, PORT))
    pair.run(10 * SECOND)
    assert (len(pair.b.connections()), late.state) == (1 + 3, "SYN-SENT")
    assert pair.move(first, accepted, DATA) == DATA

    listener.on_connection = (later := []).append
    later += iter(listener.accept, None)
    pair.until(lambda: len(later) == len(clients) + 1)
