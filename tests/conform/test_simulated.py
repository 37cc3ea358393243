"""Our stack at both ends of a faulty network, captured in the middle."""

import os
from random import Random

import pytest

from tests.conform.healthy import Path, simulated
from tests.support.captures import assert_no_concerns, assert_verdicts, judge, random_session

ROUNDS = int(os.environ.get("TCPSPEC_CONFORM_ROUNDS", "1"))


@pytest.mark.parametrize("trouble", [0, 0.03, 0.15])
@pytest.mark.parametrize("spec", ["tcp9293", "tcp793"])
def test_loss_delay_and_duplication_raise_no_alarm(spec, trouble):
    checked = 0
    for seed in range(12 * ROUNDS):
        if frames := random_session(spec, seed, trouble):
            assert_verdicts(judge(frames, spec), "conforms")
            checked += len(frames)
    assert checked > 500


@pytest.mark.parametrize("seed", range(12 * ROUNDS))
def test_an_incomplete_capture_raises_no_alarm(seed):
    frames, random = random_session("tcp9293", seed, 0.03), Random(seed)
    cut = random.randrange(len(frames))
    for part in (
        frames[cut:],
        frames[: cut + 1],
        frames[:cut] + frames[cut + 1 :],
        [frame for frame in frames if random.random() > 0.1],
        *([frame for frame in frames if frame[1][15] == host] for host in (1, 2)),
    ):
        if part:
            assert_verdicts(judge(part), "conforms", "inconclusive")


@pytest.mark.parametrize("loss", [0, 0.01, 0.05])
@pytest.mark.parametrize("round_trip", [0.02, 0.2])
def test_a_path_with_delay_draws_no_concern(round_trip, loss):
    for seed in range(6 * ROUNDS):
        for capture in simulated(Path(round_trip, loss), seed):
            [result] = results = judge(capture)
            assert round_trip <= result.figures.round_trip < 1.5 * round_trip + 0.05
            assert_verdicts(results, "conforms")
            assert_no_concerns(results)
