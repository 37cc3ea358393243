"""The services of `tcpspec serve`, by name. Each closes when the peer does."""

import asyncio
import os
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from tcpspec.errors import UsageError, suggest
from tcpspec.services.http import serve_http
from tcpspec.services.messages import addresses_of, say
from tcpspec.services.simple import chargen, discard, echo
from tcpspec.services.static_files import answer
from tcpstack import Stack

Service = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]


async def _guarded(
    service: Service, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    with closing(writer), suppress(ConnectionError, TimeoutError):
        await service(reader, writer)


def parse_services(arguments: list[str], root: Path) -> dict[int, tuple[str, Service]]:
    """The name and handler for each port."""
    known: dict[str, Service] = {"echo": echo, "discard": discard, "chargen": chargen}
    known["http"] = partial(serve_http, partial(answer, Path(os.path.realpath(root))))
    services: dict[int, tuple[str, Service]] = {}
    for argument in arguments:
        name, _, digits = argument.partition(":")
        if name not in known:
            hint = suggest(name, known) or f"there are {', '.join(known)}"
            raise UsageError(f"unknown service {name!r}; {hint}")
        port = int(digits) if digits.isdecimal() and len(digits) <= 5 else 0
        if not 0 < port < 65536:
            raise UsageError(f"{argument!r} needs a port from 1 to 65535, as in {name}:8000")
        if port in services:
            raise UsageError(f"port {port} is given twice")
        if name == "http" and not os.path.isdir(root):  # noqa: PTH112 (`is_dir` can raise)
            raise UsageError(f"--root {root} is not a directory")
        services[port] = (name, known[name])
    return services


async def run_services(stack: Stack, services: dict[int, tuple[str, Service]]) -> None:
    for port, (_, service) in services.items():
        try:
            await stack.start_server(partial(_guarded, service), port=port)
        except OSError as error:
            raise UsageError(f"cannot listen on port {port}: {error.strerror}") from None
    listed = ", ".join(f"{name}:{port}" for port, (name, _) in services.items())
    say(f"serving {listed} on {addresses_of(stack)}")
    await stack.wait_stopped()
