"""Check the editions of tcp9293 in tests/editions: the harmful must fail, the harmless pass."""

import argparse
import sys
from pathlib import Path

from bench.mutation.fate import PASSES, UNDECIDED, Fate, fate
from tcpspec.check.checker import Options, check
from tcpspec.check.workers import Workbench, Workers
from tcpspec.cli.specs import checked_source
from tcpspec.model import build

FOLDER = Path(__file__).resolve().parents[1] / "tests/editions"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help="editions, or `harmful` or `harmless`; all if none"
    )
    parser.add_argument("--no-search", action="store_true", help="leave out trials and searches")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    paths = [
        path
        for path in sorted(FOLDER.glob("*/*.spec"))
        if not arguments.names or {path.stem, path.parent.name} & set(arguments.names)
    ]
    with Workers(Workbench(build.load("tcp9293")), arguments.jobs) as workers:
        right = workers.map("editions", _judge, [(p, not arguments.no_search) for p in paths])
    print(f"{sum(right)} of {len(right)} get the right answer")
    return int(not right or not all(right))


def _judge(original: Workbench, job: tuple[Path, bool]) -> bool:
    path, whole = job
    spec, harmless = build.load(str(path)), path.parent.name == "harmless"
    if harmless and whole:
        report = check(spec, checked_source(spec), Options(jobs=1))
        failed = [result.name for result in report.results if not result.verdict.passed]
        found = Fate(f"exit {report.exit_status}", ", ".join(failed))
        right = report.exit_status == 0
    else:
        found = fate(original, spec, None, whole)
        right = found.outcome != UNDECIDED and (found.outcome in PASSES) == harmless
    name = f"{path.parent.name}/{path.stem}"
    print(f"{'right' if right else 'WRONG'}  {name}: {found.outcome} {found.by}", flush=True)
    return right


if __name__ == "__main__":
    sys.exit(main())
