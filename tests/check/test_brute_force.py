"""Every verdict on small random specs, against a walk of all their states."""

import os
from collections import Counter

from tcpspec.check.search.graph import Bounds
from tcpspec.model.properties import IN_RANGE
from tcpspec.model.results import Verdict
from tests.check.brute_force import Truth, TruthOfLink
from tests.check.tiny_specs import tiny_link, tiny_spec
from tests.support.specs import load_text, run_check

SEEDS = 1000 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 24


def compare(folder, seed):
    spec = load_text(folder, tiny_spec(seed))
    truth = Truth(spec)
    results = run_check(spec, bounds=Bounds(in_flight=2, states=3000)).results
    for result in results:
        if result.verdict.passed:
            assert result.name not in truth.false, (seed, result.name)
        if result.verdict is Verdict.PROVED:
            assert not truth.stuck, (seed, result.name)
        if result.name in spec.properties and spec.properties[result.name].scope != "searched":
            is_run = result.trace is not None and result.trace.reachable
            assert not is_run or result.name in truth.false, (seed, result.name)
    verdicts = {result.name: result.verdict for result in results if result.scope == "endpoint"}
    if verdicts.get(IN_RANGE, Verdict.PROVED).passed and Verdict.UNKNOWN not in verdicts.values():
        proved = {name for name, verdict in verdicts.items() if verdict.passed}
        assert proved >= truth.inductive(), seed
    return [(result.scope, result.verdict) for result in results]


def test_no_verdict_is_false(tmp_path):
    seen = Counter(pair for seed in range(SEEDS) for pair in compare(tmp_path, seed))
    for scope in ("endpoint", "pair"):
        for verdict in (Verdict.PROVED, Verdict.VIOLATED, Verdict.NOT_INDUCTIVE, Verdict.UNKNOWN):
            assert seen[scope, verdict] >= 3
    assert seen["pair", Verdict.BOUNDED] >= 3


def test_no_verdict_about_order_is_false(tmp_path):
    seen = Counter()
    for seed in range(SEEDS):
        spec = load_text(tmp_path, tiny_link(seed))
        false = TruthOfLink(spec).false
        names = [name for name, owner in spec.properties.items() if owner.scope == "pair"]
        for result in run_check(spec, names, bounds=Bounds(in_flight=2, states=300)).results:
            if result.verdict in (Verdict.PROVED, Verdict.VIOLATED):
                assert (result.name in false) != result.verdict.passed, (seed, result.name)
                seen[result.name, spec.ordered, result.verdict.passed] += 1
    for name in ("rising", "no_step_back"):
        assert seen[name, True, True] and seen[name, True, False] and seen[name, False, False]
