"""What a hover says, in Markdown: the comment, the citation, and the final form."""

import re
from collections.abc import Iterator

from tcpspec.errors import printable
from tcpspec.lsp.scope import Mention
from tcpspec.model.final import Listing

MAX_LINES = 150


def of_listing(listing: Listing, current: bool) -> str:
    return "\n\n".join(_parts(listing, current))


def of_mention(kind: str, mention: Mention) -> str:
    """For what has no final form: the line that declares it."""
    span = mention.span
    words = "" if kind in ("parameter", "member") else span.comment
    parts = [_title(kind, mention.name.text), _prose(words), _code(span.text), _prose(str(span))]
    return "\n\n".join(filter(None, parts))


def _parts(listing: Listing, current: bool) -> Iterator[str]:
    place = f", {_prose(listing.place)}" if listing.place else ""
    yield _title(listing.kind, listing.name) + place
    yield from map(_prose, listing.words)
    if listing.cites:
        yield _prose("; ".join(listing.cites))
    lines = listing.lines[:MAX_LINES]
    if len({line.file for line in lines}) > 1:
        # The origin is given wherever the file changes.
        width = min(60, max(len(str(line)) for line in lines))
        texts = [
            f"{line!s:{width}}  # {listing.origin(line)}"
            if line.text and (not index or line.file != lines[index - 1].file)
            else str(line)
            for index, line in enumerate(lines)
        ]
    else:
        texts = [str(line) for line in lines]
    if texts:
        yield _code(*texts)
    if more := len(listing.lines) - len(lines):
        yield f"`tcpspec show` prints the other {more} lines."
    if listing.layers:
        yield _prose("; ".join(f"{layer.verb} at {layer.span}" for layer in listing.layers))
    if not current:
        yield "*The spec has errors, so this may be out of date.*"


def _title(kind: str, name: str) -> str:
    return f"{kind.replace('_', ' ')} **{_prose(name)}**"


def _prose(text: str) -> str:
    """A spec's words stay text. An underscore within a word is no markup, and is left as it is."""
    return re.sub(r"[\\`*\[\]<>&~#|]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def _code(*lines: str) -> str:
    text = "\n".join(map(printable, lines))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}tcpspec\n{text}\n{fence}"
