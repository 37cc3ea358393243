# ICMP errors (RFC 9293 3.9.2.2, RFC 5927 and RFC 1191).

transitions cite "RFC 9293 3.9.2.2" {
    SYN-SENT, SYN-RECEIVED -> CLOSED on ICMP-ERROR when complaint == hard_error
    SYN-RECEIVED           -> LISTEN on ICMP-ERROR when complaint == hard_error and opened_passively
}

def quotes_the_flight(quoted: seq) = state in has_our_syn and quoted - SND.UNA < sequence_in_flight

# No ICMP error ends a synchronized connection, or is a sign of congestion. A source quench does
# nothing at all, and neither does an error that quotes no sequence number in flight.
invariant icmp_errors_are_only_advice on ICMP-ERROR cite "RFC 9293 3.9.2.2" {
    old(state) in synchronized or complaint != hard_error implies unchanged(state)
    nothing congestion_experienced and nothing enter_recovery
    when complaint == source_quench or not old(quotes_the_flight(sequence)) {
        nothing sent and nothing signalled and nothing path_shrank
        unchanged(state, SND.MSS, to_recover) and not started RETRANSMISSION
    }
}

# The user hears of the others. A listener outlives a handshake that one ends.
invariant icmp_errors_reach_the_user on ICMP-ERROR cite "RFC 9293 3.9.2.2" {
    when old(quotes_the_flight(sequence)) and (complaint == soft_error or complaint == hard_error) {
        stays_open implies signalled "destination unreachable"
        deleted implies signalled "connection refused" or old(close_queued and opened_passively)
        old(opened_passively and not close_queued) implies not deleted
        convention a_hard_error_ends_a_handshake:
            complaint == hard_error and old(state) in (SYN-SENT, SYN-RECEIVED) implies
                not stays_open
    }
    convention too_big_is_no_failure: complaint == too_big implies nothing signalled
}

def segments_shrink = stays_open and SND.MSS < old(SND.MSS)

# "Too big" makes segments fit the path, and never larger. An end may distrust a size under the
# default, and must distrust one under IPv4's least. It may keep 40 octets for further options.
invariant segments_follow_the_path_mtu on ICMP-ERROR in has_peer_syn cite "RFC 1191 6.4" {
    stays_open implies SND.MSS =< old(SND.MSS)
    when complaint == too_big and old(syn_acknowledged and quotes_the_flight(sequence)) {
        path_mss >= size_unless_told implies SND.MSS =< path_mss - options_in_each_packet
        convention believes_any_path_mtu:
            SND.MSS == min(old(SND.MSS), max(1, max(path_mss, 28) - options_in_each_packet))
    }
    when segments_shrink {
        complaint == too_big and SND.MSS >= path_mss - options_in_each_packet - 40
        SND.MSS >= 28 - options_in_each_packet - 4
    }
}

# The runtime hears of the new size, and its retransmissions do not count as congestion. Only a
# message that lowers the size brings one.
invariant a_smaller_path_is_no_congestion on ICMP-ERROR in has_peer_syn cite "RFC 1191 6.4" {
    when syn_acknowledged {
        some path_shrank (true) == segments_shrink
        segments_shrink implies Host.segment_size == SND.MSS and to_recover == sequence_in_flight
        convention resends_by_slow_start: segments_shrink implies resending_all
        every sent (segments_shrink and OUT.SEQ == SND.UNA and OUT.DATA =< SND.MSS)
        convention resends_at_once: segments_shrink implies oldest_is_resent
    }
}

fields tcb {
    ghost Host.segment_size: 0..65_535 = 0  # SND.MSS, when the runtime last heard that it shrank.
}
