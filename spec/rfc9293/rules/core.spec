# What RFC 9293 itself changes, beyond the corrections that tcp793 has already.

# Routers rewrite these bits, which now belong to Differentiated Services.
amendment ignore_precedence cite "RFC 9293 A.1.1" {
    amend def security_matches = SEG.SECURITY == TCB.SECURITY
    amend def precedence_differs = false
    amend def precedence_too_high = false
    amend proc raise_precedence { }
}

# Without an MSS option, IPv6 has a larger default than IPv4.
amendment default_mss_for_ipv6 cite "RFC 9293 3.7.1" {
    # Whether the connection runs over IPv6.
    input ipv6: bool example false changed by nothing

    amend def default_mss = if ipv6 then 1220 else inherited
}

# The user hears of every advance of the urgent pointer.
amendment signal_each_urgent cite "RFC 9293 3.8.5" {
    amend proc advance_urgent(pointer: seq) {
        inherited
        signal "urgent data"
    }
}

# The user is warned after R1 retransmissions. R2, which ends the connection, is the user timeout.
amendment warn_of_retransmissions cite "RFC 9293 3.8.3" {
    const R1 = 3

    fields tcb {
        retransmissions: 0..R1 = 0      # Timeouts since the peer last answered.
    }

    on RETRANSMISSION-TIMEOUT {
        step count_retransmission after retransmit cite "RFC 9293 3.8.3" {
            if retransmissions < R1 {
                retransmissions <- retransmissions + 1
                if retransmissions == R1 { signal "excessive retransmissions" }
            }
        }
    }

    amend proc take_window {
        inherited
        retransmissions <- 0
    }
}

# The eighth step answers a FIN in every state, also when the peer's FIN has come before.
amendment answer_a_further_fin cite "RFC 9293 3.10.7.4" {
    on SEGMENT {
        step check_further_fin before check_urg in has_peer_fin cite "RFC 9293 3.10.7.4" {
            if SEG.FIN {
                ack_due <- true
                if state == TIME-WAIT { start TIME-WAIT for 2 * MSL }
            }
        }
    }
}
