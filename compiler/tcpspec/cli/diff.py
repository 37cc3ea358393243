"""The `diff` command."""

from typing import Annotated

import typer

from tcpspec.cli.arguments import Amendments, NoCache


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
    from tcpspec.check.cache import Cache
    from tcpspec.check.comparison.behaviour import compare, contender
    from tcpspec.check.workers import Workbench, Workers
    from tcpspec.cli.specs import cache_folder, load_spec
    from tcpspec.cli.terminal import progress
    from tcpspec.render.comparison import comparison_text

    specs = load_spec(first), load_spec(second, amendments)
    cache = Cache(cache_folder(no_cache))
    with progress() as show:
        with Workers(Workbench(specs[1]), None, show, cache) as workers:
            other = contender(workers)
        with Workers(Workbench(specs[0]), None, show, cache) as workers:
            comparison = compare(workers, contender(workers), other)
    print(comparison_text(specs, comparison))
    raise typer.Exit(comparison.exit_status)
