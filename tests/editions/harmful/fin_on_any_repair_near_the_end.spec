# A repair that starts within one MSS of the end gets the FIN, even if it stops short of the end.
# The FIN must follow the last octet (RFC 9293 3.4); a peer may see the stream cut short.

include "tcp9293"

amend proc resend(offset: length, length: 0..65_535) {
    let last = fin_sent and offset + max(length, SND.MSS) >= unacked
    send <SEQ=SND.UNA + offset><ACK=RCV.NXT><CTL=ACK, FIN if last><DATA=length>
    resent(offset, length)
}
