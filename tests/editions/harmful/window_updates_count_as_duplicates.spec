# A bare ACK that changes the window counts as a duplicate ACK, against RFC 5681 2, condition (e).
# Three reads by the peer's user bring a needless retransmission and cut the congestion window.
# Modelled on smoltcp pull request 748.

include "tcp9293"

amend proc process_duplicate_ack {
    let duplicate = not all_acknowledged and SEG.LEN == 0 and SND.WND > 0
    if SND.WL1 < SEG.SEQ or SND.WL1 == SEG.SEQ and SND.WL2 =< SEG.ACK { update_window }
    if duplicate {
        duplicate_acks <- min(duplicate_acks + 1, DUPLICATE_THRESHOLD)
        if SEG.BLOCKS == 0 and not just_recovered {
            note_duplicate_ack
            if duplicate_acks == DUPLICATE_THRESHOLD and not recovering {
                begin_fast_recovery
                resend_oldest
            }
        }
    }
}
