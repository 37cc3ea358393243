"""Two stacks on a faulty wire, driven at random, with every input held to its contract."""

from random import Random

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tcpstack.link.memory import NO_FAULTS, Faults
from tcpstack.wire.tcp import ACK, FIN, RST, SYN
from tests.support.contracts import with_contracts
from tests.support.hosts import B6, SPECS, B, Pair, Scripted, drain, packet
from tests.support.mangle import bombard

ISNS = st.builds(
    lambda top, below: top - below, st.sampled_from([2**31, 2**32]), st.integers(1, 3000)
)
CHANCE = st.sampled_from([0, 0.02, 0.1, 0.2])
HOST = st.fixed_dictionaries(
    {
        "spec": st.sampled_from(SPECS).map(with_contracts),
        "isn": ISNS.map(lambda isn: lambda: isn),
        "receive_buffer": st.sampled_from([700, 5000, 200_000]),
        "send_buffer": st.sampled_from([3000, 200_000]),
        "congestion": st.sampled_from(["cubic", "newreno"]),
        "sack": st.booleans(),
        "timestamps": st.booleans(),
        "no_delay": st.booleans(),
    }
)
SIDE = st.sampled_from([0, 1])


class Streams(RuleBasedStateMachine):
    @initialize(a=HOST, b=HOST, faults=st.builds(Faults, *[CHANCE] * 4), seed=st.integers(0, 999))
    def connect(self, a, b, faults, seed):
        self.pair = Pair(faults=faults, seed=seed, a=a, b=b, user_timeout=10**6)
        # No checksum covers IPv6's traffic class, and RFC 793 resets when the precedence changes.
        fragile = faults.corruption and "tcp793" in (a["spec"].NAME, b["spec"].NAME)
        self.ends = self.pair.connect(B6 if seed % 2 and not fragile else B)
        self.random = Random(seed)
        self.written, self.read = [b"", b""], [b"", b""]

    @rule(side=SIDE, size=st.sampled_from([1, 64, 1460, 9000, 60_000]), urgent=st.booleans())
    def write(self, side, size, urgent):
        end = self.ends[side]
        if not end.user_closed:
            data = self.random.randbytes(min(size, end.send_room))
            end.send(data, urgent=urgent)
            self.written[side] += data

    @rule(side=SIDE, limit=st.sampled_from([1, 500, 10**6]))
    def take(self, side, limit):
        if self.ends[side].inbox.size:
            self.read[side] += self.ends[side].receive(limit)

    @rule(duration=st.sampled_from([1, 5, 20, 300, 5000]))
    def wait(self, duration):
        self.pair.run(duration)

    @rule(side=SIDE)
    def close(self, side):
        if len(self.written[side]) > 9000 and not self.ends[side].user_closed:
            self.ends[side].close()

    @invariant()
    def what_is_read_is_a_prefix_of_what_was_written(self):
        for side, end in enumerate(self.ends):
            assert self.written[1 - side].startswith(self.read[side])
            assert not end.failed
            assert end.inbox.size == end.tcb.rcv_user
            assert end.outbox.size == end.tcb.unacked + end.tcb.unsent

    def teardown(self):
        """Once the wire heals, all arrives and both ends close."""
        if not hasattr(self, "ends"):
            return
        self.pair.wire.faults = NO_FAULTS
        for end in self.ends:
            if not end.user_closed:
                end.close()

        def finished():
            for side, end in enumerate(self.ends):
                self.read[side] += drain(end)
            return all(end.is_closed for end in self.ends)

        self.pair.until(finished)
        assert self.read == self.written[::-1]
        assert self.pair.a.connections() == self.pair.b.connections() == []


TestStreams = Streams.TestCase


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("sack", [True, False])
def test_bulk_data_survives_every_fault(spec, sack):
    faults = Faults(0.03, 0.02, 0.03, 0.02)
    pair = Pair(with_contracts(spec), faults, sack=sack, isn=lambda: 2**32 - 100_000)
    data = Random(0).randbytes(400_000)
    assert pair.move(*pair.connect(), data) == data
    assert pair.a.counters["retransmissions"]
    assert pair.b.counters["dropped_tcp_checksum"]


@pytest.mark.parametrize("spec", SPECS)
def test_every_input_keeps_its_contract_under_malformed_packets(spec):
    module = with_contracts(spec)
    module.reads.clear()  # Other tests share the module.
    bombard(module, 3000)
    pair = Pair(module, Faults(loss=0.05), keep_alive=1)
    pair.move(*pair.connect(), bytes(100_000))
    if "time_between_losses" in module.INPUTS:  # It is read when an MTU probe is lost.
        pair = Pair(module)
        pair.lose = lambda sent: len(sent.packet) > 1200
        pair.move(*pair.connect(), bytes(200_000))
    peer = Scripted(module)
    peer.accept(options=b"").close()
    peer.inject(packet(RST, 2), packet(FIN | ACK, 1, 2), packet(SYN, 1000))
    assert set(module.reads) >= set(module.INPUTS) - {"replaced_snd_nxt"}  # only on reopening
