# SEGMENT ARRIVES (RFC 793 3.9). The steps run in order, each in the states that it names, until
# one returns.

def in_window(x: seq) = RCV.NXT =< x < RCV.NXT + RCV.WND

# The four cases of the acceptability test.
def acceptable =
    if RCV.WND == 0 then SEG.LEN == 0 and SEG.SEQ == RCV.NXT
    else in_window(SEG.SEQ) or SEG.LEN > 0 and in_window(SEG.SEQ + SEG.LEN - 1)

# The "special allowance" for valid ACKs and URGs when the window has no room. A probe lies at the
# window's edge, and so does a bare ACK from a peer that has filled the window; after a probe, one
# further on. If these were refused and answered, two such peers would answer each other for ever.
def allowed_for =
    not SEG.RST and not SEG.SYN
    and (if SEG.LEN == 0 then window_edge =< SEG.SEQ =< window_edge + 1
         else RCV.WND == 0 and SEG.SEQ == RCV.NXT)

def window_edge = RCV.NXT + RCV.WND
def acks_something_new = SND.UNA < SEG.ACK =< SND.NXT
def security_matches = SEG.SECURITY == TCB.SECURITY and SEG.PRC == TCB.PRC
def text_start = SEG.SEQ + one_if(SEG.SYN)
def has_text_or_fin = SEG.DATA > 0 or SEG.FIN

# A reset that the sender of this segment will believe.
proc answer_with_reset cite "RFC 793 3.4" {
    if SEG has ACK {
        send <SEQ=SEG.ACK><CTL=RST><PRC=SEG.PRC><SECURITY=SEG.SECURITY>
    } else {
        send <SEQ=0><ACK=SEG.SEQ + SEG.LEN><CTL=RST,ACK><PRC=SEG.PRC><SECURITY=SEG.SECURITY>
    }
}

# Section 3.9 says <SEQ=SEG.ACK>, but a SYN that gets this far has no ACK.
proc refuse_syn cite "RFC 1122 4.2.2.20" {
    answer_with_reset
}

proc accept_syn cite "RFC 793 3.9" {
    IRS <- SEG.SEQ
    RCV.NXT <- SEG.SEQ + 1
    RCV.READ <- RCV.NXT
    let peer_mss = if SEG has MSS then SEG.MSS else default_mss
    SND.MSS <- max(1, min(peer_mss, link_mss) - option_space)
    got_syn <- true
}

# The size that any host takes (RFC 1011).
def default_mss = 536

# What options take from each packet. The IP security option is 11 octets, and padded.
def option_space = if TCB.SECURITY == 0 then 0 else 12

proc take_window {
    SND.WND <- offered_window
    SND.WL1 <- SEG.SEQ
    SND.WL2 <- SEG.ACK
}

def offered_window = SEG.WND

# Section 3.9 never sets the first window.
proc take_first_window cite "RFC 1122 4.2.2.20" {
    take_window
}

# SEG.ACK acknowledges our SYN, and perhaps a FIN that followed it.
proc complete_handshake {
    syn_acknowledged <- true
    got_syn_ack <- true
    advance_una
    take_first_window
    signal "connection established"
}

proc advance_una {
    acknowledged(SEG.ACK - SND.UNA)
    SND.UNA <- SEG.ACK
    if all_acknowledged { stop RETRANSMISSION, USER } else { start_timers }
    if fin_acknowledged { got_fin_ack <- true }
}

# A FIN takes a sequence number, but no room in the buffer.
proc release_text {
    let length = min(SEG.ACK - SND.UNA, unacked)
    if sending_urgent and SND.UNA < SND.UP =< SEG.ACK { sending_urgent <- false }
    unacked <- unacked - length
    pushed <- if pushed > length then pushed - length else 0
    if length > 0 { release(length) }
}

# The user hears of it only if there was something to lose.
proc return_to_listen {
    if unsent > 0 { signal "connection reset" }
    if close_queued {
        abort_connection
    } else {
        end_incarnation
        TCB.PRC <- asked_precedence
        goto LISTEN
    }
}

proc reset_connection {
    signal "connection reset"
    abort_connection
}

proc enter_time_wait {
    start TIME-WAIT for 2 * MSL
    goto TIME-WAIT
}

on SEGMENT {
    step closed in CLOSED cite "RFC 793 3.9" {
        if not SEG.RST { answer_with_reset }
        return
    }

    # If the state is LISTEN.

    step listen_check_rst in LISTEN cite "RFC 793 3.9" {
        if SEG.RST { return }
    }

    step listen_check_ack in LISTEN cite "RFC 793 3.9" {
        if SEG has ACK {
            answer_with_reset
            return
        }
    }

    step listen_check_security in LISTEN cite "RFC 793 3.9" {
        if SEG.SYN {
            if SEG.SECURITY != TCB.SECURITY or precedence_too_high {
                refuse_syn
                return
            }
            raise_precedence
        }
    }

    step listen_check_syn in LISTEN cite "RFC 793 3.9" {
        if SEG.SYN {
            choose_iss
            accept_syn
            if has_text_or_fin { hold }
            send_syn_ack
            start_timers
            goto SYN-RECEIVED
        }
        return
    }

    # If the state is SYN-SENT.

    step syn_sent_check_ack in SYN-SENT cite "RFC 793 3.9" {
        if SEG has ACK and not acks_something_new {
            if not SEG.RST { answer_with_reset }
            return
        }
    }

    step syn_sent_check_rst in SYN-SENT cite "RFC 793 3.9" {
        if SEG.RST {
            if SEG has ACK {
                signal "error: connection reset"
                abort_connection
            }
            return
        }
    }

    step syn_sent_check_security in SYN-SENT cite "RFC 793 3.9" {
        let wrong_precedence = if SEG has ACK then precedence_differs else precedence_too_high
        if SEG.SECURITY != TCB.SECURITY or wrong_precedence {
            answer_with_reset
            return
        }
        if SEG.SYN { raise_precedence }
    }

    # With an ACK, this goes on at the sixth step. Without, both ends opened at once.
    step syn_sent_check_syn in SYN-SENT cite "RFC 793 3.9" {
        if not SEG.SYN { return }
        accept_syn
        if SEG has ACK {
            complete_handshake
            ack_due <- true
            goto ESTABLISHED
            process_urgent
            process_text
            process_fin
        } else {
            if has_text_or_fin { hold }
            send_syn_ack
            goto SYN-RECEIVED
        }
        return
    }

    # Otherwise, first: check the sequence number. The seventh step does the trimming.
    step check_sequence in has_peer_syn cite "RFC 793 3.9" {
        if not (acceptable or allowed_for) {
            if not SEG.RST { ack_due <- true }
            if state == TIME-WAIT { notice_repeated_fin }
            return
        }
    }

    # Second: check the RST bit. A reset is valid only if its own sequence number is in the window.
    step validate_rst in has_peer_syn cite "RFC 793 3.4" {
        if SEG.RST and SEG.SEQ != RCV.NXT and not in_window(SEG.SEQ) { return }
    }

    step check_rst in has_peer_syn cite "RFC 793 3.9" {
        if SEG.RST {
            if state == SYN-RECEIVED and opened_passively {
                return_to_listen
            } else if state == SYN-RECEIVED {
                signal "connection refused"
                abort_connection
            } else if state in (receiving, CLOSE-WAIT) {
                reset_connection
            } else {
                delete_tcb
            }
            return
        }
    }

    # Third: check security and precedence.
    step check_security_in_handshake in SYN-RECEIVED cite "RFC 793 3.9" {
        if not security_matches {
            answer_with_reset
            return
        }
    }

    # Section 3.9 names only ESTABLISHED.
    step check_security in synchronized cite "RFC 1122 4.2.2.20" {
        if not security_matches {
            answer_with_reset
            reset_connection
            return
        }
    }

    # Fourth: check the SYN bit. Section 3.9 deletes even a listener's TCB.
    step check_syn_in_handshake in SYN-RECEIVED cite "RFC 1122 4.2.2.20" {
        if SEG.SYN and in_window(SEG.SEQ) and opened_passively {
            return_to_listen
            return
        }
    }

    # A SYN in front of the window was trimmed off.
    step check_syn in has_peer_syn cite "RFC 793 3.9" {
        if SEG.SYN and in_window(SEG.SEQ) {
            answer_with_reset
            reset_connection
            return
        }
    }

    # Fifth: check the ACK field.
    step require_ack in has_peer_syn cite "RFC 793 3.9" {
        if not SEG has ACK { return }
    }

    # A CLOSE in SYN-RECEIVED brings the unfinished handshake into FIN-WAIT-1.
    # Section 3.9 lets SEG.ACK = SND.UNA pass, and goes on after the reset.
    step check_ack_of_syn in SYN-RECEIVED, FIN-WAIT-1 cite "RFC 9293 3.10.7.4" {
        if not syn_acknowledged {
            if acks_our_syn { finish_opening } else { refuse_ack }
        }
    }

    # An ACK of something not yet sent is answered, and its segment dropped.
    step validate_ack in synchronized cite "RFC 793 3.9" {
        if SEG.ACK > SND.NXT {
            ack_due <- true
            return
        }
    }

    # An old ACK is ignored.
    step check_ack in synchronized cite "RFC 793 3.9" {
        if acks_something_new {
            release_text
            update_window
            advance_una
        } else if SEG.ACK == SND.UNA {
            process_duplicate_ack
        }
    }

    step check_ack_of_fin in FIN-WAIT-1, CLOSING, LAST-ACK cite "RFC 793 3.9" {
        if fin_acknowledged {
            signal "ok"
            if state == FIN-WAIT-1 {
                goto FIN-WAIT-2
            } else if state == CLOSING {
                finish_closing
            } else {
                delete_tcb
                return
            }
        }
    }

    # Sixth: check the URG bit.
    step check_urg in receiving cite "RFC 793 3.9" {
        process_urgent
    }

    # Seventh: process the segment text. One that comes early waits, and the peer hears of the gap.
    step check_text in receiving cite "RFC 793 3.9" {
        if has_text_or_fin and text_start > RCV.NXT {
            hold
            send_ack
            return
        }
        process_text
    }

    # Eighth: check the FIN bit.
    step check_fin in receiving cite "RFC 793 3.9" {
        process_fin
    }
}

on REASSEMBLE {
    step reassemble in receiving cite "RFC 793 3.9" {
        if SEG.SYN and text_start == RCV.NXT { process_urgent }
        process_text
        process_fin
    }

    step reassemble_too_late in has_peer_fin cite "RFC 793 3.9" {
        return
    }

    step reassemble_too_early in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED cite "RFC 793 3.4" {
        impossible
    }
}

def precedence_differs = SEG.PRC != TCB.PRC
def precedence_too_high = SEG.PRC > max(TCB.PRC, max_precedence)

proc raise_precedence cite "RFC 793 3.6" {
    if SEG.PRC > TCB.PRC { TCB.PRC <- SEG.PRC }
}

def acks_our_syn = acks_something_new

proc finish_opening {
    complete_handshake
    if state == SYN-RECEIVED { goto ESTABLISHED }
    if close_queued {
        close_queued <- false
        goto FIN-WAIT-1
    }
}

proc refuse_ack {
    answer_with_reset
    return
}

# Section 3.9 takes a window only from an ACK of something new.
proc process_duplicate_ack cite "RFC 1122 4.2.2.20" {
    if SND.WL1 < SEG.SEQ or SND.WL1 == SEG.SEQ and SND.WL2 =< SEG.ACK { update_window }
}

# The highest ACK always brings the window along (3.7), or its edge would move with SND.UNA.
# A peer that answers probes is alive (RFC 1122 4.2.2.17). A probe that it refused goes out again
# as soon as there is room.
proc update_window cite "RFC 793 3.7" {
    let was_closed = SND.WND == 0
    take_window
    if SEG.ACK == SND.UNA and not all_acknowledged {
        if SND.WND == 0 {
            start USER for user_timeout
        } else if was_closed {
            resend_oldest
        }
    }
}

# Section 3.9 does not start the timer here.
proc finish_closing {
    enter_time_wait
}

# The fifth step means to restart the timer for a repeated FIN, which never passes the first.
proc notice_repeated_fin cite "RFC 793 3.9" {
    if SEG.FIN and not SEG.RST and SEG.SEQ + SEG.LEN == RCV.NXT { start TIME-WAIT for 2 * MSL }
}

proc process_urgent cite "RFC 793 3.9" {
    if SEG.URG {
        let pointer = SEG.SEQ + SEG.UP
        if urgent_mode {
            if RCV.UP < pointer { advance_urgent(pointer) }
        } else if RCV.READ < pointer {
            RCV.UP <- pointer
            urgent_mode <- true
            signal "urgent data"
        }
    }
}

# The user is in urgent mode already, and is not told again.
proc advance_urgent(pointer: seq) {
    RCV.UP <- pointer
}

# Trims what is old and what lies beyond the window.
proc process_text cite "RFC 793 3.9" {
    if SEG.DATA > 0 {
        let seen = RCV.NXT - text_start
        let fresh = SEG.DATA - seen
        let length = min(fresh, RCV.WND)
        if length > 0 {
            deliver(seen, length)
            RCV.NXT <- RCV.NXT + length
            RCV.WND <- RCV.WND - length
            RCV.USER <- RCV.USER + length
            if SEG.PSH and length == fresh { push_seen <- RCV.USER }
        }
        acknowledge_text(max(length, 0))
    }
}

proc acknowledge_text(length: 0..65_535) {
    ack_due <- true
}

# The FIN counts if it is next and has room in the window. It implies PUSH.
proc process_fin cite "RFC 793 3.9" {
    if SEG.FIN {
        ack_due <- true
        if text_start + SEG.DATA == RCV.NXT and RCV.WND > 0 {
            signal "connection closing"
            RCV.NXT <- RCV.NXT + 1
            RCV.WND <- RCV.WND - 1
            push_seen <- RCV.USER
            got_fin <- true
            closed_second <- not user_closed
            if state == ESTABLISHED {
                goto CLOSE-WAIT
            } else if state == FIN-WAIT-1 {
                goto CLOSING
            } else {
                enter_time_wait
            }
        }
    }
}
