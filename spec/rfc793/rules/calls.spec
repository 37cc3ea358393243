# User calls (RFC 793 3.9). A call that returns nothing else returns "ok".

proc check_access {
    if not authorized { return "error: connection illegal for this process" }
}

proc choose_iss cite "RFC 793 3.3" {
    ISS <- new_iss
    SND.UNA <- ISS
    SND.NXT <- ISS + 1
    RCV.WND <- RCV.BUFF
    delete history
    incarnations <- incarnations + 1
}

proc open_actively {
    choose_iss
    opened_passively <- false
    send_syn
    start_timers
    goto SYN-SENT
}

on OPEN {
    step open_new in CLOSED cite "RFC 793 3.9" {
        check_access
        if not room { return "error: insufficient resources" }
        if precedence > max_precedence { return "error: precedence not allowed" }
        if not security_allowed { return "error: security/compartment not allowed" }
        if mode == active and not foreign_specified { return "error: foreign socket unspecified" }

        empty_inbox
        opened_passively <- mode == passive
        foreign_known <- foreign_specified
        asked_precedence <- precedence
        TCB.PRC <- precedence
        TCB.SECURITY <- security
        user_timeout <- timeout
        RCV.BUFF <- min(receive_buffer, MAX_RECEIVE)
        if mode == passive { goto LISTEN } else { open_actively }
        return
    }

    step open_listening in LISTEN cite "RFC 793 3.9" {
        if mode == passive { return "error: connection already exists" }
        if not foreign_specified { return "error: foreign socket unspecified" }
        open_actively
        return
    }

    step open_existing in has_our_syn cite "RFC 793 3.9" {
        return "error: connection already exists"
    }
}

on SEND {
    step send_closed in CLOSED cite "RFC 793 3.9" {
        check_access
        return "error: connection does not exist"
    }

    step send_listening in LISTEN cite "RFC 793 3.9" {
        if not foreign_known { return "error: foreign socket unspecified" }
        if length > send_buffer { return "error: insufficient resources" }
        open_actively
    }

    # The output rules segmentize the buffer once the connection is established.
    step send_queue in SYN-SENT, SYN-RECEIVED, ESTABLISHED, CLOSE-WAIT cite "RFC 793 3.9" {
        if close_queued { return "error: connection closing" }
        if buffered + length > send_buffer { return "error: insufficient resources" }
        queue(length)
        unsent <- unsent + length
        if push {
            pushed <- buffered
            pushed_to <- written
        }
        if urgent and length > 0 {
            mark_urgent
            urgent_to <- written
        }
    }

    step send_closing in has_our_fin cite "RFC 793 3.9" {
        return "error: connection closing"
    }
}

# The pointer follows the urgent data, as in section 3.1. Section 3.9 says SND.NXT - 1.
proc mark_urgent cite "RFC 6093 2.2" {
    SND.UP <- SND.NXT + unsent
    sending_urgent <- true
}

on RECEIVE {
    # In every state: text that was acknowledged is kept for the user (RFC 1011).
    # Urgent data is never handed over together with what follows it (3.8).
    step receive_text cite "RFC 793 3.9" {
        if RCV.USER > 0 {
            let on_hand = if urgent_mode then min(RCV.USER, RCV.UP - RCV.READ) else RCV.USER
            let length = min(limit, on_hand)
            RCV.USER <- RCV.USER - length
            RCV.READ <- RCV.READ + length
            if urgent_mode and RCV.READ == RCV.UP { urgent_mode <- false }
            take(length, 0 < push_seen =< length, urgent_mode)
            push_seen <- if push_seen > length then push_seen - length else 0
            if state in receiving { open_window }
            return
        }
    }

    step receive_closed in CLOSED cite "RFC 793 3.9" {
        check_access
        return "error: connection does not exist"
    }

    step receive_wait in LISTEN, SYN-SENT, SYN-RECEIVED, receiving cite "RFC 793 3.9" {
        return "queued"
    }

    step receive_closing in has_peer_fin cite "RFC 793 3.9" {
        return "error: connection closing"
    }
}

# A peer that has less than half the buffer left may be waiting, and is told unasked.
proc open_window cite "RFC 793 3.7" {
    if 2 * RCV.WND =< RCV.BUFF { ack_due <- true }
    RCV.WND <- RCV.BUFF - RCV.USER
}

# The output rules send the FIN after the data. CLOSE implies PUSH (3.7).
proc queue_fin {
    pushed <- buffered
    pushed_to <- written
    user_closed <- true
}

on CLOSE {
    step close_closed in CLOSED cite "RFC 793 3.9" {
        check_access
        return "error: connection does not exist"
    }

    step close_unsynchronized in LISTEN, SYN-SENT cite "RFC 793 3.9" {
        signal "error: closing"
        delete_tcb
        return
    }

    step close_syn_received in SYN-RECEIVED cite "RFC 793 3.9" {
        if close_queued { return "error: connection closing" }
        queue_fin
        if unsent == 0 { goto FIN-WAIT-1 } else { close_queued <- true }
        return
    }

    step close_established in ESTABLISHED cite "RFC 793 3.9" {
        queue_fin
        goto FIN-WAIT-1
        return
    }

    # LAST-ACK, as in Figure 6. Section 3.9 says CLOSING.
    step close_close_wait in CLOSE-WAIT cite "RFC 1122 4.2.2.20" {
        queue_fin
        goto LAST-ACK
        return
    }

    step close_again in has_our_fin cite "RFC 793 3.9" {
        return "error: connection closing"
    }
}

on ABORT {
    step abort_closed in CLOSED cite "RFC 793 3.9" {
        check_access
        return "error: connection does not exist"
    }

    step abort_listening in LISTEN cite "RFC 793 3.9" {
        signal "error: connection reset"
    }

    step abort_syn_sent in SYN-SENT cite "RFC 793 3.9" {
        signal "connection reset"
    }

    step abort_open in SYN-RECEIVED, receiving, CLOSE-WAIT cite "RFC 793 3.9" {
        send <SEQ=SND.NXT><CTL=RST><PRC=TCB.PRC><SECURITY=TCB.SECURITY>
        signal "connection reset"
    }

    step abort_delete in LISTEN, has_our_syn cite "RFC 793 3.9" {
        abort_connection
    }
}

on STATUS {
    step status_closed in CLOSED cite "RFC 793 3.9" {
        check_access
        return "error: connection does not exist"
    }

    step status_open in LISTEN, has_our_syn cite "RFC 793 3.9" {
        if state == LISTEN       { return "state = LISTEN" }
        if state == SYN-SENT     { return "state = SYN-SENT" }
        if state == SYN-RECEIVED { return "state = SYN-RECEIVED" }
        if state == ESTABLISHED  { return "state = ESTABLISHED" }
        if state == FIN-WAIT-1   { return "state = FIN-WAIT-1" }
        if state == FIN-WAIT-2   { return "state = FIN-WAIT-2" }
        if state == CLOSE-WAIT   { return "state = CLOSE-WAIT" }
        if state == CLOSING      { return "state = CLOSING" }
        if state == LAST-ACK     { return "state = LAST-ACK" }
        return "state = TIME-WAIT"
    }
}
