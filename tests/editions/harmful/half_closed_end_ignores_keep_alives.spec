# Once either side has closed, an empty segment just in front of the window draws no ACK, against
# RFC 9293 3.5.2 and 3.10.7.4 (first). The peer's keep-alives fail and it drops a live connection.
# Modelled on NuttX pull request 3994.

include "tcp9293"

on SEGMENT {
    step skip_probe before check_sequence in FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT {
        if SEG.LEN == 0 and not SEG.RST and SEG.SEQ + 1 == RCV.NXT { return }
    }
}
