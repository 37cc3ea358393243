# In LAST-ACK an ACK of SND.NXT counts as the ACK of our FIN, though the FIN may still be queued.
# RFC 9293 3.10.7.4 (fifth) waits for the FIN's ACK; here unsent text and the FIN are thrown away.
# Modelled on the regression that is discussed in gVisor pull request 13401.

include "tcp9293"

amend step check_ack_of_fin {
    if state == LAST-ACK and all_acknowledged {
        signal "ok"
        delete_tcb
        return
    }
    inherited
}
