"""Rules compiled by tcpspec. Do not edit: change the spec and compile it again.

Each event has a table of handlers, one for each state: `EVENT[tcb.state](tcb, host, ...)`.
After an event, or several, `OUTPUT[tcb.state](tcb, host)` sends what has become due.
It raises `Restless` if its rules do not come to rest.
The host must not call a handler from within one.
"""

from collections.abc import Callable
from struct import Struct
from struct import error as _CutShort
from typing import Any, Final, Protocol, Self

NAME: Final = "tcp793"
MASK: Final = 0xFFFF_FFFF
_MAX_FIRINGS: Final = 100_000

CLOSED: Final = 0
LISTEN: Final = 1
SYN_SENT: Final = 2
SYN_RECEIVED: Final = 3
ESTABLISHED: Final = 4
FIN_WAIT_1: Final = 5
FIN_WAIT_2: Final = 6
CLOSE_WAIT: Final = 7
CLOSING: Final = 8
LAST_ACK: Final = 9
TIME_WAIT: Final = 10

MODE_ACTIVE: Final = 0
MODE_PASSIVE: Final = 1

FIN: Final = 1
SYN: Final = 2
RST: Final = 4
PSH: Final = 8
ACK: Final = 16
URG: Final = 32

STATES: Final = (
    (
        "CLOSED", "LISTEN", "SYN-SENT", "SYN-RECEIVED", "ESTABLISHED", "FIN-WAIT-1", "FIN-WAIT-2",
        "CLOSE-WAIT", "CLOSING", "LAST-ACK", "TIME-WAIT",
    )
)
FLAGS: Final = ("FIN", "SYN", "RST", "PSH", "ACK", "URG")


class Restless(RuntimeError):
    """One call of OUTPUT fired too many rules. The TCB is whole: another call would go on."""

    def __str__(self) -> str:
        return f"the output rule {self.args[0]} still fires after {_MAX_FIRINGS:,} firings"


class Tcb:
    """All that the rules remember of one connection."""

    __slots__ = (
        "ack_due",
        "asked_precedence",
        "close_queued",
        "fin_sent",
        "foreign_known",
        "irs",
        "iss",
        "opened_passively",
        "push_seen",
        "pushed",
        "rcv_buff",
        "rcv_nxt",
        "rcv_read",
        "rcv_up",
        "rcv_user",
        "rcv_wnd",
        "running_persist",
        "running_retransmission",
        "running_time_wait",
        "running_user",
        "sending_urgent",
        "snd_mss",
        "snd_nxt",
        "snd_una",
        "snd_up",
        "snd_wl1",
        "snd_wl2",
        "snd_wnd",
        "state",
        "syn_acknowledged",
        "tcb_prc",
        "tcb_security",
        "unacked",
        "unsent",
        "urgent_mode",
        "user_timeout",
    )

    def __init__(self) -> None:
        self.state: int = CLOSED  # state: state (spec/rfc793/rules/tcb.spec:3)
        self.opened_passively: bool = False  # opened_passively: bool (spec/rfc793/rules/tcb.spec:29)
        self.foreign_known: bool = False  # foreign_known: bool (spec/rfc793/rules/tcb.spec:30)
        self.asked_precedence: int = 0  # asked_precedence: 0..7 (spec/rfc793/rules/tcb.spec:31)
        self.tcb_security: int = 0  # TCB.SECURITY: 0..4722366482869645213695 (spec/rfc793/rules/tcb.spec:32)
        self.user_timeout: int = 1  # user_timeout: 1..1099511627776 (spec/rfc793/rules/tcb.spec:33)
        self.rcv_buff: int = 1  # RCV.BUFF: 1..65535 (spec/rfc793/rules/tcb.spec:34)
        self.iss: int = 0  # ISS: seq (spec/rfc793/rules/tcb.spec:39)
        self.snd_una: int = 0  # SND.UNA: seq (spec/rfc793/rules/tcb.spec:40)
        self.snd_nxt: int = 0  # SND.NXT: seq (spec/rfc793/rules/tcb.spec:41)
        self.snd_wnd: int = 0  # SND.WND: 0..65535 (spec/rfc793/rules/tcb.spec:42)
        self.snd_wl1: int = 0  # SND.WL1: seq (spec/rfc793/rules/tcb.spec:43)
        self.snd_wl2: int = 0  # SND.WL2: seq (spec/rfc793/rules/tcb.spec:44)
        self.snd_up: int = 0  # SND.UP: seq (spec/rfc793/rules/tcb.spec:45)
        self.snd_mss: int = 1  # SND.MSS: 1..65535 (spec/rfc793/rules/tcb.spec:46)
        self.irs: int = 0  # IRS: seq (spec/rfc793/rules/tcb.spec:48)
        self.rcv_nxt: int = 0  # RCV.NXT: seq (spec/rfc793/rules/tcb.spec:49)
        self.rcv_wnd: int = 0  # RCV.WND: 0..65535 (spec/rfc793/rules/tcb.spec:50)
        self.tcb_prc: int = 0  # TCB.PRC: 0..7 (spec/rfc793/rules/tcb.spec:52)
        self.unacked: int = 0  # unacked: 0..268435456 (spec/rfc793/rules/tcb.spec:54)
        self.unsent: int = 0  # unsent: 0..268435456 (spec/rfc793/rules/tcb.spec:55)
        self.pushed: int = 0  # pushed: 0..268435456 (spec/rfc793/rules/tcb.spec:56)
        self.sending_urgent: bool = False  # sending_urgent: bool (spec/rfc793/rules/tcb.spec:57)
        self.syn_acknowledged: bool = False  # syn_acknowledged: bool (spec/rfc793/rules/tcb.spec:58)
        self.fin_sent: bool = False  # fin_sent: bool (spec/rfc793/rules/tcb.spec:59)
        self.close_queued: bool = False  # close_queued: bool (spec/rfc793/rules/tcb.spec:60)
        self.ack_due: bool = False  # ack_due: bool (spec/rfc793/rules/tcb.spec:61)
        self.running_retransmission: bool = False  # running RETRANSMISSION: bool (spec/rfc793/rules/tcb.spec:63)
        self.running_persist: bool = False  # running PERSIST: bool (spec/rfc793/rules/tcb.spec:64)
        self.running_user: bool = False  # running USER: bool (spec/rfc793/rules/tcb.spec:65)
        self.running_time_wait: bool = False  # running TIME-WAIT: bool (spec/rfc793/rules/tcb.spec:66)
        self.rcv_user: int = 0  # RCV.USER: 0..65535 (spec/rfc793/rules/tcb.spec:71)
        self.rcv_read: int = 0  # RCV.READ: seq (spec/rfc793/rules/tcb.spec:72)
        self.rcv_up: int = 0  # RCV.UP: seq (spec/rfc793/rules/tcb.spec:73)
        self.urgent_mode: bool = False  # urgent_mode: bool (spec/rfc793/rules/tcb.spec:74)
        self.push_seen: int = 0  # push_seen: 0..65535 (spec/rfc793/rules/tcb.spec:75)


class Segment(Protocol):
    """An arriving segment. `ctl` holds the flags, and an absent option is None."""

    ctl: int
    seq: int
    ack: int
    wnd: int
    # From SEQ to the end of the urgent data.
    up: int
    # The number of octets of text.
    data: int
    mss: int | None
    # From the IP header.
    prc: int
    # From the IP header; 0 without the option.
    security: int


class Host(Protocol):
    """The inputs that the rules read and the actions that they ask for."""

    # new_iss: seq. A fresh initial sequence number from the clock (RFC 793 3.3).
    @property
    def new_iss(self) -> int: ...

    # rto: 1..240000. The retransmission timeout, with any back-off (RFC 793 3.7).
    @property
    def rto(self) -> int: ...

    # link_mss: 1..65535. The link's MTU, less the IP and TCP headers without their options.
    @property
    def link_mss(self) -> int: ...

    # burst: 0..65535. How much text the link takes at once, to cut into packets of SND.MSS. Best
    # a multiple of that.
    @property
    def burst(self) -> int: ...

    # send_buffer: 1..268435456.
    @property
    def send_buffer(self) -> int: ...

    # receive_buffer: 1..268435456.
    @property
    def receive_buffer(self) -> int: ...

    # authorized: bool. Whether the calling process may use this connection.
    @property
    def authorized(self) -> bool: ...

    # room: bool. Whether there is room for another TCB.
    @property
    def room(self) -> bool: ...

    # max_precedence: 0..7. The highest precedence that the user and the system allow.
    @property
    def max_precedence(self) -> int: ...

    # security_allowed: bool. Whether the user may have the security and compartment named in
    # OPEN.
    @property
    def security_allowed(self) -> bool: ...

    def send(
        self,
        *,
        ctl: int = 0,
        seq: int = 0,
        ack: int = 0,
        wnd: int = 0,
        up: int = 0,
        data: int = 0,
        mss: int | None = None,
        prc: int = 0,
        security: int = 0,
        offset: int = 0,
    ) -> None: ...
    def signal(self, text: str, /) -> None: ...
    def hold(self, /) -> None: ...
    def start_retransmission(self, milliseconds: int, /) -> None: ...
    def stop_retransmission(self, /) -> None: ...
    def start_persist(self, milliseconds: int, /) -> None: ...
    def stop_persist(self, /) -> None: ...
    def start_user(self, milliseconds: int, /) -> None: ...
    def stop_user(self, /) -> None: ...
    def start_time_wait(self, milliseconds: int, /) -> None: ...
    def stop_time_wait(self, /) -> None: ...

    # Append the user's data to the send buffer.
    def queue(self, length: int, /) -> None: ...

    # Drop acknowledged octets from the front of the send buffer.
    def release(self, length: int, /) -> None: ...

    # Append `length` octets of the segment's text to the receive buffer, leaving out the first
    # `skip`.
    def deliver(self, skip: int, length: int, /) -> None: ...

    # Hand the user octets from the front of the receive buffer. `urgent`: more urgent data
    # remains.
    def take(self, length: int, push: bool, urgent: bool, /) -> None: ...

    # Empty the send buffer and forget the held segments.
    def flush(self, /) -> None: ...

    # Empty the receive buffer.
    def discard(self, /) -> None: ...

    # SND.UNA has moved on by `length`: a chance to measure the round trip.
    def acknowledged(self, length: int, /) -> None: ...

    # A retransmission or a probe timed out: back off, and measure nothing that is now in flight.
    def back_off(self, /) -> None: ...


HEADER_SIZE: Final = 20
# Where each field of the header begins, and its width, in bits.
HEADER_BITS: Final = {
    "source_port": (0, 16),
    "destination_port": (16, 16),
    "seq": (32, 32),
    "ack": (64, 32),
    "data_offset": (96, 4),
    "URG": (106, 1),
    "ACK": (107, 1),
    "PSH": (108, 1),
    "RST": (109, 1),
    "SYN": (110, 1),
    "FIN": (111, 1),
    "wnd": (112, 16),
    "checksum": (128, 16),
    "up": (144, 16),
}
# Each list in a packet, the field that counts it, and the bits of an item's parts.
PACKET_LISTS: Final[dict[str, tuple[str, tuple[int, ...]]]] = {
}
# The fields and flags that the layout has no place for.
UNPLACED: Final[tuple[str, ...]] = ()

_from_bytes = int.from_bytes
_HEADER = Struct("!HHIIHHHH")
_OPTION_2 = Struct("!BBH")
_PADDING = (b"", b"\1\1\1", b"\1\1", b"\1")
_FOLDS = [(bits, (1 << bits) - 1) for bits in (5760, 2880, 1440)]


class Malformed(ValueError):
    """These octets are no packet. The message is the name of the reason."""


def _word_sum(octets: bytes) -> int:
    """The one's complement sum of the 16-bit words (RFC 1071)."""
    total = _from_bytes(octets, "little")
    if len(octets) > 720:  # Long division is slow, so the number is first halved a few times.
        for bits, mask in _FOLDS:
            total = (total >> bits) + (total & mask)
    return (total % 0xFFFF << 8) % 0xFFFF


class Packet:
    """A segment, with all else that its header holds. An absent option is None."""

    __slots__ = (
        "ack",
        "ctl",
        "data",
        "destination_port",
        "frame",
        "mss",
        "offset",
        "prc",
        "security",
        "seq",
        "source_port",
        "start",
        "up",
        "wnd",
    )

    def __init__(
        seg,
        *,
        ctl: int = 0,
        seq: int = 0,
        ack: int = 0,
        wnd: int = 0,
        up: int = 0,
        data: int = 0,
        mss: int | None = None,
        prc: int = 0,
        security: int = 0,
        offset: int = 0,
        source_port: int = 0,
        destination_port: int = 0,
    ) -> None:
        seg.ctl = ctl
        seg.seq = seq
        seg.ack = ack
        seg.wnd = wnd
        seg.up = up
        seg.data = data
        seg.mss = mss
        seg.prc = prc
        seg.security = security
        seg.offset = offset
        seg.source_port = source_port
        seg.destination_port = destination_port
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
        other.up = seg.up
        other.data = seg.data
        other.mss = seg.mss
        other.prc = seg.prc
        other.security = seg.security
        other.offset = seg.offset
        other.source_port = seg.source_port
        other.destination_port = seg.destination_port
        other.frame, other.start = seg.payload, 0
        return other

    def __str__(seg) -> str:
        """The notation of RFC 793's figures, without a usual option."""
        text = ""
        text += f"<SEQ={seg.seq}>"
        if seg.ctl & ACK:
            text += f"<ACK={seg.ack}>"
        flags = (("SYN", SYN), ("FIN", FIN), ("RST", RST), ("PSH", PSH), ("ACK", ACK), ("URG", URG))
        if names := ",".join(name for name, bit in flags if seg.ctl & bit):
            text += f"<CTL={names}>"
        text += f"<WND={seg.wnd}>"
        if seg.ctl & URG:
            text += f"<UP={seg.up}>"
        if seg.data:
            text += f"<DATA={seg.data}>"
        if seg.mss is not None:
            text += f"<MSS={seg.mss}>"
        if seg.prc:
            text += f"<PRC={seg.prc}>"
        if seg.security:
            text += f"<SECURITY={seg.security}>"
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
        if not verified and (_word_sum(addresses + frame[start:end]) + 6 + end - start) % 0xFFFF:
            raise Malformed("checksum")
        try:
            (seg.source_port, seg.destination_port, seg.seq, seg.ack, w4, seg.wnd, _, seg.up) = (
                _HEADER.unpack_from(frame, start)
            )
        except _CutShort:
            raise Malformed("truncated") from None
        seg.ctl = w4 & 0x3F
        text = start + (w4 >> 12) * 4
        if not body <= text <= end:
            raise Malformed("offset")
        seg.frame, seg.start = frame, text
        length = end - text
        if length > 65535:
            raise Malformed("text_length")
        seg.data = length
        seg.mss = None
        if text > body:
            seg._decode_options(frame, body, text)
        return seg

    def _decode_options(seg, frame: bytes, at: int, end: int) -> None:
        if len(frame) < end:
            raise Malformed("truncated")
        while at < end and (kind := frame[at]):
            if kind == 1:
                at += 1
                continue
            size = frame[at + 1] if at + 1 < end else 0
            if size < 2 or at + size > end:
                raise Malformed("option")
            if kind == 2:
                if not (size == 4):
                    raise Malformed("option")
                _, _, w0 = _OPTION_2.unpack_from(frame, at)
                seg.mss = w0
            at += size

    def pack(seg, covered: int = 0, partial: bool = False) -> bytes:
        """The header with its options, from fields that are known to fit.

        For an Internet checksum, `covered` sums all else that it covers but the header's length.
        `partial` leaves the header and the text for a device to add."""
        options = b""
        if seg.mss is not None:
            options += _OPTION_2.pack(2, 4, seg.mss)
        room = len(options)
        if room & 3:
            options = _PADDING[room & 3] + options
            room += -room & 3
        if room > 40:
            raise ValueError(f"the options take {room} octets, and there are 40")
        size = 20 + room
        w0 = seg.source_port
        w1 = seg.destination_port
        w2 = seg.seq
        w3 = seg.ack
        w4 = (size // 4) << 12 | seg.ctl
        w5 = seg.wnd
        w7 = seg.up
        w6 = covered + size
        if not partial:
            w6 = -(w6 + w0 + w1 + w2 + w3 + w4 + w5 + w7 + _from_bytes(options))
        w6 %= 0xFFFF
        return _HEADER.pack(w0, w1, w2, w3, w4, w5, w6, w7) + options

    def check(seg) -> None:
        """Raise ValueError if a field does not fit its bits."""
        parts: list[tuple[str, int, int]] = []
        parts.append(("CTL", seg.ctl, 6))
        parts.append(("source_port", seg.source_port, 16))
        parts.append(("destination_port", seg.destination_port, 16))
        parts.append(("SEQ", seg.seq, 32))
        parts.append(("ACK", seg.ack, 32))
        parts.append(("WND", seg.wnd, 16))
        parts.append(("UP", seg.up, 16))
        if seg.mss is not None:
            parts.append(("MSS", seg.mss, 16))
        for name, value, bits in parts:
            if value < 0 or value >> bits:
                raise ValueError(f"{name}={value} does not fit in {bits} bits")

    def encode(seg, text: bytes = b"", addresses: bytes = b"") -> bytes:
        """The whole packet, or ValueError. `addresses` are as for `decode`."""
        seg.data = len(text)
        seg.check()
        covered = _word_sum(addresses + text) + 6 + len(text)
        return seg.pack(covered) + text


def send(
    host: Any,
    *,
    ctl: int = 0,
    seq: int = 0,
    ack: int = 0,
    wnd: int = 0,
    up: int = 0,
    data: int = 0,
    mss: int | None = None,
    prc: int = 0,
    security: int = 0,
    offset: int = 0,
) -> None:
    """The `send` of a host that has `transmit(packet)`, and a packet `outgoing` to fill.

    It gets the items of a list from `host.list_NAME(count)`."""
    seg = host.outgoing
    seg.ctl = ctl
    seg.seq = seq
    seg.ack = ack
    seg.wnd = wnd
    seg.up = up
    seg.data = data
    seg.mss = mss
    seg.prc = prc
    seg.security = security
    seg.offset = offset
    host.transmit(seg)


def _shared_empty_inbox(tcb: Tcb, host: Host) -> None:
    if tcb.rcv_user > 0:
        host.discard()
    # delete inbox (spec/rfc793/rules/tcb.spec:141)
    tcb.rcv_user = 0
    tcb.urgent_mode = False
    tcb.push_seen = 0


def _shared_send_syn(tcb: Tcb, host: Host) -> None:
    # send <SEQ=ISS><CTL=SYN> (spec/rfc793/rules/output.spec:13)
    out_mss = host.link_mss
    host.send(
        ctl=SYN, seq=tcb.iss, wnd=tcb.rcv_wnd, mss=out_mss, prc=tcb.tcb_prc,
        security=tcb.tcb_security,
    )


def _shared_end_incarnation(tcb: Tcb, host: Host) -> None:
    # delete tcb (spec/rfc793/rules/tcb.spec:128)
    tcb.unacked = 0
    tcb.unsent = 0
    tcb.pushed = 0
    tcb.sending_urgent = False
    tcb.syn_acknowledged = False
    tcb.fin_sent = False
    tcb.close_queued = False
    tcb.ack_due = False
    if tcb.running_retransmission:
        tcb.running_retransmission = False
        host.stop_retransmission()
    if tcb.running_persist:
        tcb.running_persist = False
        host.stop_persist()
    if tcb.running_user:
        tcb.running_user = False
        host.stop_user()
    if tcb.running_time_wait:
        tcb.running_time_wait = False
        host.stop_time_wait()
    host.flush()


def _shared_delete_tcb(tcb: Tcb, host: Host) -> None:
    _shared_end_incarnation(tcb, host)  # spec/rfc793/rules/tcb.spec:134
    tcb.state = CLOSED


def _shared_abort_connection(tcb: Tcb, host: Host) -> None:
    _shared_empty_inbox(tcb, host)  # spec/rfc793/rules/tcb.spec:146
    _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/tcb.spec:147


def _shared_send_syn_ack(tcb: Tcb, host: Host) -> None:
    # send <SEQ=ISS><ACK=RCV.NXT><CTL=SYN,ACK> (spec/rfc793/rules/output.spec:17)
    tcb.ack_due = False
    out_mss = host.link_mss
    host.send(
        ctl=SYN | ACK, seq=tcb.iss, ack=tcb.rcv_nxt, wnd=tcb.rcv_wnd, mss=out_mss, prc=tcb.tcb_prc,
        security=tcb.tcb_security,
    )


def _shared_reset_connection(tcb: Tcb, host: Host) -> None:
    host.signal("connection reset")
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/control.spec:83


def _shared_resend_oldest(tcb: Tcb, host: Host) -> None:
    # resend(0, min(unacked, SND.MSS)) (spec/rfc793/rules/output.spec:54)
    length = tcb.unacked if tcb.unacked < tcb.snd_mss else tcb.snd_mss
    last = tcb.fin_sent and length == tcb.unacked
    # send <SEQ=SND.UNA +... (spec/rfc793/rules/output.spec:59)
    out_has_psh = False
    out_has_urg = False
    out_up = 0
    out_offset = 0
    tcb.ack_due = False
    if length > 0:
        out_offset = 0
        out_has_psh = 0 < tcb.pushed <= length
    if (
        tcb.sending_urgent
        and tcb.snd_up != tcb.snd_una
        and (tcb.snd_up - tcb.snd_una) & MASK < 2_147_483_648
    ):
        out_up = (tcb.snd_up - tcb.snd_una) & MASK
        if out_up > 65535:
            out_up = 65535
        out_has_urg = True
    host.send(
        ctl=(FIN if last else 0) | (PSH if out_has_psh else 0) | ACK | (URG if out_has_urg else 0),
        seq=tcb.snd_una, ack=tcb.rcv_nxt, wnd=tcb.rcv_wnd, up=out_up, data=length, prc=tcb.tcb_prc,
        security=tcb.tcb_security, offset=out_offset,
    )


def _shared_send_ack(tcb: Tcb, host: Host) -> None:
    # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
    out_has_urg = False
    out_up = 0
    tcb.ack_due = False
    if (
        tcb.sending_urgent
        and tcb.snd_up != tcb.snd_nxt
        and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
    ):
        out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
        if out_up > 65535:
            out_up = 65535
        out_has_urg = True
    host.send(
        ctl=ACK | (URG if out_has_urg else 0), seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=tcb.rcv_wnd,
        up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
    )


def _shared_send_new_text_1(tcb: Tcb, host: Host) -> None:
    # send... (spec/rfc793/rules/output.spec:36)
    out_has_urg = False
    out_up = 0
    tcb.ack_due = False
    out_offset = (tcb.snd_nxt - tcb.snd_una) & MASK
    out_has_psh = out_offset < tcb.pushed <= out_offset + 1
    if (
        tcb.sending_urgent
        and tcb.snd_up != tcb.snd_nxt
        and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
    ):
        out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
        if out_up > 65535:
            out_up = 65535
        out_has_urg = True
    host.send(
        ctl=(PSH if out_has_psh else 0) | ACK | (URG if out_has_urg else 0), seq=tcb.snd_nxt,
        ack=tcb.rcv_nxt, wnd=tcb.rcv_wnd, up=out_up, data=1, prc=tcb.tcb_prc,
        security=tcb.tcb_security, offset=out_offset,
    )
    tcb.snd_nxt = (tcb.snd_nxt + 1) & MASK
    tcb.unsent = tcb.unsent - 1
    tcb.unacked = tcb.unacked + 1
    # await_ack (spec/rfc793/rules/output.spec:41)
    if tcb.running_persist:
        tcb.running_persist = False
        host.stop_persist()
    if not tcb.running_retransmission:
        # start_timers (spec/rfc793/rules/output.spec:32)
        host.start_retransmission(host.rto)
        tcb.running_retransmission = True
        host.start_user(tcb.user_timeout)
        tcb.running_user = True


def _shared_send_fin(tcb: Tcb, host: Host) -> None:
    # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=FIN,ACK> (spec/rfc793/rules/output.spec:45)
    out_has_urg = False
    out_up = 0
    tcb.ack_due = False
    if (
        tcb.sending_urgent
        and tcb.snd_up != tcb.snd_nxt
        and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
    ):
        out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
        if out_up > 65535:
            out_up = 65535
        out_has_urg = True
    host.send(
        ctl=FIN | ACK | (URG if out_has_urg else 0), seq=tcb.snd_nxt, ack=tcb.rcv_nxt,
        wnd=tcb.rcv_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
    )
    tcb.snd_nxt = (tcb.snd_nxt + 1) & MASK
    tcb.fin_sent = True
    # await_ack (spec/rfc793/rules/output.spec:49)
    if tcb.running_persist:
        tcb.running_persist = False
        host.stop_persist()
    if not tcb.running_retransmission:
        # start_timers (spec/rfc793/rules/output.spec:32)
        host.start_retransmission(host.rto)
        tcb.running_retransmission = True
        host.start_user(tcb.user_timeout)
        tcb.running_user = True


def _open_in_closed(
    tcb: Tcb, host: Host, mode: int, foreign_specified: bool = True, precedence: int = 0,
    security: int = 0, timeout: int = 300_000,
) -> str:
    """OPEN in CLOSED."""
    # open_new (spec/rfc793/rules/calls.spec:25)
    if not host.authorized:
        return "error: connection illegal for this process"
    if not host.room:
        return "error: insufficient resources"
    if host.max_precedence < precedence:
        return "error: precedence not allowed"
    if not host.security_allowed:
        return "error: security/compartment not allowed"
    if mode == MODE_ACTIVE and not foreign_specified:
        return "error: foreign socket unspecified"
    _shared_empty_inbox(tcb, host)  # spec/rfc793/rules/calls.spec:32
    tcb.opened_passively = mode == MODE_PASSIVE
    tcb.foreign_known = foreign_specified
    tcb.asked_precedence = precedence
    tcb.tcb_prc = precedence
    tcb.tcb_security = security
    tcb.user_timeout = timeout
    tcb.rcv_buff = host.receive_buffer if host.receive_buffer < 65535 else 65535
    if mode == MODE_PASSIVE:
        tcb.state = LISTEN
    else:
        # open_actively (spec/rfc793/rules/calls.spec:40)
        # choose_iss (spec/rfc793/rules/calls.spec:17)
        tcb.iss = host.new_iss
        tcb.snd_una = tcb.iss
        tcb.snd_nxt = (tcb.iss + 1) & MASK
        tcb.rcv_wnd = tcb.rcv_buff
        tcb.opened_passively = False
        _shared_send_syn(tcb, host)  # spec/rfc793/rules/calls.spec:19
        # start_timers (spec/rfc793/rules/calls.spec:20)
        host.start_retransmission(host.rto)
        tcb.running_retransmission = True
        host.start_user(tcb.user_timeout)
        tcb.running_user = True
        tcb.state = SYN_SENT
    return "ok"


def _open_in_listen(
    tcb: Tcb, host: Host, mode: int, foreign_specified: bool = True, precedence: int = 0,
    security: int = 0, timeout: int = 300_000,
) -> str:
    """OPEN in LISTEN."""
    # open_listening (spec/rfc793/rules/calls.spec:44)
    if mode == MODE_PASSIVE:
        return "error: connection already exists"
    if not foreign_specified:
        return "error: foreign socket unspecified"
    # open_actively (spec/rfc793/rules/calls.spec:47)
    # choose_iss (spec/rfc793/rules/calls.spec:17)
    tcb.iss = host.new_iss
    tcb.snd_una = tcb.iss
    tcb.snd_nxt = (tcb.iss + 1) & MASK
    tcb.rcv_wnd = tcb.rcv_buff
    tcb.opened_passively = False
    _shared_send_syn(tcb, host)  # spec/rfc793/rules/calls.spec:19
    # start_timers (spec/rfc793/rules/calls.spec:20)
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True
    host.start_user(tcb.user_timeout)
    tcb.running_user = True
    tcb.state = SYN_SENT
    return "ok"


def _open_in_syn_sent_etc(
    tcb: Tcb, host: Host, mode: int, foreign_specified: bool = True, precedence: int = 0,
    security: int = 0, timeout: int = 300_000,
) -> str:
    """OPEN in SYN-SENT, SYN-RECEIVED, ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT, CLOSING, LAST-ACK, TIME-WAIT."""
    # open_existing (spec/rfc793/rules/calls.spec:51)
    return "error: connection already exists"


OPEN: Final = (
    _open_in_closed,  # CLOSED
    _open_in_listen,  # LISTEN
    _open_in_syn_sent_etc,  # SYN-SENT
    _open_in_syn_sent_etc,  # SYN-RECEIVED
    _open_in_syn_sent_etc,  # ESTABLISHED
    _open_in_syn_sent_etc,  # FIN-WAIT-1
    _open_in_syn_sent_etc,  # FIN-WAIT-2
    _open_in_syn_sent_etc,  # CLOSE-WAIT
    _open_in_syn_sent_etc,  # CLOSING
    _open_in_syn_sent_etc,  # LAST-ACK
    _open_in_syn_sent_etc,  # TIME-WAIT
)


def _send_in_closed(
    tcb: Tcb, host: Host, length: int = 1, push: bool = False, urgent: bool = False,
) -> str:
    """SEND in CLOSED."""
    # send_closed (spec/rfc793/rules/calls.spec:57)
    if not host.authorized:
        return "error: connection illegal for this process"
    return "error: connection does not exist"


def _send_in_listen(
    tcb: Tcb, host: Host, length: int = 1, push: bool = False, urgent: bool = False,
) -> str:
    """SEND in LISTEN."""
    unsent = tcb.unsent
    # send_listening (spec/rfc793/rules/calls.spec:62)
    if not tcb.foreign_known:
        return "error: foreign socket unspecified"
    if host.send_buffer < length:
        return "error: insufficient resources"
    # open_actively (spec/rfc793/rules/calls.spec:65)
    # choose_iss (spec/rfc793/rules/calls.spec:17)
    tcb.iss = host.new_iss
    tcb.snd_una = tcb.iss
    tcb.snd_nxt = (tcb.iss + 1) & MASK
    tcb.rcv_wnd = tcb.rcv_buff
    tcb.opened_passively = False
    _shared_send_syn(tcb, host)  # spec/rfc793/rules/calls.spec:19
    # start_timers (spec/rfc793/rules/calls.spec:20)
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True
    host.start_user(tcb.user_timeout)
    tcb.running_user = True
    tcb.state = SYN_SENT
    # send_queue (spec/rfc793/rules/calls.spec:69)
    if tcb.close_queued:
        return "error: connection closing"
    if host.send_buffer < tcb.unacked + unsent + length:
        return "error: insufficient resources"
    host.queue(length)
    tcb.unsent = unsent = unsent + length
    if push:
        tcb.pushed = tcb.unacked + unsent
    if urgent and length > 0:
        # mark_urgent (spec/rfc793/rules/calls.spec:79)
        tcb.snd_up = (tcb.snd_nxt + unsent) & MASK
        tcb.sending_urgent = True
    return "ok"


def _send_in_syn_sent_etc(
    tcb: Tcb, host: Host, length: int = 1, push: bool = False, urgent: bool = False,
) -> str:
    """SEND in SYN-SENT, SYN-RECEIVED, ESTABLISHED, CLOSE-WAIT."""
    unsent = tcb.unsent
    # send_queue (spec/rfc793/rules/calls.spec:69)
    if tcb.close_queued:
        return "error: connection closing"
    if host.send_buffer < tcb.unacked + unsent + length:
        return "error: insufficient resources"
    host.queue(length)
    tcb.unsent = unsent = unsent + length
    if push:
        tcb.pushed = tcb.unacked + unsent
    if urgent and length > 0:
        # mark_urgent (spec/rfc793/rules/calls.spec:79)
        tcb.snd_up = (tcb.snd_nxt + unsent) & MASK
        tcb.sending_urgent = True
    return "ok"


def _send_in_fin_wait_1_etc(
    tcb: Tcb, host: Host, length: int = 1, push: bool = False, urgent: bool = False,
) -> str:
    """SEND in FIN-WAIT-1, FIN-WAIT-2, CLOSING, LAST-ACK, TIME-WAIT."""
    # send_closing (spec/rfc793/rules/calls.spec:84)
    return "error: connection closing"


SEND: Final = (
    _send_in_closed,  # CLOSED
    _send_in_listen,  # LISTEN
    _send_in_syn_sent_etc,  # SYN-SENT
    _send_in_syn_sent_etc,  # SYN-RECEIVED
    _send_in_syn_sent_etc,  # ESTABLISHED
    _send_in_fin_wait_1_etc,  # FIN-WAIT-1
    _send_in_fin_wait_1_etc,  # FIN-WAIT-2
    _send_in_syn_sent_etc,  # CLOSE-WAIT
    _send_in_fin_wait_1_etc,  # CLOSING
    _send_in_fin_wait_1_etc,  # LAST-ACK
    _send_in_fin_wait_1_etc,  # TIME-WAIT
)


def _receive_in_closed(tcb: Tcb, host: Host, limit: int = 268_435_456) -> str:
    """RECEIVE in CLOSED."""
    rcv_user = tcb.rcv_user
    # receive_text (spec/rfc793/rules/calls.spec:98)
    if rcv_user > 0:
        on_hand = min(rcv_user, (tcb.rcv_up - tcb.rcv_read) & MASK) if tcb.urgent_mode else rcv_user
        length = limit if limit < on_hand else on_hand
        tcb.rcv_user = rcv_user = rcv_user - length
        tcb.rcv_read = (tcb.rcv_read + length) & MASK
        if tcb.urgent_mode and tcb.rcv_read == tcb.rcv_up:
            tcb.urgent_mode = False
        # take(length, 0 < push_seen =< length, urgent_mode) (spec/rfc793/rules/calls.spec:105)
        push = 0 < tcb.push_seen <= length
        host.take(length, push, tcb.urgent_mode)
        tcb.push_seen = tcb.push_seen - length if length < tcb.push_seen else 0
        return "ok"
    # receive_closed (spec/rfc793/rules/calls.spec:112)
    if not host.authorized:
        return "error: connection illegal for this process"
    return "error: connection does not exist"


def _receive_in_listen_etc(tcb: Tcb, host: Host, limit: int = 268_435_456) -> str:
    """RECEIVE in LISTEN, SYN-SENT, SYN-RECEIVED."""
    rcv_user = tcb.rcv_user
    # receive_text (spec/rfc793/rules/calls.spec:98)
    if rcv_user > 0:
        on_hand = min(rcv_user, (tcb.rcv_up - tcb.rcv_read) & MASK) if tcb.urgent_mode else rcv_user
        length = limit if limit < on_hand else on_hand
        tcb.rcv_user = rcv_user = rcv_user - length
        tcb.rcv_read = (tcb.rcv_read + length) & MASK
        if tcb.urgent_mode and tcb.rcv_read == tcb.rcv_up:
            tcb.urgent_mode = False
        # take(length, 0 < push_seen =< length, urgent_mode) (spec/rfc793/rules/calls.spec:105)
        push = 0 < tcb.push_seen <= length
        host.take(length, push, tcb.urgent_mode)
        tcb.push_seen = tcb.push_seen - length if length < tcb.push_seen else 0
        return "ok"
    # receive_wait (spec/rfc793/rules/calls.spec:117)
    return "queued"


def _receive_in_established_etc(tcb: Tcb, host: Host, limit: int = 268_435_456) -> str:
    """RECEIVE in ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2."""
    rcv_user = tcb.rcv_user
    # receive_text (spec/rfc793/rules/calls.spec:98)
    if rcv_user > 0:
        on_hand = min(rcv_user, (tcb.rcv_up - tcb.rcv_read) & MASK) if tcb.urgent_mode else rcv_user
        length = limit if limit < on_hand else on_hand
        tcb.rcv_user = rcv_user = rcv_user - length
        tcb.rcv_read = (tcb.rcv_read + length) & MASK
        if tcb.urgent_mode and tcb.rcv_read == tcb.rcv_up:
            tcb.urgent_mode = False
        # take(length, 0 < push_seen =< length, urgent_mode) (spec/rfc793/rules/calls.spec:105)
        push = 0 < tcb.push_seen <= length
        host.take(length, push, tcb.urgent_mode)
        tcb.push_seen = tcb.push_seen - length if length < tcb.push_seen else 0
        # open_window (spec/rfc793/rules/calls.spec:107)
        if 2 * tcb.rcv_wnd <= tcb.rcv_buff:
            tcb.ack_due = True
        tcb.rcv_wnd = tcb.rcv_buff - rcv_user
        return "ok"
    # receive_wait (spec/rfc793/rules/calls.spec:117)
    return "queued"


def _receive_in_close_wait_etc(tcb: Tcb, host: Host, limit: int = 268_435_456) -> str:
    """RECEIVE in CLOSE-WAIT, CLOSING, LAST-ACK, TIME-WAIT."""
    rcv_user = tcb.rcv_user
    # receive_text (spec/rfc793/rules/calls.spec:98)
    if rcv_user > 0:
        on_hand = min(rcv_user, (tcb.rcv_up - tcb.rcv_read) & MASK) if tcb.urgent_mode else rcv_user
        length = limit if limit < on_hand else on_hand
        tcb.rcv_user = rcv_user = rcv_user - length
        tcb.rcv_read = (tcb.rcv_read + length) & MASK
        if tcb.urgent_mode and tcb.rcv_read == tcb.rcv_up:
            tcb.urgent_mode = False
        # take(length, 0 < push_seen =< length, urgent_mode) (spec/rfc793/rules/calls.spec:105)
        push = 0 < tcb.push_seen <= length
        host.take(length, push, tcb.urgent_mode)
        tcb.push_seen = tcb.push_seen - length if length < tcb.push_seen else 0
        return "ok"
    # receive_closing (spec/rfc793/rules/calls.spec:121)
    return "error: connection closing"


RECEIVE: Final = (
    _receive_in_closed,  # CLOSED
    _receive_in_listen_etc,  # LISTEN
    _receive_in_listen_etc,  # SYN-SENT
    _receive_in_listen_etc,  # SYN-RECEIVED
    _receive_in_established_etc,  # ESTABLISHED
    _receive_in_established_etc,  # FIN-WAIT-1
    _receive_in_established_etc,  # FIN-WAIT-2
    _receive_in_close_wait_etc,  # CLOSE-WAIT
    _receive_in_close_wait_etc,  # CLOSING
    _receive_in_close_wait_etc,  # LAST-ACK
    _receive_in_close_wait_etc,  # TIME-WAIT
)


def _close_in_closed(tcb: Tcb, host: Host) -> str:
    """CLOSE in CLOSED."""
    # close_closed (spec/rfc793/rules/calls.spec:140)
    if not host.authorized:
        return "error: connection illegal for this process"
    return "error: connection does not exist"


def _close_in_listen_etc(tcb: Tcb, host: Host) -> str:
    """CLOSE in LISTEN, SYN-SENT."""
    # close_unsynchronized (spec/rfc793/rules/calls.spec:145)
    host.signal("error: closing")
    _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/calls.spec:147
    return "ok"


def _close_in_syn_received(tcb: Tcb, host: Host) -> str:
    """CLOSE in SYN-RECEIVED."""
    # close_syn_received (spec/rfc793/rules/calls.spec:151)
    if tcb.close_queued:
        return "error: connection closing"
    tcb.pushed = tcb.unacked + tcb.unsent
    if tcb.unsent == 0:
        tcb.state = FIN_WAIT_1
    else:
        tcb.close_queued = True
    return "ok"


def _close_in_established(tcb: Tcb, host: Host) -> str:
    """CLOSE in ESTABLISHED."""
    # close_established (spec/rfc793/rules/calls.spec:158)
    tcb.pushed = tcb.unacked + tcb.unsent
    tcb.state = FIN_WAIT_1
    return "ok"


def _close_in_fin_wait_1_etc(tcb: Tcb, host: Host) -> str:
    """CLOSE in FIN-WAIT-1, FIN-WAIT-2, CLOSING, LAST-ACK, TIME-WAIT."""
    # close_again (spec/rfc793/rules/calls.spec:171)
    return "error: connection closing"


def _close_in_close_wait(tcb: Tcb, host: Host) -> str:
    """CLOSE in CLOSE-WAIT."""
    # close_close_wait (spec/rfc793/rules/calls.spec:165)
    tcb.pushed = tcb.unacked + tcb.unsent
    tcb.state = LAST_ACK
    return "ok"


CLOSE: Final = (
    _close_in_closed,  # CLOSED
    _close_in_listen_etc,  # LISTEN
    _close_in_listen_etc,  # SYN-SENT
    _close_in_syn_received,  # SYN-RECEIVED
    _close_in_established,  # ESTABLISHED
    _close_in_fin_wait_1_etc,  # FIN-WAIT-1
    _close_in_fin_wait_1_etc,  # FIN-WAIT-2
    _close_in_close_wait,  # CLOSE-WAIT
    _close_in_fin_wait_1_etc,  # CLOSING
    _close_in_fin_wait_1_etc,  # LAST-ACK
    _close_in_fin_wait_1_etc,  # TIME-WAIT
)


def _abort_in_closed(tcb: Tcb, host: Host) -> str:
    """ABORT in CLOSED."""
    # abort_closed (spec/rfc793/rules/calls.spec:177)
    if not host.authorized:
        return "error: connection illegal for this process"
    return "error: connection does not exist"


def _abort_in_listen(tcb: Tcb, host: Host) -> str:
    """ABORT in LISTEN."""
    # abort_listening (spec/rfc793/rules/calls.spec:182)
    host.signal("error: connection reset")
    # abort_delete (spec/rfc793/rules/calls.spec:195)
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/calls.spec:196
    return "ok"


def _abort_in_syn_sent(tcb: Tcb, host: Host) -> str:
    """ABORT in SYN-SENT."""
    # abort_syn_sent (spec/rfc793/rules/calls.spec:186)
    host.signal("connection reset")
    # abort_delete (spec/rfc793/rules/calls.spec:195)
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/calls.spec:196
    return "ok"


def _abort_in_syn_received_etc(tcb: Tcb, host: Host) -> str:
    """ABORT in SYN-RECEIVED, ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT."""
    # abort_open (spec/rfc793/rules/calls.spec:190)
    host.send(ctl=RST, seq=tcb.snd_nxt, prc=tcb.tcb_prc, security=tcb.tcb_security)
    host.signal("connection reset")
    # abort_delete (spec/rfc793/rules/calls.spec:195)
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/calls.spec:196
    return "ok"


def _abort_in_closing_etc(tcb: Tcb, host: Host) -> str:
    """ABORT in CLOSING, LAST-ACK, TIME-WAIT."""
    # abort_delete (spec/rfc793/rules/calls.spec:195)
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/calls.spec:196
    return "ok"


ABORT: Final = (
    _abort_in_closed,  # CLOSED
    _abort_in_listen,  # LISTEN
    _abort_in_syn_sent,  # SYN-SENT
    _abort_in_syn_received_etc,  # SYN-RECEIVED
    _abort_in_syn_received_etc,  # ESTABLISHED
    _abort_in_syn_received_etc,  # FIN-WAIT-1
    _abort_in_syn_received_etc,  # FIN-WAIT-2
    _abort_in_syn_received_etc,  # CLOSE-WAIT
    _abort_in_closing_etc,  # CLOSING
    _abort_in_closing_etc,  # LAST-ACK
    _abort_in_closing_etc,  # TIME-WAIT
)


def _status_in_closed(tcb: Tcb, host: Host) -> str:
    """STATUS in CLOSED."""
    # status_closed (spec/rfc793/rules/calls.spec:201)
    if not host.authorized:
        return "error: connection illegal for this process"
    return "error: connection does not exist"


def _status_in_listen(tcb: Tcb, host: Host) -> str:
    """STATUS in LISTEN."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = LISTEN"


def _status_in_syn_sent(tcb: Tcb, host: Host) -> str:
    """STATUS in SYN-SENT."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = SYN-SENT"


def _status_in_syn_received(tcb: Tcb, host: Host) -> str:
    """STATUS in SYN-RECEIVED."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = SYN-RECEIVED"


def _status_in_established(tcb: Tcb, host: Host) -> str:
    """STATUS in ESTABLISHED."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = ESTABLISHED"


def _status_in_fin_wait_1(tcb: Tcb, host: Host) -> str:
    """STATUS in FIN-WAIT-1."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = FIN-WAIT-1"


def _status_in_fin_wait_2(tcb: Tcb, host: Host) -> str:
    """STATUS in FIN-WAIT-2."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = FIN-WAIT-2"


def _status_in_close_wait(tcb: Tcb, host: Host) -> str:
    """STATUS in CLOSE-WAIT."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = CLOSE-WAIT"


def _status_in_closing(tcb: Tcb, host: Host) -> str:
    """STATUS in CLOSING."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = CLOSING"


def _status_in_last_ack(tcb: Tcb, host: Host) -> str:
    """STATUS in LAST-ACK."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = LAST-ACK"


def _status_in_time_wait(tcb: Tcb, host: Host) -> str:
    """STATUS in TIME-WAIT."""
    # status_open (spec/rfc793/rules/calls.spec:206)
    return "state = TIME-WAIT"


STATUS: Final = (
    _status_in_closed,  # CLOSED
    _status_in_listen,  # LISTEN
    _status_in_syn_sent,  # SYN-SENT
    _status_in_syn_received,  # SYN-RECEIVED
    _status_in_established,  # ESTABLISHED
    _status_in_fin_wait_1,  # FIN-WAIT-1
    _status_in_fin_wait_2,  # FIN-WAIT-2
    _status_in_close_wait,  # CLOSE-WAIT
    _status_in_closing,  # CLOSING
    _status_in_last_ack,  # LAST-ACK
    _status_in_time_wait,  # TIME-WAIT
)


def _segment_in_closed(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in CLOSED."""
    # closed (spec/rfc793/rules/segments.spec:25)
    if not seg.ctl & RST:
        if seg.ctl & ACK:
            host.send(ctl=RST, seq=seg.ack, prc=seg.prc, security=seg.security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (
                (
                    seg.seq + (seg.data + (1 if seg.ctl & SYN else 0) + (1 if seg.ctl & FIN else 0))
                ) & MASK
            )
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg.security)


def _segment_in_listen(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in LISTEN."""
    seg_ctl = seg.ctl
    # listen_check_rst (spec/rfc793/rules/segments.spec:32)
    if seg_ctl & RST:
        return
    # listen_check_ack (spec/rfc793/rules/segments.spec:36)
    if seg_ctl & ACK:
        host.send(ctl=RST, seq=seg.ack, prc=seg.prc, security=seg.security)
        return
    # listen_check_security (spec/rfc793/rules/segments.spec:43)
    if seg_ctl & SYN:
        if (
            seg.security != tcb.tcb_security
            or (tcb.tcb_prc if tcb.tcb_prc > host.max_precedence else host.max_precedence) < seg.prc
        ):
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg.seq + (seg.data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg.security)
            return
        if tcb.tcb_prc < seg.prc:
            tcb.tcb_prc = seg.prc
    # listen_check_syn (spec/rfc793/rules/segments.spec:53)
    if seg_ctl & SYN:
        # choose_iss (spec/rfc793/rules/segments.spec:55)
        tcb.iss = host.new_iss
        tcb.snd_una = tcb.iss
        tcb.snd_nxt = (tcb.iss + 1) & MASK
        tcb.rcv_wnd = tcb.rcv_buff
        # accept_syn (spec/rfc793/rules/segments.spec:56)
        tcb.irs = seg.seq
        tcb.rcv_nxt = (seg.seq + 1) & MASK
        tcb.rcv_read = tcb.rcv_nxt
        peer_mss = (0 if seg.mss is None else seg.mss) if seg.mss is not None else 536
        tcb.snd_mss = (
            max(
                1,
                (
                    peer_mss if peer_mss < host.link_mss else host.link_mss
                ) - (0 if tcb.tcb_security == 0 else 12),
            )
        )
        if seg.data > 0 or seg_ctl & FIN:
            host.hold()
        _shared_send_syn_ack(tcb, host)  # spec/rfc793/rules/segments.spec:58
        # start_timers (spec/rfc793/rules/segments.spec:59)
        host.start_retransmission(host.rto)
        tcb.running_retransmission = True
        host.start_user(tcb.user_timeout)
        tcb.running_user = True
        tcb.state = SYN_RECEIVED


def _segment_in_syn_sent(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in SYN-SENT."""
    seg_ctl = seg.ctl
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    seg_prc = seg.prc
    tcb_prc = tcb.tcb_prc
    seg_seq = seg.seq
    # syn_sent_check_ack (spec/rfc793/rules/segments.spec:67)
    if seg_ctl & ACK and not (0 < (seg_ack - snd_una) & MASK <= (tcb.snd_nxt - snd_una) & MASK):
        if not seg_ctl & RST:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg.security)
        return
    # syn_sent_check_rst (spec/rfc793/rules/segments.spec:74)
    if seg_ctl & RST:
        if seg_ctl & ACK:
            host.signal("error: connection reset")
            _shared_abort_connection(tcb, host)  # spec/rfc793/rules/segments.spec:78
        return
    # syn_sent_check_security (spec/rfc793/rules/segments.spec:84)
    wrong_precedence = (
        seg_prc != tcb_prc
        if seg_ctl & ACK
        else (tcb_prc if tcb_prc > host.max_precedence else host.max_precedence) < seg_prc
    )
    if seg.security != tcb.tcb_security or wrong_precedence:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg.security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (
                (
                    seg_seq + (seg.data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0))
                ) & MASK
            )
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg.security)
        return
    if seg_ctl & SYN:
        if tcb_prc < seg_prc:
            tcb.tcb_prc = tcb_prc = seg_prc
    # syn_sent_check_syn (spec/rfc793/rules/segments.spec:94)
    if not seg_ctl & SYN:
        return
    # accept_syn (spec/rfc793/rules/segments.spec:96)
    tcb.irs = seg_seq
    tcb.rcv_nxt = (seg_seq + 1) & MASK
    tcb.rcv_read = tcb.rcv_nxt
    peer_mss = (0 if seg.mss is None else seg.mss) if seg.mss is not None else 536
    tcb.snd_mss = (
        max(
            1,
            (
                peer_mss if peer_mss < host.link_mss else host.link_mss
            ) - (0 if tcb.tcb_security == 0 else 12),
        )
    )
    if seg_ctl & ACK:
        # complete_handshake (spec/rfc793/rules/segments.spec:98)
        tcb.syn_acknowledged = True
        # advance_una (spec/rfc793/rules/control.spec:40)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length = (seg_ack - snd_una) & MASK
        host.acknowledged(length)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == tcb.snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
        # take_window (spec/rfc793/rules/control.spec:47)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        host.signal("connection established")
        tcb.ack_due = True
        tcb.state = ESTABLISHED
        if seg_ctl & URG:
            pointer = (seg_seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    tcb.rcv_up = pointer
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
        if seg.data > 0:
            seen = (tcb.rcv_nxt - (seg_seq + 1)) & MASK
            fresh = seg.data - seen
            length_2 = fresh if fresh < tcb.rcv_wnd else tcb.rcv_wnd
            if length_2 > 0:
                host.deliver(seen, length_2)
                tcb.rcv_nxt = (tcb.rcv_nxt + length_2) & MASK
                tcb.rcv_wnd = tcb.rcv_wnd - length_2
                tcb.rcv_user = tcb.rcv_user + length_2
                if seg_ctl & PSH and length_2 == fresh:
                    tcb.push_seen = tcb.rcv_user
        if seg_ctl & FIN:
            if (seg_seq + 1 + seg.data) & MASK == tcb.rcv_nxt and tcb.rcv_wnd > 0:
                host.signal("connection closing")
                tcb.rcv_nxt = (tcb.rcv_nxt + 1) & MASK
                tcb.rcv_wnd = tcb.rcv_wnd - 1
                tcb.push_seen = tcb.rcv_user
                tcb.state = CLOSE_WAIT
    else:
        if seg.data > 0 or seg_ctl & FIN:
            host.hold()
        _shared_send_syn_ack(tcb, host)  # spec/rfc793/rules/segments.spec:106
        tcb.state = SYN_RECEIVED


def _segment_in_syn_received(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in SYN-RECEIVED."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    snd_nxt = tcb.snd_nxt
    state = tcb.state
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        if tcb.opened_passively:
            # return_to_listen (spec/rfc793/rules/segments.spec:129)
            if tcb.unsent > 0:
                host.signal("connection reset")
            if tcb.close_queued:
                _shared_abort_connection(tcb, host)  # spec/rfc793/rules/control.spec:73
            else:
                _shared_end_incarnation(tcb, host)  # spec/rfc793/rules/control.spec:75
                tcb.tcb_prc = tcb.asked_precedence
                tcb.state = state = LISTEN
        else:
            host.signal("connection refused")
            _shared_abort_connection(tcb, host)  # spec/rfc793/rules/segments.spec:132
        return
    # check_security_in_handshake (spec/rfc793/rules/segments.spec:143)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        return
    # check_syn_in_handshake (spec/rfc793/rules/segments.spec:160)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd and tcb.opened_passively:
        # return_to_listen (spec/rfc793/rules/segments.spec:162)
        if tcb.unsent > 0:
            host.signal("connection reset")
        if tcb.close_queued:
            _shared_abort_connection(tcb, host)  # spec/rfc793/rules/control.spec:73
        else:
            _shared_end_incarnation(tcb, host)  # spec/rfc793/rules/control.spec:75
            tcb.tcb_prc = tcb.asked_precedence
            tcb.state = state = LISTEN
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # check_ack_of_syn (spec/rfc793/rules/segments.spec:183)
    if not tcb.syn_acknowledged:
        span = (seg_ack - snd_una) & MASK
        if 0 < span <= (snd_nxt - snd_una) & MASK:
            # finish_opening (spec/rfc793/rules/segments.spec:185)
            # complete_handshake (spec/rfc793/rules/control.spec:28)
            tcb.syn_acknowledged = True
            # advance_una (spec/rfc793/rules/control.spec:40)
            # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
            length = span
            host.acknowledged(length)
            tcb.snd_una = snd_una = seg_ack
            if snd_una == snd_nxt:
                if tcb.running_retransmission:
                    tcb.running_retransmission = False
                    host.stop_retransmission()
                if tcb.running_user:
                    tcb.running_user = False
                    host.stop_user()
            else:
                # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            # take_window (spec/rfc793/rules/control.spec:47)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            host.signal("connection established")
            tcb.state = state = ESTABLISHED
            if tcb.close_queued:
                tcb.close_queued = False
                tcb.state = state = FIN_WAIT_1
        else:
            # refuse_ack (spec/rfc793/rules/segments.spec:185)
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
            return
    if state != SYN_RECEIVED:
        # validate_ack (spec/rfc793/rules/segments.spec:190)
        if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
            tcb.ack_due = True
            return
    if state != SYN_RECEIVED:
        span_2 = (seg_ack - snd_una) & MASK
        # check_ack (spec/rfc793/rules/segments.spec:198)
        if 0 < span_2 <= (snd_nxt - snd_una) & MASK:
            # release_text (spec/rfc793/rules/segments.spec:200)
            length_2 = span_2 if span_2 < tcb.unacked else tcb.unacked
            if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span_2:
                tcb.sending_urgent = False
            tcb.unacked = tcb.unacked - length_2
            tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
            if length_2 > 0:
                host.release(length_2)
            # update_window (spec/rfc793/rules/segments.spec:201)
            was_closed = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
            # advance_una (spec/rfc793/rules/segments.spec:202)
            # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
            length_3 = span_2
            host.acknowledged(length_3)
            tcb.snd_una = snd_una = seg_ack
            if snd_una == snd_nxt:
                if tcb.running_retransmission:
                    tcb.running_retransmission = False
                    host.stop_retransmission()
                if tcb.running_user:
                    tcb.running_user = False
                    host.stop_user()
            else:
                # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
        elif seg_ack == snd_una:
            if (
                (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
                or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
            ):
                # update_window (spec/rfc793/rules/acknowledgment.spec:21)
                was_closed_2 = tcb.snd_wnd == 0
                # take_window (spec/rfc793/rules/acknowledgment.spec:29)
                tcb.snd_wnd = seg.wnd
                tcb.snd_wl1 = seg_seq
                tcb.snd_wl2 = seg_ack
                if seg_ack == snd_una and snd_una != snd_nxt:
                    if tcb.snd_wnd == 0:
                        host.start_user(tcb.user_timeout)
                        tcb.running_user = True
                    elif was_closed_2:
                        _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
    if state == FIN_WAIT_1:
        # check_ack_of_fin (spec/rfc793/rules/segments.spec:208)
        if tcb.fin_sent and snd_una == snd_nxt:
            host.signal("ok")
            tcb.state = state = FIN_WAIT_2
    if state != SYN_RECEIVED:
        # check_urg (spec/rfc793/rules/segments.spec:223)
        if seg_ctl & URG:
            pointer = (seg_seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    tcb.rcv_up = pointer
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if state != SYN_RECEIVED:
        # check_text (spec/rfc793/rules/segments.spec:228)
        if (
            (seg_data > 0 or seg_ctl & FIN)
            and 0 < (seg_seq + (1 if seg_ctl & SYN else 0) - rcv_nxt) & MASK < 2_147_483_648
        ):
            host.hold()
            _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
            return
        if seg_data > 0:
            seen = (rcv_nxt - (seg_seq + (1 if seg_ctl & SYN else 0))) & MASK
            fresh = seg_data - seen
            length_4 = fresh if fresh < rcv_wnd else rcv_wnd
            if length_4 > 0:
                host.deliver(seen, length_4)
                tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_4) & MASK
                tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_4
                tcb.rcv_user = tcb.rcv_user + length_4
                if seg_ctl & PSH and length_4 == fresh:
                    tcb.push_seen = tcb.rcv_user
            tcb.ack_due = True
    if state != SYN_RECEIVED:
        # check_fin (spec/rfc793/rules/segments.spec:238)
        if seg_ctl & FIN:
            tcb.ack_due = True
            if (seg_seq + (1 if seg_ctl & SYN else 0) + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
                host.signal("connection closing")
                tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
                tcb.rcv_wnd = rcv_wnd = rcv_wnd - 1
                tcb.push_seen = tcb.rcv_user
                if state == ESTABLISHED:
                    tcb.state = state = CLOSE_WAIT
                elif state == FIN_WAIT_1:
                    tcb.state = state = CLOSING
                else:
                    # enter_time_wait (spec/rfc793/rules/text.spec:61)
                    host.start_time_wait(240_000)
                    tcb.running_time_wait = True
                    tcb.state = state = TIME_WAIT


def _segment_in_established(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in ESTABLISHED."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_nxt = tcb.snd_nxt
    snd_una = tcb.snd_una
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc793/rules/segments.spec:190)
    if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
        tcb.ack_due = True
        return
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length
        tcb.pushed = tcb.pushed - length if length < tcb.pushed else 0
        if length > 0:
            host.release(length)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_2 = span
        host.acknowledged(length_2)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
    elif seg_ack == snd_una:
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
    # check_urg (spec/rfc793/rules/segments.spec:223)
    if seg_ctl & URG:
        pointer = (seg_seq + seg.up) & MASK
        if tcb.urgent_mode:
            if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
        elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
            tcb.rcv_up = pointer
            tcb.urgent_mode = True
            host.signal("urgent data")
    # check_text (spec/rfc793/rules/segments.spec:228)
    if (
        (seg_data > 0 or seg_ctl & FIN)
        and 0 < (seg_seq + (1 if seg_ctl & SYN else 0) - rcv_nxt) & MASK < 2_147_483_648
    ):
        host.hold()
        _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
        return
    if seg_data > 0:
        seen = (rcv_nxt - (seg_seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg_data - seen
        length_3 = fresh if fresh < rcv_wnd else rcv_wnd
        if length_3 > 0:
            host.deliver(seen, length_3)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_3) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_3
            tcb.rcv_user = tcb.rcv_user + length_3
            if seg_ctl & PSH and length_3 == fresh:
                tcb.push_seen = tcb.rcv_user
        tcb.ack_due = True
    # check_fin (spec/rfc793/rules/segments.spec:238)
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg_seq + (1 if seg_ctl & SYN else 0) + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
            host.signal("connection closing")
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - 1
            tcb.push_seen = tcb.rcv_user
            tcb.state = CLOSE_WAIT


def _segment_in_fin_wait_1(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in FIN-WAIT-1."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    snd_nxt = tcb.snd_nxt
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # check_ack_of_syn (spec/rfc793/rules/segments.spec:183)
    if not tcb.syn_acknowledged:
        span = (seg_ack - snd_una) & MASK
        if 0 < span <= (snd_nxt - snd_una) & MASK:
            # finish_opening (spec/rfc793/rules/segments.spec:185)
            # complete_handshake (spec/rfc793/rules/control.spec:28)
            tcb.syn_acknowledged = True
            # advance_una (spec/rfc793/rules/control.spec:40)
            # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
            length = span
            host.acknowledged(length)
            tcb.snd_una = snd_una = seg_ack
            if snd_una == snd_nxt:
                if tcb.running_retransmission:
                    tcb.running_retransmission = False
                    host.stop_retransmission()
                if tcb.running_user:
                    tcb.running_user = False
                    host.stop_user()
            else:
                # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            # take_window (spec/rfc793/rules/control.spec:47)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            host.signal("connection established")
            if tcb.close_queued:
                tcb.close_queued = False
        else:
            # refuse_ack (spec/rfc793/rules/segments.spec:185)
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
            return
    # validate_ack (spec/rfc793/rules/segments.spec:190)
    if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
        tcb.ack_due = True
        return
    span_2 = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span_2 <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_2 = span_2 if span_2 < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span_2:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_2
        tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
        if length_2 > 0:
            host.release(length_2)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_3 = span_2
        host.acknowledged(length_3)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
    elif seg_ack == snd_una:
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
    # check_ack_of_fin (spec/rfc793/rules/segments.spec:208)
    if tcb.fin_sent and snd_una == snd_nxt:
        host.signal("ok")
        tcb.state = FIN_WAIT_2
    # check_urg (spec/rfc793/rules/segments.spec:223)
    if seg_ctl & URG:
        pointer = (seg_seq + seg.up) & MASK
        if tcb.urgent_mode:
            if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
        elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
            tcb.rcv_up = pointer
            tcb.urgent_mode = True
            host.signal("urgent data")
    # check_text (spec/rfc793/rules/segments.spec:228)
    if (
        (seg_data > 0 or seg_ctl & FIN)
        and 0 < (seg_seq + (1 if seg_ctl & SYN else 0) - rcv_nxt) & MASK < 2_147_483_648
    ):
        host.hold()
        _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
        return
    if seg_data > 0:
        seen = (rcv_nxt - (seg_seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg_data - seen
        length_4 = fresh if fresh < rcv_wnd else rcv_wnd
        if length_4 > 0:
            host.deliver(seen, length_4)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_4) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_4
            tcb.rcv_user = tcb.rcv_user + length_4
            if seg_ctl & PSH and length_4 == fresh:
                tcb.push_seen = tcb.rcv_user
        tcb.ack_due = True
    # check_fin (spec/rfc793/rules/segments.spec:238)
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg_seq + (1 if seg_ctl & SYN else 0) + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
            host.signal("connection closing")
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - 1
            tcb.push_seen = tcb.rcv_user
            if tcb.state == FIN_WAIT_1:
                tcb.state = CLOSING
            else:
                # enter_time_wait (spec/rfc793/rules/text.spec:61)
                host.start_time_wait(240_000)
                tcb.running_time_wait = True
                tcb.state = TIME_WAIT


def _segment_in_fin_wait_2(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in FIN-WAIT-2."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_nxt = tcb.snd_nxt
    snd_una = tcb.snd_una
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc793/rules/segments.spec:190)
    if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
        tcb.ack_due = True
        return
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length
        tcb.pushed = tcb.pushed - length if length < tcb.pushed else 0
        if length > 0:
            host.release(length)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_2 = span
        host.acknowledged(length_2)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
    elif seg_ack == snd_una:
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
    # check_urg (spec/rfc793/rules/segments.spec:223)
    if seg_ctl & URG:
        pointer = (seg_seq + seg.up) & MASK
        if tcb.urgent_mode:
            if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
        elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
            tcb.rcv_up = pointer
            tcb.urgent_mode = True
            host.signal("urgent data")
    # check_text (spec/rfc793/rules/segments.spec:228)
    if (
        (seg_data > 0 or seg_ctl & FIN)
        and 0 < (seg_seq + (1 if seg_ctl & SYN else 0) - rcv_nxt) & MASK < 2_147_483_648
    ):
        host.hold()
        _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
        return
    if seg_data > 0:
        seen = (rcv_nxt - (seg_seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg_data - seen
        length_3 = fresh if fresh < rcv_wnd else rcv_wnd
        if length_3 > 0:
            host.deliver(seen, length_3)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_3) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_3
            tcb.rcv_user = tcb.rcv_user + length_3
            if seg_ctl & PSH and length_3 == fresh:
                tcb.push_seen = tcb.rcv_user
        tcb.ack_due = True
    # check_fin (spec/rfc793/rules/segments.spec:238)
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg_seq + (1 if seg_ctl & SYN else 0) + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
            host.signal("connection closing")
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - 1
            tcb.push_seen = tcb.rcv_user
            # enter_time_wait (spec/rfc793/rules/text.spec:61)
            host.start_time_wait(240_000)
            tcb.running_time_wait = True
            tcb.state = TIME_WAIT


def _segment_in_close_wait(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in CLOSE-WAIT."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_nxt = tcb.snd_nxt
    snd_una = tcb.snd_una
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc793/rules/segments.spec:190)
    if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
        tcb.ack_due = True
        return
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length
        tcb.pushed = tcb.pushed - length if length < tcb.pushed else 0
        if length > 0:
            host.release(length)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_2 = span
        host.acknowledged(length_2)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
    elif seg_ack == snd_una:
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34


def _segment_in_closing(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in CLOSING."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_nxt = tcb.snd_nxt
    snd_una = tcb.snd_una
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/segments.spec:136
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc793/rules/segments.spec:190)
    if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
        tcb.ack_due = True
        return
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length
        tcb.pushed = tcb.pushed - length if length < tcb.pushed else 0
        if length > 0:
            host.release(length)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_2 = span
        host.acknowledged(length_2)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
    elif seg_ack == snd_una:
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
    # check_ack_of_fin (spec/rfc793/rules/segments.spec:208)
    if tcb.fin_sent and snd_una == snd_nxt:
        host.signal("ok")
        # enter_time_wait (spec/rfc793/rules/control.spec:93)
        host.start_time_wait(240_000)
        tcb.running_time_wait = True
        tcb.state = TIME_WAIT


def _segment_in_last_ack(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in LAST-ACK."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_nxt = tcb.snd_nxt
    snd_una = tcb.snd_una
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/segments.spec:136
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc793/rules/segments.spec:190)
    if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
        tcb.ack_due = True
        return
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length
        tcb.pushed = tcb.pushed - length if length < tcb.pushed else 0
        if length > 0:
            host.release(length)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_2 = span
        host.acknowledged(length_2)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
    elif seg_ack == snd_una:
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
    # check_ack_of_fin (spec/rfc793/rules/segments.spec:208)
    if tcb.fin_sent and snd_una == snd_nxt:
        host.signal("ok")
        _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/segments.spec:216
        return


def _segment_in_time_wait(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in TIME-WAIT."""
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_ctl = seg.ctl
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_prc = seg.prc
    seg_ack = seg.ack
    snd_nxt = tcb.snd_nxt
    snd_una = tcb.snd_una
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_sequence (spec/rfc793/rules/segments.spec:113)
    if (
        not (
            (
                seg_len == 0 and seg_seq == rcv_nxt
                if rcv_wnd == 0
                else (seg_seq - rcv_nxt) & MASK < rcv_wnd
                or (seg_len > 0 and (seg_seq + seg_len - 1 - rcv_nxt) & MASK < rcv_wnd)
            )
            or (
                (
                    not seg_ctl & RST and (seg_seq - (rcv_nxt + rcv_wnd)) & MASK <= 1
                    if seg_len == 0
                    else rcv_wnd == 0 and seg_seq == rcv_nxt and not seg_ctl & SYN
                )
                and (seg_ctl & RST or (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc))
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        if seg_ctl & FIN and not seg_ctl & RST and (seg_seq + seg_len) & MASK == rcv_nxt:
            host.start_time_wait(240_000)
            tcb.running_time_wait = True
        return
    # validate_rst (spec/rfc793/rules/segments.spec:122)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/segments.spec:136
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if not (seg_security == tcb.tcb_security and seg_prc == tcb.tcb_prc):
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc793/rules/segments.spec:168)
    if seg_ctl & SYN and (seg_seq - rcv_nxt) & MASK < rcv_wnd:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg_prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + (seg_data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg_prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:171
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc793/rules/segments.spec:190)
    if seg_ack != snd_nxt and (seg_ack - snd_nxt) & MASK < 2_147_483_648:
        tcb.ack_due = True
        return
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length
        tcb.pushed = tcb.pushed - length if length < tcb.pushed else 0
        if length > 0:
            host.release(length)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_2 = span
        host.acknowledged(length_2)
        tcb.snd_una = snd_una = seg_ack
        if snd_una == snd_nxt:
            if tcb.running_retransmission:
                tcb.running_retransmission = False
                host.stop_retransmission()
            if tcb.running_user:
                tcb.running_user = False
                host.stop_user()
        else:
            # start_timers (spec/rfc793/rules/acknowledgment.spec:15)
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
            host.start_user(tcb.user_timeout)
            tcb.running_user = True
    elif seg_ack == snd_una:
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34


SEGMENT: Final = (
    _segment_in_closed,  # CLOSED
    _segment_in_listen,  # LISTEN
    _segment_in_syn_sent,  # SYN-SENT
    _segment_in_syn_received,  # SYN-RECEIVED
    _segment_in_established,  # ESTABLISHED
    _segment_in_fin_wait_1,  # FIN-WAIT-1
    _segment_in_fin_wait_2,  # FIN-WAIT-2
    _segment_in_close_wait,  # CLOSE-WAIT
    _segment_in_closing,  # CLOSING
    _segment_in_last_ack,  # LAST-ACK
    _segment_in_time_wait,  # TIME-WAIT
)


def _reassemble_in_closed_etc(tcb: Tcb, host: Host, seg: Segment) -> None:
    """REASSEMBLE in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED."""


def _reassemble_in_established(tcb: Tcb, host: Host, seg: Segment) -> None:
    """REASSEMBLE in ESTABLISHED."""
    seg_ctl = seg.ctl
    rcv_nxt = tcb.rcv_nxt
    # reassemble (spec/rfc793/rules/text.spec:68)
    if seg_ctl & SYN and (seg.seq + (1 if seg_ctl & SYN else 0)) & MASK == rcv_nxt:
        if seg_ctl & URG:
            pointer = (seg.seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    tcb.rcv_up = pointer
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if seg.data > 0:
        seen = (rcv_nxt - (seg.seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg.data - seen
        length = fresh if fresh < tcb.rcv_wnd else tcb.rcv_wnd
        if length > 0:
            host.deliver(seen, length)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - length
            tcb.rcv_user = tcb.rcv_user + length
            if seg_ctl & PSH and length == fresh:
                tcb.push_seen = tcb.rcv_user
        tcb.ack_due = True
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg.seq + (1 if seg_ctl & SYN else 0) + seg.data) & MASK == rcv_nxt and tcb.rcv_wnd > 0:
            host.signal("connection closing")
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - 1
            tcb.push_seen = tcb.rcv_user
            tcb.state = CLOSE_WAIT
    if tcb.state == CLOSE_WAIT:
        # reassemble_too_late (spec/rfc793/rules/text.spec:74)
        return


def _reassemble_in_fin_wait_1(tcb: Tcb, host: Host, seg: Segment) -> None:
    """REASSEMBLE in FIN-WAIT-1."""
    seg_ctl = seg.ctl
    rcv_nxt = tcb.rcv_nxt
    # reassemble (spec/rfc793/rules/text.spec:68)
    if seg_ctl & SYN and (seg.seq + (1 if seg_ctl & SYN else 0)) & MASK == rcv_nxt:
        if seg_ctl & URG:
            pointer = (seg.seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    tcb.rcv_up = pointer
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if seg.data > 0:
        seen = (rcv_nxt - (seg.seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg.data - seen
        length = fresh if fresh < tcb.rcv_wnd else tcb.rcv_wnd
        if length > 0:
            host.deliver(seen, length)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - length
            tcb.rcv_user = tcb.rcv_user + length
            if seg_ctl & PSH and length == fresh:
                tcb.push_seen = tcb.rcv_user
        tcb.ack_due = True
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg.seq + (1 if seg_ctl & SYN else 0) + seg.data) & MASK == rcv_nxt and tcb.rcv_wnd > 0:
            host.signal("connection closing")
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - 1
            tcb.push_seen = tcb.rcv_user
            tcb.state = CLOSING
    if tcb.state == CLOSING:
        # reassemble_too_late (spec/rfc793/rules/text.spec:74)
        return


def _reassemble_in_fin_wait_2(tcb: Tcb, host: Host, seg: Segment) -> None:
    """REASSEMBLE in FIN-WAIT-2."""
    seg_ctl = seg.ctl
    rcv_nxt = tcb.rcv_nxt
    # reassemble (spec/rfc793/rules/text.spec:68)
    if seg_ctl & SYN and (seg.seq + (1 if seg_ctl & SYN else 0)) & MASK == rcv_nxt:
        if seg_ctl & URG:
            pointer = (seg.seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    tcb.rcv_up = pointer
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if seg.data > 0:
        seen = (rcv_nxt - (seg.seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg.data - seen
        length = fresh if fresh < tcb.rcv_wnd else tcb.rcv_wnd
        if length > 0:
            host.deliver(seen, length)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - length
            tcb.rcv_user = tcb.rcv_user + length
            if seg_ctl & PSH and length == fresh:
                tcb.push_seen = tcb.rcv_user
        tcb.ack_due = True
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg.seq + (1 if seg_ctl & SYN else 0) + seg.data) & MASK == rcv_nxt and tcb.rcv_wnd > 0:
            host.signal("connection closing")
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - 1
            tcb.push_seen = tcb.rcv_user
            # enter_time_wait (spec/rfc793/rules/text.spec:61)
            host.start_time_wait(240_000)
            tcb.running_time_wait = True
            tcb.state = TIME_WAIT
    if tcb.state == TIME_WAIT:
        # reassemble_too_late (spec/rfc793/rules/text.spec:74)
        return


def _reassemble_in_close_wait_etc(tcb: Tcb, host: Host, seg: Segment) -> None:
    """REASSEMBLE in CLOSE-WAIT, CLOSING, LAST-ACK, TIME-WAIT."""
    # reassemble_too_late (spec/rfc793/rules/text.spec:74)


REASSEMBLE: Final = (
    _reassemble_in_closed_etc,  # CLOSED
    _reassemble_in_closed_etc,  # LISTEN
    _reassemble_in_closed_etc,  # SYN-SENT
    _reassemble_in_closed_etc,  # SYN-RECEIVED
    _reassemble_in_established,  # ESTABLISHED
    _reassemble_in_fin_wait_1,  # FIN-WAIT-1
    _reassemble_in_fin_wait_2,  # FIN-WAIT-2
    _reassemble_in_close_wait_etc,  # CLOSE-WAIT
    _reassemble_in_close_wait_etc,  # CLOSING
    _reassemble_in_close_wait_etc,  # LAST-ACK
    _reassemble_in_close_wait_etc,  # TIME-WAIT
)


def _retransmission_timeout_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in CLOSED, LISTEN, FIN-WAIT-2, TIME-WAIT."""
    tcb.running_retransmission = False


def _retransmission_timeout_in_syn_sent(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in SYN-SENT."""
    tcb.running_retransmission = False
    # retransmit (spec/rfc793/rules/timeouts.spec:11)
    host.back_off()
    _shared_send_syn(tcb, host)  # spec/rfc793/rules/timeouts.spec:14
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True


def _retransmission_timeout_in_syn_received_etc(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in SYN-RECEIVED, ESTABLISHED, FIN-WAIT-1, CLOSE-WAIT, CLOSING, LAST-ACK."""
    tcb.running_retransmission = False
    # retransmit (spec/rfc793/rules/timeouts.spec:11)
    host.back_off()
    if not tcb.syn_acknowledged:
        _shared_send_syn_ack(tcb, host)  # spec/rfc793/rules/timeouts.spec:16
    else:
        _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/timeouts.spec:18
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True


RETRANSMISSION_TIMEOUT: Final = (
    _retransmission_timeout_in_closed_etc,  # CLOSED
    _retransmission_timeout_in_closed_etc,  # LISTEN
    _retransmission_timeout_in_syn_sent,  # SYN-SENT
    _retransmission_timeout_in_syn_received_etc,  # SYN-RECEIVED
    _retransmission_timeout_in_syn_received_etc,  # ESTABLISHED
    _retransmission_timeout_in_syn_received_etc,  # FIN-WAIT-1
    _retransmission_timeout_in_closed_etc,  # FIN-WAIT-2
    _retransmission_timeout_in_syn_received_etc,  # CLOSE-WAIT
    _retransmission_timeout_in_syn_received_etc,  # CLOSING
    _retransmission_timeout_in_syn_received_etc,  # LAST-ACK
    _retransmission_timeout_in_closed_etc,  # TIME-WAIT
)


def _persist_timeout_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """PERSIST-TIMEOUT in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT."""
    tcb.running_persist = False


def _persist_timeout_in_established_etc(tcb: Tcb, host: Host) -> None:
    """PERSIST-TIMEOUT in ESTABLISHED, FIN-WAIT-1, CLOSE-WAIT, CLOSING, LAST-ACK."""
    tcb.running_persist = False
    # probe_window (spec/rfc793/rules/timeouts.spec:37)
    if tcb.unsent > 0:
        _shared_send_new_text_1(tcb, host)  # spec/rfc793/rules/timeouts.spec:38
    else:
        _shared_send_fin(tcb, host)  # spec/rfc793/rules/timeouts.spec:38


PERSIST_TIMEOUT: Final = (
    _persist_timeout_in_closed_etc,  # CLOSED
    _persist_timeout_in_closed_etc,  # LISTEN
    _persist_timeout_in_closed_etc,  # SYN-SENT
    _persist_timeout_in_closed_etc,  # SYN-RECEIVED
    _persist_timeout_in_established_etc,  # ESTABLISHED
    _persist_timeout_in_established_etc,  # FIN-WAIT-1
    _persist_timeout_in_closed_etc,  # FIN-WAIT-2
    _persist_timeout_in_established_etc,  # CLOSE-WAIT
    _persist_timeout_in_established_etc,  # CLOSING
    _persist_timeout_in_established_etc,  # LAST-ACK
    _persist_timeout_in_closed_etc,  # TIME-WAIT
)


def _user_timeout(tcb: Tcb, host: Host) -> None:
    """USER-TIMEOUT in any state."""
    tcb.running_user = False
    # give_up (spec/rfc793/rules/timeouts.spec:4)
    host.signal("error: connection aborted due to user timeout")
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/timeouts.spec:6


USER_TIMEOUT: Final = (
    _user_timeout,  # CLOSED
    _user_timeout,  # LISTEN
    _user_timeout,  # SYN-SENT
    _user_timeout,  # SYN-RECEIVED
    _user_timeout,  # ESTABLISHED
    _user_timeout,  # FIN-WAIT-1
    _user_timeout,  # FIN-WAIT-2
    _user_timeout,  # CLOSE-WAIT
    _user_timeout,  # CLOSING
    _user_timeout,  # LAST-ACK
    _user_timeout,  # TIME-WAIT
)


def _time_wait_timeout(tcb: Tcb, host: Host) -> None:
    """TIME-WAIT-TIMEOUT in any state."""
    tcb.running_time_wait = False
    # end_time_wait (spec/rfc793/rules/timeouts.spec:29)
    _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/timeouts.spec:30


TIME_WAIT_TIMEOUT: Final = (
    _time_wait_timeout,  # CLOSED
    _time_wait_timeout,  # LISTEN
    _time_wait_timeout,  # SYN-SENT
    _time_wait_timeout,  # SYN-RECEIVED
    _time_wait_timeout,  # ESTABLISHED
    _time_wait_timeout,  # FIN-WAIT-1
    _time_wait_timeout,  # FIN-WAIT-2
    _time_wait_timeout,  # CLOSE-WAIT
    _time_wait_timeout,  # CLOSING
    _time_wait_timeout,  # LAST-ACK
    _time_wait_timeout,  # TIME-WAIT
)


def _output_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in CLOSED, LISTEN, SYN-SENT."""


def _output_in_syn_received_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT."""
    firings = 0
    while True:
        # ack (spec/rfc793/rules/output.spec:83)
        if tcb.ack_due:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_up = 0
            tcb.ack_due = False
            if (
                tcb.sending_urgent
                and tcb.snd_up != tcb.snd_nxt
                and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            host.send(
                ctl=ACK | (URG if out_has_urg else 0), seq=tcb.snd_nxt, ack=tcb.rcv_nxt,
                wnd=tcb.rcv_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        return


def _output_in_established_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in ESTABLISHED, CLOSE-WAIT."""
    firings = 0
    while True:
        # text (spec/rfc793/rules/output.spec:62)
        if tcb.unsent > 0 and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0:
            span = (tcb.snd_nxt - tcb.snd_una) & MASK
            # send_new_text(min(unsent, usable_window,... (spec/rfc793/rules/output.spec:63)
            length = tcb.unsent
            limit = tcb.snd_wnd - span
            if limit < length:
                length = limit
            limit_2 = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
            if limit_2 < length:
                length = limit_2
            # send... (spec/rfc793/rules/output.spec:36)
            out_has_psh = False
            out_has_urg = False
            out_up = 0
            out_offset = 0
            tcb.ack_due = False
            if length > 0:
                out_offset = span
                out_has_psh = out_offset < tcb.pushed <= out_offset + length
            if (
                tcb.sending_urgent
                and tcb.snd_up != tcb.snd_nxt
                and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            host.send(
                ctl=(PSH if out_has_psh else 0) | ACK | (URG if out_has_urg else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=tcb.rcv_wnd, up=out_up, data=length,
                prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
            )
            tcb.snd_nxt = (tcb.snd_nxt + length) & MASK
            tcb.unsent = tcb.unsent - length
            tcb.unacked = tcb.unacked + length
            # await_ack (spec/rfc793/rules/output.spec:41)
            if tcb.running_persist:
                tcb.running_persist = False
                host.stop_persist()
            if not tcb.running_retransmission:
                # start_timers (spec/rfc793/rules/output.spec:32)
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("text (spec/rfc793/rules/output.spec:62)")
            continue
        # await_window (spec/rfc793/rules/output.spec:75)
        if tcb.unsent > 0 and tcb.snd_una == tcb.snd_nxt and not tcb.running_persist:
            host.start_persist(host.rto)
            tcb.running_persist = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("await_window (spec/rfc793/rules/output.spec:75)")
            continue
        # ack (spec/rfc793/rules/output.spec:83)
        if tcb.ack_due:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_up = 0
            tcb.ack_due = False
            if (
                tcb.sending_urgent
                and tcb.snd_up != tcb.snd_nxt
                and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            host.send(
                ctl=ACK | (URG if out_has_urg else 0), seq=tcb.snd_nxt, ack=tcb.rcv_nxt,
                wnd=tcb.rcv_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        return


def _output_in_fin_wait_1_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in FIN-WAIT-1, CLOSING, LAST-ACK."""
    firings = 0
    while True:
        # text (spec/rfc793/rules/output.spec:62)
        if tcb.unsent > 0 and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0:
            span = (tcb.snd_nxt - tcb.snd_una) & MASK
            # send_new_text(min(unsent, usable_window,... (spec/rfc793/rules/output.spec:63)
            length = tcb.unsent
            limit = tcb.snd_wnd - span
            if limit < length:
                length = limit
            limit_2 = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
            if limit_2 < length:
                length = limit_2
            # send... (spec/rfc793/rules/output.spec:36)
            out_has_psh = False
            out_has_urg = False
            out_up = 0
            out_offset = 0
            tcb.ack_due = False
            if length > 0:
                out_offset = span
                out_has_psh = out_offset < tcb.pushed <= out_offset + length
            if (
                tcb.sending_urgent
                and tcb.snd_up != tcb.snd_nxt
                and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            host.send(
                ctl=(PSH if out_has_psh else 0) | ACK | (URG if out_has_urg else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=tcb.rcv_wnd, up=out_up, data=length,
                prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
            )
            tcb.snd_nxt = (tcb.snd_nxt + length) & MASK
            tcb.unsent = tcb.unsent - length
            tcb.unacked = tcb.unacked + length
            # await_ack (spec/rfc793/rules/output.spec:41)
            if tcb.running_persist:
                tcb.running_persist = False
                host.stop_persist()
            if not tcb.running_retransmission:
                # start_timers (spec/rfc793/rules/output.spec:32)
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("text (spec/rfc793/rules/output.spec:62)")
            continue
        # fin (spec/rfc793/rules/output.spec:67)
        if (
            tcb.unsent == 0
            and not tcb.fin_sent
            and (not tcb.syn_acknowledged or tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0)
        ):
            # send_fin (spec/rfc793/rules/output.spec:71)
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=FIN,ACK> (spec/rfc793/rules/output.spec:45)
            out_has_urg = False
            out_up = 0
            tcb.ack_due = False
            if (
                tcb.sending_urgent
                and tcb.snd_up != tcb.snd_nxt
                and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            host.send(
                ctl=FIN | ACK | (URG if out_has_urg else 0), seq=tcb.snd_nxt, ack=tcb.rcv_nxt,
                wnd=tcb.rcv_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
            )
            tcb.snd_nxt = (tcb.snd_nxt + 1) & MASK
            tcb.fin_sent = True
            # await_ack (spec/rfc793/rules/output.spec:49)
            if tcb.running_persist:
                tcb.running_persist = False
                host.stop_persist()
            if not tcb.running_retransmission:
                # start_timers (spec/rfc793/rules/output.spec:32)
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("fin (spec/rfc793/rules/output.spec:67)")
            continue
        # await_window (spec/rfc793/rules/output.spec:75)
        if (
            (tcb.unsent > 0 or (tcb.unsent == 0 and not tcb.fin_sent))
            and tcb.snd_una == tcb.snd_nxt
            and not tcb.running_persist
        ):
            host.start_persist(host.rto)
            tcb.running_persist = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("await_window (spec/rfc793/rules/output.spec:75)")
            continue
        # ack (spec/rfc793/rules/output.spec:83)
        if tcb.ack_due:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_up = 0
            tcb.ack_due = False
            if (
                tcb.sending_urgent
                and tcb.snd_up != tcb.snd_nxt
                and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            host.send(
                ctl=ACK | (URG if out_has_urg else 0), seq=tcb.snd_nxt, ack=tcb.rcv_nxt,
                wnd=tcb.rcv_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        return


OUTPUT: Final = (
    _output_in_closed_etc,  # CLOSED
    _output_in_closed_etc,  # LISTEN
    _output_in_closed_etc,  # SYN-SENT
    _output_in_syn_received_etc,  # SYN-RECEIVED
    _output_in_established_etc,  # ESTABLISHED
    _output_in_fin_wait_1_etc,  # FIN-WAIT-1
    _output_in_syn_received_etc,  # FIN-WAIT-2
    _output_in_established_etc,  # CLOSE-WAIT
    _output_in_fin_wait_1_etc,  # CLOSING
    _output_in_fin_wait_1_etc,  # LAST-ACK
    _output_in_syn_received_etc,  # TIME-WAIT
)


def is_due(tcb: Tcb, seg: Segment) -> bool:
    """Whether to present a held segment to REASSEMBLE now, and then forget it."""
    return (
        tcb.state not in (CLOSED, LISTEN, SYN_SENT)
        and tcb.syn_acknowledged
        and (tcb.rcv_nxt - (seg.seq + (1 if seg.ctl & SYN else 0))) & MASK < 2_147_483_648
    )


# The spec's names, and what they are called here.
EVENTS: Final = {
    "OPEN": OPEN,
    "SEND": SEND,
    "RECEIVE": RECEIVE,
    "CLOSE": CLOSE,
    "ABORT": ABORT,
    "STATUS": STATUS,
    "SEGMENT": SEGMENT,
    "REASSEMBLE": REASSEMBLE,
    "RETRANSMISSION-TIMEOUT": RETRANSMISSION_TIMEOUT,
    "PERSIST-TIMEOUT": PERSIST_TIMEOUT,
    "USER-TIMEOUT": USER_TIMEOUT,
    "TIME-WAIT-TIMEOUT": TIME_WAIT_TIMEOUT,
    "OUTPUT": OUTPUT,
}
FIELDS: Final[dict[str, str]] = {
    "state": "state",
    "opened_passively": "opened_passively",
    "foreign_known": "foreign_known",
    "asked_precedence": "asked_precedence",
    "TCB.SECURITY": "tcb_security",
    "user_timeout": "user_timeout",
    "RCV.BUFF": "rcv_buff",
    "ISS": "iss",
    "SND.UNA": "snd_una",
    "SND.NXT": "snd_nxt",
    "SND.WND": "snd_wnd",
    "SND.WL1": "snd_wl1",
    "SND.WL2": "snd_wl2",
    "SND.UP": "snd_up",
    "SND.MSS": "snd_mss",
    "IRS": "irs",
    "RCV.NXT": "rcv_nxt",
    "RCV.WND": "rcv_wnd",
    "TCB.PRC": "tcb_prc",
    "unacked": "unacked",
    "unsent": "unsent",
    "pushed": "pushed",
    "sending_urgent": "sending_urgent",
    "syn_acknowledged": "syn_acknowledged",
    "fin_sent": "fin_sent",
    "close_queued": "close_queued",
    "ack_due": "ack_due",
    "running RETRANSMISSION": "running_retransmission",
    "running PERSIST": "running_persist",
    "running USER": "running_user",
    "running TIME-WAIT": "running_time_wait",
    "RCV.USER": "rcv_user",
    "RCV.READ": "rcv_read",
    "RCV.UP": "rcv_up",
    "urgent_mode": "urgent_mode",
    "push_seen": "push_seen",
}
SEGMENT_FIELDS: Final[dict[str, str]] = {
    "SEQ": "seq",
    "ACK": "ack",
    "WND": "wnd",
    "UP": "up",
    "DATA": "data",
    "MSS": "mss",
    "PRC": "prc",
    "SECURITY": "security",
    "OFFSET": "offset",
}
INPUTS: Final[dict[str, str]] = {
    "new_iss": "new_iss",
    "rto": "rto",
    "link_mss": "link_mss",
    "burst": "burst",
    "send_buffer": "send_buffer",
    "receive_buffer": "receive_buffer",
    "authorized": "authorized",
    "room": "room",
    "max_precedence": "max_precedence",
    "security_allowed": "security_allowed",
}
ACTIONS: Final[dict[str, str]] = {
    "queue": "queue",
    "release": "release",
    "deliver": "deliver",
    "take": "take",
    "flush": "flush",
    "discard": "discard",
    "acknowledged": "acknowledged",
    "back_off": "back_off",
}
TIMERS: Final[dict[str, str]] = {
    "RETRANSMISSION": "retransmission",
    "PERSIST": "persist",
    "USER": "user",
    "TIME-WAIT": "time_wait",
}
# For a host that has no values of its own, by their names here.
INPUT_EXAMPLES: Final[dict[str, int]] = {
    "new_iss": 100,
    "rto": 1000,
    "link_mss": 1460,
    "burst": 0,
    "send_buffer": 100,
    "receive_buffer": 50,
    "authorized": True,
    "room": True,
    "max_precedence": 5,
    "security_allowed": True,
}
INPUT_MAXIMA: Final[dict[str, int]] = {
    "new_iss": 4294967295,
    "rto": 240000,
    "link_mss": 65535,
    "burst": 65535,
    "send_buffer": 268435456,
    "receive_buffer": 268435456,
    "authorized": 1,
    "room": 1,
    "max_precedence": 7,
    "security_allowed": 1,
}
BLANK_SEGMENT: Final[dict[str, int | None]] = {
    "seq": 0,
    "ack": 0,
    "wnd": 0,
    "up": 0,
    "data": 0,
    "mss": None,
    "prc": 0,
    "security": 0,
    "offset": 0,
}
# Each input's type and default, and the actions that may change it within an event.
# "*" is any action; None is any assignment, too.
INPUT_TERMS: Final[dict[str, tuple[str, int | None, tuple[str, ...] | None]]] = {
    "new_iss": ("seq", None, ()),
    "rto": ("1..240000", None, ("*",)),
    "link_mss": ("1..65535", None, ()),
    "burst": ("0..65535", None, ("acknowledged",)),
    "send_buffer": ("1..268435456", None, ()),
    "receive_buffer": ("1..268435456", None, ()),
    "authorized": ("bool", None, ()),
    "room": ("bool", None, ()),
    "max_precedence": ("0..7", None, ()),
    "security_allowed": ("bool", None, ()),
}
INPUT_CONTRACTS: Final[dict[str, tuple[str, Callable[[Tcb, Host], bool]]]] = {
}
# Each event's source, and the name, type and default of each parameter.
EVENT_TERMS: Final[dict[str, tuple[str, tuple[tuple[str, str, int | None], ...]]]] = {
    "OPEN": ("user", (("mode", "active | passive", None), ("foreign_specified", "bool", True), ("precedence", "0..7", 0), ("security", "0..4722366482869645213695", 0), ("timeout", "1..1099511627776", 300000))),
    "SEND": ("user", (("length", "0..268435456", 1), ("push", "bool", False), ("urgent", "bool", False))),
    "RECEIVE": ("user", (("limit", "1..268435456", 268435456),)),
    "CLOSE": ("user", ()),
    "ABORT": ("user", ()),
    "STATUS": ("user", ()),
    "SEGMENT": ("network", ()),
    "REASSEMBLE": ("held", ()),
    "RETRANSMISSION-TIMEOUT": ("timer", ()),
    "PERSIST-TIMEOUT": ("timer", ()),
    "USER-TIMEOUT": ("timer", ()),
    "TIME-WAIT-TIMEOUT": ("timer", ()),
    "OUTPUT": ("output", ()),
}
