# PAWS trusts TS.Recent however old it is; RFC 7323 5.5 invalidates it after 24 idle days.
# Once the peer's clock has gone half way round, all that it sends is dropped and the flow freezes.
# Modelled on Snort 3 issue 407 and pull request 432 (its TCP stream tracker).

include "tcp9293"

amend step check_timestamp {
    if stamping and not SEG.RST and not SEG.SYN {
        if not SEG has TSval { return }
        if SEG.TSval < TS.Recent {
            ack_due <- true
            return
        }
    }
}
