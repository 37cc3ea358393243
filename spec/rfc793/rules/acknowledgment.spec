# The fifth step of SEGMENT ARRIVES: what an ACK releases, and the window that it brings.

# A FIN takes a sequence number, but no room in the buffer.
proc release_text {
    let length = min(SEG.ACK - SND.UNA, unacked)
    if sending_urgent and SND.UNA < SND.UP =< SEG.ACK { sending_urgent <- false }
    unacked <- unacked - length
    pushed <- if pushed > length then pushed - length else 0
    if length > 0 { release(length) }
}

proc advance_una {
    acknowledged(SEG.ACK - SND.UNA)
    SND.UNA <- SEG.ACK
    if all_acknowledged { stop RETRANSMISSION, USER } else { start_timers }
    if fin_acknowledged { got_fin_ack <- true }
}

# Section 3.9 takes a window only from an ACK of something new.
proc process_duplicate_ack cite "RFC 1122 4.2.2.20" {
    if SND.WL1 < SEG.SEQ or SND.WL1 == SEG.SEQ and SND.WL2 =< SEG.ACK { update_window }
}

# The highest ACK always brings the window along (3.7), or its edge would move with SND.UNA.
# A peer that answers probes is alive (RFC 1122 4.2.2.17). A probe that it refused goes out again
# as soon as there is room.
proc update_window cite "RFC 793 3.7" {
    let was_closed = SND.WND == 0
    take_window
    if SEG.ACK == SND.UNA and not all_acknowledged {
        if SND.WND == 0 {
            start USER for user_timeout
        } else if was_closed {
            resend_oldest
        }
    }
}

proc take_window {
    SND.WND <- offered_window
    SND.WL1 <- SEG.SEQ
    SND.WL2 <- SEG.ACK
}

def offered_window = SEG.WND
