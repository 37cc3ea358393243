"""The checker presents held segments and runs output rules as the runtime's driver does."""

from random import Random
from types import SimpleNamespace

from tcpspec.check.runs.endpoint import Endpoint, perform
from tcpspec.cli.specs import checked_source, machine_of
from tcpspec.model.machine import Machine
from tcpspec.model.trace import Move
from tcpstack.driver import Driver
from tcpstack.timers import Timers
from tests.support.specs import load_text

REORDERING = """
states READING, PAUSED
fields tcb {
    expected: 0..6 = 0
    told: 0..6 = 0
}
segment {
    flags ACK
    N: 0..5
    COPY: 0..99
}
action flush
event TURN from held when SEG.N =< expected
event PACKET from network
event PAUSE from user
event RESUME from user
event FORGET from user

on PACKET { step wait { hold } }
on TURN {
    step take in READING {
        send <N=SEG.N><COPY=SEG.COPY>
        expected <- max(expected, SEG.N + 1)
    }
    step put_off in PAUSED { hold }
}
on PAUSE { step pause { goto PAUSED } }
on RESUME { step resume { goto READING } }
on FORGET { step forget { flush } }
output tell when told < expected {
    send <N=min(told, 5)><CTL=ACK>
    told <- told + 1
}
"""


def test_both_send_the_same_segments_in_the_same_order(tmp_path):
    spec = load_text(tmp_path, REORDERING)
    machine, sent, longest = Machine(spec, checked_source(spec)), [], 0

    class Host(Driver, rules=machine_of(spec)):
        def send(self, ctl=0, n=0, copy=0):
            sent.append((n, copy))

    for random in map(Random, range(50)):
        host, endpoint = Host(Timers()), Endpoint.initial(spec, 0)
        for copy in range(1, 30):  # Each differs, as the checker holds equal segments once.
            event = random.choice(["PACKET"] * 9 + ["PAUSE", "RESUME", "RESUME", "FORGET"])
            sent.clear()
            if event == "PACKET":
                number = random.randrange(6)
                host.handle(event, SimpleNamespace(ctl=0, n=number, copy=copy))
                move = Move(0, event, segment=spec.segment.example({"N": number, "COPY": copy}))
            else:
                host.handle(event)
                move = Move(0, event)
            activity = perform(machine, endpoint, move)
            endpoint, longest = activity.endpoint, max(longest, len(sent))
            assert [(each["N"], each["COPY"]) for each in activity.sent] == sent
            assert len(endpoint.held) == len(host.held)
    assert longest > 10
