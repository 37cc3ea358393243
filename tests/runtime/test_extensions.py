"""A user's inputs, actions, calls and congestion controller."""

import pytest

import tcpstack
from tcpspec.cli.specs import machine_of
from tcpstack.errors import RulesError, SetupError
from tcpstack.link.memory import Faults
from tcpstack.tcp.connection import CallError
from tests.support.hosts import PORT, B, Pair
from tests.support.specs import load_text

# `path` and `timers` are also names within the stack's host.
EDITION = """
include "tcp793"
type colour = red | green
input path: 0..99 example 1 changed by timers
input ceiling: 0..99 = 50 where ceiling >= path
input hue: colour = red
action timers(tag: 0..255)
amend event OPEN(mode: mode, foreign_specified: bool = true, precedence: precedence = 0,
    security: security = 0, timeout: duration = 300_000, extra: 0..99 = 0) from user
event RETAG(extra_now: 0..99) from user
fields request { bonus: 0..99 = 0 }
segment { TAG: optional 0..255  MARKS: 0..9  flags MINE }
wire {
    option 253 { id: 16 == 0xF00D  TAG: 8 }
    option 254 { notes: MARKS * { mark: 32 } }
    reserved { MINE: 1 }
}
on OPEN { step keep before open_new in CLOSED { bonus <- extra } }
on RETAG { step retag { bonus <- extra_now  ack_due <- true  return "retagged" } }
on send {
    step tag {
        if not OUT.RST and OUT.DATA == 0 {
            OUT.TAG <- min(path, ceiling) + bonus + 200 * one_if(hue == green)
            OUT.MINE <- OUT.SYN
            if OUT.SYN { OUT.MARKS <- 9 }
        }
    }
}
on SEGMENT { step hear before closed { if SEG has TAG { timers(SEG.TAG) } } }
"""


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    return machine_of(load_text(tmp_path_factory.mktemp("edition"), EDITION))


class Host(tcpstack.Extension):
    class Shared:
        def __init__(self):
            self.connections = 0

    def __init__(self):
        self.shared.connections += 1
        self.path, self.heard = self.shared.connections, []

    def timers(self, tag):
        self.heard.append((tag, len(self.segment.notes)))

    def list_notes(self, count):
        return [(number,) for number in range(count)]


def heard(connection):
    return connection.host.face.__own__.heard


def test_each_connection_and_each_stack_has_its_own_state(edition):
    pair = Pair(edition, host=Host)
    (_, first), (_, second) = pair.connect(), pair.connect()
    assert (heard(first), heard(second)) == ([(1, 7), (1, 0)], [(2, 7), (2, 0)])


def test_constants_open_arguments_and_calls_reach_the_rules(edition):
    pair = Pair(edition, host=Host, a={"inputs": {"path": "7", "hue": "green"}})
    server = pair.b.open((None, PORT), active=False)
    client = pair.a.open(foreign=(B, PORT), arguments={"extra": 20})
    pair.run()
    assert client.call("RETAG", extra_now=30) == "retagged"
    pair.run()
    assert [tag for tag, _ in heard(server)] == [227, 227, 237]
    assert pair.log[0].packet[33] == 0x42  # SYN, and the lowest reserved bit
    with pytest.raises(ValueError, match="extra_now of RETAG must be an integer from 0 to 99"):
        client.call("RETAG", extra_now=100)
    with pytest.raises(TypeError, match="needs the argument extra_now"):
        client.call("RETAG")
    with pytest.raises(TypeError, match="no argument 'more'; it has extra"):
        pair.a.open(foreign=(B, PORT), arguments={"more": 1})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, r"input path: 0..99, which .* --input path=VALUE .*`input path: 0..99 = VALUE`"),
        ({"inputs": {"path": 1}}, r"action timers, which .* `def timers\(self, ...\)`"),
        ({"host": Host, "inputs": {"paht": 1}}, "no input 'paht'; did you mean path"),
        ({"host": Host, "inputs": {"path": 100}}, "path must be an integer from 0 to 99, not 100"),
        ({"host": Host, "inputs": {"hue": "blue"}}, "hue must be red or green, not 'blue'"),
        ({"host": "host.py"}, "host must be a class"),
    ],
)
def test_what_is_missing_or_wrong_is_refused_at_the_start(edition, options, message):
    with pytest.raises(SetupError, match=message):
        Pair(edition, **options)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda own: setattr(own, "path", 100), "input path must be an integer from 0 to 99"),
        (lambda own: setattr(own, "path", None), "input path must be .*, not None"),
        (lambda own: setattr(own, "path", 60), "ceiling is 50, which breaks `ceiling >= path`"),
        (lambda own: delattr(own, "heard"), "the action timers raised AttributeError"),
    ],
)
def test_a_breach_ends_that_connection_alone(edition, fault, message):
    pair, errors = Pair(edition, host=Host), []
    pair.b.on_error = lambda what, error: errors.append(error)
    (client, server), others = pair.connect(), pair.connect()
    fault(server.host.face.__own__)
    client.send(b"x")
    client.call("RETAG", extra_now=1)
    pair.run()
    assert errors == [server.fault]
    with pytest.raises(RulesError, match=message):
        raise server.fault
    assert server.is_closed and client.is_closed and client.failed
    assert pair.b.connections() == [others[1]]
    assert pair.move(*others, b"still here") == b"still here"


def test_a_breach_in_open_or_in_a_handshake_leaves_nothing_behind(edition):
    class Broken(Host):
        def list_notes(self, count):
            return [(2**32,)] * count

    pair, errors = Pair(edition, a={"host": Host}, b={"host": Broken}), []
    pair.b.on_error = lambda what, error: errors.append(str(error))
    with pytest.raises(CallError, match="mark=4294967296 does not fit in 32 bits"):
        pair.b.open(foreign=("192.0.2.1", PORT))
    listener = pair.b.listen((None, PORT))
    pair.a.open(foreign=(B, PORT))
    pair.run(100)
    assert len(errors) == 2 and listener.accept() is None
    assert pair.b.read_counters().keys().isdisjoint({"connections", "half_open"})


def test_an_input_keeps_its_value_within_an_event(edition):
    class Restless(Host):
        readings = 0

        def __init__(self):
            self.heard = []

        @property
        def path(self):
            self.readings += 1
            return self.readings

    pair = Pair(edition, host=Restless)
    client = pair.a.open(foreign=(B, PORT))
    assert client.host.face.__own__.readings == 1


def test_a_bundled_input_can_be_set():
    pair = Pair(a={"inputs": {"link_mss": 300}})
    pair.move(*pair.connect(), bytes(2000))
    assert max(segment.data for segment in pair.sent_by("a")) == 288


class Timid(tcpstack.Controller):
    def slow_start(self, cwnd, acked, mss, now, rtt):
        return 2 * mss

    def threshold(self, cwnd, flight, mss, timeout):
        return 2 * mss

    avoid = slow_start


def test_a_users_controller_sizes_the_window():
    pair = Pair(faults=Faults(loss=0.03), congestion=Timid)
    client, server = pair.connect()
    assert pair.move(client, server, bytes(200_000))
    assert client.status().cwnd <= 2 * 1448


def test_a_controller_that_breaks_its_terms_ends_the_connection():
    class Sloppy(Timid):
        def slow_start(self, cwnd, acked, mss, now, rtt):
            return cwnd * 1.5

    pair = Pair(congestion=Sloppy)
    client, _ = pair.connect()
    client.send(bytes(50_000))
    with pytest.raises(RulesError, match=r"Sloppy\.slow_start must return an integer"):
        pair.run()
    assert client.is_closed


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ('include "tcp793" segment { UTO: optional 0..9 }', r"wire \{ option KIND \{ UTO: BITS"),
        ('include "tcp793" segment { flags A1, A2, A3 }', r"wire \{ reserved \{ A1: BITS"),
    ],
)
def test_a_field_without_a_place_cannot_run(tmp_path, spec, message):
    with pytest.raises(SetupError, match=message):
        Pair(machine_of(load_text(tmp_path, spec)))
