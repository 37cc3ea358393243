# What the SYNs negotiate, and that both ends come to the same result.

# What our SYNs really said.
fields tcb {
    ghost Asked.sent: bool = false      # We sent a SYN without an ACK. The first had these options:
    ghost Asked.stamps: bool = false
    ghost Asked.sack: bool = false
    ghost Asked.ecn: bool = false
    ghost Asked.scaling: bool = false
    ghost Asked.shift: 0..255 = 0
    ghost Asked.mss: 0..65_535 = 0      # The largest size that any of our SYNs allowed.

    # A later SYN said otherwise, or what the user offers is not what the SYN did.
    ghost Asked.wavered: bool = false
}

# The window that a segment's sender meant, in octets.
segment { ghost WINDOW_MEANT: count }

on sent {
    step note_our_options {
        if OUT.SYN {
            Asked.mss <- max(Asked.mss, if OUT has MSS then OUT.MSS else 1220)
        }
        if OUT.SYN and not OUT has ACK {
            if not Asked.sent {
                Asked.sent <- true
                Asked.stamps <- OUT has TSval
                Asked.sack <- OUT.SACK_PERMITTED
                Asked.ecn <- OUT.ECE and OUT.CWR
                Asked.scaling <- OUT has WS
                Asked.shift <- if OUT has WS then OUT.WS else 0
            } else if Asked.stamps != (OUT has TSval) or Asked.sack != OUT.SACK_PERMITTED
                or Asked.ecn != (OUT.ECE and OUT.CWR)
            {
                Asked.wavered <- true
            }
        }
    }

    step note_the_window_meant {
        OUT.WINDOW_MEANT <- if OUT.SYN or OUT.RST then OUT.WND else OUT.WND << RCV.SHIFT
    }
}

on SEGMENT {
    step note_a_change_of_mind before closed in SYN-SENT cite "RFC 9293 3.5" {
        if Asked.stamps != offer_timestamps or Asked.sack != offer_sack or Asked.ecn != offer_ecn {
            Asked.wavered <- true
        }
    }
}

def SEG.ASKS_FOR_ECN = SEG.ECE and SEG.CWR == (not SEG has ACK)

# Options that set a connection up go only on SYNs. A SYN offers nothing that the user has turned
# off, and a SYN,ACK says just what its sender will use.
invariant options_are_negotiated_on_syn on any cite "RFC 9293 3.2" {
    every sent (OUT has WS or OUT.SACK_PERMITTED implies OUT.SYN)
    every sent (OUT has WS implies
        OUT.WS =< 14 and (OUT.WS == 0 or RCV.BUFF >= 1 << min(OUT.WS, 14)))
    every sent (OUT.SYN and OUT has ACK implies
        (OUT has WS) == scaling and (scaling implies OUT.WS == RCV.SHIFT)
        and OUT.SACK_PERMITTED == sacking and OUT.ECE == ecn and not OUT.CWR)
    every sent (OUT.SYN and not OUT has ACK implies
        (OUT has WS) == Asked.scaling and (Asked.scaling implies OUT.WS == Asked.shift)
        and (OUT has TSval implies offer_timestamps) and (OUT.SACK_PERMITTED implies offer_sack)
        and OUT.ECE == OUT.CWR and (OUT.ECE implies offer_ecn))
    every sent (OUT.REPORT implies sacking)
    convention offers_all_it_may: every sent (OUT.SYN and not OUT has ACK implies
        OUT has WS and (OUT has TSval) == offer_timestamps and OUT.SACK_PERMITTED == offer_sack
        and OUT.ECE == offer_ecn)
    convention scales_for_the_whole_buffer:
        every sent (OUT has WS implies RCV.BUFF < 65_536 << min(OUT.WS, 14))
}

# An extension is used only if the peer's SYN had it. If ours had it too, it must be.
invariant extensions_need_both_syns on SEGMENT in LISTEN, SYN-SENT cite "RFC 7323 2.2" {
    when state in has_peer_syn {
        stamping implies SEG has TSval and offer_timestamps
        sacking implies SEG.SACK_PERMITTED and offer_sack
        ecn implies SEG.ASKS_FOR_ECN and offer_ecn
        scaling implies SEG has WS and SND.SHIFT == min(SEG.WS, 14)
        when old(state) == SYN-SENT {
            scaling == (Asked.scaling and SEG has WS) and (scaling implies RCV.SHIFT == Asked.shift)
            when not Asked.wavered {
                stamping == (Asked.stamps and SEG has TSval)
                sacking == (Asked.sack and SEG.SACK_PERMITTED)
                ecn == (Asked.ecn and SEG.ASKS_FOR_ECN)
            }
        }
        convention takes_all_it_may:
            scaling == (SEG has WS) and stamping == (offer_timestamps and SEG has TSval)
            and sacking == (offer_sack and SEG.SACK_PERMITTED)
            and ecn == (offer_ecn and SEG.ASKS_FOR_ECN)
    }
}

# What was negotiated holds for the whole incarnation.
invariant extensions_stay_as_agreed on any in has_peer_syn cite "RFC 7323 2.2":
    state in has_peer_syn implies unchanged(stamping, sacking, ecn, scaling, SND.SHIFT, RCV.SHIFT)

# Scaled or not, the window in a segment never offers more than there is room for.
invariant advertised_window_is_honest on any cite "RFC 7323 2.3":
    every sent (OUT has ACK and not OUT.RST implies
        OUT.WINDOW_MEANT =< right_window_edge - OUT.ACK)

def both_have_a_syn = A.state in has_peer_syn and B.state in has_peer_syn

# Both ends use the same extensions, unless one changed its offer during the handshake.
pair invariant ends_agree_on_options cite "RFC 7323 1.3" {
    when both_have_a_syn {
        A.scaling == B.scaling and A.SND.SHIFT == B.RCV.SHIFT
        not (A.Asked.wavered or B.Asked.wavered) implies
            A.stamping == B.stamping and A.sacking == B.sacking and A.ecn == B.ecn
    }
}

# Neither end sends more in a packet than the other has said that it takes.
pair invariant segments_fit_the_receiver cite "RFC 9293 3.7.1":
    A.state in has_peer_syn and B.state in has_our_syn implies A.SND.MSS =< max(B.Asked.mss, 1)

# Each window is read as its sender meant it.
pair invariant windows_are_read_as_meant on SEGMENT cite "RFC 7323 2.3":
    both_have_a_syn and not unchanged(A.SND.UNA, A.SND.WND, A.SND.WL1, A.SND.WL2)
        and A.syn_acknowledged
    implies A.SND.WND == SEG.WINDOW_MEANT

# An end that opened actively has asked. Today's rules work the scale out afresh for each SYN, so
# their proof needs to know that it comes out the same.
lemma what_was_asked {
    state in (CLOSED, LISTEN) implies not Asked.sent
    state == SYN-SENT implies Asked.sent and Asked.shift =< 14
    convention always_asks_to_scale: state == SYN-SENT implies Asked.scaling
    state == SYN-SENT and Asked.scaling implies Asked.shift == wanted_shift
    scaling and not syn_acknowledged implies RCV.SHIFT == wanted_shift
}

# An end that has the peer's SYN before the peer has its own has agreed to what both asked for.
pair lemma options_follow_the_first_syn {
    when A.state in has_peer_syn and B.state == SYN-SENT {
        A.scaling implies B.Asked.scaling and A.SND.SHIFT == B.Asked.shift
        A.Asked.sent implies A.scaling == (A.Asked.scaling and B.Asked.scaling)
        A.Asked.sent and A.scaling implies A.RCV.SHIFT == A.Asked.shift
        when not (A.Asked.wavered or B.Asked.wavered) {
            (A.stamping implies B.Asked.stamps) and (A.sacking implies B.Asked.sack)
                and (A.ecn implies B.Asked.ecn)
            A.Asked.sent implies A.stamping == (A.Asked.stamps and B.Asked.stamps)
                and A.sacking == (A.Asked.sack and B.Asked.sack)
                and A.ecn == (A.Asked.ecn and B.Asked.ecn)
        }
    }
}

# A segment's options and window are those of its sender.
pair lemma segments_carry_their_senders_options in flight {
    when A.state in has_our_syn and not SEG.RST {
        SEG.SYN implies (if SEG has MSS then SEG.MSS else 1220) =< A.Asked.mss
        SEG.SYN implies SEG.WINDOW_MEANT == SEG.WND
        not SEG.SYN implies A.state in has_peer_syn and SEG.WINDOW_MEANT == SEG.WND << A.RCV.SHIFT
        when SEG.SYN and SEG has ACK {
            (SEG has WS) == A.scaling and (A.scaling implies SEG.WS == A.RCV.SHIFT)
            (SEG has TSval) == A.stamping and SEG.SACK_PERMITTED == A.sacking
                and SEG.ASKS_FOR_ECN == A.ecn
        }
        when SEG.SYN and not SEG has ACK {
            A.Asked.sent and (SEG has WS) == A.Asked.scaling
                and (A.Asked.scaling implies SEG.WS == A.Asked.shift and SEG.WS =< 14)
            not A.Asked.wavered implies (SEG has TSval) == A.Asked.stamps
                and SEG.SACK_PERMITTED == A.Asked.sack and SEG.ASKS_FOR_ECN == A.Asked.ecn
        }
    }
}
