"""Run every mutant of tcp793, and print the score and the survivors."""

import argparse
import sys
from collections import Counter
from pathlib import Path

from bench.mutation.mutants import Mutant, mutants
from bench.mutation.trial import EQUIVALENT, INVALID, SURVIVED, Fate, trial
from tcpspec.check.checker import Options, check
from tcpspec.check.workers import Workbench, Workers
from tcpspec.cli.specs import checked_source, load_spec

TARGET = 0.95
SECONDS_FOR_A_QUERY = 10


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", type=Path, help="a file; run just the mutants that it names")
    parser.add_argument("--no-search", action="store_true", help="leave out the slow last stage")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()

    spec = load_spec("tcp793")
    compiled = checked_source(spec)
    if check(spec, compiled, Options(jobs=arguments.jobs)).exit_status:
        sys.exit("tcp793 itself does not pass its check")
    chosen = mutants(spec)
    if arguments.only:
        chosen = [mutant for mutant in chosen if str(mutant) in arguments.only.read_text()]

    def progress(phase: str, done: int, total: int) -> None:
        print(f"\r{done}/{total}", end="\n" * (done == total), file=sys.stderr)

    with Workers(Workbench(spec, timeout=SECONDS_FOR_A_QUERY), arguments.jobs, progress) as workers:
        fates = workers.map("mutants", trial, [(m, not arguments.no_search) for m in chosen])
    return report(list(zip(chosen, fates, strict=True)))


def report(trials: list[tuple[Mutant, Fate]]) -> int:
    valid = [(mutant, fate) for mutant, fate in trials if fate.outcome != INVALID]
    print("| kind | mutants | equivalent | caught | survived |\n|---|--:|--:|--:|--:|")
    for kind in sorted({mutant.kind for mutant, _ in valid}):
        counts = Counter(fate.outcome for mutant, fate in valid if mutant.kind == kind)
        total, same, alive = counts.total(), counts[EQUIVALENT], counts[SURVIVED]
        print(f"| {kind} | {total} | {same} | {total - same - alive} | {alive} |")
    changing = [(mutant, fate) for mutant, fate in valid if fate.outcome != EQUIVALENT]
    survivors = [mutant for mutant, fate in changing if fate.outcome == SURVIVED]
    caught = len(changing) - len(survivors)
    score = caught / max(len(changing), 1)
    print(f"\ncaught {caught} of {len(changing)} that change behaviour: {score:.1%}")
    for outcome, count in Counter(fate.outcome for _, fate in changing).most_common():
        print(f"  {count:4} {outcome}")
    for outcome in (SURVIVED, EQUIVALENT):
        print(
            f"\n{outcome}:",
            *(mutant for mutant, fate in valid if fate.outcome == outcome),
            sep="\n  ",
        )
    return int(score < TARGET or any(mutant.kind == "goto" for mutant in survivors))


if __name__ == "__main__":
    sys.exit(main())
