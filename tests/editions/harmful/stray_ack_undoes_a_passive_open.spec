# A bad ACK in SYN-RECEIVED draws its RST, but also discards the half-open connection, which RFC
# 9293 3.5.2 keeps in the same state. One old duplicate gets the true client's ACK reset.
# Modelled on the SYN cache fault that FreeBSD fixed in D52934 (commit 8af2f06a99b1).

include "tcp9293"

amend proc refuse_ack {
    answer_with_reset
    if state == SYN-RECEIVED and opened_passively { return_to_listen }
    return
}
