# What the TCB's fields mean, state by state. Induction needs these to prove the properties.

# Each state has the fields that its rules read.
lemma fields_are_set {
    state in has_tcb implies set(user_timeout, RCV.WINDOW)
    state in has_our_syn implies set(ISN, SND.LEFT, SND.NEXT)
    state in has_peer_syn implies set(RCV.LEFT, SND.WINDOW)
}

# The TCB serves a buffer or interrupts, never both, and only while it can be used.
lemma one_thing_at_a_time {
    buffered == 0 or interrupts == 0
    buffered =< MAX_BUFFER and filled + vacant =< MAX_BUFFER
    vacant == 0 implies filled == 0
    state not in usable implies not has_work and vacant == 0
    state != ESTABLISHED implies unacked == 0 and filled == 0 and not int_sent and not ack_due
    int_sent implies interrupts > 0
    U implies not has_work
    state == SYN-SENT implies has_work
}

# Each timer runs only while there is something to wait for.
lemma timers_have_a_cause {
    running COLLISION implies state == UNSYNC and has_work
    running RETRANSMISSION implies state in has_our_syn and state not in closing
    running RETRANSMISSION implies not all_acknowledged
    running USER implies has_work or state in (SYN-RECEIVED, FIN-WAIT)
}

# The record of the latest attempt agrees with the state.
lemma attempts_are_recorded {
    opens == 0 implies state == NO-TCB and stamp == 0 and not got_syn and buffer_to == 0
    opens == 0 implies ints_sent == 0 and ints_seen == 0
    not got_syn implies not (answering or verified or sent_fin)
    got_syn implies stamp > 0 and (answering or verified)
    answering implies stamp > peer_stamp
    when state in has_our_syn {
        stamp > 0 and got_syn == (state in has_peer_syn) and verified == S2
        state not in closing implies not sent_fin
        state == FIN-WAIT implies sent_fin
    }
    state == UNSYNC and opens == 1 implies not (verified or sent_fin)
}

# The sequence numbers agree with the positions in the streams.
lemma numbers_follow_positions {
    confirmed =< sent_to =< confirmed + 65_536
    state in (UNSYNC, SYN-SENT, SYN-RECEIVED) or not verified implies sent_to == 0 and received == 0
    when state in has_our_syn or opens == 1 and stamp > 0 {
        SND.NEXT == SND.LEFT + (sent_to - confirmed) + one_if(not verified) + one_if(sent_fin)
        confirmed == 0 implies SND.LEFT == ISN + one_if(verified)
        got_syn and received == 0 implies RCV.LEFT == peer_isn + 1
    }
}

# What is outstanding is text of the latest buffer, and then perhaps an INT.
lemma stream_is_accounted_for {
    sent_to == max(text_to, int_to) and (text_to != int_to or sent_to == 0)
    buffer_from =< confirmed and buffer_from =< buffer_to and text_to =< buffer_to
    int_to =< buffer_from or int_to > text_to
    sent_to =< max(text_to, confirmed) + 1 and text_to =< confirmed + 65_535
    when state in usable {
        int_sent == (confirmed < int_to)
        not has_work implies confirmed == sent_to
        when buffered > 0 {
            int_to =< buffer_from and ends_letter == buffer_eol
            sent_to == confirmed + unacked and buffer_to == sent_to + unsent
        }
    }
}

# Each end knows where its current letter began.
lemma letters_are_accounted_for {
    int_to > buffer_from implies writing_from == int_to
    int_to =< buffer_from implies
        writing_from == (if buffer_eol and sent_to == buffer_to then buffer_to else letter_from)
    letter_read == received - reading_from
}
