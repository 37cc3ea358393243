# Timeouts (RFC 793 3.9).

on USER-TIMEOUT {
    step give_up cite "RFC 793 3.9" {
        signal "error: connection aborted due to user timeout"
        abort_connection
    }
}

on RETRANSMISSION-TIMEOUT {
    step retransmit in SYN-SENT, SYN-RECEIVED, sending cite "RFC 793 3.9" {
        back_off
        if state == SYN-SENT {
            send_syn
        } else if not syn_acknowledged {
            send_syn_ack
        } else {
            resend_oldest
        }
        start RETRANSMISSION for rto
    }

    step nothing_to_retransmit in CLOSED, LISTEN, FIN-WAIT-2, TIME-WAIT cite "RFC 793 3.9" {
        impossible
    }
}

on TIME-WAIT-TIMEOUT {
    step end_time_wait cite "RFC 793 3.9" {
        delete_tcb
    }
}

# Section 3.7 asks for a probe of a closed window, but no event of section 3.9 sends one.
# From here on the retransmission timer repeats it.
on PERSIST-TIMEOUT {
    step probe_window in sending cite "RFC 1122 4.2.2.17" {
        if unsent > 0 { send_new_text(1) } else { send_fin }
    }

    step nothing_to_probe in CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, FIN-WAIT-2, TIME-WAIT
        cite "RFC 793 3.7"
    {
        impossible
    }
}
