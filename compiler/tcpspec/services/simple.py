"""Echo, discard and chargen."""

import asyncio
from contextlib import suppress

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

    async def ignore() -> None:
        with suppress(ConnectionError, TimeoutError):
            await discard(reader, writer)
        writer.close()

    ignoring = asyncio.create_task(ignore())
    while not ignoring.done():
        writer.write(_PATTERN)
        await writer.drain()
