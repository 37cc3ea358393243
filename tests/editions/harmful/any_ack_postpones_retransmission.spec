# A segment that acknowledges nothing new restarts the retransmission timer too (RFC 6298 5.3 does
# so only for new data). While the peer keeps sending text, the timer never repairs our loss.
# Modelled on smoltcp issue 62 and pull request 80, where such ACKs displaced the timer.

include "tcp9293"

amend proc process_duplicate_ack {
    inherited
    if running RETRANSMISSION and SND.WND > 0 { start RETRANSMISSION for rto }
}
