"""What the IP layer asks of a link."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Protocol

from tcpstack.buffers import Bytes

#: The most packets that one `poll` reads. Those that wait together get one output pass.
BATCH = 64


class Receiver(Protocol):
    def receive(self, frame: bytes, at: int, verified: bool) -> None:
        """Take the packet at `frame[at:]`. `verified`: the link vouches for its payload's sum."""

    def flush(self) -> None:
        """A batch of packets has ended."""

    def undeliverable(self, packet: bytes) -> None:
        """The next hop of a packet that was written earlier does not answer."""


class Link:
    """A link never blocks and never raises for one packet: what it cannot send is lost."""

    receiver: Receiver
    mtu = 1500  #: may change at any time
    is_up = True
    #: Whether `write_offloaded` may be used.
    offload = False

    def __init__(self) -> None:
        self.counters: Counter[str] = Counter()

    def write(self, headers: bytes, payload: Bytes) -> None:
        """Send the IP packet `headers + payload`. `headers` has at least the IP header."""
        raise NotImplementedError

    def write_offloaded(self, headers: bytes, payload: Bytes, start: int, size: int) -> None:
        """Send a TCP packet whose checksum field holds only the pseudo-header's sum.

        The TCP header is `headers[start:]`. The link cuts the payload into pieces of `size`.
        """
        raise NotImplementedError

    def fileno(self) -> int | None:
        """A descriptor that is readable when `poll` has work, if the link has one."""
        return None

    def poll(self) -> bool | None:
        """Hand a batch of waiting packets to the receiver, and say whether more may be waiting.

        Raises OSError if the link is gone.
        """
        return False

    def watch(self) -> int | None:
        """A descriptor that is readable when `follow_changes` has work, if the link has one."""
        return None

    def follow_changes(self) -> None:
        """Look at the device afresh. Raises LinkError if the stack cannot go on with it."""

    def has_route(self, destination: bytes) -> bool:
        return True

    def is_shared(self, address: bytes) -> bool:
        """Whether the kernel also has `address`, and so answers for whatever we do not claim."""
        return False

    def claim_port(self, address: bytes, port: int, take_over: bool) -> Callable[[], None]:
        """Keep the kernel off a TCP port of a shared address, until the result is called.

        With `take_over`, connections of the kernel's that have ended do not stand in the way.
        """
        raise NotImplementedError

    def close(self) -> None:
        """Give back whatever the link holds."""
