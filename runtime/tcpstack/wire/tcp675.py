"""The internetwork packet of RFC 675 4.2.1.

The RFC names no checksum. This one is CRC-16/XMODEM, over the header and text of a whole segment.
A sum would not do: nothing marks the first piece of a split segment, so the checksum must tell, and
a sum is the same with and without a first piece of zeros.
"""

from __future__ import annotations

import struct
from binascii import crc_hqx
from typing import NamedTuple

from tcpstack.errors import Malformed

PROTOCOL = 253  # for experiments (RFC 3692)
HEADER_SIZE = 32
MASK = 0xFFFF_FFFF

#: The flags of `Packet.ctl`, lowest first, as the rules number them.
FLAGS = ("SYN", "FIN", "INT", "DSN", "EOL", "ACK")
SYN, FIN, INT, DSN, EOL, ACK = (1 << bit for bit in range(len(FLAGS)))
RESET_ALL, RESET, ECHO, QUERY, STATUS, ECHO_REPLY, TRASH = range(7)
INACCESSIBLE = 8

#: Where each flag lies in `Header.control`.
BIT = {SYN: 0x8000, ACK: 0x4000, FIN: 0x2000, DSN: 0x1000, EOL: 0x0400, INT: 0x0200}
EOS = 0x0800

_HEADER = struct.Struct("!BBHIIHHB13sH")
_ADDRESSES = struct.Struct("!BHxBH3s3s")
_FORMAT_AND_VERSION = 0b11_0001  # The RFC gives no version number.
_LOCAL_BITS = 0xC0  # A packet switch may change these, so the checksum leaves them out.
_NET_LENGTH = 0x10
_NULL, _EVENT_CODE, _SPECIAL_FUNCTION = range(3)
_FOREIGN_ERROR, _TEMPORARY, _CODE = 0xC0, 0x20, 0x1F
_QUOTING = (RESET, STATUS)  # Like errors, these use the ACK field to name a packet (4.4.8).


class Socket(NamedTuple):
    """Network, TCP and port identifiers. Zero leaves one unspecified (RFC 675 2.2)."""

    net: int = 0
    tcp: int = 0
    port: int = 0

    def __str__(self) -> str:
        return ".".join(str(part or "u") for part in self)

    def check(self) -> None:
        if not (0 <= self.net < 2**4 and 0 <= self.tcp < 2**16 and 0 <= self.port < 2**24):
            raise ValueError(f"socket {self}: the identifiers must fit in 4, 16 and 24 bits")
        if (self.port and not self.tcp) or (self.tcp and not self.net):
            raise ValueError(f"socket {self}: only x.y.u, x.u.u and u.u.u may leave a part open")

    def patterns(self) -> list[Socket]:
        """The foreign sockets of TCBs that match this one, the most specific first."""
        return [self, Socket(self.net, self.tcp), Socket(self.net), Socket()]


class Header(NamedTuple):
    """The fields as they lie on the wire."""

    information: int
    header_length: int
    text_length: int
    seq: int
    ack: int
    window: int
    control: int
    control_data: int
    addresses: bytes
    checksum: int

    def pack(self) -> bytes:
        return _HEADER.pack(*self)

    def checksum_with(self, text: bytes) -> int:
        plain = self._replace(information=self.information & ~_LOCAL_BITS, checksum=0)
        return crc_hqx(text, crc_hqx(plain.pack(), 0))

    def sockets(self) -> tuple[Socket, Socket]:
        """The source, then the destination."""
        to_net, to_tcp, from_net, from_tcp, to_port, from_port = _ADDRESSES.unpack(self.addresses)
        if to_net & 0xF0 != _NET_LENGTH or from_net & 0xF0 != _NET_LENGTH:
            raise Malformed("tcp675_address_length")
        return (
            Socket(from_net & 0x0F, from_tcp, int.from_bytes(from_port)),
            Socket(to_net & 0x0F, to_tcp, int.from_bytes(to_port)),
        )


class Packet(NamedTuple):
    """A whole segment, with the fields that the rules know. What it lacks is None."""

    source: Socket
    destination: Socket
    ctl: int = 0
    seq: int = 0
    ack: int = 0
    wnd: int = 0
    text: bytes = b""
    error: int | None = None
    function: int | None = None
    cause: int | None = None
    major: int | None = None

    @property
    def data(self) -> int:
        return len(self.text)


def encode(packet: Packet) -> bytes:
    source, destination = packet.source, packet.destination
    control, control_data = EOS | sum(bit for flag, bit in BIT.items() if packet.ctl & flag), 0
    if packet.error is not None:
        temporary = _TEMPORARY if packet.error == INACCESSIBLE else 0
        control, control_data = control | _EVENT_CODE, _FOREIGN_ERROR | temporary | packet.error
    elif packet.function is not None:
        control, control_data = control | _SPECIAL_FUNCTION, packet.function
    text = packet.text if packet.major is None else bytes([packet.major])
    addresses = _ADDRESSES.pack(
        _NET_LENGTH | destination.net,
        destination.tcp,
        _NET_LENGTH | source.net,
        source.tcp,
        destination.port.to_bytes(3),
        source.port.to_bytes(3),
    )
    header = Header(
        _FORMAT_AND_VERSION,
        HEADER_SIZE,
        len(text),
        packet.seq,
        packet.ack if packet.cause is None else packet.cause,
        packet.wnd,
        control,
        control_data,
        addresses,
        checksum=0,
    )
    return header._replace(checksum=header.checksum_with(text)).pack() + text


def decode_header(octets: bytes) -> Header:
    if len(octets) < HEADER_SIZE:
        raise Malformed("tcp675_truncated")
    header = Header(*_HEADER.unpack_from(octets))
    if header.information & ~_LOCAL_BITS != _FORMAT_AND_VERSION:
        raise Malformed("tcp675_version")
    if header.header_length != HEADER_SIZE:
        raise Malformed("tcp675_header_length")
    return header


def decode_piece(octets: bytes) -> tuple[Header, bytes]:
    """The header and text of a packet, which may be only a piece of a segment."""
    header = decode_header(octets)
    if header.text_length != len(octets) - HEADER_SIZE:
        raise Malformed("tcp675_text_length")
    return header, octets[HEADER_SIZE:]


def interpret(header: Header, text: bytes) -> Packet:
    """A whole segment, whose checksum was found good."""
    ctl = sum(flag for flag, bit in BIT.items() if header.control & bit)
    ack, cause = (header.ack, None) if ctl & ACK else (0, header.ack)
    packet = Packet(*header.sockets(), ctl, header.seq, ack, header.window, text)
    dispatch, code = header.control & 7, header.control_data
    if dispatch == _NULL:
        return packet
    if dispatch == _EVENT_CODE:
        return packet._replace(text=b"", error=code & _CODE, cause=cause)
    if dispatch != _SPECIAL_FUNCTION or code > TRASH:
        raise Malformed("tcp675_undefined_control")
    if code not in _QUOTING:
        return packet._replace(function=code)
    major = text[0] if code == STATUS and text and text[0] <= 6 else None
    return packet._replace(text=b"", function=code, cause=cause, major=major)
