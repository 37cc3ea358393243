# The RST of an ABORT carries a timestamp if they were negotiated. RFC 7323 3.2 requires the option
# on other segments only, and encourages it on a RST.

include "tcp9293"

amend step abort_open {
    send <SEQ=SND.NXT><CTL=RST><PRC=TCB.PRC><SECURITY=TCB.SECURITY>
        <TSval=timestamp_offset + clock if stamping>
    signal "connection reset"
}
