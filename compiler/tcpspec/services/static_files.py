"""GET and HEAD of the files under one directory."""

import html
import mimetypes
import os
import re
from email.utils import formatdate
from http import HTTPStatus
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple
from urllib.parse import quote, unquote_to_bytes

import h11

_TARGET = re.compile(r"(?:https?://[^/?#]*)?([^?#]*)(\?[^#]*)?.*", re.IGNORECASE)
_ONE_RANGE = re.compile(rb"bytes=\s*(\d{0,99})-(\d{0,99})", re.IGNORECASE)


class Response(NamedTuple):
    status: HTTPStatus
    body: BinaryIO  #: placed at the first octet to send
    length: int
    headers: dict[str, str]


def answer(root: Path, request: h11.Request) -> Response:
    """`root` must be resolved."""
    if request.method not in (b"GET", b"HEAD"):
        return plain(HTTPStatus.METHOD_NOT_ALLOWED, {"Allow": "GET, HEAD"})
    try:
        return _look_up(root, request)
    except (OSError, ValueError, RuntimeError):  # RuntimeError: a loop of links
        return plain(HTTPStatus.NOT_FOUND)


def plain(status: HTTPStatus, headers: dict[str, str] | None = None) -> Response:
    return _text(status, f"{status.value} {status.phrase}\n", "text/plain", headers or {})


def _text(status: HTTPStatus, text: str, kind: str, headers: dict[str, str]) -> Response:
    body = text.encode(errors="replace")
    return Response(status, BytesIO(body), len(body), {"Content-Type": kind} | headers)


def _look_up(root: Path, request: h11.Request) -> Response:
    quoted, query = _TARGET.findall(request.target.decode())[0]
    name = os.fsdecode(unquote_to_bytes(quoted or "/"))
    path = _confine(root, root / name.lstrip("/"))
    if path.is_dir():
        if not name.endswith("/"):
            location = quote(os.fsencode(f"/{name.strip('/')}/")) + query
            return plain(HTTPStatus.MOVED_PERMANENTLY, {"Location": location})
        if not (path / "index.html").exists():
            return _listing(path)
        path = _confine(root, path / "index.html")
    if not path.is_file():
        raise FileNotFoundError(path)
    return _file(path, dict(request.headers) if request.method == b"GET" else {})


def _file(path: Path, asked: dict[bytes, bytes]) -> Response:
    kind, encoding = mimetypes.guess_type(path)
    facts = path.stat()
    size, modified = facts.st_size, formatdate(facts.st_mtime, usegmt=True)
    headers = {"Accept-Ranges": "bytes", "Last-Modified": modified}
    headers["Content-Type"] = kind if kind and not encoding else "application/octet-stream"
    same_file = asked.get(b"if-range") in (None, modified.encode())
    part = _range(asked.get(b"range", b""), size) if same_file else None
    if part is None:
        return Response(HTTPStatus.OK, path.open("rb"), size, headers)
    if not part:
        refusal = HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE
        return plain(refusal, {"Content-Range": f"bytes */{size}"})
    headers["Content-Range"] = f"bytes {part[0]}-{part[-1]}/{size}"
    body = path.open("rb")
    body.seek(part[0])
    return Response(HTTPStatus.PARTIAL_CONTENT, body, len(part), headers)


def _range(header: bytes, size: int) -> range | None:
    """The octets that are asked for and exist. None for all: several ranges, or no valid one."""
    match = _ONE_RANGE.fullmatch(header)
    first, last = match.groups() if match else (b"", b"")
    if not first:
        return range(max(size - int(last), 0), size) if last and size else None
    if last and int(last) < int(first):
        return None
    return range(int(first), min(int(last) + 1, size) if last else size)


def _confine(root: Path, path: Path) -> Path:
    resolved = path.resolve(strict=True)
    if not resolved.is_relative_to(root):
        raise FileNotFoundError(path)
    return resolved


def _listing(directory: Path) -> Response:
    names = sorted(entry.name + "/" * entry.is_dir() for entry in directory.iterdir())
    items = [f'<li><a href="{quote(os.fsencode(n))}">{html.escape(n)}</a></li>\n' for n in names]
    page = f"<!doctype html>\n<title>Files</title>\n<ul>\n{''.join(items)}</ul>\n"
    return _text(HTTPStatus.OK, page, "text/html; charset=utf-8", {})
