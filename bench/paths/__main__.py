"""Measure tcpstack beside Linux's CUBIC on emulated paths, and print Markdown.

The other end is always Linux. Run as root from the root of the project, on a quiet machine; it
needs iproute2. `--virtual` needs neither: it runs tcpstack at both ends, on a virtual clock.
"""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bench.throughput.commands import BenchError

from .catalogue import PATHS
from .report import plot, table
from .runs import ADDRESSES, ROLES, Run, in_real_time, on_a_virtual_clock


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.paths", description=__doc__)
    add, names = parser.add_argument, [path.name for path in PATHS]
    add("--paths", nargs="+", choices=names, default=names, metavar="NAME", help=", ".join(names))
    add("--roles", nargs="+", choices=ROLES, help="of the end that is measured (default: both)")
    add("--rate", type=float, default=50, metavar="MBITS", help="of the link (default: 50)")
    add("--seconds", type=float, help="of each run (default: 8 to 40, by the path)")
    add("--seed", type=int, default=1, help="of the losses and delays")
    add("--repeats", type=int, default=1, help="runs for each figure, on the seeds that follow")
    add("--jobs", type=int, default=2, help="runs at once (default: 2)")
    add("--virtual", action="store_true", help="two tcpstacks on a virtual clock")
    add("--plot", type=Path, metavar="FILE", help="draw the runs as PNG or SVG, by matplotlib")
    given = parser.parse_args()
    if not (0.1 <= given.rate <= 500 and 1 <= (given.seconds or 1) <= 60):
        parser.error("--rate is from 0.1 to 500, and --seconds from 1 to 60")
    if min(given.jobs, given.repeats) < 1:
        parser.error("--jobs and --repeats are from 1 up")
    if not given.virtual and os.geteuid() != 0:
        parser.error("must run as root, to make network namespaces and TUN devices")
    runs = [
        Run(path, role, stack, given.rate * 1e6, given.seconds or path.seconds, seed)
        for path in PATHS
        if path.name in given.paths
        for role in given.roles or (ROLES[:1] if given.virtual else ROLES)
        for stack in (["tcpstack"] if given.virtual else ADDRESSES)
        for seed in range(given.seed, given.seed + given.repeats)
    ]
    load = os.getloadavg()[0]
    try:
        with ThreadPoolExecutor(1 if given.virtual else given.jobs) as pool:
            outcomes = list(pool.map(on_a_virtual_clock if given.virtual else in_real_time, runs))
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(table(outcomes))
    print(
        f"\n{given.rate:g} Mbit/s. Load average: {load:.1f} before, {os.getloadavg()[0]:.1f} after."
    )
    if given.plot:
        plot(outcomes[:: given.repeats], given.plot)
    return 0


if __name__ == "__main__":
    sys.exit(main())
