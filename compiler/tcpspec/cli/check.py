"""The `check` command."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, Amendments, NoCache, SpecArgument
from tcpspec.cli.link import HostFile, Inputs
from tcpspec.files import require_writable

if TYPE_CHECKING:
    from tcpspec.model.spec import Spec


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
    search: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only the proofs and this search.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every pass, and show every consequence of a fault.")
    ] = False,
    suggest: Annotated[
        bool, typer.Option("--suggest", help="Look for lemmas that close the failed proofs.")
    ] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Check again on each save.")] = False,
    no_cache: NoCache = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    traces: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Save each counterexample: ITF, pcap, SVG and a scenario."
        ),
    ] = None,
    amendments: Amendments = None,
    inputs: Inputs = None,
    host: HostFile = None,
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
    from tcpspec.cli.specs import cache_folder, check_spec, load_spec, machine_of
    from tcpspec.cli.terminal import err, out
    from tcpspec.render.report import report_lines
    from tcpspec.render.report_json import report_json
    from tcpspec.supplies import Supplies

    if traces is not None:
        require_writable(traces)
    options = Options(
        quick=quick,
        only=frozenset(only or ()),
        bounds=Bounds(extra_faults, in_flight, max_states),
        timeout=timeout,
        jobs=jobs,
        strict=strict,
        thorough=everything or traces is not None,
        search=search,
        suggest=suggest,
        cache=cache_folder(no_cache),
        supplies=Supplies.read(inputs, host),
    )

    def run(loaded: "Spec") -> int:
        report = check_spec(loaded, options, amendments)
        for warning in report.warnings:
            err.print(str(warning))
        if as_json:
            print(json.dumps(report_json(loaded, report), indent=2))
        else:
            for line in report_lines(loaded, report, spell_out=everything or bool(only)):
                out.print(line)
        if traces is not None:
            from tcpspec.render.trace_files import save_traces

            codec = machine_of(loaded) if loaded.wire else None
            saved = save_traces(loaded, report, traces, codec)
            err.print(f"saved {saved} counterexample{'s' * (saved != 1)} in {traces}")
        return report.exit_status

    if watch:
        from tcpspec.cli import watching

        watching.watch(spec, amendments, run)
    raise typer.Exit(run(load_spec(spec, amendments)))
