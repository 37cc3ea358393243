# SEGMENT ARRIVES (RFC 793 3.9). The steps run in order, each in the states that it names, until
# one returns. What they do in detail is in control, acknowledgment and text.

def in_window(x: seq) = RCV.NXT =< x < RCV.NXT + RCV.WND
def window_edge = RCV.NXT + RCV.WND

# The four cases of the acceptability test.
def acceptable =
    if RCV.WND == 0 then SEG.LEN == 0 and SEG.SEQ == RCV.NXT
    else in_window(SEG.SEQ) or SEG.LEN > 0 and in_window(SEG.SEQ + SEG.LEN - 1)

# The "special allowance" for valid ACKs, URGs and RSTs when the window has no room. A probe lies at
# the window's edge, and so does a bare ACK from a peer that has filled the window; after a probe,
# one further on. If these were refused and answered, two such peers would answer each other for
# ever. One of another security is no valid ACK, and must not get as far as the third step.
def allowed_for =
    (if SEG.LEN == 0 then not SEG.RST and window_edge =< SEG.SEQ =< window_edge + 1
     else RCV.WND == 0 and SEG.SEQ == RCV.NXT and not SEG.SYN)
    and (SEG.RST or security_matches)

def security_matches = SEG.SECURITY == TCB.SECURITY and SEG.PRC == TCB.PRC
def acks_something_new = SND.UNA < SEG.ACK =< SND.NXT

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
