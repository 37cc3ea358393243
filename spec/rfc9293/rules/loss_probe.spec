# When the last segments or their ACKs are lost, no duplicate ACK says so. One more segment,
# new or the last again, draws a SACK long before the retransmission timer would expire.

amendment tail_loss_probe cite "RFC 8985 7" {
    # The probe timeout, which ends before the retransmission timer does; 0 for no probe.
    input pto: 0..240_000 example 0 changed by any, SND.MSS

    # Whether a round trip was measured since `probe_sent`, or since the start.
    input measured_since_probe: bool example true changed by acknowledged, note_sack, probe_sent

    action probe_sent

    fields tcb {
        tail_probed: bool = false
        probe_in_doubt: bool = false    # It is not yet known whether a probe repaired a loss.
        TLP.END: seq = 0                # Where that probe ended.
        TLP.NEW: 0..MAX_BUFFER + 2 = 0  # From SND.UNA to the end of a probe that was new text.
        timer LOSS-PROBE
    }

    proc forget_probe {
        probe_in_doubt <- false
        TLP.END <- 0
    }

    amend proc begin_recovery {
        inherited
        forget_probe
        TLP.NEW <- 0
        stop LOSS-PROBE
    }

    # Unless the peer shows that it got the probe's text twice, the first copy was lost.
    on SEGMENT {
        step judge_probe before check_ack in sending cite "RFC 8985 7.4.2" {
            if probe_in_doubt and SEG.ACK >= TLP.END {
                let came_twice = SEG has DSACK and SEG.DSACK == TLP.END
                    or SEG.ACK == SND.UNA and SEG.LEN == 0 and SEG.BLOCKS == 0
                if came_twice {
                    forget_probe
                } else if SEG.ACK > TLP.END {
                    forget_probe
                    slow_down
                }
            }
        }

        step follow_new_probe before check_ack in sending cite "RFC 8985 7.4.2" {
            if TLP.NEW > 0 and acks_something_new { TLP.NEW <- max(TLP.NEW - (SEG.ACK - SND.UNA), 0) }
        }
    }

    # New text starts the wait afresh.
    amend proc await_ack cite "RFC 8985 7.2" {
        inherited
        if running LOSS-PROBE { stop LOSS-PROBE }
    }

    amend proc advance_una {
        inherited
        tail_probed <- false
        stop LOSS-PROBE
    }

    output await_tail in sending
        when not running LOSS-PROBE and not all_acknowledged and not tail_probed and not recovering
            and sacking and syn_acknowledged and SND.WND > 0 and segments_sacked == 0 and pto > 0
        cite "RFC 8985 7.2"
    {
        start LOSS-PROBE for pto
    }

    # If only an ACK was lost, the probe arrives in order and alone. PSH spares it a delayed ACK.
    on send {
        step push_probe cite "RFC 9293 3.9.1.2" {
            if OUT.DATA > 0 and TLP.NEW > 0 and TLP.NEW > SND.NXT - SND.UNA { OUT.PSH <- true }
        }
    }

    on LOSS-PROBE-TIMEOUT {
        # Whatever follows, the retransmission timer is the last resort, and starts afresh.
        step allow_one_probe in sending cite "RFC 8985 7.3" {
            start RETRANSMISSION for rto
            if recovering or segments_sacked > 0 or SND.WND == 0
                or probe_in_doubt or TLP.NEW > 0 or not measured_since_probe
            {
                tail_probed <- true
                return
            }
            probe_sent
        }

        step probe_with_new_text in sending cite "RFC 8985 7.3" {
            let length = min(unsent, SND.MSS)
            if 0 < length =< usable_window {
                TLP.NEW <- SND.NXT - SND.UNA + length
                send_new_text(length)
                tail_probed <- true
                TLP.NEW <- SND.NXT - SND.UNA
                return
            }
        }

        step probe_tail in sending cite "RFC 8985 7.3" {
            let length = min(unacked, SND.MSS)
            tail_probed <- true
            if not recovering and not probe_in_doubt {
                probe_in_doubt <- true
                TLP.END <- SND.NXT
            }
            resend(unacked - length, length)
        }

        step no_tail in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT
            cite "RFC 8985 7.3"
        {
            impossible
        }
    }
}
