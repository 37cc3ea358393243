"""The `diff` command."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tcpspec.cli.arguments import Amendments, NoCache

if TYPE_CHECKING:
    from tcpspec.model.differences import Comparison
    from tcpspec.model.spec import Spec


def diff(
    first: Annotated[str, typer.Argument(metavar="FIRST", help="A .spec file or a bundled name.")],
    second: Annotated[str, typer.Argument(metavar="SECOND", help="The one to compare it with.")],
    amendments: Amendments = None,
    no_cache: NoCache = False,
) -> None:
    """List where two specs behave differently, with a witness for each.

    Exits with 1 if they do. --amendment applies to the second spec.

    Example: tcpspec diff tcp793 tcp793-as-published
    """
    from tcpspec.cli.specs import cache_folder, load_spec
    from tcpspec.render.comparison import comparison_text

    specs = load_spec(first), load_spec(second, amendments)
    comparison = compare_specs(*specs, cache_folder(no_cache))
    print(comparison_text(specs, comparison))
    raise typer.Exit(comparison.exit_status)


def compare_specs(first: Spec, second: Spec, folder: Path | None) -> Comparison:
    from tcpspec.check.cache import Cache
    from tcpspec.check.comparison.behaviour import compare, contender
    from tcpspec.check.workers import Workbench, Workers
    from tcpspec.cli.terminal import progress

    cache = Cache(folder)
    with progress() as show:
        with Workers(Workbench(second), None, show, cache) as workers:
            other = contender(workers)
        with Workers(Workbench(first), None, show, cache) as workers:
            return compare(workers, contender(workers), other)
