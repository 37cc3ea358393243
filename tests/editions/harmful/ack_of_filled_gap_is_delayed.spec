# Text that fills part of a gap waits for the delayed ACK like any other (RFC 5681 4.2 wants an
# ACK at once). Each repair in a recovery may stall for the ACK delay.

include "tcp9293"

amend proc acknowledge_text(length: 0..65_535) {
    if length < SEG.DATA or owed + length > SND.MSS {
        ack_due <- true
    } else {
        owed <- owed + length
    }
}
