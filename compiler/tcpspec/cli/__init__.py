"""The command line. Each command imports what it needs when it runs, so that all start fast."""

import os
import sys

import typer

from tcpspec.cli import (
    checking,
    comparing,
    compiling,
    conforming,
    demo,
    drawing,
    network,
    site,
    starting,
    traces,
)
from tcpspec.errors import SpecError, UsageError

app = typer.Typer(
    help="An executable specification of TCP: the rules that are proved are the rules that run.",
    epilog="Example: tcpspec demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(demo.demo)
app.command()(starting.new)
app.command()(checking.check)
app.command()(drawing.diagram)
app.command()(site.docs)
app.command("compile")(compiling.compile_)
app.command()(comparing.diff)
app.command()(traces.replay)
app.command()(conforming.conform)
app.command()(network.serve)
app.command()(network.connect)
app.command()(network.listen)


def main() -> None:
    try:
        app(prog_name="tcpspec")
    except UsageError as error:
        print(error if isinstance(error, SpecError) else f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader has gone; Python's own flush at exit must not complain either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
