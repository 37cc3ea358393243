# What RFC 9293 itself asks, beyond tcp793.

amend clause precedence_is_agreed: unchanged(TCB.PRC)

# The user hears of every advance of the urgent pointer.
invariant each_urgent_pointer_is_signalled on SEGMENT in receiving cite "RFC 9293 3.8.5":
    old(urgent_mode) and urgent_mode and not unchanged(RCV.UP) implies signalled "urgent data"

# The user is not warned before the third timeout in a row. A scenario shows that the warning comes.
invariant the_user_is_warned_after_three_timeouts on RETRANSMISSION-TIMEOUT cite "RFC 9293 3.8.3" {
    signalled "excessive retransmissions" implies old(retransmissions) >= 2
    retransmissions =< old(retransmissions) + 1
    convention warns_once_at_the_third:
        signalled "excessive retransmissions" == (old(retransmissions) == 2)
}

# The count is of timeouts for one segment.
invariant progress_clears_the_timeouts on SEGMENT in has_our_syn cite "RFC 9293 3.8.3" {
    not unchanged(SND.UNA) implies retransmissions == 0
    retransmissions =< old(retransmissions)
}

# Only the user, the peer and the timeouts that are meant for it end a connection.
invariant lesser_timeouts_end_nothing
    on RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT, DELAYED-ACK-TIMEOUT, LOSS-PROBE-TIMEOUT,
       REORDERING-TIMEOUT, NEXT-BURST-TIMEOUT, MTU-SEARCH-TIMEOUT
    cite "RFC 9293 3.8.3":
    unchanged(state)

# The further events move no text, and their segments tell the truth.
invariant further_events_leave_the_stream_alone
    on DELAYED-ACK-TIMEOUT, LOSS-PROBE-TIMEOUT, KEEP-ALIVE-TIMEOUT, ICMP-ERROR,
       REORDERING-TIMEOUT, NEXT-BURST-TIMEOUT, MTU-SEARCH-TIMEOUT
    cite "RFC 9293 3.10"
{
    nothing queue and nothing take and nothing deliver and nothing release and nothing acknowledged
    stays_open implies unchanged(SND.UNA, SND.WND) and not started USER
    every sent (OUT.RST or OUT has ACK and OUT.ACK == RCV.NXT or state == SYN-SENT)
}

# Text that was acknowledged outlives even an abrupt end.
remove clause an_abrupt_end_discards

# Once synchronized, no segment or timeout takes text away from the user: only its calls do.
invariant only_the_user_gives_up_text
    on SEGMENT, ICMP-ERROR, USER-TIMEOUT, KEEP-ALIVE-TIMEOUT, TIME-WAIT-TIMEOUT
    in synchronized cite "RFC 9293 3.10.3":
    nothing discard and unread >= old(unread)

# A FIN in the window is acknowledged in every state.
invariant each_fin_is_answered on SEGMENT in has_peer_fin cite "RFC 9293 3.10.7.4":
    old(must_be_heeded) and SEG.FIN and state != CLOSED implies
        will_acknowledge_at_once and (state == TIME-WAIT implies started TIME-WAIT)

# Nothing else prolongs TIME-WAIT than that, or a repeat of the peer's FIN.
amend invariant only_a_fin_prolongs_time_wait on SEGMENT in TIME-WAIT cite "RFC 9293 3.10.7.4":
    started TIME-WAIT implies SEG.FIN and not SEG.RST
        and (SEG.SEQ + SEG.SPAN == RCV.NXT or old(not must_be_ignored))

# The extensions start afresh with each incarnation, and their timers run only with a cause.
lemma extensions_are_tidy {
    state in (CLOSED, LISTEN, SYN-SENT) implies not (stamping or scaling or sacking or ecn)
    not scaling implies RCV.SHIFT == 0 and SND.SHIFT == 0
    no_ack_is_owed_early: owed > 0 or running DELAYED-ACK implies syn_acknowledged
    to_recover > 0 implies syn_acknowledged and to_recover =< SND.NXT - SND.UNA
    running LOSS-PROBE implies syn_acknowledged and not all_acknowledged
    running KEEP-ALIVE implies syn_acknowledged
    running REORDERING implies syn_acknowledged and sacking
}
