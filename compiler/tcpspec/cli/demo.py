"""The `demo` command: the whole path from rules to wire, with no privileges."""

from __future__ import annotations

import shlex
from pathlib import Path
from random import Random
from types import ModuleType
from typing import TYPE_CHECKING

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, SpecArgument
from tcpspec.errors import UsageError

if TYPE_CHECKING:
    from tcpspec.cli.transfer import Crossing
    from tcpspec.model.ladder import Ladder
    from tcpspec.model.results import Report
    from tcpspec.model.spec import Spec

FILE_SIZE = 6_000
KERNEL_FILE_SIZE = 1_000_000
MAX_ROWS = 60


def demo(spec: SpecArgument = DEFAULT_SPEC) -> None:
    """Prove a spec, draw it as NAME.svg, and run it over a lossy link and against the kernel.

    Example: tcpspec demo tcp9293
    """
    from tcpspec.cli.drawing import write_diagram
    from tcpspec.cli.specs import load_spec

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
    worked = _run_with_care(loaded, report)
    raise typer.Exit(report.exit_status or int(not worked))


def _heading(text: str) -> None:
    from tcpspec.cli.terminal import out

    out.print(f"\n{text}", style="bold")


def _say(text: str) -> None:
    from tcpspec.cli.terminal import out

    out.print(text)


def _prove(spec: Spec, argument: str) -> Report:
    """The proofs and the scenarios; the searches are left to `check`."""
    from tcpspec.check.checker import Options
    from tcpspec.cli.specs import check_spec
    from tcpspec.cli.terminal import out
    from tcpspec.render.report import brief_lines

    provable = [name for name, owner in spec.properties.items() if owner.scope != "searched"]
    report = check_spec(spec, Options(only=frozenset([*provable, *spec.scenarios])))
    for line in brief_lines(report):
        out.print(line)
    _say(f"`tcpspec check {shlex.quote(argument)}` lists them all, and also searches for hangs")
    return report


def _run_with_care(spec: Spec, report: Report) -> bool:
    """A stack trusts its rules, so those that failed their check may hang it or crash it."""
    from tcpspec.model.properties import OUTPUT_RESTS

    failures = [r.trace.failure for r in report.results if r.trace and r.trace.failure]
    if any(failure.property == OUTPUT_RESTS for failure in failures):
        _say("skipped: an output rule fires for ever")
        return False
    try:
        return _run(spec, report)
    except (UsageError, OSError):
        raise
    except Exception as error:
        if not report.exit_status:
            raise
        _say(f"FAILED: the rules, which did not pass their check, crashed the stack ({error!r})")
        return False


def _run(spec: Spec, report: Report) -> bool:
    """On whichever stack has what the rules need; failing that, by the longest scenario."""
    from tcpspec.cli.letters import can_exchange_letters
    from tcpspec.cli.specs import machine_of
    from tcpspec.model.ladder import ladder_of
    from tcpspec.render.trace_pcap import is_tcp

    machine = machine_of(spec)
    if can_exchange_letters(machine):
        return _run_letters(spec, machine)
    if is_tcp(spec):
        return _run_tcp(machine)
    runs = [(r.trace, r.name) for r in report.results if r.scope == "scenario" and r.trace]
    if not runs:
        _say("no stack speaks this protocol, and it has no scenario to run")
        return True
    trace, name = max(runs, key=lambda run: len(run[0].steps))
    _show(ladder_of(spec, trace))
    _say(f'no stack speaks this protocol, so that was its scenario "{name}"')
    return trace.failure is None


def _show(ladder: Ladder) -> None:
    from dataclasses import replace

    from tcpspec.render.ladder_text import ladder_text

    _say(ladder_text(replace(ladder, rows=ladder.rows[:MAX_ROWS]), rules=False))
    _say(f"     and {len(ladder.rows) - MAX_ROWS} more\n" if len(ladder.rows) > MAX_ROWS else "")


def _run_letters(spec: Spec, machine: ModuleType) -> bool:
    from tcpspec.cli.letters import exchange_letters

    exchange = exchange_letters(spec, machine)
    _show(exchange.ladder)
    for name, letters in zip(exchange.ladder.names, exchange.received, strict=True):
        for letter in letters:
            _say(f'{name} received the letter "{letter.decode(errors="replace")}"')
    _say(
        f"interrupts signalled to B: {exchange.interrupts}; "
        f"letters flushed: {len(exchange.flushed)}"
    )
    outcome = "all went as it should" if exchange.intact else "FAILED"
    _say(f"in-memory link, {exchange.lost} of {exchange.packets} packets lost: {outcome}")
    return exchange.intact


def _run_tcp(machine: ModuleType) -> bool:
    from tcpspec.cli.kernel import talk_to_kernel
    from tcpspec.cli.transfer import is_lost, transfer
    from tcpstack.errors import SetupError

    try:
        moved = transfer(machine, Random(0).randbytes(FILE_SIZE))
    except SetupError as error:
        raise UsageError(str(error)) from error
    _show(_ladder(moved.crossings))
    lost = sum(is_lost(crossing.fate) for crossing in moved.crossings)
    outcome = "arrived intact" if moved.intact else f"FAILED after {moved.received:,}"
    packets = f"{lost} of {len(moved.crossings)} packets lost"
    _say(f"in-memory link, {packets}: a file of {FILE_SIZE:,} bytes {outcome}")
    _heading("4. Talking to the Linux kernel")
    talk = talk_to_kernel(machine, Random(0).randbytes(KERNEL_FILE_SIZE))
    _say(f"{talk.outcome}: {talk.message}")
    return moved.intact and talk.outcome != "failed"


def _ladder(crossings: list[Crossing]) -> Ladder:
    from tcpspec.cli.transfer import is_lost
    from tcpspec.model.ladder import Ladder, Row

    rows: list[Row] = []
    states = {"A": "", "B": ""}
    for crossing in crossings:
        sender, lost = crossing.sender, is_lost(crossing.fate)
        # A packet that is lost says nothing new about its receiver.
        states |= {sender: crossing.states[sender]} if lost and rows else crossing.states
        text, fate = str(crossing.segment), "lost" if lost else "arrives"
        rows.append(Row("AB".index(sender), text, (states["A"], states["B"]), "sent", fate))
    return Ladder(tuple(rows), ("", ""))
