# The duplicate ACK test compares the raw window field with the scaled SND.WND. With scaling and
# no SACK there is never a fast retransmit (RFC 5681 3.2): each loss costs a timeout.

include "tcp9293"

amend proc process_duplicate_ack {
    let duplicate = not all_acknowledged and SEG.LEN == 0 and SND.WND > 0
        and (SEG.BLOCKS > 0 or SEG.WND == SND.WND)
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
