# The congestion window, fast retransmit and loss recovery. The rules say when there was a loss and
# what may be sent; the runtime's controller sizes the window, and its scoreboard finds the holes.

amendment congestion_control cite "RFC 5681" {
    const DUPLICATE_THRESHOLD = 3

    # The congestion window, in octets.
    input cwnd: 1..2**30 example 2**30

    # The octets that are thought to be still in the network, while there is disorder (RFC 6675 4).
    input pipe: 0..2**30 example 0 changed by any, unacked, SND.MSS

    # The next range of the send buffer that is thought lost and was not yet sent again.
    input lost_offset: length example 0
        changed by presume_losses, resent, acknowledged, collapse_congestion_window, path_shrank,
                   reduce_in_proportion, restore_congestion_window, flush
    input lost_length: 0..65_535 where lost_length == 0 or lost_offset + lost_length =< unacked
        example 0
        changed by presume_losses, resent, acknowledged, collapse_congestion_window, path_shrank,
                   reduce_in_proportion, restore_congestion_window, flush

    # How long ago a segment with text, a SYN or a FIN was last sent, other than to a closed window.
    input since_text_was_sent: 0..2**60 example 0

    # A timeout showed a loss: the congestion window falls to one segment, and all that has had time
    # to arrive counts as lost (RFC 8985 6.3). Only the `first` timeout of a segment lowers the slow
    # start threshold.
    action collapse_congestion_window(first: bool)

    # Let the congestion window be no larger than it was at first.
    action restart_congestion_window

    # A duplicate ACK without SACK blocks: one segment has left the network.
    action note_duplicate_ack

    # There was a sign of congestion, other than a timeout: reduce the congestion window.
    action congestion_experienced { Host.reductions <- min(Host.reductions + 1, 2) }

    # A loss was found without a timeout: the congestion window does not grow until the repair.
    action enter_recovery

    # All that was in flight at the loss, or at the timeout, is acknowledged.
    action leave_recovery

    # This range of the send buffer was sent again.
    action resent(offset: length, length: 0..65_535) {
        Host.unreported_octets <- Host.unreported_octets - length
        if length > 0 { Host.unreported_offsets <- Host.unreported_offsets - offset }
    }

    fields tcb {
        duplicate_acks: 0..DUPLICATE_THRESHOLD = 0
        to_recover: 0..MAX_BUFFER + 2 = 0   # From SND.UNA to the end of the recovery (RFC 6582).
        just_recovered: bool = false        # Without SACK: SND.UNA is where the last recovery ended.
        oldest_timed_out: bool = false      # The segment at SND.UNA was resent after a timeout.
        resending_all: bool = false         # This recovery resends the whole flight, by slow start.
    }

    def recovering = to_recover > 0
    def congestion_room = cwnd - (if recovering or duplicate_acks > 0 then pipe else unacked)

    proc begin_recovery {
        to_recover <- SND.NXT - SND.UNA
        just_recovered <- false
    }

    proc slow_down {
        congestion_experienced
    }

    proc begin_fast_recovery {
        slow_down
        begin_recovery
        enter_recovery
    }

    amend proc resend(offset: length, length: 0..65_535) {
        inherited
        resent(offset, length)
    }

    # With SACK blocks, the scoreboard decides what is lost. Without, the third duplicate does,
    # unless it may answer a needless retransmission of the last recovery (RFC 6582 3.2, step 2).
    amend proc process_duplicate_ack cite "RFC 5681 3.2" {
        let duplicate = not all_acknowledged and SEG.LEN == 0 and SND.WND > 0
            and (SEG.BLOCKS > 0 or offered_window == SND.WND)
        inherited
        if duplicate {
            duplicate_acks <- min(duplicate_acks + 1, DUPLICATE_THRESHOLD)
            if SEG.BLOCKS == 0 and not just_recovered {
                note_duplicate_ack
                if duplicate_acks == DUPLICATE_THRESHOLD and not recovering {
                    begin_fast_recovery
                    resend_oldest
                }
            }
        }
    }

    # Without SACK, an ACK that stops short of the end of the recovery points at the next hole.
    # After a timeout there is no need: `lost_text` resends everything.
    amend proc advance_una cite "RFC 6582 3.2" {
        let advance = SEG.ACK - SND.UNA
        inherited
        duplicate_acks <- 0
        oldest_timed_out <- false
        just_recovered <- to_recover == advance and not sacking
        if to_recover > advance {
            to_recover <- to_recover - advance
            if not sacking and not resending_all { resend_oldest }
        } else if recovering {
            to_recover <- 0
            resending_all <- false
            leave_recovery
        }
    }

    on RETRANSMISSION-TIMEOUT {
        # Duplicate ACKs of what is now sent again must not count as a further loss.
        step recover_from_timeout before retransmit in sending cite "RFC 6582 3.2" {
            if syn_acknowledged and SND.WND > 0 { begin_recovery }
        }

        # An unanswered probe of a closed window is no sign of congestion.
        step take_timeout_as_congestion before retransmit in sending cite "RFC 5681 3.1" {
            if syn_acknowledged and SND.WND > 0 {
                collapse_congestion_window(not oldest_timed_out)
                oldest_timed_out <- true
                resending_all <- recovering
            }
        }
    }

    # After a pause no ACKs pace the text, so a whole window of it would leave at once.
    on SEND {
        step restart_from_idle before send_queue in ESTABLISHED, CLOSE-WAIT cite "RFC 5681 4.1" {
            if all_acknowledged and since_text_was_sent > rto { restart_congestion_window }
        }
    }

    output lost_text before text in sending
        when lost_length > 0 and (not recovering or pipe < cwnd)
        cite "RFC 6675 5"
    {
        let offset = lost_offset
        let length = min(lost_length, burst_size)
        if not recovering { begin_fast_recovery }
        resend(offset, length)
    }
}
