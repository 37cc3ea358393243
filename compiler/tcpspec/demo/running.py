"""Running a spec's compiled rules on whichever stack fits them, and showing what happened."""

from collections.abc import Callable
from dataclasses import replace
from random import Random
from types import ModuleType

from tcpspec.demo.exchange_of_1974 import can_exchange_letters, exchange_letters
from tcpspec.demo.kernel_echo import talk_to_kernel
from tcpspec.demo.lossy_transfer import Crossing, is_lost, transfer
from tcpspec.errors import UsageError
from tcpspec.model.ladder import Ladder, Row, ladder_of
from tcpspec.model.properties import OUTPUT_RESTS
from tcpspec.model.results import Report
from tcpspec.model.spec import Spec
from tcpspec.render.ladder_text import ladder_text
from tcpspec.render.trace_pcap import is_tcp
from tcpstack.errors import SetupError

#: Prints text, perhaps in a `style`.
Say = Callable[..., None]

FILE_SIZE = 6_000
KERNEL_FILE_SIZE = 1_000_000
MAX_ROWS = 60


def run_rules(spec: Spec, machine: ModuleType, report: Report, say: Say) -> bool:
    """A stack trusts its rules, so those that failed their check may hang it or crash it."""
    failures = [r.trace.failure for r in report.results if r.trace and r.trace.failure]
    if any(failure.property == OUTPUT_RESTS for failure in failures):
        say("skipped: an output rule fires for ever")
        return False
    try:
        return _run(spec, machine, report, say)
    except (UsageError, OSError):
        raise
    except Exception as error:
        if not report.exit_status:
            raise
        say(f"FAILED: the rules, which did not pass their check, crashed the stack ({error!r})")
        return False


def _run(spec: Spec, machine: ModuleType, report: Report, say: Say) -> bool:
    """On whichever stack has what the rules need; failing that, by the longest scenario."""
    if can_exchange_letters(machine):
        return _run_1974(spec, machine, say)
    if is_tcp(spec):
        return _run_tcp(machine, say)
    runs = [(r.trace, r.name) for r in report.results if r.scope == "scenario" and r.trace]
    if not runs:
        say("no stack speaks this protocol, and it has no scenario to run")
        return True
    trace, name = max(runs, key=lambda run: len(run[0].steps))
    _show(ladder_of(spec, trace), say)
    say(f'no stack speaks this protocol, so that was its scenario "{name}"')
    return trace.failure is None


def _show(ladder: Ladder, say: Say) -> None:
    say(ladder_text(replace(ladder, rows=ladder.rows[:MAX_ROWS]), rules=False))
    say(f"     and {len(ladder.rows) - MAX_ROWS} more\n" if len(ladder.rows) > MAX_ROWS else "")


def _run_1974(spec: Spec, machine: ModuleType, say: Say) -> bool:
    exchange = exchange_letters(spec, machine)
    _show(exchange.ladder, say)
    for name, letters in zip(exchange.ladder.names, exchange.received, strict=True):
        for letter in letters:
            say(f'{name} received the letter "{letter.decode(errors="replace")}"')
    say(
        f"interrupts signalled to B: {exchange.interrupts}; "
        f"letters flushed: {len(exchange.flushed)}"
    )
    outcome = "all went as it should" if exchange.intact else "FAILED"
    say(f"in-memory link, {exchange.lost} of {exchange.packets} packets lost: {outcome}")
    return exchange.intact


def _run_tcp(machine: ModuleType, say: Say) -> bool:
    try:
        moved = transfer(machine, Random(0).randbytes(FILE_SIZE))
    except SetupError as error:
        raise UsageError(str(error)) from error
    _show(_ladder(moved.crossings), say)
    lost = sum(is_lost(crossing.fate) for crossing in moved.crossings)
    outcome = "arrived intact" if moved.intact else f"FAILED after {moved.received:,}"
    packets = f"{lost} of {len(moved.crossings)} packets lost"
    say(f"in-memory link, {packets}: a file of {FILE_SIZE:,} bytes {outcome}")
    say("\n4. Talking to the Linux kernel", style="bold")
    talk = talk_to_kernel(machine, Random(0).randbytes(KERNEL_FILE_SIZE))
    say(f"{talk.outcome}: {talk.message}")
    return moved.intact and talk.outcome != "failed"


def _ladder(crossings: list[Crossing]) -> Ladder:
    rows: list[Row] = []
    states = {"A": "", "B": ""}
    for crossing in crossings:
        sender, lost = crossing.sender, is_lost(crossing.fate)
        # A packet that is lost says nothing new about its receiver.
        states |= {sender: crossing.states[sender]} if lost and rows else crossing.states
        text, fate = str(crossing.segment), "lost" if lost else "arrives"
        rows.append(Row("AB".index(sender), text, (states["A"], states["B"]), "sent", fate))
    return Ladder(tuple(rows), ("", ""))
