# The oldest acceptable ACK is set by the largest window that the peer could offer, not the largest
# it did. RFC 5961 5.2 allows MAX.SND.WND to be hard-coded so.

include "tcp9293"

amend step validate_ack {
    let largest = 65_535 << SND.SHIFT
    if not SND.UNA - largest =< SEG.ACK =< SND.NXT { challenge }
}
