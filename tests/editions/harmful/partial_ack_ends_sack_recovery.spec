# With SACK, any new ACK ends the recovery, short of the recovery point (RFC 6675 5, step A).
# Each further hole in the same flight reduces the congestion window again.

include "tcp9293"

amend proc advance_una {
    inherited
    if sacking and recovering {
        to_recover <- 0
        leave_recovery
    }
}
