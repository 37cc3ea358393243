"""The command line. Each command imports what it needs when it runs, so that all start fast."""

import gc
import inspect
import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from tcpspec.cli import (
    check,
    compile,
    conform,
    connect,
    demo,
    diagram,
    diff,
    docs,
    listen,
    lsp,
    new,
    python,
    replay,
    serve,
    show,
)
from tcpspec.errors import LimitError, SpecError, UsageError

_READER_HAS_GONE = 141  # As if by SIGPIPE; 1 would say that a property fails.
_ON_A_LINK = ("serve", "connect", "listen", "python")

_COMMANDS: dict[str, Any] = {
    "demo": demo.demo,
    "new": new.new,
    "check": check.check,
    "show": show.show,
    "diagram": diagram.diagram,
    "docs": docs.docs,
    "compile": compile.compile_,
    "diff": diff.diff,
    "replay": replay.replay,
    "conform": conform.conform,
    "serve": serve.serve,
    "connect": connect.connect,
    "listen": listen.listen,
    "python": python.python,
    "lsp": lsp.lsp,
}


class _Program(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Runs a command, and deals with the system's refusals before Typer makes them status 1."""
        try:
            try:
                return super().invoke(ctx)
            finally:
                if sys.stdout is not None:
                    sys.stdout.flush()
        except OSError as error:
            if sys.stdout is not None:  # Python's own flush at exit must not fail again.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                raise typer.Exit(_READER_HAS_GONE) from None
            subject = f"{error.filename}: " if error.filename else ""
            raise UsageError(f"{subject}{error.strerror or error}") from error


app = typer.Typer(
    cls=_Program,
    epilog="Example: tcpspec demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _name, _command in _COMMANDS.items():
    _help = _command.__doc__ or ""
    # The list of commands cuts no summary short, and \b keeps an example on one line.
    app.command(
        _name,
        context_settings=python.CONTEXT if _command is python.python else None,
        short_help=_help.partition("\n")[0],
        help=inspect.cleandoc(_help).replace("Example:", "\b\nExample:"),
    )(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tcpspec {version('tcpspec')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """An executable specification of TCP: the rules that are proved are the rules that run."""
    if context.invoked_subcommand not in _ON_A_LINK:
        # A spec is a million long-lived objects, which Python would scan again and again.
        gc.set_threshold(100_000, 3, 3)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A spec's words may not fit the locale.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="tcpspec")
    except UsageError as error:
        print(error if isinstance(error, SpecError) else f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except LimitError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(3)
