"""The `python` command."""

from typing import Annotated

import typer

from tcpspec.cli.link import Link, on_a_link

#: What follows the program's name is the program's.
CONTEXT = {"allow_interspersed_args": False}


@on_a_link
def python(
    link: Link,
    script: Annotated[str, typer.Argument(metavar="SCRIPT", help="The program.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="ARGUMENT...", help="These are the program's.")
    ] = None,
    module: Annotated[bool, typer.Option("-m", help="SCRIPT is the name of a module.")] = False,
) -> None:
    """Run an asyncio program, unchanged, with its TCP on the compiled stack.

    Loopback stays with the kernel. Blocking sockets are not covered: they use the kernel too.

    Example: tcpspec python --tun tun0 --addr 192.0.2.2/24 -m uvicorn app:app --host 0.0.0.0
    """
    from tcpspec.cli.session import open_stack, warn_of_lost_packets
    from tcpspec.services.program import Program

    found = Program([script, *(arguments or ())], module)
    stack = open_stack(link)
    found.run_on(stack, lambda: warn_of_lost_packets(link, stack))
