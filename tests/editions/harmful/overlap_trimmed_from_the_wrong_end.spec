# The octets to skip are worked out from the length taken. A segment cut by the window's right
# edge delivers its tail, not its head (RFC 9293 3.10.7.4): the stream is silently corrupted.

include "tcp9293"

amend proc process_text {
    if SEG.DATA > 0 {
        let seen = RCV.NXT - text_start
        let fresh = SEG.DATA - seen
        let length = min(fresh, RCV.WND)
        if length > 0 {
            deliver(SEG.DATA - length, length)
            RCV.NXT <- RCV.NXT + length
            RCV.WND <- RCV.WND - length
            RCV.USER <- RCV.USER + length
            if SEG.PSH and length == fresh { push_seen <- RCV.USER }
        }
        acknowledge_text(max(length, 0))
    }
}
