# The beginning and the end of a connection, as arriving segments bring them about.

def precedence_differs = SEG.PRC != TCB.PRC
def precedence_too_high = SEG.PRC > max(TCB.PRC, max_precedence)

proc raise_precedence cite "RFC 793 3.6" {
    if SEG.PRC > TCB.PRC { TCB.PRC <- SEG.PRC }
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

def acks_our_syn = acks_something_new

proc finish_opening {
    complete_handshake
    if state == SYN-RECEIVED { goto ESTABLISHED }
    if close_queued {
        close_queued <- false
        goto FIN-WAIT-1
    }
}

# SEG.ACK acknowledges our SYN, and perhaps a FIN that followed it.
proc complete_handshake {
    syn_acknowledged <- true
    got_syn_ack <- true
    advance_una
    take_first_window
    signal "connection established"
}

# Section 3.9 never sets the first window.
proc take_first_window cite "RFC 1122 4.2.2.20" {
    take_window
}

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

proc refuse_ack {
    answer_with_reset
    return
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

# Section 3.9 does not start the timer here.
proc finish_closing {
    enter_time_wait
}

# The fifth step means to restart the timer for a repeated FIN, which never passes the first.
proc notice_repeated_fin cite "RFC 793 3.9" {
    if SEG.FIN and not SEG.RST and SEG.SEQ + SEG.LEN == RCV.NXT { start TIME-WAIT for 2 * MSL }
}
