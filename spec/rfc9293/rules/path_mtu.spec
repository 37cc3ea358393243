# The path MTU without ICMP: segments shrink if large ones vanish, and grow when a probe arrives.

amendment packetization_layer_path_mtu cite "RFC 4821" {
    const PLP.BASE_MSS = 1024 - 40      # The first search_low (7.2), less the two headers,
    const PLP.LEAST_MSS = 256 - 40      # the last,
    const PLP.IPV6_MSS = 1280 - 60      # and both for IPv6.
    const PLP.CLOSE_ENOUGH = 8
    const PLP.RAISE_INTERVAL = 600_000

    # How long congestion control takes from one loss to the next: a round trip for each segment of
    # the window (7.6.2).
    input time_between_losses: duration example 1000 changed by any, SND.MSS

    # The next segment is a probe: do not cut it into packets.
    action send_uncut

    # SND.MSS is larger now.
    action path_grew

    amend input burst: 0..65_535 example 0 changed by acknowledged, path_shrank, path_grew

    # Sizes are of text, like SND.MSS, which is search_low. All are 0 while it is as agreed.
    fields tcb {
        PLP.AGREED: 0..65_535 = 0           # What SND.MSS was at first.
        PLP.HIGH: 0..65_535 = 0             # search_high.
        PLP.PROBE: 0..65_535 = 0            # The size of the probe that is in flight,
        PLP.LEFT: 0..MAX_BUFFER + 2 = 0     # and how far its end is from SND.UNA.
        timer MTU-SEARCH as last_resort     # No probe goes while it runs.
    }

    proc forget_mtu_probe {
        PLP.PROBE <- 0
        PLP.LEFT <- 0
    }

    # SND.MSS is about to fall.
    proc begin_mtu_search {
        PLP.AGREED <- max(PLP.AGREED, SND.MSS)
        forget_mtu_probe
    }

    def mss_after_black_hole =
        (if ipv6 then PLP.IPV6_MSS
         else if SND.MSS + option_space > PLP.BASE_MSS then PLP.BASE_MSS
         else max((SND.MSS + option_space - 40) / 2, PLP.LEAST_MSS)) - option_space

    # The cause may be an outage, so the first probe will try the old size.
    on RETRANSMISSION-TIMEOUT {
        step suspect_black_hole before doubt_timeout in sending cite "RFC 4821 7.7" {
            if oldest_tries == ENOUGH_TRIES and SND.WND > 0 {
                let size = mss_after_black_hole
                if 0 < size < SND.MSS and unacked > SMALL_TEXT {
                    begin_mtu_search
                    PLP.HIGH <- PLP.AGREED
                    stop MTU-SEARCH
                    SND.MSS <- size
                    path_shrank
                }
            }
        }
    }

    # A router has named the limit: nothing larger is tried for a while (RFC 1191 6.3).
    on ICMP-ERROR {
        step bound_mtu_search before lower_path_mtu in synchronized cite "RFC 4821 7.6.2" {
            if complaint == too_big and syn_acknowledged {
                let size = max(1, max(path_mss, LEAST_MSS) - option_space)
                if size < max(SND.MSS, PLP.PROBE) {
                    if size < SND.MSS { begin_mtu_search }
                    PLP.HIGH <- size
                    start MTU-SEARCH for PLP.RAISE_INTERVAL
                }
            }
        }
    }

    def mtu_search_is_over = PLP.HIGH < PLP.AGREED and PLP.HIGH < SND.MSS + PLP.CLOSE_ENOUGH

    on MTU-SEARCH-TIMEOUT {
        step search_again cite "RFC 4821 7.3" {
            if PLP.AGREED > 0 and mtu_search_is_over { PLP.HIGH <- PLP.AGREED }
        }
    }

    def mtu_worth_probing = if PLP.HIGH == PLP.AGREED then PLP.HIGH else (SND.MSS + PLP.HIGH + 1) / 2

    # ACKs make room for two segments at a time, so a probe of twice the size will do.
    def mtu_probe_size = min(mtu_worth_probing, sendable, burst_size)

    output mtu_probe before text in sending
        when PLP.AGREED > 0 and PLP.PROBE == 0 and not running MTU-SEARCH and not mtu_search_is_over
            and not recovering and duplicate_acks == 0 and not running NEXT-BURST
            and not (sacking and blocks_to_report > 0)
            and mtu_probe_size > SND.MSS and mtu_probe_size >= min(mtu_worth_probing, 2 * SND.MSS)
        cite "RFC 4821 7.5"
    {
        let size = mtu_probe_size
        send_uncut
        send_new_text(size)
        PLP.PROBE <- size
        PLP.LEFT <- SND.NXT - SND.UNA
        keep_pace
    }

    on SEGMENT {
        step follow_mtu_probe before check_ack in sending cite "RFC 4821 7.6.1" {
            if PLP.LEFT > 0 and acks_something_new {
                PLP.LEFT <- max(PLP.LEFT - (SEG.ACK - SND.UNA), 0)
            }
        }
    }

    output raise_mss before lost_text in sending when PLP.PROBE > 0 and PLP.LEFT == 0
        cite "RFC 4821 7.6.1"
    {
        SND.MSS <- PLP.PROBE
        path_grew
        forget_mtu_probe
        if SND.MSS == PLP.AGREED {
            PLP.AGREED <- 0
            PLP.HIGH <- 0
        } else if mtu_search_is_over {
            start MTU-SEARCH for PLP.RAISE_INTERVAL
        }
    }

    # If the probe is the first thing lost, that is no congestion. Other losses bring their own
    # recovery.
    output lost_mtu_probe before lost_text in sending
        when PLP.PROBE > 0 and not recovering and lost_length > 0
            and lost_offset + PLP.PROBE == PLP.LEFT and PLP.LEFT =< unacked and PLP.PROBE =< burst_size
        cite "RFC 4821 7.6.2"
    {
        resend(lost_offset, PLP.PROBE)
    }

    # A probe has failed if any of it must be sent again. If other text must, nothing is learnt.
    on send {
        step give_up_mtu_probe cite "RFC 4821 7.6" {
            if OUT.DATA > 0 and PLP.PROBE > 0 and OUT.SEQ != SND.NXT {
                if PLP.LEFT - PLP.PROBE =< OUT.SEQ - SND.UNA < PLP.LEFT {
                    PLP.HIGH <- min(PLP.HIGH, PLP.PROBE - 1)
                    start MTU-SEARCH for
                        (if mtu_search_is_over then PLP.RAISE_INTERVAL else time_between_losses)
                }
                forget_mtu_probe
            }
        }
    }
}
