"""The `check` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, Amendments, SpecArgument
from tcpspec.files import require_writable


def check(
    spec: SpecArgument = DEFAULT_SPEC,
    quick: Annotated[
        bool, typer.Option("--quick", help="Only one endpoint's proofs, and the scenarios.")
    ] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Only this property, scenario or trial. May be repeated."
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail if a convention changed, too.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    traces: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Save each counterexample: ITF, pcap, SVG and a scenario."
        ),
    ] = None,
    amendments: Amendments = None,
    extra_faults: Annotated[
        int,
        typer.Option(min=0, metavar="N", help="Allow each search this many more network faults."),
    ] = 0,
    in_flight: Annotated[
        int,
        typer.Option(
            min=1, metavar="N", help="The most segments that a search lets one event send."
        ),
    ] = 6,
    max_states: Annotated[
        int, typer.Option(min=1, metavar="N", help="Give up on a search beyond this many states.")
    ] = 400_000,
    timeout: Annotated[
        float,
        typer.Option(
            min=0.001, max=10**6, metavar="SECONDS", help="Give up on a Z3 query after this."
        ),
    ] = 60,
    jobs: Annotated[
        int | None,
        typer.Option(
            min=1, max=256, metavar="N", help="Processes to use; by default one for each core."
        ),
    ] = None,
) -> None:
    """Prove a spec's properties, or find runs that break them.

    Example: tcpspec check tcp793-as-published --only integers_stay_in_range
    """
    from tcpspec.check.checker import Options
    from tcpspec.check.search.graph import Bounds
    from tcpspec.cli.specs import check_spec, load_spec
    from tcpspec.cli.terminal import err, out
    from tcpspec.render.report import report_json, report_lines

    loaded = load_spec(spec, amendments)
    if traces is not None:
        require_writable(traces)
    bounds = Bounds(extra_faults, in_flight, max_states)
    options = Options(quick, frozenset(only or ()), bounds, timeout, jobs, strict)
    report = check_spec(loaded, options, amendments)
    for warning in report.warnings:
        err.print(str(warning))
    if as_json:
        print(json.dumps(report_json(loaded, report), indent=2))
    else:
        for line in report_lines(loaded, report):
            out.print(line)
    if traces is not None:
        from tcpspec.cli.specs import machine_of
        from tcpspec.render.trace_files import save_traces

        codec = machine_of(loaded) if loaded.wire else None
        saved = save_traces(loaded, report, traces, codec)
        err.print(f"saved {saved} counterexample{'s' * (saved != 1)} in {traces}")
    raise typer.Exit(report.exit_status)
