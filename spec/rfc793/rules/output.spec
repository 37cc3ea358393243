# What is sent, and when (RFC 793 3.7). The first output rule that is enabled fires, again and
# again, until none is.

# What is left of the peer's window: less than nothing after a probe, or if the window shrank.
def usable_window = SND.WND - (SND.NXT - SND.UNA)

# The most text in one `send`. The link cuts a longer one into packets of SND.MSS.
def burst_size = max(SND.MSS, burst)

def fin_is_next = state in has_our_fin and unsent == 0 and not fin_sent

proc send_syn {
    send <SEQ=ISS><CTL=SYN>
}

proc send_syn_ack {
    send <SEQ=ISS><ACK=RCV.NXT><CTL=SYN,ACK>
}

proc send_ack {
    send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK>
}

proc start_timers {
    start RETRANSMISSION for rto
    start USER for user_timeout
}

# Something new is on its way.
proc await_ack {
    stop PERSIST
    if not running RETRANSMISSION { start_timers }
}

proc send_new_text(length: 1..65_535) {
    send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK><DATA=length>
    SND.NXT <- SND.NXT + length
    unsent <- unsent - length
    unacked <- unacked + length
    transmitted <- transmitted + length
    await_ack
}

proc send_fin {
    send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=FIN,ACK>
    SND.NXT <- SND.NXT + 1
    fin_sent <- true
    sent_fin <- true
    await_ack
}

# The segment at the front of the retransmission queue, packaged anew.
proc resend_oldest {
    resend(0, min(unacked, SND.MSS))
}

proc resend(offset: length, length: 0..65_535) {
    let last = fin_sent and offset + length == unacked
    send <SEQ=SND.UNA + offset><ACK=RCV.NXT><CTL=ACK, FIN if last><DATA=length>
}

output text in sending when unsent > 0 and usable_window > 0 cite "RFC 793 3.7" {
    send_new_text(min(unsent, usable_window, burst_size))
}

# Before our SYN is acknowledged there is no window to wait for.
output fin in FIN-WAIT-1, CLOSING, LAST-ACK
    when fin_is_next and (not syn_acknowledged or usable_window > 0)
    cite "RFC 793 3.5"
{
    send_fin
}

# No ACK is to come that could open the window, so it will have to be probed.
output await_window in sending
    when (unsent > 0 or fin_is_next) and all_acknowledged and not running PERSIST
    cite "RFC 1122 4.2.2.17"
{
    start PERSIST for rto
}

# Last, because any other segment carries the acknowledgment along.
output ack in has_peer_syn when ack_due cite "RFC 793 3.9" {
    send_ack
}

# These steps fill in the rest of each segment that a rule sends.
on send {
    step fill_in_header cite "RFC 793 3.1" {
        if not OUT.RST {
            OUT.WND <- advertised_window
            if OUT has ACK { ack_due <- false }
        }
    }

    # A reset brings its own: it may have no TCB behind it.
    step fill_in_security cite "RFC 793 3.6" {
        if not OUT.RST {
            OUT.PRC <- TCB.PRC
            OUT.SECURITY <- TCB.SECURITY
        }
    }

    step fill_in_mss cite "RFC 793 3.1" {
        if OUT.SYN { OUT.MSS <- link_mss }
    }

    step fill_in_text cite "RFC 793 3.7" {
        if OUT.DATA > 0 {
            OUT.OFFSET <- OUT.SEQ - SND.UNA
            OUT.PSH <- OUT.OFFSET < pushed =< OUT.OFFSET + OUT.DATA
        }
    }

    step fill_in_urgent cite "RFC 793 3.7" {
        if not OUT.RST and not OUT.SYN and sending_urgent and OUT.SEQ < SND.UP {
            OUT.UP <- min(SND.UP - OUT.SEQ, 65_535)
        }
    }
}

def advertised_window = RCV.WND
