"""A user's Python program, run in this process as `python` would run it."""

import atexit
import math
import os
import runpy
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from tcpspec.errors import UsageError
from tcpstack import Stack

_HASTY_SECONDS = 0.5


class Program:
    def __init__(self, arguments: list[str], is_module: bool) -> None:
        """Raises UsageError if there is no such program."""
        self._name, self._arguments, self._is_module = arguments[0], arguments, is_module
        script = Path(os.path.realpath(self._name))
        sys.path[: not sys.flags.safe_path] = [str(Path.cwd() if is_module else script.parent)]
        if not is_module and not os.access(self._name, os.R_OK):
            raise UsageError(f"cannot read {self._name}; for a module, say -m {self._name}")
        if is_module and not _has_package(self._name.partition(".")[0]):
            raise UsageError(f"{sys.executable} has no module named {self._name}")

    def run_on(self, stack: Stack, afterwards: Callable[[], None]) -> NoReturn:
        """The stack outlasts the program's threads and exit handlers, and delivers what is left."""
        stack.linger = math.inf  # A peer that takes nothing is reset in the end.
        installation = ExitStack()
        installation.callback(afterwards)
        installation.enter_context(stack.installed())
        atexit.register(_finish, installation)
        sys.argv = self._arguments
        try:
            if self._is_module:
                runpy.run_module(self._name, run_name="__main__", alter_sys=True)
            elif Path(self._name).is_dir() or self._name.endswith((".zip", ".pyz", ".pyc")):
                runpy.run_path(self._name, run_name="__main__")
            else:
                _run_script(Path(self._name).absolute())
        except KeyboardInterrupt as error:
            stack.linger = _HASTY_SECONDS
            _report(error)
            sys.exit(128 + signal.SIGINT)
        except SystemExit:
            raise
        except BaseException as error:
            _report(error)
            sys.exit(1)
        sys.exit(0)


def _run_script(path: Path) -> None:
    """Unlike runpy's, this `__main__` has an absolute `__file__` and stays for the threads."""
    main = sys.modules["__main__"] = ModuleType("__main__")
    main.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(main))


def _has_package(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except (ImportError, ValueError):
        return False


def _finish(installation: ExitStack) -> None:
    with suppress(KeyboardInterrupt):
        installation.close()


def _report(error: BaseException) -> None:
    """With the program's own frames only."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__") in (__name__, "runpy"):
        frames = frames.tb_next
    sys.excepthook(type(error), error.with_traceback(frames), frames)
