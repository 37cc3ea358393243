# When the last segments or their ACKs are lost, no duplicate ACK says so. Sending the last one
# again draws a SACK long before the retransmission timer would expire.

amendment tail_loss_probe cite "RFC 8985 7" {
    # The probe timeout; 0 for no probe.
    input pto: 0..2 * MSL example 0

    fields tcb {
        tail_probed: bool = false
        timer LOSS-PROBE
    }

    amend proc advance_una {
        inherited
        tail_probed <- false
        stop LOSS-PROBE
    }

    output await_tail in sending
        when not running LOSS-PROBE and not all_acknowledged and not tail_probed
            and sacking and syn_acknowledged and SND.WND > 0 and pto > 0
        cite "RFC 8985 7.2"
    {
        start LOSS-PROBE for pto
    }

    on LOSS-PROBE-TIMEOUT {
        step probe_tail in sending cite "RFC 8985 7.3" {
            let length = min(unacked, SND.MSS)
            tail_probed <- true
            resend(unacked - length, length)
        }

        step no_tail in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT
            cite "RFC 8985 7.3"
        {
            impossible
        }
    }
}
