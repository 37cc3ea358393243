"""Hostile and idle peers: memory stays bounded, and a real client is served."""

import gc
import sys
from types import FunctionType, ModuleType

import pytest

from tcpstack.link.memory import NO_FAULTS
from tcpstack.wire.tcp import ACK, SYN
from tests.support.hosts import PORT, SECOND, SPECS, B, Pair, packet
from tests.support.mangle import bombard

MIB = 2**20
STRANGER = "192.0.2.9"


def footprint(root):
    """The size of all the data that `root` keeps alive."""
    seen, pending, total = {id(root)}, [root], 0
    while pending:
        item = pending.pop()
        total += sys.getsizeof(item)
        for other in gc.get_referents(item):
            if id(other) not in seen and not isinstance(other, type | ModuleType | FunctionType):
                seen.add(id(other))
                pending.append(other)
    return total


def quiet_pair(**options):
    """A pair that keeps no log, and on whose wire nobody has the stranger's address."""
    pair = Pair(**options)
    pair.wire.tap = lambda link, sent, fate: "lost" if sent[19] == 9 else fate
    return pair


def assert_served(pair, listener):
    client = pair.a.open(foreign=(B, PORT))
    pair.run()
    *_, server = iter(listener.accept, None)
    assert pair.move(client, server, b"hello") == pair.move(server, client, b"hello") == b"hello"


def test_a_syn_flood_stays_under_16_mib_and_a_client_gets_through():
    pair = quiet_pair()
    listener = pair.b.listen((None, PORT))
    for number in range(100_000):
        source = {"source": STRANGER, "destination": B, "ports": (1 + number % 60_000, PORT)}
        pair.wire.b.inject(packet(SYN, number, **source))
        if number == 90_000:
            client = pair.a.open(foreign=(B, PORT))
        if number % 100 == 0:
            pair.run(1)
    assert client.established
    assert listener.accept().foreign == client.local
    assert pair.b.counters["half_open_recycled"] > 90_000
    assert footprint(pair.b) < 16 * MIB
    assert_served(pair, listener)
    pair.run(301 * SECOND)
    assert pair.b.read_counters()["half_open"] == 0


def stranger_connects(pair, **fields):
    listener = pair.b.listen((None, PORT))
    pair.wire.b.inject(packet(SYN, options=b"\1\1\4\2", source=STRANGER))
    pair.wire.b.inject(packet(ACK, 1, 1, source=STRANGER, **fields))
    return listener, listener.accept()


@pytest.mark.parametrize("spec", SPECS)
def test_one_byte_segments_out_of_order_stay_under_2_mib(spec):
    pair = quiet_pair(spec=spec, isn=lambda: 0)
    listener, victim = stranger_connects(pair)
    for number in range(1, 30_000):
        pair.wire.b.inject(packet(ACK, 1 + 2 * number, 1, b"x", source=STRANGER))
    assert pair.b.counters["dropped_no_room_to_hold"]
    assert footprint(pair.b) < 2 * MIB
    pair.wire.b.inject(packet(ACK, 1, 1, b"ab", source=STRANGER))
    assert victim.receive() == b"abx"
    assert_served(pair, listener)


def test_a_peer_that_never_reads_costs_the_send_buffer_and_no_more():
    pair = quiet_pair(isn=lambda: 0)
    listener, victim = stranger_connects(pair, wnd=0)
    for _ in range(60):
        while victim.send_room:
            victim.send(bytes(64))
        pair.run(60 * SECOND)
        pair.wire.b.inject(packet(ACK, 1, 1, source=STRANGER, wnd=0))
    assert victim.state == "ESTABLISHED"
    assert footprint(pair.b) < 1.25 * MIB
    assert_served(pair, listener)


def test_a_full_table_refuses_connections_but_gives_up_time_wait():
    pair = Pair(b={"max_connections": 2})
    listener = pair.b.listen((None, PORT))
    clients = []
    for _ in range(3):
        clients.append(pair.a.open(foreign=(B, PORT)))
        pair.run(100)
    assert [client.established for client in clients] == [True, True, False]
    oldest = listener.accept()
    oldest.close()
    pair.run(100)
    clients[0].send(b"unread")
    clients[0].close()
    pair.until(lambda: clients[2].established, 5 * SECOND)
    assert pair.b.counters["time_wait_cut_short"] == 1
    assert (oldest.state, oldest.receive()) == ("CLOSED", b"unread")


def test_an_idle_connection_takes_under_8_kb_and_a_closed_one_nothing():
    pair = quiet_pair()
    pair.b.listen((None, PORT)).on_connection = lambda connection: None
    empty = footprint(pair.b)
    clients = [pair.a.open(foreign=(B, PORT)) for _ in range(500)]
    pair.run(2 * SECOND)
    assert (footprint(pair.b) - empty) / (2 * len(clients)) < 8000  # It reaches both ends.
    for client in clients:
        client.abort()
    pair.run()
    assert footprint(pair.b) - empty < 200_000  # the tables do not shrink


@pytest.mark.parametrize("spec", SPECS)
def test_malformed_packets_raise_nothing(spec):
    pair, listener = bombard(spec, 20_000)
    reasons = {name for name in pair.a.counters + pair.b.counters if name.startswith("dropped")}
    assert len(reasons) >= 15
    pair.wire.faults = NO_FAULTS
    assert_served(pair, listener)
