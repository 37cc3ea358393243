"""Our stack at both ends of a faulty network, captured in the middle."""

import os
from random import Random

import pytest

from tests.support.captures import assert_verdicts, judge, random_session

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
