# A RST for a segment without ACK acknowledges only its text, not its SYN (RFC 9293 3.10.7.1).
# The caller finds the RST unacceptable and waits for a timeout instead of being refused.
# Modelled on FreeRTOS-Plus-TCP issue 700 and pull request 724.

include "tcp9293"

amend proc answer_with_reset {
    if SEG has ACK {
        inherited
    } else {
        send <SEQ=0><ACK=SEG.SEQ + SEG.DATA><CTL=RST,ACK><PRC=SEG.PRC><SECURITY=SEG.SECURITY>
    }
}
