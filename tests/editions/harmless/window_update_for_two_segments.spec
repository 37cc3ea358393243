# A read that opens the window by two segments or more is always announced. RFC 9293 3.8.6.2.2
# limits how little the edge may move, not when a large move is sent.

include "tcp9293"

amend proc open_window {
    let before = RCV.WND
    inherited
    if RCV.WND - before >= 2 * SND.MSS { ack_due <- true }
}
