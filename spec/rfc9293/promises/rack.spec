# When RACK looks for losses, and how long it waits (RFC 8985 6.2 and 8).

def looks_for_losses = some presume_losses (true)

# What the runtime says once it has looked.
fields runtime_view {
    ghost Host.awaits_reordering: bool = false
    ghost Host.found_a_lost_repair: bool = false
}

proc note_what_rack_found {
    Host.awaits_reordering <- reordering_wait > 0
    Host.found_a_lost_repair <- repair_is_lost
}

on SEGMENT {
    step note_findings after find_losses in sending cite "RFC 8985 6.2" { note_what_rack_found }
}

on REORDERING-TIMEOUT {
    step note_late_findings cite "RFC 8985 6.2" { note_what_rack_found }
}

# Blocks that are recorded are judged. So is each ACK in a recovery, which may show that a
# retransmission has overtaken others, and each while the reordering timer runs.
invariant three_segments_show_a_loss on SEGMENT in sending cite "RFC 8985 6.2" {
    some note_sack (true) and state in sending and syn_acknowledged implies looks_for_losses
    old(must_be_heeded and sacking) and (in_recovery or running REORDERING) implies looks_for_losses
    looks_for_losses implies old(sacking and (not must_be_ignored or not syn_acknowledged))
}

# The reordering window is closed only on a path that has kept order, and then by a recovery or by
# three SACKed segments.
invariant reordering_is_allowed_for on SEGMENT, REORDERING-TIMEOUT cite "RFC 8985 6.2" {
    every presume_losses (path_reorders or not in_recovery and segments_sacked < 3 implies patient)
    dup_thresh_is_three:
        every presume_losses (patient implies path_reorders or not in_recovery and segments_sacked < 3)
}

# The timer runs just while some segment's reordering window does, and its end is looked at.
invariant the_reordering_window_is_timed on SEGMENT, REORDERING-TIMEOUT in sending
    cite "RFC 8985 6.2"
{
    every started REORDERING (milliseconds == reordering_wait and not running LOSS-PROBE)
    started REORDERING implies looks_for_losses and not running LOSS-PROBE
    looks_for_losses and stays_synchronized and sequence_in_flight > 0 and not started REORDERING
        implies not running REORDERING and not Host.awaits_reordering
    started REORDERING and not old(running REORDERING) and not in_recovery
        implies started RETRANSMISSION
}

# No ACK may come to show the loss, so the timer's end must.
invariant the_reordering_timer_finds_losses on REORDERING-TIMEOUT in sending cite "RFC 8985 6.2":
    looks_for_losses

# The loss of a retransmission is a second sign of congestion.
invariant a_lost_repair_reduces_the_window_again on any cite "RFC 8985 9.3" {
    every reduce_again (in_recovery and repair_is_lost)
    looks_for_losses and in_recovery and Host.found_a_lost_repair implies some reduce_again (true)
}

# In a fast recovery each ACK sets the window anew, from the first on.
invariant recovery_is_in_proportion on SEGMENT, OUTPUT in sending cite "RFC 9937 6.2" {
    some reduce_in_proportion (true) implies in_recovery and not resending_all
    convention reduces_from_the_start: recovery_begins implies some reduce_in_proportion (true)
}

invariant each_ack_meters_the_recovery on SEGMENT in sending cite "RFC 9937 6.2":
    old(must_be_heeded) and in_recovery and not resending_all implies some reduce_in_proportion (true)
