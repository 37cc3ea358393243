"""The services of `tcpspec serve`. Each closes when the peer does."""

import asyncio
import os
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from tcpspec.cli.session import addresses_of, say
from tcpspec.cli.static_files import serve_files
from tcpspec.errors import UsageError, suggest
from tcpstack import Stack

Service = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]

CHUNK = 1 << 18
_PRINTABLE = bytes(range(32, 127))
_PATTERN = b"".join((_PRINTABLE * 2)[start : start + 72] + b"\r\n" for start in range(95)) * 32


async def echo(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """RFC 862."""
    while data := await reader.read(CHUNK):
        writer.write(data)
        await writer.drain()


async def discard(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """RFC 863."""
    while await reader.read(CHUNK):
        pass


async def chargen(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """RFC 864."""
    ignoring = asyncio.create_task(_guarded(discard, reader, writer))
    while not ignoring.done():
        writer.write(_PATTERN)
        await writer.drain()


async def _guarded(
    service: Service, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    with closing(writer), suppress(ConnectionError, TimeoutError):
        await service(reader, writer)


def parse_services(arguments: list[str], root: Path) -> dict[int, tuple[str, Service]]:
    """The name and handler for each port."""
    known: dict[str, Service] = {"echo": echo, "discard": discard, "chargen": chargen}
    known["http"] = partial(serve_files, Path(os.path.realpath(root)))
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
