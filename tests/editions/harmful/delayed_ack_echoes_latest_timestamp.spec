# TS.Recent is taken up to RCV.NXT, not Last.ACK.sent (RFC 7323 4.3). A delayed ACK echoes the
# later segment, so the peer measures too short a round trip and retransmits needlessly.

include "tcp9293"

amend step take_timestamp {
    if stamping and SEG.SEQ =< RCV.NXT { record_timestamp }
}
