# RACK: a segment is lost once one that was sent later has arrived, and it has had time to follow.
# The runtime keeps the time of each transmission, and measures the reordering window.

amendment recent_acknowledgment cite "RFC 8985 6" {
    # Whether the peer has ever got our text out of order (RACK.reordering_seen).
    input path_reorders: bool example false
        changed by note_sack, acknowledged

    # How many segments the peer has reported with SACK, counted up to 255 (RACK.segs_sacked).
    input segments_sacked: 0..255 example 0
        changed by note_sack, acknowledged, collapse_congestion_window, path_shrank

    # When `presume_losses` last ran: the time until it would find more, or 0 for never.
    input reordering_wait: 0..240_000 example 0 changed by presume_losses

    # Whether text that was sent again since the latest reduction is lost again.
    input repair_is_lost: bool example false
        changed by presume_losses, reduce_again, congestion_experienced, collapse_congestion_window

    # Count as lost whatever was sent before something that has arrived, and a round trip ago. If
    # `patient`, allow the reordering window as well.
    action presume_losses(patient: bool)

    # Lower the slow start threshold once more, within a recovery.
    action reduce_again

    fields tcb {
        timer REORDERING
    }

    # On a path that has kept order, a recovery or three SACKed segments end the doubt.
    def allows_for_reordering =
        path_reorders or not recovering and segments_sacked < DUPLICATE_THRESHOLD

    # While the reordering timer runs, the other two give way (RFC 8985 8).
    proc look_for_losses cite "RFC 8985 6.2" {
        presume_losses(allows_for_reordering)
        if recovering and repair_is_lost { reduce_again }
        if reordering_wait == 0 or all_acknowledged {
            stop REORDERING
        } else {
            if not recovering and not running REORDERING { start RETRANSMISSION for rto }
            start REORDERING for reordering_wait
            stop LOSS-PROBE
        }
    }

    on SEGMENT {
        step find_losses after take_sack in sending cite "RFC 8985 6.2" {
            if (SEG.BLOCKS > 0 or recovering or running REORDERING) and sacking and syn_acknowledged {
                look_for_losses
            }
        }
    }

    on REORDERING-TIMEOUT {
        step end_reordering_window cite "RFC 8985 6.2" {
            if state in sending { look_for_losses }
        }
    }
}
