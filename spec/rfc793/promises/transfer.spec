# What an end must do about ACKs, windows and text.

# An ACK of something new releases the text, feeds the estimate of the round trip, and restarts
# the timers.
invariant acks_are_taken on SEGMENT in has_our_syn cite "RFC 793 3.9" {
    old(state in has_peer_syn and orderly and current and SEG.ACK != SND.UNA)
        implies SND.UNA == SEG.ACK
    when not unchanged(SND.UNA) {
        SEG has ACK and SND.UNA == SEG.ACK and some acknowledged (length == newly_acknowledged)
        state in has_our_syn and sequence_in_flight > 0 implies
            started RETRANSMISSION and started USER
    }
    every release (length > 0)
}

# The send window comes from the newest segment: the highest ACK, and then the highest SEQ.
invariant send_window_is_the_latest on SEGMENT in has_our_syn cite "RFC 793 3.9" {
    not unchanged(SND.UNA) implies window_taken
    when old(syn_acknowledged) and unchanged(SND.UNA) {
        old(orderly and current and SEG.ACK == SND.UNA and is_newer) implies window_taken
        not old(SEG.ACK == SND.UNA and is_newer) implies unchanged(SND.WND, SND.WL1, SND.WL2)
    }
}

def window_taken = SND.WND == old(window_offered) and SND.WL1 == SEG.SEQ and SND.WL2 == SEG.ACK
def is_newer = SND.WL1 < SEG.SEQ or SND.WL1 == SEG.SEQ and SND.WL2 =< SEG.ACK

# A peer that answers probes is not given up on.
invariant closed_windows_are_waited_out on SEGMENT in sending cite "RFC 1122 4.2.2.17" {
    when old(syn_acknowledged and orderly and current and SEG.ACK == SND.UNA and is_newer) {
        started USER == (SND.WND == 0 and sequence_in_flight > 0)
        convention resends_a_refused_probe:
            old(SND.WND) == 0 and SND.WND > 0 and sequence_in_flight > 0 implies
            some sent (OUT.SEQ == SND.UNA and OUT.LEN > 0)
    }
    some sent (OUT.LEN > 0) implies sequence_in_flight > 0
}

# Text in the window is delivered as far as it fits, or held if it is early; a FIN that follows it
# is taken. Each segment with text or a FIN is acknowledged.
invariant text_is_taken on SEGMENT in receiving cite "RFC 793 3.9" {
    when old(must_be_heeded) {
        some held (true) == (carries_stream and SEG.SEQ > old(RCV.NXT))
        carries_stream implies will_acknowledge
        when SEG.SEQ =< old(RCV.NXT) {
            delivered - old(delivered) == old(max(0, min(SEG.DATA - (RCV.NXT - SEG.SEQ), RCV.WND)))
            got_fin == (SEG.FIN and SEG.SEQ + SEG.DATA - old(RCV.NXT) < old(RCV.WND))
        }
    }
    not SEG has ACK implies nothing deliver and nothing held and unchanged(got_fin)
    state != CLOSED implies unchanged(right_window_edge)
}

# A segment that was held is taken like one that has just arrived.
invariant held_text_is_taken on REASSEMBLE in receiving cite "RFC 793 3.9" {
    delivered - old(delivered) == old(max(0, min(SEG.DATA - (RCV.NXT - first_text_octet), RCV.WND)))
    got_fin == (SEG.FIN and first_text_octet + SEG.DATA - old(RCV.NXT) < old(RCV.WND))
    some deliver (true) or got_fin implies will_acknowledge
    unchanged(right_window_edge)
}

# The text and the FIN of the segment that completes the handshake are not lost.
invariant text_on_the_third_segment_is_taken on SEGMENT in SYN-RECEIVED cite "RFC 793 3.9":
    old(orderly and current and SEG.SEQ == RCV.NXT) and state in synchronized implies
        delivered - old(delivered) == min(SEG.DATA, old(RCV.WND))
        and got_fin == (SEG.FIN and SEG.DATA < old(RCV.WND))

# Text, a FIN and an urgent pointer count for as much on a SYN,ACK.
invariant text_on_a_syn_ack_is_taken on SEGMENT in SYN-SENT cite "RFC 793 3.4":
    state in synchronized implies
        delivered == min(SEG.DATA, RCV.BUFF) and got_fin == (SEG.FIN and SEG.DATA < RCV.BUFF)
        and urgent_mode == (SEG.URG and SEG.UP > 1) and ack_due

# An unacceptable segment draws an ACK, and so does an ACK of something not yet sent; a bare ACK
# that is in order draws nothing.
invariant unacceptable_segments_are_answered on SEGMENT in has_peer_syn cite "RFC 793 3.4" {
    when not SEG.RST and old(current) and state != CLOSED {
        when old(outside_the_window and (if SEG.SPAN == 0 then not at_the_window_edge
                                         else SEG.SYN or RCV.WND > 0 or SEG.SEQ != RCV.NXT)) {
            SEG.SPAN > 0 or may_answer implies will_acknowledge_at_once
            convention answers_every_one: ack_due
        }
        old(syn_acknowledged and passes_the_table and same_security and not SEG.SYN
            and SEG has ACK and SEG.ACK > SND.NXT and may_answer)
            implies will_acknowledge_at_once and nothing deliver
    }
    old(orderly and current) and SEG.SPAN == 0 implies
        (old(ack_due) or not ack_due) and every sent (OUT.LEN > 0 or OUT.RST)
}

# The rules' test is the table's, and they make their "special allowance" at the window's edge.
convention invariant acceptance_follows_the_table on SEGMENT in has_peer_syn cite "RFC 793 3.3" {
    old(acceptable) == old(passes_the_table)
    old(allowed_for) == old((SEG.RST or same_security) and
        (if SEG.SPAN == 0 then not SEG.RST and at_the_window_edge
         else RCV.WND == 0 and SEG.SEQ == RCV.NXT and not SEG.SYN))
}

# A PUSH, or a FIN, marks all the text up to it. An urgent pointer ahead of the user puts the user
# in urgent mode, with one signal.
invariant push_and_urgent_reach_the_user on SEGMENT in receiving cite "RFC 793 3.7" {
    when old(must_be_heeded) {
        push_seen == (if got_fin or some deliver (SEG.PSH and skip + length == SEG.DATA)
                      then RCV.USER else old(push_seen))
        urgent_mode == (old(urgent_mode) or SEG.URG and RCV.READ < SEG.SEQ + SEG.UP)
        urgent_mode implies RCV.UP == (if not old(urgent_mode) then SEG.SEQ + SEG.UP
            else if SEG.URG then max(old(RCV.UP), SEG.SEQ + SEG.UP) else old(RCV.UP))
        urgent_mode and not old(urgent_mode) implies signalled "urgent data"
    }
}
