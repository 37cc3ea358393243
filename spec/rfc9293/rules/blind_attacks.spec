# Challenge ACKs: guessing a number somewhere in the window is no longer enough to do harm.

amendment challenge_acks cite "RFC 5961" {
    # Whether another challenge is within the rate limit (RFC 5961 7).
    input may_challenge: bool example true changed by challenged

    # A challenge goes out: count it against the limit.
    action challenged

    fields tcb {
        MAX.SND.WND: window = 0         # The largest window that the peer has offered.
    }

    amend proc take_window {
        inherited
        if SND.WND > MAX.SND.WND { MAX.SND.WND <- SND.WND }
    }

    proc challenge {
        if may_challenge {
            challenged
            ack_due <- true
        }
        return
    }

    # A peer that really was reset answers the challenge with a RST at exactly RCV.NXT.
    amend step validate_rst cite "RFC 5961 3.2" {
        inherited
        if SEG.RST and SEG.SEQ != RCV.NXT { challenge }
    }

    amend step validate_ack cite "RFC 5961 5.2" {
        if not SND.UNA - MAX.SND.WND =< SEG.ACK =< SND.NXT { challenge }
    }

    amend step check_syn cite "RFC 5961 4.2" {
        if SEG.SYN { challenge }
    }
}
