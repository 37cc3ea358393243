"""The errors that tcpstack raises on top of Python's own."""


class SetupError(Exception):
    """A link or stack cannot be set up as asked. The message says what to do."""


class Malformed(Exception):
    """A codec refuses a packet. The IP layer counts the reason and drops the packet."""
