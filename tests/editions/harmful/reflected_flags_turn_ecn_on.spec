# A SYN-ACK with both ECE and CWR counts as consent to ECN (against RFC 3168 6.1.1). A peer that
# only mirrors reserved bits gets ECT packets, and the marks on them are never echoed.

include "tcp9293"

amend proc accept_syn {
    inherited
    ecn <- offer_ecn and SEG.ECE and (SEG has ACK or SEG.CWR)
}
