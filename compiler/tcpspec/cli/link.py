"""The options of every command that runs a stack on a real link."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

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
Inputs = Annotated[
    list[str] | None,
    typer.Option(
        "--input",
        metavar="NAME=VALUE",
        help="Give the stack a constant value for an input of the spec. May be repeated.",
    ),
]
HostFile = Annotated[
    Path | None,
    typer.Option(
        "--host",
        metavar="FILE.py",
        help="Python with a `class Host` for the spec's own inputs and actions, or a "
        "`class Controller` for the congestion window.",
    ),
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


@dataclass(frozen=True, kw_only=True)
class Link:
    tun: Tun = None
    raw: Raw = None
    addr: Addr = None
    gateway: Gateway = None
    pcap: Pcap = None
    no_offload: NoOffload = False
    spec: SpecName = "tcp9293"
    inputs: Inputs = None
    host_file: HostFile = None
    congestion: Congestion = "cubic"
    timeout: Timeout = 300
    trace: Trace = False


def on_a_link(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of Link as options, in place of its first parameter."""
    shared = inspect.signature(Link).parameters
    _, *own = inspect.signature(command).parameters.values()

    def with_options(**given: Any) -> None:
        command(Link(**{name: given.pop(name) for name in shared}), **given)

    parameters = [*own, *shared.values()]
    with_options.__doc__ = command.__doc__
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return with_options
