# The segment is dropped only if a challenge is sent. Past the rate limit, an inexact RST or a wild
# ACK goes on to be processed (RFC 5961 3.2, 5.2): a second stray RST ends the connection.

include "tcp9293"

amend proc challenge {
    if may_challenge {
        challenged
        ack_due <- true
        return
    }
}
