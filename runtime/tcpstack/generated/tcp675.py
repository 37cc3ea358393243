"""Rules compiled by tcpspec. Do not edit: change the spec and compile it again.

Each event has a table of handlers, one for each state: `EVENT[tcb.state](tcb, host, ...)`.
After an event, or several, `OUTPUT[tcb.state](tcb, host)` sends what has become due.
It raises `Restless` if its rules do not come to rest.
The host must not call a handler from within one.
"""

from binascii import crc_hqx
from collections.abc import Callable
from struct import Struct
from struct import error as _CutShort
from typing import Any, Final, Protocol, Self

NAME: Final = "tcp675"
MASK: Final = 0xFFFF_FFFF
_MAX_FIRINGS: Final = 100_000

NO_TCB: Final = 0
UNSYNC: Final = 1
SYN_SENT: Final = 2
SYN_RECEIVED: Final = 3
ESTABLISHED: Final = 4
FIN_WAIT: Final = 5
FIN_RECEIVED: Final = 6

FUNCTION_RESET_ALL: Final = 0
FUNCTION_RESET: Final = 1
FUNCTION_ECHO: Final = 2
FUNCTION_QUERY: Final = 3
FUNCTION_STATUS: Final = 4
FUNCTION_ECHO_REPLY: Final = 5
FUNCTION_TRASH: Final = 6

SYN: Final = 1
FIN: Final = 2
INT: Final = 4
DSN: Final = 8
EOL: Final = 16
ACK: Final = 32

STATES: Final = (
    ("NO-TCB", "UNSYNC", "SYN-SENT", "SYN-RECEIVED", "ESTABLISHED", "FIN-WAIT", "FIN-RECEIVED")
)
FLAGS: Final = ("SYN", "FIN", "INT", "DSN", "EOL", "ACK")


class Restless(RuntimeError):
    """One call of OUTPUT fired too many rules. The TCB is whole: another call would go on."""

    def __str__(self) -> str:
        return f"the output rule {self.args[0]} still fires after {_MAX_FIRINGS:,} firings"


class Tcb:
    """All that the rules remember of one connection."""

    __slots__ = (
        "ack_due",
        "ends_letter",
        "filled",
        "int_sent",
        "interrupts",
        "isn",
        "rcv_left",
        "rcv_window",
        "running_collision",
        "running_retransmission",
        "running_user",
        "s2",
        "snd_left",
        "snd_next",
        "snd_window",
        "state",
        "u",
        "unacked",
        "unsent",
        "user_timeout",
        "vacant",
    )

    def __init__(self) -> None:
        self.state: int = NO_TCB  # state: state (spec/rfc675/tcb.spec:3)
        self.u: bool = False  # U: bool (spec/rfc675/tcb.spec:25)
        self.user_timeout: int = 1  # user_timeout: 1..1099511627776 (spec/rfc675/tcb.spec:26)
        self.rcv_window: int = 1  # RCV.WINDOW: 1..65535 (spec/rfc675/tcb.spec:27)
        self.unacked: int = 0  # unacked: 0..65535 (spec/rfc675/tcb.spec:29)
        self.unsent: int = 0  # unsent: 0..268435456 (spec/rfc675/tcb.spec:30)
        self.ends_letter: bool = False  # ends_letter: bool (spec/rfc675/tcb.spec:31)
        self.interrupts: int = 0  # interrupts: 0..255 (spec/rfc675/tcb.spec:32)
        self.filled: int = 0  # filled: 0..268435456 (spec/rfc675/tcb.spec:34)
        self.vacant: int = 0  # vacant: 0..268435456 (spec/rfc675/tcb.spec:35)
        self.running_collision: bool = False  # running COLLISION: bool (spec/rfc675/tcb.spec:37)
        self.running_user: bool = False  # running USER: bool (spec/rfc675/tcb.spec:38)
        self.isn: int = 0  # ISN: seq (spec/rfc675/tcb.spec:43)
        self.snd_left: int = 0  # SND.LEFT: seq (spec/rfc675/tcb.spec:44)
        self.snd_next: int = 0  # SND.NEXT: seq (spec/rfc675/tcb.spec:45)
        self.snd_window: int = 0  # SND.WINDOW: 0..65535 (spec/rfc675/tcb.spec:46)
        self.rcv_left: int = 0  # RCV.LEFT: seq (spec/rfc675/tcb.spec:47)
        self.s2: bool = False  # S2: bool (spec/rfc675/tcb.spec:49)
        self.int_sent: bool = False  # int_sent: bool (spec/rfc675/tcb.spec:50)
        self.ack_due: bool = False  # ack_due: bool (spec/rfc675/tcb.spec:51)
        self.running_retransmission: bool = False  # running RETRANSMISSION: bool (spec/rfc675/tcb.spec:53)


class Segment(Protocol):
    """An arriving segment. `ctl` holds the flags, and an absent option is None."""

    ctl: int
    seq: int
    ack: int
    wnd: int
    # The number of octets of text.
    data: int
    # The event code, with control dispatch 001.
    error: int | None
    # With control dispatch 010.
    function: int | None
    # The ACK field, with the ACK bit off: the packet answered.
    cause: int | None
    # The text of a STATUS: the number of a major state.
    major: int | None


class Host(Protocol):
    """The inputs that the rules read and the actions that they ask for."""

    # new_isn: seq. A fresh initial sequence number from the clock (RFC 675 4.3.1).
    @property
    def new_isn(self) -> int: ...

    # rto: 1..120000. The retransmission timeout, with any back-off.
    @property
    def rto(self) -> int: ...

    # collision_delay: 1..120000. How long to wait after a collision. It should vary, and outlast
    # the peer's retransmission timeout at least now and then: see weaknesses.spec.
    @property
    def collision_delay(self) -> int: ...

    # packet_size: 1..65535. The most text that the link takes in one packet.
    @property
    def packet_size(self) -> int: ...

    # receive_window: 1..65535. How much text the receive packet queue holds.
    @property
    def receive_window(self) -> int: ...

    # authorized: bool. Whether the calling process may use this connection.
    @property
    def authorized(self) -> bool: ...

    # room: bool. Whether there is room for another TCB.
    @property
    def room(self) -> bool: ...

    def send(
        self,
        *,
        ctl: int = 0,
        seq: int = 0,
        ack: int = 0,
        wnd: int = 0,
        data: int = 0,
        error: int | None = None,
        function: int | None = None,
        cause: int | None = None,
        major: int | None = None,
        offset: int = 0,
    ) -> None: ...
    def signal(self, text: str, /) -> None: ...
    def hold(self, /) -> None: ...
    def start_collision(self, milliseconds: int, /) -> None: ...
    def stop_collision(self, /) -> None: ...
    def start_user(self, milliseconds: int, /) -> None: ...
    def stop_user(self, /) -> None: ...
    def start_retransmission(self, milliseconds: int, /) -> None: ...
    def stop_retransmission(self, /) -> None: ...

    # Take the oldest SEND buffer into service.
    def queue(self, length: int, /) -> None: ...

    # Drop acknowledged octets from the front of the SEND buffer.
    def release(self, length: int, /) -> None: ...

    # Drop all of the SEND buffer.
    def drop_text(self, /) -> None: ...

    # Copy `length` octets of the packet's text to the RECEIVE buffer, leaving out the first
    # `skip`.
    def deliver(self, skip: int, length: int, /) -> None: ...

    # The RECEIVE buffer is complete. `eol`: a letter ends with it.
    def take(self, length: int, eol: bool, /) -> None: ...

    # Drop what is in the RECEIVE buffer.
    def discard(self, /) -> None: ...

    # Empty the receive packet queue.
    def flush(self, /) -> None: ...

    # Fill in the foreign socket from the arriving packet.
    def bind(self, /) -> None: ...

    # Put the foreign socket back as OPEN gave it.
    def unbind(self, /) -> None: ...

    # Hand the text of the arriving echo reply to whoever asked for it.
    def echoed(self, /) -> None: ...

    # Something new has left with nothing before it, so the next ACK measures a round trip.
    def time_round_trip(self, /) -> None: ...

    # SND.LEFT has moved on.
    def acknowledged(self, /) -> None: ...

    # A retransmission timed out: back off, and measure nothing that is now in flight.
    def back_off(self, /) -> None: ...


HEADER_SIZE: Final = 32
# Where each field of the header begins, and its width, in bits.
HEADER_BITS: Final = {
    "local_use": (0, 2),
    "format": (2, 2),
    "version": (4, 4),
    "header_length": (8, 8),
    "data": (16, 16),
    "seq": (32, 32),
    "number": (64, 32),
    "wnd": (96, 16),
    "SYN": (112, 1),
    "ACK": (113, 1),
    "FIN": (114, 1),
    "DSN": (115, 1),
    "eos": (116, 1),
    "EOL": (117, 1),
    "INT": (118, 1),
    "dispatch": (125, 3),
    "event_flags": (128, 3),
    "code": (131, 5),
    "destination_length": (136, 4),
    "destination_net": (140, 4),
    "destination_tcp": (144, 16),
    "source_length": (168, 4),
    "source_net": (172, 4),
    "source_tcp": (176, 16),
    "destination_port": (192, 24),
    "source_port": (216, 24),
    "checksum": (240, 16),
}
# Each list in a packet, the field that counts it, and the bits of an item's parts.
PACKET_LISTS: Final[dict[str, tuple[str, tuple[int, ...]]]] = {
}
# The fields and flags that the layout has no place for.
UNPLACED: Final[tuple[str, ...]] = ()

_from_bytes = int.from_bytes
_HEADER = Struct("!BBHIIHHBBHBBH3s3sH")
_COVERED = 0x3FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF0000


class Malformed(ValueError):
    """These octets are no packet. The message is the name of the reason."""


def _crc(octets: bytes) -> int:
    """CRC-16/XMODEM of a whole packet, with zeros for the bits that it does not cover."""
    header = (_from_bytes(octets[:HEADER_SIZE]) & _COVERED).to_bytes(HEADER_SIZE)
    return crc_hqx(octets[HEADER_SIZE:], crc_hqx(header, 0))


class Packet:
    """A segment, with all else that its header holds. An absent option is None."""

    __slots__ = (
        "ack",
        "cause",
        "ctl",
        "data",
        "destination_net",
        "destination_port",
        "destination_tcp",
        "error",
        "frame",
        "function",
        "local_use",
        "major",
        "offset",
        "seq",
        "source_net",
        "source_port",
        "source_tcp",
        "start",
        "wnd",
    )

    def __init__(
        seg,
        *,
        ctl: int = 0,
        seq: int = 0,
        ack: int = 0,
        wnd: int = 0,
        data: int = 0,
        error: int | None = None,
        function: int | None = None,
        cause: int | None = None,
        major: int | None = None,
        offset: int = 0,
        local_use: int = 0,
        destination_net: int = 0,
        destination_tcp: int = 0,
        source_net: int = 0,
        source_tcp: int = 0,
        destination_port: int = 0,
        source_port: int = 0,
    ) -> None:
        seg.ctl = ctl
        seg.seq = seq
        seg.ack = ack
        seg.wnd = wnd
        seg.data = data
        seg.error = error
        seg.function = function
        seg.cause = cause
        seg.major = major
        seg.offset = offset
        seg.local_use = local_use
        seg.destination_net = destination_net
        seg.destination_tcp = destination_tcp
        seg.source_net = source_net
        seg.source_tcp = source_tcp
        seg.destination_port = destination_port
        seg.source_port = source_port
        seg.frame, seg.start = b"", 0

    @property
    def payload(seg) -> bytes:
        """The text of a packet that was decoded."""
        return seg.frame[seg.start : seg.start + seg.data]

    def copy(seg) -> Self:
        """A copy that holds on to its own payload only."""
        other = object.__new__(type(seg))
        other.ctl = seg.ctl
        other.seq = seg.seq
        other.ack = seg.ack
        other.wnd = seg.wnd
        other.data = seg.data
        other.error = seg.error
        other.function = seg.function
        other.cause = seg.cause
        other.major = seg.major
        other.offset = seg.offset
        other.local_use = seg.local_use
        other.destination_net = seg.destination_net
        other.destination_tcp = seg.destination_tcp
        other.source_net = seg.source_net
        other.source_tcp = seg.source_tcp
        other.destination_port = seg.destination_port
        other.source_port = seg.source_port
        other.frame, other.start = seg.payload, 0
        return other

    def __str__(seg) -> str:
        """The notation of RFC 793's figures, without a usual option."""
        text = ""
        text += f"<SEQ={seg.seq}>"
        if seg.ctl & ACK:
            text += f"<ACK={seg.ack}>"
        flags = (("SYN", SYN), ("FIN", FIN), ("INT", INT), ("DSN", DSN), ("EOL", EOL), ("ACK", ACK))
        if names := ",".join(name for name, bit in flags if seg.ctl & bit):
            text += f"<CTL={names}>"
        text += f"<WND={seg.wnd}>"
        if seg.data:
            text += f"<DATA={seg.data}>"
        if seg.error is not None:
            text += f"<ERROR={seg.error}>"
        if seg.function is not None:
            text += f"<FUNCTION={seg.function}>"
        if seg.cause is not None:
            text += f"<CAUSE={seg.cause}>"
        if seg.major is not None:
            text += f"<MAJOR={seg.major}>"
        return text

    def decode(
        seg,
        frame: bytes,
        start: int = 0,
        end: int | None = None,
        addresses: bytes = b"",
        verified: bool = False,
    ) -> Self:
        """Become the packet `frame[start:end]`, or raise Malformed.

        `addresses` are IP's source and destination. `verified` skips the checksum, and then the
        frame may stop short of the text. Fields that are local, or lie elsewhere, do not change.
        """
        if end is None:
            end = len(frame)
        body = start + HEADER_SIZE
        if end < body:
            raise Malformed("truncated")
        try:
            (w0, w1, w2, seg.seq, w4, seg.wnd, w6, w7, w8, seg.destination_tcp, _, w11, seg.source_tcp, w13, w14, w15) = (
                _HEADER.unpack_from(frame, start)
            )
        except _CutShort:
            raise Malformed("truncated") from None
        seg.ctl = w6 >> 15 & 1 | w6 >> 9 & 0x28 | w6 >> 12 & 2 | w6 >> 6 & 0x10 | w6 >> 7 & 4
        seg.local_use = w0 >> 6
        raw_format = w0 >> 4 & 3
        raw_version = w0 & 0xF
        if w1 != 32:
            raise Malformed("header_length")
        seg.data = w2
        raw_number = w4
        raw_dispatch = w6 & 7
        raw_event_flags = w7 >> 5
        raw_code = w7 & 0x1F
        raw_destination_length = w8 >> 4
        seg.destination_net = w8 & 0xF
        raw_source_length = w11 >> 4
        seg.source_net = w11 & 0xF
        seg.destination_port = _from_bytes(w13)
        seg.source_port = _from_bytes(w14)
        if not verified and w15 != _crc(frame[start:end]):
            raise Malformed("checksum")
        text = body
        seg.frame, seg.start = frame, text
        if seg.data != end - text:
            raise Malformed("text_length")
        if raw_format != 3 or raw_version != 1:
            raise Malformed("version")
        if raw_destination_length != 1 or raw_source_length != 1:
            raise Malformed("address_length")
        if raw_dispatch > 2 or (raw_dispatch == 2 and (raw_event_flags > 0 or raw_code > 6)):
            raise Malformed("undefined_control")
        seg.ack = raw_number if seg.ctl & ACK else 0
        seg.error = raw_code if raw_dispatch == 1 else None
        seg.function = raw_code if raw_dispatch == 2 and 0 <= raw_code <= 6 else None
        seg.cause = (
            raw_number
            if (
                not seg.ctl & ACK
                and (raw_dispatch == 1 or (raw_dispatch == 2 and (raw_code == 1 or raw_code == 4)))
            )
            else None
        )
        return seg

    def pack(seg, covered: int = 0, partial: bool = False) -> bytes:
        """The header with its options, from fields that are known to fit.

        For an Internet checksum, `covered` sums all else that it covers but the header's length.
        `partial` leaves the header and the text for a device to add."""
        w0 = seg.local_use << 6 | 0x30 | 1
        w1 = 32
        w2 = seg.data
        w3 = seg.seq
        w4 = (0 if seg.cause is None else seg.cause) if seg.cause is not None else seg.ack
        w5 = seg.wnd
        w6 = (
            0x800
            | (1 if seg.error is not None else 2 if seg.function is not None else 0)
            | (seg.ctl & 1) << 15
            | (seg.ctl & 0x28) << 9
            | (seg.ctl & 2) << 12
            | (seg.ctl & 0x10) << 6
            | (seg.ctl & 4) << 7
        )
        w7 = (
            (
                6 + (1 if (0 if seg.error is None else seg.error) == 8 else 0)
                if seg.error is not None
                else 0
            ) << 5
            | (
                (0 if seg.error is None else seg.error)
                if seg.error is not None
                else 0
                if seg.function is None
                else seg.function
            )
        )
        w8 = 0x10 | seg.destination_net
        w9 = seg.destination_tcp
        w10 = 0
        w11 = 0x10 | seg.source_net
        w12 = seg.source_tcp
        w13 = seg.destination_port
        w14 = seg.source_port
        w15 = 0
        return (
            _HEADER.pack(
                w0, w1, w2, w3, w4, w5, w6, w7, w8, w9, w10, w11, w12, w13.to_bytes(3),
                w14.to_bytes(3), w15,
            )
        )

    def check(seg) -> None:
        """Raise ValueError if a field does not fit its bits."""
        parts: list[tuple[str, int, int]] = []
        parts.append(("CTL", seg.ctl, 6))
        parts.append(("local_use", seg.local_use, 2))
        parts.append(("DATA", seg.data, 16))
        parts.append(("SEQ", seg.seq, 32))
        parts.append(("number", (0 if seg.cause is None else seg.cause) if seg.cause is not None else seg.ack, 32))
        parts.append(("WND", seg.wnd, 16))
        parts.append(("dispatch", 1 if seg.error is not None else 2 if seg.function is not None else 0, 3))
        parts.append(("event_flags", 6 + (1 if (0 if seg.error is None else seg.error) == 8 else 0) if seg.error is not None else 0, 3))
        parts.append(("code", (0 if seg.error is None else seg.error) if seg.error is not None else 0 if seg.function is None else seg.function, 5))
        parts.append(("destination_net", seg.destination_net, 4))
        parts.append(("destination_tcp", seg.destination_tcp, 16))
        parts.append(("source_net", seg.source_net, 4))
        parts.append(("source_tcp", seg.source_tcp, 16))
        parts.append(("destination_port", seg.destination_port, 24))
        parts.append(("source_port", seg.source_port, 24))
        for name, value, bits in parts:
            if value < 0 or value >> bits:
                raise ValueError(f"{name}={value} does not fit in {bits} bits")

    def encode(seg, text: bytes = b"", addresses: bytes = b"") -> bytes:
        """The whole packet, or ValueError. `addresses` are as for `decode`."""
        seg.data = len(text)
        seg.check()
        whole = seg.pack() + text
        return whole[:30] + _crc(whole).to_bytes(2) + whole[32 :]


def send(
    host: Any,
    *,
    ctl: int = 0,
    seq: int = 0,
    ack: int = 0,
    wnd: int = 0,
    data: int = 0,
    error: int | None = None,
    function: int | None = None,
    cause: int | None = None,
    major: int | None = None,
    offset: int = 0,
) -> None:
    """The `send` of a host that has `transmit(packet)`, and a packet `outgoing` to fill.

    It gets the items of a list from `host.list_NAME(count)`."""
    seg = host.outgoing
    seg.ctl = ctl
    seg.seq = seq
    seg.ack = ack
    seg.wnd = wnd
    seg.data = data
    seg.error = error
    seg.function = function
    seg.cause = cause
    seg.major = major
    seg.offset = offset
    host.transmit(seg)


def _shared_send_syn(tcb: Tcb, host: Host) -> None:
    host.send(ctl=SYN, seq=tcb.isn, wnd=tcb.rcv_window)


def _shared_remove_tcb(tcb: Tcb, host: Host) -> None:
    # delete sequence (spec/rfc675/tcb.spec:178)
    tcb.s2 = False
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    # delete tcb (spec/rfc675/tcb.spec:179)
    tcb.u = False
    tcb.unacked = 0
    tcb.unsent = 0
    tcb.ends_letter = False
    tcb.interrupts = 0
    tcb.filled = 0
    tcb.vacant = 0
    if tcb.running_collision:
        tcb.running_collision = False
        host.stop_collision()
    if tcb.running_user:
        tcb.running_user = False
        host.stop_user()
    tcb.state = NO_TCB


def _shared_finish_close(tcb: Tcb, host: Host) -> None:
    host.signal("CLOSE: ok")
    _shared_remove_tcb(tcb, host)  # spec/rfc675/tcb.spec:185


def _shared_send_fin(tcb: Tcb, host: Host) -> None:
    # send <SEQ=SND.NEXT><ACK=RCV.LEFT><CTL=FIN,ACK> (spec/rfc675/packetizer.spec:25)
    tcb.ack_due = False
    host.send(ctl=FIN | ACK, seq=tcb.snd_next, ack=tcb.rcv_left, wnd=tcb.rcv_window)
    tcb.snd_next = (tcb.snd_next + 1) & MASK


def _shared_remove_tcb_2(tcb: Tcb, host: Host) -> None:
    tcb.s2 = False
    # delete tcb (spec/rfc675/tcb.spec:179)
    tcb.unacked = 0
    tcb.unsent = 0
    tcb.ends_letter = False
    tcb.interrupts = 0
    tcb.filled = 0
    tcb.vacant = 0
    if tcb.running_collision:
        tcb.running_collision = False
        host.stop_collision()
    tcb.state = NO_TCB


def _shared_reset_connection(tcb: Tcb, host: Host) -> None:
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        host.signal("every SEND: EFP 14 connection reset")
    if tcb.interrupts > 0:
        host.signal("every INTERRUPT: EFP 14 connection reset")
    if tcb.vacant > 0:
        host.signal("every RECEIVE: EFP 14 connection reset")
    host.signal("EFP 14 connection reset")
    # clear_queues (spec/rfc675/control.spec:46)
    # clear_send_queue (spec/rfc675/tcb.spec:168)
    tcb.unacked = 0
    tcb.unsent = 0
    host.drop_text()
    # clear_receive_buffer (spec/rfc675/tcb.spec:169)
    tcb.filled = 0
    tcb.vacant = 0
    host.discard()
    host.flush()
    tcb.interrupts = 0
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    if tcb.running_user:
        tcb.running_user = False
        host.stop_user()
    _shared_remove_tcb_2(tcb, host)  # spec/rfc675/control.spec:47


def _shared_send_syn_ack(tcb: Tcb, host: Host) -> None:
    # send <SEQ=ISN><ACK=RCV.LEFT><CTL=SYN,ACK> (spec/rfc675/packetizer.spec:9)
    tcb.ack_due = False
    host.send(ctl=SYN | ACK, seq=tcb.isn, ack=tcb.rcv_left, wnd=tcb.rcv_window)


def _shared_remove_tcb_3(tcb: Tcb, host: Host) -> None:
    tcb.s2 = False
    # delete tcb (spec/rfc675/tcb.spec:179)
    tcb.u = False
    tcb.unacked = 0
    tcb.unsent = 0
    tcb.ends_letter = False
    tcb.interrupts = 0
    tcb.filled = 0
    tcb.vacant = 0
    if tcb.running_collision:
        tcb.running_collision = False
        host.stop_collision()
    tcb.state = NO_TCB


def _shared_reset_connection_2(tcb: Tcb, host: Host) -> None:
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        host.signal("every SEND: EFP 14 connection reset")
    if tcb.interrupts > 0:
        host.signal("every INTERRUPT: EFP 14 connection reset")
    if tcb.vacant > 0:
        host.signal("every RECEIVE: EFP 14 connection reset")
    host.signal("EFP 14 connection reset")
    # clear_queues (spec/rfc675/control.spec:46)
    # clear_send_queue (spec/rfc675/tcb.spec:168)
    tcb.unacked = 0
    tcb.unsent = 0
    host.drop_text()
    # clear_receive_buffer (spec/rfc675/tcb.spec:169)
    tcb.filled = 0
    tcb.vacant = 0
    host.discard()
    host.flush()
    tcb.interrupts = 0
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    if tcb.running_user:
        tcb.running_user = False
        host.stop_user()
    _shared_remove_tcb_3(tcb, host)  # spec/rfc675/control.spec:47


def _shared_forget_syn(tcb: Tcb, host: Host) -> None:
    # delete sequence (spec/rfc675/tcb.spec:141)
    tcb.s2 = False
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    if tcb.u:
        host.unbind()
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        host.start_collision(host.collision_delay)
        tcb.running_collision = True
    else:
        if tcb.running_user:
            tcb.running_user = False
            host.stop_user()
    tcb.state = UNSYNC


def _shared_forget_syn_2(tcb: Tcb, host: Host) -> None:
    # delete sequence (spec/rfc675/tcb.spec:141)
    tcb.s2 = False
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    host.unbind()
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        host.start_collision(host.collision_delay)
        tcb.running_collision = True
    else:
        if tcb.running_user:
            tcb.running_user = False
            host.stop_user()
    tcb.state = UNSYNC


def _shared_reset_connection_3(tcb: Tcb, host: Host) -> None:
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        host.signal("every SEND: EFP 14 connection reset")
    if tcb.interrupts > 0:
        host.signal("every INTERRUPT: EFP 14 connection reset")
    if tcb.vacant > 0:
        host.signal("every RECEIVE: EFP 14 connection reset")
    host.signal("EFP 14 connection reset")
    host.signal("CLOSE: ok")
    # clear_queues (spec/rfc675/control.spec:46)
    # clear_send_queue (spec/rfc675/tcb.spec:168)
    tcb.unacked = 0
    tcb.unsent = 0
    host.drop_text()
    # clear_receive_buffer (spec/rfc675/tcb.spec:169)
    tcb.filled = 0
    tcb.vacant = 0
    host.discard()
    host.flush()
    tcb.interrupts = 0
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    if tcb.running_user:
        tcb.running_user = False
        host.stop_user()
    _shared_remove_tcb_3(tcb, host)  # spec/rfc675/control.spec:47


def _shared_process_reset(tcb: Tcb, host: Host) -> None:
    _shared_reset_connection_3(tcb, host)  # spec/rfc675/control.spec:68


def _shared_send_int(tcb: Tcb, host: Host) -> None:
    # send <SEQ=SND.NEXT -... (spec/rfc675/packetizer.spec:13)
    out_seq = (tcb.snd_next - 1) & MASK
    tcb.ack_due = False
    host.send(ctl=INT | ACK, seq=out_seq, ack=tcb.rcv_left, wnd=tcb.rcv_window)


def _shared_send_text_0_min_unacked_packet_size(tcb: Tcb, host: Host) -> None:
    length = tcb.unacked if tcb.unacked < host.packet_size else host.packet_size
    last = tcb.ends_letter and length == tcb.unacked + tcb.unsent
    # send <SEQ=SND.LEFT +... (spec/rfc675/packetizer.spec:19)
    tcb.ack_due = False
    host.send(
        ctl=(EOL if last else 0) | ACK, seq=tcb.snd_left, ack=tcb.rcv_left, wnd=tcb.rcv_window,
        data=length,
    )


def _open_in_no_tcb(tcb: Tcb, host: Host, listen: bool = False, timeout: int = 30000) -> str:
    """OPEN in NO-TCB."""
    # open_new (spec/rfc675/calls.spec:27)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if not host.room:
        return "ELT 4 no room for TCB"
    tcb.u = listen
    tcb.user_timeout = timeout
    tcb.rcv_window = host.receive_window
    tcb.state = UNSYNC
    return "ok"


def _open_in_unsync_etc(tcb: Tcb, host: Host, listen: bool = False, timeout: int = 30000) -> str:
    """OPEN in UNSYNC, SYN-SENT, SYN-RECEIVED, ESTABLISHED, FIN-WAIT, FIN-RECEIVED."""
    # open_existing (spec/rfc675/calls.spec:39)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "ELP 6 connection already open"


OPEN: Final = (
    _open_in_no_tcb,  # NO-TCB
    _open_in_unsync_etc,  # UNSYNC
    _open_in_unsync_etc,  # SYN-SENT
    _open_in_unsync_etc,  # SYN-RECEIVED
    _open_in_unsync_etc,  # ESTABLISHED
    _open_in_unsync_etc,  # FIN-WAIT
    _open_in_unsync_etc,  # FIN-RECEIVED
)


def _send_in_no_tcb(
    tcb: Tcb, host: Host, length: int = 1, eol: bool = False, timeout: int = 0,
) -> str:
    """SEND in NO-TCB."""
    # check_send (spec/rfc675/calls.spec:47)
    # check_open (spec/rfc675/calls.spec:13)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "ELP 3 connection not open"


def _send_in_unsync(
    tcb: Tcb, host: Host, length: int = 1, eol: bool = False, timeout: int = 0,
) -> str:
    """SEND in UNSYNC."""
    # check_send (spec/rfc675/calls.spec:47)
    # check_sendable (spec/rfc675/calls.spec:48)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if tcb.u:
        return "ELT 5 foreign socket unspecified"
    if length == 0:
        return "ELP 13 general error"
    if timeout > 0:
        tcb.user_timeout = timeout
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        return "queued"
    # queue_buffer (spec/rfc675/calls.spec:54)
    host.queue(length)
    tcb.unsent = length
    tcb.ends_letter = eol
    host.start_user(tcb.user_timeout)
    tcb.running_user = True
    # send_first (spec/rfc675/calls.spec:65)
    # synchronize (spec/rfc675/calls.spec:66)
    # begin_attempt (spec/rfc675/calls.spec:20)
    tcb.isn = host.new_isn
    tcb.snd_left = tcb.isn
    tcb.snd_next = (tcb.isn + 1) & MASK
    if tcb.running_collision:
        tcb.running_collision = False
        host.stop_collision()
    if not tcb.running_retransmission:
        host.time_round_trip()
        host.start_retransmission(host.rto)
        tcb.running_retransmission = True
    _shared_send_syn(tcb, host)  # spec/rfc675/calls.spec:21
    tcb.state = SYN_SENT
    return "ok"


def _send_in_syn_sent_etc(
    tcb: Tcb, host: Host, length: int = 1, eol: bool = False, timeout: int = 0,
) -> str:
    """SEND in SYN-SENT, SYN-RECEIVED, ESTABLISHED."""
    # check_send (spec/rfc675/calls.spec:47)
    # check_sendable (spec/rfc675/calls.spec:48)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if tcb.u:
        return "ELT 5 foreign socket unspecified"
    if length == 0:
        return "ELP 13 general error"
    if timeout > 0:
        tcb.user_timeout = timeout
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        return "queued"
    # queue_buffer (spec/rfc675/calls.spec:54)
    host.queue(length)
    tcb.unsent = length
    tcb.ends_letter = eol
    host.start_user(tcb.user_timeout)
    tcb.running_user = True
    return "ok"


def _send_in_fin_wait_etc(
    tcb: Tcb, host: Host, length: int = 1, eol: bool = False, timeout: int = 0,
) -> str:
    """SEND in FIN-WAIT, FIN-RECEIVED."""
    # check_send (spec/rfc675/calls.spec:47)
    # check_sendable (spec/rfc675/calls.spec:48)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if tcb.u:
        return "ELT 5 foreign socket unspecified"
    return "ELP 12 connection closing"


SEND: Final = (
    _send_in_no_tcb,  # NO-TCB
    _send_in_unsync,  # UNSYNC
    _send_in_syn_sent_etc,  # SYN-SENT
    _send_in_syn_sent_etc,  # SYN-RECEIVED
    _send_in_syn_sent_etc,  # ESTABLISHED
    _send_in_fin_wait_etc,  # FIN-WAIT
    _send_in_fin_wait_etc,  # FIN-RECEIVED
)


def _receive_in_no_tcb(tcb: Tcb, host: Host, length: int = 100) -> str:
    """RECEIVE in NO-TCB."""
    # check_receive (spec/rfc675/calls.spec:90)
    # check_open (spec/rfc675/calls.spec:91)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "ELP 3 connection not open"


def _receive_in_unsync_etc(tcb: Tcb, host: Host, length: int = 100) -> str:
    """RECEIVE in UNSYNC, SYN-SENT, SYN-RECEIVED, ESTABLISHED."""
    # check_receive (spec/rfc675/calls.spec:90)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if length == 0:
        return "ELP 13 general error"
    if tcb.vacant > 0:
        return "queued"
    # offer_buffer (spec/rfc675/calls.spec:97)
    tcb.vacant = length
    return "ok"


def _receive_in_fin_wait_etc(tcb: Tcb, host: Host, length: int = 100) -> str:
    """RECEIVE in FIN-WAIT, FIN-RECEIVED."""
    # check_receive (spec/rfc675/calls.spec:90)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "ELP 12 connection closing"


RECEIVE: Final = (
    _receive_in_no_tcb,  # NO-TCB
    _receive_in_unsync_etc,  # UNSYNC
    _receive_in_unsync_etc,  # SYN-SENT
    _receive_in_unsync_etc,  # SYN-RECEIVED
    _receive_in_unsync_etc,  # ESTABLISHED
    _receive_in_fin_wait_etc,  # FIN-WAIT
    _receive_in_fin_wait_etc,  # FIN-RECEIVED
)


def _interrupt_in_no_tcb(tcb: Tcb, host: Host) -> str:
    """INTERRUPT in NO-TCB."""
    # check_interrupt (spec/rfc675/calls.spec:71)
    # check_open (spec/rfc675/calls.spec:13)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "ELP 3 connection not open"


def _interrupt_in_unsync(tcb: Tcb, host: Host) -> str:
    """INTERRUPT in UNSYNC."""
    interrupts = tcb.interrupts
    # check_interrupt (spec/rfc675/calls.spec:71)
    # check_sendable (spec/rfc675/calls.spec:72)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if tcb.u:
        return "ELT 5 foreign socket unspecified"
    if interrupts == 255:
        return "ELT 13 general error"
    # flush_letters (spec/rfc675/calls.spec:77)
    if tcb.unacked + tcb.unsent > 0 or interrupts > 0:
        host.signal("every SEND: ELP 10 buffer flushed due to interrupt")
    # clear_send_queue (spec/rfc675/calls.spec:79)
    tcb.unacked = 0
    tcb.unsent = 0
    host.drop_text()
    tcb.interrupts = interrupts = interrupts + 1
    host.start_user(tcb.user_timeout)
    tcb.running_user = True
    # interrupt_first (spec/rfc675/calls.spec:84)
    # synchronize (spec/rfc675/calls.spec:85)
    # begin_attempt (spec/rfc675/calls.spec:20)
    tcb.isn = host.new_isn
    tcb.snd_left = tcb.isn
    tcb.snd_next = (tcb.isn + 1) & MASK
    if tcb.running_collision:
        tcb.running_collision = False
        host.stop_collision()
    if not tcb.running_retransmission:
        host.time_round_trip()
        host.start_retransmission(host.rto)
        tcb.running_retransmission = True
    _shared_send_syn(tcb, host)  # spec/rfc675/calls.spec:21
    tcb.state = SYN_SENT
    return "ok"


def _interrupt_in_syn_sent_etc(tcb: Tcb, host: Host) -> str:
    """INTERRUPT in SYN-SENT, SYN-RECEIVED, ESTABLISHED."""
    interrupts = tcb.interrupts
    # check_interrupt (spec/rfc675/calls.spec:71)
    # check_sendable (spec/rfc675/calls.spec:72)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if tcb.u:
        return "ELT 5 foreign socket unspecified"
    if interrupts == 255:
        return "ELT 13 general error"
    # flush_letters (spec/rfc675/calls.spec:77)
    if tcb.unacked + tcb.unsent > 0 or interrupts > 0:
        host.signal("every SEND: ELP 10 buffer flushed due to interrupt")
    # clear_send_queue (spec/rfc675/calls.spec:79)
    tcb.unacked = 0
    tcb.unsent = 0
    host.drop_text()
    tcb.interrupts = interrupts = interrupts + 1
    host.start_user(tcb.user_timeout)
    tcb.running_user = True
    return "ok"


def _interrupt_in_fin_wait_etc(tcb: Tcb, host: Host) -> str:
    """INTERRUPT in FIN-WAIT, FIN-RECEIVED."""
    # check_interrupt (spec/rfc675/calls.spec:71)
    # check_sendable (spec/rfc675/calls.spec:72)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    if tcb.u:
        return "ELT 5 foreign socket unspecified"
    return "ELP 12 connection closing"


INTERRUPT: Final = (
    _interrupt_in_no_tcb,  # NO-TCB
    _interrupt_in_unsync,  # UNSYNC
    _interrupt_in_syn_sent_etc,  # SYN-SENT
    _interrupt_in_syn_sent_etc,  # SYN-RECEIVED
    _interrupt_in_syn_sent_etc,  # ESTABLISHED
    _interrupt_in_fin_wait_etc,  # FIN-WAIT
    _interrupt_in_fin_wait_etc,  # FIN-RECEIVED
)


def _close_in_no_tcb(tcb: Tcb, host: Host) -> str:
    """CLOSE in NO-TCB."""
    # check_close (spec/rfc675/calls.spec:103)
    # check_open (spec/rfc675/calls.spec:104)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "ELP 3 connection not open"


def _close_in_unsync_etc(tcb: Tcb, host: Host) -> str:
    """CLOSE in UNSYNC, SYN-SENT."""
    # check_close (spec/rfc675/calls.spec:103)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    # close_unsynchronized (spec/rfc675/calls.spec:112)
    # abandon_work (spec/rfc675/calls.spec:113)
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        host.signal("every SEND: ELP 12 connection closing")
    if tcb.interrupts > 0:
        host.signal("every INTERRUPT: ELP 12 connection closing")
    if tcb.vacant > 0:
        host.signal("every RECEIVE: ELP 12 connection closing")
    # clear_queues (spec/rfc675/tcb.spec:164)
    # clear_send_queue (spec/rfc675/tcb.spec:168)
    tcb.unacked = 0
    tcb.unsent = 0
    host.drop_text()
    # clear_receive_buffer (spec/rfc675/tcb.spec:169)
    tcb.filled = 0
    tcb.vacant = 0
    host.discard()
    host.flush()
    tcb.interrupts = 0
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    if tcb.running_user:
        tcb.running_user = False
        host.stop_user()
    _shared_finish_close(tcb, host)  # spec/rfc675/calls.spec:114
    return "ok"


def _close_in_syn_received_etc(tcb: Tcb, host: Host) -> str:
    """CLOSE in SYN-RECEIVED, ESTABLISHED."""
    # check_close (spec/rfc675/calls.spec:103)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    # close_first (spec/rfc675/calls.spec:122)
    # abandon_work (spec/rfc675/calls.spec:123)
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        host.signal("every SEND: ELP 12 connection closing")
    if tcb.interrupts > 0:
        host.signal("every INTERRUPT: ELP 12 connection closing")
    if tcb.vacant > 0:
        host.signal("every RECEIVE: ELP 12 connection closing")
    # clear_queues (spec/rfc675/tcb.spec:164)
    # clear_send_queue (spec/rfc675/tcb.spec:168)
    tcb.unacked = 0
    tcb.unsent = 0
    host.drop_text()
    # clear_receive_buffer (spec/rfc675/tcb.spec:169)
    tcb.filled = 0
    tcb.vacant = 0
    host.discard()
    host.flush()
    tcb.interrupts = 0
    tcb.int_sent = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    if tcb.running_user:
        tcb.running_user = False
        host.stop_user()
    _shared_send_fin(tcb, host)  # spec/rfc675/calls.spec:124
    host.start_user(tcb.user_timeout)
    tcb.running_user = True
    tcb.state = FIN_WAIT
    return "ok"


def _close_in_fin_wait(tcb: Tcb, host: Host) -> str:
    """CLOSE in FIN-WAIT."""
    # check_close (spec/rfc675/calls.spec:103)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    # close_again (spec/rfc675/calls.spec:108)
    return "ok"


def _close_in_fin_received(tcb: Tcb, host: Host) -> str:
    """CLOSE in FIN-RECEIVED."""
    # check_close (spec/rfc675/calls.spec:103)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    # close_second (spec/rfc675/calls.spec:117)
    _shared_finish_close(tcb, host)  # spec/rfc675/calls.spec:118
    return "ok"


CLOSE: Final = (
    _close_in_no_tcb,  # NO-TCB
    _close_in_unsync_etc,  # UNSYNC
    _close_in_unsync_etc,  # SYN-SENT
    _close_in_syn_received_etc,  # SYN-RECEIVED
    _close_in_syn_received_etc,  # ESTABLISHED
    _close_in_fin_wait,  # FIN-WAIT
    _close_in_fin_received,  # FIN-RECEIVED
)


def _status_in_no_tcb(tcb: Tcb, host: Host) -> str:
    """STATUS in NO-TCB."""
    # report_state (spec/rfc675/calls.spec:131)
    # check_open (spec/rfc675/calls.spec:132)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "ELP 3 connection not open"


def _status_in_unsync(tcb: Tcb, host: Host) -> str:
    """STATUS in UNSYNC."""
    # report_state (spec/rfc675/calls.spec:131)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "state = UNSYNC"


def _status_in_syn_sent(tcb: Tcb, host: Host) -> str:
    """STATUS in SYN-SENT."""
    # report_state (spec/rfc675/calls.spec:131)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "state = SYN-SENT"


def _status_in_syn_received(tcb: Tcb, host: Host) -> str:
    """STATUS in SYN-RECEIVED."""
    # report_state (spec/rfc675/calls.spec:131)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "state = SYN-RECEIVED"


def _status_in_established(tcb: Tcb, host: Host) -> str:
    """STATUS in ESTABLISHED."""
    # report_state (spec/rfc675/calls.spec:131)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "state = ESTABLISHED"


def _status_in_fin_wait(tcb: Tcb, host: Host) -> str:
    """STATUS in FIN-WAIT."""
    # report_state (spec/rfc675/calls.spec:131)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "state = FIN-WAIT"


def _status_in_fin_received(tcb: Tcb, host: Host) -> str:
    """STATUS in FIN-RECEIVED."""
    # report_state (spec/rfc675/calls.spec:131)
    if not host.authorized:
        return "ELP 1 connection illegal for this process"
    return "state = FIN-RECEIVED"


STATUS: Final = (
    _status_in_no_tcb,  # NO-TCB
    _status_in_unsync,  # UNSYNC
    _status_in_syn_sent,  # SYN-SENT
    _status_in_syn_received,  # SYN-RECEIVED
    _status_in_established,  # ESTABLISHED
    _status_in_fin_wait,  # FIN-WAIT
    _status_in_fin_received,  # FIN-RECEIVED
)


def _special(tcb: Tcb, host: Host, function: int, length: int = 0) -> str:
    """SPECIAL in any state."""
    # send_special (spec/rfc675/calls.spec:143)
    if function != FUNCTION_RESET_ALL and function != FUNCTION_ECHO and function != FUNCTION_TRASH:
        return "ELP 13 general error"
    host.send(data=length, function=function)
    return "ok"


SPECIAL: Final = (
    _special,  # NO-TCB
    _special,  # UNSYNC
    _special,  # SYN-SENT
    _special,  # SYN-RECEIVED
    _special,  # ESTABLISHED
    _special,  # FIN-WAIT
    _special,  # FIN-RECEIVED
)


def _packet_in_no_tcb(tcb: Tcb, host: Host, seg: Segment) -> None:
    """PACKET in NO-TCB."""
    seg_ctl = seg.ctl
    # check_error (spec/rfc675/packets.spec:83)
    if seg.error is not None:
        return
    # check_function (spec/rfc675/packets.spec:90)
    if seg.function is not None:
        if (0 if seg.function is None else seg.function) == FUNCTION_ECHO:
            host.send(seq=seg.seq, data=seg.data, function=FUNCTION_ECHO_REPLY)
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO_REPLY:
            host.echoed()
        elif (0 if seg.function is None else seg.function) == FUNCTION_QUERY:
            host.send(error=7, cause=seg.seq)
        return
    # check_address (spec/rfc675/packets.spec:98)
    takes_a_number = (
        seg_ctl & SYN != 0
        or seg_ctl & FIN != 0
        or seg_ctl & INT != 0
        or seg_ctl & DSN != 0
        or seg.data > 0
    )
    if takes_a_number:
        host.send(error=7, cause=seg.seq)


def _packet_in_unsync(tcb: Tcb, host: Host, seg: Segment) -> None:
    """PACKET in UNSYNC."""
    seg_ctl = seg.ctl
    # check_error (spec/rfc675/packets.spec:83)
    if seg.error is not None:
        return
    # check_function (spec/rfc675/packets.spec:90)
    if seg.function is not None:
        if (0 if seg.function is None else seg.function) == FUNCTION_RESET_ALL:
            if not tcb.u:
                _shared_reset_connection(tcb, host)  # spec/rfc675/control.spec:68
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO:
            host.send(seq=seg.seq, data=seg.data, function=FUNCTION_ECHO_REPLY)
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO_REPLY:
            host.echoed()
        elif (0 if seg.function is None else seg.function) == FUNCTION_QUERY:
            if tcb.u:
                host.send(error=7, cause=seg.seq)
            else:
                host.send(function=FUNCTION_STATUS, cause=seg.seq, major=1)
        return
    # check_address (spec/rfc675/packets.spec:98)
    if tcb.u and not seg_ctl & SYN:
        takes_a_number = (
            seg_ctl & FIN != 0 or seg_ctl & INT != 0 or seg_ctl & DSN != 0 or seg.data > 0
        )
        if takes_a_number:
            host.send(error=7, cause=seg.seq)
        return
    # check_dsn (spec/rfc675/packets.spec:107)
    if seg_ctl & DSN:
        return
    # check_syn (spec/rfc675/packets.spec:112)
    if seg_ctl & SYN and not seg_ctl & ACK:
        if tcb.u:
            host.bind()
        # begin_attempt (spec/rfc675/packets.spec:116)
        tcb.isn = host.new_isn
        tcb.snd_left = tcb.isn
        tcb.snd_next = (tcb.isn + 1) & MASK
        if tcb.running_collision:
            tcb.running_collision = False
            host.stop_collision()
        if not tcb.running_retransmission:
            host.time_round_trip()
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
        # accept_syn (spec/rfc675/packets.spec:117)
        tcb.rcv_left = (seg.seq + 1) & MASK
        tcb.snd_window = seg.wnd
        if not tcb.running_user:
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
        _shared_send_syn_ack(tcb, host)  # spec/rfc675/packets.spec:121
        tcb.state = SYN_RECEIVED
        return
    # check_syn_ack (spec/rfc675/packets.spec:135)
    if seg_ctl & SYN:
        host.send(error=6, cause=seg.seq)
        return
    # discard_unsynchronized (spec/rfc675/packets.spec:148)


def _packet_in_syn_sent(tcb: Tcb, host: Host, seg: Segment) -> None:
    """PACKET in SYN-SENT."""
    seg_ctl = seg.ctl
    # check_error (spec/rfc675/packets.spec:83)
    if seg.error is not None:
        if (
            seg.cause is not None
            and (
                (0 if seg.cause is None else seg.cause) - tcb.snd_left
            ) & MASK < (tcb.snd_next - tcb.snd_left) & MASK
        ):
            # process_error (spec/rfc675/packets.spec:85)
            if not (6 <= (0 if seg.error is None else seg.error) <= 8):
                return
            if (0 if seg.error is None else seg.error) == 6:
                host.send(seq=tcb.snd_next, function=FUNCTION_RESET, cause=seg.seq)
                _shared_reset_connection_2(tcb, host)  # spec/rfc675/control.spec:19
        return
    # check_function (spec/rfc675/packets.spec:90)
    if seg.function is not None:
        if (
            (0 if seg.function is None else seg.function) == FUNCTION_RESET_ALL
            or (
                (0 if seg.function is None else seg.function) == FUNCTION_RESET
                and seg.cause is not None
                and (
                    (0 if seg.cause is None else seg.cause) - tcb.snd_left
                ) & MASK <= (tcb.snd_next - tcb.snd_left) & MASK
            )
        ):
            if not tcb.u:
                _shared_reset_connection(tcb, host)  # spec/rfc675/control.spec:68
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO:
            host.send(seq=seg.seq, data=seg.data, function=FUNCTION_ECHO_REPLY)
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO_REPLY:
            host.echoed()
        elif (0 if seg.function is None else seg.function) == FUNCTION_QUERY:
            host.send(seq=tcb.snd_next, function=FUNCTION_STATUS, cause=seg.seq, major=2)
        return
    # check_dsn (spec/rfc675/packets.spec:107)
    if seg_ctl & DSN:
        return
    # check_syn (spec/rfc675/packets.spec:112)
    if seg_ctl & SYN and not seg_ctl & ACK:
        _shared_forget_syn(tcb, host)  # spec/rfc675/packets.spec:124
        return
    # check_syn_ack (spec/rfc675/packets.spec:135)
    if seg_ctl & SYN:
        if seg_ctl & ACK and seg.ack == (tcb.isn + 1) & MASK:
            # accept_syn (spec/rfc675/packets.spec:138)
            tcb.rcv_left = (seg.seq + 1) & MASK
            tcb.snd_window = seg.wnd
            tcb.ack_due = True
            # establish (spec/rfc675/packets.spec:140)
            # verify_syn (spec/rfc675/packets.spec:39)
            tcb.s2 = True
            tcb.snd_left = (tcb.isn + 1) & MASK
            # note_progress (spec/rfc675/packets.spec:40)
            host.acknowledged()
            if tcb.snd_left == tcb.snd_next:
                if tcb.running_retransmission:
                    tcb.running_retransmission = False
                    host.stop_retransmission()
            else:
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            else:
                if tcb.running_user:
                    tcb.running_user = False
                    host.stop_user()
            if tcb.u:
                tcb.u = False
                host.signal("OF 2 unspecified foreign socket has become bound")
            tcb.state = ESTABLISHED
        else:
            host.send(seq=tcb.snd_next, error=6, cause=seg.seq)
        return
    # discard_unsynchronized (spec/rfc675/packets.spec:148)


def _packet_in_syn_received(tcb: Tcb, host: Host, seg: Segment) -> None:
    """PACKET in SYN-RECEIVED."""
    snd_left = tcb.snd_left
    seg_seq = seg.seq
    seg_data = seg.data
    seg_ctl = seg.ctl
    rcv_left = tcb.rcv_left
    rcv_window = tcb.rcv_window
    state = tcb.state
    # check_error (spec/rfc675/packets.spec:83)
    if seg.error is not None:
        if (
            seg.cause is not None
            and (
                (0 if seg.cause is None else seg.cause) - snd_left
            ) & MASK < (tcb.snd_next - snd_left) & MASK
        ):
            # process_error (spec/rfc675/packets.spec:85)
            if not (6 <= (0 if seg.error is None else seg.error) <= 8):
                return
            _shared_forget_syn(tcb, host)  # spec/rfc675/control.spec:21
        return
    # check_function (spec/rfc675/packets.spec:90)
    if seg.function is not None:
        if (
            (0 if seg.function is None else seg.function) == FUNCTION_RESET_ALL
            or (
                (0 if seg.function is None else seg.function) == FUNCTION_RESET
                and seg.cause is not None
                and (
                    (0 if seg.cause is None else seg.cause) - snd_left
                ) & MASK <= (tcb.snd_next - snd_left) & MASK
            )
        ):
            if not tcb.u:
                _shared_reset_connection(tcb, host)  # spec/rfc675/control.spec:68
            else:
                _shared_forget_syn_2(tcb, host)  # spec/rfc675/control.spec:70
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO:
            host.send(seq=seg_seq, data=seg_data, function=FUNCTION_ECHO_REPLY)
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO_REPLY:
            host.echoed()
        elif (0 if seg.function is None else seg.function) == FUNCTION_QUERY:
            host.send(seq=tcb.snd_next, function=FUNCTION_STATUS, cause=seg_seq, major=3)
        return
    # check_dsn (spec/rfc675/packets.spec:107)
    if seg_ctl & DSN:
        return
    # check_syn (spec/rfc675/packets.spec:112)
    if seg_ctl & SYN and not seg_ctl & ACK:
        _shared_send_syn_ack(tcb, host)  # spec/rfc675/packets.spec:126
        return
    # check_syn_ack (spec/rfc675/packets.spec:135)
    if seg_ctl & SYN:
        host.send(seq=tcb.snd_next, error=6, cause=seg_seq)
        return
    # check_ack_of_syn (spec/rfc675/packets.spec:153)
    if not tcb.s2:
        if (
            not (
                (
                    (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
                    if seg_data == 0
                    else (seg_seq - rcv_left) & MASK < rcv_window
                    or (
                        seg_seq + (1 if seg_ctl & INT else 0) + seg_data - 1 - rcv_left
                    ) & MASK < rcv_window
                )
                and seg_ctl & ACK
                and seg.ack == (tcb.isn + 1) & MASK
            )
        ):
            return
        # establish (spec/rfc675/packets.spec:156)
        # verify_syn (spec/rfc675/packets.spec:39)
        tcb.s2 = True
        tcb.snd_left = snd_left = (tcb.isn + 1) & MASK
        # note_progress (spec/rfc675/packets.spec:40)
        host.acknowledged()
        if snd_left == tcb.snd_next:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
        else:
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
        if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
        else:
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        if tcb.u:
            tcb.u = False
            host.signal("OF 2 unspecified foreign socket has become bound")
        tcb.state = state = ESTABLISHED
    if state == ESTABLISHED:
        # check_ack (spec/rfc675/packets.spec:169)
        if (
            seg_ctl & ACK
            and (
                (
                    (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
                    if seg_data == 0
                    else (seg_seq - rcv_left) & MASK < rcv_window
                    or (
                        seg_seq + (1 if seg_ctl & INT else 0) + seg_data - 1 - rcv_left
                    ) & MASK < rcv_window
                )
                or seg_ctl & INT
                or seg_ctl & FIN
            )
        ):
            span = (seg.ack - snd_left) & MASK
            span_2 = (tcb.snd_next - snd_left) & MASK
            # process_ack (spec/rfc675/packets.spec:170)
            if span <= span_2:
                tcb.snd_window = seg.wnd
            if 0 < span <= span_2:
                advance = span
                tcb.snd_left = snd_left = seg.ack
                if tcb.unacked > 0:
                    tcb.unacked = tcb.unacked - advance
                    host.release(advance)
                    if tcb.unacked + tcb.unsent == 0:
                        host.signal("SEND: ok")
                elif tcb.int_sent and snd_left == tcb.snd_next:
                    tcb.int_sent = False
                    tcb.interrupts = tcb.interrupts - 1
                    host.signal("INTERRUPT: ok")
                # note_progress (spec/rfc675/packets.spec:70)
                host.acknowledged()
                if snd_left == tcb.snd_next:
                    if tcb.running_retransmission:
                        tcb.running_retransmission = False
                        host.stop_retransmission()
                else:
                    host.start_retransmission(host.rto)
                    tcb.running_retransmission = True
                if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                else:
                    if tcb.running_user:
                        tcb.running_user = False
                        host.stop_user()
    if state == ESTABLISHED:
        # check_window (spec/rfc675/packets.spec:174)
        if (
            not (
                (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
                if seg_data == 0
                else (seg_seq - rcv_left) & MASK < rcv_window
                or (
                    seg_seq + (1 if seg_ctl & INT else 0) + seg_data - 1 - rcv_left
                ) & MASK < rcv_window
            )
        ):
            if seg_data > 0 or seg_ctl & INT or seg_ctl & FIN:
                tcb.ack_due = True
            return
    if state == ESTABLISHED:
        # check_int (spec/rfc675/packets.spec:182)
        if (
            seg_ctl & INT
            and (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
        ):
            tcb.rcv_left = rcv_left = (seg_seq + 1) & MASK
            if tcb.vacant > 0:
                host.signal("every RECEIVE: EFP 10 buffer flushed due to interrupt")
            # clear_receive_buffer (spec/rfc675/packets.spec:189)
            tcb.filled = 0
            tcb.vacant = 0
            host.discard()
            host.signal("OF 11 interrupt to user")
            tcb.ack_due = True
    if state == ESTABLISHED:
        # check_fin (spec/rfc675/packets.spec:197)
        if (
            seg_ctl & FIN
            and (
                seg_seq + (1 if seg_ctl & INT else 0) + seg_data - rcv_left
            ) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
        ):
            # hear_of_close (spec/rfc675/packets.spec:200)
            # abandon_work (spec/rfc675/packets.spec:76)
            if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
                host.signal("every SEND: ELP 12 connection closing")
            if tcb.interrupts > 0:
                host.signal("every INTERRUPT: ELP 12 connection closing")
            if tcb.vacant > 0:
                host.signal("every RECEIVE: ELP 12 connection closing")
            # clear_queues (spec/rfc675/tcb.spec:164)
            # clear_send_queue (spec/rfc675/tcb.spec:168)
            tcb.unacked = 0
            tcb.unsent = 0
            host.drop_text()
            # clear_receive_buffer (spec/rfc675/tcb.spec:169)
            tcb.filled = 0
            tcb.vacant = 0
            host.discard()
            host.flush()
            tcb.interrupts = 0
            tcb.int_sent = False
            tcb.ack_due = False
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
            host.signal("OFP 12 connection closing")
            tcb.state = state = FIN_RECEIVED
            _shared_send_fin(tcb, host)  # spec/rfc675/packets.spec:201
            return
    if state == ESTABLISHED:
        # queue_text (spec/rfc675/packets.spec:206)
        if seg_data > 0:
            host.hold()


def _packet_in_established(tcb: Tcb, host: Host, seg: Segment) -> None:
    """PACKET in ESTABLISHED."""
    snd_left = tcb.snd_left
    snd_next = tcb.snd_next
    seg_seq = seg.seq
    seg_data = seg.data
    seg_ctl = seg.ctl
    rcv_left = tcb.rcv_left
    rcv_window = tcb.rcv_window
    text_start = (seg_seq + (1 if seg_ctl & INT else 0)) & MASK
    text_end = (text_start + seg_data) & MASK
    # check_error (spec/rfc675/packets.spec:83)
    if seg.error is not None:
        if (
            seg.cause is not None
            and (
                (0 if seg.cause is None else seg.cause) - snd_left
            ) & MASK < (snd_next - snd_left) & MASK
        ):
            # process_error (spec/rfc675/packets.spec:85)
            if not (6 <= (0 if seg.error is None else seg.error) <= 8):
                return
            if (0 if seg.error is None else seg.error) == 7:
                if tcb.interrupts > 0:
                    host.signal("INTERRUPT: EFP 7 connection does not exist at foreign TCP")
                else:
                    host.signal("SEND: EFP 7 connection does not exist at foreign TCP")
            elif (0 if seg.error is None else seg.error) == 8:
                if tcb.interrupts > 0:
                    host.signal("INTERRUPT: EFT 8 foreign TCP inaccessible")
                else:
                    host.signal("SEND: EFT 8 foreign TCP inaccessible")
        return
    # check_function (spec/rfc675/packets.spec:90)
    if seg.function is not None:
        if (
            (0 if seg.function is None else seg.function) == FUNCTION_RESET_ALL
            or (
                (0 if seg.function is None else seg.function) == FUNCTION_RESET
                and seg.cause is not None
                and (
                    (0 if seg.cause is None else seg.cause) - snd_left
                ) & MASK <= (snd_next - snd_left) & MASK
            )
        ):
            if not tcb.u:
                _shared_reset_connection(tcb, host)  # spec/rfc675/control.spec:68
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO:
            host.send(seq=seg_seq, data=seg_data, function=FUNCTION_ECHO_REPLY)
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO_REPLY:
            host.echoed()
        elif (0 if seg.function is None else seg.function) == FUNCTION_QUERY:
            host.send(seq=snd_next, function=FUNCTION_STATUS, cause=seg_seq, major=4)
        elif (0 if seg.function is None else seg.function) == FUNCTION_STATUS:
            if (
                seg.cause is not None
                and (
                    (0 if seg.cause is None else seg.cause) - snd_left
                ) & MASK <= (snd_next - snd_left) & MASK
                and seg.major is not None
                and (0 if seg.major is None else seg.major) < 3
            ):
                # hear_of_close (spec/rfc675/control.spec:89)
                # abandon_work (spec/rfc675/packets.spec:76)
                if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
                    host.signal("every SEND: ELP 12 connection closing")
                if tcb.interrupts > 0:
                    host.signal("every INTERRUPT: ELP 12 connection closing")
                if tcb.vacant > 0:
                    host.signal("every RECEIVE: ELP 12 connection closing")
                # clear_queues (spec/rfc675/tcb.spec:164)
                # clear_send_queue (spec/rfc675/tcb.spec:168)
                tcb.unacked = 0
                tcb.unsent = 0
                host.drop_text()
                # clear_receive_buffer (spec/rfc675/tcb.spec:169)
                tcb.filled = 0
                tcb.vacant = 0
                host.discard()
                host.flush()
                tcb.interrupts = 0
                tcb.int_sent = False
                tcb.ack_due = False
                if tcb.running_retransmission:
                    tcb.running_retransmission = False
                    host.stop_retransmission()
                if tcb.running_user:
                    tcb.running_user = False
                    host.stop_user()
                host.signal("OFP 12 connection closing")
                tcb.state = FIN_RECEIVED
        return
    # check_dsn (spec/rfc675/packets.spec:107)
    if seg_ctl & DSN:
        return
    # check_syn (spec/rfc675/packets.spec:112)
    if seg_ctl & SYN and not seg_ctl & ACK:
        host.send(seq=snd_next, error=6, cause=seg_seq)
        return
    # check_syn_ack (spec/rfc675/packets.spec:135)
    if seg_ctl & SYN:
        host.send(seq=snd_next, error=6, cause=seg_seq)
        return
    # check_ack (spec/rfc675/packets.spec:169)
    if (
        seg_ctl & ACK
        and (
            (
                (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
                if seg_data == 0
                else (seg_seq - rcv_left) & MASK < rcv_window
                or (text_end - 1 - rcv_left) & MASK < rcv_window
            )
            or seg_ctl & INT
            or seg_ctl & FIN
        )
    ):
        span = (seg.ack - snd_left) & MASK
        span_2 = (snd_next - snd_left) & MASK
        # process_ack (spec/rfc675/packets.spec:170)
        if span <= span_2:
            tcb.snd_window = seg.wnd
        if 0 < span <= span_2:
            advance = span
            tcb.snd_left = snd_left = seg.ack
            if tcb.unacked > 0:
                tcb.unacked = tcb.unacked - advance
                host.release(advance)
                if tcb.unacked + tcb.unsent == 0:
                    host.signal("SEND: ok")
            elif tcb.int_sent and snd_left == snd_next:
                tcb.int_sent = False
                tcb.interrupts = tcb.interrupts - 1
                host.signal("INTERRUPT: ok")
            # note_progress (spec/rfc675/packets.spec:70)
            host.acknowledged()
            if snd_left == snd_next:
                if tcb.running_retransmission:
                    tcb.running_retransmission = False
                    host.stop_retransmission()
            else:
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            else:
                if tcb.running_user:
                    tcb.running_user = False
                    host.stop_user()
    # check_window (spec/rfc675/packets.spec:174)
    if (
        not (
            (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
            if seg_data == 0
            else (seg_seq - rcv_left) & MASK < rcv_window
            or (text_end - 1 - rcv_left) & MASK < rcv_window
        )
    ):
        if seg_data > 0 or seg_ctl & INT or seg_ctl & FIN:
            tcb.ack_due = True
        return
    # check_int (spec/rfc675/packets.spec:182)
    if (
        seg_ctl & INT
        and (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
    ):
        tcb.rcv_left = rcv_left = (seg_seq + 1) & MASK
        if tcb.vacant > 0:
            host.signal("every RECEIVE: EFP 10 buffer flushed due to interrupt")
        # clear_receive_buffer (spec/rfc675/packets.spec:189)
        tcb.filled = 0
        tcb.vacant = 0
        host.discard()
        host.signal("OF 11 interrupt to user")
        tcb.ack_due = True
    # check_fin (spec/rfc675/packets.spec:197)
    if (
        seg_ctl & FIN
        and (text_end - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
    ):
        # hear_of_close (spec/rfc675/packets.spec:200)
        # abandon_work (spec/rfc675/packets.spec:76)
        if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
            host.signal("every SEND: ELP 12 connection closing")
        if tcb.interrupts > 0:
            host.signal("every INTERRUPT: ELP 12 connection closing")
        if tcb.vacant > 0:
            host.signal("every RECEIVE: ELP 12 connection closing")
        # clear_queues (spec/rfc675/tcb.spec:164)
        # clear_send_queue (spec/rfc675/tcb.spec:168)
        tcb.unacked = 0
        tcb.unsent = 0
        host.drop_text()
        # clear_receive_buffer (spec/rfc675/tcb.spec:169)
        tcb.filled = 0
        tcb.vacant = 0
        host.discard()
        host.flush()
        tcb.interrupts = 0
        tcb.int_sent = False
        tcb.ack_due = False
        if tcb.running_retransmission:
            tcb.running_retransmission = False
            host.stop_retransmission()
        if tcb.running_user:
            tcb.running_user = False
            host.stop_user()
        host.signal("OFP 12 connection closing")
        tcb.state = FIN_RECEIVED
        _shared_send_fin(tcb, host)  # spec/rfc675/packets.spec:201
        return
    # queue_text (spec/rfc675/packets.spec:206)
    if seg_data > 0:
        host.hold()


def _packet_in_fin_wait(tcb: Tcb, host: Host, seg: Segment) -> None:
    """PACKET in FIN-WAIT."""
    seg_seq = seg.seq
    seg_ctl = seg.ctl
    rcv_left = tcb.rcv_left
    rcv_window = tcb.rcv_window
    # check_error (spec/rfc675/packets.spec:83)
    if seg.error is not None:
        if (
            seg.cause is not None
            and (
                (0 if seg.cause is None else seg.cause) - tcb.snd_left
            ) & MASK < (tcb.snd_next - tcb.snd_left) & MASK
        ):
            # process_error (spec/rfc675/packets.spec:85)
            if not (6 <= (0 if seg.error is None else seg.error) <= 8):
                return
            _shared_finish_close(tcb, host)  # spec/rfc675/control.spec:35
        return
    # check_function (spec/rfc675/packets.spec:90)
    if seg.function is not None:
        if (
            (0 if seg.function is None else seg.function) == FUNCTION_RESET_ALL
            or (
                (0 if seg.function is None else seg.function) == FUNCTION_RESET
                and seg.cause is not None
                and (
                    (0 if seg.cause is None else seg.cause) - tcb.snd_left
                ) & MASK <= (tcb.snd_next - tcb.snd_left) & MASK
            )
        ):
            _shared_process_reset(tcb, host)  # spec/rfc675/control.spec:53
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO:
            host.send(seq=seg_seq, data=seg.data, function=FUNCTION_ECHO_REPLY)
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO_REPLY:
            host.echoed()
        elif (0 if seg.function is None else seg.function) == FUNCTION_QUERY:
            host.send(seq=tcb.snd_next, function=FUNCTION_STATUS, cause=seg_seq, major=5)
        return
    # check_dsn (spec/rfc675/packets.spec:107)
    if seg_ctl & DSN:
        return
    # check_syn (spec/rfc675/packets.spec:112)
    if seg_ctl & SYN and not seg_ctl & ACK:
        host.send(seq=tcb.snd_next, error=6, cause=seg_seq)
        return
    # check_syn_ack (spec/rfc675/packets.spec:135)
    if seg_ctl & SYN:
        host.send(seq=tcb.snd_next, error=6, cause=seg_seq)
        return
    # check_ack_of_syn (spec/rfc675/packets.spec:153)
    if not tcb.s2:
        if (
            not (
                (
                    (seg_seq - rcv_left) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
                    if seg.data == 0
                    else (seg_seq - rcv_left) & MASK < rcv_window
                    or (
                        seg_seq + (1 if seg_ctl & INT else 0) + seg.data - 1 - rcv_left
                    ) & MASK < rcv_window
                )
                and seg_ctl & ACK
                and seg.ack == (tcb.isn + 1) & MASK
            )
        ):
            return
        # verify_syn (spec/rfc675/packets.spec:156)
        tcb.s2 = True
        tcb.snd_left = (tcb.isn + 1) & MASK
    # check_matching_fin (spec/rfc675/packets.spec:160)
    if (
        seg_ctl & FIN
        and (
            seg_seq + (1 if seg_ctl & INT else 0) + seg.data - rcv_left
        ) & MASK <= (rcv_left + rcv_window + 1 - rcv_left) & MASK
    ):
        _shared_finish_close(tcb, host)  # spec/rfc675/packets.spec:163


def _packet_in_fin_received(tcb: Tcb, host: Host, seg: Segment) -> None:
    """PACKET in FIN-RECEIVED."""
    seg_ctl = seg.ctl
    # check_error (spec/rfc675/packets.spec:83)
    if seg.error is not None:
        if (
            seg.cause is not None
            and (
                (0 if seg.cause is None else seg.cause) - tcb.snd_left
            ) & MASK < (tcb.snd_next - tcb.snd_left) & MASK
        ):
            if not (6 <= (0 if seg.error is None else seg.error) <= 8):
                return
        return
    # check_function (spec/rfc675/packets.spec:90)
    if seg.function is not None:
        if (
            (0 if seg.function is None else seg.function) == FUNCTION_RESET_ALL
            or (
                (0 if seg.function is None else seg.function) == FUNCTION_RESET
                and seg.cause is not None
                and (
                    (0 if seg.cause is None else seg.cause) - tcb.snd_left
                ) & MASK <= (tcb.snd_next - tcb.snd_left) & MASK
            )
        ):
            if not tcb.u:
                _shared_reset_connection(tcb, host)  # spec/rfc675/control.spec:68
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO:
            host.send(seq=seg.seq, data=seg.data, function=FUNCTION_ECHO_REPLY)
        elif (0 if seg.function is None else seg.function) == FUNCTION_ECHO_REPLY:
            host.echoed()
        elif (0 if seg.function is None else seg.function) == FUNCTION_QUERY:
            host.send(seq=tcb.snd_next, function=FUNCTION_STATUS, cause=seg.seq, major=6)
        return
    # check_dsn (spec/rfc675/packets.spec:107)
    if seg_ctl & DSN:
        return
    # check_syn (spec/rfc675/packets.spec:112)
    if seg_ctl & SYN and not seg_ctl & ACK:
        host.send(seq=tcb.snd_next, error=6, cause=seg.seq)
        return
    # check_syn_ack (spec/rfc675/packets.spec:135)
    if seg_ctl & SYN:
        host.send(seq=tcb.snd_next, error=6, cause=seg.seq)
        return
    # discard_unsynchronized (spec/rfc675/packets.spec:148)


PACKET: Final = (
    _packet_in_no_tcb,  # NO-TCB
    _packet_in_unsync,  # UNSYNC
    _packet_in_syn_sent,  # SYN-SENT
    _packet_in_syn_received,  # SYN-RECEIVED
    _packet_in_established,  # ESTABLISHED
    _packet_in_fin_wait,  # FIN-WAIT
    _packet_in_fin_received,  # FIN-RECEIVED
)


def _reassemble_in_no_tcb_etc(tcb: Tcb, host: Host, seg: Segment) -> None:
    """REASSEMBLE in NO-TCB, UNSYNC, SYN-SENT, SYN-RECEIVED, FIN-WAIT, FIN-RECEIVED."""


def _reassemble_in_established(tcb: Tcb, host: Host, seg: Segment) -> None:
    """REASSEMBLE in ESTABLISHED."""
    seg_data = seg.data
    rcv_left = tcb.rcv_left
    seg_seq = seg.seq
    seg_ctl = seg.ctl
    vacant = tcb.vacant
    text_start = (seg_seq + (1 if seg_ctl & INT else 0)) & MASK
    # drop_stale (spec/rfc675/reassembler.spec:10)
    if seg_data <= (rcv_left - text_start) & MASK:
        return
    # copy_text (spec/rfc675/reassembler.spec:14)
    skip = (rcv_left - text_start) & MASK
    length = seg_data - skip
    if vacant < length:
        length = vacant
    host.deliver(skip, length)
    tcb.rcv_left = rcv_left = (rcv_left + length) & MASK
    tcb.filled = tcb.filled + length
    tcb.vacant = vacant = vacant - length
    tcb.ack_due = True
    # return_buffer (spec/rfc675/reassembler.spec:26)
    whole_packet = rcv_left == (text_start + seg_data) & MASK
    eol = whole_packet and seg_ctl & EOL != 0
    if eol or vacant == 0:
        host.take(tcb.filled, eol)
        host.signal("RECEIVE: ok")
        tcb.filled = 0
        tcb.vacant = vacant = 0
    if not whole_packet:
        host.hold()


REASSEMBLE: Final = (
    _reassemble_in_no_tcb_etc,  # NO-TCB
    _reassemble_in_no_tcb_etc,  # UNSYNC
    _reassemble_in_no_tcb_etc,  # SYN-SENT
    _reassemble_in_no_tcb_etc,  # SYN-RECEIVED
    _reassemble_in_established,  # ESTABLISHED
    _reassemble_in_no_tcb_etc,  # FIN-WAIT
    _reassemble_in_no_tcb_etc,  # FIN-RECEIVED
)


def _collision_timeout_in_no_tcb_etc(tcb: Tcb, host: Host) -> None:
    """COLLISION-TIMEOUT in NO-TCB, SYN-SENT, SYN-RECEIVED, ESTABLISHED, FIN-WAIT, FIN-RECEIVED."""
    tcb.running_collision = False


def _collision_timeout_in_unsync(tcb: Tcb, host: Host) -> None:
    """COLLISION-TIMEOUT in UNSYNC."""
    tcb.running_collision = False
    # try_again (spec/rfc675/timeouts.spec:4)
    # synchronize (spec/rfc675/timeouts.spec:5)
    # begin_attempt (spec/rfc675/calls.spec:20)
    tcb.isn = host.new_isn
    tcb.snd_left = tcb.isn
    tcb.snd_next = (tcb.isn + 1) & MASK
    if not tcb.running_retransmission:
        host.time_round_trip()
        host.start_retransmission(host.rto)
        tcb.running_retransmission = True
    _shared_send_syn(tcb, host)  # spec/rfc675/calls.spec:21
    tcb.state = SYN_SENT


COLLISION_TIMEOUT: Final = (
    _collision_timeout_in_no_tcb_etc,  # NO-TCB
    _collision_timeout_in_unsync,  # UNSYNC
    _collision_timeout_in_no_tcb_etc,  # SYN-SENT
    _collision_timeout_in_no_tcb_etc,  # SYN-RECEIVED
    _collision_timeout_in_no_tcb_etc,  # ESTABLISHED
    _collision_timeout_in_no_tcb_etc,  # FIN-WAIT
    _collision_timeout_in_no_tcb_etc,  # FIN-RECEIVED
)


def _user_timeout_in_no_tcb_etc(tcb: Tcb, host: Host) -> None:
    """USER-TIMEOUT in NO-TCB, FIN-RECEIVED."""
    tcb.running_user = False


def _user_timeout_in_unsync_etc(tcb: Tcb, host: Host) -> None:
    """USER-TIMEOUT in UNSYNC, SYN-SENT."""
    tcb.running_user = False
    # notify_user (spec/rfc675/timeouts.spec:41)
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        if tcb.interrupts > 0:
            host.signal("INTERRUPT: ELT 9 retransmission timeout")
        else:
            host.signal("SEND: ELT 9 retransmission timeout")
        host.start_user(tcb.user_timeout)
        tcb.running_user = True


def _user_timeout_in_syn_received(tcb: Tcb, host: Host) -> None:
    """USER-TIMEOUT in SYN-RECEIVED."""
    tcb.running_user = False
    # notify_user (spec/rfc675/timeouts.spec:41)
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        if tcb.interrupts > 0:
            host.signal("INTERRUPT: ELT 9 retransmission timeout")
        else:
            host.signal("SEND: ELT 9 retransmission timeout")
        host.start_user(tcb.user_timeout)
        tcb.running_user = True
    # give_up_handshake (spec/rfc675/timeouts.spec:52)
    _shared_forget_syn(tcb, host)  # spec/rfc675/timeouts.spec:53


def _user_timeout_in_established(tcb: Tcb, host: Host) -> None:
    """USER-TIMEOUT in ESTABLISHED."""
    tcb.running_user = False
    # notify_user (spec/rfc675/timeouts.spec:41)
    if tcb.unacked + tcb.unsent > 0 or tcb.interrupts > 0:
        if tcb.interrupts > 0:
            host.signal("INTERRUPT: ELT 9 retransmission timeout")
        else:
            host.signal("SEND: ELT 9 retransmission timeout")
        host.start_user(tcb.user_timeout)
        tcb.running_user = True
    # query_peer (spec/rfc675/timeouts.spec:57)
    host.send(seq=tcb.snd_left, function=FUNCTION_QUERY)


def _user_timeout_in_fin_wait(tcb: Tcb, host: Host) -> None:
    """USER-TIMEOUT in FIN-WAIT."""
    tcb.running_user = False
    # give_up_close (spec/rfc675/timeouts.spec:61)
    _shared_finish_close(tcb, host)  # spec/rfc675/timeouts.spec:62


USER_TIMEOUT: Final = (
    _user_timeout_in_no_tcb_etc,  # NO-TCB
    _user_timeout_in_unsync_etc,  # UNSYNC
    _user_timeout_in_unsync_etc,  # SYN-SENT
    _user_timeout_in_syn_received,  # SYN-RECEIVED
    _user_timeout_in_established,  # ESTABLISHED
    _user_timeout_in_fin_wait,  # FIN-WAIT
    _user_timeout_in_no_tcb_etc,  # FIN-RECEIVED
)


def _retransmission_timeout_in_no_tcb_etc(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in NO-TCB, UNSYNC, FIN-WAIT, FIN-RECEIVED."""
    tcb.running_retransmission = False


def _retransmission_timeout_in_syn_sent(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in SYN-SENT."""
    tcb.running_retransmission = False
    # retransmit (spec/rfc675/timeouts.spec:16)
    host.back_off()
    _shared_send_syn(tcb, host)  # spec/rfc675/timeouts.spec:19
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True


def _retransmission_timeout_in_syn_received(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in SYN-RECEIVED."""
    tcb.running_retransmission = False
    # retransmit (spec/rfc675/timeouts.spec:16)
    host.back_off()
    _shared_send_syn_ack(tcb, host)  # spec/rfc675/timeouts.spec:21
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True


def _retransmission_timeout_in_established(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in ESTABLISHED."""
    tcb.running_retransmission = False
    # retransmit (spec/rfc675/timeouts.spec:16)
    host.back_off()
    if tcb.int_sent:
        _shared_send_int(tcb, host)  # spec/rfc675/timeouts.spec:23
    elif tcb.unacked > 0:
        _shared_send_text_0_min_unacked_packet_size(tcb, host)  # spec/rfc675/timeouts.spec:25
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True


RETRANSMISSION_TIMEOUT: Final = (
    _retransmission_timeout_in_no_tcb_etc,  # NO-TCB
    _retransmission_timeout_in_no_tcb_etc,  # UNSYNC
    _retransmission_timeout_in_syn_sent,  # SYN-SENT
    _retransmission_timeout_in_syn_received,  # SYN-RECEIVED
    _retransmission_timeout_in_established,  # ESTABLISHED
    _retransmission_timeout_in_no_tcb_etc,  # FIN-WAIT
    _retransmission_timeout_in_no_tcb_etc,  # FIN-RECEIVED
)


def _output_in_no_tcb_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in NO-TCB, UNSYNC, SYN-SENT, SYN-RECEIVED, FIN-WAIT, FIN-RECEIVED."""


def _output_in_established(tcb: Tcb, host: Host) -> None:
    """OUTPUT in ESTABLISHED."""
    firings = 0
    while True:
        # interrupt (spec/rfc675/packetizer.spec:40)
        if tcb.interrupts > 0 and not tcb.int_sent:
            tcb.snd_next = (tcb.snd_next + 1) & MASK
            tcb.int_sent = True
            # send <SEQ=SND.NEXT -... (spec/rfc675/packetizer.spec:13)
            out_seq = (tcb.snd_next - 1) & MASK
            tcb.ack_due = False
            host.send(ctl=INT | ACK, seq=out_seq, ack=tcb.rcv_left, wnd=tcb.rcv_window)
            if not tcb.running_retransmission:
                host.time_round_trip()
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("interrupt (spec/rfc675/packetizer.spec:40)")
            continue
        # text (spec/rfc675/packetizer.spec:51)
        if tcb.unsent > 0 and tcb.unacked < tcb.snd_window:
            length = tcb.unsent
            limit = tcb.snd_window - tcb.unacked
            if limit < length:
                length = limit
            if host.packet_size < length:
                length = host.packet_size
            # send_text(unacked, length) (spec/rfc675/packetizer.spec:53)
            last = tcb.ends_letter and tcb.unacked + length == tcb.unacked + tcb.unsent
            # send <SEQ=SND.LEFT +... (spec/rfc675/packetizer.spec:19)
            out_seq = (tcb.snd_left + tcb.unacked) & MASK
            tcb.ack_due = False
            host.send(
                ctl=(EOL if last else 0) | ACK, seq=out_seq, ack=tcb.rcv_left, wnd=tcb.rcv_window,
                data=length, offset=tcb.unacked,
            )
            tcb.snd_next = (tcb.snd_next + length) & MASK
            tcb.unsent = tcb.unsent - length
            tcb.unacked = tcb.unacked + length
            if not tcb.running_retransmission:
                host.time_round_trip()
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("text (spec/rfc675/packetizer.spec:51)")
            continue
        # ack (spec/rfc675/packetizer.spec:64)
        if tcb.ack_due:
            # send <SEQ=SND.NEXT><ACK=RCV.LEFT><CTL=ACK> (spec/rfc675/packetizer.spec:65)
            tcb.ack_due = False
            host.send(ctl=ACK, seq=tcb.snd_next, ack=tcb.rcv_left, wnd=tcb.rcv_window)
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc675/packetizer.spec:64)")
            continue
        return


OUTPUT: Final = (
    _output_in_no_tcb_etc,  # NO-TCB
    _output_in_no_tcb_etc,  # UNSYNC
    _output_in_no_tcb_etc,  # SYN-SENT
    _output_in_no_tcb_etc,  # SYN-RECEIVED
    _output_in_established,  # ESTABLISHED
    _output_in_no_tcb_etc,  # FIN-WAIT
    _output_in_no_tcb_etc,  # FIN-RECEIVED
)


def is_due(tcb: Tcb, seg: Segment) -> bool:
    """Whether to present a held segment to REASSEMBLE now, and then forget it."""
    return (
        tcb.state == ESTABLISHED
        and seg.data > 0
        and not (seg.error is not None or seg.function is not None)
        and not seg.ctl & SYN
        and (tcb.rcv_left - (seg.seq + (1 if seg.ctl & INT else 0))) & MASK < 2_147_483_648
        and (
            tcb.vacant > 0
            or (
                tcb.rcv_left - (seg.seq + (1 if seg.ctl & INT else 0) + seg.data)
            ) & MASK < 2_147_483_648
        )
    )


# The spec's names, and what they are called here.
EVENTS: Final = {
    "OPEN": OPEN,
    "SEND": SEND,
    "RECEIVE": RECEIVE,
    "INTERRUPT": INTERRUPT,
    "CLOSE": CLOSE,
    "STATUS": STATUS,
    "SPECIAL": SPECIAL,
    "PACKET": PACKET,
    "REASSEMBLE": REASSEMBLE,
    "COLLISION-TIMEOUT": COLLISION_TIMEOUT,
    "USER-TIMEOUT": USER_TIMEOUT,
    "RETRANSMISSION-TIMEOUT": RETRANSMISSION_TIMEOUT,
    "OUTPUT": OUTPUT,
}
FIELDS: Final[dict[str, str]] = {
    "state": "state",
    "U": "u",
    "user_timeout": "user_timeout",
    "RCV.WINDOW": "rcv_window",
    "unacked": "unacked",
    "unsent": "unsent",
    "ends_letter": "ends_letter",
    "interrupts": "interrupts",
    "filled": "filled",
    "vacant": "vacant",
    "running COLLISION": "running_collision",
    "running USER": "running_user",
    "ISN": "isn",
    "SND.LEFT": "snd_left",
    "SND.NEXT": "snd_next",
    "SND.WINDOW": "snd_window",
    "RCV.LEFT": "rcv_left",
    "S2": "s2",
    "int_sent": "int_sent",
    "ack_due": "ack_due",
    "running RETRANSMISSION": "running_retransmission",
}
SEGMENT_FIELDS: Final[dict[str, str]] = {
    "SEQ": "seq",
    "ACK": "ack",
    "WND": "wnd",
    "DATA": "data",
    "ERROR": "error",
    "FUNCTION": "function",
    "CAUSE": "cause",
    "MAJOR": "major",
    "OFFSET": "offset",
}
INPUTS: Final[dict[str, str]] = {
    "new_isn": "new_isn",
    "rto": "rto",
    "collision_delay": "collision_delay",
    "packet_size": "packet_size",
    "receive_window": "receive_window",
    "authorized": "authorized",
    "room": "room",
}
ACTIONS: Final[dict[str, str]] = {
    "queue": "queue",
    "release": "release",
    "drop_text": "drop_text",
    "deliver": "deliver",
    "take": "take",
    "discard": "discard",
    "flush": "flush",
    "bind": "bind",
    "unbind": "unbind",
    "echoed": "echoed",
    "time_round_trip": "time_round_trip",
    "acknowledged": "acknowledged",
    "back_off": "back_off",
}
TIMERS: Final[dict[str, str]] = {
    "COLLISION": "collision",
    "USER": "user",
    "RETRANSMISSION": "retransmission",
}
# For a host that has no values of its own, by their names here.
INPUT_EXAMPLES: Final[dict[str, int]] = {
    "new_isn": 100,
    "rto": 1000,
    "collision_delay": 1000,
    "packet_size": 1448,
    "receive_window": 50,
    "authorized": True,
    "room": True,
}
INPUT_MAXIMA: Final[dict[str, int]] = {
    "new_isn": 4294967295,
    "rto": 120000,
    "collision_delay": 120000,
    "packet_size": 65535,
    "receive_window": 65535,
    "authorized": 1,
    "room": 1,
}
BLANK_SEGMENT: Final[dict[str, int | None]] = {
    "seq": 0,
    "ack": 0,
    "wnd": 0,
    "data": 0,
    "error": None,
    "function": None,
    "cause": None,
    "major": None,
    "offset": 0,
}
# Each input's type and default, and the actions that may change it within an event.
# "*" is any action; None is any assignment, too.
INPUT_TERMS: Final[dict[str, tuple[str, int | None, tuple[str, ...] | None]]] = {
    "new_isn": ("seq", None, ()),
    "rto": ("1..120000", None, ("*",)),
    "collision_delay": ("1..120000", None, ("*",)),
    "packet_size": ("1..65535", None, ("*",)),
    "receive_window": ("1..65535", None, ("*",)),
    "authorized": ("bool", None, ("*",)),
    "room": ("bool", None, ("*",)),
}
INPUT_CONTRACTS: Final[dict[str, tuple[str, Callable[[Tcb, Host], bool]]]] = {
}
# Each event's source, and the name, type and default of each parameter.
EVENT_TERMS: Final[dict[str, tuple[str, tuple[tuple[str, str, int | None], ...]]]] = {
    "OPEN": ("user", (("listen", "bool", False), ("timeout", "1..1099511627776", 30000))),
    "SEND": ("user", (("length", "0..268435456", 1), ("eol", "bool", False), ("timeout", "0..1099511627776", 0))),
    "RECEIVE": ("user", (("length", "0..268435456", 100),)),
    "INTERRUPT": ("user", ()),
    "CLOSE": ("user", ()),
    "STATUS": ("user", ()),
    "SPECIAL": ("user", (("function", "reset_all | reset | echo | query | status | echo_reply | trash", None), ("length", "0..65535", 0))),
    "PACKET": ("network", ()),
    "REASSEMBLE": ("held", ()),
    "COLLISION-TIMEOUT": ("timer", ()),
    "USER-TIMEOUT": ("timer", ()),
    "RETRANSMISSION-TIMEOUT": ("timer", ()),
    "OUTPUT": ("output", ()),
}
