# Each small segment restarts the delayed ACK timer. A steady trickle goes unacknowledged far
# beyond 0.5 s (RFC 9293 3.8.6.3, MUST-40), and its sender times out.

include "tcp9293"

amend proc acknowledge_text(length: 0..65_535) {
    inherited
    if not ack_due and owed > 0 { start DELAYED-ACK for ACK_DELAY }
}
