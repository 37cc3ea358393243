"""The `compile` command."""

from pathlib import Path
from typing import Annotated

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, Amendments, SpecArgument
from tcpspec.errors import UsageError
from tcpspec.files import write_whole


def compile_(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.py", help="Where to write.")
    ],
    spec: SpecArgument = DEFAULT_SPEC,
    amendments: Amendments = None,
) -> None:
    """Compile a spec's rules to a Python module.

    Example: tcpspec compile tcp9293 -o machine.py
    """
    from tcpspec.cli.specs import load_spec
    from tcpspec.emit import compile_spec

    if output.suffix == ".spec":
        raise UsageError(f"will not write Python over {output}; give a name that ends in .py")
    write_whole(output, compile_spec(load_spec(spec, amendments)))
