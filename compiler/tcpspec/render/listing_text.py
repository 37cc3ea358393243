"""A final form for the terminal: its layers, and then its lines beside their origins."""

from collections.abc import Iterator

from tcpspec.errors import printable
from tcpspec.model.final import Listing


def listing_lines(listing: Listing) -> Iterator[str]:
    return map(printable, _lines(listing))


def _lines(listing: Listing) -> Iterator[str]:
    title = listing.name if listing.kind == listing.name else f"{listing.kind} {listing.name}"
    yield f"{title}, {listing.place}" if listing.place else title
    for layer in listing.layers:
        by = f" (amendment {layer.amendment})" if layer.amendment else ""
        yield f"  {layer.verb:8} at {layer.span}{by}"
    named = {layer.span.file for layer in listing.layers}
    for file in (file for file in listing.files if file not in named):
        yield f"  draws on {file.name}"
    yield ""
    lines = (*listing.comments, *listing.lines)
    if not lines:
        yield from listing.words
    width = max((len(listing.origin(line)) for line in lines), default=0)
    for line in lines:
        yield f"{listing.origin(line) if line.text else '':{width}} | {line}".rstrip()
