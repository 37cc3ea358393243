# A partly old segment is reported as a duplicate in full (RFC 2883 4.2 wants the old part only).
# The sender takes a needed retransmission for a needless one, and may undo its slowing down.

include "tcp9293"

amend step report_duplicate {
    if SEG.DATA > 0 and SEG.SEQ < RCV.NXT and sacking and not SEG.SYN and not SEG.RST {
        note_duplicate(SEG.DATA)
    }
}
