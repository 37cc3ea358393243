# Where the diagram puts the states, after Figure 6. Its edges come from the rules.

layout {
    row: CLOSED
    row: LISTEN
    row: SYN-RECEIVED, SYN-SENT
    row: ESTABLISHED
    row: FIN-WAIT-1, CLOSE-WAIT
    row: FIN-WAIT-2, CLOSING, LAST-ACK
    row: gap, TIME-WAIT, CLOSED

    path "usual client": CLOSED, SYN-SENT, ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2, TIME-WAIT, CLOSED
    path "usual server": CLOSED, LISTEN, SYN-RECEIVED, ESTABLISHED, CLOSE-WAIT, LAST-ACK, CLOSED

    record "TCB": request

    fold "resets": RST
    fold "aborts": ABORT
    fold "the user timeout": USER-TIMEOUT
    fold "a FIN that came early": REASSEMBLE
    omit "resets": SYN-RECEIVED, LISTEN
    omit "resets": SYN-RECEIVED, CLOSED
}
