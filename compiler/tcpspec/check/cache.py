"""Answers that were found before, in a folder: one file for each, named by all that it depends on.

A file begins with a digest of its key and its content. So one that is damaged, cut short or under
another's name is simply not there. A folder that somebody else could write to is not used at all.
"""

import dataclasses
import enum
import hashlib
import importlib.util
import io
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePath
from typing import Any, TypeVar, cast

import platformdirs
import z3

import tcpspec

MAX_BYTES = 200_000_000
"""Beyond this, the half that was used longest ago is deleted."""
DIGEST_SIZE = 32

T = TypeVar("T")


def user_folder() -> Path:
    return platformdirs.user_cache_path("tcpspec") / "answers"


@cache
def _program() -> bytes:
    """The checker, the runtime that the trials run, Z3 and Python."""
    digest = hashlib.sha256(f"{z3.get_full_version()} {sys.version}".encode())
    runtime = importlib.util.find_spec("tcpstack")
    assert runtime and runtime.origin
    for root in (Path(tcpspec.__file__).parent, Path(runtime.origin).parent):
        for path in sorted(p for p in root.rglob("*") if p.suffix in (".py", ".pyc", ".lark")):
            if path.parent.name != "__pycache__":
                digest.update(
                    path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes()
                )
    return digest.digest()


class Cache:
    """A key is text. With no folder, nothing is kept."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder if folder and _is_private(folder) else None

    def __bool__(self) -> bool:
        return self._folder is not None

    def get(self, key: str) -> tuple[Any] | None:
        """The answer, in a tuple: None may be one."""
        path = self._path(key)
        try:
            data = path.read_bytes() if path.is_file() else b""
            if data[:DIGEST_SIZE] != _seal(path, data[DIGEST_SIZE:]):
                return None
            os.utime(path)
            return (_PlainData(io.BytesIO(data[DIGEST_SIZE:])).load(),)
        except Exception:  # Whatever is wrong with it, the answer can be found again.
            return None

    def put(self, key: str, answer: object) -> None:
        path = self._path(key)
        with suppress(OSError, RecursionError):
            content = pickle.dumps(answer)
            with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as file:
                file.write(_seal(path, content) + content)
            Path(file.name).replace(path)

    def remember(
        self,
        key: Callable[[], str],
        find: Callable[[], T],
        keep: Callable[[T], bool] = lambda _: True,
    ) -> T:
        if not self:
            return find()
        if known := self.get(text := key()):
            return cast(T, known[0])
        if keep(answer := find()):
            self.put(text, answer)
        self._prune()
        return answer

    def _path(self, key: str) -> Path:
        assert self._folder is not None
        name = hashlib.sha256(_program() + key.encode(errors="surrogatepass")).hexdigest()
        return self._folder / f"{name}.answer"

    def _prune(self) -> None:
        assert self._folder is not None
        with suppress(OSError):
            ours = [p for p in self._folder.iterdir() if p.suffix in (".answer", ".part")]
            files = sorted(((p.stat(), p) for p in ours), key=lambda file: file[0].st_mtime)
            if sum(max(status.st_size, 4096) for status, _ in files) > MAX_BYTES:
                for _, path in files[: len(files) // 2 + 1]:
                    path.unlink()


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _is_private(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return False
    return sys.platform == "win32" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


class _PlainData(pickle.Unpickler):
    """Makes only paths, and the records of the model and the checker."""

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] in ("tcpspec", "pathlib") and module in sys.modules:
            kind = vars(sys.modules[module]).get(name)
            if isinstance(kind, type) and (
                dataclasses.is_dataclass(kind) or issubclass(kind, tuple | enum.Enum | PurePath)
            ):
                return kind
        raise pickle.UnpicklingError(f"{module}.{name} is not plain data")
