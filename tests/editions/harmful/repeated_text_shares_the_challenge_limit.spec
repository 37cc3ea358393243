# The limit on challenges also holds back the ACK of text outside the window (RFC 9293 3.5.2).
# After a lost ACK the peer's retransmission may meet silence, so it backs off and the flow crawls.
# Modelled on smoltcp pull request 1162.

include "tcp9293"

amend step check_sequence {
    if not (acceptable or allowed_for) {
        if not SEG.RST and may_challenge {
            challenged
            ack_due <- true
        }
        if state == TIME-WAIT { notice_repeated_fin }
        return
    }
}
