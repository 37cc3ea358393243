# A read that moves the window's edge by a quarter of the buffer, or four segments, is announced
# even if much room was left. RFC 9293 3.8.6.2.2 limits when the edge moves, not when it is told.
# Modelled on lwIP's TCP_WND_UPDATE_THRESHOLD.

include "tcp9293"

amend proc open_window {
    let earlier = RCV.WND
    inherited
    let moved = RCV.WND - earlier
    if 4 * moved >= RCV.BUFF or moved >= 4 * SND.MSS { ack_due <- true }
}
