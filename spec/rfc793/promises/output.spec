# What an end must send.

# Every segment but a RST tells the truth about its sender.
invariant segments_describe_their_sender
    on OUTPUT, RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT, OPEN, SEND cite "RFC 793 3.7"
{
    every sent (not OUT.RST and OUT.PRC == TCB.PRC and OUT.SECURITY == TCB.SECURITY)
    every sent ((OUT has ACK) == (state != SYN-SENT) and not ack_due)
    every sent (OUT has ACK implies OUT.ACK == RCV.NXT)
    every sent (OUT.LEN == 0 implies OUT.SEQ == SND.NXT)
    every sent (OUT.SYN implies OUT.SEQ == ISS)
    every sent (OUT.URG == (not OUT.SYN and sending_urgent and OUT.SEQ < SND.UP))
}

# So does one that is sent while a segment is being processed, before or after its text is taken.
invariant answers_describe_their_sender on SEGMENT, REASSEMBLE in has_peer_syn cite "RFC 793 3.7" {
    every sent (OUT.RST or OUT has ACK and old(RCV.NXT) =< OUT.ACK =< RCV.NXT)
    every sent (OUT.RST or OUT.LEN > 0 or OUT.SEQ == SND.NXT)
    every sent (OUT.RST or OUT.PRC == TCB.PRC and OUT.SECURITY == TCB.SECURITY)
}

# The window that a segment could offer, in the units of its field.
def window_to_offer = if OUT has ACK then right_window_edge - OUT.ACK else RCV.WND

# A segment offers the window that there is. An end may hold back what lies beyond 32,767, and its
# SYN may offer less.
invariant the_window_is_offered on any cite "RFC 793 3.7" {
    every sent (OUT.RST or OUT.WND =< window_to_offer)
    every sent (OUT.RST or OUT.WND >= min(window_to_offer, if OUT.SYN then 536 else 32_767))
    convention offers_the_whole_window:
        every sent (OUT.RST or OUT.WND == min(window_to_offer, 65_535))
}

# A SYN names a segment size that the link takes, and no less than every host must take.
invariant the_mss_option_is_true on any cite "RFC 1122 4.2.2.6" {
    every sent (OUT has MSS implies min(link_mss, 536) =< OUT.MSS =< link_mss)
    every sent (if OUT has MSS then OUT.SYN else not OUT.SYN or link_mss == size_unless_told)
    convention mss_is_the_links: every sent (OUT.SYN implies OUT has MSS and OUT.MSS == link_mss)
}

# The rules do not rest while there is an ACK or a FIN that could go.
invariant control_is_not_held_back on idle in has_peer_syn cite "RFC 793 3.7" {
    not ack_due
    fin_waits and syn_acknowledged implies room_at_the_peer =< 0
    convention fin_need_not_await_the_handshake: fin_waits implies syn_acknowledged
}

# Text goes as soon as the window has room, in segments that are as large as may be.
invariant text_is_not_held_back on OUTPUT in sending cite "RFC 793 3.7" {
    old(unsent > 0 and room_at_the_peer > 0) implies fired text
    every sent (OUT.DATA > 0 implies unsent == 0 or room_at_the_peer =< 0 or OUT.DATA >= SND.MSS)
    convention sends_whole_bursts:
        every sent (OUT.DATA > 0 implies
            unsent == 0 or usable_window == 0 or OUT.DATA == burst_size)
}

# A bare ACK goes only when one is due, and the output rules end no connection.
invariant output_has_a_cause on OUTPUT cite "RFC 793 3.9" {
    some sent (OUT.LEN == 0) implies old(ack_due)
    unchanged(state)
}

# A new incarnation has a fresh ISS and sends its SYN.
invariant opening_sends_a_syn on OPEN, SEND, SEGMENT in CLOSED, LISTEN cite "RFC 793 3.3" {
    when state in has_our_syn {
        iss_is_fresh: ISS == new_iss
        some sent (OUT.SYN and OUT.SEQ == ISS) and started RETRANSMISSION and started USER
    }
}
