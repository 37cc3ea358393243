"""The `conform` command."""

from __future__ import annotations

import gc
import io
import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, TypeVar, cast

import typer

from tcpspec.errors import UsageError, printable

if TYPE_CHECKING:
    from tcpspec.conform import Result, Rules
    from tcpspec.model.spec import Spec

T = TypeVar("T")
_SEGMENTS_BETWEEN_UPDATES = 8192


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
    ladder: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Draw connection N as a ladder.")
    ] = None,
    svg: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save that ladder as SVG; by default connection 1's."),
    ] = None,
) -> None:
    """Check a capture against the rules: which end broke which rule, and in which frame.

    Example: tcpspec conform device.pcap --ladder 1
    """
    from tcpspec.conform import CaptureFile, Verdict, check, segments

    chosen = ladder or (1 if svg else None)
    verdicts: Counter[str] = Counter()
    warnings: list[str] = []
    printer = _JsonPrinter() if as_json else _TextPrinter()
    with _opened(capture) as (source, name, size):
        if svg and capture != "-" and svg.exists() and svg.samefile(capture):
            raise UsageError(f"--svg would overwrite the capture {name}")
        file = CaptureFile(source, name, warnings.append)
        with _collecting_rarely(), _progress(lambda: file.octets_read, size) as watched:
            rules = load_rules(spec)
            for result in check(rules, watched(segments(file, warnings.append)), chosen):
                verdicts[result.verdict] += 1
                printer.connection(result, _draw(result, svg))
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
    printer.finish(rules.name, file.frames, {v: verdicts[v] for v in Verdict}, warnings)
    if chosen and chosen > verdicts.total():
        raise UsageError(f"there is no connection {chosen}: {name} has {verdicts.total()}")
    raise typer.Exit(1 if verdicts[Verdict.VIOLATES] else 3 * bool(verdicts[Verdict.INCONCLUSIVE]))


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
def _collecting_rarely() -> Iterator[None]:
    """Connections hold no cycles, so looking for them would only cost time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _opened(capture: str) -> Iterator[tuple[io.BufferedIOBase, str, int]]:
    """The stream, its name, and its size if it has one."""
    name = "standard input" if capture == "-" else capture
    if capture == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise UsageError("standard input has no capture: pipe one in, or name a file")
    try:
        if capture == "-":
            yield cast(io.BufferedIOBase, sys.stdin.buffer), name, 0
        else:
            with Path(capture).open("rb") as source:
                yield source, name, os.fstat(source.fileno()).st_size
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"cannot read {name}: {error.strerror}") from error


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


def _draw(result: Result, svg: Path | None) -> str | None:
    """The ladder as text, unless it goes to a file."""
    if result.ladder is None:
        return None
    from tcpspec.files import write_whole
    from tcpspec.render.ladder_svg import ladder_svg
    from tcpspec.render.ladder_text import ladder_text

    if svg is None:
        return ladder_text(result.ladder)
    write_whole(svg, ladder_svg(result.ladder, f"Connection {result.number}: {result.verdict}"))
    return None


class _TextPrinter:
    def connection(self, result: Result, ladder: str | None) -> None:
        from tcpspec.conform.report import result_lines

        lines = (line if line.isprintable() else printable(line) for line in result_lines(result))
        print("\n".join(lines), end="\n\n")
        if ladder:
            print(ladder, end="\n\n")

    def finish(self, spec: str, frames: int, counts: dict[str, int], warnings: list[str]) -> None:
        total = sum(counts.values())
        verdicts = ", ".join(f"{verdict} {count}" for verdict, count in counts.items() if count)
        found = f"{total or 'no'} TCP connection{'s' * (total != 1)}"
        summary = f"{found} in {frames} frame{'s' * (frames != 1)}"
        print(printable(f"{summary}, against {spec}: {verdicts}") if total else summary)


class _JsonPrinter:
    """Prints each connection when it is done, so that none has to be kept."""

    def __init__(self) -> None:
        self._before = '{"connections": [\n'

    def connection(self, result: Result, ladder: str | None) -> None:
        from tcpspec.conform.report import result_json

        entry = result_json(result) | ({"ladder": ladder} if ladder else {})
        print(self._before + json.dumps(entry), end="")
        self._before = ",\n"

    def finish(self, spec: str, frames: int, counts: dict[str, int], warnings: list[str]) -> None:
        rest = {"spec": spec, "frames": frames, "verdicts": counts, "warnings": warnings}
        print(f"{self._before.strip().removeprefix(',')}\n], {json.dumps(rest)[1:]}")
