# Challenge ACKs: guessing a number somewhere in the window is no longer enough to do harm.

amendment challenge_acks cite "RFC 5961" {
    # Whether another challenge is within the rate limit (RFC 5961 7).
    input may_challenge: bool example true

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

    on SEGMENT {
        # A peer that really was reset answers the challenge with a RST at exactly RCV.NXT.
        step challenge_rst before check_rst in has_peer_syn cite "RFC 5961 3.2" {
            if SEG.RST and SEG.SEQ != RCV.NXT {
                if in_window(SEG.SEQ) { challenge }
                return
            }
        }

        step challenge_ack before check_ack in synchronized cite "RFC 5961 5.2" {
            if not SND.UNA - MAX.SND.WND =< SEG.ACK =< SND.NXT { challenge }
        }
    }

    amend step check_syn cite "RFC 5961 4.2" {
        if SEG.SYN { challenge }
    }
}
