# The first 16 segments of text are acknowledged without delay, to speed the peer's slow start.
# RFC 9293 3.8.6.3 bounds the delay and the text per ACK only from above.
# Modelled on Linux's TCP_MAX_QUICKACKS.

include "tcp9293"

fields tcb {
    quick_acks: 0..16 = 16
}

amend proc acknowledge_text(length: 0..65_535) {
    if quick_acks > 0 {
        quick_acks <- quick_acks - 1
        ack_due <- true
    } else {
        inherited
    }
}
