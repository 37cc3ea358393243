"""HTTP/1.1 GET and HEAD of the files under one directory."""

import asyncio
import html
import mimetypes
import os
from http import HTTPStatus
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple
from urllib.parse import quote, unquote_to_bytes, urlsplit

CHUNK = 1 << 18
IDLE_SECONDS = 60


class Response(NamedTuple):
    status: HTTPStatus
    body: BinaryIO
    headers: dict[str, str]


async def serve_files(
    root: Path, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    """`root` must be resolved."""
    keep_open = True
    while keep_open:
        try:
            async with asyncio.timeout(IDLE_SECONDS):
                request = await _read_head(reader)
        except ValueError:
            request = [b"too long"]
        if not request:
            return
        response, keep_open = _answer(root, request)
        with response.body:
            await _send(writer, response, keep_open, request[0].startswith(b"HEAD "))


async def _read_head(reader: asyncio.StreamReader) -> list[bytes]:
    lines: list[bytes] = []
    while (line := await reader.readline()).endswith(b"\n"):
        if line.strip():
            lines.append(line.strip())
        elif lines:
            return lines
        if len(lines) > 100 or len(line) > 8192:
            raise ValueError("request head too long")
    return []


def _answer(root: Path, request: list[bytes]) -> tuple[Response, bool]:
    """The response, and whether the connection can take another request."""
    words = request[0].split()
    if len(words) != 3 or not words[2].startswith(b"HTTP/1."):
        return _plain(HTTPStatus.BAD_REQUEST), False
    if words[0] not in (b"GET", b"HEAD"):
        return _plain(HTTPStatus.METHOD_NOT_ALLOWED, Allow="GET, HEAD"), False
    fields = dict(line.lower().partition(b":")[::2] for line in request[1:])
    has_body = b"content-length" in fields or b"transfer-encoding" in fields
    last = words[2] == b"HTTP/1.0" or b"close" in fields.get(b"connection", b"") or has_body
    try:
        return _look_up(root, words[1]), not last
    except (OSError, ValueError, RuntimeError):  # RuntimeError: a loop of links
        return _plain(HTTPStatus.NOT_FOUND), not last


def _look_up(root: Path, target: bytes) -> Response:
    name = os.fsdecode(unquote_to_bytes(urlsplit(target).path))
    path = _confine(root, root / name.lstrip("/"))
    if path.is_dir():
        if not name.endswith("/"):
            location = quote(os.fsencode(f"/{name.strip('/')}/"))
            return _plain(HTTPStatus.MOVED_PERMANENTLY, Location=location)
        if not (path / "index.html").exists():
            return _listing(path)
        path = _confine(root, path / "index.html")
    if not path.is_file():
        raise FileNotFoundError(path)
    kind, encoding = mimetypes.guess_type(path)
    kind = kind if kind and not encoding else "application/octet-stream"
    return Response(HTTPStatus.OK, path.open("rb"), {"Content-Type": kind})


def _confine(root: Path, path: Path) -> Path:
    resolved = path.resolve(strict=True)
    if not resolved.is_relative_to(root):
        raise FileNotFoundError(path)
    return resolved


def _listing(directory: Path) -> Response:
    names = sorted(entry.name + "/" * entry.is_dir() for entry in directory.iterdir())
    items = [f'<li><a href="{quote(os.fsencode(n))}">{html.escape(n)}</a></li>\n' for n in names]
    page = f"<!doctype html>\n<title>Files</title>\n<ul>\n{''.join(items)}</ul>\n"
    body = BytesIO(page.encode(errors="replace"))
    return Response(HTTPStatus.OK, body, {"Content-Type": "text/html; charset=utf-8"})


def _plain(status: HTTPStatus, **headers: str) -> Response:
    body = BytesIO(f"{status.value} {status.phrase}\n".encode())
    return Response(status, body, {"Content-Type": "text/plain"} | headers)


async def _send(
    writer: asyncio.StreamWriter, response: Response, keep_open: bool, head_only: bool
) -> None:
    status, body, headers = response
    left = body.seek(0, os.SEEK_END)
    body.seek(0)
    lines = [f"HTTP/1.1 {status.value} {status.phrase}", f"Content-Length: {left}"]
    lines += [f"{name}: {value}" for name, value in headers.items()]
    lines += [] if keep_open else ["Connection: close"]
    writer.write("\r\n".join([*lines, "", ""]).encode())
    await writer.drain()
    while left and not head_only:
        data = body.read(min(CHUNK, left))
        if not data:
            raise ConnectionAbortedError("the file shrank while it was being sent")
        left -= len(data)
        writer.write(data)
        await writer.drain()
