# User calls (RFC 675 4.4.6, Figures 3.1 to 3.6). A call that returns nothing else returns "ok".

proc check_access {
    if not authorized { return "ELP 1 connection illegal for this process" }
}

proc check_open {
    check_access
    if state == NO-TCB { return "ELP 3 connection not open" }
}

proc check_sendable {
    check_open
    if U { return "ELT 5 foreign socket unspecified" }
    if state in closing { return "ELP 12 connection closing" }
}

# The first SEND or INTERRUPT synchronizes the connection.
proc synchronize cite "RFC 675 2.3.2" {
    begin_attempt
    send_syn
    goto SYN-SENT
}

on OPEN {
    # Nothing is sent. Choice: the state bits start at 0, as in 4.2.2; Figure 3.1 sets them to 1.
    step open_new in NO-TCB cite "RFC 675 4.4.6" {
        check_access
        if not room { return "ELT 4 no room for TCB" }
        U <- listen
        user_timeout <- timeout
        RCV.WINDOW <- receive_window
        delete history
        opens <- opens + 1
        goto UNSYNC
        return
    }

    step open_existing in has_tcb cite "RFC 675 4.4.6" {
        check_access
        return "ELP 6 connection already open"
    }
}

on SEND {
    # Choice: no empty buffers. An EOL takes no sequence number, so its loss would go unnoticed.
    step check_send cite "RFC 675 4.4.6" {
        check_sendable
        if length == 0 { return "ELP 13 general error" }
        if timeout > 0 { user_timeout <- timeout }
        if has_work { return "queued" }
    }

    step queue_buffer in usable cite "RFC 675 4.4.6" {
        queue(length)
        unsent <- length
        ends_letter <- eol
        start USER for user_timeout
        buffer_from <- sent_to
        buffer_to <- sent_to + length
        buffer_eol <- eol
        letter_from <- writing_from
    }

    step send_first in UNSYNC cite "RFC 675 4.3.6" {
        synchronize
    }
}

on INTERRUPT {
    step check_interrupt cite "RFC 675 4.4.6" {
        check_sendable
        if interrupts == MAX_INTERRUPTS { return "ELT 13 general error" }
    }

    # Text that has left already is not sent again (4.4.1). The packetizer sends the INT.
    step flush_letters in usable cite "RFC 675 4.4.6" {
        if has_work { signal "every SEND: ELP 10 buffer flushed due to interrupt" }
        clear_send_queue
        interrupts <- interrupts + 1
        start USER for user_timeout
    }

    step interrupt_first in UNSYNC cite "RFC 675 4.3.6" {
        synchronize
    }
}

on RECEIVE {
    step check_receive cite "RFC 675 4.4.6" {
        check_open
        if state in closing { return "ELP 12 connection closing" }
        if length == 0 { return "ELP 13 general error" }
        if vacant > 0 { return "queued" }
    }

    step offer_buffer in usable cite "RFC 675 4.4.6" {
        vacant <- length
    }
}

on CLOSE {
    step check_close cite "RFC 675 4.4.6" {
        check_open
    }

    # Choice: a second CLOSE does nothing, as in Figure 3.5. By 4.4.6 it would remove the TCB.
    step close_again in FIN-WAIT cite "RFC 675 Figure 3.5" {
        return
    }

    step close_unsynchronized in UNSYNC, SYN-SENT cite "RFC 675 4.4.6" {
        abandon_work
        finish_close
    }

    step close_second in FIN-RECEIVED cite "RFC 675 4.3.5" {
        finish_close
    }

    # Whatever is unacknowledged is given up, in both directions.
    step close_first in SYN-RECEIVED, ESTABLISHED cite "RFC 675 4.3.5" {
        abandon_work
        send_fin
        start USER for user_timeout
        goto FIN-WAIT
    }
}

on STATUS {
    step report_state cite "RFC 675 4.4.6" {
        check_open
        if state == UNSYNC       { return "state = UNSYNC" }
        if state == SYN-SENT     { return "state = SYN-SENT" }
        if state == SYN-RECEIVED { return "state = SYN-RECEIVED" }
        if state == ESTABLISHED  { return "state = ESTABLISHED" }
        if state == FIN-WAIT     { return "state = FIN-WAIT" }
        return "state = FIN-RECEIVED"
    }
}

on SPECIAL {
    step send_special cite "RFC 675 4.2.1" {
        if function != reset_all and function != echo and function != trash {
            return "ELP 13 general error"
        }
        send <SEQ=0><FUNCTION=function><DATA=length>
    }
}
