"""Run other programs, and turn their failures into one-line reasons."""

import subprocess
from collections.abc import Sequence


class BenchError(Exception):
    """Something could not be built or run. The message goes into the report."""


def last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2] or "no message"


def run(what: str, command: Sequence[str], *, stdin: str = "", timeout: float = 30) -> str:
    """Return the command's output. `what` names the step in an error."""
    try:
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=timeout)
    except OSError as error:
        raise BenchError(f"{what}: cannot run {command[0]}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise BenchError(f"{what}: not done after {timeout:g} s") from None
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if "error:" in line.lower()]
        raise BenchError(f"{what}: {errors[0] if errors else last_line(done.stderr)}")
    return done.stdout
