# The input packet handler (RFC 675 4.4.2, Figure 2.2). The steps run in order, each in the states
# that it names, until one returns. Errors and special functions are in control.spec.

def is_ordinary = not (SEG has ERROR or SEG has FUNCTION)
def has_text = SEG.DATA > 0 and is_ordinary and not SEG.SYN

# The dummy octet of an INT comes before the text, and that of a FIN after it (4.3.2).
def text_start = SEG.SEQ + one_if(SEG.INT)
def text_end = text_start + SEG.DATA

# Choice: the window runs from L to R, as 4.4.2 defines them. Its formula also admits L - 1, where
# a duplicate INT would interrupt the user a second time.
def in_window(x: seq) = RCV.LEFT =< x < RCV.LEFT + RCV.WINDOW

# Choice: what has no text may lie just beyond the window, where the ACK, INT and FIN of a sender
# that has filled it do. The text before an INT is flushed, so nothing else would move the window.
def near_window(x: seq) = RCV.LEFT =< x =< RCV.LEFT + RCV.WINDOW + 1

def acceptable =
    if SEG.DATA == 0 then near_window(SEG.SEQ) else in_window(SEG.SEQ) or in_window(text_end - 1)

def acks_our_syn = SEG has ACK and SEG.ACK == ISN + 1

proc accept_syn {
    RCV.LEFT <- SEG.SEQ + 1
    SND.WINDOW <- SEG.WND
    got_syn <- true
    peer_stamp <- SEG.STAMP
    peer_isn <- SEG.SEQ
}

proc verify_syn {
    S2 <- true
    SND.LEFT <- ISN + 1
    verified <- true
}

proc establish {
    verify_syn
    note_progress
    if U {
        U <- false
        signal "OF 2 unspecified foreign socket has become bound"
    }
    goto ESTABLISHED
}

proc note_progress {
    acknowledged
    if all_acknowledged { stop RETRANSMISSION } else { start RETRANSMISSION for rto }
    if has_work { start USER for user_timeout } else { stop USER }
}

# An ACK of text that was flushed only moves the edge.
proc process_ack cite "RFC 675 4.4.2" {
    if SND.LEFT =< SEG.ACK =< SND.NEXT { SND.WINDOW <- SEG.WND }
    if SND.LEFT < SEG.ACK =< SND.NEXT {
        let advance = SEG.ACK - SND.LEFT
        SND.LEFT <- SEG.ACK
        confirmed <- confirmed + advance
        if unacked > 0 {
            unacked <- unacked - advance
            release(advance)
            if buffered == 0 { signal "SEND: ok" }
        } else if int_sent and all_acknowledged {
            int_sent <- false
            interrupts <- interrupts - 1
            signal "INTERRUPT: ok"
        }
        note_progress
    }
}

# The user is expected to answer with CLOSE.
proc hear_of_close cite "RFC 675 4.3.5" {
    abandon_work
    signal "OFP 12 connection closing"
    goto FIN-RECEIVED
}

on PACKET {
    # Errors come first, since they are never answered.
    step check_error cite "RFC 675 4.4.8" {
        if SEG has ERROR {
            if state in has_our_syn and refers_to_current_packet { process_error }
            return
        }
    }

    step check_function cite "RFC 675 4.2.1" {
        if SEG has FUNCTION {
            process_function
            return
        }
    }

    # Only a SYN matches a TCB whose foreign socket is not fully specified.
    step check_address in NO-TCB, UNSYNC cite "RFC 675 Figure 2.2a" {
        if state == NO-TCB or U and not SEG.SYN {
            let takes_a_number = SEG.SYN or SEG.FIN or SEG.INT or SEG.DSN or SEG.DATA > 0
            if takes_a_number { send_error(NO_CONNECTION) }
            return
        }
    }

    # Resynchronization is not specified, so a DSN cannot be honoured.
    step check_dsn in has_tcb cite "RFC 675 4.3.4" {
        if SEG.DSN { return }
    }

    # Choice: text that comes with a SYN is discarded, as 4.4.4 allows.
    step check_syn in has_tcb cite "RFC 675 Figure 4.1" {
        if SEG.SYN and not SEG has ACK {
            if state == UNSYNC {
                if U { bind }
                begin_attempt
                accept_syn
                answering <- true
                stamp <- max(stamp, SEG.STAMP + 1)
                if not running USER { start USER for user_timeout }
                send_syn_ack
                goto SYN-RECEIVED
            } else if state == SYN-SENT {
                forget_syn
            } else if state == SYN-RECEIVED {
                send_syn_ack
            } else {
                send_error(BAD_SYN)
            }
            return
        }
    }

    # Even the repeat of the SYN,ACK that established us is refused: see weaknesses.spec.
    step check_syn_ack in has_tcb cite "RFC 675 Figure 4.2" {
        if SEG.SYN {
            if state == SYN-SENT and acks_our_syn {
                accept_syn
                ack_due <- true
                establish
            } else {
                send_error(BAD_SYN)
            }
            return
        }
    }

    step discard_unsynchronized in UNSYNC, SYN-SENT, FIN-RECEIVED cite "RFC 675 Figure 2.2b" {
        return
    }

    # A CLOSE in SYN-RECEIVED brings the unfinished handshake into FIN-WAIT.
    step check_ack_of_syn in SYN-RECEIVED, FIN-WAIT cite "RFC 675 Figure 2.2b" {
        if not S2 {
            if not (acceptable and acks_our_syn) { return }
            if state == SYN-RECEIVED { establish } else { verify_syn }
        }
    }

    step check_matching_fin in FIN-WAIT cite "RFC 675 Figure 4.4" {
        if SEG.FIN and near_window(text_end) {
            got_fin <- true
            finish_close
        }
        return
    }

    # The ACK of an INT or a FIN counts wherever the packet lies (Figures 4.3 and 4.4).
    step check_ack in ESTABLISHED cite "RFC 675 Figure 2.2b" {
        if SEG has ACK and (acceptable or SEG.INT or SEG.FIN) { process_ack }
    }

    # Choice: a FIN outside the window draws an ACK, as 4.3.5 says. Figure 4.4 only discards it.
    step check_window in ESTABLISHED cite "RFC 675 4.4.2" {
        if not acceptable {
            if SEG.DATA > 0 or SEG.INT or SEG.FIN { ack_due <- true }
            return
        }
    }

    # All that lies before the INT is passed over, whether it has arrived or not.
    step check_int in ESTABLISHED cite "RFC 675 Figure 4.3" {
        if SEG.INT and near_window(SEG.SEQ) {
            received <- received + (SEG.SEQ - RCV.LEFT) + 1
            RCV.LEFT <- SEG.SEQ + 1
            ints_seen <- ints_seen + 1
            begin_letter
            if vacant > 0 { signal "every RECEIVE: EFP 10 buffer flushed due to interrupt" }
            clear_receive_buffer
            signal "OF 11 interrupt to user"
            ack_due <- true
        }
    }

    # A FIN is obeyed at once, even out of order. Choice: it does not move RCV.LEFT, or our own FIN
    # would acknowledge text that never arrived.
    step check_fin in ESTABLISHED cite "RFC 675 Figure 4.4" {
        if SEG.FIN and near_window(text_end) {
            got_fin <- true
            hear_of_close
            send_fin
            return
        }
    }

    step queue_text in ESTABLISHED cite "RFC 675 Figure 2.2b" {
        if SEG.DATA > 0 { hold }
    }
}
