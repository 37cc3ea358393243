"""The `docs` command."""

from pathlib import Path
from typing import Annotated

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, Amendments, NoCache, SpecArgument
from tcpspec.errors import UsageError, printable
from tcpspec.files import require_writable, write_whole


def docs(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")],
    spec: SpecArgument = DEFAULT_SPEC,
    quick: Annotated[
        bool, typer.Option("--quick", help="Check only one endpoint's proofs, and the scenarios.")
    ] = False,
    amendments: Amendments = None,
    no_cache: NoCache = False,
) -> None:
    """Check a spec, and write its manual as a static site.

    Example: tcpspec docs tcp793 -o site
    """
    from tcpspec.browser import engine_script
    from tcpspec.check.checker import Options
    from tcpspec.cli.diagram import edges_of
    from tcpspec.cli.specs import cache_folder, check_spec, load_spec
    from tcpspec.render.site import GENERATOR, build_site, read_musts

    loaded = load_spec(spec, amendments)
    musts = read_musts(loaded)
    require_writable(output)
    _require_free(output, GENERATOR)
    cache = cache_folder(no_cache)
    report = check_spec(loaded, Options(quick, thorough=True, cache=cache), amendments)
    edges = edges_of(loaded, cache, loops=True)
    files = build_site(loaded, edges, report, engine_script(loaded), musts)
    # Pages first: they carry the mark by which the next run knows a folder that was left half done.
    for name in sorted(files, key=lambda name: not name.endswith(".html")):
        write_whole(output / name, files[name])
    passed = sum(result.verdict.passed for result in report.results)
    tally = f"{passed} of {len(report.results)} checks pass"
    tally += f"; promises altered: {len(report.altered)}" if report.altered else ""
    print(printable(f"wrote {output / 'index.html'}; {tally}"))


def _require_free(folder: Path, mark: str) -> None:
    """A folder may be written to if it has no web files yet, or an earlier run's."""
    try:
        found = sorted(path for path in folder.iterdir() if path.suffix in (".html", ".css", ".js"))
        pages = [path for path in found if path.suffix == ".html"] or found
        foreign = [path for path in pages if mark.encode() not in path.read_bytes()]
    except FileNotFoundError:
        return
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from error
    if foreign:
        advice = "choose a new or an empty folder"
        raise UsageError(printable(f"{foreign[0]} was not written by tcpspec; {advice}"))
