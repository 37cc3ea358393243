"""How often `tcpspec conform` says anything against healthy traffic.

    python -m bench.false_alarms [--connections 25] [--keep FOLDER]      as root

Each connection is captured beside both of its ends, and counts once for each capture.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path as FilePath

from tests.conform.healthy import Path, real, simulated
from tests.support.captures import judge

PATHS = [Path(0.02, 0), Path(0.1, 0), Path(0.02, 0.01), Path(0.1, 0.01), Path(0.04, 0.05)]
PLAIN = {"tcp_sack": 0, "tcp_timestamps": 0}
ENDS: dict[str, dict[str, object]] = {
    "Linux, CUBIC": {},
    "Linux, BBR": {"tcp_congestion_control": "bbr"},
    "Linux, CUBIC without SACK and timestamps": {**PLAIN},
    "Linux, BBR without SACK and timestamps": {"tcp_congestion_control": "bbr", **PLAIN},
    "tcp9293 to a Linux server": {"ours": 0},
    "Linux to a tcp9293 server": {"ours": 1},
}
SIMULATED = "tcp9293 at both ends, on a virtual clock"


def captures(name: str, connections: int, seed: int) -> Iterator[bytes]:
    for number, path in enumerate(PATHS, seed * len(PATHS)):
        if name == SIMULATED:
            for turn in range(connections):
                yield from simulated(path, f"{number} {turn}")
        else:
            yield from real(path, number, connections, **ENDS[name])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--connections", type=int, default=25, help="on each path")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=FilePath, help="a folder for the captures")
    options = parser.parse_args()
    print("| ends | connections | segments | not `conforms` | with concerns |")
    print("|---|--:|--:|--:|--:|")
    for row, name in enumerate([*ENDS, SIMULATED]):
        results = []
        for number, capture in enumerate(captures(name, options.connections, options.seed)):
            results += judge(capture)
            if options.keep:
                (options.keep / f"{options.seed}-{row}-{number}.pcap").write_bytes(capture)
        kinds = Counter(concern.kind for result in results for concern in result.concerns)
        figures = (
            len(results),
            sum(result.segments for result in results),
            sum(result.verdict != "conforms" for result in results),
            sum(bool(result.concerns) for result in results),
        )
        cells = " | ".join(f"{figure:,}" for figure in figures)
        print(f"| {name} | {cells}{f' ({dict(kinds)})' * bool(kinds)} |", flush=True)


if __name__ == "__main__":
    main()
