# A window scale option of 0 is read as no option (RFC 7323 2.2 says it turns scaling on). After
# an active open the peer scales up our unscaled windows, and overruns the buffer.

include "tcp9293"

amend proc accept_syn {
    inherited
    if SND.SHIFT == 0 {
        scaling <- false
        RCV.SHIFT <- 0
    }
}
