"""The `serve` command."""

from pathlib import Path
from typing import Annotated

import typer

from tcpspec.cli.link import Link, on_a_link


@on_a_link
def serve(
    link: Link,
    services: Annotated[
        list[str],
        typer.Argument(
            metavar="SERVICE:PORT...", help="echo, discard, chargen or http, each with its port."
        ),
    ],
    root: Annotated[
        Path, typer.Option(metavar="DIR", help="The directory that http serves.")
    ] = Path(),
) -> None:
    """Run small services on the compiled stack, until interrupted.

    Example: tcpspec serve echo:7 http:80 --root docs --tun tun0 --addr 192.0.2.2/24
    """
    from tcpspec.cli.session import run_job
    from tcpspec.services.catalogue import parse_services, run_services

    handlers = parse_services(services, root)
    run_job(link, lambda stack: run_services(stack, handlers))
