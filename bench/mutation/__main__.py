"""Run the mutants of a bundled spec's own rules, and print the score and the survivors."""

import argparse
import random
import sys
from collections import Counter
from pathlib import Path

from bench.mutation.fate import EQUIVALENT, INVALID, PASSES, SURVIVED, UNDECIDED, Fate, fate
from bench.mutation.mutants import Mutant, mutants
from tcpspec.check.workers import Workbench, Workers
from tcpspec.errors import SpecError
from tcpspec.model import build
from tcpspec.syntax.includes import locate, read_program

RULES = {"tcp793": "spec/rfc793/rules/", "tcp9293": "spec/rfc9293/rules/"}
NOT_FAILED = (*PASSES, UNDECIDED)
LEAST_SCORE = 0.95
SECONDS_FOR_A_QUERY = 20
NEIGHBOURS = 12
"""Mutants go to a worker in runs of this many, as the step that catches one often catches more."""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", choices=RULES, nargs="?", default="tcp793")
    parser.add_argument("--only", type=Path, help="a file; run just the mutants that it names")
    parser.add_argument("--sample", type=int, metavar="N", help="run N, drawn at random")
    parser.add_argument("--seed", type=int, default=0, help="of that draw")
    parser.add_argument("--no-search", action="store_true", help="leave out trials and searches")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()

    spec = build.load(arguments.spec)
    chosen = mutants(spec, RULES[arguments.spec])
    if arguments.only:
        chosen = [mutant for mutant in chosen if str(mutant) in arguments.only.read_text()]
    if arguments.sample:
        drawn = random.Random(arguments.seed).sample(
            range(len(chosen)), min(arguments.sample, len(chosen))
        )
        chosen = [chosen[index] for index in sorted(drawn)]
    jobs = [
        (chosen[first : first + NEIGHBOURS], not arguments.no_search)
        for first in range(0, len(chosen), NEIGHBOURS)
    ]
    with Workers(Workbench(spec, timeout=SECONDS_FOR_A_QUERY), arguments.jobs) as workers:
        fates = [found for run in workers.map("mutants", _fates, jobs) for found in run]
    return report(list(zip(chosen, fates, strict=True)))


def _fates(original: Workbench, job: tuple[list[Mutant], bool]) -> list[Fate]:
    found, likely, name = [], None, original.spec.name
    for mutant in job[0]:
        assert mutant.span.file.path is not None
        try:
            program = read_program(locate(name), {mutant.span.file.path: mutant.text})
            found.append(fate(original, build.build_program(name, program, None), likely, job[1]))
        except SpecError:
            found.append(Fate(INVALID))
        likely = found[-1].step or likely
        print(f"{found[-1].outcome} {found[-1].by} | {mutant}", file=sys.stderr)
    return found


def report(trials: list[tuple[Mutant, Fate]]) -> int:
    valid = [(mutant, found) for mutant, found in trials if found.outcome != INVALID]
    ways = "by a requirement | by a convention"
    print(f"| kind | mutants | equivalent | {ways} | survived | undecided |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for kind in [*sorted({mutant.kind for mutant, _ in valid}), "all"]:
        counts = Counter(found.outcome for mutant, found in valid if kind in (mutant.kind, "all"))
        same, *others = (counts[outcome] for outcome in NOT_FAILED)
        cells = kind, counts.total(), same, counts.total() - same - sum(others), *others
        print("|", " | ".join(map(str, cells)), "|")
    changing = [(mutant, found) for mutant, found in valid if found.outcome != EQUIVALENT]
    survivors = [mutant for mutant, found in changing if found.outcome == SURVIVED]
    undecided = sum(found.outcome == UNDECIDED for _, found in changing)
    caught = len(changing) - len(survivors) - undecided
    score = caught / max(len(changing), 1)
    print(f"\ncaught {caught} of {len(changing)} that change behaviour: {score:.1%}")
    for outcome, count in Counter(found.outcome for _, found in changing).most_common():
        print(f"  {count:4} {outcome}")
    for outcome in NOT_FAILED:
        print(f"\n{outcome}:", *(m for m, found in valid if found.outcome == outcome), sep="\n  ")
    return int(
        score < LEAST_SCORE or undecided > 0 or any(mutant.kind == "goto" for mutant in survivors)
    )


if __name__ == "__main__":
    sys.exit(main())
