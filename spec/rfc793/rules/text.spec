# The sixth to eighth steps of SEGMENT ARRIVES: the urgent pointer, the text and the FIN.

def text_start = SEG.SEQ + one_if(SEG.SYN)
def has_text_or_fin = SEG.DATA > 0 or SEG.FIN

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
