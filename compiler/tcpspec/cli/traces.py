"""Saving counterexamples, and the `replay` command."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, Amendments
from tcpspec.errors import printable
from tcpspec.files import write_whole

if TYPE_CHECKING:
    from tcpspec.model.results import Report
    from tcpspec.model.spec import Spec


def save_traces(spec: Spec, report: Report, folder: Path) -> None:
    """A failed inductive step gets only its picture: there is no run to replay."""
    from tcpspec.cli.terminal import err
    from tcpspec.model import itf
    from tcpspec.model.ladder import ladder_of
    from tcpspec.render.ladder_svg import ladder_svg
    from tcpspec.render.ladder_text import scenario_text
    from tcpspec.render.trace_pcap import is_tcp, trace_pcap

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
            write_whole(
                folder / f"{stem}.spec", scenario_text(spec, trace, f"breaks {result.name}")
            )
            if is_tcp(spec):
                write_whole(folder / f"{stem}.pcap", trace_pcap(trace))
    err.print(f"saved {len(stems)} counterexample{'s' * (len(stems) != 1)} in {folder}")


def replay(
    trace: Annotated[
        Path, typer.Argument(metavar="TRACE", help="An .itf.json file from `check --traces`.")
    ],
    spec: Annotated[
        str, typer.Option("--spec", metavar="SPEC", help="The spec to run it against.")
    ] = DEFAULT_SPEC,
    amendments: Amendments = None,
) -> None:
    """Run a saved counterexample against a spec.

    Exits with 1 if a property fails on the way.

    Example: tcpspec replay traces/both_ends_close.itf.json --spec tcp793-as-published
    """
    from tcpspec.check.replay import replay as run
    from tcpspec.cli.specs import checked_source, load_spec
    from tcpspec.model import itf
    from tcpspec.model.machine import Machine
    from tcpspec.render.report import trace_text

    saved = itf.load(trace)
    loaded = load_spec(spec, amendments)
    outcome = run(Machine(loaded, checked_source(loaded)), saved)
    print(
        printable(f"{saved.property}, found in {saved.spec}, replayed on {loaded.name}"), end="\n\n"
    )
    print(trace_text(loaded, outcome.trace), end="\n\n")
    if outcome.divergence:
        print(printable(f"the run goes differently here: {outcome.divergence}"))
    for failure in outcome.failures:
        print(f"violated: {failure.property}")
    if not outcome.failures:
        print(printable(f"no property of {loaded.name} fails on this run"))
    raise typer.Exit(1 if outcome.failures else 0)
