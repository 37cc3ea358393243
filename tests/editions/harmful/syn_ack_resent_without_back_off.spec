# A SYN-ACK is resent with no back-off (RFC 6298 5.5, RFC 9293 MUST-19): once a second until the
# user timeout, and the first window is not cut to one segment after the loss.

include "tcp9293"

amend step retransmit {
    if state == SYN-SENT {
        back_off
        send_syn
    } else if not syn_acknowledged {
        send_syn_ack
    } else {
        back_off
        resend_oldest
    }
    start RETRANSMISSION for rto
}
