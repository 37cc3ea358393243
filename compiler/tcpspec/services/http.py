"""HTTP/1.1 on one connection, by h11."""

import asyncio
import string
from collections.abc import Callable
from contextlib import suppress
from email.utils import formatdate
from http import HTTPStatus
from urllib.parse import quote_from_bytes

import h11

from tcpspec.services.static_files import Response, plain

CHUNK = 1 << 18
IDLE_SECONDS = 60
_LINGER_SECONDS = 2
_MAX_LINES = 100


async def serve_http(
    answer: Callable[[h11.Request], Response],
    reader: asyncio.StreamReader,
    writer: asyncio.StreamWriter,
) -> None:
    http = h11.Connection(h11.SERVER)
    while True:
        request = None
        try:
            async with asyncio.timeout(IDLE_SECONDS):
                head = await _read_head(reader)
            if not head:
                return
            http.receive_data(head)
            if isinstance(event := http.next_event(), h11.Request):
                request = event
                http.next_event()  # the end of the message, unless it has a body
        except (ValueError, h11.RemoteProtocolError):
            pass
        understood = request is not None and request.http_version.startswith(b"1.")
        response = answer(request) if request and understood else plain(HTTPStatus.BAD_REQUEST)
        if http.their_state is not h11.DONE or not understood:
            response.headers["Connection"] = "close"
        with response.body:
            await _send(http, writer, response, request is None or request.method != b"HEAD")
        if http.states != {h11.CLIENT: h11.DONE, h11.SERVER: h11.DONE}:
            break
        http.start_next_cycle()
    # To close on a body that is still coming would reset a client that has yet to read our answer.
    writer.write_eof()
    with suppress(TimeoutError):
        async with asyncio.timeout(_LINGER_SECONDS):
            while await reader.read(CHUNK):
                pass


async def _read_head(reader: asyncio.StreamReader) -> bytes:
    """A request's head, or nothing at the end of the stream. Raises ValueError if it is too long.

    h11 refuses two things that people send: a target that is not ASCII, and no Host. Both are
    mended here.
    """
    lines: list[bytes] = []
    while (line := await reader.readline()).endswith(b"\n"):
        if len(lines) > _MAX_LINES or len(line) > 8192:
            raise ValueError("the head of the request is too long")
        if line.strip():
            lines.append(line)
        elif lines:
            first = quote_from_bytes(lines[0], string.printable).encode()
            has_host = any(line.lower().startswith(b"host:") for line in lines[1:])
            return b"".join([first, *lines[1:], b"" if has_host else b"Host: \r\n", b"\r\n"])
    return b""


async def _send(
    http: h11.Connection, writer: asyncio.StreamWriter, response: Response, with_body: bool
) -> None:
    status, left = response.status, response.length
    headers = {"Date": formatdate(usegmt=True), "Content-Length": str(left)} | response.headers
    head = h11.Response(status_code=status, reason=status.phrase, headers=list(headers.items()))
    writer.write(http.send(head))
    await writer.drain()
    while left and with_body:
        data = response.body.read(min(CHUNK, left))
        if not data:
            raise ConnectionAbortedError("the file shrank while it was being sent")
        left -= len(data)
        writer.write(http.send(h11.Data(data)))
        await writer.drain()
    http.send(h11.EndOfMessage())
