"""The `lsp` command."""

from typing import Annotated

import typer


def lsp(
    # Many clients pass this of their own accord.
    _stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = False,
) -> None:
    """Run the language server for an editor, on standard input and output.

    Example: tcpspec lsp
    """
    from tcpspec.lsp.server import serve

    serve()
