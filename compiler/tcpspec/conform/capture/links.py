"""The headers below IP. Each function takes a frame and an offset, and finds the IP header.

On the way it extends the *tunnel*: a name for each wrapping that gives addresses a meaning of
their own. A frame that is too short raises IndexError or struct.error.
"""

import struct
from collections.abc import Callable

from tcpspec.conform.capture.skipping import ENCRYPTED, NOT_TCP, Skip, undecoded

Tunnel = tuple[str, ...]
Found = tuple[int, Tunnel]
Unwrap = Callable[[bytes, int, Tunnel], Found]

DEEPEST = 8
IPV4, IPV6, MPLS, BRIDGED = 0x0800, 0x86DD, 0x8847, 0x6558
_MPLS_MULTICAST, _PPPOE, _MACSEC = 0x8848, 0x8864, 0x88E5
_TAGS = {0x8100: 2, 0x88A8: 2, 0x9100: 2, 0x8926: 4, 0x88E7: 16}
"""VLAN tags, VN-Tag and provider backbone bridging: the octets before the next EtherType."""
_LONGEST_802_3 = 1500
_SNAP = b"\xaa\xaa\x03\x00\x00\x00"
_UNDECODED = {0x894F: "NSH", 0x22F3: "TRILL", 0x8903: "FabricPath", 0x8909: "Cisco metadata"}
_PPP_IP, _PPP_MPLS = (0x21, 0x57), (0x281, 0x283)
_PPP_PACKED = (0x2D, 0x2F, 0x31, 0x3D, 0x61, 0x63, 0xFB, 0xFD)
_IP_FAMILIES = (2, 10, 23, 24, 28, 30)  # AF_INET, and each system's AF_INET6
_NFLOG_PAYLOAD = 9


def enter(tunnel: Tunnel, name: str) -> Tunnel:
    if len(tunnel) == DEEPEST:
        raise Skip(f"more than {DEEPEST} tunnels deep")
    return (*tunnel, name)


def by_ethertype(kind: int, frame: bytes, at: int, tunnel: Tunnel) -> Found:
    while kind != IPV4 and kind != IPV6:
        if kind in _TAGS:
            at += _TAGS[kind]
        elif kind <= _LONGEST_802_3 and frame.startswith(_SNAP, at):
            at += len(_SNAP)
        elif kind == BRIDGED:
            at += 12
        elif kind in (MPLS, _MPLS_MULTICAST):
            return mpls(frame, at, tunnel)
        elif kind == _PPPOE:
            return _pppoe(frame, at, tunnel)
        elif kind in _UNDECODED:
            raise undecoded(_UNDECODED[kind])
        else:
            raise Skip(ENCRYPTED if kind == _MACSEC else NOT_TCP)
        kind, at = frame[at] << 8 | frame[at + 1], at + 2
    return at, tunnel


def ethernet(frame: bytes, at: int, tunnel: Tunnel) -> Found:
    kind = frame[at + 12] << 8 | frame[at + 13]
    return (at + 14, tunnel) if kind == IPV4 else by_ethertype(kind, frame, at + 14, tunnel)


def _typed(type_at: int, size: int) -> Unwrap:
    """A header with an EtherType in it."""

    def unwrap(frame: bytes, at: int, tunnel: Tunnel) -> Found:
        kind = frame[at + type_at] << 8 | frame[at + type_at + 1]
        return by_ethertype(kind, frame, at + size, tunnel)

    return unwrap


def mpls(frame: bytes, at: int, tunnel: Tunnel) -> Found:
    """The last label names the network. Only the next four bits hint at what follows it."""
    while not frame[at + 2] & 1:
        at += 4
    tunnel = enter(tunnel, f"MPLS label {int.from_bytes(frame[at : at + 3]) >> 4}")
    at += 4
    if (hint := frame[at] >> 4) in (4, 6):
        return at, tunnel
    if hint == 0:  # A pseudowire's control word, unless an Ethernet address begins with 0.
        kind = int.from_bytes(frame[at + 16 : at + 18])
        bare = int.from_bytes(frame[at + 12 : at + 14]) in (IPV4, IPV6, 0x8100)
        at += 4 * (not bare or (kind in (IPV4, IPV6) and frame[at : at + 2] == b"\0\0"))
    return ethernet(frame, at, tunnel)


def _pppoe(frame: bytes, at: int, tunnel: Tunnel) -> Found:
    if frame[at + 1]:  # The code of a discovery packet.
        raise Skip(NOT_TCP)
    session = frame[at + 2] << 8 | frame[at + 3]
    return ppp(frame, at + 6, enter(tunnel, f"PPPoE session {session}"))


def ppp(frame: bytes, at: int, tunnel: Tunnel) -> Found:
    """The address and control fields may be left out, and the protocol cut to one octet."""
    if frame[at] in (0x0F, 0x8F) and frame[at + 1] == 0:
        return _cisco_hdlc(frame, at, tunnel)
    at += 2 * frame.startswith(b"\xff\x03", at)
    protocol, at = frame[at], at + 1
    if not protocol & 1:
        protocol, at = protocol << 8 | frame[at], at + 1
    if protocol in _PPP_IP:
        return at, tunnel
    if protocol in _PPP_MPLS:
        return mpls(frame, at, tunnel)
    raise undecoded("compressed or multilink PPP") if protocol in _PPP_PACKED else Skip(NOT_TCP)


_cisco_hdlc = _typed(2, 4)


def _nflog(frame: bytes, at: int, tunnel: Tunnel) -> Found:
    """Attributes, in the byte order of the machine that captured. Their types are below 256."""
    if frame[at] not in _IP_FAMILIES and frame[at] != 7:  # AF_BRIDGE
        raise Skip(NOT_TCP)
    at += 4
    layout = "<HH" if frame[at + 2] else ">HH"
    while True:
        size, kind = struct.unpack_from(layout, frame, at)
        if kind == _NFLOG_PAYLOAD:
            return at + 4, tunnel
        at += max(size + 3 & ~3, 4)


def _loopback(frame: bytes, at: int, tunnel: Tunnel) -> Found:
    """The address family is in the byte order of the machine that captured."""
    if frame[at] | frame[at + 3] not in _IP_FAMILIES:
        raise Skip(NOT_TCP)
    return at + 4, tunnel


LINKS: dict[int, Unwrap] = {
    1: ethernet,
    113: _typed(14, 16),  # Linux cooked
    276: _typed(0, 20),  # Linux cooked v2
    **dict.fromkeys((0, 108), _loopback),
    **dict.fromkeys((12, 14, 101, 228, 229), lambda frame, at, tunnel: (at, tunnel)),
    **dict.fromkeys((9, 50), ppp),
    204: lambda frame, at, tunnel: ppp(frame, at + 1, tunnel),  # after an octet for the direction
    51: _pppoe,
    104: _cisco_hdlc,
    239: _nflog,
}
SUPPORTED = "Ethernet, Linux cooked, loopback, raw IP, PPP, Cisco HDLC and NFLOG"
