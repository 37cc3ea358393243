# What an end must do about a SYN, a RST, and a segment that does not belong.

# A segment that is due for processing: in sequence, from the peer, with an ACK of what was sent.
def orderly =
    acceptable and security_matches and not SEG.RST and not SEG.SYN
    and SEG has ACK and SND.UNA =< SEG.ACK =< SND.NXT

# A segment that plainly belongs to no connection of ours draws a RST, and no other does.
invariant strangers_are_reset on SEGMENT cite "RFC 793 3.4" {
    when not SEG.RST {
        old(state) == CLOSED implies some sent (OUT.RST)
        old(state) == LISTEN implies
            some sent (OUT.RST) == (SEG has ACK or SEG.SYN and old(unwelcome))
        old(state) == SYN-SENT implies some sent (OUT.RST) ==
            old(if SEG has ACK then SEG.ACK != SND.NXT or not security_matches else unwelcome)
        old(state in has_peer_syn and acceptable and not security_matches and current)
            implies some sent (OUT.RST)
        old(state == SYN-RECEIVED and acceptable and current and not SEG.SYN
            and SEG has ACK and SEG.ACK != SND.NXT)
            implies some sent (OUT.RST) and state == SYN-RECEIVED
    }
    old(syn_acknowledged and orderly) implies every sent (not OUT.RST)
    every sent (OUT.RST implies OUT.PRC == SEG.PRC and OUT.SECURITY == SEG.SECURITY)
    every sent (OUT.RST and not SEG has ACK implies OUT.SEQ == 0)
}

def unwelcome = SEG.SECURITY != TCB.SECURITY or precedence_too_high

# Whether a segment is fresh enough to be looked at. Here, every one is.
def current = true

# A welcome SYN is answered, and fixes the precedence and the segment size.
invariant a_syn_opens_the_connection on SEGMENT in LISTEN, SYN-SENT cite "RFC 793 3.4" {
    when state in has_peer_syn {
        SEG.SYN and not SEG.RST and IRS == SEG.SEQ
        SEG has ACK or some sent (OUT.SYN and OUT has ACK) and some held (true) == has_text_or_fin
        not precedence_differs or TCB.PRC == old(TCB.PRC) and SEG.PRC < TCB.PRC
        TCB.PRC >= old(TCB.PRC) and TCB.PRC =< max(old(TCB.PRC), max_precedence)
        SND.MSS ==
            max(1, min(if SEG has MSS then SEG.MSS else default_mss, link_mss) - option_space)
    }
    SEG.SYN and not SEG.RST and every sent (not OUT.RST) implies state in has_peer_syn
    state not in has_peer_syn implies nothing held and (state == CLOSED or unchanged(TCB.PRC))
}

# A valid reset ends the incarnation, and no other does.
invariant valid_resets_are_obeyed on SEGMENT in has_our_syn cite "RFC 793 3.4" {
    when SEG.RST {
        old(state) == SYN-SENT implies deleted == (SEG has ACK and SEG.ACK == old(SND.NXT))
        old(state in has_peer_syn and SEG.SEQ == RCV.NXT and (RCV.WND > 0 or not SEG.SYN)
            and heeds_resets) implies state in (CLOSED, LISTEN)
        old(state in has_peer_syn and SEG.SEQ != RCV.NXT and not in_window(SEG.SEQ))
            implies unchanged(state)
        nothing deliver and nothing release
    }
}

def heeds_resets = true

# A change of security ends a synchronized connection, and leaves a handshake alone.
invariant a_change_of_security_is_an_error on SEGMENT in has_peer_syn cite "RFC 793 3.4" {
    when not SEG.RST and old(acceptable and current and not security_matches) {
        old(state) in synchronized implies deleted and signalled "connection reset"
        old(state) == SYN-RECEIVED implies unchanged(state, SND.UNA)
    }
}

# A SYN in the window ends the incarnation; one in front of it does not.
invariant a_syn_in_the_window_is_an_error on SEGMENT in has_peer_syn cite "RFC 793 3.9" {
    when SEG.SYN and not SEG.RST and old(acceptable and security_matches) {
        old(in_window(SEG.SEQ)) == (state in (CLOSED, LISTEN)) or got_fin_ack
        old(in_window(SEG.SEQ) and not (state == SYN-RECEIVED and opened_passively))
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

# When an incarnation ends, its buffers are emptied; unread text survives only an orderly end.
invariant buffers_end_with_the_incarnation on any in has_our_syn cite "RFC 793 3.9" {
    some flush (true) == (state in (CLOSED, LISTEN))
    signalled "connection reset" or signalled "error: connection aborted due to user timeout"
        implies unread == 0 and not urgent_mode
    some discard (true) implies old(unread) > 0
}
