# Text that bears CWR is acknowledged without delay, as its sender may be down to one segment.
# RFC 3168 6.1.3 leaves the timing open, and RFC 9293 3.8.6.3 bounds the delay only from above.
# Modelled on Linux's tcp_ecn_accept_cwr.

include "tcp9293"

amend step check_ecn {
    inherited
    if ecn and SEG.CWR and SEG.DATA > 0 { ack_due <- true }
}
