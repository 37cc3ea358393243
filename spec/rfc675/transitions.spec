# The changes of state that the rules may make. The checker proves that they make no others.

def is_reset = SEG has FUNCTION and (SEG.FUNCTION == reset or SEG.FUNCTION == reset_all)

transitions cite "RFC 675 4.3.6" {
    # The list of 4.3.6, in its order.
    NO-TCB       -> UNSYNC       on OPEN
    UNSYNC       -> SYN-SENT     on SEND, INTERRUPT, COLLISION-TIMEOUT
    UNSYNC       -> SYN-RECEIVED on PACKET when SEG.SYN and not SEG has ACK
    UNSYNC       -> NO-TCB       on CLOSE
    SYN-SENT     -> UNSYNC       on PACKET when SEG.SYN and not SEG has ACK
    SYN-SENT     -> NO-TCB       on CLOSE
    SYN-SENT     -> ESTABLISHED  on PACKET when SEG.SYN and acks_our_syn
    SYN-RECEIVED -> ESTABLISHED  on PACKET when not SEG.SYN and acks_our_syn
    SYN-RECEIVED -> UNSYNC       on PACKET when SEG has ERROR
    SYN-RECEIVED -> UNSYNC       on USER-TIMEOUT
    SYN-RECEIVED -> FIN-WAIT     on CLOSE
    ESTABLISHED  -> FIN-WAIT     on CLOSE
    ESTABLISHED  -> FIN-RECEIVED on PACKET when SEG.FIN
    FIN-WAIT     -> NO-TCB       on PACKET when SEG.FIN or SEG has ERROR
    FIN-WAIT     -> NO-TCB       on USER-TIMEOUT
    FIN-RECEIVED -> NO-TCB       on CLOSE

    # The implicit CLOSE of a half-open connection (4.3.3).
    ESTABLISHED  -> FIN-RECEIVED on PACKET when SEG has FUNCTION and SEG.FUNCTION == status

    # Resets, sent (Figure 4.5) and received (Figure 4.7).
    SYN-SENT     -> NO-TCB       on PACKET when SEG has ERROR and SEG.ERROR == BAD_SYN
    has_tcb      -> NO-TCB       on PACKET when is_reset
    SYN-RECEIVED -> UNSYNC       on PACKET when is_reset and U
}
