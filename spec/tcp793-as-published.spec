# RFC 793 section 3.9 as it was worded in 1981: one amendment for each defect that tcp793 corrects.
# Check one alone with: tcpspec check tcp793-as-published --amendment NAME
#
# Some choices of tcp793 stay, where the RFC disagrees with itself or leaves room:
# - an ACK of something new always brings its window (3.7), without the test of SND.WL1;
# - a RST counts only if its own sequence number is in the window (3.4);
# - a FIN needs room in the window, and one that follows the peer's FIN is ignored;
# - the ACK of our FIN signals "ok" in CLOSING and LAST-ACK too.
include "../tcp793.spec"

protocol "TCP, as published in 1981"

# 1. CLOSE in CLOSE-WAIT enters CLOSING, so the end that closes second waits in TIME-WAIT too.
amendment close_wait_enters_closing cite "RFC 793 3.9" {
    amend step close_close_wait cite "RFC 793 3.9" {
        queue_fin
        goto CLOSING
        return
    }
}

# 2. LISTEN refuses a SYN with SEQ=SEG.ACK, though the SYN has no ACK. Its sender ignores the RST.
amendment listen_resets_with_missing_ack cite "RFC 793 3.9" {
    amend proc refuse_syn {
        send <SEQ=SEG.ACK><CTL=RST><PRC=SEG.PRC><SECURITY=SEG.SECURITY>
    }
}

# 3. The handshake never sets SND.WND, SND.WL1 and SND.WL2, so the first SEND has no window.
amendment handshake_sets_no_window cite "RFC 793 3.9" {
    amend proc take_first_window { }
}

# 4. The security check names only ESTABLISHED, so a mismatch passes in the closing states.
amendment closing_states_skip_security cite "RFC 793 3.9" {
    amend step check_security in ESTABLISHED cite "RFC 793 3.9" {
        inherited
    }
}

# 5. A SYN in the window deletes the TCB in SYN-RECEIVED as well, and the listener is lost.
amendment syn_in_window_kills_listener cite "RFC 793 3.9" {
    remove step check_syn_in_handshake
}

# 6. Only an ACK of something new updates the window, so the ACK that reopens it is ignored.
amendment window_needs_a_new_ack cite "RFC 793 3.9" {
    amend proc process_duplicate_ack { }
}

# 7. SYN-RECEIVED accepts SEG.ACK = SND.UNA, and is established with its SYN unacknowledged.
amendment syn_received_accepts_old_ack cite "RFC 793 3.9" {
    amend def acks_our_syn = SND.UNA =< SEG.ACK =< SND.NXT
}

# 8. SND.UP names the last urgent octet, while section 3.1 has it name the one that follows.
amendment urgent_pointer_off_by_one cite "RFC 793 3.9" {
    amend proc mark_urgent {
        inherited
        SND.UP <- SND.UP - 1
    }
}

# 9. No event probes a closed window, so one lost window update hangs both ends.
amendment no_window_probe cite "RFC 793 3.9" {
    remove output await_window
}

# 10. RECEIVE fails in CLOSING, LAST-ACK and TIME-WAIT, so acknowledged data can never be read.
amendment receive_fails_when_closing cite "RFC 793 3.9" {
    amend step receive_text in receiving, CLOSE-WAIT {
        inherited
    }
}

# 11. CLOSING enters TIME-WAIT without starting its timer, so a simultaneous close never ends.
amendment closing_starts_no_timer cite "RFC 793 3.9" {
    amend proc finish_closing {
        goto TIME-WAIT
    }
}

# 12. A repeated FIN fails the sequence check, so TIME-WAIT's timer is never restarted for it.
amendment repeated_fin_restarts_nothing cite "RFC 793 3.9" {
    amend proc notice_repeated_fin { }
}

# 13. TIME-WAIT acknowledges every acceptable ACK. With both ends there, one bounces for ever.
amendment time_wait_acknowledges_acks cite "RFC 793 3.9" {
    on SEGMENT {
        step acknowledge_in_time_wait before check_ack in TIME-WAIT cite "RFC 793 3.9" {
            ack_due <- true
            start TIME-WAIT for 2 * MSL
        }
    }
}

# 14. LAST-ACK looks only for the ACK of its FIN, so data that was sent before it is never released.
amendment last_ack_ignores_other_acks cite "RFC 793 3.9" {
    on SEGMENT {
        step await_last_ack before check_ack in LAST-ACK cite "RFC 793 3.9" {
            if not (fin_sent and SEG.ACK == SND.NXT) { return }
        }
    }
}

# 15. SYN-RECEIVED answers a bad ACK with a RST and goes on, so a FIN on that segment is acted on.
amendment bad_ack_goes_on cite "RFC 793 3.9" {
    amend proc refuse_ack {
        answer_with_reset
        if state == SYN-RECEIVED and SEG.FIN and text_start + SEG.DATA == RCV.NXT {
            signal "connection closing"
            RCV.NXT <- RCV.NXT + 1
            RCV.WND <- RCV.WND - 1
            got_fin <- true
            closed_second <- not user_closed
            ack_due <- true
            goto CLOSE-WAIT
        }
        return
    }

    transitions cite "RFC 793 3.9" {
        SYN-RECEIVED -> CLOSE-WAIT on SEGMENT when SEG.FIN
    }
}

# 16. The test is applied as its table stands. When both windows are closed and both probes are
# refused, each ACK is unacceptable and draws another.
amendment no_allowance_for_closed_windows cite "RFC 793 3.9" {
    amend def allowed_for = false
}

# 17. A segment at RCV.NXT - 1 is dropped with its ACK, so Figure 8 does not run as drawn (RFC 9293
# A.2). That is harmless: the reply is a bare ACK, which is acceptable and ends the exchange. tcp793
# keeps this wording, so there is nothing to restore.
amendment segment_before_window_loses_its_ack cite "RFC 793 3.9" { }
