# What one endpoint promises, whatever segment arrives and whatever its user calls.

# SND.UNA stays within what was sent: between it and SND.NXT lie just the text in the send buffer,
# and our SYN and FIN while they are unacknowledged.
invariant una_stays_within_what_was_sent in has_our_syn cite "RFC 793 3.3" {
    SND.NXT - SND.UNA ==
        unacked + one_if(not syn_acknowledged) + one_if(fin_sent and not got_fin_ack)
    got_fin_ack implies unacked == 0
}

# SND.UNA and SND.NXT never move back, and SND.UNA moves only to the ACK of a segment.
invariant send_sequence_only_advances on any cite "RFC 793 3.3" {
    stays_open implies old(SND.UNA) =< SND.UNA =< old(SND.NXT) =< SND.NXT
    stays_open implies unchanged(ISS)
}

# RCV.NXT never moves back, and moves on by just the text that is delivered and the FIN.
invariant rcv_nxt_never_moves_back on any in has_peer_syn cite "RFC 793 3.3" {
    when state in has_peer_syn {
        RCV.NXT - old(RCV.NXT) == delivered - old(delivered) + one_if(got_fin != old(got_fin))
        unchanged(IRS)
    }
}

# The right edge of the receive window never moves back.
invariant window_never_shrinks on any in has_peer_syn cite "RFC 793 3.7":
    state in has_peer_syn implies old(right_window_edge) =< right_window_edge

# The window never offers more than the receive buffer can hold.
invariant window_fits_the_buffer in has_our_syn cite "RFC 793 3.7":
    RCV.USER + RCV.WND =< RCV.BUFF

# A RST is never answered.
invariant reset_is_never_answered on SEGMENT cite "RFC 793 3.4" {
    SEG.RST implies nothing sent
    SEG.RST implies old(ack_due) or not ack_due
}

# A RST that answers a segment is one that the sender of that segment will believe.
invariant resets_are_believable on SEGMENT cite "RFC 793 3.4":
    every sent (OUT.RST implies
        if SEG has ACK then OUT.SEQ == SEG.ACK else OUT has ACK and OUT.ACK == SEG.SEQ + SEG.SPAN)

# A segment with no part in the window delivers nothing. Unless it lies at the window's very edge,
# where its ACK or RST may count, it changes no state either.
invariant unacceptable_segment_changes_nothing on SEGMENT in has_peer_syn cite "RFC 793 3.9" {
    when old(outside_the_window) {
        nothing deliver and unchanged(RCV.NXT)
        when old(not at_the_window_edge or not SEG.RST and not same_security) {
            nothing held and nothing signalled
            unchanged(state, SND.UNA, SND.NXT, SND.WND, RCV.WND, RCV.UP)
        }
    }
}

# A segment with no ACK, or with an ACK of what was never sent, is not believed in any part.
invariant unbelievable_segments_change_nothing on SEGMENT in synchronized cite "RFC 793 3.9" {
    when old(syn_acknowledged and must_be_ignored) and state in synchronized {
        nothing deliver and nothing held and every sent (OUT.LEN == 0)
        unchanged(state, SND.UNA, SND.WND, SND.WL1, SND.WL2, RCV.NXT, RCV.UP, urgent_mode)
        not started USER
    }
}

# No data reaches the user before the connection is established.
invariant no_data_before_established on any cite "RFC 793 3.4":
    every deliver (syn_acknowledged and state in synchronized)

# Only an ACK of our SYN establishes the connection.
invariant established_means_syn_acknowledged cite "RFC 793 3.4":
    state in synchronized and state != FIN-WAIT-1 implies syn_acknowledged

# No data is accepted beyond the peer's FIN, or beyond the window.
invariant no_data_beyond_fin_or_window on SEGMENT, REASSEMBLE cite "RFC 793 3.9" {
    old(state) in has_peer_fin implies nothing deliver and unchanged(RCV.NXT)
    text_fits_the_window: every deliver (length =< old(RCV.WND))
    every deliver (skip + length =< SEG.DATA)
    every deliver (old(state) in has_peer_syn implies first_text_octet + skip == old(RCV.NXT))
}

# Nothing new is sent beyond the peer's window, but for a probe of one octet when all else is
# acknowledged.
invariant nothing_sent_beyond_the_window on any cite "RFC 793 3.7" {
    stays_open and syn_acknowledged and not unchanged(SND.NXT) implies
        SND.NXT - SND.UNA =< SND.WND or SND.NXT - SND.UNA == 1 and old(running PERSIST)
    every sent (OUT.LEN > 0 implies SND.UNA =< OUT.SEQ < OUT.SEQ + OUT.LEN =< SND.NXT)
}

# Nothing new is sent after our FIN, and a FIN is always the last thing in the stream.
invariant nothing_sent_after_fin on any cite "RFC 793 3.5" {
    stays_open and old(fin_sent) implies unchanged(SND.NXT, written)
    every sent (OUT.FIN implies fin_sent and OUT.SEQ + OUT.LEN == SND.NXT)
}

# Whatever is unacknowledged has a timer running.
invariant unacknowledged_means_timer in has_our_syn cite "RFC 793 3.7":
    sequence_in_flight > 0 implies running RETRANSMISSION and running USER

# Whatever waits to be sent has a timer running, so that no lost segment can leave it waiting.
invariant waiting_means_timer on idle in sending cite "RFC 793 3.7":
    unsent > 0 or fin_waits implies running RETRANSMISSION or running PERSIST

# The end that closes second is done once its FIN is acknowledged: only the first has to wait.
invariant passive_closer_does_not_wait in TIME-WAIT cite "RFC 793 3.5":
    not closed_second

# TIME-WAIT always comes to an end.
invariant time_wait_has_its_timer in TIME-WAIT cite "RFC 793 3.5":
    running TIME-WAIT

# TIME-WAIT outlasts the peer's last FIN by 2 MSL, and that FIN is acknowledged each time.
invariant time_wait_outlasts_the_last_fin on SEGMENT in TIME-WAIT cite "RFC 793 3.9":
    state == TIME-WAIT and repeats_the_fin implies ack_due and started TIME-WAIT

# Nothing else prolongs TIME-WAIT.
invariant only_a_fin_prolongs_time_wait on SEGMENT in TIME-WAIT cite "RFC 793 3.9":
    started TIME-WAIT implies SEG.FIN and not SEG.RST and SEG.SEQ + SEG.SPAN == RCV.NXT

def repeats_the_fin =
    SEG.FIN and not SEG.RST and SEG.SEQ + SEG.SPAN == RCV.NXT and SEG.SEQ < RCV.NXT

# An ACK that has become due stays due until it is sent, and the rules do not rest before that.
invariant due_ack_stays_due on any cite "RFC 793 3.9" {
    old(ack_due) and state in has_peer_syn and not ack_due implies
        some sent (OUT has ACK and not OUT.RST)
}

# Text that was acknowledged can be read, in any state, until the connection is aborted or reset.
invariant acknowledged_text_can_be_read on RECEIVE cite "RFC 793 3.5":
    old(unread) > 0 implies replied "ok" and some take (0 < length =< min(limit, old(unread)))

# A connection carries data only at the security and precedence that it was opened with.
invariant security_is_enforced on SEGMENT in synchronized cite "RFC 793 3.6":
    not old(same_security) implies
        nothing deliver and nothing held and unchanged(SND.UNA, RCV.NXT)

# A listener stays until its user is told otherwise: no stray segment takes it away.
invariant listener_is_never_lost on SEGMENT in LISTEN, SYN-RECEIVED cite "RFC 793 3.4":
    old(opened_passively and not close_queued) implies state != CLOSED

# Each segment says where the urgent data ends, for as long as any is unacknowledged.
invariant urgent_pointer_marks_the_end on any cite "RFC 793 3.7" {
    every sent (OUT.DATA > 0 implies OUT.URG == (OUT.POSITION < urgent_to))
    every sent (OUT.DATA > 0 and OUT.URG implies OUT.UP == min(urgent_to - OUT.POSITION, 65_535))
}

# The segment with the last pushed octet has PSH.
invariant push_is_passed_on on any cite "RFC 793 3.8" {
    every sent (OUT.POSITION < pushed_to =< OUT.POSITION + OUT.DATA implies OUT.PSH)
    convention pushes_only_when_asked:
        every sent (OUT.PSH implies OUT.POSITION < pushed_to =< OUT.POSITION + OUT.DATA)
}
