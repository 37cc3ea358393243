"""What runs out, what goes wrong and what changes, in the stack without I/O."""

import errno
import socket

import pytest

from tcpspec.cli.specs import load_machine
from tcpstack.address import pack, parse_interfaces, show
from tcpstack.ip import IpLayer
from tcpstack.link.memory import Wire
from tcpstack.wire import ipv6, tcp
from tests.support.hosts import A6, B6, PORT, SECOND, SPECS, A, B, Pair, Scripted, drain, packet


@pytest.fixture
def few_ports(monkeypatch):
    monkeypatch.setattr("tcpstack.tcp.isn.EPHEMERAL_PORTS", range(50000, 50004))


def use_up_the_ports(pair):
    listener = pair.b.listen((None, PORT))
    clients = [pair.a.open(foreign=(B, PORT)) for _ in range(4)]
    pair.run(50)
    for client in clients:
        client.close()
    pair.run(50)
    while server := listener.accept():
        server.close()
    pair.run(50)
    assert {client.state for client in clients} == {"TIME-WAIT"}
    return listener, clients


def assert_no_port(pair):
    with pytest.raises(OSError, match="no port") as caught:
        pair.a.open(foreign=(B, PORT))
    assert caught.value.errno == errno.EADDRNOTAVAIL


def test_time_wait_makes_way_once_the_timestamps_have_moved_on(few_ports):
    pair = Pair(isn=None)
    listener, old = use_up_the_ports(pair)
    assert_no_port(pair)
    pair.run(SECOND)
    client = pair.a.open(foreign=(B, PORT))
    (replaced,) = [each for each in old if each.is_closed]
    assert client.local == replaced.local
    assert 0 < (client.tcb.iss - replaced.tcb.snd_nxt) % 2**32 < 2**31
    pair.run(50)
    assert pair.move(client, listener.accept(), b"again") == b"again"


@pytest.mark.parametrize("options", [{"timestamps": False}, {"spec": "tcp793"}])
def test_without_timestamps_time_wait_is_waited_out(few_ports, options):
    pair = Pair(**options)
    use_up_the_ports(pair)
    pair.run(200 * SECOND)
    assert_no_port(pair)
    pair.run(50 * SECOND)
    pair.a.open(foreign=(B, PORT))


@pytest.mark.parametrize("spec", SPECS)
def test_the_user_sees_text_before_a_reset_in_the_same_batch(spec):
    peer, seen = Scripted(spec), []
    connection = peer.accept()
    connection.on_change = lambda: seen.append((drain(connection), connection.failed))
    peer.inject(packet(tcp.ACK, 1, 1, b"413"), packet(tcp.RST, 4))
    assert seen == [(b"413", False), (b"", True)]


def test_unread_text_outlives_a_timeout_but_not_an_abort():
    pair = Pair(user_timeout=5)
    client, server = pair.connect()
    client.send(b"kept")
    server.send(b"given up")
    pair.run()
    pair.lose = lambda sent: True
    client.abort()
    server.send(b"anyone?")
    pair.until(lambda: server.is_closed)
    assert (drain(server), drain(client)) == (b"kept", b"")


def test_what_is_sent_just_before_an_abort_leaves_first():
    peer = Scripted()
    connection = peer.accept()

    def refuse():
        connection.on_change = None
        connection.send(b"no")
        connection.abort()

    connection.on_change = refuse
    reply, reset = peer.inject(packet(tcp.ACK, 1, 1, b"may I?"))
    assert (reply.data, reset.ctl & tcp.RST, reset.seq) == (2, tcp.RST, 3)


@pytest.mark.parametrize("spec", SPECS)
def test_open_connections_follow_a_lower_mtu(spec):
    pair = Pair(spec)
    client, server = pair.connect()
    pair.wire.a.mtu = 600
    assert pair.move(client, server, bytes(50_000)) == bytes(50_000)
    assert max(len(sent.packet) for sent in pair.log) == 600
    assert not pair.a.counters["retransmissions"]


def edition(tmp_path, text):
    (tmp_path / "mine.spec").write_text(f'include "tcp9293"\n{text}')
    return load_machine(str(tmp_path / "mine.spec"))


@pytest.mark.parametrize(
    ("text", "blame"),
    [
        ("output spin in ESTABLISHED when RCV.USER == 3 { }", "output rule spin (mine.spec:2)"),
        (
            """amend step reassemble { send_ack  hold }
            amend step check_text {
                if SEG.DATA == 3 { RCV.NXT <- RCV.NXT + 3  hold } else { inherited }
            }""",
            "REASSEMBLE holds again",
        ),
    ],
)
def test_rules_that_never_rest_end_only_their_own_connection(tmp_path, text, blame):
    pair, errors = Pair(b={"spec": edition(tmp_path, text)}), []
    pair.b.on_error = lambda what, error: errors.append(str(error))
    bystander, (client, server) = pair.connect(), pair.connect()
    client.send(b"abc")
    pair.run()
    assert server.is_closed and client.last_signal == "connection reset"
    assert errors == [str(server.fault)]
    assert blame in errors[0]
    assert pair.move(*bystander, b"fine") == b"fine"


def test_a_flight_of_more_firings_than_the_limit_goes_out_whole(tmp_path):
    machine = edition(tmp_path, "amend output text when unsent > 0 { send_new_text(1) }")
    machine._MAX_FIRINGS = 100
    pair = Pair(a={"spec": machine})
    client, _ = pair.connect()
    client.send(bytes(1000))
    assert [segment.data for segment in pair.sent_by("a")] == [1] * 1000


def test_a_wildcard_stands_for_one_family():
    pair = Pair()
    four = pair.b.listen(("0.0.0.0", PORT))
    refused = pair.a.open(foreign=(B6, PORT))
    pair.run()
    assert refused.failed
    six = pair.b.listen(("::", PORT))
    with pytest.raises(OSError, match="listener already"):
        pair.b.listen((None, PORT))
    for address in (B, B6):
        pair.a.open(foreign=(address, PORT))
    pair.run()
    assert (four.accept().foreign[0], six.accept().foreign[0]) == (A, A6)


@pytest.mark.parametrize(
    ("destination", "source"),
    [
        ("2001:db8:5::1", "2001:db8::2"),
        ("fe80::1", "fe80::2"),
        ("fd00:1::1", "fd00::2"),
        ("198.51.100.1", B),
        ("169.254.9.9", "169.254.0.2"),
    ],
)
def test_the_source_fits_the_destination(destination, source):
    cidrs = ["fe80::2/64", "fd00::2/64", "2001:db8::2/64", "169.254.0.2/16", f"{B}/24"]
    wire = Wire()
    ip = IpLayer(wire.b, parse_interfaces(cidrs), wire.timers)
    assert show(ip.source_for(pack(destination))) == source


@pytest.mark.parametrize(
    ("protocol", "data", "refused"),
    [
        (ipv6.DESTINATION_OPTIONS, bytes([6, 0, 1, 4, 0, 0, 0, 0]), True),
        (ipv6.DESTINATION_OPTIONS, bytes([6, 1, 1, 4, 0, 0, 0, 0]), True),
        (socket.IPPROTO_TCP, bytes(16), True),
        (socket.IPPROTO_TCP, bytes(12) + b"\x80" + bytes(11), True),
        (socket.IPPROTO_TCP, bytes(12) + b"\x60" + bytes(11), False),
    ],
)
def test_a_first_fragment_must_have_all_the_headers(protocol, data, refused):
    peer, answers = Scripted(), []
    peer.wire.tap = lambda link, sent, fate: answers.append(sent)
    fragment = ipv6.FRAGMENT_HEADER.pack(protocol, 1, 7) + data
    peer.inject(ipv6.encode(pack(A6) + pack(B6), ipv6.FRAGMENT, len(fragment)) + fragment)
    assert [(each[40:42], each[44:48]) for each in answers] == [(b"\4\3", bytes(4))] * refused
    assert peer.b.counters["dropped_fragment_headers"] == refused
