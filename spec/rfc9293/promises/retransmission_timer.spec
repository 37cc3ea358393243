# What restarts the retransmission timer, and what follows a closed window.

def oldest_goes_again = some sent (OUT.IS_RESENT and OUT.SEQ == SND.UNA)

# Beyond an ACK of something new, only a retransmission of the oldest segment restarts the timer
# (RFC 6675 6), or the start of the reordering timer before a recovery (RFC 8985 8).
amend invariant only_new_acks_restart_the_timer on SEGMENT, SEND, RECEIVE, OUTPUT
    cite "RFC 6298 5":
    old(running RETRANSMISSION) and started RETRANSMISSION implies
        not unchanged(SND.UNA) or oldest_goes_again and old(oldest_tries) < 3
        or started REORDERING and not old(running REORDERING) and not in_recovery

# The first retransmissions of the oldest segment each get a whole timeout for their answer.
invariant a_repair_has_time_to_arrive on SEGMENT, OUTPUT in sending cite "RFC 6675 6":
    oldest_goes_again and old(oldest_tries) < 3 implies started RETRANSMISSION

# The count is of retransmissions of one large segment, to a peer that has room for it.
invariant tries_are_counted on any in sending cite "RFC 4821 7.7" {
    when stays_synchronized {
        oldest_tries =< (if unchanged(SND.UNA) then old(oldest_tries) else 0)
            + (if oldest_goes_again and SND.WND > 0 then 2 else 0)
        when unchanged(SND.UNA) {
            oldest_tries >= old(oldest_tries)
            SND.WND > 0 and some sent (OUT.IS_RESENT and OUT.SEQ == SND.UNA and OUT.DATA > 200)
                implies oldest_tries >= min(old(oldest_tries) + 1, 3)
        }
        convention counts_from_129_octets: unchanged(SND.UNA) and old(oldest_tries) < 3 implies
            (oldest_tries > old(oldest_tries))
                == (SND.WND > 0 and some sent (OUT.IS_RESENT and OUT.SEQ == SND.UNA and OUT.DATA > 128))
    }
}

lemma nothing_was_tried_yet: not syn_acknowledged implies oldest_tries == 0

def window_reopens = stays_synchronized and old(SND.WND) == 0 and SND.WND > 0

fields runtime_view {
    ghost Host.has_paused: bool = false     # By the timeout without the probes' doubling.
}

on SEGMENT {
    step note_a_pause after resume_when_window_opens in sending cite "RFC 5681 4.1" {
        Host.has_paused <- since_text_was_sent > rto
    }
}

# Probes that were answered leave the timeout as it was. If the wait for a window was longer than
# that, the text that follows starts from the restart window.
invariant a_closed_window_is_a_pause on SEGMENT in sending cite "RFC 5681 4.1" {
    window_reopens implies some probing_ended (true)
    some probing_ended (true) implies old(SND.WND) == 0
    every restart_congestion_window (since_text_was_sent > rto)
    some restart_congestion_window (true) implies old(SND.WND == 0 or sequence_in_flight == 0)
    stays_synchronized and Host.has_paused and SND.WND > old(SND.WND)
        and old(SND.WND == 0 or sequence_in_flight == 0 and unsent > 0)
        implies some restart_congestion_window (true)
}
