"""Arguments that several commands share."""

from typing import Annotated

import typer

DEFAULT_SPEC = "tcp793"

SpecArgument = Annotated[
    str,
    typer.Argument(
        metavar="SPEC",
        help="A .spec file, or a bundled one: tcp793, tcp793-as-published, tcp9293, tcp675.",
    ),
]
Amendments = Annotated[
    list[str] | None,
    typer.Option(
        "--amendment", metavar="NAME", help="Apply only this named amendment. May be repeated."
    ),
]
NoCache = Annotated[
    bool, typer.Option("--no-cache", help="Use no answer from an earlier run, and save none.")
]
