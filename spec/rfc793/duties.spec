# What one endpoint must do. The other properties say what it must not, which doing nothing meets.

def succeeds = replied "ok"
def deleted = old(state) != CLOSED and state == CLOSED

# A segment that is due for processing: in sequence, from the peer, with an ACK of what was sent.
def orderly =
    acceptable and security_matches and not SEG.RST and not SEG.SYN
    and SEG has ACK and SND.UNA =< SEG.ACK =< SND.NXT

# A call that fails leaves everything as it was, and STATUS always does.
invariant failed_calls_change_nothing on OPEN, SEND, RECEIVE, CLOSE, ABORT, STATUS cite "RFC 793 3.9":
    not succeeds implies nothing sent and nothing signalled and nothing queue and nothing take
        and unchanged(state, unsent, close_queued, user_closed, RCV.USER, incarnations)

# Without a connection, every call but OPEN says so, unless the caller may not even ask.
invariant calls_need_a_connection on SEND, RECEIVE, CLOSE, ABORT, STATUS in CLOSED cite "RFC 793 3.9" {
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
            foreign_known == foreign_specified and RCV.BUFF == min(receive_buffer, MAX_RECEIVE)
        }
    }
    old(state) == LISTEN implies succeeds == (mode == active and foreign_specified)
    old(state) == LISTEN and succeeds implies state == SYN-SENT
    old(state) in has_our_syn implies replied "error: connection already exists"
}

# SEND takes the data whenever the connection is open for it and the buffer has room.
invariant send_takes_what_fits on SEND cite "RFC 793 3.8" {
    succeeds == old(length =< send_buffer - buffered and
        (if state == LISTEN then foreign_known else state in has_our_syn and not user_closed))
    when succeeds {
        buffered == old(buffered) + length
        push implies pushed == buffered
        urgent and length > 0 implies urgent_to == written
    }
    old(state in has_our_syn and user_closed) implies replied "error: connection closing"
}

# RECEIVE returns all that it can, and marks PUSH and urgent data.
invariant receive_returns_what_is_there on RECEIVE cite "RFC 793 3.8" {
    every take (length == min(limit, old(if urgent_mode then min(RCV.USER, RCV.UP - RCV.READ) else RCV.USER)))
    every take (push == (0 < old(push_seen) =< length) and push_seen == max(old(push_seen) - length, 0))
    every take (urgent == old(urgent_mode and RCV.UP - RCV.READ > length) and urgent_mode == urgent)
    when old(unread) == 0 and state != CLOSED {
        if state in has_peer_fin then replied "error: connection closing" else replied "queued"
    }
}

# When the user has read everything, the whole buffer is offered again, and a peer that had less
# than half of it is told.
invariant reading_reopens_the_window on RECEIVE in receiving cite "RFC 793 3.7" {
    when some take (true) and RCV.USER == 0 and 2 * old(RCV.WND) =< RCV.BUFF {
        RCV.WND == RCV.BUFF and ack_due
    }
    2 * old(RCV.WND) > RCV.BUFF implies unchanged(ack_due)
}

# CLOSE is taken once. It ends a connection that has no peer yet, and otherwise pushes what is queued.
invariant close_is_taken_once on CLOSE in LISTEN, has_our_syn cite "RFC 793 3.5" {
    succeeds == (old(state) == LISTEN or not old(user_closed))
    old(state) in (LISTEN, SYN-SENT) implies deleted and signalled "error: closing"
    old(state) in has_peer_syn and succeeds implies user_closed and pushed == buffered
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
            and SEG has ACK and SEG.ACK != SND.NXT) implies some sent (OUT.RST) and state == SYN-RECEIVED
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
        SND.MSS == max(1, min(if SEG has MSS then SEG.MSS else default_mss, link_mss) - option_space)
    }
    SEG.SYN and not SEG.RST and every sent (not OUT.RST) implies state in has_peer_syn
    state not in has_peer_syn implies nothing held and (state == CLOSED or unchanged(TCB.PRC))
}

# A valid reset ends the incarnation, and no other does.
invariant valid_resets_are_obeyed on SEGMENT in has_our_syn cite "RFC 793 3.4" {
    when SEG.RST {
        old(state) == SYN-SENT implies deleted == (SEG has ACK and SEG.ACK == old(SND.NXT))
        old(state in has_peer_syn and SEG.SEQ == RCV.NXT and (SEG.LEN == 0 or RCV.WND > 0) and heeds_resets)
            implies state in (CLOSED, LISTEN)
        old(state in has_peer_syn and SEG.SEQ != RCV.NXT and not in_window(SEG.SEQ)) implies unchanged(state)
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

# An ACK of something new releases the text, feeds the estimate of the round trip, and restarts
# the timers.
invariant acks_are_taken on SEGMENT in has_our_syn cite "RFC 793 3.9" {
    old(state in has_peer_syn and orderly and current and SEG.ACK != SND.UNA) implies SND.UNA == SEG.ACK
    when not unchanged(SND.UNA) {
        SEG has ACK and SND.UNA == SEG.ACK and some acknowledged (length == SND.UNA - old(SND.UNA))
        state in has_our_syn and not all_acknowledged implies
            started RETRANSMISSION for rto and started USER for user_timeout
    }
    every release (length > 0)
}

# The send window comes from the newest segment: the highest ACK, and then the highest SEQ.
invariant send_window_is_the_latest on SEGMENT in has_our_syn cite "RFC 793 3.9" {
    not unchanged(SND.UNA) implies window_taken
    when old(syn_acknowledged) and unchanged(SND.UNA) {
        old(orderly and current and SEG.ACK == SND.UNA and is_newer) implies window_taken
        not old(SEG.ACK == SND.UNA and is_newer) implies unchanged(SND.WND, SND.WL1, SND.WL2)
    }
}

def window_taken = SND.WND == old(offered_window) and SND.WL1 == SEG.SEQ and SND.WL2 == SEG.ACK
def is_newer = SND.WL1 < SEG.SEQ or SND.WL1 == SEG.SEQ and SND.WL2 =< SEG.ACK

# A peer that answers probes is not given up on, and a refused probe goes again once there is room.
invariant closed_windows_are_waited_out on SEGMENT in sending cite "RFC 1122 4.2.2.17" {
    when old(syn_acknowledged and orderly and current and SEG.ACK == SND.UNA and is_newer) {
        started USER == (SND.WND == 0 and not all_acknowledged)
        started USER implies started USER for user_timeout
        old(SND.WND) == 0 and SND.WND > 0 and not all_acknowledged implies
            some sent (OUT.SEQ == SND.UNA and OUT.LEN > 0)
    }
    some sent (OUT.LEN > 0) implies not all_acknowledged
}

# Text in the window is delivered as far as it fits, or held if it is early; a FIN that follows it
# is taken. Each segment with text or a FIN is acknowledged.
invariant text_is_taken on SEGMENT in receiving cite "RFC 793 3.9" {
    when old(syn_acknowledged and orderly and current) {
        some held (true) == (has_text_or_fin and SEG.SEQ > old(RCV.NXT))
        has_text_or_fin implies will_acknowledge
        when SEG.SEQ =< old(RCV.NXT) {
            delivered - old(delivered) == old(max(0, min(SEG.DATA - (RCV.NXT - SEG.SEQ), RCV.WND)))
            got_fin == (SEG.FIN and SEG.SEQ + SEG.DATA - old(RCV.NXT) < old(RCV.WND))
        }
    }
    not SEG has ACK implies nothing deliver and nothing held and unchanged(got_fin)
}

def will_acknowledge = ack_due or some sent (OUT has ACK and OUT.ACK == RCV.NXT)

# Text and a FIN count for as much on a SYN,ACK, and after being held.
invariant waiting_text_is_taken on SEGMENT, REASSEMBLE cite "RFC 793 3.4":
    old(state) == SYN-SENT and state in synchronized implies
        delivered == min(SEG.DATA, RCV.BUFF) and got_fin == (SEG.FIN and SEG.DATA < RCV.BUFF)
        and urgent_mode == (SEG.URG and SEG.UP > 1) and ack_due

# An unacceptable segment draws an ACK, and so does an ACK of something not yet sent; a bare ACK
# that is in order draws nothing.
invariant unacceptable_segments_are_answered on SEGMENT in has_peer_syn cite "RFC 793 3.4" {
    when not SEG.RST and old(current) and state != CLOSED {
        not old(acceptable or allowed_for) implies ack_due
        old(syn_acknowledged and acceptable and security_matches and not SEG.SYN
            and SEG has ACK and SEG.ACK > SND.NXT and may_answer) implies ack_due and nothing deliver
    }
    old(orderly and current) and SEG.LEN == 0 and ack_due implies old(ack_due)
}

def may_answer = true

# What counts as acceptable, said another way: the segment's first or last octet is in the window.
invariant acceptance_follows_the_table on SEGMENT in has_peer_syn cite "RFC 793 3.3" {
    old(acceptable) == old(
        if SEG.LEN == 0 then SEG.SEQ - RCV.NXT < max(RCV.WND, 1)
        else min(SEG.SEQ - RCV.NXT, SEG.SEQ + (SEG.LEN - 1) - RCV.NXT) < RCV.WND)
    old(allowed_for) == old(not SEG.RST and not SEG.SYN and
        (if SEG.LEN == 0 then SEG.SEQ - (RCV.NXT + RCV.WND) < 2 else RCV.WND == 0 and SEG.SEQ == RCV.NXT))
}

# A PUSH, or a FIN, marks all the text up to it. An urgent pointer ahead of the user puts the user in
# urgent mode, with one signal.
invariant push_and_urgent_reach_the_user on SEGMENT in receiving cite "RFC 793 3.7" {
    when old(syn_acknowledged and orderly and current) {
        push_seen == (if got_fin or some deliver (SEG.PSH and skip + length == SEG.DATA)
                      then RCV.USER else old(push_seen))
        urgent_mode == (old(urgent_mode) or SEG.URG and RCV.READ < SEG.SEQ + SEG.UP)
        urgent_mode implies RCV.UP == (if not old(urgent_mode) then SEG.SEQ + SEG.UP
            else if SEG.URG then max(old(RCV.UP), SEG.SEQ + SEG.UP) else old(RCV.UP))
        urgent_mode and not old(urgent_mode) implies signalled "urgent data"
    }
}

# Every segment but a RST tells the truth about its sender.
invariant segments_describe_their_sender on OUTPUT, RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT, OPEN, SEND
    cite "RFC 793 3.7"
{
    every sent (OUT.PRC == TCB.PRC and OUT.SECURITY == TCB.SECURITY and OUT.WND == advertised_window)
    every sent ((OUT has ACK) == (state != SYN-SENT) and not ack_due)
    every sent (OUT has ACK implies OUT.ACK == RCV.NXT)
    every sent (OUT.LEN == 0 implies OUT.SEQ == SND.NXT)
    every sent (if OUT.SYN then OUT.SEQ == ISS and OUT has MSS and OUT.MSS == link_mss else not OUT has MSS)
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

# A closed window is probed after one retransmission timeout.
invariant probes_wait_one_timeout on OUTPUT cite "RFC 1122 4.2.2.17":
    started PERSIST implies started PERSIST for rto

# A timeout sends the oldest unacknowledged segment again, and backs off.
invariant timeout_resends_the_oldest on RETRANSMISSION-TIMEOUT cite "RFC 793 3.9" {
    some back_off (true) and started RETRANSMISSION for rto
    some sent (OUT.SEQ == SND.UNA and OUT.SYN == (not syn_acknowledged) and OUT.DATA == min(unacked, SND.MSS)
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
