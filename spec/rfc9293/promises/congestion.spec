# Congestion response and loss recovery (RFC 5681, RFC 6582 and RFC 6675).

def in_recovery = to_recover > 0

# What the congestion window leaves for new text. With signs of disorder the runtime's `pipe` may
# stand for the flight, and in a recovery it must.
def congestion_room_at_most = cwnd - min(pipe, unacked)
def congestion_room_at_least = cwnd - (if in_recovery then pipe else max(pipe, unacked))

# New text stays within the congestion window, but for a probe.
invariant congestion_window_is_respected on OUTPUT, SEGMENT, SEND, RECEIVE, CLOSE in sending
    cite "RFC 5681 3.1"
{
    when new_text_sent > 0 {
        new_text_sent =< old(congestion_room_at_most)
        old(in_recovery) implies new_text_sent =< old(cwnd - pipe)
    }
}

# The first two duplicate ACKs each let a new segment out.
convention invariant limited_transmit on idle in sending cite "RFC 3042 2":
    duplicate_acks > 0 and not running NEXT-BURST implies
        min(unsent, room_at_the_peer, cwnd - pipe) < SND.MSS

# The definition of RFC 5681 2.
def is_a_duplicate_ack =
    SEG.ACK == SND.UNA and sequence_in_flight > 0 and SEG.SPAN == 0 and window_offered == SND.WND

# Without SACK, one that must be counted. The answer to a probe of a closed window is none.
def is_a_sign_of_loss =
    must_be_heeded and is_a_duplicate_ack and SND.WND > 0 and SEG.BLOCKS == 0 and not sacking

# Only duplicate ACKs are counted, each once, and the count starts again when SND.UNA moves.
invariant duplicate_acks_are_counted on SEGMENT in sending cite "RFC 5681 2" {
    when stays_synchronized {
        not unchanged(SND.UNA) implies duplicate_acks == 0
        old(is_a_sign_of_loss and duplicate_acks < 3) implies
            duplicate_acks == old(duplicate_acks) + 1
        unchanged(SND.UNA) implies old(duplicate_acks) =< duplicate_acks =< old(duplicate_acks) + 1
        duplicate_acks > old(duplicate_acks) or some note_duplicate_ack (true) implies
            old(not must_be_ignored and SEG.ACK == SND.UNA and sequence_in_flight > 0
                and SND.WND > 0 and (is_a_duplicate_ack or SEG.BLOCKS > 0))
        some note_duplicate_ack (true) implies SEG.BLOCKS == 0
        old(is_a_sign_of_loss and not just_recovered) implies some note_duplicate_ack (true)
    }
}

def recovery_begins = in_recovery and not old(in_recovery)
def oldest_is_resent = some sent (OUT.SEQ == SND.UNA and OUT.DATA == min(unacked, SND.MSS))

# The third duplicate brings a fast retransmit, unless it covers no more than the last recovery did.
# No earlier one does, unless the flight is too short to draw three.
invariant the_third_duplicate_brings_a_retransmission on SEGMENT in sending cite "RFC 5681 3.2" {
    old(is_a_sign_of_loss and duplicate_acks == 2 and not in_recovery and not just_recovered)
        implies recovery_begins and oldest_is_resent
    when recovery_begins {
        old(SEG.ACK == SND.UNA and not must_be_ignored and not just_recovered)
        old(is_a_duplicate_ack or SEG.BLOCKS > 0)
        old(duplicate_acks >= 2 or unacked < 4 * SND.MSS and unsent == 0)
    }
}

# A recovery lasts until all that was in flight at its start is acknowledged, or it proves
# needless, and the runtime hears of its end. Without SACK, each partial ACK in a fast recovery
# brings the next hole's retransmission.
invariant a_recovery_lasts_for_its_flight on SEGMENT in synchronized cite "RFC 6582 3.2" {
    when stays_synchronized {
        old(in_recovery) implies
            to_recover == (if is_undone then 0 else max(old(to_recover) - newly_acknowledged, 0))
        some leave_recovery (true) == (old(in_recovery) and not in_recovery)
        in_recovery and newly_acknowledged > 0 and not sacking and not resending_all
            implies oldest_is_resent
        resending_all == (old(resending_all) and in_recovery)
        when newly_acknowledged > 0 {
            just_recovered implies newly_acknowledged == old(to_recover)
            not sacking and newly_acknowledged == old(to_recover) and not is_undone
                implies just_recovered
        }
        newly_acknowledged == 0 and not recovery_begins implies unchanged(just_recovered)
    }
}

# An arriving segment brings one retransmission at most: the fast one, that for a partial ACK, or
# that of a probe which a closed window refused.
invariant arrivals_resend_only_with_a_cause on SEGMENT in sending cite "RFC 5681 3.2" {
    some sent (OUT.IS_RESENT) implies
        recovery_begins or old(SND.WND) == 0
        or in_recovery and newly_acknowledged > 0 and not sacking
    every sent (OUT.IS_RESENT implies OUT.SEQ == SND.UNA and OUT.DATA =< SND.MSS)
    convention slow_start_repairs_a_timeout:
        old(resending_all and SND.WND > 0) implies every sent (not OUT.IS_RESENT)
}

# Whether the window was reduced for a mark, for a flight that includes the oldest octet.
def reduced_for_this_flight = reduced_for > 1

# A loss that is found without a timeout reduces the window, once for its flight, and the runtime
# hears that a recovery has begun.
invariant a_loss_reduces_the_window on SEGMENT, OUTPUT cite "RFC 5681 4.3" {
    when recovery_begins {
        to_recover == sequence_in_flight
        some congestion_experienced (true) or old(reduced_for_this_flight)
    }
    some enter_recovery (true) == recovery_begins
}

def repairs_must_wait = in_recovery and (cwnd - pipe < SND.MSS or running NEXT-BURST)

# The output rules resend what the scoreboard has found lost, within the congestion window and
# before any new text, and nothing else.
invariant holes_are_repaired_first on OUTPUT in sending cite "RFC 6675 5" {
    when some sent (OUT.IS_RESENT) {
        every sent (old(lost_length > 0 and OUT.OFFSET == lost_offset))
        when not repairs_an_mtu_probe {
            in_recovery and old(not in_recovery or pipe < cwnd)
            every sent (old(min(lost_length, SND.MSS) =< OUT.DATA =< lost_length))
        }
    }
    new_text_sent > 0 implies old(lost_length == 0 or repairs_must_wait)
    recovery_begins implies some sent (OUT.IS_RESENT)
    some congestion_experienced (true) implies recovery_begins
    old(in_recovery) implies unchanged(to_recover) and nothing leave_recovery
}

# The rules do not rest while a hole could be repaired.
invariant holes_are_not_left_waiting on idle in sending cite "RFC 6675 5":
    syn_acknowledged and lost_length > 0 implies repairs_must_wait

# After a timeout, duplicate ACKs of what was in flight bring no further reduction, and the window
# grows again by slow start.
invariant a_timeout_begins_a_recovery on RETRANSMISSION-TIMEOUT cite "RFC 6582 3.2" {
    syn_acknowledged and SND.WND > 0 implies to_recover == sequence_in_flight
    nothing enter_recovery and nothing congestion_experienced
    syn_acknowledged and SND.WND > 0 implies resending_all
}

# Only a timeout or a smaller path has the whole flight resent, and only for its own recovery.
invariant a_fast_recovery_repairs_only_holes on OUTPUT, SEND, RECEIVE, LOSS-PROBE-TIMEOUT
    cite "RFC 6582 3.2":
    stays_open implies unchanged(resending_all)

lemma all_is_resent_only_in_a_recovery: resending_all implies in_recovery

# A timeout of text that the peer had room for leaves a window of one segment. The first for a
# segment lowers the threshold, and no later one does. A lost SYN or probe does neither.
invariant a_timeout_is_congestion on RETRANSMISSION-TIMEOUT cite "RFC 5681 3.1" {
    when syn_acknowledged and SND.WND > 0 {
        some collapse_congestion_window (true) and oldest_timed_out
    }
    every collapse_congestion_window (syn_acknowledged and first != old(oldest_timed_out))
    nothing collapse_congestion_window implies unchanged(oldest_timed_out)
    convention a_lost_probe_is_not_congestion: SND.WND == 0 implies nothing collapse_congestion_window
}

# Only a timeout does that, and each new oldest segment has its own first one.
invariant only_a_timeout_collapses_the_window on SEGMENT, OUTPUT, SEND, LOSS-PROBE-TIMEOUT
    cite "RFC 5681 3.1"
{
    nothing collapse_congestion_window
    stays_synchronized implies oldest_timed_out == (old(oldest_timed_out) and unchanged(SND.UNA))
}

lemma nothing_has_timed_out_yet: not syn_acknowledged implies not oldest_timed_out

# Text that follows a pause of more than one timeout starts from the restart window. No other does.
invariant a_pause_restarts_the_window on SEND in ESTABLISHED, CLOSE-WAIT cite "RFC 5681 4.1" {
    restarts_after_a_pause:
        succeeds and length > 0 and sequence_in_flight == 0 and since_text_was_sent > rto
        implies some restart_congestion_window (true)
    restarts_only_after_a_pause: every restart_congestion_window (since_text_was_sent > rto)
}

# Nothing else is a sign of congestion, or of its end.
invariant calls_and_probes_are_not_congestion
    on SEND, RECEIVE, CLOSE, REASSEMBLE, PERSIST-TIMEOUT, DELAYED-ACK-TIMEOUT, LOSS-PROBE-TIMEOUT,
       KEEP-ALIVE-TIMEOUT, REORDERING-TIMEOUT, NEXT-BURST-TIMEOUT, MTU-SEARCH-TIMEOUT
    in synchronized cite "RFC 5681 3.1"
{
    nothing congestion_experienced and nothing enter_recovery and nothing leave_recovery
    stays_open implies unchanged(to_recover, duplicate_acks, just_recovered)
}

# An arriving segment reduces the window once at most, and only for a loss or a mark.
invariant reductions_have_a_cause on SEGMENT cite "RFC 5681 4.3" {
    Host.reductions =< 1
    some congestion_experienced (true) implies old(not must_be_ignored or not syn_acknowledged)
        and (recovery_begins or old(ecn and SEG.ECE) or old(probe_repaired_a_loss))
}

# The runtime's scoreboard hears of each retransmission, or it would ask for the same one for ever.
invariant retransmissions_are_reported cite "RFC 6675 5":
    Host.unreported_octets == 0 and Host.unreported_offsets == 0

on sent {
    step note_what_is_resent before note_what_is_awaited {
        if OUT.DATA > 0 and not OUT.SYN and OUT.SEQ - SND.UNA < Host.awaited {
            Host.unreported_octets <- Host.unreported_octets + OUT.DATA
            Host.unreported_offsets <- Host.unreported_offsets + OUT.OFFSET
        }
    }
}

on SEGMENT {
    step count_reductions_afresh before closed cite "RFC 5681 4.3" { Host.reductions <- 0 }
}

fields runtime_view {
    ghost Host.reductions: 0..2 = 0     # Since the latest segment arrived.

    # Summed over retransmissions, less the calls of `resent`.
    ghost Host.unreported_octets: 0 - 2**32..2**32 = 0
    ghost Host.unreported_offsets: 0 - 2**32..2**32 = 0
}
