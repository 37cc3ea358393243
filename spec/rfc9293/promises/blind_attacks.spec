# Challenge ACKs (RFC 5961).

# A RST is never answered with a RST. Only one that lies in the window, but not at RCV.NXT, draws an
# ACK: the challenge of RFC 5961.
amend invariant reset_is_never_answered on SEGMENT cite "RFC 5961 3.2" {
    when SEG.RST {
        not some sent (OUT.RST or OUT.LEN > 0)
        some sent (true) or ack_due and not old(ack_due) implies
            old(state in has_peer_syn and SEG.SEQ != RCV.NXT and begins_in_the_window)
    }
}

# Only a RST at exactly RCV.NXT ends a connection; no SYN ends a synchronized one, before TIME-WAIT.
invariant only_an_exact_reset_ends_a_connection on SEGMENT in has_peer_syn cite "RFC 5961 3.2" {
    SEG.RST and state != old(state) implies SEG.SEQ == old(RCV.NXT)
    SEG.SYN and not SEG.RST and old(same_security and state in synchronized and state != TIME-WAIT)
        implies unchanged(state)
}

# Any other RST in the window is challenged, so that a peer that really was reset can say so.
invariant an_inexact_reset_is_challenged on SEGMENT in has_peer_syn cite "RFC 5961 3.2":
    SEG.RST and SEG.SPAN == 0 and may_challenge
        and old(heeds_resets and SEG.SEQ != RCV.NXT and begins_in_the_window)
    implies will_acknowledge_at_once

# A SYN on a synchronized connection is challenged, and delivers nothing.
amend invariant a_syn_in_the_window_is_an_error on SEGMENT in synchronized cite "RFC 5961 4.2":
    SEG.SYN and not SEG.RST and old(current and same_security and may_challenge) implies
        will_acknowledge_at_once and every sent (not OUT.RST) and nothing deliver
        and unchanged(state)

# A segment whose ACK is further back than a window can be wide delivers nothing, and is challenged.
invariant implausible_ack_delivers_nothing on SEGMENT in synchronized cite "RFC 5961 5.2" {
    every deliver (old(not (syn_acknowledged and ack_is_implausible)))
    convention goes_by_the_largest_window:
        every deliver (old(syn_acknowledged implies SND.UNA - MAX.SND.WND =< SEG.ACK =< SND.NXT))
    old(syn_acknowledged and in_sequence and current and ack_is_implausible and may_challenge)
        implies will_acknowledge_at_once
}

# MAX.SND.WND is no less than any window that the peer has offered.
invariant the_largest_window_is_remembered on any in has_our_syn cite "RFC 5961 5.2" {
    when stays_open {
        MAX.SND.WND >= old(MAX.SND.WND)
        not unchanged(SND.UNA, SND.WND) implies MAX.SND.WND >= SND.WND
        convention remembers_it_exactly: unchanged(MAX.SND.WND) or MAX.SND.WND == SND.WND
    }
}

# It is no more than the peer could offer.
invariant the_largest_window_is_possible cite "RFC 5961 5.2":
    MAX.SND.WND =< 65_535 << SND.SHIFT

# Challenges keep to the runtime's rate limit, and each counts against it.
invariant challenges_are_throttled on SEGMENT in synchronized cite "RFC 5961 7" {
    when old(syn_acknowledged and passes_the_table and current and not ack_due)
        and (SEG.RST or SEG.SYN or SEG has ACK and old(ack_is_implausible))
    {
        ack_due or some sent (not OUT.RST) implies may_challenge and some challenged (true)
    }
    some challenged (true) implies will_acknowledge_at_once
}
