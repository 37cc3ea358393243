# In-order text with the same ACK and window does not update SND.WL1 (RFC 9293 3.10.7.4, fifth).
# After 2**31 octets of it, window updates look old and are ignored: sending stalls until a probe.
# Modelled on Linux's bulk receiver bug, as told at inks.tedunangst.com/l/4826.

include "tcp9293"

amend step check_ack {
    let predicted = state == ESTABLISHED and SEG.DATA > 0 and SEG.SEQ == RCV.NXT
        and SEG.ACK == SND.UNA and offered_window == SND.WND and not SEG.FIN and not SEG.URG
    if not predicted { inherited }
}
