# Keep-alives (RFC 9293 3.8.4).

transitions cite "RFC 9293 3.8.4" {
    may_idle -> CLOSED on KEEP-ALIVE-TIMEOUT
}

def is_idle = keep_alive > 0 and state in (ESTABLISHED, CLOSE-WAIT) and sequence_in_flight == 0

# A keep-alive goes out only if the user asked, with nothing in flight, and never from TIME-WAIT.
# It lies just before the window, so that it draws an ACK. No one lost answer ends the connection.
invariant keep_alives_only_when_idle on KEEP-ALIVE-TIMEOUT cite "RFC 9293 3.8.4" {
    some sent (true) or deleted implies
        keep_alive > 0 and old(sequence_in_flight == 0 and state != TIME-WAIT)
    every sent (OUT.RST or OUT.SEQ == SND.NXT - 1 and OUT.LEN == 0)
    deleted implies old(unanswered) > 1
        and signalled "error: connection aborted due to user timeout"
    when not deleted {
        unanswered == old(unanswered) + one_if(some sent (true))
        old(is_idle) implies some sent (true) and running KEEP-ALIVE
        every started KEEP-ALIVE (min(keep_alive, 1000) =< milliseconds =< max(keep_alive, 75_000))
    }
    convention gives_up_after_nine: old(is_idle) implies deleted == (old(unanswered) == 9)
    convention repeats_after_75_seconds:
        every started KEEP-ALIVE (milliseconds == min(keep_alive, 75_000))
}

# An idle connection is watched if the user asked, for as long as the user said.
invariant idle_connections_are_watched on idle cite "RFC 9293 3.8.4" {
    is_idle and unsent == 0 implies running KEEP-ALIVE
    convention a_new_interval_counts_at_once: is_idle implies idle_time == keep_alive
    convention watches_a_half_closed_peer:
        keep_alive > 0 and state == FIN-WAIT-2 implies running KEEP-ALIVE
}

# The first probe waits for the whole interval.
invariant the_idle_time_is_the_users on OUTPUT, SEGMENT, SEND, RECEIVE cite "RFC 9293 3.8.4" {
    every started KEEP-ALIVE (0 < keep_alive =< milliseconds =< 2 * keep_alive)
    convention remembers_the_interval: started KEEP-ALIVE implies idle_time == keep_alive
    convention waits_just_the_interval: every started KEEP-ALIVE (milliseconds == keep_alive)
}

# Any data or ACK from the peer begins the wait afresh.
invariant the_peer_breaks_the_silence on SEGMENT in synchronized cite "RFC 9293 3.8.4" {
    old(must_be_heeded) implies unanswered == 0 and (running KEEP-ALIVE implies started KEEP-ALIVE)
    unanswered =< old(unanswered)
}

# Only the peer does: else a dead one would never be given up.
invariant only_the_peer_answers on OUTPUT, SEND, RECEIVE in synchronized cite "RFC 9293 3.8.4":
    unchanged(unanswered)
