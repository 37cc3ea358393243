"""Rules compiled by tcpspec. Do not edit: change the spec and compile it again.

Each event has a table of handlers, one for each state: `EVENT[tcb.state](tcb, host, ...)`.
After an event, or several, `OUTPUT[tcb.state](tcb, host)` sends what has become due.
It raises `Restless` if its rules do not come to rest.
The host must not call a handler from within one.
"""

from collections.abc import Callable, Sequence
from struct import Struct
from struct import error as _CutShort
from typing import Any, Final, Protocol, Self

NAME: Final = "tcp9293"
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

EIFEL_STAGE_NO_DOUBT: Final = 0
EIFEL_STAGE_BEFORE_RESENDING: Final = 1
EIFEL_STAGE_AWAITING_ECHO: Final = 2

MODE_ACTIVE: Final = 0
MODE_PASSIVE: Final = 1

COMPLAINT_SOFT_ERROR: Final = 0
COMPLAINT_HARD_ERROR: Final = 1
COMPLAINT_TOO_BIG: Final = 2
COMPLAINT_SOURCE_QUENCH: Final = 3

FIN: Final = 1
SYN: Final = 2
RST: Final = 4
PSH: Final = 8
ACK: Final = 16
URG: Final = 32
ECE: Final = 64
CWR: Final = 128

STATES: Final = (
    (
        "CLOSED", "LISTEN", "SYN-SENT", "SYN-RECEIVED", "ESTABLISHED", "FIN-WAIT-1", "FIN-WAIT-2",
        "CLOSE-WAIT", "CLOSING", "LAST-ACK", "TIME-WAIT",
    )
)
FLAGS: Final = ("FIN", "SYN", "RST", "PSH", "ACK", "URG", "ECE", "CWR")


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
        "cwr_due",
        "duplicate_acks",
        "echoing",
        "ecn",
        "eifel_stage",
        "eifel_ts",
        "fin_sent",
        "foreign_known",
        "idle_time",
        "irs",
        "iss",
        "just_recovered",
        "last_ack_sent",
        "max_snd_wnd",
        "oldest_timed_out",
        "oldest_tries",
        "opened_passively",
        "owed",
        "plp_agreed",
        "plp_high",
        "plp_left",
        "plp_probe",
        "probe_in_doubt",
        "push_seen",
        "pushed",
        "rcv_buff",
        "rcv_grows",
        "rcv_nxt",
        "rcv_read",
        "rcv_shift",
        "rcv_up",
        "rcv_user",
        "rcv_wnd",
        "reduced_for",
        "resending_all",
        "retransmissions",
        "running_delayed_ack",
        "running_keep_alive",
        "running_loss_probe",
        "running_mtu_search",
        "running_next_burst",
        "running_persist",
        "running_reordering",
        "running_retransmission",
        "running_time_wait",
        "running_user",
        "sacking",
        "saw_bulk_loss",
        "scaling",
        "sending_urgent",
        "snd_mss",
        "snd_nxt",
        "snd_shift",
        "snd_una",
        "snd_up",
        "snd_wl1",
        "snd_wl2",
        "snd_wnd",
        "stamping",
        "state",
        "syn_acknowledged",
        "tail_probed",
        "tcb_prc",
        "tcb_security",
        "tlp_end",
        "tlp_new",
        "to_recover",
        "ts_recent",
        "ts_recent_at",
        "unacked",
        "unanswered",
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
        self.rcv_buff: int = 1  # RCV.BUFF: 1..268435456 (spec/rfc793/rules/tcb.spec:34)
        self.iss: int = 0  # ISS: seq (spec/rfc793/rules/tcb.spec:39)
        self.snd_una: int = 0  # SND.UNA: seq (spec/rfc793/rules/tcb.spec:40)
        self.snd_nxt: int = 0  # SND.NXT: seq (spec/rfc793/rules/tcb.spec:41)
        self.snd_wnd: int = 0  # SND.WND: 0..1073741824 (spec/rfc793/rules/tcb.spec:42)
        self.snd_wl1: int = 0  # SND.WL1: seq (spec/rfc793/rules/tcb.spec:43)
        self.snd_wl2: int = 0  # SND.WL2: seq (spec/rfc793/rules/tcb.spec:44)
        self.snd_up: int = 0  # SND.UP: seq (spec/rfc793/rules/tcb.spec:45)
        self.snd_mss: int = 1  # SND.MSS: 1..65535 (spec/rfc793/rules/tcb.spec:46)
        self.irs: int = 0  # IRS: seq (spec/rfc793/rules/tcb.spec:48)
        self.rcv_nxt: int = 0  # RCV.NXT: seq (spec/rfc793/rules/tcb.spec:49)
        self.rcv_wnd: int = 0  # RCV.WND: 0..268435456 (spec/rfc793/rules/tcb.spec:50)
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
        self.rcv_user: int = 0  # RCV.USER: 0..268435456 (spec/rfc793/rules/tcb.spec:71)
        self.rcv_read: int = 0  # RCV.READ: seq (spec/rfc793/rules/tcb.spec:72)
        self.rcv_up: int = 0  # RCV.UP: seq (spec/rfc793/rules/tcb.spec:73)
        self.urgent_mode: bool = False  # urgent_mode: bool (spec/rfc793/rules/tcb.spec:74)
        self.push_seen: int = 0  # push_seen: 0..268435456 (spec/rfc793/rules/tcb.spec:75)
        self.retransmissions: int = 0  # retransmissions: 0..3 (spec/rfc9293/rules/core.spec:32)
        self.max_snd_wnd: int = 0  # MAX.SND.WND: 0..1073741824 (spec/rfc9293/rules/blind_attacks.spec:11)
        self.scaling: bool = False  # scaling: bool (spec/rfc9293/rules/window_scale.spec:14)
        self.snd_shift: int = 0  # SND.SHIFT: 0..14 (spec/rfc9293/rules/window_scale.spec:15)
        self.rcv_shift: int = 0  # RCV.SHIFT: 0..14 (spec/rfc9293/rules/window_scale.spec:16)
        self.stamping: bool = False  # stamping: bool (spec/rfc9293/rules/timestamps.spec:25)
        self.ts_recent: int = 0  # TS.Recent: seq (spec/rfc9293/rules/timestamps.spec:26)
        self.ts_recent_at: int = 0  # ts_recent_at: 0..1152921504606846976 (spec/rfc9293/rules/timestamps.spec:27)
        self.last_ack_sent: int = 0  # Last.ACK.sent: seq (spec/rfc9293/rules/timestamps.spec:28)
        self.sacking: bool = False  # sacking: bool (spec/rfc9293/rules/selective_ack.spec:36)
        self.owed: int = 0  # owed: 0..65535 (spec/rfc9293/rules/delayed_ack.spec:10)
        self.running_delayed_ack: bool = False  # running DELAYED-ACK: bool (spec/rfc9293/rules/delayed_ack.spec:11)
        self.saw_bulk_loss: bool = False  # saw_bulk_loss: bool (spec/rfc9293/rules/delayed_ack.spec:51)
        self.duplicate_acks: int = 0  # duplicate_acks: 0..3 (spec/rfc9293/rules/congestion.spec:52)
        self.to_recover: int = 0  # to_recover: 0..268435458 (spec/rfc9293/rules/congestion.spec:53)
        self.just_recovered: bool = False  # just_recovered: bool (spec/rfc9293/rules/congestion.spec:54)
        self.oldest_timed_out: bool = False  # oldest_timed_out: bool (spec/rfc9293/rules/congestion.spec:55)
        self.resending_all: bool = False  # resending_all: bool (spec/rfc9293/rules/congestion.spec:56)
        self.tail_probed: bool = False  # tail_probed: bool (spec/rfc9293/rules/loss_probe.spec:14)
        self.probe_in_doubt: bool = False  # probe_in_doubt: bool (spec/rfc9293/rules/loss_probe.spec:15)
        self.tlp_end: int = 0  # TLP.END: seq (spec/rfc9293/rules/loss_probe.spec:16)
        self.tlp_new: int = 0  # TLP.NEW: 0..268435458 (spec/rfc9293/rules/loss_probe.spec:17)
        self.running_loss_probe: bool = False  # running LOSS-PROBE: bool (spec/rfc9293/rules/loss_probe.spec:18)
        self.running_reordering: bool = False  # running REORDERING: bool (spec/rfc9293/rules/rack.spec:28)
        self.oldest_tries: int = 0  # oldest_tries: 0..3 (spec/rfc9293/rules/retransmission_timer.spec:11)
        self.running_next_burst: bool = False  # running NEXT-BURST: bool (spec/rfc9293/rules/pacing.spec:9)
        self.ecn: bool = False  # ecn: bool (spec/rfc9293/rules/ecn.spec:18)
        self.echoing: bool = False  # echoing: bool (spec/rfc9293/rules/ecn.spec:19)
        self.cwr_due: bool = False  # cwr_due: bool (spec/rfc9293/rules/ecn.spec:20)
        self.reduced_for: int = 0  # reduced_for: 0..268435459 (spec/rfc9293/rules/ecn.spec:21)
        self.eifel_stage: int = EIFEL_STAGE_NO_DOUBT  # Eifel.stage: eifel_stage (spec/rfc9293/rules/undo.spec:61)
        self.eifel_ts: int = 0  # Eifel.TS: seq (spec/rfc9293/rules/undo.spec:62)
        self.unanswered: int = 0  # unanswered: 0..9 (spec/rfc9293/rules/keep_alive.spec:13)
        self.idle_time: int = 0  # idle_time: 0..1099511627776 (spec/rfc9293/rules/keep_alive.spec:14)
        self.running_keep_alive: bool = False  # running KEEP-ALIVE: bool (spec/rfc9293/rules/keep_alive.spec:15)
        self.plp_agreed: int = 0  # PLP.AGREED: 0..65535 (spec/rfc9293/rules/path_mtu.spec:24)
        self.plp_high: int = 0  # PLP.HIGH: 0..65535 (spec/rfc9293/rules/path_mtu.spec:25)
        self.plp_probe: int = 0  # PLP.PROBE: 0..65535 (spec/rfc9293/rules/path_mtu.spec:26)
        self.plp_left: int = 0  # PLP.LEFT: 0..268435458 (spec/rfc9293/rules/path_mtu.spec:27)
        self.running_mtu_search: bool = False  # running MTU-SEARCH: bool (spec/rfc9293/rules/path_mtu.spec:28)
        self.rcv_grows: bool = False  # RCV.GROWS: bool (spec/rfc9293/rules/growing_buffers.spec:16)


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
    # The window scale option.
    ws: int | None
    tsval: int | None
    # Goes with TSval.
    tsecr: int
    sack_permitted: bool
    # How many SACK blocks it has.
    blocks: int
    # Where the first ends, if it lies below SEG.ACK (RFC 2883).
    dsack: int | None
    # From the IP header: congestion experienced.
    ce: bool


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

    # burst: 0..65535.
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

    # ipv6: bool. Whether the connection runs over IPv6.
    @property
    def ipv6(self) -> bool: ...

    # may_challenge: bool. Whether another challenge is within the rate limit (RFC 5961 7).
    @property
    def may_challenge(self) -> bool: ...

    # listening: bool. Whether a listener on this port would take the arriving SYN.
    @property
    def listening(self) -> bool: ...

    # replaces_an_incarnation: bool. Whether the incarnation that is opening takes the sockets of
    # one that was in TIME-WAIT,
    @property
    def replaces_an_incarnation(self) -> bool: ...

    # replaced_snd_nxt: seq. and that one's SND.NXT.
    @property
    def replaced_snd_nxt(self) -> int: ...

    # offer_timestamps: bool.
    @property
    def offer_timestamps(self) -> bool: ...

    # clock: 0..1152921504606846976. Milliseconds on a clock that never goes back.
    @property
    def clock(self) -> int: ...

    # timestamp_offset: seq. A random start for this connection's timestamps (RFC 7323 7.1).
    @property
    def timestamp_offset(self) -> int: ...

    # offer_sack: bool.
    @property
    def offer_sack(self) -> bool: ...

    # blocks_to_report: 0..4. How many blocks the runtime could list now: a duplicate, and the
    # ranges that it holds.
    @property
    def blocks_to_report(self) -> int: ...

    # holding: bool. Whether any segment is held out of order.
    @property
    def holding(self) -> bool: ...

    # cwnd: 1..1073741824. The congestion window, in octets.
    @property
    def cwnd(self) -> int: ...

    # pipe: 0..1073741824. The octets that are thought to be still in the network, while there is
    # disorder (RFC 6675 4).
    @property
    def pipe(self) -> int: ...

    # lost_offset: 0..268435456. The next range of the send buffer that is thought lost and was
    # not yet sent again.
    @property
    def lost_offset(self) -> int: ...

    # lost_length: 0..65535, where lost_length == 0 or lost_offset + lost_length =< unacked.
    @property
    def lost_length(self) -> int: ...

    # since_text_was_sent: 0..1152921504606846976. How long ago a segment with text, a SYN or a
    # FIN was last sent, other than to a closed window.
    @property
    def since_text_was_sent(self) -> int: ...

    # pto: 0..240000. The probe timeout, which ends before the retransmission timer does; 0 for no
    # probe.
    @property
    def pto(self) -> int: ...

    # measured_since_probe: bool. Whether a round trip was measured since `probe_sent`, or since
    # the start.
    @property
    def measured_since_probe(self) -> bool: ...

    # path_reorders: bool. Whether the peer has ever got our text out of order
    # (RACK.reordering_seen).
    @property
    def path_reorders(self) -> bool: ...

    # segments_sacked: 0..255. How many segments the peer has reported with SACK, counted up to
    # 255 (RACK.segs_sacked).
    @property
    def segments_sacked(self) -> int: ...

    # reordering_wait: 0..240000. When `presume_losses` last ran: the time until it would find
    # more, or 0 for never.
    @property
    def reordering_wait(self) -> int: ...

    # repair_is_lost: bool. Whether text that was sent again since the latest reduction is lost
    # again.
    @property
    def repair_is_lost(self) -> bool: ...

    # no_delay: bool. Whether the user has turned Nagle's algorithm off (RFC 9293 3.7.4).
    @property
    def no_delay(self) -> bool: ...

    # pacing_pause: 0..240000. How long to wait after the text that was just sent; 0 if more may
    # follow at once.
    @property
    def pacing_pause(self) -> int: ...

    # offer_ecn: bool.
    @property
    def offer_ecn(self) -> bool: ...

    # repairs_were_needless: bool. Whether D-SACK blocks have shown that all that was resent since
    # `remember_congestion_window` had arrived before.
    @property
    def repairs_were_needless(self) -> bool: ...

    # keep_alive: 0..1099511627776. How long the connection may be idle before it is probed; 0,
    # the default, for never.
    @property
    def keep_alive(self) -> int: ...

    # time_between_losses: 1..1099511627776. How long congestion control takes from one loss to
    # the next: a round trip for each segment of the window (7.6.2).
    @property
    def time_between_losses(self) -> int: ...

    # receive_buffer_grows: bool.
    @property
    def receive_buffer_grows(self) -> bool: ...

    # receive_buffer_granted: 0..268435456. The size that the runtime has granted the receive
    # buffer since OPEN, or 0.
    @property
    def receive_buffer_granted(self) -> int: ...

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
        ws: int | None = None,
        tsval: int | None = None,
        tsecr: int = 0,
        sack_permitted: bool = False,
        blocks: int = 0,
        dsack: int | None = None,
        report: bool = False,
        ce: bool = False,
        ect: bool = False,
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
    def start_delayed_ack(self, milliseconds: int, /) -> None: ...
    def stop_delayed_ack(self, /) -> None: ...
    def start_loss_probe(self, milliseconds: int, /) -> None: ...
    def stop_loss_probe(self, /) -> None: ...
    def start_reordering(self, milliseconds: int, /) -> None: ...
    def stop_reordering(self, /) -> None: ...
    def start_next_burst(self, milliseconds: int, /) -> None: ...
    def stop_next_burst(self, /) -> None: ...
    def start_keep_alive(self, milliseconds: int, /) -> None: ...
    def stop_keep_alive(self, /) -> None: ...
    def start_mtu_search(self, milliseconds: int, /) -> None: ...
    def stop_mtu_search(self, /) -> None: ...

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

    # A challenge goes out: count it against the limit.
    def challenged(self, /) -> None: ...

    # Present the SYN to that listener.
    def reopen(self, /) -> None: ...

    # Enter the segment's SACK blocks in the scoreboard.
    def note_sack(self, /) -> None: ...

    # The segment's first `length` octets came before: say so in the next SACK option (RFC 2883).
    def note_duplicate(self, length: int, /) -> None: ...

    # The same for the first part of the segment that is held already, if there is one.
    def note_overlap(self, /) -> None: ...

    # A timeout showed a loss: the congestion window falls to one segment, and all that has had
    # time to arrive counts as lost (RFC 8985 6.3). Only the `first` timeout of a segment lowers
    # the slow start threshold.
    def collapse_congestion_window(self, first: bool, /) -> None: ...

    # Let the congestion window be no larger than it was at first.
    def restart_congestion_window(self, /) -> None: ...

    # A duplicate ACK without SACK blocks: one segment has left the network.
    def note_duplicate_ack(self, /) -> None: ...

    # There was a sign of congestion, other than a timeout: reduce the congestion window.
    def congestion_experienced(self, /) -> None: ...

    # A loss was found without a timeout: the congestion window does not grow until the repair.
    def enter_recovery(self, /) -> None: ...

    # All that was in flight at the loss, or at the timeout, is acknowledged.
    def leave_recovery(self, /) -> None: ...

    # This range of the send buffer was sent again.
    def resent(self, offset: int, length: int, /) -> None: ...

    def probe_sent(self, /) -> None: ...

    # Count as lost whatever was sent before something that has arrived, and a round trip ago. If
    # `patient`, allow the reordering window as well.
    def presume_losses(self, patient: bool, /) -> None: ...

    # Lower the slow start threshold once more, within a recovery.
    def reduce_again(self, /) -> None: ...

    # In a fast recovery: set the congestion window from what has arrived since the last call.
    def reduce_in_proportion(self, /) -> None: ...

    # The peer has answered the probes: take back the doubling of the timeout that they brought.
    def probing_ended(self, /) -> None: ...

    # A loss is about to be acted on: save the state of the controller (RFC 9438 4.9.2).
    def remember_congestion_window(self, /) -> None: ...

    # There is congestion for certain: drop what was saved.
    def confirm_congestion(self, /) -> None: ...

    # Go back to what was saved, if it is still there, and no longer count anything as lost.
    def restore_congestion_window(self, /) -> None: ...

    # SND.MSS is smaller now: count all that is in flight as lost, but not as congestion. Slow
    # start leads from one segment back to the window that there was.
    def path_shrank(self, /) -> None: ...

    # The next segment is a probe: do not cut it into packets.
    def send_uncut(self, /) -> None: ...

    # SND.MSS is larger now.
    def path_grew(self, /) -> None: ...


HEADER_SIZE: Final = 20
# Where each field of the header begins, and its width, in bits.
HEADER_BITS: Final = {
    "source_port": (0, 16),
    "destination_port": (16, 16),
    "seq": (32, 32),
    "ack": (64, 32),
    "data_offset": (96, 4),
    "CWR": (104, 1),
    "ECE": (105, 1),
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
    "sack": ("blocks", (32, 32)),
}
# The fields and flags that the layout has no place for.
UNPLACED: Final[tuple[str, ...]] = ()

_from_bytes = int.from_bytes
_HEADER = Struct("!HHIIBBHHH")
_OPTION_2 = Struct("!BBH")
_OPTION_3 = Struct("!BBB")
_OPTION_8 = Struct("!BBII")
_OPTION_4 = Struct("!BB")
_OPTION_5 = Struct("!BB")
_OPTION_5_ITEM = Struct("!II")
_OPTION_8_PADDED = Struct("!4sII")
_OPTION_8_WHOLE = Struct("!HHIIBBHHH4sII")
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
        "blocks",
        "ce",
        "ctl",
        "data",
        "destination_port",
        "dsack",
        "ect",
        "frame",
        "mss",
        "offset",
        "prc",
        "report",
        "sack",
        "sack_permitted",
        "security",
        "seq",
        "source_port",
        "start",
        "tsecr",
        "tsval",
        "up",
        "wnd",
        "ws",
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
        ws: int | None = None,
        tsval: int | None = None,
        tsecr: int = 0,
        sack_permitted: bool = False,
        blocks: int = 0,
        dsack: int | None = None,
        report: bool = False,
        ce: bool = False,
        ect: bool = False,
        source_port: int = 0,
        destination_port: int = 0,
        sack: Sequence[tuple[int, ...]] = (),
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
        seg.ws = ws
        seg.tsval = tsval
        seg.tsecr = tsecr
        seg.sack_permitted = sack_permitted
        seg.blocks = blocks
        seg.dsack = dsack
        seg.report = report
        seg.ce = ce
        seg.ect = ect
        seg.source_port = source_port
        seg.destination_port = destination_port
        seg.sack = sack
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
        other.ws = seg.ws
        other.tsval = seg.tsval
        other.tsecr = seg.tsecr
        other.sack_permitted = seg.sack_permitted
        other.blocks = seg.blocks
        other.dsack = seg.dsack
        other.report = seg.report
        other.ce = seg.ce
        other.ect = seg.ect
        other.source_port = seg.source_port
        other.destination_port = seg.destination_port
        other.sack = seg.sack
        other.frame, other.start = seg.payload, 0
        return other

    def __str__(seg) -> str:
        """The notation of RFC 793's figures, without a usual option."""
        text = ""
        text += f"<SEQ={seg.seq}>"
        if seg.ctl & ACK:
            text += f"<ACK={seg.ack}>"
        flags = (
            (
                ("SYN", SYN), ("FIN", FIN), ("RST", RST), ("PSH", PSH), ("ACK", ACK), ("URG", URG),
                ("ECE", ECE), ("CWR", CWR),
            )
        )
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
        if seg.ws is not None:
            text += f"<WS={seg.ws}>"
        if seg.sack_permitted:
            text += "<SACK_PERMITTED>"
        if seg.blocks:
            text += "<SACK=" + ",".join("-".join(map(str, item)) for item in seg.sack) + ">"
        if seg.ce:
            text += "<CE>"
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
            (seg.source_port, seg.destination_port, seg.seq, seg.ack, w4, w5, seg.wnd, _, seg.up) = (
                _HEADER.unpack_from(frame, start)
            )
        except _CutShort:
            raise Malformed("truncated") from None
        seg.ctl = w5
        text = start + (w4 >> 4) * 4
        if not body <= text <= end:
            raise Malformed("offset")
        seg.frame, seg.start = frame, text
        length = end - text
        if length > 65535:
            raise Malformed("text_length")
        seg.data = length
        seg.mss = None
        seg.ws = None
        seg.tsval = None
        seg.tsecr = 0
        seg.sack_permitted = False
        seg.dsack = None
        seg.blocks = 0
        seg.sack = ()
        if text > body:
            if text - body == 12:
                try:
                    (lead, w0, w1) = _OPTION_8_PADDED.unpack_from(frame, body)
                except _CutShort:
                    raise Malformed("truncated") from None
                if lead == b"\x01\x01\x08\x0a":
                    seg.tsval = w0
                    seg.tsecr = w1
                    return seg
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
            elif kind == 3:
                if not (size == 3):
                    raise Malformed("option")
                _, _, w0 = _OPTION_3.unpack_from(frame, at)
                seg.ws = w0
            elif kind == 4:
                if not (size == 2):
                    raise Malformed("option")
                seg.sack_permitted = True
            elif kind == 5:
                if not (size >= 2 and (size - 2) % 8 == 0):
                    raise Malformed("option")
                count = (size - 2) // 8
                seg.sack = list(_OPTION_5_ITEM.iter_unpack(frame[at + 2 : at + size]))
                seg.blocks = count
                if count:
                    (_, raw_right) = seg.sack[0]
                    seg.dsack = raw_right if (seg.ack - raw_right) & MASK < 2_147_483_648 else None
            elif kind == 8:
                if not (size == 10):
                    raise Malformed("option")
                _, _, w0, w1 = _OPTION_8.unpack_from(frame, at)
                seg.tsval = w0
                seg.tsecr = w1
            at += size

    def pack(seg, covered: int = 0, partial: bool = False) -> bytes:
        """The header with its options, from fields that are known to fit.

        For an Internet checksum, `covered` sums all else that it covers but the header's length.
        `partial` leaves the header and the text for a device to add."""
        if (
            (seg.tsval is not None)
            and not (seg.mss is not None or seg.ws is not None or seg.sack_permitted or seg.sack)
        ):
            ow0 = seg.tsval
            ow1 = seg.tsecr
            w0 = seg.source_port
            w1 = seg.destination_port
            w2 = seg.seq
            w3 = seg.ack
            w4 = (32 // 4) << 4
            w5 = seg.ctl
            w6 = seg.wnd
            w8 = seg.up
            w7 = covered + 32
            if not partial:
                w7 = -(w7 + w0 + w1 + w2 + w3 + (w4 << 8) + w5 + w6 + w8 + 2315 + ow0 + ow1)
            w7 %= 0xFFFF
            return (
                _OPTION_8_WHOLE.pack(
                    w0, w1, w2, w3, w4, w5, w6, w7, w8, b"\x01\x01\x08\x0a", ow0, ow1,
                )
            )
        options = b""
        if seg.mss is not None:
            options += _OPTION_2.pack(2, 4, seg.mss)
        if seg.ws is not None:
            options += _OPTION_3.pack(3, 3, seg.ws)
        if seg.tsval is not None:
            options += _OPTION_8.pack(8, 10, seg.tsval, seg.tsecr)
        if seg.sack_permitted:
            options += _OPTION_4.pack(4, 2)
        if seg.sack:
            rest = (
                b"".join(
                    [_OPTION_5_ITEM.pack(raw_left, raw_right) for (raw_left, raw_right) in seg.sack]
                )
            )
            options += _OPTION_5.pack(5, 2 + len(rest)) + rest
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
        w4 = (size // 4) << 4
        w5 = seg.ctl
        w6 = seg.wnd
        w8 = seg.up
        w7 = covered + size
        if not partial:
            w7 = -(w7 + w0 + w1 + w2 + w3 + (w4 << 8) + w5 + w6 + w8 + _from_bytes(options))
        w7 %= 0xFFFF
        return _HEADER.pack(w0, w1, w2, w3, w4, w5, w6, w7, w8) + options

    def check(seg) -> None:
        """Raise ValueError if a field does not fit its bits."""
        parts: list[tuple[str, int, int]] = []
        parts.append(("CTL", seg.ctl, 8))
        parts.append(("source_port", seg.source_port, 16))
        parts.append(("destination_port", seg.destination_port, 16))
        parts.append(("SEQ", seg.seq, 32))
        parts.append(("ACK", seg.ack, 32))
        parts.append(("WND", seg.wnd, 16))
        parts.append(("UP", seg.up, 16))
        if seg.mss is not None:
            parts.append(("MSS", seg.mss, 16))
        if seg.ws is not None:
            parts.append(("WS", seg.ws, 8))
        if seg.tsval is not None:
            parts.append(("TSval", seg.tsval, 32))
            parts.append(("TSecr", seg.tsecr, 32))
        if seg.sack:
            parts.append(("BLOCKS", len(seg.sack), 8))
            for item in seg.sack:
                parts += zip(("left", "right"), item, (32, 32), strict=True)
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
    ws: int | None = None,
    tsval: int | None = None,
    tsecr: int = 0,
    sack_permitted: bool = False,
    blocks: int = 0,
    dsack: int | None = None,
    report: bool = False,
    ce: bool = False,
    ect: bool = False,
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
    seg.ws = ws
    seg.tsval = tsval
    seg.tsecr = tsecr
    seg.sack_permitted = sack_permitted
    seg.blocks = blocks
    seg.dsack = dsack
    seg.report = report
    seg.ce = ce
    seg.ect = ect
    seg.sack = host.list_sack(blocks) if blocks else ()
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
    out_has_tsval = False
    out_tsval = 0
    out_wnd = tcb.rcv_wnd if tcb.rcv_wnd < 65535 else 65535
    out_mss = host.link_mss
    out_ws = (
        max(
            0
            if tcb.rcv_buff < 65536
            else 4
            if tcb.rcv_buff < 1_048_576
            else 7
            if tcb.rcv_buff < 8_388_608
            else 10
            if tcb.rcv_buff < 67_108_864
            else 13,
            8,
        )
        if tcb.rcv_grows and tcb.rcv_buff >= 65536
        else 0
        if tcb.rcv_buff < 65536
        else 4
        if tcb.rcv_buff < 1_048_576
        else 7
        if tcb.rcv_buff < 8_388_608
        else 10
        if tcb.rcv_buff < 67_108_864
        else 13
    )
    if host.offer_timestamps:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
    out_sack_permitted = host.offer_sack
    out_has_ece = host.offer_ecn
    out_has_cwr = host.offer_ecn
    host.send(
        ctl=SYN | (ECE if out_has_ece else 0) | (CWR if out_has_cwr else 0), seq=tcb.iss,
        wnd=out_wnd, mss=out_mss, prc=tcb.tcb_prc, security=tcb.tcb_security, ws=out_ws,
        tsval=out_tsval if out_has_tsval else None, sack_permitted=out_sack_permitted,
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
    tcb.retransmissions = 0
    tcb.max_snd_wnd = 0
    tcb.scaling = False
    tcb.snd_shift = 0
    tcb.rcv_shift = 0
    tcb.stamping = False
    tcb.ts_recent = 0
    tcb.ts_recent_at = 0
    tcb.last_ack_sent = 0
    tcb.sacking = False
    tcb.owed = 0
    if tcb.running_delayed_ack:
        tcb.running_delayed_ack = False
        host.stop_delayed_ack()
    tcb.saw_bulk_loss = False
    tcb.duplicate_acks = 0
    tcb.to_recover = 0
    tcb.just_recovered = False
    tcb.oldest_timed_out = False
    tcb.resending_all = False
    tcb.tail_probed = False
    tcb.probe_in_doubt = False
    tcb.tlp_end = 0
    tcb.tlp_new = 0
    if tcb.running_loss_probe:
        tcb.running_loss_probe = False
        host.stop_loss_probe()
    if tcb.running_reordering:
        tcb.running_reordering = False
        host.stop_reordering()
    tcb.oldest_tries = 0
    if tcb.running_next_burst:
        tcb.running_next_burst = False
        host.stop_next_burst()
    tcb.ecn = False
    tcb.echoing = False
    tcb.cwr_due = False
    tcb.reduced_for = 0
    tcb.eifel_stage = EIFEL_STAGE_NO_DOUBT
    tcb.eifel_ts = 0
    tcb.unanswered = 0
    tcb.idle_time = 0
    if tcb.running_keep_alive:
        tcb.running_keep_alive = False
        host.stop_keep_alive()
    tcb.plp_agreed = 0
    tcb.plp_high = 0
    tcb.plp_probe = 0
    tcb.plp_left = 0
    if tcb.running_mtu_search:
        tcb.running_mtu_search = False
        host.stop_mtu_search()
    host.flush()


def _shared_delete_tcb(tcb: Tcb, host: Host) -> None:
    _shared_end_incarnation(tcb, host)  # spec/rfc793/rules/tcb.spec:134
    tcb.rcv_grows = False
    tcb.state = CLOSED


def _shared_abort_connection(tcb: Tcb, host: Host) -> None:
    _shared_delete_tcb(tcb, host)  # spec/rfc9293/rules/unread_text.spec:6


def _shared_send_syn_ack(tcb: Tcb, host: Host) -> None:
    # send <SEQ=ISS><ACK=RCV.NXT><CTL=SYN,ACK> (spec/rfc793/rules/output.spec:17)
    out_has_ws = False
    out_has_tsval = False
    out_ws = 0
    out_tsval = 0
    out_tsecr = 0
    out_wnd = tcb.rcv_wnd if tcb.rcv_wnd < 65535 else 65535
    tcb.ack_due = False
    out_mss = host.link_mss
    if tcb.scaling:
        out_ws = (
            max(
                0
                if tcb.rcv_buff < 65536
                else 4
                if tcb.rcv_buff < 1_048_576
                else 7
                if tcb.rcv_buff < 8_388_608
                else 10
                if tcb.rcv_buff < 67_108_864
                else 13,
                8,
            )
            if tcb.rcv_grows and tcb.rcv_buff >= 65536
            else 0
            if tcb.rcv_buff < 65536
            else 4
            if tcb.rcv_buff < 1_048_576
            else 7
            if tcb.rcv_buff < 8_388_608
            else 10
            if tcb.rcv_buff < 67_108_864
            else 13
        )
        out_has_ws = True
    if tcb.stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    host.send(
        ctl=SYN | ACK | (ECE if tcb.ecn else 0), seq=tcb.iss, ack=tcb.rcv_nxt, wnd=out_wnd,
        mss=out_mss, prc=tcb.tcb_prc, security=tcb.tcb_security, ws=out_ws if out_has_ws else None,
        tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, sack_permitted=tcb.sacking,
    )


def _shared_resend_oldest(tcb: Tcb, host: Host) -> None:
    # resend(0, min(unacked, SND.MSS)) (spec/rfc793/rules/output.spec:54)
    length = tcb.unacked if tcb.unacked < tcb.snd_mss else tcb.snd_mss
    last = tcb.fin_sent and length == tcb.unacked
    # send <SEQ=SND.UNA +... (spec/rfc793/rules/output.spec:59)
    out_has_psh = False
    out_has_urg = False
    out_has_ece = False
    out_has_cwr = False
    out_has_tsval = False
    out_up = 0
    out_offset = 0
    out_tsval = 0
    out_tsecr = 0
    out_blocks = 0
    out_report = False
    out_ect = False
    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
    if out_wnd > 65535:
        out_wnd = 65535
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
    if tcb.stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if length > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
        tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
        tcb.eifel_ts = out_tsval
    if length == 0:
        out_report = tcb.sacking
    if (
        length > 0
        and tcb.sacking
        and host.blocks_to_report > 0
        and length + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
    ):
        out_report = True
    if out_report:
        out_blocks = host.blocks_to_report
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    if length > 0 and tcb.tlp_new > 0 and (tcb.snd_nxt - tcb.snd_una) & MASK < tcb.tlp_new:
        out_has_psh = True
    if (length > 0 or last) and tcb.snd_una != tcb.snd_nxt and tcb.oldest_tries < 3:
        if tcb.running_retransmission:
            host.start_retransmission(host.rto)
        if length > 128 and tcb.snd_wnd > 0:
            tcb.oldest_tries = tcb.oldest_tries + 1
    if tcb.ecn:
        out_has_ece = tcb.echoing
        if (
            length > 0
            and tcb.snd_una == tcb.snd_nxt
            and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0
        ):
            out_ect = True
            out_has_cwr = tcb.cwr_due
            tcb.cwr_due = False
    if length > 0 and tcb.plp_probe > 0 and tcb.snd_una != tcb.snd_nxt:
        if tcb.plp_left - tcb.plp_probe <= 0 < tcb.plp_left:
            tcb.plp_high = min(tcb.plp_high, tcb.plp_probe - 1)
            host.start_mtu_search(
                600_000
                if tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8
                else host.time_between_losses
            )
            tcb.running_mtu_search = True
        # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:146)
        tcb.plp_probe = 0
        tcb.plp_left = 0
    out_blocks = (
        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
    )
    host.send(
        ctl=(FIN if last else 0)
        | (PSH if out_has_psh else 0)
        | ACK
        | (URG if out_has_urg else 0)
        | (ECE if out_has_ece else 0)
        | (CWR if out_has_cwr else 0),
        seq=tcb.snd_una, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length, prc=tcb.tcb_prc,
        security=tcb.tcb_security, offset=out_offset, tsval=out_tsval if out_has_tsval else None,
        tsecr=out_tsecr, blocks=out_blocks, report=out_report, ect=out_ect,
    )
    host.resent(0, length)


def _shared_send_ack(tcb: Tcb, host: Host) -> None:
    # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
    out_has_urg = False
    out_has_ece = False
    out_has_tsval = False
    out_up = 0
    out_tsval = 0
    out_tsecr = 0
    out_blocks = 0
    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
    if out_wnd > 65535:
        out_wnd = 65535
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
    if tcb.stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if tcb.sacking:
        out_blocks = host.blocks_to_report
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    if tcb.ecn:
        out_has_ece = tcb.echoing
    out_blocks = (
        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
    )
    host.send(
        ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0), seq=tcb.snd_nxt,
        ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
        tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
        report=tcb.sacking,
    )


def _shared_reset_connection(tcb: Tcb, host: Host) -> None:
    host.signal("connection reset")
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/control.spec:83


def _shared_send_new_text_min_unsent_usable_window_snd_mss(tcb: Tcb, host: Host) -> None:
    span = (tcb.snd_nxt - tcb.snd_una) & MASK
    length = tcb.unsent
    limit = tcb.snd_wnd - span
    if limit < length:
        length = limit
    if tcb.snd_mss < length:
        length = tcb.snd_mss
    # send... (spec/rfc793/rules/output.spec:36)
    out_has_psh = False
    out_has_urg = False
    out_has_ece = False
    out_has_cwr = False
    out_has_tsval = False
    out_up = 0
    out_offset = 0
    out_tsval = 0
    out_tsecr = 0
    out_blocks = 0
    out_report = False
    out_ect = False
    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
    if out_wnd > 65535:
        out_wnd = 65535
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
    if tcb.stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if length > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
        tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
        tcb.eifel_ts = out_tsval
    if length == 0:
        out_report = tcb.sacking
    if (
        length > 0
        and tcb.sacking
        and host.blocks_to_report > 0
        and length + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
    ):
        out_report = True
    if out_report:
        out_blocks = host.blocks_to_report
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    if length > 0 and tcb.tlp_new > 0 and span < tcb.tlp_new:
        out_has_psh = True
    if tcb.ecn:
        out_has_ece = tcb.echoing
        if length > 0 and tcb.snd_wnd - span > 0:
            out_ect = True
            out_has_cwr = tcb.cwr_due
            tcb.cwr_due = False
    out_blocks = (
        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
    )
    host.send(
        ctl=(PSH if out_has_psh else 0)
        | ACK
        | (URG if out_has_urg else 0)
        | (ECE if out_has_ece else 0)
        | (CWR if out_has_cwr else 0),
        seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length, prc=tcb.tcb_prc,
        security=tcb.tcb_security, offset=out_offset, tsval=out_tsval if out_has_tsval else None,
        tsecr=out_tsecr, blocks=out_blocks, report=out_report, ect=out_ect,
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
    if tcb.running_loss_probe:
        # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
        tcb.running_loss_probe = False
        host.stop_loss_probe()


def _shared_send_new_text_1(tcb: Tcb, host: Host) -> None:
    # send... (spec/rfc793/rules/output.spec:36)
    out_has_urg = False
    out_has_ece = False
    out_has_cwr = False
    out_has_tsval = False
    out_up = 0
    out_tsval = 0
    out_tsecr = 0
    out_blocks = 0
    out_report = False
    out_ect = False
    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
    if out_wnd > 65535:
        out_wnd = 65535
    tcb.ack_due = False
    span = (tcb.snd_nxt - tcb.snd_una) & MASK
    out_offset = span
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
    if tcb.stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
        tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
        tcb.eifel_ts = out_tsval
    if (
        tcb.sacking
        and host.blocks_to_report > 0
        and 1 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
    ):
        out_report = True
    if out_report:
        out_blocks = host.blocks_to_report
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    if tcb.tlp_new > 0 and span < tcb.tlp_new:
        out_has_psh = True
    if tcb.ecn:
        out_has_ece = tcb.echoing
        if tcb.snd_wnd - span > 0:
            out_ect = True
            out_has_cwr = tcb.cwr_due
            tcb.cwr_due = False
    out_blocks = (
        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
    )
    host.send(
        ctl=(PSH if out_has_psh else 0)
        | ACK
        | (URG if out_has_urg else 0)
        | (ECE if out_has_ece else 0)
        | (CWR if out_has_cwr else 0),
        seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=1, prc=tcb.tcb_prc,
        security=tcb.tcb_security, offset=out_offset, tsval=out_tsval if out_has_tsval else None,
        tsecr=out_tsecr, blocks=out_blocks, report=out_report, ect=out_ect,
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
    if tcb.running_loss_probe:
        # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
        tcb.running_loss_probe = False
        host.stop_loss_probe()


def _shared_send_fin(tcb: Tcb, host: Host) -> None:
    # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=FIN,ACK> (spec/rfc793/rules/output.spec:45)
    out_has_urg = False
    out_has_ece = False
    out_has_tsval = False
    out_up = 0
    out_tsval = 0
    out_tsecr = 0
    out_blocks = 0
    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
    if out_wnd > 65535:
        out_wnd = 65535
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
    if tcb.stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if tcb.sacking:
        out_blocks = host.blocks_to_report
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    if tcb.ecn:
        out_has_ece = tcb.echoing
    out_blocks = (
        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
    )
    host.send(
        ctl=FIN | ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0), seq=tcb.snd_nxt,
        ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
        tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
        report=tcb.sacking,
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
    if tcb.running_loss_probe:
        # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
        tcb.running_loss_probe = False
        host.stop_loss_probe()


def _open_in_closed(
    tcb: Tcb, host: Host, mode: int, foreign_specified: bool = True, precedence: int = 0,
    security: int = 0, timeout: int = 300_000,
) -> str:
    """OPEN in CLOSED."""
    # allow_for_growth (spec/rfc9293/rules/growing_buffers.spec:20)
    tcb.rcv_grows = host.receive_buffer_grows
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
    tcb.rcv_buff = host.receive_buffer if host.receive_buffer < 268_435_456 else 268_435_456
    if mode == MODE_PASSIVE:
        tcb.state = LISTEN
    else:
        # open_actively (spec/rfc793/rules/calls.spec:40)
        # choose_iss (spec/rfc793/rules/calls.spec:17)
        tcb.iss = host.new_iss
        tcb.snd_una = tcb.iss
        tcb.snd_nxt = (tcb.iss + 1) & MASK
        tcb.rcv_wnd = tcb.rcv_buff
        if (
            host.replaces_an_incarnation
            and not (0 < (tcb.iss - host.replaced_snd_nxt) & MASK < 2_147_483_648)
        ):
            tcb.iss = (host.replaced_snd_nxt + 65536) & MASK
            tcb.snd_una = tcb.iss
            tcb.snd_nxt = (tcb.iss + 1) & MASK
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
    iss = tcb.iss
    # open_listening (spec/rfc793/rules/calls.spec:44)
    if mode == MODE_PASSIVE:
        return "error: connection already exists"
    if not foreign_specified:
        return "error: foreign socket unspecified"
    # open_actively (spec/rfc793/rules/calls.spec:47)
    # choose_iss (spec/rfc793/rules/calls.spec:17)
    tcb.iss = iss = host.new_iss
    tcb.snd_una = iss
    tcb.snd_nxt = (iss + 1) & MASK
    tcb.rcv_wnd = tcb.rcv_buff
    if (
        host.replaces_an_incarnation
        and not (0 < (iss - host.replaced_snd_nxt) & MASK < 2_147_483_648)
    ):
        tcb.iss = iss = (host.replaced_snd_nxt + 65536) & MASK
        tcb.snd_una = iss
        tcb.snd_nxt = (iss + 1) & MASK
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
    iss = tcb.iss
    unsent = tcb.unsent
    # send_listening (spec/rfc793/rules/calls.spec:62)
    if not tcb.foreign_known:
        return "error: foreign socket unspecified"
    if host.send_buffer < length:
        return "error: insufficient resources"
    # open_actively (spec/rfc793/rules/calls.spec:65)
    # choose_iss (spec/rfc793/rules/calls.spec:17)
    tcb.iss = iss = host.new_iss
    tcb.snd_una = iss
    tcb.snd_nxt = (iss + 1) & MASK
    tcb.rcv_wnd = tcb.rcv_buff
    if (
        host.replaces_an_incarnation
        and not (0 < (iss - host.replaced_snd_nxt) & MASK < 2_147_483_648)
    ):
        tcb.iss = iss = (host.replaced_snd_nxt + 65536) & MASK
        tcb.snd_una = iss
        tcb.snd_nxt = (iss + 1) & MASK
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
    """SEND in SYN-SENT, SYN-RECEIVED."""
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


def _send_in_established_etc(
    tcb: Tcb, host: Host, length: int = 1, push: bool = False, urgent: bool = False,
) -> str:
    """SEND in ESTABLISHED, CLOSE-WAIT."""
    unsent = tcb.unsent
    # restart_from_idle (spec/rfc9293/rules/congestion.spec:136)
    if tcb.snd_una == tcb.snd_nxt and host.rto < host.since_text_was_sent:
        host.restart_congestion_window()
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
    _send_in_established_etc,  # ESTABLISHED
    _send_in_fin_wait_1_etc,  # FIN-WAIT-1
    _send_in_fin_wait_1_etc,  # FIN-WAIT-2
    _send_in_established_etc,  # CLOSE-WAIT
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
    rcv_buff = tcb.rcv_buff
    rcv_user = tcb.rcv_user
    # grow_receive_buffer (spec/rfc9293/rules/growing_buffers.spec:30)
    if (
        rcv_buff < host.receive_buffer_granted
        and tcb.rcv_grows
        and rcv_user > 0
        and tcb.syn_acknowledged
    ):
        tcb.rcv_buff = rcv_buff = (
            max(
                rcv_buff,
                min(min(host.receive_buffer_granted, 65535 << tcb.rcv_shift), 268_435_456),
            )
        )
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
        gain = rcv_buff - rcv_user - tcb.rcv_wnd
        if tcb.snd_mss <= gain or rcv_buff <= 2 * gain:
            if 2 * tcb.rcv_wnd <= rcv_buff:
                tcb.ack_due = True
            tcb.rcv_wnd = rcv_buff - rcv_user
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
    # abort_delete (spec/rfc9293/rules/unread_text.spec:9)
    _shared_empty_inbox(tcb, host)  # spec/rfc9293/rules/unread_text.spec:10
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/calls.spec:196
    return "ok"


def _abort_in_syn_sent(tcb: Tcb, host: Host) -> str:
    """ABORT in SYN-SENT."""
    # abort_syn_sent (spec/rfc793/rules/calls.spec:186)
    host.signal("connection reset")
    # abort_delete (spec/rfc9293/rules/unread_text.spec:9)
    _shared_empty_inbox(tcb, host)  # spec/rfc9293/rules/unread_text.spec:10
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/calls.spec:196
    return "ok"


def _abort_in_syn_received_etc(tcb: Tcb, host: Host) -> str:
    """ABORT in SYN-RECEIVED, ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT."""
    # abort_open (spec/rfc793/rules/calls.spec:190)
    host.send(ctl=RST, seq=tcb.snd_nxt, prc=tcb.tcb_prc, security=tcb.tcb_security)
    host.signal("connection reset")
    # abort_delete (spec/rfc9293/rules/unread_text.spec:9)
    _shared_empty_inbox(tcb, host)  # spec/rfc9293/rules/unread_text.spec:10
    _shared_abort_connection(tcb, host)  # spec/rfc793/rules/calls.spec:196
    return "ok"


def _abort_in_closing_etc(tcb: Tcb, host: Host) -> str:
    """ABORT in CLOSING, LAST-ACK, TIME-WAIT."""
    # abort_delete (spec/rfc9293/rules/unread_text.spec:9)
    _shared_empty_inbox(tcb, host)  # spec/rfc9293/rules/unread_text.spec:10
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
    rcv_buff = tcb.rcv_buff
    # listen_check_rst (spec/rfc793/rules/segments.spec:32)
    if seg_ctl & RST:
        return
    # listen_check_ack (spec/rfc793/rules/segments.spec:36)
    if seg_ctl & ACK:
        host.send(ctl=RST, seq=seg.ack, prc=seg.prc, security=seg.security)
        return
    # listen_check_security (spec/rfc793/rules/segments.spec:43)
    if seg_ctl & SYN:
        if seg.security != tcb.tcb_security:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg.seq + (seg.data + 1 + (1 if seg_ctl & FIN else 0))) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg.security)
            return
    # listen_check_syn (spec/rfc793/rules/segments.spec:53)
    if seg_ctl & SYN:
        # choose_iss (spec/rfc793/rules/segments.spec:55)
        tcb.iss = host.new_iss
        tcb.snd_una = tcb.iss
        tcb.snd_nxt = (tcb.iss + 1) & MASK
        tcb.rcv_wnd = rcv_buff
        if (
            host.replaces_an_incarnation
            and not (0 < (tcb.iss - host.replaced_snd_nxt) & MASK < 2_147_483_648)
        ):
            tcb.iss = (host.replaced_snd_nxt + 65536) & MASK
            tcb.snd_una = tcb.iss
            tcb.snd_nxt = (tcb.iss + 1) & MASK
        # accept_syn (spec/rfc793/rules/segments.spec:56)
        if host.offer_timestamps and seg.tsval is not None:
            tcb.stamping = True
            # record_timestamp (spec/rfc9293/rules/timestamps.spec:39)
            tcb.ts_recent = 0 if seg.tsval is None else seg.tsval
            tcb.ts_recent_at = host.clock
            tcb.last_ack_sent = (seg.seq + 1) & MASK
        tcb.irs = seg.seq
        tcb.rcv_nxt = (seg.seq + 1) & MASK
        tcb.rcv_read = tcb.rcv_nxt
        peer_mss = (
            (0 if seg.mss is None else seg.mss)
            if seg.mss is not None
            else 1220
            if host.ipv6
            else 536
        )
        tcb.snd_mss = (
            max(
                1,
                (peer_mss if peer_mss < host.link_mss else host.link_mss) - (
                    (0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0)
                ),
            )
        )
        if seg.ws is not None:
            tcb.scaling = True
            tcb.snd_shift = (
                (0 if seg.ws is None else seg.ws) if (0 if seg.ws is None else seg.ws) < 14 else 14
            )
            tcb.rcv_shift = (
                max(
                    0
                    if rcv_buff < 65536
                    else 4
                    if rcv_buff < 1_048_576
                    else 7
                    if rcv_buff < 8_388_608
                    else 10
                    if rcv_buff < 67_108_864
                    else 13,
                    8,
                )
                if tcb.rcv_grows and rcv_buff >= 65536
                else 0
                if rcv_buff < 65536
                else 4
                if rcv_buff < 1_048_576
                else 7
                if rcv_buff < 8_388_608
                else 10
                if rcv_buff < 67_108_864
                else 13
            )
        tcb.sacking = host.offer_sack and seg.sack_permitted
        tcb.ecn = (
            host.offer_ecn
            and seg_ctl & ECE != 0
            and (not seg_ctl & CWR if seg_ctl & ACK else seg_ctl & CWR != 0)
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
    seg_seq = seg.seq
    rcv_buff = tcb.rcv_buff
    # syn_sent_check_ack (spec/rfc793/rules/segments.spec:67)
    if seg_ctl & ACK and not (0 < (seg_ack - snd_una) & MASK <= (tcb.snd_nxt - snd_una) & MASK):
        if not seg_ctl & RST:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg.security)
        return
    # syn_sent_check_rst (spec/rfc793/rules/segments.spec:74)
    if seg_ctl & RST:
        if seg_ctl & ACK:
            host.signal("error: connection reset")
            _shared_abort_connection(tcb, host)  # spec/rfc793/rules/segments.spec:78
        return
    # syn_sent_check_security (spec/rfc793/rules/segments.spec:84)
    if seg.security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg.security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (
                (
                    seg_seq + (seg.data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0))
                ) & MASK
            )
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg.security)
        return
    # syn_sent_check_syn (spec/rfc793/rules/segments.spec:94)
    if not seg_ctl & SYN:
        return
    # accept_syn (spec/rfc793/rules/segments.spec:96)
    if host.offer_timestamps and seg.tsval is not None:
        tcb.stamping = True
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:39)
        tcb.ts_recent = 0 if seg.tsval is None else seg.tsval
        tcb.ts_recent_at = host.clock
        tcb.last_ack_sent = (seg_seq + 1) & MASK
    tcb.irs = seg_seq
    tcb.rcv_nxt = (seg_seq + 1) & MASK
    tcb.rcv_read = tcb.rcv_nxt
    peer_mss = (
        (0 if seg.mss is None else seg.mss) if seg.mss is not None else 1220 if host.ipv6 else 536
    )
    tcb.snd_mss = (
        max(
            1,
            (peer_mss if peer_mss < host.link_mss else host.link_mss) - (
                (0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0)
            ),
        )
    )
    if seg.ws is not None:
        tcb.scaling = True
        tcb.snd_shift = (
            (0 if seg.ws is None else seg.ws) if (0 if seg.ws is None else seg.ws) < 14 else 14
        )
        tcb.rcv_shift = (
            max(
                0
                if rcv_buff < 65536
                else 4
                if rcv_buff < 1_048_576
                else 7
                if rcv_buff < 8_388_608
                else 10
                if rcv_buff < 67_108_864
                else 13,
                8,
            )
            if tcb.rcv_grows and rcv_buff >= 65536
            else 0
            if rcv_buff < 65536
            else 4
            if rcv_buff < 1_048_576
            else 7
            if rcv_buff < 8_388_608
            else 10
            if rcv_buff < 67_108_864
            else 13
        )
    tcb.sacking = host.offer_sack and seg.sack_permitted
    tcb.ecn = (
        host.offer_ecn
        and seg_ctl & ECE != 0
        and (not seg_ctl & CWR if seg_ctl & ACK else seg_ctl & CWR != 0)
    )
    if seg_ctl & ACK:
        # complete_handshake (spec/rfc793/rules/segments.spec:98)
        tcb.syn_acknowledged = True
        # advance_una (spec/rfc793/rules/control.spec:40)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - ((seg_ack - snd_una) & MASK), 0)
        span = (seg_ack - snd_una) & MASK
        advance = span
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length = span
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = tcb.to_recover == advance and not tcb.sacking
        if advance < tcb.to_recover:
            tcb.to_recover = tcb.to_recover - advance
            if not tcb.sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif tcb.to_recover > 0:
            tcb.to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
        # take_window (spec/rfc793/rules/control.spec:47)
        tcb.snd_wnd = seg.wnd
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if tcb.max_snd_wnd < tcb.snd_wnd:
            tcb.max_snd_wnd = tcb.snd_wnd
        host.signal("connection established")
        tcb.ack_due = True
        tcb.state = ESTABLISHED
        if seg_ctl & URG:
            pointer = (seg_seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                    tcb.rcv_up = pointer
                    host.signal("urgent data")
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
            # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
            length_3 = length_2 if length_2 > 0 else 0
            if not (length_3 < seg.data or tcb.snd_mss < tcb.owed + length_3 or host.holding):
                tcb.owed = tcb.owed + length_3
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
    seg_ctl = seg.ctl
    rcv_wnd = tcb.rcv_wnd
    seg_data = seg.data
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    snd_nxt = tcb.snd_nxt
    to_recover = tcb.to_recover
    sacking = tcb.sacking
    snd_wnd = tcb.snd_wnd
    state = tcb.state
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if tcb.stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg.tsval is None:
            return
        if (
            tcb.ts_recent != (0 if seg.tsval is None else seg.tsval)
            and (tcb.ts_recent - (0 if seg.tsval is None else seg.tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc9293/rules/blind_attacks.spec:28)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    if seg_ctl & RST and seg_seq != rcv_nxt:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:30)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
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
                sacking = tcb.sacking
                to_recover = tcb.to_recover
                tcb.tcb_prc = tcb.asked_precedence
                tcb.state = state = LISTEN
        else:
            host.signal("connection refused")
            _shared_abort_connection(tcb, host)  # spec/rfc793/rules/segments.spec:132
        return
    # check_security_in_handshake (spec/rfc793/rules/segments.spec:143)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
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
            sacking = tcb.sacking
            to_recover = tcb.to_recover
            tcb.tcb_prc = tcb.asked_precedence
            tcb.state = state = LISTEN
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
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
            if tcb.reduced_for > 0:
                tcb.reduced_for = max(tcb.reduced_for - span, 0)
            advance = span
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
            tcb.duplicate_acks = 0
            tcb.oldest_timed_out = False
            tcb.just_recovered = to_recover == advance and not sacking
            if advance < to_recover:
                tcb.to_recover = to_recover = to_recover - advance
                if not sacking and not tcb.resending_all:
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
            elif to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
            tcb.tail_probed = False
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
            # take_window (spec/rfc793/rules/control.spec:47)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if tcb.max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = snd_wnd
            host.signal("connection established")
            tcb.state = state = ESTABLISHED
            if tcb.close_queued:
                tcb.close_queued = False
                tcb.state = state = FIN_WAIT_1
        else:
            # refuse_ack (spec/rfc793/rules/segments.spec:185)
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
            return
    if state != SYN_RECEIVED:
        # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
        if (
            (
                seg_ack - (snd_una - tcb.max_snd_wnd)
            ) & MASK > (snd_nxt - (snd_una - tcb.max_snd_wnd)) & MASK
        ):
            # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
            if host.may_challenge:
                host.challenged()
                tcb.ack_due = True
            return
    if state != SYN_RECEIVED:
        # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
        if tcb.stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
            # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
            tcb.ts_recent = 0 if seg.tsval is None else seg.tsval
            tcb.ts_recent_at = host.clock
    if state != SYN_RECEIVED:
        # judge_probe (spec/rfc9293/rules/loss_probe.spec:35)
        if tcb.probe_in_doubt and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
            came_twice = (
                (seg.dsack is not None and (0 if seg.dsack is None else seg.dsack) == tcb.tlp_end)
                or (
                    seg_ack == snd_una
                    and seg_data + (1 if seg_ctl & FIN else 0) == 0
                    and seg.blocks == 0
                )
            )
            if came_twice:
                # forget_probe (spec/rfc9293/rules/loss_probe.spec:40)
                tcb.probe_in_doubt = False
                tcb.tlp_end = 0
            elif seg_ack != tcb.tlp_end and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
                # forget_probe (spec/rfc9293/rules/loss_probe.spec:42)
                tcb.probe_in_doubt = False
                tcb.tlp_end = 0
                if tcb.reduced_for <= 1:
                    host.congestion_experienced()
                    if tcb.ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                        tcb.cwr_due = True
                        tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    if state != SYN_RECEIVED:
        # follow_new_probe (spec/rfc9293/rules/loss_probe.spec:48)
        if tcb.tlp_new > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
            tcb.tlp_new = max(tcb.tlp_new - ((seg_ack - snd_una) & MASK), 0)
    if state != SYN_RECEIVED:
        # count_tries_afresh (spec/rfc9293/rules/retransmission_timer.spec:26)
        if tcb.oldest_tries > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
            tcb.oldest_tries = 0
    if state != SYN_RECEIVED:
        # resume_when_window_opens (spec/rfc9293/rules/retransmission_timer.spec:38)
        if (
            ((snd_una == snd_nxt and tcb.unsent > 0) or snd_wnd == 0)
            and snd_wnd < seg.wnd << tcb.snd_shift
            and (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
        ):
            if snd_wnd == 0:
                host.probing_ended()
            if host.rto < host.since_text_was_sent:
                host.restart_congestion_window()
    if state != SYN_RECEIVED:
        # undo_on_echo (spec/rfc9293/rules/undo.spec:82)
        if (
            tcb.eifel_stage != EIFEL_STAGE_NO_DOUBT
            and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
        ):
            if (
                tcb.eifel_stage == EIFEL_STAGE_AWAITING_ECHO
                and seg.tsval is not None
                and tcb.eifel_ts != seg.tsecr
                and (tcb.eifel_ts - seg.tsecr) & MASK < 2_147_483_648
                and seg.blocks == 0
                and seg_ack != snd_nxt
                and not (tcb.ecn and seg_ctl & ECE)
            ):
                # undo_recovery (spec/rfc9293/rules/undo.spec:87)
                host.restore_congestion_window()
                tcb.reduced_for = 0
                if to_recover > 0:
                    tcb.to_recover = to_recover = 0
                    tcb.resending_all = False
                    host.leave_recovery()
            tcb.eifel_stage = EIFEL_STAGE_NO_DOUBT
    if state != SYN_RECEIVED:
        # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
        if tcb.running_keep_alive or tcb.unanswered > 0:
            if tcb.running_keep_alive:
                tcb.running_keep_alive = False
                host.stop_keep_alive()
            tcb.unanswered = 0
    if state != SYN_RECEIVED:
        # follow_mtu_probe (spec/rfc9293/rules/path_mtu.spec:106)
        if tcb.plp_left > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
            tcb.plp_left = max(tcb.plp_left - ((seg_ack - snd_una) & MASK), 0)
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
            was_closed = snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if tcb.max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
            # advance_una (spec/rfc793/rules/segments.spec:202)
            if tcb.reduced_for > 0:
                tcb.reduced_for = max(tcb.reduced_for - span_2, 0)
            advance_2 = span_2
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
            tcb.duplicate_acks = 0
            tcb.oldest_timed_out = False
            tcb.just_recovered = to_recover == advance_2 and not sacking
            if advance_2 < to_recover:
                tcb.to_recover = to_recover = to_recover - advance_2
                if not sacking and not tcb.resending_all:
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
            elif to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
            tcb.tail_probed = False
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
        elif seg_ack == snd_una:
            # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
            duplicate = (
                snd_una != snd_nxt
                and seg_data + (1 if seg_ctl & FIN else 0) == 0
                and snd_wnd > 0
                and (seg.blocks > 0 or seg.wnd << tcb.snd_shift == snd_wnd)
            )
            if (
                (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
                or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
            ):
                # update_window (spec/rfc793/rules/acknowledgment.spec:21)
                was_closed_2 = snd_wnd == 0
                # take_window (spec/rfc793/rules/acknowledgment.spec:29)
                tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
                tcb.snd_wl1 = seg_seq
                tcb.snd_wl2 = seg_ack
                tcb.retransmissions = 0
                if tcb.max_snd_wnd < snd_wnd:
                    tcb.max_snd_wnd = snd_wnd
                if seg_ack == snd_una and snd_una != snd_nxt:
                    if snd_wnd == 0:
                        host.start_user(tcb.user_timeout)
                        tcb.running_user = True
                    elif was_closed_2:
                        _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
            if duplicate:
                tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
                if seg.blocks == 0 and not tcb.just_recovered:
                    host.note_duplicate_ack()
                    if tcb.duplicate_acks == 3 and to_recover <= 0:
                        # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                        # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                        host.remember_congestion_window()
                        if tcb.stamping:
                            tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                        if tcb.reduced_for <= 1:
                            host.congestion_experienced()
                            if tcb.ecn:
                                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                                tcb.cwr_due = True
                                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                        span_3 = (snd_nxt - snd_una) & MASK
                        # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                        tcb.to_recover = to_recover = span_3
                        # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                        tcb.probe_in_doubt = False
                        tcb.tlp_end = 0
                        tcb.tlp_new = 0
                        if tcb.running_loss_probe:
                            tcb.running_loss_probe = False
                            host.stop_loss_probe()
                        if tcb.ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                            tcb.cwr_due = True
                            tcb.reduced_for = span_3 + 1
                        host.enter_recovery()
                        host.reduce_in_proportion()
                        _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    if state != SYN_RECEIVED:
        # check_ecn (spec/rfc9293/rules/ecn.spec:54)
        if tcb.ecn:
            if seg_ctl & CWR:
                tcb.echoing = False
            if seg.ce and seg_data > 0:
                tcb.echoing = True
                tcb.ack_due = True
            if seg_ctl & ECE and tcb.reduced_for == 0:
                if tcb.reduced_for <= 1:
                    host.congestion_experienced()
                    # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                    tcb.cwr_due = True
                    tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    if state != SYN_RECEIVED:
        # take_sack (spec/rfc9293/rules/selective_ack.spec:58)
        if seg.blocks > 0 and sacking:
            host.note_sack()
    if state != SYN_RECEIVED:
        # undo_on_dsack (spec/rfc9293/rules/undo.spec:45)
        if tcb.ecn and seg_ctl & ECE:
            host.confirm_congestion()
        elif seg.blocks > 0 and sacking and host.repairs_were_needless:
            # undo_recovery (spec/rfc9293/rules/undo.spec:49)
            host.restore_congestion_window()
            tcb.reduced_for = 0
            if to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
    if state != SYN_RECEIVED:
        # find_losses (spec/rfc9293/rules/rack.spec:49)
        if (seg.blocks > 0 or to_recover > 0 or tcb.running_reordering) and sacking:
            # look_for_losses (spec/rfc9293/rules/rack.spec:51)
            # presume_losses(allows_for_reordering) (spec/rfc9293/rules/rack.spec:37)
            patient = host.path_reorders or (to_recover <= 0 and host.segments_sacked < 3)
            host.presume_losses(patient)
            if to_recover > 0 and host.repair_is_lost:
                host.reduce_again()
            if host.reordering_wait == 0 or snd_una == snd_nxt:
                if tcb.running_reordering:
                    tcb.running_reordering = False
                    host.stop_reordering()
            else:
                if to_recover <= 0 and not tcb.running_reordering:
                    host.start_retransmission(host.rto)
                    tcb.running_retransmission = True
                host.start_reordering(host.reordering_wait)
                tcb.running_reordering = True
                if tcb.running_loss_probe:
                    tcb.running_loss_probe = False
                    host.stop_loss_probe()
    if state != SYN_RECEIVED:
        # meter_recovery (spec/rfc9293/rules/rate_reduction.spec:13)
        if to_recover > 0 and not tcb.resending_all:
            host.reduce_in_proportion()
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
                    # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                    tcb.rcv_up = pointer
                    host.signal("urgent data")
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if state != SYN_RECEIVED:
        # report_overlap (spec/rfc9293/rules/selective_ack.spec:54)
        if host.holding and seg_data > 0 and (seg_seq - rcv_nxt) & MASK < 2_147_483_648 and sacking:
            host.note_overlap()
    if state != SYN_RECEIVED:
        # notice_bulk_loss (spec/rfc9293/rules/delayed_ack.spec:55)
        if (
            seg_seq != rcv_nxt
            and seg_data >= 500
            and seg_seq != rcv_nxt
            and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
        ):
            tcb.saw_bulk_loss = True
    if state != SYN_RECEIVED:
        # check_text (spec/rfc793/rules/segments.spec:228)
        if (
            (seg_data > 0 or seg_ctl & FIN)
            and seg_seq != rcv_nxt
            and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
        ):
            host.hold()
            _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
            return
        if seg_data > 0:
            seen = (rcv_nxt - seg_seq) & MASK
            fresh = seg_data - seen
            length_4 = fresh if fresh < rcv_wnd else rcv_wnd
            if length_4 > 0:
                host.deliver(seen, length_4)
                tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_4) & MASK
                tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_4
                tcb.rcv_user = tcb.rcv_user + length_4
                if seg_ctl & PSH and length_4 == fresh:
                    tcb.push_seen = tcb.rcv_user
            # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
            length_5 = length_4 if length_4 > 0 else 0
            if length_5 < seg_data or tcb.snd_mss < tcb.owed + length_5 or host.holding:
                tcb.ack_due = True
            else:
                tcb.owed = tcb.owed + length_5
    if state != SYN_RECEIVED:
        # check_fin (spec/rfc793/rules/segments.spec:238)
        if seg_ctl & FIN:
            tcb.ack_due = True
            if (seg_seq + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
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
    stamping = tcb.stamping
    seg_tsval = seg.tsval
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_data = seg.data
    seg_ctl = seg.ctl
    sacking = tcb.sacking
    rcv_wnd = tcb.rcv_wnd
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    max_snd_wnd = tcb.max_snd_wnd
    snd_nxt = tcb.snd_nxt
    seg_blocks = seg.blocks
    ecn = tcb.ecn
    snd_wnd = tcb.snd_wnd
    to_recover = tcb.to_recover
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # answer_unstamped_keep_alive (spec/rfc9293/rules/timestamps.spec:60)
    if (
        stamping
        and seg_tsval is None
        and seg_seq == (rcv_nxt - 1) & MASK
        and seg_data <= 1
        and seg_ctl & ACK
        and not (seg_ctl & RST or seg_ctl & SYN or seg_ctl & FIN)
    ):
        tcb.ack_due = True
        return
    # report_duplicate (spec/rfc9293/rules/selective_ack.spec:46)
    if (
        seg_data > 0
        and rcv_nxt != seg_seq
        and (rcv_nxt - seg_seq) & MASK < 2_147_483_648
        and sacking
        and not seg_ctl & SYN
        and not seg_ctl & RST
        and (seg_tsval is not None or not stamping)
    ):
        # note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ)) (spec/rfc9293/rules/selective_ack.spec:50)
        length = seg_data
        limit = (rcv_nxt - seg_seq) & MASK
        if limit < length:
            length = limit
        host.note_duplicate(length)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg_tsval is None:
            return
        if (
            tcb.ts_recent != (0 if seg_tsval is None else seg_tsval)
            and (tcb.ts_recent - (0 if seg_tsval is None else seg_tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc9293/rules/blind_attacks.spec:28)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    if seg_ctl & RST and seg_seq != rcv_nxt:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:30)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
    if (seg_ack - (snd_una - max_snd_wnd)) & MASK > (snd_nxt - (snd_una - max_snd_wnd)) & MASK:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
    if stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
        tcb.ts_recent = 0 if seg_tsval is None else seg_tsval
        tcb.ts_recent_at = host.clock
    # judge_probe (spec/rfc9293/rules/loss_probe.spec:35)
    if tcb.probe_in_doubt and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
        came_twice = (
            (seg.dsack is not None and (0 if seg.dsack is None else seg.dsack) == tcb.tlp_end)
            or (
                seg_ack == snd_una
                and seg_data + (1 if seg_ctl & FIN else 0) == 0
                and seg_blocks == 0
            )
        )
        if came_twice:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:40)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
        elif seg_ack != tcb.tlp_end and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:42)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                if ecn:
                    # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                    tcb.cwr_due = True
                    tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # follow_new_probe (spec/rfc9293/rules/loss_probe.spec:48)
    if tcb.tlp_new > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.tlp_new = max(tcb.tlp_new - ((seg_ack - snd_una) & MASK), 0)
    # count_tries_afresh (spec/rfc9293/rules/retransmission_timer.spec:26)
    if tcb.oldest_tries > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.oldest_tries = 0
    # resume_when_window_opens (spec/rfc9293/rules/retransmission_timer.spec:38)
    if (
        ((snd_una == snd_nxt and tcb.unsent > 0) or (tcb.syn_acknowledged and snd_wnd == 0))
        and snd_wnd < seg.wnd << tcb.snd_shift
        and (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if snd_wnd == 0:
            host.probing_ended()
        if host.rto < host.since_text_was_sent:
            host.restart_congestion_window()
    # undo_on_echo (spec/rfc9293/rules/undo.spec:82)
    if (
        tcb.eifel_stage != EIFEL_STAGE_NO_DOUBT
        and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if (
            tcb.eifel_stage == EIFEL_STAGE_AWAITING_ECHO
            and seg_tsval is not None
            and tcb.eifel_ts != seg.tsecr
            and (tcb.eifel_ts - seg.tsecr) & MASK < 2_147_483_648
            and seg_blocks == 0
            and seg_ack != snd_nxt
            and not (ecn and seg_ctl & ECE)
        ):
            # undo_recovery (spec/rfc9293/rules/undo.spec:87)
            host.restore_congestion_window()
            tcb.reduced_for = 0
            if to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
        tcb.eifel_stage = EIFEL_STAGE_NO_DOUBT
    # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
    if tcb.running_keep_alive or tcb.unanswered > 0:
        if tcb.running_keep_alive:
            tcb.running_keep_alive = False
            host.stop_keep_alive()
        tcb.unanswered = 0
    # follow_mtu_probe (spec/rfc9293/rules/path_mtu.spec:106)
    if tcb.plp_left > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.plp_left = max(tcb.plp_left - ((seg_ack - snd_una) & MASK), 0)
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_2 = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_2
        tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
        if length_2 > 0:
            host.release(length_2)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if max_snd_wnd < snd_wnd:
            tcb.max_snd_wnd = max_snd_wnd = snd_wnd
        if seg_ack == snd_una and snd_una != snd_nxt:
            if snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - span, 0)
        advance = span
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_3 = span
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = to_recover == advance and not sacking
        if advance < to_recover:
            tcb.to_recover = to_recover = to_recover - advance
            if not sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
    elif seg_ack == snd_una:
        # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
        duplicate = (
            snd_una != snd_nxt
            and seg_data + (1 if seg_ctl & FIN else 0) == 0
            and snd_wnd > 0
            and (seg_blocks > 0 or seg.wnd << tcb.snd_shift == snd_wnd)
        )
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        if duplicate:
            tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
            if seg_blocks == 0 and not tcb.just_recovered:
                host.note_duplicate_ack()
                if tcb.duplicate_acks == 3 and to_recover <= 0:
                    # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                    # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                    host.remember_congestion_window()
                    if stamping:
                        tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                    if tcb.reduced_for <= 1:
                        host.congestion_experienced()
                        if ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                            tcb.cwr_due = True
                            tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                    span_2 = (snd_nxt - snd_una) & MASK
                    # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                    tcb.to_recover = to_recover = span_2
                    # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                    tcb.probe_in_doubt = False
                    tcb.tlp_end = 0
                    tcb.tlp_new = 0
                    if tcb.running_loss_probe:
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                    if ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                        tcb.cwr_due = True
                        tcb.reduced_for = span_2 + 1
                    host.enter_recovery()
                    host.reduce_in_proportion()
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    # check_ecn (spec/rfc9293/rules/ecn.spec:54)
    if ecn:
        if seg_ctl & CWR:
            tcb.echoing = False
        if seg.ce and seg_data > 0:
            tcb.echoing = True
            tcb.ack_due = True
        if seg_ctl & ECE and tcb.reduced_for == 0:
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                tcb.cwr_due = True
                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # take_sack (spec/rfc9293/rules/selective_ack.spec:58)
    if seg_blocks > 0 and sacking:
        host.note_sack()
    # undo_on_dsack (spec/rfc9293/rules/undo.spec:45)
    if ecn and seg_ctl & ECE:
        host.confirm_congestion()
    elif seg_blocks > 0 and sacking and host.repairs_were_needless:
        # undo_recovery (spec/rfc9293/rules/undo.spec:49)
        host.restore_congestion_window()
        tcb.reduced_for = 0
        if to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
    # find_losses (spec/rfc9293/rules/rack.spec:49)
    if (
        (seg_blocks > 0 or to_recover > 0 or tcb.running_reordering)
        and sacking
        and tcb.syn_acknowledged
    ):
        # look_for_losses (spec/rfc9293/rules/rack.spec:51)
        # presume_losses(allows_for_reordering) (spec/rfc9293/rules/rack.spec:37)
        patient = host.path_reorders or (to_recover <= 0 and host.segments_sacked < 3)
        host.presume_losses(patient)
        if to_recover > 0 and host.repair_is_lost:
            host.reduce_again()
        if host.reordering_wait == 0 or snd_una == snd_nxt:
            if tcb.running_reordering:
                tcb.running_reordering = False
                host.stop_reordering()
        else:
            if to_recover <= 0 and not tcb.running_reordering:
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            host.start_reordering(host.reordering_wait)
            tcb.running_reordering = True
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
    # meter_recovery (spec/rfc9293/rules/rate_reduction.spec:13)
    if to_recover > 0 and not tcb.resending_all:
        host.reduce_in_proportion()
    # check_urg (spec/rfc793/rules/segments.spec:223)
    if seg_ctl & URG:
        pointer = (seg_seq + seg.up) & MASK
        if tcb.urgent_mode:
            if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                tcb.rcv_up = pointer
                host.signal("urgent data")
        elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
            tcb.rcv_up = pointer
            tcb.urgent_mode = True
            host.signal("urgent data")
    # report_overlap (spec/rfc9293/rules/selective_ack.spec:54)
    if host.holding and seg_data > 0 and (seg_seq - rcv_nxt) & MASK < 2_147_483_648 and sacking:
        host.note_overlap()
    # notice_bulk_loss (spec/rfc9293/rules/delayed_ack.spec:55)
    if (
        seg_seq != rcv_nxt
        and seg_data >= 500
        and seg_seq != rcv_nxt
        and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
    ):
        tcb.saw_bulk_loss = True
    # check_text (spec/rfc793/rules/segments.spec:228)
    if (
        (seg_data > 0 or seg_ctl & FIN)
        and seg_seq != rcv_nxt
        and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
    ):
        host.hold()
        _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
        return
    if seg_data > 0:
        seen = (rcv_nxt - seg_seq) & MASK
        fresh = seg_data - seen
        length_4 = fresh if fresh < rcv_wnd else rcv_wnd
        if length_4 > 0:
            host.deliver(seen, length_4)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_4) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_4
            tcb.rcv_user = tcb.rcv_user + length_4
            if seg_ctl & PSH and length_4 == fresh:
                tcb.push_seen = tcb.rcv_user
        # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
        length_5 = length_4 if length_4 > 0 else 0
        if length_5 < seg_data or tcb.snd_mss < tcb.owed + length_5 or host.holding:
            tcb.ack_due = True
        else:
            tcb.owed = tcb.owed + length_5
    # check_fin (spec/rfc793/rules/segments.spec:238)
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg_seq + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
            host.signal("connection closing")
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + 1) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - 1
            tcb.push_seen = tcb.rcv_user
            tcb.state = CLOSE_WAIT


def _segment_in_fin_wait_1(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in FIN-WAIT-1."""
    stamping = tcb.stamping
    seg_tsval = seg.tsval
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_data = seg.data
    seg_ctl = seg.ctl
    sacking = tcb.sacking
    rcv_wnd = tcb.rcv_wnd
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    snd_nxt = tcb.snd_nxt
    to_recover = tcb.to_recover
    max_snd_wnd = tcb.max_snd_wnd
    snd_wnd = tcb.snd_wnd
    seg_blocks = seg.blocks
    ecn = tcb.ecn
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # answer_unstamped_keep_alive (spec/rfc9293/rules/timestamps.spec:60)
    if (
        stamping
        and seg_tsval is None
        and seg_seq == (rcv_nxt - 1) & MASK
        and seg_data <= 1
        and seg_ctl & ACK
        and not (seg_ctl & RST or seg_ctl & SYN or seg_ctl & FIN)
    ):
        tcb.ack_due = True
        return
    # report_duplicate (spec/rfc9293/rules/selective_ack.spec:46)
    if (
        seg_data > 0
        and rcv_nxt != seg_seq
        and (rcv_nxt - seg_seq) & MASK < 2_147_483_648
        and sacking
        and not seg_ctl & SYN
        and not seg_ctl & RST
        and (seg_tsval is not None or not stamping)
    ):
        # note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ)) (spec/rfc9293/rules/selective_ack.spec:50)
        length = seg_data
        limit = (rcv_nxt - seg_seq) & MASK
        if limit < length:
            length = limit
        host.note_duplicate(length)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg_tsval is None:
            return
        if (
            tcb.ts_recent != (0 if seg_tsval is None else seg_tsval)
            and (tcb.ts_recent - (0 if seg_tsval is None else seg_tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc9293/rules/blind_attacks.spec:28)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    if seg_ctl & RST and seg_seq != rcv_nxt:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:30)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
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
            if tcb.reduced_for > 0:
                tcb.reduced_for = max(tcb.reduced_for - span, 0)
            advance = span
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
            tcb.duplicate_acks = 0
            tcb.oldest_timed_out = False
            tcb.just_recovered = to_recover == advance and not sacking
            if advance < to_recover:
                tcb.to_recover = to_recover = to_recover - advance
                if not sacking and not tcb.resending_all:
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
            elif to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
            tcb.tail_probed = False
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
            # take_window (spec/rfc793/rules/control.spec:47)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = snd_wnd
            host.signal("connection established")
            if tcb.close_queued:
                tcb.close_queued = False
        else:
            # refuse_ack (spec/rfc793/rules/segments.spec:185)
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
            return
    # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
    if (seg_ack - (snd_una - max_snd_wnd)) & MASK > (snd_nxt - (snd_una - max_snd_wnd)) & MASK:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
    if stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
        tcb.ts_recent = 0 if seg_tsval is None else seg_tsval
        tcb.ts_recent_at = host.clock
    # judge_probe (spec/rfc9293/rules/loss_probe.spec:35)
    if tcb.probe_in_doubt and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
        came_twice = (
            (seg.dsack is not None and (0 if seg.dsack is None else seg.dsack) == tcb.tlp_end)
            or (
                seg_ack == snd_una
                and seg_data + (1 if seg_ctl & FIN else 0) == 0
                and seg_blocks == 0
            )
        )
        if came_twice:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:40)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
        elif seg_ack != tcb.tlp_end and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:42)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                if ecn:
                    # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                    tcb.cwr_due = True
                    tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # follow_new_probe (spec/rfc9293/rules/loss_probe.spec:48)
    if tcb.tlp_new > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.tlp_new = max(tcb.tlp_new - ((seg_ack - snd_una) & MASK), 0)
    # count_tries_afresh (spec/rfc9293/rules/retransmission_timer.spec:26)
    if tcb.oldest_tries > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.oldest_tries = 0
    # resume_when_window_opens (spec/rfc9293/rules/retransmission_timer.spec:38)
    if (
        ((snd_una == snd_nxt and tcb.unsent > 0) or snd_wnd == 0)
        and snd_wnd < seg.wnd << tcb.snd_shift
        and (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if snd_wnd == 0:
            host.probing_ended()
        if host.rto < host.since_text_was_sent:
            host.restart_congestion_window()
    # undo_on_echo (spec/rfc9293/rules/undo.spec:82)
    if (
        tcb.eifel_stage != EIFEL_STAGE_NO_DOUBT
        and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if (
            tcb.eifel_stage == EIFEL_STAGE_AWAITING_ECHO
            and seg_tsval is not None
            and tcb.eifel_ts != seg.tsecr
            and (tcb.eifel_ts - seg.tsecr) & MASK < 2_147_483_648
            and seg_blocks == 0
            and seg_ack != snd_nxt
            and not (ecn and seg_ctl & ECE)
        ):
            # undo_recovery (spec/rfc9293/rules/undo.spec:87)
            host.restore_congestion_window()
            tcb.reduced_for = 0
            if to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
        tcb.eifel_stage = EIFEL_STAGE_NO_DOUBT
    # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
    if tcb.running_keep_alive or tcb.unanswered > 0:
        if tcb.running_keep_alive:
            tcb.running_keep_alive = False
            host.stop_keep_alive()
        tcb.unanswered = 0
    # follow_mtu_probe (spec/rfc9293/rules/path_mtu.spec:106)
    if tcb.plp_left > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.plp_left = max(tcb.plp_left - ((seg_ack - snd_una) & MASK), 0)
    span_2 = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span_2 <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_3 = span_2 if span_2 < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span_2:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_3
        tcb.pushed = tcb.pushed - length_3 if length_3 < tcb.pushed else 0
        if length_3 > 0:
            host.release(length_3)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if max_snd_wnd < snd_wnd:
            tcb.max_snd_wnd = max_snd_wnd = snd_wnd
        if seg_ack == snd_una and snd_una != snd_nxt:
            if snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - span_2, 0)
        advance_2 = span_2
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_4 = span_2
        host.acknowledged(length_4)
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = to_recover == advance_2 and not sacking
        if advance_2 < to_recover:
            tcb.to_recover = to_recover = to_recover - advance_2
            if not sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
    elif seg_ack == snd_una:
        # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
        duplicate = (
            snd_una != snd_nxt
            and seg_data + (1 if seg_ctl & FIN else 0) == 0
            and snd_wnd > 0
            and (seg_blocks > 0 or seg.wnd << tcb.snd_shift == snd_wnd)
        )
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        if duplicate:
            tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
            if seg_blocks == 0 and not tcb.just_recovered:
                host.note_duplicate_ack()
                if tcb.duplicate_acks == 3 and to_recover <= 0:
                    # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                    # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                    host.remember_congestion_window()
                    if stamping:
                        tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                    if tcb.reduced_for <= 1:
                        host.congestion_experienced()
                        if ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                            tcb.cwr_due = True
                            tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                    span_3 = (snd_nxt - snd_una) & MASK
                    # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                    tcb.to_recover = to_recover = span_3
                    # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                    tcb.probe_in_doubt = False
                    tcb.tlp_end = 0
                    tcb.tlp_new = 0
                    if tcb.running_loss_probe:
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                    if ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                        tcb.cwr_due = True
                        tcb.reduced_for = span_3 + 1
                    host.enter_recovery()
                    host.reduce_in_proportion()
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    # check_ecn (spec/rfc9293/rules/ecn.spec:54)
    if ecn:
        if seg_ctl & CWR:
            tcb.echoing = False
        if seg.ce and seg_data > 0:
            tcb.echoing = True
            tcb.ack_due = True
        if seg_ctl & ECE and tcb.reduced_for == 0:
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                tcb.cwr_due = True
                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # take_sack (spec/rfc9293/rules/selective_ack.spec:58)
    if seg_blocks > 0 and sacking:
        host.note_sack()
    # undo_on_dsack (spec/rfc9293/rules/undo.spec:45)
    if ecn and seg_ctl & ECE:
        host.confirm_congestion()
    elif seg_blocks > 0 and sacking and host.repairs_were_needless:
        # undo_recovery (spec/rfc9293/rules/undo.spec:49)
        host.restore_congestion_window()
        tcb.reduced_for = 0
        if to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
    # find_losses (spec/rfc9293/rules/rack.spec:49)
    if (seg_blocks > 0 or to_recover > 0 or tcb.running_reordering) and sacking:
        # look_for_losses (spec/rfc9293/rules/rack.spec:51)
        # presume_losses(allows_for_reordering) (spec/rfc9293/rules/rack.spec:37)
        patient = host.path_reorders or (to_recover <= 0 and host.segments_sacked < 3)
        host.presume_losses(patient)
        if to_recover > 0 and host.repair_is_lost:
            host.reduce_again()
        if host.reordering_wait == 0 or snd_una == snd_nxt:
            if tcb.running_reordering:
                tcb.running_reordering = False
                host.stop_reordering()
        else:
            if to_recover <= 0 and not tcb.running_reordering:
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            host.start_reordering(host.reordering_wait)
            tcb.running_reordering = True
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
    # meter_recovery (spec/rfc9293/rules/rate_reduction.spec:13)
    if to_recover > 0 and not tcb.resending_all:
        host.reduce_in_proportion()
    # check_ack_of_fin (spec/rfc793/rules/segments.spec:208)
    if tcb.fin_sent and snd_una == snd_nxt:
        host.signal("ok")
        tcb.state = FIN_WAIT_2
    # check_urg (spec/rfc793/rules/segments.spec:223)
    if seg_ctl & URG:
        pointer = (seg_seq + seg.up) & MASK
        if tcb.urgent_mode:
            if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                tcb.rcv_up = pointer
                host.signal("urgent data")
        elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
            tcb.rcv_up = pointer
            tcb.urgent_mode = True
            host.signal("urgent data")
    # report_overlap (spec/rfc9293/rules/selective_ack.spec:54)
    if host.holding and seg_data > 0 and (seg_seq - rcv_nxt) & MASK < 2_147_483_648 and sacking:
        host.note_overlap()
    # notice_bulk_loss (spec/rfc9293/rules/delayed_ack.spec:55)
    if (
        seg_seq != rcv_nxt
        and seg_data >= 500
        and seg_seq != rcv_nxt
        and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
    ):
        tcb.saw_bulk_loss = True
    # check_text (spec/rfc793/rules/segments.spec:228)
    if (
        (seg_data > 0 or seg_ctl & FIN)
        and seg_seq != rcv_nxt
        and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
    ):
        host.hold()
        _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
        return
    if seg_data > 0:
        seen = (rcv_nxt - seg_seq) & MASK
        fresh = seg_data - seen
        length_5 = fresh if fresh < rcv_wnd else rcv_wnd
        if length_5 > 0:
            host.deliver(seen, length_5)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_5) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_5
            tcb.rcv_user = tcb.rcv_user + length_5
            if seg_ctl & PSH and length_5 == fresh:
                tcb.push_seen = tcb.rcv_user
        # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
        length_6 = length_5 if length_5 > 0 else 0
        if length_6 < seg_data or tcb.snd_mss < tcb.owed + length_6 or host.holding:
            tcb.ack_due = True
        else:
            tcb.owed = tcb.owed + length_6
    # check_fin (spec/rfc793/rules/segments.spec:238)
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg_seq + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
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
    stamping = tcb.stamping
    seg_tsval = seg.tsval
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_data = seg.data
    seg_ctl = seg.ctl
    sacking = tcb.sacking
    rcv_wnd = tcb.rcv_wnd
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    max_snd_wnd = tcb.max_snd_wnd
    snd_nxt = tcb.snd_nxt
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # answer_unstamped_keep_alive (spec/rfc9293/rules/timestamps.spec:60)
    if (
        stamping
        and seg_tsval is None
        and seg_seq == (rcv_nxt - 1) & MASK
        and seg_data <= 1
        and seg_ctl & ACK
        and not (seg_ctl & RST or seg_ctl & SYN or seg_ctl & FIN)
    ):
        tcb.ack_due = True
        return
    # report_duplicate (spec/rfc9293/rules/selective_ack.spec:46)
    if (
        seg_data > 0
        and rcv_nxt != seg_seq
        and (rcv_nxt - seg_seq) & MASK < 2_147_483_648
        and sacking
        and not seg_ctl & SYN
        and not seg_ctl & RST
        and (seg_tsval is not None or not stamping)
    ):
        # note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ)) (spec/rfc9293/rules/selective_ack.spec:50)
        length = seg_data
        limit = (rcv_nxt - seg_seq) & MASK
        if limit < length:
            length = limit
        host.note_duplicate(length)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg_tsval is None:
            return
        if (
            tcb.ts_recent != (0 if seg_tsval is None else seg_tsval)
            and (tcb.ts_recent - (0 if seg_tsval is None else seg_tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc9293/rules/blind_attacks.spec:28)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    if seg_ctl & RST and seg_seq != rcv_nxt:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:30)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
    if (seg_ack - (snd_una - max_snd_wnd)) & MASK > (snd_nxt - (snd_una - max_snd_wnd)) & MASK:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
    if stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
        tcb.ts_recent = 0 if seg_tsval is None else seg_tsval
        tcb.ts_recent_at = host.clock
    # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
    if tcb.running_keep_alive or tcb.unanswered > 0:
        if tcb.running_keep_alive:
            tcb.running_keep_alive = False
            host.stop_keep_alive()
        tcb.unanswered = 0
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_2 = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_2
        tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
        if length_2 > 0:
            host.release(length_2)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd << tcb.snd_shift
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if max_snd_wnd < tcb.snd_wnd:
            tcb.max_snd_wnd = max_snd_wnd = tcb.snd_wnd
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - span, 0)
        advance = span
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_3 = span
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = tcb.to_recover == advance and not sacking
        if advance < tcb.to_recover:
            tcb.to_recover = tcb.to_recover - advance
            if not sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif tcb.to_recover > 0:
            tcb.to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
    elif seg_ack == snd_una:
        # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
        duplicate = (
            snd_una != snd_nxt
            and seg_data + (1 if seg_ctl & FIN else 0) == 0
            and tcb.snd_wnd > 0
            and (seg.blocks > 0 or seg.wnd << tcb.snd_shift == tcb.snd_wnd)
        )
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < tcb.snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = tcb.snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        if duplicate:
            tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
            if seg.blocks == 0 and not tcb.just_recovered:
                host.note_duplicate_ack()
                if tcb.duplicate_acks == 3 and tcb.to_recover <= 0:
                    # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                    # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                    host.remember_congestion_window()
                    if stamping:
                        tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                    if tcb.reduced_for <= 1:
                        host.congestion_experienced()
                        if tcb.ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                            tcb.cwr_due = True
                            tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                    span_2 = (snd_nxt - snd_una) & MASK
                    # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                    tcb.to_recover = span_2
                    # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                    tcb.probe_in_doubt = False
                    tcb.tlp_end = 0
                    tcb.tlp_new = 0
                    if tcb.running_loss_probe:
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                    if tcb.ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                        tcb.cwr_due = True
                        tcb.reduced_for = span_2 + 1
                    host.enter_recovery()
                    host.reduce_in_proportion()
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    # check_ecn (spec/rfc9293/rules/ecn.spec:54)
    if tcb.ecn:
        if seg_ctl & CWR:
            tcb.echoing = False
        if seg.ce and seg_data > 0:
            tcb.echoing = True
            tcb.ack_due = True
        if seg_ctl & ECE and tcb.reduced_for == 0:
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                tcb.cwr_due = True
                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # check_urg (spec/rfc793/rules/segments.spec:223)
    if seg_ctl & URG:
        pointer = (seg_seq + seg.up) & MASK
        if tcb.urgent_mode:
            if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                tcb.rcv_up = pointer
                host.signal("urgent data")
        elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
            tcb.rcv_up = pointer
            tcb.urgent_mode = True
            host.signal("urgent data")
    # report_overlap (spec/rfc9293/rules/selective_ack.spec:54)
    if host.holding and seg_data > 0 and (seg_seq - rcv_nxt) & MASK < 2_147_483_648 and sacking:
        host.note_overlap()
    # notice_bulk_loss (spec/rfc9293/rules/delayed_ack.spec:55)
    if (
        seg_seq != rcv_nxt
        and seg_data >= 500
        and seg_seq != rcv_nxt
        and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
    ):
        tcb.saw_bulk_loss = True
    # check_text (spec/rfc793/rules/segments.spec:228)
    if (
        (seg_data > 0 or seg_ctl & FIN)
        and seg_seq != rcv_nxt
        and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
    ):
        host.hold()
        _shared_send_ack(tcb, host)  # spec/rfc793/rules/segments.spec:231
        return
    if seg_data > 0:
        seen = (rcv_nxt - seg_seq) & MASK
        fresh = seg_data - seen
        length_4 = fresh if fresh < rcv_wnd else rcv_wnd
        if length_4 > 0:
            host.deliver(seen, length_4)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length_4) & MASK
            tcb.rcv_wnd = rcv_wnd = rcv_wnd - length_4
            tcb.rcv_user = tcb.rcv_user + length_4
            if seg_ctl & PSH and length_4 == fresh:
                tcb.push_seen = tcb.rcv_user
        # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
        length_5 = length_4 if length_4 > 0 else 0
        if length_5 < seg_data or tcb.snd_mss < tcb.owed + length_5 or host.holding:
            tcb.ack_due = True
        else:
            tcb.owed = tcb.owed + length_5
    # check_fin (spec/rfc793/rules/segments.spec:238)
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg_seq + seg_data) & MASK == rcv_nxt and rcv_wnd > 0:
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
    stamping = tcb.stamping
    seg_tsval = seg.tsval
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_data = seg.data
    seg_ctl = seg.ctl
    sacking = tcb.sacking
    rcv_wnd = tcb.rcv_wnd
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    max_snd_wnd = tcb.max_snd_wnd
    snd_nxt = tcb.snd_nxt
    seg_blocks = seg.blocks
    ecn = tcb.ecn
    snd_wnd = tcb.snd_wnd
    to_recover = tcb.to_recover
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # answer_unstamped_keep_alive (spec/rfc9293/rules/timestamps.spec:60)
    if (
        stamping
        and seg_tsval is None
        and seg_seq == (rcv_nxt - 1) & MASK
        and seg_data <= 1
        and seg_ctl & ACK
        and not (seg_ctl & RST or seg_ctl & SYN or seg_ctl & FIN)
    ):
        tcb.ack_due = True
        return
    # report_duplicate (spec/rfc9293/rules/selective_ack.spec:46)
    if (
        seg_data > 0
        and rcv_nxt != seg_seq
        and (rcv_nxt - seg_seq) & MASK < 2_147_483_648
        and sacking
        and not seg_ctl & SYN
        and not seg_ctl & RST
        and (seg_tsval is not None or not stamping)
    ):
        # note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ)) (spec/rfc9293/rules/selective_ack.spec:50)
        length = seg_data
        limit = (rcv_nxt - seg_seq) & MASK
        if limit < length:
            length = limit
        host.note_duplicate(length)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg_tsval is None:
            return
        if (
            tcb.ts_recent != (0 if seg_tsval is None else seg_tsval)
            and (tcb.ts_recent - (0 if seg_tsval is None else seg_tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc9293/rules/blind_attacks.spec:28)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    if seg_ctl & RST and seg_seq != rcv_nxt:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:30)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:134
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
    if (seg_ack - (snd_una - max_snd_wnd)) & MASK > (snd_nxt - (snd_una - max_snd_wnd)) & MASK:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
    if stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
        tcb.ts_recent = 0 if seg_tsval is None else seg_tsval
        tcb.ts_recent_at = host.clock
    # judge_probe (spec/rfc9293/rules/loss_probe.spec:35)
    if tcb.probe_in_doubt and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
        came_twice = (
            (seg.dsack is not None and (0 if seg.dsack is None else seg.dsack) == tcb.tlp_end)
            or (
                seg_ack == snd_una
                and seg_data + (1 if seg_ctl & FIN else 0) == 0
                and seg_blocks == 0
            )
        )
        if came_twice:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:40)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
        elif seg_ack != tcb.tlp_end and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:42)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                if ecn:
                    # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                    tcb.cwr_due = True
                    tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # follow_new_probe (spec/rfc9293/rules/loss_probe.spec:48)
    if tcb.tlp_new > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.tlp_new = max(tcb.tlp_new - ((seg_ack - snd_una) & MASK), 0)
    # count_tries_afresh (spec/rfc9293/rules/retransmission_timer.spec:26)
    if tcb.oldest_tries > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.oldest_tries = 0
    # resume_when_window_opens (spec/rfc9293/rules/retransmission_timer.spec:38)
    if (
        ((snd_una == snd_nxt and tcb.unsent > 0) or (tcb.syn_acknowledged and snd_wnd == 0))
        and snd_wnd < seg.wnd << tcb.snd_shift
        and (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if snd_wnd == 0:
            host.probing_ended()
        if host.rto < host.since_text_was_sent:
            host.restart_congestion_window()
    # undo_on_echo (spec/rfc9293/rules/undo.spec:82)
    if (
        tcb.eifel_stage != EIFEL_STAGE_NO_DOUBT
        and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if (
            tcb.eifel_stage == EIFEL_STAGE_AWAITING_ECHO
            and seg_tsval is not None
            and tcb.eifel_ts != seg.tsecr
            and (tcb.eifel_ts - seg.tsecr) & MASK < 2_147_483_648
            and seg_blocks == 0
            and seg_ack != snd_nxt
            and not (ecn and seg_ctl & ECE)
        ):
            # undo_recovery (spec/rfc9293/rules/undo.spec:87)
            host.restore_congestion_window()
            tcb.reduced_for = 0
            if to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
        tcb.eifel_stage = EIFEL_STAGE_NO_DOUBT
    # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
    if tcb.running_keep_alive or tcb.unanswered > 0:
        if tcb.running_keep_alive:
            tcb.running_keep_alive = False
            host.stop_keep_alive()
        tcb.unanswered = 0
    # follow_mtu_probe (spec/rfc9293/rules/path_mtu.spec:106)
    if tcb.plp_left > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.plp_left = max(tcb.plp_left - ((seg_ack - snd_una) & MASK), 0)
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_2 = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_2
        tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
        if length_2 > 0:
            host.release(length_2)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if max_snd_wnd < snd_wnd:
            tcb.max_snd_wnd = max_snd_wnd = snd_wnd
        if seg_ack == snd_una and snd_una != snd_nxt:
            if snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - span, 0)
        advance = span
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_3 = span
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = to_recover == advance and not sacking
        if advance < to_recover:
            tcb.to_recover = to_recover = to_recover - advance
            if not sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
    elif seg_ack == snd_una:
        # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
        duplicate = (
            snd_una != snd_nxt
            and seg_data + (1 if seg_ctl & FIN else 0) == 0
            and snd_wnd > 0
            and (seg_blocks > 0 or seg.wnd << tcb.snd_shift == snd_wnd)
        )
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        if duplicate:
            tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
            if seg_blocks == 0 and not tcb.just_recovered:
                host.note_duplicate_ack()
                if tcb.duplicate_acks == 3 and to_recover <= 0:
                    # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                    # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                    host.remember_congestion_window()
                    if stamping:
                        tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                    if tcb.reduced_for <= 1:
                        host.congestion_experienced()
                        if ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                            tcb.cwr_due = True
                            tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                    span_2 = (snd_nxt - snd_una) & MASK
                    # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                    tcb.to_recover = to_recover = span_2
                    # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                    tcb.probe_in_doubt = False
                    tcb.tlp_end = 0
                    tcb.tlp_new = 0
                    if tcb.running_loss_probe:
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                    if ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                        tcb.cwr_due = True
                        tcb.reduced_for = span_2 + 1
                    host.enter_recovery()
                    host.reduce_in_proportion()
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    # check_ecn (spec/rfc9293/rules/ecn.spec:54)
    if ecn:
        if seg_ctl & CWR:
            tcb.echoing = False
        if seg.ce and seg_data > 0:
            tcb.echoing = True
            tcb.ack_due = True
        if seg_ctl & ECE and tcb.reduced_for == 0:
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                tcb.cwr_due = True
                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # take_sack (spec/rfc9293/rules/selective_ack.spec:58)
    if seg_blocks > 0 and sacking:
        host.note_sack()
    # undo_on_dsack (spec/rfc9293/rules/undo.spec:45)
    if ecn and seg_ctl & ECE:
        host.confirm_congestion()
    elif seg_blocks > 0 and sacking and host.repairs_were_needless:
        # undo_recovery (spec/rfc9293/rules/undo.spec:49)
        host.restore_congestion_window()
        tcb.reduced_for = 0
        if to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
    # find_losses (spec/rfc9293/rules/rack.spec:49)
    if (
        (seg_blocks > 0 or to_recover > 0 or tcb.running_reordering)
        and sacking
        and tcb.syn_acknowledged
    ):
        # look_for_losses (spec/rfc9293/rules/rack.spec:51)
        # presume_losses(allows_for_reordering) (spec/rfc9293/rules/rack.spec:37)
        patient = host.path_reorders or (to_recover <= 0 and host.segments_sacked < 3)
        host.presume_losses(patient)
        if to_recover > 0 and host.repair_is_lost:
            host.reduce_again()
        if host.reordering_wait == 0 or snd_una == snd_nxt:
            if tcb.running_reordering:
                tcb.running_reordering = False
                host.stop_reordering()
        else:
            if to_recover <= 0 and not tcb.running_reordering:
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            host.start_reordering(host.reordering_wait)
            tcb.running_reordering = True
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
    # meter_recovery (spec/rfc9293/rules/rate_reduction.spec:13)
    if to_recover > 0 and not tcb.resending_all:
        host.reduce_in_proportion()
    # check_further_fin (spec/rfc9293/rules/core.spec:53)
    if seg_ctl & FIN:
        tcb.ack_due = True


def _segment_in_closing(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in CLOSING."""
    stamping = tcb.stamping
    seg_tsval = seg.tsval
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_data = seg.data
    seg_ctl = seg.ctl
    sacking = tcb.sacking
    rcv_wnd = tcb.rcv_wnd
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    max_snd_wnd = tcb.max_snd_wnd
    snd_nxt = tcb.snd_nxt
    seg_blocks = seg.blocks
    ecn = tcb.ecn
    snd_wnd = tcb.snd_wnd
    to_recover = tcb.to_recover
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # answer_unstamped_keep_alive (spec/rfc9293/rules/timestamps.spec:60)
    if (
        stamping
        and seg_tsval is None
        and seg_seq == (rcv_nxt - 1) & MASK
        and seg_data <= 1
        and seg_ctl & ACK
        and not (seg_ctl & RST or seg_ctl & SYN or seg_ctl & FIN)
    ):
        tcb.ack_due = True
        return
    # report_duplicate (spec/rfc9293/rules/selective_ack.spec:46)
    if (
        seg_data > 0
        and rcv_nxt != seg_seq
        and (rcv_nxt - seg_seq) & MASK < 2_147_483_648
        and sacking
        and not seg_ctl & SYN
        and not seg_ctl & RST
        and (seg_tsval is not None or not stamping)
    ):
        # note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ)) (spec/rfc9293/rules/selective_ack.spec:50)
        length = seg_data
        limit = (rcv_nxt - seg_seq) & MASK
        if limit < length:
            length = limit
        host.note_duplicate(length)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg_tsval is None:
            return
        if (
            tcb.ts_recent != (0 if seg_tsval is None else seg_tsval)
            and (tcb.ts_recent - (0 if seg_tsval is None else seg_tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc9293/rules/blind_attacks.spec:28)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    if seg_ctl & RST and seg_seq != rcv_nxt:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:30)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/segments.spec:136
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
    if (seg_ack - (snd_una - max_snd_wnd)) & MASK > (snd_nxt - (snd_una - max_snd_wnd)) & MASK:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
    if stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
        tcb.ts_recent = 0 if seg_tsval is None else seg_tsval
        tcb.ts_recent_at = host.clock
    # judge_probe (spec/rfc9293/rules/loss_probe.spec:35)
    if tcb.probe_in_doubt and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
        came_twice = (
            (seg.dsack is not None and (0 if seg.dsack is None else seg.dsack) == tcb.tlp_end)
            or (
                seg_ack == snd_una
                and seg_data + (1 if seg_ctl & FIN else 0) == 0
                and seg_blocks == 0
            )
        )
        if came_twice:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:40)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
        elif seg_ack != tcb.tlp_end and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:42)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                if ecn:
                    # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                    tcb.cwr_due = True
                    tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # follow_new_probe (spec/rfc9293/rules/loss_probe.spec:48)
    if tcb.tlp_new > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.tlp_new = max(tcb.tlp_new - ((seg_ack - snd_una) & MASK), 0)
    # count_tries_afresh (spec/rfc9293/rules/retransmission_timer.spec:26)
    if tcb.oldest_tries > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.oldest_tries = 0
    # resume_when_window_opens (spec/rfc9293/rules/retransmission_timer.spec:38)
    if (
        ((snd_una == snd_nxt and tcb.unsent > 0) or (tcb.syn_acknowledged and snd_wnd == 0))
        and snd_wnd < seg.wnd << tcb.snd_shift
        and (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if snd_wnd == 0:
            host.probing_ended()
        if host.rto < host.since_text_was_sent:
            host.restart_congestion_window()
    # undo_on_echo (spec/rfc9293/rules/undo.spec:82)
    if (
        tcb.eifel_stage != EIFEL_STAGE_NO_DOUBT
        and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if (
            tcb.eifel_stage == EIFEL_STAGE_AWAITING_ECHO
            and seg_tsval is not None
            and tcb.eifel_ts != seg.tsecr
            and (tcb.eifel_ts - seg.tsecr) & MASK < 2_147_483_648
            and seg_blocks == 0
            and seg_ack != snd_nxt
            and not (ecn and seg_ctl & ECE)
        ):
            # undo_recovery (spec/rfc9293/rules/undo.spec:87)
            host.restore_congestion_window()
            tcb.reduced_for = 0
            if to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
        tcb.eifel_stage = EIFEL_STAGE_NO_DOUBT
    # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
    if tcb.running_keep_alive or tcb.unanswered > 0:
        if tcb.running_keep_alive:
            tcb.running_keep_alive = False
            host.stop_keep_alive()
        tcb.unanswered = 0
    # follow_mtu_probe (spec/rfc9293/rules/path_mtu.spec:106)
    if tcb.plp_left > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.plp_left = max(tcb.plp_left - ((seg_ack - snd_una) & MASK), 0)
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_2 = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_2
        tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
        if length_2 > 0:
            host.release(length_2)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if max_snd_wnd < snd_wnd:
            tcb.max_snd_wnd = max_snd_wnd = snd_wnd
        if seg_ack == snd_una and snd_una != snd_nxt:
            if snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - span, 0)
        advance = span
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_3 = span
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = to_recover == advance and not sacking
        if advance < to_recover:
            tcb.to_recover = to_recover = to_recover - advance
            if not sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
    elif seg_ack == snd_una:
        # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
        duplicate = (
            snd_una != snd_nxt
            and seg_data + (1 if seg_ctl & FIN else 0) == 0
            and snd_wnd > 0
            and (seg_blocks > 0 or seg.wnd << tcb.snd_shift == snd_wnd)
        )
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        if duplicate:
            tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
            if seg_blocks == 0 and not tcb.just_recovered:
                host.note_duplicate_ack()
                if tcb.duplicate_acks == 3 and to_recover <= 0:
                    # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                    # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                    host.remember_congestion_window()
                    if stamping:
                        tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                    if tcb.reduced_for <= 1:
                        host.congestion_experienced()
                        if ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                            tcb.cwr_due = True
                            tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                    span_2 = (snd_nxt - snd_una) & MASK
                    # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                    tcb.to_recover = to_recover = span_2
                    # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                    tcb.probe_in_doubt = False
                    tcb.tlp_end = 0
                    tcb.tlp_new = 0
                    if tcb.running_loss_probe:
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                    if ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                        tcb.cwr_due = True
                        tcb.reduced_for = span_2 + 1
                    host.enter_recovery()
                    host.reduce_in_proportion()
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    # check_ecn (spec/rfc9293/rules/ecn.spec:54)
    if ecn:
        if seg_ctl & CWR:
            tcb.echoing = False
        if seg.ce and seg_data > 0:
            tcb.echoing = True
            tcb.ack_due = True
        if seg_ctl & ECE and tcb.reduced_for == 0:
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                tcb.cwr_due = True
                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # take_sack (spec/rfc9293/rules/selective_ack.spec:58)
    if seg_blocks > 0 and sacking:
        host.note_sack()
    # undo_on_dsack (spec/rfc9293/rules/undo.spec:45)
    if ecn and seg_ctl & ECE:
        host.confirm_congestion()
    elif seg_blocks > 0 and sacking and host.repairs_were_needless:
        # undo_recovery (spec/rfc9293/rules/undo.spec:49)
        host.restore_congestion_window()
        tcb.reduced_for = 0
        if to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
    # find_losses (spec/rfc9293/rules/rack.spec:49)
    if (
        (seg_blocks > 0 or to_recover > 0 or tcb.running_reordering)
        and sacking
        and tcb.syn_acknowledged
    ):
        # look_for_losses (spec/rfc9293/rules/rack.spec:51)
        # presume_losses(allows_for_reordering) (spec/rfc9293/rules/rack.spec:37)
        patient = host.path_reorders or (to_recover <= 0 and host.segments_sacked < 3)
        host.presume_losses(patient)
        if to_recover > 0 and host.repair_is_lost:
            host.reduce_again()
        if host.reordering_wait == 0 or snd_una == snd_nxt:
            if tcb.running_reordering:
                tcb.running_reordering = False
                host.stop_reordering()
        else:
            if to_recover <= 0 and not tcb.running_reordering:
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            host.start_reordering(host.reordering_wait)
            tcb.running_reordering = True
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
    # meter_recovery (spec/rfc9293/rules/rate_reduction.spec:13)
    if to_recover > 0 and not tcb.resending_all:
        host.reduce_in_proportion()
    # check_ack_of_fin (spec/rfc793/rules/segments.spec:208)
    if tcb.fin_sent and snd_una == snd_nxt:
        host.signal("ok")
        # enter_time_wait (spec/rfc793/rules/control.spec:93)
        host.start_time_wait(240_000)
        tcb.running_time_wait = True
        tcb.state = TIME_WAIT
    # check_further_fin (spec/rfc9293/rules/core.spec:53)
    if seg_ctl & FIN:
        tcb.ack_due = True
        if tcb.state == TIME_WAIT:
            host.start_time_wait(240_000)
            tcb.running_time_wait = True


def _segment_in_last_ack(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in LAST-ACK."""
    stamping = tcb.stamping
    seg_tsval = seg.tsval
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_data = seg.data
    seg_ctl = seg.ctl
    sacking = tcb.sacking
    rcv_wnd = tcb.rcv_wnd
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    max_snd_wnd = tcb.max_snd_wnd
    snd_nxt = tcb.snd_nxt
    seg_blocks = seg.blocks
    ecn = tcb.ecn
    snd_wnd = tcb.snd_wnd
    to_recover = tcb.to_recover
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # answer_unstamped_keep_alive (spec/rfc9293/rules/timestamps.spec:60)
    if (
        stamping
        and seg_tsval is None
        and seg_seq == (rcv_nxt - 1) & MASK
        and seg_data <= 1
        and seg_ctl & ACK
        and not (seg_ctl & RST or seg_ctl & SYN or seg_ctl & FIN)
    ):
        tcb.ack_due = True
        return
    # report_duplicate (spec/rfc9293/rules/selective_ack.spec:46)
    if (
        seg_data > 0
        and rcv_nxt != seg_seq
        and (rcv_nxt - seg_seq) & MASK < 2_147_483_648
        and sacking
        and not seg_ctl & SYN
        and not seg_ctl & RST
        and (seg_tsval is not None or not stamping)
    ):
        # note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ)) (spec/rfc9293/rules/selective_ack.spec:50)
        length = seg_data
        limit = (rcv_nxt - seg_seq) & MASK
        if limit < length:
            length = limit
        host.note_duplicate(length)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg_tsval is None:
            return
        if (
            tcb.ts_recent != (0 if seg_tsval is None else seg_tsval)
            and (tcb.ts_recent - (0 if seg_tsval is None else seg_tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        return
    # validate_rst (spec/rfc9293/rules/blind_attacks.spec:28)
    if seg_ctl & RST and seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK >= rcv_wnd:
        return
    if seg_ctl & RST and seg_seq != rcv_nxt:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:30)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # check_rst (spec/rfc793/rules/segments.spec:126)
    if seg_ctl & RST:
        _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/segments.spec:136
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
    if (seg_ack - (snd_una - max_snd_wnd)) & MASK > (snd_nxt - (snd_una - max_snd_wnd)) & MASK:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
    if stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
        tcb.ts_recent = 0 if seg_tsval is None else seg_tsval
        tcb.ts_recent_at = host.clock
    # judge_probe (spec/rfc9293/rules/loss_probe.spec:35)
    if tcb.probe_in_doubt and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
        came_twice = (
            (seg.dsack is not None and (0 if seg.dsack is None else seg.dsack) == tcb.tlp_end)
            or (
                seg_ack == snd_una
                and seg_data + (1 if seg_ctl & FIN else 0) == 0
                and seg_blocks == 0
            )
        )
        if came_twice:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:40)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
        elif seg_ack != tcb.tlp_end and (seg_ack - tcb.tlp_end) & MASK < 2_147_483_648:
            # forget_probe (spec/rfc9293/rules/loss_probe.spec:42)
            tcb.probe_in_doubt = False
            tcb.tlp_end = 0
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                if ecn:
                    # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                    tcb.cwr_due = True
                    tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # follow_new_probe (spec/rfc9293/rules/loss_probe.spec:48)
    if tcb.tlp_new > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.tlp_new = max(tcb.tlp_new - ((seg_ack - snd_una) & MASK), 0)
    # count_tries_afresh (spec/rfc9293/rules/retransmission_timer.spec:26)
    if tcb.oldest_tries > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.oldest_tries = 0
    # resume_when_window_opens (spec/rfc9293/rules/retransmission_timer.spec:38)
    if (
        ((snd_una == snd_nxt and tcb.unsent > 0) or (tcb.syn_acknowledged and snd_wnd == 0))
        and snd_wnd < seg.wnd << tcb.snd_shift
        and (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if snd_wnd == 0:
            host.probing_ended()
        if host.rto < host.since_text_was_sent:
            host.restart_congestion_window()
    # undo_on_echo (spec/rfc9293/rules/undo.spec:82)
    if (
        tcb.eifel_stage != EIFEL_STAGE_NO_DOUBT
        and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK
    ):
        if (
            tcb.eifel_stage == EIFEL_STAGE_AWAITING_ECHO
            and seg_tsval is not None
            and tcb.eifel_ts != seg.tsecr
            and (tcb.eifel_ts - seg.tsecr) & MASK < 2_147_483_648
            and seg_blocks == 0
            and seg_ack != snd_nxt
            and not (ecn and seg_ctl & ECE)
        ):
            # undo_recovery (spec/rfc9293/rules/undo.spec:87)
            host.restore_congestion_window()
            tcb.reduced_for = 0
            if to_recover > 0:
                tcb.to_recover = to_recover = 0
                tcb.resending_all = False
                host.leave_recovery()
        tcb.eifel_stage = EIFEL_STAGE_NO_DOUBT
    # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
    if tcb.running_keep_alive or tcb.unanswered > 0:
        if tcb.running_keep_alive:
            tcb.running_keep_alive = False
            host.stop_keep_alive()
        tcb.unanswered = 0
    # follow_mtu_probe (spec/rfc9293/rules/path_mtu.spec:106)
    if tcb.plp_left > 0 and 0 < (seg_ack - snd_una) & MASK <= (snd_nxt - snd_una) & MASK:
        tcb.plp_left = max(tcb.plp_left - ((seg_ack - snd_una) & MASK), 0)
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_2 = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_2
        tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
        if length_2 > 0:
            host.release(length_2)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if max_snd_wnd < snd_wnd:
            tcb.max_snd_wnd = max_snd_wnd = snd_wnd
        if seg_ack == snd_una and snd_una != snd_nxt:
            if snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - span, 0)
        advance = span
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_3 = span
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = to_recover == advance and not sacking
        if advance < to_recover:
            tcb.to_recover = to_recover = to_recover - advance
            if not sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
    elif seg_ack == snd_una:
        # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
        duplicate = (
            snd_una != snd_nxt
            and seg_data + (1 if seg_ctl & FIN else 0) == 0
            and snd_wnd > 0
            and (seg_blocks > 0 or seg.wnd << tcb.snd_shift == snd_wnd)
        )
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        if duplicate:
            tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
            if seg_blocks == 0 and not tcb.just_recovered:
                host.note_duplicate_ack()
                if tcb.duplicate_acks == 3 and to_recover <= 0:
                    # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                    # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                    host.remember_congestion_window()
                    if stamping:
                        tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                    if tcb.reduced_for <= 1:
                        host.congestion_experienced()
                        if ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                            tcb.cwr_due = True
                            tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                    span_2 = (snd_nxt - snd_una) & MASK
                    # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                    tcb.to_recover = to_recover = span_2
                    # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                    tcb.probe_in_doubt = False
                    tcb.tlp_end = 0
                    tcb.tlp_new = 0
                    if tcb.running_loss_probe:
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                    if ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                        tcb.cwr_due = True
                        tcb.reduced_for = span_2 + 1
                    host.enter_recovery()
                    host.reduce_in_proportion()
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    # check_ecn (spec/rfc9293/rules/ecn.spec:54)
    if ecn:
        if seg_ctl & CWR:
            tcb.echoing = False
        if seg.ce and seg_data > 0:
            tcb.echoing = True
            tcb.ack_due = True
        if seg_ctl & ECE and tcb.reduced_for == 0:
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                tcb.cwr_due = True
                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # take_sack (spec/rfc9293/rules/selective_ack.spec:58)
    if seg_blocks > 0 and sacking:
        host.note_sack()
    # undo_on_dsack (spec/rfc9293/rules/undo.spec:45)
    if ecn and seg_ctl & ECE:
        host.confirm_congestion()
    elif seg_blocks > 0 and sacking and host.repairs_were_needless:
        # undo_recovery (spec/rfc9293/rules/undo.spec:49)
        host.restore_congestion_window()
        tcb.reduced_for = 0
        if to_recover > 0:
            tcb.to_recover = to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
    # find_losses (spec/rfc9293/rules/rack.spec:49)
    if (
        (seg_blocks > 0 or to_recover > 0 or tcb.running_reordering)
        and sacking
        and tcb.syn_acknowledged
    ):
        # look_for_losses (spec/rfc9293/rules/rack.spec:51)
        # presume_losses(allows_for_reordering) (spec/rfc9293/rules/rack.spec:37)
        patient = host.path_reorders or (to_recover <= 0 and host.segments_sacked < 3)
        host.presume_losses(patient)
        if to_recover > 0 and host.repair_is_lost:
            host.reduce_again()
        if host.reordering_wait == 0 or snd_una == snd_nxt:
            if tcb.running_reordering:
                tcb.running_reordering = False
                host.stop_reordering()
        else:
            if to_recover <= 0 and not tcb.running_reordering:
                host.start_retransmission(host.rto)
                tcb.running_retransmission = True
            host.start_reordering(host.reordering_wait)
            tcb.running_reordering = True
            if tcb.running_loss_probe:
                tcb.running_loss_probe = False
                host.stop_loss_probe()
    # meter_recovery (spec/rfc9293/rules/rate_reduction.spec:13)
    if to_recover > 0 and not tcb.resending_all:
        host.reduce_in_proportion()
    # check_ack_of_fin (spec/rfc793/rules/segments.spec:208)
    if tcb.fin_sent and snd_una == snd_nxt:
        host.signal("ok")
        _shared_delete_tcb(tcb, host)  # spec/rfc793/rules/segments.spec:216
        return
    # check_further_fin (spec/rfc9293/rules/core.spec:53)
    if seg_ctl & FIN:
        tcb.ack_due = True


def _segment_in_time_wait(tcb: Tcb, host: Host, seg: Segment) -> None:
    """SEGMENT in TIME-WAIT."""
    seg_ctl = seg.ctl
    stamping = tcb.stamping
    seg_tsval = seg.tsval
    ts_recent = tcb.ts_recent
    seg_seq = seg.seq
    rcv_nxt = tcb.rcv_nxt
    seg_data = seg.data
    rcv_wnd = tcb.rcv_wnd
    seg_security = seg.security
    seg_ack = seg.ack
    snd_una = tcb.snd_una
    max_snd_wnd = tcb.max_snd_wnd
    snd_nxt = tcb.snd_nxt
    seg_len = seg_data + (1 if seg_ctl & SYN else 0) + (1 if seg_ctl & FIN else 0)
    # accept_new_incarnation (spec/rfc9293/rules/time_wait.spec:42)
    if (
        seg_ctl & SYN
        and not seg_ctl & RST
        and not seg_ctl & ACK
        and (
            (0 if seg_tsval is None else seg_tsval) != ts_recent
            and ((0 if seg_tsval is None else seg_tsval) - ts_recent) & MASK < 2_147_483_648
            if stamping
            and seg_tsval is not None
            and (0 if seg_tsval is None else seg_tsval) != ts_recent
            else seg_seq != rcv_nxt and (seg_seq - rcv_nxt) & MASK < 2_147_483_648
        )
        and host.listening
    ):
        _shared_delete_tcb(tcb, host)  # spec/rfc9293/rules/time_wait.spec:44
        max_snd_wnd = tcb.max_snd_wnd
        stamping = tcb.stamping
        ts_recent = tcb.ts_recent
        host.reopen()
        return
    # answer_unstamped_keep_alive (spec/rfc9293/rules/timestamps.spec:60)
    if (
        stamping
        and seg_tsval is None
        and seg_seq == (rcv_nxt - 1) & MASK
        and seg_data <= 1
        and seg_ctl & ACK
        and not (seg_ctl & RST or seg_ctl & SYN or seg_ctl & FIN)
    ):
        tcb.ack_due = True
        return
    # report_duplicate (spec/rfc9293/rules/selective_ack.spec:46)
    if (
        seg_data > 0
        and rcv_nxt != seg_seq
        and (rcv_nxt - seg_seq) & MASK < 2_147_483_648
        and tcb.sacking
        and not seg_ctl & SYN
        and not seg_ctl & RST
        and (seg_tsval is not None or not stamping)
    ):
        # note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ)) (spec/rfc9293/rules/selective_ack.spec:50)
        length = seg_data
        limit = (rcv_nxt - seg_seq) & MASK
        if limit < length:
            length = limit
        host.note_duplicate(length)
    # check_timestamp (spec/rfc9293/rules/timestamps.spec:49)
    if stamping and not seg_ctl & RST and not seg_ctl & SYN:
        if seg_tsval is None:
            return
        if (
            ts_recent != (0 if seg_tsval is None else seg_tsval)
            and (ts_recent - (0 if seg_tsval is None else seg_tsval)) & MASK < 2_147_483_648
            and host.clock - tcb.ts_recent_at < 2_073_600_000
        ):
            tcb.ack_due = True
            return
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
                and (seg_ctl & RST or seg_security == tcb.tcb_security)
            )
        )
    ):
        if not seg_ctl & RST:
            tcb.ack_due = True
        if seg_ctl & FIN and not seg_ctl & RST and (seg_seq + seg_len) & MASK == rcv_nxt:
            host.start_time_wait(240_000)
            tcb.running_time_wait = True
        return
    # ignore_rst_in_time_wait (spec/rfc9293/rules/time_wait.spec:5)
    if seg_ctl & RST:
        return
    # check_security (spec/rfc793/rules/segments.spec:151)
    if seg_security != tcb.tcb_security:
        if seg_ctl & ACK:
            host.send(ctl=RST, seq=seg_ack, prc=seg.prc, security=seg_security)
        else:
            # send <SEQ=0><ACK=SEG.SEQ +... (spec/rfc793/rules/control.spec:55)
            out_ack = (seg_seq + seg_len) & MASK
            host.send(ctl=RST | ACK, ack=out_ack, prc=seg.prc, security=seg_security)
        _shared_reset_connection(tcb, host)  # spec/rfc793/rules/segments.spec:154
        return
    # check_syn (spec/rfc9293/rules/blind_attacks.spec:37)
    if seg_ctl & SYN:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:38)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # require_ack (spec/rfc793/rules/segments.spec:177)
    if not seg_ctl & ACK:
        return
    # validate_ack (spec/rfc9293/rules/blind_attacks.spec:33)
    if (seg_ack - (snd_una - max_snd_wnd)) & MASK > (snd_nxt - (snd_una - max_snd_wnd)) & MASK:
        # challenge (spec/rfc9293/rules/blind_attacks.spec:34)
        if host.may_challenge:
            host.challenged()
            tcb.ack_due = True
        return
    # take_timestamp (spec/rfc9293/rules/timestamps.spec:72)
    if stamping and (tcb.last_ack_sent - seg_seq) & MASK < 2_147_483_648:
        # record_timestamp (spec/rfc9293/rules/timestamps.spec:73)
        tcb.ts_recent = ts_recent = 0 if seg_tsval is None else seg_tsval
        tcb.ts_recent_at = host.clock
    # break_silence (spec/rfc9293/rules/keep_alive.spec:28)
    if tcb.running_keep_alive or tcb.unanswered > 0:
        if tcb.running_keep_alive:
            tcb.running_keep_alive = False
            host.stop_keep_alive()
        tcb.unanswered = 0
    span = (seg_ack - snd_una) & MASK
    # check_ack (spec/rfc793/rules/segments.spec:198)
    if 0 < span <= (snd_nxt - snd_una) & MASK:
        # release_text (spec/rfc793/rules/segments.spec:200)
        length_2 = span if span < tcb.unacked else tcb.unacked
        if tcb.sending_urgent and 0 < (tcb.snd_up - snd_una) & MASK <= span:
            tcb.sending_urgent = False
        tcb.unacked = tcb.unacked - length_2
        tcb.pushed = tcb.pushed - length_2 if length_2 < tcb.pushed else 0
        if length_2 > 0:
            host.release(length_2)
        # update_window (spec/rfc793/rules/segments.spec:201)
        was_closed = tcb.snd_wnd == 0
        # take_window (spec/rfc793/rules/acknowledgment.spec:29)
        tcb.snd_wnd = seg.wnd << tcb.snd_shift
        tcb.snd_wl1 = seg_seq
        tcb.snd_wl2 = seg_ack
        tcb.retransmissions = 0
        if max_snd_wnd < tcb.snd_wnd:
            tcb.max_snd_wnd = max_snd_wnd = tcb.snd_wnd
        if seg_ack == snd_una and snd_una != snd_nxt:
            if tcb.snd_wnd == 0:
                host.start_user(tcb.user_timeout)
                tcb.running_user = True
            elif was_closed:
                _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        # advance_una (spec/rfc793/rules/segments.spec:202)
        if tcb.reduced_for > 0:
            tcb.reduced_for = max(tcb.reduced_for - span, 0)
        advance = span
        # acknowledged(SEG.ACK - SND.UNA) (spec/rfc793/rules/acknowledgment.spec:13)
        length_3 = span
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
        tcb.duplicate_acks = 0
        tcb.oldest_timed_out = False
        tcb.just_recovered = tcb.to_recover == advance and not tcb.sacking
        if advance < tcb.to_recover:
            tcb.to_recover = tcb.to_recover - advance
            if not tcb.sacking and not tcb.resending_all:
                _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:110
        elif tcb.to_recover > 0:
            tcb.to_recover = 0
            tcb.resending_all = False
            host.leave_recovery()
        tcb.tail_probed = False
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
    elif seg_ack == snd_una:
        # process_duplicate_ack (spec/rfc793/rules/segments.spec:204)
        duplicate = (
            snd_una != snd_nxt
            and seg_data + (1 if seg_ctl & FIN else 0) == 0
            and tcb.snd_wnd > 0
            and (seg.blocks > 0 or seg.wnd << tcb.snd_shift == tcb.snd_wnd)
        )
        if (
            (seg_seq != tcb.snd_wl1 and (seg_seq - tcb.snd_wl1) & MASK < 2_147_483_648)
            or (tcb.snd_wl1 == seg_seq and (seg_ack - tcb.snd_wl2) & MASK < 2_147_483_648)
        ):
            # update_window (spec/rfc793/rules/acknowledgment.spec:21)
            was_closed_2 = tcb.snd_wnd == 0
            # take_window (spec/rfc793/rules/acknowledgment.spec:29)
            tcb.snd_wnd = seg.wnd << tcb.snd_shift
            tcb.snd_wl1 = seg_seq
            tcb.snd_wl2 = seg_ack
            tcb.retransmissions = 0
            if max_snd_wnd < tcb.snd_wnd:
                tcb.max_snd_wnd = max_snd_wnd = tcb.snd_wnd
            if seg_ack == snd_una and snd_una != snd_nxt:
                if tcb.snd_wnd == 0:
                    host.start_user(tcb.user_timeout)
                    tcb.running_user = True
                elif was_closed_2:
                    _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/acknowledgment.spec:34
        if duplicate:
            tcb.duplicate_acks = min(tcb.duplicate_acks + 1, 3)
            if seg.blocks == 0 and not tcb.just_recovered:
                host.note_duplicate_ack()
                if tcb.duplicate_acks == 3 and tcb.to_recover <= 0:
                    # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:93)
                    # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                    host.remember_congestion_window()
                    if stamping:
                        tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                    if tcb.reduced_for <= 1:
                        host.congestion_experienced()
                        if tcb.ecn:
                            # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                            tcb.cwr_due = True
                            tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
                    span_2 = (snd_nxt - snd_una) & MASK
                    # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                    tcb.to_recover = span_2
                    # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                    tcb.probe_in_doubt = False
                    tcb.tlp_end = 0
                    tcb.tlp_new = 0
                    if tcb.running_loss_probe:
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                    if tcb.ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                        tcb.cwr_due = True
                        tcb.reduced_for = span_2 + 1
                    host.enter_recovery()
                    host.reduce_in_proportion()
                    _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/congestion.spec:94
    # check_ecn (spec/rfc9293/rules/ecn.spec:54)
    if tcb.ecn:
        if seg_ctl & CWR:
            tcb.echoing = False
        if seg.ce and seg_data > 0:
            tcb.echoing = True
            tcb.ack_due = True
        if seg_ctl & ECE and tcb.reduced_for == 0:
            if tcb.reduced_for <= 1:
                host.congestion_experienced()
                # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                tcb.cwr_due = True
                tcb.reduced_for = ((snd_nxt - snd_una) & MASK) + 1
    # check_further_fin (spec/rfc9293/rules/core.spec:53)
    if seg_ctl & FIN:
        tcb.ack_due = True
        host.start_time_wait(240_000)
        tcb.running_time_wait = True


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
    seg_data = seg.data
    # reassemble (spec/rfc793/rules/text.spec:68)
    if seg_ctl & SYN and (seg.seq + (1 if seg_ctl & SYN else 0)) & MASK == rcv_nxt:
        if seg_ctl & URG:
            pointer = (seg.seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                    tcb.rcv_up = pointer
                    host.signal("urgent data")
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if seg_data > 0:
        seen = (rcv_nxt - (seg.seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg_data - seen
        length = fresh if fresh < tcb.rcv_wnd else tcb.rcv_wnd
        if length > 0:
            host.deliver(seen, length)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - length
            tcb.rcv_user = tcb.rcv_user + length
            if seg_ctl & PSH and length == fresh:
                tcb.push_seen = tcb.rcv_user
        # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
        length_2 = length if length > 0 else 0
        if length_2 < seg_data or tcb.snd_mss < tcb.owed + length_2 or host.holding:
            tcb.ack_due = True
        else:
            tcb.owed = tcb.owed + length_2
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg.seq + (1 if seg_ctl & SYN else 0) + seg_data) & MASK == rcv_nxt and tcb.rcv_wnd > 0:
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
    seg_data = seg.data
    # reassemble (spec/rfc793/rules/text.spec:68)
    if seg_ctl & SYN and (seg.seq + (1 if seg_ctl & SYN else 0)) & MASK == rcv_nxt:
        if seg_ctl & URG:
            pointer = (seg.seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                    tcb.rcv_up = pointer
                    host.signal("urgent data")
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if seg_data > 0:
        seen = (rcv_nxt - (seg.seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg_data - seen
        length = fresh if fresh < tcb.rcv_wnd else tcb.rcv_wnd
        if length > 0:
            host.deliver(seen, length)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - length
            tcb.rcv_user = tcb.rcv_user + length
            if seg_ctl & PSH and length == fresh:
                tcb.push_seen = tcb.rcv_user
        # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
        length_2 = length if length > 0 else 0
        if length_2 < seg_data or tcb.snd_mss < tcb.owed + length_2 or host.holding:
            tcb.ack_due = True
        else:
            tcb.owed = tcb.owed + length_2
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg.seq + (1 if seg_ctl & SYN else 0) + seg_data) & MASK == rcv_nxt and tcb.rcv_wnd > 0:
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
    seg_data = seg.data
    # reassemble (spec/rfc793/rules/text.spec:68)
    if seg_ctl & SYN and (seg.seq + (1 if seg_ctl & SYN else 0)) & MASK == rcv_nxt:
        if seg_ctl & URG:
            pointer = (seg.seq + seg.up) & MASK
            if tcb.urgent_mode:
                if pointer != tcb.rcv_up and (pointer - tcb.rcv_up) & MASK < 2_147_483_648:
                    # advance_urgent(pointer) (spec/rfc793/rules/text.spec:10)
                    tcb.rcv_up = pointer
                    host.signal("urgent data")
            elif pointer != tcb.rcv_read and (pointer - tcb.rcv_read) & MASK < 2_147_483_648:
                tcb.rcv_up = pointer
                tcb.urgent_mode = True
                host.signal("urgent data")
    if seg_data > 0:
        seen = (rcv_nxt - (seg.seq + (1 if seg_ctl & SYN else 0))) & MASK
        fresh = seg_data - seen
        length = fresh if fresh < tcb.rcv_wnd else tcb.rcv_wnd
        if length > 0:
            host.deliver(seen, length)
            tcb.rcv_nxt = rcv_nxt = (rcv_nxt + length) & MASK
            tcb.rcv_wnd = tcb.rcv_wnd - length
            tcb.rcv_user = tcb.rcv_user + length
            if seg_ctl & PSH and length == fresh:
                tcb.push_seen = tcb.rcv_user
        # acknowledge_text(max(length, 0)) (spec/rfc793/rules/text.spec:37)
        length_2 = length if length > 0 else 0
        if length_2 < seg_data or tcb.snd_mss < tcb.owed + length_2 or host.holding:
            tcb.ack_due = True
        else:
            tcb.owed = tcb.owed + length_2
    if seg_ctl & FIN:
        tcb.ack_due = True
        if (seg.seq + (1 if seg_ctl & SYN else 0) + seg_data) & MASK == rcv_nxt and tcb.rcv_wnd > 0:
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


def _icmp_error_in_closed_etc(
    tcb: Tcb, host: Host, complaint: int, sequence: int, path_mss: int = 0,
) -> None:
    """ICMP-ERROR in CLOSED, LISTEN."""
    # icmp_without_connection (spec/rfc9293/rules/icmp.spec:19)


def _icmp_error_in_syn_sent_etc(
    tcb: Tcb, host: Host, complaint: int, sequence: int, path_mss: int = 0,
) -> None:
    """ICMP-ERROR in SYN-SENT, SYN-RECEIVED."""
    # check_quoted_sequence (spec/rfc9293/rules/icmp.spec:24)
    if (
        complaint == COMPLAINT_SOURCE_QUENCH
        or (sequence - tcb.snd_una) & MASK >= (tcb.snd_nxt - tcb.snd_una) & MASK
    ):
        return
    # lower_path_mtu (spec/rfc9293/rules/icmp.spec:28)
    if complaint == COMPLAINT_TOO_BIG:
        size = 1
        limit = (
            (path_mss if path_mss > 28 else 28) - (
                (0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0)
            )
        )
        if size < limit:
            size = limit
        if tcb.syn_acknowledged and size < tcb.snd_mss:
            tcb.snd_mss = size
            tcb.to_recover = (tcb.snd_nxt - tcb.snd_una) & MASK
            tcb.resending_all = True
            host.path_shrank()
            _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/icmp.spec:36
        return
    # fail_to_open (spec/rfc9293/rules/icmp.spec:42)
    if complaint == COMPLAINT_HARD_ERROR:
        if tcb.opened_passively:
            # return_to_listen (spec/rfc9293/rules/icmp.spec:45)
            if tcb.unsent > 0:
                host.signal("connection reset")
            if tcb.close_queued:
                _shared_abort_connection(tcb, host)  # spec/rfc793/rules/control.spec:73
            else:
                _shared_end_incarnation(tcb, host)  # spec/rfc793/rules/control.spec:75
                tcb.tcb_prc = tcb.asked_precedence
                tcb.state = LISTEN
        else:
            host.signal("connection refused")
            _shared_abort_connection(tcb, host)  # spec/rfc9293/rules/icmp.spec:48
        return
    # report_soft_error (spec/rfc9293/rules/icmp.spec:55)
    host.signal("destination unreachable")


def _icmp_error_in_established_etc(
    tcb: Tcb, host: Host, complaint: int, sequence: int, path_mss: int = 0,
) -> None:
    """ICMP-ERROR in ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT, CLOSING, LAST-ACK, TIME-WAIT."""
    # check_quoted_sequence (spec/rfc9293/rules/icmp.spec:24)
    if (
        complaint == COMPLAINT_SOURCE_QUENCH
        or (sequence - tcb.snd_una) & MASK >= (tcb.snd_nxt - tcb.snd_una) & MASK
    ):
        return
    # bound_mtu_search (spec/rfc9293/rules/path_mtu.spec:65)
    if complaint == COMPLAINT_TOO_BIG and tcb.syn_acknowledged:
        size = 1
        limit = (
            (path_mss if path_mss > 28 else 28) - (
                (0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0)
            )
        )
        if size < limit:
            size = limit
        if size < (tcb.snd_mss if tcb.snd_mss > tcb.plp_probe else tcb.plp_probe):
            if size < tcb.snd_mss:
                # begin_mtu_search (spec/rfc9293/rules/path_mtu.spec:69)
                tcb.plp_agreed = tcb.plp_agreed if tcb.plp_agreed > tcb.snd_mss else tcb.snd_mss
                # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:39)
                tcb.plp_probe = 0
                tcb.plp_left = 0
            tcb.plp_high = size
            host.start_mtu_search(600_000)
            tcb.running_mtu_search = True
    # lower_path_mtu (spec/rfc9293/rules/icmp.spec:28)
    if complaint == COMPLAINT_TOO_BIG:
        size_2 = 1
        limit_2 = (
            (path_mss if path_mss > 28 else 28) - (
                (0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0)
            )
        )
        if size_2 < limit_2:
            size_2 = limit_2
        if tcb.syn_acknowledged and size_2 < tcb.snd_mss:
            tcb.snd_mss = size_2
            tcb.to_recover = (tcb.snd_nxt - tcb.snd_una) & MASK
            tcb.resending_all = True
            host.path_shrank()
            _shared_resend_oldest(tcb, host)  # spec/rfc9293/rules/icmp.spec:36
        return
    # report_soft_error (spec/rfc9293/rules/icmp.spec:55)
    host.signal("destination unreachable")


ICMP_ERROR: Final = (
    _icmp_error_in_closed_etc,  # CLOSED
    _icmp_error_in_closed_etc,  # LISTEN
    _icmp_error_in_syn_sent_etc,  # SYN-SENT
    _icmp_error_in_syn_sent_etc,  # SYN-RECEIVED
    _icmp_error_in_established_etc,  # ESTABLISHED
    _icmp_error_in_established_etc,  # FIN-WAIT-1
    _icmp_error_in_established_etc,  # FIN-WAIT-2
    _icmp_error_in_established_etc,  # CLOSE-WAIT
    _icmp_error_in_established_etc,  # CLOSING
    _icmp_error_in_established_etc,  # LAST-ACK
    _icmp_error_in_established_etc,  # TIME-WAIT
)


def _sockets_wanted_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """SOCKETS-WANTED in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT, CLOSING, LAST-ACK."""
    # keep_sockets (spec/rfc9293/rules/port_reuse.spec:17)


def _sockets_wanted_in_time_wait(tcb: Tcb, host: Host) -> None:
    """SOCKETS-WANTED in TIME-WAIT."""
    # make_way (spec/rfc9293/rules/port_reuse.spec:13)
    if tcb.stamping and host.offer_timestamps and host.clock - tcb.ts_recent_at >= 1000:
        _shared_delete_tcb(tcb, host)  # spec/rfc9293/rules/port_reuse.spec:14
    # keep_sockets (spec/rfc9293/rules/port_reuse.spec:17)


SOCKETS_WANTED: Final = (
    _sockets_wanted_in_closed_etc,  # CLOSED
    _sockets_wanted_in_closed_etc,  # LISTEN
    _sockets_wanted_in_closed_etc,  # SYN-SENT
    _sockets_wanted_in_closed_etc,  # SYN-RECEIVED
    _sockets_wanted_in_closed_etc,  # ESTABLISHED
    _sockets_wanted_in_closed_etc,  # FIN-WAIT-1
    _sockets_wanted_in_closed_etc,  # FIN-WAIT-2
    _sockets_wanted_in_closed_etc,  # CLOSE-WAIT
    _sockets_wanted_in_closed_etc,  # CLOSING
    _sockets_wanted_in_closed_etc,  # LAST-ACK
    _sockets_wanted_in_time_wait,  # TIME-WAIT
)


def _retransmission_timeout_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in CLOSED, LISTEN, FIN-WAIT-2, TIME-WAIT."""
    tcb.running_retransmission = False
    # count_retransmission (spec/rfc9293/rules/core.spec:36)
    if tcb.retransmissions < 3:
        tcb.retransmissions = tcb.retransmissions + 1
        if tcb.retransmissions == 3:
            host.signal("excessive retransmissions")


def _retransmission_timeout_in_syn_sent(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in SYN-SENT."""
    tcb.running_retransmission = False
    # retransmit (spec/rfc793/rules/timeouts.spec:11)
    host.back_off()
    _shared_send_syn(tcb, host)  # spec/rfc793/rules/timeouts.spec:14
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True
    # count_retransmission (spec/rfc9293/rules/core.spec:36)
    if tcb.retransmissions < 3:
        tcb.retransmissions = tcb.retransmissions + 1
        if tcb.retransmissions == 3:
            host.signal("excessive retransmissions")


def _retransmission_timeout_in_syn_received(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in SYN-RECEIVED."""
    tcb.running_retransmission = False
    # retransmit (spec/rfc793/rules/timeouts.spec:11)
    host.back_off()
    if not tcb.syn_acknowledged:
        _shared_send_syn_ack(tcb, host)  # spec/rfc793/rules/timeouts.spec:16
    else:
        _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/timeouts.spec:18
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True
    # count_retransmission (spec/rfc9293/rules/core.spec:36)
    if tcb.retransmissions < 3:
        tcb.retransmissions = tcb.retransmissions + 1
        if tcb.retransmissions == 3:
            host.signal("excessive retransmissions")


def _retransmission_timeout_in_established_etc(tcb: Tcb, host: Host) -> None:
    """RETRANSMISSION-TIMEOUT in ESTABLISHED, FIN-WAIT-1, CLOSE-WAIT, CLOSING, LAST-ACK."""
    snd_wnd = tcb.snd_wnd
    syn_acknowledged = tcb.syn_acknowledged
    tcb.running_retransmission = False
    # suspect_black_hole (spec/rfc9293/rules/path_mtu.spec:49)
    if tcb.oldest_tries == 3 and snd_wnd > 0:
        size = (
            (
                1220
                if host.ipv6
                else 984
                if tcb.snd_mss + (
                    (0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0)
                ) > 984
                else max(
                    (
                        tcb.snd_mss + (
                            (0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0)
                        ) - 40
                    ) // 2,
                    216,
                )
            ) - ((0 if tcb.tcb_security == 0 else 12) + 12 * (1 if tcb.stamping else 0))
        )
        if 0 < size < tcb.snd_mss and tcb.unacked > 128:
            # begin_mtu_search (spec/rfc9293/rules/path_mtu.spec:53)
            tcb.plp_agreed = tcb.plp_agreed if tcb.plp_agreed > tcb.snd_mss else tcb.snd_mss
            # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:39)
            tcb.plp_probe = 0
            tcb.plp_left = 0
            tcb.plp_high = tcb.plp_agreed
            if tcb.running_mtu_search:
                tcb.running_mtu_search = False
                host.stop_mtu_search()
            tcb.snd_mss = size
            host.path_shrank()
    # doubt_timeout (spec/rfc9293/rules/undo.spec:37)
    if syn_acknowledged and snd_wnd > 0 and tcb.to_recover <= 0:
        # prepare_to_undo (spec/rfc9293/rules/undo.spec:38)
        host.remember_congestion_window()
        if tcb.stamping:
            tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
    # recover_from_timeout (spec/rfc9293/rules/congestion.spec:120)
    if syn_acknowledged and snd_wnd > 0:
        span = (tcb.snd_nxt - tcb.snd_una) & MASK
        # begin_recovery (spec/rfc9293/rules/congestion.spec:121)
        tcb.to_recover = span
        tcb.just_recovered = False
        # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
        tcb.probe_in_doubt = False
        tcb.tlp_end = 0
        tcb.tlp_new = 0
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()
        if tcb.ecn:
            # note_reduction (spec/rfc9293/rules/ecn.spec:36)
            tcb.cwr_due = True
            tcb.reduced_for = span + 1
    # take_timeout_as_congestion (spec/rfc9293/rules/congestion.spec:125)
    if syn_acknowledged and snd_wnd > 0:
        # collapse_congestion_window(not oldest_timed_out) (spec/rfc9293/rules/congestion.spec:127)
        first = not tcb.oldest_timed_out
        host.collapse_congestion_window(first)
        tcb.oldest_timed_out = True
        tcb.resending_all = tcb.to_recover > 0
    # retransmit (spec/rfc793/rules/timeouts.spec:11)
    host.back_off()
    if not syn_acknowledged:
        _shared_send_syn_ack(tcb, host)  # spec/rfc793/rules/timeouts.spec:16
    else:
        _shared_resend_oldest(tcb, host)  # spec/rfc793/rules/timeouts.spec:18
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True
    # count_retransmission (spec/rfc9293/rules/core.spec:36)
    if tcb.retransmissions < 3:
        tcb.retransmissions = tcb.retransmissions + 1
        if tcb.retransmissions == 3:
            host.signal("excessive retransmissions")


RETRANSMISSION_TIMEOUT: Final = (
    _retransmission_timeout_in_closed_etc,  # CLOSED
    _retransmission_timeout_in_closed_etc,  # LISTEN
    _retransmission_timeout_in_syn_sent,  # SYN-SENT
    _retransmission_timeout_in_syn_received,  # SYN-RECEIVED
    _retransmission_timeout_in_established_etc,  # ESTABLISHED
    _retransmission_timeout_in_established_etc,  # FIN-WAIT-1
    _retransmission_timeout_in_closed_etc,  # FIN-WAIT-2
    _retransmission_timeout_in_established_etc,  # CLOSE-WAIT
    _retransmission_timeout_in_established_etc,  # CLOSING
    _retransmission_timeout_in_established_etc,  # LAST-ACK
    _retransmission_timeout_in_closed_etc,  # TIME-WAIT
)


def _persist_timeout_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """PERSIST-TIMEOUT in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT."""
    tcb.running_persist = False


def _persist_timeout_in_established_etc(tcb: Tcb, host: Host) -> None:
    """PERSIST-TIMEOUT in ESTABLISHED, FIN-WAIT-1, CLOSE-WAIT, CLOSING, LAST-ACK."""
    tcb.running_persist = False
    # probe_window (spec/rfc9293/rules/small_segments.spec:41)
    if tcb.unsent > 0 and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0:
        _shared_send_new_text_min_unsent_usable_window_snd_mss(tcb, host)  # spec/rfc9293/rules/small_segments.spec:43
    elif tcb.unsent > 0:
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


def _delayed_ack_timeout(tcb: Tcb, host: Host) -> None:
    """DELAYED-ACK-TIMEOUT in any state."""
    tcb.running_delayed_ack = False
    # send_delayed_ack (spec/rfc9293/rules/delayed_ack.spec:30)
    tcb.ack_due = True


DELAYED_ACK_TIMEOUT: Final = (
    _delayed_ack_timeout,  # CLOSED
    _delayed_ack_timeout,  # LISTEN
    _delayed_ack_timeout,  # SYN-SENT
    _delayed_ack_timeout,  # SYN-RECEIVED
    _delayed_ack_timeout,  # ESTABLISHED
    _delayed_ack_timeout,  # FIN-WAIT-1
    _delayed_ack_timeout,  # FIN-WAIT-2
    _delayed_ack_timeout,  # CLOSE-WAIT
    _delayed_ack_timeout,  # CLOSING
    _delayed_ack_timeout,  # LAST-ACK
    _delayed_ack_timeout,  # TIME-WAIT
)


def _loss_probe_timeout_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """LOSS-PROBE-TIMEOUT in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT."""
    tcb.running_loss_probe = False


def _loss_probe_timeout_in_established_etc(tcb: Tcb, host: Host) -> None:
    """LOSS-PROBE-TIMEOUT in ESTABLISHED, FIN-WAIT-1, CLOSE-WAIT, CLOSING, LAST-ACK."""
    snd_wnd = tcb.snd_wnd
    tlp_new = tcb.tlp_new
    snd_mss = tcb.snd_mss
    snd_nxt = tcb.snd_nxt
    snd_una = tcb.snd_una
    stamping = tcb.stamping
    unacked = tcb.unacked
    tcb.running_loss_probe = False
    # allow_one_probe (spec/rfc9293/rules/loss_probe.spec:82)
    host.start_retransmission(host.rto)
    tcb.running_retransmission = True
    if (
        tcb.to_recover > 0
        or host.segments_sacked > 0
        or snd_wnd == 0
        or tcb.probe_in_doubt
        or tlp_new > 0
        or not host.measured_since_probe
    ):
        tcb.tail_probed = True
        return
    host.probe_sent()
    # probe_with_new_text (spec/rfc9293/rules/loss_probe.spec:93)
    length = tcb.unsent if tcb.unsent < snd_mss else snd_mss
    if 0 < length <= snd_wnd - ((snd_nxt - snd_una) & MASK):
        span = (snd_nxt - snd_una) & MASK
        tcb.tlp_new = tlp_new = span + length
        # send_new_text(length) (spec/rfc9293/rules/loss_probe.spec:97)
        # send... (spec/rfc793/rules/output.spec:36)
        out_has_psh = False
        out_has_urg = False
        out_has_ece = False
        out_has_cwr = False
        out_has_tsval = False
        out_up = 0
        out_offset = 0
        out_tsval = 0
        out_tsecr = 0
        out_blocks = 0
        out_report = False
        out_ect = False
        out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
        if out_wnd > 65535:
            out_wnd = 65535
        tcb.ack_due = False
        if length > 0:
            out_offset = span
            out_has_psh = out_offset < tcb.pushed <= out_offset + length
        if (
            tcb.sending_urgent
            and tcb.snd_up != snd_nxt
            and (tcb.snd_up - snd_nxt) & MASK < 2_147_483_648
        ):
            out_up = (tcb.snd_up - snd_nxt) & MASK
            if out_up > 65535:
                out_up = 65535
            out_has_urg = True
        if stamping:
            out_tsval = (host.timestamp_offset + host.clock) & MASK
            out_has_tsval = True
            out_tsecr = tcb.ts_recent
            tcb.last_ack_sent = tcb.rcv_nxt
        if length > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
            tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
            tcb.eifel_ts = out_tsval
        if length == 0:
            out_report = tcb.sacking
        if (
            length > 0
            and tcb.sacking
            and host.blocks_to_report > 0
            and length + (40 - 12 * (1 if stamping else 0)) <= snd_mss
        ):
            out_report = True
        if out_report:
            out_blocks = host.blocks_to_report
        if tcb.owed > 0:
            tcb.owed = 0
            if tcb.running_delayed_ack:
                tcb.running_delayed_ack = False
                host.stop_delayed_ack()
        if length > 0 and tlp_new > 0 and span < tlp_new:
            out_has_psh = True
        if tcb.ecn:
            out_has_ece = tcb.echoing
            if length > 0 and snd_wnd - span > 0:
                out_ect = True
                out_has_cwr = tcb.cwr_due
                tcb.cwr_due = False
        out_blocks = (
            min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
        )
        host.send(
            ctl=(PSH if out_has_psh else 0)
            | ACK
            | (URG if out_has_urg else 0)
            | (ECE if out_has_ece else 0)
            | (CWR if out_has_cwr else 0),
            seq=snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length, prc=tcb.tcb_prc,
            security=tcb.tcb_security, offset=out_offset,
            tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
            report=out_report, ect=out_ect,
        )
        tcb.snd_nxt = snd_nxt = (snd_nxt + length) & MASK
        tcb.unsent = tcb.unsent - length
        tcb.unacked = unacked = unacked + length
        if tcb.running_persist:
            tcb.running_persist = False
            host.stop_persist()
        tcb.tail_probed = True
        tcb.tlp_new = tlp_new = (snd_nxt - snd_una) & MASK
        return
    # probe_tail (spec/rfc9293/rules/loss_probe.spec:104)
    length_2 = unacked if unacked < snd_mss else snd_mss
    tcb.tail_probed = True
    if tcb.to_recover <= 0:
        tcb.probe_in_doubt = True
        tcb.tlp_end = snd_nxt
    # resend(unacked - length, length) (spec/rfc9293/rules/loss_probe.spec:111)
    offset = unacked - length_2
    last = tcb.fin_sent and offset + length_2 == unacked
    # send <SEQ=SND.UNA +... (spec/rfc793/rules/output.spec:59)
    out_has_psh = False
    out_has_urg = False
    out_has_ece = False
    out_has_cwr = False
    out_has_tsval = False
    out_seq = (snd_una + offset) & MASK
    out_up = 0
    out_offset = 0
    out_tsval = 0
    out_tsecr = 0
    out_blocks = 0
    out_report = False
    out_ect = False
    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
    if out_wnd > 65535:
        out_wnd = 65535
    tcb.ack_due = False
    if length_2 > 0:
        out_offset = (out_seq - snd_una) & MASK
        out_has_psh = out_offset < tcb.pushed <= out_offset + length_2
    if (
        tcb.sending_urgent
        and tcb.snd_up != out_seq
        and (tcb.snd_up - out_seq) & MASK < 2_147_483_648
    ):
        out_up = (tcb.snd_up - out_seq) & MASK
        if out_up > 65535:
            out_up = 65535
        out_has_urg = True
    if stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if length_2 > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
        tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
        tcb.eifel_ts = out_tsval
    if length_2 == 0:
        out_report = tcb.sacking
    if (
        length_2 > 0
        and tcb.sacking
        and host.blocks_to_report > 0
        and length_2 + (40 - 12 * (1 if stamping else 0)) <= snd_mss
    ):
        out_report = True
    if out_report:
        out_blocks = host.blocks_to_report
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    if length_2 > 0 and tlp_new > 0 and (snd_nxt - snd_una) & MASK < tlp_new:
        out_has_psh = True
    if (
        (length_2 > 0 or last)
        and out_seq != snd_nxt
        and out_seq == snd_una
        and tcb.oldest_tries < 3
    ):
        host.start_retransmission(host.rto)
        if length_2 > 128 and snd_wnd > 0:
            tcb.oldest_tries = tcb.oldest_tries + 1
    if tcb.ecn:
        out_has_ece = tcb.echoing
        if length_2 > 0 and out_seq == snd_nxt and snd_wnd - ((snd_nxt - snd_una) & MASK) > 0:
            out_ect = True
            out_has_cwr = tcb.cwr_due
            tcb.cwr_due = False
    if length_2 > 0 and tcb.plp_probe > 0 and out_seq != snd_nxt:
        if tcb.plp_left - tcb.plp_probe <= (out_seq - snd_una) & MASK < tcb.plp_left:
            tcb.plp_high = min(tcb.plp_high, tcb.plp_probe - 1)
            host.start_mtu_search(
                600_000
                if tcb.plp_high < tcb.plp_agreed and tcb.plp_high < snd_mss + 8
                else host.time_between_losses
            )
            tcb.running_mtu_search = True
        # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:146)
        tcb.plp_probe = 0
        tcb.plp_left = 0
    out_blocks = (
        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
    )
    host.send(
        ctl=(FIN if last else 0)
        | (PSH if out_has_psh else 0)
        | ACK
        | (URG if out_has_urg else 0)
        | (ECE if out_has_ece else 0)
        | (CWR if out_has_cwr else 0),
        seq=out_seq, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_2, prc=tcb.tcb_prc,
        security=tcb.tcb_security, offset=out_offset, tsval=out_tsval if out_has_tsval else None,
        tsecr=out_tsecr, blocks=out_blocks, report=out_report, ect=out_ect,
    )
    host.resent(offset, length_2)


LOSS_PROBE_TIMEOUT: Final = (
    _loss_probe_timeout_in_closed_etc,  # CLOSED
    _loss_probe_timeout_in_closed_etc,  # LISTEN
    _loss_probe_timeout_in_closed_etc,  # SYN-SENT
    _loss_probe_timeout_in_closed_etc,  # SYN-RECEIVED
    _loss_probe_timeout_in_established_etc,  # ESTABLISHED
    _loss_probe_timeout_in_established_etc,  # FIN-WAIT-1
    _loss_probe_timeout_in_closed_etc,  # FIN-WAIT-2
    _loss_probe_timeout_in_established_etc,  # CLOSE-WAIT
    _loss_probe_timeout_in_established_etc,  # CLOSING
    _loss_probe_timeout_in_established_etc,  # LAST-ACK
    _loss_probe_timeout_in_closed_etc,  # TIME-WAIT
)


def _reordering_timeout_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """REORDERING-TIMEOUT in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT."""
    tcb.running_reordering = False


def _reordering_timeout_in_established_etc(tcb: Tcb, host: Host) -> None:
    """REORDERING-TIMEOUT in ESTABLISHED, FIN-WAIT-1, CLOSE-WAIT, CLOSING, LAST-ACK."""
    to_recover = tcb.to_recover
    tcb.running_reordering = False
    # end_reordering_window (spec/rfc9293/rules/rack.spec:57)
    # look_for_losses (spec/rfc9293/rules/rack.spec:58)
    # presume_losses(allows_for_reordering) (spec/rfc9293/rules/rack.spec:37)
    patient = host.path_reorders or (to_recover <= 0 and host.segments_sacked < 3)
    host.presume_losses(patient)
    if to_recover > 0 and host.repair_is_lost:
        host.reduce_again()
    if not (host.reordering_wait == 0 or tcb.snd_una == tcb.snd_nxt):
        if to_recover <= 0:
            host.start_retransmission(host.rto)
            tcb.running_retransmission = True
        host.start_reordering(host.reordering_wait)
        tcb.running_reordering = True
        if tcb.running_loss_probe:
            tcb.running_loss_probe = False
            host.stop_loss_probe()


REORDERING_TIMEOUT: Final = (
    _reordering_timeout_in_closed_etc,  # CLOSED
    _reordering_timeout_in_closed_etc,  # LISTEN
    _reordering_timeout_in_closed_etc,  # SYN-SENT
    _reordering_timeout_in_closed_etc,  # SYN-RECEIVED
    _reordering_timeout_in_established_etc,  # ESTABLISHED
    _reordering_timeout_in_established_etc,  # FIN-WAIT-1
    _reordering_timeout_in_closed_etc,  # FIN-WAIT-2
    _reordering_timeout_in_established_etc,  # CLOSE-WAIT
    _reordering_timeout_in_established_etc,  # CLOSING
    _reordering_timeout_in_established_etc,  # LAST-ACK
    _reordering_timeout_in_closed_etc,  # TIME-WAIT
)


def _next_burst_timeout(tcb: Tcb, host: Host) -> None:
    """NEXT-BURST-TIMEOUT in any state."""
    tcb.running_next_burst = False
    # resume_sending (spec/rfc9293/rules/pacing.spec:28)


NEXT_BURST_TIMEOUT: Final = (
    _next_burst_timeout,  # CLOSED
    _next_burst_timeout,  # LISTEN
    _next_burst_timeout,  # SYN-SENT
    _next_burst_timeout,  # SYN-RECEIVED
    _next_burst_timeout,  # ESTABLISHED
    _next_burst_timeout,  # FIN-WAIT-1
    _next_burst_timeout,  # FIN-WAIT-2
    _next_burst_timeout,  # CLOSE-WAIT
    _next_burst_timeout,  # CLOSING
    _next_burst_timeout,  # LAST-ACK
    _next_burst_timeout,  # TIME-WAIT
)


def _keep_alive_timeout_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """KEEP-ALIVE-TIMEOUT in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-1, CLOSING, LAST-ACK, TIME-WAIT."""
    tcb.running_keep_alive = False
    # probe_idle_peer (spec/rfc9293/rules/keep_alive.spec:38)


def _keep_alive_timeout_in_established_etc(tcb: Tcb, host: Host) -> None:
    """KEEP-ALIVE-TIMEOUT in ESTABLISHED, FIN-WAIT-2, CLOSE-WAIT."""
    tcb.running_keep_alive = False
    # probe_idle_peer (spec/rfc9293/rules/keep_alive.spec:38)
    if host.keep_alive == 0 or tcb.snd_una != tcb.snd_nxt:
        return
    if tcb.unanswered == 9:
        host.signal("error: connection aborted due to user timeout")
        _shared_abort_connection(tcb, host)  # spec/rfc9293/rules/keep_alive.spec:42
        return
    tcb.unanswered = tcb.unanswered + 1
    # send <SEQ=SND.NXT - 1><ACK=RCV.NXT><CTL=ACK> (spec/rfc9293/rules/keep_alive.spec:46)
    out_has_urg = False
    out_has_ece = False
    out_has_tsval = False
    out_seq = (tcb.snd_nxt - 1) & MASK
    out_up = 0
    out_tsval = 0
    out_tsecr = 0
    out_blocks = 0
    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
    if out_wnd > 65535:
        out_wnd = 65535
    tcb.ack_due = False
    if (
        tcb.sending_urgent
        and tcb.snd_up != out_seq
        and (tcb.snd_up - out_seq) & MASK < 2_147_483_648
    ):
        out_up = (tcb.snd_up - out_seq) & MASK
        if out_up > 65535:
            out_up = 65535
        out_has_urg = True
    if tcb.stamping:
        out_tsval = (host.timestamp_offset + host.clock) & MASK
        out_has_tsval = True
        out_tsecr = tcb.ts_recent
        tcb.last_ack_sent = tcb.rcv_nxt
    if tcb.sacking:
        out_blocks = host.blocks_to_report
    if tcb.owed > 0:
        tcb.owed = 0
        if tcb.running_delayed_ack:
            tcb.running_delayed_ack = False
            host.stop_delayed_ack()
    if tcb.ecn:
        out_has_ece = tcb.echoing
    out_blocks = (
        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8) if out_blocks > 0 else 0
    )
    host.send(
        ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0), seq=out_seq,
        ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc, security=tcb.tcb_security,
        tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
        report=tcb.sacking,
    )
    host.start_keep_alive(host.keep_alive if host.keep_alive < 75000 else 75000)
    tcb.running_keep_alive = True


KEEP_ALIVE_TIMEOUT: Final = (
    _keep_alive_timeout_in_closed_etc,  # CLOSED
    _keep_alive_timeout_in_closed_etc,  # LISTEN
    _keep_alive_timeout_in_closed_etc,  # SYN-SENT
    _keep_alive_timeout_in_closed_etc,  # SYN-RECEIVED
    _keep_alive_timeout_in_established_etc,  # ESTABLISHED
    _keep_alive_timeout_in_closed_etc,  # FIN-WAIT-1
    _keep_alive_timeout_in_established_etc,  # FIN-WAIT-2
    _keep_alive_timeout_in_established_etc,  # CLOSE-WAIT
    _keep_alive_timeout_in_closed_etc,  # CLOSING
    _keep_alive_timeout_in_closed_etc,  # LAST-ACK
    _keep_alive_timeout_in_closed_etc,  # TIME-WAIT
)


def _mtu_search_timeout(tcb: Tcb, host: Host) -> None:
    """MTU-SEARCH-TIMEOUT in any state."""
    plp_agreed = tcb.plp_agreed
    tcb.running_mtu_search = False
    # search_again (spec/rfc9293/rules/path_mtu.spec:80)
    if plp_agreed > 0 and tcb.plp_high < plp_agreed and tcb.plp_high < tcb.snd_mss + 8:
        tcb.plp_high = plp_agreed


MTU_SEARCH_TIMEOUT: Final = (
    _mtu_search_timeout,  # CLOSED
    _mtu_search_timeout,  # LISTEN
    _mtu_search_timeout,  # SYN-SENT
    _mtu_search_timeout,  # SYN-RECEIVED
    _mtu_search_timeout,  # ESTABLISHED
    _mtu_search_timeout,  # FIN-WAIT-1
    _mtu_search_timeout,  # FIN-WAIT-2
    _mtu_search_timeout,  # CLOSE-WAIT
    _mtu_search_timeout,  # CLOSING
    _mtu_search_timeout,  # LAST-ACK
    _mtu_search_timeout,  # TIME-WAIT
)


def _output_in_closed_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in CLOSED, LISTEN, SYN-SENT."""


def _output_in_syn_received(tcb: Tcb, host: Host) -> None:
    """OUTPUT in SYN-RECEIVED."""
    firings = 0
    while True:
        # ack (spec/rfc793/rules/output.spec:83)
        if tcb.ack_due:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if tcb.sacking:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=tcb.sacking,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        return


def _output_in_established_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in ESTABLISHED, CLOSE-WAIT."""
    firings = 0
    while True:
        # ack_with_blocks (spec/rfc9293/rules/blocks_beside_text.spec:28)
        if tcb.ack_due and host.lost_length > 0 and tcb.sacking and host.blocks_to_report > 0:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=True,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack_with_blocks (spec/rfc9293/rules/blocks_beside_text.spec:28)")
            continue
        # raise_mss (spec/rfc9293/rules/path_mtu.spec:113)
        if tcb.plp_probe > 0 and tcb.plp_left == 0:
            tcb.snd_mss = tcb.plp_probe
            host.path_grew()
            # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:118)
            tcb.plp_probe = 0
            tcb.plp_left = 0
            if tcb.snd_mss == tcb.plp_agreed:
                tcb.plp_agreed = 0
                tcb.plp_high = 0
            elif tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8:
                host.start_mtu_search(600_000)
                tcb.running_mtu_search = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("raise_mss (spec/rfc9293/rules/path_mtu.spec:113)")
            continue
        # lost_mtu_probe (spec/rfc9293/rules/path_mtu.spec:129)
        if (
            tcb.plp_probe > 0
            and tcb.to_recover <= 0
            and host.lost_length > 0
            and host.lost_offset + tcb.plp_probe == tcb.plp_left
            and tcb.plp_left <= tcb.unacked
            and tcb.plp_probe <= (tcb.snd_mss if tcb.snd_mss > host.burst else host.burst)
        ):
            # resend(lost_offset, PLP.PROBE) (spec/rfc9293/rules/path_mtu.spec:134)
            offset = host.lost_offset
            length = tcb.plp_probe
            last = tcb.fin_sent and offset + tcb.plp_probe == tcb.unacked
            # send <SEQ=SND.UNA +... (spec/rfc793/rules/output.spec:59)
            out_has_psh = False
            out_has_urg = False
            out_has_ece = False
            out_has_cwr = False
            out_has_tsval = False
            out_seq = (tcb.snd_una + offset) & MASK
            out_up = 0
            out_data = tcb.plp_probe
            out_offset = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_report = False
            out_ect = False
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
            tcb.ack_due = False
            if tcb.plp_probe > 0:
                out_offset = (out_seq - tcb.snd_una) & MASK
                out_has_psh = out_offset < tcb.pushed <= out_offset + tcb.plp_probe
            if (
                tcb.sending_urgent
                and tcb.snd_up != out_seq
                and (tcb.snd_up - out_seq) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - out_seq) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if (
                tcb.plp_probe > 0
                and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                and out_has_tsval
            ):
                tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                tcb.eifel_ts = out_tsval
            if tcb.plp_probe == 0:
                out_report = tcb.sacking
            if (
                tcb.plp_probe > 0
                and tcb.sacking
                and host.blocks_to_report > 0
                and tcb.plp_probe + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
            ):
                out_report = True
            if out_report:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if (
                tcb.plp_probe > 0
                and tcb.tlp_new > 0
                and (tcb.snd_nxt - tcb.snd_una) & MASK < tcb.tlp_new
            ):
                out_has_psh = True
            if (
                (tcb.plp_probe > 0 or last)
                and out_seq != tcb.snd_nxt
                and out_seq == tcb.snd_una
                and tcb.oldest_tries < 3
            ):
                if tcb.running_retransmission:
                    host.start_retransmission(host.rto)
                if tcb.plp_probe > 128 and tcb.snd_wnd > 0:
                    tcb.oldest_tries = tcb.oldest_tries + 1
            if tcb.ecn:
                out_has_ece = tcb.echoing
                if (
                    tcb.plp_probe > 0
                    and out_seq == tcb.snd_nxt
                    and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0
                ):
                    out_ect = True
                    out_has_cwr = tcb.cwr_due
                    tcb.cwr_due = False
            if tcb.plp_probe > 0 and tcb.plp_probe > 0 and out_seq != tcb.snd_nxt:
                if tcb.plp_left - tcb.plp_probe <= (out_seq - tcb.snd_una) & MASK < tcb.plp_left:
                    tcb.plp_high = min(tcb.plp_high, tcb.plp_probe - 1)
                    host.start_mtu_search(
                        600_000
                        if tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8
                        else host.time_between_losses
                    )
                    tcb.running_mtu_search = True
                # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:146)
                tcb.plp_probe = 0
                tcb.plp_left = 0
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=(FIN if last else 0)
                | (PSH if out_has_psh else 0)
                | ACK
                | (URG if out_has_urg else 0)
                | (ECE if out_has_ece else 0)
                | (CWR if out_has_cwr else 0),
                seq=out_seq, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=out_data,
                prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
                report=out_report, ect=out_ect,
            )
            host.resent(offset, length)
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("lost_mtu_probe (spec/rfc9293/rules/path_mtu.spec:129)")
            continue
        # lost_text (spec/rfc9293/rules/pacing.spec:22)
        if (
            host.lost_length > 0
            and (tcb.to_recover <= 0 or host.pipe < host.cwnd)
            and not (tcb.to_recover > 0 and tcb.running_next_burst)
        ):
            offset_2 = host.lost_offset
            length_2 = host.lost_length
            limit = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
            if limit < length_2:
                length_2 = limit
            if tcb.to_recover <= 0:
                # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:147)
                # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                host.remember_congestion_window()
                if tcb.stamping:
                    tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                if tcb.reduced_for <= 1:
                    host.congestion_experienced()
                    if tcb.ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                        tcb.cwr_due = True
                        tcb.reduced_for = ((tcb.snd_nxt - tcb.snd_una) & MASK) + 1
                span = (tcb.snd_nxt - tcb.snd_una) & MASK
                # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                tcb.to_recover = span
                tcb.just_recovered = False
                # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                tcb.probe_in_doubt = False
                tcb.tlp_end = 0
                tcb.tlp_new = 0
                if tcb.running_loss_probe:
                    tcb.running_loss_probe = False
                    host.stop_loss_probe()
                if tcb.ecn:
                    # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                    tcb.cwr_due = True
                    tcb.reduced_for = span + 1
                host.enter_recovery()
                host.reduce_in_proportion()
            # resend(offset, length) (spec/rfc9293/rules/congestion.spec:148)
            last_2 = tcb.fin_sent and offset_2 + length_2 == tcb.unacked
            # send <SEQ=SND.UNA +... (spec/rfc793/rules/output.spec:59)
            out_has_psh = False
            out_has_urg = False
            out_has_ece = False
            out_has_cwr = False
            out_has_tsval = False
            out_seq = (tcb.snd_una + offset_2) & MASK
            out_up = 0
            out_offset = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_report = False
            out_ect = False
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
            tcb.ack_due = False
            if length_2 > 0:
                out_offset = (out_seq - tcb.snd_una) & MASK
                out_has_psh = out_offset < tcb.pushed <= out_offset + length_2
            if (
                tcb.sending_urgent
                and tcb.snd_up != out_seq
                and (tcb.snd_up - out_seq) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - out_seq) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if length_2 > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
                tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                tcb.eifel_ts = out_tsval
            if length_2 == 0:
                out_report = tcb.sacking
            if (
                length_2 > 0
                and tcb.sacking
                and host.blocks_to_report > 0
                and length_2 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
            ):
                out_report = True
            if out_report:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if (
                length_2 > 0
                and tcb.tlp_new > 0
                and (tcb.snd_nxt - tcb.snd_una) & MASK < tcb.tlp_new
            ):
                out_has_psh = True
            if (
                (length_2 > 0 or last_2)
                and out_seq != tcb.snd_nxt
                and out_seq == tcb.snd_una
                and tcb.oldest_tries < 3
            ):
                if tcb.running_retransmission:
                    host.start_retransmission(host.rto)
                if length_2 > 128 and tcb.snd_wnd > 0:
                    tcb.oldest_tries = tcb.oldest_tries + 1
            if tcb.ecn:
                out_has_ece = tcb.echoing
                if (
                    length_2 > 0
                    and out_seq == tcb.snd_nxt
                    and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0
                ):
                    out_ect = True
                    out_has_cwr = tcb.cwr_due
                    tcb.cwr_due = False
            if length_2 > 0 and tcb.plp_probe > 0 and out_seq != tcb.snd_nxt:
                if tcb.plp_left - tcb.plp_probe <= (out_seq - tcb.snd_una) & MASK < tcb.plp_left:
                    tcb.plp_high = min(tcb.plp_high, tcb.plp_probe - 1)
                    host.start_mtu_search(
                        600_000
                        if tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8
                        else host.time_between_losses
                    )
                    tcb.running_mtu_search = True
                # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:146)
                tcb.plp_probe = 0
                tcb.plp_left = 0
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=(FIN if last_2 else 0)
                | (PSH if out_has_psh else 0)
                | ACK
                | (URG if out_has_urg else 0)
                | (ECE if out_has_ece else 0)
                | (CWR if out_has_cwr else 0),
                seq=out_seq, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_2,
                prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
                report=out_report, ect=out_ect,
            )
            host.resent(offset_2, length_2)
            if host.pacing_pause > 0:
                host.start_next_burst(host.pacing_pause)
                tcb.running_next_burst = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("lost_text (spec/rfc9293/rules/pacing.spec:22)")
            continue
        # mtu_probe (spec/rfc9293/rules/path_mtu.spec:90)
        if (
            tcb.plp_agreed > 0
            and tcb.plp_probe == 0
            and not tcb.running_mtu_search
            and not (tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8)
            and tcb.to_recover <= 0
            and tcb.duplicate_acks == 0
            and not tcb.running_next_burst
            and not (tcb.sacking and host.blocks_to_report > 0)
        ):
            span_2 = (tcb.snd_nxt - tcb.snd_una) & MASK
            mtu_probe_size = (
                tcb.plp_high
                if tcb.plp_high == tcb.plp_agreed
                else (tcb.snd_mss + tcb.plp_high + 1) // 2
            )
            limit_2 = tcb.unsent
            limit_3 = tcb.snd_wnd - span_2
            if limit_3 < limit_2:
                limit_2 = limit_3
            limit_4 = (
                host.cwnd - (
                    host.pipe if tcb.to_recover > 0 or tcb.duplicate_acks > 0 else tcb.unacked
                )
            )
            if limit_4 < limit_2:
                limit_2 = limit_4
            if limit_2 < mtu_probe_size:
                mtu_probe_size = limit_2
            limit_5 = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
            if limit_5 < mtu_probe_size:
                mtu_probe_size = limit_5
            if (
                tcb.snd_mss < mtu_probe_size
                and min(
                    tcb.plp_high
                    if tcb.plp_high == tcb.plp_agreed
                    else (tcb.snd_mss + tcb.plp_high + 1) // 2,
                    2 * tcb.snd_mss,
                ) <= mtu_probe_size
            ):
                size = mtu_probe_size
                host.send_uncut()
                # send_new_text(size) (spec/rfc9293/rules/path_mtu.spec:99)
                # send... (spec/rfc793/rules/output.spec:36)
                out_has_psh = False
                out_has_urg = False
                out_has_ece = False
                out_has_cwr = False
                out_has_tsval = False
                out_up = 0
                out_offset = 0
                out_tsval = 0
                out_tsecr = 0
                out_blocks = 0
                out_report = False
                out_ect = False
                out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                if out_wnd > 65535:
                    out_wnd = 65535
                tcb.ack_due = False
                if size > 0:
                    out_offset = span_2
                    out_has_psh = out_offset < tcb.pushed <= out_offset + size
                if (
                    tcb.sending_urgent
                    and tcb.snd_up != tcb.snd_nxt
                    and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                ):
                    out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                    if out_up > 65535:
                        out_up = 65535
                    out_has_urg = True
                if tcb.stamping:
                    out_tsval = (host.timestamp_offset + host.clock) & MASK
                    out_has_tsval = True
                    out_tsecr = tcb.ts_recent
                    tcb.last_ack_sent = tcb.rcv_nxt
                if size > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
                    tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                    tcb.eifel_ts = out_tsval
                if size == 0:
                    out_report = tcb.sacking
                if (
                    size > 0
                    and tcb.sacking
                    and host.blocks_to_report > 0
                    and size + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                ):
                    out_report = True
                if out_report:
                    out_blocks = host.blocks_to_report
                if tcb.owed > 0:
                    tcb.owed = 0
                    if tcb.running_delayed_ack:
                        tcb.running_delayed_ack = False
                        host.stop_delayed_ack()
                if size > 0 and tcb.tlp_new > 0 and span_2 < tcb.tlp_new:
                    out_has_psh = True
                if tcb.ecn:
                    out_has_ece = tcb.echoing
                    if size > 0 and tcb.snd_wnd - span_2 > 0:
                        out_ect = True
                        out_has_cwr = tcb.cwr_due
                        tcb.cwr_due = False
                out_blocks = (
                    min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                    if out_blocks > 0
                    else 0
                )
                host.send(
                    ctl=(PSH if out_has_psh else 0)
                    | ACK
                    | (URG if out_has_urg else 0)
                    | (ECE if out_has_ece else 0)
                    | (CWR if out_has_cwr else 0),
                    seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=size,
                    prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                    tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
                    report=out_report, ect=out_ect,
                )
                tcb.snd_nxt = (tcb.snd_nxt + size) & MASK
                tcb.unsent = tcb.unsent - size
                tcb.unacked = tcb.unacked + size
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
                if tcb.running_loss_probe:
                    # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                    tcb.running_loss_probe = False
                    host.stop_loss_probe()
                tcb.plp_probe = size
                tcb.plp_left = (tcb.snd_nxt - tcb.snd_una) & MASK
                if host.pacing_pause > 0:
                    host.start_next_burst(host.pacing_pause)
                    tcb.running_next_burst = True
                if (firings := firings + 1) > _MAX_FIRINGS:
                    raise Restless("mtu_probe (spec/rfc9293/rules/path_mtu.spec:90)")
                continue
        # text (spec/rfc9293/rules/pacing.spec:16)
        if tcb.unsent > 0:
            span_3 = (tcb.snd_nxt - tcb.snd_una) & MASK
            sendable = tcb.unsent
            limit_6 = tcb.snd_wnd - span_3
            if limit_6 < sendable:
                sendable = limit_6
            limit_7 = (
                host.cwnd - (
                    host.pipe if tcb.to_recover > 0 or tcb.duplicate_acks > 0 else tcb.unacked
                )
            )
            if limit_7 < sendable:
                sendable = limit_7
            if (
                (
                    tcb.snd_mss <= sendable
                    or (
                        sendable > 0
                        and (host.no_delay or tcb.snd_una == tcb.snd_nxt)
                        and (sendable == tcb.unsent or tcb.max_snd_wnd <= 2 * sendable)
                    )
                )
                and not tcb.running_next_burst
            ):
                if (
                    tcb.sacking
                    and host.blocks_to_report > 0
                    and 2 * (40 - 12 * (1 if tcb.stamping else 0)) < tcb.snd_mss
                ):
                    # send_new_text(min(sendable, SND.MSS -... (spec/rfc9293/rules/blocks_beside_text.spec:21)
                    length_3 = sendable
                    limit_8 = tcb.snd_mss - (40 - 12 * (1 if tcb.stamping else 0))
                    if limit_8 < length_3:
                        length_3 = limit_8
                    # send... (spec/rfc793/rules/output.spec:36)
                    out_has_psh = False
                    out_has_urg = False
                    out_has_ece = False
                    out_has_cwr = False
                    out_has_tsval = False
                    out_up = 0
                    out_offset = 0
                    out_tsval = 0
                    out_tsecr = 0
                    out_blocks = 0
                    out_report = False
                    out_ect = False
                    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                    if out_wnd > 65535:
                        out_wnd = 65535
                    tcb.ack_due = False
                    if length_3 > 0:
                        out_offset = span_3
                        out_has_psh = out_offset < tcb.pushed <= out_offset + length_3
                    if (
                        tcb.sending_urgent
                        and tcb.snd_up != tcb.snd_nxt
                        and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                    ):
                        out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                        if out_up > 65535:
                            out_up = 65535
                        out_has_urg = True
                    if tcb.stamping:
                        out_tsval = (host.timestamp_offset + host.clock) & MASK
                        out_has_tsval = True
                        out_tsecr = tcb.ts_recent
                        tcb.last_ack_sent = tcb.rcv_nxt
                    if (
                        length_3 > 0
                        and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                        and out_has_tsval
                    ):
                        tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                        tcb.eifel_ts = out_tsval
                    if length_3 == 0:
                        out_report = True
                    if (
                        length_3 > 0
                        and host.blocks_to_report > 0
                        and length_3 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                    ):
                        out_report = True
                    if out_report:
                        out_blocks = host.blocks_to_report
                    if tcb.owed > 0:
                        tcb.owed = 0
                        if tcb.running_delayed_ack:
                            tcb.running_delayed_ack = False
                            host.stop_delayed_ack()
                    if length_3 > 0 and tcb.tlp_new > 0 and span_3 < tcb.tlp_new:
                        out_has_psh = True
                    if tcb.ecn:
                        out_has_ece = tcb.echoing
                        if length_3 > 0 and tcb.snd_wnd - span_3 > 0:
                            out_ect = True
                            out_has_cwr = tcb.cwr_due
                            tcb.cwr_due = False
                    out_blocks = (
                        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                        if out_blocks > 0
                        else 0
                    )
                    host.send(
                        ctl=(PSH if out_has_psh else 0)
                        | ACK
                        | (URG if out_has_urg else 0)
                        | (ECE if out_has_ece else 0)
                        | (CWR if out_has_cwr else 0),
                        seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_3,
                        prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                        tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr,
                        blocks=out_blocks, report=out_report, ect=out_ect,
                    )
                    tcb.snd_nxt = (tcb.snd_nxt + length_3) & MASK
                    tcb.unsent = tcb.unsent - length_3
                    tcb.unacked = tcb.unacked + length_3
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
                    if tcb.running_loss_probe:
                        # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                else:
                    most = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
                    length_4 = sendable if sendable < most else most
                    if (
                        length_4 == most
                        or (
                            length_4 == tcb.unsent and (host.no_delay or tcb.snd_una == tcb.snd_nxt)
                        )
                    ):
                        # send_new_text(length) (spec/rfc9293/rules/small_segments.spec:34)
                        # send... (spec/rfc793/rules/output.spec:36)
                        out_has_psh = False
                        out_has_urg = False
                        out_has_ece = False
                        out_has_cwr = False
                        out_has_tsval = False
                        out_up = 0
                        out_offset = 0
                        out_tsval = 0
                        out_tsecr = 0
                        out_blocks = 0
                        out_report = False
                        out_ect = False
                        out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                        if out_wnd > 65535:
                            out_wnd = 65535
                        tcb.ack_due = False
                        if length_4 > 0:
                            out_offset = span_3
                            out_has_psh = out_offset < tcb.pushed <= out_offset + length_4
                        if (
                            tcb.sending_urgent
                            and tcb.snd_up != tcb.snd_nxt
                            and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                        ):
                            out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                            if out_up > 65535:
                                out_up = 65535
                            out_has_urg = True
                        if tcb.stamping:
                            out_tsval = (host.timestamp_offset + host.clock) & MASK
                            out_has_tsval = True
                            out_tsecr = tcb.ts_recent
                            tcb.last_ack_sent = tcb.rcv_nxt
                        if (
                            length_4 > 0
                            and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                            and out_has_tsval
                        ):
                            tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                            tcb.eifel_ts = out_tsval
                        if length_4 == 0:
                            out_report = tcb.sacking
                        if (
                            length_4 > 0
                            and tcb.sacking
                            and host.blocks_to_report > 0
                            and length_4 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                        ):
                            out_report = True
                        if out_report:
                            out_blocks = host.blocks_to_report
                        if tcb.owed > 0:
                            tcb.owed = 0
                            if tcb.running_delayed_ack:
                                tcb.running_delayed_ack = False
                                host.stop_delayed_ack()
                        if length_4 > 0 and tcb.tlp_new > 0 and span_3 < tcb.tlp_new:
                            out_has_psh = True
                        if tcb.ecn:
                            out_has_ece = tcb.echoing
                            if length_4 > 0 and tcb.snd_wnd - span_3 > 0:
                                out_ect = True
                                out_has_cwr = tcb.cwr_due
                                tcb.cwr_due = False
                        out_blocks = (
                            min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                            if out_blocks > 0
                            else 0
                        )
                        host.send(
                            ctl=(PSH if out_has_psh else 0)
                            | ACK
                            | (URG if out_has_urg else 0)
                            | (ECE if out_has_ece else 0)
                            | (CWR if out_has_cwr else 0),
                            seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_4,
                            prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                            tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr,
                            blocks=out_blocks, report=out_report, ect=out_ect,
                        )
                        tcb.snd_nxt = (tcb.snd_nxt + length_4) & MASK
                        tcb.unsent = tcb.unsent - length_4
                        tcb.unacked = tcb.unacked + length_4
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
                        if tcb.running_loss_probe:
                            # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                            tcb.running_loss_probe = False
                            host.stop_loss_probe()
                    else:
                        # send_new_text(whole_packets(length)) (spec/rfc9293/rules/small_segments.spec:36)
                        length_5 = (
                            (length_4 if length_4 < tcb.snd_mss else tcb.snd_mss)
                            if length_4 < 2 * tcb.snd_mss
                            else 2 * tcb.snd_mss
                            if length_4 < 3 * tcb.snd_mss
                            else 3 * tcb.snd_mss
                            if length_4 < 4 * tcb.snd_mss
                            else 4 * tcb.snd_mss
                            if length_4 < 5 * tcb.snd_mss
                            else 5 * tcb.snd_mss
                            if length_4 < 6 * tcb.snd_mss
                            else 6 * tcb.snd_mss
                            if length_4 < 7 * tcb.snd_mss
                            else 7 * tcb.snd_mss
                            if length_4 < 8 * tcb.snd_mss
                            else 8 * tcb.snd_mss
                            if length_4 < 9 * tcb.snd_mss
                            else 9 * tcb.snd_mss
                            if length_4 < 10 * tcb.snd_mss
                            else 10 * tcb.snd_mss
                            if length_4 < 16 * tcb.snd_mss
                            else 16 * tcb.snd_mss
                            if length_4 < 32 * tcb.snd_mss
                            else 32 * tcb.snd_mss
                        )
                        # send... (spec/rfc793/rules/output.spec:36)
                        out_has_psh = False
                        out_has_urg = False
                        out_has_ece = False
                        out_has_cwr = False
                        out_has_tsval = False
                        out_up = 0
                        out_offset = 0
                        out_tsval = 0
                        out_tsecr = 0
                        out_blocks = 0
                        out_report = False
                        out_ect = False
                        out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                        if out_wnd > 65535:
                            out_wnd = 65535
                        tcb.ack_due = False
                        if length_5 > 0:
                            out_offset = span_3
                            out_has_psh = out_offset < tcb.pushed <= out_offset + length_5
                        if (
                            tcb.sending_urgent
                            and tcb.snd_up != tcb.snd_nxt
                            and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                        ):
                            out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                            if out_up > 65535:
                                out_up = 65535
                            out_has_urg = True
                        if tcb.stamping:
                            out_tsval = (host.timestamp_offset + host.clock) & MASK
                            out_has_tsval = True
                            out_tsecr = tcb.ts_recent
                            tcb.last_ack_sent = tcb.rcv_nxt
                        if (
                            length_5 > 0
                            and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                            and out_has_tsval
                        ):
                            tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                            tcb.eifel_ts = out_tsval
                        if length_5 == 0:
                            out_report = tcb.sacking
                        if (
                            length_5 > 0
                            and tcb.sacking
                            and host.blocks_to_report > 0
                            and length_5 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                        ):
                            out_report = True
                        if out_report:
                            out_blocks = host.blocks_to_report
                        if tcb.owed > 0:
                            tcb.owed = 0
                            if tcb.running_delayed_ack:
                                tcb.running_delayed_ack = False
                                host.stop_delayed_ack()
                        if length_5 > 0 and tcb.tlp_new > 0 and span_3 < tcb.tlp_new:
                            out_has_psh = True
                        if tcb.ecn:
                            out_has_ece = tcb.echoing
                            if length_5 > 0 and tcb.snd_wnd - span_3 > 0:
                                out_ect = True
                                out_has_cwr = tcb.cwr_due
                                tcb.cwr_due = False
                        out_blocks = (
                            min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                            if out_blocks > 0
                            else 0
                        )
                        host.send(
                            ctl=(PSH if out_has_psh else 0)
                            | ACK
                            | (URG if out_has_urg else 0)
                            | (ECE if out_has_ece else 0)
                            | (CWR if out_has_cwr else 0),
                            seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_5,
                            prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                            tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr,
                            blocks=out_blocks, report=out_report, ect=out_ect,
                        )
                        tcb.snd_nxt = (tcb.snd_nxt + length_5) & MASK
                        tcb.unsent = tcb.unsent - length_5
                        tcb.unacked = tcb.unacked + length_5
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
                        if tcb.running_loss_probe:
                            # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                            tcb.running_loss_probe = False
                            host.stop_loss_probe()
                if host.pacing_pause > 0:
                    host.start_next_burst(host.pacing_pause)
                    tcb.running_next_burst = True
                if (firings := firings + 1) > _MAX_FIRINGS:
                    raise Restless("text (spec/rfc9293/rules/pacing.spec:16)")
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
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if tcb.sacking:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=tcb.sacking,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        # delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)
        if tcb.owed > 0 and not tcb.running_delayed_ack:
            if tcb.saw_bulk_loss and tcb.owed >= 500:
                host.start_delayed_ack(2)
                tcb.running_delayed_ack = True
            else:
                host.start_delayed_ack(40)
                tcb.running_delayed_ack = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)")
            continue
        # await_tail (spec/rfc9293/rules/loss_probe.spec:65)
        if (
            not tcb.running_loss_probe
            and tcb.snd_una != tcb.snd_nxt
            and not tcb.tail_probed
            and tcb.to_recover <= 0
            and tcb.sacking
            and tcb.syn_acknowledged
            and tcb.snd_wnd > 0
            and host.segments_sacked == 0
        ):
            pto = host.pto
            if pto > 0:
                host.start_loss_probe(pto)
                tcb.running_loss_probe = True
                if (firings := firings + 1) > _MAX_FIRINGS:
                    raise Restless("await_tail (spec/rfc9293/rules/loss_probe.spec:65)")
                continue
        # await_silence (spec/rfc9293/rules/keep_alive.spec:18)
        if (
            host.keep_alive > 0
            and tcb.snd_una == tcb.snd_nxt
            and (not tcb.running_keep_alive or tcb.idle_time != host.keep_alive)
        ):
            tcb.idle_time = host.keep_alive
            host.start_keep_alive(host.keep_alive)
            tcb.running_keep_alive = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("await_silence (spec/rfc9293/rules/keep_alive.spec:18)")
            continue
        return


def _output_in_fin_wait_1_etc(tcb: Tcb, host: Host) -> None:
    """OUTPUT in FIN-WAIT-1, CLOSING, LAST-ACK."""
    firings = 0
    while True:
        # ack_with_blocks (spec/rfc9293/rules/blocks_beside_text.spec:28)
        if tcb.ack_due and host.lost_length > 0 and tcb.sacking and host.blocks_to_report > 0:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=True,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack_with_blocks (spec/rfc9293/rules/blocks_beside_text.spec:28)")
            continue
        # raise_mss (spec/rfc9293/rules/path_mtu.spec:113)
        if tcb.plp_probe > 0 and tcb.plp_left == 0:
            tcb.snd_mss = tcb.plp_probe
            host.path_grew()
            # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:118)
            tcb.plp_probe = 0
            tcb.plp_left = 0
            if tcb.snd_mss == tcb.plp_agreed:
                tcb.plp_agreed = 0
                tcb.plp_high = 0
            elif tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8:
                host.start_mtu_search(600_000)
                tcb.running_mtu_search = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("raise_mss (spec/rfc9293/rules/path_mtu.spec:113)")
            continue
        # lost_mtu_probe (spec/rfc9293/rules/path_mtu.spec:129)
        if (
            tcb.plp_probe > 0
            and tcb.to_recover <= 0
            and host.lost_length > 0
            and host.lost_offset + tcb.plp_probe == tcb.plp_left
            and tcb.plp_left <= tcb.unacked
            and tcb.plp_probe <= (tcb.snd_mss if tcb.snd_mss > host.burst else host.burst)
        ):
            # resend(lost_offset, PLP.PROBE) (spec/rfc9293/rules/path_mtu.spec:134)
            offset = host.lost_offset
            length = tcb.plp_probe
            last = tcb.fin_sent and offset + tcb.plp_probe == tcb.unacked
            # send <SEQ=SND.UNA +... (spec/rfc793/rules/output.spec:59)
            out_has_psh = False
            out_has_urg = False
            out_has_ece = False
            out_has_cwr = False
            out_has_tsval = False
            out_seq = (tcb.snd_una + offset) & MASK
            out_up = 0
            out_data = tcb.plp_probe
            out_offset = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_report = False
            out_ect = False
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
            tcb.ack_due = False
            if tcb.plp_probe > 0:
                out_offset = (out_seq - tcb.snd_una) & MASK
                out_has_psh = out_offset < tcb.pushed <= out_offset + tcb.plp_probe
            if (
                tcb.sending_urgent
                and tcb.snd_up != out_seq
                and (tcb.snd_up - out_seq) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - out_seq) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if (
                tcb.plp_probe > 0
                and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                and out_has_tsval
            ):
                tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                tcb.eifel_ts = out_tsval
            if tcb.plp_probe == 0:
                out_report = tcb.sacking
            if (
                tcb.plp_probe > 0
                and tcb.sacking
                and host.blocks_to_report > 0
                and tcb.plp_probe + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
            ):
                out_report = True
            if out_report:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if (
                tcb.plp_probe > 0
                and tcb.tlp_new > 0
                and (tcb.snd_nxt - tcb.snd_una) & MASK < tcb.tlp_new
            ):
                out_has_psh = True
            if (
                (tcb.plp_probe > 0 or last)
                and out_seq != tcb.snd_nxt
                and out_seq == tcb.snd_una
                and tcb.oldest_tries < 3
            ):
                if tcb.running_retransmission:
                    host.start_retransmission(host.rto)
                if tcb.plp_probe > 128 and tcb.snd_wnd > 0:
                    tcb.oldest_tries = tcb.oldest_tries + 1
            if tcb.ecn:
                out_has_ece = tcb.echoing
                if (
                    tcb.plp_probe > 0
                    and out_seq == tcb.snd_nxt
                    and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0
                ):
                    out_ect = True
                    out_has_cwr = tcb.cwr_due
                    tcb.cwr_due = False
            if tcb.plp_probe > 0 and tcb.plp_probe > 0 and out_seq != tcb.snd_nxt:
                if tcb.plp_left - tcb.plp_probe <= (out_seq - tcb.snd_una) & MASK < tcb.plp_left:
                    tcb.plp_high = min(tcb.plp_high, tcb.plp_probe - 1)
                    host.start_mtu_search(
                        600_000
                        if tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8
                        else host.time_between_losses
                    )
                    tcb.running_mtu_search = True
                # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:146)
                tcb.plp_probe = 0
                tcb.plp_left = 0
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=(FIN if last else 0)
                | (PSH if out_has_psh else 0)
                | ACK
                | (URG if out_has_urg else 0)
                | (ECE if out_has_ece else 0)
                | (CWR if out_has_cwr else 0),
                seq=out_seq, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=out_data,
                prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
                report=out_report, ect=out_ect,
            )
            host.resent(offset, length)
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("lost_mtu_probe (spec/rfc9293/rules/path_mtu.spec:129)")
            continue
        # lost_text (spec/rfc9293/rules/pacing.spec:22)
        if (
            host.lost_length > 0
            and (tcb.to_recover <= 0 or host.pipe < host.cwnd)
            and not (tcb.to_recover > 0 and tcb.running_next_burst)
        ):
            offset_2 = host.lost_offset
            length_2 = host.lost_length
            limit = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
            if limit < length_2:
                length_2 = limit
            if tcb.to_recover <= 0:
                # begin_fast_recovery (spec/rfc9293/rules/congestion.spec:147)
                # prepare_to_undo (spec/rfc9293/rules/undo.spec:32)
                host.remember_congestion_window()
                if tcb.stamping:
                    tcb.eifel_stage = EIFEL_STAGE_BEFORE_RESENDING
                if tcb.reduced_for <= 1:
                    host.congestion_experienced()
                    if tcb.ecn:
                        # note_reduction (spec/rfc9293/rules/ecn.spec:43)
                        tcb.cwr_due = True
                        tcb.reduced_for = ((tcb.snd_nxt - tcb.snd_una) & MASK) + 1
                span = (tcb.snd_nxt - tcb.snd_una) & MASK
                # begin_recovery (spec/rfc9293/rules/congestion.spec:73)
                tcb.to_recover = span
                tcb.just_recovered = False
                # forget_probe (spec/rfc9293/rules/loss_probe.spec:28)
                tcb.probe_in_doubt = False
                tcb.tlp_end = 0
                tcb.tlp_new = 0
                if tcb.running_loss_probe:
                    tcb.running_loss_probe = False
                    host.stop_loss_probe()
                if tcb.ecn:
                    # note_reduction (spec/rfc9293/rules/ecn.spec:36)
                    tcb.cwr_due = True
                    tcb.reduced_for = span + 1
                host.enter_recovery()
                host.reduce_in_proportion()
            # resend(offset, length) (spec/rfc9293/rules/congestion.spec:148)
            last_2 = tcb.fin_sent and offset_2 + length_2 == tcb.unacked
            # send <SEQ=SND.UNA +... (spec/rfc793/rules/output.spec:59)
            out_has_psh = False
            out_has_urg = False
            out_has_ece = False
            out_has_cwr = False
            out_has_tsval = False
            out_seq = (tcb.snd_una + offset_2) & MASK
            out_up = 0
            out_offset = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_report = False
            out_ect = False
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
            tcb.ack_due = False
            if length_2 > 0:
                out_offset = (out_seq - tcb.snd_una) & MASK
                out_has_psh = out_offset < tcb.pushed <= out_offset + length_2
            if (
                tcb.sending_urgent
                and tcb.snd_up != out_seq
                and (tcb.snd_up - out_seq) & MASK < 2_147_483_648
            ):
                out_up = (tcb.snd_up - out_seq) & MASK
                if out_up > 65535:
                    out_up = 65535
                out_has_urg = True
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if length_2 > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
                tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                tcb.eifel_ts = out_tsval
            if length_2 == 0:
                out_report = tcb.sacking
            if (
                length_2 > 0
                and tcb.sacking
                and host.blocks_to_report > 0
                and length_2 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
            ):
                out_report = True
            if out_report:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if (
                length_2 > 0
                and tcb.tlp_new > 0
                and (tcb.snd_nxt - tcb.snd_una) & MASK < tcb.tlp_new
            ):
                out_has_psh = True
            if (
                (length_2 > 0 or last_2)
                and out_seq != tcb.snd_nxt
                and out_seq == tcb.snd_una
                and tcb.oldest_tries < 3
            ):
                if tcb.running_retransmission:
                    host.start_retransmission(host.rto)
                if length_2 > 128 and tcb.snd_wnd > 0:
                    tcb.oldest_tries = tcb.oldest_tries + 1
            if tcb.ecn:
                out_has_ece = tcb.echoing
                if (
                    length_2 > 0
                    and out_seq == tcb.snd_nxt
                    and tcb.snd_wnd - ((tcb.snd_nxt - tcb.snd_una) & MASK) > 0
                ):
                    out_ect = True
                    out_has_cwr = tcb.cwr_due
                    tcb.cwr_due = False
            if length_2 > 0 and tcb.plp_probe > 0 and out_seq != tcb.snd_nxt:
                if tcb.plp_left - tcb.plp_probe <= (out_seq - tcb.snd_una) & MASK < tcb.plp_left:
                    tcb.plp_high = min(tcb.plp_high, tcb.plp_probe - 1)
                    host.start_mtu_search(
                        600_000
                        if tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8
                        else host.time_between_losses
                    )
                    tcb.running_mtu_search = True
                # forget_mtu_probe (spec/rfc9293/rules/path_mtu.spec:146)
                tcb.plp_probe = 0
                tcb.plp_left = 0
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=(FIN if last_2 else 0)
                | (PSH if out_has_psh else 0)
                | ACK
                | (URG if out_has_urg else 0)
                | (ECE if out_has_ece else 0)
                | (CWR if out_has_cwr else 0),
                seq=out_seq, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_2,
                prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
                report=out_report, ect=out_ect,
            )
            host.resent(offset_2, length_2)
            if host.pacing_pause > 0:
                host.start_next_burst(host.pacing_pause)
                tcb.running_next_burst = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("lost_text (spec/rfc9293/rules/pacing.spec:22)")
            continue
        # mtu_probe (spec/rfc9293/rules/path_mtu.spec:90)
        if (
            tcb.plp_agreed > 0
            and tcb.plp_probe == 0
            and not tcb.running_mtu_search
            and not (tcb.plp_high < tcb.plp_agreed and tcb.plp_high < tcb.snd_mss + 8)
            and tcb.to_recover <= 0
            and tcb.duplicate_acks == 0
            and not tcb.running_next_burst
            and not (tcb.sacking and host.blocks_to_report > 0)
        ):
            span_2 = (tcb.snd_nxt - tcb.snd_una) & MASK
            mtu_probe_size = (
                tcb.plp_high
                if tcb.plp_high == tcb.plp_agreed
                else (tcb.snd_mss + tcb.plp_high + 1) // 2
            )
            limit_2 = tcb.unsent
            limit_3 = tcb.snd_wnd - span_2
            if limit_3 < limit_2:
                limit_2 = limit_3
            limit_4 = (
                host.cwnd - (
                    host.pipe if tcb.to_recover > 0 or tcb.duplicate_acks > 0 else tcb.unacked
                )
            )
            if limit_4 < limit_2:
                limit_2 = limit_4
            if limit_2 < mtu_probe_size:
                mtu_probe_size = limit_2
            limit_5 = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
            if limit_5 < mtu_probe_size:
                mtu_probe_size = limit_5
            if (
                tcb.snd_mss < mtu_probe_size
                and min(
                    tcb.plp_high
                    if tcb.plp_high == tcb.plp_agreed
                    else (tcb.snd_mss + tcb.plp_high + 1) // 2,
                    2 * tcb.snd_mss,
                ) <= mtu_probe_size
            ):
                size = mtu_probe_size
                host.send_uncut()
                # send_new_text(size) (spec/rfc9293/rules/path_mtu.spec:99)
                # send... (spec/rfc793/rules/output.spec:36)
                out_has_psh = False
                out_has_urg = False
                out_has_ece = False
                out_has_cwr = False
                out_has_tsval = False
                out_up = 0
                out_offset = 0
                out_tsval = 0
                out_tsecr = 0
                out_blocks = 0
                out_report = False
                out_ect = False
                out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                if out_wnd > 65535:
                    out_wnd = 65535
                tcb.ack_due = False
                if size > 0:
                    out_offset = span_2
                    out_has_psh = out_offset < tcb.pushed <= out_offset + size
                if (
                    tcb.sending_urgent
                    and tcb.snd_up != tcb.snd_nxt
                    and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                ):
                    out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                    if out_up > 65535:
                        out_up = 65535
                    out_has_urg = True
                if tcb.stamping:
                    out_tsval = (host.timestamp_offset + host.clock) & MASK
                    out_has_tsval = True
                    out_tsecr = tcb.ts_recent
                    tcb.last_ack_sent = tcb.rcv_nxt
                if size > 0 and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING and out_has_tsval:
                    tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                    tcb.eifel_ts = out_tsval
                if size == 0:
                    out_report = tcb.sacking
                if (
                    size > 0
                    and tcb.sacking
                    and host.blocks_to_report > 0
                    and size + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                ):
                    out_report = True
                if out_report:
                    out_blocks = host.blocks_to_report
                if tcb.owed > 0:
                    tcb.owed = 0
                    if tcb.running_delayed_ack:
                        tcb.running_delayed_ack = False
                        host.stop_delayed_ack()
                if size > 0 and tcb.tlp_new > 0 and span_2 < tcb.tlp_new:
                    out_has_psh = True
                if tcb.ecn:
                    out_has_ece = tcb.echoing
                    if size > 0 and tcb.snd_wnd - span_2 > 0:
                        out_ect = True
                        out_has_cwr = tcb.cwr_due
                        tcb.cwr_due = False
                out_blocks = (
                    min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                    if out_blocks > 0
                    else 0
                )
                host.send(
                    ctl=(PSH if out_has_psh else 0)
                    | ACK
                    | (URG if out_has_urg else 0)
                    | (ECE if out_has_ece else 0)
                    | (CWR if out_has_cwr else 0),
                    seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=size,
                    prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                    tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr, blocks=out_blocks,
                    report=out_report, ect=out_ect,
                )
                tcb.snd_nxt = (tcb.snd_nxt + size) & MASK
                tcb.unsent = tcb.unsent - size
                tcb.unacked = tcb.unacked + size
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
                if tcb.running_loss_probe:
                    # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                    tcb.running_loss_probe = False
                    host.stop_loss_probe()
                tcb.plp_probe = size
                tcb.plp_left = (tcb.snd_nxt - tcb.snd_una) & MASK
                if host.pacing_pause > 0:
                    host.start_next_burst(host.pacing_pause)
                    tcb.running_next_burst = True
                if (firings := firings + 1) > _MAX_FIRINGS:
                    raise Restless("mtu_probe (spec/rfc9293/rules/path_mtu.spec:90)")
                continue
        # text (spec/rfc9293/rules/pacing.spec:16)
        if tcb.unsent > 0:
            span_3 = (tcb.snd_nxt - tcb.snd_una) & MASK
            sendable = tcb.unsent
            limit_6 = tcb.snd_wnd - span_3
            if limit_6 < sendable:
                sendable = limit_6
            limit_7 = (
                host.cwnd - (
                    host.pipe if tcb.to_recover > 0 or tcb.duplicate_acks > 0 else tcb.unacked
                )
            )
            if limit_7 < sendable:
                sendable = limit_7
            if (
                (
                    tcb.snd_mss <= sendable
                    or (
                        sendable > 0 and (sendable == tcb.unsent or tcb.max_snd_wnd <= 2 * sendable)
                    )
                )
                and not tcb.running_next_burst
            ):
                if (
                    tcb.sacking
                    and host.blocks_to_report > 0
                    and 2 * (40 - 12 * (1 if tcb.stamping else 0)) < tcb.snd_mss
                ):
                    # send_new_text(min(sendable, SND.MSS -... (spec/rfc9293/rules/blocks_beside_text.spec:21)
                    length_3 = sendable
                    limit_8 = tcb.snd_mss - (40 - 12 * (1 if tcb.stamping else 0))
                    if limit_8 < length_3:
                        length_3 = limit_8
                    # send... (spec/rfc793/rules/output.spec:36)
                    out_has_psh = False
                    out_has_urg = False
                    out_has_ece = False
                    out_has_cwr = False
                    out_has_tsval = False
                    out_up = 0
                    out_offset = 0
                    out_tsval = 0
                    out_tsecr = 0
                    out_blocks = 0
                    out_report = False
                    out_ect = False
                    out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                    if out_wnd > 65535:
                        out_wnd = 65535
                    tcb.ack_due = False
                    if length_3 > 0:
                        out_offset = span_3
                        out_has_psh = out_offset < tcb.pushed <= out_offset + length_3
                    if (
                        tcb.sending_urgent
                        and tcb.snd_up != tcb.snd_nxt
                        and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                    ):
                        out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                        if out_up > 65535:
                            out_up = 65535
                        out_has_urg = True
                    if tcb.stamping:
                        out_tsval = (host.timestamp_offset + host.clock) & MASK
                        out_has_tsval = True
                        out_tsecr = tcb.ts_recent
                        tcb.last_ack_sent = tcb.rcv_nxt
                    if (
                        length_3 > 0
                        and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                        and out_has_tsval
                    ):
                        tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                        tcb.eifel_ts = out_tsval
                    if length_3 == 0:
                        out_report = True
                    if (
                        length_3 > 0
                        and host.blocks_to_report > 0
                        and length_3 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                    ):
                        out_report = True
                    if out_report:
                        out_blocks = host.blocks_to_report
                    if tcb.owed > 0:
                        tcb.owed = 0
                        if tcb.running_delayed_ack:
                            tcb.running_delayed_ack = False
                            host.stop_delayed_ack()
                    if length_3 > 0 and tcb.tlp_new > 0 and span_3 < tcb.tlp_new:
                        out_has_psh = True
                    if tcb.ecn:
                        out_has_ece = tcb.echoing
                        if length_3 > 0 and tcb.snd_wnd - span_3 > 0:
                            out_ect = True
                            out_has_cwr = tcb.cwr_due
                            tcb.cwr_due = False
                    out_blocks = (
                        min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                        if out_blocks > 0
                        else 0
                    )
                    host.send(
                        ctl=(PSH if out_has_psh else 0)
                        | ACK
                        | (URG if out_has_urg else 0)
                        | (ECE if out_has_ece else 0)
                        | (CWR if out_has_cwr else 0),
                        seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_3,
                        prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                        tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr,
                        blocks=out_blocks, report=out_report, ect=out_ect,
                    )
                    tcb.snd_nxt = (tcb.snd_nxt + length_3) & MASK
                    tcb.unsent = tcb.unsent - length_3
                    tcb.unacked = tcb.unacked + length_3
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
                    if tcb.running_loss_probe:
                        # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                        tcb.running_loss_probe = False
                        host.stop_loss_probe()
                else:
                    most = tcb.snd_mss if tcb.snd_mss > host.burst else host.burst
                    length_4 = sendable if sendable < most else most
                    if length_4 == most or length_4 == tcb.unsent:
                        # send_new_text(length) (spec/rfc9293/rules/small_segments.spec:34)
                        # send... (spec/rfc793/rules/output.spec:36)
                        out_has_psh = False
                        out_has_urg = False
                        out_has_ece = False
                        out_has_cwr = False
                        out_has_tsval = False
                        out_up = 0
                        out_offset = 0
                        out_tsval = 0
                        out_tsecr = 0
                        out_blocks = 0
                        out_report = False
                        out_ect = False
                        out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                        if out_wnd > 65535:
                            out_wnd = 65535
                        tcb.ack_due = False
                        if length_4 > 0:
                            out_offset = span_3
                            out_has_psh = out_offset < tcb.pushed <= out_offset + length_4
                        if (
                            tcb.sending_urgent
                            and tcb.snd_up != tcb.snd_nxt
                            and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                        ):
                            out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                            if out_up > 65535:
                                out_up = 65535
                            out_has_urg = True
                        if tcb.stamping:
                            out_tsval = (host.timestamp_offset + host.clock) & MASK
                            out_has_tsval = True
                            out_tsecr = tcb.ts_recent
                            tcb.last_ack_sent = tcb.rcv_nxt
                        if (
                            length_4 > 0
                            and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                            and out_has_tsval
                        ):
                            tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                            tcb.eifel_ts = out_tsval
                        if length_4 == 0:
                            out_report = tcb.sacking
                        if (
                            length_4 > 0
                            and tcb.sacking
                            and host.blocks_to_report > 0
                            and length_4 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                        ):
                            out_report = True
                        if out_report:
                            out_blocks = host.blocks_to_report
                        if tcb.owed > 0:
                            tcb.owed = 0
                            if tcb.running_delayed_ack:
                                tcb.running_delayed_ack = False
                                host.stop_delayed_ack()
                        if length_4 > 0 and tcb.tlp_new > 0 and span_3 < tcb.tlp_new:
                            out_has_psh = True
                        if tcb.ecn:
                            out_has_ece = tcb.echoing
                            if length_4 > 0 and tcb.snd_wnd - span_3 > 0:
                                out_ect = True
                                out_has_cwr = tcb.cwr_due
                                tcb.cwr_due = False
                        out_blocks = (
                            min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                            if out_blocks > 0
                            else 0
                        )
                        host.send(
                            ctl=(PSH if out_has_psh else 0)
                            | ACK
                            | (URG if out_has_urg else 0)
                            | (ECE if out_has_ece else 0)
                            | (CWR if out_has_cwr else 0),
                            seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_4,
                            prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                            tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr,
                            blocks=out_blocks, report=out_report, ect=out_ect,
                        )
                        tcb.snd_nxt = (tcb.snd_nxt + length_4) & MASK
                        tcb.unsent = tcb.unsent - length_4
                        tcb.unacked = tcb.unacked + length_4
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
                        if tcb.running_loss_probe:
                            # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                            tcb.running_loss_probe = False
                            host.stop_loss_probe()
                    else:
                        # send_new_text(whole_packets(length)) (spec/rfc9293/rules/small_segments.spec:36)
                        length_5 = (
                            (length_4 if length_4 < tcb.snd_mss else tcb.snd_mss)
                            if length_4 < 2 * tcb.snd_mss
                            else 2 * tcb.snd_mss
                            if length_4 < 3 * tcb.snd_mss
                            else 3 * tcb.snd_mss
                            if length_4 < 4 * tcb.snd_mss
                            else 4 * tcb.snd_mss
                            if length_4 < 5 * tcb.snd_mss
                            else 5 * tcb.snd_mss
                            if length_4 < 6 * tcb.snd_mss
                            else 6 * tcb.snd_mss
                            if length_4 < 7 * tcb.snd_mss
                            else 7 * tcb.snd_mss
                            if length_4 < 8 * tcb.snd_mss
                            else 8 * tcb.snd_mss
                            if length_4 < 9 * tcb.snd_mss
                            else 9 * tcb.snd_mss
                            if length_4 < 10 * tcb.snd_mss
                            else 10 * tcb.snd_mss
                            if length_4 < 16 * tcb.snd_mss
                            else 16 * tcb.snd_mss
                            if length_4 < 32 * tcb.snd_mss
                            else 32 * tcb.snd_mss
                        )
                        # send... (spec/rfc793/rules/output.spec:36)
                        out_has_psh = False
                        out_has_urg = False
                        out_has_ece = False
                        out_has_cwr = False
                        out_has_tsval = False
                        out_up = 0
                        out_offset = 0
                        out_tsval = 0
                        out_tsecr = 0
                        out_blocks = 0
                        out_report = False
                        out_ect = False
                        out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
                        if out_wnd > 65535:
                            out_wnd = 65535
                        tcb.ack_due = False
                        if length_5 > 0:
                            out_offset = span_3
                            out_has_psh = out_offset < tcb.pushed <= out_offset + length_5
                        if (
                            tcb.sending_urgent
                            and tcb.snd_up != tcb.snd_nxt
                            and (tcb.snd_up - tcb.snd_nxt) & MASK < 2_147_483_648
                        ):
                            out_up = (tcb.snd_up - tcb.snd_nxt) & MASK
                            if out_up > 65535:
                                out_up = 65535
                            out_has_urg = True
                        if tcb.stamping:
                            out_tsval = (host.timestamp_offset + host.clock) & MASK
                            out_has_tsval = True
                            out_tsecr = tcb.ts_recent
                            tcb.last_ack_sent = tcb.rcv_nxt
                        if (
                            length_5 > 0
                            and tcb.eifel_stage == EIFEL_STAGE_BEFORE_RESENDING
                            and out_has_tsval
                        ):
                            tcb.eifel_stage = EIFEL_STAGE_AWAITING_ECHO
                            tcb.eifel_ts = out_tsval
                        if length_5 == 0:
                            out_report = tcb.sacking
                        if (
                            length_5 > 0
                            and tcb.sacking
                            and host.blocks_to_report > 0
                            and length_5 + (40 - 12 * (1 if tcb.stamping else 0)) <= tcb.snd_mss
                        ):
                            out_report = True
                        if out_report:
                            out_blocks = host.blocks_to_report
                        if tcb.owed > 0:
                            tcb.owed = 0
                            if tcb.running_delayed_ack:
                                tcb.running_delayed_ack = False
                                host.stop_delayed_ack()
                        if length_5 > 0 and tcb.tlp_new > 0 and span_3 < tcb.tlp_new:
                            out_has_psh = True
                        if tcb.ecn:
                            out_has_ece = tcb.echoing
                            if length_5 > 0 and tcb.snd_wnd - span_3 > 0:
                                out_ect = True
                                out_has_cwr = tcb.cwr_due
                                tcb.cwr_due = False
                        out_blocks = (
                            min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                            if out_blocks > 0
                            else 0
                        )
                        host.send(
                            ctl=(PSH if out_has_psh else 0)
                            | ACK
                            | (URG if out_has_urg else 0)
                            | (ECE if out_has_ece else 0)
                            | (CWR if out_has_cwr else 0),
                            seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, data=length_5,
                            prc=tcb.tcb_prc, security=tcb.tcb_security, offset=out_offset,
                            tsval=out_tsval if out_has_tsval else None, tsecr=out_tsecr,
                            blocks=out_blocks, report=out_report, ect=out_ect,
                        )
                        tcb.snd_nxt = (tcb.snd_nxt + length_5) & MASK
                        tcb.unsent = tcb.unsent - length_5
                        tcb.unacked = tcb.unacked + length_5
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
                        if tcb.running_loss_probe:
                            # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                            tcb.running_loss_probe = False
                            host.stop_loss_probe()
                if host.pacing_pause > 0:
                    host.start_next_burst(host.pacing_pause)
                    tcb.running_next_burst = True
                if (firings := firings + 1) > _MAX_FIRINGS:
                    raise Restless("text (spec/rfc9293/rules/pacing.spec:16)")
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
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if tcb.sacking:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=FIN | ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=tcb.sacking,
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
            if tcb.running_loss_probe:
                # stop LOSS-PROBE (spec/rfc9293/rules/loss_probe.spec:56)
                tcb.running_loss_probe = False
                host.stop_loss_probe()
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
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if tcb.sacking:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=tcb.sacking,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        # delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)
        if tcb.owed > 0 and not tcb.running_delayed_ack:
            if tcb.saw_bulk_loss and tcb.owed >= 500:
                host.start_delayed_ack(2)
                tcb.running_delayed_ack = True
            else:
                host.start_delayed_ack(40)
                tcb.running_delayed_ack = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)")
            continue
        # await_tail (spec/rfc9293/rules/loss_probe.spec:65)
        if (
            not tcb.running_loss_probe
            and tcb.snd_una != tcb.snd_nxt
            and not tcb.tail_probed
            and tcb.to_recover <= 0
            and tcb.sacking
            and tcb.syn_acknowledged
            and tcb.snd_wnd > 0
            and host.segments_sacked == 0
        ):
            pto = host.pto
            if pto > 0:
                host.start_loss_probe(pto)
                tcb.running_loss_probe = True
                if (firings := firings + 1) > _MAX_FIRINGS:
                    raise Restless("await_tail (spec/rfc9293/rules/loss_probe.spec:65)")
                continue
        return


def _output_in_fin_wait_2(tcb: Tcb, host: Host) -> None:
    """OUTPUT in FIN-WAIT-2."""
    firings = 0
    while True:
        # ack (spec/rfc793/rules/output.spec:83)
        if tcb.ack_due:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if tcb.sacking:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=tcb.sacking,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        # delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)
        if tcb.owed > 0 and not tcb.running_delayed_ack:
            if tcb.saw_bulk_loss and tcb.owed >= 500:
                host.start_delayed_ack(2)
                tcb.running_delayed_ack = True
            else:
                host.start_delayed_ack(40)
                tcb.running_delayed_ack = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)")
            continue
        # await_silence (spec/rfc9293/rules/keep_alive.spec:18)
        if (
            host.keep_alive > 0
            and tcb.snd_una == tcb.snd_nxt
            and (not tcb.running_keep_alive or tcb.idle_time != host.keep_alive)
        ):
            tcb.idle_time = host.keep_alive
            host.start_keep_alive(host.keep_alive)
            tcb.running_keep_alive = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("await_silence (spec/rfc9293/rules/keep_alive.spec:18)")
            continue
        return


def _output_in_time_wait(tcb: Tcb, host: Host) -> None:
    """OUTPUT in TIME-WAIT."""
    firings = 0
    while True:
        # ack (spec/rfc793/rules/output.spec:83)
        if tcb.ack_due:
            # send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK> (spec/rfc793/rules/output.spec:21)
            out_has_urg = False
            out_has_ece = False
            out_has_tsval = False
            out_up = 0
            out_tsval = 0
            out_tsecr = 0
            out_blocks = 0
            out_wnd = tcb.rcv_wnd >> tcb.rcv_shift
            if out_wnd > 65535:
                out_wnd = 65535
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
            if tcb.stamping:
                out_tsval = (host.timestamp_offset + host.clock) & MASK
                out_has_tsval = True
                out_tsecr = tcb.ts_recent
                tcb.last_ack_sent = tcb.rcv_nxt
            if tcb.sacking:
                out_blocks = host.blocks_to_report
            if tcb.owed > 0:
                tcb.owed = 0
                if tcb.running_delayed_ack:
                    tcb.running_delayed_ack = False
                    host.stop_delayed_ack()
            if tcb.ecn:
                out_has_ece = tcb.echoing
            out_blocks = (
                min(out_blocks, max(38 - (10 if out_has_tsval else 0), 0) // 8)
                if out_blocks > 0
                else 0
            )
            host.send(
                ctl=ACK | (URG if out_has_urg else 0) | (ECE if out_has_ece else 0),
                seq=tcb.snd_nxt, ack=tcb.rcv_nxt, wnd=out_wnd, up=out_up, prc=tcb.tcb_prc,
                security=tcb.tcb_security, tsval=out_tsval if out_has_tsval else None,
                tsecr=out_tsecr, blocks=out_blocks, report=tcb.sacking,
            )
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("ack (spec/rfc793/rules/output.spec:83)")
            continue
        # delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)
        if tcb.owed > 0 and not tcb.running_delayed_ack:
            if tcb.saw_bulk_loss and tcb.owed >= 500:
                host.start_delayed_ack(2)
                tcb.running_delayed_ack = True
            else:
                host.start_delayed_ack(40)
                tcb.running_delayed_ack = True
            if (firings := firings + 1) > _MAX_FIRINGS:
                raise Restless("delay_ack (spec/rfc9293/rules/delayed_ack.spec:62)")
            continue
        return


OUTPUT: Final = (
    _output_in_closed_etc,  # CLOSED
    _output_in_closed_etc,  # LISTEN
    _output_in_closed_etc,  # SYN-SENT
    _output_in_syn_received,  # SYN-RECEIVED
    _output_in_established_etc,  # ESTABLISHED
    _output_in_fin_wait_1_etc,  # FIN-WAIT-1
    _output_in_fin_wait_2,  # FIN-WAIT-2
    _output_in_established_etc,  # CLOSE-WAIT
    _output_in_fin_wait_1_etc,  # CLOSING
    _output_in_fin_wait_1_etc,  # LAST-ACK
    _output_in_time_wait,  # TIME-WAIT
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
    "ICMP-ERROR": ICMP_ERROR,
    "SOCKETS-WANTED": SOCKETS_WANTED,
    "RETRANSMISSION-TIMEOUT": RETRANSMISSION_TIMEOUT,
    "PERSIST-TIMEOUT": PERSIST_TIMEOUT,
    "USER-TIMEOUT": USER_TIMEOUT,
    "TIME-WAIT-TIMEOUT": TIME_WAIT_TIMEOUT,
    "DELAYED-ACK-TIMEOUT": DELAYED_ACK_TIMEOUT,
    "LOSS-PROBE-TIMEOUT": LOSS_PROBE_TIMEOUT,
    "REORDERING-TIMEOUT": REORDERING_TIMEOUT,
    "NEXT-BURST-TIMEOUT": NEXT_BURST_TIMEOUT,
    "KEEP-ALIVE-TIMEOUT": KEEP_ALIVE_TIMEOUT,
    "MTU-SEARCH-TIMEOUT": MTU_SEARCH_TIMEOUT,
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
    "retransmissions": "retransmissions",
    "MAX.SND.WND": "max_snd_wnd",
    "scaling": "scaling",
    "SND.SHIFT": "snd_shift",
    "RCV.SHIFT": "rcv_shift",
    "stamping": "stamping",
    "TS.Recent": "ts_recent",
    "ts_recent_at": "ts_recent_at",
    "Last.ACK.sent": "last_ack_sent",
    "sacking": "sacking",
    "owed": "owed",
    "running DELAYED-ACK": "running_delayed_ack",
    "saw_bulk_loss": "saw_bulk_loss",
    "duplicate_acks": "duplicate_acks",
    "to_recover": "to_recover",
    "just_recovered": "just_recovered",
    "oldest_timed_out": "oldest_timed_out",
    "resending_all": "resending_all",
    "tail_probed": "tail_probed",
    "probe_in_doubt": "probe_in_doubt",
    "TLP.END": "tlp_end",
    "TLP.NEW": "tlp_new",
    "running LOSS-PROBE": "running_loss_probe",
    "running REORDERING": "running_reordering",
    "oldest_tries": "oldest_tries",
    "running NEXT-BURST": "running_next_burst",
    "ecn": "ecn",
    "echoing": "echoing",
    "cwr_due": "cwr_due",
    "reduced_for": "reduced_for",
    "Eifel.stage": "eifel_stage",
    "Eifel.TS": "eifel_ts",
    "unanswered": "unanswered",
    "idle_time": "idle_time",
    "running KEEP-ALIVE": "running_keep_alive",
    "PLP.AGREED": "plp_agreed",
    "PLP.HIGH": "plp_high",
    "PLP.PROBE": "plp_probe",
    "PLP.LEFT": "plp_left",
    "running MTU-SEARCH": "running_mtu_search",
    "RCV.GROWS": "rcv_grows",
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
    "WS": "ws",
    "TSval": "tsval",
    "TSecr": "tsecr",
    "SACK_PERMITTED": "sack_permitted",
    "BLOCKS": "blocks",
    "DSACK": "dsack",
    "REPORT": "report",
    "CE": "ce",
    "ECT": "ect",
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
    "ipv6": "ipv6",
    "may_challenge": "may_challenge",
    "listening": "listening",
    "replaces_an_incarnation": "replaces_an_incarnation",
    "replaced_snd_nxt": "replaced_snd_nxt",
    "offer_timestamps": "offer_timestamps",
    "clock": "clock",
    "timestamp_offset": "timestamp_offset",
    "offer_sack": "offer_sack",
    "blocks_to_report": "blocks_to_report",
    "holding": "holding",
    "cwnd": "cwnd",
    "pipe": "pipe",
    "lost_offset": "lost_offset",
    "lost_length": "lost_length",
    "since_text_was_sent": "since_text_was_sent",
    "pto": "pto",
    "measured_since_probe": "measured_since_probe",
    "path_reorders": "path_reorders",
    "segments_sacked": "segments_sacked",
    "reordering_wait": "reordering_wait",
    "repair_is_lost": "repair_is_lost",
    "no_delay": "no_delay",
    "pacing_pause": "pacing_pause",
    "offer_ecn": "offer_ecn",
    "repairs_were_needless": "repairs_were_needless",
    "keep_alive": "keep_alive",
    "time_between_losses": "time_between_losses",
    "receive_buffer_grows": "receive_buffer_grows",
    "receive_buffer_granted": "receive_buffer_granted",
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
    "challenged": "challenged",
    "reopen": "reopen",
    "note_sack": "note_sack",
    "note_duplicate": "note_duplicate",
    "note_overlap": "note_overlap",
    "collapse_congestion_window": "collapse_congestion_window",
    "restart_congestion_window": "restart_congestion_window",
    "note_duplicate_ack": "note_duplicate_ack",
    "congestion_experienced": "congestion_experienced",
    "enter_recovery": "enter_recovery",
    "leave_recovery": "leave_recovery",
    "resent": "resent",
    "probe_sent": "probe_sent",
    "presume_losses": "presume_losses",
    "reduce_again": "reduce_again",
    "reduce_in_proportion": "reduce_in_proportion",
    "probing_ended": "probing_ended",
    "remember_congestion_window": "remember_congestion_window",
    "confirm_congestion": "confirm_congestion",
    "restore_congestion_window": "restore_congestion_window",
    "path_shrank": "path_shrank",
    "send_uncut": "send_uncut",
    "path_grew": "path_grew",
}
TIMERS: Final[dict[str, str]] = {
    "RETRANSMISSION": "retransmission",
    "PERSIST": "persist",
    "USER": "user",
    "TIME-WAIT": "time_wait",
    "DELAYED-ACK": "delayed_ack",
    "LOSS-PROBE": "loss_probe",
    "REORDERING": "reordering",
    "NEXT-BURST": "next_burst",
    "KEEP-ALIVE": "keep_alive",
    "MTU-SEARCH": "mtu_search",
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
    "ipv6": False,
    "may_challenge": True,
    "listening": False,
    "replaces_an_incarnation": False,
    "replaced_snd_nxt": 0,
    "offer_timestamps": True,
    "clock": 0,
    "timestamp_offset": 0,
    "offer_sack": True,
    "blocks_to_report": 0,
    "holding": False,
    "cwnd": 1073741824,
    "pipe": 0,
    "lost_offset": 0,
    "lost_length": 0,
    "since_text_was_sent": 0,
    "pto": 0,
    "measured_since_probe": True,
    "path_reorders": False,
    "segments_sacked": 0,
    "reordering_wait": 0,
    "repair_is_lost": False,
    "no_delay": False,
    "pacing_pause": 0,
    "offer_ecn": False,
    "repairs_were_needless": False,
    "keep_alive": 0,
    "time_between_losses": 1000,
    "receive_buffer_grows": False,
    "receive_buffer_granted": 0,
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
    "ipv6": 1,
    "may_challenge": 1,
    "listening": 1,
    "replaces_an_incarnation": 1,
    "replaced_snd_nxt": 4294967295,
    "offer_timestamps": 1,
    "clock": 1152921504606846976,
    "timestamp_offset": 4294967295,
    "offer_sack": 1,
    "blocks_to_report": 4,
    "holding": 1,
    "cwnd": 1073741824,
    "pipe": 1073741824,
    "lost_offset": 268435456,
    "lost_length": 65535,
    "since_text_was_sent": 1152921504606846976,
    "pto": 240000,
    "measured_since_probe": 1,
    "path_reorders": 1,
    "segments_sacked": 255,
    "reordering_wait": 240000,
    "repair_is_lost": 1,
    "no_delay": 1,
    "pacing_pause": 240000,
    "offer_ecn": 1,
    "repairs_were_needless": 1,
    "keep_alive": 1099511627776,
    "time_between_losses": 1099511627776,
    "receive_buffer_grows": 1,
    "receive_buffer_granted": 268435456,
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
    "ws": None,
    "tsval": None,
    "tsecr": 0,
    "sack_permitted": False,
    "blocks": 0,
    "dsack": None,
    "report": False,
    "ce": False,
    "ect": False,
}
# Each input's type and default, and the actions that may change it within an event.
# "*" is any action; None is any assignment, too.
INPUT_TERMS: Final[dict[str, tuple[str, int | None, tuple[str, ...] | None]]] = {
    "new_iss": ("seq", None, ()),
    "rto": ("1..240000", None, ("*",)),
    "link_mss": ("1..65535", None, ()),
    "burst": ("0..65535", None, ("acknowledged", "path_shrank", "path_grew")),
    "send_buffer": ("1..268435456", None, ("acknowledged",)),
    "receive_buffer": ("1..268435456", None, ()),
    "authorized": ("bool", None, ()),
    "room": ("bool", None, ()),
    "max_precedence": ("0..7", None, ()),
    "security_allowed": ("bool", None, ()),
    "ipv6": ("bool", None, ()),
    "may_challenge": ("bool", None, ("challenged",)),
    "listening": ("bool", None, ()),
    "replaces_an_incarnation": ("bool", None, ()),
    "replaced_snd_nxt": ("seq", None, ()),
    "offer_timestamps": ("bool", None, ()),
    "clock": ("0..1152921504606846976", None, ()),
    "timestamp_offset": ("seq", None, ()),
    "offer_sack": ("bool", None, ()),
    "blocks_to_report": ("0..4", None, None),
    "holding": ("bool", None, ("flush",)),
    "cwnd": ("1..1073741824", None, ("*",)),
    "pipe": ("0..1073741824", None, None),
    "lost_offset": ("0..268435456", None, ("flush", "acknowledged", "collapse_congestion_window", "resent", "presume_losses", "reduce_in_proportion", "restore_congestion_window", "path_shrank")),
    "lost_length": ("0..65535", None, ("flush", "acknowledged", "collapse_congestion_window", "resent", "presume_losses", "reduce_in_proportion", "restore_congestion_window", "path_shrank")),
    "since_text_was_sent": ("0..1152921504606846976", None, ("*",)),
    "pto": ("0..240000", None, None),
    "measured_since_probe": ("bool", None, ("acknowledged", "note_sack", "probe_sent")),
    "path_reorders": ("bool", None, ("acknowledged", "note_sack")),
    "segments_sacked": ("0..255", None, ("acknowledged", "note_sack", "collapse_congestion_window", "path_shrank")),
    "reordering_wait": ("0..240000", None, ("presume_losses",)),
    "repair_is_lost": ("bool", None, ("collapse_congestion_window", "congestion_experienced", "presume_losses", "reduce_again")),
    "no_delay": ("bool", None, ()),
    "pacing_pause": ("0..240000", None, ()),
    "offer_ecn": ("bool", None, ()),
    "repairs_were_needless": ("bool", None, ("*",)),
    "keep_alive": ("0..1099511627776", None, ()),
    "time_between_losses": ("1..1099511627776", None, None),
    "receive_buffer_grows": ("bool", None, ()),
    "receive_buffer_granted": ("0..268435456", None, ("deliver",)),
}
INPUT_CONTRACTS: Final[dict[str, tuple[str, Callable[[Tcb, Host], bool]]]] = {
    "lost_length": ("lost_length == 0 or lost_offset + lost_length =< unacked", lambda tcb, host: host.lost_length == 0 or host.lost_offset + host.lost_length <= tcb.unacked),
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
    "ICMP-ERROR": ("host", (("complaint", "soft_error | hard_error | too_big | source_quench", None), ("sequence", "seq", None), ("path_mss", "0..65535", 0))),
    "SOCKETS-WANTED": ("host", ()),
    "RETRANSMISSION-TIMEOUT": ("timer", ()),
    "PERSIST-TIMEOUT": ("timer", ()),
    "USER-TIMEOUT": ("timer", ()),
    "TIME-WAIT-TIMEOUT": ("timer", ()),
    "DELAYED-ACK-TIMEOUT": ("timer", ()),
    "LOSS-PROBE-TIMEOUT": ("timer", ()),
    "REORDERING-TIMEOUT": ("timer", ()),
    "NEXT-BURST-TIMEOUT": ("timer", ()),
    "KEEP-ALIVE-TIMEOUT": ("timer", ()),
    "MTU-SEARCH-TIMEOUT": ("timer", ()),
    "OUTPUT": ("output", ()),
}
