# What the TCB's fields mean, state by state. Induction needs these to prove the properties.

# Each state has the fields that its rules read.
lemma fields_are_set {
    state != CLOSED implies set(opened_passively, foreign_known, asked_precedence, TCB.PRC,
                                TCB.SECURITY, user_timeout, RCV.BUFF)
    state in has_our_syn implies set(ISS, SND.UNA, SND.NXT, RCV.WND)
    state in has_peer_syn implies set(IRS, RCV.NXT, RCV.READ, SND.MSS)
    syn_acknowledged implies set(SND.WND, SND.WL1, SND.WL2)
    sending_urgent implies set(SND.UP)
    urgent_mode implies set(RCV.UP)
    RCV.USER > 0 implies set(RCV.READ)
}

# With no connection, nothing is left over from the last one.
lemma nothing_left_over in CLOSED, LISTEN {
    buffered == 0 and pushed == 0
    not (syn_acknowledged or fin_sent or close_queued or ack_due or sending_urgent)
    state == LISTEN implies opened_passively and TCB.PRC == asked_precedence
}

# Until our SYN is acknowledged, no text goes either way.
lemma handshake_is_bare {
    state in (SYN-SENT, SYN-RECEIVED) implies not syn_acknowledged
    state == SYN-SENT implies not opened_passively and not ack_due
    close_queued implies state == SYN-RECEIVED and unsent > 0
    when state != CLOSED and not syn_acknowledged {
        not urgent_mode
        state in has_our_syn implies SND.UNA == ISS
        state in has_peer_syn implies RCV.NXT == IRS + 1 + delivered
        handshake_sends_no_text: state in has_our_syn implies unacked == 0 and transmitted == 0
        handshake_delivers_no_text:
            RCV.USER == 0 and (state in has_our_syn implies delivered == 0 and RCV.WND == RCV.BUFF)
        state == FIN-WAIT-1 implies unsent == 0
    }
}

# The FIN is sent after CLOSE and after all the text.
lemma fin_comes_last {
    fin_sent implies state in has_our_fin and unsent == 0
    state in (FIN-WAIT-2, TIME-WAIT) implies fin_acknowledged
    state in (FIN-WAIT-1, CLOSING, LAST-ACK) implies not fin_acknowledged
}

# The fields that describe the buffers agree with what was put into them and taken out.
lemma buffers_are_accounted_for {
    RCV.USER == unread and push_seen =< RCV.USER
    buffered =< MAX_BUFFER
    urgent_mode implies RCV.READ < RCV.UP =< RCV.READ + 2 * MAX_BUFFER
    when state in has_our_syn {
        written == released + buffered and transmitted == released + unacked
        pushed == max(pushed_to - released, 0) and pushed_to =< written
        sending_urgent == (urgent_to > released) and urgent_to =< written
        sending_urgent implies
            SND.UP == SND.NXT - one_if(fin_sent) - unacked + (urgent_to - released)
    }
    state in has_peer_syn implies RCV.READ + RCV.USER + one_if(got_fin) == RCV.NXT
}

# The history agrees with the state.
lemma history_is_true {
    when state in has_our_syn {
        incarnations > 0
        got_syn == (state in has_peer_syn) and got_syn_ack == syn_acknowledged
        user_closed == (state in has_our_fin or close_queued)
        sent_fin == fin_sent and got_fin_ack == fin_acknowledged
        got_fin == (state in has_peer_fin)
        closed_second == (state in (CLOSE-WAIT, LAST-ACK))
    }
    released =< transmitted =< written
    sent_fin implies user_closed and transmitted == written
}

# Each timer runs only while there is something to wait for.
lemma timers_have_a_cause {
    running RETRANSMISSION == running USER
    running RETRANSMISSION implies state in has_our_syn and not all_acknowledged
    running PERSIST implies state in sending and all_acknowledged and (unsent > 0 or fin_is_next)
    running TIME-WAIT implies state == TIME-WAIT
}
