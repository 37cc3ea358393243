# The RST of an ABORT also acknowledges RCV.NXT. A synchronized peer judges a RST by its SEQ alone
# (RFC 9293 3.5.3), and 3.10 lets an implementation differ from its procedures in detail.
# Modelled on Linux's tcp_send_active_reset.

include "tcp9293"

amend step abort_open {
    send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=RST,ACK><PRC=TCB.PRC><SECURITY=TCB.SECURITY>
    signal "connection reset"
}
