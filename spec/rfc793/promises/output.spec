# What an end must send, and what its timeouts must do.

# Every segment but a RST tells the truth about its sender.
invariant segments_describe_their_sender
    on OUTPUT, RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT, OPEN, SEND cite "RFC 793 3.7"
{
    every sent (OUT.PRC == TCB.PRC and OUT.SECURITY == TCB.SECURITY)
    every sent (OUT.WND == advertised_window)
    every sent ((OUT has ACK) == (state != SYN-SENT) and not ack_due)
    every sent (OUT has ACK implies OUT.ACK == RCV.NXT)
    every sent (OUT.LEN == 0 implies OUT.SEQ == SND.NXT)
    every sent (OUT.SYN implies OUT.SEQ == ISS and OUT.MSS == link_mss)
    every sent (OUT.SYN == (OUT has MSS))
    every sent (OUT.URG == (not OUT.SYN and sending_urgent and OUT.SEQ < SND.UP))
}

# The rules do not rest while there is an ACK or a FIN that could go.
invariant control_is_not_held_back on idle in has_peer_syn cite "RFC 793 3.7" {
    not ack_due
    fin_is_next implies syn_acknowledged and usable_window =< 0
}

# Text goes as soon as the window has room, in segments that are as large as may be.
invariant text_is_not_held_back on OUTPUT in sending cite "RFC 793 3.7" {
    old(unsent > 0 and usable_window > 0) implies fired text
    every sent (OUT.DATA > 0 implies unsent == 0 or usable_window == 0 or OUT.DATA == burst_size)
}

# A probe carries one octet, or else the FIN.
invariant a_probe_carries_something_new on PERSIST-TIMEOUT cite "RFC 793 3.7":
    some sent (OUT.LEN > 0 and OUT.SEQ == old(SND.NXT))

# A closed window is probed after one retransmission timeout.
invariant probes_wait_one_timeout on OUTPUT cite "RFC 1122 4.2.2.17":
    started PERSIST implies started PERSIST for rto

# A timeout sends the oldest unacknowledged segment again, and backs off.
invariant timeout_resends_the_oldest on RETRANSMISSION-TIMEOUT cite "RFC 793 3.9" {
    some back_off (true) and started RETRANSMISSION for rto
    some sent (OUT.SEQ == SND.UNA and OUT.SYN == (not syn_acknowledged)
               and OUT.DATA == min(unacked, SND.MSS)
               and OUT.FIN == (syn_acknowledged and fin_sent and unacked =< SND.MSS))
}

# A new incarnation has a fresh ISS and sends its SYN.
invariant opening_sends_a_syn on OPEN, SEND, SEGMENT in CLOSED, LISTEN cite "RFC 793 3.3":
    state in has_our_syn implies ISS == new_iss and some sent (OUT.SYN and OUT.SEQ == ISS)
        and started RETRANSMISSION for rto and started USER for user_timeout

# The user timeout ends the connection, and says so.
invariant user_timeout_ends_the_connection on USER-TIMEOUT cite "RFC 793 3.9":
    deleted and signalled "error: connection aborted due to user timeout"

# TIME-WAIT lasts 2 MSL, from its start or from a repeat of the peer's FIN.
invariant time_wait_lasts_two_msl on SEGMENT, REASSEMBLE cite "RFC 793 3.5" {
    started TIME-WAIT implies started TIME-WAIT for (2 * MSL)
    old(state) == TIME-WAIT and started TIME-WAIT implies repeats_the_fin
}
