"""The tunnels that IP carries. Each function finds the inner IP header in an outer payload."""

import struct
from collections.abc import Callable
from functools import lru_cache
from ipaddress import ip_address

from tcpspec.conform.capture import links
from tcpspec.conform.capture.links import Found, Tunnel, by_ethertype, enter, ethernet, mpls, ppp
from tcpspec.conform.capture.skipping import ENCRYPTED, NOT_TCP, Skip, undecoded

UDP = 17
_ESP = 50
_ERSPAN, _ERSPAN_3, _PPP = 0x88BE, 0x22EB, 0x880B
_GRE_CHECKSUM, _GRE_ROUTING, _GRE_KEY, _GRE_SEQUENCE, _GRE_ACK = 0x8000, 0x4000, 0x2000, 0x1000, 128
_GRE_CONTENTS = (links.IPV4, links.IPV6, links.MPLS, links.BRIDGED)
_GRE_WITHOUT_TCP = (0, 0x0806, 0x2001)  # keep-alives, ARP and NHRP
_VXLAN_GPE_CONTENTS = {1: links.IPV4, 2: links.IPV6, 3: links.BRIDGED, 4: 0x894F, 5: links.MPLS}
_GTP_USER_DATA = 255
_UNDECODED_PORTS = {1701: "L2TP", 3544: "Teredo", 5072: "AYIYA", 5247: "CAPWAP", 37008: "TZSP"}

Unwrap = Callable[[bytes, int, Tunnel, str], Found]
"""Its last argument names the outer addresses."""


def unwrap(protocol: int, payload: bytes, addresses: bytes, tunnel: Tunnel) -> Found:
    if protocol == UDP:
        source, destination = struct.unpack_from("!HH", payload)
        if destination in _PORTS and len(payload) > 16:
            return _PORTS[destination](payload, 8, tunnel, _between(addresses))
        for port in (source, destination):
            if port in _UNDECODED_PORTS and min(source, destination) >= 1024:
                raise undecoded(_UNDECODED_PORTS[port])
    elif protocol in _PROTOCOLS:
        return _PROTOCOLS[protocol](payload, 0, tunnel, _between(addresses))
    raise Skip(ENCRYPTED if protocol == _ESP else NOT_TCP)


def may_hold_tcp(protocol: int, beginning: bytes) -> bool:
    return protocol in _PROTOCOLS or (protocol == UDP and int.from_bytes(beginning[2:4]) in _PORTS)


@lru_cache(maxsize=256)
def _between(addresses: bytes) -> str:
    """The same for both directions."""
    half = len(addresses) // 2
    low, high = sorted((addresses[:half], addresses[half:]))
    return f"between {ip_address(low)} and {ip_address(high)}"


def _ip_in_ip(frame: bytes, at: int, tunnel: Tunnel, between: str) -> Found:
    return at, enter(tunnel, f"IP in IP {between}")


def _ethernet_in_ip(header: int) -> Unwrap:
    return lambda frame, at, tunnel, between: ethernet(
        frame, at + header, enter(tunnel, f"Ethernet in IP {between}")
    )


def _mpls_in_ip(frame: bytes, at: int, tunnel: Tunnel, between: str) -> Found:
    return mpls(frame, at, enter(tunnel, f"MPLS in IP {between}"))


def _gre(frame: bytes, at: int, tunnel: Tunnel, between: str) -> Found:
    flags, kind = struct.unpack_from("!HH", frame, at)
    if flags & _GRE_ROUTING:
        raise undecoded("GRE with routing")
    at += 8 if flags & _GRE_CHECKSUM else 4
    key = int.from_bytes(frame[at : at + 4]) if flags & _GRE_KEY else None
    at += 4 * sum(bool(flags & bit) for bit in (_GRE_KEY, _GRE_SEQUENCE))
    if kind == _PPP and key is not None:  # PPTP: half of the key is a length, which may be 0.
        if not key >> 16:
            raise Skip(NOT_TCP)
        tunnel = enter(tunnel, f"PPTP call {key & 0xFFFF} {between}")
        return ppp(frame, at + 4 * bool(flags & _GRE_ACK), tunnel)
    if kind == _ERSPAN and not flags & _GRE_SEQUENCE:  # Type I has no header.
        return ethernet(frame, at, enter(tunnel, f"ERSPAN {between}"))
    if kind in (_ERSPAN, _ERSPAN_3):
        session = (frame[at + 2] << 8 | frame[at + 3]) & 0x3FF
        tunnel = enter(tunnel, f"ERSPAN session {session} {between}")
        if kind == _ERSPAN:
            return ethernet(frame, at + 8, tunnel)
        inner = at + 12 + 8 * (frame[at + 11] & 1)
        is_ip = frame[at + 10] >> 2 & 31 == 2
        return (inner, tunnel) if is_ip else ethernet(frame, inner, tunnel)
    if kind in _GRE_CONTENTS:
        name = "GRE" if key is None else f"GRE key {key}"
        return by_ethertype(kind, frame, at, enter(tunnel, f"{name} {between}"))
    raise Skip(NOT_TCP) if kind in _GRE_WITHOUT_TCP else undecoded("the content of GRE")


def _vxlan(frame: bytes, at: int, tunnel: Tunnel, between: str) -> Found:
    """RFC 7348 5. The generic protocol extension has a flag that says what follows."""
    flags, content, network = struct.unpack_from("!B2xBI", frame, at)
    if not flags & 8:
        raise Skip(NOT_TCP)
    kind = _VXLAN_GPE_CONTENTS.get(content, 0) if flags & 4 else links.BRIDGED
    return by_ethertype(kind, frame, at + 8, enter(tunnel, f"VXLAN {network >> 8} {between}"))


def _geneve(frame: bytes, at: int, tunnel: Tunnel, between: str) -> Found:
    """RFC 8926 3.4."""
    words, kind, network = struct.unpack_from("!BxHI", frame, at)
    if words >> 6:  # the version
        raise Skip(NOT_TCP)
    tunnel = enter(tunnel, f"Geneve {network >> 8} {between}")
    return by_ethertype(kind, frame, at + 8 + 4 * words, tunnel)


def _gtp(frame: bytes, at: int, tunnel: Tunnel, between: str) -> Found:
    flags, message, endpoint = struct.unpack_from("!BB2xI", frame, at)
    if flags >> 4 != 3 or message != _GTP_USER_DATA:
        raise Skip(NOT_TCP)
    at += 12 if flags & 7 else 8
    while flags & 4 and frame[at - 1]:  # Each extension ends with the type of the next.
        at += 4 * max(frame[at], 1)
    return at, enter(tunnel, f"GTP-U {endpoint:#x} {between}")


_PROTOCOLS: dict[int, Unwrap] = {
    4: _ip_in_ip,
    41: _ip_in_ip,
    47: _gre,
    97: _ethernet_in_ip(2),
    143: _ethernet_in_ip(0),
    137: _mpls_in_ip,
}
_PORTS: dict[int, Unwrap] = {
    **dict.fromkeys((4789, 4790, 8472), _vxlan),
    6081: _geneve,
    2152: _gtp,
    4754: _gre,
    6635: _mpls_in_ip,
}
