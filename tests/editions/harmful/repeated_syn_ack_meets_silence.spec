# In ESTABLISHED a repeated SYN-ACK is dropped without the ACK of RFC 9293 3.10.7.4 (first).
# If the handshake's last ACK was lost and the server is to speak first, it never gets to.
# Modelled on ArcBox pull request 479.

include "tcp9293"

on SEGMENT {
    step skip_old_syn_ack before check_sequence in ESTABLISHED {
        if SEG.SYN and SEG has ACK and SEG.SEQ == IRS and not has_text_or_fin { return }
    }
}
