"""The files that `--traces` saves for each counterexample."""

import re
from pathlib import Path
from types import ModuleType

from tcpspec.files import write_whole
from tcpspec.model import itf
from tcpspec.model.ladder import ladder_of
from tcpspec.model.results import Report
from tcpspec.model.spec import Spec
from tcpspec.render.ladder_svg import ladder_svg
from tcpspec.render.ladder_text import scenario_text
from tcpspec.render.trace_pcap import is_tcp, trace_pcap


def save_traces(spec: Spec, report: Report, folder: Path, codec: ModuleType | None = None) -> int:
    """Returns how many. A failed inductive step gets only its picture: it is no run."""
    stems: set[str] = set()
    for result in report.results:
        if (trace := result.trace) is None or result.verdict.passed:
            continue
        stem = re.sub(r"\W+", "-", result.name, flags=re.ASCII).strip("-")[:80] or "trace"
        stem += f"-{len(stems)}" if stem.lower() in stems else ""
        stems.add(stem.lower())
        write_whole(folder / f"{stem}.svg", ladder_svg(ladder_of(spec, trace), result.name))
        if trace.reachable:
            write_whole(folder / f"{stem}.itf.json", itf.dumps(spec, trace, result.name))
            if trace.plan is None:  # A scenario has no live inputs, as a trial has.
                scenario = scenario_text(spec, trace, f"breaks {result.name}")
                write_whole(folder / f"{stem}.spec", scenario)
            if is_tcp(spec):
                write_whole(folder / f"{stem}.pcap", trace_pcap(trace, codec))
    return len(stems)
