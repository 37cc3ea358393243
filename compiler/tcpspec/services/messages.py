"""What a running stack tells the person who started it."""

import os
from contextlib import suppress

from tcpstack import Stack
from tcpstack.address import show


def say(line: str) -> None:
    """On standard error. It does not fail if nobody is reading."""
    with suppress(OSError):
        os.write(2, f"{line}\n".encode(errors="backslashreplace"))


def addresses_of(stack: Stack) -> str:
    return " and ".join(map(show, stack.ip.addresses))
