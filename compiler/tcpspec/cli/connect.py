"""The `connect` command."""

from typing import Annotated

import typer

from tcpspec.cli.link import Link, Port, on_a_link


@on_a_link
def connect(
    link: Link,
    host: Annotated[str, typer.Argument(metavar="HOST", help="An address or a name.")],
    port: Port,
) -> None:
    """Open a connection, and join it to standard input and output.

    Example: echo hello | tcpspec connect 192.0.2.1 7 --tun tun0 --addr 192.0.2.2/24
    """
    from tcpspec.cli.session import run_job
    from tcpspec.services.relay import check_host, connect_and_relay

    check_host(host)
    run_job(link, lambda stack: connect_and_relay(stack, host, port), f"{host} port {port}")
