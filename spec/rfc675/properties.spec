# What one endpoint promises, whatever packet arrives and whatever its user calls.

def stays_established = old(state) == ESTABLISHED and state == ESTABLISHED

# S2 and U are as the table of major states has them.
invariant state_bits_fit_the_table cite "RFC 675 4.3.6" {
    state in (NO-TCB, UNSYNC, SYN-SENT, SYN-RECEIVED) implies not S2
    state in (ESTABLISHED, FIN-RECEIVED) implies S2
    state in (NO-TCB, SYN-SENT, ESTABLISHED, FIN-RECEIVED) implies not U
}

# OPEN causes no traffic, and neither does anything else until there is a letter or an interrupt.
invariant open_sends_nothing on OPEN, RECEIVE, STATUS, OUTPUT in NO-TCB, UNSYNC
    cite "RFC 675 2.3.2":
    nothing sent

# Each attempt to synchronize begins with an ISN from the clock, and keeps it.
invariant each_attempt_has_a_new_isn on any cite "RFC 675 4.3.2" {
    old(state) == UNSYNC and state in has_our_syn implies ISN == new_isn
    old(state) in has_our_syn and state in has_our_syn implies unchanged(ISN)
}

# The send left edge never moves back, nor past what was sent.
invariant send_edge_only_advances on any cite "RFC 675 4.4.2":
    stays_established implies old(SND.LEFT) =< SND.LEFT =< old(SND.NEXT) =< SND.NEXT

# The receive left edge moves by just the text that enters a user's buffer, or past an INT.
invariant receive_edge_follows_the_user on any in ESTABLISHED cite "RFC 675 4.4.3" {
    when state == ESTABLISHED and not signalled "OF 11 interrupt to user" {
        every deliver (RCV.LEFT == old(RCV.LEFT) + length)
        nothing deliver implies unchanged(RCV.LEFT)
    }
}

# Text reaches the user only on an established connection, and fits the buffer.
invariant text_fits_the_buffer on REASSEMBLE cite "RFC 675 2.3.4" {
    every deliver (S2 and length =< old(vacant) and skip + length =< SEG.DATA)
    every take (length > 0 and (eol or length == old(filled + vacant)))
}

# No text is sent beyond the peer's window, or from outside the SEND buffer.
invariant text_keeps_to_the_window on any cite "RFC 675 4.5.2" {
    unacked > old(unacked) implies unacked =< SND.WINDOW
    every sent (OUT.DATA > 0 and not OUT has FUNCTION implies OUT.OFFSET + OUT.DATA =< unacked)
}

# An error is never answered by another, and no error or special function is acknowledged.
invariant errors_are_not_answered on PACKET cite "RFC 675 4.4.8" {
    SEG has ERROR implies every sent (OUT has FUNCTION and OUT.FUNCTION == reset)
    not is_ordinary implies every sent (not OUT has ACK) and (ack_due implies old(ack_due))
}

# An error packet quotes the packet that caused it, with the ACK bit off.
invariant errors_name_their_cause on PACKET cite "RFC 675 4.4.8":
    every sent (OUT has ERROR implies OUT has CAUSE and OUT.CAUSE == SEG.SEQ and not OUT has ACK)

# ECHO is returned and TRASH is dropped, and neither they nor a QUERY touch the connection.
invariant test_packets_are_harmless on PACKET cite "RFC 675 4.2.1" {
    when SEG has FUNCTION and not SEG has ERROR {
        SEG.FUNCTION == echo implies
            some sent (OUT has FUNCTION and OUT.FUNCTION == echo_reply and OUT.DATA == SEG.DATA)
        SEG.FUNCTION == trash implies nothing sent
        not is_reset and SEG.FUNCTION != status implies
            nothing signalled and nothing held and unchanged(state, SND.LEFT, RCV.LEFT)
    }
}

# A SYN alone never ends a verified connection: it could be a delayed duplicate.
invariant a_syn_resets_nothing on PACKET cite "RFC 675 4.3.5":
    old(S2) and SEG.SYN and is_ordinary implies unchanged(state, SND.LEFT, RCV.LEFT)

# A listener stays until a peer has verified its SYN.
invariant listener_is_never_lost on PACKET, USER-TIMEOUT in UNSYNC, SYN-RECEIVED
    cite "RFC 675 2.2":
    old(U) implies state != NO-TCB and (U or verified)

# A buffer that leaves the TCB is handed back to the user, with success or with the reason.
invariant every_buffer_comes_back on any cite "RFC 675 2.3.5" {
    old(buffered) > 0 and buffered == 0 implies signalled "SEND: ok"
        or signalled "every SEND: ELP 10 buffer flushed due to interrupt"
        or signalled "every SEND: ELP 12 connection closing"
        or signalled "every SEND: EFP 14 connection reset"
    old(vacant) > 0 and vacant == 0 implies signalled "RECEIVE: ok"
        or signalled "every RECEIVE: EFP 10 buffer flushed due to interrupt"
        or signalled "every RECEIVE: ELP 12 connection closing"
        or signalled "every RECEIVE: EFP 14 connection reset"
}

# After a FIN either way, nothing of a letter is sent or received.
invariant close_ends_both_directions on any in closing cite "RFC 675 4.2.1":
    nothing deliver and nothing held and every sent (OUT has ERROR or OUT has FUNCTION)

# Whatever the TCP waits for has a timer running.
invariant waiting_means_timer cite "RFC 675 4.4.5" {
    has_work or state in (SYN-RECEIVED, FIN-WAIT) implies running USER
    state in (SYN-SENT, SYN-RECEIVED, ESTABLISHED) and not all_acknowledged implies
        running RETRANSMISSION
    state == UNSYNC and has_work implies running COLLISION
}
