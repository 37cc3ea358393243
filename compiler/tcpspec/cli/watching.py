"""Doing a command again whenever one of a spec's files is saved."""

from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from tcpspec.cli.specs import load_spec
from tcpspec.cli.terminal import err, out
from tcpspec.errors import LimitError, SpecError, UsageError
from tcpspec.model.spec import Spec
from tcpspec.syntax.includes import locate

RECHECK = 500
"""Milliseconds. A save just before the watch began, or on a network drive, brings no notice."""


def watch(spec: str, amendments: Collection[str] | None, command: Callable[[Spec], object]) -> None:
    """Until Ctrl-C. A spec with errors is reported, and watched like any other."""
    import watchfiles

    folders = {locate(spec).resolve().parent}
    while True:
        stamps = _stamps(folders)
        if out.is_terminal:
            out.clear()
        try:
            try:
                loaded = load_spec(spec, amendments)
            except SpecError as error:
                _include(folders, stamps, [found.span.file.path for found in error.diagnostics])
                raise
            _include(folders, stamps, [file.path for file in loaded.files])
            command(loaded)
        except (UsageError, LimitError) as error:
            err.print(str(error) if isinstance(error, SpecError) else f"error: {error}")
        out.file.flush()
        err.print("watching for changes; Ctrl-C ends")
        # A new watcher each time: the check forks, and must find no thread running.
        present = [folder for folder in folders if folder.is_dir()] or [Path.cwd()]
        for _ in watchfiles.watch(
            *present, recursive=False, rust_timeout=RECHECK, yield_on_timeout=True
        ):
            if _stamps(folders) != stamps:
                break


def _include(folders: set[Path], stamps: dict[Path, object], files: list[Path | None]) -> None:
    new = {file.resolve().parent for file in files if file} - folders
    folders |= new
    stamps |= _stamps(new)


def _stamps(folders: Collection[Path]) -> dict[Path, object]:
    """Of every spec in these folders, as one that is missing may be about to be included."""
    stamps: dict[Path, object] = {}
    for path in (path for folder in folders for path in folder.glob("*.spec")):
        with suppress(OSError):
            status = path.stat()
            stamps[path] = status.st_mtime_ns, status.st_size, status.st_ino
    return stamps
