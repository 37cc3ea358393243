"""A user's Python program, run in this process as `python` would run it."""

import atexit
import math
import os
import runpy
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from tcpspec.errors import UsageError
from tcpspec.services.messages import say
from tcpstack import Stack
from tcpstack.aio.rerouting import is_this_machine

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
        sys.addaudithook(partial(_warn_of_kernel_tcp, set()))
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


def _warn_of_kernel_tcp(warned: set[str], event: str, arguments: tuple[Any, ...]) -> None:
    """asyncio's connections to other hosts never come to a socket's `connect`."""
    if event != "socket.connect":
        return
    sock, address = arguments
    if sock.family in (socket.AF_INET, socket.AF_INET6) and sock.type == socket.SOCK_STREAM:
        host = str(address[0])
        with suppress(ValueError):
            if is_this_machine(host):
                return
        if host not in warned and host not in ("", "localhost"):
            warned.add(host)
            say(f"warning: a socket connects to {host} without asyncio, and so through the kernel")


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
