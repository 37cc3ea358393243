# The path MTU without ICMP (RFC 4821).

def least_packet_text = (if ipv6 then 1280 - 60 else 68 - 40) - options_in_each_packet

# A timeout makes segments smaller only after three retransmissions have failed, and not below what
# IP allows. If a large segment has failed so often, it does: first to a packet of 1,024 octets.
invariant black_holes_are_escaped on RETRANSMISSION-TIMEOUT in sending cite "RFC 4821 7.7" {
    SND.MSS =< old(SND.MSS) and some path_shrank (true) == segments_shrink
    segments_shrink implies old(oldest_tries) >= 3 and SND.WND > 0
        and SND.MSS >= least_packet_text - 40 and Host.segment_size == SND.MSS
        and PLP.HIGH >= old(SND.MSS) and not running MTU-SEARCH
    when old(oldest_tries) == 3 and SND.WND > 0 and unacked > 200 {
        SND.MSS + options_in_each_packet =< (if ipv6 then 1280 - 60 else 1024 - 40)
        not ipv6 and old(SND.MSS) + options_in_each_packet > 256 - 40 implies segments_shrink
        convention halves_the_packet: segments_shrink and not ipv6 implies SND.MSS + option_space + 40
            == (if old(SND.MSS) + option_space + 40 > 1024 then 1024
                else max((old(SND.MSS) + option_space + 40) / 2, 256))
    }
}

def probes_the_path = some send_uncut (true)

# A probe is new text, between the size in use and search_high. None goes while another is out,
# in a recovery, or in the pause after a failure.
invariant mtu_probes_are_sparing on any cite "RFC 4821 7.4" {
    when probes_the_path {
        SND.MSS < new_text_sent =< PLP.HIGH and PLP.PROBE == new_text_sent
        every sent (OUT.DATA == new_text_sent and OUT.BLOCKS == 0) and PLP.LEFT == sequence_in_flight
        old(PLP.PROBE == 0 and not in_recovery and not running MTU-SEARCH)
    }
    stays_open and not probes_the_path implies PLP.PROBE == 0 or unchanged(PLP.PROBE)
}

# Otherwise the search goes on, if there is text and room for the largest probe.
convention invariant a_smaller_path_is_probed on OUTPUT cite "RFC 4821 7.3":
    new_text_sent > 0 and old(PLP.HIGH >= SND.MSS + 8 and PLP.PROBE == 0 and not running MTU-SEARCH
        and not in_recovery and duplicate_acks == 0 and blocks_to_report == 0
        and min(unsent, room_at_the_peer, cwnd - unacked, burst_size) >= PLP.HIGH)
    implies probes_the_path and 2 * new_text_sent >= SND.MSS + PLP.HIGH

def segments_grow = old(state) in has_peer_syn and state in has_peer_syn and SND.MSS > old(SND.MSS)

# Segments grow only to the size of a probe that was acknowledged, and the runtime hears of it.
invariant only_a_probe_raises_the_size on any cite "RFC 4821 7.6.1" {
    segments_grow implies old(PLP.LEFT) == 0 and SND.MSS == old(PLP.PROBE) and nothing sent
    some path_grew (true) == segments_grow
    PLP.PROBE > 0 and not probes_the_path and state in sending implies
        PLP.LEFT == max(old(PLP.LEFT) - newly_acknowledged, 0)
}

# They do, before anything else is sent.
invariant a_probe_that_arrived_raises_the_size on idle in sending cite "RFC 4821 7.6.1":
    PLP.PROBE > 0 implies PLP.LEFT > 0

# An ACK of text that was sent again says nothing of the probe. A probe that has failed lowers
# search_high, and the next one waits: five minutes at least, once the search has converged.
invariant a_failed_probe_narrows_the_search on any in sending cite "RFC 4821 7.6.2" {
    when stays_synchronized and old(PLP.PROBE) > 0 {
        some sent (OUT.IS_RESENT and OUT.DATA > 0) implies PLP.PROBE == 0
        newly_acknowledged == 0 and unchanged(SND.MSS) and some sent (OUT.IS_RESENT and OUT.DATA > 0
            and old(OUT.OFFSET + PLP.PROBE == PLP.LEFT))
            implies PLP.HIGH < old(PLP.PROBE) and running MTU-SEARCH
    }
    every started MTU-SEARCH (milliseconds >= min(time_between_losses, 300_000))
}

# A search that is over begins again after ten minutes.
convention invariant the_search_rests_ten_minutes on any cite "RFC 4821 7.3":
    every started MTU-SEARCH (milliseconds == 600_000 or milliseconds == time_between_losses)

# The loss of a probe alone is no sign of congestion.
convention invariant a_lost_probe_is_resent_at_no_cost on OUTPUT cite "RFC 4821 7.6.2":
    old(0 < PLP.PROBE =< burst_size and lost_length > 0
        and lost_offset + PLP.PROBE == PLP.LEFT and PLP.LEFT =< unacked) implies not recovery_begins

# A size that a router has named is not exceeded for five minutes (RFC 1191 3).
invariant too_big_is_believed_for_a_while on ICMP-ERROR in synchronized cite "RFC 1191 6.3":
    segments_shrink implies PLP.HIGH =< SND.MSS + 40 and PLP.AGREED >= old(SND.MSS)
        and some started MTU-SEARCH (milliseconds >= 300_000)

# A smaller size is never final: a search is under way, or a timer will begin one.
invariant a_smaller_path_is_tried_again in sending cite "RFC 4821 7.3":
    PLP.AGREED > 0 implies running MTU-SEARCH or PLP.HIGH > SND.MSS

lemma the_search_is_within_bounds {
    PLP.AGREED > 0 implies syn_acknowledged and SND.MSS < PLP.AGREED
    PLP.HIGH =< PLP.AGREED and PLP.PROBE =< PLP.AGREED
    PLP.PROBE > 0 implies PLP.PROBE > SND.MSS
    PLP.PROBE == 0 implies PLP.LEFT == 0
}

# Neither end ever goes beyond the size that the other's SYN allowed.
pair lemma the_search_fits_the_receiver:
    A.state in has_peer_syn and B.state in has_our_syn implies A.PLP.AGREED =< max(B.Asked.mss, 1)

# SND.MSS is what the MSS leaves after `option_space`, and grows only back to that.
amend lemma options_keep_to_their_space on any in has_peer_syn cite "RFC 9293 3.7.1":
    state in has_peer_syn and SND.MSS > 1
        implies max(SND.MSS, PLP.AGREED) + option_space =< old(max(SND.MSS, PLP.AGREED) + option_space)
