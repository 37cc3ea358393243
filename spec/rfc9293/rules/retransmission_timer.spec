# The retransmission timer measures the wait for one answer, and nothing else.

# A retransmission of the oldest segment gets a whole timeout, or on a long path the timer would
# expire before its ACK could come. After three of a large segment it no longer does, so that
# ACKs of small ones cannot hide a path that drops large ones.
amendment time_each_repair cite "RFC 6675 6" {
    const ENOUGH_TRIES = 3
    const SMALL_TEXT = 128

    fields tcb {
        oldest_tries: 0..ENOUGH_TRIES = 0   # Retransmissions of a large segment at SND.UNA.
    }

    on send {
        step time_the_repair cite "RFC 6675 6" {
            if (OUT.DATA > 0 or OUT.FIN) and not OUT.SYN and OUT.SEQ != SND.NXT
                and OUT.SEQ == SND.UNA and oldest_tries < ENOUGH_TRIES
            {
                if running RETRANSMISSION { start RETRANSMISSION for rto }
                if OUT.DATA > SMALL_TEXT and SND.WND > 0 { oldest_tries <- oldest_tries + 1 }
            }
        }
    }

    on SEGMENT {
        step count_tries_afresh before check_ack in sending cite "RFC 6675 6" {
            if oldest_tries > 0 and acks_something_new { oldest_tries <- 0 }
        }
    }
}

# A wait for the peer's window is neither a loss nor a time of sending.
amendment resume_after_closed_window cite "RFC 5681 4.1" {
    # The peer has answered the probes: take back the doubling of the timeout that they brought.
    action probing_ended

    on SEGMENT {
        step resume_when_window_opens before check_ack in sending cite "RFC 5681 4.1" {
            if (all_acknowledged and unsent > 0 or syn_acknowledged and SND.WND == 0)
                and offered_window > SND.WND and SND.UNA =< SEG.ACK =< SND.NXT
            {
                if SND.WND == 0 { probing_ended }
                if since_text_was_sent > rto { restart_congestion_window }
            }
        }
    }
}
