"""The commands that run a stack on a real link."""

from pathlib import Path
from typing import Annotated

import typer

Tun = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Use this TUN device. One that does not exist is created, and removed at exit.",
    ),
]
Raw = Annotated[
    str | None,
    typer.Option(metavar="IFACE", help="Use this Ethernet or veth interface."),
]
Addr = Annotated[
    list[str] | None,
    typer.Option(
        metavar="CIDR",
        help="The stack's own address, such as 192.0.2.2/24. May be repeated.",
    ),
]
Gateway = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ADDRESS",
        help="The router for --raw. By default, the kernel's on that interface.",
    ),
]
Pcap = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Record every packet here."),
]
NoOffload = Annotated[
    bool,
    typer.Option(
        "--no-offload",
        help="Cut segments and compute checksums in the stack.",
    ),
]
SpecName = Annotated[
    str,
    typer.Option("--spec", metavar="SPEC", help="A bundled name or a .spec file."),
]
Congestion = Annotated[str, typer.Option(metavar="NAME", help="cubic or newreno.")]
Trace = Annotated[
    bool,
    typer.Option(
        "--trace",
        help="Print each segment, with the rules that handled it, to standard error.",
    ),
]
Timeout = Annotated[
    float,
    typer.Option(
        metavar="SECONDS",
        help="Give up on a peer that acknowledges nothing for this long.",
    ),
]
Port = Annotated[int, typer.Argument(min=1, max=65535, metavar="PORT", help="A TCP port.")]


def serve(
    services: Annotated[
        list[str],
        typer.Argument(
            metavar="SERVICE:PORT...", help="echo, discard, chargen or http, each with its port."
        ),
    ],
    root: Annotated[
        Path, typer.Option(metavar="DIR", help="The directory that http serves.")
    ] = Path(),
    tun: Tun = None,
    raw: Raw = None,
    addr: Addr = None,
    gateway: Gateway = None,
    pcap: Pcap = None,
    no_offload: NoOffload = False,
    spec: SpecName = "tcp9293",
    congestion: Congestion = "cubic",
    timeout: Timeout = 300,
    trace: Trace = False,
) -> None:
    """Run small services on the compiled stack, until interrupted.

    Example: tcpspec serve echo:7 http:80 --root docs --tun tun0 --addr 192.0.2.2/24
    """
    from tcpspec.cli.services import parse_services, run_services
    from tcpspec.cli.session import Session

    handlers = parse_services(services, root)
    session = Session(tun, raw, addr, gateway, pcap, no_offload, spec, congestion, timeout, trace)
    session.run(lambda stack: run_services(stack, handlers))


def connect(
    host: Annotated[str, typer.Argument(metavar="HOST", help="An address or a name.")],
    port: Port,
    tun: Tun = None,
    raw: Raw = None,
    addr: Addr = None,
    gateway: Gateway = None,
    pcap: Pcap = None,
    no_offload: NoOffload = False,
    spec: SpecName = "tcp9293",
    congestion: Congestion = "cubic",
    timeout: Timeout = 300,
    trace: Trace = False,
) -> None:
    """Open a connection, and join it to standard input and output.

    Example: echo hello | tcpspec connect 192.0.2.1 7 --tun tun0 --addr 192.0.2.2/24
    """
    from tcpspec.cli.relay import check_host, connect_and_relay
    from tcpspec.cli.session import Session

    check_host(host)
    session = Session(tun, raw, addr, gateway, pcap, no_offload, spec, congestion, timeout, trace)
    session.run(lambda stack: connect_and_relay(stack, host, port), f"{host} port {port}")


def listen(
    port: Port,
    tun: Tun = None,
    raw: Raw = None,
    addr: Addr = None,
    gateway: Gateway = None,
    pcap: Pcap = None,
    no_offload: NoOffload = False,
    spec: SpecName = "tcp9293",
    congestion: Congestion = "cubic",
    timeout: Timeout = 300,
    trace: Trace = False,
) -> None:
    """Wait for one connection, and join it to standard input and output.

    Example: tcpspec listen 9000 --tun tun0 --addr 192.0.2.2/24 > received.bin
    """
    from tcpspec.cli.relay import listen_and_relay
    from tcpspec.cli.session import Session

    session = Session(tun, raw, addr, gateway, pcap, no_offload, spec, congestion, timeout, trace)
    session.run(lambda stack: listen_and_relay(stack, port), f"port {port}")
