# What each user call must do.

# A call that fails leaves everything as it was, and STATUS always does.
invariant failed_calls_change_nothing on OPEN, SEND, RECEIVE, CLOSE, ABORT, STATUS
    cite "RFC 793 3.9":
    not succeeds implies nothing sent and nothing signalled and nothing queue and nothing take
        and unchanged(state, unsent, close_queued, user_closed, RCV.USER, incarnations)

# Without a connection, every call but OPEN says so, unless the caller may not even ask.
invariant calls_need_a_connection on SEND, RECEIVE, CLOSE, ABORT, STATUS in CLOSED
    cite "RFC 793 3.9"
{
    when old(unread) == 0 {
        authorized implies replied "error: connection does not exist"
        not authorized implies replied "error: connection illegal for this process"
    }
}

# OPEN succeeds just when it is allowed, and the connection is as the user asked.
invariant open_does_as_asked on OPEN cite "RFC 793 3.8" {
    when old(state) == CLOSED {
        succeeds == (authorized and room and security_allowed and precedence =< max_precedence
                     and (mode == passive or foreign_specified))
        when succeeds {
            state == (if mode == passive then LISTEN else SYN-SENT)
            TCB.PRC == precedence and TCB.SECURITY == security and user_timeout == timeout
            foreign_known == foreign_specified and asked_precedence == precedence
            min(receive_buffer, 32_767) =< RCV.BUFF =< receive_buffer
            convention uses_the_whole_buffer: RCV.BUFF == min(receive_buffer, MAX_RECEIVE)
        }
    }
    old(state) == LISTEN implies succeeds == (mode == active and foreign_specified)
    old(state) == LISTEN and succeeds implies state == SYN-SENT
    old(state) in has_our_syn implies replied "error: connection already exists"
}

# SEND takes the data whenever the connection is open for it and the buffer has room.
invariant send_takes_what_fits on SEND cite "RFC 793 3.8" {
    succeeds == old(length =< send_buffer - unacked - unsent and
        (if state == LISTEN then foreign_known else state in has_our_syn and not user_closed))
    when succeeds {
        unacked + unsent == old(unacked + unsent) + length
        push implies pushed == unacked + unsent
        urgent and length > 0 implies urgent_to == written
    }
    old(state in has_our_syn and user_closed) implies replied "error: connection closing"
}

# RECEIVE returns all that it can, and marks PUSH and urgent data.
invariant receive_returns_what_is_there on RECEIVE cite "RFC 793 3.8" {
    every take (length ==
        old(min(limit, RCV.USER, if urgent_mode then RCV.UP - RCV.READ else limit)))
    every take (push == (0 < old(push_seen) =< length))
    every take (push_seen == max(old(push_seen) - length, 0))
    every take (urgent == old(urgent_mode and RCV.UP - RCV.READ > length) and urgent_mode == urgent)
    when old(unread) == 0 and state != CLOSED {
        if state in has_peer_fin then replied "error: connection closing" else replied "queued"
    }
}

# When the user has freed half the buffer, the window opens. A peer that had too little of it to go
# on is told unasked.
invariant reading_reopens_the_window on RECEIVE in receiving cite "RFC 793 3.7" {
    when some take (true) and 2 * (RCV.BUFF - RCV.USER - old(RCV.WND)) >= RCV.BUFF {
        2 * RCV.WND >= RCV.BUFF - RCV.USER
        old(4 * RCV.WND =< RCV.BUFF and RCV.WND < SND.MSS) implies ack_due
        convention offers_all_that_is_free: RCV.WND == RCV.BUFF - RCV.USER
    }
    convention updates_below_half:
        not unchanged(RCV.WND) implies ack_due == old(ack_due or 2 * RCV.WND =< RCV.BUFF)
    unchanged(RCV.WND) implies unchanged(ack_due)
}

# CLOSE is taken once. It ends a connection that has no peer yet, and otherwise pushes what is
# queued.
invariant close_is_taken_once on CLOSE in LISTEN, has_our_syn cite "RFC 793 3.5" {
    succeeds == (old(state) == LISTEN or not old(user_closed))
    old(state) in (LISTEN, SYN-SENT) implies deleted and signalled "error: closing"
    old(state) in has_peer_syn and succeeds implies user_closed and pushed == unacked + unsent
}

# ABORT ends the connection at once, and resets a peer that may still be waiting for us.
invariant abort_resets_the_peer on ABORT in LISTEN, has_our_syn cite "RFC 793 3.9" {
    succeeds and deleted and unread == 0
    some sent (OUT.RST) == (old(state) in (SYN-RECEIVED, receiving, CLOSE-WAIT))
    every sent (OUT.SEQ == SND.NXT)
    signalled "connection reset" == (old(state) in (SYN-SENT, SYN-RECEIVED, receiving, CLOSE-WAIT))
    signalled "error: connection reset" == (old(state) == LISTEN)
}

# STATUS names the state.
invariant status_names_the_state on STATUS cite "RFC 793 3.9" {
    replied "state = LISTEN" == (state == LISTEN)
    replied "state = SYN-SENT" == (state == SYN-SENT)
    replied "state = SYN-RECEIVED" == (state == SYN-RECEIVED)
    replied "state = ESTABLISHED" == (state == ESTABLISHED)
    replied "state = FIN-WAIT-1" == (state == FIN-WAIT-1)
    replied "state = FIN-WAIT-2" == (state == FIN-WAIT-2)
    replied "state = CLOSE-WAIT" == (state == CLOSE-WAIT)
    replied "state = CLOSING" == (state == CLOSING)
    replied "state = LAST-ACK" == (state == LAST-ACK)
    replied "state = TIME-WAIT" == (state == TIME-WAIT)
}
