"""The `conform` command."""

from __future__ import annotations

import enum
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from tcpspec.errors import UsageError, printable

if TYPE_CHECKING:
    from tcpspec.conform import Rules
    from tcpspec.model.conformance import Result
    from tcpspec.model.spec import Spec

T = TypeVar("T")
_SEGMENTS_BETWEEN_UPDATES = 8192


class Shown(enum.StrEnum):
    VIOLATES = "violates"
    INCONCLUSIVE = "inconclusive"
    CONFORMS = "conforms"
    CONCERNS = "concerns"


def conform(
    capture: Annotated[
        str,
        typer.Argument(
            metavar="CAPTURE", help="A pcap or pcapng file, perhaps gzipped; - for standard input."
        ),
    ],
    spec: Annotated[
        str, typer.Option("--spec", metavar="SPEC", help="A .spec file, or a bundled one.")
    ] = "tcp9293",
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    verdict: Annotated[
        list[Shown] | None, typer.Option(help="List only such connections. May be repeated.")
    ] = None,
    host: Annotated[
        list[str] | None,
        typer.Option(metavar="ADDRESS", help="Only this address or network. May be repeated."),
    ] = None,
    port: Annotated[
        list[int] | None,
        typer.Option(min=0, max=65_535, metavar="N", help="Only this port. May be repeated."),
    ] = None,
    ladder: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Draw connection N as a ladder.")
    ] = None,
    svg: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the ladder as SVG.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a time-sequence graph as SVG.")
    ] = None,
    connection: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="The one for --svg and --plot; by default the first."
        ),
    ] = None,
    zoom: Annotated[
        str | None, typer.Option(metavar="FROM:TO", help="Plot only these seconds of it.")
    ] = None,
) -> None:
    """Check a capture against the rules: which end broke which rule, and what else looks wrong.

    Example: tcpspec conform device.pcap --plot device.svg
    """
    from tcpspec.conform import Selection, check, open_capture, segments
    from tcpspec.render.capture_json import JsonReport
    from tcpspec.render.capture_report import Tally, TextReport

    _require_pictures(capture, svg, plot)
    if ladder and connection and ladder != connection:
        raise UsageError("--ladder and --connection name different connections")
    if (zoom and not plot) or (connection and not (plot or svg or ladder)):
        raise UsageError(f"{'--zoom' if zoom else '--connection'} needs --plot")
    selection = Selection.of(
        host or (), port or (), bool(ladder or svg), bool(plot), ladder or connection, zoom
    )
    warnings: list[str] = []
    tally, is_drawn = Tally(verdict or ()), False
    with (JsonReport if as_json else TextReport)(tally, partial(print, end="")) as report:
        with open_capture(capture, warnings.append) as file:
            rules = load_rules(spec)
            found = segments(file, rules.codec, warnings.append)
            with _progress(lambda: file.octets_read, file.size) as watched:
                for result in check(rules, watched(found), selection):
                    has_picture = bool(result.ladder or result.plot)
                    report.add(_draw(result, svg, plot) if has_picture else result)
                    is_drawn |= has_picture
        for warning in warnings:
            print(f"warning: {printable(warning)}", file=sys.stderr)
        report.finish(rules.name, file.reading, warnings)
    verdicts = tally.verdicts
    if (ladder or svg or plot) and not is_drawn:
        has = f"{file.name} has {verdicts.total()}{' that match' if host or port else ''}"
        raise UsageError(f"there is no connection {selection.drawn or 'to draw'}: {has}")
    is_sure = verdicts.total() and file.reading.whole and not verdicts["inconclusive"]
    raise typer.Exit(1 if verdicts["violates"] else 0 if is_sure else 3)


def load_rules(spec: str) -> Rules:
    """With a precompiled machine, the spec itself is read only if there is a finding."""
    from tcpspec.cli.precompiled import precompiled
    from tcpspec.conform import Rules

    @cache
    def loaded() -> Spec:
        from tcpspec.cli.specs import load_spec

        return load_spec(spec)

    def compiled(traced: bool) -> ModuleType:
        from tcpspec.cli.specs import machine_of

        return machine_of(loaded(), traced)

    return Rules(precompiled(spec) or compiled(False), loaded, lambda: compiled(True))


@contextmanager
def _progress(done: Callable[[], int], size: int) -> Iterator[Callable[[Iterable[T]], Iterable[T]]]:
    """On a terminal, a bar that moves as the items pass and stays below the results."""
    if not sys.stderr.isatty():
        yield lambda items: items
        return
    from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

    from tcpspec.cli.terminal import err

    columns = "checking", BarColumn(), DownloadColumn(), TimeRemainingColumn()
    shares_terminal = sys.stdout.isatty()
    with Progress(
        *columns, console=err, transient=True, auto_refresh=False, redirect_stdout=shares_terminal
    ) as bar:
        task = bar.add_task("", total=size or None)

        def watched(items: Iterable[T]) -> Iterator[T]:
            for count, item in enumerate(items):
                if not count % _SEGMENTS_BETWEEN_UPDATES:
                    bar.update(task, completed=done(), refresh=True)
                yield item
            bar.stop()

        yield watched


def _draw(result: Result, svg: Path | None, plot: Path | None) -> Result:
    """Saves the pictures, and gives what is left to print."""
    from tcpspec.files import write_whole
    from tcpspec.render.capture_report import outcome
    from tcpspec.render.ladder_svg import ladder_svg
    from tcpspec.render.sequence_plot import sequence_plot

    if plot and result.plot:
        write_whole(plot, sequence_plot(result, result.plot))
    if not (svg and result.ladder):
        return result
    write_whole(svg, ladder_svg(result.ladder, f"Connection {result.number}: {outcome(result)}"))
    return result._replace(ladder=None)


def _require_pictures(capture: str, svg: Path | None, plot: Path | None) -> None:
    for option, path in (("--svg", svg), ("--plot", plot)):
        if path and path.exists() and Path(capture).exists() and path.samefile(capture):
            raise UsageError(f"{option} would overwrite the capture {capture}")
    if plot and plot.suffix.lower() in (".png", ".pdf", ".jpg", ".jpeg"):
        raise UsageError(f"--plot writes SVG: name the file {plot.with_suffix('.svg')}")
    if svg and plot and svg.resolve() == plot.resolve():
        raise UsageError("--svg and --plot name the same file")
