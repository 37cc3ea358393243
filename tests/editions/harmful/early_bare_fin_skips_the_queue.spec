# A FIN without text counts at once, even beyond a gap; RFC 9293 3.10.7.4 takes segments in order.
# The user sees a clean end of the stream while text is missing, and the ACK is a wrong one.
# Modelled on FreeBSD D30497 (commit 8c69d988a8d3) and smoltcp issue 111.

include "tcp9293"

amend step check_text {
    if SEG.DATA > 0 { inherited }
}

amend proc process_fin {
    if SEG.FIN and SEG.DATA == 0 and text_start > RCV.NXT and RCV.WND > 0 {
        ack_due <- true
        signal "connection closing"
        RCV.NXT <- RCV.NXT + 1
        RCV.WND <- RCV.WND - 1
        push_seen <- RCV.USER
        got_fin <- true
        closed_second <- not user_closed
        if state == ESTABLISHED {
            goto CLOSE-WAIT
        } else if state == FIN-WAIT-1 {
            goto CLOSING
        } else {
            enter_time_wait
        }
    } else {
        inherited
    }
}
