"""Measure tcpstack beside lwIP, pmd-pytcp and asyncio on kernel TCP, and print Markdown.

Run as root from the root of the project. Needs Debian's gcc, liblwip-dev, iproute2, nftables and
ethtool. Exit status: 0 everything ran, 1 something could not be built or
run, 2 bad usage.
"""

import argparse
import os
import pstats
import shutil
import sys
import tempfile
from pathlib import Path

from .catalogue import MEASURES, SERVERS
from .commands import BenchError
from .report import render
from .runner import Plan, Results, measure_all

_PROFILE_LINES = 20


def _parser(cpus: list[int]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m bench.throughput", description=__doc__)
    add = parser.add_argument
    for option, table in ("--servers", SERVERS), ("--measures", MEASURES):
        names = [entry.name for entry in table]
        listing = f"any of {', '.join(names)} (default: all)"
        add(option, nargs="+", choices=names, default=names, metavar="NAME", help=listing)
    add("--beside", metavar="COMMIT", help="also run the tcpstack of this commit, and compare")
    add("--duration", type=float, default=2, metavar="SECONDS", help="of one run (default: 2)")
    add("--repeats", type=int, default=3, metavar="N", help="runs for each figure (default: 3)")
    add("--cpu", type=int, choices=cpus, default=cpus[-1], metavar="N", help="the CPU to pin to")
    add("--profile", type=Path, metavar="DIR", help="run tcpstack under cProfile, saving to DIR")
    return parser


def _read_plan() -> Plan:
    parser = _parser(sorted(os.sched_getaffinity(0)))
    given = parser.parse_args()
    servers = [server for server in SERVERS if server.name in given.servers]
    if given.beside:  # Each runs next to the one that it is compared with.
        pairs = ([now, now.at(given.beside)] if now.is_ours else [now] for now in servers)
        servers = [server for pair in pairs for server in pair]
    measures = [measure for measure in MEASURES if measure.name in given.measures]
    if not 0.1 <= given.duration <= 600:
        parser.error("--duration must be from 0.1 to 600 seconds")
    if given.repeats < 1:
        parser.error("--repeats must be at least 1")
    if not any(measure.applies_to(server) for measure in measures for server in servers):
        parser.error("startup is measured only for ours and ours-no-offload")
    if given.profile and not any(server.is_ours for server in servers):
        parser.error("--profile needs the server ours or ours-no-offload")
    if os.geteuid() != 0:
        parser.error("must run as root, to make network namespaces and TUN devices")
    if not shutil.which("unshare"):
        parser.error("unshare not found: install util-linux")
    if given.profile:
        try:
            given.profile.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            parser.error(f"--profile: cannot make {given.profile}: {error.strerror}")
    return Plan(servers, measures, given.duration, given.repeats, given.cpu, given.profile)


def _show_profiles(plan: Plan, results: Results) -> None:
    for (server, measure), result in results.items():
        path = plan.profile_path(server, measure)
        if path and path.exists() and not result.failure:
            stats = pstats.Stats(str(path), stream=sys.stderr)
            stats.strip_dirs().sort_stats("tottime").print_stats(_PROFILE_LINES)


def main() -> int:
    plan = _read_plan()
    load_before = os.getloadavg()[0]
    os.sched_setaffinity(0, {plan.cpu})  # The client and every server inherit this.
    try:
        with tempfile.TemporaryDirectory(prefix="tcpspec-bench-") as directory:
            results = measure_all(plan, Path(directory))
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    _show_profiles(plan, results)
    print(render(plan, results, load_before))
    return int(any(result.failure for result in results.values()))


if __name__ == "__main__":
    sys.exit(main())
