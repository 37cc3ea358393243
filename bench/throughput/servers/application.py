"""The application code that tcpstack and the kernel both run."""

import asyncio
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import cast

from . import DISCARD_PORT, ECHO_PORT, SOURCE_PORT

# Not zeros, which a checksum by big-number division would get through too fast.
CHUNK = bytes(range(256)) * 1024


class Discard(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)


class Echo(Discard):
    def data_received(self, data: bytes) -> None:
        self.transport.write(data)


class Source(Discard):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self.resume_writing()

    def pause_writing(self) -> None:
        self.paused = True

    def resume_writing(self) -> None:
        self.paused = False
        while not self.paused and not self.transport.is_closing():
            self.transport.write(CHUNK)


SERVICES: dict[int, Callable[[], asyncio.Protocol]] = {
    ECHO_PORT: Echo,
    DISCARD_PORT: Discard,
    SOURCE_PORT: Source,
}


Reader, Writer = asyncio.StreamReader, asyncio.StreamWriter
_READ_SIZE = 1 << 16


async def echo(reader: Reader, writer: Writer) -> None:
    with suppress(ConnectionError):
        while data := await reader.read(_READ_SIZE):
            writer.write(data)
            await writer.drain()
    writer.close()


async def discard(reader: Reader, writer: Writer) -> None:
    with suppress(ConnectionError):
        while await reader.read(_READ_SIZE):
            pass
    writer.close()


async def source(reader: Reader, writer: Writer) -> None:
    with suppress(ConnectionError):
        while True:
            writer.write(CHUNK)
            await writer.drain()
    writer.close()


HANDLERS: dict[int, Callable[[Reader, Writer], Awaitable[None]]] = {
    ECHO_PORT: echo,
    DISCARD_PORT: discard,
    SOURCE_PORT: source,
}


async def serve_until_dismissed() -> None:
    """Say that the server listens, then wait for standard input to close."""
    loop = asyncio.get_running_loop()
    dismissed = asyncio.Event()
    loop.add_reader(sys.stdin, dismissed.set)
    print("ready", flush=True)
    await dismissed.wait()
    loop.remove_reader(sys.stdin)
