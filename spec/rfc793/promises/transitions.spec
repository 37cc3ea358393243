# The changes of state that the rules may make. The checker proves that they make no others.

transitions cite "RFC 793 3.2" {
    # Figure 6.
    CLOSED       -> LISTEN       on OPEN when mode == passive
    CLOSED       -> SYN-SENT     on OPEN when mode == active
    LISTEN       -> SYN-SENT     on OPEN, SEND
    LISTEN       -> SYN-RECEIVED on SEGMENT when SEG.SYN and not SEG has ACK
    LISTEN       -> CLOSED       on CLOSE
    SYN-SENT     -> SYN-RECEIVED on SEGMENT when SEG.SYN and not SEG has ACK
    SYN-SENT     -> ESTABLISHED  on SEGMENT when SEG.SYN and SEG has ACK
    SYN-SENT     -> CLOSED       on CLOSE
    SYN-RECEIVED -> ESTABLISHED  on SEGMENT when SEG has ACK
    SYN-RECEIVED -> FIN-WAIT-1   on CLOSE
    ESTABLISHED  -> FIN-WAIT-1   on CLOSE
    ESTABLISHED  -> CLOSE-WAIT   on SEGMENT, REASSEMBLE when SEG.FIN
    FIN-WAIT-1   -> FIN-WAIT-2   on SEGMENT when got_fin_ack
    FIN-WAIT-1   -> CLOSING      on SEGMENT, REASSEMBLE when SEG.FIN
    FIN-WAIT-2   -> TIME-WAIT    on SEGMENT, REASSEMBLE when SEG.FIN
    CLOSE-WAIT   -> LAST-ACK     on CLOSE
    CLOSING      -> TIME-WAIT    on SEGMENT when got_fin_ack
    LAST-ACK     -> CLOSED       on SEGMENT when got_fin_ack
    TIME-WAIT    -> CLOSED       on TIME-WAIT-TIMEOUT

    # What the figure leaves out.
    ESTABLISHED  -> FIN-WAIT-1   on SEGMENT when user_closed
    SYN-RECEIVED -> LISTEN       on SEGMENT when opened_passively and (SEG.RST or SEG.SYN)
    has_our_syn  -> CLOSED       on SEGMENT when SEG.RST
    has_peer_syn -> CLOSED       on SEGMENT when SEG.SYN
    synchronized -> CLOSED       on SEGMENT when not same_security
    LISTEN       -> CLOSED       on ABORT
    has_our_syn  -> CLOSED       on ABORT, USER-TIMEOUT
}
