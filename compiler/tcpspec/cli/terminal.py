"""Results to standard output, progress to standard error. Rich heeds pipes and NO_COLOR."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

BAR_WIDTH = 24


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which says that a property fails.


out = _Console(soft_wrap=True, highlight=False, markup=False, emoji=False)
err = _Console(soft_wrap=True, highlight=False, markup=False, emoji=False, stderr=True)


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal, elsewhere a line for each phase. Without a thread, forking is safe."""
    phases: list[str] = []

    def announce(phase: str, done: int, total: int) -> None:
        if total and phase not in phases:
            phases.append(phase)
            err.print(f"{phase}...")

    if not err.is_terminal:
        yield announce
        return
    with Live(console=err, transient=True, auto_refresh=False, redirect_stdout=False) as live:

        def draw(phase: str, done: int, total: int) -> None:
            filled = BAR_WIDTH * done // max(total, 1)
            bar = "#" * filled + "-" * (BAR_WIDTH - filled)
            live.update(Text(f"[{bar}] {phase} {done}/{total}"), refresh=True)

        yield draw
