"""What `--input` and `--host` give a stack."""

import sys
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from tcpspec.errors import UsageError, printable


@dataclass(frozen=True)
class Supplies:
    inputs: tuple[tuple[str, str], ...] = ()
    host: Path | None = None

    @classmethod
    def read(cls, inputs: Iterable[str] | None, host: Path | None) -> "Supplies":
        pairs = [text.partition("=") for text in inputs or ()]
        for name, sign, value in pairs:
            if not (name and value):
                raise UsageError(printable(f"--input takes NAME=VALUE, not `{name}{sign}{value}`"))
        supplies = cls(tuple((name, value) for name, _, value in pairs), host)
        supplies.options()
        return supplies

    def __bool__(self) -> bool:
        return bool(self.inputs or self.host)

    def options(self) -> Any:
        """For `Tcp` or `Stack`."""
        return {"inputs": dict(self.inputs), **(_classes_in(self.host) if self.host else {})}


@cache
def _classes_in(path: Path) -> dict[str, type]:
    module = sys.modules["tcpspec_host"] = ModuleType("tcpspec_host")
    module.__file__ = str(path)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error
    sys.path.append(str(path.resolve().parent))  # It may import its neighbours.
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", None) or 1
        raise UsageError(printable(f"{path}:{line}: {type(error).__name__}: {error}")) from error
    found = {
        option: own
        for option, name in (("host", "Host"), ("congestion", "Controller"))
        if isinstance(own := getattr(module, name, None), type)
        and not own.__module__.startswith("tcpstack.")
    }
    if not found:
        raise UsageError(f"{path} has neither a `class Host` nor a `class Controller`")
    return found
