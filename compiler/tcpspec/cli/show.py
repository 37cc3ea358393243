"""The `show` command."""

from typing import Annotated

import typer

from tcpspec.cli.arguments import Amendments, SpecArgument
from tcpspec.errors import UsageError, printable, suggest


def show(
    spec: SpecArgument,
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="A step, proc, def, constant, property, clause or the like. "
            "An event gives all its steps, in order.",
        ),
    ],
    amendments: Amendments = None,
) -> None:
    """Print a rule or property as it stands after all amendments.

    Example: tcpspec show tcp9293 accept_syn
    """
    from tcpspec.cli.specs import load_spec
    from tcpspec.model.final import final_forms
    from tcpspec.render.listing_text import listing_lines

    loaded = load_spec(spec, amendments)
    forms = final_forms(loaded)
    if listings := forms.named(name):
        print("\n\n".join("\n".join(listing_lines(listing)) for listing in listings))
    elif removal := forms.removal(name):
        problem = f"the {removal.kind} `{name}` of {removal.original} is removed at {removal.span}"
        raise UsageError(printable(problem))
    else:
        hint = suggest(name, forms.names) or f"its events are {', '.join(loaded.events)}"
        raise UsageError(printable(f"{loaded.name} declares no `{name}`; {hint}"))
