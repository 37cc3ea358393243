# CWR is handled after CE, so a mark on the segment that carries CWR is never echoed
# (RFC 3168 6.1.3). The sender misses congestion just when it persists.

include "tcp9293"

amend step check_ecn {
    if ecn {
        if SEG.CE and SEG.DATA > 0 {
            echoing <- true
            ack_due <- true
        }
        if SEG.CWR { echoing <- false }
        if SEG.ECE and reduced_for == 0 { slow_down }
    }
}
