"""Output files, which are replaced whole or not at all."""

import os
from pathlib import Path

from tcpspec.errors import UsageError


def write_whole(path: Path, content: str | bytes) -> None:
    # Text may quote a file name that is in no encoding.
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if path.is_char_device() or path.is_fifo():
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise UsageError(f"cannot write {path}: it is a folder")
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".tcpspec.{os.getpid()}.partial")
        try:
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}") from error


def require_writable(folder: Path) -> None:
    """Refuses a folder that files cannot be made in, so that no long check is run in vain."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):  # noqa: PTH112 (Path.is_dir raises in a locked folder)
        raise UsageError(f"cannot write to {folder}: {nearest.name} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise UsageError(f"cannot write to {folder.absolute()}: permission denied")
