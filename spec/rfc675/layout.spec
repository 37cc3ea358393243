# Where the diagram puts the states, after Figure 1. Its edges come from the rules.

layout {
    row: NO-TCB
    row: UNSYNC
    row: SYN-RECEIVED, SYN-SENT
    row: ESTABLISHED
    row: FIN-WAIT, FIN-RECEIVED
    row: NO-TCB

    path "sends and closes first": NO-TCB, UNSYNC, SYN-SENT, ESTABLISHED, FIN-WAIT, NO-TCB
    path "listens": NO-TCB, UNSYNC, SYN-RECEIVED, ESTABLISHED, FIN-RECEIVED, NO-TCB

    record "TCB": tcb

    fold "RESET and STATUS": FUNCTION
}
