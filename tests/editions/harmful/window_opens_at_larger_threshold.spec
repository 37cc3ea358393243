# The window opens by the larger of an MSS and half the buffer; RFC 9293 3.8.6.2.2 has the smaller.
# With a buffer below one MSS, as on loopback or jumbo links, it never opens again.

include "tcp9293"

amend proc open_window {
    let gain = RCV.BUFF - RCV.USER - RCV.WND
    if gain >= SND.MSS and 2 * gain >= RCV.BUFF {
        if 2 * RCV.WND =< RCV.BUFF { ack_due <- true }
        RCV.WND <- RCV.BUFF - RCV.USER
    }
}
