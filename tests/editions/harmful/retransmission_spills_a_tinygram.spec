# With timestamps, a retransmission takes the option's 12 octets for text, and needs two packets.
# RFC 5681 3.1 allows one segment after a timeout; the second adds load to a congested path.
# Modelled on RFC 2525 2.14.

include "tcp9293"

amend proc resend_oldest {
    resend(0, min(unacked, min(SND.MSS + 12 * one_if(stamping), 65_535)))
}
