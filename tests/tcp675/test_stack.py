"""The running stack, through its user calls, on a wire in memory."""

import errno
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tcpstack.address import parse_interfaces
from tcpstack.errors import SetupError
from tcpstack.generated import tcp675 as machine
from tcpstack.generated import tcp793
from tcpstack.generated.tcp675 import ACK, EOL, INT
from tcpstack.ip import IpLayer
from tcpstack.link.memory import Faults, Wire
from tcpstack.tcp675 import CallError, Socket, Tcp675
from tcpstack.tcp675.host import MAX_UNREAD
from tcpstack.tcp675.pieces import split
from tcpstack.wire import icmp, ipv4
from tests.support.post import PORT, Post, buffers, codes, encode, frame_of, packet_in, packet_of
from tests.support.specs import bundled

HOSTILE = Faults(loss=0.15, duplication=0.1, reordering=0.1, corruption=0.05)


def refusal(call, *arguments):
    with pytest.raises(CallError) as caught:
        call(*arguments)
    return caught.value.event


def test_open_and_receive_send_nothing():
    post = Post()
    seen = post.watch()
    connection = post.a.open(PORT, post.b.socket(PORT))
    connection.receive()
    post.run(100)
    assert (seen, connection.state) == ([], "UNSYNC")


def test_letters_keep_their_boundaries():
    post = Post()
    a, b = post.connect()
    a.send(b"one")
    a.send(b"two ", eol=False)
    a.send(b"parts")
    a.send(b"too long")
    for length in (100, 100, 5, 5):
        b.receive(length)
    post.run()
    assert buffers(b) == [(b"one", True), (b"two parts", True), (b"too l", False), (b"ong", True)]
    assert [m.buffer for m in a.messages] == [b"one", b"two ", b"parts", b"too long"]
    assert codes(a) == [("SEND", 0)] * 4


def test_text_is_acknowledged_only_when_the_user_takes_it():
    post = Post()
    a, b = post.connect()
    a.send(b"wait", timeout=5)
    a.send(b"more")
    post.run(6)
    assert codes(a) == [("SEND", 9)]
    assert a.status() == ("ESTABLISHED", post.a.socket(9), post.b.socket(9), 16384, 16384, 2, 0, 5)
    assert b.status().letters_pending_receipt == 1
    b.receive()
    post.run()
    assert (buffers(b), codes(a)) == ([(b"wait", True)], [("SEND", 0)])


@pytest.mark.parametrize("seed", range(12))
def test_letters_cross_a_hostile_wire_both_ways_and_past_the_wrap(seed):
    random = Random(seed)
    post = Post(HOSTILE, seed, mtu=200, receive_window=500, isn=lambda: 2**32 - 1000)
    ends = post.connect()
    letters = [[random.randbytes(random.randint(1, 900)) for _ in range(8)] for _ in ends]
    for end, outgoing in zip(ends, letters, strict=True):
        for letter in outgoing:
            end.send(letter)
        for _ in range(200):
            end.receive(random.randint(50, 400))
    post.run(10_000)
    for end, incoming in zip(reversed(ends), letters, strict=True):
        whole, part = [], b""
        for text, eol in buffers(end):
            whole, part = ([*whole, part + text], b"") if eol else (whole, part + text)
        assert (whole, part) == (incoming, b"")


@pytest.mark.parametrize("seed", range(12))
def test_interrupts_arrive_once_and_cut_only_what_they_flushed(seed):
    random, post = Random(seed), Post(HOSTILE, seed, mtu=100, receive_window=120)
    a, b = post.connect()
    heard = []

    def read(message):
        heard.append(message)
        if message.call == "RECEIVE":
            b.receive()

    b.on_message = read
    b.receive()
    letters = [bytes([number]) * random.randint(1, 300) for number in range(30)]
    for number, letter in enumerate(letters):
        a.send(letter)
        post.run(random.choice([0, 0.01, 5]))
        if number % 5 == 4:
            a.interrupt()
    post.run(10_000)
    arrived = [m.buffer for m in heard if m.buffer]
    confirmed = [m.buffer for m in a.messages if m.buffer and not m.event.error]
    flushed = [m.buffer for m in a.messages if m.event.code == 10]
    assert arrived == [letter for letter in letters if letter in arrived]
    assert {*confirmed} <= {*arrived} and sorted(confirmed + flushed) == letters
    assert [m.event.code for m in heard].count(11) == codes(a).count(("INTERRUPT", 0)) == 6


def test_an_interrupt_returns_all_buffers_at_both_ends():
    post = Post()
    a, b = post.connect()
    b.receive()
    b.receive()
    a.send(b"half", eol=False)
    a.send(b"never sent")
    a.interrupt()
    a.send(b"afterwards")
    post.run()
    assert codes(b) == [("RECEIVE", 10), ("RECEIVE", 10), ("", 11)]
    b.receive()
    post.run()
    assert buffers(b) == [(b"afterwards", True)]
    assert codes(a) == [("SEND", 10), ("SEND", 10), ("INTERRUPT", 0), ("SEND", 0)]


def test_close_returns_the_buffers_and_frees_the_sockets():
    post = Post()
    a, b = post.connect()
    a.send(b"unread")
    a.receive()
    a.close()
    assert refusal(a.send, b"x").code == refusal(a.receive).code == 12
    assert refusal(post.a.open, PORT, post.b.socket(PORT)).code == 6
    post.run()
    assert codes(a) == [("SEND", 12), ("RECEIVE", 12), ("CLOSE", 0)]
    assert (codes(b), b.state) == ([("", 12)], "FIN-RECEIVED")
    b.close()
    assert {refusal(call).code for call in (a.status, b.close, b.interrupt)} == {3}
    assert post.wire.timers.earliest() == float("inf")
    post.connect()


def test_refused_calls_have_the_codes_and_flags_of_the_rfc():
    post = Post(max_connections=1)
    assert refusal(post.a.open, 0).octet == 0b100_00001
    listener = post.a.open(PORT)
    assert refusal(post.a.open, PORT + 1).octet == 0b101_00100
    assert refusal(listener.send, b"x").octet == refusal(listener.interrupt).octet == 0b101_00101
    assert refusal(listener.receive, 0).code == 13


@pytest.mark.parametrize("head_start", [0, 0.002, 0.5, 20])
@pytest.mark.parametrize("seed", range(5))
def test_collisions_come_to_an_end(head_start, seed):
    post = Post(secret=bytes([seed]))
    seen = post.watch()
    a = post.a.open(PORT, post.b.socket(PORT))
    a.send(b"from A")
    a.receive()
    post.run(head_start)
    b = post.b.open(PORT, post.a.socket(PORT))
    b.send(b"from B")
    b.receive()
    post.run(300)
    assert (buffers(a), buffers(b)) == ([(b"from B", True)], [(b"from A", True)])
    assert len({(packet.source, packet.seq) for packet in seen if packet.ctl & machine.SYN}) > 2


def test_the_most_specific_listener_takes_a_connection():
    post = Post()
    net, tcp, _ = ours = post.a.socket(1)
    foreign = [Socket(), Socket(net), Socket(net, tcp), Socket(net, tcp + 5), Socket(net + 1)]
    listeners = [post.b.open(PORT, socket) for socket in foreign]
    for port in (1, 2, 3, 4):
        post.a.open(port, post.b.socket(PORT)).interrupt()
        post.run()
    bound = [ours._replace(port=port) for port in (3, 2, 1)]
    assert [listener.status().foreign for listener in listeners] == bound + foreign[3:]
    assert codes(listeners[0]) == [("", 2), ("", 11)]


def test_a_listener_is_free_again_after_an_old_syn():
    post = Post()
    listener = post.b.open(PORT)
    stray = packet_of(post.a.socket(77), post.b.socket(PORT), machine.SYN)
    post.wire.b.inject(frame_of(encode(stray)))
    assert listener.status().foreign == stray.source
    post.run()
    post.a.open(1, post.b.socket(PORT)).interrupt()
    post.run()
    assert listener.status()[:3] == ("ESTABLISHED", stray.destination, post.a.socket(1))


@pytest.mark.parametrize(
    ("peer", "told", "state"),
    [
        ("does nothing", ("SEND", 7), "ESTABLISHED"),
        ("opens", ("SEND", 12), "FIN-RECEIVED"),
        ("sends", ("SEND", 14), "NO-TCB"),
        ("resets all", ("SEND", 14), "NO-TCB"),
    ],
)
def test_a_half_open_connection_is_discovered(peer, told, state):
    post = Post()
    a, _ = post.connect()
    reborn = post.boot(post.wire.b, "192.0.2.2/24")
    if peer == "resets all":
        reborn.reset_all(post.a.socket())
    elif peer != "does nothing":
        b = reborn.open(PORT, post.a.socket(PORT))
        if peer == "sends":
            b.send(b"again")
    a.send(b"anyone there?")
    post.run(31)
    assert told in codes(a) and a.state == state


def test_echo_is_answered_and_trash_is_not():
    post = Post()
    seen = post.watch()
    post.a.trash(post.b.socket(), b"rubbish")
    post.a.echo(post.b.socket(), b"hello")
    post.run(100)
    assert list(post.a.echoes) == [(post.b.socket(), b"hello")]
    assert [packet.function for packet in seen] == [
        machine.FUNCTION_TRASH,
        machine.FUNCTION_ECHO,
        machine.FUNCTION_ECHO_REPLY,
    ]


def test_icmp_unreachable_is_event_8():
    post = Post()
    a, _ = post.connect()
    frames = []
    post.wire.tap = lambda link, frame, fate: frames.append(frame) or "lost"
    a.send(b"x")
    addresses = bytes([192, 0, 2, 9, 192, 0, 2, 1])
    message = icmp.encode(addresses, 3, 1, bytes(4) + frames[0])
    post.wire.a.inject(ipv4.encode(addresses, icmp.V4, len(message), 0) + message)
    assert [message.event.octet for message in a.messages] == [0b111_01000]


@pytest.mark.parametrize("seed", range(4))
def test_letters_reach_another_network_through_a_gateway_that_splits_and_loses(seed):
    random, wire = Random(seed), Wire()
    a, b = (
        Tcp675(
            IpLayer(link, parse_interfaces(f"192.0.2.{host}/24"), wire.timers),
            net=net,
            gateways={22 - net: "192.0.2.9"},
        )
        for link, host, net in ((wire.a, 1, 10), (wire.b, 2, 12))
    )

    def gateway(link, frame, fate):
        assert frame[16:20] == bytes([192, 0, 2, 9])
        onward, host = (wire.b, 2) if link is wire.a else (wire.a, 1)
        for piece in split(frame[ipv4.HEADER_SIZE :], 100):
            if (
                not packet_in(frame).text
                or receiver.state != "ESTABLISHED"
                or random.random() > 0.1
            ):
                forwarded = frame_of(piece, 9, host)
                wire.timers.after(random.uniform(1, 9), lambda f=forwarded: onward.inject(f))
        return "lost"

    wire.tap = gateway
    sender, receiver = a.open(1, b.socket(2)), b.open(2, Socket(10))
    letters = [random.randbytes(4000), bytes(3000), b"short"]
    for letter in letters:
        sender.send(letter)
        receiver.receive()
    wire.timers.advance(3_600_000)
    assert buffers(receiver) == [(letter, True) for letter in letters]
    assert b.counters["tcp675_pieces_held"] > 60


def test_text_may_come_with_an_int():
    post = Post()
    a, b = post.connect()
    packet = packet_of(*a.status()[1:3], INT | EOL, a.host.tcb.snd_next + 5, text=b"urgent")
    post.wire.b.inject(frame_of(encode(packet)))
    b.receive()
    assert buffers(b) == [(b"urgent", True)] and codes(b)[0] == ("", 11)


def test_a_tcp_cannot_pose_as_another():
    post = Post()
    _, b = post.connect()
    reset = packet_of(post.a.socket(), post.b.socket(), function=machine.FUNCTION_RESET_ALL)
    post.wire.b.inject(frame_of(encode(reset), source=3))
    assert b.state == "ESTABLISHED" and post.b.counters["dropped_tcp675_source"] == 1


def test_a_peer_cannot_fill_our_memory():
    post = Post(receive_window=2000)
    a, b = post.connect()
    post.wire.tap = lambda *_: "lost"
    left, sockets = a.host.tcb.snd_next, a.status()[1:3]
    for offset in reversed(range(400)):
        packet = packet_of(*sockets, seq=left + offset, text=bytes(1000))
        post.wire.b.inject(frame_of(encode(packet)))
    assert len(b.host.held) < 70
    b.receive(1000)
    assert buffers(b) == [(bytes(1000), False)]
    for number in range(2 * MAX_UNREAD):
        post.wire.b.inject(frame_of(encode(packet_of(*sockets, INT, left + 1500 + number))))
    assert len(b.messages) == MAX_UNREAD


@given(st.lists(st.tuples(st.integers(0, 63), *[st.integers(-3, 9)] * 5), max_size=25), st.binary())
def test_no_packet_makes_the_stack_raise(fields, junk):
    post = Post(isn=lambda: 100)
    a, b = post.connect()
    sockets = a.status()[1:3]
    post.wire.tap = lambda *_: "lost"
    b.send(b"outstanding")
    b.receive(3)
    b.receive(3)
    for ctl, seq, ack, length, error, function in fields:
        packet = packet_of(*sockets, ctl, 102 + seq, 101 + ack, 9, bytes(max(length, 0)))
        packet.error, packet.cause = error if error > 6 else None, None if ctl & ACK else 101
        packet.function = function - 3 if function > 3 else None
        post.wire.b.inject(frame_of(encode(packet)), frame_of(junk))
    post.run(100)
    if b.has_tcb:
        b.close()
    post.run(100)
    returned = [m.call for m in b.messages if m.buffer or m.call == "RECEIVE"]
    assert sorted(returned) == ["RECEIVE", "RECEIVE", "SEND"] and not b.has_tcb


def test_the_inputs_keep_to_their_types_and_isns_move_forward():
    post = Post()
    connection = post.a.open(PORT, post.b.socket(PORT))
    connection.interrupt()
    host, inputs = connection.host, bundled("tcp675").inputs
    for _ in range(10):
        for name in ("rto", "collision_delay", "packet_size", "receive_window"):
            assert getattr(host, name) in inputs[name].type
        first = host.new_isn
        assert (host.new_isn, host.collision_delay) == (first, host.collision_delay)
        host.run("OUTPUT")
        second = host.new_isn
        assert 0 < (second - first) % 2**32 < 2**31
        post.run(50)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spec": tcp793}, "tcp793 cannot run as the TCP of RFC 675: it has no event INTERRUPT"),
        (
            {"spec": SimpleNamespace(**vars(machine) | {"INPUTS": {"tide": "tide"}})},
            "does not provide the input tide",
        ),
        ({"net": 16}, "from 1 to 15"),
        ({"receive_window": 0}, "1 to 65535"),
        ({"gateways": {11: "2001:db8::1"}}, "IP version"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(SetupError, match=message):
        Post(**options)


def test_bad_sockets_are_refused():
    tcp = Post().a
    with pytest.raises(ValueError, match=r"socket 10\.u\.5: only x\.y\.u"):
        tcp.open(1, Socket(10, 0, 5))
    with pytest.raises(ValueError, match="24 bits"):
        tcp.open(2**24)
    with pytest.raises(OSError, match=r"cannot reach 11\.1\.1") as caught:
        tcp.open(1, Socket(11, 1, 1))
    assert caught.value.errno == errno.ENETUNREACH
