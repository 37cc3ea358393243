# The challenge to an inexact RST acknowledges that RST's number, not RCV.NXT (RFC 5961 3.2).
# A peer that has closed answers with the same inexact RST, again and again; nothing is reset.
# Modelled on FreeRTOS-Plus-TCP issue 1235.

include "tcp9293"

amend step validate_rst {
    if SEG.RST and SEG.SEQ != RCV.NXT {
        if in_window(SEG.SEQ) and may_challenge {
            challenged
            send <SEQ=SND.NXT><ACK=SEG.SEQ><CTL=ACK>
        }
        return
    }
}
