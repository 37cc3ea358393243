"""The run of docs/paws.md at full size, held to the premises and promise of examples/paws.spec."""

from functools import cache
from types import SimpleNamespace

from tcpspec.check.runs.predicates import holds
from tcpspec.cli.specs import checked_source
from tcpspec.model.expr import Scope
from tcpspec.model.machine import load_module
from tcpspec.model.outcome import Happening
from tests.support.specs import ROOT, bundled, write

EDITION = str(ROOT / "examples/paws.spec")
WINDOW, WINDOWS_IN_A_LAP, MILLISECONDS_FOR_A_WINDOW = 2**28, 16, 150
INPUTS = {"send_buffer": WINDOW, "receive_buffer": WINDOW, "link_mss": 65_495, "no_delay": True}


@cache
def compiled(name):
    return load_module("paws", checked_source(bundled(name)))


class Named:
    """An object's attributes by their names in the spec."""

    def __init__(self, values, attributes):
        self.values, self.attributes = values, attributes

    def __getitem__(self, name):
        return getattr(self.values, self.attributes[name])


class End:
    """The host of a checked build. It keeps one TCB, as `Machine` is too slow for 8 GiB."""

    def __init__(self, end):
        self.spec, self.module = spec, module = bundled(EDITION), compiled(EDITION)
        self.tcb, self.sent, self.deadlines, self.delivery = module.Tcb(), [], {}, []
        self.fields = Named(self.tcb, module.FIELDS)
        self.blank = {
            attribute: None if spec.segment.fields[name].optional else 0
            for name, attribute in module.SEGMENT_FIELDS.items()
        }
        for name, attribute in module.INPUTS.items():
            setattr(self, attribute, INPUTS.get(name, spec.inputs[name].examples[end]))
        for method in {"rule", "signal", *module.ACTIONS.values()} - {"deliver"}:
            setattr(self, method, lambda *_: None)
        for name, stem in module.TIMERS.items():
            setattr(self, f"start_{stem}", lambda ms, t=name: self.start(t, ms))
            setattr(self, f"stop_{stem}", lambda t=name: self.deadlines.pop(t, None))

    def start(self, timer, milliseconds):
        self.deadlines[timer] = self.clock + milliseconds

    def send(self, **given):
        self.sent.append(SimpleNamespace(**self.blank | given))

    def deliver(self, skip, length):
        self.delivery.append(Happening("deliver", None, {"skip": skip, "length": length}))

    def unmet(self, *clause):
        raise AssertionError(clause)

    def run(self, event, *arguments):
        return self.module.EVENTS[event][self.tcb.state](self.tcb, self, *arguments)

    def call(self, event, **given):
        parameters = self.spec.events[event].parameters
        assert self.run(event, *(given.get(p.name, p.default) for p in parameters)) == "ok"

    def output(self):
        while True:
            while self.run("OUTPUT"):
                pass
            if not (due := [timer for timer, at in self.deadlines.items() if at <= self.clock]):
                break
            del self.deadlines[due[0]]
            self.run(f"{due[0]}-TIMEOUT")
        sent, self.sent = self.sent, []
        return sent


class Run:
    def __init__(self):
        self.spec, self.a, self.b = bundled(EDITION), End(0), End(1)
        self.misplaced = []
        """Where each segment that breaks the promise was read, and where it was delivered."""
        self.a.call("OPEN", mode=0)
        self.b.call("OPEN", mode=1)
        for sender, receiver in ((self.a, self.b), (self.b, self.a), (self.a, self.b)):
            self.arrive(sender.output(), receiver)

    def arrive(self, segments, end):
        peer = self.a if end is self.b else self.b
        (promise,) = self.spec.properties["stream_integrity_across_wraps"].clauses
        premises = [c.condition for p in self.spec.assumptions.values() for c in p.clauses]
        for segment in segments:
            values = {Scope.SEGMENT: Named(segment, end.module.SEGMENT_FIELDS)}
            flight = values | {Scope.FIELD: peer.fields, Scope.PEER: end.fields}
            assert all(holds(premise, flight) for premise in premises)
            values |= {Scope.FIELD: end.fields, Scope.PEER: peer.fields}
            values[Scope.OLD], end.delivery = {"delivered": end.fields["delivered"]}, []
            end.run("SEGMENT", segment)
            if not holds(promise.condition, values, end.delivery):
                self.misplaced.append((segment.position, values[Scope.OLD]["delivered"]))

    def write(self, length):
        self.a.clock = self.b.clock = self.a.clock + MILLISECONDS_FOR_A_WINDOW
        self.a.call("SEND", length=length, push=True)

    def first_lap(self):
        """All of A's segments arrive, and all of B's but those with text. Returns B's ACKs."""
        acks = []
        for _ in range(WINDOWS_IN_A_LAP):
            self.write(WINDOW)
            acks.append([])
            while self.a.fields["released"] < self.a.fields["written"]:
                self.a.clock = self.b.clock = self.a.clock + 1
                assert self.a.clock < 10_000, "the transfer is stuck"
                self.arrive(self.a.output(), self.b)
                self.b.run("RECEIVE", WINDOW)
                answers = [segment for segment in self.b.output() if not segment.data]
                self.arrive(answers, self.a)
                acks[-1] += answers
        assert self.a.fields["released"] == self.b.fields["delivered"] == 2**32
        return acks

    def second_lap(self, acks):
        """All of A's segments are lost, and copies of B's old ACKs arrive."""
        for copies in acks:
            self.write(WINDOW)
            assert self.a.output()
            self.b.output()
            self.arrive(copies, self.a)


def test_one_lost_octet_lets_old_acks_through_and_the_stream_skips_4_gib():
    run = Run()
    run.b.call("SEND", length=1, push=True)
    assert [segment.data for segment in run.b.output()] == [1]
    run.second_lap(run.first_lap())
    run.write(1)
    run.arrive(run.a.output(), run.b)
    assert run.misplaced == [(2**33, 2**32)]


def test_with_no_hole_it_is_paws_that_stops_an_old_ack(tmp_path):
    run = Run()
    acks = run.first_lap()
    run.second_lap(acks[:1])
    assert run.a.fields["released"] == 2**32
    run.a.module = compiled(write(tmp_path, f'include "{EDITION}"\nremove step check_timestamp'))
    run.arrive(acks[0], run.a)
    assert run.a.fields["released"] == 2**32 + WINDOW
