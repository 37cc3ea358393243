# What an end must do about a SYN, a RST, and a segment that does not belong.

# A segment that plainly belongs to no connection of ours draws a RST, and no other does.
invariant strangers_are_reset on SEGMENT cite "RFC 793 3.4" {
    when not SEG.RST {
        old(state) == CLOSED implies some sent (OUT.RST)
        old(state) == LISTEN implies
            some sent (OUT.RST) == (SEG has ACK or SEG.SYN and old(unwelcome))
        old(state) == SYN-SENT implies some sent (OUT.RST) ==
            old(if SEG has ACK then not SND.UNA < SEG.ACK =< SND.NXT or not same_security
                else unwelcome)
        old(state in has_peer_syn and passes_the_table and not same_security and current)
            implies some sent (OUT.RST)
        old(state == SYN-RECEIVED and passes_the_table and current and not SEG.SYN
            and SEG has ACK and not SND.UNA < SEG.ACK =< SND.NXT)
            implies some sent (OUT.RST) and state == SYN-RECEIVED
    }
    old(syn_acknowledged and orderly) implies every sent (not OUT.RST)
    every sent (OUT.RST implies OUT.PRC == SEG.PRC and OUT.SECURITY == SEG.SECURITY)
    every sent (OUT.RST and not SEG has ACK implies OUT.SEQ == 0)
}

# A welcome SYN is answered, and fixes the precedence.
invariant a_syn_opens_the_connection on SEGMENT in LISTEN, SYN-SENT cite "RFC 793 3.4" {
    when state in has_peer_syn {
        SEG.SYN and not SEG.RST and IRS == SEG.SEQ
        SEG has ACK or some sent (OUT.SYN and OUT has ACK and OUT.ACK == RCV.NXT)
        some held (true) implies carries_stream
        convention holds_text_on_a_syn: SEG has ACK or some held (true) == carries_stream
        precedence_is_agreed: SEG.PRC == TCB.PRC or unchanged(TCB.PRC) and SEG.PRC < TCB.PRC
        TCB.PRC >= old(TCB.PRC) and TCB.PRC =< max(old(TCB.PRC), max_precedence)
    }
    SEG.SYN and not SEG.RST and every sent (not OUT.RST) implies state in has_peer_syn
    state not in has_peer_syn implies nothing held and (state == CLOSED or unchanged(TCB.PRC))
}

def text_that_fits =
    min(if SEG has MSS then SEG.MSS else size_unless_told, link_mss) - options_in_each_packet

# A segment with its options fits both the peer and the link. An end may keep up to 40 octets for
# further options, and may stay near the default size though the peer takes more.
invariant the_segment_size_fits on SEGMENT in LISTEN, SYN-SENT cite "RFC 1122 4.2.2.6" {
    when state in has_peer_syn {
        SND.MSS =< max(1, text_that_fits)
        SND.MSS >= min(text_that_fits, if SEG has MSS then 512 else 65_535) - 40
        convention segments_are_as_large_as_fits: SND.MSS == max(1, text_that_fits)
    }
}

# Once it is known, no arriving segment changes the segment size.
invariant the_segment_size_stays on SEGMENT, REASSEMBLE in has_peer_syn cite "RFC 1122 4.2.2.6":
    state in has_peer_syn implies unchanged(SND.MSS)

# A valid reset ends the incarnation, and no other does.
invariant valid_resets_are_obeyed on SEGMENT in has_our_syn cite "RFC 793 3.4" {
    when SEG.RST {
        old(state) == SYN-SENT implies deleted == old(SEG has ACK and SND.UNA < SEG.ACK =< SND.NXT)
        old(state in has_peer_syn and SEG.SEQ == RCV.NXT and (RCV.WND > 0 or not SEG.SYN)
            and heeds_resets) implies state in (CLOSED, LISTEN)
        old(state in has_peer_syn and SEG.SEQ != RCV.NXT and not begins_in_the_window)
            implies unchanged(state)
        nothing deliver and nothing release
    }
}

# A change of security ends a synchronized connection, and leaves a handshake alone.
invariant a_change_of_security_is_an_error on SEGMENT in has_peer_syn cite "RFC 793 3.4" {
    when not SEG.RST and old(passes_the_table and current and not same_security) {
        old(state) in synchronized implies deleted and signalled "connection reset"
        old(state) == SYN-RECEIVED implies unchanged(state, SND.UNA)
    }
}

# A SYN in the window ends the incarnation; one in front of it does not.
invariant a_syn_in_the_window_is_an_error on SEGMENT in has_peer_syn cite "RFC 793 3.9" {
    when SEG.SYN and not SEG.RST and old(passes_the_table and same_security) {
        old(begins_in_the_window) == (state in (CLOSED, LISTEN)) or got_fin_ack
        old(begins_in_the_window and not (state == SYN-RECEIVED and opened_passively))
            implies some sent (OUT.RST) and signalled "connection reset"
    }
}

# The user hears of each thing that happens to the connection, and of nothing that does not.
invariant the_user_is_told on SEGMENT, REASSEMBLE cite "RFC 793 3.8" {
    when old(state) in has_our_syn {
        signalled "connection established" == (got_syn_ack and not old(got_syn_ack))
        signalled "connection closing" == (got_fin and not old(got_fin))
        signalled "ok" == (got_fin_ack and not old(got_fin_ack))
        signalled "error: connection reset" == (deleted and old(state) == SYN-SENT)
        signalled "connection refused" ==
            (deleted and SEG.RST and old(state == SYN-RECEIVED and not opened_passively))
        deleted and old(state) in (receiving, CLOSE-WAIT) implies signalled "connection reset"
        state == LISTEN or deleted and old(close_queued and opened_passively) implies
            signalled "connection reset" == (old(unsent) > 0)
    }
}
