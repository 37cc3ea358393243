"""The cache saves work, and can change no verdict."""

import os
import random
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from bench.mutation.mutants import mutants
from tcpspec.check import cache
from tcpspec.check.cache import Cache
from tcpspec.check.checker import Options, check
from tcpspec.cli.specs import checked_source
from tcpspec.errors import SpecError
from tests.support.commands import tcpspec
from tests.support.specs import SMALL, load_text, write

TEXT = f"""{SMALL}
event STATUS from user
on STATUS {{ step status {{ let n = tries  if n > 2 {{ return "poor" }} }} }}
lemma rested in IDLE: tries == 0
invariant fresh on SEND in IDLE: tries == 0
pair lemma no_ack_first in flight: SEG.ACK or SEG.SEQ == SEG.SEQ
"""


def checked(folder, text, store):
    """The verdicts with their places, and how many jobs of each kind were done."""
    spec, jobs = load_text(folder, text), Counter()

    def count(phase, done, total):
        jobs[phase] += 1

    report = check(spec, checked_source(spec), Options(jobs=1, cache=store), count)
    failures = [(r.name, r.verdict, r.trace and r.trace.failure) for r in report.results]
    places = [str(w.span) for w in report.warnings], [str(c.span) for c in report.causes]
    return (failures, places), jobs


def test_only_what_an_edit_touches_is_done_again(tmp_path):
    store = tmp_path / "cache"
    assert checked(tmp_path, TEXT, store)[1]["searching"] == 1
    assert not checked(tmp_path, f"# A remark.\n\n{TEXT}", store)[1]
    jobs = checked(tmp_path, TEXT.replace("n > 2", "n > 1"), store)[1]
    assert jobs == {
        "proving endpoint properties": 1,
        "proving pair properties": 1,
        "looking for dead rules": 2,
    }


def test_a_cached_failure_moves_with_its_line(tmp_path):
    store, wrong = tmp_path / "cache", TEXT.replace("tries <- 0", "tries <- 1")
    checked(tmp_path, wrong, store)
    found, jobs = checked(tmp_path, f"\n\n{wrong}", store)
    assert found == checked(tmp_path, f"\n\n{wrong}", None)[0]
    assert not any("proving" in phase or phase == "searching" for phase in jobs)


def damage(store, chance):
    files = sorted(store.iterdir())
    for path in (path for path in files if chance.random() < 0.3):
        data, at = path.read_bytes() or b"?", chance.randrange(path.stat().st_size or 1)
        flipped = data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]
        path.write_bytes(chance.choice([flipped, data[:at], chance.choice(files).read_bytes()]))


def test_no_mutant_gets_another_verdict_from_a_shared_and_damaged_cache(tmp_path):
    store, chance, verdicts = tmp_path / "cache", random.Random(1), set()
    checked(tmp_path, TEXT, store)
    every = mutants(load_text(tmp_path, TEXT), "")
    for mutant in chance.sample(every, len(every) if "HYPOTHESIS_PROFILE" in os.environ else 16):
        try:
            truth = checked(tmp_path, mutant.text, None)[0]
        except SpecError:
            continue
        assert checked(tmp_path, mutant.text, store)[0] == truth, mutant
        damage(store, chance)
        verdicts.add(str(truth))
    assert len(verdicts) > 5


def test_a_reader_sees_a_whole_answer_or_none(tmp_path):
    store = Cache(tmp_path / "cache")

    def work(number):
        store.put("key", [number] * 20_000)
        return set(store.get("key")[0])

    with ThreadPoolExecutor(4) as pool:
        assert all(len(values) == 1 for values in pool.map(work, range(40)))


def test_another_programs_answers_are_not_used(tmp_path, monkeypatch):
    store = Cache(tmp_path / "cache")
    store.put("key", 1)
    assert store.get("key") == (1,)
    store.put("code", os.getcwd)
    assert store.get("code") is None
    monkeypatch.setattr(cache, "_program", lambda: b"a later release")
    assert store.get("key") is None


@pytest.mark.skipif(sys.platform == "win32", reason="needs modes")
def test_a_folder_that_others_can_write_to_is_not_used(tmp_path):
    tmp_path.chmod(0o777)
    assert not Cache(tmp_path)


def test_it_stays_within_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 10 * 4096)
    store = Cache(tmp_path / "cache")
    for number in range(30):
        store.remember(lambda number=number: str(number), lambda: 0)
    assert 5 <= len(list((tmp_path / "cache").iterdir())) <= 10


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME")
def test_the_command_answers_again_without_work(tmp_path):
    path = write(tmp_path, TEXT.replace("goto IDLE", "goto BUSY"))
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "home")}

    def run(*more):
        return tcpspec("check", path, "--jobs", 1, *more, env=environment)

    plain = run("--no-cache")
    assert not list(tmp_path.rglob("*.answer"))
    first, second = run(), run()
    assert ("proving" in first.stderr, "proving" in second.stderr) == (True, False)
    assert {(done.returncode, done.stdout) for done in (plain, first, second)} == {
        (1, plain.stdout)
    }
