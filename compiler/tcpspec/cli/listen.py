"""The `listen` command."""

from tcpspec.cli.link import Link, Port, on_a_link


@on_a_link
def listen(link: Link, port: Port) -> None:
    """Wait for one connection, and join it to standard input and output.

    Example: tcpspec listen 9000 --tun tun0 --addr 192.0.2.2/24 > received.bin
    """
    from tcpspec.cli.session import run_job
    from tcpspec.services.relay import listen_and_relay

    run_job(link, lambda stack: listen_and_relay(stack, port), f"port {port}")
