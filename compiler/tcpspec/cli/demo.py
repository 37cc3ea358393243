"""The `demo` command: the whole path from rules to wire, with no privileges."""

from __future__ import annotations

import shlex
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, SpecArgument
from tcpspec.errors import UsageError

if TYPE_CHECKING:
    from tcpspec.model.results import Report
    from tcpspec.model.spec import Spec


def demo(spec: SpecArgument = DEFAULT_SPEC) -> None:
    """Prove a spec, draw it as NAME.svg, and run it over a lossy link and against the kernel.

    Example: tcpspec demo tcp9293
    """
    from tcpspec.cli.diagram import write_diagram
    from tcpspec.cli.specs import load_spec, machine_of
    from tcpspec.cli.terminal import out
    from tcpspec.demo.running import run_rules

    loaded = load_spec(spec)
    _heading(f"1. Proving {loaded.name}")
    report = _prove(loaded, spec)
    _heading("2. Drawing its states, from the same rules")
    picture = Path(f"{loaded.name}.svg")
    try:
        write_diagram(loaded, picture)
        _say(f"wrote {picture}")
    except UsageError as error:
        _say(f"skipped: {error}")
    _heading("3. Running the same rules, compiled")
    worked = run_rules(loaded, machine_of(loaded), report, out.print)
    _heading("Now play with it in a browser")
    _say(f"{_own_command()} docs {shlex.quote(spec)} --quick -o site")
    _say("and then open site/explore.html")
    raise typer.Exit(report.exit_status or int(not worked))


def _own_command() -> str:
    """`make run` leaves the program off the path."""
    if Path(sys.argv[0]).stem == "tcpspec":
        return "tcpspec" if shutil.which("tcpspec") == sys.argv[0] else shlex.quote(sys.argv[0])
    return f"{shlex.quote(sys.executable)} -m tcpspec"


def _heading(text: str) -> None:
    from tcpspec.cli.terminal import out

    out.print(f"\n{text}", style="bold")


def _say(text: str) -> None:
    from tcpspec.cli.terminal import out

    out.print(text)


def _prove(spec: Spec, argument: str) -> Report:
    """The proofs and the scenarios; the searches are left to `check`."""
    from tcpspec.check.checker import Options
    from tcpspec.cli.specs import cache_folder, check_spec
    from tcpspec.cli.terminal import out
    from tcpspec.render.report import brief_lines

    provable = [name for name, owner in spec.properties.items() if owner.scope != "searched"]
    wanted = frozenset([*provable, *spec.scenarios])
    report = check_spec(spec, Options(only=wanted, cache=cache_folder()))
    for line in brief_lines(report):
        out.print(line)
    _say(f"`tcpspec check {shlex.quote(argument)}` lists them all, and also searches for hangs")
    return report
