# Every second segment of text is acknowledged, however short, and a lone one after 10 ms.
# RFC 9293 3.8.6.3 asks for an ACK at least every second full segment, and within 500 ms.
# Modelled on smoltcp as of pull request 404, and as described in pull request 1002.

include "tcp9293"

amend const ACK_DELAY = 10

amend proc acknowledge_text(length: 0..65_535) {
    if owed > 0 { ack_due <- true } else { inherited }
}
