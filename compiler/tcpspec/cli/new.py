"""The `new` command."""

import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from tcpspec.errors import UsageError, suggest
from tcpspec.files import require_writable, write_whole

_EDITION = """\
# An edition of {base}. It has all of that spec's rules and properties, and amends them by name.
# The text that it builds on is in {reference}/ for you to read; it is not read from there.
include "{base}"

protocol "{name}"
{example}"""

_TCP_EXAMPLE = """
# A harmless change: wait 30 seconds in TIME-WAIT, and not four minutes.
amendment short_time_wait {
    amend const MSL = 15_000
}

# A harmful one. Take the comment marks away, and `tcpspec check` shows the run that it breaks.
# amendment forget_the_timer {
#     amend proc finish_closing { goto TIME-WAIT }
# }
"""

_GENERAL_EXAMPLE = """
# amendment my_change {
#     amend step NAME { inherited }
# }
"""


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make it in.")],
    base: Annotated[
        str, typer.Option("--from", metavar="NAME", help="The bundled spec to amend.")
    ] = "tcp793",
) -> None:
    """Start your own edition of a bundled spec, as DIR/DIR.spec.

    Example: tcpspec new mytcp --from tcp9293
    """
    from tcpspec.model import build

    bundled = build.bundled_specs()
    if base not in bundled:
        hint = suggest(base, bundled) or f"choose from {', '.join(bundled)}"
        raise UsageError(f"no bundled spec is called {base}; {hint}")
    require_writable(folder)
    name = re.sub(r"[^\w-]+", "-", folder.resolve().name).strip("-") or "edition"
    entry, reference = folder / f"{name}.spec", folder / "reference"
    for path in (entry, reference):
        if path.exists():
            raise UsageError(f"{path} exists already; choose another folder")
    spec = build.load(base)
    for file in spec.files:
        # Not named .spec, so that nobody edits a copy and wonders why nothing changes.
        write_whole(reference / f"{file.name}.txt", file.text)
    known = {definition.name for definition in spec.definitions}
    example = _TCP_EXAMPLE if {"MSL", "finish_closing"} <= known else _GENERAL_EXAMPLE
    write_whole(
        entry, _EDITION.format(base=base, name=name, reference=reference.name, example=example)
    )
    quoted = shlex.quote(str(entry))
    print(f"wrote {entry}. Edit it, and then:")
    print(f"  tcpspec check {quoted} --quick")
    print(f"  tcpspec diff {base} {quoted}")
    print(f"  tcpspec demo {quoted}")
