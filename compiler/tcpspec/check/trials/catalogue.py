"""The trials. None asks for more than every TCP must do, however it sets its timers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from random import Random

from tcpspec.check.trials.plan import A, Act, B, Fate, Fault, Plan, Side, Verb

SECOND = 1000
MINUTE = 60 * SECOND
DAY = 24 * 60 * MINUTE


SEEDS = 3
FAULTY_PACKETS = 300
"""Each way. The network heals in the end."""


@dataclass(frozen=True)
class Trial:
    words: str
    plan: Plan
    chances: Mapping[Fate, float] = field(default_factory=dict)
    """For each packet after the plan's own faults. The plan then runs once for each seed."""
    needs: str | None = None
    """An event without which a spec cannot be expected to pass."""

    def plans(self, seeds: int = SEEDS) -> Iterator[Plan]:
        for seed in range(seeds if self.chances else 1):
            faults = self._draw(Random(f"{seed} {sum(self.chances.values()):.2f}"))
            yield replace(self.plan, faults=(*self.plan.faults, *faults))

    def _draw(self, random: Random) -> Iterator[Fault]:
        """No end loses three packets in a row: that could be the same one, and a long wait."""
        first = max((fault.packet + 5 for fault in self.plan.faults), default=1)
        for end in (A, B):
            losses = 0
            for packet in range(first, FAULTY_PACKETS):
                draw, fate = random.random(), None
                for candidate, chance in self.chances.items():
                    fate, draw = candidate if 0 <= draw < chance else fate, draw - chance
                losses = losses + 1 if fate is Fate.LOST else 0
                if fate and losses < 3:
                    yield Fault(end, packet, fate)


def _write(end: int, octets: int) -> Act:
    return Act(Verb.WRITE, end, octets)


def _lose(end: int, packets: int = 1) -> Act:
    return Act(Verb.LOSE, end, packets)


def _pause(milliseconds: int) -> Act:
    return Act(Verb.PAUSE, A, milliseconds)


def _lost(end: int, *packets: int) -> tuple[Fault, ...]:
    return tuple(Fault(end, packet, Fate.LOST) for packet in packets)


_SETTLE = Act(Verb.SETTLE)
_QUIET = (_SETTLE, _pause(SECOND))
_EXCHANGE = (_write(A, 3000), _SETTLE, _write(B, 3000), _SETTLE)
_BOTH_WAYS = (_write(A, 50_000), _write(B, 25_000))
_CLOSE = (Act(Verb.CLOSE, A), Act(Verb.CLOSE, B))
_STOP = (Act(Verb.STOP_READING, A), Act(Verb.STOP_READING, B))
_ROUGH = {Fate.LOST: 0.05, Fate.DUPLICATED: 0.03, Fate.DELAYED: 0.04}
_LARGE = Side(send_buffer=2**21, receive_buffer=2**21)

TRIALS = {
    "trial_transfer": Trial(
        "Text both ways on a clean network, some of it urgent, and an orderly close.",
        Plan(
            (*_EXCHANGE, *_BOTH_WAYS, Act(Verb.URGE, A, 4000), _write(A, 5000), _CLOSE[A]),
            sides=(Side(send_buffer=20_000), Side()),
        ),
    ),
    "trial_loss": Trial(
        "Lost packets, alone and in runs, with SACK and sequence numbers that wrap.",
        Plan(
            (_write(A, 70_000), _SETTLE, *_BOTH_WAYS),
            _lost(A, 4, 20, 21, 24),
            (Side(isn=2**32 - 5000), Side(isn=2**31 - 9000)),
        ),
        {Fate.LOST: 0.06},
    ),
    "trial_loss_without_sack": Trial(
        "Lost packets, with a peer that offers neither SACK nor timestamps.",
        Plan(
            (_write(A, 60_000), _SETTLE, _write(B, 40_000)),
            _lost(A, 4, 7),
            (Side(newreno=True, isn=2**32 - 1), Side(sack=False, timestamps=False)),
        ),
        {Fate.LOST: 0.05},
    ),
    "trial_disorder": Trial(
        "Delayed, duplicated and lost packets that arrive in batches, over IPv6; both ends close.",
        Plan(
            (*_BOTH_WAYS, _SETTLE, *_BOTH_WAYS, *_CLOSE),
            sides=(Side(isn=2**32 - 30_000), Side(mtu=1280)),
            ipv6=True,
            batches=True,
        ),
        {Fate.LOST: 0.02, Fate.DUPLICATED: 0.1, Fate.DELAYED: 0.15},
    ),
    "trial_tail_loss_and_outage": Trial(
        "Lost SYNs, lost last segments, a lost ACK, and twenty seconds without a network.",
        Plan(
            (
                *(*_EXCHANGE, *_QUIET),
                *(_write(A, 4000), _lose(A), _write(A, 500), *_QUIET),
                *(_write(A, 4000), _lose(A, 3), _write(A, 4000), *_QUIET),
                *(_lose(B), _write(A, 500), *_QUIET),
                *(_write(A, 30_000), _write(B, 8000), _pause(7)),
                *(Act(Verb.OUTAGE, end, 20 * SECOND) for end in (A, B)),
            ),
            (*_lost(A, 0), *_lost(B, 0)),
        ),
    ),
    "trial_closed_window": Trial(
        "A reader that stops for ten minutes, a lost window update, and a reader that sips.",
        Plan(
            (
                *(_SETTLE, _STOP[B], _write(A, 12_000), _pause(10 * MINUTE)),
                *(_lose(B), _SETTLE, _write(B, 8000), _SETTLE),
                *(_STOP[B], _write(A, 4000), _CLOSE[A], _pause(MINUTE)),
            ),
            sides=(Side(receive_buffer=2000, sip=300), Side(receive_buffer=4000)),
        ),
    ),
    "trial_small_writes": Trial(
        "Many small writes under Nagle's algorithm, on a slow path that loses some.",
        Plan(
            tuple(
                act
                for n in range(1, 31)
                for act in (_write(A if n % 4 else B, n**3 % 700 + 1), _pause(n * 37 % 90))
            ),
            sides=(Side(nagle=True), Side(nagle=True, mtu=576)),
            delay=60,
        ),
        {Fate.LOST: 0.08},
    ),
    "trial_large_windows": Trial(
        "Scaled windows, of another size at each end: one fills, and the other has losses.",
        Plan(
            (_write(A, 400_000), _SETTLE, _STOP[A], _write(B, 150_000), _pause(5 * SECOND)),
            _lost(A, 50, 53),
            (replace(_LARGE, receive_buffer=100_001, mtu=4000), replace(_LARGE, mtu=4000)),
            delay=40,
        ),
    ),
    "trial_congestion_marks": Trial(
        "ECN at both ends, with marked packets and a few losses.",
        Plan(_BOTH_WAYS, sides=(Side(ecn=True), Side(ecn=True))),
        {Fate.MARKED: 0.12, Fate.LOST: 0.03},
    ),
    "trial_path_mtu": Trial(
        "A router that answers large packets with ICMP's too-big, and again eleven minutes later.",
        Plan(
            (_write(A, 20_000), _SETTLE, _write(B, 10_000), _pause(11 * MINUTE), _write(A, 8000)),
            _lost(A, 16),
            path_mtu=1000,
        ),
        needs="ICMP-ERROR",
    ),
    "trial_keep_alive": Trial(
        "Eight idle hours with keep-alives, the first of them lost. One end offers ECN, one SACK.",
        Plan(
            (*_EXCHANGE, *_QUIET, _lose(A), _pause(8 * 60 * MINUTE), *_EXCHANGE),
            sides=(Side(keep_alive=120 * MINUTE, ecn=True, sack=False), Side()),
        ),
    ),
    "trial_long_silence": Trial(
        "Thirty days of silence, in which the timestamp clock goes more than half way round.",
        Plan((*_EXCHANGE, *_QUIET, _pause(30 * DAY), *_EXCHANGE)),
    ),
    "trial_half_close": Trial(
        "A simultaneous open, text after the peer's close, and lost FINs and a lost last ACK.",
        Plan(
            (
                *(*_EXCHANGE, *_QUIET, _lose(A), _CLOSE[A], _SETTLE, _pause(30 * SECOND)),
                *(_write(B, 20_000), *_QUIET, _lose(A), _lose(B), _CLOSE[B]),
            ),
            simultaneous=True,
        ),
    ),
    "trial_stock_server": Trial(
        "A rough network to the bundled tcp9293, with scaled windows and ECN.",
        Plan(
            (_write(A, 90_000), _write(B, 90_000)),
            sides=(replace(_LARGE, ecn=True), Side("tcp9293", receive_buffer=70_000, ecn=True)),
        ),
        {**_ROUGH, Fate.MARKED: 0.02},
    ),
    "trial_stock_client": Trial(
        "A rough network from the bundled tcp9293, over IPv6, with a scaled window that closes.",
        Plan(
            (_STOP[B], _write(A, 90_000), _write(B, 30_000), _pause(MINUTE)),
            sides=(Side("tcp9293", isn=2**32 - 20_000, mtu=1400), Side(receive_buffer=70_000)),
            ipv6=True,
        ),
        _ROUGH,
    ),
    "trial_old_peer": Trial(
        "A rough network to the bundled tcp793, whose only option is a small MSS.",
        Plan(
            (_write(A, 20_000), _write(B, 15_000)),
            sides=(replace(_LARGE, ecn=True), Side("tcp793", mtu=576, receive_buffer=8000)),
        ),
        _ROUGH,
    ),
}
