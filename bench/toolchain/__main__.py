"""How long each tool takes on each bundled spec, and on a generated one of two sizes.

Run from the project's root: `python -m bench.toolchain`. Each figure is a fresh process, as a user
would start it, and the best of `--repeats`.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench.toolchain.enlarge import enlarged
from tcpspec.model import build

SPECS = ("tcp793", "tcp793-as-published", "tcp9293", "tcp675")
SIZES = (1, 10)
SAMPLE_SECONDS = 0.05

_PARSE = "import sys; from tcpspec.model import build; build.load(sys.argv[1])"


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak of the megabytes that the process and its workers hold together."""
    started, peak = time.perf_counter(), 0.0
    quiet = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, *command], stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            peak = max(peak, _resident(process.pid))
            time.sleep(SAMPLE_SECONDS)
    if process.returncode not in (0, 1):
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    return time.perf_counter() - started, peak


def _resident(pid: int) -> float:
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    own = re.search(r"VmRSS:\s+(\d+)", status)
    return (int(own[1]) / 1024 if own else 0) + sum(_resident(int(child)) for child in children)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=2)
    repeats = parser.parse_args().repeats
    print("| spec | lines | parse | compile | draw | check --quick | check | its memory |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        specs = {spec: spec for spec in SPECS}
        for size in SIZES:
            path = folder / f"copies{size}.spec"
            path.write_text(enlarged(size), "utf-8")
            specs[f"generated, {size} x"] = str(path)
        for title, spec in specs.items():
            commands = [
                ["-c", _PARSE, spec],
                ["-m", "tcpspec", "compile", spec, "-o", str(folder / "out.py")],
                ["-m", "tcpspec", "diagram", spec, "-o", str(folder / "out.svg"), "--no-cache"],
                ["-m", "tcpspec", "check", spec, "--quick", "--no-cache"],
                ["-m", "tcpspec", "check", spec, "--no-cache"],
            ]
            figures = [min(measure(command) for _ in range(repeats)) for command in commands]
            lines = sum(len(file.lines) for file in build.load(spec).files)
            times = " | ".join(f"{seconds:.1f} s" for seconds, _ in figures)
            print(f"| {title} | {lines:,} | {times} | {figures[-1][1]:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
