# Tail loss probes (RFC 8985 7). An end need not send them, but if it does, these hold.

# A probe needs SACK and something in flight. It waits longer than a round trip, and there is no
# second before an ACK of something new.
invariant loss_probes_are_sparing on any cite "RFC 8985 7.2" {
    every started LOSS-PROBE (sacking and pto > 0 and 2 * milliseconds > pto)
    started LOSS-PROBE implies sequence_in_flight > 0 and not tail_probed
    when stays_open {
        old(tail_probed) and not tail_probed implies newly_acknowledged > 0 or some back_off (true)
        newly_acknowledged > 0 implies started LOSS-PROBE or not running LOSS-PROBE
    }
    convention probes_after_pto: every started LOSS-PROBE (milliseconds == pto)
}

# No probe is scheduled in a recovery or while text is SACKed, and new text starts the wait afresh.
convention invariant probes_wait_for_a_silence on OUTPUT, SEGMENT cite "RFC 8985 7.2" {
    every started LOSS-PROBE (not in_recovery and segments_sacked == 0)
    new_text_sent > 0 or recovery_begins implies started LOSS-PROBE or not running LOSS-PROBE
}

# Otherwise, whenever the runtime names a time for it, a probe is scheduled.
convention invariant the_tail_is_watched on idle in sending cite "RFC 8985 7.2":
    sacking and syn_acknowledged and sequence_in_flight > 0 and SND.WND > 0 and pto > 0
        and not in_recovery and segments_sacked == 0
    implies running LOSS-PROBE or tail_probed

def a_probe_is_out = probe_in_doubt or TLP.NEW > 0
def may_probe =
    not a_probe_is_out and measured_since_probe and not in_recovery and segments_sacked == 0

# One probe is in flight at most, a round trip is measured between two, and none goes while SACK
# blocks drive the repair. Probe or not, the retransmission timer starts afresh.
invariant one_probe_at_a_time on LOSS-PROBE-TIMEOUT cite "RFC 8985 7.3" {
    some sent (true) implies old(may_probe) and some probe_sent (true)
    started RETRANSMISSION
    the_timeout_comes_next: tail_probed or in_recovery or segments_sacked > 0 or SND.WND == 0
    new_text_sent > 0 implies TLP.NEW == sequence_in_flight and not probe_in_doubt
    new_text_sent == 0 implies unchanged(TLP.NEW)
    convention prefers_new_text:
        old(may_probe and 0 < min(unsent, SND.MSS) =< room_at_the_peer)
        implies new_text_sent == old(min(unsent, SND.MSS))
}

lemma a_new_probe_is_in_flight:
    TLP.NEW > 0 implies syn_acknowledged and TLP.NEW =< sequence_in_flight

# A probe of new text has PSH, though the user did not ask.
amend clause pushes_only_when_asked:
    if TLP.NEW > old(TLP.NEW) then every sent (OUT.PSH) else inherited

# A probe of new text is out until it is acknowledged, or a recovery begins.
invariant a_new_probe_is_out_until_acknowledged on SEGMENT, OUTPUT in sending cite "RFC 8985 7.4.2":
    stays_synchronized implies
        TLP.NEW == (if recovery_begins then 0 else max(old(TLP.NEW) - newly_acknowledged, 0))

# The probe is one segment: a new one, or else the last. If it is the last, it may repair a loss.
invariant a_loss_probe_is_the_last_segment on LOSS-PROBE-TIMEOUT cite "RFC 8985 7.3" {
    every sent (OUT.DATA =< SND.MSS and OUT.LEN > 0 and OUT.SEQ + OUT.LEN == SND.NXT)
    some sent (true) implies tail_probed and not running LOSS-PROBE
    some sent (OUT.IS_RESENT) and not old(in_recovery or probe_in_doubt)
        implies probe_in_doubt and TLP.END == SND.NXT
    old(probe_in_doubt) implies probe_in_doubt and unchanged(TLP.END)
    old(in_recovery) implies unchanged(probe_in_doubt)
    convention always_resends_the_last: old(may_probe and SND.WND > 0) and new_text_sent == 0
        implies some sent (OUT.DATA == min(unacked, SND.MSS))
}

def probe_came_twice =
    probe_in_doubt and SEG.ACK >= TLP.END and (SEG has DSACK and SEG.DSACK == TLP.END
        or SEG.ACK == SND.UNA and SEG.SPAN == 0 and SEG.BLOCKS == 0)
def probe_repaired_a_loss = probe_in_doubt and SEG.ACK > TLP.END and not probe_came_twice

# Unless the peer shows that it got the probe's text twice, that was a loss like any other.
invariant a_repaired_loss_still_counts on SEGMENT in sending cite "RFC 8985 7.4.2" {
    when stays_synchronized and old(probe_in_doubt) {
        when old(must_be_heeded) {
            old(probe_repaired_a_loss and not reduced_for_this_flight)
                implies some congestion_experienced (true)
            old(probe_repaired_a_loss or probe_came_twice) implies not probe_in_doubt
        }
        not probe_in_doubt implies old(probe_repaired_a_loss or probe_came_twice) or recovery_begins
        probe_in_doubt implies unchanged(TLP.END)
    }
}

# A probe is in doubt only until an ACK passes it, or a recovery takes care of its loss.
lemma a_probe_is_in_doubt_briefly:
    probe_in_doubt implies syn_acknowledged and SND.UNA =< TLP.END =< SND.NXT

# A recovery has reduced the window already.
invariant a_recovery_settles_the_probe on SEGMENT, OUTPUT, RETRANSMISSION-TIMEOUT
    cite "RFC 8985 7.1":
    recovery_begins implies not probe_in_doubt
