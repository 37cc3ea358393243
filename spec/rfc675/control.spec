# Error packets and special functions (RFC 675 4.4.7 and 4.4.8, Figures 4.5 to 4.7).
# Neither kind is acknowledged or sent again.

def refers_to_current_packet = SEG has CAUSE and SND.LEFT =< SEG.CAUSE < SND.NEXT

# Choice: an error or a STATUS bears SND.NEXT, and a RESET is believed if it quotes such a number.
def our_number = if state in has_our_syn then SND.NEXT else 0
def believable = state in has_our_syn and SEG has CAUSE and SND.LEFT =< SEG.CAUSE =< SND.NEXT

proc send_error(code: 0..31) cite "RFC 675 4.4.8" {
    send <SEQ=our_number><ERROR=code><CAUSE=SEG.SEQ>
}

# In SYN-SENT, errors 7 and 8 are ignored: the SYN is repeated until the peer has opened.
proc process_error cite "RFC 675 Figures 4.5 and 4.6" {
    if not (BAD_SYN =< SEG.ERROR =< INACCESSIBLE) { return }
    if state == SYN-SENT and SEG.ERROR == BAD_SYN {
        send <SEQ=SND.NEXT><FUNCTION=reset><CAUSE=SEG.SEQ>
        reset_connection
    } else if state == SYN-RECEIVED {
        forget_syn
    } else if state == ESTABLISHED and SEG.ERROR == NO_CONNECTION {
        if interrupts > 0 {
            signal "INTERRUPT: EFP 7 connection does not exist at foreign TCP"
        } else {
            signal "SEND: EFP 7 connection does not exist at foreign TCP"
        }
    } else if state == ESTABLISHED and SEG.ERROR == INACCESSIBLE {
        if interrupts > 0 {
            signal "INTERRUPT: EFT 8 foreign TCP inaccessible"
        } else {
            signal "SEND: EFT 8 foreign TCP inaccessible"
        }
    } else if state == FIN-WAIT {
        finish_close
    }
}

# Choice: the TCB is removed, as 4.4.2 says. Figures 4.5 and 4.7 only clear its queues.
proc reset_connection cite "RFC 675 Figure 4.7" {
    if has_work { signal "every SEND: EFP 14 connection reset" }
    if interrupts > 0 { signal "every INTERRUPT: EFP 14 connection reset" }
    if vacant > 0 { signal "every RECEIVE: EFP 14 connection reset" }
    signal "EFP 14 connection reset"
    if state == FIN-WAIT { signal "CLOSE: ok" }
    clear_queues
    remove_tcb
}

# TRASH is discarded. A RESET of all connections comes to each TCB for the foreign TCP in turn.
proc process_function cite "RFC 675 4.2.1" {
    if SEG.FUNCTION == reset_all and state in has_tcb or SEG.FUNCTION == reset and believable {
        process_reset
    } else if SEG.FUNCTION == echo {
        send <SEQ=SEG.SEQ><FUNCTION=echo_reply><DATA=SEG.DATA>
    } else if SEG.FUNCTION == echo_reply {
        echoed
    } else if SEG.FUNCTION == query {
        answer_query
    } else if SEG.FUNCTION == status and state == ESTABLISHED {
        process_status
    }
}

# Choice: a listener that no peer has yet verified only goes back to listening.
proc process_reset cite "RFC 675 Figure 4.7" {
    if not U or state == FIN-WAIT {
        reset_connection
    } else if state == SYN-RECEIVED {
        forget_syn
    }
}

def major_state =
    if state == UNSYNC then 1 else if state == SYN-SENT then 2 else if state == SYN-RECEIVED then 3
    else if state == ESTABLISHED then 4 else if state == FIN-WAIT then 5 else 6

# Choice: the status, whose form is left open, is the number of the major state.
proc answer_query cite "RFC 675 4.3.3" {
    if state == NO-TCB or state == UNSYNC and U {
        send_error(NO_CONNECTION)
    } else {
        send <SEQ=our_number><FUNCTION=status><CAUSE=SEG.SEQ><MAJOR=major_state>
    }
}

# A peer without our SYN is "not synched". That is an implicit CLOSE, and no FIN is sent.
proc process_status cite "RFC 675 4.3.3" {
    if believable and SEG has MAJOR and SEG.MAJOR < 3 { hear_of_close }
}
