# A CE mark does not hurry the ACK; the next one carries ECE. RFC 3168 6.1.3 provides for echoing
# on a delayed ACK.

include "tcp9293"

amend step check_ecn {
    if ecn {
        if SEG.CWR { echoing <- false }
        if SEG.CE and SEG.DATA > 0 { echoing <- true }
        if SEG.ECE and reduced_for == 0 { slow_down }
    }
}
