# Every second segment is acknowledged, however small. RFC 5681 4.2 asks for an ACK for at least
# every second full segment, and names this as a way to do it.

include "tcp9293"

amend proc acknowledge_text(length: 0..65_535) {
    if owed > 0 { ack_due <- true } else { inherited }
}
