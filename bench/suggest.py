"""Delete each lemma clause of tcp793 in turn, and count how often `--suggest` mends the proof."""

import argparse
import random
import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from tcpspec.check.cache import Cache
from tcpspec.check.proofs.induction import Proof, false_at_start, obligations, run_round
from tcpspec.check.suggest.lemmas import suggest_lemmas
from tcpspec.check.suggest.samples import gather
from tcpspec.check.workers import Workbench, Workers
from tcpspec.cli.specs import checked_source
from tcpspec.model import build
from tcpspec.model.spec import Spec

NAME = "tcp793"
NOT_NEEDED, MENDED, NOT_MENDED = "not needed", "mended", "not mended"

Deletion = tuple[str, int]
"""A lemma, and which of its clauses."""


def without(spec: Spec, deletion: Deletion) -> Spec:
    name, index = deletion
    owner = spec.properties[name]
    fewer = replace(owner, clauses=owner.clauses[:index] + owner.clauses[index + 1 :])
    return replace(spec, properties=spec.properties | {name: fewer})


def first_round(workers: Workers, trusted: frozenset[str] = frozenset()) -> Proof:
    """If nothing fails in it, all is proved."""
    proof = Proof()
    for scope in ("endpoint", "pair"):
        proof.broken |= {claim: [] for claim in false_at_start(workers.bench.spec, scope)}
        run_round(workers, obligations(workers.bench.spec, scope, frozenset(), trusted), proof)
    return proof


def attempt(original: Workbench, job: tuple[Deletion, Path, float]) -> str:
    """A suggestion counts only if the spec is proved with its text pasted in."""
    (deletion, folder, seconds), began, lemmas = job, time.process_time(), tuple[str, ...]()
    bench = Workbench(without(original.spec, deletion), original.compiled)
    workers = Workers(bench, 1, cache=Cache(folder / "samples"))
    proof = first_round(workers)
    outcome = NOT_MENDED if proof.dropped else NOT_NEEDED
    if proof.broken and (lemmas := suggest_lemmas(workers, proof, proof.causes, seconds)):
        edition = folder / f"{deletion[0]}{deletion[1]}.spec"
        edition.write_text("\n".join([f'include "{NAME}"', *lemmas]), "utf-8")
        mended = Workbench(without(build.load(str(edition)), deletion))
        passed = frozenset(bench.spec.properties) - {claim.property for claim in proof.dropped}
        outcome = NOT_MENDED if first_round(Workers(mended, 1), passed).dropped else MENDED
    clause = original.spec.properties[deletion[0]].clauses[deletion[1]].span.one_line
    lines = [f"{outcome} in {time.process_time() - began:.0f} s: {clause}", *lemmas]
    print("\n    ".join(lines), flush=True)
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU, for one suggestion")
    parser.add_argument(
        "--sample", type=int, help="only this many clauses, drawn with a fixed seed"
    )
    arguments = parser.parse_args()
    spec = build.load(NAME)
    lemmas = [owner for owner in spec.properties.values() if owner.lemma]
    deletions = [(owner.name, index) for owner in lemmas for index in range(len(owner.clauses))]
    random.Random(0).shuffle(deletions)
    bench = Workbench(spec, checked_source(spec))
    with tempfile.TemporaryDirectory() as folder, Workers(bench, arguments.jobs) as workers:
        gather(Workers(bench, 1, cache=Cache(Path(folder, "samples"))))  # The same for them all.
        jobs = [
            (deletion, Path(folder), arguments.seconds)
            for deletion in deletions[: arguments.sample]
        ]
        counts = Counter(workers.map("deleting", attempt, jobs))
    broken = counts[MENDED] + counts[NOT_MENDED]
    print(f"\n{len(jobs)} of {len(deletions)} clauses: {broken} needed, {counts[MENDED]} mended")


if __name__ == "__main__":
    main()
