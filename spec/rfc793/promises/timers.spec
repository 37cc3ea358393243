# How long each timer runs, and what its timeout must do.

# The retransmission timer is never quicker than the runtime's estimate, which may be capped at a
# minute, and not much slower. A floor of up to three seconds is allowed.
invariant retransmissions_wait_one_timeout on any cite "RFC 6298 2" {
    every started RETRANSMISSION (min(rto, 60_000) =< milliseconds =< max(2 * rto, 3000))
    convention retransmits_after_rto: every started RETRANSMISSION (milliseconds == rto)
}

# Only an ACK of something new restarts the retransmission timer.
invariant only_new_acks_restart_the_timer on SEGMENT, SEND, RECEIVE, OUTPUT cite "RFC 793 3.7":
    old(running RETRANSMISSION) and started RETRANSMISSION implies not unchanged(SND.UNA)

# A timeout sends the oldest unacknowledged segment again, and no more, and backs off.
invariant timeout_resends_the_oldest on RETRANSMISSION-TIMEOUT cite "RFC 793 3.9" {
    some back_off (true) and started RETRANSMISSION
    some sent (OUT.LEN > 0 and OUT.SYN == (not syn_acknowledged))
    every sent (OUT.SEQ == SND.UNA and OUT.DATA =< SND.MSS)
    resends_a_full_segment:
        every sent (OUT.DATA == min(unacked, SND.MSS) or syn_acknowledged and SND.WND == 0)
    convention resends_all_that_fits:
        every sent (OUT.DATA == min(unacked, SND.MSS)
                    and OUT.FIN == (syn_acknowledged and fin_sent and unacked =< SND.MSS))
}

# The user's own timeout is the one that runs, though a SYN may get three minutes (RFC 1122
# 4.2.3.5). Only progress, or the answer to a probe, starts it afresh.
invariant the_user_timeout_is_kept on any cite "RFC 793 3.8" {
    every started USER (user_timeout =< milliseconds =< max(user_timeout, 180_000))
    every started USER (milliseconds == user_timeout or not syn_acknowledged)
    old(running USER) and started USER implies
        nothing back_off and (not unchanged(SND.UNA) or SND.WND == 0)
    convention a_syn_gets_the_user_timeout: every started USER (milliseconds == user_timeout)
}

# The user timeout ends the connection, and says so.
invariant user_timeout_ends_the_connection on USER-TIMEOUT cite "RFC 793 3.9":
    deleted and signalled "error: connection aborted due to user timeout"

# A closed window is probed neither at once, nor later than after RFC 793's two minutes or one
# timeout. Nothing but the probe or an open window ends that wait.
invariant probes_wait_one_timeout on any cite "RFC 1122 4.2.2.17" {
    every started PERSIST (min(rto, 100) =< milliseconds =< max(rto, 120_000))
    old(running PERSIST) and nothing sent implies not started PERSIST
    convention probes_after_rto: every started PERSIST (milliseconds == rto)
}

# A probe carries something new, and no more than a segment.
invariant a_probe_carries_something_new on PERSIST-TIMEOUT cite "RFC 793 3.7" {
    some sent (OUT.LEN > 0 and OUT.SEQ == old(SND.NXT))
    transmitted - old(transmitted) =< SND.MSS
}

# TIME-WAIT lasts 2 MSL, from its start or from a repeat of the peer's FIN. The RFC calls its MSL of
# two minutes an engineering choice; 15 seconds is the least that we accept.
invariant time_wait_lasts_two_msl on any cite "RFC 793 3.5" {
    every started TIME-WAIT (milliseconds >= 30_000)
    convention msl_is_two_minutes: every started TIME-WAIT (milliseconds == 240_000)
}

# Whatever MSL the rules assume, they wait twice that.
lemma time_wait_covers_the_assumed_msl on any cite "RFC 793 3.5":
    every started TIME-WAIT (milliseconds >= 2 * MSL)

# TIME-WAIT ends quietly, and what the user has not read stays.
invariant time_wait_ends_quietly on TIME-WAIT-TIMEOUT cite "RFC 793 3.9":
    deleted and nothing sent and nothing discard
