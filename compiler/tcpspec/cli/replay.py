"""The `replay` command."""

from pathlib import Path
from typing import Annotated

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, Amendments
from tcpspec.errors import printable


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

    Exits with 1 if a property fails on the way, other than a convention.

    Example: tcpspec replay traces/both_ends_close.itf.json --spec tcp793-as-published
    """
    from tcpspec.check.runs.replay import replay as replay_moves
    from tcpspec.check.trials.replay import replay_trial
    from tcpspec.cli.specs import checked_source, load_spec
    from tcpspec.model import itf
    from tcpspec.model.machine import Machine
    from tcpspec.render.report import trace_text

    saved = itf.load(trace)
    loaded = load_spec(spec, amendments)
    run = replay_moves if saved.plan is None else replay_trial
    outcome = run(Machine(loaded, checked_source(loaded)), saved)
    print(
        printable(f"{saved.property}, found in {saved.spec}, replayed on {loaded.name}"), end="\n\n"
    )
    print(trace_text(loaded, outcome.trace), end="\n\n")
    if outcome.divergence:
        print(printable(f"the run goes differently here: {outcome.divergence}"))
    for failure in outcome.failures:
        print(f"{'changed' if failure.convention else 'violated'}: {failure.property}")
    if not outcome.failures:
        print(printable(f"no property of {loaded.name} fails on this run"))
    raise typer.Exit(0 if all(failure.convention for failure in outcome.failures) else 1)
