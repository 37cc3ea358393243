# A repeated FIN restarts TIME-WAIT for one MSL, not two (RFC 9293 3.10.7.4, MUST-13). A lost
# last ACK thus shortens the wait, just when old segments are most likely to be about.

include "tcp9293"

amend proc notice_repeated_fin {
    if SEG.FIN and not SEG.RST and SEG.SEQ + SEG.LEN == RCV.NXT { start TIME-WAIT for MSL }
}
