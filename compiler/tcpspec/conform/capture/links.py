"""Where the IP header begins, for each link type. None: the frame holds something else."""

from collections.abc import Callable

_IP = (b"\x08\x00", b"\x86\xdd")
_VLAN = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IP_FAMILIES = (2, 10, 23, 24, 28, 30)  # AF_INET, and each system's AF_INET6


def _typed(type_at: int, header: int) -> Callable[[bytes], int | None]:
    """A header with an EtherType in it, which VLAN tags may follow."""

    def find(frame: bytes) -> int | None:
        kind, at = frame[type_at : type_at + 2], header
        while kind not in _IP:
            if kind not in _VLAN:
                return None
            kind, at = frame[at + 2 : at + 4], at + 4
        return at

    return find


def _loopback(frame: bytes) -> int | None:
    """The address family is in the byte order of the machine that captured."""
    return 4 if len(frame) > 4 and frame[0] | frame[3] in _IP_FAMILIES else None


def _raw(frame: bytes) -> int | None:
    return 0


LINKS: dict[int, Callable[[bytes], int | None]] = {
    1: _typed(12, 14),  # Ethernet
    113: _typed(14, 16),  # Linux cooked
    276: _typed(0, 20),  # Linux cooked v2
    **dict.fromkeys((0, 108), _loopback),
    **dict.fromkeys((12, 14, 101, 228, 229), _raw),
}
SUPPORTED = "Ethernet, Linux cooked, loopback and raw IP"
