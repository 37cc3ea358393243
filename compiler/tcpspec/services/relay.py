"""Joining one connection to standard input and output."""

import asyncio
import os
import re
import select
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from tcpspec.errors import UsageError
from tcpspec.services.messages import addresses_of, say
from tcpstack import Stack
from tcpstack.address import pack
from tcpstack.aio.transport import error_for, is_broken
from tcpstack.tcp.connection import Connection

CHUNK = 1 << 18

Streams = tuple[asyncio.StreamReader, asyncio.StreamWriter]


def check_host(host: str) -> None:
    """Refuse what the resolver would misread: it takes 192.0.2 for 192.0.0.2."""
    with suppress(ValueError):
        pack(host)
        return
    with suppress(UnicodeError):
        name = host.encode("idna").decode().removesuffix(".")
        if re.fullmatch(r"([\w-]+\.)*(?!\d+$|0x)[\w-]+", name):
            return
    raise UsageError(f"{host!r} is not an address or a host name, such as 192.0.2.1 or 2001:db8::1")


class _Streams(asyncio.StreamReaderProtocol):
    """Ends its reader without an error, which would hide the text that the reader still holds."""

    def __init__(self, made: Callable[[asyncio.StreamReader, asyncio.StreamWriter], None]) -> None:
        super().__init__(asyncio.StreamReader(CHUNK), made)

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(None)


async def connect_and_relay(stack: Stack, host: str, port: int) -> None:
    made: list[Streams] = []
    await stack.create_connection(lambda: _Streams(lambda *pair: made.append(pair)), host, port)
    await _relay(stack, *made[0])


async def listen_and_relay(stack: Stack, port: int) -> None:
    accepted: asyncio.Future[Streams] = asyncio.get_running_loop().create_future()

    def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        server.close()
        accepted.set_result((reader, writer))

    server = await stack.create_server(lambda: _Streams(accept), port=port)
    say(f"listening on port {port} of {addresses_of(stack)}")
    await _relay(stack, *await accepted)


async def _relay(stack: Stack, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """Ends when both sides have closed; on a terminal, as soon as the peer has."""
    connection = writer.get_extra_info("connection")
    download = asyncio.create_task(_download(reader, connection))
    upload = asyncio.create_task(_upload(writer))
    lost = asyncio.create_task(writer.wait_closed())
    try:
        pending = {download, upload, lost}
        while not (download.done() and (upload.done() or lost.done() or os.isatty(0))):
            done, pending = await asyncio.wait(pending, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
        writer.write_eof()
        await stack.drain()
        if is_broken(connection) or not connection.fin_acknowledged:
            raise error_for(connection)
    finally:
        for task in (download, upload, lost):
            task.cancel()
        await asyncio.gather(download, upload, lost, return_exceptions=True)


async def _download(reader: asyncio.StreamReader, connection: Connection) -> None:
    worker = _Worker()
    # A write that fails ends the transport, though text may still wait in the connection.
    while data := await reader.read(CHUNK) or (connection.inbox.size and connection.receive()):
        await worker.call(partial(_write_output, data))


async def _upload(writer: asyncio.StreamWriter) -> None:
    worker = _Worker()
    while (data := await worker.call(_read_input)) and not writer.is_closing():
        writer.write(data)
        with suppress(ConnectionError):  # The cause is told after the last of the text.
            await writer.drain()
    writer.write_eof()


@contextmanager
def _naming(stream: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, stream) from None


@_naming("standard input")
def _read_input() -> bytes:
    select.select([0], [], [])  # Whoever started us may have left it non-blocking.
    return os.read(0, CHUNK)


@_naming("standard output")
def _write_output(data: bytes) -> None:
    view = memoryview(data)
    while view:
        select.select([], [1], [])
        view = view[os.write(1, view) :]


class _Worker:
    """A thread for blocking I/O. Unlike an executor's, it does not hold up the exit."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._calls: SimpleQueue[tuple[Callable[[], Any], asyncio.Future[Any]]] = SimpleQueue()
        threading.Thread(target=self._work, daemon=True).start()

    async def call(self, function: Callable[[], Any]) -> Any:
        future = self._loop.create_future()
        self._calls.put((function, future))
        result = await future
        if isinstance(result, OSError):
            raise result
        return result

    def _work(self) -> None:
        while True:
            function, future = self._calls.get()
            try:
                result = function()
            except OSError as error:
                result = error
            with suppress(RuntimeError):  # The loop has closed.
                self._loop.call_soon_threadsafe(_resolve, future, result)


def _resolve(future: asyncio.Future[Any], result: object) -> None:
    if not future.done():
        future.set_result(result)
