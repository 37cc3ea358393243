"""Why a frame gives no TCP segment."""

NOT_TCP = "not TCP"
ENCRYPTED = "encrypted"
HARMLESS = (NOT_TCP, ENCRYPTED)
"""Any other cause may hide TCP, so that the capture was only partly read."""

MALFORMED = "header malformed or cut short"
INCOMPLETE = "fragments of an incomplete packet"


class Skip(Exception):
    """Its argument is the cause."""


def undecoded(wrapping: str) -> Skip:
    return Skip(f"{wrapping} is not decoded")
