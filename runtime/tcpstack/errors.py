"""The errors that tcpstack raises on top of Python's own."""


class SetupError(Exception):
    """A link or stack cannot be set up as asked. The message says what to do."""


class LinkError(OSError):
    """The link has changed in a way that the stack cannot follow."""


class RulesError(Exception):
    """A spec that fails its check, or a user's code that serves it, has ended a connection."""


class Breach(Exception):
    """Raised through the rules: what they were given, or have asked for, is against the terms."""


class Malformed(Exception):
    """A codec refuses a packet. The IP layer counts the reason and drops the packet."""


class Refused(Malformed):
    """A malformed packet whose sender is owed an ICMP error. `pointer` is the offending octet."""

    def __init__(self, reason: str, kind: int, code: int = 0, pointer: int = 0) -> None:
        super().__init__(reason)
        self.kind, self.code, self.pointer = kind, code, pointer
