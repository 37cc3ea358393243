"""The sans-IO stack's user calls, sockets and options."""

import errno
from types import ModuleType

import pytest

from tcpstack import SetupError
from tcpstack.address import parse_interfaces, show
from tcpstack.generated import tcp793
from tcpstack.ip import IpLayer
from tcpstack.tcp.connection import CallError
from tcpstack.tcp.core import Tcp
from tcpstack.tcp.isn import EPHEMERAL_PORTS, Secret
from tcpstack.wire.tcp import ACK, FIN, PSH, RST, SYN, URG
from tests.support.hosts import A6, B6, PORT, SECOND, SPECS, A, B, Pair, Scripted, drain, packet

each_spec = pytest.mark.parametrize("spec", SPECS)


@each_spec
def test_the_most_specific_passive_open_wins(spec):
    pair = Pair(spec)
    anyone = pair.b.open((None, PORT), active=False)
    host = pair.b.open((None, PORT), (A, 0), active=False)
    exact = pair.b.open((None, PORT), (A, 4000), active=False)
    for local, expected in [((A6, 4000), anyone), ((A, 4000), exact), ((A, 4001), host)]:
        pair.a.open(local, (B6 if ":" in local[0] else B, PORT))
        pair.run()
        assert (expected.state, expected.foreign) == ("ESTABLISHED", local)
    refused = pair.a.open(foreign=(B, PORT))
    pair.run()
    assert (refused.is_closed, refused.failed, refused.established) == (True, True, False)


@each_spec
def test_a_reset_handshake_returns_a_passive_open_to_listen(spec):
    peer = Scripted(spec)
    connection = peer.b.open((None, PORT), active=False)
    peer.inject(packet(SYN), packet(RST, 1))
    assert (connection.state, connection.foreign) == ("LISTEN", None)
    peer.inject(packet(SYN, ports=(5000, PORT)), packet(ACK, 1, 1, ports=(5000, PORT)))
    assert (connection.state, connection.foreign) == ("ESTABLISHED", (A, 5000))


@each_spec
def test_send_makes_a_fully_specified_passive_open_active(spec):
    pair = Pair(spec)
    server = pair.b.open((None, PORT), active=False)
    with pytest.raises(CallError, match="foreign socket unspecified"):
        server.send(b"x")
    pair.a.open((None, 4000), (B, PORT), active=False).send(b"hello")
    pair.run()
    assert server.receive() == b"hello"


@each_spec
def test_open_makes_a_listening_connection_active(spec):
    pair = Pair(spec)
    listener = pair.b.listen((None, PORT))
    vague = pair.a.open((None, 4000), active=False)
    exact = pair.a.open((None, 4001), (B, PORT), active=False)
    with pytest.raises(CallError, match="foreign socket unspecified"):
        vague.open()
    vague.set_dscp(0)
    vague.open((B, PORT))
    exact.open()
    pair.run()
    assert [each.foreign for each in iter(listener.accept, None)] == [(A, 4000), (A, 4001)]
    assert pair.a.waiters.all() == []
    with pytest.raises(CallError, match="connection already exists"):
        vague.open((B, PORT + 1))
    assert (vague.state, vague.foreign) == ("ESTABLISHED", (B, PORT))


@each_spec
def test_simultaneous_open_and_close(spec):
    pair = Pair(spec)
    ends = [pair.a.open((None, 1), (B, 2)), pair.b.open((None, 2), (A, 1))]
    pair.run(5 * SECOND)
    assert [end.state for end in ends] == ["ESTABLISHED"] * 2
    for end in ends:
        end.close()
    pair.run()
    assert [end.state for end in ends] == ["TIME-WAIT"] * 2


def test_listening_on_a_port_that_is_opening_affects_neither():
    pair = Pair()
    server = pair.b.open((None, PORT), active=False)
    client = pair.a.open((None, 4000), (B, PORT))
    listening = pair.a.open((None, 4000), active=False)
    pair.run()
    assert [each.state for each in (server, client, listening)] == ["ESTABLISHED"] * 2 + ["LISTEN"]


@each_spec
def test_refused_calls_give_the_rfcs_responses(spec):
    pair = Pair(spec, send_buffer=10, max_precedence=3)
    client, server = pair.connect()

    def response(call, *arguments, **keywords):
        with pytest.raises(CallError) as caught:
            call(*arguments, **keywords)
        return caught.value.response.removeprefix("error: ")

    assert response(pair.a.open, client.local, client.foreign) == "connection already exists"
    assert response(pair.a.open) == "foreign socket unspecified"
    assert response(pair.a.open, foreign=(B, 1), precedence=4) == "precedence not allowed"
    assert response(pair.a.open, foreign=(B6, 1), security=1) == "security/compartment not allowed"
    assert response(client.send, bytes(11)) == "insufficient resources"
    client.close()
    pair.run()
    assert response(client.send, b"x") == response(server.receive) == "connection closing"
    client.abort()
    assert response(client.status) == response(client.abort) == "connection does not exist"


@pytest.mark.parametrize("address", ["192.0.2.255", "224.0.0.1", "0.0.0.0", "ff02::1", A])
def test_open_refuses_what_is_not_another_host(address):
    pair = Pair()
    with pytest.raises(OSError, match="not another host"):
        pair.a.open(foreign=(address, PORT))
    assert pair.log == []


@pytest.mark.parametrize(
    ("source", "destination"),
    [
        *[(A, group) for group in ("192.0.2.255", "255.255.255.255", "224.0.0.1")],
        *[(nobody, B) for nobody in ("192.0.2.255", "192.0.2.0", "224.0.0.1", "127.0.0.1")],
        *[(A6, "ff02::1"), ("ff02::1", B6), ("::", B6), ("::ffff:192.0.2.1", B6)],
    ],
)
def test_a_syn_that_is_not_between_two_hosts_is_ignored(source, destination):
    peer = Scripted()
    peer.b.listen((None, PORT))
    assert peer.inject(packet(SYN, source=source, destination=destination)) == []
    assert peer.inject(packet(SYN))


def test_the_local_address_is_chosen_or_checked():
    pair = Pair()
    assert pair.a.open(foreign=(B6, PORT)).local[0] == A6
    with pytest.raises(OSError, match="not a usable address") as caught:
        pair.a.open(("192.0.2.77", 0), (B, PORT))
    assert caught.value.errno == errno.EADDRNOTAVAIL


@each_spec
def test_status_tells_what_is_queued(spec):
    pair = Pair(spec, receive_buffer=3000)
    client, server = pair.connect()
    client.send(bytes(100))
    assert client.status()[:5] == ("ESTABLISHED", server.foreign, (B, PORT), 100, 0)
    client.send(bytes(4900))
    pair.run(150)
    assert 2000 <= client.status().unsent == 5000 - server.status().pending_receipt < 3000
    assert client.status().tcb["SND.NXT"] == server.status().tcb["RCV.NXT"]


@each_spec
def test_push_and_urgent_data_reach_the_user(spec):
    pair = Pair(spec, receive_buffer=30_000)
    client, server = pair.connect()
    client.send(b"plain", push=False)
    pair.run()
    assert (server.receive(), server.pushed, server.urgent) == (b"plain", False, False)
    client.send(bytes(100_000), urgent=True)
    client.send(b"after")
    pair.run()
    assert "urgent data" in server.signals
    assert server.status().urgent_pending > 30_000
    lengths = []
    while not lengths or server.urgent:
        lengths.append(len(server.receive()))
        pair.run()
    assert sum(lengths) == 100_000
    assert (server.receive(), server.pushed) == (b"after", True)


@each_spec
def test_data_on_a_syn_waits_for_the_handshake(spec):
    peer = Scripted(spec)
    connection = peer.b.open((None, PORT), active=False)
    peer.inject(packet(SYN | PSH, text=b"early"))
    assert connection.receive() == b""
    peer.inject(packet(ACK, 1, 1))
    assert connection.receive() == b"early"


@each_spec
def test_acknowledged_data_can_be_read_after_the_close(spec):
    peer = Scripted(spec)
    connection = peer.accept()
    peer.inject(packet(ACK | FIN, 1, 1, b"last"))
    connection.close()
    peer.inject(packet(ACK, 6, 2))
    assert (connection.is_closed, connection.failed, drain(connection)) == (True, False, b"last")


@each_spec
def test_a_silent_peer_ends_in_the_user_timeout(spec):
    peer = Scripted(spec)
    opening = peer.b.open(foreign=(A, PORT))
    hasty = peer.b.open(foreign=(A, PORT + 1), timeout=5)
    peer.until(lambda: hasty.is_closed)
    assert peer.timers.now == 5 * SECOND
    peer.until(lambda: opening.is_closed)
    assert "user timeout" in opening.last_signal
    assert ("excessive retransmissions" in opening.signals) == (spec == "tcp9293")
    times = [sent.time / SECOND for sent in peer.log if sent.segment.destination_port == PORT]
    assert times == [0, 1, 3, 7, 15, 31, 63, 123, 183, 243]


def test_a_security_mismatch_is_refused():
    pair = Pair("tcp793")
    pair.b.open((None, PORT), active=False, security=5)
    client = pair.a.open(foreign=(B, PORT), security=6)
    pair.run()
    assert client.failed


def test_quiet_time_says_nothing_until_it_is_over():
    pair = Pair(b={"quiet_time": 120})
    pair.b.listen((None, PORT))
    with pytest.raises(CallError):
        pair.b.open(foreign=(A, PORT))
    client = pair.a.open(foreign=(B, PORT))
    pair.a.open(foreign=(B, PORT + 1))
    pair.until(lambda: client.established)
    assert min(sent.time for sent in pair.log if sent.sender == "b") >= 120 * SECOND


def test_the_isn_follows_the_clock_the_sockets_and_the_key():
    def isn(key, identity, now):
        return Secret(key).origins(identity, now)[0]

    assert (isn(b"k", b"a", 1000) - isn(b"k", b"a", 0)) % 2**32 == 250_000
    assert len({isn(b"k", b"a", 0), isn(b"k", b"b", 0), isn(b"other", b"a", 0)}) == 3
    first, second = (Pair(secret=None).a.open((None, 1), (B, 1)) for _ in range(2))
    assert first.tcb.iss != second.tcb.iss


def test_ephemeral_ports_are_all_used_before_the_error():
    peer = Scripted()
    peer.wire.b.close()
    ports = {peer.b.open(foreign=(A, PORT)).local[1] for _ in EPHEMERAL_PORTS}
    assert ports == set(EPHEMERAL_PORTS)
    with pytest.raises(OSError, match="free"):
        peer.b.open(foreign=(A, PORT))
    assert peer.b.open(foreign=(A, PORT + 1)).state == "SYN-SENT"


def test_a_new_syn_may_reopen_from_time_wait():
    pair = Pair()
    listener = pair.b.listen((None, PORT))
    server = None
    for _ in range(2):
        client = pair.a.open((None, 4000), (B, PORT))
        pair.run(100)
        old, server = server, listener.accept()
        assert old is None or 0 < (server.tcb.iss - old.tcb.snd_nxt) % 2**32 < 2**31
        pair.move(server, client, bytes(500_000))  # faster than the ISN's clock
        server.close()
        pair.run(100)
        client.close()
        pair.run(100)
        assert server.state == "TIME-WAIT"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spec": "tcp999"}, "tcp9293 or tcp793"),
        ({"spec": ModuleType("empty")}, "no event OPEN"),
        ({"congestion": "bbr"}, "cubic or newreno"),
        ({"secret": bytes(33)}, "at most 32 octets"),
        ({"receive_buffer": 0}, "receive_buffer must be from 1"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(SetupError, match=message):
        Pair(**options)


def test_rules_that_want_an_unknown_input_are_refused():
    module = ModuleType("mine")
    vars(module).update(vars(tcp793), INPUTS=tcp793.INPUTS | {"moon": "moon"})
    with pytest.raises(SetupError, match=r"the input moon.*--input moon=VALUE"):
        Pair(module)


def test_a_window_that_shrinks_to_zero_is_probed():
    peer = Scripted()
    connection = peer.accept(wnd=3000)
    connection.send(bytes(5000))
    for _ in range(10):
        assert peer.inject(packet(ACK, 1, 1001, wnd=0)) == []
        assert {sent.segment.seq for sent in peer.run(60 * SECOND)} == {1001}
    assert peer.inject(packet(ACK, 1, 3001, wnd=3000))[0].seq == 3001


@each_spec
def test_a_zero_window_still_takes_urg_and_rst(spec):
    peer = Scripted(spec, receive_buffer=10)
    connection = peer.accept()
    peer.inject(packet(ACK, 1, 1, bytes(10)))
    assert peer.inject(packet(ACK | URG, 11, 1, b"!", up=1))[0].wnd == 0
    assert connection.last_signal == "urgent data"
    peer.inject(packet(RST, 11))
    assert connection.last_signal == "connection reset"


def test_each_advance_of_the_urgent_pointer_is_signalled():
    peer = Scripted()
    connection = peer.accept()
    peer.inject(*(packet(ACK | URG, 1, 1, up=pointer) for pointer in (5, 5, 9)))
    assert connection.signals.count("urgent data") == 2


def test_a_connection_keeps_the_address_that_it_was_reached_at():
    pair = Pair()
    interfaces = parse_interfaces([f"{B}/24", "192.0.2.3/24"])
    pair.b = Tcp(IpLayer(pair.wire.b, interfaces, pair.timers))
    client, server = pair.connect("192.0.2.3")
    assert pair.move(server, client, b"hello") == b"hello"
    assert {show(sent.packet[12:16]) for sent in pair.log if sent.sender == "b"} == {"192.0.2.3"}
